import os
import sys
from pathlib import Path

import pytest

from mvd._base.errors import UsageError
from mvd.batch import Missing, find_models
from mvd.batch.outputs import check_outputs

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs links and pipes")


@pytest.fixture(autouse=True)
def _delivery(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = ("in/b.IFC", "in/a.ifcxml", "in/Sub/c.ifczip", "in/notes.pdf", "in/._a.ifc", "rev [2]/d.ifc", "empty/x.txt")
    for name in names:
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text("model")


def found(*arguments):
    return [Path(model).as_posix() for model in find_models(arguments)]


def test_a_folder_gives_its_models_at_any_depth_in_a_fixed_order():
    assert found("in") == ["in/a.ifcxml", "in/b.IFC", "in/Sub/c.ifczip"]


def test_arguments_keep_their_order_and_a_model_counts_once():
    assert found("in/b.IFC", "-", "./in", "in/notes.pdf") == [
        "in/b.IFC",
        "-",
        "in/a.ifcxml",
        "in/Sub/c.ifczip",
        "in/notes.pdf",
    ]


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("in/**/*.ifc?*", ["in/a.ifcxml", "in/Sub/c.ifczip"]),
        ("in/[a].*", ["in/a.ifcxml"]),
        ("rev [2]/*.ifc", ["rev [2]/d.ifc"]),
        ("rev [2]/d.ifc", ["rev [2]/d.ifc"]),
        ("rev*", ["rev [2]/d.ifc"]),
    ],
)
def test_patterns_are_expanded_without_a_shell(pattern, expected):
    assert found(pattern) == expected


def test_what_matches_nothing_is_kept_as_an_error():
    assert find_models(["empty", "*.ifc", "absent.ifc"]) == [
        Missing("empty", "the folder holds no .ifc, .ifcxml or .ifczip file"),
        Missing("*.ifc", "the pattern matches no model"),
        "absent.ifc",
    ]


def test_a_folder_that_cannot_be_listed_is_an_error(monkeypatch):
    listdir = os.listdir

    def guarded(path):
        if path.endswith("Sub"):
            raise PermissionError(13, "Permission denied")
        return listdir(path)

    monkeypatch.setattr(os, "listdir", guarded)
    assert find_models(["in"])[-1] == Missing(os.path.join("in", "Sub"), "the folder cannot be read: Permission denied")


@posix
def test_linked_folders_are_followed_but_not_in_circles():
    os.symlink("../rev [2]", "in/link")
    os.symlink("..", "in/Sub/up")
    assert found("in") == ["in/a.ifcxml", "in/b.IFC", "in/link/d.ifc", "in/Sub/c.ifczip"]


@pytest.mark.parametrize(
    ("output", "cause"),
    [
        ("in/../in/a.ifcxml", "is an input"),
        ("in", "is a folder"),
        ("new/", "is a folder"),
        ("in/notes.pdf/r.json", "cannot be written"),
        ("r" * 300 + ".json", "cannot be written"),
    ],
)
def test_a_bad_output_is_refused(output, cause):
    with pytest.raises(UsageError, match=cause):
        check_outputs([output], ["in/a.ifcxml"])


@posix
def test_an_output_is_neither_a_link_to_an_input_nor_a_pipe():
    os.symlink("in/a.ifcxml", "link.xml")
    os.mkfifo("pipe.json")
    for output, cause in (("link.xml", "is an input"), ("pipe.json", "not a regular file")):
        with pytest.raises(UsageError, match=cause):
            check_outputs([output], ["in/a.ifcxml"])


def test_good_outputs_are_left_untouched():
    before = sorted(Path().rglob("*"))
    check_outputs(["new/deep/r.html", "empty/x.txt"], ["in/a.ifcxml", "absent.ifc"])
    assert sorted(Path().rglob("*")) == before
    assert Path("empty/x.txt").read_text() == "model"
