"""What modellers call the things that IFC's attributes lead to."""

from __future__ import annotations

import re

from mvd.schema import computed

TYPE = "type"
CONTAINER = "container"
PROPERTY_SET = "property set"
QUANTITY_SET = "quantity set"
PROPERTY = "property"
QUANTITY = "quantity"
CLASSIFICATION = "classification"
MATERIAL = "material"
SHAPE = "shape"
RELATIONSHIP = "association"

THROUGH_RELATIONSHIP = {
    ("IsTypedBy", "RelatingType"): TYPE,
    ("IsDefinedBy", "RelatingPropertyDefinition"): PROPERTY_SET,
    ("IsDefinedBy", "RelatingType"): TYPE,
    ("ContainedInStructure", "RelatingStructure"): CONTAINER,
    ("ContainsElements", "RelatedElements"): "contained element",
    ("Decomposes", "RelatingObject"): "whole",
    ("IsDecomposedBy", "RelatedObjects"): "part",
    ("Nests", "RelatingObject"): "host",
    ("IsNestedBy", "RelatedObjects"): "nested object",
    ("HasAssociations", "RelatingMaterial"): MATERIAL,
    ("HasAssociations", "RelatingClassification"): CLASSIFICATION,
    ("HasAssociations", "RelatingDocument"): "document",
    ("HasAssociations", "RelatingLibrary"): "library",
    ("HasAssociations", "RelatingApproval"): "approval",
    ("HasAssociations", "RelatingConstraint"): "constraint",
    ("HasAssignments", "RelatingGroup"): "group",
    ("IsGroupedBy", "RelatedObjects"): "member",
    ("HasOpenings", "RelatedOpeningElement"): "opening",
    ("HasProjections", "RelatedFeatureElement"): "projection",
    ("HasFillings", "RelatedBuildingElement"): "filling",
    ("FillsVoids", "RelatingOpeningElement"): "opening",
    ("VoidsElements", "RelatingBuildingElement"): "host",
    ("HasCoverings", "RelatedCoverings"): "covering",
    ("BoundedBy", "RelatedBuildingElement"): "bounding element",
    ("ConnectedTo", "RelatedElement"): "connected element",
    ("ConnectedFrom", "RelatingElement"): "connected element",
    ("ServicedBySystems", "RelatingSystem"): "serving system",
    ("Types", "RelatedObjects"): "occurrence",
    ("ObjectTypeOf", "RelatedObjects"): "occurrence",
    ("Declares", "RelatedDefinitions"): "declared object",
    ("ReferencedBy", "RelatedObjects"): "assigned object",
    ("Controls", "RelatedObjects"): "controlled object",
    ("OperatesOn", "RelatedObjects"): "assigned object",
    ("IsActingUpon", "RelatedObjects"): "assigned object",
    ("ResourceOf", "RelatedObjects"): "assigned object",
    ("IsPredecessorTo", "RelatedProcess"): "successor",
    ("IsSuccessorFrom", "RelatingProcess"): "predecessor",
    ("Representation", "Representations"): SHAPE,
    ("RepresentationMaps", "MappedRepresentation"): SHAPE,
}
"""For an attribute and the one that follows it, what the two lead to."""

DIRECT = {
    computed.TYPE_OBJECT: TYPE,
    computed.CONTAINERS: CONTAINER,
    computed.PROPERTY_SETS: PROPERTY_SET,
    computed.QUANTITY_SETS: QUANTITY_SET,
    computed.CLASSIFICATIONS: CLASSIFICATION,
    computed.MATERIALS: MATERIAL,
    computed.ALL_SETS: PROPERTY_SET,
    computed.ALL_CLASSIFICATIONS: CLASSIFICATION,
    computed.MATERIAL_DEFINITIONS: MATERIAL,
    computed.WHOLES[None]: "whole",
    computed.WHOLES["IFCRELAGGREGATES"]: "whole",
    computed.WHOLES["IFCRELASSIGNSTOGROUP"]: "group",
    computed.WHOLES["IFCRELCONTAINEDINSPATIALSTRUCTURE"]: "spatial container",
    computed.WHOLES["IFCRELNESTS"]: "host",
    computed.WHOLES["IFCRELVOIDSELEMENT IFCRELFILLSELEMENT"]: "host",
    "HasPropertySets": PROPERTY_SET,
    "ObjectPlacement": "placement",
    "PlacementRelTo": "parent placement",
    "PlacesObject": "placed object",
    "OwnerHistory": "owner history",
    "UnitsInContext": "unit assignment",
    "SiteAddress": "address",
    "BuildingAddress": "address",
    "RepresentationContexts": "representation context",
    "HasSubContexts": "subcontext",
    "HasCoordinateOperation": "map conversion",
}
"""For an attribute, what it leads to."""

