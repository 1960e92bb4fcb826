import csv
import io
import json
import os
import re
import zipfile
from collections import Counter
from xml.etree import ElementTree

import jsonschema
import openpyxl
import pytest
from bcf.bcfxml import load as load_bcf

from mvd._base.errors import UsageError
from mvd._base.text import printable
from mvd.report import FORMATS, compare, format_of, json_schema, read_report, render, write_report
from mvd.report.formats import xlsx
from mvd.results import FileResult
from tests.report.samples import HOSTILE, concept, delivery, file, finding, global_id, hostile, report


def csv_rows(result):
    return list(csv.DictReader(io.StringIO(render(result, "csv").decode("utf-8-sig"), newline="")))


def workbook(result):
    return openpyxl.load_workbook(io.BytesIO(render(result, "xlsx")))


def sheet_rows(sheet):
    headings, *rows = sheet.values
    return [dict(zip(headings, row, strict=True)) for row in rows]


def sarif_run(result):
    return json.loads(render(result, "sarif"))["runs"][0]


def junit(result):
    return ElementTree.fromstring(render(result, "junit"))


def bcf_topics(result, folder):
    """Each topic and the GlobalIds that it selects, as bcf-client reads them."""
    write_report(result, folder / "report.bcf")
    with load_bcf(folder / "report.bcf") as document:
        assert document.version.version_id == "2.1"
        return [
            (handler.topic, [guid for each in handler.viewpoints.values() for guid in each.get_selected_guids()])
            for handler in document.topics.values()
        ]


def html_data(result):
    return json.loads(re.search(r'id="data">(.*?)</script>', render(result, "html").decode())[1])


def severities(result, format, folder):
    """The severity of each finding, read from the output."""
    if format == "text":
        return re.findall(r"^in/\S+  (error|warning)", render(result, everything=True).decode(), re.MULTILINE)
    if format == "json":
        return [each.severity for each in read_report(render(result, "json")).iter_findings()]
    if format == "html":
        data = html_data(result)
        return [data["strings"][row[2]] for topic in data["topics"] for row in topic["findings"]]
    if format == "bcf":
        return re.findall(r"  (error|warning)  ", "".join(each.description for each, _ in bcf_topics(result, folder)))
    if format == "junit":
        return re.findall(r"  (error|warning)  ", "".join(junit(result).itertext()))
    if format == "sarif":
        return [each["level"] for each in sarif_run(result)["results"] if "/" in each["ruleId"]]
    rows = csv_rows(result) if format == "csv" else sheet_rows(workbook(result)["Findings"])
    return [row["severity"] for row in rows if row["severity"] != "unchecked"]


@pytest.mark.parametrize("format", FORMATS)
def test_every_format_has_the_same_counts(format, tmp_path):
    assert Counter(severities(delivery(), format, tmp_path)) == {"error": 4, "warning": 2}


def all_text(content):
    """What a report holds, with a zip unpacked and its XML proven well-formed."""
    if not content.startswith(b"PK"):
        return content.decode()
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = [archive.read(name) for name in archive.namelist() if not name.endswith("/")]
    return "".join(ElementTree.tostring(ElementTree.fromstring(part), encoding="unicode") for part in parts)


@pytest.mark.parametrize("format", FORMATS)
def test_every_format_says_what_was_not_checked(format):
    text = all_text(render(delivery(), format))
    assert "in/d.ifc: is empty" in text
    assert "unknown RuleID Foo" in text
    assert "skipped" in text
    assert "nothing applied" in text or format == "json"


@pytest.mark.parametrize("format", FORMATS)
def test_no_format_holds_a_control_character(format):
    text = all_text(render(hostile(), format))
    assert not re.search("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202e\ufffe]", text)
    assert "HYPERLINK(1)" in text


def test_hostile_names_come_back_from_json_unchanged():
    assert read_report(render(hostile(), "json")) == hostile()


def test_hostile_names_start_no_line_of_text():
    assert not any(line.startswith("lines") for line in render(hostile(), everything=True).decode().splitlines())


def test_hostile_names_are_no_formulas_in_csv():
    content = render(hostile(), "csv").decode("utf-8-sig")
    for delimiter in ",;":
        cells = [cell for row in csv.reader(io.StringIO(content), delimiter=delimiter) for cell in row]
        assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]
    assert "'=HYPERLINK(1)" in [row["name"] for row in csv_rows(hostile())]


def test_hostile_names_are_text_cells_in_xlsx():
    book = workbook(hostile())
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    names = [row["name"] for row in sheet_rows(book["Findings"]) if row["name"]]
    assert names == [printable(text) for text in HOSTILE]


