"""Reads an Information Delivery Specification (IDS 1.0) into an ordinary View."""

from __future__ import annotations

from mvd._base.limits import DEFAULT_LIMITS, Limits
from mvd.requirements.ids.document import read_document
from mvd.requirements.ids.outline import view_of
from mvd.view import View


def read_ids(data: bytes, name: str, limits: Limits = DEFAULT_LIMITS, encoding: str | None = None) -> View:
    """The view that checks the IDS in `data`. Raises `ViewError` with the line, or `LimitError`."""
    document = read_document(data, name, limits, encoding)
    if document.errors:
        raise document.errors[0]
    return view_of(document)
