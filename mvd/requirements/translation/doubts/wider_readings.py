"""Finds where a facet gives the result that defines it, and a reader of its words may expect the other."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from mvd.requirements.facets import conditions as facets
from mvd.requirements.facets.conditions import Facet
from mvd.requirements.facets.values import GivenValue, Restriction
from mvd.requirements.translation.doubts.blind_spots import BlindSpot
from mvd.requirements.translation.exact import ExactLookup
from mvd.requirements.translation.facet_formulas import FormulaBuilder
from mvd.requirements.translation.formulas import Formula, Negation, all_of, any_of
from mvd.requirements.translation.places import TemplatePlace
from mvd.requirements.translation.quantifiers import some
from mvd.requirements.translation.restrictions import compares, listed_values, row_meeting
from mvd.view.parameters.expression import Literal

_NOT_DEFINED = Restriction(one_of=(GivenValue(Literal("NOTDEFINED"), "NOTDEFINED"),))


def wider_readings(
    facet: Facet, place: TemplatePlace, builder: FormulaBuilder, lookup: ExactLookup
) -> Iterator[BlindSpot]:
    """Yield the cases of one facet on the instances at `place`. Its result stands in each, with a warning."""
    for formula, reason, result in _cases(facet, place, builder, lookup):
        yield BlindSpot(formula, reason, result, is_tolerated=True)


def _cases(
    facet: Facet, place: TemplatePlace, builder: FormulaBuilder, lookup: ExactLookup
) -> Iterator[tuple[Formula, str, bool]]:
    """Yield the formula of each case, its reason, and the result of the facet that is in doubt."""
    if isinstance(facet, facets.PropertyFacet) and facet.value.data_type:
        of_any_type = replace(facet.value, data_type=None, tested_type=None)
        if compares(of_any_type):
            reason = f"{facet.name.label} has such a value, but is no {facet.value.data_type}"
            yield lookup.property(replace(facet, value=of_any_type)), reason, False
    elif isinstance(facet, facets.SetFacet):
        is_empty = all_of([lookup.named_set(facet), Negation(lookup.filled_set(facet))])
        yield is_empty, f"{facet.name.label} counts although it is empty", True
    elif isinstance(facet, facets.PredefinedTypeFacet):
        for sought, result in _sought(facet.value):
            reason = "a user-defined name and InteriorOrExteriorSpace do not count as a predefined type"
            yield lookup.other_predefined_type(sought), reason, result
    elif isinstance(facet, facets.AttributeFacet) and facet.path.text == "PredefinedType":
        yield from _of_predefined_type_attribute(facet, place, lookup)
    elif isinstance(facet, facets.ClassificationFacet):
        for sought, result in _sought(facet.code):
            formula = lookup.classification_or_above(replace(facet, code=sought))
            yield formula, "a code above that of its reference does not count", result
    elif isinstance(facet, facets.MaterialFacet):
        for sought, result in _sought(facet.category):
            reason = "the Category of a layer, a profile or a constituent is not that of its material"
            yield lookup.material_part(replace(facet, category=sought)), reason, result
    elif isinstance(facet, facets.RelatedFacet) and facet.relation == "container" and facet.condition:
        whole = lookup.whole_of_containing_space()
        formula = some(place, whole, builder.formula(facet.condition, whole))
        yield formula, "its container is a space, and not what that space is a part of", False
    elif isinstance(facet, facets.AllOf) and facet.is_list and _are_alternatives(facet.members):
        formula = any_of(builder.formula(member, place) for member in facet.members)
        yield formula, "a list of conditions means all of them together; for one of them, write any", False


def _sought(value: Restriction | None) -> Iterator[tuple[Restriction, bool]]:
    """Yield the values that a restriction names, with the result that it has if they are overlooked."""
    if value and (value.one_of or value.pattern):
        yield value, False
    if value and value.none_of:
        yield listed_values(value), True


def _of_predefined_type_attribute(
    facet: facets.AttributeFacet, place: TemplatePlace, lookup: ExactLookup
) -> Iterator[tuple[Formula, str, bool]]:
    """The cases in which ``attribute: PredefinedType`` differs from ``predefined-type``."""
    for sought, result in _sought(facet.value):
        yield lookup.predefined_type(sought), "the attribute PredefinedType is not taken from the type", result
    if facet.value == Restriction():
        is_not_defined = row_meeting((_NOT_DEFINED, [place.along(facet.path)]))
        has_none = Negation(lookup.predefined_type(facet.value))
        yield all_of([is_not_defined, has_none]), "NOTDEFINED counts as a value of the attribute PredefinedType", True


def _are_alternatives(members: tuple[Facet, ...]) -> bool:
    """Whether several conditions differ only in the material, set, code or value that they name."""
    subjects = {_without_what_it_names(member) for member in members}
    return len(members) > 1 and len(subjects) == 1 and None not in subjects


def _without_what_it_names(facet: Facet) -> Facet | None:
    """A condition without its line, and without the name or value that it asks for; None if it asks for none."""
    facet = replace(facet, line=None, description=None)
    if isinstance(facet, facets.MaterialFacet) and facet.name:
        return replace(facet, name=None)
    if isinstance(facet, facets.ClassificationFacet) and facet.code:
        return replace(facet, code=None)
    if isinstance(facet, facets.SetFacet):
        return replace(facet, name=Restriction())
    if isinstance(facet, facets.PropertyFacet | facets.AttributeFacet | facets.PredefinedTypeFacet):
        return replace(facet, value=Restriction()) if facet.value.one_of else None
    return None
