"""Lists in ifcXML: the order of their items, and the rows of a nested list that is written flat."""

from __future__ import annotations

import re
from itertools import count, groupby

from mvd.model.protocol import Value
from mvd.model.store import FileInstance
from mvd.schema import Aggregate

WORD = re.compile(r"[^ \t\r\n]+")
Position = tuple[int, ...]


def positions(texts: list[str | None]) -> list[Position] | None:
    """The place of each item of a list, given the ``pos`` of each; None if those conflict or cannot be read."""
    found = [_integers(text) for text in texts]
    given = [position for text, position in zip(texts, found, strict=True) if text is not None]
    if not all(given):
        return None
    taken = set(given)
    if len(taken) < len(given):
        # Xbim numbers every item of some lists 0, which says nothing against the document's order.
        return [(at,) for at in range(len(found))] if given == sorted(given) else None
    # Express Data Manager numbers only the references, and leaves the gaps to the other items.
    gaps = ((at,) for at in count() if (at,) not in taken)
    return [position or next(gaps) for position in found]


def rows_by_position(items: list[tuple[Position, Value]]) -> list[Value]:
    """Sorted items, grouped by the first number of their position."""
    return [[item for _, item in row] for _, row in groupby(items, lambda each: each[0][0])]


def row_width(owner: FileInstance, name: str, array_size: str | None, row: Aggregate, length: int) -> int | None:
    """How many of the `length` items make a row: by ``arraySize``, the schema's bounds, or the other attributes."""
    size = _integers(array_size)
    if len(size) == 2 and size[1] > 0:
        return size[1]
    if row.lower == row.upper:
        return row.lower
    # The XSD gives these nowhere to say it, but the schema's rules fix their shape.
    if name == "WeightsData":
        points = owner.get("ControlPointsList")
        return len(points[0]) or None if type(points) is list and points and type(points[0]) is list else None
    if name == "ControlPointsList":
        knots, degree = owner.get("VMultiplicities"), owner.get("VDegree")
        if type(knots) is list and type(degree) is int:
            return max(sum(each for each in knots if type(each) is int) - degree - 1, 0) or None
    if name == "Locations" and type(loads := owner.get("Values")) is list and loads and length % len(loads) == 0:
        return length // len(loads)
    return None


def _integers(text: str | None) -> Position:
    try:
        return tuple(map(int, (text or "").split()))
    except ValueError:
        return ()
