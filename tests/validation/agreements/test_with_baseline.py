"""A finding of an agreement is fixed only if its rule has been checked again, and in full."""

import pytest

import mvd
from mvd.report import compare, read_report, render
from tests.validation.agreements.samples import Sample

REPEATING, SOUND, UNUSABLE = [(0.0, 0.0), (0.0, 0.0), (1.0, 0.0)], [(0.0, 0.0), (1.0, 0.0)], [(0.0, 0.0), (1.0,)]


def stored_report(points, **options):
    model = Sample("IFC4")
    shape = model.shape("Axis", "Curve2D", model.polyline(*points))
    model.shaped("IfcWall", shape, GlobalId="0" * 22)
    report = mvd.validate(model, **{"only": "agreements", **options})
    return read_report(render(report, "json"))


@pytest.mark.parametrize(
    ("before", "now", "options", "fixed", "unchecked"),
    [
        (REPEATING, SOUND, {}, ["GEM111"], []),
        (REPEATING, SOUND, {"skip": "GEM112"}, ["GEM111"], []),
        (REPEATING, REPEATING, {"skip": "GEM111"}, [], ["GEM111"]),
        (REPEATING, UNUSABLE, {}, [], ["GEM111"]),
        (UNUSABLE, SOUND, {}, ["not-checked"], []),
        (UNUSABLE, UNUSABLE, {"skip": "GEM111"}, [], ["not-checked"]),
    ],
)
def test_a_rule_that_is_skipped_or_undecided_fixes_nothing(before, now, options, fixed, unchecked):
    result = compare(stored_report(now, **options), stored_report(before))
    assert [gone.finding.code for gone in result.fixed] == fixed
    assert [gone.finding.code for gone in result.unchecked] == unchecked
