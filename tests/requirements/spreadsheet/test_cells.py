"""What the cells of a row mean, and which of them are refused. The verdicts are read off the model in `workbooks`."""

import time

import pytest

from mvd import ViewError, load_view
from tests.requirements.spreadsheet.workbooks import delimited, verdicts, xlsx

RATING = {"Property": "Pset_WallCommon.FireRating"}
WIDTH = {"Pset": "Qto_WallBaseQuantities", "Property": "Width"}
RATIO = {"Pset": "Own", "Property": "Ratio"}
CODE = {"Pset": "Own", "Property": "Code"}
EXTERNAL = {"Pset": "Pset_WallCommon", "Property": "IsExternal"}
TAG = {"Property": "Tag"}


def one_row(cells):
    cells = {"Entity": "IfcWall", **cells}
    return xlsx([list(cells), list(cells.values())])


@pytest.mark.parametrize(
    ("cells", "failing"),
    [
        (TAG, "BC"),
        ({"Attribute": "tag", "Value": "is not set"}, "A"),
        ({**TAG, "Value": "-", "Unit": "-"}, "BC"),
        ({**TAG, "Pattern": "W-[0-9]"}, "BC"),
        ({**RATING, "Value": "REI60; REI30"}, "C"),
        ({**RATING, "Value": "REI60, REI90"}, "BC"),
        ({**RATING, "Value": "REI30|REI90\nREI60"}, "C"),
        ({**RATING, "Value": "!= REI60; REI30"}, "AB"),
        ({**RATING, "Value": "matches REI.*"}, "C"),
        ({**RATING, "Value": '"60 min"'}, "AB"),
        ({**RATING, "Value": "60 min", "Type": "label"}, "AB"),
        ({**RATING, "Type": "IfcText"}, "ABC"),
        ({**RATING, "Value": "REI60", "Level": "Prohibited"}, "A"),
        ({"Property": "*.FireRating", "Value": "REI60"}, "BC"),
        ({**CODE, "Value": "007"}, "BC"),
        ({**CODE, "Value": "1,5", "Type": "IfcLabel"}, "AC"),
        ({**CODE, "Value": "Gru\u0308n"}, "AB"),
        ({**EXTERNAL, "Value": True}, "C"),
        ({**EXTERNAL, "Value": "FALSCH"}, "AB"),
        ({**EXTERNAL, "Value": "Yes", "Type": "Boolean"}, "C"),
        ({**RATIO, "Value": "1,5; 0,5"}, "B"),
        ({**RATIO, "Value": 1.2}, "AC"),
        ({**RATIO, "Value": "> 0,5 and < 1,5"}, "AC"),
        ({**RATIO, "Min": 1.125}, "C"),
        ({**WIDTH, "Value": "200..250"}, "AC"),
        ({**WIDTH, "Value": "0,2 - 0,25 m"}, "AC"),
        ({**WIDTH, "Value": "20 to 25", "Unit": "cm"}, "AC"),
        ({**WIDTH, "Value": "\u2265 0,24 m", "Type": "Length"}, "C"),
        ({**WIDTH, "Value": "max. 24cm"}, "A"),
        ({**WIDTH, "Value": "0,1 m; 0,3 m"}, "B"),
        ({**WIDTH, "Min": "2.4E2", "Max": "1\xa0200,5"}, "C"),
        ({"Pset": "*", "Quantity": "Width", "Max": "1,200.5"}, ""),
        ({**RATING, "Value": "!= TBD; TBC; REI30"}, "B"),
        ({"Pset": "Own"}, ""),
        ({"Pset": "Own", "Requirement name": "Has our set"}, ""),
        ({**RATING, "Value": "REI60", "Requirement": "Fire rating"}, "BC"),
        ({**CODE, "Value": '!= "A / B"; C30/37'}, ""),
        ({"Pset": "Qto_Missing"}, "ABC"),
        ({"Property": "Predefined type", "Value": "shear"}, "B"),
        ({"Property": "Material"}, "C"),
        ({"Property": "Material", "Value": '"Concrete, wet"'}, "AC"),
        ({"Property": "Material", "Value": "is not set"}, "AB"),
        ({"Property": "Classification: Uniclass"}, "ABC"),
        ({**TAG, "Condition": "Pset_WallCommon.IsExternal=true"}, "B"),
        ({**TAG, "Condition": "PredefinedType = SHEAR AND Qto_WallBaseQuantities.Width <= 0,1 m"}, "C"),
        ({**TAG, "Condition": "Material is set\nName != A"}, "B"),
        ({**TAG, "Condition": '{not: {attribute: Name, equals: "B"}}'}, "C"),
        ({**RATING, "Rule": "{any: [{attribute: Tag}, {material: false}]}"}, "B"),
    ],
)
def test_a_row_fails_these_walls(cells, failing):
    assert list(verdicts(one_row(cells)).values()) == [failing]


