"""A finding on an instance without a GlobalId names the element that uses it."""

from dataclasses import replace

import pytest

import mvd
from mvd.report import FORMATS
from tests.report.test_unexercised import content
from tests.validation.own_model import OwnModel
from tests.validation.xsd.documents import WALL, document

NORTH, SOUTH = "2O2Fr$t4X7Zf8NOew3FLOH", "3O2Fr$t4X7Zf8NOew3FLOH"
STEP = f"""ISO-10303-21;HEADER;FILE_SCHEMA(('IFC4'));ENDSEC;DATA;
#1=IFCWALL('{NORTH}',$,'North',$,$,#3,$,$,$);
#2=IFCWALL('{SOUTH}',$,'South',$,$,#6,$,$,$);
#3=IFCLOCALPLACEMENT($,#4);
#4=IFCAXIS2PLACEMENT3D(#5,$,$);
#5=IFCCARTESIANPOINT((0.,0.,0.,0.));
#6=IFCLOCALPLACEMENT(#3,#7);
#7=IFCAXIS2PLACEMENT3D(#8,$,$);
#8=IFCCARTESIANPOINT((1.,0.,0.));
#9=IFCMATERIAL('Brick',$,$);
#10=IFCRELASSOCIATESMATERIAL('0O2Fr$t4X7Zf8NOew3FLOH',$,$,$,(#2),#9);
ENDSEC;END-ISO-10303-21;"""


def validate(text):
    return mvd.validate(text.encode(), only="schema")


def owners(report):
    return [(each.entity, each.owner, each.global_id) for each in report.iter_findings() if each.owner]


def test_the_nearest_element_is_named_although_a_further_one_uses_it_too():
    (finding,) = validate(STEP).iter_findings()
    assert (finding.id, finding.entity, finding.line) == ("#5", "IfcCartesianPoint", 6)
    assert (finding.owner, finding.global_id) == ('IfcWall "North"', NORTH)


@pytest.mark.parametrize("lazily", [False, True])
def test_a_concept_on_a_material_names_the_element_and_not_the_relationship(lazily):
    root = {"entity": "IfcMaterial", "concepts": [{"name": "Sorted", "require": {"attribute": "Category"}}]}
    checker = mvd.Checker(mvd.build_view({"format": 1, "name": "V", "release": "IFC4", "roots": [root]}))
    (finding,) = checker.iter_findings(STEP.encode()) if lazily else checker.check(STEP.encode()).iter_findings()
    assert (finding.name, finding.owner, finding.global_id) == ("Brick", 'IfcWall "South"', SOUTH)


def test_faults_of_reading_and_of_the_xsd_in_an_instance_without_an_id():
    placement = '<ObjectPlacement xsi:type="IfcLocalPlacement"><RelativePlacement><IfcAxis2Placement3D>'
    end = "</IfcAxis2Placement3D></RelativePlacement></ObjectPlacement></IfcWall>"
    report = mvd.validate(document(WALL + ">", placement, '<Location Coordinates="0,5 0 0"/>', end), only="xsd,schema")
    assert [each.check for each in report.iter_findings()] == ["read", "xsd", "schema"]
    assert owners(report) == [("IfcCartesianPoint", 'IfcWall "North"', NORTH)] * 3


@pytest.mark.parametrize("is_attached", [True, False])
def test_a_property_leads_to_the_element_or_else_to_its_set(is_attached):
    model = OwnModel()
    properties = model.add("IfcPropertySet", Name="Ours", HasProperties=[model.add("IfcPropertySingleValue")])
    if is_attached:
        model.define(model.add("IfcDoor", Name="Front"), properties)
    [(_, owner, _)] = owners(mvd.validate(model, only="schema"))
    assert owner == ('IfcDoor "Front"' if is_attached else 'IfcPropertySet "Ours"')


def test_what_the_project_shares_with_its_elements_belongs_to_the_project():
    model = OwnModel()
    history = model.add("IfcOwnerHistory", ChangeAction="ADDED")
    model.add("IfcWall", OwnerHistory=history)
    project = model.add("IfcProject", OwnerHistory=history, Name="House")
    expected = ("IfcOwnerHistory", 'IfcProject "House"', project.get("GlobalId"))
    assert owners(mvd.validate(model, only="where")) == [expected]


def test_a_cycle_that_no_element_uses_has_no_owner():
    model = OwnModel()
    placement = model.add("IfcLocalPlacement")
    placement.values["PlacementRelTo"] = placement
    (finding,) = mvd.validate(model, only="schema").iter_findings()
    assert (finding.global_id, finding.owner) == (None, None)


@pytest.mark.parametrize("format", FORMATS)
def test_every_format_names_the_owner(format):
    text = content(validate(STEP), format)
    assert "North" in text and NORTH in text and "IfcCartesianPoint" in text


def test_a_baseline_does_not_hide_the_same_fault_in_another_element():
    known = validate(STEP)
    moved = validate(STEP.replace("(0.,0.,0.,0.)", "(0.,0.,0.)").replace("(1.,0.,0.)", "(0.,0.,0.,0.)"))
    assert [each.global_id for each in mvd.compare(moved, known).new] == [SOUTH]
    assert mvd.compare(validate(STEP.replace("#5", "#55")), known).ok


def test_a_baseline_from_before_owners_and_keys_still_matches():
    report = validate(STEP)
    old = replace(next(report.iter_findings()), global_id=None, owner=None, key=None)
    assert mvd.compare(report, replace(report, files=(replace(report.files[0], findings=(old,)),))).ok
