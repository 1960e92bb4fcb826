"""Checks the names in a view against its IFC releases, and turns dotted paths into nodes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mvd._base.text import did_you_mean
from mvd.requirements.yaml.document import Item
from mvd.requirements.yaml.logic import Node
from mvd.schema import Attribute, Entity, Enumeration, Inverse, Release, TypeRef
from mvd.schema.subtypes import attribute_of

# Each step takes four levels of XML, and the view has to stay readable within the default limits.
LONGEST_PATH = 30


class Holds(NamedTuple):
    """What an attribute can hold."""

    types: frozenset[str]
    """Its declared types, and the members of those that are selects."""
    bases: frozenset[str]
    """What they come down to: simple types, ``ENUMERATION`` and ``ENTITY``."""
    items: frozenset[str]
    """The items of its enumerations."""


class Names:
    """The releases of one view. A name is known if any of them has it."""

    def __init__(self, releases: Sequence[Release]) -> None:
        self.releases = releases
        self.label = " or ".join(dict.fromkeys(release.family for release in releases))
        self._found: dict[tuple[str, str], list[tuple[Release, Entity, Attribute | Inverse]]] = {}

    def entity(self, item: Item) -> str:
        """The entity that `item` names, as the schema spells it."""
        name = item.text()
        found = next((each for release in self.releases if (each := release.entity(name))), None)
        if found is None:
            known = {each.name for release in self.releases for each in release.entities()}
            item.unknown("entity", name, known, f" in {self.label}")
        return found.name

    def spelling(self, name: str) -> str | None:
        """The schema's spelling of an entity or a type."""
        return next((each.name for release in self.releases if (each := release.find(name))), None)

    def subtypes(self, name: str) -> frozenset[str]:
        return frozenset[str]().union(*(release.subtypes(name) for release in self.releases))

    def overlap(self, one: str, other: str) -> bool:
        """Whether something can be both."""
        return not self.subtypes(one).isdisjoint(self.subtypes(other))

    def subtype(self, item: Item, name: str, of: str) -> str:
        """`name`, which has to be an entity or a type that a member of `of` can be."""
        found = self.spelling(name)
        if found is None:
            item.unknown("entity", name, sorted(self.subtypes(of)), f" in {self.label}")
        if not self.overlap(found, of):
            item.fail(f"an {of} is never an {found}")
        return found

    def _entities(self, name: str) -> Iterator[tuple[Release, Entity]]:
        for release in self.releases:
            yield from ((release, found) for each in sorted(release.subtypes(name)) if (found := release.entity(each)))

    def _having(self, entity: str, attribute: str) -> list[tuple[Release, Entity, Attribute | Inverse]]:
        if (entity, attribute) not in self._found:
            self._found[entity, attribute] = [
                (release, each, found)
                for release, each in self._entities(entity)
                if (found := attribute_of(each, attribute))
            ]
        return self._found[entity, attribute]

    def has(self, entity: str, attribute: str) -> bool:
        """Whether `entity` or one of its subtypes has the attribute."""
        return bool(self._having(entity, attribute))

    def holds(self, entity: str, attribute: str) -> Holds:
        declared = {(release, _declared(found).name) for release, _, found in self._having(entity, attribute)}
        return self._holds(declared)

    def holds_at(self, node: Node) -> Holds:
        if node.parent is not None and not node.filtered:
            return self.holds(node.parent.entity, node.attribute)
        return self._holds({(release, node.entity) for release in self.releases if release.find(node.entity)})

    def _holds(self, declared: set[tuple[Release, str]]) -> Holds:
        types, bases, items = set(), set(), set[str]()
        for release, name in declared:
            for each in release.subtypes(name) or {name}:
                base = release.resolve(TypeRef(each)).name
                found = release.find(base)
                types.add(each)
                if isinstance(found, Enumeration):
                    items.update(found.items)
                    bases.add("ENUMERATION")
                elif found is None or isinstance(found, Entity):
                    bases.add(base if found is None else "ENTITY")
        return Holds(frozenset(types), frozenset(bases), frozenset(items))

    def follow(self, item: Item, scope: Node, *, to_entity: bool = False) -> Node:
        """The end of a dotted path of attributes and inverses, each of which an entity may follow as a filter."""
        words = [word.strip() for word in item.text().split(".")]
        if len(words) + len(scope.below()) > LONGEST_PATH:
            item.fail(f"a path can have at most {LONGEST_PATH} steps, counting those that lead to it")
        if _is_entity(words[0]):
            item.fail(f"a path starts with an attribute, not with {words[0]}")
        node = scope
        while words:
            attribute = words.pop(0)
            declared, many = self._attribute(item, node.entity, attribute)
            if words and _is_entity(words[0]):
                entity = self.subtype(item, words.pop(0), declared)
            elif words:
                entity = self._narrowed(declared, words[0])
            elif to_entity:
                entity = declared
            else:
                return node.leaf(attribute, declared, many=many)
            node = node.to(attribute, entity, many=many)
        if to_entity and "ENTITY" not in self.holds_at(node).bases:
            item.fail(f"{node.attribute} holds values, not instances; test it with equals, one-of and the like")
        return node

    def _attribute(self, item: Item, entity: str, attribute: str) -> tuple[str, bool]:
        """The type of an attribute's members, and whether there can be several."""
        having = self._having(entity, attribute)
        if not having:
            known = {name for _, each in self._entities(entity) for name in (*each.attributes, *each.inverses)}
            hint = did_you_mean(attribute, known) or (f"; `mvd show {entity}` lists them" if known else "")
            item.fail(f"{entity} has no attribute {attribute[:80]!r} in {self.label}{hint}")
        if all(isinstance(found, Attribute) and found.derived for _, _, found in having):
            item.fail(f"{entity}.{attribute} is derived, so no file holds it")
        declared = list(dict.fromkeys((release, _declared(found)) for release, _, found in having))
        many = any(_is_many(release, each) for release, each in declared)
        return self._covering([(release, each.name) for release, each in declared]) or declared[0][1].name, many

    def _covering(self, types: Sequence[tuple[Release, str]]) -> str | None:
        """The nearest type that stands for all of these, each in its own release."""
        for release, name in types:
            entity = release.entity(name)
            for candidate in entity.lineage if entity else (name,):
                if all(each == candidate or each in other.subtypes(candidate) for other, each in types):
                    return candidate
        return None

    def _narrowed(self, declared: str, following: str) -> str:
        """The subtype that brings the next attribute, since many checkers look no further than the EntityRule."""
        owners = list(dict.fromkeys((release, found.owner) for release, _, found in self._having(declared, following)))
        owner = self._covering(owners)
        return owner if owner and self.subtypes(owner) <= self.subtypes(declared) else declared

    def common_owner(self, entity: str, attributes: Sequence[str]) -> str:
        """The most general supertype of `entity` that has these attributes, so that templates can be shared."""
        found = next(each for release in self.releases if (each := release.entity(entity)))
        members = [attribute_of(found, name) for name in attributes]
        owners = {each.owner for each in members if each and each.name != "PredefinedType"}
        nearest = next((name for name in found.lineage if name in owners), entity)
        return nearest if all(release.entity(nearest) for release in self.releases) else entity


def _is_entity(word: str) -> bool:
    return word[:3].lower() == "ifc"


def _declared(attribute: Attribute | Inverse) -> TypeRef:
    if isinstance(attribute, Attribute):
        return attribute.type
    return TypeRef(attribute.entity, (attribute.aggregate,) if attribute.aggregate else ())


def _is_many(release: Release, declared: TypeRef) -> bool:
    if any(level.upper != 1 for level in declared.aggregates):
        return True
    return any(release.resolve(TypeRef(name)).aggregates for name in release.subtypes(declared.name))
