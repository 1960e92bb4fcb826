"""`mvd check` and `mvd validate`, as a user runs them."""

import json
import os
import subprocess
import sys
import zipfile
from importlib.util import find_spec
from pathlib import Path

import jsonschema
import pytest
from click.testing import CliRunner

from mvd.cli import batch_options, main, progress
from mvd.report import FORMATS, json_schema, read_report
from tests.batch.delivery import VIEW, ifcxml, write_model
from tests.report.samples import global_id


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    Path("v.mvdxml").write_text(VIEW)
    write_model(Path("good.ifcxml"), "good")
    write_model(Path("bad.ifcxml"), "good", "bad")


def mvd(*arguments, **options):
    return CliRunner().invoke(main, arguments, catch_exceptions=False, **options)


def check(*arguments, **options):
    return mvd("check", "v.mvdxml", *arguments, **options)


def test_a_sound_model_passes_and_the_report_names_the_release_and_the_xsd():
    result = check("good.ifcxml")
    assert (result.exit_code, result.stderr) == (0, "")
    assert result.stdout.startswith("PASS  0 errors, 0 warnings in 1 file\n")
    assert "IFC4_ADD2_TC1 (by namespace); valid by the built-in XSD" in result.stdout


def test_one_run_writes_every_format():
    outputs = [f"out/r{extensions[0]}" for extensions in FORMATS.values()]
    result = check("*.ifcxml", "--format", "json", *(f"-o{path}" for path in outputs))
    assert result.exit_code == 1
    assert sorted(os.listdir("out")) == sorted(map(os.path.basename, outputs))
    assert Path("out/r.json").read_bytes() == result.stdout_bytes
    assert f'bad.ifcxml:3  error  IfcWall {global_id(2)} "Wall 2"\n  Tagged: ' in Path("out/r.txt").read_text()
    assert zipfile.is_zipfile("out/r.bcf")
    jsonschema.validate(json.loads(result.stdout), json_schema())


def test_what_cannot_be_checked_is_named_on_standard_error_and_wins():
    Path("empty.ifc").touch()
    os.mkdir("none")
    result = check("bad.ifcxml", "empty.ifc", "absent.ifc", "none", "*.ifczip", "--format", "json")
    assert result.exit_code == 2
    assert result.stderr.splitlines() == [
        "mvd: empty.ifc: is empty",
        "mvd: absent.ifc: no such file",
        "mvd: none: the folder holds no .ifc, .ifcxml or .ifczip file",
        "mvd: *.ifczip: the pattern matches no model",
    ]
    assert [file.status for file in read_report(result.stdout_bytes).files] == ["fail", *["error"] * 4]


def test_a_model_can_come_from_standard_input():
    result = check("-", input=ifcxml("bad"))
    assert result.exit_code == 1
    assert "<stdin>:2  error" in result.stdout


def test_a_model_without_walls_is_said_to_have_had_nothing_apply():
    Path("slab.ifcxml").write_text(ifcxml("bad").replace("IfcWall", "IfcSlab"))
    result = check("slab.ifcxml")
    assert (result.exit_code, result.stdout.split("  ")[0]) == (0, "NOTHING APPLIED")


