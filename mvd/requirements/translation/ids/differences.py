"""Says where the mvdXML that a facet of IDS is written as means something else than the facet."""

from __future__ import annotations

from collections.abc import Iterator

from mvd.engine.rules.values import read_number
from mvd.requirements.facets import ids as facets
from mvd.requirements.facets.ids import IdsFacet, IdsValue
from mvd.requirements.facets.ids_names import entities_named, names_of_entities
from mvd.schema.ifc2x3_occurrences import OCCURRENCE_ENTITIES


def ids_differences(facet: IdsFacet) -> Iterator[str]:
    """Yield each way in which the nearest mvdXML of a facet differs from it."""
    if isinstance(facet, facets.IdsEntity):
        yield from _of_entity(facet)
    elif isinstance(facet, facets.IdsAttribute):
        yield from _of_value(facet.value)
        if facet.value and not facet.name.only:
            yield "one attribute that meets the value is enough, where IDS asks it of all that match the name"
    elif isinstance(facet, facets.IdsProperty):
        yield from _of_value(facet.value)
        if facet.value and facet.value.bounds:
            yield "one value within the range is enough, where IDS asks it of all"
        yield "bounded and table values are not compared, and predefined property sets are not read"
        yield "one property that meets the facet is enough, where IDS asks it of all that match the names"
    elif isinstance(facet, facets.IdsClassification):
        yield "a system without a reference, the codes above a reference, and classified materials are not found"
    elif isinstance(facet, facets.IdsMaterial) and facet.value:
        yield "the names and categories of sets, layers, profiles and constituents are not compared"
    elif isinstance(facet, facets.IdsPartOf):
        yield "only one relationship is followed, not any number"
        yield from _of_entity(facet.entity)


def _of_entity(facet: facets.IdsEntity) -> Iterator[str]:
    if facet.predefined_type:
        yield "the occurrence's predefined type comes before its type's, and the name of a user-defined one may differ"
    if not OCCURRENCE_ENTITIES.keys().isdisjoint(names_of_entities(facet.name)):
        yield "in IFC2X3, an occurrence does not count as the entity that its type stands for"
    if any(each.entity.abstract for each in entities_named(facet.name)):
        yield "an abstract entity stands for its subtypes"


def _of_value(value: IdsValue | None) -> Iterator[str]:
    yield "blank text is no value, and the logical UNKNOWN is one"
    if value is None:
        return
    if value.bounds or any(read_number(text) is not None for text in value.one_of):
        yield "reals have a relative precision of 1e-6, in bounds too, and text that spells a number lies within bounds"
    if value.one_of or value.patterns:
        yield "enumeration items and booleans match in any letter case, and a pattern can match a number"
    if value.lengths:
        yield "a length is left out beside a pattern, and above 1,000 characters"
