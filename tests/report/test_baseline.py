import pytest

from mvd.report import compare
from mvd.results import FileResult, Finding, XsdResult
from tests.report.samples import concept, file, finding, report


def one(*concepts, **fields):
    return report(file("a.ifc", *concepts, **fields))


def failing(path, *numbers):
    return file(path, concept("A", [finding(number) for number in numbers], passed=1))


def counts(new, old):
    """New, remaining, fixed, and not checked again."""
    result = compare(new, old)
    return tuple(map(len, (result.new, result.remaining, result.fixed, result.unchecked)))


def test_findings_are_matched_by_global_id_and_concept():
    old = one(concept("A", [finding(1), finding(2)]), concept("B", passed=2))
    moved = finding(2, "found something else", id="#99", line=5, name="Renamed")
    result = compare(one(concept("A", [moved]), concept("B", [finding(1)])), old)
    assert result.states == ("remaining", "new")
    assert [(gone.concept.name, gone.finding) for gone in result.fixed] == [("A", finding(1))]


def test_only_a_new_error_fails_and_an_unchecked_file_still_wins():
    old = report(failing("a.ifc", 1))
    assert compare(old, old).ok
    assert (
        compare(one(concept("A", [finding(1)]), concept("B", [finding(2, severity="warning")])), old).exit_status == 0
    )
    assert compare(report(failing("a.ifc", 2)), old).exit_status == 1
    broken = report(failing("a.ifc", 1), FileResult(path="b.ifc", error="b.ifc: is empty"))
    assert compare(broken, broken).exit_status == 2
    assert not compare(broken, broken)


def test_a_warning_that_became_an_error_is_new():
    assert counts(one(concept("A", [finding(1)])), one(concept("A", [finding(1, severity="warning")]))) == (1, 0, 0, 1)


def test_a_second_instance_with_the_same_global_id_is_new():
    assert counts(report(failing("a.ifc", 1, 1)), report(failing("a.ifc", 1))) == (1, 1, 0, 0)


@pytest.mark.parametrize(
    "now",
    [
        report(FileResult(path="a.ifc", error="a.ifc: is empty")),
        one(concept("A", status="not-evaluable")),
        one(concept("A", status="skipped")),
        one(concept("Other", passed=1)),
        report(failing("b.ifc"), failing("c.ifc")),
    ],
)
def test_a_finding_is_not_fixed_if_its_concept_did_not_run(now):
    assert counts(now, report(failing("a.ifc", 1))) == (0, 0, 0, 1)


def test_a_finding_is_not_fixed_by_truncating_the_file():
    cut = Finding("read", "truncated", "error", "the file ends early")
    assert counts(one(concept("A"), findings=(cut,)), report(failing("a.ifc", 1))) == (1, 0, 0, 1)


def test_a_finding_is_fixed_only_if_its_check_ran():
    invalid = Finding("xsd", "xsd-invalid", "error", "bad", line=3)
    old = one(findings=(invalid, finding(1, check="where", code="IfcWall.WR1")))
    assert counts(one(xsd=XsdResult("unavailable"), checks=("xsd", "concept")), old) == (0, 0, 0, 2)
    assert counts(one(xsd=XsdResult("valid", "built-in"), checks=("xsd", "where")), old) == (0, 0, 2, 0)
    raised = finding(1, "not evaluable: the rule stopped", "warning", check="where", code="IfcWall.WR1")
    assert counts(one(findings=(raised,), checks=("where",)), old) == (1, 0, 0, 2)


def test_findings_without_a_global_id_survive_renumbering_but_not_a_change_of_fault():
    def point(number, message):
        return Finding("schema", "wrong-type", "error", message, f"#{number}", None, "IfcPolyline", None, number)

    old = one(findings=(point(5, "Points holds #4"), point(7, "Points holds #6")))
    new = one(findings=(point(15, "Points holds #14"), point(17, "Points is unset")), checks=("schema",))
    assert compare(new, old).states == ("remaining", "new")
    assert counts(new, old) == (1, 1, 1, 0)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (("v1/a.ifc", "v1/b.ifc"), ("v2/a.ifc", "v2/b.ifc")),
        (("C:\\v1\\north\\m.ifc", "C:\\v1\\south\\m.ifc"), ("v2/north/m.ifc", "v2/south/m.ifc")),
        (("a.ifc", "b.ifc"), ("A.ifcxml", "B.ifcxml")),
        (("a_rev1.ifc", "b_rev1.ifc"), ("a_rev2.ifc", "b_rev2.ifc")),
    ],
)
def test_files_are_followed_when_moved_converted_or_renamed(before, after):
    old = report(failing(before[0], 1, 2), failing(before[1], 3, 4))
    result = compare(report(failing(after[1], 4), failing(after[0], 1)), old)
    assert result.states == ("remaining", "remaining")
    assert [(gone.path, gone.finding.name) for gone in result.fixed] == [(after[1], "Wall 3"), (after[0], "Wall 2")]


def test_the_same_element_failing_in_another_file_is_new():
    old = report(failing("a.ifc", 1), failing("b.ifc"))
    assert counts(report(failing("a.ifc", 1), failing("b.ifc", 1)), old) == (1, 1, 0, 0)


@pytest.mark.parametrize("edited", [{"name": "Renamed", "uuid": "uuid-A"}, {"name": "A", "uuid": "regenerated"}])
def test_a_concept_is_followed_by_its_uuid_or_its_name(edited):
    assert counts(one(concept(findings=[finding(1)], **edited)), report(failing("a.ifc", 1))) == (0, 1, 0, 0)


def test_concepts_that_share_a_uuid_are_kept_apart():
    old = one(concept("A", [finding(1)], uuid="0"), concept("B", passed=1, uuid="0"))
    assert counts(one(concept("B", [finding(1)], uuid="0"), concept("A", passed=1, uuid="0")), old) == (1, 0, 1, 0)
