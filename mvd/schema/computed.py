"""Attributes that no IFC release declares, and that `mvd.model.computed` works out from those that it does.

They say in one step what mvdXML can only approach: at any depth, or with the type overridden. The brackets in their
names keep them apart from IFC's own attributes.
"""

from __future__ import annotations

TYPE_OBJECT = "[Type]"
"""Of an object: its type object."""
PREDEFINED_TYPE = "[PredefinedType]"
"""Its own PredefinedType or, if that is unset or NOTDEFINED, its type's."""
NAMED_PREDEFINED_TYPE = "[NamedPredefinedType]"
"""The same, unless it is USERDEFINED and nothing gives it a name."""
OTHER_PREDEFINED_TYPES = "[OtherPredefinedTypes]"
"""What may be taken for its predefined type: the name of a user-defined one, and what IFC2X3 calls otherwise."""
CONTAINERS = "[Containers]"
"""The spatial element that contains it, and those that contain its wholes at any depth."""

PROPERTY_SETS = "[PropertySets]"
"""Its own property sets and its type's, each without the properties that are overridden."""
QUANTITY_SETS = "[QuantitySets]"
"""The same for quantity sets."""
SET_NAME = "[SetName]"
"""Of one of those sets: its name."""
SET_MEMBERS = "[Members]"
"""Of one of those sets: its properties or quantities."""
NESTED_MEMBERS = "[NestedMembers]"
"""Of a complex property or quantity: the properties or quantities in it, at any depth."""
MISATTACHED_SETS = "[MisattachedSets]"
"""The sets that an IfcRelDefinesByProperties ties to it, if it is a type, or to its type. IFC forbids that."""
VALUES = "[Values]"
"""Of a single, enumerated or list property, or of a simple quantity: its values."""
PARTS = "[Parts]"
"""Of a bounded, table, reference or complex property, or of a complex quantity: all that it holds."""

CLASSIFICATIONS = "[Classifications]"
"""Its own classification references, and its type's in the systems in which it has none. Blank ones are left out."""
SYSTEM = "[System]"
"""Of a classification reference: the name of the system, however many references lie between."""
CODE = "[Code]"
"""Of a classification reference: its code, under whichever name the release has it."""

MATERIALS = "[Materials]"
"""Each IfcMaterial, but a blank one, that it has alone or in a set or, without an association, that its type has."""

# The rest are for IDS, where it means something else than the above.
ENTITY_NAMES = "[EntityNames]"
"""Its entity in upper case and, in IFC2X3, the entity of IFC4 that it stands for together with its type."""
PREDEFINED_TYPES = "[PredefinedTypes]"
"""Its type's PredefinedType or else its own, and the name that goes with USERDEFINED."""
ALL_SETS = "[AllSets]"
"""Its property sets, quantity sets and predefined sets in effect, with those of one name made into one."""
REPEATED_MEMBERS = "[RepeatedMembers]"
"""Of one of those sets: the members that share their name with another."""
ALL_VALUES = "[AllValues]"
"""Of a property or a quantity: its values, its bounds, or the cells of its table."""
ALL_CLASSIFICATIONS = "[AllClassifications]"
"""Its classification references in effect, and the systems that are associated with it without a reference."""
CODES = "[Codes]"
"""Of a classification reference: its code, and those of the references above it."""
MATERIAL_DEFINITIONS = "[MaterialDefinitions]"
"""Its materials in effect, and the sets, layers, profiles and constituents that hold them."""
MATERIAL_LABELS = "[MaterialLabels]"
"""Of one of those: its name and its category."""
WHOLES = {
    None: "[Wholes]",
    "IFCRELAGGREGATES": "[Aggregates]",
    "IFCRELASSIGNSTOGROUP": "[Groups]",
    "IFCRELCONTAINEDINSPATIALSTRUCTURE": "[SpatialStructures]",
    "IFCRELNESTS": "[NestingHosts]",
    "IFCRELVOIDSELEMENT IFCRELFILLSELEMENT": "[OpeningHosts]",
}
"""For each relation of a partOf facet, all that such relationships lead to in any number of steps. None is for any."""

SINGLE_VALUED = frozenset({TYPE_OBJECT, PREDEFINED_TYPE, NAMED_PREDEFINED_TYPE, SET_NAME, SYSTEM})
MANY_VALUED = frozenset(
    {CONTAINERS, PROPERTY_SETS, QUANTITY_SETS, SET_MEMBERS, VALUES, PARTS, CLASSIFICATIONS, CODE, MATERIALS}
    | {ENTITY_NAMES, PREDEFINED_TYPES, ALL_SETS, REPEATED_MEMBERS, ALL_VALUES, ALL_CLASSIFICATIONS, CODES}
    | {
        NESTED_MEMBERS,
        MISATTACHED_SETS,
        MATERIAL_DEFINITIONS,
        MATERIAL_LABELS,
        OTHER_PREDEFINED_TYPES,
        *WHOLES.values(),
    }
)


def is_computed(attribute: str) -> bool:
    """Whether an attribute is one of these."""
    return attribute in SINGLE_VALUED or attribute in MANY_VALUED
