"""A failure is told in a modeller's words: what is wrong, what it must be, and the nearest miss."""

import pytest

import mvd
from mvd.model.protocol import Typed, Unreadable
from tests.engine.build import (
    IN_SETS,
    Building,
    attribute,
    constraint,
    entity,
    group,
    message,
    one,
    path,
    required,
    result,
    rule,
    said,
    simple,
    template,
)
from tests.engine.test_groups import LAYERS, TABLE, every, layered

RATED = "Set='Pset_WallCommon' AND Property='FireRating' AND Value[Exists]=TRUE"
MISSING = "FireRating is missing from Pset_WallCommon"


def yaml(require, on="IfcWall", **keys):
    roots = [{"entity": on, "concepts": [{"name": "C", "require": require}]}]
    return mvd.build_view({"format": 1, "name": "V", "release": "IFC4", "roots": roots, **keys})


def with_type(model, **sets):
    held = [model.pset(name, **values) for name, values in sets.items()]
    type_object = model.add("IfcWallType", HasPropertySets=held)
    model.add("IfcRelDefinesByType", RelatedObjects=list(model.instances("IfcElement")), RelatingType=type_object)
    return model


@pytest.mark.parametrize(
    ("sets", "text"),
    [
        ({}, "FireRating is missing: the wall has no Pset_WallCommon"),
        ({"Pset_WallCommon": {"B": 1, "A": 2}}, MISSING),
        ({"PSet_WallCommon": {"FireRating": "R"}}, f"{MISSING}; it has a set of a similar name, PSet_WallCommon"),
        ({"Pset_WallCommon": {"Fire Rating": "R"}}, f"{MISSING}; did you mean 'Fire Rating'?"),
        ({"Identity Data": {"Fire Rating": "R"}}, f"{MISSING}; did you mean 'Fire Rating' in Identity Data?"),
        ({"Pset_WallCommon": {"A": 1}, "Mine": {"FireRating": "R"}}, f"{MISSING}; it is in Mine instead"),
        ({"Pset_WallCommon": {"FireRating": None}}, "FireRating in Pset_WallCommon has no value"),
        ({"Pset_WallCommon": {"FireRating": " "}}, "FireRating in Pset_WallCommon is empty"),
        (
            {"Pset_WallCommon": {"FireRating": Typed("IfcReal", Unreadable("0,5"))}},
            "FireRating in Pset_WallCommon is '0,5', which cannot be read; it must be a valid IfcReal",
        ),
    ],
)
def test_the_nearest_miss_is_the_same_for_mvdxml_and_yaml(sets, text):
    assert said(simple(RATED), one(sets=sets)) == text
    assert said(yaml({"property": "Pset_WallCommon.FireRating"}), one(sets=sets)) == text


def test_a_property_that_is_on_the_type_only():
    model = with_type(one(), Pset_WallCommon={"FireRating": "R"})
    text = "FireRating in Pset_WallCommon is only on its type, and must be on the wall itself"
    assert said(simple(RATED), model) == text


def test_alternatives_on_the_occurrence_and_the_type_become_one_sentence():
    def in_set(prefix):
        members = [attribute("Name", id=f"{prefix}2"), attribute("NominalValue", id=f"{prefix}3")]
        return attribute("Name", id=f"{prefix}1"), attribute("HasProperties", entity("IfcProperty", *members))

    on_type = path(
        "IsTypedBy/IfcRelDefinesByType/RelatingType/IfcTypeObject/HasPropertySets/IfcPropertySet", *in_set("T")
    )
    both = template(1, "IfcObject", path(IN_SETS, *in_set("O")), on_type)
    view = simple("(O1='CCI' AND O2='Code' AND O3) OR (T1='CCI' AND T2='Code' AND T3)", using=both)
    assert said(view, with_type(one(), Other={"A": 1})) == "Code is missing: neither the wall nor its type has CCI"
    assert said(view, with_type(one(), CCI={"A": 1})) == "Code is missing from CCI"


@pytest.mark.parametrize(
    ("test", "value", "text"),
    [
        ("Value=TRUE", "yes", "is the text 'yes'; it must be TRUE, and not text"),
        ("Value='EI60'", 60, "is 60 (an IfcInteger); it must be 'EI60'"),
        ("Value='EI60'", "ei 60", "is 'ei 60'; it must be 'EI60', spelt exactly so"),
        ("Value>=60", 30, "is 30; it must be at least 60"),
        ("Value[Type]='IfcBoolean'", "x", "is the text 'x'; it must be an IfcBoolean"),
        ("Value=reg'EI[0-9]+'", "F30", "is 'F30'; it must be text matching 'EI[0-9]+'"),
        ("Value[Size]<3", "F30", "has 3 characters; it must have below 3"),
        ("(Value='A' OR Value='B')", "C", "is 'C'; it must be 'A' or 'B'"),
    ],
)
def test_a_wrong_value(test, value, text):
    assert said(simple(f"Set='S' AND Property='P' AND {test}"), one(sets={"S": {"P": value}})) == f"P in S {text}"


