"""On Windows, paths are expanded, and no other argument is."""

import os
import sys
from pathlib import Path
from types import SimpleNamespace

import click
import pytest

from mvd.cli import main, paths
from tests.batch.delivery import VIEW, step
from tests.report.samples import global_id


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command line from ``sys.argv``, with click and `mvd` taking the system for Windows."""
    windows = SimpleNamespace(**{**vars(os), "name": "nt"})
    monkeypatch.setattr(click.core, "os", windows)
    monkeypatch.setattr(paths, "os", windows)
    monkeypatch.chdir(tmp_path)
    for name in ("HOME", "USERPROFILE", "HERE"):
        monkeypatch.setenv(name, str(tmp_path))
    Path("v.mvdxml").write_text(VIEW)
    Path("m.ifc").write_text(step("good"))

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["mvd", *arguments])
        with pytest.raises(SystemExit) as stop:
            main(prog_name="mvd")
        return stop.value.code, "".join(capsys.readouterr())

    return run


@pytest.mark.parametrize("name", ["*", "~", "$HERE"])
def test_the_name_of_a_concept_is_left_alone(run, name):
    Path("v.mvdxml").write_text(VIEW.replace("Tagged", name))
    assert run("check", "v.mvdxml", "m.ifc", "--concept", name)[0] == 0


def test_a_global_id_is_left_alone(run):
    with_dollar = "0000000000000000$HERE$"
    Path("m.ifc").write_text(step("good").replace(global_id(1), with_dollar))
    status, output = run("explain", "v.mvdxml", "m.ifc", with_dollar)
    assert status == 0 and with_dollar in output


def test_paths_are_expanded(run):
    assert run("check", "~/*.mvdxml", "$HERE/*.ifc", "-o", "~/known.json")[0] == 0
    assert "Baseline: 0 new" in run("check", "v.mvdxml", "~/m.ifc", "--baseline", "$HERE/k*.json")[1]


def test_a_file_that_exists_as_written_is_taken(run):
    Path("m.ifc").rename("$HERE.ifc")
    assert run("check", "v.mvdxml", "$HERE.ifc")[0] == 0


def test_a_pattern_gives_several_files_only_where_several_can_stand(run):
    Path("w.mvdxml").write_text("<broken")
    assert "w.mvdxml" in run("lint", "*.mvdxml")[1]
    assert run("check", "*.mvdxml", "m.ifc") == (
        2,
        "mvd: *.mvdxml: matches several files, and only one can be given: v.mvdxml, w.mvdxml\n",
    )


def test_elsewhere_the_shell_has_done_the_expanding(run, monkeypatch):
    monkeypatch.setattr(paths, "_is_windows", lambda: False)
    assert run("check", "~/v.mvdxml", "m.ifc")[0] == 2
