import pytest

from mvd.model.protocol import Typed
from mvd.schema import load_release, release_names
from mvd.schema.standard_sets import sets_for, standard_sets
from mvd.validation.property_sets.sets import check_psets
from tests.validation.own_model import OwnModel, flagged


def label(text):
    return Typed("IfcLabel", text)


def on(entity, name, release="IFC4", **values):
    """The codes for an empty set on an object or a type object."""
    model = OwnModel(release)
    definition = model.add("IfcElementQuantity" if name.startswith("Qto_") else "IfcPropertySet", Name=name)
    owner = model.add(entity, **values)
    if "IfcTypeObject" in owner.entity.lineage:
        owner.values["HasPropertySets"] = [definition]
    else:
        model.define(owner, definition)
    return [each.code for each in check_psets(model)]


def with_member(name, kind, release="IFC4", **values):
    """The findings for one property in a set of no object."""
    model = OwnModel(release)
    member = model.add(kind, **values)
    if name.startswith("Qto_"):
        model.add("IfcElementQuantity", Name=name, Quantities=[member])
    else:
        model.add("IfcPropertySet", Name=name, HasProperties=[member])
    return [(each.code, each.message) for each in check_psets(model)]


@pytest.mark.parametrize("release", release_names())
def test_every_release_has_templates(release):
    assert on("IfcWall", "Pset_WallCommon", release) == []
    assert on("IfcWallType", "Pset_WallCommon", release) == []
    assert on("IfcSlab", "Pset_WallCommon", release) == ["set-not-for-entity"]
    assert on("IfcSlabType", "Pset_WallCommon", release) == ["set-not-for-entity"]


@pytest.mark.parametrize(
    ("entity", "name", "release", "codes"),
    [
        ("IfcWallStandardCase", "Pset_WallCommon", "IFC4", []),
        ("IfcDoorStyle", "Pset_DoorCommon", "IFC2X3", []),
        ("IfcWall", "Pset_Warranty", "IFC2X3", []),
        ("IfcWindow", "Pset_DoorWindowGlazingType", "IFC4", []),
        ("IfcPerformanceHistory", "Pset_ActuatorPHistory", "IFC4X3", []),
        ("IfcWallType", "Pset_ManufacturerOccurrence", "IFC4", ["set-not-for-entity"]),
        ("IfcWallType", "Pset_ManufacturerOccurrence", "IFC4X3", ["set-not-for-entity"]),
        ("IfcDiscreteAccessory", "Pset_DiscreteAccessoryWireLoop", "IFC4", []),
        ("IfcSlab", "Qto_WallBaseQuantities", "IFC4", ["set-not-for-entity"]),
        ("IfcMechanicalFastener", "Qto_MechanicalFastenerBaseQuantities", "IFC4", []),
        ("IfcWall", "Qto_MechanicalFastenerBaseQuantities", "IFC4", ["set-not-for-entity"]),
        ("IfcWall", "Acme_Wall", "IFC4", []),
        ("IfcWall", "PSet_Revit_Constraints", "IFC2X3", []),
        ("IfcWall", "Qto_WallBaseQuantities", "IFC2X3", []),
        ("IfcWall", "Qto_Wall", "IFC4", ["unknown-set"]),
        ("IfcWall", "pset wallcommon", "IFC4", ["unknown-set"]),
    ],
)
def test_which_entities_may_have_a_set(entity, name, release, codes):
    assert on(entity, name, release) == codes


@pytest.mark.parametrize(
    ("own", "of_type", "applies"),
    [
        ("BOLT", None, True),
        (None, "BOLT", True),
        ("NOTDEFINED", "BOLT", True),
        ("NAIL", None, False),
        (None, "NAIL", False),
        (None, None, False),
    ],
)
def test_the_predefined_type_is_its_own_or_its_type_objects(own, of_type, applies):
    model = OwnModel()
    fastener = model.add("IfcMechanicalFastener", PredefinedType=own)
    if of_type:
        model.assign_type(fastener, model.add("IfcMechanicalFastenerType", PredefinedType=of_type))
    model.define(fastener, model.add("IfcPropertySet", Name="Pset_MechanicalFastenerBolt"))
    assert flagged(check_psets(model)) == ([] if applies else [("set-not-for-predefined-type", fastener.id)])