@pytest.mark.parametrize(("count", "failing"), [(3, ""), ("1..2", "!"), (">= 4", "!")])
def test_a_count(count, failing):
    assert list(verdicts(one_row({"Count": count})).values()) == [failing]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({**TAG, "Entity": "IfcWal"}, "A2: unknown entity 'IfcWal' in IFC4 or IFC4X3 or IFC2X3; did you mean IfcWall?"),
        ({**TAG, "Entity": None}, "A2: the entity is missing"),
        ({"Level": "mandatory"}, "A2: the row requires nothing"),
        ({"Property": "FireRating"}, "B2: IfcWall has no attribute 'FireRating'"),
        ({"Pset": "Own", "Property": "Code; Ratio"}, "C2: 'Code; Ratio' is not one name"),
        ({"Pset": "Pset_*Common", "Property": "Code"}, "B2: 'Pset_*Common' is not one name"),
        ({"Pset": "Own", "Value": 1}, "C2: the row has Allowed values, but no property"),
        ({**TAG, "Attribute": "Name"}, "C2: the row fills both"),
        ({**TAG, "Min": 1}, "C2: min compares numbers"),
        ({**TAG, "Level": "maybe"}, "C2: unknown level 'maybe'"),
        ({**TAG, "Level": "-"}, "C2: unknown level '-'"),
        ({**TAG, "Exchange": "-"}, "C2: '-' is no exchange"),
        ({**TAG, "Requirement": "Prohibited"}, "C2: Prohibited is a level"),
        ({**RATING, "Requirement": "REI60; REI90"}, "C2: 'REI60; REI90' would be the requirement's name"),
        ({**RATIO, "Value": None, "Requirement": "<= 0.28"}, "E2: '<= 0.28' would be the requirement's name"),
        ({"Pset": "Own", "Name": "Code"}, "C2: 'Code' would be the requirement's name"),
        ({"Name": "Kitchen", "Count": 1}, "B2: 'Kitchen' would be the requirement's name"),
        ({"Rule": "Name != A; Tag is set"}, "B2: 'Tag is set' is not understood"),
        ({"Rule": "Name != A & Tag is set"}, "B2: 'A & Tag is set' is not understood"),
        ({"Rule": "Name != A; Tag matches W"}, "B2: 'Tag matches W' is not understood"),
        ({**TAG, "Condition": "Name matches A; Tag = B"}, "C2: 'A; Tag = B' is not understood"),
        ({**CODE, "Value": "!= TBD / TBC"}, "D2: 'TBD / TBC' is not understood"),
        ({**CODE, "Value": "A; tbd"}, "D2: 'tbd' is not understood"),
        ({**CODE, "Value": "Lead/Zinc"}, "D2: 'Lead/Zinc' is not understood"),
        ({**CODE, "Value": "!= Lead and Zinc"}, "D2: 'Lead and Zinc' is not understood"),
        ({**TAG, "Type": "Text"}, "C2: Text may be IfcLabel"),
        ({**WIDTH, "Min": "1,200"}, "D2: 1,200 may have a decimal mark or one for thousands; write 1200 or 1.2000"),
        ({**WIDTH, "Value": ">= 1.200"}, "D2: 1.200 may have a decimal mark"),
        ({**WIDTH, "Min": "about 5"}, "D2: min takes a number"),
        ({**WIDTH, "Min": 5, "Max": 4}, "E2: the range is empty"),
        ({**WIDTH, "Value": ">= 5", "Min": 4}, "E2: min is given twice"),
        ({**WIDTH, "Min": "5 m", "Unit": "mm"}, "E2: the row has two units"),
        ({**WIDTH, "Min": 5, "Unit": "ells"}, "E2: unknown unit 'ells'"),
        ({**CODE, "Value": "10-20"}, "D2: 10-20 may be a range or a text"),
        ({**CODE, "Value": "60 min"}, "D2: 60 min may be a measure or a text"),
        ({**CODE, "Value": "Concrete, wet"}, "D2: 'Concrete, wet' may be one value or several"),
        ({**CODE, "Value": "1,2,3"}, "D2: '1,2,3' may be one value or several"),
        ({**CODE, "Value": "1..2; 5..6"}, "D2: '1..2' is not understood"),
        ({**CODE, "Value": "no"}, "D2: no may be a boolean or a text"),
        ({**CODE, "Value": "a\x7f or b"}, "D2: 'a\\\\x7f or b' is not understood"),
        ({**TAG, "Condition": "external walls"}, "C2: 'external walls' is not understood"),
        ({**TAG, "Condition": "Name = A\tB"}, "C2: 'A\\\\tB' is not understood"),
        ({**TAG, "Condition": "Name = W-*"}, "C2: 'W-*' is not understood"),
        ({**TAG, "Condition": "Name = A or Name = B"}, "C2: 'A or Name = B' is not understood"),
        ({**TAG, "Condition": "Name = A; Tag = B"}, "C2: 'Tag = B' is not understood"),
        ({**TAG, "Condition": "not Own.Code = 1"}, "C2: 'not Own.Code = 1' is not understood"),
        ({**TAG, "Condition": "Own.Code is not 1"}, "C2: 'Own.Code is not 1' is not understood"),
        ({**TAG, "Condition": "Own.Code not matches 1"}, "C2: 'Own.Code not matches 1' is not understood"),
        ({**TAG, "Condition": "{atribute: Name}"}, "C2: unknown key 'atribute'"),
        ({**TAG, "Condition": "{attribute"}, "C2: is not valid YAML"),
        ({"Count": 1, "Level": "recommended"}, "B2: a count without a property or a rule is mandatory"),
    ],
)
def test_a_doubtful_cell_is_named(cells, cause):
    with pytest.raises(ViewError) as caught:
        load_view(one_row(cells), name="v.xlsx")
    assert str(caught.value).startswith(f"v.xlsx:2: sheet 'Walls', cell {cause}")


