"""An Excel workbook with the sheets Summary, Files, Concepts and Findings."""

from __future__ import annotations

import functools
import io
import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import xlsxwriter

from mvd._base.text import printable
from mvd.report.outline import CONCEPT_WORDS, FILE_WORDS, Outline, place
from mvd.report.table import Row, columns, rows

_SHEET_ROWS = 1_048_575
"""What Excel holds below a heading. Further rows go on further sheets."""
_CELL = 32_767
_WIDTHS = {"file": 36, "root": 24, "concept": 34, "entity": 24, "global_id": 27, "name": 28, "message": 100}
_WIDTHS |= {"status": 22, "release": 18, "XSD": 28, "note": 80, "code": 20}
_RED, _AMBER, _GREEN = ("#9C0006", "#FFC7CE"), ("#7F6000", "#FFEB9C"), ("#006100", "#C6EFCE")
_FILLS = {
    **dict.fromkeys(("error", "unchecked", "failed", "not evaluable", FILE_WORDS["error"]), _RED),
    **dict.fromkeys(("warning", "with warnings", FILE_WORDS["warning"], "nothing applied"), _AMBER),
    **dict.fromkeys(("passed", "fixed"), _GREEN),
}


def render(outline: Outline) -> bytes:
    """Text is written as text cells, never as a formula, a link or a number."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as workbook:
        book = _Book(workbook)
        book.summary(_summary(outline))
        book.table("Files", ("file", "status", "errors", "warnings", "release", "XSD", "note"), _files(outline))
        headings = ("file", "status", "root", "concept", "requirement", "applicable", "passed", "failed", "note")
        book.table("Concepts", headings, _concepts(outline))
        book.table("Findings", columns(outline), rows(outline))
    return stream.getvalue()


def _summary(outline: Outline) -> Iterator[Row]:
    yield "Result", outline.headline[0]
    yield "Errors", outline.counts["error"]
    yield "Warnings", outline.counts["warning"]
    yield from outline.facts()
    for each in outline.remarks:
        yield f"View {each.severity}", f"{place(each.path or outline.report.view or '', each.line)}: {each.message}"


def _files(outline: Outline) -> Iterator[Row]:
    for file in outline.files:
        result, counts = file.result, file.counts
        status = "nothing applied" if file.verdict == "nothing" else FILE_WORDS[file.verdict]
        yield result.path, status, counts["error"], counts["warning"], result.release, file.xsd, result.error


def _concepts(outline: Outline) -> Iterator[Row]:
    for file in outline.report.files:
        for each in file.concepts:
            names = each.root, each.name, each.requirement
            counts = each.applicable, each.passed, each.failed
            yield file.path, CONCEPT_WORDS[each.status], *names, *counts, each.reason or each.description


class _Book:
    def __init__(self, workbook: Any) -> None:
        self._workbook = workbook
        self._heading = workbook.add_format({"bold": True, "font_color": "#FFFFFF", "bg_color": "#26374A"})
        self._fills = {
            word: workbook.add_format({"font_color": ink, "bg_color": fill}) for word, (ink, fill) in _FILLS.items()
        }
        self._text = functools.cache(_text)

    def summary(self, lines: Iterable[Row]) -> None:
        sheet = self._workbook.add_worksheet("Summary")
        sheet.set_column(0, 0, 14, self._workbook.add_format({"bold": True}))
        sheet.set_column(1, 1, 110, self._workbook.add_format({"align": "left"}))
        for number, row in enumerate(lines):
            self._row(sheet, number, row)

    def table(self, name: str, headings: Sequence[str], content: Iterator[Row]) -> None:
        for part in itertools.count(1):
            chunk = list(itertools.islice(content, _SHEET_ROWS))
            if not chunk and part > 1:
                return
            sheet = self._workbook.add_worksheet(name if part == 1 else f"{name} {part}")
            for column, heading in enumerate(headings):
                sheet.set_column(column, column, _WIDTHS.get(heading, 14))
                sheet.write_string(0, column, heading, self._heading)
            for number, row in enumerate(chunk, 1):
                self._row(sheet, number, row)
            sheet.freeze_panes(1, 1)
            sheet.autofilter(0, 0, len(chunk), len(headings) - 1)

    def _row(self, sheet: Any, number: int, row: Row) -> None:
        for column, value in enumerate(row):
            if isinstance(value, int):
                sheet.write_number(number, column, value)
            elif value:
                sheet.write_string(number, column, self._text(value), self._fills.get(value) if column == 1 else None)


def _text(value: str) -> str:
    text = printable(value)[: _CELL - 1]
    # XlsxWriter takes a string of this shape for rich text, and writes it into the XML unescaped.
    return f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text
