from mvd.report import compare, render
from mvd.report.formats import text
from mvd.report.outline import ReportOutline
from mvd.results import Diagnostic, FileResult, XsdResult
from tests.report.samples import concept, delivery, file, finding, large, report


def lines(result, **options):
    return render(result, **options).decode().splitlines()


def test_the_summary_comes_first_and_a_finding_says_where_what_and_why():
    bolt = finding(
        202, "a BOLT needs Pset_Bolt", entity="IfcMechanicalFastener", global_id="2O2Fr$t4X7Zf8NOew3FLOH", name="M16"
    )
    model = file("m.ifcxml", concept("Property Sets", [bolt]), xsd=XsdResult("valid", "built-in"))
    assert lines(report(model)) == [
        "FAIL  1 error, 0 warnings in 1 file",
        "View:     walls.mvdxml",
        "Model:    m.ifcxml: IFC4_ADD2_TC1 (by header); valid by the built-in XSD",
        "Concepts: 1 failed",
        "",
        'm.ifcxml:212  error  IfcMechanicalFastener 2O2Fr$t4X7Zf8NOew3FLOH "M16"',
        "  Property Sets: a BOLT needs Pset_Bolt",
    ]


def test_repeats_are_grouped_and_counted():
    shown = lines(report(file("m.ifc", concept("A", [finding(number) for number in range(50)]))))
    assert shown[-4:-2] == ["... and 47 more", "  A: needs FireRating; found none"]
    assert "--all" in shown[-1]


def test_output_is_bounded_unless_everything_is_asked_for():
    many = large(files=40, concepts=30, each=8)
    assert len(lines(many)) < 300
    everything = lines(many, everything=True)
    assert sum("  error  IfcWall" in line for line in everything) == 40 * 30 * 8
    assert not any("... and" in line or "--all" in line for line in everything)


def test_a_long_message_is_cut():
    assert max(map(len, lines(report(file("m.ifc", concept("A", [finding(1, "x" * 100_000)])))))) < 600


def test_errors_come_before_warnings():
    model = file("m.ifc", concept("Soft", [finding(1, severity="warning")]), concept("Hard", [finding(2)]))
    assert [line.split(":")[0] for line in lines(report(model)) if line.startswith("  ")] == ["  Hard", "  Soft"]


def test_a_run_in_which_nothing_applied_is_not_called_a_pass():
    shown = lines(report(file("m.ifc", concept("A"), concept("B", status="skipped"))))
    assert shown[0].startswith("NOTHING APPLIED")
    assert "Concepts: 1 not applicable, 1 skipped" in shown


def test_an_unreadable_model_is_one_line():
    shown = lines(report(FileResult(path="m.ifc", error="m.ifc: is empty")))
    assert shown[0] == "NOT CHECKED"
    assert [line for line in shown if "m.ifc" in line] == ["m.ifc: is empty"]


def test_a_file_with_an_error_keeps_its_findings():
    shown = lines(report(file("m.ifc", concept("A", [finding(1)]), error="m.ifc: B is not evaluable")))
    assert shown[0].startswith("INCOMPLETE  1 error")
    assert {"m.ifc: B is not evaluable", "  A: needs FireRating; found none"} <= set(shown)


def test_a_repeated_diagnostic_does_not_hide_a_rare_one():
    diagnostics = [Diagnostic("dialect", "warning", f"odd {number}") for number in range(30)]
    rare = Diagnostic("table", "info", "read as a table")
    shown = lines(report(file("m.ifc", concept("A", passed=1)), diagnostics=(*diagnostics, rare)))
    assert "walls.mvdxml  info  read as a table" in shown
    assert "... and 26 more remarks on the view" in shown


def test_a_baseline_splits_the_findings():
    old = report(file("m.ifc", concept("A", [finding(1), finding(2)])))
    shown = lines(compare(report(file("m.ifc", concept("A", [finding(2)]))), old))
    assert shown[0].startswith("NO NEW ERRORS")
    assert "Baseline: 0 new, 1 fixed, 1 remaining" in shown
    assert shown[shown.index("Fixed: 1 finding") + 2].endswith('"Wall 1"')
    assert shown[shown.index("Remaining: 1 finding") + 2].endswith('"Wall 2"')


def test_colour_is_only_on_request():
    assert "\x1b[" in text.render(ReportOutline(delivery()), colour=True)
    assert "\x1b" not in text.render(ReportOutline(delivery()))
