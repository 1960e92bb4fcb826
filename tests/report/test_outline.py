"""The status of a check's section never reads as a pass of what it did not check."""

import pytest

import mvd
from mvd.report.outline import ReportOutline
from tests.conformance.models import step
from tests.validation.agreements.samples import Sample


def status_of(check, report):
    [file] = ReportOutline(report).files
    return next(section.status for section in file.sections if section.check == check)


@pytest.mark.parametrize(("views", "status"), [("ReferenceView", "pass"), ("ReferenceView, AddOn", "not-evaluable")])
def test_a_scope_that_leaves_out_a_declared_view_has_not_passed(views, status):
    report = mvd.validate(step(description=f"ViewDefinition [{views}]"), only="scope")
    assert status_of("scope", report) == status


@pytest.mark.parametrize(("name", "status"), [("Pset_Gabions", "skipped"), ("Our own set", "pass")])
def test_psets_has_not_passed_if_an_agreement_reports_its_sets(name, status):
    model = Sample()
    model.with_set("IfcWall", name)
    assert status_of("psets", mvd.validate(model, only="psets,agreements")) == status
