"""A YAML view shows the nearest mvdXML, though the engine runs an exact form. What a program sees is what counts."""

from dataclasses import replace

import pytest

import mvd
from mvd.authoring.build import build_mvdxml
from mvd.view import AttributeRule, TemplateRule, TemplateRules
from mvd.view.parameters.grammar import parse_expression
from mvd.view.traversal import rebuilt
from tests.requirements.outcomes import fails, outcome, passes, yaml_view
from tests.requirements.yaml.short_forms import Model, outline

STOREY = "1" * 22
IS_A = {"attribute": "Name", "equals": "a"}


def two_walls():
    model = Model()
    model.named("IfcWall", "a", Description="'b'")
    model.named("IfcWall", "b", Description="'a'")
    return model


def with_other_literal(part):
    if not isinstance(part, TemplateRule) or "'a'" not in part.text:
        return part
    text = part.text.replace("'a'", "'b'")
    return replace(part, text=text, expression=parse_expression(text))


def with_other_operator(part):
    return replace(part, operator="nor") if isinstance(part, TemplateRules) else part


def with_other_attribute(part):
    return replace(part, attribute_name="Description") if isinstance(part, AttributeRule) else part


@pytest.mark.parametrize("edit", [with_other_literal, with_other_operator, with_other_attribute])
def test_a_program_that_edits_the_rules_gets_its_edit_checked(edit):
    view = yaml_view(IS_A)
    assert outcome(view, two_walls()) == fails("b", passed=1)
    assert outcome(rebuilt(view, edit), two_walls()) == fails("a", passed=1)


def test_so_does_one_that_edits_what_a_root_selects():
    keys = outline({"attribute": "Tag"})
    keys["roots"][0]["where"] = IS_A
    view = mvd.build_view(keys)
    assert outcome(view, two_walls()) == fails("a", passed=0)
    assert outcome(rebuilt(view, with_other_literal), two_walls()) == fails("b", passed=0)


def test_an_edit_beside_the_rules_keeps_their_exact_meaning():
    model = Model()
    model.associate("Material", model.named("IfcWall", "hollow"), model.add("IfcMaterialConstituentSet"))
    view = replace(yaml_view({"material": False}), name="Another name")
    assert outcome(rebuilt(view, replace), model) == passes(1)


@pytest.mark.parametrize(
    ("condition", "rule_ids", "values"),
    [
        ({"property": "P.X"}, ["PsetName", "PropertyName", "Value"], ["P", "X", "own"]),
        ({"property": "P.X"}, ["TypePsetName", "TypePropertyName", "TypeValue"], ["P", "X", "inherited"]),
        ({"quantity": "Q.L"}, ["QsetName", "QuantityName", "Length"], ["Q", "L", 2.0]),
        ({"material": "Clay"}, ["MaterialName"], ["Clay"]),
        ({"classification": {"system": "S", "code": "C"}}, ["System", "Code"], ["S", "C"]),
        ({"container": True}, ["Container"], [f"IfcBuildingStorey {STOREY}"]),
    ],
)
def test_extract_has_the_rule_ids_of_release_1_0(condition, rule_ids, values):
    model = Model()
    wall = model.define(model.named("IfcWall", "a"), model.pset("P", model.single("X", "IFCLABEL('own')")))
    model.type(wall, model.pset("P", model.single("X", "IFCLABEL('inherited')")))
    length = model.named("IfcQuantityLength", "L", LengthValue="2.")
    model.define(wall, model.named("IfcElementQuantity", "Q", Quantities=f"({length})"))
    model.associate("Material", wall, model.named("IfcMaterial", "Clay"))
    system = model.named("IfcClassification", "S")
    reference = model.add("IfcClassificationReference", Identification="'C'", ReferencedSource=system)
    model.associate("Classification", wall, reference)
    storey = model.add("IfcBuildingStorey", GlobalId=f"'{STOREY}'")
    model.add("IfcRelContainedInSpatialStructure", RelatedElements=f"({wall})", RelatingStructure=storey)
    view, data = yaml_view(condition), model.text().encode()
    rows = [row.values for row in mvd.extract(view, data, rule_ids=rule_ids)]
    assert dict(zip(rule_ids, values, strict=True)) in rows
    assert next(mvd.extract(view, data)).values.keys() >= set(rule_ids)


def differences(view):
    return [note for note in build_mvdxml(view).notes if "the mvdXML differs" in note]


@pytest.mark.parametrize(
    ("condition", "release", "entity", "word"),
    [
        ({"container": "IfcBuildingStorey"}, "IFC4", "IfcWall", "depth"),
        ({"property": {"set": "P", "name": ["X", "Y"]}, "equals": "a"}, "IFC4", "IfcWall", "namesake"),
        ({"property": "P.X"}, "IFC4", "IfcWall", "complex"),
        ({"property": "P.X", "equals": "a"}, "IFC2X3", "IfcWall", "IfcRelOverridesProperties"),
        ({"not": {"property": "P.X", "above": 1}}, "IFC4", "IfcWall", "cannot be compared"),
        ({"property": "P.X", "equals": "a"}, "IFC4", "IfcWall", "second property"),
        ({"property": "P.X"}, "IFC4", "IfcWall", "UNKNOWN"),
        ({"attribute": "OverallWidth", "max": 5000}, "IFC4", "IfcDoor", "0.001"),
        ({"predefined-type": True}, "IFC4", "IfcWall", "USERDEFINED"),
        ({"is": "IfcPump"}, ["IFC4", "IFC2X3"], "IfcElement", "by its type"),
        ({"material": True}, "IFC4", "IfcWall", "holds no material"),
        ({"classification": {"code": "C"}}, "IFC4", "IfcWall", "other systems"),
        ({"classification": True}, "IFC4", "IfcMaterial", "materials and profiles"),
    ],
)
def test_build_names_each_difference(condition, release, entity, word):
    assert sum(word in note for note in differences(yaml_view(condition, release, entity))) == 1


@pytest.mark.parametrize("condition", [IS_A, {"property-set": "P"}, {"type": True}, {"material": "Clay"}])
def test_build_names_none_where_there_is_none(condition):
    assert differences(yaml_view(condition)) == []


def test_a_difference_is_named_once_with_all_its_lines():
    concepts = "".join(f"      - {{name: c{number}, require: {{container: true}}}}\n" for number in range(2))
    text = f"format: 1\nname: v\nrelease: IFC4\nroots:\n  - entity: IfcWall\n    concepts:\n{concepts}"
    [note] = differences(mvd.load_view(text.encode()))
    assert note.startswith("lines 7, 8: ")
