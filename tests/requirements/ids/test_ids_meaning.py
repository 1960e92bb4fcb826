"""What each facet means. The expected verdicts come from the documents of IDS 1.0."""

import pytest

from tests.requirements.ids.documents import (
    WALLS,
    check,
    document,
    facet,
    failing,
    part_of,
    pattern,
    restriction,
    selected,
    specification,
)
from tests.requirements.yaml.short_forms import Model
from tools.write_view_cases import listed


def walls_with(values, model=None):
    """A wall for each of the values, named by its key, with the property P.A."""
    model = model or Model()
    for name, value in values.items():
        model.define(model.named("IfcWall", name), model.pset("P", model.single("A", value)))
    return model


def property_a(value=None, **attributes):
    return facet("property", "P", "A", value, **attributes)


def test_an_entity_does_not_take_in_its_subtypes():
    model = Model()
    model.named("IfcWall", "wall")
    model.named("IfcWallStandardCase", "standard")
    model.named("IfcMaterial", "material")
    assert selected(WALLS, model) == {"wall"}
    assert selected(facet("entity", pattern("IFCWALL.*")), model) == {"wall", "standard"}
    assert selected(facet("entity", "IFCELEMENT"), model) == set()
    assert selected(facet("entity", restriction(enumeration=["IFCWALL", "IFCMATERIAL"])), model) == {"wall", "material"}
    assert selected(facet("entity", pattern(".*")), model) == {"wall", "standard", "material"}


def test_in_ifc2x3_an_occurrence_is_also_what_its_type_says():
    model = Model("IFC2X3")
    for name, entity in (("air", "IfcAirTerminalType"), ("lamp", "IfcLampType")):
        model.type(model.named("IfcFlowTerminal", name), entity=entity, PredefinedType=".NOTDEFINED.")
    model.type(model.named("IfcFlowTerminal", "grille"), entity="IfcAirTerminalType", PredefinedType=".GRILLE.")
    model.type(model.named("IfcFlowSegment", "duct"), entity="IfcAirTerminalType", PredefinedType=".GRILLE.")
    model.named("IfcFlowTerminal", "untyped")
    assert selected(facet("entity", "IFCAIRTERMINAL"), model) == {"air", "grille"}
    assert selected(facet("entity", "IFCAIRTERMINAL", "GRILLE"), model) == {"grille"}
    assert failing(facet("entity", "IFCAIRTERMINAL"), model, facet("entity", "IFCFLOWTERMINAL")) == {"lamp", "untyped"}


def test_the_types_predefined_type_comes_first():
    model = Model()
    model.type(model.named("IfcWall", "overruled", PredefinedType=".SHEAR."), PredefinedType=".PARAPET.")
    model.type(model.named("IfcWall", "own", PredefinedType=".SHEAR."), PredefinedType=".NOTDEFINED.")
    model.type(model.named("IfcWall", "custom"), PredefinedType=".USERDEFINED.", ElementType="'Foo'")
    model.named("IfcWall", "undefined", PredefinedType=".NOTDEFINED.", ObjectType="'Foo'")
    expected = {"SHEAR": "own", "PARAPET": "overruled", "Foo": "custom", "USERDEFINED": "custom"}
    for value, name in (expected | {"NOTDEFINED": "undefined"}).items():
        assert selected(facet("entity", "IFCWALL", value), model) == {name}


def test_without_an_entity_every_instance_can_be_selected():
    model = Model()
    for entity in ("IfcWall", "IfcWallType", "IfcMaterial", "IfcPropertySingleValue"):
        model.named(entity, "X", Description=f"'{entity}'")
    material = model.named("IfcMaterial", "with property")
    model.named("IfcMaterialProperties", "P", Properties=listed([model.single("A", "IFCREAL(1.)")]), Material=material)
    walls_with({"wall": "IFCREAL(1.)"}, model)
    assert selected(property_a(), model) == {"wall", "with property"}
    text = document(
        specification(facet("attribute", "Description", "IfcWall"), applicability=facet("attribute", "Name", "X"))
    )
    [concept] = check(text, model).files[0].concepts
    assert {each.entity for each in concept.findings} == {"IfcWallType", "IfcMaterial", "IfcPropertySingleValue"}
    assert concept.passed == 1


