"""A compiled expression: a condition on one row, which binds RuleIDs to values."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

from mvd.engine.rules.metrics import ValueTest
from mvd.engine.rules.values import BoundValue
from mvd.view.parameters.expression import Expression

CONNECTIVES: dict[str, Callable[[int, int], bool]] = {
    "and": lambda true, count: true == count,
    "or": lambda true, count: true > 0,
    "nand": lambda true, count: true < count,
    "nor": lambda true, count: true == 0,
    "not": lambda true, count: true == 0,
    "xor": lambda true, count: true == 1,
    "nxor": lambda true, count: true != 1,
}
"""Each logical operator, as a function of how many operands are true and how many there are."""

Bound = TypeVar("Bound", bound=BoundValue)


@dataclass(frozen=True, eq=False)
class RuleIdTest:
    """A test of the value of one RuleID: one term, or several terms on that RuleID."""

    rule_id: str
    holds: ValueTest
    expression: Expression | None = None
    """What it was compiled from. None for the test of a nested concept."""
    texts: frozenset[str] | None = None
    """If it is nothing but "equal to one of these", the strings that satisfy it."""
    needs_siblings: bool = False
    """Whether it looks at the other members of the attribute."""
    by_type: bool = False
    """Whether all readable values of one type give the same result, blank strings aside."""
    excluded_text: str | None = None
    """If it is nothing but "other than this", the one string that does not satisfy it."""
    is_bound: bool = False
    """Whether it is a lower or an upper bound, so that its result changes at most once as a number rises."""

    def deciding_by(self, holds: ValueTest) -> RuleIdTest:
        """The test with another function, of which it is not known which texts and which numbers satisfy it."""
        return replace(self, holds=holds, texts=None, excluded_text=None, is_bound=False)


@dataclass(frozen=True, eq=False)
class RuleIdComparison:
    """A comparison of two RuleIDs, such as ``Height > Width``."""

    left: str
    right: str
    holds: Callable[[BoundValue | None, BoundValue | None], bool]
    expression: Expression


@dataclass(frozen=True, eq=False)
class UniqueTest:
    """``RuleID[Unique]``, which depends on the other instances."""

    rule_id: str
    wanted: bool
    expression: Expression


@dataclass(frozen=True, eq=False)
class LogicalCondition:
    """Operands under one of `CONNECTIVES`."""

    connective: str
    operands: tuple[Condition, ...]


SimpleCondition = RuleIdTest | RuleIdComparison | UniqueTest
Condition = SimpleCondition | LogicalCondition


def leaves(condition: Condition) -> Iterator[SimpleCondition]:
    """Yield the tests and comparisons that a condition is made of, at any depth."""
    if isinstance(condition, LogicalCondition):
        for operand in condition.operands:
            yield from leaves(operand)
    else:
        yield condition


def rule_ids_in(*conditions: Condition) -> frozenset[str]:
    """The RuleIDs that the conditions read."""
    rule_ids: set[str] = set()
    for condition in conditions:
        for leaf in leaves(condition):
            if isinstance(leaf, RuleIdComparison):
                rule_ids.update((leaf.left, leaf.right))
            else:
                rule_ids.add(leaf.rule_id)
    return frozenset(rule_ids)


def has_unique_test(condition: Condition) -> bool:
    """Whether the condition uses the ``[Unique]`` metric anywhere."""
    return any(isinstance(leaf, UniqueTest) for leaf in leaves(condition))


def conjuncts(condition: Condition) -> list[Condition]:
    """The parts that all have to hold: the operands of an ``AND``, or else the condition itself."""
    if not (isinstance(condition, LogicalCondition) and condition.connective == "and"):
        return [condition]
    parts = []
    for operand in condition.operands:
        parts += conjuncts(operand)
    return parts


def holds(condition: Condition, row: Mapping[str, Bound], is_unique: Callable[[str, Bound], bool]) -> bool:
    """Whether one row satisfies the condition. `is_unique` decides ``[Unique]`` for a RuleID and its value."""
    if isinstance(condition, RuleIdTest):
        return condition.holds(row.get(condition.rule_id))
    if isinstance(condition, RuleIdComparison):
        return condition.holds(row.get(condition.left), row.get(condition.right))
    if isinstance(condition, UniqueTest):
        bound = row.get(condition.rule_id)
        if bound is None or not bound.is_comparable():
            return False
        return is_unique(condition.rule_id, bound) == condition.wanted
    true = sum(holds(operand, row, is_unique) for operand in condition.operands)
    return CONNECTIVES[condition.connective](true, len(condition.operands))


def combine_tests(connective: str, tests: Sequence[RuleIdTest], expression: Expression | None = None) -> RuleIdTest:
    """One test for several tests of the same RuleID under a logical operator."""
    return RuleIdTest(
        rule_id=tests[0].rule_id,
        holds=partial(_hold_together, connective, [test.holds for test in tests]),
        expression=expression,
        needs_siblings=any(test.needs_siblings for test in tests),
        by_type=all(test.by_type for test in tests),
    )


def _hold_together(connective: str, tests: list[ValueTest], bound: BoundValue | None) -> bool:
    """Apply each test to one value, and the logical operator to their results."""
    results = [test(bound) for test in tests]
    return CONNECTIVES[connective](sum(results), len(results))
