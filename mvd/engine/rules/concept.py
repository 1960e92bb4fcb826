"""The rules of a concept, compiled: each is true, false, or does not apply (None) for an instance."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from mvd.engine.rules.conditions import Condition, names_in
from mvd.engine.rules.template import AttributeRuleNode, TemplateTree
from mvd.view import Applicability, TemplateRule, TemplateRules

Verdict = bool | None


@dataclass(eq=False)
class CompiledTemplateRule:
    """A TemplateRule: true if one row satisfies the condition."""

    tree: TemplateTree
    condition: Condition
    source: TemplateRule
    nested: tuple[tuple[str, NestedConcept], ...] = ()
    """The concepts nested in it, each with the RuleID whose members it is about. `condition` includes them."""
    bits: int = 0
    """Its clauses in the plan; 0 if the general evaluator decides it."""

    def __post_init__(self) -> None:
        self.names = names_in(self.condition)


@dataclass(frozen=True, eq=False)
class TemplateMatch:
    """A concept without rules: true if its template matches."""

    tree: TemplateTree


@dataclass(frozen=True, eq=False)
class RuleGroup:
    """TemplateRules, or a negation. Rules that do not apply are left out of the count."""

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
    """Rules with an Applicability: they have to hold for every occurrence that meets its condition."""

    tree: TemplateTree
    condition: Rule | None
    rule: Rule | None
    source: Applicability
    stops: frozenset[AttributeRuleNode]
    """The attributes whose members are the occurrences. With none, the instance is the only occurrence."""
    route: frozenset[AttributeRuleNode]
    """The attributes that lead to them."""
    selects_by: frozenset[str]
    """A member counts only if its EntityRule can bind one of these."""


Rule = CompiledTemplateRule | TemplateMatch | RuleGroup | TableRow | ForEvery


@dataclass(frozen=True, eq=False)
class NestedConcept:
    """A concept inside a TemplateRule. Each of its TemplateRules has to hold for some member."""

    tree: TemplateTree
    accepts: frozenset[str] | None
    rule: Rule


def children(rule: Rule) -> tuple[Rule, ...]:
    if isinstance(rule, RuleGroup):
        return rule.rules
    if isinstance(rule, TableRow):
        return rule.selector, rule.rule
    if isinstance(rule, ForEvery):
        return tuple(each for each in (rule.condition, rule.rule) if each is not None)
    return ()


def template_rules(rule: Rule | None) -> Iterator[CompiledTemplateRule]:
    """Yield every TemplateRule in a rule."""
    if isinstance(rule, CompiledTemplateRule):
        yield rule
    elif rule is not None:
        for child in children(rule):
            yield from template_rules(child)


def outermost(rule: Rule) -> Iterator[CompiledTemplateRule | TemplateMatch | ForEvery]:
    """Yield the parts that are decided on the instance itself, and not from other such parts."""
    if isinstance(rule, (CompiledTemplateRule, TemplateMatch)) or (isinstance(rule, ForEvery) and rule.stops):
        yield rule
    else:
        for child in children(rule):
            yield from outermost(child)
