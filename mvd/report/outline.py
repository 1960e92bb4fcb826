"""A result arranged as every format needs it, so that all of them count and word things alike."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from mvd._base.text import plural
from mvd.report.baseline import Comparison, State
from mvd.results import Check, ConceptResult, ConceptStatus, Diagnostic, FileResult, Finding, Report

CHECK_TITLES = {
    "read": "Reading the file",
    "xsd": "XSD",
    "schema": "Schema",
    "where": "WHERE rules",
    "psets": "Standard property sets",
    "concept": "Concepts",
}
CONCEPT_WORDS = {
    "pass": "passed",
    "fail": "failed",
    "warning": "with warnings",
    "not-applicable": "not applicable",
    "not-evaluable": "not evaluable",
    "skipped": "skipped",
}
FILE_WORDS = {
    "pass": "passed",
    "warning": "passed with warnings",
    "fail": "failed",
    "error": "not checked in full",
    "nothing": "to which nothing applied",
}
NOTHING_APPLIED = "nothing applied: no concept of the view was checked on any instance"

Entry = tuple[Finding, State | None]
"""A finding, with its state if there is a baseline."""


@dataclass(slots=True)
class Section:
    """One concept, or one check that needs no view, on one file."""

    key: Hashable
    """The same for this concept or check in every file."""
    check: Check
    concept: ConceptResult | None
    status: ConceptStatus
    entries: list[Entry]

    @property
    def title(self) -> str:
        """The concept's name after its root's, or the check's."""
        return concept_title(self.concept) if self.concept else CHECK_TITLES[self.check]


class Gap(NamedTuple):
    """Something that was not checked. Formats that only list findings list these too, lest silence look like a pass."""

    code: str
    message: str
    concept: ConceptResult | None = None


@dataclass
class FileOutline:
    """One file's sections: its checks, then its concepts."""

    result: FileResult
    sections: list[Section]
    counts: Counter[str]
    """Findings by severity."""

    @cached_property
    def verdict(self) -> str:
        """A key of `FILE_WORDS`: the file's status, with its passes told apart."""
        status = self.result.status
        if status != "pass":
            return status
        return "nothing" if self.nothing_applied else "warning" if self.counts["warning"] else "pass"

    @cached_property
    def nothing_applied(self) -> bool:
        """Whether a view was run, and none of its concepts judged anything, although no error kept them from it."""
        concepts = self.result.concepts
        ran = self.result.error is None and (bool(concepts) or "concept" in self.result.checks)
        return ran and not any(concept.status in ("pass", "fail", "warning") for concept in concepts)

    @property
    def basis(self) -> str:
        """The release, how it was decided, and the XSD's verdict and source."""
        file = self.result
        if file.release is None:
            return ""
        release = f"{file.release} (by {file.release_source})" if file.release_source else file.release
        return f"{release}; {self.xsd}"

    @property
    def xsd(self) -> str:
        """The XSD's verdict and source."""
        xsd = self.result.xsd
        if xsd.status in ("valid", "invalid"):
            return f"{xsd.status} by the {xsd.source} XSD"
        return "no XSD available" if xsd.status == "unavailable" else "no XSD validation"

    def gaps(self) -> Iterator[Gap]:
        """Yield what was not checked in this file."""
        if self.result.error is not None:
            yield Gap("not-checked", self.result.error)
        for concept in self.result.concepts:
            if concept.status == "not-evaluable":
                yield Gap("not-evaluable", concept.reason or "the concept cannot be evaluated", concept)
        if skipped := sum(concept.status == "skipped" for concept in self.result.concepts):
            yield Gap("skipped", f"{plural(skipped, 'concept')} skipped")
        if self.nothing_applied:
            yield Gap("nothing-applied", NOTHING_APPLIED)


@dataclass
class Topic:
    """One concept or check across all files."""

    parts: list[tuple[FileOutline, Section]] = field(default_factory=list)

    @property
    def first(self) -> Section:
        """A section that stands for the rest in all but its outcome."""
        return self.parts[0][1]

    @property
    def failing(self) -> list[tuple[FileOutline, Section]]:
        """The parts that have findings."""
        return [(file, section) for file, section in self.parts if section.entries]

    @cached_property
    def counts(self) -> Counter[str]:
        """Findings by severity."""
        return Counter(finding.severity for _, section in self.parts for finding, _ in section.entries)

    def total(self, count: str) -> int:
        """The sum of ``applicable``, ``passed`` or ``failed``."""
        return sum(getattr(section.concept, count) for _, section in self.parts if section.concept)


