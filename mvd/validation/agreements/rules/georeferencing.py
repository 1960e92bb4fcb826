"""The agreements on georeferencing that look at the model as a whole."""

from __future__ import annotations

from mvd.model.computed.related import members
from mvd.model.protocol import Instance, Value
from mvd.validation.agreements.breaches import Breach, CheckedModel, Outcomes
from mvd.validation.agreements.catalogue import family_of
from mvd.validation.findings import FaultWords
from mvd.validation.values import describe, describe_with_place

_CONTEXT = "IfcGeometricRepresentationContext"
_DEEPEST = 8
"""How far two copies of a reference system and its units are compared. The bound ends a cycle in a faulty model."""


def one_coordinate_operation(checked: CheckedModel) -> Outcomes:
    """GRF001: all contexts are converted to the map alike, or none is."""
    contexts = [context for context in checked.each(_CONTEXT) if context.entity.name == _CONTEXT]
    operations = {each: members(each, "HasCoordinateOperation", "IfcCoordinateOperation") for each in contexts}
    first = next((context for context in contexts if operations[context]), None)
    if first is None:
        return
    for context in contexts:
        found = _difference(operations[context], operations[first][0])
        if found:
            expected = f"the map conversion of {describe_with_place(first)}"
            message = f"All contexts must have one map conversion, but this one has {found}"
            yield Breach(context, "operation", FaultWords(message, expected, found))


def _difference(operations: list[Instance], model: Instance) -> str | None:
    """How the coordinate operations of a context differ from `model`; None if they say the same."""
    if not operations:
        return "none"
    for operation in operations:
        if operation.entity is not model.entity:
            return f"an {operation.entity.name} where another has an {model.entity.name}"
        for name in operation.entity.attributes:
            own, other = operation.get(name), model.get(name)
            if name != "SourceCRS" and not _are_alike(own, other, _DEEPEST):
                return f"{describe(own)} as {name} where another has {describe(other)}"
    return None


def _are_alike(one: Value, other: Value, depth: int) -> bool:
    """Whether two values are equal, or are instances of one entity whose attributes are alike."""
    if one == other:
        return True
    if not isinstance(one, Instance) or not isinstance(other, Instance) or one.entity is not other.entity or not depth:
        return False
    return all(_are_alike(one.get(name), other.get(name), depth - 1) for name in one.entity.attributes)


def has_reference_system(checked: CheckedModel) -> Outcomes:
    """GRF003: a model with a building, or in IFC4.3 with any facility, has a coordinate reference system."""
    is_ifc4 = family_of(checked.release) == "IFC4"
    facility = next(checked.each("IfcBuilding" if is_ifc4 else "IfcFacility"), None)
    if facility is not None and next(checked.each("IfcCoordinateReferenceSystem"), None) is None:
        message = "It is not georeferenced: the model has no coordinate reference system"
        yield Breach(facility, "reference-system", FaultWords(message, "a coordinate reference system", "none"))
