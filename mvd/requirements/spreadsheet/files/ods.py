"""Reads the cells of an OpenDocument spreadsheet.

The libraries for it give neither its merged cells nor its errors, and its XML is plain.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import product

from mvd._base.errors import ViewError
from mvd._base.limits import Limits
from mvd._base.text import excerpt
from mvd._io.xmlfile import Element
from mvd.requirements.spreadsheet.cells import Sheet
from mvd.requirements.spreadsheet.files.grid import (
    COMPARISON_SIGNS,
    HAS_NO_RESULT,
    IS_DATE,
    IS_PERCENTAGE,
    IS_STRUCK_OUT,
    GridBuilder,
    shown_with_words,
)
from mvd.requirements.spreadsheet.files.package import parse_part

_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_ROW_GROUPS = (f"{_TABLE}table-header-rows", f"{_TABLE}table-rows", f"{_TABLE}table-row-group")
_FAULTS = {"date": IS_DATE, "time": IS_DATE, "percentage": IS_PERCENTAGE}
_MOST_SPACES = 100
_EXPONENT = re.compile(r"(?<=\d)[eE][+-]?\d+")


def read_ods(parts: Mapping[str, bytes], name: str, limits: Limits) -> list[Sheet]:
    """The sheets of the spreadsheet whose files are `parts`, hidden ones too."""
    root = parse_part("content.xml", parts["content.xml"], name, limits)
    grid = GridBuilder(name, limits)
    named_styles = [parse_part("styles.xml", parts["styles.xml"], name, limits)] if "styles.xml" in parts else []
    striking = _striking_styles([*named_styles, root])
    for table in root.iterfind(f"{_OFFICE}body/{_OFFICE}spreadsheet/{_TABLE}table"):
        grid.start_sheet(table.get(f"{_TABLE}name", ""))
        first_row = 1
        struck_columns = list(_struck_columns(table, striking, name))
        for row in _rows(table):
            rows = range(first_row, first_row + _how_many(row, "rows-repeated", name))
            _read_row(row, rows, grid, name, partial(_is_struck_out, striking, struck_columns, row))
            first_row = rows.stop
    return grid.sheets


def _striking_styles(documents: list[Element]) -> set[str | None]:
    """The names of the styles that put a line through text, by themselves or by their parent."""
    striking: set[str | None] = set()
    for style in (each for document in documents for each in document.iter(f"{_STYLE}style")):
        properties = style.find(f"{_STYLE}text-properties")
        line = None if properties is None else properties.get(f"{_STYLE}text-line-through-style")
        if line != "none" and (line or style.get(f"{_STYLE}parent-style-name") in striking):
            striking.add(style.get(f"{_STYLE}name", ""))
    return striking


def _struck_columns(table: Element, striking: set[str | None], name: str) -> Iterator[range]:
    """Yield the columns whose cells are struck through unless they have a style of their own."""
    first = 1
    for column in table.iter(f"{_TABLE}table-column"):
        columns = range(first, first + _how_many(column, "columns-repeated", name))
        first = columns.stop
        if column.get(f"{_TABLE}default-cell-style-name") in striking:
            yield columns


def _is_struck_out(striking: set[str | None], columns: list[range], row: Element, cell: Element, column: int) -> bool:
    """Whether a line goes through the text of a cell, or a part of it. `columns` are those of `_struck_columns`."""
    paragraphs = cell.iterchildren(f"{_TEXT}p")
    if any(each.get(f"{_TEXT}style-name") in striking for paragraph in paragraphs for each in paragraph.iter()):
        return True
    style = cell.get(f"{_TABLE}style-name") or row.get(f"{_TABLE}default-cell-style-name")
    return style in striking if style else any(column in each for each in columns)


def _rows(parent: Element) -> Iterator[Element]:
    """Yield the rows of a table, which may be in groups."""
    for child in parent:
        if child.tag == f"{_TABLE}table-row":
            yield child
        elif child.tag in _ROW_GROUPS:
            yield from _rows(child)


def _how_many(element: Element, what: str, name: str) -> int:
    """How many rows or columns an element is repeated over, or spans."""
    text = element.get(f"{_TABLE}number-{what}", "1")
    if not re.fullmatch("[1-9][0-9]{0,8}", text):
        raise ViewError(f"is a damaged workbook: number-{what} is {excerpt(text)!r}", name)
    return int(text)


def _read_row(
    row: Element, rows: range, grid: GridBuilder, name: str, is_struck_out: Callable[[Element, int], bool]
) -> None:
    """Add the cells of a row element, which stands for all these `rows`."""
    first_column = 1
    for cell in row.iterchildren(f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell"):
        columns = range(first_column, first_column + _how_many(cell, "columns-repeated", name))
        first_column = columns.stop
        text, fault = _content(cell)
        if not text or cell.tag == f"{_TABLE}covered-table-cell":
            continue
        if is_struck_out(cell, columns.start):
            fault = IS_STRUCK_OUT
        height, width = _how_many(cell, "rows-spanned", name), _how_many(cell, "columns-spanned", name)
        is_number = cell.get(f"{_OFFICE}value") is not None
        grid.count(len(rows) * len(columns) - 1)
        for top, left in product(rows, columns):
            covered = range(top, top + height), range(left, left + width)
            grid.add(*covered, text, has_decimal_point=is_number, fault=fault)


def _content(cell: Element) -> tuple[str, str | None]:
    """The text of a cell, and why it cannot be read if that is so."""
    kind = cell.get(f"{_OFFICE}value-type", "")
    shown = "\n".join(map(_text_of, cell.iterchildren(f"{_TEXT}p", f"{_TEXT}h"))).strip()
    value = cell.get(f"{_OFFICE}value")
    if kind in _FAULTS:
        return shown or kind, _FAULTS[kind]
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value", shown), None
    if value is not None:
        return _number(value, shown)
    formula = cell.get(f"{_TABLE}formula")
    if formula and not kind and not len(cell):
        return formula, HAS_NO_RESULT
    return shown or cell.get(f"{_OFFICE}string-value", ""), None


def _number(value: str, shown: str) -> tuple[str, str | None]:
    """A number with the zeros that it is `shown` with, as in 007 or 1.10, and its fault if it is shown with words."""
    if shown.isalpha() and value in ("0", "1"):  # as LibreOffice keeps the booleans of an Excel workbook
        return shown, None
    words = "".join(each for each in _EXPONENT.sub("", shown) if each.isalpha() or each in COMPARISON_SIGNS)
    if words:
        return shown, shown_with_words(words)
    with_point = shown.replace(",", ".")
    try:
        return (with_point if float(with_point) == float(value) else value), None
    except ValueError:
        return value, None


def _text_of(element: Element) -> str:
    """The text of a paragraph, in which elements stand for spaces, tabs and line breaks."""
    pieces = [element.text or ""]
    for child in element:
        if child.tag == f"{_TEXT}s":
            count = child.get(f"{_TEXT}c", "1")[:9]
            pieces.append(" " * min(int(count) if count.isdecimal() else 1, _MOST_SPACES))
        elif child.tag == f"{_TEXT}tab":
            pieces.append("\t")
        elif child.tag == f"{_TEXT}line-break":
            pieces.append("\n")
        elif child.tag != f"{_OFFICE}annotation":
            pieces.append(_text_of(child))
        pieces.append(child.tail or "")
    return "".join(pieces)
