"""Find the nearest triangle at each pixel, with numpy alone: a scanline rasteriser with a depth buffer."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mvd.report.pictures.triangles import Floats, Integers, runs

_LABEL_BITS = 16
_NEAREST = float(1 << 40)
_PIXELS_AT_ONCE = 30_000
"""Few enough to stay in the processor's cache."""
_TRIANGLES_AT_ONCE = 10_000


class Raster(NamedTuple):
    """What is seen at each pixel, by row and column."""

    labels: NDArray[np.uint16]
    """The label of the nearest triangle, or 0 for none."""
    depths: Integers
    """Greater for what is nearer, in proportion, and 0 for nothing."""


def rasterise(triangles: Floats, labels: Integers, width: int, height: int) -> Raster:
    """Draw triangles whose corners are a column, a row, and a nearness from 0 to 1 that is linear across the image.

    Each has a label from 1 to 65,535.
    """
    # A pixel holds the nearness in its high bits and the label in its low ones, so the greatest value wins.
    pixels = np.zeros(width * height, np.int64)
    seen = np.flatnonzero(_spans_a_centre(triangles[:, :, 0], width) & _spans_a_centre(triangles[:, :, 1], height))
    for first in range(0, len(seen), _TRIANGLES_AT_ONCE):
        some = seen[first : first + _TRIANGLES_AT_ONCE]
        _fill(pixels, _spans_of(triangles[some], labels[some], width, height))
    image = pixels.reshape(height, width)
    return Raster(image.astype(np.uint16), image)


class _Spans(NamedTuple):
    """Stretches of pixels, each of which is the part of one triangle in one row."""

    starts: Integers
    lengths: Integers
    values: Integers
    """What the first pixel is given."""
    steps: Integers
    """What is added to that from pixel to pixel."""


def _spans_a_centre(positions: Floats, size: int) -> NDArray[np.bool_]:
    """For each triangle, whether the centre of a pixel lies between its corners along one axis."""
    first, second, third = _pixel_from(positions, size).T
    differs: NDArray[np.bool_] = (first != second) | (first != third)
    return differs


def _fill(pixels: Integers, spans: _Spans) -> None:
    """Give each pixel of each span its value, unless it has a greater one."""
    batches = np.cumsum(spans.lengths) // _PIXELS_AT_ONCE
    for first, end in pairwise([0, *np.flatnonzero(np.diff(batches)) + 1, len(batches)]):
        starts, lengths, values, steps = (column[first:end] for column in spans)
        places = runs(starts, lengths)
        painted = np.repeat(steps, lengths)
        painted *= places
        painted += np.repeat(values - steps * starts, lengths)  # the products may overflow, but they cancel out
        np.maximum.at(pixels, places, painted)


def _spans_of(triangles: Floats, labels: Integers, width: int, height: int) -> _Spans:
    """The pixels whose centres `triangles` cover."""
    order = np.argsort(triangles[:, :, 1], axis=1)
    top, middle, bottom = (triangles[np.arange(len(triangles)), order[:, rank]].T for rank in range(3))
    # The row of the middle corner splits a triangle into two halves, each between its long side and a short one.
    long_sides = np.tile(_sides(top, bottom), 2)
    short_sides = np.hstack([_sides(top, middle), _sides(middle, bottom)])
    first_rows = _pixel_from(np.concatenate([top[1], middle[1]]), height)
    row_counts = _pixel_from(np.concatenate([middle[1], bottom[1]]), height) - first_rows
    rows = runs(first_rows, row_counts)
    halves = np.repeat(np.arange(len(row_counts)), row_counts)
    centres = rows + 0.5
    long_x, short_x = (sides[0][halves] + sides[1][halves] * centres for sides in (long_sides, short_sides))
    at_long, at_short = _pixel_from(long_x, width), _pixel_from(short_x, width)
    seen = np.flatnonzero(at_long != at_short)
    at_long, at_short, rows, halves, centres = at_long[seen], at_short[seen], rows[seen], halves[seen], centres[seen]
    columns, lengths = np.minimum(at_long, at_short), np.abs(at_long - at_short)
    at_origin, per_column, per_row = (np.tile(term, 2)[halves] for term in _planes(top, middle, bottom))
    nearness = (at_origin + per_column * (columns + 0.5) + per_row * centres).clip(0, 1)
    values = ((nearness * _NEAREST).astype(np.int64) << _LABEL_BITS) + np.tile(labels, 2)[halves]
    steps = (per_column.clip(-1, 1) * _NEAREST).astype(np.int64) << _LABEL_BITS
    return _Spans(rows * width + columns, lengths, values, steps)


def _sides(start: Floats, end: Floats) -> Floats:
    """For each line from `start` down to `end`, its column at row 0, and how that changes from row to row."""
    slopes = (end[0] - start[0]) / np.maximum(end[1] - start[1], 1e-6)
    return np.array([start[0] - slopes * start[1], slopes])


def _planes(first: Floats, second: Floats, third: Floats) -> tuple[Floats, Floats, Floats]:
    """The nearness of each triangle's plane at the image's origin, and how it changes by column and by row."""
    (x1, y1, nearness1), (x2, y2, nearness2) = second - first, third - first
    areas = x1 * y2 - x2 * y1
    areas[np.abs(areas) < 1e-9] = np.inf
    per_column = (nearness1 * y2 - nearness2 * y1) / areas
    per_row = (nearness2 * x1 - nearness1 * x2) / areas
    return first[2] - per_column * first[0] - per_row * first[1], per_column, per_row


def _pixel_from(positions: Floats, size: int) -> Integers:
    """The first pixel whose centre is at or after each position, from 0 to `size`."""
    return np.ceil(positions - 0.5).clip(0, size).astype(np.int64)
