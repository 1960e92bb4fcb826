"""Every view of the corpus on every model, and the defects of the official views."""

import os
import re
from collections import Counter
from pathlib import Path

import pytest
from lxml import etree

import mvd
from mvd.engine.compilation.plan import ConceptCheck, Plan
from mvd.engine.compilation.requirement_levels import PlanOptions
from mvd.model import open_model
from mvd.schema import load_release
from mvd.schema.tables import every_name
from mvd.view.elements import GeneratedDescription
from mvd.view.parameters.expression import terms
from mvd.view.traversal import parts_of

# Each official view: its name in docs/features.md, and its release.
OFFICIAL = {
    "IFC4_ADD2_general": ("IFC4 ADD2 General Usage", "IFC4_ADD2"),
    "IFC4X3_RC2_general": ("IFC4X3 RC2 General Usage", "IFC4X3_RC2"),
    "ReferenceView_V1-2": ("Reference View 1.2", "IFC4"),
    "DesignTransferView_V1-1": ("Design Transfer View 1.1", "IFC4"),
}
SLOW = [*OFFICIAL, "general-usage", "element-components"]
FEATURES = Path(__file__).parents[2] / "docs" / "features.md"
# How many concepts of the other views have a defect: a stray quote, a RuleID that the template lacks, an Applicability
# on an attribute that its entity never has, or no rules on a template that has none either.
DEFECTIVE = {
    "export_example": 21,
    "measurement": 1,
    "unit_tests_broken_quotes": 1,
    "COD_b": 2,
    "mvdXMLv1-1_example1": 8,
}


@pytest.fixture(scope="module")
def views(reference):
    return {path.stem: mvd.load_view(path) for path in sorted((reference / "corpus" / "views").glob("*.mvdxml"))}


def models_for(name, models):
    """The large views are slow, so each takes its own quarter of the models unless MVD_WHOLE_MATRIX is set."""
    if name not in SLOW or os.environ.get("MVD_WHOLE_MATRIX"):
        return models
    return sorted(models, key=lambda model: model.release.name)[SLOW.index(name) % 4 :: 4]


def rule_ids_that_are_no_words(view):
    """The RuleIDs of a view, with any of its prefixes, that IFC does not have as a name."""
    rule_ids = {getattr(part, "rule_id", None) or "" for part in parts_of(view)}
    prefixes = {getattr(part, "id_prefix", "") for part in parts_of(view)}
    return {prefix + name for prefix in prefixes for name in rule_ids if name} - every_name()


def texts_of(view):
    """The author's own words and literals, which a message may quote."""
    texts = [getattr(part, "description", None) or "" for part in parts_of(view)]
    for part in parts_of(view):
        texts += [each.text for each in getattr(part, "messages", ())]
        if getattr(part, "expression", None):
            texts += [getattr(term.right, "text", "") for term in terms(part.expression)]
    return set(re.findall(r"\w+", " ".join(text for text in texts if not isinstance(text, GeneratedDescription))))


def own_words(message, view_texts):
    """The words of a message that are neither the author's nor in quotes, and that do not just start a sentence."""
    unquoted = re.sub(r"""(?<!\w)'[^']*'|"[^"]*"|(^|[.:?] )[A-Z][a-z]+\b""", " ", message)
    return set(re.findall(r"\w+", unquoted)) - view_texts


@pytest.mark.slow
def test_every_view_runs_on_every_model(reference, views):
    paths = [path for path in sorted((reference / "corpus" / "models").iterdir()) if "NOT_ifcxml" not in path.name]
    models = list(map(open_model, paths))
    assert (len(views), len(models)) == (24, 31)
    statuses = Counter()
    built_in = {name: mvd.load_view(name) for name in ("handover", "general-usage", "element-components")}
    for name, view in (views | built_in).items():
        checker = mvd.Checker(view, xsd="off")
        messages = {}
        rule_ids, view_texts = rule_ids_that_are_no_words(view), texts_of(view)
        for model in models_for(name, models):
            report = checker.check(model)
            file = report.files[0]
            assert "concept" in file.checks, (name, file.error)
            statuses.update(each.status for each in file.concepts)
            stopped = {each.reason for each in file.concepts if each.status == "not-evaluable"}
            stopped = {reason for reason in stopped if "the concept has no rules" not in reason or reason[:3] != "on "}
            defects = {f"{each.path}:{each.line}" for each in report.diagnostics if each.severity == "error"}
            assert {reason.partition(": ")[0] for reason in stopped} == defects, (name, model.name)
            for each in file.concepts:
                assert each.applicable - each.passed == each.failed == len(each.findings)
                for finding in each.findings:
                    messages.setdefault(finding.message, finding)
        assert [each for each in messages.values() if len(each.message) > 240 or not each.expected] == []
        assert [text for text in messages if rule_ids.intersection(own_words(text, view_texts))] == []
    assert min(statuses[status] for status in ("pass", "fail", "warning")) > 100


def defects_of(view, release):
    """The defect of every concept that has one, whether or not an exchange asks for it, and how many there are."""
    plan = Plan(view, load_release(release), PlanOptions(), everything=True)
    checks = [each for each in plan.checks if isinstance(each, ConceptCheck)]
    return [each for each in checks if each.error], len(checks)


def rule_ids_in(document, uuid):
    """The RuleIDs of a template, its SubTemplates and all that they refer to, read without the product."""
    found, uuids = set(), [uuid]
    for each in uuids:
        (template,) = document.xpath("//*[local-name()='ConceptTemplate'][@uuid=$uuid]", uuid=each)
        found.update(template.xpath(".//@RuleID"))
        uuids += set(template.xpath(".//@ref")) - set(uuids)
    return found


@pytest.mark.parametrize("name", OFFICIAL)
def test_the_defects_of_the_official_views_are_theirs_and_are_documented(views, name):
    label, release = OFFICIAL[name]
    defective, count = defects_of(views[name], release)
    document = etree.parse(views[name].path)
    rules = {each.sourceline: each.get("Parameters") for each in document.iter("{*}TemplateRule")}
    for check in defective:
        if check.error.code == "no-rules":
            assert not rule_ids_in(document, check.use.concept.templates[0].ref)
            continue
        parameters = rules[check.error.line]
        if check.error.code == "syntax":
            assert not re.fullmatch(r"([^']*='[^']*')*", parameters)
        else:
            missing = re.fullmatch(r"the template has no RuleID ([^;]+).*", check.error.message)[1]
            assert f"{missing}=" in parameters
            known = rule_ids_in(document, check.use.concept.templates[0].ref)
            assert known
            assert not any(missing.endswith(each) for each in known - {"Type", "Name"})
    kinds = Counter(check.error.code for check in defective)
    asked_for = sum(not all(level.skipped for level in check.levels) for check in defective)
    assert kinds.keys() <= {"syntax", "unknown-rule-id", "no-rules"}
    row = f"| {label} | {count} | {kinds['syntax']} | {kinds['unknown-rule-id']} "
    row += f"| {kinds['no-rules']} | {asked_for} |"
    assert row in FEATURES.read_text(encoding="utf-8").splitlines()


def test_few_other_views_have_defects(views):
    counts = {name: len(defects_of(view, "IFC4")[0]) for name, view in views.items() if name not in OFFICIAL}
    assert {name: count for name, count in counts.items() if count} == DEFECTIVE
