"""A comparison that was not made is not a pass: in both view formats, in each release and file format."""

import pytest

import mvd
from tests.engine import build
from tests.engine.build import attribute, concept, constraint, entity, group, named, path, required, root, rule, use
from tests.requirements.outcomes import as_mvdxml, fails, not_checked, outcome, outcome_in_file, passes, yaml_view
from tests.requirements.randomized import RELEASES
from tests.requirements.yaml.short_forms import Model, outline
from tools.write_view_cases import listed

each_release = pytest.mark.parametrize("release", RELEASES)
EXCLUDED = required("excluded")
IN_METRES = build.settings('<IfcSIUnit Name="metre" UnitType="lengthunit"/>')
QUANTITY_SETS = "6652398e-6579-4460-8cb4-26295acfacc7"
BODY_SWEPT_SOLID = "cb7c18fa-cf83-4db1-be1b-c013ba4ed672"


def walls(release="IFC4", **values):
    """A model in metres with a wall of each name, whose property P.X has this value."""
    model = Model(release)
    model.units(model.si("LENGTH", "METRE"))
    for name, value in values.items():
        model.define(model.named("IfcWall", name), model.pset("P", model.single("X", value)))
    return model


def selecting(parameters, *content, on="IfcWall"):
    """A view whose root has an Applicability, on template 1."""
    applicability = build.applicability(use(1), group("and", parameters))
    return build.view(build.OBJECTS, *content, root(on, applicability, concept(use(1), "Tag[Exists]=TRUE")))


@each_release
@pytest.mark.parametrize("bound", ["90", "'90'"])
def test_text_that_spells_a_number_is_ordered_as_that_number(release, bound):
    model = walls(release, more="IFCLABEL('100')", less="IFCLABEL('9.5')")
    assert outcome(build.simple(f"Value>{bound}"), model) == fails("less", passed=1)
    assert outcome(build.simple(f"Value>{bound}", EXCLUDED), model) == fails("more", passed=1)


@each_release
def test_in_yaml_text_is_in_no_range(release):
    model = walls(release, text="IFCLABEL('100')", number="IFCINTEGER(100)")
    assert outcome(yaml_view({"property": "P.X", "min": 90}, release), model) == fails("text", passed=1)
    assert outcome(yaml_view({"not": {"property": "P.X", "min": 90}}, release), model) == not_checked("number")


@pytest.mark.parametrize("release", ["IFC4", "IFC4X3"])
@pytest.mark.parametrize(("has_map_unit", "metres"), [(True, 4000), (False, 4)])
def test_map_coordinates_are_in_the_unit_of_their_reference_system(release, has_map_unit, metres):
    model = Model(release)
    model.units(model.si("LENGTH", "METRE", "MILLI"))
    system = model.named("IfcProjectedCRS", "Grid", MapUnit=model.si("LENGTH", "METRE") if has_map_unit else "$")
    model.add("IfcMapConversion", TargetCRS=system, Northings="4000.")
    northings = {"attribute": "Northings", "equals": metres, "unit": "m"}
    for condition, expected in ((northings, passes(1)), ({"not": northings}, fails(None, passed=0))):
        view = yaml_view(condition, release, "IfcMapConversion")
        assert outcome(view, model) == outcome(as_mvdxml(view), model) == expected


def with_doubtful_unit(release, doubt):
    """The wall `doubtful` has a length of 5 in no clear unit. The others have 1 and 5 metres."""
    model = Model(release)
    metre = model.si("LENGTH", "METRE")
    assigned = {
        "two units": [metre, model.si("LENGTH", "METRE", "CENTI")],
        "no size": [model.named("IfcContextDependentUnit", "pace", UnitType=".LENGTHUNIT.")],
        "no factor": [model.named("IfcConversionBasedUnit", "ell", UnitType=".LENGTHUNIT.")],
    }
    model.units(*assigned.get(doubt, [metre]))
    own_unit = "$" if doubt in assigned else model.si("MASS", "GRAM")
    for name, value, unit in (("short", "1.", metre), ("long", "5.", metre), ("doubtful", "5.", own_unit)):
        length = model.named("IfcPropertySingleValue", "X", NominalValue=f"IFCLENGTHMEASURE({value})", Unit=unit)
        model.define(model.named("IfcWall", name, Tag="'T'"), model.pset("P", length))
    return model


