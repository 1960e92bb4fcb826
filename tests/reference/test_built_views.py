"""Built views against the published XSDs, and the ready views on real models."""

from pathlib import Path

import pytest
from lxml import etree

from mvd.api import load_view, make_checker, validate
from mvd.authoring.build import build_mvdxml
from mvd.view import read_view
from tests.reference.test_view_corpus import xsds  # noqa: F401

REAL = [
    "4walls1floorSite.ifcxml",
    "annexE_wall-opening-window.ifc",
    "pcert_architecture_ifc4rv.ifc",
    "pcert_structural_ifc4rv.ifc",
    "revit_hellowall.ifcxml",
    "sixspaces.ifcxml",
]


@pytest.mark.parametrize("name", ["element-components", "general-usage", "handover"])
def test_ready_views_are_valid_1_1(name, xsds):  # noqa: F811
    xsds["1.1"].assertValid(etree.fromstring(build_mvdxml(load_view(name), "1.1").data))


def test_every_key_of_the_short_form_gives_valid_1_2(xsds):  # noqa: F811
    view = load_view(Path(__file__).parents[1] / "compatibility" / "format-1" / "view.yaml")
    xsds["1.2"].assertValid(etree.fromstring(build_mvdxml(view).data))


@pytest.mark.parametrize(
    ("name", "model"),
    [
        ("fastener_root", "fasteners.ifcxml"),
        ("unit_tests", "unit_test.ifc"),
        ("tue_demo", "tue_duplex_modified.ifc"),
        ("relassocmaterial", "unit_test.ifc"),
        ("COD_b", "unit_test.ifc"),
        ("ReferenceView_V1-2", "annexE_wall-opening-window.ifc"),
    ],
)
def test_dialects_are_built_valid_with_the_same_verdicts(name, model, reference, xsds):  # noqa: F811
    def verdicts(view):
        [file] = make_checker(view).check(reference / "corpus" / "models" / model).files
        return [(each.name, each.status, [one.id for one in each.findings]) for each in file.concepts]

    view = read_view(reference / "corpus" / "views" / f"{name}.mvdxml")
    built = build_mvdxml(view)
    xsds["1.1"].assertValid(etree.fromstring(built.data))
    expected = verdicts(view)
    assert {status for _, status, _ in expected} & {"pass", "fail", "warning"}, "the model puts no rule to the test"
    assert verdicts(read_view(built.data)) == expected


@pytest.mark.parametrize("name", ["element-components", "general-usage", "handover"])
def test_real_models_give_no_errors_and_few_kinds_of_warning(name, reference):
    checker = make_checker(name, xsd="off")
    for model in REAL:
        report = checker.check(reference / "corpus" / "models" / model)
        assert report.ok, model
        assert sum(each.status == "warning" for each in report.files[0].concepts) <= 4, model


@pytest.mark.parametrize("model", ["IkeaKitchenCabinets.ifcXML", "pd_luminaire.ifcxml"])
def test_an_error_of_general_usage_is_a_fault_by_the_schema_too(model, reference):
    path = reference / "corpus" / "models" / model
    found = make_checker("general-usage", xsd="off").iter_findings(path)
    errors = {each.global_id or each.line for each in found if each.severity == "error"}
    faults = validate(path, only=("schema", "where")).iter_findings()
    assert errors
    assert errors <= {each.global_id or each.line for each in faults}
