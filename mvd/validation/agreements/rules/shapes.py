"""The agreements that compare the identifiers and types of shapes with each other."""

from __future__ import annotations

from collections import Counter

import numpy as np

from mvd._base.keys import name_token
from mvd.model.columns.column import Flags, Rows
from mvd.model.computed.related import members
from mvd.model.protocol import Instance
from mvd.model.store import StoredModel
from mvd.schema import Entity
from mvd.validation.agreements.breaches import Breach, CheckedModel, Outcomes
from mvd.validation.agreements.columns import read
from mvd.validation.findings import FaultWords
from mvd.validation.values import describe


def shapes_of(product: Instance) -> list[Instance]:
    """The representations of a product."""
    definitions = members(product, "Representation", "IfcProductRepresentation")
    return [shape for each in definitions for shape in members(each, "Representations", "IfcRepresentation")]


def distinct_identifiers(checked: CheckedModel) -> Outcomes:
    """GEM003: no two shapes of a product have the same RepresentationIdentifier."""
    for product in checked.suspects(_may_have_several_shapes, "IfcProduct"):
        shapes = shapes_of(product)
        if len(shapes) < 2:
            continue
        for identifier, count in Counter(_texts(shapes, "RepresentationIdentifier")).items():
            if count > 1:
                message = f"It has {count:,} shapes with the identifier {describe(identifier)}, and may have one"
                words = FaultWords(message, f"1 shape {describe(identifier)}", f"{count:,}")
                yield Breach(product, name_token(identifier), words)


def _may_have_several_shapes(model: StoredModel, entity: Entity, products: Rows) -> Flags:
    """Which products may have more than one representation."""
    definitions, suspect = read(model, products, "Representation")
    shapes, is_unread = read(model, definitions.targets, "Representations")
    suspect[definitions.owners[is_unread]] = True
    suspect |= np.bincount(definitions.owners[shapes.owners], minlength=len(products)) > 1
    return suspect


def matching_mapped_shapes(checked: CheckedModel) -> Outcomes:
    """MPD001: the shapes that a shape reuses have its identifier, and all have one type."""
    if next(checked.each("IfcMappedItem"), None) is None:
        return
    for shape in checked.each("IfcShapeRepresentation"):
        reused = _reused_by(shape)
        for own in _texts([shape], "RepresentationIdentifier") if reused else ():
            for other in dict.fromkeys(_texts(reused, "RepresentationIdentifier")):
                if other != own:
                    message = (
                        f"Its {describe(own)} shape reuses one whose identifier is {describe(other)}; they must agree"
                    )
                    words = FaultWords(message, f"a reused {describe(own)} shape", describe(other))
                    yield Breach(shape, f"identifier {name_token(own, other)}", words)
        types = sorted(set(_texts(reused, "RepresentationType")))
        if len(types) > 1:
            found = " and ".join(map(describe, types))
            message = f"The shapes that it reuses must be of one type; found {found}"
            yield Breach(shape, "types", FaultWords(message, "reused shapes of one type", found))


def _reused_by(shape: Instance) -> list[Instance]:
    """The representations that the mapped items of `shape` stand for."""
    reused = []
    for item in members(shape, "Items", "IfcMappedItem"):
        for source in members(item, "MappingSource", "IfcRepresentationMap"):
            reused += members(source, "MappedRepresentation", "IfcRepresentation")
    return reused


def _texts(shapes: list[Instance], attribute: str) -> list[str]:
    """The value of `attribute` for each of `shapes` that has one."""
    values = [shape.get(attribute) for shape in shapes]
    return [value for value in values if isinstance(value, str)]
