import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from mvd import Validator, compare
from mvd.api import validate
from mvd.model.protocol import Typed, Unreadable
from mvd.schema import load_release, release_names
from mvd.validation.express.where import NOT_EVALUABLE, check_where
from mvd.validation.express.where.rulebook import RuleBook
from tests.validation.own_model import OwnModel, flagged


def broken(entity, release="IFC4", **values):
    model = OwnModel(release)
    model.add(entity, **values)
    return {each.code: each.message for each in check_where(model)}


def faulty_model(release="IFC4"):
    model = OwnModel(release)
    model.add("IfcSlab", PredefinedType="USERDEFINED", ObjectType="Landing")
    model.add("IfcSlab", PredefinedType="USERDEFINED")
    origin, up = model.point(0.0, 0.0, 0.0), model.direction(0.0, 0.0, 1.0)
    model.add("IfcAxis2Placement3D", Location=origin, Axis=up, RefDirection=model.direction(1.0, 0.0, 0.0))
    model.add("IfcAxis2Placement3D", Location=origin, Axis=up, RefDirection=model.direction(0.0, 0.0, -2.0))
    return model


FAULTS = [("IfcSlab.CorrectPredefinedType", "#2"), ("IfcAxis2Placement3D.AxisToRefDirPosition", "#8")]


@pytest.mark.parametrize("release", release_names())
def test_every_release_has_rules(release):
    expected = [("IfcSlab.WR61", "#2"), ("IfcAxis2Placement3D.WR4", "#8")] if release == "IFC2X3_TC1" else FAULTS
    if release in ("IFC4_FINAL", "IFC4_ADD1", "IFC4_ADD2"):  # their own rules are not at hand
        expected = [("not-checked", None), *expected]
    assert flagged(check_where(faulty_model(release))) == expected


@pytest.mark.parametrize(
    ("entity", "values", "code", "message"),
    [
        (
            "IfcWall",
            {"PredefinedType": "USERDEFINED"},
            "IfcWall.CorrectPredefinedType",
            "ObjectType is missing: it must say what this is, since PredefinedType is USERDEFINED",
        ),
        (
            "IfcTaskType",
            {"Name": "a", "PredefinedType": "USERDEFINED"},
            "IfcTaskType.CorrectPredefinedType",
            "ProcessType is missing: it must say what this is, since PredefinedType is USERDEFINED",
        ),
        ("IfcWallType", {}, "IfcTypeObject.NameRequired", "Name is missing"),
        (
            "IfcCircleHollowProfileDef",
            {"Radius": 1.0, "WallThickness": 2.0},
            "IfcCircleHollowProfileDef.WR1",
            "WallThickness must be less than Radius; WallThickness is 2.0, Radius is 1.0",
        ),
        (
            "IfcCircleProfileDef",
            {"Radius": 0.0},
            "IfcPositiveLengthMeasure.WR1",
            "Radius must be greater than zero (IfcPositiveLengthMeasure); found 0.0",
        ),
        (
            "IfcPropertyListValue",
            {"ListValues": [Typed("IfcNormalisedRatioMeasure", value) for value in (0.5, 1.5, 2.5)]},
            "IfcNormalisedRatioMeasure.WR1",
            "ListValues must lie between 0.0 and 1.0 (IfcNormalisedRatioMeasure); found 1.5",
        ),
        (
            "IfcTriangulatedFaceSet",
            {"CoordIndex": [[1, 2, 3], [1, 0, 2]]},
            "IfcPositiveInteger.WR1",
            "CoordIndex must be greater than zero (IfcPositiveInteger); found 0",
        ),
    ],
)
def test_messages_say_what_is_wanted_and_found(entity, values, code, message):
    assert broken(entity, **values) == {code: message}


def test_a_type_rule_on_an_aggregate_type():
    assert "IfcCompoundPlaneAngleMeasure.ConsistentSign" in broken("IfcSite", RefLatitude=[51, -30, 0])
    assert "IfcCompoundPlaneAngleMeasure.ConsistentSign" not in broken("IfcSite", RefLatitude=[-51, -30, 0])


