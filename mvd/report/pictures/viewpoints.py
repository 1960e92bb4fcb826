"""Choose a camera for each selection of elements, and what to take away so that it sees them."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable

import numpy as np

from mvd._base.text import plural
from mvd.model.computed.whereabouts import text_of
from mvd.report.pictures import budget
from mvd.report.pictures.records import Camera, Selection, Vector, Viewpoint
from mvd.report.pictures.scene import CUT_METRES, OPENINGS, Scene
from mvd.report.pictures.snapshots import take_snapshot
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
_HEADROOM_METRES = 2.2
_STOREY_METRES = 5.0
_CLEARANCE_METRES = 0.02
_MOST_HIDDEN = 1000
"""BCF advises against longer lists of components."""


def draw_viewpoints(scene: Scene, selections: Iterable[Selection]) -> dict[Selection, Viewpoint]:
    """The viewpoint for each selection. Selections with the same shapes share a snapshot."""
    director = _Director(scene)
    by_shapes: dict[tuple[int, ...], Viewpoint] = {}
    viewpoints = {}
    for selection in selections:
        elements = {scene.elements[key] for key in selection if key in scene.elements}
        shapes_of_elements = [scene.shapes_of(element) for element in elements]
        shapes = tuple(sorted({shape for each in shapes_of_elements for shape in each}))
        if shapes not in by_shapes:
            by_shapes[shapes] = director.look_at(np.array(shapes)) if shapes else director.look_at_all()
        notes = [*scene.notes, *by_shapes[shapes].notes]
        if selection and not shapes:
            notes.append("The picture shows the whole model, since these elements have no shape to draw.")
        elif not all(shapes_of_elements):
            notes.append(f"Not in the picture, for want of a shape: {plural(shapes_of_elements.count([]), 'element')}.")
        viewpoints[selection] = by_shapes[shapes]._replace(notes=notes)
    return viewpoints


class _Director:
    """Sets up the viewpoints of one scene, and has their snapshots taken for as long as the budget allows."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._is_solid = ~scene.are("IfcSpace", "IfcSpatialZone", OPENINGS)
        if not self._is_solid.any():
            self._is_solid[:] = True
        self._framed = scene.worth_framing(np.flatnonzero(self._is_solid))
        self._middle = (scene.lows[self._framed].min(axis=0) + scene.highs[self._framed].max(axis=0)) / 2
        self._deadline = time.monotonic() + budget.SNAPSHOT_SECONDS

    def look_at_all(self) -> Viewpoint:
        """The whole model, with nothing selected."""
        camera = self._camera_on(self._framed)
        return self._with_snapshot(Viewpoint(camera, None), self._framed[:0], np.flatnonzero(self._is_solid), math.inf)

    def look_at(self, shapes: Integers) -> Viewpoint:
        """`shapes` among their surroundings, with the roof and the ceilings above them taken away."""
        scene = self._scene
        is_other = self._is_solid.copy()
        is_other[shapes] = False
        cut = self._cut_for(shapes)
        top = float(scene.highs[shapes, 2].max()) + _CLEARANCE_METRES
        # A viewer's plane cuts the selected elements too, so it lies above them, and what is between is hidden.
        between = np.flatnonzero(is_other & (scene.lows[:, 2] >= cut) & (scene.lows[:, 2] < top))
        areas = (scene.highs[between] - scene.lows[between])[:, :2].prod(axis=1)
        largest = between[np.argsort(-areas, kind="stable")[:_MOST_HIDDEN]]
        selected_ids = {text_of(scene.products[shape], "GlobalId") for shape in shapes}
        hidden_ids = (text_of(scene.products[shape], "GlobalId") for shape in largest)
        hidden = [global_id for global_id in hidden_ids if global_id and global_id not in selected_ids]
        plane = max(top, cut)
        is_anything_above = (scene.highs[is_other, 2] > plane).any()
        viewpoint = Viewpoint(self._camera_on(shapes), None, plane if is_anything_above else None, hidden)
        return self._with_snapshot(viewpoint, shapes, np.flatnonzero(is_other & (scene.lows[:, 2] < cut)), cut)

    def _cut_for(self, shapes: Integers) -> float:
        """The height at which to cut the surroundings: a little above the lowest shape, and below its ceiling."""
        scene = self._scene
        lowest = shapes[scene.lows[shapes, 2].argmin()]
        bottom = float(scene.lows[lowest, 2])
        storey = scene.storeys[lowest]
        if storey is not None and storey in scene.shapes_by_storey:
            floor = scene.floor_height(scene.shapes_by_storey[storey])
            if bottom < floor + _STOREY_METRES:
                return min(bottom + CUT_METRES, floor + _HEADROOM_METRES)
        return bottom + CUT_METRES

    def _with_snapshot(self, viewpoint: Viewpoint, selected: Integers, others: Integers, cut: float) -> Viewpoint:
        if time.monotonic() > self._deadline:
            note = f"No snapshot: the {budget.SNAPSHOT_SECONDS:g} s for those of this model were used up."
            return viewpoint._replace(notes=[note])
        snapshot, notes = take_snapshot(self._scene, viewpoint.camera, selected, others, cut)
        return viewpoint._replace(snapshot=snapshot, notes=notes)

    def _camera_on(self, shapes: Integers) -> Camera:
        """A camera that looks down on `shapes` from their side of the model, as near as it can see them all."""
        corners = corners_of(self._scene.lows[shapes], self._scene.highs[shapes]).reshape(-1, 3)
        low, high = corners.min(axis=0), corners.max(axis=0)
        target = (low + high) / 2
        is_west, is_south = target[:2] <= self._middle[:2] + _CLEARANCE_METRES
        level = np.array([math.sin(_TURN) * (1 if is_west else -1), math.cos(_TURN) * (1 if is_south else -1), 0])
        vertical = np.array([0, 0, 1])
        direction = level * math.cos(_PITCH) - vertical * math.sin(_PITCH)
        up = level * math.sin(_PITCH) + vertical * math.cos(_PITCH)
        along = (corners - target) @ direction
        aside = np.linalg.norm(corners - target - along[:, None] * direction, axis=1)
        surroundings = np.clip(2 * np.linalg.norm(high - low), *_SURROUNDINGS_METRES)
        distance = max((aside / math.tan(_FILLED_ANGLE) - along).max(), surroundings / math.tan(_FILLED_ANGLE))
        return Camera(_vector(target - distance * direction), _vector(direction), _vector(up), _FIELD_OF_VIEW)


def _vector(array: Floats) -> Vector:
    x, y, z = array.tolist()
    return x, y, z