class Outline:
    """A report or comparison by file and by topic, with its totals."""

    def __init__(self, result: Report | Comparison) -> None:
        self.comparison = result if isinstance(result, Comparison) else None
        self.report = result.report if isinstance(result, Comparison) else result
        self.exit_status = result.exit_status

    @cached_property
    def files(self) -> list[FileOutline]:
        """In the report's order."""
        states = iter(self.comparison.states) if self.comparison is not None else itertools.repeat(None)
        return [_outline(file, states) for file in self.report.files]

    @cached_property
    def topics(self) -> list[Topic]:
        """The checks, then the concepts in the view's order."""
        topics: dict[Hashable, Topic] = {}
        for file in self.files:
            for section in file.sections:
                topics.setdefault(section.key, Topic()).parts.append((file, section))
        return sorted(topics.values(), key=lambda topic: topic.first.concept is not None)

    @cached_property
    def counts(self) -> Counter[str]:
        """Findings by severity."""
        return sum((file.counts for file in self.files), Counter())

    @cached_property
    def remarks(self) -> list[Diagnostic]:
        """The diagnostics, without those that repeat a file's `Gap`."""
        return [each for each in self.report.diagnostics if each.code != "nothing-applied"]

    @property
    def headline(self) -> tuple[str, str]:
        """The verdict in a word or two, and the totals that go with it."""
        totals = f"{severities(self.counts)} in {plural(len(self.files), 'file')}"
        if self.exit_status == 2:
            return "NOT CHECKED" if not any(file.sections for file in self.files) else "INCOMPLETE", totals
        if self.exit_status == 1:
            return "FAIL", totals
        if all(file.nothing_applied for file in self.files):
            return "NOTHING APPLIED", totals
        return "NO NEW ERRORS" if self.counts["error"] else "PASS", totals

    def facts(self) -> Iterator[tuple[str, str]]:
        """Yield the summary, as labels and values."""
        if self.report.view is not None:
            yield "View", self.report.view
        if len(self.files) > 1:
            yield "Files", _tally(Counter(file.verdict for file in self.files), FILE_WORDS)
        statuses: Counter[str] = Counter(concept.status for file in self.report.files for concept in file.concepts)
        if statuses:
            yield "Concepts", _tally(statuses, CONCEPT_WORDS) + (", over all files" if len(self.files) > 1 else "")
        ran = {section.check for file in self.files for section in file.sections if section.status != "skipped"}
        if ran & {"schema", "where", "psets"}:
            yield "Checks", ", ".join(check for check in ("xsd", "schema", "where", "psets") if check in ran)
        if (comparison := self.comparison) is not None:
            states = comparison.states
            changes = f"{states.count('new'):,} new, {len(comparison.fixed):,} fixed, {states.count('remaining'):,}"
            unchecked = f", {len(comparison.unchecked):,} not checked again" if comparison.unchecked else ""
            yield "Baseline", f"{changes} remaining{unchecked}"


def severities(counts: Counter[str]) -> str:
    """``1 error, 2 warnings``."""
    return f"{plural(counts['error'], 'error')}, {plural(counts['warning'], 'warning')}"


def concept_title(concept: ConceptResult) -> str:
    """``Walls / Fire rating``."""
    return " / ".join(filter(None, (concept.root, concept.name or concept.uuid)))


def place(path: str, line: int | None) -> str:
    """``model.ifcxml:212``."""
    return f"{path}:{line}" if line else path


def subject(finding: Finding) -> str:
    """The instance that a finding is about: ``IfcWall 2O2Fr$t4X7Zf8NOew3FLOH "North"``."""
    name = f'"{finding.name}"' if finding.name else None
    return " ".join(filter(None, (finding.entity, finding.global_id or finding.id, name)))


def one_line(path: str, entry: Entry) -> str:
    """A finding in full, for formats that hold findings as lines of text."""
    finding, state = entry
    code = None if finding.check == "concept" else finding.code
    parts = (place(path, finding.line), state, finding.severity, subject(finding), code, finding.message)
    return "  ".join(filter(None, parts))


def _tally(counts: Counter[str], words: dict[str, str]) -> str:
    return ", ".join(f"{counts[key]:,} {word}" for key, word in words.items() if counts[key])


def _outline(file: FileResult, states: Iterator[State | None]) -> FileOutline:
    by_check: dict[Check, list[Entry]] = {check: [] for check in file.checks if check != "concept"}
    for finding in file.findings:
        by_check.setdefault(finding.check, []).append((finding, next(states)))
    sections = [
        Section(check, check, None, _check_status(file, check, entries), entries) for check, entries in by_check.items()
    ]
    seen: Counter[Hashable] = Counter()
    for concept in file.concepts:
        identity = (concept.uuid, concept.root, concept.name, concept.entity, concept.requirement)
        seen[identity] += 1
        entries = [(finding, next(states)) for finding in concept.findings]
        sections.append(Section((*identity, seen[identity]), "concept", concept, concept.status, entries))
    return FileOutline(file, sections, Counter(finding.severity for finding in file.iter_findings()))


def _check_status(file: FileResult, check: Check, entries: list[Entry]) -> ConceptStatus:
    if any(finding.severity == "error" for finding, _ in entries):
        return "fail"
    if check == "xsd" and file.xsd.status in ("unavailable", "skipped"):
        return "skipped"
    return "warning" if entries else "pass"
