"""A finding names the storey and the type of its element."""

import re

import pytest

import mvd
from mvd.model.computed.whereabouts import storey_name, type_name
from tests.report.pictures.buildings import HOUSE, PROJECT, VIEW, as_ifcxml, step
from tests.validation.own_model import OwnModel


def without_wall_ids_on_one_line(content):
    """Some ifcXML has neither an id nor a line by which to find an element again."""
    wall = '<IfcWall GlobalId="{}" Name="{}"/>'
    walls = wall.format("0" * 22, "A") + wall.format("1" * 22, "B")
    root = re.search(r"<ifcXML[^>]*>", content.decode())[0]
    storey = f'<IfcBuildingStorey GlobalId="{"2" * 22}" Name="Upper"><ContainsElements>'
    held = f'<IfcRelContainedInSpatialStructure GlobalId="{"3" * 22}"><RelatedElements>{walls}</RelatedElements>'
    return f"{root}{storey}{held}</IfcRelContainedInSpatialStructure></ContainsElements></IfcBuildingStorey></ifcXML>"


@pytest.mark.parametrize("form", [bytes, as_ifcxml])
def test_findings_have_them_in_both_formats_and_keep_them_in_json(form):
    report = mvd.check(mvd.build_view(VIEW), form(step(HOUSE)), xsd="off")
    assert [(each.name, each.storey, each.type_name) for each in report.iter_findings()] == [
        ("South", "Ground", "Brick"),
        ("West", "Upper", "Brick"),
        ("East", "Upper", "Timber"),
        ("Post", "Ground", None),
    ]
    assert (report.files[0].project, report.files[0].project_name) == (PROJECT, "Boxes")
    assert mvd.read_report(mvd.render(report, "json")) == report


def test_an_element_without_an_id_or_a_line_of_its_own_has_its_storey():
    content = without_wall_ids_on_one_line(as_ifcxml(step(HOUSE))).encode()
    findings = mvd.check(mvd.build_view(VIEW), content, xsd="off").iter_findings()
    assert [(each.name, each.storey) for each in findings] == [("A", "Upper"), ("B", "Upper")]


def test_an_instance_without_a_global_id_has_those_of_its_owner():
    content = step(HOUSE).replace(b"((9.700000000,0.000000000,3.000000000))", b"((9.7,0.,3.,0.))")
    (finding,) = mvd.validate(content, only="schema").iter_findings()
    assert (finding.owner, finding.storey, finding.type_name) == ('IfcWall "East"', "Upper", "Timber")


@pytest.mark.parametrize("release", ["IFC2X3", "IFC4"])
def test_the_storey_is_found_through_spaces_wholes_and_hosts(release):
    model = OwnModel(release)
    lower, upper = model.add("IfcBuildingStorey", Name="Lower"), model.add("IfcBuildingStorey", LongName="Upper")
    entities = "Space", "FurnishingElement", "Stair", "StairFlight", "Railing", "Wall", "OpeningElement", "Door", "Beam"
    space, desk, stair, flight, railing, wall, opening, door, beam = (model.add(f"Ifc{each}") for each in entities)
    for whole, parts in ((upper, [space]), (stair, [flight, railing]), (beam, [beam])):
        model.add("IfcRelAggregates", RelatingObject=whole, RelatedObjects=parts)
    for place, elements in ((space, [desk]), (lower, [stair, wall]), (upper, [railing])):
        model.add("IfcRelContainedInSpatialStructure", RelatingStructure=place, RelatedElements=elements)
    model.add("IfcRelVoidsElement", RelatingBuildingElement=wall, RelatedOpeningElement=opening)
    model.add("IfcRelFillsElement", RelatingOpeningElement=opening, RelatedBuildingElement=door)
    assert {storey_name(each) for each in (lower, flight, opening, door)} == {"Lower"}
    assert {storey_name(each) for each in (space, desk, railing)} == {"Upper"}
    assert storey_name(beam) is None
    wall_type = model.add("IfcWallType", GlobalId="0" * 22)
    model.assign_type(wall, wall_type)
    assert [type_name(each) for each in (wall, wall_type, door)] == [f"IfcWallType {'0' * 22}"] * 2 + [None]
