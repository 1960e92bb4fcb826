"""Finds the tables of requirements on the sheets, and accounts for every cell outside them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from mvd._base.errors import ViewError
from mvd._base.text import did_you_mean, excerpt
from mvd.requirements.spreadsheet.cells import Sheet, SheetCell, SheetRow
from mvd.requirements.spreadsheet.columns import (
    HEADINGS,
    IFC_NAME,
    LISTS_SHEET,
    NOTES,
    column_of,
    is_header,
    setting_of,
)
from mvd.results import Diagnostic

DASH = re.compile("[-\u2013\u2014]+")
_NEEDS_HEADER = "a row with the heading Entity, and others such as Property set and Property"
_WORDS_ONLY = {"ID", "Group", "Name", "Description"}


@dataclass(frozen=True)
class RequirementRow:
    """One row of a table."""

    cells: Mapping[str, SheetCell]
    """The cells that are not empty, by the names of their columns."""
    start: SheetCell
    """The place of its ``Entity`` cell, for what is said of the whole row."""
    headings: Mapping[str, str]
    """The heading of each column of its table, as it is written."""


@dataclass
class Tables:
    """All that the sheets of a workbook hold."""

    rows: list[RequirementRow] = field(default_factory=list)
    settings: dict[str, SheetCell] = field(default_factory=dict)
    titles: list[SheetCell] = field(default_factory=list)
    """The other cells above the headers."""
    warnings: list[Diagnostic] = field(default_factory=list)


def find_tables(sheets: Iterable[Sheet], path: str) -> Tables:
    """The rows of every table. Raises `ViewError` for a cell that may hold a requirement and would not be checked."""
    tables = Tables()
    has_header = False
    for sheet in sheets:
        if any(map(_is_header, sheet.rows.values())):
            has_header = True
            _read_sheet(sheet, tables)
        elif sheet.rows and sheet.name != LISTS_SHEET and not NOTES.match(sheet.name or ""):
            tables.warnings.append(_pass_over(sheet))
    if not has_header:
        raise ViewError(f"has no header: {_NEEDS_HEADER}", path)
    if not tables.rows:
        raise ViewError("has no requirement below its header", path)
    return tables


def _is_header(row: SheetRow) -> bool:
    return is_header(cell.text for cell in row.values())


def _distinct_cells(row: SheetRow) -> list[SheetCell]:
    """The cells of a row from left to right, a merged one only once."""
    return list(dict.fromkeys(row[column] for column in sorted(row)))


def _pass_over(sheet: Sheet) -> Diagnostic:
    """The warning that a sheet without a header is not read. Raises `ViewError` if it seems to hold requirements."""
    rows = [_distinct_cells(row) for _, row in sorted(sheet.rows.items())]
    advice = "" if sheet.name is None else "; if it holds no requirements, start its name with Notes"
    for cells in rows:
        headings = {column_of(cell.text) for cell in cells} - {None, *_WORDS_ONLY}
        if len(headings) > 1 or any(IFC_NAME.match(cell.text) for cell in cells):
            cells[0].fail(f"the table has no header: {_NEEDS_HEADER}{advice}")
    return rows[0][0].warning("sheet-not-read", f"the sheet has no header, so nothing on it is checked{advice}")


def _read_sheet(sheet: Sheet, tables: Tables) -> None:
    """Read a sheet that has a header. Another header further down starts a new table."""
    header: SheetRow | None = None
    for number, row in sorted(sheet.rows.items()):
        if _is_header(row):
            header = row
        elif header is None:
            _read_title(_distinct_cells(row), tables)
        elif any(cell.row == number for cell in row.values()):  # and not only merged cells from above
            _read_row(number, row, header, tables)


def _read_title(cells: list[SheetCell], tables: Tables) -> None:
    """Read a row above the header: settings, as ``Release: IFC4`` in one cell or in two, or else a title."""
    while cells:
        cell = cells.pop(0)
        label, _, value = cell.text.partition(":")
        setting = setting_of(label)
        if setting and value.strip():
            _add_setting(setting, replace(cell, text=value.strip()), tables)
        elif setting and cells:
            _add_setting(setting, cells.pop(0), tables)
        elif IFC_NAME.match(cell.text):
            cell.fail(f"{excerpt(cell.text)!r} stands above the header, where it is not checked; move it below")
        else:
            tables.titles.append(cell)


def _add_setting(setting: str, cell: SheetCell, tables: Tables) -> None:
    """Keep a setting. Every sheet may repeat it, and those that change a verdict have to agree."""
    first = tables.settings.setdefault(setting, cell)
    if first.text != cell.text and setting in ("Release", "Units", "Exchanges"):
        cell.fail(f"{setting} is {excerpt(first.text)!r} in {first.place}, and one value holds for all sheets")


def _read_row(number: int, row: SheetRow, header: SheetRow, tables: Tables) -> None:
    """Read a row below the header."""
    first, *others = _distinct_cells(row)
    is_banner = not others and len(row) > 1
    cells = {} if is_banner else _cells_by_column(row, header)
    is_title_in_entity = not others and "Entity" in cells and not first.text.lower().startswith("ifc")
    if cells.keys() <= _WORDS_ONLY or is_title_in_entity:
        message = f"{excerpt(first.text)!r} is read as a heading, and checks nothing: its row names no entity"
        tables.warnings.append(first.warning("row-not-read", message))
        return
    entity_column = next(column for column, cell in header.items() if column_of(cell.text) == "Entity")
    headings = {column_of(cell.text) or "": cell.text for cell in header.values()}
    read = RequirementRow(cells, replace(first, row=number, column=entity_column), headings)
    if tables.rows and _lists_another_value(tables.rows[-1], read):
        above = tables.rows.pop()
        values, another = above.cells["Allowed values"], cells["Allowed values"]
        longer = another if another.fault else replace(values, text=f"{values.text}\n{another.text}")
        read = replace(above, cells={**above.cells, "Allowed values": longer})
    tables.rows.append(read)


def _cells_by_column(row: SheetRow, header: SheetRow) -> dict[str, SheetCell]:
    """The cells of a row by the names of their columns. Several descriptions become one."""
    cells: dict[str, SheetCell] = {}
    for position, cell in sorted(row.items()):
        heading = header.get(position)
        if heading is None and cell.column != position:
            continue  # a merged cell that reaches past its heading
        column = _column_under(heading, cell)
        # A dash says that there is nothing to say. As a level or an exchange it may say "not required".
        if cells.get(column) == cell or (DASH.fullmatch(cell.text) and column not in ("Level", "Exchange")):
            continue
        if column == "Description" and column in cells:
            cell = replace(cells[column], text=f"{cells[column].text}\n{cell.text}")
        elif column in cells:
            cell.fail(f"there are two columns for {column}, and this row fills both; keep one")
        elif cell in cells.values() and column not in ("Min", "Max"):
            cell.fail(f"it is merged across the column {column}, so it is not clear which column it is in")
        cells[column] = cell
    return cells


def _column_under(heading: SheetCell | None, cell: SheetCell) -> str:
    """The column that `cell` is in. Raises `ViewError` if its `heading` is missing or not understood."""
    if heading is None:
        cell.fail(f"{excerpt(cell.text)!r} is in a column without a heading; give it one, such as Notes")
    column = column_of(heading.text)
    if column is None:
        name = excerpt(heading.text)
        hint = did_you_mean(heading.text, HEADINGS) or "."
        heading.fail(f"the column {name!r} is not understood{hint} If it needs no checking, head it 'Note: {name}'")
    return column


def _lists_another_value(above: RequirementRow, row: RequirementRow) -> bool:
    """Whether two rows share one merged cell for their property, and differ only in their allowed values."""
    if above.cells.keys() != row.cells.keys() or "Allowed values" not in row.cells:
        return False
    subjects = row.cells.keys() & {"Property or attribute", "Attribute", "Quantity"}
    if above.cells["Allowed values"].fault or not any(above.cells[column] == row.cells[column] for column in subjects):
        return False
    differing = {column for column, cell in row.cells.items() if cell.text != above.cells[column].text}
    return differing == {"Allowed values"}
