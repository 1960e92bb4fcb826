"""Where IFC keeps the sets, type, container, classifications and materials of an object, as plain data."""

from __future__ import annotations

from itertools import chain
from typing import NamedTuple


class Relationship(NamedTuple):
    """The way from an object, through a relationship instance, to what that instance relates it to."""

    inverse: str
    """The object's inverse attribute, which holds the relationship instances."""
    entity: str
    """The relationship's entity."""
    relating: str
    """The relationship's attribute that leads on, to the property set or the type."""
    related: str = "RelatedObjects"
    """The relationship's attribute that leads back to the objects."""


DEFINED_BY_PROPERTIES = Relationship("IsDefinedBy", "IfcRelDefinesByProperties", "RelatingPropertyDefinition")
"""From an object to its property sets and quantity sets."""

DEFINED_BY_TYPE = Relationship("IsTypedBy", "IfcRelDefinesByType", "RelatingType")
"""From an object to its type object, in IFC4 and later."""

DEFINED_BY_TYPE_IFC2X3 = DEFINED_BY_TYPE._replace(inverse="IsDefinedBy")
"""From an object to its type object in IFC2X3, where only the name of the inverse differs."""

TYPE_OBJECT = "IfcTypeObject"
TYPE_OBJECT_SETS = "HasPropertySets"
"""The attribute in which a type object holds its sets, with no relationship in between."""

EXTENDED_PROPERTIES = "IfcExtendedProperties"
"""The entity of the property sets of a material or a profile. They point at what they describe."""
EXTENDED_PROPERTIES_HOLDERS = ("IfcMaterialDefinition", "IfcProfileDef")
"""The entities that such a set can describe."""
EXTENDED_PROPERTIES_INVERSE = "HasProperties"
"""The inverse attribute of a material or a profile that holds its sets."""
EXTENDED_PROPERTIES_OWNERS = ("Material", "ProfileDefinition")
"""The attributes with which such a set points at its material or its profile."""

SET_MEMBERS = {
    "IfcPropertySet": "HasProperties",
    "IfcElementQuantity": "Quantities",
    EXTENDED_PROPERTIES: "Properties",
}
"""For each entity that is a set, the attribute that holds its properties or quantities."""

QUANTITY_VALUES = {
    "IfcLengthMeasure": "LengthValue",
    "IfcAreaMeasure": "AreaValue",
    "IfcVolumeMeasure": "VolumeValue",
    "IfcCountMeasure": "CountValue",
    "IfcMassMeasure": "WeightValue",
    "IfcTimeMeasure": "TimeValue",
    "IfcNumericMeasure": "NumberValue",
}
"""For each measure that a quantity can have, the attribute that holds it."""

DESCRIBED = {
    "IfcCoordinateOperation": "SourceCRS",
    "IfcGeometricRepresentationSubContext": "ParentContext",
    "IfcIndexedColourMap": "MappedTo",
    "IfcIndexedTextureMap": "MappedTo",
    "IfcMaterialDefinitionRepresentation": "RepresentedMaterial",
    "IfcMaterialProperties": "Material",
    "IfcPresentationLayerAssignment": "AssignedItems",
    "IfcProfileProperties": "ProfileDefinition",
    "IfcShapeAspect": "PartOfProductDefinitionShape",
    "IfcStyledItem": "Item",
    "IfcTextureMap": "MappedTo",
}
"""The entities that nothing need refer to, each with the attribute by which it refers to what it describes."""

CONTAINED_IN = Relationship(
    "ContainedInStructure", "IfcRelContainedInSpatialStructure", "RelatingStructure", "RelatedElements"
)
"""From an element to the spatial element that contains it."""
SPATIAL_ELEMENTS = ("IfcSpatialElement", "IfcSpatialStructureElement")
"""What can contain an element, in IFC4 and later, and in IFC2X3."""

OBJECT_DEFINITION = "IfcObjectDefinition"
PART_OF = Relationship("Decomposes", "IfcRelAggregates", "RelatingObject")
"""From a part to its whole."""

