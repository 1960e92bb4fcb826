"""The findings as rows, for CSV and XLSX."""

from __future__ import annotations

from collections.abc import Iterator

from mvd.report.outline import Outline
from mvd.results import ConceptResult, Finding

Row = tuple[str | int | None, ...]

_COLUMNS = (
    *("file", "severity", "check", "code", "root", "concept", "requirement", "exchanges"),
    *("entity", "global_id", "name", "id", "line", "message"),
)


def columns(outline: Outline) -> tuple[str, ...]:
    """The headings of `rows`."""
    return _COLUMNS if outline.comparison is None else (*_COLUMNS, "baseline")


def rows(outline: Outline) -> Iterator[Row]:
    """For each file, a row for each thing that was not checked and one for each finding; then the fixed findings."""
    width = len(columns(outline))
    for file in outline.files:
        path = file.result.path
        for gap in file.gaps():
            yield (path, "unchecked", None, gap.code, *_concept(gap.concept), *[None] * 5, gap.message, None)[:width]
        for section in file.sections:
            concept = _concept(section.concept)
            for finding, state in section.entries:
                yield _row(path, finding.severity, concept, finding, state)[:width]
    for gone in () if outline.comparison is None else outline.comparison.fixed:
        yield _row(gone.path, "fixed", _concept(gone.concept), gone.finding, "fixed")


def _concept(concept: ConceptResult | None) -> Row:
    if concept is None:
        return (None,) * 4
    return concept.root, concept.name, concept.requirement, ", ".join(concept.exchanges)


def _row(path: str, severity: str, concept: Row, finding: Finding, state: str | None) -> Row:
    instance = finding.entity, finding.global_id, finding.name, finding.id, finding.line
    return path, severity, finding.check, finding.code, *concept, *instance, finding.message, state
