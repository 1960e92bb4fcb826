"""`mvd subset`."""

import re

import pytest
from click.testing import CliRunner
from lxml import etree

import mvd
from mvd.cli import main
from mvd.validation.xsd.part28_common import common_xsd
from tests.conformance.models import MATERIAL, NAME, WALL_AND_SUPERTYPES, view
from tools.express import read_express

IFC4 = mvd.load_release("IFC4")


def test_express_keeps_what_the_view_names_and_strips_other_optional_attributes():
    subset = mvd.subset(view(NAME))
    rows = read_express(subset.text)
    assert set(subset.entities) == WALL_AND_SUPERTYPES
    assert rows.keys() == WALL_AND_SUPERTYPES | {"IfcGloballyUniqueId", "IfcLabel", "IfcStrippedOptional"}
    assert rows["IfcRoot"].split("\t") == [
        "abstract",
        "-",
        "GlobalId IfcGloballyUniqueId",
        "OwnerHistory? IfcStrippedOptional",
        "Name? IfcLabel",
        "Description? IfcStrippedOptional",
        "UR1 =GlobalId",
    ]


def test_a_select_gets_entities_from_outside_the_scope_only_if_it_would_be_empty():
    assert mvd.subset(view(MATERIAL)).added == (
        "IfcMaterial",
        "IfcMaterialDefinition",
        "IfcMaterialList",
        "IfcMaterialUsageDefinition",
    )
    subset = mvd.subset(view(MATERIAL, "Material[Type]='IfcMaterial'"))
    assert subset.added == ()
    assert read_express(subset.text)["IfcMaterialSelect"] == "select\tIfcMaterialDefinition"


def test_express_declares_every_name_that_it_uses_as_the_release_does():
    text = mvd.subset("reference-view").text
    rows = read_express(text)
    assert set(re.findall(r"\bIfc\w+", text)) == rows.keys()
    for name in ("IfcSIUnit", "IfcGeometricRepresentationSubContext", "IfcCartesianPointList3D", "IfcLineIndex"):
        assert sorted(rows[name].split("\t")) == sorted(IFC4.rows[name].split("\t"))


@pytest.mark.parametrize(
    ("content", "is_valid"),
    [
        ('<IfcWall GlobalId="0000000000000000000001" Name="North"/>', True),
        ('<IfcWall Description="not in the view"/>', False),
        ("<IfcWallStandardCase/>", False),
        ("<IfcSlab/>", False),
    ],
)
def test_the_xsd_accepts_only_what_the_view_uses(content, is_valid):
    schema = etree.XMLSchema(etree.fromstring(mvd.subset(view(NAME), format="xsd").text.encode()))
    assert schema.validate(etree.fromstring(f'<ifcXML xmlns="{IFC4.namespace}">{content}</ifcXML>')) == is_valid


def test_the_xsd_of_an_ifc2x3_view_compiles_beside_the_common_one(tmp_path):
    (tmp_path / "ex.xsd").write_text(common_xsd())
    root = etree.fromstring(mvd.subset(view(MATERIAL, schema="IFC2X3"), format="xsd").text.encode())
    root.find("{*}import").set("schemaLocation", (tmp_path / "ex.xsd").as_uri())
    etree.XMLSchema(root)
    names = {element.get("name") for element in root.iterfind("{*}element")}
    assert {"uos", "IfcWall", "IfcOwnerHistory"} <= names
    assert "IfcSlab" not in names


@pytest.mark.parametrize(
    ("arguments", "status", "says"),
    [
        ("reference-view -o rv.exp", 0, "wrote rv.exp (IFC4_ADD2_TC1 EXPRESS"),
        ("reference-view --format xsd", 0, "<xs:schema"),
        ("reference-view -o rv.txt", 2, "does not end in .exp or .xsd"),
        ("reference-view --release IFC2X3", 2, "is for IFC4, and has no subset of IFC2X3_TC1"),
        ("handover", 2, "choose the release of the subset with --release"),
        ("handover --release IFC2X3", 0, "SCHEMA IFC2X3;"),
    ],
)
def test_the_command(tmp_path, monkeypatch, arguments, status, says):
    monkeypatch.chdir(tmp_path)
    result = CliRunner().invoke(main, ["subset", *arguments.split()])
    assert result.exit_code == status
    assert says in result.output
