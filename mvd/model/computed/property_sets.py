"""The property and quantity sets that are in effect for an instance, and the values in them.

An occurrence overrides its type property by property, within sets of the same name. In IFC2X3, an
IfcRelOverridesProperties overrides both.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

from mvd.model.computed.derived import ATTRIBUTE_AS_PROPERTY, DerivedInstance
from mvd.model.computed.related import members, type_objects
from mvd.model.protocol import Instance, Model, Typed, Value
from mvd.model.store import FileModel
from mvd.model.values import instances_in
from mvd.schema import Entity, relationships

_MEMBERS = ("IfcProperty", "IfcPhysicalQuantity")
_VALUE_ATTRIBUTES = ("NominalValue", "EnumerationValues", "ListValues", *relationships.QUANTITY_VALUES.values())
_PART_ATTRIBUTES = ("LowerBoundValue", "UpperBoundValue", "SetPointValue", "DefinedValues", "PropertyReference")
_NESTING_ATTRIBUTES = ("HasProperties", "HasQuantities")
_IFC2X3_MATERIAL_SET = "IfcExtendedMaterialProperties"
_MEMBER_ATTRIBUTES = {**relationships.SET_MEMBERS, _IFC2X3_MATERIAL_SET: "ExtendedProperties"}
_SETS_WITH_MEMBERS = frozenset({*_MEMBER_ATTRIBUTES, "IfcMaterialProperties", "IfcProfileProperties"})

ANY_SET = "IfcPropertySetDefinition"
"""The entity to ask `SetsInEffect` for, to get sets of every kind."""


class SetInEffect(Instance):
    """A set of the model, with other members than it has there. Read those with `set_members`."""

    __slots__ = ("entity", "members", "stored")

    def __init__(self, stored: Instance, members: list[Instance]) -> None:
        self.stored = stored
        self.entity = stored.entity
        self.members = members

    def get(self, name: str) -> Value:
        """An attribute of the set as the model has it."""
        return self.stored.get(name)

    @property
    def id(self) -> str | None:
        """The stored set's name in the file."""
        return self.stored.id

    @property
    def line(self) -> int | None:
        """The line on which the stored set starts."""
        return self.stored.line


