"""Which instances of a model use which, and so which elements a piece of geometry or a material belongs to."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache

from mvd.model import Instance, Model
from mvd.model.values import instances_in
from mvd.schema import Entity, Release
from mvd.schema.relationships import DESCRIBED


def is_a(instance: Instance, *entities: str) -> bool:
    """Whether an instance is of one of `entities`, or of a subtype."""
    lineage = instance.entity.lineage
    return any(entity in lineage for entity in entities)


@cache
def referring_attributes(release: Release, entity: Entity) -> tuple[str, ...]:
    """The names of the explicit attributes of `entity` that can hold an instance."""
    names = []
    for attribute in entity.attributes.values():
        types = release.subtypes(release.resolve(attribute.type).name)
        if not attribute.derived and any(map(release.entity, types)):
            names.append(attribute.name)
    return tuple(names)


def describes(instance: Instance, attribute: str) -> bool:
    """Whether `attribute` points at what the instance describes, and not at something that it is made of or uses."""
    return attribute in _describing_attributes(instance.entity)


@cache
def _describing_attributes(entity: Entity) -> set[str]:
    return {DESCRIBED[name] for name in entity.lineage if name in DESCRIBED}


class Usage:
    """The references of a whole model, in both directions. `tick` is called for each instance, and may raise."""

    def __init__(self, model: Model, tick: Callable[[], None] = lambda: None) -> None:
        self._model = model
        self._referrers: defaultdict[Instance, list[tuple[Instance, str]]] = defaultdict(list)
        for instance in model.instances():
            tick()
            for attribute, target in self.references(instance):
                self._referrers[target].append((instance, attribute))

    def references(self, instance: Instance) -> Iterator[tuple[str, Instance]]:
        """Yield each instance that `instance` refers to, after the name of the attribute that does."""
        for attribute in referring_attributes(self._model.release, instance.entity):
            for target in instances_in(instance.get(attribute)):
                yield attribute, target

    def referrers(self, instance: Instance) -> list[tuple[Instance, str]]:
        """Each instance that refers to `instance`, with the name of the attribute that does."""
        return self._referrers.get(instance, [])

    def users(self, instance: Instance) -> list[Instance]:
        """The instances that refer to `instance`, without those that only describe it."""
        return [referrer for referrer, attribute in self.referrers(instance) if not describes(referrer, attribute)]

    def elements(self, instances: Iterable[Instance]) -> list[Instance]:
        """The objects and types that `instances` are or belong to, nearest first."""
        found = list(dict.fromkeys(instances))
        seen = set(found)
        for instance in found:  # grows as owners are found
            for owner in self._owners(instance):
                if owner not in seen:
                    seen.add(owner)
                    found.append(owner)
        return [instance for instance in found if is_a(instance, "IfcObjectDefinition")]

    def _owners(self, instance: Instance) -> list[Instance]:
        """What an instance directly belongs to: what a relationship relates, else its users and what it describes."""
        if is_a(instance, "IfcObjectDefinition"):
            return []
        references = self.references(instance)
        if is_a(instance, "IfcRelationship"):
            return [target for _, target in references if is_a(target, "IfcObjectDefinition")]
        described = [target for attribute, target in references if describes(instance, attribute)]
        return self.users(instance) + described
