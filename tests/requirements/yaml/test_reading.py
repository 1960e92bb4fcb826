"""Reading the short form: its errors, the traps of YAML, and the JSON Schema."""

import copy
import json
import pickle
import random
import re
from pathlib import Path

import jsonschema
import pytest
from ruamel.yaml import YAML

from mvd import build_view
from mvd._base.errors import LimitError, ViewError
from mvd._io.resources import VIEWS
from mvd.authoring.build import build_mvdxml
from mvd.requirements.facets.units import SYMBOLS
from mvd.requirements.yaml import SCHEMA, read_yaml
from mvd.requirements.yaml.conditions import SUBJECTS
from mvd.requirements.yaml.outline import CONCEPT_KEYS, ROOT_KEYS, VIEW_KEYS
from mvd.view import LEVELS, Concept, TemplateRule, read_view
from mvd.view.traversal import parts_of
from tests.requirements.yaml.short_forms import Model, failing, outline

HEAD = (
    "format: 1\nname: v\nrelease: IFC4\nroots:\n  - entity: IfcWall\n    concepts:\n      - name: c\n        require: "
)
STORED = (Path(__file__).parents[2] / "compatibility" / "format-1" / "view.yaml").read_bytes()


def read(text):
    return read_yaml(text.encode(), "v.yaml")


def plain(text):
    return YAML(typ="safe", pure=True).load(text)


@pytest.fixture(scope="module")
def validator():
    schema = json.loads(SCHEMA.read_text(encoding="utf-8"))
    jsonschema.Draft7Validator.check_schema(schema)
    return jsonschema.Draft7Validator(schema)


MALFORMED = {
    "{atribute: Name}": "unknown key 'atribute'; did you mean attribute?",
    "{attribute: Name, one_of: [a]}": "did you mean one-of?",
    "{attribute: Name, property: P.A}": "attribute and property cannot share a condition",
    "{equals: 1}": "a condition needs one of attribute, path,",
    "{type: true, equals: 1}": "equals goes with attribute or path or property or quantity, not with type",
    "{attribute: A.B}": "use path",
    "{attribute: Name, equals: }": "equals takes text, a number, true or false, not nothing",
    "{attribute: Name, equals: [a, b]}": "not a list",
    "{attribute: Name, one-of: a}": "one-of takes a list, not 'a'",
    "{attribute: Name, one-of: []}": "one-of is an empty list",
    "{attribute: Name, equals: a, one-of: [a]}": "not both",
    "{attribute: Name, exists: false, equals: a}": "leaves no value for equals",
    "{attribute: Name, exists: no}": "exists takes true or false, not 'no'",
    "{attribute: Name, unique: false}": "unique can only be true",
    "{property: P.A, min: 8 mm}": "'min: 8' and 'unit: mm'",
    "{property: P.A, min: 8, unit: mmm}": "unknown unit 'mmm'; did you mean mm?",
    "{property: P.A, min: 8, unit: Mm}": "unknown unit 'Mm'",
    "{property: P.A, unit: mm}": "a unit needs a number",
    "{property: P.A, min: 1,5}": "unknown key '5'",
    "{path: HasOpenings, count: 1, exists: true}": "count and exists cannot share",
    "{if: {attribute: Name}}": "the key 'then' is missing",
    "{not: [{attribute: Name}]}": "not takes one condition",
    "{rule: A=1}": "needs either template or bind",
    "{classification: Uniclass}": "a mapping with system, code or name",
    "{any: []}": "any is an empty list",
    "{}": "require is an empty mapping",
    "Name": "require takes a condition",
}
MEANINGLESS = {
    "{attribute: Nmae}": "IfcWall has no attribute 'Nmae' in IFC4; did you mean Name?",
    "{path: HasOpenings.RelatedOpening}": "IfcRelVoidsElement has no attribute 'RelatedOpening' in IFC4; did you mean",
    "{path: HasOpenings.IfcWall}": "an IfcRelVoidsElement is never an IfcWall",
    "{path: ObjectPlacement.IfcLocalPlacment}": "did you mean IfcLocalPlacement?",
    "{path: IfcWall.Name}": "a path starts with an attribute",
    "{path: Name, some: {attribute: Name}}": "Name holds values, not instances",
    "{attribute: PredefinedType, equals: SHAER}": "unknown enumeration item 'SHAER'; did you mean SHEAR?",
    "{predefined-type: [SHEAR, PARAPIT]}": "did you mean PARAPET?",
    "{predefined-type: NOTDEFINED}": "write 'predefined-type: false'",
    "{attribute: Name, min: 1}": "min compares numbers",
    "{attribute: Name, equals: true}": "holds no booleans",
    "{attribute: ObjectPlacement, equals: a}": "holds instances, not values",
    "{attribute: Name, count: 1}": "at most one member",
    "{attribute: HasOpenings, count: {min: 0}}": "allows any number",
    "{attribute: Name, pattern: '('}": "bad pattern",
    "{property: P.A, equals: no}": "no is ambiguous in YAML; write false, or 'no' in quotes",
    "{property: P.A, one-of: [On, x]}": "write true",
    "{property: P.A, min: 3, below: 3}": "the range is empty",
    "{property: P.A, min: .inf}": "min takes a number",
    "{property: P.A, data-type: IfcLable}": "did you mean IfcLabel?",
    "{property: P.A, data-type: IfcLabel, min: 1}": "a range compares numbers",
    "{property: P.}": "Set.Name",
    "{quantity: Q.A, min: 1, unit: kN}": "kN is a unit of force",
    "{type: IfcWalType}": "did you mean IfcWallType?",
    "{type: IfcWall}": "an IfcTypeObject is never an IfcWall",
    "{is: IfcDoor}": "an IfcWall is never an IfcDoor",
    "{path: ObjectPlacement, some: {material: true}}": "an IfcObjectPlacement cannot have a material",
    "{rule: Nmae=1, bind: {Name: Name}}": "unknown RuleID 'Nmae'; did you mean Name?",
    '{rule: "A=\'x", bind: {A: Name}}': "unbalanced quotes",
    "{rule: A=1, template: Object Typin}": "did you mean Object Typing?",
    "{rule: Name=1, template: Storey Attributes}": "is for IfcBuildingStorey, not IfcWall",
    "{type: {rule: A=1, bind: {A: Name}}}": "cannot stand under",
    "{part-of: " * 20 + "true" + "}" * 20: "at most 30 steps",
}


