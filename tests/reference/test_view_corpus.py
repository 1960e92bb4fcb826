"""The reader, the writer and the template library against the published views and XSDs."""

import json
from functools import cache

import lxml.html
import pytest
from lxml import etree

import mvd
from mvd._base.errors import ViewError
from mvd.authoring.diff import diff_views
from mvd.authoring.documentation import document
from mvd.view import Reference, read_view, write_view
from mvd.view.library import LIBRARY, builtin_templates
from tests.view.documents import errors, walk
from tests.view.xml.test_writer import EVERYTHING

OFFICIAL = ["IFC4_ADD2_general", "IFC4X3_RC2_general", "ReferenceView_V1-2", "DesignTransferView_V1-1"]
# Read off the files: the rules whose quotes do not pair up.
BROKEN = {
    "IFC4_ADD2_general": [12160, 12162, 12165, 12166],
    "measurement": [546],
    "unit_tests_broken_quotes": [452, 455, 458],
}
IFC_UNITS = """<schema xmlns="http://www.w3.org/2001/XMLSchema"
targetNamespace="https://standards.buildingsmart.org/IFC/RELEASE/IFC4/Add2TC1"><group name="IfcUnit">
<sequence><any namespace="##targetNamespace" processContents="skip"/></sequence></group></schema>"""

load = cache(read_view)


@pytest.fixture(scope="module")
def views(reference):
    yield sorted((reference / "corpus" / "views").glob("*.mvdxml"))
    load.cache_clear()


@pytest.fixture(scope="module")
def xsds(reference, tmp_path_factory):
    """1.2 imports the whole IFC4 XSD from the web for its units; a local schema that takes any unit stands in."""
    units = tmp_path_factory.mktemp("xsd") / "units.xsd"
    units.write_text(IFC_UNITS, encoding="utf-8")
    newer = etree.parse(reference / "standards/xsd/mvdXML_V1.2_Draft9.xsd")
    newer.find("{*}import").set("schemaLocation", units.as_uri())
    return {"1.1": etree.XMLSchema(file=reference / "standards/xsd/mvdXML_V1.1.xsd"), "1.2": etree.XMLSchema(newer)}


def test_every_rule_is_read_and_only_broken_quotes_are_errors(views):
    assert len(views) == 24
    for path in views:
        view = load(path)
        assert [line for line, _ in errors(view)] == BROKEN.get(path.stem, []), path.name
        kinds = [type(each).__name__ for each in walk(view)]
        tree = etree.parse(path)
        for kind in ("ConceptTemplate", "AttributeRule", "EntityRule", "Constraint", "Concept", "TemplateRule"):
            assert kinds.count(kind) == len(list(tree.iter(f"{{*}}{kind}"))), (path.name, kind)


def test_every_view_survives_writing(views):
    for path in views:
        view = load(path)
        assert read_view(write_view(view, view.mvdxml_version or "1.1")) == view, path.name


def test_valid_views_are_written_valid(views, xsds):
    valid = [path for path in views if xsds["1.1"].validate(etree.parse(path))]
    assert len(valid) >= 4
    for path in valid:
        for version, xsd in xsds.items():
            assert xsd.validate(etree.fromstring(write_view(load(path), version))), (path.name, xsd.error_log)


def test_every_feature_of_1_2_is_written_valid(xsds):
    xsds["1.2"].assertValid(etree.fromstring(write_view(read_view(EVERYTHING), "1.2")))


def test_the_design_transfer_view_does_not_fit_1_1(views):
    with pytest.raises(ViewError, match="Concepts inside rules"):
        write_view(load(views[0].with_stem("DesignTransferView_V1-1")), "1.1")


def test_the_library_is_valid(xsds):
    xsds["1.1"].assertValid(etree.parse(LIBRARY))


def rule_ids(template, templates, prefix="", seen=()):
    for rule in walk(template.rules):
        if getattr(rule, "rule_id", None):
            yield prefix + rule.rule_id
        elif isinstance(rule, Reference) and rule.ref in templates and rule.ref not in seen:
            yield from rule_ids(templates[rule.ref], templates, prefix + rule.id_prefix, (*seen, rule.ref))


def test_the_library_has_the_published_uuids_and_rule_ids(views):
    ours = {template.uuid: template for template in builtin_templates().templates}
    seen = set()
    for name in OFFICIAL:
        view = load(views[0].with_stem(name))
        published = {template.uuid: template for template in view.iter_templates()}
        for uuid in ours.keys() & published.keys():
            assert set(rule_ids(published[uuid], published)) <= set(rule_ids(ours[uuid], ours)), (name, ours[uuid].name)
        seen |= published.keys()
        used = [each.ref for root in view.iter_roots() for concept in root.concepts for each in concept.templates]
        assert sum(uuid in ours for uuid in used) > 0.9 * len(used), name
    assert ours.keys() <= seen


def verdicts(view, model):
    (result,) = mvd.Checker(view, xsd="off").check(model).files
    return [(each.uuid, each.status, each.passed, [one.id for one in each.findings]) for each in result.concepts]


@pytest.mark.parametrize(
    ("name", "model"),
    [
        ("unit_tests", "unit_test.ifc"),
        ("fastener_root", "fasteners.ifcxml"),
        ("ReferenceView_V1-2", "annexE_wall-opening-window.ifc"),
    ],
)
def test_respelling_for_1_2_keeps_the_verdicts(reference, views, name, model):
    view, path = load(views[0].with_stem(name)), reference / "corpus" / "models" / model
    newer = read_view(write_view(view, "1.2"))
    expected = verdicts(view, path)
    assert any(passed for _, _, passed, _ in expected)
    assert verdicts(newer, path) == expected
    assert diff_views(view, newer) == []


def test_the_fastener_root_resolves_through_the_library(reference, views):
    expected = json.loads((reference / "expected/fasteners.json").read_text(encoding="utf-8"))
    (result,) = mvd.check(views[0].with_stem("fastener_root"), reference / "corpus/models/fasteners.ifcxml").files
    found = {each.name: (each.passed, sorted(one.global_id for one in each.findings)) for each in result.concepts}
    assert found == {name: (len(each["true"]), sorted(each["false"])) for name, each in expected.items()}


def test_the_reference_view_is_documented_whole(views):
    source = views[0].with_stem("ReferenceView_V1-2")
    page, tree = lxml.html.fromstring(document(load(source))), etree.parse(source)
    anchors = page.xpath("//@id")
    assert sum(each.startswith("root-") for each in anchors) == len(tree.findall(".//{*}ConceptRoot"))
    assert sum(each.startswith("concept-") for each in anchors) == len(tree.findall(".//{*}Concept"))
    assert len(page.xpath("//svg")) >= len(tree.findall(".//{*}ConceptTemplate/{*}Rules[{*}AttributeRule]"))
    assert {each[1:] for each in page.xpath("//@href")} <= set(anchors)
