"""The cells of a workbook, which know their place and can complain about it."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, NoReturn

from mvd._base.errors import ViewError
from mvd._base.text import printable
from mvd.requirements.yaml.document import Item
from mvd.results import Diagnostic

_SPECIAL_SPACE = re.compile("[\xa0\u2000-\u200a\u202f\u205f\u3000]")
_INVISIBLE = re.compile("[\xad\u200b\u2060\ufeff\r]")


@dataclass(frozen=True, slots=True)
class SheetCell:
    """A cell that is not empty. A merged one has the row and the column of its top left corner."""

    path: str
    sheet: str | None
    """None in a CSV file."""
    row: int
    column: int
    text: str
    has_decimal_point: bool = False
    """Whether a point in it is known to be a decimal point, and not to mark thousands."""
    fault: str | None = None
    """Why it cannot be read as a part of a requirement, as when it holds a date."""

    @property
    def place(self) -> str:
        """The cell as messages name it: ``sheet 'Walls', cell C7``."""
        address = f"cell {column_letters(self.column)}{self.row}"
        return address if self.sheet is None else f"sheet {self.sheet!r}, {address}"

    def fail(self, cause: str) -> NoReturn:
        """Raise a `ViewError` at this cell."""
        raise ViewError(printable(f"{self.place}: {cause}"), self.path, self.row)

    def warning(self, code: str, message: str) -> Diagnostic:
        """A warning about this cell."""
        return Diagnostic(code, "warning", printable(f"{self.place}: {message}"), self.path, self.row)

    def item(self, key: str, value: str | bool | list[Item] | Mapping[str, Item] | None) -> Item:
        """A value of the YAML form that comes from this cell. `key` is what messages call it."""
        content = dict(value) if isinstance(value, Mapping) else value
        return CellItem(content, self.path, self.row, key, cell=self)


@dataclass(frozen=True, slots=True, kw_only=True)
class CellItem(Item):
    """A value of the YAML form whose errors name the cell that it came from."""

    cell: SheetCell

    def fail(self, cause: str) -> NoReturn:
        """Raise a `ViewError` at the cell."""
        self.cell.fail(cause)


SheetRow = dict[int, SheetCell]
"""The cells of one row by their columns, counted from 1. A merged cell stands in every column that it covers."""


class Sheet(NamedTuple):
    """One sheet of a workbook, or a CSV file."""

    name: str | None
    rows: dict[int, SheetRow]
    """The rows that are not empty, by their numbers."""


def column_letters(column: int) -> str:
    """``A`` for 1, and ``AA`` for 27."""
    letters = ""
    while column:
        column, remainder = divmod(column - 1, 26)
        letters = chr(ord("A") + remainder) + letters
    return letters


def clean_text(text: str) -> str:
    """The text of a cell as its reader sees it, without what typing and pasting leave in it unseen."""
    visible = _INVISIBLE.sub("", _SPECIAL_SPACE.sub(" ", text))
    return unicodedata.normalize("NFC", visible).strip()
