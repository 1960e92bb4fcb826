"""YAML as it is pasted from a web page or a mail."""

import pytest

from mvd import Limits, ViewError, load_view, write_view
from mvd.requirements.yaml.document import read_document
from mvd.requirements.yaml.pasted import read_text


def read(text):
    result = read_text(text.encode(), "v.yaml")
    return result.text, [(each.code, each.line) for each in result.warnings]


@pytest.mark.parametrize("space", ["\xa0", "\u2002", "\u202f", "\u3000"])
@pytest.mark.parametrize("text", ["a:\n~~b: c", "a:~b", "-~a", "a: [b,~c]", "a: b~\nc: d", "a: b\n~\nc: d"])
def test_a_special_space_in_the_layout_is_a_space(text, space):
    assert read(text.replace("~", space)) == (text.replace("~", " "), [])


def test_in_a_pasted_file_it_is_a_space_in_text_too():
    assert read("a:\n\xa0 b: 'Fire\xa0door'") == ("a:\n  b: 'Fire door'", [("view-special-space", 2)])


@pytest.mark.parametrize("value", ["Mur\xa0A", "'Mur\xa0'", "Mur\xa0#1", "Fire\u200bRating", "Wär\xadme"])
def test_elsewhere_it_is_kept_with_a_warning(value):
    text = f"a: b\nc: {value}"
    assert read(text) == (text, [("view-special-space", 2)])


@pytest.mark.parametrize("text", ["a: b # c\xa0d", 'a: "Mur\\u00A0A"', "a: 外壁\u3000A"])
def test_what_is_surely_meant_or_does_not_matter_gets_no_warning(text):
    assert read(text) == (text, [])


def item(text):
    return read_document(f"min: {text}".encode(), "v.yaml", Limits()).entries()["min"]


def test_a_quoted_number_where_only_a_number_can_stand():
    assert (item("'2.5'").number(), item('"3"').whole(), item("'3 '").whole()) == ("2.5", 3, 3)


def test_a_quoted_number_stays_text_where_text_can_stand():
    assert type(item("'007'").scalar()) is str


@pytest.mark.parametrize("text", ["'2,5'", "''", "'1e999'", "'nan'", "true"])
def test_what_is_no_number_is_still_refused(text):
    with pytest.raises(ViewError, match="min takes a number"):
        item(text).number()


def view(condition):
    roots = f"[{{entity: IfcDoor, concepts: [{{name: C, require: {{{condition}}}}}]}}]"
    return load_view(f"format: 1\nname: V\nrelease: IFC4\nroots: {roots}".encode(), name="v.yaml")


def test_the_view_carries_the_warning():
    [warning] = view("attribute: Name, none-of: [Old\xa0door]").diagnostics
    assert (warning.code, warning.path, warning.line) == ("view-special-space", "v.yaml", 4)


@pytest.mark.parametrize(
    "condition",
    [
        "property: S.X, min: ~1e3~",
        "property: S.X, above: ~2.5~, below: ~10~, unit: mm",
        "property: S.X, equals: ~2~, unit: m",
        "attribute: OverallWidth, one-of: [~900~, ~1000~]",
    ],
)
def test_quotes_around_a_number_do_not_change_the_view(condition):
    assert write_view(view(condition.replace("~", '"')), "1.2") == write_view(view(condition.replace("~", "")), "1.2")


@pytest.mark.parametrize(
    ("value", "codes"),
    [
        ("none-of: [2,5]", ["decimal-comma"]),
        ("none-of: [1.5, 2,5, 4]", ["decimal-comma"]),
        ("none-of: [2, 5]", []),
        ("none-of: [30,60,90]", []),
        ("equals: Wall #1", ["cut-at-comment"]),
        ("equals: Wall # one", []),
        ("equals: 'Wall #1'", []),
    ],
)
def test_a_value_that_yaml_cuts_short_gets_a_warning(value, codes):
    head = "format: 1\nname: V\nrelease: IFC4\nroots:\n- entity: IfcWall\n  concepts:\n  - name: C\n    require:\n"
    view = load_view(f"{head}      property: P.X\n      {value}\n".encode(), name="v.yaml")
    assert [(each.code, each.line) for each in view.diagnostics] == [(code, 10) for code in codes]
