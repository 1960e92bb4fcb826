"""Find the nearest triangle at each pixel, with numpy alone: a scanline rasteriser with a depth buffer."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mvd.report.pictures.triangles import Floats, Integers, runs

_INDEX_BITS = 24
_NEAREST = float(1 << 36)
_PIXELS_AT_ONCE = 200_000
"""Few enough to stay in the processor's cache."""
_TRIANGLES_AT_ONCE = 20_000


class Raster(NamedTuple):
    """What is seen at each pixel, by row and column."""

    triangles: Integers
    """The index of the nearest triangle, or -1 for none."""
    nearness: Integers
    """Greater for what is nearer, and 0 for nothing."""


def rasterise(triangles: Floats, width: int, height: int) -> Raster:
    """Draw triangles whose corners are a column, a row, and a nearness from 0 to 1 that is linear across the image."""
    # A pixel holds the nearness in its high bits and the triangle in its low ones, so the greatest value wins.
    pixels = np.zeros(width * height, np.int64)
    for first in range(0, len(triangles), _TRIANGLES_AT_ONCE):
        spans = _spans_of(triangles[first : first + _TRIANGLES_AT_ONCE], first + 1, width, height)
        batches = np.cumsum(spans.lengths) // _PIXELS_AT_ONCE
        bounds = np.flatnonzero(np.diff(batches)) + 1
        for starts, lengths, values, steps in zip(*(np.split(column, bounds) for column in spans), strict=True):
            along = runs(np.zeros_like(starts), lengths)
            painted = np.repeat(values, lengths) + along * np.repeat(steps, lengths)
            np.maximum.at(pixels, np.repeat(starts, lengths) + along, painted)
    image = pixels.reshape(height, width)
    return Raster((image & ((1 << _INDEX_BITS) - 1)) - 1, image >> _INDEX_BITS)


class _Spans(NamedTuple):
    """Stretches of pixels, each of which is the part of one triangle in one row."""

    starts: Integers
    lengths: Integers
    values: Integers
    """What the first pixel is given."""
    steps: Integers
    """What is added to that from pixel to pixel."""


def _spans_of(triangles: Floats, first_number: int, width: int, height: int) -> _Spans:
    """The pixels whose centres `triangles` cover. The triangles are numbered from `first_number`."""
    order = np.argsort(triangles[:, :, 1], axis=1)
    top, middle, bottom = (triangles[np.arange(len(triangles)), order[:, rank]] for rank in range(3))
    # The row of the middle corner splits a triangle into two halves, in each of which both sides are straight.
    halves = [_spans_of_half(top, bottom, *side, width, height) for side in ((top, middle), (middle, bottom))]
    indexes, starts, lengths, first_nearness, last_nearness = map(np.concatenate, zip(*halves, strict=True))
    values = (first_nearness * _NEAREST).astype(np.int64) + 1
    steps = ((last_nearness - first_nearness) * _NEAREST / np.maximum(lengths - 1, 1)).astype(np.int64)
    return _Spans(starts, lengths, (values << _INDEX_BITS) + indexes + first_number, steps << _INDEX_BITS)


def _spans_of_half(
    top: Floats, bottom: Floats, upper: Floats, lower: Floats, width: int, height: int
) -> tuple[Integers, Integers, Integers, Floats, Floats]:
    """The spans between the long side of each triangle, from `top` to `bottom`, and that from `upper` to `lower`.

    The result is each span's triangle, first pixel and length, and the nearness at its two ends.
    """
    first_rows = _pixel_from(upper[:, 1], height)
    row_counts = _pixel_from(lower[:, 1], height) - first_rows
    rows = runs(first_rows, row_counts)
    long_x, long_nearness = _along_side(top, bottom, rows, row_counts)
    short_x, short_nearness = _along_side(upper, lower, rows, row_counts)
    columns = _pixel_from(np.minimum(long_x, short_x), width)
    lengths = _pixel_from(np.maximum(long_x, short_x), width) - columns
    seen = np.flatnonzero(lengths)
    columns, lengths, long_x, long_nearness = columns[seen], lengths[seen], long_x[seen], long_nearness[seen]
    slopes = (short_nearness[seen] - long_nearness) / (short_x[seen] - long_x)
    first_nearness = long_nearness + (columns + 0.5 - long_x) * slopes
    last_nearness = first_nearness + (lengths - 1) * slopes
    indexes = np.repeat(np.arange(len(top)), row_counts)[seen]
    return indexes, rows[seen] * width + columns, lengths, first_nearness.clip(0, 1), last_nearness.clip(0, 1)


def _along_side(start: Floats, end: Floats, rows: Integers, row_counts: Integers) -> tuple[Floats, Floats]:
    """The x and the nearness at which sides cross the centres of `rows`. Each side has its count of those."""
    heights = np.maximum(end[:, 1] - start[:, 1], 1e-9)
    down = rows + 0.5 - np.repeat(start[:, 1], row_counts)
    x, nearness = (
        np.repeat(start[:, axis], row_counts) + down * np.repeat((end[:, axis] - start[:, axis]) / heights, row_counts)
        for axis in (0, 2)
    )
    return x, nearness


def _pixel_from(positions: Floats, size: int) -> Integers:
    """The first pixel whose centre is at or after each position, from 0 to `size`."""
    return np.ceil(positions - 0.5).clip(0, size).astype(np.int64)
