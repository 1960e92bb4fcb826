"""What a check of one model left unchecked, each in one line for the model's error."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from mvd._base.text import plural
from mvd.results import NOT_EVALUABLE_KEY, ConceptResult, Finding, leaves_rest_unchecked

_LOST_INSTANCE_CODES = ("unknown-entity", "syntax-error", "duplicate-id")
"""The faults of reading that keep an instance from being checked."""
_ASSUMPTION_CODES = ("encoding-assumed", "unit-missing", "doubtful-pass")
"""The warnings that a model was checked under a guess."""


def concepts_not_evaluated(results: Sequence[ConceptResult]) -> str:
    """One line about concepts that are not evaluable: the first one's name and reason, and how many others."""
    first = results[0]
    outcome = "could not be checked in full" if first.applicable else "could not be evaluated"
    return f"{_first_and_others(results)} {outcome}: {first.reason}"


def concepts_without_requirement(results: Sequence[ConceptResult]) -> str:
    """One line about concepts that were skipped because the view gives them no level in any exchange."""
    return f"no Requirement gives a level to {_first_and_others(results)}"


def rules_not_evaluated(findings: Sequence[Finding]) -> Iterator[str]:
    """Yield one line about the WHERE rules that gave no verdict, and one about such agreements, if there are any."""
    for check in ("where", "agreements"):
        undecided = [finding for finding in findings if finding.key == NOT_EVALUABLE_KEY and finding.check == check]
        if undecided:
            first = undecided[0]
            what = f"a WHERE rule could not be evaluated: {first.code}" if check == "where" else first.message
            times = f" ({len(undecided):,} times in all)" if len(undecided) > 1 else ""
            yield f"{what}{_on_line(first)}{times}"


def tolerated_gaps(findings: Sequence[Finding]) -> Iterator[str]:
    """Yield a line for each kind of finding which shows that a part was left out, and which only `strict` refuses."""
    lost = [each for each in findings if each.check == "read" and each.code in _LOST_INSTANCE_CODES]
    if lost:
        yield f"a part of the file could not be read{_on_line(lost[0])}"
    misplaced = [each for each in findings if leaves_rest_unchecked(each)]
    if misplaced:
        yield f"what follows a misplaced element{_on_line(misplaced[0])} was not validated against the XSD"
    assumed = [each for each in findings if each.code in _ASSUMPTION_CODES]
    if assumed:
        yield assumed[0].message
    left_out = [each for each in findings if each.code == "not-checked"]
    if left_out:
        yield left_out[0].message


def _first_and_others(results: Sequence[ConceptResult]) -> str:
    """``'Naming' and 2 other concepts``."""
    first, *others = results
    if others:
        return f"{first.name!r} and {plural(len(others), 'other concept')}"
    return repr(first.name)


def _on_line(finding: Finding) -> str:
    return f" on line {finding.line}" if finding.line else ""
