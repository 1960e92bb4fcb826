"""Writes the values of IDS as expressions, and its cardinalities as logic."""

from __future__ import annotations

from mvd.requirements.facets.ids import Cardinality, IdsValue
from mvd.requirements.translation.formulas import Formula, Negation, SomeRow, any_of, joined
from mvd.requirements.translation.places import TemplatePlace
from mvd.view.parameters.expression import Expression, Literal


def strict_row(value: IdsValue | None, place: TemplatePlace, data_type: str | None = None) -> SomeRow:
    """The formula that a value at `place` is not empty, and meets all that is given."""
    value = value or IdsValue()
    parts: list[Expression] = []
    if value.one_of:
        parts.append(joined("or", (place.term("=", Literal(text, is_strict=True)) for text in value.one_of)))
    if value.patterns:
        parts.append(place.term("=", Literal("|".join(value.patterns), "regex", is_strict=True)))
    for comparator, number in value.bounds:
        parts.append(place.term(comparator, Literal(number, "number", is_strict=True)))
    for comparator, length in value.lengths:
        parts.append(place.term(comparator, Literal(str(length), "number", is_strict=True), "Size"))
    if data_type:
        parts.append(place.term("=", Literal(data_type), "Type"))
    excludes_empty = value.bounds or (value.one_of and all(value.one_of))
    if not excludes_empty:
        parts.append(place.term("=", Literal("TRUE", "logical", is_strict=True), "Exists"))
    return SomeRow(joined("and", parts), frozenset({place}))


def is_bound(place: TemplatePlace) -> SomeRow:
    """The formula that a place has a member, even an empty text."""
    return SomeRow(place.term("=", Literal(".*", "regex"), "Type"), frozenset({place}))


def with_cardinality(cardinality: Cardinality, is_met: Formula, is_there: Formula) -> Formula:
    """The formula of a facet, given those which say that it is met and that what it is about is there."""
    if cardinality == "prohibited":
        return Negation(is_met)
    return any_of([is_met, Negation(is_there)]) if cardinality == "optional" else is_met
