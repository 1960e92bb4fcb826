"""A plan of each storey: the outline of each of its elements from above, and which of them have findings."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mvd._base.text import plural
from mvd.model.computed.related import related_by
from mvd.model.computed.whereabouts import label_of, text_of
from mvd.model.protocol import Instance
from mvd.report.pictures import budget
from mvd.report.pictures.outlines import length_of, line, outline_of
from mvd.report.pictures.records import InstanceKey, PlanLayer, PlanMark, StoreyPlan
from mvd.report.pictures.scene import CUT_METRES, OPENINGS, WALLS, Scene, boxes_note, over_budget, united
from mvd.report.pictures.triangles import Floats, Integers, clip
from mvd.schema.relationships import PART_OF

_OVERHEAD_METRES = 2.0
_UNITS_ACROSS = 20_000
_UNITS_PER_METRE = 50, 1000
"""The coarsest and the finest grid. Between them, a plan is `_UNITS_ACROSS` wide."""
_LAYERS: dict[str, PlanLayer] = {
    **dict.fromkeys(WALLS, "wall"),
    **dict.fromkeys(("IfcDoor", "IfcWindow", "IfcCurtainWall", "IfcPlate"), "filling"),
    **dict.fromkeys(("IfcSlab", "IfcRoof", "IfcCovering", "IfcFooting", "IfcSite", "IfcGeographicElement"), "floor"),
    **dict.fromkeys(("IfcPositioningElement", "IfcLinearElement"), "floor"),
    **dict.fromkeys(("IfcSpace", "IfcSpatialZone", OPENINGS), "space"),
}


class _PlanSheet(NamedTuple):
    """A plan while it is drawn."""

    plan: StoreyPlan
    shapes: list[int]
    """The shape of each of the plan's outlines."""
    origin: Floats
    """The point of the model that is at the plan's (0, 0)."""

    def to_plan(self, points: Floats) -> Floats:
        """Points of the model in the plan's units."""
        scale = self.plan.units_per_metre
        scaled: Floats = (points - self.origin) * (scale, -scale, scale)
        return scaled


class _PlanBudget(NamedTuple):
    """A bound on the sum of what the outlines cost."""

    cost_of: Callable[[str], int]
    most: int
    words: str


def draw_plans(scene: Scene, most_characters: int) -> tuple[list[StoreyPlan], dict[InstanceKey, PlanMark], list[str]]:
    """The plans from the lowest storey up, where each element with findings is on them, and notes on what they lack."""
    marked = {element: shapes for element in scene.elements.values() if (shapes := scene.shapes_of(element))}
    shapes_by_storey = _shapes_by_storey(scene, marked)
    floors = {storey: scene.floor_height(shapes) for storey, shapes in shapes_by_storey.items()}
    storeys = sorted(floors, key=lambda storey: (storey is None, floors[storey]))
    sheets = []
    for storey, title in zip(storeys, _titles(storeys), strict=True):
        sheets.append(_draw_sheet(scene, title, shapes_by_storey[storey], floors[storey], is_storey=storey is not None))
    marked_shapes = {shape for shapes in marked.values() for shape in shapes}
    notes = list(scene.notes)
    for sheet in sheets:
        limit = f"{budget.PLAN_WIDTHS:,} times its width for the lines of {sheet.plan.title}"
        most = budget.PLAN_WIDTHS * max(sheet.plan.frame[2:])
        notes += _keep_within(scene, [sheet], marked_shapes, _PlanBudget(length_of, most, limit))
    limit = f"{most_characters:,} characters for this model's plans"
    notes += _keep_within(scene, sheets, marked_shapes, _PlanBudget(len, most_characters, limit))
    numbers = {storey: number for number, storey in enumerate(storeys)}
    outline_indexes = [{shape: index for index, shape in enumerate(sheet.shapes)} for sheet in sheets]
    marks: dict[Instance, PlanMark] = {}
    for element, shapes in marked.items():
        number = numbers[scene.storey_of(element)]
        outlines = [outline_indexes[number][shape] for shape in shapes]
        marks[element] = PlanMark(len(marks), number, outlines, _frame(scene, sheets[number], shapes))
    marks_by_key = {key: marks[element] for key, element in scene.elements.items() if element in marks}
    return [sheet.plan for sheet in sheets], marks_by_key, notes


def _shapes_by_storey(scene: Scene, marked: dict[Instance, list[int]]) -> dict[Instance | None, Integers]:
    """The shapes of each storey. Those on none are under None, if one is `marked` or there is no other plan."""
    shapes = {storey: set(its_shapes.tolist()) for storey, its_shapes in scene.shapes_by_storey.items()}
    marked_storeys = set()
    for element, its_shapes in marked.items():
        storey = scene.storey_of(element)
        marked_storeys.add(storey)
        shapes.setdefault(storey, set()).update(its_shapes)
    if len(shapes) > 1 and None not in marked_storeys:
        shapes.pop(None, None)
    elif None in shapes:  # It shows the lowest storey too, by which to find one's way.
        others = [its_shapes for storey, its_shapes in shapes.items() if storey is not None]
        shapes[None] |= min(others, key=lambda each: scene.floor_height(np.array(list(each))), default=set())
    return {storey: np.array(sorted(its_shapes)) for storey, its_shapes in shapes.items()}


