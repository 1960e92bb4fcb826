"""Reads the cells of a CSV file, with commas, semicolons or tabs between them."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice

from mvd._base.errors import ViewError
from mvd._base.limits import Limits
from mvd.requirements.spreadsheet.cells import Sheet
from mvd.requirements.spreadsheet.files.grid import GridBuilder

HeaderTest = Callable[[Sequence[str]], bool]
"""Says whether the texts of a row are the headings of a table."""

_SEPARATORS = ",;\t|"
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t]*(?=\n)', re.IGNORECASE)
_ENTITY = re.compile(r"ifc\w+ *", re.IGNORECASE)
_ROWS_SEARCHED = 1000


def find_separator(text: str, is_header: HeaderTest) -> str | None:
    """The separator with which `text` has a header; None if there is none."""
    for separator in _SEPARATORS:
        with suppress(csv.Error):
            if any(map(is_header, islice(_records(text, separator, strict=False), _ROWS_SEARCHED))):
                return separator
    return None


def read_delimited(text: str, name: str, limits: Limits, is_header: HeaderTest) -> list[Sheet]:
    """The one sheet of a CSV file."""
    if named := _SEPARATOR_LINE.match(text):
        text = text[named.end() :]
    separator = find_separator(text, is_header) or ","
    grid = GridBuilder(name, limits)
    grid.start_sheet(None)
    width = None
    row = 0
    try:
        for row, fields in enumerate(_records(text, separator, strict=True), 1):
            if is_header(fields):
                width = len(fields)
            elif width is not None and len(fields) > width and "".join(fields).strip():
                advice = f"put a cell that holds {separator!r} in double quotes"
                raise ViewError(f"row {row} has {len(fields)} cells, and the header has {width}; {advice}", name, row)
            for column, field in enumerate(fields, 1):
                if width is not None and _holds_rows(field, separator, min(max(column - 1, 2), width - 1)):
                    cause = (
                        f"cell {column} of row {row} runs from one quote mark to another, over what looks like a row"
                    )
                    raise ViewError(f'{cause}; write a " that is text as "" in a quoted cell', name, row)
                grid.add(range(row, row + 1), range(column, column + 1), field)
    except csv.Error as cause:
        advice = 'close each cell that starts with ", and double any " inside it'
        raise ViewError(f"row {row + 1} is not valid CSV ({cause}); {advice}", name, row + 1) from None
    return grid.sheets


def _holds_rows(field: str, separator: str, fewest_separators: int) -> bool:
    """Whether a cell of several lines has an entity between separators, as a row has, and is no list of entities."""
    if "\n" not in field or field.count(separator) < fewest_separators:
        return False
    cells = field.replace("\n", separator).split(separator)
    others = [cell for cell in cells if not cell.strip().lower().startswith("ifc")]
    is_list_of_entities = not "".join(others).strip()
    return any(map(_ENTITY.fullmatch, cells)) and not is_list_of_entities


def _records(text: str, separator: str, *, strict: bool) -> Iterator[list[str]]:
    """The rows of `text`. If `strict`, a stray quote raises `csv.Error`, and does not swallow the rows below it."""
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict)