@pytest.mark.parametrize(
    ("value", "cardinality", "expected"),
    [
        (None, "required", {"unset", "empty"}),
        ("red", "required", {"unset", "empty", "green"}),
        (pattern(".*"), "required", {"unset", "empty"}),
        ("red", "optional", {"empty", "green"}),
        (None, "prohibited", {"red", "green"}),
        ("red", "prohibited", {"red"}),
    ],
)
def test_the_cardinalities_of_an_attribute(value, cardinality, expected):
    model = Model()
    for name, description in {"unset": "$", "empty": "''", "red": "'red'", "green": "'green'"}.items():
        model.named("IfcWall", name, Description=description)
    assert failing(facet("attribute", "Description", value, cardinality=cardinality), model) == expected


def test_all_matching_attributes_that_are_set_have_to_meet_the_value():
    model = Model()
    model.named("IfcWall", "both", Description="'x'", Tag="'x'")
    model.named("IfcWall", "one", Tag="'x'")
    model.named("IfcWall", "mixed", Description="'y'", Tag="'x'")
    model.named("IfcWall", "none")
    assert failing(facet("attribute", pattern("Description|Tag"), "x"), model) == {"mixed", "none"}


def test_an_attribute_that_is_unknown_or_derived_has_no_value():
    model = Model()
    for name, is_on in (("on", ".T."), ("off", ".F."), ("unknown", ".U.")):
        model.named("IfcPresentationLayerWithStyle", name, LayerOn=is_on)
    layers = facet("entity", "IFCPRESENTATIONLAYERWITHSTYLE")
    assert failing(facet("attribute", "LayerOn"), model, layers) == {"unknown"}
    model.si("LENGTH", "METRE")
    model.named("IfcContextDependentUnit", "piece", Dimensions=model.add("IfcDimensionalExponents"))
    assert failing(facet("attribute", "Dimensions"), model, facet("entity", pattern("IFC.*UNIT"))) == {"METRE"}


@pytest.mark.parametrize(
    ("requirement", "expected"),
    [
        (property_a(), {"missing", "null", "empty"}),
        (property_a(dataType="IFCLABEL"), {"missing", "null", "empty", "text"}),
        (property_a("x"), {"missing", "null", "empty", "y"}),
        (property_a("x", dataType="IFCLABEL", cardinality="optional"), {"null", "empty", "y", "text"}),
        (property_a(cardinality="prohibited"), {"null", "empty", "x", "y", "text"}),
        (property_a("x", dataType="IFCLABEL", cardinality="prohibited"), {"x"}),
    ],
)
def test_the_cardinalities_of_a_property(requirement, expected):
    labels = {"empty": "IFCLABEL('')", "x": "IFCLABEL('x')", "y": "IFCLABEL('y')"}
    model = walls_with({"null": "$", "text": "IFCTEXT('x')", **labels})
    model.named("IfcWall", "missing")
    assert failing(requirement, model) == expected


@pytest.mark.parametrize(
    ("value", "passing"),
    [
        ("1", {"one", "near", "edge", "integer", "text", "true"}),
        ("1.0", {"one", "near", "edge", "integer"}),
        ("1000000", {"million"}),
        ("true", {"true"}),
        ("TRUE", set()),
        (restriction("double", minInclusive=1, maxInclusive=1), {"one", "integer"}),
        (restriction("double", minExclusive=1, maxExclusive="INF"), {"near", "edge", "far", "million", "count"}),
        (pattern("1.*"), {"text"}),
        (restriction(length=1), {"text"}),
    ],
)
def test_a_value_is_read_by_the_type_that_it_meets(value, passing):
    values = {
        "one": "IFCREAL(1.)",
        "near": "IFCREAL(1.00000001)",
        "edge": "IFCREAL(1.000002)",
        "far": "IFCREAL(1.0000021)",
        "integer": "IFCINTEGER(1)",
        "million": "IFCREAL(1000001.)",
        "count": "IFCCOUNTMEASURE(1000001.)",
        "text": "IFCLABEL('1')",
        "true": "IFCBOOLEAN(.T.)",
    }
    assert failing(property_a(value), walls_with(values)) == set(values) - passing


