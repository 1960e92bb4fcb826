"""What is on each plan, and what becomes of it past a budget."""

import re
from itertools import accumulate

import numpy as np
import pytest
from shapely import Polygon, union_all

from mvd.report import render
from mvd.report.pictures import budget
from mvd.report.pictures.outlines import outline_of
from tests.report.pictures.buildings import HOUSE, Box, drawn, id_of, read_topics, step

pytestmark = pytest.mark.usefixtures("in_this_process")
ROUND = re.sub(rb"IFCRECTANGLEPROFILEDEF\((.*),0\.4\d*,0\.4\d*\)", rb"IFCCIRCLEPROFILEDEF(\1,0.2)", step(HOUSE))
"""The house with a round post."""


def loops(path):
    for text in path.split("z")[:-1]:
        numbers = list(map(int, re.findall(r"-?\d+", text)))
        yield list(zip(accumulate(numbers[::2]), accumulate(numbers[1::2]), strict=True))


def plans_of(content):
    """The pictures, and for each failing element's name its plan and the corners of its outline in metres."""
    report, pictures = drawn(content, "html")
    model = pictures.by_path["house.ifc"]
    names = {(each.global_id, each.id): each.name for each in report.iter_findings()}
    marked = {}
    for (global_id, _, id, _), mark in model.marks.items():
        plan = model.plans[mark.plan]
        points = [point for index in mark.outlines for loop in loops(plan.outlines[index][1]) for point in loop]
        marked[names[global_id, id]] = (
            plan.title,
            {(x / plan.units_per_metre, y / plan.units_per_metre) for x, y in points},
        )
    return model, marked


@pytest.mark.parametrize("origin", [(0, 0, 0), (2_600_000, 5_400_000, 400)])
def test_each_storey_has_a_plan_with_north_at_the_top(origin):
    model, marked = plans_of(step(HOUSE[::-1], "millimetre", origin))
    assert [(plan.title, len(plan.outlines)) for plan in model.plans] == [("Ground", 4), ("Upper", 4)]
    assert marked.keys() == {"South", "Post", "West", "East"} and model.plan_notes == []
    assert marked["South"] == ("Ground", {(0, 5.7), (10, 5.7), (10, 6), (0, 6)})
    assert marked["East"] == ("Upper", {(9.7, 0), (10, 0), (10, 6), (9.7, 6)})


def test_a_model_without_storeys_has_one_plan_and_what_is_on_none_has_its_own():
    model, marked = plans_of(step([box._replace(storey=None) for box in HOUSE]))
    assert [plan.title for plan in model.plans] == ["Whole model"] and len(marked) == 4
    model, marked = plans_of(step([*HOUSE, Box("Fence", (-5, 0, 0), (0.1, 6, 1))]))
    assert [plan.title for plan in model.plans] == ["Ground", "Upper", "On no storey"]
    assert marked["Fence"][0] == "On no storey"


def test_of_two_elements_with_one_global_id_only_the_failing_one_is_marked():
    content = step(HOUSE).replace(id_of(HOUSE, "South").encode(), id_of(HOUSE, "Floor").encode())
    assert plans_of(content)[1]["South"][1] == {(0, 5.7), (10, 5.7), (10, 6), (0, 6)}


@pytest.mark.parametrize(("name", "value"), [("MODEL_TRIANGLES", 8 * 12), ("PLAN_CHARACTERS", 260)])
def test_past_a_budget_the_most_detailed_element_is_a_box_and_the_page_says_so(monkeypatch, name, value):
    assert len(plans_of(ROUND)[1]["Post"][1]) > 8
    monkeypatch.setattr(budget, name, value)
    model, marked = plans_of(ROUND)
    assert len(marked["Post"][1]) == 4
    assert re.fullmatch(rf"Drawn as boxes, past the budget of {value} .*: 1 element\.", *model.plan_notes)


@pytest.mark.parametrize("name", ["PLAN_CHARACTERS", "PLAN_WIDTHS"])
def test_when_boxes_are_too_much_only_elements_without_findings_are_left_out(monkeypatch, name):
    monkeypatch.setattr(budget, name, 0)
    model, marked = plans_of(step(HOUSE))
    assert sum(bool(path) for plan in model.plans for _, path in plan.outlines) == 4
    assert all(len(points) == 4 for _, points in marked.values()) and "Left out" in model.plan_notes[-1]


def test_past_the_budget_of_a_snapshot_the_topic_says_so(monkeypatch):
    monkeypatch.setattr(budget, "SNAPSHOT_TRIANGLES", 12)
    report, pictures = drawn(ROUND, "bcf")
    topic = read_topics(render(report, "bcf", pictures=pictures))["IfcColumn / Tagged (Ground)"]
    assert topic.snapshot and topic.description.endswith("12 triangles for a snapshot: 1 element.")


def test_an_outline_encloses_what_the_triangles_cover_whichever_way_they_face():
    random = np.random.default_rng(1)
    squares = [np.array(cell) * 10 for cell in np.argwhere(random.random((8, 8)) < 0.6)]
    halves = [
        square + half for square in squares for half in ([(0, 0), (10, 0), (10, 10)], [(0, 0), (0, 10), (10, 10)])
    ]
    triangles = np.pad(np.array(halves, float), ((0, 0), (0, 0), (0, 1)))
    found = [np.array(loop) for loop in loops(outline_of(triangles))]
    covered = union_all([Polygon(half) for half in halves])
    area = sum(
        (loop[:, 0] * np.roll(loop[:, 1], -1) - loop[:, 1] * np.roll(loop[:, 0], -1)).sum() / 2 for loop in found
    )
    length = sum(np.abs(loop - np.roll(loop, 1, axis=0)).sum() for loop in found)
    assert (area, length) == (covered.area, covered.length)
