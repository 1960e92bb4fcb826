"""Reads points and indices for the rules on geometry. A value that is not what the schema says is unusable."""

from __future__ import annotations

from itertools import chain
from typing import Any

from mvd.model.protocol import Instance, Value
from mvd.model.values import untyped
from mvd.validation.agreements.breaches import UnusableValue
from mvd.validation.values import describe

Point = tuple[float, ...]
_NUMBERS = {int, float}


def part(owner: Instance, attribute: str) -> Instance:
    """The instance in an attribute that has to hold one."""
    value = owner.get(attribute)
    if not isinstance(value, Instance):
        raise _unusable(owner, attribute)
    return value


def parts(owner: Instance, attribute: str) -> list[Instance]:
    """The instances in an attribute that has to hold a list of them."""
    value: Any = owner.get(attribute)
    if not isinstance(value, list) or not all(hasattr(member, "entity") for member in value):
        raise _unusable(owner, attribute)
    return value


def coordinates_of(points: list[Instance]) -> list[Point]:
    """The coordinates of IfcCartesianPoints."""
    coordinates = _as_points([point.get("Coordinates") for point in points])
    if coordinates is None:
        raise UnusableValue("not all of its points have the same number of readable coordinates")
    return coordinates


def point_list(point_holder: Instance, attribute: str) -> list[Point]:
    """The coordinates in the IfcCartesianPointList that an attribute holds."""
    holder = part(point_holder, attribute)
    coordinates = _as_points(holder.get("CoordList"))
    if coordinates is None:
        raise _unusable(holder, "CoordList")
    return coordinates


def at_indices(points: list[Point], indices: Value) -> list[Point]:
    """The `points` that a list of indices selects. They count from 1."""
    numbers: Any = untyped(indices)
    if not isinstance(numbers, list) or set(map(type, numbers)) != {int}:
        raise UnusableValue(f"it has {describe(indices)} in place of the indices of points")
    if min(numbers) < 1 or max(numbers) > len(points):
        raise UnusableValue(f"it has the indices {describe(indices)}, and {len(points):,} points")
    return [points[number - 1] for number in numbers]


def point_in_words(point: Point) -> str:
    """``(0, 2.5, 0)``."""
    return f"({', '.join(f'{number:.10g}' for number in point)})"


def _as_points(rows: Any) -> list[Point] | None:
    """Lists of numbers as points. None unless they are that, and all of one length."""
    if not isinstance(rows, list) or not set(map(type, rows)) <= {list}:
        return None
    if len(set(map(len, rows))) > 1 or not set(map(type, chain.from_iterable(rows))) <= _NUMBERS:
        return None
    return list(map(tuple, rows))


def _unusable(owner: Instance, attribute: str) -> UnusableValue:
    return UnusableValue(f"{attribute} of {describe(owner)} is {describe(owner.get(attribute))}")