@pytest.mark.parametrize(("condition", "cause"), (MALFORMED | MEANINGLESS).items())
def test_a_bad_condition_is_refused_on_its_line(condition, cause, validator):
    with pytest.raises(ViewError, match=f"^v.yaml:8: .*{re.escape(cause)}"):
        read(HEAD + condition)
    if condition in MALFORMED:
        assert not validator.is_valid(plain(HEAD + condition))


GOOD = HEAD + "{attribute: Name}\n"


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("# nothing\n", "1: expected YAML that starts with 'format: 1'"),
        (GOOD.replace("format: 1\n", ""), "1: expected YAML that starts with 'format: 1'"),
        ("format: 2\nnovelty: 1\n", "1: format 2 is unknown"),
        (GOOD.replace("IFC4", "IFC44"), "3: unknown release 'IFC44'; did you mean IFC4?"),
        (GOOD.replace("IfcWall", "IfcWal"), "5: unknown entity 'IfcWal' in IFC4; did you mean IfcWall?"),
        (GOOD.replace("name: v\n", ""), "1: the key 'name' is missing"),
        (GOOD.replace("concepts", "concept"), "6: unknown key 'concept'; did you mean concepts?"),
        (GOOD + "        level: mandatroy\n", "9: unknown level 'mandatroy'; did you mean mandatory?"),
        (GOOD + "        level: {Desing: mandatory}\nexchanges: [Design]\n", "9: unknown exchange 'Desing'; did you"),
        (GOOD + "        where:\n\n\nversion: 1\n", "9: where takes a condition"),
        (GOOD + "        require: {attribute: Tag}\n", "9: the key 'require' is already on line 8"),
        (GOOD + "      - {name: c, require: {attribute: Tag}}\n", "9: IfcWall already has a concept 'c'"),
        (GOOD + "exchanges: [A, A]\n", "9: the exchange 'A' is listed twice"),
        (GOOD + "units: [mm, m]\n", "9: a view has one unit of length"),
        (GOOD + "uuid: 12\n", "9: uuid takes 32 hexadecimal digits"),
        (GOOD + "---\n" + GOOD, "9: holds more than one YAML document"),
        (GOOD + "\towner: x\n", "9: is not valid YAML: indent with spaces"),
        (GOOD + "owner: 'x\n", "10: is not valid YAML"),
        (GOOD + "owner: \x01\n", "9: is not YAML: it holds a control character"),
        (GOOD + 'owner: "\\x01"\n', "9: text cannot hold a control character"),
        (GOOD + "owner: !!python/name:os.getcwd x\n", "9: YAML tags are not supported"),
        (GOOD + "owner: &a [*a]\n", "9: the alias *a has no finished anchor"),
        (GOOD + "<<: {owner: x}\n", "9: merge keys"),
    ],
)
def test_a_bad_document_is_refused_on_its_line(text, error):
    with pytest.raises(ViewError, match=f"^v.yaml:{re.escape(error)}"):
        read(text)


