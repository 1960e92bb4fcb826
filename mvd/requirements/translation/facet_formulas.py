"""Gives the formula of a facet, with the words that describe it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from mvd.requirements.facets import conditions as facets
from mvd.requirements.facets.conditions import AttributePath, Facet
from mvd.requirements.facets.values import Restriction
from mvd.requirements.translation.formulas import (
    ForEachMember,
    Formula,
    Negation,
    SomeRow,
    WrittenRule,
    all_of,
    any_of,
    is_there,
    negated,
    worded,
)
from mvd.requirements.translation.lookup import FacetLookup
from mvd.requirements.translation.places import TemplatePlace
from mvd.requirements.translation.quantifiers import every, some
from mvd.requirements.translation.restrictions import listed_values, row_meeting, uncompared_values
from mvd.requirements.translation.templates import TemplateMaker
from mvd.view.exact import CaveatKind
from mvd.view.parameters.expression import Literal

AnyFacet = TypeVar("AnyFacet", bound=Facet)

_SET_NOUNS = {"IfcPropertySet": "property set", "IfcElementQuantity": "quantity set"}


class UncomparedValue(NamedTuple):
    """A case in which a facet meets a value that it cannot compare."""

    formula: Formula
    reason: str
    is_negated: bool
    """Whether the facet stands under an odd number of negations."""
    kind: CaveatKind = "uncompared"


class FormulaBuilder:
    """Builds formulas. `lookup_at` says where IFC keeps things, and `visit` is called for each facet."""

    def __init__(
        self,
        templates: TemplateMaker,
        lookup_at: Callable[[TemplatePlace], FacetLookup],
        visit: Callable[[Facet, TemplatePlace], None],
    ) -> None:
        self.templates = templates
        self.lookup_at = lookup_at
        self.uncompared: list[UncomparedValue] = []
        self.visited: list[tuple[Facet, TemplatePlace, bool]] = []
        """Each facet, with its place and whether it stands under an odd number of negations."""
        self._visit = visit
        self._is_negated = False

    def all_of(self, conditions: Sequence[Facet], entity: str) -> Formula:
        """The formula that an instance of `entity` meets all the facets."""
        return all_of(self.formula(facet, TemplatePlace.root(entity)) for facet in conditions)

    def formula_to_negate(self, facet: Facet, place: TemplatePlace) -> Formula:
        """The formula of a facet that the caller is going to negate."""
        self._is_negated = not self._is_negated
        formula = self.formula(facet, place)
        self._is_negated = not self._is_negated
        return formula

    def note_uncompared(self, cases: Iterable[tuple[Formula, str]], label: str, value: Restriction) -> None:
        """Record the cases in which the value that is called `label` is not compared. ``none-of`` is a negation too."""
        for formula, reason in cases:
            self.uncompared.append(UncomparedValue(formula, f"{label} {reason}", self._is_negated))
            if value.none_of:
                self.uncompared.append(UncomparedValue(formula, f"{label} {reason}", not self._is_negated))

    def note_surplus(self, path: AttributePath, end: TemplatePlace) -> None:
        """Record that a path which speaks of all its members may meet a second relationship where IFC allows one."""
        for step, place in zip(path.steps, end.way_from()[-len(path.steps) :], strict=True):
            if step.leads_to_relationships and not step.is_many:
                reason = f"{step.attribute} has several members, where the schema allows one"
                self.uncompared += [UncomparedValue(has_at_least(2, place), reason, each) for each in (True, False)]

    def formula(self, facet: Facet, place: TemplatePlace) -> Formula:
        """The formula that the instances at `place` meet a facet."""
        self._visit(facet, place)
        self.visited.append((facet, place, self._is_negated))
        formula = _FORMULAS[type(facet)](self, facet, place)
        if facet.description:
            formula = replace(formula, text=facet.description, is_authors=True, is_whole=True)
        return formula if formula.line else replace(formula, line=facet.line)


def _all_of(builder: FormulaBuilder, facet: facets.AllOf, place: TemplatePlace) -> Formula:
    return all_of(builder.formula(member, place) for member in facet.members)


def _any_of(builder: FormulaBuilder, facet: facets.AnyOf, place: TemplatePlace) -> Formula:
    return any_of(builder.formula(member, place) for member in facet.members)


def _not(builder: FormulaBuilder, facet: facets.NotFacet, place: TemplatePlace) -> Formula:
    return negated(builder.formula_to_negate(facet.member, place))


def _if_then(builder: FormulaBuilder, facet: facets.IfThen, place: TemplatePlace) -> Formula:
    condition = builder.formula_to_negate(facet.condition, place)
    consequence = builder.formula(facet.consequence, place)
    return worded(any_of([consequence, negated(condition)]), f"if {condition.text}, then {consequence.text}")


def _raw_rule(builder: FormulaBuilder, facet: facets.RawRule, place: TemplatePlace) -> Formula:
    """A raw rule on its template from the library, or on one that is made from its paths."""
    if facet.templates:
        builder.templates.adopt(facet.templates)
        template = facet.templates[0]
    else:
        rule_ids = {place.along(path): rule_id for rule_id, path in facet.bindings}
        template = builder.templates.make(place.entity, rule_ids, facet.line)
    return WrittenRule(facet.parameters, facet.expression, template, facet.rule_ids)


def _entity(builder: FormulaBuilder, facet: facets.EntityFacet, place: TemplatePlace) -> Formula:
    return replace(builder.lookup_at(place).entity(facet), text=f"is an {' or '.join(facet.entities)}")


def _predefined_type(builder: FormulaBuilder, facet: facets.PredefinedTypeFacet, place: TemplatePlace) -> Formula:
    formula = builder.lookup_at(place).predefined_type(facet.value)
    return _restricted(formula, "the predefined type", facet.value)


def _attribute(builder: FormulaBuilder, facet: facets.AttributeFacet, place: TemplatePlace) -> Formula:
    """A value at the end of a path meets the restriction, and none there is one that it forbids."""
    end = place.along(facet.path)
    formula: Formula = row_meeting((facet.value, [end]))
    if facet.value.none_of and end.can_be_many(place):
        formula = _without(formula, [row_meeting((listed_values(facet.value), [end]))])
    elif facet.value.none_of:
        builder.note_surplus(facet.path, end)
    builder.note_uncompared(uncompared_values(facet.value, end), _label(facet.path), facet.value)
    return _restricted(formula, _label(facet.path), facet.value)


def _count(builder: FormulaBuilder, facet: facets.CountFacet, place: TemplatePlace) -> Formula:
    """The bounds of a count. The upper one is a negation, since any row without a member has the size 0."""
    end = place.along(facet.path)
    forks = [step for step in facet.path.steps[:-1] if step.is_many]
    is_sum = bool(forks) and all(step.leads_to_relationships for step in forks)
    at_least = _has_at_least_in_all if is_sum else has_at_least
    parts: list[Formula] = []
    if facet.least:
        parts.append(at_least(facet.least, end))
    if facet.most is None:
        size = f"at least {facet.least}"
    else:
        parts.append(Negation(at_least(facet.most + 1, end)))
        size = str(facet.most) if facet.least == facet.most else f"{facet.least} to {facet.most}"
    return worded(all_of(parts), f"{_label(facet.path)} has {size} members")


def has_at_least(count: int, place: TemplatePlace) -> SomeRow:
    """The formula that one owner has that many members at `place`."""
    return SomeRow(place.term(">=", Literal(str(count), "number"), "Size"), frozenset({place}))


def _has_at_least_in_all(count: int, place: TemplatePlace) -> Formula:
    """The formula that the relationships on the way to `place` lead to that many members between them."""
    if count == 1:
        return has_at_least(count, place)
    return ForEachMember(place, is_there(place), one_suffices=True, least=count)


def _members(builder: FormulaBuilder, facet: facets.MembersFacet, place: TemplatePlace) -> Formula:
    end = place.along(facet.path)
    condition = builder.formula(facet.condition, end)
    builder.note_surplus(facet.path, end)
    quantify = some if facet.quantifier == "some" else every
    return worded(quantify(place, end, condition), f"for {facet.quantifier} {_label(facet.path)}, {condition.text}")


def _property(builder: FormulaBuilder, facet: facets.PropertyFacet, place: TemplatePlace) -> Formula:
    """A property with these names has a value that meets the restriction, and none has one that it forbids."""
    lookup = builder.lookup_at(place)
    label = f"{facet.set_name.label}.{facet.name.label}" if facet.set_name else facet.name.label
    formula = _without(lookup.property(facet), map(lookup.property, _forbidden(facet, "value")))
    builder.note_uncompared(lookup.uncompared(facet), label, facet.value)
    return _restricted(formula, label, facet.value)


def _set(builder: FormulaBuilder, facet: facets.SetFacet, place: TemplatePlace) -> Formula:
    text = f"has {facet.name.label}"
    if facet.name.label.startswith("("):
        text = f"has a {_SET_NOUNS[facet.set_entity]} whose name {facet.name.text}"
    lookup = builder.lookup_at(place)
    return worded(_without(lookup.named_set(facet), map(lookup.named_set, _forbidden(facet, "name"))), text)


def _classification(builder: FormulaBuilder, facet: facets.ClassificationFacet, place: TemplatePlace) -> Formula:
    lookup = builder.lookup_at(place)
    forbidden = _forbidden(facet, "system", "code", "name")
    formula = _without(lookup.classification(facet), map(lookup.classification, forbidden))
    restrictions = {"system": facet.system, "code": facet.code, "name": facet.name}
    return _having(formula, "classification", restrictions, is_absent=facet.is_absent)


def _material(builder: FormulaBuilder, facet: facets.MaterialFacet, place: TemplatePlace) -> Formula:
    lookup = builder.lookup_at(place)
    formula = _without(lookup.material(facet), map(lookup.material, _forbidden(facet, "name", "category")))
    return _having(formula, "material", {"name": facet.name, "category": facet.category}, is_absent=facet.is_absent)


def _related(builder: FormulaBuilder, facet: facets.RelatedFacet, place: TemplatePlace) -> Formula:
    """The formula that the instance at one of the places where the related one may be meets the condition."""
    ends = builder.lookup_at(place).related(facet.relation)
    if facet.condition is None:
        return _having(any_of(map(is_there, ends)), facet.relation, {}, is_absent=facet.is_absent)
    alternatives = []
    for end in ends:
        condition = builder.formula(facet.condition, end)
        alternatives.append(some(place, end, condition))
    lead = f"its {facet.relation}" if facet.names_entities else f"for its {facet.relation},"
    return worded(any_of(alternatives), f"{lead} {condition.text}")


def _forbidden(facet: AnyFacet, *parts: str) -> Iterator[AnyFacet]:
    """Yield what ``none-of`` forbids, for each of these parts of a facet that has it.

    That is the facet with the listed values in that part. Its other parts still say which things are meant, but for
    their own ``none-of``: what breaks two prohibitions is forbidden too.
    """
    restrictions: dict[str, Restriction] = {part: getattr(facet, part) for part in parts if getattr(facet, part)}
    for part, restriction in restrictions.items():
        if restriction.none_of:
            changes: dict[str, Any] = {name: _selecting(each) for name, each in restrictions.items()}
            changes[part] = listed_values(restriction)
            yield replace(facet, **changes)


def _selecting(restriction: Restriction) -> Restriction | None:
    """The restriction of a name without its ``none-of``; None if nothing is left."""
    rest = replace(restriction, none_of=())
    return None if rest == Restriction() else rest


def _without(wanted: Formula, forbidden: Iterable[Formula]) -> Formula:
    """The formula that `wanted` holds and none of the `forbidden` ones does."""
    return all_of([wanted, *map(Negation, forbidden)])


def _label(path: AttributePath) -> str:
    """A path as messages show it: a long one by its last two names."""
    names = path.text.split(".")
    return path.text if len(names) <= 3 else "..." + ".".join(names[-2:])


def _restricted(has_value: Formula, label: str, value: Restriction) -> Formula:
    """The formula for the value that is called `label`, given the one which says that there is such a value."""
    return worded(Negation(has_value) if value.is_absent else has_value, f"{label} {value.text}")


def _having(has_one: Formula, noun: str, restrictions: Mapping[str, Restriction | None], *, is_absent: bool) -> Formula:
    """The formula that it has a `noun` whose parts meet the restrictions, or that it has none."""
    if is_absent:
        return worded(Negation(has_one), f"has no {noun}")
    clauses = [f" whose {part} {restriction.text}" for part, restriction in restrictions.items() if restriction]
    return worded(has_one, f"has a {noun}" + " and".join(clauses))


_FORMULAS: dict[type[Facet], Callable[[FormulaBuilder, Any, TemplatePlace], Formula]] = {
    facets.AllOf: _all_of,
    facets.AnyOf: _any_of,
    facets.NotFacet: _not,
    facets.IfThen: _if_then,
    facets.RawRule: _raw_rule,
    facets.EntityFacet: _entity,
    facets.PredefinedTypeFacet: _predefined_type,
    facets.AttributeFacet: _attribute,
    facets.CountFacet: _count,
    facets.MembersFacet: _members,
    facets.PropertyFacet: _property,
    facets.SetFacet: _set,
    facets.ClassificationFacet: _classification,
    facets.MaterialFacet: _material,
    facets.RelatedFacet: _related,
}
"""For each kind of facet, the function that gives its formula for the instances at a place."""
