"""A name or a value that was meant otherwise than it is compared lets nothing pass without a word."""

import pytest

import mvd
from tests.engine import build
from tests.engine.test_doubtful_passes import X, doubts
from tests.requirements.ids import documents as ids
from tests.requirements.outcomes import fails, not_checked, outcome, passes, yaml_view
from tests.requirements.test_comparisons_not_made import EXCLUDED, walls
from tests.requirements.test_wider_readings import assert_only_meant, ids_view
from tests.requirements.yaml.short_forms import Model, outline


def prohibiting(set_name, name, values, data_type=""):
    header = "Entity,Property set,Property,Allowed values,Type,Level"
    return mvd.load_view(
        f"{header}\nIfcWall,{set_name},{name},{values},{data_type},prohibited\n".encode(), name="v.csv"
    )


def test_a_set_in_both_columns():
    model = walls(true="IFCBOOLEAN(.T.)", false="IFCBOOLEAN(.F.)")
    assert outcome(prohibiting("P", "P.X", "true"), model) == fails("true", passed=1)
    assert outcome(prohibiting("*", "P.X", "true"), model) == not_checked(passed=1)
    assert outcome(prohibiting("P", "No. of doors", "true"), model) == passes(2)
    as_one_name = {"property": {"set": "P", "name": "P.X"}, "equals": True}
    assert outcome(yaml_view({"not": as_one_name}), model) == not_checked(passed=1)
    for set_name in ("*", "Pset_DoorCommon"):
        with pytest.raises(mvd.ViewError, match="cell C2: the row names two sets"):
            prohibiting(set_name, "Pset_WallCommon.Combustible", "true")


@pytest.mark.parametrize("word", ["Ja", "oui", "S\xed", "x", "\u2713", "Nein", "off"])
def test_a_word_for_true_or_false(word):
    model = walls(boolean="IFCBOOLEAN(.T.)", text="IFCLABEL('Other')")
    for view in (
        prohibiting("P", "X", word),
        yaml_view({"property": "P.X", "none-of": [word]}),
        build.simple(f"{X}Value='{word}'", EXCLUDED),
    ):
        assert outcome(view, model) == not_checked(passed=1)
    with pytest.raises(mvd.ViewError, match=r"cell D2: .* is no boolean"):
        prohibiting("P", "X", word, "Boolean")


def test_such_a_word_in_a_list():
    model = walls(W="IFCBOOLEAN(.F.)")
    assert outcome(prohibiting("P", "X", "Nein; TBA"), model) == not_checked()
    assert outcome(prohibiting("P", "X", "Ja; true"), model) == passes(1)


@pytest.mark.parametrize(
    "text", ["REI30..REI90", "500 \xb1 5", "500 +/- 5", "Blei oder Zink", "!= \xabTBD\xbb", "matches /T.*/"]
)
def test_a_cell_in_another_notation(text):
    with pytest.raises(mvd.ViewError, match=r"cell D2: .* in double quotes"):
        prohibiting("P", "X", text)


@pytest.mark.parametrize(
    ("keys", "meant", "sound", "cause"),
    [
        ({"equals": 2.5}, "IFCLABEL('2,5')", "IFCLABEL('2,6')", "the same number"),
        ({"equals": 25}, "IFCLABEL('25,0')", "IFCLABEL('2,5')", "the same number"),
        ({"equals": "500 \xb1 5"}, "IFCREAL(502.)", "IFCLABEL('low')", "no range"),
        ({"pattern": "/T.*/"}, "IFCLABEL('TBD')", "IFCLABEL('A')", "the slashes"),
        ({"property": "P.X [mm]", "above": 300}, "IFCREAL(500.)", "IFCREAL(5.)", "with a unit"),
    ],
)
def test_a_prohibition_in_another_notation(keys, meant, sound, cause):
    assert_only_meant(yaml_view({"not": {"property": "P.X", **keys}}), walls(meant=meant, sound=sound), cause)


def test_a_plain_real_in_a_view_with_units():
    def view(**keys):
        return mvd.build_view({**outline({"property": "P.X", "min": 0.9, **keys}, "IfcWall"), "units": ["m"]})

    model = Model()
    model.units(model.si("LENGTH", "METRE", "MILLI"))
    for name, value in {"meant": "IFCREAL(700.)", "sound": "IFCREAL(900.)"}.items():
        model.define(model.named("IfcWall", name), model.pset("P", model.single("X", value)))
    assert_only_meant(view(), model, "is not converted")
    assert doubts(view(**{"data-type": "IfcReal"}), model) == []
    assert doubts(view(), walls(in_metres="IFCREAL(1.)")) == []


def test_an_unquoted_value_that_is_a_rule_id():
    model = walls(sound="$")
    model.define(model.named("IfcWall", "meant"), model.pset("P", model.single("Value", "IFCLABEL('A')")))
    assert_only_meant(build.simple("Property=Value", EXCLUDED), model, "without quotes is a RuleID")


@pytest.mark.parametrize(("parts", "meant"), [({}, "IFCLABEL('abc')"), ({"maxInclusive": 5}, "IFCREAL(2.5)")])
def test_the_base_of_a_restriction_in_ids(parts, meant):
    view = ids_view(ids.facet("property", "P", "X", ids.restriction("integer", **parts)))
    assert_only_meant(view, walls(meant=meant, whole="IFCINTEGER(2)", real="IFCREAL(2.)"), "restriction's base")
