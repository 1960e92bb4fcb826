"""A pass that rests on a reading which the author may not share is kept, with a warning that names the cause."""

import pytest

import mvd
from tests.engine import build
from tests.engine.build import group, required, rule
from tests.requirements.ids import documents as ids
from tests.requirements.outcomes import fails, not_checked, outcome, passes, yaml_view
from tests.requirements.test_comparisons_not_made import EXCLUDED, IN_METRES, selecting, walls

X = "Property='X' AND "


def doubts(view, model):
    """The warnings about a model that passes. With them, and only then, `strict` refuses it."""
    report = mvd.check(view, model.text().encode())
    assert report.exit_status == 0
    found = [each.message for each in report.files[0].findings if each.code == "doubtful-pass"]
    assert mvd.check(view, model.text().encode(), strict=True).exit_status == (2 if found else 0)
    return found


@pytest.mark.parametrize(
    ("content", "doubtful", "sound", "cause"),
    [
        ([X + "Value=5812345.0"], "IFCREAL(5812350.)", "IFCREAL(5812345.0001)", "5812350 counts as equal to 5812345"),
        ([X + "Value<=5812345"], "IFCREAL(5812350.)", "IFCREAL(5812344.)", "relative precision"),
        ([X + "Value>5812345", EXCLUDED], "IFCREAL(5812350.)", "IFCREAL(5812344.)", "relative precision"),
        ([X + "Value>='REI120'"], "IFCLABEL('REI30')", "IFCLABEL('REI180')", "'REI30' is ordered against 'REI120'"),
        ([X + "Value>='2020-01-01'"], "IFCDATE('31.12.1999')", "IFCDATE('2021-03-04')", "by its characters"),
        ([X + "Value<'REI120'", EXCLUDED], "IFCLABEL('REI30')", "IFCLABEL('REI240')", "by its characters"),
        ([X + "Value[Exists]=TRUE"], "IFCLOGICAL(.U.)", "IFCLABEL('UNKNOWN')", "the logical UNKNOWN"),
        ([X + "Value='lead'", EXCLUDED], "IFCLABEL('Lead')", "IFCLABEL('Load')", "'Lead' is not 'lead'"),
        ([X + "Value!='Lead'"], "IFCLABEL('Lead ')", "IFCLABEL('Iron')", "'Lead ' is not 'Lead'"),
        ([X + "Value!='Asbestos A'"], "IFCLABEL('Asbetsos A')", "IFCLABEL('Asbestos B')", "in one letter"),
        ([X + "Value!='B\xe9ton'"], r"IFCLABEL('Be\X2\0301\X0\ton')", "IFCLABEL('Bois')", "accents"),
        ([X + r"Value=reg'\w+'", EXCLUDED], r"IFCLABEL('B\X\FCro')", r"IFCLABEL('B\X\FC-ro')", "only ASCII"),
        ([X + r"Value=reg'[^\w]+'"], r"IFCLABEL('\X\FC')", r"IFCLABEL('\X\A7')", "only ASCII"),
        ([X + "Value>=0.9"], "IFCLENGTHMEASURE(700.)", "IFCREAL(700.)", "whichever unit the model has"),
        ([X + "Value<=100"], "IFCMONETARYMEASURE(90.)", "IFCREAL(90.)", "currencies are not converted"),
        ([X + "Value=reg'.+'"], "IFCLABEL(' ')", "IFCLABEL('a')", "matches blank text"),
        ([X + "Value=reg'[0-9]+'", EXCLUDED], "IFCREAL(30.)", "IFCREAL(30.5)", "sees the real 30 as 30.0"),
        ([X + "Value!=FALSE"], "IFCLOGICAL(.U.)", "IFCLOGICAL(.T.)", "the logical UNKNOWN"),
        ([X + "Value!=0"], "IFCLABEL('0.0')", "IFCLABEL('0.1')", "spells the same number"),
        (["Value!='A'"], "IFCLABEL('A')", "IFCLABEL('B')", None),
        (["NOT Value='A'"], "IFCLABEL('A')", "IFCLABEL('B')", None),
        (["NOT (Property='X' AND Value='A')"], "IFCLABEL('A')", "IFCLABEL('B')", None),
        (["Value[Exists]=FALSE"], "IFCLABEL('A')", "$", None),
    ],
)
def test_only_the_doubtful_instance_is_named(content, doubtful, sound, cause):
    model = walls()
    for name, value in {"doubtful": doubtful, "sound": sound}.items():
        other = model.single("Y", "$" if "Exists" in content[0] else "IFCLABEL('Z')")
        properties = [model.single("X", value), *([] if cause else [other])]
        model.define(model.named("IfcWall", name), model.pset("P", *properties))
    [warning] = doubts(build.simple(*content), model)
    assert '"doubtful"' in warning and " more " not in warning
    assert (cause or "holds for one row, and not for all") in warning


