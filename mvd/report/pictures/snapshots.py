"""What a camera sees, as a PNG file: the selected elements in red, among their surroundings in grey."""

from __future__ import annotations

import io
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from mvd.report.pictures import budget
from mvd.report.pictures.raster import rasterise
from mvd.report.pictures.records import Camera
from mvd.report.pictures.scene import Scene, boxes_note, over_budget
from mvd.report.pictures.triangles import BOX_TRIANGLES, Floats, Integers, clip, corners_of, normals_of

WIDTH, HEIGHT = 640, 480
_NEAR_METRES = 0.1
_LIGHT = np.array([0.25, 0.5, 0.83])
_ADVANTAGE = 1e-5
_SHADES = 16
"""The colours for each kind of surface. The first is for its edges and the next for cuts; the others are its shades."""
_BACKGROUND, _GREY, _RED, _COVERED = (kind * _SHADES for kind in range(4))
_COLOURS = (
    ((255, 255, 255), (255, 255, 255), (255, 255, 255)),
    ((96, 106, 118), (168, 175, 184), (240, 242, 245)),
    ((90, 8, 4), (170, 24, 16), (244, 72, 56)),
    ((190, 40, 30), (232, 150, 142), (252, 196, 188)),
)
"""For each kind of surface, its edge and cut, its darkest shade and its lightest."""
_PALETTE = np.array(
    [np.vstack([edge, edge, np.linspace(dark, light, _SHADES - 2)]) for edge, dark, light in _COLOURS], np.uint8
).tobytes()
_LABELLED_SHAPES = 4093
"""How many shapes the rasteriser's labels can tell apart. Two with the same label lose the line between them."""
_RING_RADIUS = 11
_MOST_RINGS = 200

_Colours = NDArray[np.uint8]