NESTED_IN = (
    Relationship("Nests", "IfcRelNests", "RelatingObject"),
    Relationship("Decomposes", "IfcRelNests", "RelatingObject"),
)
"""From a nested object to its host, in IFC4 and later, and in IFC2X3."""
GROUPED_IN = Relationship("HasAssignments", "IfcRelAssignsToGroup", "RelatingGroup")
"""From an object to its groups."""
HOSTED_BY = (
    Relationship("FillsVoids", "IfcRelFillsElement", "RelatingOpeningElement", "RelatedBuildingElement"),
    Relationship("VoidsElements", "IfcRelVoidsElement", "RelatingBuildingElement", "RelatedOpeningElement"),
)
"""From an element to the opening that it fills, and from an opening to the element that it voids."""
WAYS_TO_WHOLES: dict[str | None, tuple[Relationship, ...]] = {
    "IFCRELAGGREGATES": (PART_OF,),
    "IFCRELASSIGNSTOGROUP": (GROUPED_IN,),
    "IFCRELCONTAINEDINSPATIALSTRUCTURE": (CONTAINED_IN,),
    "IFCRELNESTS": NESTED_IN,
    "IFCRELVOIDSELEMENT IFCRELFILLSELEMENT": HOSTED_BY,
}
"""For each relation of a partOf facet of IDS, the ways that it follows. None stands for all of them."""
WAYS_TO_WHOLES[None] = tuple(chain.from_iterable(WAYS_TO_WHOLES.values()))

CLASSIFIED_BY = (
    Relationship("HasAssociations", "IfcRelAssociatesClassification", "RelatingClassification"),
    *(
        Relationship(inverse, "IfcExternalReferenceRelationship", "RelatingReference", "RelatedResourceObjects")
        for inverse in ("HasExternalReferences", "HasExternalReference")
    ),
    Relationship(
        "ClassifiedAs", "IfcMaterialClassificationRelationship", "MaterialClassifications", "ClassifiedMaterial"
    ),
)
"""The ways to a classification: from an object, from a material, from a profile, and from a material of IFC2X3."""

ASSOCIATED_MATERIAL = Relationship("HasAssociations", "IfcRelAssociatesMaterial", "RelatingMaterial")
"""From an object or a type to its material, or to one of the `MATERIAL_CARRIERS`."""
MATERIAL_CARRIERS = {
    "IfcMaterialList": ("Materials", "IfcMaterial"),
    "IfcMaterialLayerSetUsage": ("ForLayerSet", "IfcMaterialLayerSet"),
    "IfcMaterialLayerSet": ("MaterialLayers", "IfcMaterialLayer"),
    "IfcMaterialLayer": ("Material", "IfcMaterial"),
    "IfcMaterialProfileSetUsage": ("ForProfileSet", "IfcMaterialProfileSet"),
    "IfcMaterialProfileSetUsageTapering": ("ForProfileEndSet", "IfcMaterialProfileSet"),
    "IfcMaterialProfileSet": ("MaterialProfiles", "IfcMaterialProfile"),
    "IfcMaterialProfile": ("Material", "IfcMaterial"),
    "IfcMaterialConstituentSet": ("MaterialConstituents", "IfcMaterialConstituent"),
    "IfcMaterialConstituent": ("Material", "IfcMaterial"),
}
"""For each entity that holds materials, the attribute that leads towards them and the entity of its members."""
MATERIAL_USAGES = {
    "IfcMaterialLayerSetUsage": frozenset({"IfcMaterialLayerSetUsage"}),
    "IfcMaterialProfileSetUsage": frozenset({"IfcMaterialProfileSetUsage", "IfcMaterialProfileSetUsageTapering"}),
}
"""Each entity that is the usage of a set, with its subtypes."""


class StandIn(NamedTuple):
    """What exporters may put into an attribute in place of something else, to say the same."""

    attribute: str
    sought: str
    entity: str
    on_the_way_to: str | None = None
    """If it stands in only for those who go on by one attribute of what is sought, that attribute."""


STAND_INS = (
    StandIn("RelatingMaterial", "IfcMaterialLayerSet", "IfcMaterialLayerSetUsage"),
    StandIn("RelatingMaterial", "IfcMaterialLayerSetUsage", "IfcMaterialLayerSet", "ForLayerSet"),
    StandIn("RelatingMaterial", "IfcMaterialProfileSet", "IfcMaterialProfileSetUsage"),
    StandIn("RelatingMaterial", "IfcMaterialProfileSetUsage", "IfcMaterialProfileSet", "ForProfileSet"),
    StandIn("Items", "IfcGeometricRepresentationItem", "IfcMappedItem"),
)

RELATIONSHIPS = ("IfcRelationship", "IfcResourceLevelRelationship")
"""The supertypes of the entities that only relate others, by attributes whose names start with ``Relat``."""
LEADS_ON_BY = {
    "IfcProductRepresentation": "Representations",
    "IfcRepresentationMap": "MappedRepresentation",
    "IfcRepresentation": "Items",
    "IfcGeometricRepresentationContext": "HasCoordinateOperation",
    "IfcMaterialConstituentSet": "MaterialConstituents",
}
"""The other entities that a template passes through on the way to what it is about, each with the attribute on."""
