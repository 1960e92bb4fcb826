"""The attributes that a subtype redeclares as derived, so that a file holds ``*`` in their place."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from itertools import zip_longest

from mvd.model.computed.related import members
from mvd.model.protocol import Instance, Value
from mvd.schema import Entity, Release

_DEFAULT_PRECISION = 1e-5
_EXPONENTS = {
    "METRE": (1,), "SQUARE_METRE": (2,), "CUBIC_METRE": (3,), "GRAM": (0, 1), "SECOND": (0, 0, 1),
    "AMPERE": (0, 0, 0, 1), "KELVIN": (0, 0, 0, 0, 1), "DEGREE_CELSIUS": (0, 0, 0, 0, 1), "MOLE": (0, 0, 0, 0, 0, 1),
    "CANDELA": (0, 0, 0, 0, 0, 0, 1), "LUMEN": (0, 0, 0, 0, 0, 0, 1), "LUX": (-2, 0, 0, 0, 0, 0, 1),
    "HERTZ": (0, 0, -1), "BECQUEREL": (0, 0, -1), "GRAY": (2, 0, -2), "SIEVERT": (2, 0, -2),
    "NEWTON": (1, 1, -2), "PASCAL": (-1, 1, -2), "JOULE": (2, 1, -2), "WATT": (2, 1, -3),
    "COULOMB": (0, 0, 1, 1), "VOLT": (2, 1, -3, -1), "FARAD": (-2, -1, 4, 2), "OHM": (2, 1, -3, -2),
    "SIEMENS": (-2, -1, 3, 2), "WEBER": (2, 1, -2, -1), "TESLA": (0, 1, -2, -1), "HENRY": (2, 1, -2, -2),
}  # fmt: skip
"""Of length, mass, time, current, temperature, amount and luminous intensity. Those left out are 0."""

ATTRIBUTE_AS_PROPERTY = "IfcSimpleProperty"
"""The entity of a property that stands for an attribute of a predefined set. It is abstract, so no file has one."""
DERIVED_ENTITIES = (
    ATTRIBUTE_AS_PROPERTY,
    "IfcDimensionalExponents",
    "IfcCartesianTransformationOperator2D",
    "IfcDirection",
    "IfcCartesianPoint",
)
"""The entities of which there may be a `DerivedInstance`."""


class DerivedInstance(Instance):
    """An instance that the schema derives, and that is in no file."""

    __slots__ = ("_values", "entity")

    def __init__(self, release: Release, entity: str, values: Mapping[str, Value]) -> None:
        declaration = release.entity(entity)
        assert declaration is not None
        self.entity = declaration
        self._values = values

    def get(self, name: str) -> Value:
        """The value of an attribute; None if it is unset."""
        return self._values.get(name)


def _dimensions(release: Release, unit: Instance) -> Value:
    """The Dimensions of an IfcSIUnit, which follow from its Name."""
    values: dict[str, Value] = {}
    dimensions = DerivedInstance(release, "IfcDimensionalExponents", values)
    exponents = _EXPONENTS.get(str(unit.get("Name")), ())
    values.update(zip_longest(dimensions.entity.attributes, exponents, fillvalue=0))  # type: ignore[arg-type]
    return dimensions


def _mirroring_operator(release: Release, profile: Instance) -> Value:
    """The Operator of an IfcMirroredProfileDef, which is the same for all: it mirrors at the y axis."""
    values: dict[str, Value] = {
        "Axis1": DerivedInstance(release, "IfcDirection", {"DirectionRatios": [-1.0, 0.0]}),
        "Axis2": DerivedInstance(release, "IfcDirection", {"DirectionRatios": [0.0, 1.0]}),
        "LocalOrigin": DerivedInstance(release, "IfcCartesianPoint", {"Coordinates": [0.0, 0.0]}),
        "Scale": 1.0,
    }
    return DerivedInstance(release, "IfcCartesianTransformationOperator2D", values)


def _from_parent_context(attribute: str, context: Instance) -> Value:
    """An attribute of the context at the top of a subcontext's parents."""
    chain = [context]
    for link in chain:  # The list grows while it is read.
        if "ParentContext" not in link.entity.attributes:
            return link.get(attribute)
        parents = members(link, "ParentContext", "IfcGeometricRepresentationContext")
        chain += [parent for parent in parents if parent not in chain]
    return None


def _precision(context: Instance) -> Value:
    """The Precision of a subcontext: its parent's, or the schema's default."""
    precision = _from_parent_context("Precision", context)
    return _DEFAULT_PRECISION if precision is None else precision


def _end_of_oriented_edge(attribute: str, edge: Instance) -> Value:
    """EdgeStart or EdgeEnd of an oriented edge: that of its edge or, against the edge's direction, the other."""
    if edge.get("Orientation") is False:
        attribute = "EdgeEnd" if attribute == "EdgeStart" else "EdgeStart"
    return next((element.get(attribute) for element in members(edge, "EdgeElement", "IfcEdge")), None)


def derivation(release: Release, entity: Entity, attribute: str) -> Callable[[Instance], Value]:
    """The function that works out an attribute which `entity` has as derived."""
    if "IfcOrientedEdge" in entity.lineage:
        return partial(_end_of_oriented_edge, attribute)
    if attribute == "Dimensions":
        return partial(_dimensions, release)
    if attribute == "Operator":
        return partial(_mirroring_operator, release)
    return _precision if attribute == "Precision" else partial(_from_parent_context, attribute)
