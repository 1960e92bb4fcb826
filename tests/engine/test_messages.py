"""A failure says what was required and what was found, down to the nearest miss."""

import pytest

from mvd.model.protocol import Typed, Unreadable
from tests.engine.build import (
    attribute,
    constraint,
    group,
    message,
    one,
    required,
    result,
    rule,
    said,
    simple,
    template,
)
from tests.engine.test_groups import LAYERS, TABLE, every, layered

RATED = "Set='Pset_WallCommon' AND Property='FireRating' AND Value[Exists]=TRUE"


@pytest.mark.parametrize(
    ("sets", "found"),
    [
        ({}, "no IfcPropertySet"),
        ({"Mine": {"A": 1}}, "only Set 'Mine'"),
        ({"Pset_WallCommon": {"B": 1, "A": 2}}, "only Property 'A', 'B'"),
        ({"PSet_WallCommon": {"FireRating": "R"}}, "Set 'PSet_WallCommon', which differs only in case or spacing"),
        ({"Pset_WallCommon": {"Fire Rating": "R"}}, "Property 'Fire Rating', which differs only in case or spacing"),
        ({"Mine": {"FireRating": "R"}}, "Property 'FireRating' only under Set 'Mine'"),
        ({"Pset_WallCommon": {"A": 1}, "Mine": {"FireRating": "R"}}, "Property 'FireRating' only under Set 'Mine'"),
        ({"Pset_WallCommon": {"FireRating": None}}, "no Value"),
        ({"Pset_WallCommon": {"FireRating": " "}}, "Value ' '"),
        ({"Pset_WallCommon": {"FireRating": Typed("IfcReal", Unreadable("0,5"))}}, "Value '0,5' (unreadable)"),
    ],
)
def test_the_nearest_miss(sets, found):
    needs = "needs Set 'Pset_WallCommon' and Property 'FireRating' and Value set"
    assert said(simple(RATED), one(sets=sets)) == f"{needs}; found {found}"


@pytest.mark.parametrize(
    ("test", "value", "text"),
    [
        ("Value=TRUE", "yes", "Value TRUE; found Value 'yes' (IfcLabel)"),
        ("Value='EI60'", 60, "Value 'EI60'; found Value 60 (IfcInteger)"),
        ("Value>=60", 30, "Value at least 60; found Value 30"),
        ("Value[Type]='IfcBoolean'", "x", "Value of type IfcBoolean; found Value of type IfcLabel"),
        ("Value=reg'EI[0-9]+'", "F30", "Value matching 'EI[0-9]+'; found Value 'F30'"),
        ("Value[Size]<3", "F30", "Value with a size below 3; found Value with a size of 3"),
        ("Value='A' OR Value='B'", "C", "Value one of 'A', 'B'; found Value 'C'"),
        ("Value>OverallHeight", 1, "Value above OverallHeight; found Value 1 and no OverallHeight"),
    ],
)
def test_a_wrong_value(test, value, text):
    assert said(simple(test), one(sets={"S": {"P": value}})) == f"needs {text}"


def test_a_value_that_is_not_unique():
    model = one(Tag="a")
    model.element(Tag="a")
    model.element()
    assert [each.message for each in result(simple("Tag[Unique]=TRUE"), model).findings][1:] == [
        "needs Tag unique; found Tag 'a', which another instance has too",
        "needs Tag unique; found no Tag",
    ]


@pytest.mark.parametrize(
    ("content", "text"),
    [
        ((required("excluded"), "Tag"), "must not have Tag set; found Tag 'T'"),
        ((rule("Tag", negation="true"),), "must not have Tag set; found Tag 'T'"),
        ((group("and", "Tag", "Name", "Description"),), "needs Name set; found no Name. Also: needs Description set"),
        ((group("or", "Name", "Set='A' AND Property='X'"),), "found only Property 'Y'"),
        ((group("xor", "Tag", "Set"),), "needs exactly one of (Tag set; Set set); found 2 of them"),
        ((group("and", *TABLE),), "with PredefinedType 'SHEAR', it needs Set 'B'; found"),
    ],
)
def test_groups_name_the_rules_at_fault(content, text):
    model = one(sets={"A": {"Y": 1, "Z": 2}}, Tag="T", PredefinedType="SHEAR")
    assert text in said(simple(*content), model)


def test_for_every_names_the_member_or_the_count():
    text = said(simple(every("Thickness<=OverallWidth"), using=LAYERS), layered(2, 9))
    assert text.endswith("with Air FALSE; found Thickness 9 and OverallWidth 5 in member 2, IfcMaterialLayer")
    text = said(simple(every("Thickness>1", least=2), using=LAYERS), layered(2))
    assert text == "needs at least 2 of MaterialLayers with Air FALSE; found 1"


def test_a_broken_constraint_comes_with_its_message():
    called = template(1, "IfcRoot", attribute("Name", constraint("[Value]='A'", message("Call it A"))))
    assert said(simple(using=called), one(Name="B")) == "Call it A: needs Name 'A'; found 'B'"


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
    assert said(simple(rules), one(), lang=lang) == f"{note}: needs Name set; found no Name"


def test_a_description_can_take_the_place_of_the_rule():
    text = said(simple(rule("Name", Description="Required: a name")), one())
    assert "a name" in text
    assert "Name set" not in text
