"""`mvd conform`, and the `scope` check wherever it runs."""

import io
import re
import zipfile

import pytest
from click.testing import CliRunner

import mvd
from mvd.cli import main
from mvd.report import FORMATS
from tests.conformance.models import BREP, BREP_WALL, MESH, MESH_WALL, NAME, NOT_MODELLED, element, step, view

OFFICIAL_UUID = b"86aa67de-829b-467b-9cd8-dd364beabe79"
AXIS = "#40=IFCINDEXEDPOLYCURVE(#41,$,$);\n#41=IFCCARTESIANPOINTLIST2D(((0.,0.),(1.,0.)));\n"
BARE_WALL = "#1=IFCWALL('0000000000000000000001',$,'North',$,$,$,$,$,$);\n"


def scope_findings(*records):
    return list(mvd.check("reference-view", step(*records)).iter_findings())


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)))


def test_a_conforming_model_passes_every_check_without_a_warning():
    report = mvd.conform(step(MESH_WALL), skip=NOT_MODELLED)
    assert (report.ok, list(report.iter_findings())) == (True, [])
    assert report.files[0].checks == ("read", "schema", "where", "psets", "agreements", "scope")
    assert report.files[0].scope == "Reference View 1.2, as the header declares ReferenceView_V1.2"


def test_a_brep_is_reported_without_its_faces_or_its_representation():
    [finding] = scope_findings(MESH_WALL, BREP_WALL)
    assert finding.message == (
        '1 IfcFacetedBrep is outside the Reference View, in IfcWall "Brep wall"; '
        "export with the Reference View setting, or write IfcPolygonalFaceSet instead"
    )
    assert (finding.check, finding.severity, finding.id, finding.global_id) == ("scope", "error", "#30", f"{200:022}")
    assert (finding.found, finding.expected) == ("IfcFacetedBrep", "IfcPolygonalFaceSet")
    assert mvd.conform(step(BREP_WALL), view="design-transfer-view", skip=NOT_MODELLED).ok


def test_an_element_outside_the_view_does_not_hide_its_shape():
    wall = element(200, "Old", ("Body", "Brep", "#30"), entity="IFCWALLSTANDARDCASE")
    brep, standard_case = scope_findings(wall, BREP)
    assert brep.found == "IfcFacetedBrep"
    assert standard_case.message.endswith("write IfcWall in place of IfcWallStandardCase")


def test_instances_that_use_only_each_other_are_reported():
    [finding] = scope_findings("#50=IFCBOOLEANRESULT(.UNION.,#51,#51);#51=IFCBOOLEANRESULT(.UNION.,#50,#50);")
    assert finding.message.startswith("2 IfcBooleanResult are outside the Reference View, unused by any element")


def test_identifiers_and_types_are_held_to_the_view():
    wall = element(100, "North", ("Axis", "Curve2D", "#40"), ("Body", "SurfaceModel", "#20"))
    identifier, type = scope_findings(wall, AXIS, MESH)
    assert (identifier.code, identifier.found) == ("identifier-out-of-scope", "Axis")
    assert (type.code, type.found) == ("type-out-of-scope", "SurfaceModel")
    assert type.expected == "AdvancedSweptSolid, SweptSolid, Tessellation"


def test_a_message_stays_short_however_many_elements_there_are():
    walls = [element(number, f"{number} {'long ' * 60}", ("Body", "Brep", "#30")) for number in range(100, 600, 10)]
    [finding] = scope_findings(*walls, BREP)
    assert len(finding.message) <= 240
    assert " and 49 more; export with" in finding.message


@pytest.mark.parametrize(
    ("model", "view", "cause"),
    [
        (step(description=""), None, "the header declares no view"),
        (step(description="ViewDefinition [CoordinationView]"), None, "declares CoordinationView, for which no scope"),
        (step(description="ViewDefinition [ReferenceView, AnAddOnView]"), None, "not checked in full: .* AnAddOnView"),
        (step(schema="IFC4X3_ADD2"), None, "no scope in IFC4X3 is known"),
        (step(schema="IFC4X3_ADD2"), "reference-view", "the view is for IFC4, and the model is IFC4X3"),
    ],
)
def test_a_scope_that_was_not_checked_is_no_pass(model, view, cause):

    report = mvd.conform(model, view=view)
    assert report.exit_status == 2
    assert re.search(cause, report.files[0].error)
    assert "schema" in report.files[0].checks


