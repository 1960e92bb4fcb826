"""buildingSMART's test cases for IDS, and the tables of the standard."""

import re

import pytest

import mvd
from mvd.model.units import unit_type
from mvd.requirements.facets.ids_names import data_types
from mvd.schema import load_release
from mvd.schema.ifc2x3_occurrences import OCCURRENCE_ENTITIES

GROUPS = ["attribute", "classification", "entity", "ids", "material", "partof", "property", "restriction", "tolerance"]
EXITS = {"pass": {0}, "fail": {1}, "invalid": {1, 2}}


def exit_status(ids, model):
    try:
        return mvd.check(ids, model, xsd="off").exit_status
    except mvd.ViewError as error:
        assert error.line
        return 2


def table(reference, name):
    """The rows of a document's tables that start with a name of IFC."""
    text = (reference / "standards" / "ids" / name).read_text(encoding="utf-8")
    return [re.split(r"\s*\|\s*", line)[1:-1] for line in text.splitlines() if re.match(r"\| I[Ff][Cc]\w+ +\|", line)]


@pytest.mark.parametrize("group", GROUPS)
def test_each_case_has_its_verdict_on_step_and_on_ifcxml(reference, group, tmp_path):
    cases = sorted((reference / "suites" / "ids" / group).glob("*.ids"))
    wrong, converted = [], 0
    for case in cases:
        models = [case.with_suffix(".ifc")]
        try:
            mvd.convert(models[0], tmp_path / f"{case.stem}.ifcxml")
        except mvd.ModelError:
            pass
        else:
            models.append(tmp_path / f"{case.stem}.ifcxml")
            converted += 1
        verdict = case.name.partition("-")[0]
        wrong += [model.name for model in models if exit_status(case, model) not in EXITS[verdict]]
    assert wrong == []
    assert converted > len(cases) / 2


def test_the_ifc2x3_mapping_is_the_standards(reference):
    rows = table(reference, "ifc2x3-occurrence-type-mapping-table.md")
    assert sorted(rows) == sorted([name, entity, f"{name}Type"] for name, entity in OCCURRENCE_ENTITIES.items())


def test_every_data_type_of_the_standard_is_known(reference):
    names = {row[0] for row in table(reference, "DataTypes.md")}
    assert len(names) > 300
    assert names - set(data_types()) == set()


def test_every_measure_of_the_standard_is_converted_by_its_unit(reference):
    expected = {row[0]: row[-1].partition(".")[2] for row in table(reference, "units.md")}
    found = {name: unit_type(load_release("IFC4"), data_types()[name]) for name in expected}
    assert len(expected) > 80
    # The standard's table misspells this one item of IfcDerivedUnitEnum.
    assert found == expected | {"IFCSECTIONALAREAINTEGRALMEASURE": "SECTIONAREAINTEGRALUNIT"}


@pytest.mark.parametrize(
    ("ids", "model", "failures"),
    [
        ("IDS_ArcDox.ids", "ids/IDS_wooden-windows_IFC.ifc", 9),
        ("IDS_demo_BIM-basis-ILS.ids", "ids/IDS_wooden-windows_IFC.ifc", 12),
        ("IDS_wooden-windows.ids", "ids/IDS_wooden-windows_IFC.ifc", 22),
        ("IDS_ArcDox.ids", "models/pcert_architecture_ifc4rv.ifc", 8),
        ("IDS_demo_BIM-basis-ILS.ids", "models/pcert_architecture_ifc4rv.ifc", 16),
    ],
)
def test_real_files_fail_as_many_elements_as_in_ifctester(reference, ids, model, failures):
    """The numbers are those of ifctester 0.9.0, summed over all requirements."""
    [file] = mvd.check(reference / "corpus" / "ids" / ids, reference / "corpus" / model).files
    assert sum(concept.failed for concept in file.concepts if concept.name != "Occurrences") == failures
