"""The engine against the naive reading of YAML conditions, on random models. MVD_SEEDS=100:3000 runs other seeds."""

import os
import random
from collections import defaultdict
from functools import cache
from typing import NamedTuple

import pytest

import mvd
from mvd.authoring.build import build_mvdxml
from mvd.model import open_model
from mvd.requirements.yaml.conditions import SUBJECTS
from mvd.view import read_view
from tests.requirements import naive
from tests.requirements.naive_model import NaiveModel
from tests.requirements.randomized import RELEASES, RandomConditions, RandomModel

USUAL_SEEDS = range(12)
SEEDS = range(*map(int, os.environ["MVD_SEEDS"].split(":"))) if "MVD_SEEDS" in os.environ else USUAL_SEEDS
BUILT_CONCEPTS = 6


class Case(NamedTuple):
    model: bytes
    conditions: RandomConditions
    roots: list
    expected: list
    """For each root, the outcomes that are allowed for each instance."""


@cache
def case_of(seed):
    rng = random.Random(seed)
    release = RELEASES[seed % len(RELEASES)]
    text = RandomModel(rng, release).text().encode()
    conditions = RandomConditions(rng, release)
    roots = conditions.roots()
    model = NaiveModel(open_model(text))
    expected = [naive.outcomes(model, conditions.units, root, *root["concepts"]) for root in roots]
    return Case(text, conditions, roots, expected)


def having(expected, outcome):
    """The instances that must have an outcome, and those that may."""
    must = {name for name, allowed in expected.items() if set(allowed) == {outcome}}
    may = {name for name, allowed in expected.items() if outcome in allowed}
    return must, may


def assert_same_failures(result, expected, root):
    must_fail, may_fail = having(expected, "fail")
    assert must_fail <= {finding.name for finding in result.findings} <= may_fail, root


def assert_agrees(result, expected, root):
    assert_same_failures(result, expected, root)
    must_pass, may_pass = having(expected, "pass")
    assert len(must_pass) <= result.passed <= len(may_pass), root
    must_be_unchecked, may_be_unchecked = having(expected, "unchecked")
    if result.status == "not-evaluable":
        assert may_be_unchecked, (root, result.reason)
    else:
        assert not must_be_unchecked, root
        assert result.applicable == len(may_pass | having(expected, "fail")[1]), root


@pytest.mark.parametrize("seed", SEEDS)
def test_the_engine_agrees(seed):
    case = case_of(seed)
    [file] = mvd.check(mvd.build_view(case.conditions.view(case.roots)), case.model).files
    assert {finding.code for finding in file.findings} <= {"unit-unusable", "doubtful-pass"}
    for root, result, expected in zip(case.roots, file.concepts, case.expected, strict=True):
        assert_agrees(result, expected, root)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_built_mvdxml_agrees_unless_a_note_names_a_difference(seed):
    case = case_of(seed)
    model = open_model(case.model)
    for root, expected in zip(case.roots[:BUILT_CONCEPTS], case.expected, strict=False):
        built = build_mvdxml(mvd.build_view(case.conditions.view([root])))
        differences = [note for note in built.notes if "the mvdXML differs" in note]
        if all("cannot be compared" in note for note in differences):
            [result] = mvd.check(read_view(built.data), model).files[0].concepts
            assertion = assert_same_failures if differences else assert_agrees
            assertion(result, expected, root)


def test_the_usual_seeds_reach_both_verdicts_of_every_kind_of_condition():
    reached = defaultdict(set)
    for case in map(case_of, USUAL_SEEDS):
        for root, expected in zip(case.roots, case.expected, strict=True):
            [concept] = root["concepts"]
            outcomes = {allowed[0] for allowed in expected.values()}
            for key in (*concept["require"], concept["level"], case.conditions.release):
                reached[key] |= outcomes
    kinds = SUBJECTS.keys() - {"rule"}
    keys = {"some", "every", "equals", "none-of", "pattern", "unit", "exists", "count", "unique"}
    for key in (*kinds, *keys, "excluded", "recommended", "not-recommended", *RELEASES):
        assert reached[key] >= {"pass", "fail"}, key
    for key in ("property", "quantity", "not", "excluded"):
        assert "unchecked" in reached[key], key
    assert "left out" in reached["mandatory"]
