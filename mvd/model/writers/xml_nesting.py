"""Find the owners under which an instance is listed, because the XSD leaves out its pointer to them."""

from __future__ import annotations

from collections.abc import Iterator

from mvd.model.protocol import Instance, Value
from mvd.model.writers.base import Writer, key_of
from mvd.schema import Entity
from mvd.schema.binding import Binding


class Nesting:
    """The inverse attributes to write. Only those are written that say what no explicit attribute can."""

    def __init__(self, writer: Writer, binding: Binding) -> None:
        self.members: dict[tuple[object, str], list[Value]] = {}
        """By the owner's key and the name of its inverse."""
        self.implied: set[tuple[object, str]] = set()
        """By key and name, the attributes whose whole value follows from `members`."""
        self._writer = writer
        self._binding = binding
        self._inverses: dict[tuple[Entity, Entity, str], str | None] = {}
        for instance, name in self._left_out():
            self._nest(instance, name, instance.get(name))

    def _left_out(self) -> Iterator[tuple[Instance, str]]:
        names: dict[Entity, list[str]] = {}
        for instance in self._writer.model.instances():
            entity = instance.entity
            if entity not in names:
                bound = self._binding.members(entity.name)
                names[entity] = [
                    name for name, each in entity.attributes.items() if not (each.derived or name in bound)
                ]
            for name in names[entity]:
                yield instance, name

    def _nest(self, instance: Instance, name: str, value: Value) -> None:
        owners = [each for each in (value if isinstance(value, list) else [value]) if each is not None]
        nested = set()
        for owner in owners:
            if not isinstance(owner, Instance) or (key := key_of(owner)) in nested or key not in self._writer.numbers:
                continue
            if (inverse := self._inverse(owner.entity, instance.entity, name)) is not None:
                self.members.setdefault((key, inverse), []).append(instance)
                nested.add(key)
        if owners and len(nested) == len(owners):
            self.implied.add((key_of(instance), name))

    def _inverse(self, owner: Entity, source: Entity, name: str) -> str | None:
        """The inverse of `owner` that the XSD has for the attribute `name` of `source`."""
        if (owner, source, name) not in self._inverses:
            bound = self._binding.members(owner.name)
            fitting = (
                each.name
                for each in owner.inverses.values()
                if each.name in bound and each.attribute == name and each.entity in source.lineage
            )
            self._inverses[owner, source, name] = next(fitting, None)
        return self._inverses[owner, source, name]
