"""An Excel workbook with the sheets Summary, Files, Concepts and Findings."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence

from mvd.report.formats.table import TableRow, columns, rows
from mvd.report.formats.xlsx_package import CellStyle, XlsxPackage
from mvd.report.outline import CONCEPT_WORDS, FILE_WORDS, ReportOutline, concept_outcome, path_and_line

_SHEET_ROWS = 1_048_575
"""What Excel holds below a heading. Further rows go on further sheets."""
_FILE_COLUMNS = ("file", "status", "errors", "warnings", "release", "XSD", "note")
_CONCEPT_COLUMNS = ("file", "status", "root", "concept", "requirement", "applicable", "passed", "failed", "note")
_STATUS_COLUMN = 1
"""Where every table has its status or severity, which is coloured."""
_WIDTHS = {"file": 36, "root": 24, "concept": 34, "entity": 24, "global_id": 27, "name": 28, "message": 100}
_WIDTHS |= {"status": 22, "release": 18, "XSD": 28, "note": 80, "code": 20, "expected": 40, "found": 40, "owner": 34}
_WIDTHS |= {"storey": 20, "type_name": 34}
_HEADING = CellStyle(bold=True, colour="FFFFFF", background="26374A")
_RED = CellStyle(colour="9C0006", background="FFC7CE")
_AMBER = CellStyle(colour="7F6000", background="FFEB9C")
_GREEN = CellStyle(colour="006100", background="C6EFCE")
_STATUS_STYLES = {
    **dict.fromkeys(("error", "unchecked", "failed", "not evaluable", FILE_WORDS["error"]), _RED),
    **dict.fromkeys(("warning", "with warnings", FILE_WORDS["warning"], "nothing applied"), _AMBER),
    **dict.fromkeys(("passed", "fixed"), _GREEN),
}


def render(outline: ReportOutline) -> bytes:
    """The workbook. Text is written as text cells, never as a formula, a link or a number."""
    package = XlsxPackage()
    labels = package.column(14, CellStyle(bold=True))
    values = package.column(110, CellStyle(left=True))
    package.add_sheet("Summary", [labels, values], list(_summary_rows(outline)))
    _add_table(package, "Files", _FILE_COLUMNS, _file_rows(outline))
    _add_table(package, "Concepts", _CONCEPT_COLUMNS, _concept_rows(outline))
    _add_table(package, "Findings", columns(outline), rows(outline))
    return package.finish()


def _add_table(package: XlsxPackage, name: str, headings: Sequence[str], body: Iterator[TableRow]) -> None:
    """Add a sheet with filters on its headings. Rows that do not fit go on in ``name 2``, ``name 3`` and so on."""
    sheet_columns = []
    for position, heading in enumerate(headings):
        styles = _STATUS_STYLES if position == _STATUS_COLUMN else {}
        sheet_columns.append(package.column(_WIDTHS.get(heading, 14), CellStyle(), styles))
    for part in itertools.count(1):
        sheet_rows = list(itertools.islice(body, _SHEET_ROWS))
        if not sheet_rows and part > 1:
            return
        package.add_sheet(name if part == 1 else f"{name} {part}", sheet_columns, sheet_rows, headings, _HEADING)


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
