"""A TemplateRule as clauses, which can be decided for all instances at once.

A clause is a conjunction of tests that each read one RuleID. A rule is true if some row satisfies one of its
clauses. So each attribute of the template can decide its share of a clause alone.
"""

from __future__ import annotations

from collections.abc import Sequence, Set
from itertools import product
from math import prod

from mvd.engine.rules.concept import CompiledTemplateRule
from mvd.engine.rules.conditions import CONNECTIVES, Condition, LogicalCondition, RuleIdTest, combine_tests, leaves
from mvd.engine.rules.template import EntityRuleNode, TemplateTree

_Conjunction = tuple[tuple[RuleIdTest, bool], ...]
"""Tests, each with the result that it has to have."""

_MOST_CLAUSES = 256
"""A rule with more clauses than this is decided row by row."""


class Clause(frozenset[RuleIdTest]):
    """Tests of RuleIDs, all of which one row has to pass."""

    def __init__(self, tests: Sequence[RuleIdTest]) -> None:
        self.rule_ids = frozenset(test.rule_id for test in self)
        self.needed_rule_ids = frozenset(test.rule_id for test in self if not test.holds(None))
        """The RuleIDs whose test fails if they are not bound."""
        self._ordered = list(dict.fromkeys(tests))
        self._shares: dict[frozenset[str], Clause] = {}

    def tests_of(self, rule_ids: Set[str]) -> list[RuleIdTest]:
        """Its tests of these RuleIDs."""
        return [test for test in self._ordered if test.rule_id in rule_ids]

    def share(self, rule_ids: frozenset[str]) -> Clause:
        """The clause of its tests of these RuleIDs."""
        if self.rule_ids <= rule_ids:
            return self
        if rule_ids not in self._shares:
            self._shares[rule_ids] = Clause(self.tests_of(rule_ids))
        return self._shares[rule_ids]

    def holds_without(self, rule_ids: Set[str]) -> bool:
        """Whether a row that binds none of these RuleIDs passes their tests."""
        return self.needed_rule_ids.isdisjoint(rule_ids)


class Clauses:
    """The clauses of a plan's TemplateRules. Each rule is split when a model first needs it."""

    def __init__(self) -> None:
        self._by_rule: dict[CompiledTemplateRule, tuple[Clause, ...] | None] = {}
        self._separable: dict[tuple[TemplateTree, frozenset[str], frozenset[str]], bool] = {}

    def of(self, rule: CompiledTemplateRule) -> tuple[Clause, ...] | None:
        """The clauses of a rule; None if it has to be decided row by row."""
        if rule not in self._by_rule:
            self._by_rule[rule] = self._split(rule)
        return self._by_rule[rule]

    def _split(self, rule: CompiledTemplateRule) -> tuple[Clause, ...] | None:
        if not rule.tree.is_local or not all(isinstance(leaf, RuleIdTest) for leaf in leaves(rule.condition)):
            return None
        conjunctions = _expand(rule.condition, True)
        if conjunctions is None:
            return None
        distinct = {frozenset(conjunction): conjunction for conjunction in conjunctions}
        clauses = tuple(map(_as_clause, distinct.values()))
        return clauses if all(self._fits(rule.tree, clause) for clause in clauses) else None

    def _fits(self, tree: TemplateTree, clause: Clause) -> bool:
        key = (tree, clause.rule_ids, clause.needed_rule_ids)
        if key not in self._separable:
            self._separable[key] = _is_separable(tree.root, tree.root.rule_ids, clause)
        return self._separable[key]


def _is_separable(entity_rule: EntityRuleNode, own_rule_ids: frozenset[str], clause: Clause) -> bool:
    """Whether each attribute below an EntityRule can decide its share of a clause alone.

    Attributes that bind the same RuleIDs can, if any one of them satisfying the clause is enough.
    """
    if clause.rule_ids.isdisjoint(entity_rule.rule_ids_below):
        return True
    if entity_rule.ends_recursion or clause.rule_ids & own_rule_ids & entity_rule.rule_ids_below:
        return False
    for group in entity_rule.groups_sharing_rule_ids:
        shares = [share for rule in group if (share := rule.all_rule_ids & clause.rule_ids)]
        if len(shares) > 1 and (len(set(shares)) > 1 or not shares[0] <= clause.needed_rule_ids):
            return False
    for rule in entity_rule.all_attribute_rules:
        for below in rule.possible_entity_rules:
            if not _is_separable(below, rule.rule_ids | below.rule_ids, clause):
                return False
    return True


def _as_clause(conjunction: _Conjunction) -> Clause:
    """A conjunction, with each test that has to fail turned into its opposite."""
    return Clause([test if wanted else combine_tests("not", [test]) for test, wanted in conjunction])


def _expand(condition: Condition, wanted: bool) -> list[_Conjunction] | None:
    """The conjunctions of which one has to hold for the condition to have the wanted truth; None if too many."""
    if not isinstance(condition, LogicalCondition):
        assert isinstance(condition, RuleIdTest)
        return [((condition, wanted),)]
    operands, decide = condition.operands, CONNECTIVES[condition.connective]
    if condition.connective in ("xor", "nxor"):
        cases = [case for case in product((True, False), repeat=2) if decide(sum(case), 2) == wanted]
        return _any_of([_all_of(list(map(_expand, operands, case))) for case in cases])
    # The other connectives have one result when all operands have `truth`, and the opposite result otherwise.
    truth = condition.connective in ("and", "nand")
    if decide(len(operands) * truth, len(operands)) == wanted:
        return _all_of([_expand(operand, truth) for operand in operands])
    return _any_of([_expand(operand, not truth) for operand in operands])


def _all_of(parts: list[list[_Conjunction] | None]) -> list[_Conjunction] | None:
    known = [part for part in parts if part is not None]
    if len(known) < len(parts) or prod(map(len, known)) > _MOST_CLAUSES:
        return None
    return [sum(choice, ()) for choice in product(*known)]


def _any_of(parts: list[list[_Conjunction] | None]) -> list[_Conjunction] | None:
    known = [part for part in parts if part is not None]
    if len(known) < len(parts) or sum(map(len, known)) > _MOST_CLAUSES:
        return None
    return [conjunction for part in known for conjunction in part]
