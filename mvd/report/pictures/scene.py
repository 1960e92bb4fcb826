"""A model's shapes, ready to be drawn: where each is, which findings are on it, and which are too detailed."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from mvd._base.text import plural
from mvd.checking.owners import Owners
from mvd.model.computed.related import members
from mvd.model.computed.whereabouts import storey_of, text_of
from mvd.model.protocol import Instance, Model
from mvd.report.pictures import budget
from mvd.report.pictures.meshes import Mesh
from mvd.report.pictures.records import InstanceKey, instance_key
from mvd.report.pictures.triangles import BOX_TRIANGLES, Floats, Integers, box_around
from mvd.results import Finding

CUT_METRES = 1.2
"""How far above its floor a storey is cut, as in an architect's plan."""
WALLS = ("IfcWall", "IfcColumn")
OPENINGS = "IfcFeatureElementSubtraction"
_STRAY_FACTOR = 20
"""A shape is a stray if it is this many times as far from the middle as nine in ten are."""


class Scene:
    """The shapes of one model. A shape is known by its index, which is the same in every list and array here."""

    def __init__(self, model: Model, meshes: Sequence[Mesh], findings: Iterable[Finding]) -> None:
        self.products = [mesh.product for mesh in meshes]
        self.triangles = [mesh.triangles for mesh in meshes]
        self.lows = np.array([mesh.triangles.reshape(-1, 3).min(axis=0) for mesh in meshes])
        self.highs = np.array([mesh.triangles.reshape(-1, 3).max(axis=0) for mesh in meshes])
        self.counts = np.array([len(mesh.triangles) for mesh in meshes])
        self.storey_of = cache(storey_of)
        self.is_wall = self.are(*WALLS)
        self.elements = _elements_of(model, findings)
        """The element that each finding is about, or that uses its instance."""
        self.notes: list[str] = []
        self._indexes = {product: index for index, product in enumerate(self.products)}
        self._boxes: dict[int, Floats] = {}
        too_detailed = over_budget(self.counts - BOX_TRIANGLES, self.counts, self.counts.sum() - budget.MODEL_TRIANGLES)
        for shape in too_detailed:
            self.triangles[shape] = self.box(shape)
        self.counts[too_detailed] = BOX_TRIANGLES
        if len(too_detailed):
            self.notes.append(boxes_note(len(too_detailed), f"{budget.MODEL_TRIANGLES:,} triangles for a model"))

    def box(self, shape: int) -> Floats:
        """The triangles of the box that stands for a shape past a budget."""
        if shape not in self._boxes:
            self._boxes[shape] = box_around(self.triangles[shape])
        return self._boxes[shape]

    def shapes_of(self, element: Instance) -> list[int]:
        """The shape of an element. One that has none, as a stair or a roof may, has those of its parts."""
        shapes = []
        parts = [element]
        seen = {element}
        for part in parts:  # The list grows while it is read.
            if part in self._indexes:
                shapes.append(self._indexes[part])
            elif "IfcElement" in part.entity.lineage:
                for aggregation in members(part, "IsDecomposedBy", "IfcRelAggregates"):
                    smaller = [
                        each for each in members(aggregation, "RelatedObjects", "IfcElement") if each not in seen
                    ]
                    seen.update(smaller)
                    parts += smaller
        return shapes

    def are(self, *entities: str) -> NDArray[np.bool_]:
        """For each shape, whether its product is of one of `entities`."""
        wanted = set(entities)
        return np.array([not wanted.isdisjoint(product.entity.lineage) for product in self.products])

    def floor_height(self, shapes: Integers) -> float:
        """Where most walls among `shapes` stand, or without walls, most shapes. An Elevation need not be true."""
        walls = shapes[self.is_wall[shapes]]
        return float(quantile(self.lows[walls if len(walls) else shapes, 2], 0.5))

    @cached_property
    def shapes_by_storey(self) -> dict[Instance | None, Integers]:
        """The shapes of each storey, other than openings. Those on no storey are under None."""
        shapes: dict[Instance | None, list[int]] = {}
        for shape in np.flatnonzero(~self.are(OPENINGS)).tolist():
            shapes.setdefault(self.storey_of(self.products[shape]), []).append(shape)
        return {storey: np.array(its_shapes) for storey, its_shapes in shapes.items()}

    def worth_framing(self, shapes: Integers) -> Integers:
        """`shapes` without the alignments, the terrain and the strays, beside which the others would be specks."""
        vast = {"IfcPositioningElement", "IfcLinearElement", "IfcSite"}
        built = [shape for shape in shapes.tolist() if vast.isdisjoint(self.products[shape].entity.lineage)]
        shapes = np.array(built) if built else shapes
        middle = quantile((self.lows[shapes] + self.highs[shapes]) / 2, 0.5)
        reaches = np.maximum(self.highs[shapes] - middle, middle - self.lows[shapes]).max(axis=1)
        near: Integers = shapes[reaches <= _STRAY_FACTOR * quantile(reaches, 0.9)]
        return near


def quantile(values: Floats, share: float) -> Floats:
    """The value that `share` of `values` lie below, for each column. numpy's own takes longer to load than a plan."""
    found: Floats = np.sort(values, axis=0)[int(share * (len(values) - 1))]
    return found


def united(first: Integers, second: Integers) -> Integers:
    """The shapes that are in either array, in order."""
    return np.array(sorted({*first.tolist(), *second.tolist()}), np.int64)


def over_budget(savings: Integers, priorities: Floats | Integers, excess: int) -> Integers:
    """The indexes of the items to simplify, highest priority first, so that their `savings` make up for `excess`."""
    order = np.argsort(-priorities, kind="stable")
    order = order[savings[order] > 0]
    saved_before = np.cumsum(savings[order]) - savings[order]
    chosen: Integers = order[saved_before < excess]
    return chosen


def boxes_note(count: int, limit: str) -> str:
    """The sentence that says why some elements are boxes."""
    return f"Drawn as boxes, past the budget of {limit}: {plural(count, 'element')}."


def _elements_of(model: Model, findings: Iterable[Finding]) -> dict[InstanceKey, Instance]:
    """The element of each finding that has one. If the model has changed since, its GlobalId must still be the same."""
    owners = Owners(model, lambda: None)
    elements = {}
    for finding in findings:
        element = owners.element_of(finding)
        if element is not None and text_of(element, "GlobalId") == (finding.global_id or None):
            elements[instance_key(finding)] = element
    return elements
