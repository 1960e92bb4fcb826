"""Operations on triangles, which are held as an array with three corners of three coordinates for each."""

from __future__ import annotations

from itertools import product

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

BOX_TRIANGLES = 12
_CORNERS = np.array(list(product((False, True), repeat=3)))
"""For each corner of a box, whether its x, y and z are the high ones."""
_SIDES = np.array([(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)])
_BOX_FACES = np.concatenate([_SIDES[:, (0, 1, 2)], _SIDES[:, (0, 2, 3)]])


def corners_of(lows: Floats, highs: Floats) -> Floats:
    """The eight corners of each box that reaches from a point of `lows` to one of `highs`."""
    corners: Floats = np.where(_CORNERS, highs[..., None, :], lows[..., None, :])
    return corners


def box_around(triangles: Floats) -> Floats:
    """The triangles of an upright box around `triangles`, turned to follow their longest level edge."""
    edges = (triangles - np.roll(triangles, 1, axis=1)).reshape(-1, 3)
    # The diagonal of a level face is longer than its sides, so the edges of the upright faces go first.
    normals = normals_of(triangles)
    is_upright = np.repeat(np.abs(normals[:, 2]) < 0.1 * np.hypot(normals[:, 0], normals[:, 1]), 3)
    lengths = np.hypot(edges[:, 0], edges[:, 1]) * np.where(is_upright, 1, 1e-6)
    x, y, _ = edges[lengths.argmax()]
    angle = np.arctan2(y, x)
    axes = np.array([(np.cos(angle), np.sin(angle), 0), (-np.sin(angle), np.cos(angle), 0), (0, 0, 1)])
    turned = triangles.reshape(-1, 3) @ axes.T
    corners = corners_of(turned.min(axis=0), turned.max(axis=0)) @ axes
    box: Floats = corners[_BOX_FACES]
    return box


def normals_of(triangles: Floats) -> Floats:
    """The normal of each triangle, as long as twice its area."""
    first = triangles[:, 0]
    normals: Floats = np.cross(triangles[:, 1] - first, triangles[:, 2] - first)
    return normals


def clip(triangles: Floats, distances: Floats) -> tuple[Floats, Integers]:
    """The parts of `triangles` on one side of a plane, and for each part the index of the triangle it comes from.

    `distances` are those of each corner from the plane. They are positive on the side that is kept.
    """
    is_kept = distances > 0
    kept_corners = is_kept[:, 0].astype(np.int8) + is_kept[:, 1] + is_kept[:, 2]
    whole = np.flatnonzero(kept_corners == 3)
    tips = np.flatnonzero(kept_corners == 1)
    stumps = np.flatnonzero(kept_corners == 2)
    tip, _, _, tip_second, tip_third = _cross(triangles[tips], distances[tips], is_kept[tips].argmax(axis=1))
    lost = is_kept[stumps].argmin(axis=1)
    _, second, third, at_second, at_third = _cross(triangles[stumps], distances[stumps], lost)
    parts = [
        triangles[whole],
        np.stack([tip, tip_second, tip_third], axis=1),
        np.stack([at_second, second, third], axis=1),
        np.stack([at_second, third, at_third], axis=1),
    ]
    return np.concatenate(parts), np.concatenate([whole, tips, stumps, stumps])


def _cross(triangles: Floats, distances: Floats, lone: Integers) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """Where the plane crosses triangles whose corner `lone` is alone on its side.

    The result is that corner, the two that follow it, and the crossings on the way to each of those.
    """
    rows = np.arange(len(triangles))
    first, second, third = (triangles[rows, (lone + step) % 3] for step in range(3))
    to_first, to_second, to_third = (distances[rows, (lone + step) % 3][:, None] for step in range(3))
    at_second = first + (second - first) * to_first / (to_first - to_second)
    at_third = first + (third - first) * to_first / (to_first - to_third)
    return first, second, third, at_second, at_third


def runs(starts: Integers, counts: Integers) -> Integers:
    """For each of `starts`, as many consecutive numbers as `counts` says, all in one array."""
    ends = np.cumsum(counts)
    numbers: Integers = np.repeat(starts - (ends - counts), counts)
    numbers += np.arange(len(numbers))
    return numbers