def test_an_ifc2x3_occurrence_may_override_its_types_set():
    model = OwnModel("IFC2X3")
    fan, other = model.add("IfcFlowMovingDevice"), model.add("IfcFlowMovingDevice")
    model.assign_type(fan, model.add("IfcFanType"))
    for each in (fan, other):
        model.define(each, model.add("IfcPropertySet", Name="Pset_FanTypeCommon"))
    assert flagged(check_psets(model)) == [("set-not-for-entity", other.id)]


def test_a_misspelt_set_gets_a_suggestion_on_each_object_that_has_it():
    model = OwnModel()
    first, second = model.add("IfcWall"), model.add("IfcWall")
    shared = model.add("IfcPropertySet", Name="Pset_WallComon")
    model.define(first, shared)
    model.define(second, Typed("IfcPropertySetDefinitionSet", [shared]))
    findings = list(check_psets(model))
    assert flagged(findings) == [("unknown-set", first.id), ("unknown-set", second.id)]
    assert findings[0].message == "'Pset_WallComon' is not a standard set; did you mean Pset_WallCommon?"
    assert findings[0].severity == "warning"


@pytest.mark.parametrize(
    ("name", "kind", "values"),
    [
        (
            "Pset_WallCommon",
            "IfcPropertySingleValue",
            {"Name": "IsExternal", "NominalValue": Typed("IfcBoolean", True)},
        ),
        ("Pset_WallCommon", "IfcPropertySingleValue", {"Name": "IsExternal"}),
        ("Pset_WallCommon", "IfcPropertyEnumeratedValue", {"Name": "Status", "EnumerationValues": [label("NEW")]}),
        ("Qto_WallBaseQuantities", "IfcQuantityLength", {"Name": "Width", "LengthValue": 1.0}),
        # The template file has a line break before this value, and shifted arguments for the next property.
        (
            "Pset_ElementComponentCommon",
            "IfcPropertyEnumeratedValue",
            {"Name": "CorrosionTreatment", "EnumerationValues": [label("STAINLESS")]},
        ),
        (
            "Pset_RoofCommon",
            "IfcPropertySingleValue",
            {"Name": "LoadBearing", "NominalValue": Typed("IfcBoolean", True)},
        ),
    ],
)
def test_sound_members_pass(name, kind, values):
    assert with_member(name, kind, **values) == []


@pytest.mark.parametrize(
    ("name", "kind", "values", "code", "words"),
    [
        ("Pset_WallCommon", "IfcPropertySingleValue", {"Name": "Firerating"}, "unknown-property", "mean FireRating?"),
        ("Pset_WallCommon", "IfcPropertySingleValue", {"Name": "Status"}, "wrong-property-kind", "EnumeratedValue"),
        ("Qto_WallBaseQuantities", "IfcQuantityArea", {"Name": "Width"}, "wrong-property-kind", "IfcQuantityLength"),
        (
            "Pset_WallCommon",
            "IfcPropertySingleValue",
            {"Name": "IsExternal", "NominalValue": label("yes")},
            "wrong-value-type",
            "Pset_WallCommon.IsExternal must be of the data type IfcBoolean; found 'yes' as IfcLabel",
        ),
        (
            "Pset_WallCommon",
            "IfcPropertyEnumeratedValue",
            {"Name": "Status", "EnumerationValues": [label("NEW"), label("Existing")]},
            "value-not-in-enumeration",
            "found 'Existing'; did you mean EXISTING?",
        ),
        (
            "Pset_ServiceLife",
            "IfcPropertyBoundedValue",
            {"Name": "ServiceLifeDuration", "UpperBoundValue": Typed("IfcReal", 30.0)},
            "wrong-value-type",
            "data type IfcDuration",
        ),
        (
            "Pset_SoundGeneration",
            "IfcPropertyTableValue",
            {
                "Name": "SoundCurve",
                "DefiningValues": [Typed("IfcFrequencyMeasure", 63.0)],
                "DefinedValues": [label("")],
            },
            "wrong-value-type",
            "The defined values of Pset_SoundGeneration.SoundCurve must be of the data type IfcSoundPowerMeasure",
        ),
    ],
)
def test_each_fault_of_a_member_has_its_code(name, kind, values, code, words):
    ((found, message),) = with_member(name, kind, **values)
    assert found == code
    assert words in message


