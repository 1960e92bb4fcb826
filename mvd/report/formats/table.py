"""The findings as rows, for CSV and XLSX."""

from __future__ import annotations

from collections.abc import Iterator

from mvd.report.outline import NotChecked, ReportOutline
from mvd.results import ConceptResult, Finding

TableRow = tuple[str | int | None, ...]

_CONCEPT_COLUMNS = ("root", "concept", "requirement", "exchanges")
_INSTANCE_COLUMNS = ("entity", "global_id", "name", "id", "line")
_COLUMNS = ("file", "severity", "check", "code", *_CONCEPT_COLUMNS, *_INSTANCE_COLUMNS, "message")
_DETAIL_COLUMNS = ("expected", "found", "owner", "storey", "type_name")


def columns(outline: ReportOutline) -> tuple[str, ...]:
    """The headings of the table of findings. ``baseline`` is among them if there is one."""
    baseline = () if outline.comparison is None else ("baseline",)
    return *_COLUMNS, *baseline, *_DETAIL_COLUMNS


def rows(outline: ReportOutline) -> Iterator[TableRow]:
    """For each file, a row for each thing that was not checked and one for each finding; then the fixed findings."""
    width = len(columns(outline))
    for file in outline.files:
        path = file.result.path
        for item in file.not_checked():
            yield _not_checked_row(path, item, width)
        for section in file.sections:
            concept_cells = _concept_cells(section.concept)
            for finding, state in section.findings:
                yield _finding_row(path, finding.severity, concept_cells, finding, state)
    if outline.comparison is not None:
        for path, concept, finding in outline.comparison.fixed:
            yield _finding_row(path, "fixed", _concept_cells(concept), finding, "fixed")


def _concept_cells(concept: ConceptResult | None) -> TableRow:
    """The cells that name a concept, which are empty if there is none."""
    if concept is None:
        return (None,) * len(_CONCEPT_COLUMNS)
    return concept.root, concept.name, concept.requirement, ", ".join(concept.exchanges)


def _not_checked_row(path: str, item: NotChecked, width: int) -> TableRow:
    """A row of `width` cells with the severity ``unchecked``, and without a check, an instance or a baseline state."""
    no_instance = (None,) * len(_INSTANCE_COLUMNS)
    cells = path, "unchecked", None, item.code, *_concept_cells(item.concept), *no_instance, item.message
    return cells + (None,) * (width - len(cells))


def _finding_row(path: str, severity: str, concept_cells: TableRow, finding: Finding, state: str | None) -> TableRow:
    """The row of a finding, with a cell for its `state` if there is a baseline."""
    instance_cells = finding.entity, finding.global_id, finding.name, finding.id, finding.line
    cells = path, severity, finding.check, finding.code, *concept_cells, *instance_cells, finding.message
    baseline_cells = () if state is None else (state,)
    detail_cells = finding.expected, finding.found, finding.owner, finding.storey, finding.type_name
    return *cells, *baseline_cells, *detail_cells
