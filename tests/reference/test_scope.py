"""Scope, subset and filter against the published views, the published subset, and real models."""

import io
import re
from collections import Counter
from functools import cache

import pytest
from lxml import etree

import mvd
from mvd.conformance.official import OFFICIAL_VIEWS, scope_view
from mvd.conformance.outside import instances_outside
from mvd.conformance.scope import scope_of
from tools.express import read_express
from tools.write_scope_tables import scope_table

PUBLISHED = {"reference-view": "ReferenceView_V1-2.mvdxml", "design-transfer-view": "DesignTransferView_V1-1.mvdxml"}
IFC4 = mvd.load_release("IFC4")
IN_THE_SAMPLE_HOUSE = {
    "IfcFacetedBrep": 108,
    "IfcBooleanClippingResult": 4,
    "IfcWallStandardCase": 2,
    "IfcMaterialLayerSetUsage": 7,
}
load_view = cache(mvd.load_view)


@pytest.mark.parametrize("name", PUBLISHED)
def test_a_built_in_scope_equals_that_of_the_published_view(reference, name):
    path = reference / "corpus/views" / PUBLISHED[name]
    assert scope_table(path) == (OFFICIAL_VIEWS[name], OFFICIAL_VIEWS[name].table.read_text("utf-8"))
    assert scope_of(scope_view(name), IFC4) == scope_of(load_view(path), IFC4)


@pytest.mark.parametrize("format", ["step", "ifcxml"])
@pytest.mark.parametrize(
    ("name", "entities_outside", "among_the_findings"),
    [
        ("pcert_structural_ifc4rv.ifc", 0, {}),
        ("pcert_architecture_ifc4rv.ifc", 6, {"IfcFacetedBrep": 2, "IfcPolyline": 2}),
        ("xbim_samplehouse_ifc4.ifc", 25, IN_THE_SAMPLE_HOUSE),
    ],
)
@pytest.mark.slow
def test_what_is_outside_the_reference_view(reference, name, entities_outside, among_the_findings, format):
    source = reference / "corpus/models" / name
    if format == "ifcxml":
        written = io.BytesIO()
        mvd.convert(source, written, format=format)
        source = written.getvalue()
    model = mvd.open_model(source)
    published = load_view(reference / "corpus/views" / PUBLISHED["reference-view"])
    outside = instances_outside(model, scope_of(published, IFC4))
    assert len({instance.entity for instance in outside}) == entities_outside

    findings = list(mvd.check("reference-view", model, xsd="off").iter_findings())
    counts = {finding.found: int(finding.message.split()[0]) for finding in findings}
    assert among_the_findings.items() <= counts.items()
    assert not {"IfcClosedShell", "IfcFace", "IfcFaceOuterBound", "IfcPolyLoop"} & counts.keys()
    assert bool(findings) == bool(entities_outside)
    by_published = mvd.check(published, model, xsd="off", also="scope", roots="IfcProject").iter_findings()
    assert [finding for finding in by_published if finding.check == "scope"] == findings


def test_the_subset_of_cod_b_is_within_the_published_one(reference):
    view = load_view(reference / "corpus/views/COD_b.mvdxml")
    published = set(re.findall(r"^ENTITY (\w+)", (reference / "expected/COD_b.exp").read_text("latin-1"), re.MULTILINE))
    subset = mvd.subset(view)
    # Each of these is only a further member of a select that has another: IfcLibrarySelect, and IfcMaterialSelect.
    assert published ^ set(subset.entities) == {"IfcLibraryReference", "IfcMaterialList", "IfcMaterialUsageDefinition"}
    assert len(subset.entities) - len(subset.added) == 48
    assert set(re.findall(r"\bIfc\w+", subset.text)) == read_express(subset.text).keys()
    etree.XMLSchema(etree.fromstring(mvd.subset(view, format="xsd").text.encode()))


@pytest.mark.parametrize(
    "name", ["annexE_wall-opening-window.ifcxml", "cci_bouda.ifc", "loin_sample1.ifc", "revit_hellowall.ifcxml"]
)
def test_a_filtered_model_is_in_scope_and_no_less_valid(reference, name):
    def faults(model):
        return Counter((each.code, each.entity) for each in mvd.validate(model, only="schema").iter_findings())

    source = reference / "corpus/models" / name
    written = io.BytesIO()
    assert mvd.filter("reference-view", source, written, format="step").removed
    assert mvd.check("reference-view", written.getvalue()).ok
    assert not faults(written.getvalue()) - faults(source)
