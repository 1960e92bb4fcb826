import pytest

from mvd.model.protocol import Typed, Unreadable
from mvd.validation.express.attributes import check_schema
from tests.validation.own_model import OwnModel, flagged


def faults(entity, release="IFC4", **values):
    model = OwnModel(release)
    model.add(entity, **values)
    findings = list(check_schema(model))
    assert all(each.expected and each.found and len(each.message) <= 240 for each in findings)
    return [(each.code, each.message) for each in findings]


@pytest.mark.parametrize(
    ("entity", "values"),
    [
        ("IfcWall", {"Name": "x" * 255, "PredefinedType": "SHEAR"}),
        ("IfcCartesianPoint", {"Coordinates": [0, 0.0, 0.0]}),
        ("IfcSIUnit", {"UnitType": "LENGTHUNIT", "Name": "METRE"}),  # Dimensions is mandatory, but derived.
        ("IfcPropertySingleValue", {"Name": "a", "NominalValue": Typed("IfcLogical", "UNKNOWN")}),
        ("IfcPropertySingleValue", {"Name": "a", "NominalValue": Typed("IfcComplexNumber", [1.0, 2.0])}),
        ("IfcPropertySingleValue", {"Name": "a", "NominalValue": Typed("IfcBoolean", False)}),
        ("IfcWall", {"GlobalId": "3$$$$$$$$$$$$$$$$$$$$_"}),
    ],
)
def test_sound_values_pass(entity, values):
    assert faults(entity, **values) == []


@pytest.mark.parametrize(
    ("entity", "values", "code", "words"),
    [
        ("IfcWall", {"GlobalId": None}, "missing-attribute", "GlobalId is missing"),
        ("IfcWallType", {}, "missing-attribute", "PredefinedType is missing"),
        ("IfcElement", {}, "abstract-instance", "IfcElement is abstract"),
        ("IfcWall", {"Name": 3}, "wrong-type", "Name must be text (IfcLabel); found 3"),
        ("IfcWall", {"Name": Typed("IfcLabel", "a")}, "wrong-type", "found IfcLabel('a')"),
        ("IfcWall", {"Name": ["a"]}, "wrong-type", "found ('a')"),
        ("IfcWall", {"Name": "x" * 256}, "wrong-length", "at most 255 characters"),
        ("IfcWall", {"OwnerHistory": "me"}, "wrong-type", "must be an IfcOwnerHistory"),
        ("IfcWall", {"PredefinedType": "SHEER"}, "invalid-enumeration", "did you mean SHEAR?"),
        ("IfcWall", {"PredefinedType": Unreadable("bolt")}, "invalid-enumeration", "must be one of MOVABLE"),
        ("IfcWall", {"GlobalId": "short"}, "invalid-global-id", "which has 5"),
        ("IfcWall", {"GlobalId": "4" + "0" * 21}, "invalid-global-id", "starting with 0, 1, 2 or 3"),
        ("IfcWall", {"GlobalId": "0" * 21 + "-"}, "invalid-global-id", "22 characters"),
        ("IfcWall", {"GlobalId": "0" * 22 + "\n"}, "invalid-global-id", "which has 23"),
        ("IfcDirection", {"DirectionRatios": [1.0]}, "aggregate-size", "2 to 3 members; found 1"),
        ("IfcDirection", {"DirectionRatios": [1.0] * 4}, "aggregate-size", "found 4"),
        ("IfcDirection", {"DirectionRatios": 1.0}, "wrong-type", "must be a list"),
        ("IfcDirection", {"DirectionRatios": [1.0, True]}, "wrong-type", "DirectionRatios[2] must be a number"),
        ("IfcDirection", {"DirectionRatios": [1.0, None]}, "wrong-type", "found nothing"),
        ("IfcDirection", {"DirectionRatios": [1.0, float("nan")]}, "wrong-type", "found nan"),
        ("IfcDirection", {"DirectionRatios": [1.0, Unreadable("0,2")]}, "wrong-type", "'0,2'; write a decimal point"),
        ("IfcCartesianPointList3D", {"CoordList": [[0.0] * 3, [0.0]]}, "aggregate-size", "CoordList[2] must have exa"),
        ("IfcSite", {"RefLatitude": [1, 2]}, "aggregate-size", "3 to 4 members"),
        ("IfcSite", {"RefLatitude": [1, 2, 3.5]}, "wrong-type", "RefLatitude[3] must be a whole number"),
        (
            "IfcPropertySingleValue",
            {"Name": "a", "NominalValue": Typed("IfcLogical", 1)},
            "wrong-type",
            "TRUE, FALSE or UNKNOWN",
        ),
        ("IfcPropertySingleValue", {"Name": "a", "NominalValue": "bare"}, "invalid-select", "an IfcValue"),
    ],
)
def test_each_fault_has_its_code(entity, values, code, words):
    ((found, message),) = faults(entity, **values)
    assert found == code
    assert words in message


