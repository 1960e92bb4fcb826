"""What users have stored keeps working. The files in format-1/ are as release 1.0 had them, and are never edited."""

import json
import shutil
from pathlib import Path

import jsonschema
import pytest

import mvd
from mvd.report import json_schema

pytestmark = pytest.mark.usefixtures("run")


def within(old, new):
    """`new` without the keys that `old` lacks."""
    if isinstance(old, dict):
        return {key: within(value, new[key]) for key, value in old.items()}
    return [within(*pair) for pair in zip(old, new, strict=True)] if isinstance(old, list) else new


def test_a_report_opens_whole_is_valid_and_is_written_with_all_its_keys():
    stored, report = json.loads(Path("report.json").read_bytes()), mvd.read_report("report.json")
    jsonschema.validate(stored, json_schema())
    assert [file.status for file in report.files] == ["fail", "pass", "error"] and report.diagnostics
    assert within(stored, report.to_dict()) == within(stored, json.loads(mvd.render(report, "json"))) == stored


def test_a_report_is_a_baseline():
    comparison = mvd.compare(mvd.check("view.yaml", "faulty.ifcxml"), mvd.read_report("report.json"))
    assert [finding.code for finding in comparison.new] == ["occurrences"]  # the stored run left out the walls
    assert (len(comparison.remaining), comparison.fixed) == (5, ())


def uuids(view):
    concepts = (concept for root in view.iter_roots() for concept in root.concepts)
    parts = (view, *view.iter_model_views(), *view.iter_exchanges(), *view.iter_roots(), *concepts)
    return [f"{part.uuid}\t{type(part).__name__}\t{part.name}" for part in parts]


def test_a_view_is_read_and_built_with_the_same_uuids(run):
    assert run("build view.yaml").exit_code == 0
    stored = Path("view.uuids.tsv").read_text("utf-8").splitlines()
    assert uuids(mvd.load_view("view.yaml")) == uuids(mvd.load_view("view.mvdxml")) == stored


def test_cases_are_found_beside_their_view_and_hold(run):
    assert "6 of 6 cases as expected" in run("test view.yaml").output


def test_installed_xsds_are_used_with_what_they_include_and_import(monkeypatch):
    monkeypatch.setenv("MVD_DATA_DIR", "data")
    model = Path("sound.ifcxml").read_bytes()
    results = [mvd.validate(each, only="xsd").files[0].xsd for each in (model, model.replace(b"Floor", b"Two words"))]
    assert results == [mvd.XsdResult("valid", "published"), mvd.XsdResult("invalid", "published")]


def test_installing_again_replaces_the_installed_files(run, monkeypatch):
    """Under another name, an old file could hide the new one."""
    monkeypatch.setenv("MVD_DATA_DIR", "data")
    before = sorted(Path("data").rglob("*"))
    shutil.copytree("data/xsd", "download")
    shutil.move("download/included/root.xsd", "download")
    assert run("xsd install download").output.count("Installed") == 2
    assert sorted(Path("data").rglob("*")) == before