def test_text_in_place_of_a_number():
    text = said(yaml({"property": "FireRating", "min": 60}), one(sets={"S": {"FireRating": "120"}}))
    assert text == "FireRating is the text '120'; it must be a number and at least 60"


def test_a_long_list_gives_its_size_and_its_nearest_members():
    view = simple(group("or", *(f"Tag='T{number:04}'" for number in range(0, 3000, 2))))
    assert (
        said(view, one(Tag="T0007"))
        == "Tag is 'T0007'; it must be one of 1,500 values (nearest: 'T0004', 'T0006', 'T0008')"
    )


def test_a_bounded_value_is_shown_as_such():
    model = Building()
    bounds = {"LowerBoundValue": Typed("IfcReal", 50.0), "UpperBoundValue": Typed("IfcReal", 150.0)}
    held = model.add("IfcPropertyBoundedValue", Name="P", **bounds)
    model.define(model.element(), model.add("IfcPropertySet", Name="S", HasProperties=[held]))
    text = said(yaml({"property": "S.P", "min": 100}), model)
    assert text.startswith("P in S is a bounded value (50 to 150); it must be a single value")


def test_a_value_that_is_not_unique_names_the_other_element():
    model = one(Tag="a", Name="North wall")
    model.element(Tag="a")
    model.element()
    assert [each.message for each in result(simple("Tag[Unique]=TRUE"), model).findings][1:] == [
        """IfcWall "North wall" has the same Tag, 'a'""",
        "Tag is missing; it must be unique",
    ]


@pytest.mark.parametrize(
    ("content", "text"),
    [
        ((required("excluded"), "Tag"), "Tag is 'T'; it must have no value"),
        ((rule("Tag", negation="true"),), "Tag is 'T'; it must have no value"),
        ((required("excluded"), "Property='Z' AND Value>1"), "Z is 2; it must not be above 1"),
        ((group("and", "Tag", "Name", "Description"),), "Name is missing. Also, Description is missing"),
        ((group("and", "Set='A' AND Property='P'", "Set='A' AND Property='Q'"),), "P, Q are missing from A"),
        ((group("or", "Name", "Set='A' AND Property='X'"),), "X is missing from A. Alternatively it needs Name"),
        ((group("xor", "Tag", "Set"),), "Tag is 'T' and it has the property set 'A', which is not allowed together"),
        ((group("and", *TABLE),), "As PredefinedType is SHEAR: the wall has no B"),
    ],
)
def test_groups_name_the_rules_at_fault(content, text):
    model = one(sets={"A": {"Y": 1, "Z": 2}}, Tag="T", PredefinedType="SHEAR")
    assert said(simple(*content), model) == text


def test_for_every_names_the_member_or_the_count():
    text = said(simple(every("Thickness<5"), using=LAYERS), layered(2, 9))
    assert text == "The LayerThickness of its material layer no. 2 is 9; it must be below 5"
    text = said(simple(every("Thickness>1", least=2), using=LAYERS), layered(2))
    assert text == "It needs at least 2 material layers, and has 1"


def test_only_the_first_thing_that_is_missing_is_named():
    assert said(simple(group("and", "Thickness>1", "Air=FALSE"), using=LAYERS), one()).startswith(
        "It has no material layers"
    )
    assert said(yaml({"classification": True}), one()) == "It has no classification"
    assert said(yaml({"material": "Oak"}), one()) == "It has no material; it needs one whose Name is 'Oak'"


def test_a_part_whose_whole_is_on_no_storey():
    model = Building()
    roof = model.add("IfcRoof")
    model.add("IfcRelAggregates", RelatingObject=roof, RelatedObjects=[model.add("IfcSlab")])
    model.contain(roof, "IfcBuilding")
    text = said(yaml({"container": "IfcBuildingStorey"}, on="IfcSlab"), model)
    assert text == "It is on no storey: its roof is directly in the building"