@pytest.mark.parametrize(
    ("value", "code"),
    [
        (Typed("IfcWallTypeEnum", "SHEAR"), "invalid-select"),
        (Typed("IfcSimpleValue", Typed("IfcLabel", "a")), "invalid-select"),
        (Typed("IfcNothing", 1), "invalid-select"),
        (Typed("IfcInteger", "1"), "wrong-type"),
        (Typed("IfcBoolean", "UNKNOWN"), "wrong-type"),
        (Typed("IfcComplexNumber", [1.0]), "aggregate-size"),
    ],
)
def test_a_select_checks_its_member(value, code):
    assert [each[0] for each in faults("IfcPropertySingleValue", Name="a", NominalValue=value)] == [code]


@pytest.mark.parametrize(
    ("value", "codes"),
    [
        (Typed("IfcImpactProtectionDeviceTypeEnum", "FENDER"), []),
        (Typed("IfcVibrationDamperTypeEnum", "VISCOUS"), []),
        (Typed("IfcVibrationDamperTypeEnum", "FENDER"), ["invalid-enumeration"]),
        ("FENDER", ["invalid-select"]),
    ],
)
def test_a_select_of_enumerations(value, codes):
    assert [each[0] for each in faults("IfcImpactProtectionDevice", "IFC4X3_RC1", PredefinedType=value)] == codes


def test_references_must_be_of_the_declared_entity_or_select():
    model = OwnModel()
    point, direction = model.point(0.0, 0.0), model.direction(1.0, 0.0)
    sound = model.add("IfcAxis2Placement2D", Location=point)
    wrong = model.add("IfcAxis2Placement2D", Location=direction)
    model.add("IfcPlanarBox", SizeInX=1.0, SizeInY=1.0, Placement=sound)
    box = model.add("IfcPlanarBox", SizeInX=1.0, SizeInY=1.0, Placement=point)
    assert flagged(check_schema(model)) == [("wrong-type", wrong.id), ("invalid-select", box.id)]


def test_sets_and_unique_lists_repeat_no_member():
    model = OwnModel()
    a, b, c = (model.point(0.0, 0.0) for _ in range(3))
    model.add("IfcPolyline", Points=[a, b, a])
    model.add("IfcPolyLoop", Polygon=[a, b, c])
    loop = model.add("IfcPolyLoop", Polygon=[a, b, a])
    group = model.add("IfcGeometricSet", Elements=[a, a])
    assert flagged(check_schema(model)) == [("duplicate-member", loop.id), ("duplicate-member", group.id)]


def test_every_later_use_of_a_global_id_is_flagged():
    model = OwnModel()
    first, second, third = (model.add(name, GlobalId="1" * 22) for name in ("IfcWall", "IfcSlab", "IfcWall"))
    findings = list(check_schema(model))
    assert flagged(findings) == [("duplicate-global-id", second.id), ("duplicate-global-id", third.id)]
    assert f"IfcWall {first.id}" in findings[0].message


def test_an_inverse_with_too_many_members():
    model = OwnModel()
    once, twice, site = model.add("IfcWall"), model.add("IfcWall"), model.add("IfcSite")
    for elements in ([once, twice], [twice]):
        model.add("IfcRelContainedInSpatialStructure", RelatedElements=elements, RelatingStructure=site)
    (finding,) = check_schema(model)
    assert (finding.code, finding.id) == ("inverse-cardinality", twice.id)
    assert finding.message == "It may have at most 1 spatial container; found 2: IfcSite #3, IfcSite #3"


def test_an_inverse_that_needs_exactly_one_member():
    model = OwnModel()
    wall, used, unused = model.add("IfcWall"), model.add("IfcOpeningElement"), model.add("IfcOpeningElement")
    model.add("IfcRelVoidsElement", RelatingBuildingElement=wall, RelatedOpeningElement=used)
    (finding,) = check_schema(model)
    assert (finding.code, finding.id) == ("inverse-cardinality", unused.id)
    assert (finding.expected, finding.found) == ("exactly 1 element that it cuts", "none")


def test_the_release_decides():
    assert faults("IfcWall", "IFC4") == []
    message = "OwnerHistory is missing: in IFC2X3, every IfcWall needs it"
    assert faults("IfcWall", "IFC2X3") == [("missing-attribute", message)]
