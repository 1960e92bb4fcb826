"""Read a spreadsheet past the rows that its reader refuses one at a time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from mvd._base.errors import ViewError
from mvd._base.limits import DEFAULT_LIMITS
from mvd.authoring.lint.codes import Defect
from mvd.authoring.lint.yaml_view import code_for
from mvd.requirements.spreadsheet.outline import OutlineBuilder
from mvd.requirements.spreadsheet.reader import compile_rows, read_tables
from mvd.requirements.spreadsheet.tables import RequirementRow, Tables
from mvd.view import View


class LintedSheet(NamedTuple):
    """One sheet as a view of its own, since a line says only which row is meant."""

    name: str | None
    view: View | None
    """Without the rows that are refused; None if none is left."""
    defects: list[Defect]
    releases: list[str]


def read_sheets(data: bytes, name: str, encoding: str | None) -> Iterator[LintedSheet]:
    """Yield each sheet that has requirements. Raises `ViewError` for a defect outside the rows."""
    tables = read_tables(data, name, DEFAULT_LIMITS, encoding)
    releases = [release.name for release in OutlineBuilder(tables, (), name, DEFAULT_LIMITS).releases.releases]
    for sheet, grouped in groupby(tables.rows, key=lambda row: row.start.sheet):
        rows = list(grouped)
        try:
            yield LintedSheet(sheet, compile_rows(tables, rows, name, DEFAULT_LIMITS), [], releases)
        except ViewError:
            yield LintedSheet(sheet, *_without_refused_rows(tables, rows, name), releases)


def _without_refused_rows(
    tables: Tables, rows: Sequence[RequirementRow], name: str
) -> tuple[View | None, list[Defect]]:
    """The view of the rows that can be read, and the defect of each other row."""
    sound = []
    defects = []
    without_warnings = replace(tables, warnings=[])
    for row in rows:
        try:
            compile_rows(without_warnings, [row], name, DEFAULT_LIMITS)
        except ViewError as error:
            _, _, cause = error.cause.partition("cell ")[2].partition(": ")
            defects.append(Defect(code_for(cause), error.cause, error.line))
        else:
            sound.append(row)
    return compile_rows(tables, sound, name, DEFAULT_LIMITS) if sound else None, defects
