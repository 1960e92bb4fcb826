"""How each format shows the concepts that applied to nothing, and those that were not checked in full."""

import io
import zipfile

import pytest

from mvd.report import FORMATS, render
from tests.report.samples import concept, file, finding, global_id, report

NEAR = "no IfcWall has Pset_WallCommon.IsExternl; did you mean IsExternal?"
PASSING = concept("Named", passed=1)


def content(result, format):
    """A report as text; of an archive, all its members."""
    data = render(result, format)
    if format not in ("bcf", "xlsx"):
        return data.decode()
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return "".join(archive.read(name).decode() for name in archive.namelist())


@pytest.mark.parametrize("format", FORMATS)
def test_every_format_names_the_concept_that_made_a_strict_run_incomplete(format):
    text = content(report(file("a.ifc", PASSING, concept("Rated", reason=NEAR)), strict=True), format)
    assert "Rated" in text and NEAR in text


@pytest.mark.parametrize("format", FORMATS)
def test_the_near_name_is_shown_without_strict_too(format):
    assert NEAR in content(report(file("a.ifc", PASSING, concept("Rated", reason=NEAR))), format)


@pytest.mark.parametrize(("strict", "totals"), [(False, 'errors="0" skipped="1"'), (True, 'errors="1" skipped="0"')])
def test_junit_agrees_with_the_exit_status(strict, totals):
    assert totals in content(report(file("a.ifc", PASSING, concept("Rated")), strict=strict), "junit")


def test_hundreds_are_cut_short_with_the_near_names_first():
    many = [concept(f"C{number}", root=f"Root {number // 4}") for number in range(400)]
    result = report(file("a.ifc", PASSING, *many, concept("Rated", reason=NEAR)))
    text = content(result, "text")
    assert f"401 concepts applied to nothing:\n  Walls / Rated: {NEAR}\n  Root 0 / C0, C1, C2 and 1 more\n" in text
    assert "... and 384 more concepts" in text and len(text.splitlines()) < 16
    assert "  Root 99 / C396, C397, C398, C399\n" in render(result, everything=True).decode()


def test_a_batch_names_what_applied_in_no_file_and_what_one_file_nearly_has():
    first = file("a.ifc", concept("Rated", passed=1), concept("Usual", passed=1), concept("Nowhere"))
    second = file("b.ifc", concept("Rated", reason=NEAR), concept("Usual"), concept("Nowhere"))
    text = content(report(first, second), "text")
    assert f"2 concepts applied to nothing:\n  Walls / Rated (only in b.ifc): {NEAR}\n  Walls / Nowhere\n" in text
    assert "Usual" not in text


@pytest.mark.parametrize("format", FORMATS)
def test_a_concept_that_was_not_checked_in_full_shows_its_cause_and_its_findings(format):
    failure = finding(1, "it is too low", "warning")
    partial = concept(
        "High", [failure], 2, status="not-evaluable", requirement="recommended", reason="a unit is unusable"
    )
    text = content(report(file("a.ifc", partial)), format)
    assert "a unit is unusable" in text and "it is too low" in text
    assert "nothing applied:" not in text
    assert format not in ("text", "html", "xlsx", "junit") or "not checked in full" in text


def test_bcf_warns_where_a_viewpoint_cannot_tell_two_elements_apart():
    shared = finding(2, "twice", "warning", check="read", code="duplicate-global-id")
    result = report(file("a.ifc", concept("A", [finding(1)]), concept("B", [finding(2)]), findings=(shared,)))
    text = content(result, "bcf")
    assert f"go by name and line: {global_id(2)}" in text and f"line: {global_id(1)}" not in text
