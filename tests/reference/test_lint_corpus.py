"""Lint on public views, and with the published mvdXML XSDs. The expected lines are found in the files' text."""

import re

import pytest
from click.testing import CliRunner

from mvd import lint, load_view
from mvd.authoring.build import build_mvdxml
from mvd.cli import main
from tests.authoring.lint.planting import SOUND, defects, line_of, planted


def lines_with(path, pattern):
    lines = path.read_text(encoding="utf-8").split("\n")
    return [number for number, line in enumerate(lines, 1) if re.search(pattern, line)]


def lines_of(code, diagnostics):
    return sorted({each.line for each in diagnostics if each.code == code})


def test_the_broken_quotes(reference):
    path = reference / "corpus/views/unit_tests_broken_quotes.mvdxml"
    odd = lines_with(path, r"""Parameters="[^"']*(?:'[^"']*'[^"']*)*'[^"']*" """.strip())
    assert odd and lines_of("syntax", lint(path)) == odd


def test_the_branch_for_ifc2x3_in_a_view_for_ifc4(reference):
    path = reference / "corpus/views/unit_tests.mvdxml"
    [found] = [each for each in lint(path) if each.severity != "info"]
    assert (found.code, found.line) == ("never-matches", lines_with(path, '"IfcRelDefinesByType"')[0])
    assert "IsTypedBy" in found.message


def test_the_unknown_rule_ids_of_the_reference_view(reference):
    path = reference / "corpus/views/ReferenceView_V1-2.mvdxml"
    found = set(lines_of("unknown-rule-id", lint(path)))
    for name in ("Spatial Composite", "Spatial Parts", "NamedUnitType"):
        assert not lines_with(path, f'RuleID="{name}"')
        uses = set(lines_with(path, rf'Parameters="[^"]*{name}'))
        assert uses and uses <= found


def test_the_table_of_the_fastener_root(reference):
    path = reference / "corpus/views/fastener_root.mvdxml"
    found = [(each.code, each.line) for each in defects(path) if not each.code.startswith("view-")]
    assert found == [("read-as-table", lines_with(path, "ANCHORBOLT")[0] - 1)]


def test_the_rules_of_a_nested_concept_may_hold_for_different_members(reference):
    found = lint(reference / "corpus/views/DesignTransferView_V1-1.mvdxml")
    assert [each for each in found if each.message.startswith("the group")] == []


@pytest.mark.parametrize("name", ["minimal_window", "cci_doors", "kit2", "spec11_example"])
def test_sound_public_views(reference, name):
    found = lint(reference / f"corpus/views/{name}.mvdxml", xsd_dir=reference / "standards/xsd")
    assert found == ()


def test_xsd_errors_are_on_their_lines(reference):
    path = reference / "corpus/views/COD_b.mvdxml"
    found = [each for each in lint(path, xsd_dir=reference / "standards/xsd") if "'Parameters'" in each.message]
    assert found and lines_of("xsd", found) == lines_with(path, r"<TemplateRule(?![^>]*Parameters)[ />]")


def test_both_published_xsds_can_be_installed_and_used(reference, tmp_path, monkeypatch):
    monkeypatch.setenv("MVD_DATA_DIR", str(tmp_path))
    xsds = [str(path) for path in (reference / "standards/xsd").glob("mvdXML*.xsd")]
    assert CliRunner().invoke(main, ["xsd", "install", *xsds]).exit_code == 0
    assert lint(SOUND.encode()) == ()
    assert lint(build_mvdxml(load_view("handover"), "1.1").data) == ()
    assert lines_of("xsd", lint(planted(('name="Size"', 'name="Size" status="done"')))) == [line_of('name="Size"')]
