"""Metrics, comparators, connectives and precision."""

import math

import pytest

from mvd.engine.compilation import expressions
from mvd.engine.rules import metrics
from mvd.model.protocol import Typed, Unreadable
from tests.engine.build import (
    Building,
    attribute,
    failing,
    group,
    holds,
    named,
    one,
    result,
    rule,
    settings,
    simple,
    template,
)

BAD = Typed("IfcReal", Unreadable("0,24"))
POSITIVE = Typed("IfcPositiveLengthMeasure", 2.0)

# A property's value, the tests of it that hold, and those that do not.
VALUES = [
    ("b", "='b' !='B' >'a' >='b' <'c' [Size]=1 [Exists]=TRUE", "='B' !='b' >'b' <'b' =TRUE [Exists]=FALSE"),
    ("52459", "=52459 ='52459' >'100' >'6' >=52459.0", "=52459.0 ='052459' <'6' <'a'"),
    (0, "=0 ='0' =0.0 <1 >-1 !='a' [Exists]=TRUE [Size]=1", "!=0 =FALSE <'a' >'a' ='a'"),
    (10**7, "=10000000 <10000001", "=10000001"),
    (2**53 + 1, "=9007199254740993", "=9007199254740992"),
    (1.0000001, "=1 <=1 >=1 ='1.0'", "!=1 >1 <1.0000002 =1.00001"),
    (-1.0000001, "=-1 >=-1", "<-1 =1"),
    (0.0, "=0 =-0.0 <1e-12", "=1e-12"),
    (False, "=FALSE =false ='False' !=TRUE !='other' [Exists]=TRUE", "=TRUE =0 <TRUE <=FALSE"),
    (Typed("IfcLogical", "UNKNOWN"), "=unknown !=TRUE !=FALSE [Size]=1", "=TRUE =FALSE"),
    (Typed("IfcBinary", "0FF"), "='%0ff' ='0FF'", "='%0FE'"),
    (" \t", "[Exists]=FALSE [Size]=2 !='a'", "[Exists]=TRUE"),
    (
        None,
        "[Exists]=FALSE [Exists]!=TRUE [Size]=0",
        "='a' !='a' <1 [Type]!='IfcLabel' !=reg'a' [Unique]=TRUE [Unique]=FALSE",
    ),
    (math.nan, "[Exists]=TRUE [Type]='IfcReal'", "=1 !=1 <1 >=1 !='a' !=reg'a' =Value !=Value [Unique]=TRUE"),
    (BAD, "", "=0.24 !=1 ='0,24' =reg'.*' [Exists]=TRUE [Exists]=FALSE [Size]=1 [Type]='IfcReal' [Unique]=TRUE !=SELF"),
    ("W-12", r"=reg'W-\d+' =reg'[[:upper:]]-[[:digit:]]{2}' !=reg'W'", "=reg'W' =reg'w-12' =reg'12' =reg'W|X-12'"),
    ("a\n", "=reg'a.'", "=reg'a'"),
    ("größe", "[Size]=5 =reg'gr..e'", "[Size]=7"),
    ("a" * 5000, "!=reg'(a+)+b'", ""),
    (12, "=reg'1[0-9]'", "=reg'1'"),
    (
        POSITIVE,
        "[Type]='ifcpositivelengthmeasure' [Type]>'IfcLengthMeasure' [Type]='IfcValue' [Type]!='IfcLengthMeasure'",
        "[Type]='IfcLengthMeasure' [Type]<='IfcLengthMeasure' [Type]='IfcSimpleValue' [Type]!='IfcValue'",
    ),
    (
        Typed("IfcLengthMeasure", 2.0),
        "[Type]<'IfcPositiveLengthMeasure' [Type]=reg'.*measure'",
        "[Type]>'IfcLengthMeasure'",
    ),
    (Typed("IfcComplexNumber", [1.0, 2.0]), "[Size]=2 =2", "=3"),
]


@pytest.mark.parametrize(("value", "true", "false"), VALUES, ids=lambda each: str(each)[:12])
def test_a_value(value, true, false):
    model = one(sets={"S": {"P": value}})
    verdicts = {test: holds(simple(f"Value{test}"), model) for test in (*true.split(), *false.split())}
    assert verdicts == {**dict.fromkeys(true.split(), True), **dict.fromkeys(false.split(), False)}


def door():
    sets = {"A": {"X": 1, "Y": 2}, "B": {"Z": 3}}
    return one("IfcDoor", sets, Name="Tag", Tag="T", PredefinedType="GATE", OverallWidth=1.0, OverallHeight=2.0)


