"""Choose a camera for each selection of elements, and what to take away so that it sees them."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from mvd._base.text import plural
from mvd.model.computed.whereabouts import text_of
from mvd.report.pictures import budget
from mvd.report.pictures.records import Camera, Selection, Vector, Viewpoint
from mvd.report.pictures.scene import CUT_METRES, OPENINGS, Scene, united
from mvd.report.pictures.snapshots import Backdrop
from mvd.report.pictures.triangles import Floats, Integers, corners_of

_FIELD_OF_VIEW = 45.0
"""The narrowest that BCF 2.1 allows."""
_FILLED_ANGLE = math.radians(21.5)
"""How far from the camera's axis an element may be. It is in sight whichever way a viewer measures the field."""
_PITCH = math.radians(42)
_TURN = math.radians(30)
"""How far the camera's direction is from the y axis, so that it shows two sides of a box."""
_SURROUNDINGS_METRES = 0.6, 2.5
"""The least and the most of the surroundings to show on each side of a small element."""
_SPREAD = 0.55
"""Elements that reach this far across their storey are seen with the camera for all of it."""
_HEADROOM_METRES = 2.2
_STOREY_METRES = 5.0
_CLEARANCE_METRES = 0.02
_MOST_HIDDEN = 1000
"""BCF advises against longer lists of components."""

_Shapes = tuple[int, ...]


class _Shot(NamedTuple):
    """A camera, and the heights between which a snapshot shows the surroundings."""

    camera: Camera
    bottom: float
    cut: float


def draw_viewpoints(scene: Scene, selections: Iterable[Selection]) -> dict[Selection, Viewpoint]:
    """The viewpoint for each selection. Selections with the same shapes share a snapshot."""
    chosen: dict[Selection, tuple[_Shapes, list[str]]] = {}
    for selection in selections:
        chosen[selection] = _shapes_and_notes(scene, selection)
    by_shapes = dict(_Director(scene).viewpoints(dict.fromkeys(shapes for shapes, _ in chosen.values())))
    viewpoints = {}
    for selection, (shapes, notes) in chosen.items():
        viewpoint = by_shapes[shapes]
        viewpoints[selection] = viewpoint._replace(notes=[*notes, *scene.notes, *viewpoint.notes])
    return viewpoints


def _shapes_and_notes(scene: Scene, selection: Selection) -> tuple[_Shapes, list[str]]:
    """The shapes of a selection, and a note if some of its elements have none."""
    elements = {scene.elements[key] for key in selection if key in scene.elements}
    shapes_of_elements = [scene.shapes_of(element) for element in elements]
    shapes = tuple(sorted({shape for each in shapes_of_elements for shape in each}))
    if selection and not shapes:
        return shapes, ["The picture shows the whole model, since these elements have no shape to draw."]
    shapeless = shapes_of_elements.count([])
    return shapes, [f"Not in the picture, for want of a shape: {plural(shapeless, 'element')}."] if shapeless else []


