"""Follows references from an instance: to its type, its wholes and its containers."""

from __future__ import annotations

from functools import cache
from typing import Any

from mvd.model.protocol import Instance, Typed, Value
from mvd.model.values import instances_in
from mvd.schema import Entity, relationships
from mvd.schema.relationships import Relationship


class _EntityFilter(dict[Entity, bool]):
    """Says of each entity whether it is one of some entities, or a subtype. Each answer is worked out once."""

    def __init__(self, names: tuple[str, ...]) -> None:
        self._names = names

    def __missing__(self, entity: Entity) -> bool:
        self[entity] = any(name in entity.lineage for name in self._names)
        return self[entity]


_is_one_of = cache(_EntityFilter)


def members(owner: Instance, attribute: str, *entities: str) -> list[Instance]:
    """The instances in an attribute or inverse that are of one of `entities`. A reference to anything else is lost."""
    value = owner.get(attribute)
    if not value:
        return []
    is_wanted = _is_one_of(entities)
    listed: list[Any] = value if type(value) is list else [value]
    try:
        return [member for member in listed if is_wanted[member.entity]]
    except AttributeError:  # Rarely, the value is nested or holds something else than instances.
        return [member for member in instances_in(value) if is_wanted[member.entity]]


def has_text(instance: Instance, *attributes: str) -> bool:
    """Whether one of these attributes holds text that is not blank."""
    return any(isinstance(value, str) and value.strip() for value in map(instance.get, attributes))


def related_by(instance: Instance, way: Relationship, *entities: str) -> list[Instance]:
    """The instances of one of `entities` that relationships of one kind lead to."""
    found = []
    for relationship in members(instance, way.inverse, way.entity):
        found += members(relationship, way.relating, *entities)
    return found


def type_objects(instance: Instance) -> list[Instance]:
    """The type object of an occurrence. Only a faulty model has several."""
    way = relationships.DEFINED_BY_TYPE
    if way.inverse not in instance.entity.inverses:
        way = relationships.DEFINED_BY_TYPE_IFC2X3
    return related_by(instance, way, relationships.TYPE_OBJECT)


def predefined_type(instance: Instance) -> Value:
    """An instance's own PredefinedType or, if that is unset or NOTDEFINED, its type's.

    The roofs, stairs and ramps of IFC2X3 call it ShapeType.
    """
    for holder in (instance, *type_objects(instance)):
        name = "ShapeType" if "ShapeType" in holder.entity.attributes else "PredefinedType"
        value = holder.get(name)
        if value is not None and value != "NOTDEFINED":
            return Typed(holder.entity.attributes[name].type.name, value)
    return None


def containers(instance: Instance) -> list[Instance]:
    """The spatial element that contains an instance, and then those that contain its wholes at any depth."""
    found: list[Instance] = []
    contained = [instance]
    for part in contained:  # The list grows while it is read.
        found += related_by(part, relationships.CONTAINED_IN, *relationships.SPATIAL_ELEMENTS)
        wholes = related_by(part, relationships.PART_OF, "IfcObjectDefinition")
        contained += [whole for whole in wholes if whole not in contained]
    return list(dict.fromkeys(found))


def wholes(relation: str | None, instance: Instance) -> list[Instance]:
    """All that an instance is part of by a relation of IDS, or by any for None, in any number of steps."""
    found = [instance]
    seen = {instance}
    for part in found:  # The list grows while it is read.
        for way in relationships.WAYS_TO_WHOLES[relation]:
            for whole in related_by(part, way, "IfcObjectDefinition"):
                if whole not in seen:
                    seen.add(whole)
                    found.append(whole)
    return found[1:]