class Backdrop:
    """The shapes `surroundings` as a camera sees them, cut off at the height `cut`. Many snapshots can share it."""

    def __init__(self, scene: Scene, camera: Camera, surroundings: Integers, cut: float) -> None:
        self._scene = scene
        self._lens = _Lens(camera)
        in_sight = surroundings[self._lens.may_see(scene.lows[surroundings], scene.highs[surroundings])]
        self._layer = _paint(scene, self._lens, in_sight, cut)
        self._colours = self._layer.shades + self._layer.is_covered * np.uint8(_GREY)

    def snapshot(self, selected: Integers) -> tuple[bytes, list[str]]:
        """The PNG file with the shapes `selected` in it, and notes on what it lacks.

        They are never cut, and show in a paler red through what covers them. One that is tiny has a ring.
        """
        colours = self._colours.copy()
        boxed = self._layer.boxed - set(selected.tolist())
        if len(selected):
            layer = _paint(self._scene, self._lens, selected, math.inf)
            boxed |= layer.boxed
            is_selected = layer.is_covered
            is_in_front = layer.depths[is_selected] * 1.001 >= self._layer.depths[is_selected]
            colours[is_selected] = layer.shades[is_selected] + np.where(is_in_front, _RED, _COVERED)
            colours[_beside(is_selected) & ~is_selected] = _RED + _SHADES - 1  # lest something thin be all edge
        image = Image.fromarray(colours)
        image.putpalette(_PALETTE)
        self._draw_rings(image, selected)
        content = io.BytesIO()
        image.save(content, "PNG", compress_level=1)
        limit = f"{budget.SNAPSHOT_TRIANGLES:,} triangles for a snapshot"
        return content.getvalue(), [boxes_note(len(boxed), limit)] if boxed else []

    def _draw_rings(self, image: Image.Image, selected: Integers) -> None:
        """Ring each selected shape that is too small to notice, unless the rings would cover the image."""
        lows, highs = self._scene.lows[selected], self._scene.highs[selected]
        middles = ((lows + highs) / 2)[self._lens.pixels_across(lows, highs) < _RING_RADIUS]
        if 0 < len(middles) <= _MOST_RINGS:
            from PIL import ImageDraw  # it loads the fonts, and most snapshots need no ring

            pen = ImageDraw.Draw(image)
            for column, row, _ in self._lens.to_image(self._lens.to_camera(middles)).tolist():
                pen.circle((column, row), _RING_RADIUS, outline=_RED + _SHADES // 2, width=2)


class _Lens:
    """Turns points of the model into the camera's coordinates (right, down and ahead), and those into the image's."""

    def __init__(self, camera: Camera) -> None:
        self._position = np.array(camera.position)
        self._axes = np.array([np.cross(camera.direction, camera.up), np.negative(camera.up), camera.direction])
        self._focal_pixels = HEIGHT / 2 / math.tan(math.radians(camera.field_of_view / 2))
        self.light: Floats = self._axes @ _LIGHT
        self.upwards: Floats = self._axes[:, 2]
        """The model's z axis in the camera's coordinates."""
        self.height = camera.position[2]

    def to_camera(self, points: Floats) -> Floats:
        turned: Floats = (points.reshape(-1, 3) - self._position) @ self._axes.T
        return turned.reshape(points.shape)

    def to_image(self, points: Floats) -> Floats:
        """The column, the row and the nearness of points that are ahead of the camera."""
        scale = self._focal_pixels / points[..., 2]
        columns, rows = points[..., 0] * scale + WIDTH / 2, points[..., 1] * scale + HEIGHT / 2
        return np.stack([columns, rows, _NEAR_METRES / points[..., 2]], axis=-1)

    def may_see(self, lows: Floats, highs: Floats) -> NDArray[np.bool_]:
        """For each box, false if it lies wholly beyond one side of the image."""
        right, down, ahead = np.moveaxis(self.to_camera(corners_of(lows, highs)), -1, 0)
        half_width, half_height = (ahead * size / 2 / self._focal_pixels for size in (WIDTH, HEIGHT))
        beyond = np.array([right > half_width, right < -half_width, down > half_height, down < -half_height])
        return np.asarray(~beyond.all(axis=2).any(axis=0))

    def pixels_across(self, lows: Floats, highs: Floats) -> Floats:
        """About how large each box is in the image."""
        distances = np.maximum(self.to_camera((lows + highs) / 2)[:, 2], _NEAR_METRES)
        sizes: Floats = np.linalg.norm(highs - lows, axis=1) * self._focal_pixels / distances
        return sizes


class _Layer(NamedTuple):
    """Some shapes, painted. Its arrays are by row and column."""

    is_covered: NDArray[np.bool_]
    shades: _Colours
    depths: Integers
    boxed: set[int]
    """The shapes that were drawn as boxes."""


def _paint(scene: Scene, lens: _Lens, shapes: Integers, cut: float) -> _Layer:
    """Paint what is below the height `cut` of `shapes`."""
    boxed = _too_detailed(scene, lens, shapes)
    parts = [scene.box(shape) if shape in boxed else scene.triangles[shape] for shape in shapes.tolist()]
    triangles = lens.to_camera(np.concatenate([np.empty((0, 3, 3)), *parts]))
    positions = np.repeat(np.arange(len(shapes)), [len(part) for part in parts])
    is_cut = scene.highs[shapes, 2] > cut
    normals = normals_of(triangles)
    is_inside = _is_inside(triangles, normals, positions, len(shapes))
    # The inside of a solid is seen only through a cut. In one dark shade, it looks like the face of that cut.
    kept = np.flatnonzero(~is_inside | is_cut[positions])
    triangles, normals, positions, is_inside = triangles[kept], normals[kept], positions[kept], is_inside[kept]
    facing = np.abs(normals @ lens.light) / np.maximum(np.sqrt(np.einsum("ij,ij->i", normals, normals)), 1e-300)
    shades = np.where(is_inside, 1, 2 + (facing * (_SHADES - 3) + 0.37).astype(np.int64))
    labels = (positions % _LABELLED_SHAPES + 1) * _SHADES + shades
    # Where two shapes have a face in the same plane, one must win throughout.
    advantages = 1 + _ADVANTAGE * np.where(is_inside, 32, positions % 31)
    sources = np.arange(len(triangles))
    if is_cut.any():
        triangles, sources = clip(triangles, cut - lens.height - triangles @ lens.upwards)
    if (triangles[:, :, 2] <= _NEAR_METRES).any():
        triangles, ahead = clip(triangles, triangles[:, :, 2] - _NEAR_METRES)
        sources = sources[ahead]
    projected = lens.to_image(triangles)
    projected[:, :, 2] *= advantages[sources, None]
    raster = rasterise(projected, labels[sources], WIDTH, HEIGHT)
    is_covered = raster.labels > 0
    return _Layer(is_covered, _shades_with_edges(raster.labels, is_covered), raster.depths, boxed)


def _too_detailed(scene: Scene, lens: _Lens, shapes: Integers) -> set[int]:
    """The shapes to draw as boxes in order to keep the budget: those with the most triangles for their size."""
    counts = scene.counts[shapes]
    detail = counts / np.maximum(lens.pixels_across(scene.lows[shapes], scene.highs[shapes]), 1) ** 2
    return set(shapes[over_budget(counts - BOX_TRIANGLES, detail, counts.sum() - budget.SNAPSHOT_TRIANGLES)].tolist())


def _is_inside(triangles: Floats, normals: Floats, positions: Integers, count: int) -> NDArray[np.bool_]:
    """For each triangle, whether it turns the inside of a solid to the camera, which is at the origin.

    `positions` say to which of `count` shapes each belongs. A shape is a solid if its normals add up to nothing.
    """
    volumes = np.einsum("ij,ij->i", triangles[:, 0], normals)
    sums = np.array([np.bincount(positions, component, count) for component in normals.T])
    areas = np.bincount(positions, np.abs(normals[:, 0]) + np.abs(normals[:, 1]) + np.abs(normals[:, 2]), count)
    is_solid = np.abs(sums).sum(axis=0) < 1e-4 * areas
    # The sign of its volume tells whether its faces point outwards.
    outwards = np.sign(np.bincount(positions, volumes, count)) * is_solid
    is_inside: NDArray[np.bool_] = volumes * outwards[positions] > 0
    return is_inside


def _shades_with_edges(labels: NDArray[np.uint16], is_covered: NDArray[np.bool_]) -> _Colours:
    """The shade in each label, and 0 for an edge: where the shape changes, or the shade by more than one step."""
    is_edge = _beside(~is_covered)
    # Unsigned differences wrap round, so only -1, 0 and 1 come out as 2 or less.
    is_edge[:, 1:] |= labels[:, 1:] - labels[:, :-1] + 1 > 2
    is_edge[1:] |= labels[1:] - labels[:-1] + 1 > 2
    shades: _Colours = (labels.astype(np.uint8) & (_SHADES - 1)) * ~is_edge
    return shades


def _beside(mask: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The pixels that are in `mask` or next to one that is."""
    grown = mask.copy()
    grown[1:] |= mask[:-1]
    grown[:-1] |= mask[1:]
    grown[:, 1:] |= mask[:, :-1]
    grown[:, :-1] |= mask[:, 1:]
    return grown
