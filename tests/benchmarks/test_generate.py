import json

import pytest

import mvd
from benchmarks.generate import generate
from benchmarks.workload import SHAPES, Workload
from mvd.model import open_model
from tests.graphs import assert_same_graph


@pytest.mark.parametrize("shape", SHAPES)
def test_both_models_are_sound_and_fail_as_constructed(shape, tmp_path):
    elements = {"wide-set": 8, "classified": 120}.get(shape, 24)
    generate(tmp_path, Workload(elements, concepts=96, shape=shape, codes=("a", "b", "c")))
    expected = json.loads((tmp_path / "expected.json").read_bytes())
    assert any(expected.values())
    checker = mvd.Checker(mvd.load_view(tmp_path / "view.mvdxml"))
    for name, xsd in (("model.ifc", "skipped"), ("model.ifcxml", "valid")):
        [file] = checker.check(tmp_path / name).files
        assert (file.xsd.status, file.findings) == (xsd, ())
        assert {each.name: [finding.global_id for finding in each.findings] for each in file.concepts} == expected


def test_the_seed_decides_the_files_and_both_formats_hold_one_graph(tmp_path):
    for folder, seed in (("a", 1), ("b", 1), ("c", 2)):
        generate(tmp_path / folder, Workload(4, seed=seed))
    first, same, other = ((tmp_path / folder / "model.ifc").read_bytes() for folder in "abc")
    assert first == same != other
    assert_same_graph(open_model(first), open_model(tmp_path / "a/model.ifcxml"))
