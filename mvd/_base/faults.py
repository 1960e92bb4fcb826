"""The record of something wrong in a file, which the readers of models and of views make as they go."""

from __future__ import annotations

from typing import Literal, NamedTuple


class ReadFault(NamedTuple):
    """Something wrong in a file that does not stop the reading of the rest."""

    code: str
    """The kind of fault, such as ``duplicate-id``."""
    message: str
    line: int | None = None
    severity: Literal["error", "warning"] = "error"
    locator: int | None = None
    """What has the fault, for a reader that meets it before there are instances to attach it to.

    In STEP it is the number of the record, and in ifcXML the position of the element in document order.
    """
