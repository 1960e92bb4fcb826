"""Finds where a path to materials passes by a material, since the model holds that one in another way."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from mvd.requirements.facets.conditions import AttributeFacet, AttributeStep, Facet, MembersFacet
from mvd.requirements.facets.releases import ViewReleases
from mvd.requirements.translation.doubts.blind_spots import BlindSpot, results_when_members_are_missed
from mvd.requirements.translation.facet_formulas import FormulaBuilder
from mvd.requirements.translation.formulas import Negation, all_of
from mvd.requirements.translation.places import TemplatePlace
from mvd.schema import computed
from mvd.schema.relationships import ASSOCIATED_MATERIAL, MATERIAL_CARRIERS

_MATERIAL = "IfcMaterial"
_TO_EVERY_MATERIAL = AttributeStep(computed.MATERIALS, _MATERIAL, is_many=True)
_TOWARDS_MATERIALS = {attribute for attribute, _ in MATERIAL_CARRIERS.values()}


def materials_not_reached(
    facet: Facet, place: TemplatePlace, builder: FormulaBuilder, releases: ViewReleases
) -> Iterator[BlindSpot]:
    """Yield the cases in which a facet would give the other result if its path led to every material in effect."""
    if not isinstance(facet, AttributeFacet | MembersFacet):
        return
    steps = _steps_through_every_material(facet, releases)
    if steps is None:
        return
    as_written = builder.formula(facet, place)
    widened = builder.formula(replace(facet, path=replace(facet.path, steps=steps)), place)
    reason = f"it has a material that the path {facet.path.text} does not get to, and the condition material does"
    for result in results_when_members_are_missed(facet):
        holding, failing = (as_written, widened) if result else (widened, as_written)
        yield BlindSpot(all_of([holding, Negation(failing)]), reason, result)


def _steps_through_every_material(
    facet: AttributeFacet | MembersFacet, releases: ViewReleases
) -> tuple[AttributeStep, ...] | None:
    """The facet's path, with one step to every material in place of its own way; None if it is about no material."""
    steps = facet.path.steps
    attributes = [step.attribute for step in steps]
    if ASSOCIATED_MATERIAL.relating not in attributes[1:]:
        return None
    first = attributes.index(ASSOCIATED_MATERIAL.relating, 1) - 1
    last = first + 1
    while last + 1 < len(steps) and attributes[last + 1] in _TOWARDS_MATERIALS:
        last += 1
    if attributes[first] != ASSOCIATED_MATERIAL.inverse or not releases.overlap(steps[last].entity, _MATERIAL):
        return None
    onward = steps[last + 1 :]
    if onward:
        is_about_material = releases.has(_MATERIAL, onward[0].attribute)
    elif not isinstance(facet, MembersFacet):
        is_about_material = False
    elif isinstance(facet.condition, AttributeFacet):
        is_about_material = releases.has(_MATERIAL, facet.condition.path.steps[0].attribute)
    else:
        is_about_material = steps[last].entity == _MATERIAL
    return (*steps[:first], _TO_EVERY_MATERIAL, *onward) if is_about_material else None
