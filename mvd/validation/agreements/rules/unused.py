"""The agreement that a model holds nothing which no object, relationship or property set leads to."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache

import numpy as np

from mvd._base.text import plural
from mvd.model.columns.column import Positions, Rows, matching, union
from mvd.model.inverses import referrers
from mvd.model.protocol import Instance
from mvd.model.store import StoredModel, referenced_keys
from mvd.model.values import instances_in
from mvd.schema import Entity, Release
from mvd.schema.subtypes import names_within
from mvd.validation.agreements.breaches import Breach, CheckedModel, Outcomes
from mvd.validation.findings import FaultWords

_DESCRIBING_INVERSES = frozenset(
    {
        *("HasColours", "HasCoordinateOperation", "HasProperties", "HasRepresentation", "HasShapeAspects"),
        *("HasSubContexts", "HasTextures", "LayerAssignment", "LayerAssignments", "StyledByItem", "WellKnownText"),
    }
)
"""The inverses that lead to what describes an instance, and is used if that instance is."""
_RESOURCE_RELATIONSHIP = "IfcResourceLevelRelationship"
"""Such a relationship is used if one of its ends is. It does not make the other end used."""


def everything_used(checked: CheckedModel) -> Outcomes:
    """IFC106: every instance is reached from a rooted one. What only an unused instance uses is not reported again."""
    unused = _unused_instances(checked)
    if not unused:
        return
    uses = _Uses(checked, unused)
    dependants = uses.dependants_of(unused)
    unreported = set(unused)
    # Those that depend on no other come first. What is left after them is a cycle.
    for instance in sorted(unused, key=dependants.__contains__):
        if instance in unreported:
            count_before = len(unreported)
            uses.spread([instance], unreported)
            yield _breach(instance, count_before - len(unreported) - 1)


def _unused_instances(checked: CheckedModel) -> list[Instance]:
    """The instances that no rooted one leads to, in file order."""
    model = checked.model
    if isinstance(model, StoredModel):
        return list(map(model.instance_at, _unused_rows(model, checked.tick).tolist()))
    instances = list(model.instances())
    unreached = set(instances)
    _Uses(checked, instances).spread(checked.each("IfcRoot"), unreached)
    return [instance for instance in instances if instance in unreached]


def _unused_rows(model: StoredModel, tick: Callable[[], None]) -> Positions:
    """The rows that no rooted one leads to."""
    sources, targets = map(np.concatenate, zip(*_steps(model, tick), strict=True))
    order = np.argsort(sources, kind="stable")
    sources, targets = sources[order], targets[order]
    is_unreached = model.columns.kinds >= 0
    level = model.columns.rows_of(model.release.subtypes("IfcRoot"))
    while len(level):
        tick()
        is_unreached[level] = False
        following = targets[matching(level, sources)[1]]
        level = union(following[is_unreached[following]]).astype(np.int32)
    return np.flatnonzero(is_unreached)


def _steps(model: StoredModel, tick: Callable[[], None]) -> Iterator[tuple[Rows, Rows]]:
    """Yield pairs of arrays, in which each row of the first leads to the row at the same position in the second."""
    for entity in model.columns.entities:
        rows = model.columns.rows_of([entity.name])
        for name in _referring_attributes(entity, model.release):
            tick()
            column, left_out = model.columns.read(rows, entity.attributes[name])
            yield rows[column.owners], column.targets
            for row in rows[left_out].tolist():
                targets = np.array(referenced_keys(model.instance_at(row).get(name)), np.int32)
                yield np.full(len(targets), row, np.int32), targets
    for describer, attribute in _ways_back(model.release):
        index = model.inverse_rows(describer, attribute)
        yield index.targets, index.sources


def _breach(instance: Instance, dependants: int) -> Breach:
    """The breach of an unused instance, to which so many other unused ones belong."""
    message = "Nothing in the model uses it"
    if dependants:
        message += f", nor the {plural(dependants, 'further instance')} that it leads to"
    return Breach(instance, "unused", FaultWords(message, "a use by an object, a type or a relationship", "none"))


class _Uses:
    """What each of some `instances` of a model leads to."""

    def __init__(self, checked: CheckedModel, instances: Iterable[Instance]) -> None:
        self._checked = checked
        wanted = set(instances)
        # Few instances have a style or a layer, so one index is quicker than asking every point for its inverses.
        self._describers: dict[Instance, list[Instance]] = {}
        for entity, attribute in _ways_back(checked.release):
            index = referrers(checked.model, entity, attribute)
            for target in wanted.intersection(index):
                self._describers.setdefault(target, []).extend(index[target])
        self._described = set(self._describers)

    def spread(self, starts: Iterable[Instance], unreached: set[Instance]) -> None:
        """Take `starts` from `unreached`, and all that they lead to. It goes level by level, which suits sets."""
        level = set(starts)
        while level:
            unreached -= level
            following = self._targets(level)
            for described in level & self._described:
                following += self._describers[described]
            level = unreached.intersection(following)

    def dependants_of(self, instances: list[Instance]) -> set[Instance]:
        """What `instances` lead to in one step. A style depends on the item that it describes, and not the reverse."""
        describers = {each for instance in instances for each in self._describers.get(instance, ())}
        others = [instance for instance in instances if instance not in describers]
        return describers | set(self._targets(others)) | (set(self._targets(describers)) - self._described)

    def _targets(self, instances: Iterable[Instance]) -> list[Instance]:
        """The instances that the attributes of `instances` refer to."""
        by_entity: defaultdict[Entity, list[Instance]] = defaultdict(list)
        for instance in instances:
            by_entity[instance.entity].append(instance)
        targets: list[Instance] = []
        for entity, owners in by_entity.items():
            for name in _referring_attributes(entity, self._checked.release):
                self._checked.tick()
                get = self._checked.model.getter(entity, name)
                targets += instances_in(list(filter(None, map(get, owners))))
        return targets


@cache
def _referring_attributes(entity: Entity, release: Release) -> list[str]:
    """The attributes of `entity` that can hold instances, and thereby use them."""
    if _RESOURCE_RELATIONSHIP in entity.lineage:
        return []
    names = []
    for attribute in entity.attributes.values():
        if not attribute.derived and any(map(release.entity, names_within(attribute.type, release))):
            names.append(attribute.name)
    return names


@cache
def _ways_back(release: Release) -> list[tuple[str, str]]:
    """Each entity and attribute with which an instance points at what it describes or relates."""
    relationships = release.subtypes(_RESOURCE_RELATIONSHIP)
    ways = set()
    for entity in release.entities():
        for inverse in entity.inverses.values():
            if inverse.name in _DESCRIBING_INVERSES or inverse.entity in relationships:
                ways.add((inverse.entity, inverse.attribute))
    return sorted(ways)
