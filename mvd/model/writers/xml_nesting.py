"""Find the owners under which an instance is listed in ifcXML, because the XSD leaves out its pointer to them.

IfcRelAggregates, for one, has no RelatingObject in the XSD. It is listed in that object's IsDecomposedBy instead.
"""

from __future__ import annotations

from collections.abc import Hashable

from mvd.model.protocol import Instance, Value
from mvd.model.writers.writer import ModelWriter, key_of
from mvd.schema import Entity
from mvd.schema.binding import XmlBinding


class Nesting:
    """The inverse attributes to write in ifcXML. Only those are written that say what no explicit attribute can."""

    def __init__(self, writer: ModelWriter, binding: XmlBinding) -> None:
        self._members: dict[tuple[Hashable, str], list[Value]] = {}
        """By the owner's key and the name of its inverse."""
        self._implied: set[tuple[Hashable, str]] = set()
        """The key of an instance, and the name of an attribute whose whole value follows from where it is listed."""
        self._writer = writer
        self._binding = binding
        self._inverses: dict[tuple[Entity, Entity, str], str | None] = {}
        left_out: dict[Entity, list[str]] = {}
        for instance in writer.model.instances():
            entity = instance.entity
            if entity not in left_out:
                left_out[entity] = self._left_out(entity)
            for attribute in left_out[entity]:
                self._nest(instance, attribute)

    def members(self, inverse: str, owner: Instance) -> Value:
        """The instances to list in the `inverse` of `owner`; None if there are none."""
        return self._members.get((key_of(owner), inverse))

    def is_implied(self, instance: Instance, attribute: str) -> bool:
        """Whether `instance` is listed under all that its `attribute` refers to, so that it need not be written."""
        return (key_of(instance), attribute) in self._implied

    def _left_out(self, entity: Entity) -> list[str]:
        """The names of the explicit attributes of `entity` that the XSD has no place for."""
        in_xsd = self._binding.members(entity.name)
        return [name for name, attribute in entity.attributes.items() if not attribute.derived and name not in in_xsd]

    def _nest(self, instance: Instance, attribute: str) -> None:
        """List `instance` under each owner that its `attribute` refers to, if the XSD has an inverse for that."""
        value = instance.get(attribute)
        members = value if isinstance(value, list) else [value]
        owners = [member for member in members if member is not None]
        nested_under = set()
        for owner in owners:
            if not isinstance(owner, Instance):
                continue
            key = key_of(owner)
            if key in nested_under or key not in self._writer.numbers:
                continue
            inverse = self._inverse(owner.entity, instance.entity, attribute)
            if inverse is not None:
                self._members.setdefault((key, inverse), []).append(instance)
                nested_under.add(key)
        if owners and len(nested_under) == len(owners):
            self._implied.add((key_of(instance), attribute))

    def _inverse(self, owner: Entity, source: Entity, attribute: str) -> str | None:
        """The name of the inverse of `owner` that the XSD has for the `attribute` of `source`, if it has one."""
        key = (owner, source, attribute)
        if key not in self._inverses:
            self._inverses[key] = None
            in_xsd = self._binding.members(owner.name)
            for inverse in owner.inverses.values():
                if inverse.name in in_xsd and inverse.attribute == attribute and inverse.entity in source.lineage:
                    self._inverses[key] = inverse.name
                    break
        return self._inverses[key]
