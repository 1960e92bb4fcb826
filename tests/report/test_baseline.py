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
        one(concept("A", status="not-evaluable", passed=3)),
        one(concept("A", status="not-applicable")),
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


def keyed(*keys, **fields):
    return one(concept("A", [finding(1, f"wording for {key}", key=key, **fields) for key in keys], passed=1))


@pytest.mark.parametrize(
    ("before", "after", "is_new"),
    [
        ("aa bb", "aa bb", False),
        ("aa bb", "bb", False),
        ("aa", "aa bb", True),
        ("aa", "bb", True),
        ("aab", "aa", True),
        (None, "aa bb", False),
        ("too-few:2", "too-few:2", False),
        ("too-few:10", "too-few:9", False),
        ("too-few:9", "too-few:10", True),
        ("too-few:2", "too-many:1", True),
    ],
)
def test_a_baseline_hides_only_the_same_failure_or_a_lesser_one(before, after, is_new):
    # An element that still fails its concept is never fixed.
    assert counts(keyed(after), keyed(before)) == (int(is_new), int(not is_new), 0, 0)


def test_another_key_is_new_even_under_the_same_message():
    old, new = (one(concept("A", [finding(1, key=key)])) for key in ("aa", "bb"))
    assert counts(new, old) == (1, 0, 0, 0)


def test_one_old_finding_hides_one_new_one_and_the_equal_one_first():
    assert compare(keyed("aa", "aa bb"), keyed("aa bb")).states == ("new", "remaining")
    assert counts(keyed("aa", "bb"), keyed(None)) == (1, 1, 0, 0)


@pytest.mark.parametrize(
    ("message", "known", "further"),
    [
        ("needs at least 4 IfcWall; found 3", "too-few:1", "too-few:2"),
        ("needs at least 4 IfcWall that the root applies to; found none", "too-few:4", "too-many:1"),
        ("It needs 2 to 9 doors; found 1: needs at most 2 IfcWall; found 5", "too-many:3", "too-many:4"),
        ("needs 2 to 3 IfcWall; found 1", "too-few:1", "too-few:2"),
        ("needs exactly 2 IfcWall; found 1200", "too-many:1198", "too-many:1199"),
        ("needs no IfcWall; found 1", "too-many:1", "too-many:2"),
    ],
)
def test_the_count_of_a_baseline_without_keys_is_read_from_its_message(message, known, further):
    def counted(message, key=None):
        return one(concept("A", [Finding("concept", "occurrences", "error", message, entity="IfcWall", key=key)]))

    assert counts(counted("other words", known), counted(message)) == (0, 1, 0, 0)
    assert counts(counted("other words", further), counted(message)) == (1, 0, 0, 0)


@pytest.mark.parametrize(
    ("message", "state"),
    [
        ("Tag of <IfcWall>: 'a' is not valid", "remaining"),
        ("Tag of <IfcWall>: 'b' is not valid", "new"),
        ("Description of <IfcWall> is too long", "new"),
        ("The wall's Tag cannot be 'a'", "remaining"),
        ("Something else entirely", "remaining"),
    ],
)
def test_a_finding_without_a_key_survives_rewording_but_not_a_change_of_fault(message, state):
    def invalid(message):
        return one(findings=(finding(1, message, check="xsd", code="xsd-value"),))

    assert compare(invalid(message), invalid("Tag of <IfcWall>: 'a' is not valid")).states == (state,)


def test_elements_that_share_a_global_id_are_told_apart_by_name():
    shared = (finding(1, "twice", "warning", check="read", code="duplicate-global-id", key="GlobalId"),)
    north, south = (one(concept("A", [finding(1, name=name)], passed=1), findings=shared) for name in "NS")
    assert compare(south, north).states == ("remaining", "new")


def test_the_findings_of_a_concept_that_was_not_checked_in_full_are_compared():
    partial = one(concept("A", [finding(1), finding(3)], status="not-evaluable"))
    assert counts(partial, report(failing("a.ifc", 1, 2))) == (1, 1, 0, 1)
