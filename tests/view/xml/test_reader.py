import io
import pickle

import pytest

from mvd._base.errors import LimitError, ViewError
from mvd._base.limits import Limits
from mvd.view import RuleMessage, TemplateRule, TemplateRules, Unit, read_view
from tests.view.documents import (
    TEMPLATE,
    V11,
    V12,
    concept,
    concept_view,
    document,
    errors,
    first_concept,
    required,
    root,
    uuid,
)

RULE = '<TemplateRule Parameters="Name=A"/>'
GROUP = TemplateRules(rules=(TemplateRule(text="Name=A"),))
PLAIN = document(root(f"<Concepts>{concept(required() + RULE, name='Wärme')}</Concepts>"))


def codes(view):
    return [diagnostic.code for diagnostic in view.diagnostics]


def template(rules):
    return (
        f'<ConceptTemplate uuid="{uuid(1)}" name="T" applicableSchema="IFC4"><Rules>{rules}</Rules></ConceptTemplate>'
    )


def test_a_sound_view():
    view = read_view(io.BytesIO(PLAIN), name="v.mvdxml")
    found = first_concept(view)
    assert (view.path, view.mvdxml_version, view.diagnostics) == ("v.mvdxml", "1.2", ())
    assert (found.name, found.rules, found.templates[0].ref) == ("Wärme", GROUP, uuid(1))
    assert [(each.exchange, each.level) for each in found.requirements] == [(uuid(2), "mandatory")]
    assert view.templates[0].rules[0].line == 3
    assert pickle.loads(pickle.dumps(view)) == view


def test_a_rule_has_the_line_on_which_it_starts():
    view = concept_view("\n" * 70_000 + '<TemplateRule\nParameters="Name"\n/>')
    assert first_concept(view).rules.rules[0].line == 70_006


@pytest.mark.parametrize(
    ("namespace", "version"),
    [
        ("http://buildingsmart-tech.org/mvdXML/mvdXML1-0", "1.0"),
        ("http://buildingsmart-tech.org/mvdXML/mvdXML1-1", "1.1"),
        ("http://buildingsmart-tech.org/mvd/XML/1.2", "1.2"),
        ("https://standards.buildingsmart.org/MVD/RELEASE/mvdXML/v1-2", "1.2"),
        ("", None),
    ],
)
def test_other_namespaces(namespace, version):
    view = read_view(PLAIN.replace(V12.encode(), namespace.encode()))
    assert (view, view.mvdxml_version, codes(view)[0]) == (read_view(PLAIN), version, "view-namespace")


@pytest.mark.parametrize(
    ("encoding", "expected"), [("utf-8-sig", []), ("utf-16", []), ("utf-16-be", []), ("cp1252", ["view-encoding"])]
)
def test_encodings(encoding, expected):
    view = read_view(PLAIN.decode().replace("\n", "\r\n").encode(encoding))
    assert (view, codes(view), first_concept(view).line) == (read_view(PLAIN), expected, 6)


@pytest.mark.parametrize(
    ("content", "code"),
    [
        (f"<Rules>{RULE}</Rules>", "view-older-feature"),
        (RULE, "view-newer-feature"),
        (f'<TemplateRules Operator="AND">{RULE}</TemplateRules>', "view-spelling"),
        (f'<TemplateRule operator="and">{RULE}</TemplateRule>', "view-structure"),
        (f'<TemplateRules xmlns:x="urn:x" x:colour="red" name="n">{RULE}</TemplateRules>', "view-ignored"),
    ],
)
def test_spellings_of_one_rule(content, code):
    view = concept_view(content, namespace=V11)
    assert first_concept(view).rules == GROUP
    assert code in codes(view)


def test_one_diagnostic_for_each_kind():
    rules = '\n<TemplateRule Precision="1e-4" RelativePrecision="false" Parameters="Name=1"/>' * 3
    view = concept_view(f"<TemplateRules>{rules}</TemplateRules>")
    assert [(each.code, each.line, each.path) for each in view.diagnostics] == [("view-spelling", 7, "v.mvdxml")]
    assert {(rule.precision, rule.relative_precision) for rule in first_concept(view).rules.rules} == {(1e-4, False)}


