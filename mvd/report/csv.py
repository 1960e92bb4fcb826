"""CSV: a row for each finding."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import chain

from mvd._base.text import printable
from mvd.report.outline import Outline
from mvd.report.table import columns, rows

# A spreadsheet that splits on semicolons, as in much of Europe, starts a cell after each.
_FORMULA = re.compile(r'(^\s*|;"*)([=+\-@\uff1d\uff0b\uff0d\uff20])')


def render(outline: Outline) -> bytes:
    """UTF-8 with a byte-order mark, by which Excel knows it. An apostrophe disarms what would start a formula."""
    return csv_bytes(columns(outline), rows(outline))


def csv_bytes(headings: Sequence[str], body: Iterable[Sequence[str | float | None]]) -> bytes:
    """Any table in the form that `render` describes."""
    stream = io.StringIO()
    safe = cache(_disarmed)
    csv.writer(stream).writerows(
        [safe(cell) if isinstance(cell, str) else cell for cell in row] for row in chain([headings], body)
    )
    return stream.getvalue().encode("utf-8-sig")


def _disarmed(text: str) -> str:
    return _FORMULA.sub(r"\1'\2", printable(text))