each_doubt = pytest.mark.parametrize(
    ("release", "doubt"),
    [
        ("IFC2X3", "two units"),
        ("IFC4X3", "two units"),
        ("IFC4", "no size"),
        ("IFC2X3", "no factor"),
        ("IFC4X3", "another kind"),
    ],
)


@each_doubt
def test_a_value_without_a_usable_unit_is_not_checked_and_the_others_are(release, doubt):
    model = with_doubtful_unit(release, doubt)
    is_long = {"property": "P.X", "above": 2, "unit": "m"}
    for view, expected in (
        (yaml_view(is_long, release), not_checked("short", passed=1)),
        (yaml_view({"not": is_long}, release), not_checked("long", passed=1)),
        (yaml_view({"property": "P.X", "none-of": [5], "unit": "m"}, release), not_checked("long", passed=1)),
        (yaml_view({"attribute": "Tag"}, release, where=is_long), not_checked(passed=1)),
    ):
        assert outcome(view, model) == outcome(as_mvdxml(view), model) == expected
    assert outcome(yaml_view({"property": "P.X"}, release), model) == passes(3)


@each_doubt
def test_nor_is_it_in_a_constraint(release, doubt):
    value = attribute("NominalValue", constraint("Value>2"), id="Value")
    template = build.template(1, "IfcWall", path(f"{build.IN_SETS}/HasProperties/IfcPropertySingleValue", value))
    model = with_doubtful_unit(release, doubt)
    for content in (["Value[Exists]=TRUE"], []):
        view = build.simple(*content, EXCLUDED, on="IfcWall", using=template, also=[IN_METRES])
        assert outcome(view, model) == not_checked("long", passed=1)


@each_doubt
def test_nor_in_a_nested_concept(release, doubt):
    inner = build.template(2, "IfcPropertySingleValue", *build.PROPERTY)
    nested = build.tag("References", concept(use(2), "Value>2", name="All", number=101))
    model = with_doubtful_unit(release, doubt)
    for level, failing in ((required("mandatory"), "short"), (EXCLUDED, "long")):
        view = build.simple(rule("Set='P'", nested), level, also=[inner, IN_METRES])
        assert outcome(view, model) == not_checked(failing, passed=1)


def test_two_units_of_the_same_size_are_one():
    model = Model()
    model.units(model.si("LENGTH", "METRE"), model.si("LENGTH", "METRE"))
    model.define(model.named("IfcWall", "long"), model.pset("P", model.single("X", "IFCLENGTHMEASURE(5.)")))
    assert outcome(yaml_view({"property": "P.X", "above": 2, "unit": "m"}), model) == passes(1)


def without_rules(uuid, *content):
    return build.view(root("IfcWall", concept(build.tag("Template", ref=uuid), *content)))


@each_release
def test_a_concept_without_rules_needs_the_quantities_that_its_template_is_about(release):
    model = walls(release, described="IFCLABEL('a')")
    width = model.named("IfcQuantityLength", "Width", LengthValue="1.")
    model.define(model.named("IfcWall", "measured"), model.named("IfcElementQuantity", "Q", Quantities=listed([width])))
    assert outcome(without_rules(QUANTITY_SETS), model) == fails("described", passed=1)
    assert outcome(without_rules(QUANTITY_SETS, EXCLUDED), model) == fails("measured", passed=1)


@each_release
def test_or_the_swept_solid(release):
    model = Model(release)
    for name, kind, items in (
        ("swept", "SweptSolid", listed([model.add("IfcExtrudedAreaSolid")])),
        ("faceted", "Brep", listed([model.add("IfcFacetedBrep")])),
        ("hollow", "SweptSolid", "$"),
    ):
        names = {"RepresentationIdentifier": "'Body'", "RepresentationType": f"'{kind}'"}
        shape = model.add("IfcShapeRepresentation", Items=items, **names)
        shapes = model.add("IfcProductDefinitionShape", Representations=listed([shape]))
        model.named("IfcWall", name, Representation=shapes)
    assert outcome(without_rules(BODY_SWEPT_SOLID), model) == fails("faceted", "hollow", passed=1)


