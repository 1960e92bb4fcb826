"""An Excel workbook with the sheets Summary, Files, Concepts and Findings."""

from __future__ import annotations

import functools
import io
import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import xlsxwriter

from mvd._base.text import printable
from mvd.report.formats.table import TableRow, columns, rows
from mvd.report.outline import CONCEPT_WORDS, FILE_WORDS, ReportOutline, concept_outcome, path_and_line

_SHEET_ROWS = 1_048_575
"""What Excel holds below a heading. Further rows go on further sheets."""
_CELL_CHARACTERS = 32_767
_FILE_COLUMNS = ("file", "status", "errors", "warnings", "release", "XSD", "note")
_CONCEPT_COLUMNS = ("file", "status", "root", "concept", "requirement", "applicable", "passed", "failed", "note")
_STATUS_COLUMN = 1
"""Where every sheet has its status or severity, which is coloured."""
_WIDTHS = {"file": 36, "root": 24, "concept": 34, "entity": 24, "global_id": 27, "name": 28, "message": 100}
_WIDTHS |= {"status": 22, "release": 18, "XSD": 28, "note": 80, "code": 20, "expected": 40, "found": 40, "owner": 34}
_RED = {"font_color": "#9C0006", "bg_color": "#FFC7CE"}
_AMBER = {"font_color": "#7F6000", "bg_color": "#FFEB9C"}
_GREEN = {"font_color": "#006100", "bg_color": "#C6EFCE"}
_STATUS_COLOURS = {
    **dict.fromkeys(("error", "unchecked", "failed", "not evaluable", FILE_WORDS["error"]), _RED),
    **dict.fromkeys(("warning", "with warnings", FILE_WORDS["warning"], "nothing applied"), _AMBER),
    **dict.fromkeys(("passed", "fixed"), _GREEN),
}


def render(outline: ReportOutline) -> bytes:
    """The workbook. Text is written as text cells, never as a formula, a link or a number."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as workbook:
        sheets = _SheetWriter(workbook)
        sheets.add_summary(_summary_rows(outline))
        sheets.add_table("Files", _FILE_COLUMNS, _file_rows(outline))
        sheets.add_table("Concepts", _CONCEPT_COLUMNS, _concept_rows(outline))
        sheets.add_table("Findings", columns(outline), rows(outline))
    return stream.getvalue()


def _summary_rows(outline: ReportOutline) -> Iterator[TableRow]:
    """Yield labels with their values: the verdict, the totals, what applied to nothing, and the diagnostics."""
    yield "Result", outline.verdict
    yield "Errors", outline.counts["error"]
    yield "Warnings", outline.counts["warning"]
    yield from outline.summary()
    for group in outline.unexercised:
        yield "Not applied", group.line()
    for diagnostic in outline.diagnostics:
        where = path_and_line(diagnostic.path or outline.report.view or "", diagnostic.line)
        yield f"View {diagnostic.severity}", f"{where}: {diagnostic.message}"


def _file_rows(outline: ReportOutline) -> Iterator[TableRow]:
    """Yield a row of the sheet Files for each model."""
    for file in outline.files:
        result, counts = file.result, file.counts
        status = "nothing applied" if file.verdict == "nothing" else FILE_WORDS[file.verdict]
        yield result.path, status, counts["error"], counts["warning"], result.release, file.xsd_verdict, result.error


def _concept_rows(outline: ReportOutline) -> Iterator[TableRow]:
    """Yield a row of the sheet Concepts for each concept on each model."""
    for file in outline.report.files:
        for concept in file.concepts:
            names = concept.root, concept.name, concept.requirement
            counts = concept.applicable, concept.passed, concept.failed
            yield (
                file.path,
                CONCEPT_WORDS[concept_outcome(concept)],
                *names,
                *counts,
                concept.reason or concept.description,
            )


class _SheetWriter:
    """Adds formatted sheets to an XlsxWriter workbook."""

    def __init__(self, workbook: Any) -> None:
        self._workbook = workbook
        self._heading_format = workbook.add_format({"bold": True, "font_color": "#FFFFFF", "bg_color": "#26374A"})
        self._status_formats = {status: workbook.add_format(colours) for status, colours in _STATUS_COLOURS.items()}
        self._cell_text = functools.cache(_cell_text)  # most texts come again in many rows

    def add_summary(self, body: Iterable[TableRow]) -> None:
        """Add the sheet Summary, with bold labels in one column and their values in the next."""
        sheet = self._workbook.add_worksheet("Summary")
        sheet.set_column(0, 0, 14, self._workbook.add_format({"bold": True}))
        sheet.set_column(1, 1, 110, self._workbook.add_format({"align": "left"}))
        for number, row in enumerate(body):
            self._write_row(sheet, number, row)

    def add_table(self, name: str, headings: Sequence[str], body: Iterator[TableRow]) -> None:
        """Add a sheet with filters on its headings. Rows that do not fit go on in ``name 2``, ``name 3`` and so on."""
        for part in itertools.count(1):
            sheet_rows = list(itertools.islice(body, _SHEET_ROWS))
            if not sheet_rows and part > 1:
                return
            sheet = self._workbook.add_worksheet(name if part == 1 else f"{name} {part}")
            for column, heading in enumerate(headings):
                sheet.set_column(column, column, _WIDTHS.get(heading, 14))
                sheet.write_string(0, column, heading, self._heading_format)
            for number, row in enumerate(sheet_rows, 1):
                self._write_row(sheet, number, row)
            sheet.freeze_panes(1, 1)
            sheet.autofilter(0, 0, len(sheet_rows), len(headings) - 1)

    def _write_row(self, sheet: Any, number: int, row: TableRow) -> None:
        """Write the numbers and texts of one row, and colour its status."""
        for column, value in enumerate(row):
            if isinstance(value, int):
                sheet.write_number(number, column, value)
            elif value:
                cell_format = self._status_formats.get(value) if column == _STATUS_COLUMN else None
                sheet.write_string(number, column, self._cell_text(value), cell_format)


def _cell_text(value: str) -> str:
    """`value` as a cell can hold it: without control characters, and not too long."""
    text = printable(value)[: _CELL_CHARACTERS - 1]
    # XlsxWriter takes a string of this shape for rich text, and writes it into the XML unescaped.
    looks_like_rich_text = text.startswith("<r>") and text.endswith("</r>")
    return f"{text} " if looks_like_rich_text else text