def test_measures_are_compared_in_si_units():
    model = Model()
    model.units(
        model.si("LENGTH", "METRE", "MILLI"),
        model.si("MASS", "GRAM"),
        model.si("THERMODYNAMICTEMPERATURE", "DEGREE_CELSIUS"),
    )
    measures = {"length": "IFCLENGTHMEASURE(700.)", "mass": "IFCMASSMEASURE(700.)", "real": "IFCREAL(700.)"}
    walls_with({**measures, "warm": "IFCTHERMODYNAMICTEMPERATUREMEASURE(20.)"}, model)
    model.named("IfcDoor", "door", OverallHeight="700.")
    table = model.named(
        "IfcPropertyTableValue",
        "A",
        DefiningValues="(IFCLENGTHMEASURE(3.))",
        DefinedValues="(IFCLENGTHMEASURE(70.))",
        DefiningUnit=model.si("LENGTH", "METRE", "KILO"),
        DefinedUnit=model.si("LENGTH", "METRE", "CENTI"),
    )
    model.define(model.named("IfcWall", "table"), model.pset("P", table))
    exactly = restriction("double", minInclusive=0.7, maxInclusive=0.7)
    assert selected(WALLS + property_a(exactly), model) == {"length", "mass"}
    assert selected(WALLS + property_a("0.7"), model) == {"length", "mass", "table"}
    assert selected(WALLS + property_a("3000"), model) == {"table"}
    assert selected(WALLS + property_a("293.15"), model) == {"warm"}
    assert selected(facet("entity", "IFCDOOR") + facet("attribute", "OverallHeight", exactly), model) == {"door"}


def test_a_value_in_an_unusable_unit_passes_no_prohibition():
    model = Model()
    model.units(model.si("LENGTH", "METRE", "MILLI"), model.si("LENGTH", "METRE"))
    walls_with({"wall": "IFCLENGTHMEASURE(700.)"}, model)
    report = check(document(specification(property_a("0.7", cardinality="prohibited"))), model)
    assert (report.files[0].concepts[0].status, report.exit_status) == ("not-evaluable", 2)


@pytest.mark.parametrize("release", ["IFC2X3", "IFC4"])
def test_quantities_and_predefined_sets_count_as_properties(release):
    model = Model(release)
    model.units(model.si("LENGTH", "METRE", "MILLI"))
    length = model.named("IfcQuantityLength", "PanelDepth", LengthValue="40.")
    model.define(
        model.named("IfcDoor", "quantity"), model.named("IfcElementQuantity", "P", Quantities=listed([length]))
    )
    panel = model.named("IfcDoorPanelProperties", "P", PanelDepth="40.")
    model.define(model.named("IfcDoor", "predefined"), panel)
    model.type(model.named("IfcDoor", "inherited"), panel, entity="IfcDoorStyle")
    model.define(model.named("IfcDoor", "unset"), model.named("IfcDoorPanelProperties", "P"))
    doors = facet("entity", "IFCDOOR")
    assert failing(facet("property", "P", "PanelDepth", "0.04"), model, doors) == {"unset"}
    assert selected(doors + facet("property", "P", "PanelDepth", dataType="IFCLENGTHMEASURE"), model) == {"quantity"}


