"""Rules that may not apply: for every, tables written as `and`, and nested concepts."""

import pytest

import mvd
from tests.engine.build import (
    IN_SETS,
    OBJECTS,
    PROPERTY,
    Building,
    applicability,
    attribute,
    concept,
    entity,
    group,
    holds,
    named,
    one,
    path,
    root,
    rule,
    simple,
    tag,
    template,
    use,
    view,
)

LAYER = entity("IfcMaterialLayer", attribute("IsVentilated", id="Air"), attribute("LayerThickness", id="Thickness"))
LAYERS = template(
    1,
    "IfcElement",
    named("Name"),
    named("OverallWidth"),
    path(
        "HasAssociations/IfcRelAssociatesMaterial/RelatingMaterial/IfcMaterialLayerSet",
        attribute("MaterialLayers", LAYER, entity("IfcMaterialDefinition", attribute("Name", id="Layer")), id="Layers"),
    ),
)
CONTAINED = template(
    1,
    "IfcElement",
    path("ContainedInStructure/IfcRelContainedInSpatialStructure", attribute("RelatingStructure", id="In")),
)


def layered(*layers):
    """A door with layers of these thicknesses. The negative ones are ventilated."""
    model = one("IfcDoor", Name="D", OverallWidth=5.0)
    members = [model.add("IfcMaterialLayer", IsVentilated=each < 0, LayerThickness=abs(float(each))) for each in layers]
    model.material(model.records[0], model.add("IfcMaterialLayerSet", MaterialLayers=members))
    return model


def every(*rules, where="Air=FALSE", **bounds):
    return group("and", applicability(*filter(None, [where]), **bounds), *rules)


@pytest.mark.parametrize(
    ("rules", "layers", "verdict"),
    [
        (every("Thickness>1"), (2, -1, 3), True),
        (every("Thickness>1"), (2, 1), False),
        (every("Thickness>1"), (-1,), None),
        (every("Thickness>1"), (), None),
        (every("Thickness>1", where=None), (2, -1), False),
        (every("Thickness>1", where=None), (2, -2), True),
        (rule("Thickness>1", applicability("Air=FALSE")), (2, 1), False),
        (rule("Thickness>1", applicability("Air=FALSE"), negation="true"), (2, 1), False),
        (rule("Thickness>1", applicability(use(1), "Air=FALSE")), (2, 1), False),
        (every("Thickness>1", least=1), (), False),
        (every("Thickness>1", least=2), (2, -2), False),
        (every("Thickness>1", least=2, most=2), (2, 2, -1), True),
        (every("Thickness>1", most=2), (2, 2, 2), False),
        (every(most=0), (-1,), True),
        (every(most=0), (1,), False),
        # One member that follows two EntityRules is one occurrence.
        (every("Thickness>1 OR Layer", where="Layers", least=2), (2,), False),
        # A demand may also name other parts of the instance.
        (every("Thickness<=OverallWidth"), (2, -9), True),
        (every("Thickness<=OverallWidth"), (2, 9), False),
        (every("Thickness<=OverallWidth", where=None), (2, -9), False),
        (every("Thickness>1", "Name='D' AND SELF='IfcDoor'"), (2, 3), True),
        (every("Thickness>1", "Name='D'"), (2, 1), False),
        (every("Thickness>1", "Name='E'"), (2,), False),
        (every(every("Thickness>4", where="Thickness>2")), (1, -3, 5), True),
        (every(every("Thickness>4", where="Thickness>2")), (1, 3, 5), False),
        # If and then.
        (every("Thickness>2", where="Name='D'"), (1, 3), True),
        (every("Thickness>3", where="Name='D'"), (1, 3), False),
        (every("Thickness>3", where="Name='E'"), (1,), None),
        (every("Thickness>3", where="Name='E'", least=1), (4,), False),
        # A group leaves out what does not apply.
        (group("and", every("Thickness>1"), "Name='D'"), (), True),
        (group("or", every("Thickness>1"), "Name='E'"), (), False),
        (group("nor", every("Thickness>1")), (), None),
    ],
)
def test_for_every(rules, layers, verdict):
    assert holds(simple(rules, using=LAYERS), layered(*layers)) is verdict


def test_a_condition_may_repeat_one_of_the_concepts_templates():
    rules = rule("Thickness>1", applicability(use(1), "Air=FALSE"))
    both = view(LAYERS, template(2, "IfcElement", named("Tag")), root("IfcDoor", concept(use(1), use(2), rules)))
    assert not holds(both, layered(2, 1))


