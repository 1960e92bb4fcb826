"""Gives the formula of a facet, with the words that describe it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from mvd.requirements.facets import conditions as facets
from mvd.requirements.facets.conditions import AttributePath, Facet
from mvd.requirements.facets.releases import ViewReleases
from mvd.requirements.facets.values import Restriction
from mvd.requirements.translation.formulas import (
    Formula,
    Negation,
    SomeRow,
    WrittenRule,
    all_of,
    any_of,
    is_there,
    joined,
    negated,
    worded,
)
from mvd.requirements.translation.lookup import FacetLookup
from mvd.requirements.translation.places import TemplatePlace
from mvd.requirements.translation.quantifiers import every, some
from mvd.requirements.translation.restrictions import row_meeting
from mvd.requirements.translation.templates import TemplateMaker
from mvd.view.parameters.expression import Comparator, Literal

_SET_NOUNS = {"IfcPropertySet": "property set", "IfcElementQuantity": "quantity set"}


class FormulaBuilder:
    """Builds formulas. `lookup_at` says where IFC keeps things, and `count` is called for each facet."""

    def __init__(
        self,
        releases: ViewReleases,
        templates: TemplateMaker,
        lookup_at: Callable[[TemplatePlace], FacetLookup],
        count: Callable[[Facet], None],
    ) -> None:
        self.releases = releases
        self.templates = templates
        self.lookup_at = lookup_at
        self._count = count

    def formula(self, facet: Facet, place: TemplatePlace) -> Formula:
        """The formula that the instances at `place` meet a facet."""
        self._count(facet)
        formula = _FORMULAS[type(facet)](self, facet, place)
        if facet.description:
            formula = replace(formula, text=facet.description, is_authors=True, is_whole=True)
        return formula if formula.line else replace(formula, line=facet.line)


def _all_of(builder: FormulaBuilder, facet: facets.AllOf, place: TemplatePlace) -> Formula:
    return all_of(builder.formula(member, place) for member in facet.members)


def _any_of(builder: FormulaBuilder, facet: facets.AnyOf, place: TemplatePlace) -> Formula:
    return any_of(builder.formula(member, place) for member in facet.members)


def _not(builder: FormulaBuilder, facet: facets.NotFacet, place: TemplatePlace) -> Formula:
    return negated(builder.formula(facet.member, place))


def _if_then(builder: FormulaBuilder, facet: facets.IfThen, place: TemplatePlace) -> Formula:
    condition = builder.formula(facet.condition, place)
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
    terms = []
    for name in facet.entities:
        comparator: Comparator = "=" if len(builder.releases.subtypes(name)) == 1 else ">="
        terms.append(place.term(comparator, Literal(name), "Type"))
    return SomeRow(joined("or", terms), frozenset({place}), text=f"is an {' or '.join(facet.entities)}")


def _predefined_type(builder: FormulaBuilder, facet: facets.PredefinedTypeFacet, place: TemplatePlace) -> Formula:
    formula = builder.lookup_at(place).predefined_type(facet.value)
    return _restricted(formula, "the predefined type", facet.value)


def _attribute(builder: FormulaBuilder, facet: facets.AttributeFacet, place: TemplatePlace) -> Formula:
    formula = row_meeting((facet.value, [place.along(facet.path)]))
    return _restricted(formula, _label(facet.path), facet.value)


def _count(builder: FormulaBuilder, facet: facets.CountFacet, place: TemplatePlace) -> Formula:
    """The bounds of a count. The upper one is a negation, since any row without a member has the size 0."""
    end = place.along(facet.path)
    parts: list[Formula] = []
    if facet.least:
        parts.append(_has_at_least(facet.least, end))
    if facet.most is None:
        size = f"at least {facet.least}"
    else:
        parts.append(Negation(_has_at_least(facet.most + 1, end)))
        size = str(facet.most) if facet.least == facet.most else f"{facet.least} to {facet.most}"
    return worded(all_of(parts), f"{_label(facet.path)} has {size} members")


def _has_at_least(count: int, place: TemplatePlace) -> SomeRow:
    return SomeRow(place.term(">=", Literal(str(count), "number"), "Size"), frozenset({place}))


def _members(builder: FormulaBuilder, facet: facets.MembersFacet, place: TemplatePlace) -> Formula:
    end = place.along(facet.path)
    condition = builder.formula(facet.condition, end)
    quantify = some if facet.quantifier == "some" else every
    return worded(quantify(place, end, condition), f"for {facet.quantifier} {_label(facet.path)}, {condition.text}")


def _property(builder: FormulaBuilder, facet: facets.PropertyFacet, place: TemplatePlace) -> Formula:
    label = f"{facet.set_name.label}.{facet.name.label}" if facet.set_name else facet.name.label
    return _restricted(builder.lookup_at(place).property(facet), label, facet.value)


def _set(builder: FormulaBuilder, facet: facets.SetFacet, place: TemplatePlace) -> Formula:
    text = f"has {facet.name.label}"
    if facet.name.label.startswith("("):
        text = f"has a {_SET_NOUNS[facet.set_entity]} whose name {facet.name.text}"
    return worded(builder.lookup_at(place).named_set(facet), text)


def _classification(builder: FormulaBuilder, facet: facets.ClassificationFacet, place: TemplatePlace) -> Formula:
    formula = builder.lookup_at(place).classification(facet)
    restrictions = {"system": facet.system, "code": facet.code, "name": facet.name}
    return _having(formula, "classification", restrictions, is_absent=facet.is_absent)


def _material(builder: FormulaBuilder, facet: facets.MaterialFacet, place: TemplatePlace) -> Formula:
    formula = builder.lookup_at(place).material(facet)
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
