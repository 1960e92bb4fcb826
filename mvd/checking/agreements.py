"""Run the `agreements` check on a model: the concepts of its view, and the rules that are functions."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache

from mvd._base.keys import name_token
from mvd.engine.compilation.plan import ConceptCheck, Plan
from mvd.engine.compilation.requirement_levels import PlanOptions
from mvd.engine.results import ConceptResults
from mvd.model import Model
from mvd.requirements.yaml import read_yaml
from mvd.results import Finding
from mvd.schema import Release
from mvd.validation.agreements.breaches import NOT_CHECKED, CheckedModel, Undecided, finding_for
from mvd.validation.agreements.catalogue import AGREEMENTS, family_of
from mvd.validation.agreements.functions import FUNCTIONS, run_function
from mvd.validation.agreements.tables import VIEW
from mvd.view import View

_SAID_BY_OTHER_CHECKS = {
    ("PJS003", "GlobalId"): "GlobalId",
    ("OJT001", name_token("User-defined type")): "CorrectPredefinedType",
    ("GRF008", name_token("First coordinate")): "SameCoordinateType",
    ("GRF008", name_token("Second coordinate")): "SameCoordinateType",
    ("SPS002", "whole"): "WR41",
}
"""By the code and the first token of the key: the `_subject` of the same fault in `schema` or `where`."""


def check_agreements(
    model: Model, codes: Iterable[str], earlier: Iterable[Finding], tick: Callable[[], None], decided: list[str]
) -> Iterator[Finding]:
    """Yield the findings of the rules with these `codes`, without the faults that the `earlier` findings report.

    `tick` is called now and then, and may raise to stop the work. The code of each rule that is checked in full is
    added to `decided`.
    """
    reported = {(_place(each), _subject(each)) for each in earlier if each.severity == "error"}
    for finding in _all_findings(model, codes, tick, decided):
        first_token = (finding.key or "").partition(" ")[0]
        twin = _SAID_BY_OTHER_CHECKS.get((finding.code, first_token))
        if twin is None or (_place(finding), twin) not in reported:
            yield finding


def _subject(finding: Finding) -> str | None:
    """What an earlier finding is about: for `schema` an attribute, and for `where` a rule, without its entity."""
    return finding.key if finding.check == "schema" else finding.code.rpartition(".")[2]


def _place(finding: Finding) -> tuple[str | int | None, ...]:
    """What two findings share if they are on one instance."""
    return finding.id, finding.line, finding.entity, finding.global_id


def _all_findings(
    model: Model, codes: Iterable[str], tick: Callable[[], None], decided: list[str]
) -> Iterator[Finding]:
    checked = CheckedModel(model, tick)
    plan = _plan(model.release)
    concepts = ConceptResults(plan, model, tick)
    for code in codes:
        is_decided = True
        for finding in _rule_findings(code, checked, plan, concepts):
            is_decided &= finding.code != NOT_CHECKED
            yield finding
        if is_decided:
            decided.append(code)


def _rule_findings(code: str, checked: CheckedModel, plan: Plan, concepts: ConceptResults) -> Iterator[Finding]:
    """Yield the findings of one rule, from its function and from its concepts."""
    if code in FUNCTIONS:
        yield from run_function(code, checked)
    for check in plan.checks:
        if isinstance(check, ConceptCheck) and check.use.concept.code == code:
            yield from _concept_findings(code, check, concepts)


def _concept_findings(code: str, check: ConceptCheck, concepts: ConceptResults) -> Iterator[Finding]:
    """Yield the findings of one concept as those of the rule `code`, and one more if it was not checked in full."""
    severity = AGREEMENTS[code].severity
    for result in concepts.results_of(check):
        concept_token = name_token(result.name)
        for finding in result.findings:
            key = f"{concept_token} {finding.key or ''}".rstrip()
            yield replace(finding, check="agreements", code=code, severity=severity, concept=None, key=key)
        if result.status == "not-evaluable":
            yield finding_for(code, Undecided(None, result.reason or "it cannot be evaluated"))


@cache
def agreements_view() -> View:
    """The view that holds the agreements which are concept rules."""
    return read_yaml(VIEW.read_bytes(), VIEW.name)


@cache
def _plan(release: Release) -> Plan:
    """The view compiled for a release. Its exchanges are named after the releases."""
    return Plan(agreements_view(), release, PlanOptions(exchange=family_of(release)))
