"""Reads the cells of an Excel workbook."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Mapping
from typing import Any

import openpyxl
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.utils import range_boundaries

from mvd._base.errors import ViewError
from mvd._base.limits import Limits
from mvd._base.text import excerpt
from mvd._io.encoding import wide_encoding
from mvd._io.xmlfile import Element, local_name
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

_LAST_ROW, _LAST_COLUMN = 1_048_576, 16_384
_XML_START = re.compile(rb"(?:\xef\xbb\xbf)?\s*<")
_FIXED_DIGITS = re.compile(r"(0+)(?:\.(0+))?")
_FORMAT_CONDITION = re.compile(r"\[[^\]]*\]")
_FORMAT_WORDS = re.compile(r'"([^"]*)"|\\(.)')


def read_xlsx(data: bytes, parts: Mapping[str, bytes], name: str, limits: Limits) -> list[Sheet]:
    """The sheets of the workbook `data`, hidden ones too. `parts` are the files in it."""
    sheet_names = _screen(parts, name, limits)
    results = _load(data, name, with_formulas=False)
    formulas = _load(data, name, with_formulas=True)
    for sheet_name in sheet_names:
        if sheet_name not in results.sheetnames:
            raise ViewError(f"its sheet {excerpt(sheet_name)!r} cannot be read; save it as an ordinary .xlsx", name)
    grid = GridBuilder(name, limits)
    for worksheet in results.worksheets:
        grid.start_sheet(worksheet.title)
        _read_sheet(worksheet, formulas[worksheet.title], grid)
    return grid.sheets


def _screen(parts: Mapping[str, bytes], name: str, limits: Limits) -> list[str]:
    """Hold the XML to the limits, which openpyxl knows nothing of. Returns the names of the sheets that it lists."""
    counter = GridBuilder(name, limits)
    sheet_names = []
    for part, content in parts.items():
        if not (_XML_START.match(content) or wide_encoding(content)):
            continue
        try:
            root = parse_part(part, content, name, limits)
        except ViewError:
            # Pictures, printer settings and the shapes of comments need not be XML, and are not read.
            if part.lower().endswith((".xml", ".rels")):
                raise
            continue
        counter.count(sum(1 for _ in root.iter("{*}c")))
        counter.count(sum(map(_area, root.iter("{*}mergeCell", "{*}hyperlink"))))
        if local_name(root.tag) == "workbook":
            sheet_names += [sheet.get("name", "") for sheet in root.iter("{*}sheet")]
    return sheet_names


def _area(element: Element) -> int:
    """How many cells the range of `element` has. openpyxl makes an object for each."""
    try:
        left, top, right, bottom = range_boundaries(element.get("ref", "A1"))
    except ValueError:
        return 1
    width = abs((right or _LAST_COLUMN) - (left or 1)) + 1
    height = abs((bottom or _LAST_ROW) - (top or 1)) + 1
    return int(width * height)


def _load(data: bytes, name: str, *, with_formulas: bool) -> Any:
    """The workbook as openpyxl reads it, with its formulas and the fonts within its cells, or with plain results."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions that it would not write back
            return openpyxl.load_workbook(
                io.BytesIO(data), data_only=not with_formulas, keep_links=False, rich_text=with_formulas
            )
    except MemoryError:
        raise
    except Exception as cause:  # openpyxl has no error of its own for damage
        raise ViewError(f"is a damaged workbook: {excerpt(str(cause), 200)}", name) from None


def _read_sheet(worksheet: Any, formulas: Any, grid: GridBuilder) -> None:
    """Add the cells of one sheet. `formulas` is the same sheet with its formulas."""
    corners = {(each.min_row, each.min_col): (each.max_row, each.max_col) for each in worksheet.merged_cells.ranges}
    # iter_rows would make every empty cell up to the last one that is formatted.
    for (row, column), cell in sorted(worksheet._cells.items()):
        last_row, last_column = corners.get((row, column), (row, column))
        rows, columns = range(row, last_row + 1), range(column, last_column + 1)
        value = cell.value
        if value is None:
            formula = formulas.cell(row, column)
            if formula.data_type == "f" and cell.data_type == "n":
                grid.add(rows, columns, str(formula.value), fault=HAS_NO_RESULT)
        elif _is_struck_out(formulas.cell(row, column)):
            grid.add(rows, columns, str(value), fault=IS_STRUCK_OUT)
        elif isinstance(value, bool):
            grid.add(rows, columns, str(value).lower())
        elif isinstance(value, int | float):
            text = _number_text(value, cell.number_format)
            grid.add(rows, columns, text, has_decimal_point=True, fault=_format_fault(cell.number_format))
        elif isinstance(value, str):
            grid.add(rows, columns, value.replace("_x000D_", ""))
        else:
            grid.add(rows, columns, str(value), fault=IS_DATE)


def _is_struck_out(cell: Any) -> bool:
    """Whether a line goes through a cell's text, or through a part of it."""
    runs = cell.value if isinstance(cell.value, CellRichText) else [cell.value]
    fonts = [run.font if isinstance(run, TextBlock) else cell.font for run in runs if str(run).strip()]
    return any(font.strike for font in fonts)


def _number_text(value: float, number_format: str) -> str:
    """A number with the 15 digits that Excel keeps, and with the zeros that its format shows, as in 007 or 1.10."""
    text = str(value) if isinstance(value, int) else f"{value:.15g}"
    if digits := _FIXED_DIGITS.fullmatch(number_format):
        shown = f"{float(text):0{len(number_format)}.{len(digits[2] or '')}f}"
        if float(shown) == float(text):
            return shown
    return text


def _format_fault(number_format: str) -> str | None:
    """Why a number in this format may mean something else than it holds; None if it does not."""
    words = "".join(quoted or escaped for quoted, escaped in _FORMAT_WORDS.findall(number_format)).strip()
    if any(character.isalpha() for character in words):
        return shown_with_words(words)
    signs = "".join(filter(COMPARISON_SIGNS.__contains__, _FORMAT_CONDITION.sub("", number_format)))
    if signs:
        return shown_with_words(signs)
    return IS_PERCENTAGE if "%" in number_format else None
