"""The check `agreements` among the others: its options, its note, and what it leaves unchecked."""

import pytest
from click.testing import CliRunner

import mvd
from mvd.checking.agreements import agreements_view
from mvd.cli import main
from mvd.model.protocol import Unreadable
from mvd.schema import release_names
from mvd.validation.agreements.catalogue import AGREEMENTS, FAMILIES, NOT_RUN
from mvd.validation.agreements.functions import FUNCTIONS
from tests.conformance.models import MESH_WALL, NAME, step, view
from tests.validation.agreements.samples import TETRAHEDRON, Sample, findings_of


def codes(report, check="agreements"):
    return [finding.code for finding in report.iter_findings() if finding.check == check]


def test_each_rule_is_a_function_or_has_concepts_for_just_its_releases():
    [model_view] = agreements_view().model_views
    exchanges = {exchange.uuid: exchange.name for exchange in model_view.exchanges}
    in_view = {}
    for concept in (concept for root in model_view.roots for concept in root.concepts):
        for each in concept.requirements:
            in_view.setdefault(concept.code, set()).add((exchanges[each.exchange], each.level))
    assert tuple(exchanges.values()) == FAMILIES
    assert sorted([*in_view, *FUNCTIONS]) == sorted(AGREEMENTS)
    for code, levels in in_view.items():
        level = "mandatory" if AGREEMENTS[code].severity == "error" else "recommended"
        assert levels == {(family, level) for family in AGREEMENTS[code].families}, code


@pytest.mark.parametrize("release", release_names())
def test_every_release_is_checked_in_full(release):
    model = Sample(release)
    model.shaped("IfcWall", model.shape("Body", "Solid"))
    report = mvd.validate(model, only="agreements", strict=True)
    assert report.exit_status == 1
    assert set(codes(report)) - {"IFC101"} == {"PJS101", "SPS005", "SPS007", "GEM004"}


def test_it_runs_only_when_it_is_asked_for():
    model, walls = step(MESH_WALL), view(NAME, "Name[Exists]=TRUE")
    assert codes(mvd.validate(model)) == codes(mvd.check(walls, model)) == []
    for report in (mvd.conform(model), mvd.check(walls, model, also="agreements")):
        assert codes(report) == ["SPS005", "SPS007", "GEM052"]


def test_the_report_names_what_is_not_run_and_what_is_skipped(tmp_path):
    (tmp_path / "wall.ifc").write_bytes(step(MESH_WALL))
    result = CliRunner().invoke(main, ["conform", str(tmp_path), "--skip", "sps005,SPS007", "--skip", "GEM052"])
    [note] = [line for line in result.output.splitlines() if line.startswith("Note:")]
    assert result.exit_code == 0
    assert "no certificate" in note and all(code in note for code in NOT_RUN)
    assert note.endswith("left out on request: SPS005, SPS007, GEM052")


@pytest.mark.parametrize(
    ("options", "message"),
    [({"only": "agreements", "skip": "SPS07"}, "did you mean SPS007"), ({"skip": "SPS007"}, "is not asked for")],
)
def test_a_skip_that_would_do_nothing_is_refused(options, message):
    with pytest.raises(mvd.UsageError, match=message):
        mvd.Validator(**options)


@pytest.mark.parametrize(("schema", "is_official"), [("IFC4X3_ADD2", True), ("IFC4X3", False), ("IFC4X3_RC3", False)])
def test_the_schema_is_the_one_that_the_file_declares(schema, is_official):
    assert bool(findings_of("IFC101", step(schema=schema))) != is_official


def faults_of_one_wall(**options):
    model = Sample()
    wall = model.with_set("IfcWall", "Pset_Gabions", GlobalId="short", PredefinedType="USERDEFINED")
    for name in ("pset wallcommon", "Qto_Gabions"):
        model.define(wall, model.add("IfcPropertySet", Name=name))
    findings = mvd.validate(model, **options).iter_findings()
    return [(each.code, each.severity) for each in findings if each.id == wall.id and each.code[:3] != "SPS"]


def test_one_fault_gives_one_finding():
    assert faults_of_one_wall(only="schema,where,psets,agreements") == [
        ("invalid-global-id", "error"),
        ("IfcWall.CorrectPredefinedType", "error"),
        ("unknown-set", "warning"),  # no agreement judges a property set that is named like a quantity set
        ("PSE001", "error"),
        ("PSE002", "warning"),
    ]
    assert [code for code, _ in faults_of_one_wall(only="agreements")] == ["PJS003", "OJT001", "PSE001", "PSE002"]


def test_psets_takes_back_the_sets_of_a_rule_that_is_skipped():
    found = faults_of_one_wall(only="psets,agreements", skip="PSE001,PSE002,PJS003,OJT001")
    assert found == [("unknown-set", "warning")] * 3


def test_a_finding_on_geometry_names_its_element():
    model = Sample()
    mesh = model.triangles(TETRAHEDRON[:3])
    wall = model.shaped("IfcWall", model.shape("Body", "Tessellation", mesh), Name="North")
    [finding] = findings_of("GEM001", model)
    assert (finding.id, finding.owner, finding.global_id) == (mesh.id, 'IfcWall "North"', wall.get("GlobalId"))


@pytest.mark.parametrize("faces", [[[1, 2, 5]], [[0, 1, 2]], Unreadable("1,2,3")], ids=repr)
def test_a_rule_without_a_verdict_is_no_pass(faces):
    model = Sample()
    model.triangles(faces)
    report = mvd.validate(model, only="agreements")
    assert (report.exit_status, "GEM001" in codes(report)) == (2, False)
    assert "GEM001 was not checked" in report.files[0].error


def test_only_the_groups_on_a_cycle_are_reported():
    model = Sample()
    a, b, between, c, d, below = groups = [model.add("IfcGroup") for _ in range(6)]
    for group, members in {a: [b], b: [a, between], between: [c], c: [d], d: [c, below]}.items():
        model.add("IfcRelAssignsToGroup", RelatingGroup=group, RelatedObjects=members)
    assert [finding.id for finding in findings_of("GRP001", model)] == [each.id for each in groups[:2] + groups[3:5]]


def test_a_baseline_accepts_a_known_finding_and_no_other_of_its_rule():
    def report(*identifiers):
        model = Sample()
        wall = model.shaped("IfcWall", GlobalId="0" * 21 + "W")
        wall.get("Representation").values["Representations"] = [model.shape(each, "Brep") for each in identifiers * 2]
        return mvd.validate(model, only="agreements")

    assert mvd.compare(report("Body"), report("Body")).ok
    assert [finding.code for finding in mvd.compare(report("Body", "Axis"), report("Body")).new] == ["GEM003"]