def test_only_new_errors_fail_against_a_baseline():
    assert check("bad.ifcxml", "-o", "old.json").exit_code == 1
    assert check("bad.ifcxml", "--baseline", "old.json").exit_code == 0
    write_model(Path("bad.ifcxml"), "bad", "good")
    result = check("bad.ifcxml", "--baseline", "old.json")
    assert result.exit_code == 1
    assert "Baseline: 1 new, 1 fixed, 0 remaining" in result.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-o", "r.pdf"], "r.pdf: the extension names no report format"),
        (["-o", "good.ifcxml", "--format", "json"], "good.ifcxml: is an input"),
        (["-o", "v.mvdxml", "--format", "json"], "v.mvdxml: is an input"),
        (["-o", "bad.ifcxml", "--format", "json", "--templates", "bad.ifcxml"], "bad.ifcxml: is an input"),
        (["-o", "bad.ifcxml", "--format", "json", "--baseline", "bad.ifcxml"], "bad.ifcxml: is an input"),
        (["--baseline", "absent.json"], "absent.json: no such file"),
        (["--baseline", "bad.ifcxml"], "bad.ifcxml:1: is not a JSON report"),
        (["-", "--baseline", "-"], "only one input can come from standard input"),
    ],
)
def test_a_bad_output_or_baseline_is_refused_before_the_work(arguments, message, monkeypatch):
    monkeypatch.setattr(batch_options, "check_batch", lambda *_, **__: pytest.fail("the work started"))
    result = check("good.ifcxml", *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert result.stderr.startswith(f"mvd: {message}")
    assert result.stderr.count("\n") == 1


def test_swapping_the_view_and_the_model_is_one_line():
    result = mvd("check", "good.ifcxml", "v.mvdxml")
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert result.stderr.startswith("mvd: good.ifcxml")


def test_no_color_wins_over_force_color():
    assert "\x1b[" in check("bad.ifcxml", env={"FORCE_COLOR": "1"}).stdout
    assert "\x1b" not in check("bad.ifcxml", env={"FORCE_COLOR": "1", "NO_COLOR": "1"}).stdout


def test_validate_runs_the_checks_that_are_named():
    Path("twins.ifcxml").write_text(ifcxml("a", "b").replace(global_id(2), global_id(1)))
    assert mvd("validate", "twins.ifcxml", "--only", "xsd").exit_code == 0
    result = mvd("validate", "twins.ifcxml", "--only", "xsd,schema", "--format", "json")
    jsonschema.validate(json.loads(result.stdout), json_schema())
    assert result.exit_code == 1
    assert {finding.check for finding in read_report(result.stdout_bytes).iter_findings()} == {"schema"}
    assert mvd("validate", "twins.ifcxml", "--only", "shema").exit_code == 2


def test_the_progress_bar_counts_on_standard_error(monkeypatch, capsys):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(progress, "_DELAY", 0)
    with progress.ProgressBar(7) as bar:
        bar.update(3, 7)
    written = capsys.readouterr()
    assert (written.out, "3/7" in written.err) == ("", True)


def test_text_and_json_load_nothing_heavy():
    script = (
        "import sys; from mvd.cli import main\n"
        "main(['check', 'v.mvdxml', 'good.ifcxml', '-o', 'r.json'], standalone_mode=False)\n"
        "print(*{'rich', 'jinja2', 'xlsxwriter', 'bcf', 'distributed', 'ifcopenshell'} & set(sys.modules), end='.')"
    )
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert output.startswith("PASS")
    assert output.endswith("\n.")


_READERS = [
    ("check", "v.mvdxml", "good.ifcxml"),
    ("validate", "good.ifcxml", "--only", "xsd"),
    ("explain", "v.mvdxml", "good.ifcxml", global_id(1)),
    ("extract", "v.mvdxml", "good.ifcxml"),
]


@pytest.mark.parametrize("command", _READERS, ids=lambda command: command[0])
def test_limits_are_set_from_the_command_line(command):
    result = mvd(*command, "--limit", "model_bytes=100", "--limit", "nesting=50")
    assert (result.exit_code, "good.ifcxml: is larger than the limit of 100 bytes" in result.output) == (2, True)
    assert mvd(*command, "--limit", "model-bytes=100 KiB").exit_code == 0


def test_a_limit_reaches_the_view_and_standard_input():
    assert "v.mvdxml: is larger than the limit of 10 bytes" in check("good.ifcxml", "--limit", "view_bytes=10").stderr
    result = check("-", "--limit", "model_bytes=1KiB", input=ifcxml("good") + " " * 1024)
    assert "<stdin>: is larger than the limit of 1,024 bytes" in result.stdout


@pytest.mark.parametrize("setting", ["size=1", "rows", "rows=0", "rows=-1", "rows=1.5", "rows=1KiB", "model_bytes=1x"])
def test_a_bad_limit_is_refused_in_one_line(setting):
    result = check("good.ifcxml", "--limit", setting)
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert result.stderr.startswith(f"mvd: --limit {setting}: ")


def test_a_report_never_replaces_a_model_that_the_shell_put_after_the_option():
    before = Path("bad.ifcxml").read_bytes()
    assert check("--format", "json", "-o", "bad.ifcxml", "good.ifcxml").exit_code == 2
    assert mvd("extract", "v.mvdxml", "good.ifcxml", "-o", "bad.ifcxml").exit_code == 2
    assert Path("bad.ifcxml").read_bytes() == before


def test_extract_writes_only_what_the_name_of_the_output_promises():
    command = ("extract", "v.mvdxml", "good.ifcxml", "-o")
    assert mvd(*command, "-").stdout.startswith("root,concept,")
    assert mvd(*command, "rows.xlsx").stderr == "mvd: rows.xlsx: extracted rows are written as .csv or .json\n"
    assert mvd(*command, "rows.JSON").exit_code == 0
    assert json.loads(Path("rows.JSON").read_bytes())[0]["global_id"] == global_id(1)
    assert sorted(os.listdir()) == ["bad.ifcxml", "good.ifcxml", "rows.JSON", "v.mvdxml"]


@pytest.mark.parametrize("command", [("extract", "-", "-"), ("explain", "-", "-", "#1")])
def test_standard_input_is_read_once(command):
    assert mvd(*command, input=VIEW).stderr == "mvd: only one input can come from standard input\n"


def test_an_empty_scheduler_is_refused():
    assert "--scheduler needs an address" in check("good.ifcxml", "--scheduler", "").stderr


def test_a_fault_of_our_own_is_one_line_and_not_the_status_of_a_failed_model(monkeypatch):
    monkeypatch.setattr(batch_options, "find_models", lambda arguments: 1 / 0)
    result = check("good.ifcxml")
    assert (result.exit_code, result.stderr.count("\n")) == (2, 1)
    assert result.stderr.startswith("mvd: internal error at test_check.py:")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize("command", [_READERS[-1], ("views",)], ids=lambda command: command[0])
def test_a_full_disk_is_one_line_from_any_command(command):
    with open("/dev/full", "w") as full:
        result = subprocess.run([sys.executable, "-m", "mvd", *command], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (result.returncode, result.stderr.count("\n"), "No space left" in result.stderr) == (2, 1, True)


def test_a_broken_rule_is_said_once_and_hides_no_unreadable_file():
    Path("v.mvdxml").write_text(VIEW.replace('Parameters="', 'Parameters="Absent=1 AND '))
    models = [f"{number}.ifcxml" for number in range(25)]
    for name in models:
        write_model(Path(name), "good")
    text = check(*models, "absent.ifc", "--xsd", "off", "--jobs", "1").stdout
    assert "\nabsent.ifc: no such file\n25 files: 'Tagged' " in text
    assert text.count("could not be evaluated") == 1
    assert "nothing applied" not in text


def test_a_limit_raised_past_what_python_can_follow_is_explained():
    Path("v.mvdxml").write_text(VIEW.replace('Parameters="', f'Parameters="{"NOT (" * 3000}Tag{")" * 3000} AND '))
    result = check("good.ifcxml", "--limit", "expression_depth=10000")
    assert (result.exit_code, "nested more deeply than Python can follow" in result.output) == (2, True)


def test_a_plain_check_does_not_import_what_only_other_runs_use():
    seldom_used = {"mvd.report.baseline", "mvd.report.pictures.drawing", "mvd.checking.scopes", "logging"}
    script = (
        "import sys; from mvd.cli import main\n"
        "main(['check', 'v.mvdxml', 'good.ifcxml'], standalone_mode=False)\n"
        "print(*sys.modules)"
    )
    words = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert words[0] == "PASS"
    assert seldom_used.isdisjoint(words)
    assert all(map(find_spec, seldom_used))
