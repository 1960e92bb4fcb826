"""Writes rows of requirements as an Excel workbook, with drop-down lists for whoever goes on with it."""

from __future__ import annotations

import io
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

import xlsxwriter

from mvd.requirements.facets.releases import ViewReleases
from mvd.requirements.facets.units import SYMBOLS
from mvd.requirements.spreadsheet.cells import column_letters
from mvd.requirements.spreadsheet.columns import COLUMNS, LISTS_SHEET
from mvd.schema.standard_sets import standard_sets
from mvd.view import LEVELS

LONGEST_CELL = 32_767
"""The characters that Excel holds in a cell."""

_ALWAYS_WRITTEN = {
    "Name": "What reports call the requirement. Default: the property's name.",
    "Entity": "The IFC entity whose instances are checked, with its subtypes.",
    "Condition": "Only the instances that meet it are checked. For example: Pset_WallCommon.IsExternal = true",
    "Property set": "Empty for an attribute, * for any set. A set that starts with Qto_ holds quantities.",
    "Property or attribute": "A property, an attribute such as Name, or PredefinedType, Material or Classification.",
    "Type": "The type that the value has to have. Empty for any.",
    "Allowed values": "Empty for any value. Or: REI60; REI90, or 100..300, or >= 100, or != TBD, or matches W-[0-9]+",
    "Unit": "The unit of the numbers in this row. The model's values are converted to it.",
    "Level": "mandatory gives errors, recommended gives warnings, excluded forbids. Default: mandatory.",
    "Exchange": "The exchanges that the row is for, with ; between them. Empty for all.",
    "Description": "Your own words. They are not checked.",
}
"""The columns that are written even if they are empty, each with the help that shows on its heading."""
_NARROWEST, _WIDEST = 14, 60
_LINE_HEIGHT, _MOST_LINES = 15, 10
_SPARE_ROWS = 1000
_CREATED = datetime(2000, 1, 1)
"""In place of the time of writing, so that the same rows give the same bytes."""


def write_workbook(settings: Mapping[str, str], rows: Sequence[Mapping[str, str]], releases: ViewReleases) -> bytes:
    """A workbook with the `settings` above a table of `rows`, which give their texts by column.

    Every cell is written as text, and never as a formula, a link or a number.
    """
    filled = {column for row in rows for column in row}
    columns = [column for column in COLUMNS if column in _ALWAYS_WRITTEN or column in filled]
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as workbook:
        workbook.set_properties({"created": _CREATED})
        sheet = workbook.add_worksheet("Requirements")
        bold = workbook.add_format({"bold": True})
        for number, (setting, text) in enumerate(settings.items()):
            sheet.write_string(number, 0, setting, bold)
            _write_text(sheet, number, 1, text)
        header = len(settings) + 1
        _write_header(workbook, sheet, header, columns, rows)
        for number, row in enumerate(rows, header + 1):
            lines = max(len(text) // _WIDEST + 1 for text in row.values())
            if lines > 1:
                sheet.set_row(number, _LINE_HEIGHT * min(lines + 1, _MOST_LINES))
            for column, text in row.items():
                _write_text(sheet, number, columns.index(column), text)
        _add_lists(workbook, sheet, range(header + 1, header + 1 + len(rows) + _SPARE_ROWS), columns, releases)
    return stream.getvalue()


def _write_text(sheet: Any, row: int, column: int, text: str) -> None:
    """Write a text cell. xlsxwriter takes text between ``<r>`` and ``</r>`` for XML, unless a space follows."""
    sheet.write_string(row, column, f"{text} " if text.endswith("</r>") else text)


def _write_header(workbook: Any, sheet: Any, row: int, columns: list[str], rows: Sequence[Mapping[str, str]]) -> None:
    """Write the headings. Their columns are formatted as text, so that Excel makes no date of 1-5."""
    heading = workbook.add_format({"bold": True, "bg_color": "#DDE5EE", "bottom": 1})
    as_text = workbook.add_format({"num_format": "@", "valign": "top", "text_wrap": True})
    for position, column in enumerate(columns):
        longest = max(len(column), *(len(each.get(column, "")) for each in rows))
        sheet.set_column(position, position, min(max(longest + 3, _NARROWEST), _WIDEST), as_text)
        sheet.write_string(row, position, column, heading)
        if column in _ALWAYS_WRITTEN:
            help_text = {"validate": "any", "input_title": column, "input_message": _ALWAYS_WRITTEN[column]}
            sheet.data_validation(row, position, row, position, help_text)
    sheet.freeze_panes(row + 1, 0)


def _add_lists(workbook: Any, sheet: Any, rows: range, columns: list[str], releases: ViewReleases) -> None:
    """Give these `rows` their drop-down lists, which take their choices from a sheet of their own."""
    lists = workbook.add_worksheet(LISTS_SHEET)
    choices_by_column = {
        "Entity": sorted(releases.subtypes("IfcObjectDefinition")),
        "Property set": sorted({name for release in releases.releases for name in standard_sets(release)}),
        "Type": sorted(name for name in releases.subtypes("IfcValue") if not name.endswith("Value")),
        "Unit": list(SYMBOLS),
        "Level": list(LEVELS),
    }
    lists.set_column(0, len(choices_by_column), 40)
    for position, (column, choices) in enumerate(choices_by_column.items()):
        lists.write_column(0, position, choices)
        letters = column_letters(position + 1)
        source = f"={LISTS_SHEET}!${letters}$1:${letters}${len(choices)}"
        # A project has sets of its own, and a cell may list several entities.
        rule = {"validate": "list", "source": source, "show_error": column in ("Type", "Unit", "Level")}
        sheet.data_validation(rows[0], columns.index(column), rows[-1], columns.index(column), rule)
