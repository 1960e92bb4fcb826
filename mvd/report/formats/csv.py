"""CSV: a row for each finding."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import chain

from mvd._base.text import printable
from mvd.report.formats.table import columns, rows
from mvd.report.outline import ReportOutline

# A spreadsheet that splits on semicolons, as in much of Europe, starts a cell after each.
_FORMULA_START = re.compile(r'(^\s*|;"*)([=+\-@\uff1d\uff0b\uff0d\uff20])')


def render(outline: ReportOutline) -> bytes:
    """The table of findings as CSV."""
    return csv_bytes(columns(outline), rows(outline))


def csv_bytes(headings: Sequence[str], body: Iterable[Sequence[str | float | None]]) -> bytes:
    """Any table as CSV, in UTF-8 with the byte-order mark by which Excel knows it. No cell can be a formula."""
    stream = io.StringIO()
    writer = csv.writer(stream)
    escape = cache(_escape_formulas)  # most texts come again in many rows
    for row in chain([headings], body):
        writer.writerow([escape(cell) if isinstance(cell, str) else cell for cell in row])
    return stream.getvalue().encode("utf-8-sig")


def _escape_formulas(text: str) -> str:
    """`text` without control characters, and with an apostrophe before whatever would start a formula."""
    return _FORMULA_START.sub(r"\1'\2", printable(text))
