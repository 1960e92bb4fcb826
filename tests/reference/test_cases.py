"""Each row of cases/cases.tsv: commands that are run in a copy of a folder, and how the last one ends."""

import csv
import shlex
import shutil

import pytest
from click.testing import CliRunner

from mvd.cli import main
from tests.conftest import REFERENCE

TABLE = REFERENCE / "cases" / "cases.tsv"


def rows():
    """The rows of the table. Without it there is one, which the `reference` fixture skips."""
    if not TABLE.is_file():
        return [pytest.param(None, id="no-table")]
    table = csv.DictReader(TABLE.read_text("utf-8").splitlines(), delimiter="\t", quoting=csv.QUOTE_NONE)
    return [pytest.param(row, id=row["folder"]) for row in table]


@pytest.mark.parametrize("row", rows())
def test_case(reference, row, tmp_path, monkeypatch):
    folder = reference / "cases" / row["folder"]
    for original in folder.rglob("*"):
        if original.is_file():  # copytree would make the copy read-only too
            copy = tmp_path / original.relative_to(folder)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(original, copy)
    monkeypatch.chdir(tmp_path)
    for command in row["command"].split(" ; "):
        result = CliRunner().invoke(main, shlex.split(command), catch_exceptions=False)
    assert result.exit_code == int(row["exit"]), f"{row['reason']}\n{result.output}"
    assert row["says"] in result.output
