"""What the child process does for each model: read it, mesh it, and draw what was ordered."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

from mvd._base.errors import ModelError
from mvd._base.limits import Limits
from mvd._io.source import read_source
from mvd.model import open_model
from mvd.report.pictures.records import ModelPictures, PictureOrder


class Painter:
    """The task of a worker process that draws. `orders` and `releases` are by the name of the model."""

    def __init__(
        self,
        orders: Mapping[str, PictureOrder],
        releases: Mapping[str, str | None],
        encoding: str | None,
        limits: Limits,
    ) -> None:
        self.orders = orders
        self.limits = limits
        self._releases = releases
        self._encoding = encoding

    def check(self, model: Any, *, name: str | None = None) -> ModelPictures:
        """The pictures of the model at a path or in bytes. Raises `ModelError` if it has no shapes."""
        # Its matrices are three by three, for which further threads only spin.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        # These load numpy, Pillow and the mesher, which the parent process must do without.
        from mvd.report.pictures.meshes import mesh_model
        from mvd.report.pictures.plans import draw_plans
        from mvd.report.pictures.scene import Scene
        from mvd.report.pictures.viewpoints import draw_viewpoints

        assert name is not None
        order = self.orders[name]
        content = read_source(model, name, ModelError, self.limits.model_bytes)
        opened = open_model(
            content, name=name, release=self._releases[name], limits=self.limits, encoding=self._encoding
        )
        scene = Scene(opened, mesh_model(opened, content), order.findings)
        pictures = ModelPictures()
        if order.plan_characters:
            pictures.plans, pictures.marks, pictures.plan_notes = draw_plans(scene, order.plan_characters)
        pictures.viewpoints = draw_viewpoints(scene, order.selections)
        return pictures

    def failure(self, path: str, cause: str) -> ModelPictures:
        """What stands for the pictures of a model that could not be drawn."""
        return ModelPictures(cause)