def test_hostile_names_stay_text_in_junit_and_bcf(tmp_path):
    assert [suite.get("name") for suite in junit(hostile())] == [printable(text) for text in HOSTILE]
    topics = bcf_topics(hostile(), tmp_path)
    for text in map(printable, HOSTILE):
        assert any(
            each.title.startswith(f"{text} / ") and f"Required: {text}" in each.description for each, _ in topics
        )
    assert not any(selected for _, selected in topics)


def test_hostile_names_make_no_link_or_placeholder_in_sarif():
    results = sarif_run(hostile())["results"]
    assert r"\[link\](page) {{0}}" in [each["message"]["text"] for each in results]
    for each in results:
        assert re.fullmatch(r"[\w%./~-]+", each["locations"][0]["physicalLocation"]["artifactLocation"]["uri"])


def test_bcf_has_a_topic_for_each_failed_concept_of_each_file_that_selects_its_elements(tmp_path):
    topics = {each.title: (each, selected) for each, selected in bcf_topics(delivery(), tmp_path)}
    assert {title: selected for title, (each, selected) in topics.items() if each.topic_type != "Unchecked"} == {
        "XSD: xsd-invalid (a.ifcxml)": [],
        "Walls / Fire rating (a.ifcxml)": [global_id(1), global_id(2)],
        "Walls / Fire rating (b.ifc)": [global_id(4)],
        "Walls / Material (a.ifcxml)": [global_id(3)],
        "Walls / Material (b.ifc)": [global_id(5)],
    }
    topic = topics["Walls / Fire rating (a.ifcxml)"][0]
    assert (topic.topic_type, topic.labels) == ("Error", ["mandatory", "Handover"])
    assert "Required: Walls state their fire rating." in topic.description


def test_bcf_topics_keep_their_guids_between_runs_but_not_between_models(tmp_path):
    def guid(path, number):
        return bcf_topics(report(file(path, concept("A", [finding(number)]))), tmp_path)[0][0].guid

    assert guid("v1/a.ifc", 1) == guid("v2/a.ifc", 2) != guid("v1/b.ifc", 1)


def test_junit_passes_only_what_was_checked():
    suites = junit(delivery())
    assert [suites.get(name) for name in ("tests", "failures", "errors")] == ["14", "3", "2"]
    assert sum(int(suite.get("skipped")) for suite in suites) == 5
    passed = [case.get("name") for case in suites.iter("testcase") if {each.tag for each in case} <= {"system-out"}]
    assert passed == ["Walls / Material (recommended)", "Walls / Typing (mandatory)"] * 2


def test_sarif_names_its_rules_and_lines_and_admits_an_incomplete_run():
    run = sarif_run(delivery())
    assert run["invocations"][0]["executionSuccessful"] is False
    assert {each["ruleId"] for each in run["results"]} == {rule["id"] for rule in run["tool"]["driver"]["rules"]}
    first = next(each for each in run["results"] if each["ruleId"] == "concept/uuid-Fire rating")
    assert first["locations"][0]["physicalLocation"] == {
        "artifactLocation": {"uri": "in/a.ifcxml"},
        "region": {"startLine": 11},
    }


def test_sarif_has_no_result_for_a_concept_that_is_only_skipped():
    run = sarif_run(report(file("a.ifc", concept("A", passed=1), concept("B", status="skipped"))))
    assert run["results"] == []
    assert run["invocations"][0]["toolConfigurationNotifications"][0]["message"] == {"text": "1 concept skipped"}


