import pytest
from click.testing import CliRunner

from mvd.cli import main
from tests.view.documents import document, uuid


def show(*arguments):
    result = CliRunner().invoke(main, ["show", *map(str, arguments)])
    return result.exit_code, [" ".join(line.split()) for line in result.output.splitlines()]


def test_an_entity():
    status, lines = show("mechanicalFASTENER")
    assert (status, lines[0]) == (0, "IfcMechanicalFastener: entity of IFC4_ADD2_TC1")
    assert {
        "NominalDiameter IfcPositiveLengthMeasure optional IfcMechanicalFastener",
        "GlobalId IfcGloballyUniqueId IfcRoot",
        "IsTypedBy SET [0:1] OF IfcRelDefinesByType FOR RelatedObjects IfcObject",
        "Pset_ElementComponentCommon",
        "Pset_MechanicalFastenerBolt (only BOLT)",
        "35a2e10e-20df-40f4-ab2f-dacf0a6744f4 Object Typing",
        "HasType, RelatingType, TypeName",
    } <= set(lines)
    assert not any("Port Nesting" in line or "Pset_WallCommon" in line for line in lines)


def test_details_and_a_views_own_templates(tmp_path):
    (tmp_path / "v.mvdxml").write_bytes(document())
    _, lines = show("IfcWall", "--details", "--templates", tmp_path / "v.mvdxml")
    assert {f"{uuid(1)} Named", "FireRating IfcLabel", "GUID is GlobalId"} <= set(lines)


def test_templates_suit_the_release():
    assert not any("Material Profile Set" in line for line in show("IfcBeam", "--release", "IFC2X3")[1])
    assert any("Material Profile Set" in line for line in show("IfcBeam", "--release", "IFC4X1")[1])


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("IfcLabel", "Based on: STRING(255)"),
        ("IfcFlowDirectionEnum", "Items: SOURCE, SINK, SOURCEANDSINK, NOTDEFINED"),
        ("IfcUnit", "Members: IfcDerivedUnit, IfcMonetaryUnit, IfcNamedUnit"),
        ("IfcElementComponent", "IfcElementComponent: abstract entity of IFC4_ADD2_TC1"),
        ("pset_wallcommon", "IsExternal IfcBoolean"),
    ],
)
def test_other_names(name, line):
    assert line in show(name)[1]


@pytest.mark.parametrize(
    ("arguments", "hint"),
    [
        (["IfcWal"], "did you mean IfcWall?"),
        (["Pset_WalCommon"], "did you mean Pset_WallCommon?"),
        (["IfcMooringDevice"], "try --release with IFC4X3"),
        (["IfcWall", "--release", "IFC9"], "IFC9"),
    ],
)
def test_unknown_names(arguments, hint):
    status, (line,) = show(*arguments)
    assert status == 2
    assert hint in line
