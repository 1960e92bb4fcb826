"""`mvd convert`: its files, its messages and its exit status."""

import os
import zipfile
from pathlib import Path

import pytest
from click.testing import CliRunner

from mvd._base.errors import LimitError, UsageError
from mvd._base.limits import Limits
from mvd.cli import main
from mvd.model import open_model
from mvd.model.writers import convert
from tests.graphs import assert_same_graph
from tests.model.samples import step, step_text, xml_text

MATERIAL = "#1=IFCMATERIAL('Oak',$,$);"


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in.ifc").write_text(step_text(MATERIAL))


def run(*arguments, **options):
    return CliRunner().invoke(main, ["convert", *arguments], catch_exceptions=False, **options)


@pytest.mark.parametrize(
    ("arguments", "entry", "start"),
    [
        (["a.ifcXML"], None, b"<?xml"),
        (["new/a.IFC"], None, b"ISO-10303-21;"),
        (["a.txt", "--format", "ifcxml"], None, b"<?xml"),
        (["a.ifczip"], "a.ifc", b"ISO-10303-21;"),
        (["a.ifczip", "--format", "ifcxml"], "a.ifcxml", b"<?xml"),
        (["a.ifcxml.zip"], "a.ifcxml", b"<?xml"),
    ],
)
def test_the_extension_or_the_option_decides(arguments, entry, start):
    result, target = run("in.ifc", *arguments), arguments[0]
    assert (result.exit_code, result.output.startswith(f"wrote {target} (IFC4_ADD2_TC1 ")) == (0, True)
    assert (zipfile.Path(target, entry) if entry else Path(target)).read_bytes().startswith(start)
    assert_same_graph(open_model("in.ifc"), open_model(target))


def test_a_pipe_carries_only_the_model():
    result = run("-", "-", "--format", "ifcxml", input=Path("in.ifc").read_bytes())
    assert_same_graph(open_model("in.ifc"), open_model(result.stdout_bytes))
    assert result.stderr.startswith("wrote ")


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["in.ifc", "./in.ifc"], "is the input and will not be overwritten"),
        (["in.ifc", "link.ifc"], "is the input and will not be overwritten"),
        (["in.ifc", "a.txt"], "give --format"),
        (["in.ifc", "-"], "give --format"),
        (["in.ifc", ".", "--format", "step"], "is a folder"),
        (["in.ifc", "old.ifcxml/a.ifc"], "cannot be written"),
        (["none.ifc", "old.ifcxml"], "no such file"),
        (["cut.ifc", "old.ifcxml"], "is truncated"),
        (["2x3.ifc", "old.ifcxml"], "only for IFC4 and later"),
        (["in.ifc", "old.ifcxml", "--release", "IFC9"], "unknown IFC release"),
    ],
)
def test_a_refusal_is_one_line_and_changes_nothing(arguments, said):
    os.link("in.ifc", "link.ifc")
    Path("old.ifcxml").write_text("old")
    Path("cut.ifc").write_text(step_text(MATERIAL)[:-30])
    Path("2x3.ifc").write_text(step_text("#1=IFCMATERIAL('Oak');", "IFC2X3"))
    before = {path: path.read_bytes() for path in Path().iterdir()}
    result = run(*arguments)
    [line] = result.output.splitlines()
    assert (result.exit_code, said in line) == (2, True)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_the_file_behind_a_stream_or_a_model_is_not_overwritten():
    with open("in.ifc", "rb") as stream:
        for source in (stream, open_model("in.ifc")):
            with pytest.raises(UsageError, match="is the input"):
                convert(source, "in.ifc")


@pytest.mark.parametrize("target", ["old.ifc", "old.ifczip"])
def test_an_interrupted_conversion_leaves_the_old_file(target, monkeypatch):
    def interrupt(instance):
        raise KeyboardInterrupt

    model = step(MATERIAL)
    monkeypatch.setattr(model, "getter", lambda entity, name: interrupt)
    Path(target).write_text("old")
    with pytest.raises(KeyboardInterrupt):
        convert(model, target)
    assert (sorted(os.listdir()), Path(target).read_text()) == (["in.ifc", target], "old")


def test_limits_apply():
    with pytest.raises(LimitError):
        convert("in.ifc", "a.ifcxml", limits=Limits(model_bytes=10))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (step_text(MATERIAL + "#2=IFCNOTHING();"), "unknown-entity: #2"),
        (step_text(MATERIAL + "#2=IFCMATERIALLIST((#1,#9));"), "dangling-reference: refers to #9"),
        (step_text("#1=IFCMATERIAL(12,$,$);"), "value-dropped: Name is left unset, because '12'"),
        (step_text(MATERIAL).replace("ENDSEC;", "SECTION_LANGUAGE($,'de');ENDSEC;", 1), "header's SECTION_LANGUAGE"),
        (xml_text("<header><owner>Me</owner></header><IfcMaterial/>"), "header-dropped: the header's owner 'Me'"),
        (xml_text('<IfcCartesianPoint Coordinates="1 0,5"/>'), "Coordinates is left unset, because '0,5'"),
        (xml_text('<IfcMaterial Colour="red"/>'), "unknown-attribute"),
    ],
)
@pytest.mark.parametrize("target", ["a.ifc", "a.ifcxml"])
def test_a_loss_is_reported_and_the_rest_is_written(text, said, target):
    result = run("-", target, input=text)
    assert (result.exit_code, said in result.output, "data was lost" in result.output) == (1, True, True)
    assert list(open_model(target).instances())


def test_the_other_files_of_an_archive_are_a_loss():
    with zipfile.ZipFile("in.ifczip", "w") as archive:
        archive.write("in.ifc")
    assert run("in.ifczip", "a.ifc").exit_code == 0
    with zipfile.ZipFile("in.ifczip", "a") as archive:
        archive.writestr("oak.png", "picture")
    result = run("in.ifczip", "a.ifc")
    assert (result.exit_code, "files-dropped: the archive holds 2 files (in.ifc, oak.png)" in result.output) == (
        1,
        True,
    )


def test_kept_data_is_a_warning_and_long_lists_are_cut():
    people = step_text("".join(f"\n#{at}=IFCPERSON($,$,$,('Mary Ann'),$,$,$,$);" for at in range(1, 9)))
    result = run("-", "a.ifcxml", input=people)
    assert (result.exit_code, result.output.count("  xsd-form: MiddleNames")) == (0, 5)
    assert result.output.startswith("<stdin>:2  warning  IfcPerson #1\n")
    assert "and 3 more of xsd-form" in result.output
    assert "it is not XSD-valid" in result.output
    assert run("-", "a.ifcxml", "--all", input=people).output.count("  xsd-form: MiddleNames") == 8