def test_a_predefined_type_beside_it_is_no_match():
    model = walls(described="IFCLABEL('a')")
    model.named("IfcWall", "only a kind", PredefinedType=".SHEAR.")
    template = build.template(1, "IfcWall", named("PredefinedType"), path(build.IN_SETS))
    assert outcome(build.simple(using=template), model) == fails("only a kind", passed=1)


@each_release
@pytest.mark.parametrize(("level", "failing"), [(required("mandatory"), "neither"), (EXCLUDED, "both")])
def test_a_template_cannot_tell_about_an_instance_that_has_some_of_its_things(release, level, failing):
    model = Model(release)
    model.named("IfcWall", "both", Tag="'T'", Description="'D'")
    model.named("IfcWall", "one", Tag="'T'")
    model.named("IfcWall", "neither")
    template = build.template(1, "IfcWall", named("Tag"), named("Description"))
    assert outcome(build.simple(level, using=template), model) == not_checked(failing, passed=1)


@pytest.mark.parametrize("release", ["IFC4", "IFC4X3"])
def test_an_item_of_no_release_can_fail_a_demand_but_not_pass_a_prohibition(release):
    model = Model(release)
    model.named("IfcWall", "parapet", PredefinedType=".PARAPET.")
    misspelt = "PredefinedType='PARRAPET'"
    assert outcome(build.simple(misspelt, on="IfcWall"), model) == fails("parapet", passed=0)
    for content in ([misspelt, EXCLUDED], [group("nor", misspelt)], ["PredefinedType!='PARRAPET'"]):
        assert outcome(build.simple(*content, on="IfcWall"), model) == not_checked()
    assert outcome(selecting(misspelt), model) == not_checked()


@each_release
@pytest.mark.parametrize("literal", ["'0,75'", "'1.000,5'", "'1 000'"])
def test_a_miswritten_number_is_not_compared(release, literal):
    model = walls(release, number="IFCREAL(2000.)")
    for content in ([f"Value>{literal}", EXCLUDED], [rule(f"Value>{literal}", negation="true")], [f"Value!={literal}"]):
        assert outcome(build.simple(*content), model) == not_checked()
    assert outcome(selecting(f"Value>{literal}"), model) == not_checked()


def test_nor_is_it_in_yaml_but_text_may_be_written_so():
    view = yaml_view({"property": "P.X", "none-of": ["0,75"]})
    assert outcome(view, walls(number="IFCREAL(0.75)")) == not_checked()
    assert outcome(view, walls(same="IFCLABEL('0,75')", other="IFCLABEL('1,5')")) == fails("same", passed=1)


@each_release
def test_an_entity_of_no_release_passes_nothing(release):
    model = walls(release, described="IFCLABEL('a')")
    sets = path(
        "IsDefinedBy/IfcRelDefinesByProperties", attribute("RelatingPropertyDefinition", entity("IfcPset", id="S"))
    )
    for view in (
        build.simple("Name[Exists]=TRUE", on="IfcWalls"),
        build.simple("SELF[Type]='IfcWalls'", EXCLUDED),
        build.simple("S[Exists]=TRUE", EXCLUDED, using=build.template(1, "IfcWall", sets)),
        selecting("SELF[Type]='IfcWalls'"),
    ):
        assert outcome(view, model) == not_checked()


@each_release
def test_an_attribute_that_the_entity_never_has_passes_nothing(release):
    model = Model(release)
    model.named("IfcSlab", "slab")
    model.named("IfcWindow", "window", OverallWidth="3.")
    for content in ([group("nor", "OverallWidth>2")], ["OverallWidth[Exists]=FALSE"]):
        assert outcome(build.simple(*content, on="IfcSlab"), model) == not_checked()
        assert outcome(build.simple(*content, on="IfcElement"), model) == fails("window", passed=1)
    assert outcome(selecting("OverallWidth>2", on="IfcSlab"), model) == not_checked()