WITHIN = {
    (PROPERTY_SET, "HasProperties"): PROPERTY,
    (PROPERTY_SET, "Properties"): PROPERTY,
    (PROPERTY_SET, computed.SET_MEMBERS): PROPERTY,
    (PROPERTY_SET, computed.REPEATED_MEMBERS): PROPERTY,
    (PROPERTY_SET, "Quantities"): QUANTITY,
    (QUANTITY_SET, "Quantities"): QUANTITY,
    (QUANTITY_SET, computed.SET_MEMBERS): QUANTITY,
    (MATERIAL, "HasProperties"): PROPERTY_SET,
    (CLASSIFICATION, "ReferencedSource"): CLASSIFICATION,
    **{
        (MATERIAL, attribute): MATERIAL
        for attribute in (
            *("Material", "Materials", "ForLayerSet", "MaterialLayers"),
            *("ForProfileSet", "ForProfileEndSet", "MaterialProfiles", "MaterialConstituents"),
        )
    },
}
"""For a kind of thing and one of its attributes, the part of it that this leads to, which then stands for it."""

_BY_ENTITY = {
    "IfcElementQuantity": QUANTITY_SET,
    "IfcMaterialList": "material list",
    "IfcMaterialLayerSetUsage": "material layer set usage",
    "IfcMaterialLayerSet": "material layer set",
    "IfcMaterialLayer": "material layer",
    "IfcMaterialProfileSetUsage": "material profile set usage",
    "IfcMaterialProfileSet": "material profile set",
    "IfcMaterialProfile": "material profile",
    "IfcMaterialConstituentSet": "material constituent set",
    "IfcMaterialConstituent": "material constituent",
    "IfcClassification": "classification system",
}
_BY_RELATIONSHIP = {
    "IfcRelDefinesByType": TYPE,
    "IfcRelDefinesByProperties": PROPERTY_SET,
    "IfcRelAssociatesMaterial": MATERIAL,
    "IfcRelAssociatesClassification": CLASSIFICATION,
    "IfcRelAssociatesDocument": "document",
    "IfcRelAssignsToGroup": "group",
}

ATTRIBUTE_WORDS = {
    computed.PREDEFINED_TYPE: "PredefinedType",
    computed.NAMED_PREDEFINED_TYPE: "PredefinedType",
    computed.SET_NAME: "Name",
    computed.SYSTEM: "system",
    computed.CODE: "code",
    computed.VALUES: "value",
    computed.PARTS: "value",
    computed.ALL_VALUES: "value",
    computed.CODES: "code",
    computed.ENTITY_NAMES: "entity",
    computed.PREDEFINED_TYPES: "PredefinedType",
    computed.MATERIAL_LABELS: "name or category",
    "ItemReference": "code",
    "NominalValue": "value",
    "EnumerationValues": "value",
    "ListValues": "value",
    "Items": "geometry",
}
"""What to call an attribute whose name means nothing on a modeller's screen."""

