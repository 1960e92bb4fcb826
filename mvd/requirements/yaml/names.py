"""Reads the entities and the dotted paths of a YAML view, and refuses those that its IFC releases lack."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from mvd._base.text import did_you_mean
from mvd.requirements.facets.conditions import AttributePath, AttributeStep
from mvd.requirements.facets.releases import ReleaseAttribute, ValueTypes, ViewReleases
from mvd.requirements.yaml.document import Item
from mvd.schema import Attribute, Release, TypeRef
from mvd.schema.subtypes import declared_type

# Each step takes four levels of XML, and the view has to stay readable within the default limits.
LONGEST_PATH = 30


class Place(NamedTuple):
    """The instances that a condition is about."""

    entity: str
    depth: int = 0
    """How many attributes lie between them and the root's instances."""


class NameReader:
    """Reads names for one view."""

    def __init__(self, releases: ViewReleases) -> None:
        self._releases = releases

    def entity(self, item: Item) -> str:
        """The entity that `item` names, as the schema spells it."""
        entity = self._releases.entity(item.text())
        if entity is None:
            known = {each.name for release in self._releases.releases for each in release.entities()}
            item.unknown("entity", item.text(), known, f" in {self._releases.label}")
        return entity.name

    def subtype(self, item: Item, name: str, of: str) -> str:
        """The schema's spelling of `name`, which has to be an entity or a type that an `of` can be."""
        spelling = self._releases.spelling(name)
        if spelling is None:
            item.unknown("entity", name, sorted(self._releases.subtypes(of)), f" in {self._releases.label}")
        if not self._releases.overlap(spelling, of):
            item.fail(f"an {of} is never an {spelling}")
        return spelling

    def path(self, item: Item, start: Place, *, to_instances: bool = False) -> AttributePath:
        """A dotted path of attributes and inverses, each of which an entity may follow as a filter.

        With `to_instances`, it has to end at instances, and not at values.
        """
        words = [word.strip() for word in item.text().split(".")]
        if len(words) + start.depth > LONGEST_PATH:
            item.fail(f"a path can have at most {LONGEST_PATH} steps, counting those that lead to it")
        if _is_entity(words[0]):
            item.fail(f"a path starts with an attribute, not with {words[0]}")
        steps: list[AttributeStep] = []
        entity = start.entity
        while words:
            attribute = words.pop(0)
            is_filtered = bool(words) or to_instances
            entity, is_many = self._members(item, entity, attribute)
            if words and _is_entity(words[0]):
                entity = self.subtype(item, words.pop(0), entity)
            elif words:
                entity = self._owner_of(words[0], entity)
            steps.append(AttributeStep(attribute, entity, is_many, is_filtered))
        if to_instances and "ENTITY" not in self._releases.value_types(entity).bases:
            item.fail(f"{steps[-1].attribute} holds values, not instances; test it with equals, one-of and the like")
        return AttributePath(tuple(steps), item.text())

    def types_at_end(self, path: AttributePath, start: Place) -> ValueTypes:
        """What the last attribute of a path can hold."""
        *earlier, last = path.steps
        if last.is_filtered:
            return self._releases.value_types(last.entity)
        owner = earlier[-1].entity if earlier else start.entity
        return self._releases.attribute_types(owner, last.attribute)

    def _members(self, item: Item, entity: str, name: str) -> tuple[str, bool]:
        """The type of an attribute's members, and whether there can be several."""
        found = self._releases.attributes(entity, name)
        if not found:
            hint = self._hint_for_attribute(entity, name)
            item.fail(f"{entity} has no attribute {name[:80]!r} in {self._releases.label}{hint}")
        declared = list(dict.fromkeys((each.release, declared_type(each.attribute)) for each in found))
        _, first_type = declared[0]
        return _common_supertype(declared) or first_type, any(map(_is_many, set(found)))

    def _hint_for_attribute(self, entity: str, name: str) -> str:
        """The attribute that the author may have meant, or how to list them all."""
        known: set[str] = set()
        for _, subtype in self._releases.entities_under(entity):
            known.update(subtype.attributes, subtype.inverses)
        if not known:
            return ""
        return did_you_mean(name, known) or f"; `mvd show {entity}` lists them"

    def _owner_of(self, attribute: str, declared: str) -> str:
        """The subtype of `declared` that brings an attribute. Many checkers look no further than the EntityRule."""
        found = self._releases.attributes(declared, attribute)
        owner = _common_supertype(list(dict.fromkeys((each.release, each.attribute.owner) for each in found)))
        if owner and self._releases.subtypes(owner) <= self._releases.subtypes(declared):
            return owner
        return declared


def _common_supertype(types: Sequence[tuple[Release, str]]) -> str | None:
    """The nearest type that stands for all of these, each in its own release."""
    for release, name in types:
        entity = release.entity(name)
        for candidate in entity.lineage if entity else (name,):
            if all(each == candidate or each in its_release.subtypes(candidate) for its_release, each in types):
                return candidate
    return None


def _is_entity(word: str) -> bool:
    return word[:3].lower() == "ifc"


def _is_many(found: ReleaseAttribute) -> bool:
    """Whether an attribute can have several members, by its own aggregate or by one among its types."""
    release, attribute = found
    aggregates = attribute.type.aggregates if isinstance(attribute, Attribute) else (attribute.aggregate,)
    if any(aggregate and aggregate.upper != 1 for aggregate in aggregates):
        return True
    return any(release.resolve(TypeRef(name)).aggregates for name in release.subtypes(declared_type(attribute)))
