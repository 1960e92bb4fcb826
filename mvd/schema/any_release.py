"""What holds in at least one IFC release. A view may span releases, so a name is only wrong if none of them has it."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

from mvd.schema import SIMPLE_TYPES, Enumeration, Release, load_release, release_names
from mvd.schema.subtypes import TypeHierarchy, declared_type
from mvd.schema.tables import every_name


@cache
def _hierarchy(release: Release) -> TypeHierarchy:
    return TypeHierarchy(release)


def _hierarchies(first: Release) -> Iterator[TypeHierarchy]:
    """Yield the types of every release, starting with `first`, which mostly settles a question."""
    yield _hierarchy(first)
    for name in release_names():
        yield _hierarchy(load_release(name))


@cache
def _upper_case_names() -> frozenset[str]:
    return frozenset(map(str.upper, every_name()))


def is_declared(name: str, first: Release) -> bool:
    """Whether some release has an entity or a type of this name, in any letter case."""
    if first.find(name) or name.upper() in SIMPLE_TYPES:
        return True
    return name.upper().startswith("IFC") and name.upper() in _upper_case_names()


@cache
def has_attribute(entity: str, attribute: str, first: Release) -> bool:
    """Whether in some release `entity`, or one of its subtypes, has the attribute."""
    if _hierarchy(first).attributes_named(attribute, entity):
        return True
    return attribute in every_name() and any(types.attributes_named(attribute, entity) for types in _hierarchies(first))


@cache
def can_hold(entity: str, attribute: str, member: str, first: Release) -> bool:
    """Whether in some release an attribute of `entity` or of a subtype can hold the entity or type `member`."""
    for types in _hierarchies(first):
        declared = {declared_type(each) for each in types.attributes_named(attribute, entity)}
        if any(types.members_of(name) & types.instances_of(member) for name in declared):
            return True
    return False


@cache
def has_item(entity: str, attribute: str, item: str, first: Release) -> bool:
    """Whether in some release an attribute of `entity` or of a subtype has an enumeration with this item."""
    return any(item in enumeration_items(entity, attribute, types) for types in _hierarchies(first))


def enumeration_items(entity: str, attribute: str, types: TypeHierarchy) -> set[str]:
    """The items of the enumerations that an attribute has in one release, on `entity` and its subtypes."""
    items: set[str] = set()
    for declared in {declared_type(each) for each in types.attributes_named(attribute, entity)}:
        for name in types.members_of(declared):
            enumeration = types.release.find(name)
            if isinstance(enumeration, Enumeration):
                items.update(enumeration.items)
    return items
