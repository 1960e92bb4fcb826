"""What a Requirement's level makes of a verdict: a pass, a warning or an error (specification, 3.3.5)."""

from __future__ import annotations

from mvd.results import ERROR_LEVELS, NEGATIVE_LEVELS, ConceptStatus, Severity


def passing_verdict(level: str | None) -> bool:
    """The verdict that an instance needs at this level: false for ``excluded`` and ``not-recommended``."""
    return level not in NEGATIVE_LEVELS


def severity_of(level: str | None) -> Severity:
    """The severity of a failure at this level."""
    return "error" if level in ERROR_LEVELS else "warning"


def status_of(level: str | None, *, passed: int, failed: int) -> ConceptStatus:
    """The status of a concept at this level, from how many instances passed and failed."""
    if failed:
        return "fail" if severity_of(level) == "error" else "warning"
    return "pass" if passed else "not-applicable"
