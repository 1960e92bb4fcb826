"""Lint on YAML, on our own views, with an XSD, and from the command line."""

import json
import re
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest
from click.testing import CliRunner

from mvd import lint, load_view
from mvd.authoring.build import build_mvdxml
from mvd.authoring.lint.codes import SEVERITIES
from mvd.cli import main
from mvd.requirements.builtin import built_in_summaries
from tests.authoring.lint.planting import RATING, SOUND, defects, line_of, places, planted, rule
from tests.view.documents import V12

ROOT = Path(__file__).parents[3]
YAML = """format: 1
name: Doors
release: IFC4
roots:
  - entity: IfcDoor
    concepts:
      - name: Size
        require:
          - {attribute: OverallWidth, min: 800}
          - {attribute: OverallHeight}
      - name: Rating
        require: {property: Pset_DoorCommon.FireRating}
      - name: Raw
        require:
          bind: {Width: OverallWidth, Height: OverallHeight}
          rule: Width<Height
      - name: Sets
        require: {path: IsDefinedBy.RelatingPropertyDefinition, some: {not: {attribute: Name, equals: Draft}}}
  - entity: IfcWall
    where: {attribute: PredefinedType, equals: SHEAR}
    concepts:
      - name: Name
        level: recommended
        require: {attribute: Name}
"""
IN_YAML = [
    ("unknown-attribute", ("OverallWidth, min", "OveralWidth, min")),
    ("unknown-attribute", ("{attribute: OverallHeight}", "{attribute: OveralHeight}")),
    ("unknown-property", ("FireRating", "FireRatign")),
    ("unknown-set", ("Pset_DoorCommon", "Pset_DoorComon")),
    ("near-rule-id", ("Width<Height", "Width<Heigth")),
    ("unknown-rule-id", ("Width<Height", "Wdith<Height")),
    ("syntax", ("Width<Height", "Width='a")),
    ("never-passes", ("Width<Height", "Width<1 AND Width>2")),
    ("never-passes", ("min: 800", "min: 800, max: 700")),
    ("mixed-connectives", ("Width<Height", "Width<1 AND Height<1 OR Width>2")),
    ("unknown-entity", ("IfcWall", "IfcWal")),
    ("unknown-enumeration-value", ("SHEAR", "SHEER")),
    ("unknown-requirement", ("recommended", "recomended")),
    ("unknown-exchange", ("recommended", "{Design: mandatory}")),
    ("unknown-release", ("IFC4", "IFC5")),
    ("short-form", ("level:", "levle:")),
    ("short-form", ("{attribute: OverallHeight}", "{attribute: ObjectPlacement, pattern: x}")),
    ("never-passes", ("{attribute: Name}", "[{attribute: Tag, equals: a}, {attribute: Tag, equals: b}]")),
    ("never-passes", ("{attribute: OverallHeight}", "{container: IfcWall}")),
    ("unknown-property", ("Pset_DoorCommon.FireRating", "Pset_DoorCommon")),
    ("wrong-set-kind", ("Pset_DoorCommon.FireRating", "Qto_DoorBaseQuantities.Width")),
    ("wrong-set-kind", ("property: Pset", "quantity: Pset")),
    ("set-not-for-entity", ("Pset_DoorCommon", "Pset_WallCommon")),
    ("value-not-in-enumeration", ("FireRating", "Status, one-of: [NEW, Existing]")),
    ("wrong-value-type", ("FireRating", "IsExternal, equals: 'yes'")),
    ("wrong-value-type", ("FireRating", "FireRating, min: 60")),
    ("wrong-value-type", ("FireRating", "ThermalTransmittance, equals: low")),
    ("wrong-value-type", ("FireRating", "FireRating, data-type: IfcText")),
]


def run(*arguments):
    return CliRunner().invoke(main, ["lint", *map(str, arguments)])


def test_a_sound_yaml_view_has_no_diagnostic():
    assert lint(YAML.encode()) == ()


