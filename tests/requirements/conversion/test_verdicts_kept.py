"""A conversion without a listed loss keeps every verdict, on random views and models. MVD_SEEDS=10:300 runs others."""

import os
import random

import pytest

import mvd
from mvd.authoring.build import build_mvdxml
from tests.engine import build
from tests.engine.randomized import RandomView, random_model
from tests.requirements.conversion.trips import IdsLikeConditions, OrdinaryModel, converted, failing, results
from tests.requirements.randomized import RELEASES, RandomConditions, RandomModel

SEEDS = range(*map(int, os.environ.get("MVD_SEEDS", "0:3").split(":")))


def random_case(seed, conditions=RandomConditions, model=RandomModel):
    rng = random.Random(seed)
    release = RELEASES[seed % len(RELEASES)]
    made = conditions(rng, release)
    return made, made.roots(), model(rng, release).text().encode()


@pytest.mark.parametrize("form", ["yaml", "xlsx"])
@pytest.mark.parametrize("seed", SEEDS)
def test_yaml_and_a_workbook_say_all_that_yaml_does(seed, form):
    conditions, roots, model = random_case(seed)
    view = mvd.build_view(conditions.view(roots))
    other, losses = converted(view, form)
    assert not losses
    assert results(other, model) == results(view, model)


@pytest.mark.parametrize("seed", SEEDS)
def test_from_mvdxml(seed):
    conditions, roots, model = random_case(seed)
    roots = [root for root in roots[:14] if "where" not in root and "where" not in root["concepts"][0]]
    view = mvd.load_view(build_mvdxml(mvd.build_view(conditions.view(roots))).data)
    other, losses = converted(view, "yaml")
    lost = {loss.line for loss in losses}
    kept = {each.name for root in view.iter_roots() for each in root.concepts if each.line not in lost}
    assert kept
    assert results(other, model) == {key: each for key, each in results(view, model).items() if key[1] in kept}


@pytest.mark.slow
def test_from_random_templates():
    compared = 0
    for seed in range(SEEDS.start * 20, SEEDS.stop * 20):
        view, model = build.view(*RandomView(seed).content), random_model(seed)
        other, losses = converted(view, "yaml")
        assert all(loss.text.startswith("left out") for loss in losses)
        if other:
            before, after = results(view, model), results(other, model)
            assert after == {key: before[key] for key in after}, seed
            compared += len(after)
    assert compared


@pytest.mark.parametrize("seed", SEEDS)
def test_to_ids_and_from_it(seed):
    conditions, roots, model = random_case(seed, IdsLikeConditions, OrdinaryModel)
    compared = 0
    for root in roots:
        view = mvd.build_view(conditions.view([root]))
        ids, losses = converted(view, "ids")
        if ids is None:
            assert losses
            continue
        before, after = failing(view, model), failing(ids, model)
        if not losses and before is not None:
            compared += 1
            assert after == before, root
        for form in ("ids", "yaml"):
            other, losses = converted(ids, form)
            assert not (losses and form == "ids")
            assert losses or failing(other, model) == after, (form, root)
    assert compared


@pytest.mark.parametrize(
    ("parameters", "entity", "values"),
    [
        ("OverallHeight=5812345", "IfcDoor", {"OverallHeight": 5812350.0}),
        ("IsVentilated[Exists]=TRUE", "IfcMaterialLayer", {"IsVentilated": "UNKNOWN"}),
    ],
)
def test_a_rule_stays_raw_where_a_facet_is_stricter(parameters, entity, values):
    template = build.template(1, entity, *map(build.named, values))
    view, model = build.simple(parameters, on=entity, using=template), build.one(entity, **values)
    other, losses = converted(view, "yaml")
    assert not losses
    assert build.holds(view, model) and build.holds(other, model)