def test_several_outermost_rules_all_count():
    rules = first_concept(concept_view(f'{RULE}<TemplateRules operator="or">{RULE}</TemplateRules>')).rules
    assert rules == TemplateRules(rules=(*GROUP.rules, TemplateRules(operator="or", rules=GROUP.rules)))


def test_a_negated_group():
    rules = first_concept(concept_view(f'<TemplateRules negation="true">{RULE}</TemplateRules>')).rules
    assert rules == TemplateRules(operator="nor", rules=(GROUP,))


@pytest.mark.parametrize(("old", "new"), [("optional", "recommended"), ("not relevant", "not-relevant")])
def test_older_levels(old, new):
    view = concept_view(required(old))
    assert (first_concept(view).requirements[0].level, codes(view)) == (new, ["view-older-level"])


def test_a_roots_requirements_go_to_concepts_without_their_own():
    concepts = concept("") + concept(required("excluded"), number=7)
    found = next(read_view(document(root(f"{required()}<Concepts>{concepts}</Concepts>"))).iter_roots())
    assert [each.requirements[0].level for each in found.concepts] == ["mandatory", "excluded"]


@pytest.mark.parametrize(
    "reference",
    [
        f'<References IdPrefix="T_">{TEMPLATE}</References>',
        f'<Template ref="{{{uuid(1)}}}" IdPrefix="T_"/>',
        f'<Template IdPrefix="T_">{uuid(1)}</Template>',
    ],
)
def test_template_references(reference):
    rules = f'<AttributeRule AttributeName="A"><EntityRule EntityName="E">{reference}</EntityRule></AttributeRule>'
    (found,) = read_view(document(templates=template(rules))).templates[0].rules[0].entity_rules[0].references
    assert (found.ref, found.id_prefix) == (uuid(1), "T_")


def test_constraints_take_the_precision_of_their_list():
    rules = """<AttributeRule AttributeName="A"><Constraints precision="0.5" relativePrecision="0">
    <Constraint Expression="[Value]=1"/><Constraint/>
    <Constraint Expresion="[Value]=2"/></Constraints></AttributeRule>"""
    first, blank, broken = read_view(document(templates=template(rules))).templates[0].rules[0].constraints
    assert (first.precision, first.relative_precision, blank.error) == (0.5, False, None)
    assert broken.error == "Constraint has the unknown attribute Expresion; did you mean Expression?"


def test_a_bare_root():
    bare = root('<Applicability minOccurrence="1"><RuleMessage state="failure">None</RuleMessage></Applicability>')
    view = read_view(bare.encode())
    (found,) = view.iter_roots()
    assert (view.name, codes(view), found.applicability.min_occurrence) == ("Walls", ["view-fragment"], 1)
    assert found.applicability.messages == (RuleMessage(text="None"),)


def test_bounds_on_a_root_move_to_its_applicability():
    (found,) = read_view(b'<ConceptRoot applicableRootEntity="IfcSite" maxOccurrence="1"/>').iter_roots()
    assert found.applicability.max_occurrence == 1


def test_default_settings():
    units = '<Units><IfcSIUnit UnitType="lengthunit" Name="metre"/></Units>'
    settings = read_view(document(settings=f'<DefaultSettings precision="1e-4">{units}</DefaultSettings>')).settings
    assert settings.precision == 1e-4
    assert settings.units == (Unit(tag="IfcSIUnit", attributes=(("Name", "metre"), ("UnitType", "lengthunit"))),)


def test_markup_without_cdata_is_kept():
    view = concept_view("<Definitions><Definition><Body>a <b>bold</b> word</Body></Definition></Definitions>")
    assert first_concept(view).definitions[0].body.text == "a <b>bold</b> word"