class SetsInEffect:
    """Finds the sets in effect in one model. Occurrences that override the same properties share the result."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._reduced: dict[tuple[Instance, frozenset[str]], Instance] = {}
        self._predefined: dict[Instance, Instance] = {}

    def of(self, instance: Instance, entity: str) -> list[Instance]:
        """The sets of `entity` that an instance and its type have, each without what is overridden."""
        overriding, own = self._own_sets(instance, entity)
        of_instance = overriding + self._without_overridden(own, overriding)
        in_effect = list(of_instance)
        for type_object in type_objects(instance):
            inherited = self._with_members(members(type_object, relationships.TYPE_OBJECT_SETS, entity))
            in_effect += self._without_overridden(inherited, of_instance)
        return in_effect

    def own(self, instance: Instance, entity: str) -> list[Instance]:
        """The sets of `entity` that an instance has itself, as they are stored."""
        _, stored = self._own_sets(instance, entity)
        return stored

    def misattached(self, instance: Instance) -> list[Instance]:
        """The sets that an IfcRelDefinesByProperties ties to a type object, or to the type of an occurrence."""
        is_type = relationships.TYPE_OBJECT in instance.entity.lineage
        found: list[Instance] = []
        for type_object in [instance] if is_type else type_objects(instance):
            found += self._misattached_by_type.get(type_object, ())
        return found

    @cached_property
    def _misattached_by_type(self) -> dict[Instance, list[Instance]]:
        """Those sets, for each type object. IFC has no inverse attribute that leads to them."""
        way = relationships.DEFINED_BY_PROPERTIES
        by_type: defaultdict[Instance, list[Instance]] = defaultdict(list)
        for relationship in self._relationships_that_may_define_types():
            for type_object in members(relationship, way.related, relationships.TYPE_OBJECT):
                by_type[type_object] += self._with_members(members(relationship, way.relating, ANY_SET))
        return by_type

    def _relationships_that_may_define_types(self) -> Iterable[Instance]:
        """All the IfcRelDefinesByProperties or, where a file's index finds them quickly, those that refer to a type."""
        way = relationships.DEFINED_BY_PROPERTIES
        occurrence = self._model.release.entity("IfcObject")
        if not isinstance(self._model, FileModel) or occurrence is None:
            return self._model.instances(way.entity)
        # The getter of an inverse looks any instance up in the index, whatever its entity.
        referring_to = self._model.getter(occurrence, way.inverse)
        found = instances_in([referring_to(each) for each in self._model.instances(relationships.TYPE_OBJECT)])
        return dict.fromkeys(each for each in found if way.entity in each.entity.lineage)

    def _own_sets(self, instance: Instance, entity: str) -> tuple[list[Instance], list[Instance]]:
        """What IfcRelOverridesProperties puts into the instance's sets, and the sets as they are stored."""
        way = relationships.DEFINED_BY_PROPERTIES
        overriding: list[Instance] = []
        is_type = relationships.TYPE_OBJECT_SETS in instance.entity.attributes
        stored = members(instance, relationships.TYPE_OBJECT_SETS, entity) if is_type else []
        for relationship in members(instance, way.inverse, way.entity):
            sets = members(relationship, way.relating, entity)
            stored += sets
            if "OverridingProperties" in relationship.entity.attributes:
                replacements = members(relationship, "OverridingProperties", "IfcProperty")
                overriding += [SetInEffect(each, replacements) for each in sets]
        if entity != "IfcElementQuantity" and "IfcRoot" not in instance.entity.lineage:
            stored += members(instance, relationships.EXTENDED_PROPERTIES_INVERSE, relationships.EXTENDED_PROPERTIES)
            if "IfcMaterial" in instance.entity.lineage:
                stored += self._sets_of_ifc2x3_materials.get(instance, ())
        return overriding, self._with_members(stored)

    def _with_members(self, sets: list[Instance]) -> list[Instance]:
        """The sets, with the attributes of each predefined one as its members."""
        return [each if each.entity.name in _SETS_WITH_MEMBERS else self._as_set_of_properties(each) for each in sets]

    def _as_set_of_properties(self, stored: Instance) -> Instance:
        """A set such as IfcDoorPanelProperties, with a property for each of its own attributes that is set."""
        if stored not in self._predefined:
            properties: list[Instance] = []
            for name, attribute in stored.entity.attributes.items():
                value = None if attribute.owner == "IfcRoot" else stored.get(name)
                if value is not None:
                    simple = Typed(attribute.type.name, value) if isinstance(value, (str, int, float)) else None
                    attributes: dict[str, Value] = {"Name": name, "NominalValue": simple}
                    properties.append(DerivedInstance(self._model.release, ATTRIBUTE_AS_PROPERTY, attributes))
            self._predefined[stored] = SetInEffect(stored, properties)
        return self._predefined[stored]

    @cached_property
    def _sets_of_ifc2x3_materials(self) -> dict[Instance, list[Instance]]:
        """The property sets of each material. IFC2X3 has no inverse attribute that leads to them."""
        by_material = defaultdict(list)
        if self._model.release.entity(_IFC2X3_MATERIAL_SET):
            for each in self._model.instances(_IFC2X3_MATERIAL_SET):
                for material in members(each, "Material", "IfcMaterial"):
                    by_material[material].append(each)
        return by_material

    def _without_overridden(self, sets: list[Instance], overriding: list[Instance]) -> list[Instance]:
        """`sets`, each without the members whose name is in an `overriding` set of the same name."""
        if not overriding or not sets:
            return sets
        overriding_names = [each.get("Name") for each in overriding]
        result = []
        for stored in sets:
            set_name = stored.get("Name")
            namesakes = [each for each, name in zip(overriding, overriding_names, strict=True) if name == set_name]
            result.append(self._without(stored, _member_names(namesakes)) if namesakes else stored)
        return result

    def _without(self, stored: Instance, names: frozenset[str]) -> Instance:
        """A set without its members of these names."""
        if (stored, names) not in self._reduced:
            kept = [member for member in set_members(stored) if str(member.get("Name")) not in names]
            self._reduced[stored, names] = SetInEffect(stored, kept)
        return self._reduced[stored, names]


def _member_names(sets: Iterable[Instance]) -> frozenset[str]:
    """The names of all the properties or quantities in some sets."""
    return frozenset(str(member.get("Name")) for each in sets for member in set_members(each))


def set_members(property_set: Instance) -> list[Instance]:
    """The properties or quantities of a set that `SetsInEffect` gave."""
    if type(property_set) is SetInEffect:
        return property_set.members
    entity = property_set.entity.name
    if entity not in _MEMBER_ATTRIBUTES:
        entity = next(name for name in property_set.entity.lineage if name in _MEMBER_ATTRIBUTES)
    member_entity = "IfcPhysicalQuantity" if entity == "IfcElementQuantity" else "IfcProperty"
    return members(property_set, _MEMBER_ATTRIBUTES[entity], member_entity)


def values(member: Instance) -> Value:
    """The values of a single, enumerated or list property or of a simple quantity, with their type; else None."""
    attributes = member.entity.attributes
    for name in _VALUE_ATTRIBUTES:
        if name in attributes:
            value = member.get(name)
            is_quantity = isinstance(value, (int, float))
            return Typed(attributes[name].type.name, value) if is_quantity else value
    return None


def is_complex(entity: Entity) -> bool:
    """Whether an entity is that of a complex property or quantity."""
    return any(name in entity.attributes for name in _NESTING_ATTRIBUTES)


def nested_members(member: Instance) -> list[Instance]:
    """The properties in a complex property, or the quantities in a complex quantity, at any depth."""
    nested = [member]
    for each in nested:  # The list grows while it is read.
        for name in _NESTING_ATTRIBUTES:
            nested += [inner for inner in members(each, name, *_MEMBERS) if inner not in nested]
    return nested[1:]


def parts(member: Instance) -> Value:
    """All that a bounded, table, reference or complex property holds, or a complex quantity, at any depth."""
    found: list[Value] = []
    for each in (member, *nested_members(member)):
        found += [each.get(name) for name in _PART_ATTRIBUTES if name in each.entity.attributes]
        if each is not member:
            found.append(values(each))
    return found