def test_correct_type_assigned_names_both_types():
    model = OwnModel()
    wall_type = model.add("IfcWallType", Name="a", PredefinedType="SHEAR")
    wall, slab = model.add("IfcWall"), model.add("IfcSlab")
    model.add("IfcRelDefinesByType", RelatedObjects=[wall, slab], RelatingType=wall_type)
    (finding,) = check_where(model)
    assert (finding.code, finding.id, finding.severity) == ("IfcSlab.CorrectTypeAssigned", slab.id, "error")
    assert finding.message == 'Its type must be an IfcSlabType; found IfcWallType "a"'


@pytest.mark.parametrize("enumeration", ["IfcImpactProtectionDeviceTypeEnum", "IfcVibrationDamperTypeEnum"])
def test_a_predefined_type_that_is_a_select(enumeration):
    device = ("IfcImpactProtectionDevice", "IFC4X3_RC1")
    assert broken(*device, PredefinedType=Typed(enumeration, "NOTDEFINED")) == {}
    assert broken(*device, PredefinedType=Typed(enumeration, "USERDEFINED"), ObjectType="Post") == {}
    assert list(broken(*device, PredefinedType=Typed(enumeration, "USERDEFINED"))) == [
        "IfcImpactProtectionDevice.CorrectPredefinedType"
    ]


def test_global_rules():
    model = OwnModel()
    model.add("IfcProject", Name="a")
    for _ in range(2):
        placement = model.add("IfcAxis2Placement3D", Location=model.point(0.0, 0.0, 0.0))
        model.add("IfcGeometricRepresentationContext", CoordinateSpaceDimension=3, WorldCoordinateSystem=placement)
    assert flagged(check_where(model)) == []
    model.add("IfcProject", Name="b")
    placement.values.update(Axis=model.direction(0.0, 0.0, 1.0), RefDirection=model.direction(0.0, 1.0, 0.0))
    contexts, projects = check_where(model)
    assert (contexts.code, projects.code) == ("IfcRepresentationContextSameWCS.WR1", "IfcSingleProjectInstance.WR1")
    assert projects.message == 'A model may have only one IfcProject; found 2: IfcProject "a", IfcProject "b"'


def test_unique_rules():
    model = OwnModel()
    for identifier, name, version in (("a", "A", "1"), ("b", "A", "2"), ("a", "C", "1"), ("d", "A", "2")):
        model.add("IfcApplication", ApplicationIdentifier=identifier, ApplicationFullName=name, Version=version)
    model.add("IfcApplication")
    model.add("IfcApplication")
    assert flagged(check_where(model)) == [("IfcApplication.UR1", "#3"), ("IfcApplication.UR2", "#4")]


def test_repeated_names_are_named():
    model = OwnModel()
    wall = model.add("IfcWall")
    for name in ("A", "B", "A"):
        model.define(wall, model.add("IfcPropertySet", Name=name, HasProperties=[]))
    (finding,) = check_where(model)
    assert finding.message == "Its property sets must have different names; found 'A' more than once"


def test_usedin_and_derived_attributes():
    model = OwnModel()
    layered, plain = model.add("IfcWallStandardCase"), model.add("IfcWallStandardCase")
    model.add(
        "IfcRelAssociatesMaterial", RelatedObjects=[layered], RelatingMaterial=model.add("IfcMaterialLayerSetUsage")
    )
    model.add("IfcSIUnit", UnitType="AREAUNIT", Name="SQUARE_METRE")
    unit = model.add("IfcSIUnit", UnitType="AREAUNIT", Name="METRE")
    assert flagged(check_where(model)) == [
        ("IfcWallStandardCase.HasMaterialLayerSetUsage", plain.id),
        ("IfcNamedUnit.WR1", unit.id),
    ]


