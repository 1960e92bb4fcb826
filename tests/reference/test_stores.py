"""On real files, the compiled scanner and its twin read the same, and a column holds what its instances do."""

import random

import pytest

from tests.model.stores import assert_agreements_agree, assert_all_ways_agree, assert_validation_agrees
from tools.fuzz_scanner import mutated

LARGEST = 300_000


def models_in(folder):
    paths = [path for path in sorted(folder.rglob("*")) if path.suffix in (".ifc", ".ifcxml")]
    return [path.read_bytes() for path in paths if path.stat().st_size < LARGEST]


@pytest.mark.parametrize("folder", ["corpus", "cases"])
def test_all_ways_of_reading_agree(reference, folder):
    models = models_in(reference / folder)
    assert sum(map(assert_all_ways_agree, models)) > 0.8 * len(models) > 10


def test_they_agree_on_mutations_too(reference):
    small = [data for data in models_in(reference / "corpus") if len(data) < 30_000]
    are_read = [assert_all_ways_agree(mutated(small[seed % len(small)], random.Random(seed))) for seed in range(60)]
    assert 15 < sum(are_read) < 60


def test_validating_by_column_loses_no_finding(reference):
    assert len(set().union(*map(assert_validation_agrees, models_in(reference / "corpus")))) > 10


def test_the_agreements_lose_none_either(reference):
    assert len(set().union(*map(assert_agreements_agree, models_in(reference / "corpus")))) > 5