GLOSSARY = {
    **dict.fromkeys(("MappedRepresentation", "MappedItem", "IfcMappedItem"), "the shape of its type, reused"),
    **dict.fromkeys(("SweptSolid", "IfcSweptAreaSolid"), "an extruded or revolved profile"),
    **dict.fromkeys(("Clipping", "IfcBooleanClippingResult"), "an extrusion cut by planes, as under a roof"),
    **dict.fromkeys(("CSG", "IfcCsgSolid"), "solids joined or subtracted, held by the element itself"),
    **dict.fromkeys(("Brep", "IfcFacetedBrep"), "a solid of flat faces"),
    **dict.fromkeys(("AdvancedBrep", "IfcAdvancedBrep"), "a solid of curved faces"),
    **dict.fromkeys(("Tessellation", "IfcTessellatedFaceSet", "IfcTessellatedItem"), "a mesh"),
    **dict.fromkeys(("Point", "IfcCartesianPoint"), "a single point, such as its centre of gravity"),
    **dict.fromkeys(("Curve2D", "IfcBoundedCurve"), "a line, such as its axis or outline"),
    **dict.fromkeys(("GeometricCurveSet", "IfcGeometricCurveSet"), "a set of lines, such as its footprint"),
    **dict.fromkeys(("BoundingBox", "IfcBoundingBox"), "the box around it"),
    "AdvancedSweptSolid": "a profile swept along a curve, or tapered",
    "Surface3D": "one surface beside its body, such as its face or middle plane",
    "SurfaceModel": "faces that need not enclose a solid",
    "SurfaceOrSolidModel": "the export's label for a body that may mix surfaces and solids",
    "Curve3D": "a line in space beside its body: the axis of a beam, the outline of a door or window",
    "IfcSpatialElement": "its storey, space, building or site",
    "IfcElement": "the element that it is a part of or sits in",
}
"""What the kinds of shape are in plain words, and the kinds of thing that a placement can be relative to."""

QUANTITY_WORDS = ("Length", "Area", "Volume", "Count", "Weight", "Time", "Number")
"""The kinds of quantity. IfcQuantityLength holds a LengthValue, and so on."""
PROPERTY_KINDS = {
    "IfcPropertySingleValue": "single value",
    "IfcPropertyEnumeratedValue": "enumerated value",
    "IfcPropertyListValue": "list",
    "IfcPropertyBoundedValue": "bounded value",
    "IfcPropertyTableValue": "table",
    "IfcPropertyReferenceValue": "reference",
    "IfcComplexProperty": "complex property",
    "IfcPhysicalComplexQuantity": "complex quantity",
    **{f"IfcQuantity{kind}": kind.lower() for kind in QUANTITY_WORDS},
}
SET_ENTITIES = {PROPERTY_SET: "IfcPropertySet", QUANTITY_SET: "IfcElementQuantity"}
NUMBER_TYPES = ".*([^v].Measure|Real|Integer)"
"""A pattern for the types that hold a number. [^v] leaves out IfcDescriptiveMeasure, which is a text."""

_GENERAL_ENTITIES = frozenset(
    {
        *("IfcTypeObject", "IfcObject", "IfcObjectDefinition", "IfcProduct", "IfcSpatialElement", "IfcMaterial"),
        *("IfcSpatialStructureElement", "IfcMaterialSelect", "IfcPropertySet", "IfcClassificationReference"),
        *("IfcShapeRepresentation", "IfcProductDefinitionShape", "IfcOpeningElement", "IfcObjectPlacement"),
        *(
            "IfcElement",
            "IfcOwnerHistory",
            "IfcUnitAssignment",
            "IfcPostalAddress",
            "IfcMapConversion",
            "IfcApproval",
            "IfcExtendedProperties",
        ),
    }
)
_SHORT_WORDS = {"building storey": "storey", "building element proxy": "proxy"}


def noun_for(general: str, entity: str) -> str:
    """The noun for an `entity` that is a `general` thing: ``material layer set`` where a material is such a set."""
    return _BY_ENTITY.get(entity, general)


def noun_for_relationship(inverse: str, entity: str) -> str | None:
    """What an inverse attribute leads to by relationships of this entity; None if that has no one name."""
    nouns = {noun for (first, _), noun in THROUGH_RELATIONSHIP.items() if first == inverse}
    if len(nouns) == 1 and inverse != "HasAssignments":
        return nouns.pop()
    return _BY_RELATIONSHIP.get(entity)


def is_relationship(entity: str) -> bool:
    """Whether an entity only relates others, so that a modeller never sees it."""
    return entity.startswith("IfcRel")


def says_more_than_noun(entity: str) -> bool:
    """Whether naming this entity tells a modeller more than the noun for its place does."""
    return entity not in _GENERAL_ENTITIES and entity not in _BY_ENTITY and not is_relationship(entity)


def entity_in_words(entity: str) -> str:
    """``wall`` for IfcWallStandardCase, and ``storey`` for IfcBuildingStorey."""
    name = entity.removeprefix("Ifc").removesuffix("StandardCase").removesuffix("ElementedCase")
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()
    return _SHORT_WORDS.get(words, words)


def is_type_name(text: str) -> bool:
    """Whether a literal is written like the name of an entity or a type."""
    return text.startswith("Ifc") and text.isalnum()
