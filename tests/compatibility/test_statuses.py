"""The exit statuses, from the command lines in statuses.tsv."""

from pathlib import Path

import pytest

from mvd.cli import views

CASES = [line.split("\t") for line in Path(__file__).with_name("statuses.tsv").read_text("utf-8").splitlines()]
SMALL = """{format: 1, name: Small, release: IFC4, roots: [
    {entity: IfcSlab, concepts: [{name: Named, require: {attribute: Name}}]}]}"""


@pytest.mark.parametrize(("status", "line"), CASES)
def test_exit_status(run, status, line):
    Path("small.yaml").write_text(SMALL)
    Path("misspelt.yaml").write_text(SMALL.replace("IfcSlab", "IfcSlap"))
    Path("small.cases.yaml").write_text("{format: 1, cases: [{model: sound.ifcxml, concept: Named, expect: fail}]}")
    Path("damaged.ifcxml").write_bytes(Path("sound.ifcxml").read_bytes().replace(b"Name=", b"Colour="))
    result = run(line)
    assert result.exit_code == int(status), result.output
    assert ("Usage:" in result.output) == ("--no-such-flag" in line)


def test_an_interrupt_gives_130(run, monkeypatch):
    def interrupt(**_):
        raise KeyboardInterrupt

    monkeypatch.setattr(views.command, "callback", interrupt)
    assert run("views").exit_code == 130
