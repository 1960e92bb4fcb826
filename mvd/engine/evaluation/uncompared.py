"""Finds the instances whose verdict rests on a value that could not be compared. Those were not checked.

Such a value meets no comparison, so without this it would pass every prohibition.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import partial

from mvd.engine.evaluation.members import Member
from mvd.engine.evaluation.row_tables import as_mapping
from mvd.engine.evaluation.rows import ByOutcome, RowBuilder
from mvd.engine.evaluation.verdicts import Evaluator, Target, nested_target
from mvd.engine.evaluation.walker import Walker
from mvd.engine.rules.concept import CompiledTemplateRule, Rule, TemplateMatch, parts_on_instance, template_rules
from mvd.engine.rules.conditions import (
    CONNECTIVES,
    Condition,
    LogicalCondition,
    RuleIdTest,
    SimpleCondition,
    holds,
    leaves,
)
from mvd.engine.rules.template import TemplateTree
from mvd.engine.rules.values import looks_like_number
from mvd.model.protocol import Instance
from mvd.view.parameters.expression import Literal, Parameter, terms


def uncompared_in(rule: Rule, instances: Sequence[Instance], evaluator: Evaluator) -> dict[Instance, str]:
    """Those of the instances for which a TemplateRule of `rule` needs a comparison that cannot be made, with why."""
    reasons: dict[Instance, str] = {}
    for template_rule in template_rules(rule):
        finder = _UncomparedFinder(template_rule, evaluator)
        for instance in instances:
            if instance not in reasons and (reason := finder.reason(instance)):
                reasons[instance] = reason
    for tree in _trees(rule):
        for instance in instances if tree.constraints else ():
            root = evaluator.walker.member_for(tree.root, instance)
            if instance not in reasons and (reason := next(_in_constraints(root, evaluator.walker, set()), None)):
                reasons[instance] = reason
    return reasons


def _trees(rule: Rule) -> set[TemplateTree]:
    """The templates that a rule reads."""
    matched = {part.tree for part in parts_on_instance(rule) if isinstance(part, TemplateMatch)}
    return matched | {template_rule.tree for template_rule in template_rules(rule)}


def _in_constraints(member: Member, walker: Walker, seen: set[Hashable]) -> Iterator[str]:
    """Yield why each member below this one cannot be compared as a Constraint on it, or above it, asks."""
    if (member.entity_rule, member.instance) in seen:
        return
    seen.add((member.entity_rule, member.instance))
    for attribute_rule in member.attribute_rules():
        for candidate in walker.candidates(attribute_rule, member) if attribute_rule.is_constrained else ():
            for constraint in attribute_rule.all_constraints:
                compared = [candidate]
                if constraint.rule_ids_below:
                    rows = RowBuilder(constraint.rule_ids_below, _by_unit, walker.limits.rows, is_local=False)
                    compared += [bound.member for row in rows.at(candidate) for bound in row]
                for leaf in leaves(constraint.condition):
                    yield from filter(None, (_why_uncompared(leaf, each) for each in compared))
            yield from _in_constraints(candidate, walker, seen)


def _by_unit(rule_id: str, member: Member) -> Hashable:
    """The `MemberKey` that tells members apart by whether they can be compared."""
    return member.unusable_unit(), member.number(compared=False) is None


class _UncomparedFinder:
    """Looks at the rows of one TemplateRule."""

    def __init__(self, rule: CompiledTemplateRule, evaluator: Evaluator) -> None:
        self._rule = rule
        self._evaluator = evaluator
        self._by_outcome = ByOutcome(rule.condition)
        self._rows = RowBuilder(rule.rule_ids, self._key, evaluator.walker.limits.rows, is_local=rule.tree.is_local)

    def _key(self, rule_id: str, member: Member) -> Hashable:
        return self._by_outcome.key(rule_id, member), _by_unit(rule_id, member), self._in_nested(rule_id, member)

    def _in_nested(self, rule_id: str, member: Member) -> str | None:
        """Why a concept that is nested under this RuleID cannot be decided beside `member`; None if all can."""
        for name, concept in self._rule.nested:
            if name == rule_id:
                instances = nested_target(concept, member, rule_id).instances
                for reason in uncompared_in(concept.rule, instances, Evaluator(self._evaluator.walker)).values():
                    return reason
        return None

    def reason(self, instance: Instance) -> str | None:
        """Why some row of the instance neither satisfies the rule nor fails it; None if every row does one of these."""
        reasons = []
        for start in self._evaluator.starts(self._rule.tree, Target((instance,))):
            for row in map(as_mapping, self._rows.at(start)):
                outcome = self._outcome(self._rule.condition, row)
                if isinstance(outcome, str):
                    reasons.append(outcome)
        return min(reasons, default=None)

    def _outcome(self, condition: Condition, row: Mapping[str, Member]) -> bool | str:
        """Whether a row satisfies a condition or, if that depends on a comparison that cannot be made, why not."""
        if not isinstance(condition, LogicalCondition):
            members = [row[rule_id] for rule_id in _compared_rule_ids(condition) if rule_id in row]
            reason = next(filter(None, map(partial(_why_uncompared, condition), members)), None)
            if isinstance(condition, RuleIdTest) and condition.needs_siblings and condition.rule_id in row:
                reason = reason or self._in_nested(condition.rule_id, row[condition.rule_id])
            return reason or holds(condition, row, self._evaluator.uniqueness(self._rule))
        outcomes = [self._outcome(operand, row) for operand in condition.operands]
        reasons = [outcome for outcome in outcomes if isinstance(outcome, str)]
        true = outcomes.count(True)
        connective = CONNECTIVES[condition.connective]
        possible = {connective(true + further, len(outcomes)) for further in range(len(reasons) + 1)}
        return possible.pop() if len(possible) == 1 else reasons[0]


def _compared_rule_ids(condition: SimpleCondition) -> set[str]:
    """The RuleIDs whose value a condition compares, as opposed to their type, size or presence."""
    rule_ids = set()
    for term in terms(condition.expression) if condition.expression else ():
        for side in (term.left, term.right):
            if isinstance(side, Parameter) and side.metric in ("Value", "Unique"):
                rule_ids.add(side.rule_id or "")
    return rule_ids


def _why_uncompared(condition: SimpleCondition, member: Member) -> str | None:
    """Why a condition cannot compare the value of a member; None if it can, or has no need to."""
    if not _compared_rule_ids(condition) or member.number(compared=False) is None:
        return None
    if unit := member.unusable_unit():
        return f"the unit of a value cannot be converted: {unit}"
    for term in terms(condition.expression) if condition.expression else ():
        if isinstance(term.right, Literal) and term.right.kind != "regex" and looks_like_number(term.right.text):
            return f"{term.right.text!r} is no number, and the value that it meets is one"
    return None
