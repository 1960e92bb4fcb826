"""Which entities and attributes the names in an IDS stand for.

A specification's ifcVersion does not change what it means, so every IFC release is asked.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from itertools import chain
from typing import NamedTuple

from mvd._base.patterns import compile_pattern
from mvd._base.xsd_patterns import to_re2
from mvd.engine.rules.metrics import COMPARATORS
from mvd.requirements.facets.ids import IdsAttribute, IdsClassification, IdsEntity, IdsFacet, IdsProperty, IdsValue
from mvd.schema import Attribute, Entity, Release, Select, load_release, relationships, release_names
from mvd.schema.ifc2x3_occurrences import OCCURRENCE_ENTITIES
from mvd.schema.tables import ENTITY_KINDS

_SET_HOLDERS = frozenset({"IfcObjectDefinition", "IfcMaterial", *relationships.EXTENDED_PROPERTIES_HOLDERS})


class ReleaseEntity(NamedTuple):
    """An entity as one release has it."""

    release: Release
    entity: Entity


class NamedAttribute(NamedTuple):
    """An attribute that the name in a facet stands for."""

    name: str
    types: frozenset[str]
    """What it is declared as, where the facet can be checked on it."""
    unfit_entities: tuple[str, ...]
    """The entities on which it cannot: there it is an inverse or derived or, for a value, holds no simple one."""


@cache
def ids_releases() -> tuple[Release, ...]:
    """Every release, the latest first."""
    return tuple(map(load_release, reversed(release_names())))


@cache
def entity_names() -> dict[str, str]:
    """The schema's spelling of each entity of any release, by its name in upper case."""
    return _declared_as(ENTITY_KINDS)


@cache
def data_types() -> dict[str, str]:
    """The same for the defined types and the enumerations. The standard's list has one of them under two names."""
    return _declared_as(("type", "enum")) | {"IFCNULLSTYLEENUM": "IfcNullStyle"}


def _declared_as(kinds: tuple[str, ...]) -> dict[str, str]:
    names: dict[str, str] = {}
    for release in ids_releases():
        names |= {name.upper(): name for name, row in release.rows.items() if row.startswith(kinds)}
    return names


def texts_allowed(value: IdsValue, texts: Iterable[str]) -> list[str]:
    """Those of the texts that meet a value. No text lies within bounds."""
    allowed = [text for text in texts if not value.bounds and (not value.one_of or text in value.one_of)]
    if value.patterns:
        match = compile_pattern(to_re2("|".join(value.patterns)))
        allowed = [text for text in allowed if match(text.encode())]
    for comparator, length in value.lengths:
        allowed = [text for text in allowed if COMPARATORS[comparator](len(text), length)]
    return allowed


@lru_cache(maxsize=256)
def names_of_entities(name: IdsValue) -> tuple[str, ...]:
    """The entities that the name in an entity facet stands for, in the schema's spelling."""
    return tuple(sorted(entity_names()[each] for each in texts_allowed(name, entity_names())))


@lru_cache(maxsize=256)
def entities_named(name: IdsValue) -> tuple[ReleaseEntity, ...]:
    """The entities whose instances can meet the name in an entity facet, in each release."""
    found = []
    for release in ids_releases():
        for each in names_of_entities(name):
            is_mapped = release.family == "IFC2X3" and each in OCCURRENCE_ENTITIES
            for stored in release.subtypes(OCCURRENCE_ENTITIES[each]) if is_mapped else (each,):
                if entity := release.entity(stored):
                    found.append(ReleaseEntity(release, entity))
    return tuple(found)


def candidates(applicability: Sequence[IdsFacet]) -> tuple[ReleaseEntity, ...]:
    """The entities whose instances can meet the first facet of an applicability, which is its entity if it has one."""
    first = applicability[0]
    if isinstance(first, IdsEntity):
        return entities_named(first.name)
    if isinstance(first, IdsAttribute):
        owners = _owners_by_attribute(_every_entity())
        named = (owners[attribute.name] for attribute in attributes_named(first, _every_entity()))
        return tuple(dict.fromkeys(chain.from_iterable(named)))
    return tuple(each for each in _every_entity() if can_have(each.entity, first))


def can_have(entity: Entity, facet: IdsFacet) -> bool:
    """Whether an instance of an entity can have the property, classification, material or whole that a facet names."""
    if isinstance(facet, IdsProperty):
        return not _SET_HOLDERS.isdisjoint(entity.lineage)
    if isinstance(facet, IdsClassification):
        return any(way.inverse in entity.inverses for way in relationships.CLASSIFIED_BY)
    return "IfcObjectDefinition" in entity.lineage


@cache
def _every_entity() -> tuple[ReleaseEntity, ...]:
    return tuple(ReleaseEntity(release, entity) for release in ids_releases() for entity in release.entities())


def root_entities(entities: Sequence[ReleaseEntity]) -> tuple[str, ...]:
    """The nearest supertype that the entities share in every release or, if they share none, one for each family.

    That of IfcRoot comes first, and then that of the most entities.
    """
    lineages = list(dict.fromkeys(each.entity.lineage for each in entities))
    if shared := _nearest_shared(lineages):
        return (shared,)
    families = defaultdict(list)
    for lineage in lineages:
        families[lineage[-1]].append(lineage)
    tops = sorted(families, key=lambda top: (top != "IfcRoot", -len(families[top]), top))
    return tuple(dict.fromkeys(_nearest_shared(families[top]) or top for top in tops))


def _nearest_shared(lineages: Sequence[tuple[str, ...]]) -> str | None:
    first = lineages[0] if lineages else ()
    return next((name for name in first if all(name in lineage for lineage in lineages)), None)


def attributes_named(facet: IdsAttribute, entities: Sequence[ReleaseEntity]) -> tuple[NamedAttribute, ...]:
    """The attributes on which an attribute facet can be checked, for instances of these entities."""
    return _attributes_named(facet.name, tuple(entities), needs_value=facet.value is not None)


@lru_cache(maxsize=256)
def _attributes_named(
    name: IdsValue, entities: tuple[ReleaseEntity, ...], *, needs_value: bool
) -> tuple[NamedAttribute, ...]:
    owners = _owners_by_attribute(entities)
    found = []
    for each in texts_allowed(name, sorted(owners)):
        types, fit, unfit = set(), set(), set()
        for release, entity in owners[each]:
            attribute = entity.attributes.get(each)
            if attribute and not attribute.derived and (not needs_value or _holds_simple_value(release, attribute)):
                types.add(attribute.type.name)
                fit.add(entity.name)
            else:
                unfit.add(entity.name)
        if fit:
            found.append(NamedAttribute(each, frozenset(types), tuple(sorted(unfit - fit))))
    return tuple(found)


@lru_cache(maxsize=32)
def _owners_by_attribute(entities: tuple[ReleaseEntity, ...]) -> dict[str, list[ReleaseEntity]]:
    """For the name of each attribute or inverse, those of the entities that have it."""
    owners = defaultdict(list)
    for each in entities:
        for name in (*each.entity.attributes, *each.entity.inverses):
            owners[name].append(each)
    return owners


def _holds_simple_value(release: Release, attribute: Attribute) -> bool:
    """Whether an attribute is neither a list, a select nor a reference."""
    resolved = release.resolve(attribute.type)
    return not resolved.aggregates and not isinstance(release.find(resolved.name), Entity | Select)
