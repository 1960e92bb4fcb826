"""Reads a table of requirements, from an .xlsx, .ods or .csv file, into an ordinary View."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from mvd._base.errors import ViewError
from mvd._base.limits import DEFAULT_LIMITS, Limits
from mvd._io.encoding import to_utf8
from mvd.requirements.spreadsheet.cells import Sheet
from mvd.requirements.spreadsheet.columns import is_header
from mvd.requirements.spreadsheet.detection import ZIP
from mvd.requirements.spreadsheet.files.delimited import read_delimited
from mvd.requirements.spreadsheet.files.ods import read_ods
from mvd.requirements.spreadsheet.files.package import unpack
from mvd.requirements.spreadsheet.outline import OutlineBuilder
from mvd.requirements.spreadsheet.tables import RequirementRow, Tables, find_tables
from mvd.requirements.yaml.outline import compile_view
from mvd.results import Diagnostic
from mvd.view import View

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
"""How an .xls file starts, and an .xlsx file that has a password."""


def read_spreadsheet(data: bytes, name: str, limits: Limits = DEFAULT_LIMITS, encoding: str | None = None) -> View:
    """The view that a spreadsheet describes. Raises `ViewError` with the sheet and the cell, or `LimitError`."""
    tables = read_tables(data, name, limits, encoding)
    return compile_rows(tables, tables.rows, name, limits)


def read_tables(data: bytes, name: str, limits: Limits, encoding: str | None = None) -> Tables:
    """The rows of a spreadsheet, before anything is made of their cells."""
    if data.startswith(_COMPOUND_FILE):
        raise ViewError("is an .xls file, or has a password; save it as .xlsx without one", name)
    if data.startswith(ZIP):
        return find_tables(_read_workbook(data, name, limits), name)
    decoded = to_utf8(data, name, ViewError, encoding=encoding)
    tables = find_tables(read_delimited(decoded.data.decode(), name, limits, is_header), name)
    if decoded.guess is not None:
        tables.warnings.append(Diagnostic("view-encoding", "warning", decoded.guess, name, decoded.guess_line))
    return tables


def compile_rows(tables: Tables, rows: Sequence[RequirementRow], name: str, limits: Limits) -> View:
    """The view that some of the rows of the `tables` describe."""
    builder = OutlineBuilder(tables, rows, name, limits)
    view = compile_view(builder.document(), limits)
    warnings = dict.fromkeys((*tables.warnings, *builder.warnings, *view.diagnostics))
    return replace(view, diagnostics=tuple(warnings))


def _read_workbook(data: bytes, name: str, limits: Limits) -> list[Sheet]:
    """The sheets of an .xlsx or .ods file."""
    parts = unpack(data, name, limits)
    if "content.xml" in parts:
        return read_ods(parts, name, limits)
    if "[Content_Types].xml" not in parts:
        raise ViewError("is a zip archive, but no .xlsx or .ods workbook", name)
    from mvd.requirements.spreadsheet.files.xlsx import read_xlsx

    return read_xlsx(data, parts, name, limits)
