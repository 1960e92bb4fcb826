import numpy as np

from mvd.report.pictures.raster import rasterise
from mvd.report.pictures.triangles import clip, normals_of


def test_each_pixel_has_the_nearest_triangle_that_covers_its_centre():
    width, height = 60, 40
    triangles = np.random.default_rng(1).random((40, 3, 3)) * (100, 80, 1) - (20, 20, 0)
    rows, columns = np.mgrid[:height, :width] + 0.5
    centres = np.stack([columns, rows, np.ones_like(rows)], axis=-1)
    nearness = [np.zeros_like(rows)]
    for triangle in triangles:
        weights = centres @ np.linalg.inv(np.column_stack([triangle[:, :2], np.ones(3)]))
        nearness.append(np.where((weights > 0).all(axis=-1), weights @ triangle[:, 2], -1))
    assert (rasterise(triangles, np.arange(1, 41), width, height).labels == np.argmax(nearness, axis=0)).all()


def test_the_parts_on_both_sides_of_a_plane_make_up_each_triangle_and_face_as_it_does():
    triangles = np.random.default_rng(2).normal(size=(50, 3, 3))
    normals = np.zeros((50, 3))
    for side in (1, -1):
        parts, sources = clip(triangles, side * triangles[:, :, 2])
        assert (side * parts[:, :, 2]).min() > -1e-12
        np.add.at(normals, sources, normals_of(parts))
    assert np.allclose(normals, normals_of(triangles))
