"""Name the element that uses an instance without a GlobalId, since a modeller can find only the element."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache

from mvd.model.inverses import referrers
from mvd.model.protocol import Instance, Model
from mvd.model.values import instances_in
from mvd.results import ConceptResult, Finding
from mvd.schema import Attribute, Entity, Release
from mvd.schema.relationships import DESCRIBED
from mvd.schema.subtypes import names_within
from mvd.validation.values import entity_and_name

_WITHOUT_OWNER = ("occurrences", "IFC106")
"""The codes of the findings on a whole entity, and on an instance that nothing uses."""


class Owners:
    """Gives the findings of one model their `owner`. It reads nothing until a finding needs one.

    `tick` is called now and then, and may raise to stop the work.
    """

    def __init__(self, model: Model, tick: Callable[[], None]) -> None:
        self._model = model
        self._tick = tick
        self._places: dict[Entity, _InstancePlaces] = {}
        self._referrers: dict[tuple[str, str], dict[Instance, list[Instance]]] = {}
        self._owner_by_level: dict[frozenset[Instance], Instance | None] = {}

    def add_to(self, result: Finding | ConceptResult) -> Finding | ConceptResult:
        """A finding with its owner, or a concept's result with the owner of each of its findings."""
        if isinstance(result, Finding):
            return self._with_owner(result)
        if all(finding.global_id for finding in result.findings):
            return result
        return replace(result, findings=tuple(map(self._with_owner, result.findings)))

    def _with_owner(self, finding: Finding) -> Finding:
        """`finding` with the GlobalId and the name of its instance's owner, if it needs one and there is one."""
        if finding.global_id or not finding.entity or finding.code in _WITHOUT_OWNER:
            return finding
        entity = self._model.release.entity(finding.entity)
        if entity is None or "IfcRoot" in entity.lineage:
            return finding
        if entity not in self._places:
            self._places[entity] = _InstancePlaces(self._model, entity)
        instance = self._places[entity].instance_of(finding)
        owner = None if instance is None else self._owner_of(instance)
        if owner is None:
            return finding
        return replace(finding, global_id=str(owner.get("GlobalId")), owner=entity_and_name(owner))

    def _owner_of(self, instance: Instance) -> Instance | None:
        """The nearest object or type that uses `instance`. Without one, the nearest property set or relationship."""
        level = frozenset([instance])
        levels = []
        seen = set(level)
        owner = None
        while level and owner is None:
            self._tick()
            if level in self._owner_by_level:  # the points of one shape soon lead to the same instances
                owner = self._owner_by_level[level]
                break
            levels.append(level)
            owner = _choose(level, "IfcObjectDefinition")
            if owner is None:
                level = frozenset(self._users(level)) - seen
                seen |= level
        for level in reversed(levels):
            if owner is None or "IfcObjectDefinition" not in owner.entity.lineage:
                owner = _choose(level, "IfcRoot") or owner
            self._owner_by_level[level] = owner
        return owner

    def _users(self, instances: Iterable[Instance]) -> Iterator[Instance]:
        """Yield the instances that are one step nearer to the elements that use `instances`."""
        for instance in instances:
            for name in _attributes_to_users(instance.entity):
                yield from instances_in(instance.get(name))
            for attribute in _attributes_to(self._model.release).get(instance.entity.name, ()):
                way = attribute.owner, attribute.name
                if way not in self._referrers:
                    self._referrers[way] = referrers(self._model, *way)
                yield from self._referrers[way].get(instance, ())


class _InstancePlaces:
    """The instances of exactly one entity, by the id or the line with which a finding names them."""

    def __init__(self, model: Model, entity: Entity) -> None:
        self._by_id: dict[str, Instance] = {}
        self._by_line: dict[int, list[Instance]] = {}
        for instance in model.instances(entity.name):
            if instance.entity is not entity:
                continue
            if instance.id:
                self._by_id.setdefault(instance.id, instance)
            elif instance.line:
                self._by_line.setdefault(instance.line, []).append(instance)
        self._lines = sorted(self._by_line)

    def instance_of(self, finding: Finding) -> Instance | None:
        """The instance with the finding's id, or else the last to start by its line. None if several start there."""
        if finding.id:
            return self._by_id.get(finding.id)
        lines_before = bisect_right(self._lines, finding.line or 0)
        if lines_before == 0:
            return None
        instances = self._by_line[self._lines[lines_before - 1]]
        return instances[0] if len(instances) == 1 else None


def _choose(instances: Iterable[Instance], entity: str) -> Instance | None:
    """One of the `instances` of `entity`, the same in every export: the project, or else the lowest GlobalId."""
    candidates = [each for each in instances if entity in each.entity.lineage and _has_global_id(each)]
    projects = [each for each in candidates if each.entity.name == "IfcProject"]
    return min(projects or candidates, key=lambda each: str(each.get("GlobalId")), default=None)


def _has_global_id(instance: Instance) -> bool:
    global_id = instance.get("GlobalId")
    return isinstance(global_id, str) and global_id != ""


@cache
def _attributes_to_users(entity: Entity) -> list[str]:
    """The attributes of `entity` that lead towards elements: those of a relationship, or to what it describes."""
    if "IfcRelationship" not in entity.lineage:
        return [DESCRIBED[name] for name in entity.lineage if name in DESCRIBED]
    if "RelatedObjects" in entity.attributes:
        return ["RelatedObjects"]
    return [name for name in entity.attributes if name.startswith(("Relating", "Related"))]


@cache
def _attributes_to(release: Release) -> dict[str, list[Attribute]]:
    """For the name of each entity, the attributes with which another instance can use an instance of it."""
    attributes: dict[str, list[Attribute]] = {}
    for entity in release.entities():
        for attribute in entity.attributes.values():
            is_description = DESCRIBED.get(entity.name) == attribute.name
            if attribute.owner == entity.name and not is_description:
                for name in names_within(attribute.type, release):
                    attributes.setdefault(name, []).append(attribute)
    return attributes