def _titles(storeys: list[Instance | None]) -> list[str]:
    """What to call each plan. Storeys of the same name are told apart by their buildings."""
    name_counts = Counter(label_of(storey) for storey in storeys if storey)
    titles = []
    for storey in storeys:
        if storey is None:
            titles.append("On no storey" if name_counts else "Whole model")
            continue
        buildings = related_by(storey, PART_OF, "IfcProduct") if name_counts[label_of(storey)] > 1 else []
        titles.append(", ".join(map(label_of, [storey, *buildings])))
    return titles


def _draw_sheet(scene: Scene, title: str, shapes: Integers, floor: float, *, is_storey: bool) -> _PlanSheet:
    """The plan of `shapes`. That of a storey also shows the walls of others that pass through it."""
    framed = scene.worth_framing(shapes)
    low, high = scene.lows[framed].min(axis=0), scene.highs[framed].max(axis=0)
    cut = floor + CUT_METRES
    is_cut = scene.is_wall & (scene.lows[:, 2] < cut) & (scene.highs[:, 2] > cut)
    if is_storey:
        is_near = ((scene.lows[:, :2] <= high[:2]) & (scene.highs[:, :2] >= low[:2])).all(axis=1)
        shapes = united(shapes, np.flatnonzero(is_cut & is_near))
    units_per_metre = float(np.clip(_UNITS_ACROSS // max(*(high - low)[:2], 1), *_UNITS_PER_METRE))
    sheet = _PlanSheet(
        StoreyPlan(title, units_per_metre, (0, 0, 0, 0), [], []), shapes.tolist(), np.array([low[0], high[1], 0])
    )
    sheet = sheet._replace(plan=sheet.plan._replace(frame=_frame(scene, sheet, framed.tolist())))
    has_walls = is_cut[shapes].any()
    for shape in sheet.shapes:
        product, triangles = scene.products[shape], scene.triangles[shape]
        if is_cut[shape]:  # so that its doorways show
            triangles, _ = clip(triangles, cut - triangles[:, :, 2])
        path = outline_of(sheet.to_plan(triangles)) or _box_path(scene, sheet, shape)
        is_overhead = has_walls and scene.lows[shape, 2] > floor + _OVERHEAD_METRES
        sheet.plan.outlines.append(("overhead" if is_overhead else _layer_of(product), path))
        if product.entity.name == "IfcSpace" and (name := text_of(product, "LongName") or text_of(product, "Name")):
            left, top, width, height = _frame(scene, sheet, [shape])
            sheet.plan.rooms.append((name, left + width // 2, top + height // 2, width))
    return sheet


def _layer_of(product: Instance) -> PlanLayer:
    return next((_LAYERS[name] for name in product.entity.lineage if name in _LAYERS), "thing")


def _frame(scene: Scene, sheet: _PlanSheet, shapes: list[int]) -> tuple[int, int, int, int]:
    """The left, top, width and height of the rectangle around `shapes` on a plan."""
    corners = sheet.to_plan(np.array([scene.lows[shapes].min(axis=0), scene.highs[shapes].max(axis=0)]))
    (left, bottom, _), (right, top, _) = np.rint(corners).astype(np.int64).tolist()
    return left, top, max(right - left, 1), max(bottom - top, 1)


def _box_path(scene: Scene, sheet: _PlanSheet, shape: int) -> str:
    """The outline of a shape's box. That of one which is thinner than the plan's grid is a line."""
    box = sheet.to_plan(scene.box(shape))
    path = outline_of(box)
    if path:
        return path
    points = np.rint(box.reshape(-1, 3)[:, :2]).astype(np.int64).tolist()
    (x1, y1), (x2, y2) = min(points), max(points)
    return line((x1, y1), (x2, y2))


def _keep_within(scene: Scene, sheets: list[_PlanSheet], marked: set[int], bound: _PlanBudget) -> list[str]:
    """Turn the costliest outlines into boxes, then drop the smallest shapes without findings. Return notes on that."""
    places = [(sheet, index, shape) for sheet in sheets for index, shape in enumerate(sheet.shapes)]
    costs = np.array([bound.cost_of(sheet.plan.outlines[index][1]) for sheet, index, _ in places], np.int64)
    excess = int(costs.sum()) - bound.most
    boxes = 0
    for place in np.argsort(-costs, kind="stable"):
        if excess <= 0:
            break
        sheet, index, shape = places[place]
        path = _box_path(scene, sheet, shape)
        saving = costs[place] - bound.cost_of(path)
        if saving > 0:
            sheet.plan.outlines[index] = sheet.plan.outlines[index][0], path
            costs[place] -= saving
            excess -= saving
            boxes += 1
    shapes = [shape for _, _, shape in places]
    sizes = (scene.highs[shapes] - scene.lows[shapes])[:, :2].sum(axis=1)
    dropped = over_budget(np.where([shape in marked for shape in shapes], 0, costs), -sizes, excess)
    for place in dropped:
        sheet, index, _ = places[place]
        sheet.plan.outlines[index] = sheet.plan.outlines[index][0], ""
    notes = [boxes_note(boxes, bound.words)] if boxes else []
    if len(dropped):
        notes.append(f"Left out, past the budget of {bound.words}: {plural(len(dropped), 'element')} without findings.")
    return notes
