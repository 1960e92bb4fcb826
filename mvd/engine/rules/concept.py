"""The compiled rules of a concept. For one instance, each is true, false, or does not apply."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from mvd.engine.rules.conditions import Condition, rule_ids_in
from mvd.engine.rules.template import AttributeRuleNode, TemplateTree
from mvd.view import Applicability, TemplateRule, TemplateRules

Verdict = bool | None
"""Whether a rule holds; None if it does not apply."""


@dataclass(eq=False)
class CompiledTemplateRule:
    """A TemplateRule: true if one row of the template satisfies the condition."""

    tree: TemplateTree
    condition: Condition
    source: TemplateRule
    nested: tuple[tuple[str, NestedConcept], ...] = ()
    """The concepts nested in it, each with the RuleID whose members it is about. `condition` includes them."""

    def __post_init__(self) -> None:
        self.rule_ids = rule_ids_in(self.condition)


@dataclass(frozen=True, eq=False)
class TemplateMatch:
    """A concept without rules: true if its template matches."""

    tree: TemplateTree


@dataclass(frozen=True, eq=False)
class RuleGroup:
    """TemplateRules under an operator, or a negated TemplateRule. Rules that do not apply are left out of the count."""

    connective: str
    rules: tuple[Rule, ...]
    source: TemplateRules | TemplateRule | None = None


@dataclass(frozen=True, eq=False)
class TableRow:
    """One row of a documentation table: `rule` has to hold where `selector` does."""

    selector: CompiledTemplateRule
    rule: CompiledTemplateRule


@dataclass(frozen=True, eq=False)
class ForEvery:
    """Rules with an Applicability of their own: they have to hold for every occurrence that meets its condition.

    An occurrence is a member of a many-valued attribute, such as one layer of a wall.
    """

    tree: TemplateTree
    condition: Rule | None
    rule: Rule | None
    source: Applicability
    ranges_over: frozenset[AttributeRuleNode]
    """The attributes whose members are the occurrences. With none, the instance is the only occurrence."""
    route: frozenset[AttributeRuleNode]
    """The attributes that lead to them."""
    selects_by: frozenset[str]
    """A member counts only if its EntityRule can bind one of these RuleIDs."""
    counts_once: bool = False
    """Whether an instance that several owners lead to is one occurrence, as it is for a facet."""


Rule = CompiledTemplateRule | TemplateMatch | RuleGroup | TableRow | ForEvery


@dataclass(frozen=True, eq=False)
class NestedConcept:
    """A concept inside a TemplateRule. Each of its TemplateRules has to hold for some member of an attribute."""

    tree: TemplateTree
    accepts: frozenset[str] | None
    """The types of the members that it is about; None for any."""
    rule: Rule


def children(rule: Rule) -> tuple[Rule, ...]:
    """The rules directly inside a rule."""
    if isinstance(rule, RuleGroup):
        return rule.rules
    if isinstance(rule, TableRow):
        return rule.selector, rule.rule
    if isinstance(rule, ForEvery):
        return tuple(child for child in (rule.condition, rule.rule) if child is not None)
    return ()


def template_rules(rule: Rule | None) -> Iterator[CompiledTemplateRule]:
    """Yield every TemplateRule in a rule, at any depth."""
    if isinstance(rule, CompiledTemplateRule):
        yield rule
    elif rule is not None:
        for child in children(rule):
            yield from template_rules(child)


def parts_on_instance(rule: Rule) -> Iterator[CompiledTemplateRule | TemplateMatch | ForEvery]:
    """Yield the parts of a rule that read the instance itself. The rule's verdict follows from theirs by logic."""
    if isinstance(rule, CompiledTemplateRule | TemplateMatch) or (isinstance(rule, ForEvery) and rule.ranges_over):
        yield rule
    else:
        for child in children(rule):
            yield from parts_on_instance(child)
