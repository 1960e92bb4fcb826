"""Compare a report with an earlier one: which findings are new, which remain, and which are fixed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from mvd.report.comparison import Comparison, Gone, State
from mvd.report.matching import FindingMatcher, match_concepts, match_files, unmatched
from mvd.report.older_keys import key_from_message
from mvd.results import (
    DUPLICATE_GLOBAL_ID,
    NOT_EVALUABLE_KEY,
    FileResult,
    Finding,
    Report,
    leaves_rest_unchecked,
    own_global_id,
    shared_global_ids,
)

_EVALUATED = ("pass", "fail", "warning")
"""The statuses of a concept that was checked in full, and on at least one instance."""


def compare(report: Report, baseline: Report) -> Comparison:
    """Tell which findings are new, remaining or fixed. They are matched by file, concept, GlobalId and key.

    :param report: What the latest run found.
    :param baseline: What an earlier run found, as `read_report` gives it.
    """
    changes = _BaselineChanges()
    matches = match_files(report.files, baseline.files)
    for index, file in enumerate(report.files):
        old_file = baseline.files[matches[index]] if index in matches else FileResult(path=file.path)
        changes.add_file(file, old_file)
    for old_file in unmatched(baseline.files, matches):
        changes.unchecked.extend(_all_findings_gone(old_file))
    return Comparison(
        report=report, states=tuple(changes.states), fixed=tuple(changes.fixed), unchecked=tuple(changes.unchecked)
    )


def _all_findings_gone(old_file: FileResult) -> Iterator[Gone]:
    """Yield every finding of a file that only the baseline has."""
    for finding in old_file.findings:
        yield Gone(old_file.path, None, finding)
    for concept in old_file.concepts:
        for finding in concept.findings:
            yield Gone(old_file.path, concept, finding)


class _BaselineChanges:
    """Collects the fields of a `Comparison`, file by file."""

    def __init__(self) -> None:
        self.states: list[State] = []
        self.fixed: list[Gone] = []
        self.unchecked: list[Gone] = []

    def add_file(self, file: FileResult, old_file: FileResult) -> None:
        """Compare a file with its match in the baseline: its own findings, then each concept's."""
        coverage = _FileCoverage(file)
        matcher = FindingMatcher(file, old_file)
        for finding in self._add_states(matcher, file.findings, old_file.findings):
            self._add_gone(Gone(file.path, None, finding), coverage.covers(finding, concept_status=None))
        matches = match_concepts(file.concepts, old_file.concepts)
        for index, concept in enumerate(file.concepts):
            old_findings = old_file.concepts[matches[index]].findings if index in matches else ()
            for finding in self._add_states(matcher, concept.findings, old_findings):
                self._add_gone(Gone(file.path, concept, finding), coverage.covers(finding, concept.status))
        for old_concept in unmatched(old_file.concepts, matches):
            for finding in old_concept.findings:
                self._add_gone(Gone(file.path, old_concept, finding), coverage.covers(finding, "skipped"))

    def _add_states(
        self, matcher: FindingMatcher, findings: Sequence[Finding], old_findings: Sequence[Finding]
    ) -> list[Finding]:
        """Record each of `findings` as new or remaining, and return the old findings that have gone."""
        matches = matcher.match(findings, old_findings)
        for index in range(len(findings)):
            self.states.append("remaining" if index in matches else "new")
        return matcher.gone(findings, old_findings, matches)

    def _add_gone(self, gone: Gone, was_checked_again: bool) -> None:
        if was_checked_again:
            self.fixed.append(gone)
        else:
            self.unchecked.append(gone)


class _FileCoverage:
    """What was really checked in one file. A finding that has gone counts as fixed only if this covers it."""

    def __init__(self, file: FileResult) -> None:
        self._file = file
        self._is_damaged = any(each.check == "read" and each.severity == "error" for each in file.findings)
        self._is_partly_validated = any(map(leaves_rest_unchecked, file.findings))
        self._shared_global_ids = shared_global_ids(file)
        self._not_evaluated = _where_rules_not_evaluated(file)

    def covers(self, finding: Finding, concept_status: str | None) -> bool:
        """Whether a finding of the baseline would have been found again, were its fault still there.

        `concept_status` is the status that its concept has now, or None if it is not a concept's finding.
        """
        if finding.code == DUPLICATE_GLOBAL_ID:  # which check reports it depends on which are run
            return bool(self._file.checks) and not self._is_damaged and finding.global_id not in self._shared_global_ids
        if finding.check == "read":
            return bool(self._file.checks)
        if finding.check == "xsd":
            return self._file.xsd.status in ("valid", "invalid") and not self._is_partly_validated
        # What is lost from a damaged file takes its findings with it.
        if self._is_damaged:
            return False
        if concept_status is not None:
            return concept_status in _EVALUATED
        if finding.check == "agreements":
            return self._covers_agreement(finding)
        return finding.check in self._file.checks and (finding.code, own_global_id(finding)) not in self._not_evaluated

    def _covers_agreement(self, finding: Finding) -> bool:
        """Whether the rule of a finding was checked in full. The warning that one was not starts with its code."""
        code = finding.message.partition(" ")[0] if finding.code == "not-checked" else finding.code
        return code in self._file.agreements


def _where_rules_not_evaluated(file: FileResult) -> set[tuple[str, str | None]]:
    """The name of each WHERE rule that could not be evaluated in `file`, with the GlobalId of its instance."""
    rules = set()
    for finding in file.findings:
        if finding.check == "where" and (finding.key or key_from_message(finding)) == NOT_EVALUABLE_KEY:
            rules.add((finding.code, own_global_id(finding)))
    return rules