def test_a_precision_that_the_author_chose_is_no_doubt():
    model = walls(far="IFCREAL(5812350.)")
    assert doubts(build.simple(rule("Value=5812345", precision="1e-6")), model) == []
    assert doubts(build.simple("Value=5812345", also=[build.settings(precision="1e-6")]), model) == []


def test_a_measure_of_a_kind_that_the_view_has_no_unit_for():
    view = build.simple("Value<=30", also=[IN_METRES])
    assert doubts(view, walls(length="IFCLENGTHMEASURE(1.)")) == []
    model = walls()
    model.define(model.named("IfcWall", "W"), model.pset("P", model.single("X", "IFCPLANEANGLEMEASURE(0.785)")))
    findings = mvd.check(view, model.text().encode()).files[0].findings
    assert any("no unit for an IfcPlaneAngleMeasure, so 30 is taken to be in SI" in each.message for each in findings)


def test_an_instance_that_a_root_leaves_out():
    model = walls(near="IFCLABEL('outside')", other="IFCLABEL('Inside')")
    model.define(model.named("IfcWall", "meant", Tag="'1'"), model.pset("P", model.single("X", "IFCLABEL('Outside')")))
    [warning] = doubts(selecting("Value='Outside'"), model)
    assert 'leaves out IfcWall "near"' in warning


def test_a_doubt_that_another_alternative_makes_up_for():
    view = build.simple(group("or", "Value>='REI120'", "Name='W'"), required("mandatory"))
    assert doubts(view, walls(W="IFCLABEL('REI30')")) == []


@pytest.mark.parametrize(
    "require",
    [
        {"not": {"property": "P.Combustable"}},
        {"if": {"property": "p.Combustible"}, "then": {"attribute": "Tag"}},
        {"rule": "PropertyName!='Combustible'", "template": "Property Sets for Objects"},
    ],
)
def test_in_yaml(require):
    model = walls()
    properties = [model.single(name, "IFCBOOLEAN(.T.)") for name in ("Combustible", "Other")]
    model.define(model.named("IfcWall", "W"), model.pset("P", *properties))
    assert len(doubts(yaml_view(require), model)) == 1


def test_in_ids():
    def view(*values, **attributes):
        return ids.load(ids.document(ids.specification(ids.facet("property", "P", *values, **attributes))))

    assert "relative precision" in doubts(view("X", "5812345"), walls(W="IFCREAL(5812350.)"))[0]
    prohibited = view("X", ids.pattern("5.*"), cardinality="prohibited")
    assert "matches only text" in doubts(prohibited, walls(W="IFCINTEGER(50)"))[0]
    assert "'X' is not 'x'" in doubts(view("x", cardinality="prohibited"), walls(W="IFCREAL(1.)"))[0]


def test_a_facet_takes_no_real_as_equal_that_is_a_thousandth_off():
    model = walls(far="IFCREAL(5812350.)", near="IFCREAL(5812345.0104)")
    assert outcome(yaml_view({"property": "P.X", "min": 5812345, "max": 5812345.01}), model) == fails("far", passed=1)
    assert outcome(yaml_view({"property": "P.X", "equals": 5812345.01}), model) == fails("far", passed=1)
    assert outcome(yaml_view({"not": {"property": "P.X", "above": 5812346}}), model) == fails("far", passed=1)


def test_for_a_facet_the_logical_unknown_is_no_value():
    model = walls(unknown="IFCLOGICAL(.U.)", true="IFCLOGICAL(.T.)")
    assert outcome(yaml_view({"property": "P.X"}), model) == fails("unknown", passed=1)
    assert outcome(yaml_view({"property": "P.X", "none-of": [False]}), model) == fails("unknown", passed=1)
    assert outcome(yaml_view({"property": "P.X"}), walls(text="IFCLABEL('UNKNOWN')")) == passes(1)