@pytest.mark.parametrize(
    ("test", "text"),
    [
        ("Id='Box'", "It has no 'Box' shape, only 'Body'"),
        (
            "Id='Body' AND Kind='Tessellation'",
            "Its 'Body' shape is exported as 'Brep'; export it as 'Tessellation' (a mesh)",
        ),
        (
            "Kind='Tessellation'",
            "It has no shape of the type 'Tessellation' (a mesh); export it with one. It has only 'Brep'",
        ),
        (
            "Id='Body' AND Item[Type]='IfcMappedItem'",
            "Its 'Body' shape is made of IfcFacetedBrep; export it as an IfcMappedItem (the shape of its type, reused)",
        ),
    ],
)
def test_a_shape_is_told_by_how_to_export_it(test, text):
    parts = [attribute("RepresentationIdentifier", id="Id"), attribute("RepresentationType", id="Kind")]
    way = "Representation/IfcProductDefinitionShape/Representations/IfcShapeRepresentation"
    shapes = template(1, "IfcProduct", path(way, *parts, attribute("Items", id="Item")))
    model = Building()
    items = [model.add("IfcFacetedBrep")]
    body = model.add("IfcShapeRepresentation", RepresentationIdentifier="Body", RepresentationType="Brep", Items=items)
    model.element(Representation=model.add("IfcProductDefinitionShape", Representations=[body]))
    assert said(simple(test, using=shapes), model) == text


@pytest.mark.parametrize(("count", "named", "ending"), [(6, 6, ""), (12, 5, " and others, which `mvd explain` lists")])
def test_missing_sets_are_named_as_far_as_there_is_room(count, named, ending):
    names = [f"Pset_TwentyThreeLong_{number:02}" for number in range(count)]
    view = yaml({"all": [{"property-set": name} for name in names]})
    assert said(view, one()) == f"The wall has no {', '.join(names[:named])}{ending}"


def test_a_path_that_fits_nothing_is_told_with_the_names_of_ifc():
    person = template(1, "IfcActor", path("TheActor/IfcPerson", attribute("GivenName", id="X")))
    model = Building()
    model.add("IfcActor", TheActor=model.add("IfcPerson", GivenName="A"))
    text = said(simple("X='B'", on="IfcActor", using=person), model)
    assert text == "Its TheActor.GivenName is 'A'; it must be 'B'"


def test_a_finding_has_what_was_expected_and_found():
    [finding] = result(simple("Set='S' AND Property='P' AND Value>=60"), one(sets={"S": {"P": 30}})).findings
    assert (finding.expected, finding.found) == ("P in S: at least 60", "30")


def test_a_broken_constraint_comes_with_its_message():
    called = template(1, "IfcRoot", attribute("Name", constraint("[Value]='A'", message("Call it A"))))
    assert said(simple(using=called), one(Name="B")) == "Call it A: Name is 'B'; it must be 'A'"


TEXTS = message("Gut", "de", "success"), message("Nommer", "fr"), message("Name it"), message("Benennen", "de-CH")


@pytest.mark.parametrize(
    ("rules", "lang", "note"),
    [
        (rule("Name", Description="Described."), None, "Described"),
        (rule("Name", *TEXTS, Description="Described"), None, "Name it"),
        (rule("Name", *TEXTS), "de", "Benennen"),
        (rule("Name", *TEXTS), "fr_CA", "Nommer"),
        (rule("Name", *TEXTS), "ja", "Name it"),
        (rule("Name", *TEXTS[:2]), "ja", "Nommer"),
        (rule("Name", TEXTS[0], Description="Described"), "de", "Described"),
        (group("and", rule("Name", Description="Described"), message("Outer")), None, "Outer"),
    ],
)
def test_the_authors_words_come_first(rules, lang, note):
    assert said(simple(rules), one(), lang=lang) == f"{note}: Name is missing"


def test_long_words_of_the_author_give_way_to_the_failure():
    text = said(simple(rule("Name", Description="Long. " * 100)), one())
    assert (len(text), text[:11], text[-20:]) == (240, "Long. Long.", "...: Name is missing")


def test_a_description_in_yaml_follows_the_failure():
    assert said(yaml({"attribute": "Name", "description": "a name"}), one()) == "Name is missing (required: a name)"


@pytest.mark.parametrize(
    ("require", "before", "after"),
    [
        ({"property": "S.P", "none-of": ["a", "b"]}, {"P": "a"}, {"P": "b"}),
        ([{"property": "S.P"}, {"property": "S.Q"}], {"P": "a"}, {"R": "a"}),
    ],
)
def test_another_failure_of_a_concept_has_a_token_that_the_first_lacks(require, before, after):
    first, second = (result(yaml(require), one(sets={"S": each})).findings[0].key for each in (before, after))
    assert set(second.split()) - set(first.split())


def test_the_key_of_a_count_grows_with_its_distance_from_the_bound():
    def key(sets):
        model = one(sets={f"S{number}": {"P": 1} for number in range(sets)})
        return set(result(yaml({"attribute": "IsDefinedBy", "count": {"max": 1}}), model).findings[0].key.split())

    assert key(2) < key(3) < key(5)
