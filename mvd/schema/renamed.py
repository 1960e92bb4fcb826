"""The entities and attributes that have another name in another IFC release."""

from __future__ import annotations

_SAME_ENTITY = (
    ("IfcBuildingElement", "IfcBuiltElement"),
    ("IfcBuildingElementType", "IfcBuiltElementType"),
    ("IfcClassificationNotationSelect", "IfcClassificationSelect"),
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


_SAME_ATTRIBUTE = (
    ("ItemReference", "Identification"),
    ("Id", "Identification"),
    ("DocumentId", "Identification"),
    ("AssetID", "Identification"),
    ("TaskId", "Identification"),
    ("ResourceIdentifier", "Identification"),
    ("ShapeType", "PredefinedType"),
    ("NumberOfRiser", "NumberOfRisers"),
    ("ObjectTypeOf", "Types"),
    ("PropertyDefinitionOf", "DefinesOccurrence"),
    ("LayerAssignments", "LayerAssignment"),
    ("Covers", "CoversElements"),
    ("RelatedSpace", "RelatingSpace"),
)
"""The name in IFC2X3, and the one since IFC4."""

SPLIT_INVERSES = (
    ("IsDefinedBy", "IsTypedBy", "IfcRelDefinesByType"),
    ("IsDecomposedBy", "IsNestedBy", "IfcRelNests"),
    ("Decomposes", "Nests", "IfcRelNests"),
)
"""An inverse of IFC2X3, the one that IFC4 split off from it, and the relationship that moved there."""


def other_attribute_names(attribute: str) -> list[str]:
    """What other releases may call an attribute. Which of them fits depends on the entity."""
    newer_names = [newer for older, newer in _SAME_ATTRIBUTE if older == attribute]
    return newer_names + [older for older, newer in _SAME_ATTRIBUTE if newer == attribute]