@pytest.mark.parametrize(
    ("cells", "code"), [({**RATIO, "Value": "30,60"}, "decimal-comma"), ({**WIDTH, "Unit": "m"}, "unit-not-checked")]
)
def test_an_assumption_is_a_warning(cells, code):
    [warning] = load_view(one_row(cells)).diagnostics
    assert (warning.code, warning.line) == (code, 2)
    assert warning.message.startswith("sheet 'Walls', cell D2: ")


@pytest.mark.parametrize("filling", [" ", "\u201c", "1,"])
def test_a_long_cell_is_read_in_linear_time(filling):
    start = time.process_time()
    with pytest.raises(ViewError, match="cell C2"):
        load_view(delimited([["Entity", "Property", "Condition"], ["IfcWall", "Tag", f"a{filling * 60_000}b"]]))
    assert time.process_time() - start < 2


def test_rows_give_a_requirement_its_level_in_each_exchange():
    data = xlsx(
        [
            ["Entity", "Property", "Level", "Exchange"],
            ["IfcWall", "Tag", "optional", "Design"],
            ["IfcWall", "Tag", "required", "Handover; Use"],
            ["IfcWall", "Material", None, "design"],
            ["IfcWall", "Name", None, None],
        ]
    )
    design = {("Tag", "recommended"): "BC", ("Material", "mandatory"): "C", ("Name", "mandatory"): ""}
    assert verdicts(data, exchange="Design") == design
    in_use = verdicts(data, exchange="Use")
    assert (in_use["Tag", "mandatory"], in_use.get(("Material", "mandatory"))) == ("BC", None)


def test_rows_of_one_name_are_each_checked():
    data = xlsx([["Entity", "Name", "Property"], ["IfcWall", "Data", "Tag"], ["IfcWall", "Data", "Material"]])
    assert verdicts(data) == {("Data", "mandatory"): "BC", ("Data (2)", "mandatory"): "C"}
