"""Find what a model holds outside a scope."""

from __future__ import annotations

from typing import NamedTuple

from mvd.conformance.representations import IDENTIFIER, MAPPED, TYPE
from mvd.conformance.scope import ViewScope
from mvd.model import Instance, Model


class RefusedShape(NamedTuple):
    """A kind of shape representation that a scope does not allow."""

    identifier: str
    type: str | None
    """None if the identifier is not allowed with any type."""


def instances_outside(model: Model, scope: ViewScope) -> list[Instance]:
    """The instances whose entity is not in the scope, in file order."""
    return [instance for instance in model.instances() if instance.entity.name not in scope.entities]


def refused_shapes(model: Model, scope: ViewScope) -> dict[Instance, RefusedShape]:
    """The shape representations whose identifier or type the scope does not allow, in file order.

    One that lacks its identifier or its type breaks a WHERE rule, and is left to that check.
    """
    refused: dict[Instance, RefusedShape] = {}
    if not scope.representations:
        return refused
    for shape in model.instances("IfcShapeRepresentation"):
        identifier, type = shape.get(IDENTIFIER), shape.get(TYPE)
        if not isinstance(identifier, str):
            continue
        allowed_types = scope.representations.get(identifier)
        if allowed_types is None:
            refused[shape] = RefusedShape(identifier, None)
        elif allowed_types and isinstance(type, str) and type != MAPPED and type not in allowed_types:
            refused[shape] = RefusedShape(identifier, type)
    return refused


def plain_entity(scope: ViewScope, entity: str) -> str | None:
    """The entity in scope of which `entity` is only a special case, as IfcWallStandardCase is of IfcWall."""
    plain = entity.removesuffix("StandardCase").removesuffix("ElementedCase")
    if plain == "IfcOpening":
        plain = "IfcOpeningElement"
    return plain if plain != entity and plain in scope.entities else None
