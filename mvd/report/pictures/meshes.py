"""Get the triangles of a model's products from ifclite-geom, which reads STEP."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from mvd._base.errors import ModelError
from mvd._base.text import excerpt
from mvd.model.protocol import Getter, Instance, Model
from mvd.model.writers.step import StepWriter
from mvd.report.pictures.restating import Restater, misplaced_products, needs_restating
from mvd.report.pictures.triangles import Floats
from mvd.schema import Entity

_PLAIN_START = re.compile(rb"ISO-10303-21;.*?\nDATA;", re.DOTALL)
_ODD_SPELLINGS = (
    re.compile(rb"\n(?<!;\n)(?<!;\r\n)(?<!\n\n)(?<!\n\r\n)"),
    re.compile(rb"/\*"),
    re.compile(rb"= ?[iI][fc]"),
)
"""A record over several lines, a comment, and an entity in lower case: what two readers may take differently."""
_NOT_FOR_SHAPES = {"IfcProperty", "IfcPropertyDefinition", "IfcPhysicalQuantity", "IfcRelDefinesByProperties"}
_FURTHEST_METRES = 1e9


class Mesh(NamedTuple):
    """The shape of one product."""

    product: Instance
    triangles: Floats
    """In metres, and in the coordinates of the model, with z up."""


def mesh_model(model: Model, content: bytes) -> list[Mesh]:
    """The meshes of `model`, which was read from `content`. Raises `ModelError` if there are none."""
    misplaced = misplaced_products(model)
    products = [each for each in model.instances("IfcProduct") if each.get("Representation") is not None]
    if not products:
        raise ModelError("the model has no geometry", model.name)
    if _is_plain_step(content) and not model.findings() and not needs_restating(model):
        numbers = [int((product.id or "#0")[1:]) for product in products]
    else:
        writer = StepWriter(_WithoutProperties(model))
        content = _step_for_mesher(writer)
        numbers = [writer.number(product) for product in products]
    results = _run_mesher(content, model.name)
    meshes = []
    for product, number in zip(products, numbers, strict=True):
        if number in results and product not in misplaced:
            vertices = np.frombuffer(results[number]["vertices"], "<f8").reshape(-1, 3)
            faces = np.frombuffer(results[number]["faces"], "<u4").reshape(-1, 3)
            if len(faces) and np.abs(vertices).max() < _FURTHEST_METRES:  # which is false of NaN too
                meshes.append(Mesh(product, vertices[faces]))
    if not meshes:
        raise ModelError("the mesher found no shape that it can draw", model.name)
    return meshes


def _run_mesher(step: bytes, name: str) -> dict[int, Any]:
    """The mesher's result for each instance number. Raises `ModelError` if it fails."""
    try:
        import ifclite_geom

        return dict(ifclite_geom.geometry_data_buffers(step, "low")["elements"])
    except BaseException as error:  # a panic in Rust is no Exception
        raise ModelError(f"the mesher failed: {excerpt(str(error) or type(error).__name__, 200)}", name) from error


def _is_plain_step(content: bytes) -> bool:
    """Whether `content` is STEP as exporters write it, which the mesher can be given as it is."""
    start = _PLAIN_START.match(content)
    return start is not None and not any(spelling.search(content, start.end()) for spelling in _ODD_SPELLINGS)


def _step_for_mesher(writer: StepWriter) -> bytes:
    """What `writer` writes, with what the mesher would get wrong restated."""
    header, *records, end = writer.lines()
    restater = Restater(writer)
    records = [restater.restate(*pair) for pair in zip(writer.model.instances(), records, strict=True)]
    return "".join([header, *records, end]).encode()


class _WithoutProperties(Model):
    """A model without its properties and quantities, which take long to write and give no shape."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.name = model.name
        self.release = model.release
        self._kept = {entity for entity in model.release.entities() if _NOT_FOR_SHAPES.isdisjoint(entity.lineage)}

    def instances(self, entity: str | None = None) -> Iterable[Instance]:
        return (instance for instance in self._model.instances(entity) if instance.entity in self._kept)

    def getter(self, entity: Entity, name: str) -> Getter:
        return self._model.getter(entity, name)
