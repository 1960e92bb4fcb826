"""A report arranged as every format needs it, so that all of them count and word things alike.

The arrangement is a grid. Each file is a `FileOutline`, each concept or check is a `Topic`, and where the two meet
there is a `Section` with the findings.
"""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from mvd._base.text import plural
from mvd.report.comparison import Comparison, State
from mvd.report.pictures.records import Pictures
from mvd.report.unexercised import Unexercised, find_unexercised
from mvd.results import (
    AGREEMENTS_NOT_RUN,
    NOT_EVALUABLE_KEY,
    SCOPE_GAP,
    SCOPE_NOT_CHECKED,
    Check,
    ConceptResult,
    ConceptStatus,
    Diagnostic,
    FileResult,
    Finding,
    Report,
    concepts_by_identity,
    has_near_name,
    unapplied_concepts,
)

CHECK_TITLES = {
    "read": "Reading the file",
    "xsd": "XSD",
    "schema": "Schema",
    "where": "WHERE rules",
    "psets": "Standard property sets",
    "agreements": "Implementer agreements",
    "scope": "Scope of the view",
    "concept": "Concepts",
}
_LISTED_CHECKS: tuple[Check, ...] = ("xsd", "schema", "where", "psets", "agreements", "scope")
_AGREEMENTS_ON_SETS = ("PSE001", "PSE002", "QTY001")
_NOTE_CODES = (SCOPE_NOT_CHECKED, AGREEMENTS_NOT_RUN)
CONCEPT_WORDS = {
    "pass": "passed",
    "fail": "failed",
    "warning": "with warnings",
    "not-applicable": "not applicable",
    "partial": "not checked in full",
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
UNAPPLIED = "it applied to nothing"

FindingWithState = tuple[Finding, State | None]
"""A finding, and whether it is new or remaining. The state is None if there is no baseline."""


@dataclass(slots=True)
class Section:
    """One concept, or one check that needs no view, on one file."""

    key: Hashable
    """The same for this concept or check in every file."""
    check: Check
    concept: ConceptResult | None
    status: ConceptStatus
    findings: list[FindingWithState]
    is_unapplied: bool = False
    """Whether the concept applied in no file, and this is the one section that says so."""
    is_refused: bool = False
    """Whether it `is_unapplied` in a strict run."""

    @property
    def title(self) -> str:
        """The concept's name after its root's, or the check's."""
        return concept_title(self.concept) if self.concept else CHECK_TITLES[self.check]


class NotChecked(NamedTuple):
    """Something that was not checked. Formats that only list findings list these too, lest silence look like a pass."""

    code: str
    message: str
    concept: ConceptResult | None = None
    """The concept that is not evaluable or applied to nothing. None if this is about the file."""
    is_refused: bool = False
    """Whether it is a concept that applied to nothing, and so made a strict run incomplete."""


@dataclass
class FileOutline:
    """One file's sections: its checks, then its concepts."""

    result: FileResult
    sections: list[Section]
    counts: Counter[str]
    """Findings by severity."""

    @cached_property
    def verdict(self) -> str:
        """A key of `FILE_WORDS`: the file's status, with a pass split into ``nothing``, ``warning`` and ``pass``."""
        status = self.result.status
        if status != "pass":
            return status
        if self.nothing_applied:
            return "nothing"
        return "warning" if self.counts["warning"] else "pass"

    @cached_property
    def nothing_applied(self) -> bool:
        """Whether a view was run, and none of its concepts judged anything, although no error kept them from it."""
        concepts = self.result.concepts
        has_view = bool(concepts) or "concept" in self.result.checks
        if self.result.error is not None or not has_view:
            return False
        return not any(concept.applicable or concept.status in ("pass", "fail", "warning") for concept in concepts)

    @property
    def release_and_xsd(self) -> str:
        """``IFC4 (by header); valid by the built-in XSD``, or nothing if the file could not be read."""
        release = self.result.release
        if release is None:
            return ""
        if self.result.release_source:
            release += f" (by {self.result.release_source})"
        return f"{release}; {self.xsd_verdict}"

    @property
    def xsd_verdict(self) -> str:
        """``valid by the built-in XSD``, or why there is no verdict."""
        xsd = self.result.xsd
        if xsd.status in ("valid", "invalid"):
            return f"{xsd.status} by the {xsd.source} XSD"
        return "no XSD available" if xsd.status == "unavailable" else "no XSD validation"

    def not_checked(self) -> Iterator[NotChecked]:
        """Yield what was not checked in this file."""
        if self.result.error is not None:
            yield NotChecked("not-checked", self.result.error)
        for section in self.sections:
            concept = section.concept
            if concept is None:
                continue
            if concept.status == "not-evaluable":
                yield NotChecked("not-evaluable", concept.reason or "the concept cannot be evaluated", concept)
            elif section.is_unapplied or has_near_name(concept):
                yield NotChecked(
                    "not-applicable", join_present(": ", UNAPPLIED, concept.reason), concept, section.is_refused
                )
        skipped = sum(concept.status == "skipped" for concept in self.result.concepts)
        if skipped:
            yield NotChecked("skipped", f"{plural(skipped, 'concept')} skipped")
        if self.nothing_applied:
            yield NotChecked("nothing-applied", NOTHING_APPLIED)


@dataclass
class Topic:
    """One concept or check across all files."""

    sections: list[tuple[FileOutline, Section]] = field(default_factory=list)
    """Each file that has this concept or check, with its section for it."""

    @property
    def first_section(self) -> Section:
        """The section of the first file. Its key, title and concept's description hold for the others too."""
        _, section = self.sections[0]
        return section


class ReportOutline:
    """A report, or its comparison with a baseline, by file and by topic, with its totals."""

    def __init__(self, result: Report | Comparison, pictures: Pictures | None = None) -> None:
        self.pictures = pictures
        self.comparison = result if isinstance(result, Comparison) else None
        self.report = result.report if isinstance(result, Comparison) else result
        self.exit_status = result.exit_status

    @cached_property
    def files(self) -> list[FileOutline]:
        """The files, in the report's order."""
        states = iter(self.comparison.states) if self.comparison is not None else itertools.repeat(None)
        unapplied = unapplied_concepts(self.report)
        files = [_outline_file(file, states) for file in self.report.files]
        for file in files:
            for section in file.sections:
                if section.concept is not None and unapplied.get(section.key) is section.concept:
                    section.is_unapplied = True
                    section.is_refused = self.report.strict
        return files

    @cached_property
    def unexercised(self) -> list[Unexercised]:
        """The concepts that applied to nothing, by root and reason. Those with a near name come first."""
        return find_unexercised(self.report)

    @property
    def unexercised_heading(self) -> str:
        """``3 concepts applied to nothing``, and under ``--strict`` that this is why the run is incomplete."""
        count = sum(len(group.names) for group in self.unexercised)
        heading = f"{plural(count, 'concept')} applied to nothing"
        if self.report.strict and any(group.path is None for group in self.unexercised):
            heading += ", which --strict does not accept"
        return heading

    @cached_property
    def topics(self) -> list[Topic]:
        """The checks, then the concepts in the view's order."""
        topics: dict[Hashable, Topic] = {}
        for file in self.files:
            for section in file.sections:
                topics.setdefault(section.key, Topic()).sections.append((file, section))
        return sorted(topics.values(), key=lambda topic: topic.first_section.concept is not None)

    @cached_property
    def counts(self) -> Counter[str]:
        """The findings of all files by severity."""
        return sum((file.counts for file in self.files), Counter())

    @cached_property
    def diagnostics(self) -> list[Diagnostic]:
        """The diagnostics about the view, without those that each file or the summary says for itself."""
        return [each for each in self.report.diagnostics if each.code not in ("nothing-applied", *_NOTE_CODES)]

    @property
    def notes(self) -> list[Diagnostic]:
        """The diagnostics that the summary says: that a scope was not checked, and which agreements were not."""
        return [each for each in self.report.diagnostics if each.code in _NOTE_CODES]

    @property
    def verdict(self) -> str:
        """The outcome of the whole run in a word or two, such as ``FAIL``."""
        if self.exit_status == 2:
            something_ran = any(file.sections for file in self.files)
            return "INCOMPLETE" if something_ran else "NOT CHECKED"
        if self.exit_status == 1:
            return "FAIL"
        if all(file.nothing_applied for file in self.files):
            return "NOTHING APPLIED"
        # Errors with an exit status of 0 are all in the baseline.
        return "NO NEW ERRORS" if self.counts["error"] else "PASS"

    @property
    def totals(self) -> str:
        """``1 error, 2 warnings in 3 files``."""
        return f"{errors_and_warnings(self.counts)} in {plural(len(self.files), 'file')}"

    def summary(self) -> Iterator[tuple[str, str]]:
        """Yield the label and the text of each line of the summary, such as ``Files`` and ``2 passed, 1 failed``."""
        has_several_files = len(self.files) > 1
        if self.report.view is not None:
            yield "View", self.report.view
        if has_several_files:
            yield "Files", _counts_in_words(Counter(file.verdict for file in self.files), FILE_WORDS)
        statuses: Counter[str] = Counter()
        for file in self.report.files:
            statuses.update(map(concept_outcome, file.concepts))
        if statuses:
            scope = ", over all files" if has_several_files else ""
            yield "Concepts", _counts_in_words(statuses, CONCEPT_WORDS) + scope
        checks = self._checks_that_ran()
        if checks.intersection(_LISTED_CHECKS) - {"xsd"}:
            yield "Checks", ", ".join(check for check in _LISTED_CHECKS if check in checks)
        scopes = [file.scope for file in self.report.files if file.scope]
        if scopes:
            yield "Scope", "; ".join(dict.fromkeys(scopes))
        if self.notes:
            yield "Note", "; ".join(note.message for note in self.notes)
        if self.comparison is not None:
            yield "Baseline", _changes_in_words(self.comparison)

    def _checks_that_ran(self) -> set[Check]:
        """The checks that ran on at least one file."""
        checks: set[Check] = set()
        for file in self.files:
            checks.update(section.check for section in file.sections if section.status != "skipped")
        return checks


def errors_and_warnings(counts: Counter[str]) -> str:
    """Counts by severity in words: ``1 error, 2 warnings``."""
    return f"{plural(counts['error'], 'error')}, {plural(counts['warning'], 'warning')}"


def concept_outcome(concept: ConceptResult) -> str:
    """A key of `CONCEPT_WORDS`: the status, or ``partial`` if it is not evaluable for only some of its instances."""
    is_partial = concept.status == "not-evaluable" and (concept.applicable or concept.findings)
    return "partial" if is_partial else concept.status


def concept_title(concept: ConceptResult) -> str:
    """A concept's name after its root's: ``Walls / Fire rating``."""
    return join_present(" / ", concept.root, concept.name or concept.uuid)


def path_and_line(path: str, line: int | None) -> str:
    """``model.ifcxml:212``, or only the path if the line is not known."""
    return f"{path}:{line}" if line else path


def instance_label(finding: Finding) -> str:
    """The instance that a finding is about: ``IfcWall 2O2Fr$t4X7Zf8NOew3FLOH "North"``.

    One without a GlobalId comes with its owner: ``IfcDirection #8 of IfcWall "North" 2O2Fr$t4X7Zf8NOew3FLOH``.
    """
    name = f'"{finding.name}"' if finding.name else None
    if finding.owner:
        return join_present(" ", finding.entity, finding.id, name, "of", finding.owner, finding.global_id)
    return join_present(" ", finding.entity, finding.global_id or finding.id, name)


def finding_line(path: str, finding: Finding, state: State | None) -> str:
    """A finding in full on one line, for formats that hold findings as lines of text."""
    where = path_and_line(path, finding.line)
    code = None if finding.check == "concept" else finding.code
    return join_present("  ", where, state, finding.severity, instance_label(finding), code, finding.message)


def join_present(separator: str, *parts: str | None) -> str:
    """Join the parts that are neither None nor empty."""
    return separator.join(filter(None, parts))


def _counts_in_words(counts: Counter[str], words: dict[str, str]) -> str:
    """``2 passed, 1 failed``: each count above zero with the word for its key, in the order of `words`."""
    return ", ".join(f"{counts[key]:,} {word}" for key, word in words.items() if counts[key])


def _changes_in_words(comparison: Comparison) -> str:
    """What has changed since the baseline: ``1 new, 2 fixed, 3 remaining``."""
    new = comparison.states.count("new")
    remaining = comparison.states.count("remaining")
    words = f"{new:,} new, {len(comparison.fixed):,} fixed, {remaining:,} remaining"
    if comparison.unchecked:
        words += f", {len(comparison.unchecked):,} not checked again"
    return words


def _outline_file(file: FileResult, states: Iterator[State | None]) -> FileOutline:
    """Arrange one file in sections. One of `states` is taken for each finding, in the order of `iter_findings`."""
    sections = [*_check_sections(file, states), *_concept_sections(file, states)]
    counts: Counter[str] = Counter(finding.severity for finding in file.iter_findings())
    return FileOutline(file, sections, counts)


def _check_sections(file: FileResult, states: Iterator[State | None]) -> Iterator[Section]:
    """Yield a section for each check that ran on `file` or has findings. Each finding takes the next of `states`."""
    by_check: dict[Check, list[FindingWithState]] = {check: [] for check in file.checks if check != "concept"}
    for finding in file.findings:
        by_check.setdefault(finding.check, []).append((finding, next(states)))
    for check, findings in by_check.items():
        status = _check_status(file, check, findings)
        yield Section(key=check, check=check, concept=None, status=status, findings=findings)


def _concept_sections(file: FileResult, states: Iterator[State | None]) -> Iterator[Section]:
    """Yield a section for each concept of `file`. Each finding takes the next of `states`."""
    for key, concept in concepts_by_identity(file).items():
        findings = [(finding, next(states)) for finding in concept.findings]
        yield Section(key=key, check="concept", concept=concept, status=concept.status, findings=findings)


def _check_status(file: FileResult, check: Check, findings: list[FindingWithState]) -> ConceptStatus:
    """The status of a check that needs no view, in the words that a concept's status has."""
    if any(finding.severity == "error" for finding, _ in findings):
        return "fail"
    if any(finding.key == NOT_EVALUABLE_KEY for finding, _ in findings):
        return "not-evaluable"
    if check == "scope" and SCOPE_GAP in (file.error or ""):
        return "not-evaluable"
    if check == "psets" and not findings and any(map(_is_of_agreement_on_sets, file.findings)):
        return "skipped"
    if check == "xsd" and file.xsd.status in ("unavailable", "skipped"):
        return "skipped"
    return "warning" if findings else "pass"


def _is_of_agreement_on_sets(finding: Finding) -> bool:
    """Whether a finding is a breach of an agreement that takes sets over from `psets`, or says that it is undecided."""
    is_undecided = finding.code == "not-checked" and finding.message.startswith(_AGREEMENTS_ON_SETS)
    return finding.code in _AGREEMENTS_ON_SETS or is_undecided
