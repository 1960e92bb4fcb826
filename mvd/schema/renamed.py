"""The entities that have another name in another IFC release."""

from __future__ import annotations

_SAME_ENTITY = (
    ("IfcBuildingElement", "IfcBuiltElement"),
    ("IfcBuildingElementType", "IfcBuiltElementType"),
    ("IfcDoorStyle", "IfcDoorType"),
    ("IfcWindowStyle", "IfcWindowType"),
    ("IfcGasTerminalType", "IfcBurnerType"),
    ("IfcElectricalCircuit", "IfcDistributionCircuit"),
    ("IfcElectricDistributionPoint", "IfcElectricDistributionBoard"),
    ("IfcAlignment2DHorizontal", "IfcAlignmentHorizontal"),
    ("IfcAlignment2DVertical", "IfcAlignmentVertical"),
    ("IfcAlignment2DCant", "IfcAlignmentCant"),
    ("IfcDistanceExpression", "IfcPointByDistanceExpression"),
)
# Supertypes that IFC4 put above an entity which, in IFC2X3, stands for them all.
_LATER_SUPERTYPES = (
    ("IfcSpatialElement", "IfcSpatialStructureElement"),
    ("IfcSpatialElementType", "IfcSpatialStructureElementType"),
    ("IfcContext", "IfcProject"),
)

_OTHER_NAMES = {name.upper(): other for name, other in (*_SAME_ENTITY, *_LATER_SUPERTYPES)}
_OTHER_NAMES |= {newer.upper(): older for older, newer in _SAME_ENTITY}


def other_name(entity: str) -> str | None:
    """What a release that lacks this entity calls it; None if it was never renamed."""
    return _OTHER_NAMES.get(entity.upper())