@pytest.mark.parametrize(("code", "change"), IN_YAML)
def test_a_defect_is_reported_on_its_yaml_line(code, change):
    assert places(planted(change, document=YAML)) == [(code, line_of(change[0], YAML))]


@pytest.mark.parametrize(
    ("condition", "codes"),
    [
        ("quantity: Qto_DoorBaseQuantities.Width, min: 1, unit: m2", ["wrong-value-type"]),
        ("quantity: Qto_DoorBaseQuantities.Width, min: 1, unit: m", []),
        ("quantity: Qto_DoorBaseQuantities.Width, min: 1", []),
        ("property: Pset_DoorCommon.Status, one-of: [NEW, EXISTING]", []),
        ("property: Pset_DoorCommon.FireRating, equals: 60", []),
        ("property: Pset_Warranty.IsExtendedWarranty, equals: false", []),
        ("path: FillsVoids.RelatingOpeningElement, some: {property-set: Pset_OpeningElementCommon}", []),
    ],
)
def test_a_standard_set_is_held_to_its_template_and_no_further(condition, codes):
    source = planted(("property: Pset_DoorCommon.FireRating", condition), document=YAML.replace(", min: 800", ""))
    assert [each.code for each in lint(source)] == codes


def test_yaml_is_read_past_its_defects():
    chosen = [IN_YAML[number] for number in (0, 1, 2, 5, 10)]
    source = planted(*(change for _, change in chosen), document=YAML)
    assert places(source) == [(code, line_of(change[0], YAML)) for code, change in chosen]


def own_files():
    files = (path for folder in ("views", "examples") for path in sorted((ROOT / folder).rglob("*")))
    views = (path for path in files if path.suffix in (".mvdxml", ".yaml"))
    return [path for path in views if path.suffix == ".mvdxml" or "\nroots:" in path.read_text(encoding="utf-8")]


@pytest.mark.parametrize("view", [*built_in_summaries(), *own_files()], ids=lambda view: Path(view).name)
def test_our_own_views_have_no_defect(view):
    assert defects(view) == []


@pytest.mark.parametrize("release", ["IFC2X3", "IFC4"])
def test_a_derived_view_has_no_defect_in_another_release(release):
    assert lint("element-components", release=release) == ()


def test_a_built_view_has_no_defect():
    assert defects(build_mvdxml(load_view("handover")).data) == []


def test_the_starter_has_no_defect(tmp_path):
    assert CliRunner().invoke(main, ["new", str(tmp_path / "first.yaml")]).exit_code == 0
    assert lint(tmp_path / "first.yaml") == ()


def test_the_views_of_the_tutorial_have_no_defect():
    page = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    files = dict(re.findall(r"```yaml file=(\S+)\n(.*?)```", page, re.S))
    found = {name: places(text.encode()) for name, text in files.items() if "\nroots:" in text}
    assert found.pop("typo.yaml") == [("unknown-enumeration-value", line_of("BOLTS", files["typo.yaml"]))]
    assert found and not any(found.values())


def test_the_manual_lists_every_code():
    page = (ROOT / "docs" / "lint.md").read_text(encoding="utf-8")
    assert [code for code, severity in SEVERITIES.items() if f"| `{code}` | {severity} |" not in page] == []


def small_xsd(location):
    """An XSD in the namespace of mvdXML 1.2, which imports its units and wants the Views before the Templates."""
    return f"""<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:ifc="urn:units" targetNamespace="{V12}"
      elementFormDefault="qualified"><xs:import namespace="urn:units" schemaLocation="{location}"/>
    <xs:element name="mvdXML"><xs:complexType><xs:sequence>
      <xs:element name="DefaultSettings"><xs:complexType><xs:sequence><xs:element name="Units"><xs:complexType>
        <xs:sequence><xs:group ref="ifc:IfcUnit" maxOccurs="unbounded"/></xs:sequence>
      </xs:complexType></xs:element></xs:sequence></xs:complexType></xs:element>
      <xs:element name="Templates"/><xs:element name="Views"><xs:complexType><xs:sequence>
        <xs:any processContents="skip"/></xs:sequence></xs:complexType></xs:element>
    </xs:sequence><xs:attribute name="uuid"/><xs:attribute name="name"/></xs:complexType></xs:element></xs:schema>"""