class _Director:
    """Sets up the viewpoints of one scene, and has their snapshots taken for as long as the budget allows."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._is_solid = ~scene.are("IfcSpace", "IfcSpatialZone", OPENINGS)
        if not self._is_solid.any():
            self._is_solid[:] = True
        self._framed = scene.worth_framing(np.flatnonzero(self._is_solid))
        self._middle = (scene.lows[self._framed].min(axis=0) + scene.highs[self._framed].max(axis=0)) / 2
        self._framed_by_storey = {storey: scene.worth_framing(its) for storey, its in scene.shapes_by_storey.items()}

    def viewpoints(self, selections: Iterable[_Shapes]) -> Iterator[tuple[_Shapes, Viewpoint]]:
        """Yield each selection of shapes with its viewpoint. Those with the same shot share its backdrop."""
        scene = self._scene
        by_shot: dict[_Shot, list[_Shapes]] = {}
        for shapes in selections:
            by_shot.setdefault(self._shot_for(np.array(shapes, np.int64)), []).append(shapes)
        deadline = time.monotonic() + budget.SNAPSHOT_SECONDS
        late = [f"No snapshot: the {budget.SNAPSHOT_SECONDS:g} s for those of this model were used up."]
        for shot, its_selections in by_shot.items():
            backdrop = None
            for shapes in its_selections:
                selected = np.array(shapes, np.int64)
                snapshot, notes = None, late
                if time.monotonic() < deadline:
                    is_shown = self._is_solid & (scene.lows[:, 2] < shot.cut) & (scene.highs[:, 2] > shot.bottom)
                    backdrop = backdrop or Backdrop(scene, shot.camera, np.flatnonzero(is_shown), shot.cut)
                    snapshot, notes = backdrop.snapshot(selected)
                yield shapes, Viewpoint(shot.camera, snapshot, *self._taken_away(selected, shot.cut), notes)

    def _shot_for(self, shapes: Integers) -> _Shot:
        """How to show `shapes`: on their storey, which is cut open below its ceiling. No shapes stand for the model."""
        scene = self._scene
        if not len(shapes):
            return _Shot(self._camera_on(self._framed), -math.inf, math.inf)
        lowest = shapes[scene.lows[shapes, 2].argmin()]
        bottom = float(scene.lows[lowest, 2])
        storey = scene.storey_of(scene.products[lowest])
        floor = scene.floor_height(scene.shapes_by_storey.get(storey, shapes))
        if abs(bottom - floor) > _STOREY_METRES:  # it is not where its storey is
            return _Shot(self._camera_on(shapes), -math.inf, bottom + CUT_METRES)
        whole_storey = united(self._framed_by_storey.get(storey, shapes), shapes)
        is_spread = self._size_of(shapes) > _SPREAD * self._size_of(whole_storey)
        camera = self._camera_on(whole_storey if is_spread else shapes)
        cut = floor + (CUT_METRES if bottom < floor + CUT_METRES else _HEADROOM_METRES)
        if storey is None:  # there may be no floor, as on a bridge
            return _Shot(camera, -math.inf, max(cut, math.ceil(bottom + CUT_METRES)))
        return _Shot(camera, floor - CUT_METRES, cut)

    def _taken_away(self, selected: Integers, cut: float) -> tuple[float | None, list[str]]:
        """What a viewer must leave out to see `selected`: all above a height, and some elements below it.

        Its plane would cut the selected elements too. So that lies above them, and what is between is hidden.
        """
        scene = self._scene
        if not len(selected):
            return None, []
        is_other = self._is_solid.copy()
        is_other[selected] = False
        plane = max(float(scene.highs[selected, 2].max()) + _CLEARANCE_METRES, cut)
        between = np.flatnonzero(is_other & (scene.lows[:, 2] >= cut) & (scene.lows[:, 2] < plane))
        areas = (scene.highs[between] - scene.lows[between])[:, :2].prod(axis=1)
        largest = between[np.argsort(-areas, kind="stable")[:_MOST_HIDDEN]]
        hidden = {text_of(scene.products[shape], "GlobalId") or "" for shape in largest}
        hidden -= {text_of(scene.products[shape], "GlobalId") or "" for shape in selected}
        return plane if (scene.highs[is_other, 2] > plane).any() else None, sorted(hidden)

    def _size_of(self, shapes: Integers) -> float:
        """The diagonal of the box around `shapes`."""
        return float(np.linalg.norm(self._scene.highs[shapes].max(axis=0) - self._scene.lows[shapes].min(axis=0)))

    def _camera_on(self, shapes: Integers) -> Camera:
        """A camera that looks down on `shapes` from their side of the model, as near as it can see them all."""
        lows, highs = self._scene.lows[shapes], self._scene.highs[shapes]
        target = (lows.min(axis=0) + highs.max(axis=0)) / 2
        size = self._size_of(shapes)
        is_west, is_south = target[:2] <= self._middle[:2] + size / 10
        level = np.array([math.sin(_TURN) * (1 if is_west else -1), math.cos(_TURN) * (1 if is_south else -1), 0])
        vertical = np.array([0, 0, 1])
        direction = level * math.cos(_PITCH) - vertical * math.sin(_PITCH)
        up = level * math.sin(_PITCH) + vertical * math.cos(_PITCH)
        corners = corners_of(lows, highs).reshape(-1, 3) - target
        along = corners @ direction
        aside = np.linalg.norm(corners - along[:, None] * direction, axis=1)
        surroundings = np.clip(2 * size, *_SURROUNDINGS_METRES)
        distance = max((aside / math.tan(_FILLED_ANGLE) - along).max(), surroundings / math.tan(_FILLED_ANGLE))
        return Camera(_vector(target - distance * direction), _vector(direction), _vector(up), _FIELD_OF_VIEW)


def _vector(array: Floats) -> Vector:
    x, y, z = array.tolist()
    return x, y, z