@pytest.mark.parametrize(
    ("term", "doubtful", "breaking", "sound"),
    [
        ("Value>100", "IFCLABEL('120 min')", "IFCLABEL('120')", "IFCINTEGER(90)"),
        ("Value>100", "IFCLABEL('120,5')", "IFCREAL(120.5)", "IFCLABEL(' ')"),
        ("Value>'100mm'", "IFCREAL(300.)", "IFCLABEL('300mm')", "$"),
        ("Value='30 mm'", "IFCLENGTHMEASURE(0.03)", "IFCLABEL('30 mm')", "IFCLABEL('40 mm')"),
        ("Value=TRUE", "IFCLABEL('Yes')", "IFCBOOLEAN(.T.)", "IFCLABEL('FALSE')"),
        ("Value=TRUE", "IFCINTEGER(1)", "IFCLOGICAL(.T.)", "IFCBOOLEAN(.F.)"),
        ("Value='Yes'", "IFCBOOLEAN(.T.)", "IFCLABEL('Yes')", "IFCLABEL('No')"),
    ],
)
def test_a_value_of_another_kind_than_the_literal_passes_no_prohibition(term, doubtful, breaking, sound):
    model = walls(doubtful=doubtful, breaking=breaking, sound=sound)
    model.define(model.named("IfcWall", "elsewhere"), model.pset("P", model.single("Y", doubtful)))
    test = f"Property='X' AND {term}"
    assert outcome(build.simple(test), model) == fails("doubtful", "sound", "elsewhere", passed=1)
    for content in ([test, EXCLUDED], [group("nor", test)], [rule(test, negation="true")]):
        assert outcome(build.simple(*content), model) == not_checked("breaking", passed=2)
    assert outcome(selecting(test), model) == not_checked("breaking")


def test_nor_an_inequality_unless_the_rule_provides_for_its_kind():
    model = walls(text="IFCLABEL('No')", truth="IFCBOOLEAN(.F.)")
    assert outcome(build.simple("Value!=TRUE"), model) == not_checked(passed=1)
    assert outcome(build.simple("Value=TRUE OR Value='Yes'", EXCLUDED), model) == passes(2)
    assert outcome(build.simple("Value[Type]='IfcBoolean' AND Value=TRUE", EXCLUDED), model) == passes(2)


@pytest.mark.parametrize(
    ("keys", "doubtful", "breaking"),
    [
        ({"equals": True}, "IFCLABEL('true')", "IFCBOOLEAN(.T.)"),
        ({"above": 100}, "IFCTIMESTAMP(200)", "IFCINTEGER(200)"),
        ({"above": 100}, "IFCDURATION('PT200M')", "IFCTIMEMEASURE(200.)"),
        ({"above": 100, "unit": "m"}, "IFCRATIOMEASURE(200.)", "IFCPOSITIVELENGTHMEASURE(200.)"),
        ({"above": 100, "unit": "m"}, "IFCREAL(200.)", "IFCLENGTHMEASURE(200.)"),
    ],
)
def test_nor_one_in_yaml(keys, doubtful, breaking):
    model = walls(doubtful=doubtful, breaking=breaking, unset="$")
    condition = {"property": "P.X", **keys}
    assert outcome(yaml_view(condition), model) == fails("doubtful", "unset", passed=1)
    assert outcome(yaml_view({"not": condition}), model) == not_checked("breaking", passed=1)
    assert outcome(yaml_view({"attribute": "Name"}, where=condition), model) == not_checked(passed=1)


@pytest.mark.parametrize(
    "condition",
    [
        {"path": "Decomposes.RelatingObject", "every": {"attribute": "Name", "equals": "final"}},
        {"path": "Decomposes.RelatingObject.Name", "none-of": ["draft"]},
        {"not": {"path": "Decomposes.RelatingObject", "some": {"attribute": "Name", "none-of": ["final"]}}},
    ],
)
@each_release
def test_an_instance_with_a_second_whole_is_not_passed_for_the_first(release, condition):
    model = Model(release)
    final, draft = model.named("IfcRoof", "final"), model.named("IfcRoof", "draft")
    in_both = model.named("IfcWall", "in both")
    model.aggregate(final, in_both, model.named("IfcWall", "in one"))
    model.aggregate(draft, in_both)
    found = outcome_in_file(yaml_view(condition, release), model.text().encode())
    assert found in (not_checked(passed=1), fails("in both", passed=1))


@pytest.mark.parametrize(("value", "expected"), [("IFCLABEL('300')", not_checked()), ("IFCREAL(3.)", passes(1))])
def test_an_instance_does_not_make_up_a_count_with_a_value_that_was_not_compared(value, expected):
    small = {"entity": "IfcWall", "where": {"not": {"property": "P.X", "above": 100}}, "count": {"min": 1}}
    assert outcome(mvd.build_view(outline(None, roots=[small])), walls(only=value)) == expected
