"""``--encoding`` reaches every model and view that a command reads."""

from pathlib import Path

import pytest
from click.testing import CliRunner

import mvd
from mvd.cli import main

NAME = "Наружная стена первого этажа"
VIEW = f"""format: 1
name: {NAME}
release: IFC4
roots:
  - entity: IfcWall
    concepts:
      - name: Named
        require: {{attribute: Name, equals: {NAME}}}
"""
MODEL = f"""ISO-10303-21;HEADER;FILE_SCHEMA(('IFC4'));ENDSEC;DATA;
#1=IFCWALL('2O2Fr$t4X7Zf8NOew3FLOH',$,'{NAME}',$,$,$,$,$,$);
ENDSEC;END-ISO-10303-21;"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, encoding in (("old", "cp1251"), ("new", "utf-8")):
        Path(f"{name}.yaml").write_text(VIEW, encoding)
        Path(f"{name}.ifc").write_text(MODEL, encoding)
    Path("new.cases.yaml").write_text("format: 1\ncases: [{model: old.ifc, concept: Named, expect: pass}]")
    return lambda line: CliRunner().invoke(main, line.split(), catch_exceptions=False)


@pytest.mark.parametrize(
    "command",
    [
        "check old.yaml new.ifc",
        "check new.yaml old.ifc new.ifc -j 2",
        "check new.yaml new.ifc --templates old.yaml",
        "validate old.ifc --only schema",
        "explain old.yaml old.ifc #1",
        "extract old.yaml old.ifc",
        "convert old.ifc out.ifcxml",
        "build old.yaml -o -",
        "lint old.yaml",
        "doc old.yaml -o -",
        "diff old.yaml new.yaml",
        "test new.yaml",
        "test old.yaml --cases new.cases.yaml",
        "show IfcWall --templates old.yaml",
    ],
)
def test_a_command_asks_for_the_encoding_and_works_with_it(run, command):
    refused = run(command)
    assert refused.exit_code == 2 and "--encoding cp1251" in refused.output
    assert run(f"{command} --encoding cp1251").exit_code == 0


def test_an_unknown_encoding_is_refused_before_any_model_is_read(run):
    result = run("validate absent.ifc --encoding klingon")
    assert result.exit_code == 2 and "unknown encoding 'klingon'" in result.output
    with pytest.raises(mvd.UsageError, match="unknown encoding"):
        mvd.Validator(encoding="klingon")


def test_the_library_reads_both_the_view_and_the_model_in_it():
    report = mvd.check(VIEW.encode("cp1251"), MODEL.encode("cp1251"), encoding="cp1251")
    assert [concept.passed for concept in report.files[0].concepts] == [1]
