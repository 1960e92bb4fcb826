import json
from dataclasses import fields

import jsonschema
import pytest

from mvd._base.errors import UsageError
from mvd.report import compare, json_schema, read_report, render
from mvd.results import ConceptResult, Diagnostic, FileResult, Finding
from tests.report.samples import concept, delivery, file, finding, report


def changed(change):
    document = delivery().to_dict()
    change(document)
    return json.dumps(document).encode()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_report_comes_back_equal_however_a_shell_saved_it(encoding, tmp_path):
    path = tmp_path / "old.json"
    path.write_text(render(delivery(), "json").decode(), encoding=encoding, newline="\r\n")
    assert read_report(path) == delivery()


def test_the_report_of_a_comparison_is_a_baseline_too():
    assert read_report(render(compare(delivery(), delivery()), "json")) == delivery()


def test_the_smallest_report_of_format_1_opens_and_unknown_members_are_ignored():
    stored = b"""{"format": 1, "later": true, "diagnostics": [], "files": [{"path": "a.ifc", "release": "IFC4",
      "status": "fail", "error": null, "xsd": {"status": "skipped", "source": null}, "findings": [], "concepts": [
      {"uuid": "u", "name": "A", "root": "R", "requirement": "mandatory", "exchanges": [], "status": "fail",
       "applicable": 1, "passed": 0, "failed": 1, "findings": [{"check": "concept", "code": "c", "severity": "error",
       "id": "#1", "global_id": "g", "entity": "IfcWall", "name": null, "line": 3, "message": "m", "later": 1}]}]}]}"""
    assert list(read_report(stored).iter_findings()) == [
        Finding("concept", "c", "error", "m", "#1", "g", "IfcWall", None, 3)
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b'{"format": 1,\n "files": [', ":2: is not a JSON report"),
        (b"[" * 100_000, "is not a JSON report"),
        (b'{"view": "W\xe4nde"}', ":1: is not UTF-8"),
        (b"[1]", "is not a report of mvd check"),
        (changed(lambda report: report.update(format=2)), "in format 2, and this release reads format 1"),
        (changed(lambda report: report.update(files={})), "files must be an array"),
        (changed(lambda report: report["files"].append(None)), "files[4] must be an object"),
        (changed(lambda report: report["files"][1].pop("path")), "files[1] lacks path"),
        (changed(lambda report: report["files"][0]["xsd"].update(status=[])), "files[0].xsd.status must be one of"),
        (
            changed(lambda report: report["files"][0]["concepts"][0]["findings"][1].update(line="3")),
            "files[0].concepts[0].findings[1].line must be of type integer or null",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_a_report_is_refused_with_its_cause(content, cause, tmp_path):
    path = tmp_path / "old.json"
    path.write_bytes(content)
    with pytest.raises(UsageError) as caught:
        read_report(path)
    assert str(caught.value).startswith(str(path))
    assert cause in str(caught.value)


@pytest.mark.parametrize(
    ("cls", "name"),
    [(Diagnostic, "diagnostic"), (FileResult, "file"), (ConceptResult, "concept"), (Finding, "finding")],
)
def test_the_schema_describes_every_field(cls, name):
    assert {field.name for field in fields(cls)} <= json_schema()["$defs"][name]["properties"].keys()


def test_a_finding_keeps_its_key_and_what_was_expected_and_found():
    failure = finding(1, key="3fa2c1d0 9b01e7aa", expected="at least 60", found="30")
    content = render(report(file("a.ifc", concept("A", [failure]))), "json")
    jsonschema.validate(json.loads(content), json_schema())
    assert list(read_report(content).iter_findings()) == [failure]
