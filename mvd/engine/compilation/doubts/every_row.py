"""The parts of a TemplateRule that one row is enough to meet, and that a reader may take to be about every row."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from mvd.engine.rules.concept import CompiledTemplateRule
from mvd.engine.rules.conditions import Condition, LogicalCondition, RuleIdTest, UniqueTest, has_unique_test, holds
from mvd.engine.rules.metrics import ValueTest
from mvd.engine.rules.values import BoundValue
from mvd.view.elements import GeneratedParameters
from mvd.view.parameters.expression import Not, Term

_SINGLE_IDENTIFIERS = frozenset({"GlobalId", "Name", "LongName", "Tag", "Identification"})
"""The attributes that are often asked to be unique, and of which no instance has several values."""


class DemandOnEveryRow(NamedTuple):
    """One kind of such a part."""

    breach_of: Callable[[Condition, CompiledTemplateRule], Condition | None]
    """Takes a part and its rule, and gives the condition that a row breaks it; None for a part of another kind."""
    reason: str
    """Why an instance with such a row passes. The rule's expression takes the place of ``{}``."""


def _breach_of_denial(part: Condition, rule: CompiledTemplateRule) -> Condition | None:
    """The condition that a row has what a part denies, as ``Name[Exists]=FALSE`` and ``Name!='A'`` do."""
    if not _is_plain_rule(rule):
        return None
    holds_without_values = holds(part, {}, lambda rule_id, bound: False)
    if not isinstance(part, RuleIdTest):
        return LogicalCondition("not", (part,)) if holds_without_values else None
    expression = part.expression
    is_denial = isinstance(expression, Not) or (isinstance(expression, Term) and expression.comparator == "!=")
    if not holds_without_values and not is_denial:
        return None
    return replace(part.deciding_by(partial(_is_bound_and_fails, part.holds)), expression=None)


def _breach_of_range(part: Condition, rule: CompiledTemplateRule) -> Condition | None:
    """The condition that one of the numbers of a list is on the wrong side of a bound."""
    if not isinstance(part, RuleIdTest) or not part.is_bound or not _is_plain_rule(rule):
        return None
    if not any(step.attribute.endswith("Values") for step in rule.tree.root.descend(part.rule_id)):
        return None
    breach = part.deciding_by(partial(_is_listed_and_fails, part.rule_id, part.holds))
    return replace(breach, expression=None, needs_siblings=True)


def _breach_of_uniqueness(part: Condition, rule: CompiledTemplateRule) -> Condition | None:
    """The condition that another instance has a value too that has to be unique."""
    if not isinstance(part, UniqueTest) or not part.wanted:
        return None
    if all(step.attribute in _SINGLE_IDENTIFIERS for step in rule.tree.root.descend(part.rule_id)):
        return None
    return replace(part, wanted=False)


def _is_plain_rule(rule: CompiledTemplateRule) -> bool:
    """Whether the author wrote it as a TemplateRule, without ``[Unique]``. A facet has doubts of its own."""
    return not isinstance(rule.source.text, GeneratedParameters) and not has_unique_test(rule.condition)


def _is_bound_and_fails(test: ValueTest, bound: BoundValue | None) -> bool:
    return bound is not None and not test(bound)


def _is_listed_and_fails(rule_id: str, test: ValueTest, bound: BoundValue | None) -> bool:
    return bound is not None and bound.number() is not None and bound.size(rule_id) > 1 and not test(bound)


DEMANDS = (
    DemandOnEveryRow(_breach_of_denial, "{} holds for one row, and not for all; to forbid, negate the rule"),
    DemandOnEveryRow(_breach_of_range, "{} holds for one value of a list, and not for all"),
    DemandOnEveryRow(_breach_of_uniqueness, "one unique value is enough, and it shares another with a second instance"),
)