def test_a_type_based_on_the_templates_type_passes():
    def codes(name, value):
        found = with_member("Pset_StairCommon", "IfcPropertySingleValue", Name=name, NominalValue=value)
        return [code for code, _ in found]

    assert codes("NosingLength", Typed("IfcPositiveLengthMeasure", 1.0)) == []
    assert codes("RiserHeight", Typed("IfcLengthMeasure", 1.0)) == ["wrong-value-type"]


@pytest.mark.parametrize(
    ("name", "hint"),
    [
        ("Qto_WallQuantities", "did you mean Qto_WallBaseQuantities?"),
        ("Qto_WallBaseQuantitys", "did you mean Qto_WallBaseQuantities?"),
        ("Pset_PumpCommon", "did you mean Pset_PumpTypeCommon?"),
        ("Qto_HovercraftBaseQuantities", "a set of your own needs another prefix"),
    ],
)
def test_suggestions_go_by_the_subject_of_a_name(name, hint):
    ((_, message),) = with_member(name, "IfcQuantityCount", Name="Count")
    assert message.endswith(hint)


def test_quantities_in_a_property_set():
    model = OwnModel()
    definition = model.add("IfcPropertySet", Name="Qto_WallBaseQuantities")
    assert flagged(check_psets(model)) == [("wrong-set-kind", definition.id)]


def test_material_sets_and_complex_properties():
    model = OwnModel()
    material = model.add("IfcMaterial", Name="Oak")
    part = model.add("IfcPropertySingleValue", Name="YoungModulus", NominalValue=label("stiff"))
    whole = model.add("IfcComplexProperty", Name="InPlane", HasProperties=[part])
    model.add("IfcMaterialProperties", Name="Pset_MaterialWoodBasedBeam", Properties=[whole], Material=material)
    (finding,) = check_psets(model)
    assert (finding.code, finding.id) == ("wrong-value-type", material.id)
    assert finding.message.startswith("Pset_MaterialWoodBasedBeam.InPlane.YoungModulus must be")


def test_a_finding_says_when_the_templates_are_another_releases():
    ((_, message),) = with_member("Pset_WallCommon", "IfcPropertySingleValue", "IFC4X1", Name="Colour")
    assert message.endswith("(by the templates of IFC4_ADD2_TC1)")


def test_a_set_of_a_later_supertype_serves_its_subtypes():
    release = load_release("IFC4X3_RC2")
    assert release.entity("IfcTransportationDevice") is None
    having = ("IfcTransportElement", "IfcTransportElementType")
    for entity in (*having, "IfcWall"):
        names = {each.name for each in sets_for(release, entity)}
        assert ("Pset_TransportElementCommon" in names) == (entity in having)


def test_sets_for_adds_those_of_the_predefined_type():
    release = load_release("IFC4")
    general = {each.name for each in sets_for(release, "IfcMechanicalFastener")}
    bolts = {each.name for each in sets_for(release, "IfcMechanicalFastenerType", "bolt")}
    assert "Pset_ElementComponentCommon" in general & bolts
    assert bolts - general == {"Pset_MechanicalFastenerBolt"}
    assert sets_for(release, "IfcMooringDevice") == ()


@pytest.mark.parametrize("name", ["IFC2X3", "IFC4", "IFC4X3"])
def test_the_templates_name_only_what_their_release_has(name):
    release = load_release(name)
    sets = standard_sets(release).values()
    members = [member for each in sets for member in each.properties.values()]
    assert [each.name for each in sets if not each.applicable] == []
    assert [each for each in members if each.value_type and not release.find(each.value_type)] == []
    assert [each for each in members if not each.name.isidentifier() or not release.entity(each.kind)] == []


def test_an_overriding_property_is_held_to_the_template_of_its_set():
    model = OwnModel("IFC2X3")
    wall = model.add("IfcWall")
    overriding = model.add("IfcPropertySingleValue", Name="IsExternal", NominalValue=Typed("IfcLabel", "yes"))
    model.add(
        "IfcRelOverridesProperties",
        RelatedObjects=[wall],
        RelatingPropertyDefinition=model.add("IfcPropertySet", Name="Pset_WallCommon", HasProperties=[]),
        OverridingProperties=[overriding],
    )
    assert [(each.code, each.id) for each in check_psets(model)] == [("wrong-value-type", wall.id)]
