"""The sound and the faulty model of each entity in examples/entities."""

from pathlib import Path

import pytest

import mvd
from mvd._base.errors import Cancelled
from mvd.model import open_model
from mvd.validation.checks import MODEL_CHECKS, CheckSettings, run_check

FOLDER = Path(__file__).parents[2] / "examples" / "entities"


def occurrence_faults(entity, set_fault):
    return {
        "unexplained": f"{entity}.CorrectPredefinedType",
        "mistyped": f"{entity}.CorrectTypeAssigned",
        "bad-set": set_fault,
    }


# The release of each pair, and the code that each faulty instance must get.
EXAMPLES = {
    "mechanical-fastener": ("IFC4_ADD2_TC1", occurrence_faults("IfcMechanicalFastener", "set-not-for-predefined-type")),
    "impact-protection-device": (
        "IFC4X3_RC1",
        occurrence_faults("IfcImpactProtectionDevice", "set-not-for-predefined-type"),
    ),
    "mooring-device": ("IFC4X3_TC1", occurrence_faults("IfcMooringDevice", "wrong-value-type")),
    "vibration-damper": ("IFC4X3_ADD2", occurrence_faults("IfcVibrationDamper", "value-not-in-enumeration")),
    "discrete-accessory-type": (
        "IFC4X3_ADD2",
        {
            "unexplained": "IfcDiscreteAccessoryType.CorrectPredefinedType",
            "bad-set": "set-not-for-predefined-type",
            "undecided": "missing-attribute",
        },
    ),
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_sound_model_has_no_findings(name):
    (file,) = mvd.validate(FOLDER / f"{name}-sound.ifcxml").files
    assert (file.release, file.xsd.status, file.status) == (EXAMPLES[name][0], "valid", "pass")
    assert {"schema", "where", "psets"} <= set(file.checks)
    assert file.findings == ()


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_fault_is_found_on_its_instance_and_not_by_the_xsd(name):
    path, (release, faults) = FOLDER / f"{name}-faulty.ifcxml", EXAMPLES[name]
    (file,) = mvd.validate(path).files
    assert (file.release, file.xsd.status, file.status) == (release, "valid", "fail")
    assert sorted((each.id, each.code) for each in file.findings) == sorted(faults.items())
    lines = path.read_text("utf-8").splitlines()
    for each in file.findings:
        assert f'<{each.entity} id="{each.id}" GlobalId="{each.global_id}"' in lines[each.line - 1]


@pytest.mark.parametrize("check", MODEL_CHECKS)
def test_a_check_that_finds_nothing_can_be_cancelled(check):
    def tick():
        raise Cancelled("stop")

    with pytest.raises(Cancelled):
        list(run_check(check, open_model(FOLDER / "mooring-device-sound.ifcxml"), CheckSettings(tick)))


@pytest.fixture(scope="module")
def components():
    return mvd.Checker(mvd.load_view("element-components"), xsd="off")


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_concept_passes_and_fails(components, name):
    (sound,) = components.check(FOLDER / f"{name}-sound.ifcxml").files
    (faulty,) = components.check(FOLDER / f"{name}-faulty.ifcxml").files
    if name == "discrete-accessory-type":
        expected = {"Property Sets for Types": ["bare"], "Type Predefined Type": ["unexplained"]}
    else:
        expected = {
            "Spatial Containment": ["loose"],
            "Object Typing": ["mistyped"],
            "Object Predefined Type": ["unexplained"],
        }
    assert list(sound.iter_findings()) == []
    assert expected.keys() <= {each.name for each in sound.concepts if each.status == "pass"}
    failed = {each.name: each.findings for each in faulty.concepts if each.findings}
    assert {concept: [each.id for each in failed[concept]] for concept in expected} == expected
    assert {each.code for concept in expected for each in failed[concept]} == {"not-met"}