def test_sarif_paths_are_relative_inside_the_working_folder_even_through_a_link(tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    (tmp_path / "link").symlink_to("work")
    monkeypatch.chdir(tmp_path / "work")
    paths = [tmp_path / "work/in/a b.ifc", tmp_path / "link/b.ifc", tmp_path / "workshop/c.ifc"]
    results = sarif_run(report(*(file(str(path), concept("A", [finding(1)])) for path in paths)))["results"]
    uris = [each["locations"][0]["physicalLocation"]["artifactLocation"]["uri"] for each in results]
    assert uris == ["in/a%20b.ifc", "b.ifc", paths[2].as_uri()]


def test_junit_has_only_the_attributes_that_the_xunit_plugin_allows():
    """As junit-10.xsd of Jenkins' xUnit plugin lists them."""
    allowed = {"testsuites": "name time tests failures errors", "testsuite": "name tests failures errors skipped"}
    allowed |= {"testcase": "name time classname", "properties": "", "property": "name value", "system-out": ""}
    allowed |= dict.fromkeys(("failure", "error", "skipped"), "type message")
    elements = list(junit(delivery()).iter())
    assert {each.tag for each in elements} == allowed.keys()
    assert not [(each.tag, name) for each in elements for name in each.attrib if name not in allowed[each.tag].split()]


def test_tables_end_with_the_storey_and_the_type_and_the_terminal_shows_the_storey():
    located = finding(1, expected="set", found="none", storey="Level 2", type_name="Brick")
    result = report(file("a.ifc", concept("A", [located])))
    for (row,) in (csv_rows(result), sheet_rows(workbook(result)["Findings"])):
        assert list(row)[13:] == ["message", "expected", "found", "owner", "storey", "type_name"]
        assert [row[name] for name in ("expected", "found", "storey", "type_name")] == [
            "set",
            "none",
            "Level 2",
            "Brick",
        ]
    assert '"Wall 1"  on storey "Level 2"\n' in render(result).decode()


def test_xlsx_has_filters_frozen_headings_colours_and_numbers():
    sheet = workbook(report(file("a.ifc", concept("A", [finding(1), finding(2, severity="warning")]))))["Findings"]
    assert (sheet.auto_filter.ref, sheet.freeze_panes, sheet["A1"].font.bold) == ("A1:S3", "B2", True)
    assert [cell.fill.fgColor.rgb for cell in sheet["B"][1:]] == ["FFFFC7CE", "FFFFEB9C"]
    assert [cell.value for cell in sheet["M"]] == ["line", 11, 12]


def test_xlsx_keeps_spaces_and_what_looks_like_an_escape_and_cuts_what_no_cell_holds():
    names = [" padded ", "a_x0041_b", "x" * 40_000]
    result = report(file("a.ifc", concept("A", [finding(1, name=name) for name in names])))
    assert [row["name"] for row in sheet_rows(workbook(result)["Findings"])] == [*names[:2], "x" * 32_767]
    assert "a_x005F_x0041_b" in all_text(render(result, "xlsx"))


def test_xlsx_goes_on_in_another_sheet_when_one_is_full(monkeypatch):
    monkeypatch.setattr(xlsx, "_SHEET_ROWS", 3)
    book = workbook(report(file("a.ifc", concept("A", [finding(number) for number in range(4)]))))
    assert [len(sheet_rows(book[name])) for name in ("Findings", "Findings 2")] == [3, 1]


def comparison():
    old = report(file("in/a.ifc", concept("A", [finding(1), finding(2)]), concept("B", [finding(4)])))
    return compare(report(file("in/a.ifc", concept("A", [finding(2), finding(3)]), concept("B", [finding(4)]))), old)


def test_formats_show_the_baseline():
    expected = [("Wall 2", "remaining"), ("Wall 3", "new"), ("Wall 4", "remaining"), ("Wall 1", "fixed")]
    for rows in (csv_rows(comparison()), sheet_rows(workbook(comparison())["Findings"])):
        assert [(row["name"], row["baseline"]) for row in rows] == expected
    states = [each["baselineState"] for each in sarif_run(comparison())["results"]]
    assert states == ["unchanged", "new", "unchanged"]  # a result for the fixed one would open an alert
    (failure,) = junit(comparison()).iter("failure")
    assert re.findall(r"\bWall \d", failure.text) == ["Wall 3"]
    baseline = json.loads(render(comparison(), "json"))["baseline"]
    assert (baseline["new"], baseline["remaining"], baseline["fixed"][0]["name"]) == (1, 2, "Wall 1")


@pytest.mark.parametrize("make", [delivery, hostile, comparison, report])
def test_json_follows_the_published_schema(make):
    jsonschema.Draft202012Validator.check_schema(json_schema())
    jsonschema.validate(json.loads(render(make(), "json")), json_schema())


def test_json_is_the_reports_dict_with_a_finding_on_each_line():
    content = render(delivery(), "json")
    assert json.loads(content) == delivery().to_dict()
    assert sum(line.strip().startswith(b'{"check"') for line in content.splitlines()) == 6


@pytest.mark.parametrize("format", FORMATS)
def test_a_report_without_results_can_be_written(format):
    assert render(report(), format)
    assert "a: no such file" in all_text(render(report(FileResult(path="a", error="a: no such file")), format))


@pytest.mark.parametrize(
    ("path", "format"), [("R.HTML", "html"), ("r.xml", "junit"), ("r.sarif.json", "sarif"), ("r.bcfzip", "bcf")]
)
def test_the_extension_chooses_the_format(path, format):
    assert format_of(path) == format


def test_unknown_formats_are_refused(tmp_path):
    with pytest.raises(UsageError, match=r"r\.pdf: the extension names no report format"):
        write_report(delivery(), tmp_path / "r.pdf")
    with pytest.raises(UsageError, match="did you mean json"):
        render(delivery(), "jsn")


def test_a_failed_write_leaves_the_old_report(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    target = tmp_path / "r.json"
    target.write_text("old")
    monkeypatch.setattr(os, "replace", full)
    with pytest.raises(UsageError, match="No space left"):
        write_report(delivery(), target)
    assert (list(tmp_path.iterdir()), target.read_text()) == ([target], "old")
