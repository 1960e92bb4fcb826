"""A Requirement that names no level takes the default one."""

import pytest

import mvd
from mvd.authoring.build import build_mvdxml
from tests.batch.delivery import ifcxml, step
from tests.view.documents import V11, V12, concept, document, required, root, uuid

RULE = "<TemplateRules><TemplateRule Parameters=\"Name[Value]='Other'\"/></TemplateRules>"


def view(requirement, others="", namespace=V12):
    first = concept(f"<Requirements>{requirement}</Requirements>{RULE}")
    return document(root(f"<Concepts>{first}{others}</Concepts>"), namespace=namespace)


def outcomes(report):
    return [(result.requirement, result.status) for result in report.files[0].concepts]


@pytest.mark.parametrize("write", [step, ifcxml])
@pytest.mark.parametrize("namespace", [V11, V12])
@pytest.mark.parametrize(
    "requirement",
    ["<Requirement/>", '<Requirement requirement=""/>', f'<Requirement exchangeRequirement="{uuid(2)}"/>'],
)
@pytest.mark.parametrize("exchange", [None, "Handover"])
def test_it_is_mandatory_with_a_warning(requirement, namespace, write, exchange):
    data = view(requirement, namespace=namespace)
    assert [(each.code, each.line) for each in mvd.load_view(data).diagnostics] == [("view-default-level", 6)]
    assert outcomes(mvd.check(data, write("good").encode(), exchange=exchange)) == [("mandatory", "fail")]


def test_it_takes_the_level_of_the_option():
    report = mvd.check(view("<Requirement/>"), step("good").encode(), default_requirement="excluded")
    assert outcomes(report) == [("excluded", "pass")]


def test_it_does_not_switch_off_the_concepts_that_have_no_requirement():
    report = mvd.check(view("<Requirement/>", concept(RULE, number=7, name="Second")), step("good").encode())
    assert outcomes(report) == [("mandatory", "fail")] * 2


def test_beside_a_concept_that_has_a_level():
    second = concept(required("excluded") + RULE, number=7, name="Second")
    report = mvd.check(view("<Requirement/>", second), step("good").encode())
    assert outcomes(report) == [("mandatory", "fail"), ("excluded", "pass")]


def test_a_level_that_is_written_as_text_is_not_taken_for_the_default():
    with pytest.raises(mvd.ViewError, match=':6: Requirement has the text "excluded" but no requirement attribute'):
        mvd.load_view(view("<Requirement>excluded</Requirement>"))


@pytest.mark.parametrize(("level", "is_unknown"), [("", False), ("compulsory", True)])
def test_lint_and_build_do_not_call_it_an_unknown_level(level, is_unknown):
    loaded = mvd.load_view(view(f'<Requirement requirement="{level}"/>'))
    assert any(each.code == "unknown-requirement" for each in mvd.lint(loaded)) == is_unknown
    assert any("unknown level" in note for note in build_mvdxml(loaded).notes) == is_unknown
