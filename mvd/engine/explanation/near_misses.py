"""Looks in the model for what was probably meant: a name spelt otherwise, or a property in another place."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Literal, NamedTuple

from mvd.engine.explanation.failures import Expectation, NearMiss, PropertyPlace, squeezed
from mvd.model.columns.computed import hashes_of_set_names
from mvd.model.columns.instances import InstanceSet
from mvd.model.computed.property_sets import SetsInEffect, set_members
from mvd.model.computed.related import type_objects
from mvd.model.protocol import Instance, Model

_LEAST_LIKENESS = 0.84
_FEW_CHOICES = 20
_WORTH_COLUMNS = 10
_NEIGHBOURS = 2
"""In a long sorted list, how many members on each side of a value are compared with it."""


class SetOutline(NamedTuple):
    """The names in one property set or quantity set."""

    name: str
    member_names: frozenset[str]
    is_on_type: bool


class SetOutlines(NamedTuple):
    """The sets of an instance and of its type. Instances whose sets have the same names share one."""

    sets: tuple[SetOutline, ...]
    has_type: bool


class PropertySearch:
    """Finds properties and quantities in one model, wherever an instance or its type has them."""

    def __init__(self, model: Model) -> None:
        self._sets = SetsInEffect(model)
        self._by_set: dict[tuple[Instance, bool], SetOutline] = {}
        self._known: dict[tuple[Hashable, tuple[str, ...]], SetOutlines] = {}
        self._distinct_sets: dict[SetOutline, SetOutline] = {}
        self._distinct: dict[SetOutlines, SetOutlines] = {}
        self._expected: InstanceSet | None = None
        self._hashes: dict[Instance, int] = {}
        """Instances have the same hash if their sets have the same names."""

    def expect(self, instances: InstanceSet) -> None:
        """Note the instances that will be asked about next, so that their sets can be compared all at once."""
        self._expected = instances if len(instances) >= _WORTH_COLUMNS else None

    def outlines(self, instance: Instance, entities: tuple[str, ...]) -> SetOutlines:
        """The names in the sets of these entities that an instance and its type have."""
        if self._expected is not None and instance not in self._hashes:
            self._hashes.update(zip(self._expected, hashes_of_set_names(self._expected).tolist(), strict=True))
            self._expected = None
        key = (self._hashes.get(instance, instance), entities)
        if key not in self._known:
            sets = [self._outline(each, is_on_type) for each, is_on_type in self._stored(instance, entities)]
            sets.sort(key=lambda each: (each.is_on_type, each.name, sorted(each.member_names)))
            outlines = SetOutlines(tuple(sets), bool(type_objects(instance)))
            self._known[key] = self._distinct.setdefault(outlines, outlines)
        return self._known[key]

    def find(self, instance: Instance, place: PropertyPlace) -> Instance | None:
        """The property or quantity that is at a place, of whatever kind."""
        for each, is_on_type in self._stored(instance, place.set_entities):
            if _is_at(self._outline(each, is_on_type), place):
                for member in set_members(each):
                    if member.get("Name") in place.names[0].choices:
                        return member
        return None

    def _stored(self, instance: Instance, entities: tuple[str, ...]) -> Iterator[tuple[Instance, bool]]:
        """Yield each set of an instance and of its type, and whether it is the type's."""
        for holder in (instance, *type_objects(instance)):
            for entity in entities:
                yield from ((each, holder is not instance) for each in self._sets.own(holder, entity))

    def _outline(self, stored: Instance, is_on_type: bool) -> SetOutline:
        if (stored, is_on_type) not in self._by_set:
            names = frozenset([str(member.get("Name")) for member in set_members(stored)])
            outline = SetOutline(str(stored.get("Name") or ""), names, is_on_type)
            self._by_set[stored, is_on_type] = self._distinct_sets.setdefault(outline, outline)
        return self._by_set[stored, is_on_type]


def _is_sought_on(outline: SetOutline, sought_on: str) -> bool:
    return sought_on == "both" or outline.is_on_type == (sought_on == "type")


def _has_set_name(outline: SetOutline, place: PropertyPlace) -> bool:
    return place.set_name is None or outline.name in place.set_name.choices


def _is_at(outline: SetOutline, place: PropertyPlace) -> bool:
    """Whether a set is one that the rule looks in."""
    return _is_sought_on(outline, place.sought_on) and _has_set_name(outline, place)


def has_set(outlines: SetOutlines, place: PropertyPlace) -> bool:
    """Whether there is a set that the rule looks in."""
    return any(_is_at(outline, place) for outline in outlines.sets)


def is_in_place(outlines: SetOutlines, place: PropertyPlace) -> bool:
    """Whether the set, and the property if one is sought, is where the rule looks."""
    return any(_is_at(outline, place) and _has_names(outline, place) for outline in outlines.sets)


def _has_names(outline: SetOutline, place: PropertyPlace) -> bool:
    return all(not outline.member_names.isdisjoint(name.choices) for name in place.names)


def nearest_property(outlines: SetOutlines, place: PropertyPlace) -> NearMiss | None:
    """What the instance has in place of a missing set or property: the same elsewhere, or one of a similar name."""
    holders = [outline for outline in outlines.sets if _has_names(outline, place)]
    for outline in holders:
        if _has_set_name(outline, place):
            kind: Literal["type-only", "occurrence-only"] = "type-only" if outline.is_on_type else "occurrence-only"
            return NearMiss(kind, set_name=outline.name)
    if place.set_name and not has_set(outlines, place):
        similar = similar_name(place.set_name, (outline.name for outline in holders or outlines.sets))
        if similar:
            return NearMiss("set-spelling", set_name=similar)
    if not place.names:
        return None
    if holders:
        return NearMiss("other-set", set_name=holders[0].name)
    for outline in sorted(outlines.sets, key=lambda outline: not _has_set_name(outline, place)):
        if similar := similar_name(place.names[0], outline.member_names):
            return NearMiss("spelling", similar, outline.name)
    return None


def similar_name(wanted: Expectation, names: Iterable[str]) -> str | None:
    """The one of `names` that is most likely a misspelling of what is wanted, if any is."""
    ranked = []
    for name in names:
        if name not in wanted.likeness:
            wanted.likeness[name] = _likeness(wanted, name)
        ranked.append((wanted.likeness[name], name))
    likeness, best = max(ranked, default=(0, None))
    return best if likeness >= _LEAST_LIKENESS else None


def _likeness(wanted: Expectation, name: str) -> float:
    """1 if a name differs from a wanted one only in case or spacing, less if in letters, and 0 if in its digits."""
    from difflib import SequenceMatcher

    nearest = neighbours(wanted.choices, name)
    if name in nearest:
        return 0
    plain = squeezed(name)
    if plain in wanted.squeezed_choices:
        return 1
    candidates = wanted.choices if len(wanted.choices) <= _FEW_CHOICES else nearest
    alike = [each for each in map(squeezed, candidates) if _digits(each) == _digits(plain)]
    return max((SequenceMatcher(None, plain, each).ratio() for each in alike), default=0)


def neighbours(choices: Sequence[str], value: str) -> Sequence[str]:
    """The members of a sorted list that stand nearest to where `value` would."""
    position = bisect_left(choices, value)
    return choices[max(position - _NEIGHBOURS, 0) : position + _NEIGHBOURS]


def _digits(text: str) -> str:
    return re.sub(r"\D+", "", text)