@pytest.mark.parametrize(
    ("content", "attributes", "cause"),
    [
        ("<TemplateRul/>", "", "cannot hold the element TemplateRul; did you mean TemplateRule?"),
        ('<Rules><AttributeRule AttributeName="Name"/></Rules>', "", "cannot hold the element AttributeRule"),
        (f'<TemplateRules operater="or">{RULE}</TemplateRules>', "", "unknown attribute operater"),
        ('<TemplateRule Parameter="Name"/>', "", "unknown attribute Parameter"),
        ('<TemplateRule Parameters="Name" invert="true"/>', "", "unknown attribute invert"),
        ('<TemplateRule Parameters="Name" parameters="Tag"/>', "", "has Parameters twice"),
        ('<TemplateRule Parameters="Name" negation="yes"/>', "", "not true or false"),
        ('<TemplateRule Parameters="Name" precision="0,1"/>', "", "not a number"),
        ('<TemplateRule Parameters="Name" precision="NaN"/>', "", "not a number"),
        (f'<TemplateRule Parameters="Name">{RULE}</TemplateRule>', "", "cannot hold the element TemplateRule"),
        (f'<TemplateRule Parameters="Name"><References>{TEMPLATE}</References></TemplateRule>', "", "cannot hold"),
        ("<TemplateRule>Name=A</TemplateRule>", "", "cannot hold the text"),
        ("<Rules>Name=A</Rules>", "", "cannot hold the text"),
        (f'<TemplateRules><Applicability minOccurrence="-1"/>{RULE}</TemplateRules>', "", "not a whole number"),
        (f"<TemplateRules><Applicability/><Applicability/>{RULE}</TemplateRules>", "", "more than one Applicability"),
        (RULE, 'override="maybe"', "not true or false"),
        (RULE, 'baseConcep="x"', "did you mean baseConcept?"),
    ],
)
def test_what_is_not_understood_spoils_its_concept(content, attributes, cause):
    ((line, error),) = errors(first_concept(concept_view(content, attributes)).rules)
    assert line == 6
    assert cause in error


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("Requirements>", "Requirments>"),
        ("<Requirement ", "<Need "),
        (" requirement=", " level="),
        ("exchangeR", "exR"),
    ],
)
def test_a_broken_requirement_is_refused_as_its_concept_would_be_skipped(right, wrong):
    with pytest.raises(ViewError, match=r"v\.mvdxml:6: "):
        concept_view(required().replace(right, wrong) + RULE)


def test_what_is_not_understood_spoils_an_applicability():
    (found,) = read_view(document(root("<Applicability><Filter/></Applicability>"))).iter_roots()
    assert errors(found.applicability.rules) == [(6, "Applicability cannot hold the element Filter")]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "v: is empty"),
        (b"walls: 3", "v: is not XML"),
        (PLAIN[:-30], "v:6: is truncated"),
        (b"ISO-10303-21;\nHEADER;", "v: is a STEP model"),
        (b'<?xml version="1.0"?><!-- <mvdXML> --><ifc:ifcXML xmlns:ifc="u"/>', "v: is an ifcXML model"),
        (b"PK\x03\x04", "v: is a zip archive"),
        (b"<ids/>", "v: is an IDS file"),
        (b"<svg/>", "v: is not an mvdXML view: its root element is svg"),
        (document("<Root/>"), "v:6: Roots cannot hold the element Root"),
        (document(root("<Concpets/>")), "v:6: ConceptRoot cannot hold the element Concpets; did you mean Concepts"),
        (document(templates=template("<AttributeRule/>")), "v:2: AttributeRule has no AttributeName"),
        (document(settings='<DefaultSettings precision="x"/>'), 'v:1: precision="x"'),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input(data, message):
    with pytest.raises(ViewError) as raised:
        read_view(data, name="v")
    assert str(raised.value).startswith(message)


def nested(depth):
    rules = "<TemplateRules>" * depth + RULE + "</TemplateRules>" * depth
    return document(root(f"<Concepts>{concept(rules)}</Concepts>"))


@pytest.mark.parametrize(
    ("data", "limits", "message"),
    [
        (PLAIN, Limits(view_bytes=100), "v: is larger than"),
        (nested(65), Limits(), "v:6: TemplateRules are nested deeper than the limit of 64"),
        (nested(300), Limits(), "v:6: elements are nested deeper than the limit of 200"),
        (nested(1500), Limits(view_nesting=2000, expression_depth=2000), "v: is nested too deeply"),
        (PLAIN.replace(b"Name=A", b"NOT " * 65 + b"Name"), Limits(), "v:6: an expression is nested deeper"),
    ],
    ids=["size", "rules", "elements", "stack", "expression"],
)
def test_limits(data, limits, message):
    with pytest.raises(LimitError, match=message):
        read_view(data, name="v", limits=limits)
