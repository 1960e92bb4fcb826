from dataclasses import replace
from itertools import product

import pytest

from mvd._base.errors import UsageError, ViewError
from mvd.view import TemplateRule, TemplateRules, read_view, write_view
from mvd.view.xml.groups import for_1_2
from tests.view.documents import (
    NAMED,
    TEMPLATE,
    V11,
    concept,
    concept_view,
    document,
    errors,
    first_concept,
    required,
    root,
    uuid,
)

RULE = '<TemplateRule Parameters="Name=\'a &amp; b&#10;\'" Description="d"/>'
MESSAGE = '<RuleMessage lang="de" state="warning">Größe</RuleMessage>'
DEFINITIONS = """<Definitions><Definition><Body lang="en" tags="a b"><![CDATA[<p>One\n</p>]]></Body>
<Link lang="de" title="t" category="example" href="a.htm"/></Definition>
<Definition><Body>&lt;b&gt; ]]&gt; &#13;</Body></Definition></Definitions>"""
IDENTITY = 'code="c" version="2" status="final" author="a" owner="o" copyright="r"'
PARTIAL = f"""<ConceptTemplate uuid="{uuid(8)}" name="Outer" applicableSchema="IFC2X3 IFC4" isPartial="true" {IDENTITY}>
{DEFINITIONS}<Rules><AttributeRule AttributeName="OwnerHistory" Description="d"><EntityRules>
<EntityRule EntityName="IfcOwnerHistory" RuleID="H"><Template ref="{uuid(1)}" IdPrefix="H_"/>
<Constraints precision="0.5" relativePrecision="false"><Constraint Expression="H">{MESSAGE}</Constraint></Constraints>
</EntityRule></EntityRules></AttributeRule></Rules><SubTemplates>{NAMED}</SubTemplates></ConceptTemplate>"""
CONDITION = f'<Applicability minOccurrence="0" maxOccurrence="3">{TEMPLATE}{RULE}{MESSAGE}</Applicability>'
RULES = f"""<Template ref="{uuid(8)}" IdPrefix="X" applicableEntityRuleID="Name" baseTemplate="{uuid(1)}"/>{required()}
<TemplateRules operator="nxor" Description="g">{CONDITION}{RULE}
<TemplateRule Parameters="Name" negation="true" precision="0" relativePrecision="true" Order="2" Usage="key">
{required("excluded")}{MESSAGE}{CONDITION}</TemplateRule>{MESSAGE}</TemplateRules>"""
SPECIALIZATIONS = f"""<Specializations>{DEFINITIONS}<Specialization override="true">{DEFINITIONS}
{root("", number=9)}</Specialization></Specializations>"""
SETTINGS = """<DefaultSettings precision="1e-06"><Units>
<IfcSIUnit xmlns="https://standards.buildingsmart.org/IFC/RELEASE/IFC4/Add2TC1" UnitType="lengthunit" Name="metre"/>
</Units></DefaultSettings>"""
EVERYTHING = document(
    root(f"{DEFINITIONS}{CONDITION}{SPECIALIZATIONS}<Concepts>{concept(RULES, IDENTITY)}</Concepts>"),
    PARTIAL,
    settings=SETTINGS,
).replace(
    b"</Roots>", f'</Roots><Views><ModelView uuid="{uuid(10)}" name="In" applicableSchema="IFC4"/></Views>'.encode()
)


def test_1_2_loses_nothing():
    from lxml import etree

    def content(data):
        elements = etree.fromstring(data).iter()
        return [(each.tag, dict(each.attrib), (each.text or "").strip(" \n")) for each in elements]

    view = read_view(EVERYTHING)
    written = write_view(view, "1.2")
    assert (view.diagnostics, read_view(written)) == ((), view)
    assert content(written) == content(EVERYTHING.replace(b'precision="0" ', b'precision="0.0" '))


def test_1_1_refuses_each_newer_feature_by_name():
    with pytest.raises(ViewError) as raised:
        write_view(read_view(EVERYTHING, name="v"), "1.1")
    assert str(raised.value).startswith("v:1: mvdXML 1.1 cannot hold ")
    assert set(raised.value.cause.removeprefix("mvdXML 1.1 cannot hold ").split(";")[0].split(", ")) == {
        *("DefaultSettings", "precision", "relativePrecision", "RuleMessage", "nested Views", "Specializations"),
        *("minOccurrence", "maxOccurrence", "several Templates", "IdPrefix", "applicableEntityRuleID", "baseTemplate"),
        *("Order", "Usage", "Applicability inside rules", "Requirements inside rules"),
    }


def test_1_1_spells_negation_as_nor():
    written = write_view(concept_view('<TemplateRule Parameters="Name" negation="true"/>'), "1.1")
    nor = TemplateRules(operator="nor", rules=(TemplateRule(text="Name"),))
    assert first_concept(read_view(written)).rules == TemplateRules(rules=(nor,))


@pytest.mark.parametrize("version", ["1.1", "1.2"])
def test_older_features_stay(version):
    templates = NAMED.replace('RuleID="Name"', 'Cardinality="One"')
    view = concept_view(
        f"{RULE}<SubConcepts>{concept(RULE, number=7)}</SubConcepts>", templates=templates, namespace=V11
    )
    written = write_view(view, version)
    assert b'Cardinality="One"' in written
    assert [each.uuid for each in first_concept(read_view(written)).sub_concepts] == [uuid(7)]
    assert read_view(written) == view


def test_bad_syntax_stays_an_error():
    written = write_view(concept_view('<TemplateRule Parameters="Name=\'"/>'))
    assert [error for _, error in errors(read_view(written))] == ["unbalanced quotes"]


@pytest.mark.parametrize("content", ['<TemplateRule Parameters="Name" negation="yes"/>', "<Unknown/>"])
def test_other_faults_cannot_be_written_away(content):
    with pytest.raises(ViewError, match=r"v\.mvdxml:6: cannot be written until this is mended"):
        write_view(concept_view(content), "1.2")


def test_bad_arguments():
    view = concept_view(RULE)
    with pytest.raises(UsageError, match=r"choose 1\.1 or 1\.2"):
        write_view(view, "1.0")
    with pytest.raises(ViewError, match="control character"):
        write_view(replace(view, name="a\x00"))


def holds(rule, value):
    if isinstance(rule, TemplateRule):
        return value != rule.negation
    results = [holds(each, value) for each in rule.rules]
    assert results
    plain = {"and": all(results), "or": any(results), "xor": sum(results) == 1}
    return plain[rule.operator] if rule.operator in plain else not plain[rule.operator[1:].replace("ot", "or")]


def test_respelling_for_1_2_keeps_the_truth_table():
    operators = ["and", "or", "xor", "nand", "nor", "nxor", "not"]
    for outer, inner, negation, value in product(operators, operators, [False, True], [False, True]):
        leaf = TemplateRule(text="Name", negation=negation)
        rule = TemplateRules(operator=outer, rules=(TemplateRules(operator=inner, rules=(leaf,)),))
        respelled = for_1_2(replace(rule, rules=(*rule.rules, TemplateRules())))
        assert holds(respelled, value) == holds(rule, value)
        assert isinstance(respelled, TemplateRule) or (len(respelled.rules), respelled.operator != "not") == (2, True)