def test_a_built_in_scope_is_checked_or_refused_by_check_too():
    assert mvd.check("reference-view", step(MESH_WALL)).files[0].checks == ("read", "scope")
    assert mvd.check("reference-view", step(BREP_WALL)).exit_status == 1
    assert mvd.check("reference-view", step(schema="IFC4X3_ADD2")).exit_status == 2
    assert mvd.validate(step(BREP_WALL), only="scope").exit_status == 1
    assert mvd.validate(step(BREP_WALL)).ok


def test_check_says_that_it_left_out_the_scope_of_an_official_view():
    official = view(NAME, "Name[Exists]=TRUE").replace(b"00000000-0000-0000-0000-000000000003", OFFICIAL_UUID)
    note = "scope was not checked; mvd conform"
    report = mvd.check(official, step(BREP_WALL))
    assert report.ok
    assert note in mvd.render(report, "text").decode().partition("\n\n")[0]
    assert all(note.encode() in mvd.render(report, format) for format in ("html", "json", "sarif"))
    with_scope = mvd.check(official, step(BREP_WALL), also="scope")
    assert with_scope.exit_status == 1
    assert note not in mvd.render(with_scope, "text").decode()
    assert note not in mvd.render(mvd.check(view(NAME), step(BREP_WALL)), "text").decode()


@pytest.mark.parametrize(
    ("level", "rule", "severities"),
    [
        ("mandatory", "Name[Value]='South'", ["error"]),
        ("excluded", "Name[Value]='North'", ["error"]),
        ("recommended", "Name[Value]='South'", []),
    ],
)
def test_another_view_is_held_to_what_it_requires_or_forbids(level, rule, severities):
    report = mvd.conform(step(BARE_WALL, project=""), view=view(NAME, rule, level=level))
    assert [finding.severity for finding in report.iter_findings() if finding.check == "concept"] == severities
    assert report.files[0].scope == "Walls"


def test_a_baseline_accepts_fewer_instances_and_no_more():
    def report(*numbers):
        breps = [f"#{number + 9}=IFCFACETEDBREP(#31);" for number in numbers]
        walls = [element(number, "Wall", ("Body", "Brep", f"#{number + 9}")) for number in numbers]
        return mvd.check("reference-view", step(*walls, *breps, BREP.partition("\n")[2]))

    baseline = report(100, 200)
    assert mvd.compare(report(200), baseline).ok
    assert not mvd.compare(report(100, 200, 300), baseline).ok
    assert len(mvd.compare(mvd.check("reference-view", step()), baseline).fixed) == 1


def test_a_batch_takes_each_model_by_its_own_header(tmp_path):
    (tmp_path / "reference.ifc").write_bytes(step(BREP_WALL))
    (tmp_path / "transfer.ifc").write_bytes(step(BREP_WALL, description="ViewDefinition [DesignTransferView_V1.0]"))
    stored = tmp_path / "report.json"
    conform = ("conform", tmp_path, "--skip", NOT_MODELLED)
    assert run(*conform, "-j", 2, "--strict", "--encoding", "cp1251", "-o", stored).exit_code == 1
    report = mvd.read_report(stored)
    assert [(file.status, file.scope.partition(",")[0]) for file in report.files] == [
        ("fail", "Reference View 1.2"),
        ("pass", "Design Transfer View 1.1"),
    ]
    assert run(*conform, "-j", 1, "--baseline", stored).output.startswith("NO NEW ERRORS")


@pytest.mark.parametrize("format", FORMATS)
def test_every_format_holds_the_finding(format):

    content = mvd.render(mvd.check("reference-view", step(BREP_WALL)), format)
    if content.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(content))
        content = b"".join(map(archive.read, archive.namelist()))
    assert b"outside the Reference View" in content