def test_alias_bombs_and_deep_nesting_are_refused():
    bomb = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(12))
    with pytest.raises(LimitError, match="expands to more than"):
        read(bomb)
    with pytest.raises(LimitError, match="nested deeper"):
        read("a:\n" + "- " * 5000)
    circle = {"format": 1}
    circle["roots"] = [circle]
    with pytest.raises(LimitError, match="nested deeper"):
        build_view(circle)


@pytest.mark.parametrize("text", ["1.10", "007", "0x10", "1e3", "12:30", "2024-01-31", "1_000", "'no'", "'true'"])
def test_text_is_compared_as_it_was_written(text):
    model = Model()
    for name in (text.strip("'"), "1.1", "7", "16", "1000.0"):
        model.named("IfcWall", name)
    assert failing(read(HEAD + f"{{not: {{attribute: Name, equals: {text}}}}}"), model) == [{text.strip("'")}]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings_and_line_ends(encoding):
    text = GOOD.replace("name: c", "name: Größe")
    view = read_yaml(text.replace("\n", "\r\n").encode(encoding), "v.yaml")
    assert view == read(text)
    assert [(each.code, each.line) for each in view.diagnostics] == [("view-encoding", 7)] * (encoding == "cp1252")


def test_elements_have_their_lines():
    view = read(HEAD + "\n          - attribute: Name\n          - property: P.A\n")
    assert [each.line for each in parts_of(view) if isinstance(each, Concept)] == [7]
    assert {each.line for each in parts_of(view) if isinstance(each, TemplateRule)} == {9, 10}


def test_python_data_gives_the_same_view():
    view = read_yaml(STORED, "v.yaml")
    assert build_view(plain(STORED)) == view == pickle.loads(pickle.dumps(view))
    with pytest.raises(ViewError, match=re.escape("<view>: roots[0].concepts[0].require.attribute: IfcWall has no")):
        build_view(outline({"attribute": "Nmae"}))
    for value in (float("nan"), {1, 2}, b"x"):
        with pytest.raises(ViewError, match="expected a dict, a list, text"):
            build_view(outline({"property": "P.A", "equals": value}))


def test_the_stored_sample_of_format_1_uses_every_key_and_keeps_its_uuids():
    keys = set(re.findall(r"([a-z-]+):", STORED.decode()))
    assert keys >= {
        *VIEW_KEYS,
        *ROOT_KEYS,
        *CONCEPT_KEYS,
        *SUBJECTS,
        *(key for each in SUBJECTS.values() for key in each),
    }
    # Baselines name concepts by uuid. These are version 5 uuids of the view's name, and of its root and concept.
    view = read(GOOD)
    assert (view.uuid, next(view.iter_roots()).concepts[0].uuid) == (
        "77b3e0bf-b687-5645-9ef7-862e3d35812e",
        "0fac0c7b-2e0a-54bf-8433-0124541cbabf",
    )


def test_the_schema_has_the_readers_keys(validator):
    definitions = validator.schema["definitions"]
    assert set(validator.schema["properties"]) == set(VIEW_KEYS)
    assert set(definitions["root"]["properties"]) == set(ROOT_KEYS)
    assert set(definitions["concept"]["properties"]) == set(CONCEPT_KEYS)
    variants = {
        each["required"][0]: set(each["propertyNames"]["enum"]) for each in definitions["oneCondition"]["oneOf"]
    }
    assert variants == {subject: {subject, *keys, "description"} for subject, keys in SUBJECTS.items()}
    assert (definitions["unit"]["enum"], definitions["level"]["enum"]) == (list(SYMBOLS), list(LEVELS))
    for text in (STORED, (VIEWS / "handover.yaml").read_bytes()):
        validator.validate(plain(text))


def places(data):
    for key, value in data.items() if isinstance(data, dict) else enumerate(data) if isinstance(data, list) else ():
        yield data, key
        yield from places(value)


def test_what_the_reader_takes_of_a_damaged_view_the_schema_takes_too(validator):
    rng, whole, accepted = random.Random(1), plain(STORED), 0
    for _ in range(200):
        root = rng.choice(whole["roots"])
        root = {**root, "concepts": [rng.choice(root["concepts"])]}
        data = copy.deepcopy({**whole, "roots": [root]})
        spots = list(places(data["roots"] if rng.random() < 0.8 else data))
        (holder, key), (source, other) = rng.choice(spots), rng.choice(spots)
        if rng.random() < 0.3:
            del holder[key]
        else:
            holder[key] = copy.deepcopy(
                rng.choice([source[other], source[other], None, True, 0, -1.5, "x", "", [], {}])
            )
        try:
            view = build_view(data)
        except ViewError:
            continue
        accepted += 1
        validator.validate(data)
        if accepted % 10 == 0:
            read_view(build_mvdxml(view).data)
    assert 20 < accepted < 150
