"""The outline of a shape from above, as an SVG path."""

from __future__ import annotations

import re
from collections import Counter
from itertools import pairwise

import numpy as np

from mvd.report.pictures.triangles import Floats

_Point = tuple[int, int]
_START = re.compile(r"M[^l]*")
_DIGITS = re.compile(r"\d+")
_UPRIGHT = 1e-3
"""A face counts as upright if it is narrower from above than this many units."""


def outline_of(triangles: Floats) -> str:
    """The path around what `triangles` cover. It is empty if they are all upright.

    Their x and y are those of the plan. Every triangle is turned the same way round, so an edge between two of them
    occurs once in each direction, and cancels out. What is left are closed loops, which fill by the nonzero rule. That
    holds whichever way the mesh's faces point, and whether or not it is closed.
    """
    flat = triangles[:, :, :2]
    sides = flat[:, 1:] - flat[:, :1]
    areas = sides[:, 0, 0] * sides[:, 1, 1] - sides[:, 0, 1] * sides[:, 1, 0]
    is_seen = np.abs(areas) > _UPRIGHT * np.abs(sides).sum(axis=(1, 2))
    corners = np.rint(flat[is_seen]).astype(np.int64).reshape(-1, 6).tolist()
    edges: list[tuple[_Point, _Point]] = []
    for (x1, y1, x2, y2, x3, y3), is_turned in zip(corners, (areas[is_seen] < 0).tolist(), strict=True):
        first, second, third = (x1, y1), (x2, y2), (x3, y3)
        if is_turned:
            second, third = third, second
        edges += (first, second), (second, third), (third, first)
    return "".join(map(_path_of, _loops(Counter(edges))))


def line(start: _Point, end: _Point) -> str:
    """The path of a straight line, which is at least one unit long."""
    right, down = end[0] - start[0], end[1] - start[1]
    return f"M{start[0]} {start[1]}l{right if right or down else 1} {down}z"


def length_of(path: str) -> int:
    """About how long the lines of one of these paths are."""
    return sum(map(int, _DIGITS.findall(_START.sub("", path))))


def _loops(edges: Counter[tuple[_Point, _Point]]) -> list[list[_Point]]:
    """Join the edges that their opposites do not cancel into closed loops, each of which ends where it starts."""
    left_over = {}
    for (start, end), count in edges.items():
        surplus = count - edges.get((end, start), 0)
        if surplus > 0:
            left_over[start, end] = surplus
    # The top and the bottom of a solid give each loop twice.
    repeats = 1 if any(surplus % 2 for surplus in left_over.values()) else 2
    ends: dict[_Point, list[_Point]] = {}
    for (start, end), surplus in left_over.items():
        ends.setdefault(start, []).extend([end] * (surplus // repeats))
    loops = []
    for start, its_ends in ends.items():
        while its_ends:
            loop = [start, its_ends.pop()]
            while loop[-1] != start:  # as many edges leave each point as reach it, so there is always a way on
                loop.append(ends[loop[-1]].pop())
            loops.append(loop)
    return loops


def _path_of(loop: list[_Point]) -> str:
    """The path of one loop, with the steps that go on in one line joined. It is empty if the loop is only a line."""
    steps: list[_Point] = []
    for (x1, y1), (x2, y2) in pairwise(loop):
        right, down = x2 - x1, y2 - y1
        while steps and steps[-1][0] * down == steps[-1][1] * right:
            last_right, last_down = steps.pop()
            right, down = right + last_right, down + last_down
        if right or down:
            steps.append((right, down))
    if len(steps) < 3:
        return ""
    lines = " ".join(f"{right} {down}" for right, down in steps[:-1])
    return f"M{loop[0][0]} {loop[0][1]}l{lines}z".replace(" -", "-")
