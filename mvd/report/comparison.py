"""A report with how each finding relates to a baseline, as data. `mvd.report.baseline` works it out."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

from mvd.results import ConceptResult, Finding, Report

State = Literal["new", "remaining"]


class Gone(NamedTuple):
    """A finding of the baseline that the report does not have."""

    path: str
    """The file's path in the report, or in the baseline if the report lacks the file."""
    concept: ConceptResult | None
    finding: Finding


@dataclass(frozen=True, slots=True, kw_only=True)
class Comparison:
    """A report, with how each finding relates to a baseline. Every report format takes it in place of the report."""

    report: Report
    states: tuple[State, ...]
    """One for each of ``report.iter_findings()``."""
    fixed: tuple[Gone, ...]
    unchecked: tuple[Gone, ...]
    """Findings of the baseline whose file, concept or check did not run this time. They may still be there."""

    @property
    def new(self) -> tuple[Finding, ...]:
        """The findings that the baseline does not have."""
        return self._findings_in("new")

    @property
    def remaining(self) -> tuple[Finding, ...]:
        """The findings that the baseline has too."""
        return self._findings_in("remaining")

    @property
    def exit_status(self) -> int:
        """2 if something could not be checked, else 1 if an error is new, else 0."""
        if self.report.exit_status == 2:
            return 2
        return int(any(finding.severity == "error" for finding in self.new))

    @property
    def ok(self) -> bool:
        """Whether every model was checked and has no new errors."""
        return self.exit_status == 0

    def __bool__(self) -> bool:
        """The same as `ok`."""
        return self.ok

    def _findings_in(self, wanted: State) -> tuple[Finding, ...]:
        pairs = zip(self.report.iter_findings(), self.states, strict=True)
        return tuple(finding for finding, state in pairs if state == wanted)
