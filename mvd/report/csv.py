"""CSV: a row for each finding."""

from __future__ import annotations

import csv
import io
import re

from mvd.report.outline import Outline
from mvd.report.table import columns, rows
from mvd.text import printable

# A spreadsheet that splits on semicolons, as in much of Europe, starts a cell after each.
_FORMULA = re.compile(r'(^\s*|;"*)([=+\-@\uff1d\uff0b\uff0d\uff20])')


def render(outline: Outline) -> bytes:
    """UTF-8 with a byte-order mark, by which Excel knows it. An apostrophe disarms what would start a formula."""
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow(columns(outline))
    cells = _Cells()
    writer.writerows(map(cells.__getitem__, row) for row in rows(outline))
    return stream.getvalue().encode("utf-8-sig")


class _Cells(dict[str | int | None, str | int | None]):
    """Each distinct value is made safe once."""

    def __missing__(self, value: str | int | None) -> str | int | None:
        self[value] = _FORMULA.sub(r"\1'\2", printable(value)) if isinstance(value, str) else value
        return self[value]
