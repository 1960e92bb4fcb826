"""What the IFC releases of one view say of entities and attributes. A name is known if any of them has it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from mvd.schema import Attribute, Entity, Enumeration, Inverse, Release, TypeRef
from mvd.schema.relationships import EXTENDED_PROPERTIES_HOLDERS
from mvd.schema.subtypes import attribute_of, declared_type


class ValueTypes(NamedTuple):
    """What an attribute can hold."""

    types: frozenset[str]
    """Its declared types, and the members of those that are selects."""
    bases: frozenset[str]
    """What they come down to: simple types, ``ENUMERATION`` and ``ENTITY``."""
    items: frozenset[str]
    """The items of its enumerations."""


class ReleaseAttribute(NamedTuple):
    """An attribute or inverse, as one entity of one release has it."""

    release: Release
    attribute: Attribute | Inverse


class ViewReleases:
    """Answers questions about the schema, for all the releases that a view is written for."""

    def __init__(self, releases: Sequence[Release]) -> None:
        self.releases = releases
        self.families = tuple(dict.fromkeys(release.family for release in releases))
        self.label = " or ".join(self.families)
        self._attributes: dict[tuple[str, str], list[ReleaseAttribute]] = {}
        self._subtypes: dict[str, frozenset[str]] = {}

    def entity(self, name: str) -> Entity | None:
        """The entity of that name, in any letter case, from the first release that has it."""
        return next(filter(None, (release.entity(name) for release in self.releases)), None)

    def spelling(self, name: str) -> str | None:
        """The schema's spelling of an entity or a type; None if no release has it."""
        declaration = next(filter(None, (release.find(name) for release in self.releases)), None)
        return declaration.name if declaration else None

    def subtypes(self, name: str) -> frozenset[str]:
        """An entity with its subtypes, or a select with its members."""
        if name not in self._subtypes:
            self._subtypes[name] = frozenset[str]().union(*(release.subtypes(name) for release in self.releases))
        return self._subtypes[name]

    def overlap(self, one: str, other: str) -> bool:
        """Whether something can be of both entities or types."""
        return not self.subtypes(one).isdisjoint(self.subtypes(other))

    def can_hold_own_sets(self, entity: str) -> bool:
        """Whether it can be a material or a profile, whose properties are not attached by a relationship."""
        return any(self.overlap(entity, holder) for holder in (*EXTENDED_PROPERTIES_HOLDERS, "IfcMaterial"))

    def entities_under(self, name: str) -> Iterator[tuple[Release, Entity]]:
        """Yield the entity of that name and its subtypes, in each release."""
        for release in self.releases:
            for entity in filter(None, map(release.entity, sorted(release.subtypes(name)))):
                yield release, entity

    def attributes(self, entity: str, name: str) -> list[ReleaseAttribute]:
        """The attribute of that name, for each subtype of `entity` that has it in each release."""
        if (entity, name) not in self._attributes:
            found = []
            for release, subtype in self.entities_under(entity):
                if attribute := attribute_of(subtype, name):
                    found.append(ReleaseAttribute(release, attribute))
            self._attributes[entity, name] = found
        return self._attributes[entity, name]

    def has(self, entity: str, attribute: str) -> bool:
        """Whether `entity` or one of its subtypes has the attribute."""
        return bool(self.attributes(entity, attribute))

    def attribute_types(self, entity: str, attribute: str) -> ValueTypes:
        """What an attribute can hold, on `entity` and its subtypes."""
        found = self.attributes(entity, attribute)
        return _value_types({(each.release, declared_type(each.attribute)) for each in found})

    def predefined_types(self, entity: str) -> frozenset[str]:
        """The items that can be the predefined type of an `entity`. In IFC2X3 most leave it to their type."""
        owners = {entity, *(f"{name}Type" for name in self.subtypes(entity))}
        return frozenset[str]().union(*(self.attribute_types(owner, "PredefinedType").items for owner in owners))

    def value_types(self, name: str) -> ValueTypes:
        """What an attribute that is declared with the entity or type `name` can hold."""
        return _value_types({(release, name) for release in self.releases if release.find(name)})

    def common_owner(self, entity: str, attributes: Sequence[str]) -> str:
        """The most general supertype of `entity` that has these attributes, so that templates can be shared."""
        declaration = self.entity(entity)
        assert declaration is not None
        found = filter(None, (attribute_of(declaration, name) for name in attributes))
        owners = {attribute.owner for attribute in found if attribute.name != "PredefinedType"}
        nearest = next((name for name in declaration.lineage if name in owners), entity)
        is_in_every_release = all(release.entity(nearest) for release in self.releases)
        return nearest if is_in_every_release else entity


def _value_types(declared: Iterable[tuple[Release, str]]) -> ValueTypes:
    """What these types can hold, each in its own release."""
    types: set[str] = set()
    bases: set[str] = set()
    items: set[str] = set()
    for release, name in declared:
        for member in release.subtypes(name) or {name}:
            types.add(member)
            base = release.resolve(TypeRef(member)).name
            declaration = release.find(base)
            if declaration is None:
                bases.add(base)
            elif isinstance(declaration, Entity):
                bases.add("ENTITY")
            elif isinstance(declaration, Enumeration):
                bases.add("ENUMERATION")
                items.update(declaration.items)
    return ValueTypes(frozenset(types), frozenset(bases), frozenset(items))