@pytest.mark.parametrize(("value", "verdict"), [(1, True), (None, False)])
def test_an_unset_value_can_select_its_property(value, verdict):
    assert holds(simple(every(where="Value[Exists]=FALSE", most=0)), one(sets={"S": {"A": 1, "B": value}})) is verdict


def test_an_inner_rule_may_range_over_another_attribute():
    rules = every("Thickness>1", every("Value>0", where="Property"))
    both = view(
        LAYERS, OBJECTS.replace("000000000001", "000000000002"), root("IfcDoor", concept(use(1), use(2), rules))
    )
    for value, verdict in ((1, True), (0, False)):
        model = layered(2)
        model.define(model.records[0], model.pset("S", A=1, B=value))
        assert holds(both, model) is verdict


TABLE = (
    "PredefinedType='SHEAR' AND Set='A'",
    "PredefinedType='SHEAR' AND Set='B'",
    "PredefinedType='PARAPET' AND Set='C'",
)


@pytest.mark.parametrize(
    ("rules", "kind", "sets", "auto", "literal", "table"),
    [
        (TABLE, "SHEAR", "AB", True, False, True),
        (TABLE, "SHEAR", "AC", False, False, False),
        (TABLE, "PARAPET", "C", True, False, True),
        (TABLE, "MOVABLE", "ABC", None, False, None),
        (TABLE, None, "", None, False, None),
        ((*TABLE, "Set='D'"), "MOVABLE", "D", True, False, True),
        ((*TABLE, "Set='D'"), "PARAPET", "C", False, False, False),
        (TABLE[:2], "PARAPET", "AB", False, False, None),
        ((TABLE[0], "PredefinedType='shear' AND Set='B'"), "PARAPET", "", False, False, None),
        # Sets are many, so that an instance can have both.
        (("Set='A'", "Set='B'"), None, "A", False, False, False),
        (("PredefinedType='SHEAR'", "PredefinedType='PARAPET'"), "SHEAR", "", True, False, True),
        (("PredefinedType='SHEAR'", "PredefinedType='PARAPET'"), None, "", False, False, False),
        ((TABLE[0], "PredefinedType='PARAPET'"), "MOVABLE", "A", False, False, False),
    ],
)
def test_readings(rules, kind, sets, auto, literal, table):
    model, checks = one(sets={name: {} for name in sets}, PredefinedType=kind), simple(group("and", *rules))
    assert [holds(checks, model, reading=each) for each in ("auto", "literal", "table")] == [auto, literal, table]
    assert holds(checks, model) is auto


@pytest.mark.parametrize(
    ("types", "structure", "verdict", "is_table"),
    [
        (("IfcBuildingStorey", "IfcSite"), "IfcSite", True, True),
        (("IfcBuildingStorey", "IfcSite"), "IfcSpace", False, True),
        (("IfcBuildingStorey", "IfcSpatialElement"), "IfcSite", False, False),
    ],
)
def test_a_table_of_types(types, structure, verdict, is_table):
    model, checks = one(), simple(group("and", *(f"In[Type]='{name}'" for name in types)), using=CONTAINED)
    model.contain(model.records[0], structure)
    assert holds(checks, model) is verdict
    assert ("read-as-table" in [each.code for each in mvd.check(checks, model).diagnostics]) is is_table


@pytest.mark.parametrize(
    ("sets", "verdict"),
    [
        ({"A": {"X": "x", "Y": True}}, True),
        ({"A": {"X": "x"}}, False),
        ({"A": {"X": "x"}, "B": {"Y": True}}, False),
        ({"A": {"X": 1, "Y": True}}, False),
        ({"A": {"X": True, "Y": "x"}}, False),
        ({"A": {}}, False),
        ({}, False),
    ],
)
def test_a_nested_concept_is_about_the_members_in_the_matching_row(sets, verdict):
    inner = concept(
        use(2), group("and", "Property='X' AND Value='IfcLabel'", "Property='Y' AND Value='IfcBoolean'"), name="All"
    )
    outer = template(1, "IfcElement", path(IN_SETS, attribute("Name", id="Set"), attribute("HasProperties", id="All")))
    checks = simple(
        rule("Set='A'", tag("References", inner)), using=outer, also=[template(2, "IfcProperty", *PROPERTY)]
    )
    model = Building()
    model.element(sets=sets)
    assert holds(checks, model) is verdict
