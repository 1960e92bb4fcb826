"""TemplateRules as clauses, each of which is one bit of a mask.

A clause is a conjunction with one test for each RuleID that it names. A rule is true if some row satisfies one of its
clauses, so `masks` can decide all rules on a template in one walk.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from itertools import product
from math import prod

from mvd.engine.rules.conditions import CONNECTIVES, Condition, LogicalCondition, RuleIdTest, combine_tests, leaves
from mvd.engine.rules.template import EntityRuleNode, TemplateTree

_Clause = tuple[tuple[RuleIdTest, bool], ...]
# A rule with more clauses than this is left to the general evaluator.
_MOST = 256


class _TooMany(Exception):
    pass


class TreeClauses:
    """The clauses on one template, indexed by RuleID."""

    def __init__(self) -> None:
        self.bits: dict[frozenset[tuple[RuleIdTest, bool]], int] = {}
        self.atoms: defaultdict[str, dict[RuleIdTest, int]] = defaultdict(dict)
        self.texts: defaultdict[str, dict[str, int]] = defaultdict(dict)
        """For each string, the clauses whose test of this RuleID is an equality that the string meets."""
        self._naming: dict[str, int] = {}
        self._strict: dict[str, int] = {}

    def add(self, rule_id_tests: Iterable[RuleIdTest], bit: int) -> None:
        for rule_id_test in rule_id_tests:
            name = rule_id_test.rule_id
            self.atoms[name][rule_id_test] = self.atoms[name].get(rule_id_test, 0) | bit
            self._naming[name] = self._naming.get(name, 0) | bit
            if not rule_id_test.holds(None):
                self._strict[name] = self._strict.get(name, 0) | bit
            texts = self.texts[name]
            for text in rule_id_test.texts or ():
                texts[text] = texts.get(text, 0) | bit

    def naming(self, names: Iterable[str]) -> int:
        """The clauses that name any of these RuleIDs."""
        return union(self._naming.get(name, 0) for name in names)

    def surviving(self, unbound: Iterable[str]) -> int:
        """The clauses that can still hold when these RuleIDs are unbound."""
        return ~union(self._strict.get(name, 0) for name in unbound)


class Clauses:
    """The clauses of a whole plan. Equal ones share a bit."""

    def __init__(self) -> None:
        self.trees: defaultdict[TemplateTree, TreeClauses] = defaultdict(TreeClauses)
        self._count = 0
        self._separable: dict[tuple[TemplateTree, frozenset[str], frozenset[str]], bool] = {}

    def add(self, tree: TemplateTree, condition: Condition) -> int:
        """The bits of a rule's clauses, or 0 if it needs the general evaluator."""
        if not tree.is_local or not all(isinstance(leaf, RuleIdTest) for leaf in leaves(condition)):
            return 0
        try:
            clauses = {frozenset(clause): _atoms(clause) for clause in _expand(condition, True)}
        except _TooMany:
            return 0
        if not all(self._fits(tree, rule_id_tests) for rule_id_tests in clauses.values()):
            return 0
        known = self.trees[tree]
        for clause, rule_id_tests in clauses.items():
            if clause not in known.bits:
                known.bits[clause] = 1 << self._count
                self._count += 1
                known.add(rule_id_tests, known.bits[clause])
        return union(known.bits[clause] for clause in clauses)

    def _fits(self, tree: TemplateTree, rule_id_tests: list[RuleIdTest]) -> bool:
        names = frozenset(rule_id_test.rule_id for rule_id_test in rule_id_tests)
        lenient = frozenset(rule_id_test.rule_id for rule_id_test in rule_id_tests if rule_id_test.holds(None))
        key = (tree, names, lenient)
        if key not in self._separable:
            self._separable[key] = _separable(tree.root, tree.root.rule_ids, names, lenient)
        return self._separable[key]


def union(masks: Iterable[int]) -> int:
    result = 0
    for mask in masks:
        result |= mask
    return result


def _separable(
    entity_rule: EntityRuleNode, own: frozenset[str], names: frozenset[str], lenient: frozenset[str]
) -> bool:
    """Whether each step can decide its share of a clause alone.

    Siblings that bind the same RuleIDs can, if any one of them satisfying the clause is enough.
    """
    if names.isdisjoint(entity_rule.rule_ids_below):
        return True
    if entity_rule.ends_recursion or names & own & entity_rule.rule_ids_below:
        return False
    for group in entity_rule.groups_sharing_rule_ids:
        shares = [share for attribute_rule in group if (share := attribute_rule.all_rule_ids & names)]
        if len(shares) > 1 and (len(set(shares)) > 1 or shares[0] & lenient):
            return False
    return all(
        _separable(below, attribute_rule.rule_ids | below.rule_ids, names, lenient)
        for attribute_rule in entity_rule.all_attribute_rules
        for below in attribute_rule.possible_entity_rules
    )


def _atoms(clause: _Clause) -> list[RuleIdTest]:
    by_name = defaultdict(list)
    for rule_id_test, wanted in clause:
        by_name[rule_id_test.rule_id].append(rule_id_test if wanted else combine_tests("not", [rule_id_test]))
    return [
        rule_id_tests[0] if len(rule_id_tests) == 1 else combine_tests("and", rule_id_tests)
        for rule_id_tests in by_name.values()
    ]


def _expand(condition: Condition, wanted: bool) -> list[_Clause]:
    """The clauses of which one has to hold for the condition to have the wanted truth."""
    if not isinstance(condition, LogicalCondition):
        assert isinstance(condition, RuleIdTest)
        return [((condition, wanted),)]
    operands, decide = condition.operands, CONNECTIVES[condition.connective]
    if condition.connective in ("xor", "nxor"):
        cases = (case for case in product((True, False), repeat=2) if decide(sum(case), 2) == wanted)
        return _any([_all(list(map(_expand, operands, case))) for case in cases])
    # The other connectives have one result when all operands have `truth`, and the opposite result otherwise.
    truth = condition.connective in ("and", "nand")
    if decide(len(operands) * truth, len(operands)) == wanted:
        return _all([_expand(operand, truth) for operand in operands])
    return _any([_expand(operand, not truth) for operand in operands])


def _all(parts: list[list[_Clause]]) -> list[_Clause]:
    if prod(map(len, parts)) > _MOST:
        raise _TooMany
    return [sum(choice, ()) for choice in product(*parts)]


def _any(parts: list[list[_Clause]]) -> list[_Clause]:
    if sum(map(len, parts)) > _MOST:
        raise _TooMany
    return [clause for part in parts for clause in part]
