"""The types that a value can have at some place in a template, in all of a view's releases at once."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from typing import TypeAlias

from mvd._base.text import did_you_mean, listing
from mvd.schema import SIMPLE_TYPES, Attribute, Entity, Enumeration, Inverse, Release, Select, TypeRef
from mvd.schema.subtypes import TypeHierarchy, attribute_of, declared_type

PossibleTypes: TypeAlias = frozenset[tuple[Release, str]]
"""Names of entities and types, each with its release. Something is a defect only if it is one for them all."""

LOGICAL_VALUES = {"BOOLEAN": ("TRUE", "FALSE"), "LOGICAL": ("TRUE", "FALSE", "UNKNOWN")}
NUMBER_TYPES = ("INTEGER", "NUMBER", "REAL")
_CACHE_SIZE = 4096


@cache
def hierarchy_of(release: Release) -> TypeHierarchy:
    """The one `TypeHierarchy` that lint keeps for a release."""
    return TypeHierarchy(release)


@cache
def base_of(release: Release, name: str) -> str:
    """The simple type, enumeration, select or entity that a type comes down to."""
    return release.resolve(TypeRef(name)).name


def is_known(releases: Iterable[Release], name: str) -> bool:
    """Whether a name is that of a simple type, or of an entity or a type in any of the releases."""
    return name.upper() in SIMPLE_TYPES or any(release.find(name) for release in releases)


@lru_cache(maxsize=_CACHE_SIZE)
def types_for(releases: tuple[Release, ...], name: str) -> PossibleTypes:
    """All the types that can stand where the entity or type `name` is declared."""
    types: set[tuple[Release, str]] = set()
    for release in releases:
        types.update(_value_types(release, name))
    return frozenset(types)


def _value_types(release: Release, declared: str) -> Iterator[tuple[Release, str]]:
    """Yield the types of a value that is declared as `declared`: that type, unless it is an entity or a select."""
    declared_base = base_of(release, declared)
    if not isinstance(release.find(declared_base), Entity | Select):
        if declaration := release.find(declared):
            yield release, declaration.name
        elif declared in SIMPLE_TYPES:
            yield release, declared
        return
    for name in release.subtypes(declared_base):
        base = release.find(base_of(release, name))
        if isinstance(base, Entity) and base.name != name:
            yield from _value_types(release, base.name)
        elif not isinstance(base, Select):
            yield release, name


@lru_cache(maxsize=_CACHE_SIZE)
def attributes_named(owners: PossibleTypes, name: str) -> frozenset[tuple[Release, Attribute | Inverse]]:
    """The declarations of the attribute or inverse `name`, on those of `owners` that have it."""
    declarations = set()
    for release, entity in entities_in(owners):
        if attribute := attribute_of(entity, name):
            declarations.add((release, attribute))
    return frozenset(declarations)


@lru_cache(maxsize=_CACHE_SIZE)
def member_types(owners: PossibleTypes, name: str) -> PossibleTypes:
    """The types that the attribute `name` can hold, on those of `owners` that have it."""
    declared = {(release, declared_type(attribute)) for release, attribute in attributes_named(owners, name)}
    types: set[tuple[Release, str]] = set()
    for release, type_name in declared:
        types.update(_value_types(release, type_name))
    return frozenset(types)


@lru_cache(maxsize=_CACHE_SIZE)
def narrowed(types: PossibleTypes, entity_name: str | None) -> PossibleTypes:
    """Those of `types` that an EntityRule with this EntityName accepts. One without a name accepts all."""
    if not entity_name:
        return types
    accepted = set()
    for release, name in types:
        if name in hierarchy_of(release).instances_of(entity_name):
            accepted.add((release, name))
    return frozenset(accepted)


def union(several: Iterable[PossibleTypes]) -> PossibleTypes:
    """The types that are in any of several sets of types."""
    return frozenset[tuple[Release, str]]().union(*several)


def entities_in(types: PossibleTypes) -> Iterator[tuple[Release, Entity]]:
    """Yield those of the types that are entities, each with its release."""
    for release, name in types:
        if entity := release.entity(name):
            yield release, entity


def attribute_names(types: PossibleTypes) -> set[str]:
    """The names of the attributes and inverses that any of the types has."""
    names: set[str] = set()
    for _, entity in entities_in(types):
        names.update(entity.attributes, entity.inverses)
    return names


def items_of(release: Release, name: str) -> tuple[str, ...]:
    """Every value of an enumeration or a logical type; none for another type."""
    base = base_of(release, name)
    declaration = release.find(base)
    if isinstance(declaration, Enumeration):
        return declaration.items
    return LOGICAL_VALUES.get(base, ())


def most_general(types: PossibleTypes) -> set[str]:
    """The names of the types, without the entities whose supertype is among them."""
    subtypes = set()
    for release, entity in entities_in(types):
        if len(entity.lineage) > 1 and (release, entity.lineage[1]) in types:
            subtypes.add((release, entity.name))
    return {name for _, name in types - subtypes}


@lru_cache(maxsize=_CACHE_SIZE)
def types_text(types: PossibleTypes) -> str:
    """The most general of the types, as a short list for a message."""
    return listing(sorted(most_general(types)), 4)


def releases_text(releases: Iterable[Release]) -> str:
    """The releases for a message, such as ``IFC2X3_TC1 or IFC4_ADD2_TC1``."""
    return " or ".join(sorted({release.name for release in releases}))


def unknown_entity_text(releases: tuple[Release, ...], name: str, likely: PossibleTypes = frozenset()) -> str:
    """The message for an entity or type that no release has. It suggests one of `likely` if one is near."""
    all_names: set[str] = set()
    for release in releases:
        all_names.update(release.names())
    likely_names = {likely_name for _, likely_name in likely}
    hint = did_you_mean(name, likely_names) or did_you_mean(name, all_names)
    return f"{releases_text(releases)} has no entity or type {name!r}{hint}"
