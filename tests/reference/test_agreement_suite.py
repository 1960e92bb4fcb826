"""The agreements against buildingSMART's own test files and tables."""

import io
from collections import Counter

import pytest

import mvd
from mvd.validation.agreements.catalogue import AGREEMENTS
from tools.write_agreement_tables import agreement_files


def only(code):
    return mvd.Validator(only="agreements", skip=AGREEMENTS.keys() - {code})


def findings(report):
    own = [each for each in report.iter_findings() if each.check == "agreements"]
    return Counter((each.code, each.entity, each.global_id, each.key) for each in own)


@pytest.mark.parametrize("code", AGREEMENTS)
def test_each_file_gets_the_verdict_in_its_name_and_the_same_as_ifcxml(reference, code):
    validator, paths = only(code), sorted((reference / "suites" / "agreements" / code).iterdir())
    reports = {path: validator.check(path) for path in paths}
    failing = [path for path, report in reports.items() if code in (each.code for each in report.iter_findings())]
    assert failing == [path for path in paths if path.name.startswith("fail-")]
    assert [report.files[0].error for report in reports.values()] == [None] * len(paths)
    for path in [path for path in failing if reports[path].files[0].release != "IFC2X3_TC1"][-1:]:
        written = io.BytesIO()
        mvd.convert(path, written, format="ifcxml")
        assert findings(validator.check(written.getvalue())) == findings(reports[path])


def test_the_tables_are_those_of_the_service(reference):
    for path, text in agreement_files(reference / "standards" / "agreements").items():
        assert path.read_text("utf-8") == text, path.name
