"""Writes the restriction of a value as an expression."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from mvd.model.nouns import NUMBER_TYPES
from mvd.requirements.facets.values import Restriction
from mvd.requirements.translation.formulas import SomeRow, joined
from mvd.requirements.translation.places import TRUE, TemplatePlace
from mvd.view.parameters.expression import Expression, Literal, Not

_NUMBER_TYPES = Literal(NUMBER_TYPES, "regex")
_TEXT_TYPES = Literal("Ifc(Label|Text|Identifier|DescriptiveMeasure)", "regex")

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


def uncompared_values(restriction: Restriction, place: TemplatePlace) -> Iterator[tuple[SomeRow, str]]:
    """Yield the formula of each case in which the value at `place` cannot be compared, with what that value is."""
    if restriction.data_type:
        return
    if restriction.tested_type:
        is_comparable = place.term(">=", Literal(restriction.tested_type), "Type")
        reason = f"is no {restriction.tested_type}, so it is not compared in {restriction.unit}"
    elif restriction.may_meet_text:
        is_comparable = place.term("=", _NUMBER_TYPES, "Type")
        reason = "is no measure, IfcReal or integer, so it is not compared with a range"
    else:
        return
    is_text = place.term("=", _TEXT_TYPES, "Type")
    text = joined("and", [place.exists(), is_text])
    yield SomeRow(text, frozenset({place})), "is text, which is not compared with a number"
    other = joined("and", [place.exists(), Not(is_text), Not(is_comparable)])
    yield SomeRow(other, frozenset({place})), reason


def listed_values(restriction: Restriction) -> Restriction:
    """The restriction that a value is one of those that `restriction` forbids with ``none-of``."""
    tested_type = restriction.measure if restriction.tested_type else None
    return Restriction(
        one_of=restriction.none_of, unit=restriction.unit, measure=restriction.measure, tested_type=tested_type
    )


def row_meeting(*wanted: RestrictedPlaces) -> SomeRow:
    """The formula that in some row each restriction is met at one of its places."""
    parts = []
    tested: set[TemplatePlace] = set()
    for restriction, places in wanted:
        parts.append(joined("or", (expression_for(restriction, place) for place in places)))
        tested.update(places)
    return SomeRow(joined("and", parts), frozenset(tested))


def row_failing(value: Restriction, place: TemplatePlace) -> SomeRow:
    """The formula that there is a value at `place` which does not meet the restriction."""
    meets = expression_for(replace(value, is_unique=False), place)
    return SomeRow(joined("and", [place.exists(), Not(meets)]), frozenset({place}))
