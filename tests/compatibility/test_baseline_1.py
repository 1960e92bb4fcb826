"""A baseline without keys keeps matching, and hides little.

Release 1.0.0 wrote baseline-1/report.json, and no file there is ever edited:

    mvd check view.yaml model.ifc model.ifcxml --also schema,where,psets -o report.json
"""

from dataclasses import replace
from pathlib import Path

import pytest

import mvd

FOLDER = Path(__file__).with_name("baseline-1")


def check(old="", new=""):
    """The same run today, on models in which `old` is replaced by `new`."""
    checker = mvd.Checker(mvd.load_view(FOLDER / "view.yaml"), also="schema,where,psets")
    reports = []
    for name in ("model.ifc", "model.ifcxml"):
        content = (FOLDER / name).read_text("utf-8").replace(old, new)
        reports.append(checker.check(content.encode(), name=name))
    return mvd.Report.merge(reports)


def reworded(report):
    def reword(result):
        findings = tuple(replace(each, message="Quite other words") for each in result.findings)
        return replace(result, findings=findings)

    files = [replace(reword(file), concepts=tuple(map(reword, file.concepts))) for file in report.files]
    return replace(report, files=tuple(files))


@pytest.fixture(scope="module")
def baseline():
    return mvd.read_report(FOLDER / "report.json")


def test_the_baseline_has_findings_of_every_kind_and_no_key(baseline):
    findings = list(baseline.iter_findings())
    assert {each.check for each in findings} == {"concept", "schema", "where", "psets", "xsd", "read"}
    assert {"occurrences", "not-met"} <= {each.code for each in findings}
    assert {each.key for each in findings} == {None}


@pytest.mark.parametrize("wording", [lambda report: report, reworded], ids=["as it is", "reworded"])
@pytest.mark.parametrize("change", [("", ""), ("#1", "#71"), ("DATA;", "DATA;\n\n")], ids=["same", "numbers", "lines"])
def test_every_finding_is_known(baseline, wording, change):
    comparison = mvd.compare(wording(check(*change)), baseline)
    assert (comparison.new, comparison.fixed, comparison.unchecked, comparison.exit_status) == ((), (), (), 0)


FAULTS = [
    ("-2.,1.", "2.,-1.", {"IfcPositiveLengthMeasure.WR1"}),
    ("'IsExternal'", "'LoadBearing'", {"wrong-value-type"}),
    ("Fire rating", "Sound rating", {"unknown-property"}),
    ("Brand new", "Very old", {"value-not-in-enumeration"}),
    ("Our own", "Their own", {"unknown-set"}),
    ("$,$,$,$,(#3));", "$,$,$,#2,$);", {"missing-attribute"}),
    ("(0.,0.,0.,0.)", "(0.,0.,0.,0.,0.)", {"aggregate-size"}),
]


@pytest.mark.parametrize("has_keys", [False, True])
@pytest.mark.parametrize(("old", "new", "codes"), FAULTS)
def test_another_fault_of_the_same_instance_and_code_is_new(baseline, has_keys, old, new, codes):
    comparison = mvd.compare(reworded(check(old, new)), check() if has_keys else baseline)
    assert {each.code for each in comparison.new} == codes


@pytest.mark.parametrize(
    ("old", "new", "codes"),
    [
        ("#2=IFCWALL", "#2=IFCBEAM", {"occurrences"}),
        ("Colour=", "Weight=", {"unknown-attribute", "xsd-attribute"}),
        ("IFCNOSUCHTHING", "IFCNORTHIS", {"unknown-entity"}),
    ],
)
def test_a_further_count_and_another_fault_of_the_file_are_new(baseline, old, new, codes):
    assert {each.code for each in mvd.compare(check(old, new), baseline).new} == codes
