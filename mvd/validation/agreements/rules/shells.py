"""The agreement that a closed shell is closed: each of its edges is used twice, once in each direction."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

import numpy as np

from mvd._base.text import plural
from mvd.model.columns.column import Flags, Rows
from mvd.model.columns.texts import Hashes, are_repeated, mixed, summed
from mvd.model.computed.related import members
from mvd.model.protocol import Instance, Value
from mvd.model.store import StoredModel
from mvd.schema import Entity
from mvd.validation.agreements.breaches import Breach, CheckedModel, Outcomes, UnusableValue, is_a
from mvd.validation.agreements.columns import CurvePoints, ends_of, keeps_order, may_have, points_of, read, references
from mvd.validation.agreements.geometry import (
    Point,
    at_indices,
    coordinates_of,
    part,
    parts,
    point_in_words,
    point_list,
)
from mvd.validation.findings import FaultWords
from mvd.validation.values import describe

_Edge = tuple[Point, Point]
"""The points at which a face's boundary enters and leaves an edge. Points with equal coordinates are one."""


def closed_shells(checked: CheckedModel) -> Outcomes:
    """GEM001: in a faceted brep, and in a face set that says it is closed, two faces meet at each edge."""
    breps = checked.each("IfcManifoldSolidBrep")
    faceted = [brep for brep in breps if is_a(brep, "IfcFacetedBrep", "IfcFacetedBrepWithVoids")]
    shells = [
        shell for brep in faceted for name in ("Outer", "Voids") for shell in members(brep, name, "IfcClosedShell")
    ]
    suspects = set(checked.suspects(_may_be_open, "IfcClosedShell")) if shells else set()
    yield from checked.judge(_check_shell, [shell for shell in dict.fromkeys(shells) if shell in suspects])
    yield from checked.judge(_check_face_set, checked.each("IfcTriangulatedFaceSet", "IfcPolygonalFaceSet"))


def _may_be_open(model: StoredModel, entity: Entity, shells: Rows) -> Flags:
    """Which shells are not shown to consist of polyloops that use each edge once in each direction."""
    if not keeps_order(model):
        return np.ones(len(shells), bool)
    faces = references(model, shells, "CfsFaces")
    bounds = references(model, faces.targets, "Bounds")
    loops = references(model, bounds.targets, "Bound")
    points = points_of(model, loops.targets, "Polygon")
    shell_of_bound = faces.owners[bounds.owners]
    shell_of_loop = shell_of_bound[loops.owners]
    shell_of_edge = shell_of_loop[points.owners]
    is_reversed = may_have(model, bounds.targets, "Orientation", lambda value: value is False)
    _, is_unread = read(model, bounds.targets, "Orientation")

    suspect = faces.doubtful
    suspect[faces.owners[bounds.doubtful]] = True
    suspect[shell_of_bound[loops.doubtful | is_unread]] = True
    suspect[shell_of_loop[points.dimensions != 3]] = True

    starts, ends = _edges(points, is_reversed[loops.owners])
    forwards = mixed(mixed(starts, shell_of_edge), ends)
    backwards = mixed(mixed(ends, shell_of_edge), starts)
    suspect[shell_of_edge[(starts == ends) | are_repeated(forwards)]] = True
    suspect |= summed(len(shells), shell_of_edge, forwards) != summed(len(shells), shell_of_edge, backwards)
    return suspect


def _edges(points: CurvePoints, is_reversed: Flags) -> tuple[Hashes, Hashes]:
    """The hashes of where each edge of some loops starts and ends. There is one edge for each of their points."""
    x, y, z = (points.coordinates + 0.0).view(np.uint64).T  # adding 0 makes -0.0 the same as 0.0
    corners = mixed(mixed(mixed(x, 0), y), z)
    following = np.roll(corners, -1)
    firsts, lasts = ends_of(points.owners)
    following[lasts] = corners[firsts]
    runs_back = is_reversed[points.owners]
    return np.where(runs_back, following, corners), np.where(runs_back, corners, following)


def _check_shell(shell: Instance) -> Breach | None:
    uses: Counter[_Edge] = Counter()
    for face in parts(shell, "CfsFaces"):
        for bound in parts(face, "Bounds"):
            points = coordinates_of(_corners(part(bound, "Bound")))
            uses.update(_around(points[::-1] if bound.get("Orientation") is False else points))
    return _breach(shell, uses)


def _corners(loop: Instance) -> list[Instance]:
    """The points of a loop, in order. A faceted brep should have only polyloops, but some have loops of edges."""
    if not is_a(loop, "IfcEdgeLoop"):
        return parts(loop, "Polygon")
    corners = []
    for oriented in parts(loop, "EdgeList"):
        start = "EdgeEnd" if oriented.get("Orientation") is False else "EdgeStart"
        corners.append(part(part(part(oriented, "EdgeElement"), start), "VertexGeometry"))
    return corners


def _check_face_set(face_set: Instance) -> Breach | None:
    if face_set.get("Closed") is not True:
        return None
    points = point_list(face_set, "Coordinates")
    if face_set.get("PnIndex"):
        points = at_indices(points, face_set.get("PnIndex"))
    uses: Counter[_Edge] = Counter()
    for indices in _index_loops(face_set):
        uses.update(_around(at_indices(points, indices)))
    return _breach(face_set, uses)


def _index_loops(face_set: Instance) -> Iterator[Value]:
    """Yield the indices of the points around each face, and around each hole in one."""
    if is_a(face_set, "IfcTriangulatedFaceSet"):
        yield from _rows(face_set.get("CoordIndex"))
        return
    for face in parts(face_set, "Faces"):
        yield face.get("CoordIndex")
        if is_a(face, "IfcIndexedPolygonalFaceWithVoids"):
            yield from _rows(face.get("InnerCoordIndices"))


def _rows(value: Value) -> list[Value]:
    if not isinstance(value, list):
        raise UnusableValue(f"it has {describe(value)} in place of the indices of points")
    return value


def _around(points: list[Point]) -> Iterator[_Edge]:
    """The edges of a closed polygon."""
    return zip(points, points[1:] + points[:1], strict=True)


def _breach(shell: Instance, uses: Counter[_Edge]) -> Breach | None:
    """The breach of a shell whose faces use each edge so often, with its first faulty edge; None if it has none."""
    faulty: dict[frozenset[Point], _Edge] = {}
    for (start, end), count in uses.items():
        if count != 1 or uses[end, start] != 1 or start == end:
            faulty.setdefault(frozenset((start, end)), (start, end))
    if not faulty:
        return None
    start, end = next(iter(faulty.values()))
    fault = "has no length" if start == end else _fault_in_words(uses[start, end] + uses[end, start])
    found = f"the edge from {point_in_words(start)} to {point_in_words(end)} {fault}"
    others = f", and there are faults at {plural(len(faulty) - 1, 'other edge')}" if len(faulty) > 1 else ""
    message = f"Its faces must enclose a solid, but {found}{others}"
    return Breach(shell, "edges", FaultWords(message, "two faces at each edge, one in each direction", found))


def _fault_in_words(faces: int) -> str:
    """What is wrong with a faulty edge at which so many faces meet."""
    if faces == 1:
        return "belongs to only one face"
    return "has a face that is turned inside out" if faces == 2 else f"belongs to {faces:,} faces"
