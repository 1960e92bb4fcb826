"""Real models keep their graph and their verdicts through ifcXML, and each XSD error that is left is explained."""

import re
from collections import Counter
from functools import cache

import pytest

import mvd
from mvd.model import open_model
from mvd.model.writers import convert
from tests.graphs import assert_same_graph
from tests.model.writers.trips import invalid_instances, reread

# For each model, how many instances have more of an inverse than the one that the XSD of IFC4 has room for.
CROWDED = {
    "acca_sleepers_4x3add2": {},
    "annexE_wall-opening-window": {},
    "cci_bouda": {"HasOpenings": 2},
    "gg_footing": {},
    "loin_sample1": {},
    "minimal_window": {},
    "pcert_architecture_ifc4rv": {},
    "pcert_structural_ifc4rv": {},
    "unit_test": {},
    "unit_test_fire_rating": {},
    "xbim_samplehouse_ifc4": {"HasOpenings": 3, "StyledByItem": 15},
}
POINTERS = {
    "HasOpenings": r"IFCRELVOIDSELEMENT\s*\(.*#(\d+),\s*#\d+\)",
    "StyledByItem": r"IFCSTYLEDITEM\s*\(#(\d+)",
}


@cache
def checkers(views):
    names = ["general-usage", "handover", views / "unit_tests.mvdxml"]
    return [mvd.Checker(mvd.load_view(name), xsd="off") for name in names]


def verdicts(model, views):
    results = [checker.check(model).files[0] for checker in checkers(views)]
    return [
        (each.uuid, each.status, each.applicable, each.passed, sorted(one.global_id or "" for one in each.findings))
        for result in results
        for each in result.concepts
    ]


def test_every_step_model_from_ifc4_on_is_listed(reference):
    paths = (reference / "corpus/models").glob("*.ifc")
    assert {path.stem for path in paths if re.search(rb"FILE_SCHEMA\s*\(\('IFC4", path.read_bytes())} == set(CROWDED)


@pytest.mark.parametrize("name", CROWDED)
@pytest.mark.slow
def test_step_to_ifcxml_to_step(reference, tmp_path, name):
    path, views = reference / f"corpus/models/{name}.ifc", reference / "corpus/views"
    source = open_model(path)
    there = convert(source, tmp_path / "a.ifcxml")
    as_xml = open_model(tmp_path / "a.ifcxml")
    back = convert(as_xml, tmp_path / "a.ifc")
    as_step = open_model(tmp_path / "a.ifc")
    assert (there.ok, back.ok, as_xml.release, as_step.release) == (True, True, source.release, source.release)
    assert_same_graph(source, as_step, tolerance=0)
    assert as_step.header == source.header

    expected = verdicts(source, views)
    assert any(applicable for _, _, applicable, _, _ in expected)
    assert verdicts(as_xml, views) == verdicts(as_step, views) == expected

    crowded = set()
    for inverse, count in CROWDED[name].items():
        owners = Counter(re.findall(POINTERS[inverse], path.read_text()))
        found = {(inverse, number) for number, times in owners.items() if times > 1}
        assert len(found) == count
        crowded |= found
    assert {(each.message.split()[0], each.id[1:]) for each in there.findings} == crowded
    invalid = invalid_instances(as_xml, reference / "standards/xsd")
    assert {name for _, name in invalid} == {f"i{number}" for _, number in crowded}


def test_ifc2x3_ifcxml_becomes_its_step_twin(reference):
    found, conversion = reread(reference / "corpus/models/4walls1floorSite.ifcxml", "step")
    assert conversion.findings == ()
    assert_same_graph(open_model(reference / "corpus/models/4walls1floorSite.ifc"), found)
