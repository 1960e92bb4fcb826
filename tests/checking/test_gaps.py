"""What is left unchecked: when it makes the exit status 2, with and without `strict`."""

import json
import re
from pathlib import Path

import pytest
from click.testing import CliRunner

import mvd
from mvd.cli import main
from mvd.model.protocol import Typed, Unreadable
from tests.batch.delivery import NAMESPACE, VIEW, ifcxml, step
from tests.report.samples import global_id
from tests.validation.own_model import OwnModel

EXCHANGES = """<ExchangeRequirements><ExchangeRequirement uuid="e1" name="Design"/>
    <ExchangeRequirement uuid="e2" name="Handover"/></ExchangeRequirements><Roots>"""
WALLS_AND_SLABS = """{format: 1, name: V, release: IFC4, roots: [
    {entity: IfcWall, concepts: [{name: Tagged, require: {attribute: Tag}}]},
    {entity: IfcSlab, concepts: [{name: Untagged, level: excluded, require: {attribute: Description}}]}]}"""
GOOD = step("good").encode()


def requirement(level, exchange="e1"):
    return f'<Requirements><Requirement exchangeRequirement="{exchange}" requirement="{level}"/></Requirements>'


def with_second_concept(requirements, rule="Tag[Exists]=TRUE"):
    """`VIEW` with two exchanges, its concept mandatory in Design, and one more concept."""
    second = f"""<Concept uuid="c2" name="Second"><Template ref="00000000-0000-0000-0000-000000000002"/>{requirements}
        <TemplateRules><TemplateRule Parameters="{rule}"/></TemplateRules></Concept></Concepts>"""
    view = VIEW.replace("<Roots>", EXCHANGES).replace("<TemplateRules>", requirement("mandatory") + "<TemplateRules>")
    return view.replace("</Concepts>", second).encode()


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("v.yaml").write_text(WALLS_AND_SLABS)
    Path("walls.ifc").write_bytes(GOOD)
    Path("walls.ifcxml").write_text(ifcxml("good"))
    Path("slabs.ifc").write_bytes(GOOD.replace(b"IFCWALL", b"IFCSLAB"))
    Path("beams.ifc").write_bytes(GOOD.replace(b"IFCWALL", b"IFCBEAM"))
    return lambda line: CliRunner().invoke(main, line.split(), catch_exceptions=False)


