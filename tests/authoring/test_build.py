import shutil
from pathlib import Path
from uuid import UUID

import pytest
from click.testing import CliRunner

from mvd import build_view
from mvd._base.errors import ViewError
from mvd.api import check, load_view
from mvd.authoring.build import build_mvdxml
from mvd.cli import main
from mvd.view import read_view
from tests.requirements.yaml.short_forms import outline

HOUSE = Path(__file__).parents[2] / "examples" / "house.ifcxml"
EVERYTHING = Path(__file__).parents[1] / "compatibility" / "format-1" / "view.yaml"
BARE_ROOT = """<ConceptRoot applicableRootEntity="IfcWall"><Concepts><Concept name="Sets">
<Template ref="{}"/><TemplateRule Parameters="PsetName='Pset_WallCommon'"/></Concept></Concepts></ConceptRoot>"""
PROPERTY_SETS = "f74255a6-0c0e-4f31-84ad-24981db62461"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(main, arguments)


def verdicts(view):
    [file] = check(view, HOUSE, xsd="off").files
    return [(each.name, each.status, each.applicable, each.failed) for each in file.concepts]


def test_new_then_build(run):
    assert run("new", "walls").output == "wrote walls.yaml\nwrote mvd-view.schema.json\n"
    assert verdicts("walls.yaml") == [("Named", "pass", 5, 0), ("Fire rating", "pass", 4, 0)]
    *notes, wrote = run("build", "walls.yaml").output.splitlines()
    assert any(note.startswith("note: line 12: the mvdXML differs: a value that cannot be compared") for note in notes)
    assert wrote == "wrote walls.mvdxml (mvdXML 1.1)"
    assert read_view("walls.mvdxml") == load_view("walls.yaml")
    assert run("build", "walls.yaml", "-o", "-").stdout_bytes == Path("walls.mvdxml").read_bytes()


@pytest.mark.parametrize("release", ["IFC2X3", "ifc4x3"])
def test_the_starters_commented_conditions_work(run, release):
    run("new", "true.yaml", "--release", release, "--no-schema")
    text = Path("true.yaml").read_text(encoding="utf-8")
    conditions = [line.removeprefix("#   ") for line in text.splitlines() if line.startswith("#   ")]
    view = load_view(f"{text}      - {{name: More, require: [{', '.join(conditions)}]}}\n".encode(), name="a.yaml")
    assert (len(conditions), view.name, view.model_views[0].applicable_schema) == (7, "true", release.upper())
    assert [each.name for each in Path().iterdir()] == ["true.yaml"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["new", "all.yaml"], "already exists"),
        (["new", "a.mvdxml"], "ends in .yaml or .xlsx"),
        (["new", "a.yaml", "--release", "IFC9"], "IFC9"),
        (["build", "all.yaml", "--mvdxml", "1.1"], "mvdXML 1.1 cannot hold DefaultSettings, minOccurrence"),
        (["build", "all.yaml", "-o", "all.yaml"], "would overwrite it"),
        (["build", "root.mvdxml"], "would overwrite it"),
        (["build", "root.mvdxml", "-o", "a.mvdxml"], "root.mvdxml:2: template 0123 is not in the view"),
        (["build", "all.yaml", "--release", "IFC4"], "--release is for the built-in views"),
        (["build", "handovr"], "did you mean handover?"),
    ],
)
def test_refusals_change_no_file(run, arguments, cause):
    shutil.copy(EVERYTHING, "all.yaml")
    Path("root.mvdxml").write_text(BARE_ROOT.format("0123"), encoding="utf-8")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    result = run(*arguments)
    assert (result.exit_code, cause in result.stderr) == (2, True), result.output
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_view_that_needs_1_2_gets_it_with_a_note(run):
    result = run("build", str(EVERYTHING), "-o", "all.mvdxml")
    assert result.stderr.startswith("note: written as mvdXML 1.2, since 1.1 cannot hold DefaultSettings")
    assert read_view("all.mvdxml").mvdxml_version == "1.2"
    assert verdicts("all.mvdxml") == verdicts(EVERYTHING)
    assert {status for _, status, _, _ in verdicts(EVERYTHING)} == {"pass"}


def test_not_inside_a_rule_needs_1_2():
    view = build_view(outline({"path": "HasOpenings", "every": {"attribute": "Name", "equals": "a"}}))
    with pytest.raises(ViewError, match="cannot hold NOT inside a rule"):
        build_mvdxml(view, "1.1")
    assert build_mvdxml(view).version == "1.2"


def test_a_bare_root_gets_its_templates_and_uuids():
    view = read_view(BARE_ROOT.format(PROPERTY_SETS).encode())
    built = read_view(build_mvdxml(view).data)
    assert {"Property Sets for Objects", "Single Value"} <= {each.name for each in built.templates}
    assert all(root.uuid and root.concepts[0].uuid for root in built.iter_roots())
    assert verdicts(built) == verdicts(view) == [("Sets", "fail", 5, 4)]


def test_uuids_survive_other_edits():
    def concept_uuid(require, *before):
        data = outline(require)
        data["roots"][:0] = before
        return list(build_view(data).iter_roots())[-1].concepts[0].uuid

    doors = outline({"attribute": "Tag"}, "IfcDoor")["roots"][0]
    assert concept_uuid({"attribute": "Name"}) == concept_uuid({"material": True}, doors)


def test_concepts_of_one_name_under_two_roots_get_two_uuids():
    data = outline({"attribute": "Name"})
    data["roots"] += outline({"attribute": "Name"}, "IfcDoor")["roots"]
    first, second = (root.concepts[0] for root in build_view(data).iter_roots())
    assert first.name == second.name
    assert UUID(first.uuid) != UUID(second.uuid)


@pytest.mark.filterwarnings("ignore:.*deprecated - use")
def test_ifcopenshell_parses_a_simple_view(run):
    from ifcopenshell.mvd import concept_root

    data = outline({"attribute": "Name", "equals": "W1"})
    data["roots"][0]["concepts"].append(
        {"name": "rated", "require": {"property": "Pset_WallCommon.FireRating", "equals": "REI60"}}
    )
    Path("v.mvdxml").write_bytes(build_mvdxml(build_view(data)).data)
    [root] = concept_root.parse("v.mvdxml")
    named, rated = root.concepts()
    assert root.entity == "IfcWall"
    assert [(rule.attribute, rule.bind) for rule in named.template().rules] == [("Name", "Name")]
    assert "{Name[Value]='W1'}" in str(named.rules())
    assert [rule.attribute for rule in rated.template().rules] == ["IsDefinedBy", "IsTypedBy"]
    assert "{Value[Value]='REI60'}" in str(rated.rules())
