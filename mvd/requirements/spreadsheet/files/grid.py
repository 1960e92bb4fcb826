"""Collects the cells that a reader finds into sheets, within the limit on their number."""

from __future__ import annotations

import re

from mvd._base.errors import LimitError
from mvd._base.limits import Limits
from mvd._base.text import excerpt
from mvd.requirements.spreadsheet.cells import Sheet, SheetCell, clean_text

IS_DATE = "it holds a date or a time, which a spreadsheet makes of text such as 1-5; format it as text and retype it"
IS_PERCENTAGE = "it holds a percentage, so 30% may mean 30 or 0.3; format it as a plain number"
IS_STRUCK_OUT = "some or all of its text is struck through, which would count all the same; delete that text"
HAS_NO_RESULT = "its formula has no stored result; open the file in a spreadsheet program and save it"
COMPARISON_SIGNS = frozenset("<>=\u2264\u2265\u2260\u00b1")
_ERROR = re.compile(r"#(?:[A-ZÄÖÜ¡¿/0]+[!?]|N/A|NV|N/D)|Err:\d+|#{3,}")


class GridBuilder:
    """Builds the sheets of the file `path`."""

    def __init__(self, path: str, limits: Limits) -> None:
        self.sheets: list[Sheet] = []
        self._path = path
        self._most_cells = limits.sheet_cells
        self._cells = 0

    def start_sheet(self, name: str | None) -> None:
        """Put the cells that follow on a new sheet."""
        self.sheets.append(Sheet(name, {}))

    def add(
        self, rows: range, columns: range, text: str, *, has_decimal_point: bool = False, fault: str | None = None
    ) -> None:
        """Add one cell that covers these rows and columns, unless it is empty."""
        text = clean_text(text)
        if not text:
            return
        if is_error_value(text):
            fault = f"it holds the error {text}"
        self.count(len(rows) * len(columns))
        sheet = self.sheets[-1]
        cell = SheetCell(self._path, sheet.name, rows.start, columns.start, text, has_decimal_point, fault)
        for row in rows:
            sheet.rows.setdefault(row, {}).update(dict.fromkeys(columns, cell))

    def count(self, cells: int) -> None:
        """Count some cells against the limit. Raises `LimitError` past it."""
        self._cells += cells
        if self._cells > self._most_cells:
            raise LimitError(f"has more than the limit of {self._most_cells:,} cells", self._path)


def is_error_value(text: str) -> bool:
    """Whether `text` is how a spreadsheet shows an error, such as ``#REF!``."""
    return _ERROR.fullmatch(text) is not None


def shown_with_words(words: str) -> str:
    """The fault of a number whose format adds `words` to it, as ``0 "mm"`` does."""
    return f"its number format adds {excerpt(words)!r}, which is no part of the cell; format it as a plain number"