def test_typeof_includes_selects():
    model = OwnModel()
    colours = [model.add("IfcColourRgb", Red=red, Green=0.0, Blue=0.0) for red in (0.0, 1.0)]
    model.add("IfcFillAreaStyle", FillStyles=colours[:1])
    style = model.add("IfcFillAreaStyle", FillStyles=colours)
    assert set(flagged(check_where(model))) == {
        ("IfcFillAreaStyle.MaxOneColour", style.id),
        ("IfcFillAreaStyle.ConsistentHatchStyleDef", style.id),
    }


@pytest.mark.parametrize(("bits", "broken_rule"), [("0FF00", False), ("4FF00", True), ("0FFF", True)])
def test_the_length_of_a_binary_is_in_bits(bits, broken_rule):
    found = broken("IfcBlobTexture", RasterFormat="PNG", RasterCode=bits)
    assert list(found) == ["IfcBlobTexture.RasterCodeByteStream"] * broken_rule


@pytest.mark.parametrize("position", [None, *range(6)])
def test_every_weight_of_a_rational_surface_is_looked_at(position):
    model = OwnModel()
    weights = [-1.0 if index == position else 1.0 for index in range(6)]
    model.add(
        "IfcRationalBSplineSurfaceWithKnots",
        UDegree=1,
        VDegree=2,
        ControlPointsList=[[model.point(u, v, 0.0) for v in (0.0, 1.0, 2.0)] for u in (0.0, 1.0)],
        UMultiplicities=[2, 2],
        VMultiplicities=[3, 3],
        UKnots=[0.0, 1.0],
        VKnots=[0.0, 1.0],
        WeightsData=[weights[:3], weights[3:]],
    )
    findings = list(check_where(model))
    expected = [] if position is None else ["IfcRationalBSplineSurfaceWithKnots.WeightValuesGreaterZero"]
    assert [each.code for each in findings] == expected
    assert not any(each.message.startswith(NOT_EVALUABLE) for each in findings)


@pytest.mark.parametrize("same", [True, False])
def test_the_segments_of_a_curve_on_a_surface(same):
    model = OwnModel("IFC4X3_ADD2")
    planes = [model.add("IfcPlane"), model.add("IfcPlane")]
    curves = [model.add("IfcPcurve", BasisSurface=planes[0 if same else index]) for index in (0, 1)]
    segments = [model.add("IfcCompositeCurveSegment", Transition="CONTINUOUS", ParentCurve=each) for each in curves]
    curve = model.add("IfcCompositeCurveOnSurface", Segments=segments)
    found = [each.code for each in check_where(model) if each.id == curve.id]
    assert found == ([] if same else ["IfcCompositeCurveOnSurface.SameSurface"])


@pytest.mark.parametrize("radius", ["wide", Unreadable("0,5")])
def test_a_rule_that_raises_is_not_evaluable(radius):
    model = OwnModel()
    model.add("IfcCircleHollowProfileDef", Radius=radius, WallThickness=1.0)
    model.add("IfcWallType")
    *raised, later = check_where(model)
    assert [each.code for each in raised] == ["IfcPositiveLengthMeasure.WR1", "IfcCircleHollowProfileDef.WR1"]
    assert all(each.message.startswith(NOT_EVALUABLE) and each.severity == "warning" for each in raised)
    assert later.code == "IfcTypeObject.NameRequired"


def test_a_rule_that_is_not_evaluable_leaves_the_verdict_open():
    model = OwnModel()
    model.add("IfcCircleProfileDef", Radius=Unreadable("'x'"))
    report = validate(model, only="where")
    assert (report.ok, report.exit_status) == (False, 2)
    assert [each.message for each in report.iter_findings()] == [
        "not evaluable: the rule depends on the unreadable text 'x', in Radius"
    ]


def test_a_rule_without_a_verdict_is_seen_by_those_who_only_iterate_and_through_a_baseline():
    model = OwnModel()
    model.add("IfcCircleProfileDef", Radius=Unreadable("'x'"))
    findings = Validator(only="where").iter_findings(model)
    assert [(each.code, each.severity) for each in findings] == [
        ("IfcPositiveLengthMeasure.WR1", "warning"),
        ("not-checked", "error"),
    ]
    report = validate(model, only="where")
    assert compare(report, report).exit_status == 2


