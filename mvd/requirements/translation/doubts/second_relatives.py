"""Finds where one container, whole or type meets a facet, and a second one does not."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from mvd.requirements.facets.conditions import AttributeFacet, Facet, RelatedFacet
from mvd.requirements.facets.releases import ViewReleases
from mvd.requirements.translation.doubts.blind_spots import BlindSpot
from mvd.requirements.translation.facet_formulas import FormulaBuilder, has_at_least
from mvd.requirements.translation.formulas import ForEachMember, Formula, Negation, SomeRow, all_of, walk
from mvd.requirements.translation.places import TemplatePlace
from mvd.requirements.translation.quantifiers import some
from mvd.requirements.translation.restrictions import compares, row_failing
from mvd.schema.relationships import CONTAINED_IN
from mvd.view.parameters.expression import terms


def second_relatives(
    facet: Facet, place: TemplatePlace, builder: FormulaBuilder, releases: ViewReleases
) -> Iterator[BlindSpot]:
    """Yield the cases of one facet on the instances at `place`, not counting its parts."""
    if isinstance(facet, AttributeFacet) and compares(facet.value) and not facet.value.none_of:
        yield from _on_path(facet, place)
    elif isinstance(facet, RelatedFacet) and facet.condition:
        for cases, reason in _of_relation(facet, facet.condition, place, builder, releases):
            yield BlindSpot(all_of([builder.formula(facet, place), *cases]), reason, result=True)


def _on_path(facet: AttributeFacet, start: TemplatePlace) -> Iterator[BlindSpot]:
    """Yield the cases in which a path meets a second relationship where IFC allows one, and a wrong value."""
    end = start.along(facet.path)
    for step, place in zip(facet.path.steps, end.way_from(start), strict=True):
        if step.leads_to_relationships and not step.is_many:
            reason = f"{step.attribute} has several members, where the schema allows one"
            yield BlindSpot(all_of([has_at_least(2, place), row_failing(facet.value, end)]), reason, result=True)


def _of_relation(
    facet: RelatedFacet, condition: Facet, place: TemplatePlace, builder: FormulaBuilder, releases: ViewReleases
) -> Iterator[tuple[list[Formula], str]]:
    """Yield all that holds in each case in which a second related instance breaks the condition, with the reason."""
    [end] = builder.lookup_at(place).related(facet.relation)
    several = replace(end, is_many=True)
    is_met = builder.formula(condition, several)
    one_fails = some(place, several, Negation(is_met))
    surplus = f"it has more than one {facet.relation}, where the schema allows one"
    if facet.relation != "container":
        counted = end.way_from(place)[0]
        # Only rows can tell the members of a single-valued attribute apart.
        is_told_by_rows = not any(isinstance(part, ForEachMember) for part in walk(one_fails))
        yield [has_at_least(2, counted), *([one_fails] if is_told_by_rows else [])], surplus
    elif _is_prohibition(is_met):
        yield [one_fails], "it and its wholes have several containers, and not all meet a condition that forbids"
    elif releases.has(place.entity, CONTAINED_IN.inverse):
        yield [has_at_least(2, place.to(CONTAINED_IN.inverse, CONTAINED_IN.entity)), one_fails], surplus


def _is_prohibition(formula: Formula) -> bool:
    """Whether a formula has a negation, or a value that it forbids."""
    for part in walk(formula):
        if isinstance(part, Negation):
            return True
        if isinstance(part, SomeRow) and any(term.comparator == "!=" for term in terms(part.expression)):
            return True
    return False