@pytest.mark.parametrize(
    ("literal", "uncompared", "compared"),
    [
        ("TRUE", "IFCBOOLEAN(.T.)", "IFCLABEL('FALSE')"),
        ("Yes", "IFCLOGICAL(.T.)", "IFCLABEL('No')"),
        ("2,5", "IFCREAL(2.5)", "IFCLABEL('3,5')"),
        ("30 mm", "IFCLENGTHMEASURE(0.03)", "IFCLABEL('40 mm')"),
        (ids.restriction("double", minExclusive=100), "IFCLABEL('500')", "IFCREAL(50.)"),
    ],
)
def test_a_literal_of_ids_that_cannot_be_compared_is_no_pass(literal, uncompared, compared):
    prohibited = ids.facet("property", "P", "X", literal, cardinality="prohibited")
    view = ids.load(ids.document(ids.specification(prohibited)))
    assert outcome(view, walls(one=uncompared, other=compared)) == not_checked(passed=1)
    applicability = ids.WALLS + ids.facet("property", "P", "X", literal)
    view = ids.load(ids.document(ids.specification(ids.facet("attribute", "Tag"), applicability=applicability)))
    assert outcome(view, walls(one=uncompared, other=compared)) == not_checked()


@pytest.mark.parametrize(
    ("text", "meant", "sound", "cause"),
    [
        ("TBD; TBC", "IFCLABEL('TBC')", "IFCLABEL('TB')", "no list that has 'TBC'"),
        ("[Lead, Zinc]", "IFCLABEL('Lead')", "IFCLABEL('Iron')", "no list"),
        ("(30 | 60)", "IFCREAL(60.)", "IFCREAL(90.)", "no list"),
        ("\u2022 Lead", "IFCLABEL('Lead')", "IFCLABEL('Iron')", "no list"),
        ("Gen*c*0", "IFCLABEL('Generic 200')", "IFCLABEL('Generic 201')", "no pattern"),
        ("Asb.*", "IFCLABEL('Asbestos')", "IFCLABEL('No Asbestos')", "no pattern"),
        ("contains Lead", "IFCLABEL('Red Lead paint')", "IFCLABEL('Iron')", "no pattern"),
        ("ends with 0", "IFCLABEL('A0')", "IFCLABEL('0A')", "no pattern"),
        ("greater than 0.3", "IFCREAL(0.9)", "IFCLABEL('low')", "no range"),
        ("> 100", "IFCINTEGER(500)", "IFCLABEL('low')", "no range"),
    ],
)
def test_a_forbidden_text_that_was_not_meant_letter_for_letter(text, meant, sound, cause):
    forbidding = ids.facet("property", "P", "X", text, cardinality="prohibited")
    for view in (
        build.simple(f"{X}Value='{text}'", EXCLUDED),
        yaml_view({"property": "P.X", "none-of": [text]}),
        ids.load(ids.document(ids.specification(forbidding))),
    ):
        [warning] = doubts(view, walls(meant=meant, sound=sound))
        assert '"meant"' in warning and " more " not in warning
        assert cause in warning


@pytest.mark.parametrize(
    ("require", "value", "count"),
    [
        ({"property": "*.X"}, "B1", 1),
        ({"property-set": "P*"}, "B1", 1),
        ({"property-set": "Q*"}, "B1", 0),
        ({"property": "P.X", "pattern": "A.*; B.*"}, "B1", 1),
        ({"property": "P.X", "pattern": "A.*\nB.*\n"}, "B1", 1),
        ({"property": "P.X", "pattern": "Wall*"}, "Wall 1", 1),
        ({"property": "P.X", "pattern": ".*; .*"}, "B1", 0),
        ({"property": "P.X", "equals": 60}, "60 min", 1),
        ({"property": "P.X", "equals": 60}, "60A", 0),
    ],
)
def test_forbidden_names_and_patterns_that_read_otherwise(require, value, count):
    assert len(doubts(yaml_view({"not": require}), walls(W=f"IFCLABEL('{value}')"))) == count


def test_the_line_end_of_a_yaml_block_is_no_part_of_a_pattern():
    view = yaml_view({"not": {"attribute": "Name", "pattern": "W.*\n"}})
    assert outcome(view, walls(W1="$", other="$")) == fails("W1", passed=1)
