"""Find the element that a finding is about. For an instance without a GlobalId, that is the element that uses it."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache

from mvd.model.computed.whereabouts import storey_name, text_of, type_name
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
    """Gives the findings of one model their `owner`, `storey` and `type_name`. It reads only what a finding needs.

    `tick` is called now and then, and may raise to stop the work.
    """

    def __init__(self, model: Model, tick: Callable[[], None]) -> None:
        self._model = model
        self._tick = tick
        self._places: dict[Entity, _InstancePlaces] = {}
        self._referrers: dict[tuple[str, str], Mapping[Instance, list[Instance]]] = {}
        self._owner_by_level: dict[frozenset[Instance], Instance | None] = {}
        self._whereabouts: dict[Instance, tuple[str | None, str | None]] = {}

    def add_to(self, result: Finding | ConceptResult) -> Finding | ConceptResult:
        """A finding with what is known of its element, or a concept's result with that for each of its findings."""
        if isinstance(result, Finding):
            return self._with_element(result)
        if not result.findings:
            return result
        return replace(result, findings=tuple(map(self._with_element, result.findings)))

    def element_of(self, finding: Finding) -> Instance | None:
        """The instance that a finding is about if that is rooted, and else its owner. None if there is neither."""
        entity = self._model.release.entity(finding.entity) if finding.entity else None
        if entity is None or finding.code in _WITHOUT_OWNER:
            return None
        if entity not in self._places:
            self._places[entity] = _InstancePlaces(self._model, entity)
        instance = self._places[entity].instance_of(finding)
        if instance is None or "IfcRoot" in entity.lineage:
            return instance
        return self._owner_of(instance)

    def _with_element(self, finding: Finding) -> Finding:
        """`finding` with the storey and type of its element, and with the element's name if that is its owner."""
        element = self.element_of(finding)
        if element is None:
            return finding
        if element.entity.name != finding.entity and not finding.global_id:
            finding = replace(finding, global_id=str(element.get("GlobalId")), owner=entity_and_name(element))
        if element not in self._whereabouts:
            self._tick()
            self._whereabouts[element] = storey_name(element), type_name(element)
        storey, its_type = self._whereabouts[element]
        if storey is None and its_type is None:
            return finding
        return replace(finding, storey=storey, type_name=its_type)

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
    """The instances of exactly one entity, by the id, the GlobalId or the line with which a finding names them."""

    def __init__(self, model: Model, entity: Entity) -> None:
        self._by_id: dict[str, Instance] = {}
        self._by_line: dict[int, list[Instance]] = {}
        self._by_global_id: dict[str | None, list[Instance]] = {}
        """Those without an id. A whole document may be on one line, and a caller's own model has no lines."""
        for instance in model.instances(entity.name):
            if instance.entity is not entity:
                continue
            if instance.id:
                self._by_id.setdefault(instance.id, instance)
                continue
            if "IfcRoot" in entity.lineage:
                self._by_global_id.setdefault(text_of(instance, "GlobalId"), []).append(instance)
            if instance.line:
                self._by_line.setdefault(instance.line, []).append(instance)
        self._lines = sorted(self._by_line)

    def instance_of(self, finding: Finding) -> Instance | None:
        """The instance with the finding's id or GlobalId, or else the last to start by its line. None if in doubt."""
        if finding.id:
            return self._by_id.get(finding.id)
        namesakes = self._by_global_id.get(finding.global_id, [])
        if finding.global_id and len(namesakes) == 1:
            return namesakes[0]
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
