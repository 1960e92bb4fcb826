import pickle
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner

from mvd._io.resources import VIEWS
from mvd.api import Checker, check, make_checker, validate
from mvd.authoring.cases import run_cases
from mvd.cli import main
from mvd.conformance.official import OFFICIAL_VIEWS
from mvd.requirements.builtin import built_in_summaries, find_built_in
from mvd.requirements.builtin.usage import COMPONENTS
from mvd.schema import release_names
from mvd.view import read_view
from tools.write_view_cases import models

HOUSE = Path(__file__).parents[2] / "examples" / "house.ifcxml"


@pytest.mark.parametrize("name", [name for name in built_in_summaries() if name not in OFFICIAL_VIEWS])
def test_every_concept_is_seen_to_pass_and_to_fail(name):
    report = run_cases(find_built_in(name))
    assert [each for each in report.outcomes if each.fault] == []
    assert (report.uncovered, report.never_failing) == ((), ())
    assert report.concepts == sum(len(root.concepts) for root in find_built_in(name).iter_roots())


def test_the_models_of_the_cases_are_what_their_tool_writes():
    for name, text in models().items():
        assert (VIEWS / "cases" / name).read_text(encoding="utf-8") == text


def test_views_lists_them():
    lines = CliRunner().invoke(main, ["views"]).output.splitlines()
    names = [line.split()[0] for line in lines]
    assert names == ["design-transfer-view", "element-components", "general-usage", "handover", "reference-view"]
    assert find_built_in("../handover") is None


def test_the_house_is_sound_and_has_the_two_warnings_that_it_announces():
    assert list(validate(HOUSE).iter_findings()) == []
    report = check("handover", HOUSE)
    assert (report.exit_status, report.diagnostics, report.files[0].xsd.status) == (0, (), "valid")
    assert [(each.concept, each.name) for each in report.iter_findings()] == [
        ("Door manufacturer", "Store door"),
        ("Bolt size", "Lamp bolt"),
    ]
    assert not list(check("handover", HOUSE, exchange="Coordination").iter_findings())


def test_element_components_has_the_entities_of_each_release():
    derive = pickle.loads(pickle.dumps(find_built_in("element-components"))).derive
    entities = {name: {root.applicable_root_entity for root in derive(name).iter_roots()} for name in release_names()}
    assert entities["IFC4X3_ADD2"] == entities["IFC4X3_RC1"] == set(COMPONENTS)
    assert entities["IFC2X3_TC1"] == entities["IFC4_ADD2_TC1"] == {"IfcMechanicalFastener", "IfcDiscreteAccessoryType"}


def test_general_usage_is_built_for_a_release():
    result = CliRunner().invoke(main, ["build", "general-usage", "--release", "IFC2X3", "-o", "-"])
    view = read_view(result.stdout_bytes)
    entities = {root.applicable_root_entity for root in view.iter_roots()}
    assert (view.mvdxml_version, view.model_views[0].applicable_schema) == ("1.1", "IFC2X3")
    assert entities & {"IfcWall", "IfcChimney"} == {"IfcWall"}


def always_in_full(name):
    view = find_built_in(name)
    return replace(view, derive=lambda release: view.derive(release))


@pytest.mark.parametrize("release", ["IFC2X3", "IFC4X3_ADD2"])
def test_leaving_out_the_roots_that_a_model_lacks_changes_no_report(release):
    def model(entity):
        record = f"#1={entity}('{'0' * 22}',$,$,$,$,$,$,$,$);"
        return f"ISO-10303-21;HEADER;FILE_SCHEMA(('{release}'));ENDSEC;DATA;{record}ENDSEC;END-ISO-10303-21;".encode()

    whole = always_in_full("general-usage")
    in_part, in_full = make_checker("general-usage"), Checker(whole)
    for entity in ("IFCSLAB", "IFCSLAB", "IFCCOVERING", "IFCSLAB"):
        report = in_part.check(model(entity))
        assert report == in_full.check(model(entity))
        reasons = {each.reason for each in report.files[0].concepts}
        assert ("the model has no IfcCovering" in reasons) == (entity == "IFCSLAB")
        assert any(each.failed for each in report.files[0].concepts)


@pytest.mark.parametrize("also", [(), "scope"])
@pytest.mark.parametrize("name", ["general-usage", "element-components"])
def test_a_derived_view_gives_the_same_report_by_name_as_when_loaded(name, also):
    house = Path(__file__).parents[2] / "examples" / "house.ifcxml"
    whole = always_in_full(name)
    assert check(name, house, also=also, xsd="off") == check(whole, house, also=also, xsd="off")
