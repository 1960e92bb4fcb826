"""Finds what a view says in a TemplateRule, or by its place, that has no effect on the verdict (3.3.7)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from mvd.engine.rules.concept import CompiledTemplateRule, Rule, RuleGroup, children, template_rules
from mvd.engine.rules.template import AttributeRuleNode
from mvd.results import NEGATIVE_LEVELS
from mvd.schema import Attribute
from mvd.schema.subtypes import TypeHierarchy
from mvd.view.elements import GeneratedParameters
from mvd.view.parameters.expression import terms

_MOST_STEPS = 3
"""How far a value is from a LIST at most if it tells the members apart, as MaterialLayers.Material.Name does."""
_IN_NO_ORDER = ("Representations", "RepresentationMaps", "RelatedObjects")
"""The LISTs whose members are told apart by their identifiers or names, and not by their positions."""


def not_applied(rule: Rule, entity: str, types: TypeHierarchy) -> Iterator[tuple[str, int | None]]:
    """Yield each thing in a rule on `entity` that is not applied, in words and with its line."""
    for each in _with_levels_that_matter(rule):
        yield "a TemplateRule counts in every exchange, whatever its own Requirements say", each.source.line
    for each in template_rules(rule):
        if each.source.usage not in (None, "required"):
            yield f"a TemplateRule counts as required, although its Usage is {each.source.usage}", each.source.line
    for attribute, line in _lists_read_by_position(rule, entity, types):
        yield f"any member of the list {attribute} can meet a TemplateRule, whatever its position", line


def _with_levels_that_matter(rule: Rule, *, is_alternative: bool = False) -> Iterator[CompiledTemplateRule]:
    """Yield each TemplateRule that could let an instance pass by counting where its own Requirements say otherwise."""
    if isinstance(rule, CompiledTemplateRule):
        levels = {requirement.level for requirement in rule.source.requirements}
        if (levels and is_alternative) or not levels.isdisjoint(NEGATIVE_LEVELS):
            yield rule
    has_alternatives = isinstance(rule, RuleGroup) and rule.connective != "and" and len(rule.rules) > 1
    for child in children(rule):
        yield from _with_levels_that_matter(child, is_alternative=is_alternative or has_alternatives)


def _lists_read_by_position(rule: Rule, entity: str, types: TypeHierarchy) -> Iterator[tuple[str, int | None]]:
    """Yield each LIST of which several rules in a row give a value, and each list of coordinates that has one."""
    is_sequence = isinstance(rule, RuleGroup) and rule.connective == "and"
    times_read: Counter[tuple[str, str]] = Counter()
    for member in children(rule) if is_sequence else (rule,):
        if isinstance(member, CompiledTemplateRule):
            for attribute, rule_id in _values_in_lists(member, entity, types):
                times_read[attribute, rule_id] += 1
                if times_read[attribute, rule_id] == 2 or attribute in ("Coordinates", "DirectionRatios"):
                    yield attribute, member.source.line
    for child in children(rule):
        if not isinstance(child, CompiledTemplateRule):
            yield from _lists_read_by_position(child, entity, types)


def _values_in_lists(rule: CompiledTemplateRule, entity: str, types: TypeHierarchy) -> list[tuple[str, str]]:
    """Each LIST of whose members a rule that the author wrote asks a value, with the RuleID of that value."""
    if isinstance(rule.source.text, GeneratedParameters) or rule.source.expression is None:
        return []
    found = []
    for term in terms(rule.source.expression):
        rule_id = term.left.rule_id
        if rule_id and term.left.metric == "Value" and term.comparator == "=":
            way = list(rule.tree.root.descend(rule_id))
            steps = [step for step in way[-_MOST_STEPS:] if _aggregate_of(step, entity, types)]
            if steps and _aggregate_of(steps[-1], entity, types) == "LIST" and steps[-1].attribute not in _IN_NO_ORDER:
                found.append((steps[-1].attribute, rule_id))
    return list(dict.fromkeys(found))


def _aggregate_of(step: AttributeRuleNode, entity: str, types: TypeHierarchy) -> str | None:
    """The kind of aggregate, such as LIST, that the explicit attribute of an AttributeRule is; None if it is none."""
    owner = types.entity(step.owner or entity)
    attribute = owner.attributes.get(step.attribute) if owner else None
    if not isinstance(attribute, Attribute) or not attribute.type.aggregates:
        return None
    return attribute.type.aggregates[0].kind
