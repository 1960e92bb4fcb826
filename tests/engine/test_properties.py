"""The engine against the naive evaluator, on random views and models. MVD_SEEDS=100:5000 runs other seeds."""

import os
import random
import re
from collections import Counter
from functools import cache
from typing import NamedTuple

import pytest

import mvd
from mvd.checking.checker import start_evaluation
from mvd.engine.compilation.clauses import Clauses
from mvd.engine.compilation.never_matching import NeverMatchingNames
from mvd.engine.rules.concept import CompiledTemplateRule, ForEvery, TemplateMatch, parts_on_instance
from mvd.engine.trace import explain_instance
from tests.engine import build, naive
from tests.engine.randomized import RandomView, random_model, shuffle_model, shuffled_view

SEEDS = range(*map(int, os.environ.get("MVD_SEEDS", "0:60").split(":")))


class Case(NamedTuple):
    checker: mvd.Checker
    model: build.Building
    expected: dict
    results: dict


@pytest.fixture(autouse=True)
def _evaluate_rules_that_never_match(monkeypatch):
    """Many random rules hold a name that can never match, or a literal of another kind. They get a verdict here."""
    monkeypatch.setattr("mvd.engine.compilation.plan.caveats_of", lambda *arguments: ())
    monkeypatch.setattr(NeverMatchingNames, "in_rule", lambda *arguments: ())


def check(view, model):
    checker = mvd.Checker(view, reading="literal")
    return checker, {each.name: each for each in checker.check(model).files[0].concepts}


@cache
def case(seed):
    view, model = build.view(*RandomView(seed).content), random_model(seed)
    checker, results = check(view, model)
    # A large recursive template is followed only a few times, which even these small models can outrun.
    too_deep = {name for name, each in results.items() if "deeper than the recursive" in (each.reason or "")}
    expected = {name: each for name, each in naive.verdicts(view, model).items() if name not in too_deep}
    return Case(checker, model, expected, {name: each for name, each in results.items() if name not in too_deep})


def outcome(result):
    return result.status, result.applicable, {finding.id for finding in result.findings}


@pytest.mark.parametrize("seed", SEEDS)
def test_the_engine_agrees_with_the_naive_evaluator(seed):
    _, _, expected, results = case(seed)
    assert all("has no rules" in each.reason for each in results.values() if each.status == "not-evaluable")
    for name, verdicts in expected.items():
        told = {key: verdict for key, verdict in verdicts.items() if verdict != naive.UNTOLD}
        false = {key for key, verdict in told.items() if not verdict}
        status = "fail" if false else "pass" if told else "not-applicable"
        assert outcome(results[name]) == (status if told == verdicts else "not-evaluable", len(told), false), name


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_explanations_agree_too(seed):
    """They take no masks, so here the general evaluator decides every rule."""
    checker, model, expected, _ = case(seed)
    run = start_evaluation(checker, model)
    explanations = [explain_instance(run, instance) for instance in model.records[1:]]
    for explanation in (mvd.explain(checker.view, model, "#1", reading="literal"), *explanations):
        statuses = {each.name: each.status for each in explanation.concepts if each.name in expected}
        names = {True: "pass", False: "fail", None: "not-applicable", naive.UNTOLD: "not-evaluable"}
        assert statuses == {name: names[verdicts.get(explanation.id)] for name, verdicts in expected.items()}


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_every_failure_is_explained_at_either_level(seed):
    checker, model, _, results = case(seed)
    for excluded in build.results(checker.view, model, reading="literal", default_requirement="excluded"):
        mandatory = results.get(excluded.name, excluded)
        assert (excluded.passed, excluded.failed) == (mandatory.failed, mandatory.passed)
        for finding in (*mandatory.findings, *excluded.findings):
            assert len(finding.message) <= 240
            assert finding.expected
            assert finding.key
            assert not re.search(r"None|\[[a-zA-Z]\w{3,}\]|object at|\{one\}|\b[a-z]+[0-9]+\b", finding.message)


@pytest.mark.parametrize("seed", SEEDS[1::2])
def test_the_order_of_rules_and_instances_does_not_matter(seed):
    checker, _, _, results = case(seed)
    chance, model = random.Random(seed), random_model(seed)
    shuffle_model(model, chance)
    _, shuffled = check(shuffled_view(checker.view, chance), model)
    assert [outcome(shuffled[name]) for name in results] == list(map(outcome, results.values()))


def test_the_cases_reach_every_evaluator_with_both_verdicts():
    counts, concepts = Counter(), 0
    for checker, model, expected, _ in map(case, SEEDS):
        concepts += len(expected)
        for each in start_evaluation(checker, model).plan.checks:
            for kind in {evaluator(part) for part in parts_on_instance(each.requirement.rule)}:
                counts.update((kind, verdict) for verdict in expected.get(each.use.concept.name, {}).values())
    assert concepts > 0.9 * 12 * len(SEEDS)
    for kind, least in {"columns": 5, "rows": 5, "match": 1, "for every": 0.1}.items():
        assert min(counts[kind, True], counts[kind, False]) > least * len(SEEDS), counts


def evaluator(part):
    if isinstance(part, CompiledTemplateRule):
        return "columns" if Clauses().of(part) else "rows"
    return {TemplateMatch: "match", ForEvery: "for every"}[type(part)]
