"""Writes the restriction of a value as an expression."""

from __future__ import annotations

from collections.abc import Sequence

from mvd.requirements.facets.values import Restriction
from mvd.requirements.translation.formulas import SomeRow, joined
from mvd.requirements.translation.places import TRUE, TemplatePlace
from mvd.view.parameters.expression import Expression, Literal

# [^v] leaves out IfcDescriptiveMeasure, which is a text.
_NUMBER_TYPES = Literal(".*([^v].Measure|Real|Integer)", "regex")

RestrictedPlaces = tuple[Restriction, Sequence[TemplatePlace]]
"""A restriction, and the places of which one has to meet it."""


def compares(restriction: Restriction) -> bool:
    """Whether a restriction asks for more than that there is a value."""
    return restriction not in (Restriction(), Restriction(is_absent=True))


def expression_for(restriction: Restriction, place: TemplatePlace) -> Expression:
    """The expression that the value at `place` meets a restriction. For an absent value, that there is one."""
    parts: list[Expression] = []
    if restriction.one_of:
        parts.append(joined("or", (place.term("=", value.literal) for value in restriction.one_of)))
    parts += [place.term("!=", value.literal) for value in restriction.none_of]
    if restriction.pattern is not None:
        parts.append(place.term("=", Literal(restriction.pattern, "regex")))
    parts += [place.term(bound.comparator, bound.value.literal) for bound in restriction.bounds]
    if restriction.tested_type:
        parts.append(place.term(">=", Literal(restriction.tested_type), "Type"))
    if restriction.may_meet_text:
        parts.append(place.term("=", _NUMBER_TYPES, "Type"))
    says_what_value_is = restriction.one_of or restriction.bounds or restriction.unit or restriction.pattern
    if not says_what_value_is:
        parts.append(place.exists())
    if restriction.is_unique:
        parts.append(place.term("=", TRUE, "Unique"))
    return joined("and", parts)


def row_meeting(*wanted: RestrictedPlaces) -> SomeRow:
    """The formula that in some row each restriction is met at one of its places."""
    parts = []
    tested: set[TemplatePlace] = set()
    for restriction, places in wanted:
        parts.append(joined("or", (expression_for(restriction, place) for place in places)))
        tested.update(places)
    return SomeRow(joined("and", parts), frozenset(tested))