def test_every_matching_set_and_property_has_to_meet_the_facet():
    model = Model()
    good, other = model.single("A1", "IFCLABEL('x')"), model.single("B", "IFCLABEL('y')")
    bad = model.single("A2", "IFCLABEL('y')")
    several = model.named("IfcPropertyListValue", "A3", ListValues="(IFCLABEL('y'),IFCLABEL('x'))")
    model.define(model.named("IfcWall", "good"), model.pset("P1", good, other, several), model.pset("Q", bad))
    model.define(model.named("IfcWall", "bad value"), model.pset("P1", good), model.pset("P2", good, bad))
    model.define(model.named("IfcWall", "lacking"), model.pset("P1", good), model.pset("P2", other))
    model.type(model.define(model.named("IfcWall", "merged"), model.pset("P1", other)), model.pset("P1", good))
    overriding = model.pset("P1", model.single("A2", "IFCLABEL('x')"))
    model.type(model.define(model.named("IfcWall", "overridden"), overriding), model.pset("P1", bad))
    model.named("IfcWall", "bare")
    names = (pattern("P.*"), pattern("A.*"), "x")
    assert failing(facet("property", *names), model) == {"bad value", "lacking", "bare"}
    assert failing(facet("property", *names, cardinality="optional"), model) == {"bad value"}
    assert selected(WALLS + facet("property", *names), model) == {"good", "merged", "overridden"}


def test_a_good_value_does_not_hide_a_bad_one_in_a_set_of_the_same_name():
    model = Model("IFC2X3")
    for name, second in (("equal", "x"), ("clashing", "y")):
        sets = [model.pset("P", model.single("A", f"IFCLABEL('{value}')")) for value in ("x", second)]
        model.define(model.named("IfcWall", name), *sets)
    assert failing(property_a("x"), model) == {"clashing"}


def test_a_classification_matches_the_codes_above_it():
    model = Model()
    system, other = model.named("IfcClassification", "Uniclass"), model.named("IfcClassification", "Other")

    def reference(code, source):
        return model.add("IfcClassificationReference", Identification=f"'{code}'", ReferencedSource=source)

    child = reference("EF_25_10", reference("EF_25", system))
    targets = {"child": child, "system": system, "other": reference("EF_25", other)}
    for name, target in targets.items():
        model.associate("Classification", model.named("IfcWall", name), target)
    overriding = model.associate("Classification", model.named("IfcWall", "overriding"), reference("EF_30", system))
    for wall in (overriding, model.named("IfcWall", "inheriting")):
        model.associate("Classification", model.type(wall), child)
    model.named("IfcWall", "bare")
    assert failing(facet("classification", None, "Uniclass"), model) == {"other", "bare"}
    assert selected(WALLS + facet("classification", "EF_25", "Uniclass"), model) == {"child", "inheriting"}
    optional = facet("classification", "EF_25", "Uniclass", cardinality="optional")
    assert failing(optional, model) == {"system", "other", "overriding"}
    assert failing(facet("classification", "EF_25", "Other", cardinality="prohibited"), model) == {"other"}


def test_a_material_matches_every_name_and_category_on_the_way():
    model = Model()
    material = model.named("IfcMaterial", "material", Category="'material category'")
    layer = model.named("IfcMaterialLayer", "layer", Material=material, Category="'layer category'")
    layers = model.add("IfcMaterialLayerSet", MaterialLayers=listed([layer]), LayerSetName="'set'")
    model.associate(
        "Material", model.named("IfcWall", "layered"), model.add("IfcMaterialLayerSetUsage", ForLayerSet=layers)
    )
    overriding = model.associate("Material", model.named("IfcWall", "overriding"), model.named("IfcMaterial", "own"))
    model.associate("Material", model.type(overriding), layers)
    model.named("IfcWall", "bare")
    for value in ("material", "material category", "layer", "layer category", "set"):
        assert failing(facet("material", value), model) == {"overriding", "bare"}
    assert failing(facet("material", "set", cardinality="optional"), model) == {"overriding"}
    assert failing(facet("material", cardinality="prohibited"), model) == {"layered", "overriding"}


