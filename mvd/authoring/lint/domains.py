"""What a place in a template can hold, in all of a view's releases at once."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache
from typing import TypeAlias

from mvd._base.text import did_you_mean, listing
from mvd.schema import SIMPLE_TYPES, Attribute, Entity, Enumeration, Inverse, Release, Select, TypeRef
from mvd.schema.subtypes import TypeHierarchy, attribute_of, declared_type

Domain: TypeAlias = frozenset[tuple[Release, str]]
"""The types that a value can have, each with its release. Something is a defect only if it is one in them all."""

LOGICALS = {"BOOLEAN": ("TRUE", "FALSE"), "LOGICAL": ("TRUE", "FALSE", "UNKNOWN")}
NUMBERS = ("INTEGER", "NUMBER", "REAL")


@cache
def types_of(release: Release) -> TypeHierarchy:
    return TypeHierarchy(release)


@cache
def base_of(release: Release, name: str) -> str:
    """The simple type, enumeration or entity that a type comes down to."""
    return release.resolve(TypeRef(name)).name


def is_known(releases: Iterable[Release], name: str) -> bool:
    return name.upper() in SIMPLE_TYPES or any(release.find(name) for release in releases)


def releases_text(releases: Iterable[Release]) -> str:
    return " or ".join(sorted({release.name for release in releases}))


def unknown_entity(releases: Iterable[Release], name: str, likely: Domain = frozenset()) -> str:
    """The message for a name that no release has. A suggestion comes from `likely` if one is near."""
    releases = tuple(releases)
    everything = {each for release in releases for each in release.names()}
    hint = did_you_mean(name, {each for _, each in likely}) or did_you_mean(name, everything)
    return f"{releases_text(releases)} has no entity or type {name!r}{hint}"


class Domains:
    """Steps from one Domain to the next, each worked out once."""

    def __init__(self) -> None:
        self.instances = cache(_instances)
        self.attributes = cache(_attributes)
        self.members = cache(self._members)
        self.narrowed = cache(_narrowed)
        self.describe = cache(_describe)

    def _members(self, owners: Domain, name: str) -> Domain:
        """What the attribute of that name holds, on those of `owners` that have it."""
        declared = {(release, declared_type(each)) for release, each in self.attributes(owners, name)}
        return frozenset(member for release, each in declared for member in _values(release, each))


def _instances(releases: tuple[Release, ...], name: str) -> Domain:
    """All that can stand for `name`."""
    return frozenset(member for release in releases for member in _values(release, name))


def _attributes(owners: Domain, name: str) -> frozenset[tuple[Release, Attribute | Inverse]]:
    return frozenset((release, found) for release, each in entities_in(owners) if (found := attribute_of(each, name)))


def _narrowed(members: Domain, name: str | None) -> Domain:
    """The members that pass an EntityRule."""
    if not name:
        return members
    return frozenset((release, each) for release, each in members if each in types_of(release).instances_of(name))


def _values(release: Release, declared: str) -> Iterator[tuple[Release, str]]:
    """A value has the type that its attribute declares, unless that is an entity or a select."""
    found = release.find(declared)
    if not isinstance(release.find(base_of(release, declared)), Entity | Select):
        if found or declared in SIMPLE_TYPES:
            yield release, found.name if found else declared
        return
    for name in release.subtypes(base_of(release, declared)):
        base = release.find(base_of(release, name))
        if isinstance(base, Entity) and base.name != name:
            yield from _values(release, base.name)
        elif not isinstance(base, Select):
            yield release, name


def entities_in(domain: Domain) -> Iterator[tuple[Release, Entity]]:
    return ((release, entity) for release, name in domain if (entity := release.entity(name)))


def items_of(release: Release, name: str) -> tuple[str, ...]:
    """Every value of an enumeration or a logical type; none for another type."""
    base = base_of(release, name)
    found = release.find(base)
    return found.items if isinstance(found, Enumeration) else LOGICALS.get(base, ())


def most_general(domain: Domain) -> set[str]:
    """The types, without the subtypes of those among them."""
    parents = {(release, entity.name): (release, *entity.lineage[1:2]) for release, entity in entities_in(domain)}
    return {each[1] for each in domain if parents.get(each) not in domain}


def _describe(domain: Domain) -> str:
    return listing(sorted(most_general(domain)), 4)
