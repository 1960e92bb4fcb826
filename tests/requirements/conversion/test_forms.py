"""What `mvd build` writes in each form, and what it refuses to lose."""

import io
import shutil
from pathlib import Path

import openpyxl
import pytest
from click.testing import CliRunner
from lxml import etree

import mvd
from mvd.authoring.build import build_mvdxml
from mvd.cli import main
from mvd.requirements.conversion.draft import CannotSay
from mvd.requirements.conversion.gather import gather
from mvd.requirements.conversion.ids_values import to_xsd
from mvd.requirements.conversion.spelling import spell_all
from tests.requirements.conversion.trips import WRITERS, converted, results
from tests.requirements.spreadsheet.workbooks import WALLS, verdicts
from tests.requirements.yaml.short_forms import outline

TESTS = Path(__file__).parents[2]
EXAMPLES = TESTS.parent / "examples"
LOSSY = """\
format: 1
name: Walls
release: IFC4
roots:
  - entity: IfcWall
    concepts:
      - {name: Rated, require: {property: Pset_WallCommon.FireRating, one-of: [REI60, REI90]}}
      - {name: Either, require: {any: [{attribute: Tag}, {material: true}]}}
      - {name: Tagged, level: recommended, require: {attribute: Tag}}
"""
OWN_PROPERTY = """\
<ConceptRoot applicableRootEntity="IfcWall"><Concepts>
<Concept name="Rated"><Template ref="f74255a6-0c0e-4f31-84ad-24981db62461"/>
<TemplateRule Parameters="PsetName='Pset_WallCommon' AND PropertyName='FireRating' AND Value='REI60'"/></Concept>
<Concept name="Broken"><Template ref="f74255a6-0c0e-4f31-84ad-24981db62461"/>
<TemplateRule Parameters="Nope=1"/></Concept>
</Concepts></ConceptRoot>"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(main, arguments)


def test_a_loss_is_listed_with_its_line_and_has_to_be_accepted(run):
    Path("v.yaml").write_text(LOSSY)
    Path("v.ids").write_text("what was there")
    losses = [
        "loss: line 8: left out: IDS cannot ask for one of several conditions",
        "loss: line 9: changed: IDS has no warnings, so what fails it is an error",
    ]
    refused = run("build", "v.yaml", "-o", "v.ids")
    assert (refused.exit_code, refused.stderr.splitlines()[:2]) == (2, losses)
    assert "--accept-loss" in refused.stderr
    assert Path("v.ids").read_text() == "what was there"
    accepted = run("build", "v.yaml", "-o", "v.ids", "--accept-loss")
    assert (accepted.stdout, accepted.stderr.splitlines()[-2:]) == ("wrote v.ids\n", losses)
    assert list(verdicts(Path("v.ids").read_bytes()).values()) == ["BC", "BC"]


def test_the_library_raises_the_losses(tmp_path):
    with pytest.raises(mvd.LossError) as caught:
        mvd.build(LOSSY.encode(), tmp_path / "v.ids")
    assert not list(tmp_path.iterdir())
    assert mvd.build(LOSSY.encode(), tmp_path / "v.ids", accept_loss=True).losses == caught.value.losses != ()


def test_ids_to_mvdxml_needs_the_flag_and_yaml_does_not(run):
    Path("v.yaml").write_text(LOSSY)
    assert run("build", "v.yaml").exit_code == 0
    run("build", "v.yaml", "-o", "i.ids", "--accept-loss")
    assert (run("build", "i.ids").exit_code, Path("i.mvdxml").exists()) == (2, False)
    assert run("build", "i.ids", "--accept-loss").stdout.startswith("wrote i.mvdxml")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["-o", "a.ids", "--accept-loss"], "IDS can say none of its requirements"),
        (["-o", "a.csv"], "written only as .xlsx"),
        (["-o", "a.xlsx", "--mvdxml", "1.2"], "--mvdxml is for mvdXML"),
    ],
)
def test_refusals_write_nothing(run, arguments, cause):
    Path("v.yaml").write_text(
        "\n".join(line for line in LOSSY.splitlines() if "Rated" not in line and "ged" not in line)
    )
    result = run("build", "v.yaml", *arguments)
    assert (result.exit_code, cause in result.stderr) == (2, True), result.output
    assert [path.name for path in Path().iterdir()] == ["v.yaml"]


@pytest.mark.parametrize("form", ["yaml", "xlsx"])
@pytest.mark.parametrize("source", [TESTS / "compatibility" / "format-1" / "view.yaml", "handover"])
def test_a_view_with_every_key_is_written_whole_and_always_alike(run, source, form):
    source = shutil.copy(source, "all.yaml") if isinstance(source, Path) else source
    for name in ("a", "b"):
        assert run("build", source, "-o", f"{name}.{form}").stdout == f"wrote {name}.{form}\n"
    assert Path(f"a.{form}").read_bytes() == Path(f"b.{form}").read_bytes()
    house = EXAMPLES / "house.ifcxml"
    assert results(f"a.{form}", house) == results(source, house)


def test_concepts_keep_their_uuids_in_yaml():
    view = mvd.load_view(EXAMPLES / "walls.mvdxml")
    other, losses = converted(view, "yaml")
    [before], [after] = view.iter_roots(), other.iter_roots()
    assert not losses
    assert [(each.name, each.uuid) for each in after.concepts] == [(each.name, each.uuid) for each in before.concepts]


def rows_of(data):
    header, *rows = [row for row in openpyxl.load_workbook(io.BytesIO(data)).active.values if row[3]]
    return [{column: text for column, text in zip(header, row, strict=True) if text} for row in rows]


def test_a_rule_on_a_property_becomes_a_row_and_the_difference_is_a_loss():
    view = mvd.load_view(OWN_PROPERTY.encode())
    data, account = WRITERS["xlsx"](view, ())
    assert [(loss.line, loss.text[:40]) for loss in account.losses] == [
        (2, "changed: a RuleID that stands for severa"),
        (2, "changed: a property is that of the occur"),
        (4, "left out: it cannot be evaluated: the te"),
    ]
    [row] = rows_of(data)
    assert [row["Property set"], row["Property or attribute"], row["Allowed values"]] == [
        "Pset_WallCommon",
        "FireRating",
        "REI60",
    ]
    exact, losses = converted(view, "yaml")
    assert [loss.line for loss in losses] == [4]
    assert (
        results(exact, WALLS)["IfcWall", "Rated", "mandatory"] == results(view, WALLS)["IfcWall", "Rated", "mandatory"]
    )


@pytest.mark.parametrize(
    "condition",
    [
        {"property": "Pset_WallCommon.FireRating", "one-of": ["REI60", "REI90"]},
        {"quantity": "Qto_WallBaseQuantities.Width", "equals": "200"},
        {"quantity-set": "Qto_WallBaseQuantities"},
        {"classification": {"system": "Uniclass", "code": "EF_25"}},
        {"material": "Brick"},
        {"part-of": "IfcElementAssembly"},
        {"type": True},
    ],
)
def test_the_mvdxml_of_a_facet_is_recognised_as_that_facet(condition):
    view = mvd.load_view(build_mvdxml(mvd.build_view(outline(condition))).data)
    draft, account = gather(view, nearest=True)
    assert spell_all(draft.roots[0].concepts[0].facets) == condition
    assert account.losses


AWKWARD = ["yes", "true", "007", "1,5", "10-20", "=1+1", "a; b", " a", 'a"b', "it's", "#N/A", "-", "a\nb", "a\xa0b"]
AWKWARD += ["e\u0301", "60 min", ">= 5", "{a: b}", "a\\n", "\U0001f9f1", "<r>a</r>", "_x0041_", "null", "a: b #c"]


@pytest.mark.parametrize("form", ["yaml", "xlsx", "ids"])
def test_text_stays_the_very_text(form):
    concepts = [{"name": f"c{n}", "require": {"attribute": "Name", "equals": text}} for n, text in enumerate(AWKWARD)]
    data = {**outline({}), "roots": [{"entity": "IfcWall", "concepts": concepts}]}
    other, losses = converted(mvd.build_view(data), form)
    rules = [concept.rules.rules[0] for root in other.iter_roots() for concept in root.concepts]
    assert not losses
    assert [rule.expression.right.text for rule in rules] == AWKWARD


def test_ids_gets_si_units_and_every_subtype():
    view = mvd.build_view(outline({"quantity": "Qto_WallBaseQuantities.Width", "min": 250, "unit": "mm"}))
    data, account = WRITERS["ids"](view, ())
    document = etree.fromstring(data)
    assert not account.losses
    assert [each.get("value") for each in document.iter("{*}enumeration", "{*}minInclusive")] == [
        "IFCWALL",
        "IFCWALLELEMENTEDCASE",
        "IFCWALLSTANDARDCASE",
        "0.25",
    ]
    assert list(verdicts(data).values()) == ["BC"]


def test_a_number_without_a_unit_is_a_loss_in_ids():
    _, [loss] = converted(mvd.build_view(outline({"quantity": "Qto_WallBaseQuantities.Width", "min": 250})), "ids")
    assert "SI units" in loss.text


@pytest.mark.parametrize(
    ("pattern", "in_xsd"),
    [(r"^W-\d+?$", "W-[0-9]+"), (r"(?:a|b)\/[\w.]{2,}", "(a|b)/[A-Za-z0-9_.]{2,}"), (r"\$\p{L}\D", r"$\p{L}[^0-9]")],
)
def test_a_pattern_is_respelt_for_ids(pattern, in_xsd):
    assert to_xsd(pattern) == in_xsd


@pytest.mark.parametrize("pattern", ["(?i)a", r"\bwall", "[[:alpha:]]", "a$|b"])
def test_a_pattern_that_ids_lacks_is_refused(pattern):
    with pytest.raises(CannotSay):
        to_xsd(pattern)
