"""The agreements that a curve repeats no point. Points are the same if they are nearer than the context's precision."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property, partial
from itertools import pairwise
from operator import mul

import numpy as np

from mvd.model.columns.column import Flags, Rows
from mvd.model.computed.related import members
from mvd.model.protocol import Instance
from mvd.model.store import StoredModel
from mvd.model.values import instances_in
from mvd.schema import Entity
from mvd.validation.agreements.breaches import Breach, CheckedModel, Outcomes, UnusableValue, is_a
from mvd.validation.agreements.columns import ends_of, keeps_order, points_of
from mvd.validation.agreements.geometry import Point, at_indices, coordinates_of, parts, point_in_words, point_list
from mvd.validation.findings import FaultWords
from mvd.validation.values import describe

_DEFAULT_PRECISION = 1e-5
_SLANT = (0.5377, 0.6123, 0.5795)
"""A direction, a little shorter than 1, that the edges of buildings are seldom square to."""

_Pair = tuple[int, int]
"""The positions of two points in a list, the lower one first."""
_PairSearch = Callable[[list[Point], float], _Pair | None]


def no_repeated_points(checked: CheckedModel) -> Outcomes:
    """GEM111: a polyloop or polyline has no point twice. A closed polyline ends in the instance that it starts with."""
    precisions = _Precisions(checked)
    curves = checked.suspects(partial(_may_repeat_a_point, precisions.coarsest), "IfcPolyLoop", "IfcPolyline")
    return checked.judge(partial(_check_polygon, precisions), curves)


def distinct_neighbours(checked: CheckedModel) -> Outcomes:
    """GEM112: no point of an indexed curve is the same as the next."""
    return checked.judge(partial(_check_indexed_curve, _Precisions(checked)), checked.each("IfcIndexedPolyCurve"))


def _may_repeat_a_point(precision: float, model: StoredModel, entity: Entity, rows: Rows) -> Flags:
    """Which polyloops or polylines have a point that cannot be read, or two that are near along one direction."""
    is_line = "IfcPolyline" in entity.lineage
    points = points_of(model, rows, "Points" if is_line else "Polygon")
    is_compared = np.ones(len(points.owners), bool)
    if is_line and keeps_order(model):
        firsts, lasts = ends_of(points.owners)
        is_compared[lasts] = points.rows[firsts] != points.rows[lasts]
    owners = points.owners[is_compared]
    along = (points.coordinates[is_compared] * _SLANT).sum(axis=1)
    order = np.lexsort((along, owners))
    # Twice the precision leaves room for rounding.
    is_near_next = (np.diff(along[order]) <= 2 * precision) & (np.diff(owners) == 0)
    suspect: Flags = points.dimensions == 0
    suspect[owners[1:][is_near_next]] = True
    return suspect


def _check_polygon(precisions: _Precisions, curve: Instance) -> Breach | None:
    is_line = is_a(curve, "IfcPolyline")
    instances = parts(curve, "Points" if is_line else "Polygon")
    is_closed = is_line and len(instances) > 1 and instances[0] == instances[-1]
    points = coordinates_of(instances[:-1] if is_closed else instances)
    pair = precisions.same_points(curve, points, _any_pair_within)
    if pair is None:
        return None
    if is_line and not is_closed and pair == (0, len(points) - 1):
        found = f"a second point at {point_in_words(points[0])}"
        message = f"A closed polyline must end in the very point that it starts with; found {found}"
        return Breach(curve, "closed-by-copy", FaultWords(message, "its first point as its last", found))
    return _repetition(curve, points, pair)


def _check_indexed_curve(precisions: _Precisions, curve: Instance) -> Breach | None:
    listed = point_list(curve, "Points")
    segments = curve.get("Segments")
    if segments is not None and not isinstance(segments, list):
        raise UnusableValue(f"its Segments are {describe(segments)}")
    points: list[Point] = [] if segments else listed
    for segment in segments or ():
        following = at_indices(listed, segment)
        is_joined = points[-1:] == following[:1]
        points += following[1:] if is_joined else following
    pair = precisions.same_points(curve, points, _neighbours_within)
    return None if pair is None else _repetition(curve, points, pair)


def _repetition(curve: Instance, points: list[Point], pair: _Pair) -> Breach:
    """The breach of a curve in which a pair of its points are the same."""
    first, second = pair
    found = f"points {first + 1:,} and {second + 1:,} are both at {point_in_words(points[first])}"
    if points[first] != points[second]:
        found += ", within the model's precision"
    return Breach(curve, "repeated-point", FaultWords(f"It repeats a point: its {found}", "each point once", found))


def _neighbours_within(points: list[Point], precision: float) -> _Pair | None:
    """The first two neighbours that are nearer than `precision`."""
    for position, (point, following) in enumerate(pairwise(points)):
        if math.dist(point, following) < precision:
            return position, position + 1
    return None


def _any_pair_within(points: list[Point], precision: float) -> _Pair | None:
    """Two points that are nearer than `precision`. Only those that are so near along one direction are compared."""
    along = sorted((sum(map(mul, point, _SLANT)), position) for position, point in enumerate(points))
    for rank, (distance, position) in enumerate(along):
        for other_rank in range(rank + 1, len(along)):
            other_distance, other = along[other_rank]
            if other_distance - distance > precision:
                break
            if math.dist(points[position], points[other]) < precision:
                return min(position, other), max(position, other)
    return None


class _Precisions:
    """The precision that holds for each curve of a model: the coarsest of the contexts whose shapes use it."""

    def __init__(self, checked: CheckedModel) -> None:
        self._checked = checked
        possible = [_DEFAULT_PRECISION, *map(_precision_of, checked.each("IfcGeometricRepresentationContext"))]
        self._finest, self.coarsest = min(possible), max(possible)

    def same_points(self, curve: Instance, points: list[Point], search: _PairSearch) -> _Pair | None:
        """The pair that `search` finds among the points of `curve`. Its context is looked up only if that matters."""
        pair = search(points, self.coarsest)
        if pair is None or math.dist(points[pair[0]], points[pair[1]]) < self._finest:
            return pair
        return search(points, self._by_instance.get(curve, _DEFAULT_PRECISION))

    @cached_property
    def _by_instance(self) -> dict[Instance, float]:
        """The precision of all that the model's shapes are made of."""
        shapes = []
        for shape in self._checked.each("IfcRepresentation"):
            for context in members(shape, "ContextOfItems", "IfcGeometricRepresentationContext"):
                shapes.append((_precision_of(context), shape))
        by_instance: dict[Instance, float] = {}
        for precision, shape in sorted(shapes, key=lambda each: each[0], reverse=True):
            self._checked.tick()
            pending = instances_in(shape.get("Items"))
            while pending:
                instance = pending.pop()
                if instance not in by_instance and not is_a(instance, "IfcCartesianPoint", "IfcRepresentation"):
                    by_instance[instance] = precision
                    pending += instances_in([instance.get(name) for name in instance.entity.attributes])
        return by_instance


def _precision_of(context: Instance) -> float:
    """The Precision of a context, which for a subcontext is that of its parent."""
    for holder in (context, *members(context, "ParentContext", "IfcGeometricRepresentationContext")):
        precision = holder.get("Precision")
        if isinstance(precision, int | float) and precision > 0:
            return precision
    return _DEFAULT_PRECISION