@pytest.mark.parametrize("release", ["IFC2X3", "IFC4"])
def test_part_of_follows_the_named_relation_or_else_all(release):
    model = Model(release)
    building, storey = model.named("IfcBuilding", "building"), model.named("IfcBuildingStorey", "storey")
    wall, door, handle = (
        model.named("IfcWall", "wall"),
        model.named("IfcDoor", "door"),
        model.named("IfcMember", "handle"),
    )
    zone, group = model.named("IfcSystem", "system"), model.named("IfcGroup", "group")
    model.aggregate(building, storey)
    model.add("IfcRelContainedInSpatialStructure", RelatedElements=listed([wall]), RelatingStructure=storey)
    model.fill(wall, door)
    model.add("IfcRelNests", RelatingObject=door, RelatedObjects=listed([handle]))
    for member, whole in ((wall, zone), (zone, group), (group, zone)):
        model.add("IfcRelAssignsToGroup", RelatedObjects=listed([member]), RelatingGroup=whole)

    def parts(entity, **relation):
        return selected(part_of(entity, **relation), model) - {None}  # The opening has no name.

    assert parts("IFCBUILDING") == {"storey", "wall", "door", "handle"}
    assert parts("IFCBUILDING", relation="IFCRELAGGREGATES") == {"storey"}
    assert parts(pattern(".*"), relation="IFCRELCONTAINEDINSPATIALSTRUCTURE") == {"wall"}
    assert parts("IFCWALL", relation="IFCRELVOIDSELEMENT IFCRELFILLSELEMENT") == {"door"}
    assert parts("IFCDOOR", relation="IFCRELNESTS") == {"handle"}
    assert parts("IFCDOOR", relation="IFCRELAGGREGATES") == set()
    assert parts("IFCGROUP", relation="IFCRELASSIGNSTOGROUP") == {"wall", "system"}
    assert failing(part_of("IFCBUILDING", cardinality="prohibited"), model) == {"wall"}


@pytest.mark.parametrize(
    ("occurs", "without_walls", "with_walls"), [((1, "unbounded"), 1, 0), ((0, "unbounded"), 0, 0), ((0, 0), 0, 1)]
)
def test_the_cardinalities_of_a_specification(occurs, without_walls, with_walls):
    text = document(specification(occurs=occurs))
    model = Model()
    model.named("IfcWallStandardCase", "not exactly a wall")
    assert check(text, model).exit_status == without_walls
    model.named("IfcWall", "wall")
    assert check(text, model).exit_status == with_walls


def test_an_entity_that_the_models_release_lacks_is_not_there():
    text = document(specification(applicability=facet("entity", "IFCALIGNMENT"), occurs=(1, "unbounded")))
    assert check(text, walls_with({"wall": "$"})).exit_status == 1


def test_an_entity_that_has_no_sets_fails_a_property():
    model = Model()
    model.named("IfcOrganization", "firm")
    assert failing(property_a(), model, facet("entity", "IFCORGANIZATION")) == {"firm"}


def test_instructions_reach_the_findings():
    requirement = facet("attribute", "Tag", instructions="Copy the mark")
    text = document(
        specification(requirement, instructions="Ask the architect."),
        specification(applicability=facet("entity", "IFCSLAB"), occurs=(1, "unbounded"), instructions="Model slabs"),
    )
    tag, slabs = check(text, walls_with({"wall": "$"})).files[0].concepts
    assert "Copy the mark. Ask the architect" in tag.findings[0].message
    assert "Model slabs" in slabs.findings[0].message


def test_a_material_and_a_project_of_ifc2x3_have_properties():
    model = Model("IFC2X3")
    value = model.single("A", "IFCLABEL('x')")
    material = model.named("IfcMaterial", "material")
    model.named("IfcExtendedMaterialProperties", "P", ExtendedProperties=listed([value]), Material=material)
    model.define(model.named("IfcProject", "project"), model.pset("P", value))
    model.named("IfcMaterial", "bare")
    assert selected(property_a("x"), model) == {"material", "project"}