@pytest.mark.parametrize(
    ("expression", "verdict"),
    [
        ("Name", True),
        ("Description", False),
        ("PredefinedType='gate' AND PredefinedType=reg'g.*' AND PredefinedType[Size]=1", True),
        ("PredefinedType>='GATE'", False),
        ("PredefinedType[Type]='IfcDoorTypeEnum' AND Name[Type]='IfcLabel'", True),
        ("SELF='IfcDoor' AND SELF[Type]>='IfcDoor' AND SELF[Type]<'IfcDoorStandardCase'", True),
        ("SELF[Type]>'IfcDoor'", False),
        ("SELF[Type]='IfcElement' AND SELF[Type]>'IfcElement' AND SELF[Type]='IfcProductSelect'", True),
        ("SELF[Type]!='IfcElement'", False),
        ("Set='A' AND All[Size]=2", True),
        ("Set='B' AND All[Size]=2", False),
        ("All[Size]=3", False),
        ("Set='A' AND Property='Y' AND Value=2", True),
        ("Set='A' AND Property='Z'", False),
        ("Property='X' AND Value=2", False),
        ("Property='X' AND Property='Y'", False),
        ("NOT Property='X'", True),
        ("NOT Set[Exists]=TRUE", False),
        ("OverallWidth<OverallHeight AND OverallHeight[Value]=Value[Value] AND Property='Y'", True),
        ("OverallHeight=Value AND Property='X'", False),
        ("OverallWidth!=Description", False),
        ("Name[Size]>Tag[Size] AND Name[Type]!=Tag[Type] AND Name[Exists]=Tag[Exists]", True),
        ("All=All AND All!=SELF", True),
        ("All=SELF", False),
        ("Name=Tag", False),
        ("Name=Tag;", True),
        ("PredefinedType=GATE", True),
        ("Name OR Description AND Description", True),
        ("Name XOR Name AND Description", True),
        ("Name OR Name XOR Name", True),
        ("NOT Name OR Name", True),
        ("Name NAND Description NAND Name", False),
        ("Description NOR Description AND Name", True),
        ("Name NXOR Tag", True),
    ],
)
def test_an_expression(expression, verdict):
    assert holds(simple(expression), door()) is verdict


def test_a_concrete_entity_is_matched_exactly():
    assert not holds(simple("SELF[Type]='IfcWall'"), one("IfcWallStandardCase"))


@pytest.mark.parametrize(
    ("operator", "verdicts"),
    [
        ("and", "0001"),
        (None, "0001"),
        ("or", "0111"),
        ("nand", "1110"),
        ("nor", "1000"),
        ("not", "1000"),
        ("xor", "0100"),
        ("nxor", "1011"),
    ],
)
def test_a_group_of_three_by_how_many_hold(operator, verdicts):
    for count, verdict in enumerate(verdicts):
        rules = ["Name"] * count + ["Description"] * (3 - count)
        assert holds(simple(group(operator, *rules, group("or"), rule(" "))), door()) is (verdict == "1")


def test_negation_acts_on_the_rule_and_not_on_a_row():
    assert not holds(simple(rule("Property='X'", negation="true")), door())
    assert holds(simple(rule("Property='Q'", negation="true")), door())


@pytest.mark.parametrize(
    ("of_view", "of_rule", "height", "verdict"),
    [
        (None, {}, 100.00009, True),
        (None, {}, 100.00011, False),
        (0.01, {}, 101.0, True),
        (0.01, {}, 101.1, False),
        (0.01, {"precision": 1e-3}, 101.0, False),
        (0.01, {"precision": 0}, 100.0000001, False),
        (0.01, {"relativePrecision": "false"}, 100.02, False),
        (None, {"precision": 0.5, "relativePrecision": "false"}, 100.5, True),
        (None, {"precision": 0.5, "relativePrecision": "false"}, 100.6, False),
    ],
)
def test_precision(of_view, of_rule, height, verdict):
    model = one("IfcDoor", OverallHeight=height)
    for test, expected in {"=": verdict, "<=": verdict, "!=": not verdict, ">": not verdict}.items():
        view = simple(rule(f"OverallHeight{test}100", **of_rule), also=[settings(precision=of_view)])
        assert holds(view, model) is expected


def test_unique_counts_the_applicable_instances_and_the_values_that_are_meant():
    model = Building()
    model.element(sets={"S": {"Mark": "1", "Other": "1"}}, Name="alone", Tag="a", Description="x")
    model.element(sets={"S": {"Mark": "2", "Other": "1"}}, Name="twin", Tag="b", Description="x")
    model.element(sets={"S": {"Mark": "2"}}, Name="other twin", Tag="b", Description="y")
    model.element(Name="bare")
    model.element("IfcDoor", {"S": {"Mark": "1"}}, Tag="a")

    def fail(expression):
        return failing(result(simple(expression, on="IfcWall"), model))

    assert fail("Tag[Unique]=TRUE") == fail("Property='Mark' AND Value[Unique]=TRUE") == ["twin", "other twin", "bare"]
    assert fail("Tag[Unique]=FALSE") == ["alone", "bare"]
    assert fail("Value[Unique]=TRUE") == ["alone", "twin", "other twin", "bare"]
    # A term on another attribute says nothing about which values are meant.
    assert "twin" in fail("Description='x' AND Tag[Unique]=TRUE")


def test_the_size_of_a_list_of_lists_is_its_outer_length():
    points = template(1, "IfcCartesianPointList3D", named("CoordList"))
    model = one("IfcCartesianPointList3D", CoordList=[[0.0, 0.0, 1.0], [0.0, 2.0, 0.0]])
    assert holds(simple("CoordList[Size]=2 AND CoordList=2", on="IfcCartesianPointList3D", using=points), model)


@pytest.mark.parametrize(("name", "verdict"), [("n2999", True), ("n3000", False), ("N1", False)])
def test_a_long_choice_is_one_lookup(monkeypatch, name, verdict):
    compiled = []
    monkeypatch.setattr(expressions, "compile_term", lambda *term: compiled.append(term) or metrics.compile_term(*term))
    choice = group("or", *(f"N='n{number}'" for number in range(3000)), "N[Size]>9")
    assert holds(simple(choice, using=template(1, "IfcRoot", attribute("Name", id="N"))), one(Name=name)) is verdict
    assert [term[1] for term in compiled] == ["Size"]


@pytest.mark.parametrize(("value", "verdict"), [(2.0, True), (3, False), (True, True), ("2", False), (BAD, False)])
def test_a_choice_reads_its_literals_by_the_type_of_the_value(value, verdict):
    assert holds(simple(group("or", "Value='a'", "Value=2.0", "Value=true")), one(sets={"S": {"P": value}})) is verdict