def test_a_member_without_a_verdict_hides_no_member_that_breaks_the_rule():
    model = OwnModel()
    model.add("IfcIndexedPolygonalFace", CoordIndex=[Unreadable("x"), 1, -1])
    assert [each.severity for each in check_where(model)] == ["warning", "error"]


@pytest.mark.parametrize(
    ("release", "closed", "continuous"),
    [("IFC2X3", "WR1", "WR2"), ("IFC4", "IsClosed", "IsContinuous"), ("IFC4X3", "IsClosed", "IsContinuous")],
)
@pytest.mark.parametrize("copied", [None, 0, 1])
def test_an_edge_loop_must_meet_at_the_same_vertices_and_not_at_copies(release, closed, continuous, copied):
    model = OwnModel(release)
    points = [model.point(0.0, 0.0, 0.0), model.point(1.0, 0.0, 0.0)]
    starts = [model.add("IfcVertexPoint", VertexGeometry=point) for point in points]
    ends = list(starts)
    if copied is not None:
        ends[copied] = model.add("IfcVertexPoint", VertexGeometry=points[copied])
    edges = [model.add("IfcEdge", EdgeStart=starts[index], EdgeEnd=ends[1 - index]) for index in (0, 1)]
    model.add(
        "IfcEdgeLoop", EdgeList=[model.add("IfcOrientedEdge", EdgeElement=each, Orientation=True) for each in edges]
    )
    expected = {None: [], 0: [f"IfcEdgeLoop.{closed}"], 1: [f"IfcEdgeLoop.{continuous}"]}
    assert [each.code for each in check_where(model)] == expected[copied]


def test_cyclic_data_ends():
    model = OwnModel()
    result = model.add("IfcBooleanResult", Operator="UNION", SecondOperand=model.add("IfcBlock"))
    result.values["FirstOperand"] = result
    (finding,) = check_where(model)
    assert finding.code == "IfcBooleanResult.SameDim"
    assert finding.message.startswith(NOT_EVALUABLE)
    assert "cycle" in finding.message


@pytest.mark.parametrize("release", ["IFC2X3", "IFC4", "IFC4X3"])
def test_no_rule_raises_on_unset_attributes_and_each_has_a_message(release):
    model = OwnModel(release)
    for entity in model.release.entities():
        model.add(entity.name)
    model.instances = lambda entity=None: [] if entity else model.records  # Nothing refers to anything.
    findings = list(check_where(model))
    assert len(findings) > 100
    assert [each for each in findings if each.message.startswith(NOT_EVALUABLE)] == []
    assert all(each.expected and each.found for each in findings)


def test_threads_share_a_rule_book_from_its_first_use(monkeypatch):
    book = RuleBook(load_release("IFC4"))
    monkeypatch.setattr("mvd.validation.express.where.run.rule_book", lambda release: book)
    model, interval = faulty_model(), sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(8) as pool:
            results = list(pool.map(lambda _: flagged(check_where(model)), range(16)))
    finally:
        sys.setswitchinterval(interval)
    assert results == [FAULTS] * 16


def test_optimised_python_gives_the_same_and_ifcopenshell_is_untouched():
    script = """
import json, sys
import ifcopenshell, ifcopenshell.settings
from mvd.validation.express.where import check_where
from tests.validation.express.where.test_run import faulty_model, flagged

def state():
    settings = {name: value for name, value in vars(ifcopenshell.settings).items() if not name.startswith("_")}
    return settings, sorted(name for name in sys.modules if name.startswith("ifcopenshell"))

before = state()
findings = check_where(faulty_model())
first, during = next(findings), state()
print(json.dumps([__debug__, flagged([first, *findings]), before == during == state()]))
"""
    root = Path(__file__).parents[4]
    done = subprocess.run([sys.executable, "-O", "-c", script], cwd=root, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout) == [False, [list(each) for each in FAULTS], True]