def test_an_installed_xsd_is_used_and_its_import_is_never_fetched(tmp_path, monkeypatch):
    requests = []

    class Recorder(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            self.send_error(404)

    monkeypatch.setenv("MVD_DATA_DIR", str(tmp_path / "data"))
    assert [each.code for each in lint(SOUND.encode())] == ["xsd-unavailable"]
    with HTTPServer(("127.0.0.1", 0), Recorder) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            (tmp_path / "view.xsd").write_text(small_xsd(f"http://127.0.0.1:{server.server_port}/units.xsd"))
            assert CliRunner().invoke(main, ["xsd", "install", str(tmp_path / "view.xsd")]).exit_code == 0
            assert lint(SOUND.encode()) == ()
            found = lint(planted(("</Views>", "<Definitions/></Views>")))
        finally:
            server.shutdown()
    assert [(each.line, each.message) for each in found if each.code == "xsd"] == [
        (line_of("</Views>"), "Definitions is not allowed here in Views")
    ]
    assert requests == []


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        (SOUND.encode(), "1.2 XSD is not installed"),
        (SOUND.replace(V12, "urn:other").encode(), "neither mvdXML 1.1 nor 1.2"),
        (b'<ConceptTemplate name="Bare"/>', "no mvdXML element"),
        (load_view(SOUND.encode()), "needs the file"),
    ],
    ids=["not installed", "namespace", "fragment", "View"],
)
def test_it_says_when_the_xsd_check_did_not_run(source, reason):
    [note] = [each for each in lint(source) if each.code == "xsd-unavailable"]
    assert reason in note.message


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sound.yaml").write_text(YAML)
    Path("odd.yaml").write_text(YAML.replace("FireRating", "FireRatign"))
    Path("wrong.mvdxml").write_bytes(planted(rule("Nmae='A'")))
    Path("torn.mvdxml").write_text(SOUND[:400])


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("sound.yaml", 0, "0 errors, 0 warnings"),
        ("odd.yaml", 0, "0 errors, 1 warning"),
        ("sound.yaml wrong.mvdxml", 1, "1 error, 0 warnings"),
        ("wrong.mvdxml torn.mvdxml", 2, "2 errors, 0 warnings"),
        ("missing.mvdxml", 2, "missing.mvdxml: error: no such file"),
        ("sound.yaml --release IFC9", 2, "IFC9"),
        ("sound.yaml --xsd-dir missing", 2, "missing: is not a folder"),
        ("sound.yaml --templates torn.mvdxml", 2, "is truncated"),
    ],
)
def test_exit_status(files, arguments, status, words):
    result = run(*arguments.split())
    assert result.exit_code == status
    assert words in result.output


def test_text_reads_like_a_compiler(files):
    *_, line, total = run("wrong.mvdxml").output.splitlines()
    message = "the template 'Element' has no RuleID Nmae; did you mean Name?"
    assert line == f"wrong.mvdxml:{line_of(RATING)}: error: {message} [unknown-rule-id]"
    assert total == "1 error, 0 warnings"


def test_json_goes_on_after_an_unreadable_view(files):
    document = json.loads(run("torn.mvdxml", "odd.yaml", "--format", "json").output)
    assert document["format"] == 1
    assert [(each["path"], each["code"], each["severity"]) for each in document["diagnostics"]] == [
        ("torn.mvdxml", "unreadable", "error"),
        ("odd.yaml", "unknown-property", "warning"),
    ]
    assert document["diagnostics"][1]["line"] == line_of("FireRating", YAML)
