"""Reads references, texts and points by column, for the rules to tell which instances they can pass over.

Nothing here gives a verdict. Each result says which rows it cannot vouch for, and a rule checks those one by one.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mvd.model.columns.column import (
    NO_ROWS,
    Column,
    Flags,
    Positions,
    Rows,
    combined,
    distinct,
    distinct_kinds,
    flags_at,
)
from mvd.model.step.columns import StepColumns
from mvd.model.store import StoredModel
from mvd.model.values import MemberValue
from mvd.schema import Entity

_LARGEST_EXACT = 2.0**53
"""From here on, two integers that differ may be the same float."""


class ReferenceColumn(NamedTuple):
    """What some rows refer to in one attribute."""

    owners: Positions
    """For each reference, the position of the row that has it. They rise."""
    targets: Rows
    doubtful: Flags
    """For each row, whether it has no reference, or has something that is not among them."""


class CurvePoints(NamedTuple):
    """The points of some curves. Those of one curve are together, and in their order if the model `keeps_order`."""

    owners: Positions
    """For each point, the position of its curve."""
    rows: Rows
    coordinates: NDArray[np.float64]
    """Three for each point. The third of a point in a plane is 0."""
    dimensions: Positions
    """For each curve, how many coordinates its points have. It is 0 unless all are readable and have as many."""


def keeps_order(model: StoredModel) -> bool:
    """Whether the references in a list come in their order. In ifcXML, nested instances come before the others."""
    return isinstance(model.columns, StepColumns)


def read(model: StoredModel, rows: Rows, name: str) -> tuple[Column, Flags]:
    """The members of an explicit attribute of rows of any entities, and the rows that could not be read or lack it."""
    kinds = model.columns.kinds[rows]
    is_unread = np.ones(len(rows), bool)
    columns = []
    for kind in distinct_kinds(kinds):
        attribute = model.columns.entities[kind].attributes.get(name)
        if attribute is None or attribute.derived:
            continue
        positions = np.flatnonzero(kinds == kind)
        column, left_out = model.columns.read(rows[positions], attribute)
        columns.append(column.moved_to(positions))
        is_unread[positions] = flags_at(len(positions), left_out)
    return combined(columns), is_unread


def references(model: StoredModel, rows: Rows, name: str) -> ReferenceColumn:
    """The references in an explicit attribute of some rows."""
    column, doubtful = read(model, rows, name)
    doubtful |= ~flags_at(len(rows), column.owners)
    for each in column.simple:
        doubtful[each.owners] = True
    order = np.argsort(column.owners, kind="stable")
    return ReferenceColumn(column.owners[order], column.targets[order], doubtful)


def may_have(model: StoredModel, rows: Rows, name: str, is_wanted: Callable[[MemberValue], bool]) -> Flags:
    """Which rows may have a simple value that `is_wanted` in an explicit attribute."""
    column, flags = read(model, rows, name)
    for owners, codes, values in column.simple:
        wanted = np.fromiter(map(is_wanted, values.decode_all()), bool)
        flags[owners[wanted[codes]]] = True
    return flags


def may_be_set(model: StoredModel, rows: Rows, entity: Entity, name: str) -> Flags:
    """Which rows of one entity may have any value in an attribute, be it an empty list."""
    column, flags = read(model, rows, name)
    flags |= column.counts(len(rows)) > 0
    if not flags.all():
        flags[~flags] = ~model.columns.are_unset(rows[~flags], entity.attributes[name])
    return flags


def points_of(model: StoredModel, curves: Rows, name: str) -> CurvePoints:
    """The IfcCartesianPoints that some curves have in the attribute `name`."""
    owners, targets, doubtful = references(model, curves, name)
    point_rows, places = distinct(targets)
    coordinates, point_dimensions = _coordinates(model, point_rows)
    dimensions = np.zeros(len(curves), np.intp)
    dimensions[owners] = point_dimensions[places]
    doubtful[owners[dimensions[owners] != point_dimensions[places]]] = True
    dimensions[doubtful] = 0
    return CurvePoints(owners, targets, coordinates[places], dimensions)


def _coordinates(model: StoredModel, points: Rows) -> tuple[NDArray[np.float64], Positions]:
    """Three coordinates for each point, and how many it has: 0 unless they are up to three ordinary numbers."""
    column, doubtful = read(model, points, "Coordinates")
    counts = column.counts(len(points))
    doubtful |= (counts > 3) | flags_at(len(points), column.owners)
    coordinates = np.zeros((len(points), 3))
    for owners, codes, values in column.simple:
        decoded = values.decode_all()
        if not set(map(type, decoded)) <= {int, float}:
            doubtful[owners] = True
            continue
        # Only the numbers that a point has in one column are known to be in order.
        doubtful[owners] |= np.bincount(owners)[owners] != counts[owners]
        order = np.argsort(owners, kind="stable")
        sorted_owners = owners[order]
        axes = np.arange(len(order)) - np.searchsorted(sorted_owners, sorted_owners)
        coordinates[sorted_owners, np.minimum(axes, 2)] = np.array(decoded, float)[codes[order]]
    doubtful |= ~(np.abs(coordinates) < _LARGEST_EXACT).all(axis=1)
    coordinates[doubtful] = 0
    return coordinates, np.where(doubtful, 0, counts)


def ends_of(owners: Positions) -> tuple[Positions, Positions]:
    """The position of the first and of the last member of each owner that has any. `owners` rise."""
    if not len(owners):
        return NO_ROWS, NO_ROWS
    firsts = np.flatnonzero(np.diff(owners, prepend=-1))
    return firsts, np.append(firsts[1:], len(owners)) - 1