@pytest.mark.parametrize(
    ("view", "model", "options", "cause"),
    [
        (with_second_concept(requirement("recommended"), "Nope='1'"), GOOD, {}, "'Second' could not be evaluated"),
        (with_second_concept(""), GOOD, {}, "no Requirement gives a level to 'Second'"),
        (with_second_concept(""), GOOD, {"exchange": "Design"}, "no Requirement gives a level to 'Second'"),
        (with_second_concept(requirement("mandatory", "e9")), GOOD, {"exchange": "Design"}, "names no exchange"),
        (VIEW.encode(), ifcxml("good").replace(NAMESPACE, "urn:own").encode(), {"release": "IFC4"}, "no XSD"),
        (VIEW.encode(), GOOD.replace(b"IFCWALL", b"IFCBEAM"), {}, "no concept applied"),
        (re.sub("(?s)<Concepts>.*</Concepts>", "", VIEW).encode(), GOOD, {}, "no concept to check"),
        (VIEW.encode(), GOOD, {"also": "where", "release": "IFC4_ADD1"}, "those of IFC4_ADD2_TC1"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_strict_refuses_what_is_otherwise_tolerated(view, model, options, cause):
    assert mvd.check(view, model, **options).exit_status == 0
    report = mvd.check(view, model, strict=True, **options)
    assert report.exit_status == mvd.compare(report, report).exit_status == 2
    assert cause in report.files[0].error
    checker = mvd.Checker(mvd.load_view(view), strict=True, **options)
    assert "error" in [finding.severity for finding in checker.iter_findings(model)]


@pytest.mark.parametrize(
    ("view", "options"),
    [
        (VIEW.encode(), {"also": "schema,where,psets"}),
        (with_second_concept(requirement("not-relevant")), {}),
        (with_second_concept(requirement("mandatory", "e2")), {"exchange": "Design"}),
        (with_second_concept(""), {"concepts": "Tagged"}),
    ],
    ids=["all", "not-relevant", "other-exchange", "narrowed"],
)
def test_strict_accepts_what_was_left_out_on_purpose(view, options):
    assert mvd.check(view, GOOD, strict=True, **options).ok


def test_a_strict_baseline_does_not_hide_an_instance_that_was_not_read():
    damaged = step("good", "bad").replace("#2=IFCWALL", "#2=IFCWAL").encode()
    known = mvd.check(VIEW.encode(), damaged)
    assert mvd.compare(mvd.check(VIEW.encode(), damaged, strict=True), known).exit_status == 2


def test_validate_is_strict_about_a_missing_xsd(run):
    Path("own.ifcxml").write_text(ifcxml("good").replace(NAMESPACE, "urn:own"))
    assert [run(f"validate own.ifcxml --release IFC4 {flag}").exit_code for flag in ("", "--strict")] == [0, 2]
    assert run("validate walls.ifc walls.ifcxml --strict").exit_code == 0


@pytest.mark.parametrize("values", [{}, {"Name": "Status", "EnumerationValues": [Typed("IfcLabel", Unreadable("?"))]}])
def test_a_property_that_cannot_be_held_to_its_template_is_named(values):
    model = OwnModel()
    model.add(
        "IfcPropertySet", Name="Pset_WallCommon", HasProperties=[model.add("IfcPropertyEnumeratedValue", **values)]
    )
    assert [each.code for each in mvd.validate(model, only="psets").iter_findings()] == ["not-checked"]
    assert mvd.validate(model, only="psets", strict=True).exit_status == 2


@pytest.mark.parametrize("model", ["walls.ifc", "walls.ifcxml"])
def test_a_concept_that_applied_to_nothing_is_named(run, model):
    lenient, strict = run(f"check v.yaml {model}"), run(f"check v.yaml {model} --strict")
    assert (lenient.exit_code, strict.exit_code) == (0, 2)
    assert "1 concept applied to nothing:\n  IfcSlab / Untagged" in lenient.output
    assert strict.output.startswith("INCOMPLETE") and "IfcSlab / Untagged" in strict.output


def test_a_strict_report_stays_strict_as_json_and_against_itself(run):
    result = run("check v.yaml walls.ifc --strict --format json -o known.json")
    assert json.loads(result.stdout)["strict"] is True and "applied to nothing" in result.stderr
    assert mvd.read_report("known.json").exit_status == 2
    assert run("check v.yaml walls.ifc --strict --baseline known.json").exit_code == 2


def test_in_a_batch_a_concept_has_to_apply_somewhere_and_each_model_to_meet_one(run):
    together = run("check v.yaml walls.ifc slabs.ifc --strict")
    assert together.exit_code == 0 and "applied to nothing" not in together.output
    assert run("check v.yaml walls.ifc walls.ifcxml --strict").exit_code == 2
    assert "beams.ifc: no concept applied" in run("check v.yaml walls.ifc slabs.ifc beams.ifc --strict").output


@pytest.mark.parametrize("model", [GOOD, ifcxml("good").encode(), GOOD.replace(b"'IFC4'", b"'IFC4X3_ADD2'")], ids="abc")
@pytest.mark.parametrize("exchange", [None, "Design"])
def test_a_missing_base_view_leaves_the_verdict_open(model, exchange):
    base = b'<BaseView ref="00000000-0000-0000-0000-000000000099"/><ExchangeRequirements>'
    view = with_second_concept(requirement("mandatory")).replace(b"<ExchangeRequirements>", base)
    report = mvd.check(view, model, exchange=exchange)
    assert report.exit_status == 2 and "BaseView" in report.files[0].error
    assert [concept.status for concept in report.files[0].concepts] == ["not-evaluable", "pass", "pass"]


@pytest.mark.parametrize("write", [step, ifcxml])
def test_a_duplicate_global_id_is_reported_once_and_names_the_other_instance(write):
    model = write("good", "good").replace(global_id(2), global_id(1)).encode()
    warned, failed = (mvd.check(VIEW.encode(), model, also=also) for also in ((), "schema"))
    (warning,), (error,) = warned.iter_findings(), failed.iter_findings()
    assert (warning.code, warning.severity, warning.name, warned.ok) == (
        "duplicate-global-id",
        "warning",
        "Wall 2",
        True,
    )
    assert f'"Wall 1" (line {warning.line - 1})' in warning.message
    assert (error.code, error.severity) == ("duplicate-global-id", "error")
    assert mvd.compare(failed, warned).fixed == ()


@pytest.mark.parametrize(("only", "severity"), [("where", "error"), ("schema,where", "error"), ("psets", "warning")])
def test_validate_reports_a_duplicate_global_id_whichever_checks_run(only, severity):
    model = step("good", "good").replace(global_id(2), global_id(1)).encode()
    (finding,) = mvd.validate(model, only=only).iter_findings()
    assert (finding.code, finding.severity) == ("duplicate-global-id", severity)


def test_borrowed_where_rules_are_named_without_strict_too():
    (finding,) = mvd.validate(GOOD, only="where", release="IFC4_FINAL").iter_findings()
    assert (finding.code, finding.severity) == ("not-checked", "warning")
