"""Follows one TemplateRule down its template, to the first thing that an instance lacks."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import islice, product
from typing import NamedTuple

from mvd.engine.evaluation.members import Member
from mvd.engine.evaluation.verdicts import IsUnique
from mvd.engine.evaluation.walker import Walker
from mvd.engine.rules.concept import CompiledTemplateRule
from mvd.engine.rules.conditions import Condition, LogicalCondition, RuleIdTest, holds, rule_ids_in
from mvd.engine.rules.template import AttributeRuleNode
from mvd.model.protocol import Instance

MOST_ALTERNATIVES = 24
_MOST_VALUES_KEPT = 30


class Miss(NamedTuple):
    """Where the way to a row that satisfies a rule ends."""

    rule_id: str
    members: tuple[Member, ...]
    """The values of the RuleID that were tried; none if the way ends before it."""
    owner: Member
    """The last member that was reached."""
    attribute_rule: AttributeRuleNode | None
    """The attribute of `owner` that has no member; None if `owner` itself is not what the rule needs."""
    depth: int


class Attempt(NamedTuple):
    """How far an instance got: the RuleIDs that it satisfied, each with its member, and what stopped it."""

    met: tuple[tuple[str, Member | None], ...]
    miss: Miss | None


class _Branch(NamedTuple):
    """Some RuleIDs, and the sibling AttributeRules that can bind them."""

    rules: list[AttributeRuleNode]
    rule_ids: tuple[str, ...]


def conjunctions(condition: Condition) -> Iterator[list[Condition]]:
    """Yield each way to satisfy a condition, as parts that all have to hold. An ``OR`` of RuleIDs is opened up."""
    if not isinstance(condition, LogicalCondition) or (
        len(rule_ids_in(condition)) == 1 and condition.connective != "and"
    ):
        yield [condition]
    elif condition.connective == "or":
        for operand in condition.operands:
            yield from conjunctions(operand)
    elif condition.connective == "and":
        choices = [list(islice(conjunctions(operand), MOST_ALTERNATIVES)) for operand in condition.operands]
        for chosen in product(*choices):
            yield [part for parts in chosen for part in parts]
    else:
        yield [condition]


class Question:
    """One way to satisfy a TemplateRule: tests of single RuleIDs, and parts that read several. All have to hold."""

    def __init__(self, rule: CompiledTemplateRule, parts: Sequence[Condition], walker: Walker) -> None:
        self.rule = rule
        self.tests: dict[str, list[Condition]] = {}
        self.across_rule_ids: list[Condition] = []
        for part in parts:
            rule_id, *others = rule_ids_in(part)
            if others:
                self.across_rule_ids.append(part)
            else:
                self.tests.setdefault(rule_id, []).append(part)
        self.rule_ids = tuple(sorted(self.tests, key=self._order))
        """The RuleIDs of the tests, from the root downwards, and names before what they name."""
        self._walker = walker
        self._layouts: dict[Hashable, list[_Branch]] = {}
        self._name_filters: dict[Hashable, Callable[[Instance], bool] | None] = {}
        self._known: dict[Hashable, Attempt] = {}

    def _order(self, rule_id: str) -> tuple[bool, int, bool]:
        is_nested = any(isinstance(test, RuleIdTest) and test.expression is None for test in self.tests[rule_id])
        return is_nested, self.rule.tree.depth(rule_id), self.texts(rule_id) is None

    def texts(self, rule_id: str) -> frozenset[str] | None:
        """The strings of which a RuleID has to be one, if it has such a test."""
        return next((test.texts for test in self.tests[rule_id] if isinstance(test, RuleIdTest) and test.texts), None)

    def failing_test(self, rule_id: str, member: Member | None, is_unique: IsUnique) -> Condition | None:
        """The first test of a RuleID that a member fails, or that fails where it is unbound."""
        row = {} if member is None else {rule_id: member}
        for test in self.tests[rule_id]:
            if not holds(test, row, is_unique):
                return test
        return None

    def attempt(self, starts: Sequence[Member], is_unique: IsUnique) -> Attempt:
        """How far the best of some members gets. One that lies inside an instance reads the rest from that."""
        attempts = []
        for start in starts:
            inside = self.rule_ids
            if start.parent is not None:
                inside = tuple(each for each in inside if each in start.entity_rule.all_rule_ids | start.rule_ids())
            attempt = self._at(start, inside, 0, is_unique)
            outside = tuple(each for each in self.rule_ids if each not in inside)
            if outside and attempt.miss is None:
                rest = self._at(start.way_from_root()[0], outside, 0, is_unique)
                attempt = Attempt(attempt.met + rest.met, rest.miss)
            attempts.append(attempt)
        return _best(attempts)

    def _at(self, member: Member, rule_ids: tuple[str, ...], depth: int, is_unique: IsUnique) -> Attempt:
        """How far some RuleIDs get at and below a member. What lies below a shared instance is followed once."""
        met: list[tuple[str, Member | None]] = []
        own = member.rule_ids()
        below = rule_ids
        if own and not own.isdisjoint(rule_ids):
            for rule_id in filter(own.__contains__, rule_ids):
                if self.failing_test(rule_id, member, is_unique):
                    return Attempt(tuple(met), Miss(rule_id, (member,), member, None, depth))
                met.append((rule_id, member))
            below = tuple(each for each in rule_ids if each not in own)
        if not below:
            return Attempt(tuple(met), None)
        key = (member.entity_rule, member.instance, below)
        attempt = self._known.get(key)
        if attempt is None:
            attempt = self._below(member, below, depth, is_unique)
            if depth > 1 and self.rule.tree.is_local and member.instance is not None:
                self._known[key] = attempt
        return Attempt((*met, *attempt.met), attempt.miss) if met else attempt

    def _below(self, member: Member, rule_ids: tuple[str, ...], depth: int, is_unique: IsUnique) -> Attempt:
        """How far some RuleIDs get in the attributes of a member."""
        met: tuple[tuple[str, Member | None], ...] = ()
        for branch in self._branches(member, rule_ids):
            attempts = [self._in_attribute(rule, member, branch.rule_ids, depth, is_unique) for rule in branch.rules]
            attempt = _best(attempts) if attempts else self._unbound(branch.rule_ids, member, None, depth, is_unique)
            met += attempt.met
            if attempt.miss:
                return Attempt(met, attempt.miss)
        return Attempt(met, None)

    def _branches(self, member: Member, rule_ids: tuple[str, ...]) -> list[_Branch]:
        """The RuleIDs, grouped by the attributes that lead to them from members like this one."""
        key = (member.entity_rule, member.type, rule_ids)
        if key not in self._layouts:
            branches = []
            pending = rule_ids
            while pending:
                rules = [rule for rule in member.attribute_rules() if pending[0] in rule.all_rule_ids]
                taken = tuple(each for each in pending if any(each in rule.all_rule_ids for rule in rules))
                branches.append(_Branch(rules, taken or pending[:1]))
                pending = tuple(each for each in pending if each not in branches[-1].rule_ids)
            self._layouts[key] = branches
        return self._layouts[key]

    def _in_attribute(
        self, rule: AttributeRuleNode, owner: Member, rule_ids: tuple[str, ...], depth: int, is_unique: IsUnique
    ) -> Attempt:
        """How far the best member of an attribute gets."""
        has_the_name = self._name_filter(rule, rule_ids)
        members = self._walker.members(rule, owner, has_the_name) if has_the_name else []
        members = members or self._walker.members(rule, owner)
        if not members:
            return self._unbound(rule_ids, owner, rule, depth, is_unique)
        attempts = []
        for member in members:
            attempts.append(self._at(member, rule_ids, depth + 1, is_unique))
            if attempts[-1].miss is None:
                return attempts[-1]
        return _best(attempts)

    def _name_filter(self, rule: AttributeRuleNode, rule_ids: tuple[str, ...]) -> Callable[[Instance], bool] | None:
        """A quick test for the members that have the Name which the first RuleID asks for. The others get less far."""
        key = (rule, rule_ids)
        if key not in self._name_filters:
            texts = self.texts(rule_ids[0])
            below = [each for entity_rule in rule.entity_rules for each in entity_rule.all_attribute_rules]
            is_name = any(each.attribute == "Name" and rule_ids[0] in each.rule_ids for each in below)
            tests_members = any(not each.rule_ids.isdisjoint(rule_ids) for each in rule.with_entity_rules)
            self._name_filters[key] = None
            if texts and is_name and not tests_members:
                self._name_filters[key] = lambda instance: instance.get("Name") in texts
        return self._name_filters[key]

    def _unbound(
        self, rule_ids: Sequence[str], owner: Member, rule: AttributeRuleNode | None, depth: int, is_unique: IsUnique
    ) -> Attempt:
        """How far some RuleIDs get that nothing binds."""
        for rule_id in rule_ids:
            if self.failing_test(rule_id, None, is_unique):
                return Attempt((), Miss(rule_id, (), owner, rule, depth))
        return Attempt(tuple((rule_id, None) for rule_id in rule_ids), None)


def _best(attempts: list[Attempt]) -> Attempt:
    """An attempt that succeeds or else the one that got furthest, with the values of all that stopped at that test."""
    if len(attempts) == 1:
        return attempts[0]
    best = max(attempts, key=_distance)
    if best.miss is None or not best.miss.members:
        return best
    members: tuple[Member, ...] = ()
    for attempt in attempts:
        is_tie = attempt.miss and attempt.miss.rule_id == best.miss.rule_id and len(attempt.met) == len(best.met)
        if attempt.miss and is_tie and len(members) < _MOST_VALUES_KEPT:
            members += attempt.miss.members
    return Attempt(best.met, best.miss._replace(members=members))


def _distance(attempt: Attempt) -> tuple[bool, int, int]:
    return attempt.miss is None, len(attempt.met), attempt.miss.depth if attempt.miss else 0
