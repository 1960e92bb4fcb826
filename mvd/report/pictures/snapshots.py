"""What a camera sees, as a PNG file: the selected elements in red, among their surroundings in grey."""

from __future__ import annotations

import io
import math

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from mvd.report.pictures import budget
from mvd.report.pictures.raster import Raster, rasterise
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
_RING_RADIUS = 11
_MOST_RINGS = 200


def take_snapshot(
    scene: Scene, camera: Camera, selected: Integers, others: Integers, cut: float
) -> tuple[bytes, list[str]]:
    """The PNG file, and notes on what it lacks. The shapes `others` are cut off at the height `cut`.

    Where they cover a selected shape, it shows through in a paler red. One that is tiny in the image has a ring.
    """
    lens = _Lens(camera)
    others = others[lens.may_see(scene.lows[others], scene.highs[others])]
    shapes = np.concatenate([selected, others])
    pixels_across = lens.pixels_across(scene.lows[shapes], scene.highs[shapes])
    counts = scene.counts[shapes]
    detail = counts / np.maximum(pixels_across, 1) ** 2
    detail[: len(selected)] /= 100  # the selected shapes are the last to lose theirs
    boxed = set(shapes[over_budget(counts - BOX_TRIANGLES, detail, counts.sum() - budget.SNAPSHOT_TRIANGLES)].tolist())
    colours, behind = _paint(scene, lens, others, boxed, cut)
    colours[behind.triangles >= 0] += _GREY
    if len(selected):
        shades, raster = _paint(scene, lens, selected, boxed, math.inf)
        is_selected = raster.triangles >= 0
        is_in_front = raster.nearness[is_selected] * 1.001 >= behind.nearness[is_selected]
        colours[is_selected] = shades[is_selected] + np.where(is_in_front, _RED, _COVERED)
        colours[_fringe_of(is_selected)] = _RED + _SHADES - 1  # lest something thin be all edge
    tiny = selected[pixels_across[: len(selected)] < _RING_RADIUS]
    rings = lens.to_image(lens.to_camera((scene.lows[tiny] + scene.highs[tiny]) / 2))
    limit = f"{budget.SNAPSHOT_TRIANGLES:,} triangles for a snapshot"
    return _png(colours, rings if len(rings) <= _MOST_RINGS else rings[:0]), [boxes_note(len(boxed), limit)] * bool(
        boxed
    )


class _Lens:
    """Turns points of the model into the camera's coordinates (right, down and ahead), and those into the image's."""

    def __init__(self, camera: Camera) -> None:
        self._position = np.array(camera.position)
        self._axes = np.array([np.cross(camera.direction, camera.up), np.negative(camera.up), camera.direction])
        self._focal_pixels = HEIGHT / 2 / math.tan(math.radians(camera.field_of_view / 2))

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

    def sees_back(self, triangles: Floats, normals: Floats) -> NDArray[np.bool_]:
        """For each triangle, whether it faces away from the camera."""
        faces_away: NDArray[np.bool_] = np.einsum("ij,ij->i", triangles[:, 0] - self._position, normals) > 0
        return faces_away

    def pixels_across(self, lows: Floats, highs: Floats) -> Floats:
        """About how large each box is in the image."""
        distances = np.maximum(self.to_camera((lows + highs) / 2)[:, 2], _NEAR_METRES)
        sizes: Floats = np.linalg.norm(highs - lows, axis=1) * self._focal_pixels / distances
        return sizes


def _paint(
    scene: Scene, lens: _Lens, shapes: Integers, boxed: set[int], cut: float
) -> tuple[NDArray[np.uint8], Raster]:
    """The shade of each pixel that `shapes` cover below the height `cut`, and what is seen there."""
    parts = [scene.box(shape) if shape in boxed else scene.triangles[shape] for shape in shapes.tolist()]
    triangles = np.concatenate([np.empty((0, 3, 3)), *parts])
    owners = np.repeat(shapes, [len(part) for part in parts])
    if math.isfinite(cut):
        triangles, sources = clip(triangles, cut - triangles[:, :, 2])
        owners = owners[sources]
    normals = normals_of(triangles)
    shades = 2 + (np.abs(normals @ _LIGHT) * (_SHADES - 3) + 0.37).astype(np.int32)
    # Through a cut, one sees the inside of a solid. In one dark shade, that looks like the face of the cut.
    is_inside = (scene.highs[owners, 2] > cut) & lens.sees_back(triangles, normals)
    shades[is_inside] = 1
    # Where two shapes have a face in the same plane, one must win throughout.
    advantages = 1 + _ADVANTAGE * np.where(is_inside, 32, owners % 31)
    triangles = lens.to_camera(triangles)
    triangles, sources = clip(triangles, triangles[:, :, 2] - _NEAR_METRES)
    projected = lens.to_image(triangles)
    projected[:, :, 2] *= advantages[sources, None]
    raster = rasterise(projected, WIDTH, HEIGHT)
    # An edge is where the shape or the shade changes. The index -1, for nothing, finds the 0 at the end.
    surfaces = np.append((owners * _SHADES + shades)[sources], 0).astype(np.int32)[raster.triangles]
    image = (surfaces % _SHADES).astype(np.uint8)
    is_edge = np.zeros(image.shape, bool)
    is_edge[:, 1:] = np.abs(np.diff(surfaces, axis=1)) > 1
    is_edge[1:] |= np.abs(np.diff(surfaces, axis=0)) > 1
    is_edge[:, :-1] |= surfaces[:, 1:] == 0
    is_edge[:-1] |= surfaces[1:] == 0
    image[is_edge] = 0
    return image, raster


def _fringe_of(mask: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The pixels outside `mask` that lie beside one in it."""
    grown = mask.copy()
    grown[1:] |= mask[:-1]
    grown[:-1] |= mask[1:]
    grown[:, 1:] |= mask[:, :-1]
    grown[:, :-1] |= mask[:, 1:]
    return grown & ~mask


def _png(colours: NDArray[np.uint8], rings: Floats) -> bytes:
    """The file for an image of palette indexes, with a ring around each of the points `rings`."""
    image = Image.fromarray(colours)
    palette = [np.vstack([edge, edge, np.linspace(dark, light, _SHADES - 2)]) for edge, dark, light in _COLOURS]
    image.putpalette(np.array(palette, np.uint8).tobytes())
    pen = ImageDraw.Draw(image)
    for column, row, _ in rings.tolist():
        pen.circle((column, row), _RING_RADIUS, outline=_RED + _SHADES // 2, width=2)
    content = io.BytesIO()
    image.save(content, "PNG", compress_level=3)
    return content.getvalue()
