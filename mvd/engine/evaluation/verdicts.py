"""Decides whether a compiled rule holds for one instance: TemplateRules, their operators, and ``[Unique]``."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from mvd.engine.evaluation.members import Member
from mvd.engine.evaluation.row_tables import Table, as_mapping
from mvd.engine.evaluation.rows import RowBuilder
from mvd.engine.evaluation.template_match import matches
from mvd.engine.evaluation.walker import Walker, is_allowed_count
from mvd.engine.rules.concept import (
    CompiledTemplateRule,
    ForEvery,
    NestedConcept,
    Rule,
    RuleGroup,
    TableRow,
    TemplateMatch,
    Verdict,
)
from mvd.engine.rules.conditions import (
    CONNECTIVES,
    Condition,
    LogicalCondition,
    UniqueTest,
    conjuncts,
    has_unique_test,
    holds,
    leaves,
    rule_ids_in,
)
from mvd.engine.rules.template import TemplateTree, joined
from mvd.model.protocol import Instance

IsUnique = Callable[[str, Member], bool]
"""Takes a RuleID and the member that it is bound to, and says whether no other instance has that value."""


@dataclass(frozen=True, slots=True)
class Target:
    """What a rule is decided for: an instance, the members that a nested concept ranges over, or one occurrence."""

    instances: Sequence[Instance] = ()
    occurrence: Member | None = None
    by_column: Callable[[CompiledTemplateRule], bool | None] | None = None
    """For an instance of a population: whether it satisfies a TemplateRule, or None if only its rows can tell."""


class Evaluator:
    """Decides rules on one model. `population` gives the instances among which ``[Unique]`` is decided."""

    def __init__(self, walker: Walker, population: Callable[[], Sequence[Instance]] = tuple) -> None:
        self.walker = walker
        self._population = population
        self._row_builders: dict[CompiledTemplateRule, RowBuilder] = {}
        self._decided_tables: dict[tuple[CompiledTemplateRule, Table], bool] = {}
        self._holders: dict[tuple[CompiledTemplateRule, str], dict[Hashable, list[Instance]]] = {}

    def verdict(self, rule: Rule, target: Target) -> Verdict:
        """Whether the rule holds; None if it does not apply."""
        if isinstance(rule, CompiledTemplateRule):
            if target.by_column is not None and (decided := target.by_column(rule)) is not None:
                return decided
            return any(self._has_satisfying_row(rule, start) for start in self.starts(rule.tree, target))
        if isinstance(rule, RuleGroup):
            return self._group_verdict(rule, target)
        if isinstance(rule, TableRow):
            return self.verdict(rule.rule, target) if self.verdict(rule.selector, target) else None
        if isinstance(rule, TemplateMatch):
            return any(matches(start, self.walker) for start in self.starts(rule.tree, target))
        return self._for_every_verdict(rule, target)

    def _group_verdict(self, group: RuleGroup, target: Target) -> Verdict:
        """Apply a group's operator to those of its rules that apply; None if none does."""
        verdicts = [self.verdict(rule, target) for rule in group.rules]
        applying = len(verdicts) - verdicts.count(None)
        if not applying:
            return None
        return CONNECTIVES[group.connective](verdicts.count(True), applying)

    def _for_every_verdict(self, rule: ForEvery, target: Target) -> Verdict:
        """Whether the number of selected occurrences is allowed and each meets the rule; None if none is decided."""
        occurrences = self.selected(rule, target)
        if not is_allowed_count(len(occurrences), rule.source.min_occurrence, rule.source.max_occurrence):
            return False
        if rule.rule is None:
            return True
        verdicts = {self.verdict(rule.rule, occurrence) for occurrence in occurrences} - {None}
        return all(verdicts) if verdicts else None

    def starts(self, tree: TemplateTree, target: Target) -> list[Member]:
        """The members at which the target's rows start in this template."""
        instances = target.instances
        if target.occurrence is not None:
            root = target.occurrence.way_from_root()[0]
            if root.entity_rule is tree.root:
                return [target.occurrence]
            # The occurrence lies in another template, so this one starts from the whole instance.
            instances = [root.instance] if root.instance else []
        roots = [self.walker.root(tree, instance) for instance in instances]
        return [root for root in roots if root is not None]

    def selected(self, rule: ForEvery, target: Target) -> list[Target]:
        """The occurrences in the target that meet the rule's Applicability."""
        candidates = [target]
        if rule.ranges_over:
            candidates = []
            for start in self._starts_of_occurrences(rule, target):
                members = self._occurrences(rule, start)
                candidates += [Target(occurrence=each) for each in (_once(members) if rule.counts_once else members)]
        if rule.condition is None:
            return candidates
        return [candidate for candidate in candidates if self.verdict(rule.condition, candidate)]

    def _starts_of_occurrences(self, rule: ForEvery, target: Target) -> list[Member]:
        """Where to look for a rule's occurrences: in the target or, if they are in another attribute, from the root."""
        starts = self.starts(rule.tree, target)
        if starts and starts[0].parent is not None:
            root, first_on_the_way = starts[0].way_from_root()[:2]
            if first_on_the_way.attribute_rule not in rule.ranges_over | rule.route:
                return [root]
        return starts

    def _occurrences(self, rule: ForEvery, start: Member) -> Iterator[Member]:
        """Yield the members at or below `start` that a rule ranges over, before its Applicability is tested."""
        onward = [each for each in start.attribute_rules() if each in rule.ranges_over or each in rule.route]
        for attribute_rule in onward:
            for member in self.walker.members(attribute_rule, start):
                yield from self._occurrences(rule, member)
        if onward or start.attribute_rule is None:
            return
        below = start.attribute_rules()
        if start.attribute_rule in rule.ranges_over:
            below = start.entity_rule.all_attribute_rules
        bindable = start.rule_ids() | joined(each.all_rule_ids for each in below)
        if rule.selects_by & bindable:
            yield start

    def _has_satisfying_row(self, rule: CompiledTemplateRule, start: Member) -> bool:
        """Whether one of the rows around `start` satisfies a TemplateRule. Equal tables are decided once."""
        if rule not in self._row_builders:
            self._row_builders[rule] = self._row_builder(rule.condition, rule.tree)
        table = self._row_builders[rule].around(start)
        if (rule, table) not in self._decided_tables:
            is_unique = self.uniqueness(rule)
            rows = map(as_mapping, table)
            self._decided_tables[rule, table] = any(holds(rule.condition, row, is_unique) for row in rows)
        return self._decided_tables[rule, table]

    def _row_builder(self, condition: Condition, tree: TemplateTree) -> RowBuilder:
        return RowBuilder.for_condition(condition, self.walker.limits.rows, is_local=tree.is_local)

    def uniqueness(self, rule: CompiledTemplateRule) -> IsUnique:
        """The function that decides ``[Unique]`` for the RuleIDs of one TemplateRule."""
        return partial(self._is_unique, rule)

    def _is_unique(self, rule: CompiledTemplateRule, rule_id: str, member: Member) -> bool:
        """Whether at most one instance of the population has the member's value for this RuleID."""
        return len(self.holders(rule, rule_id, member)) <= 1

    def holders(self, rule: CompiledTemplateRule, rule_id: str, member: Member) -> Sequence[Instance]:
        """The instances of the population that have the member's value for a RuleID that has to be unique."""
        if (rule, rule_id) not in self._holders:
            self._holders[rule, rule_id] = self._find_holders(rule, rule_id)
        return self._holders[rule, rule_id].get(member.identity(), ())

    def _find_holders(self, rule: CompiledTemplateRule, rule_id: str) -> dict[Hashable, list[Instance]]:
        """For each value of a RuleID that has to be unique, the instances of the population that have it."""
        meant = _terms_that_say_which_values(rule, rule_id)
        unique_tests = [leaf for leaf in leaves(rule.condition) if isinstance(leaf, UniqueTest)]
        own_test = next(test for test in unique_tests if test.rule_id == rule_id)
        builder = self._row_builder(LogicalCondition("and", (own_test, meant)), rule.tree)
        by_table: dict[Table, list[Instance]] = {}
        for instance in self._population():
            if root := self.walker.root(rule.tree, instance):
                by_table.setdefault(builder.at(root), []).append(instance)
        holders: dict[Hashable, list[Instance]] = {}
        for table, instances in by_table.items():
            values = set()
            for row in map(as_mapping, table):
                if rule_id in row and holds(meant, row, self.uniqueness(rule)):
                    values.add(row[rule_id].identity())
            for value in values:
                holders.setdefault(value, []).extend(instances)
        return holders


def _terms_that_say_which_values(rule: CompiledTemplateRule, rule_id: str) -> Condition:
    """The terms of a TemplateRule that narrow the values among which a RuleID has to be unique.

    In ``PropertyName='Tag' AND Value[Unique]=TRUE`` the first term says which values are meant. So do all terms
    that lie under the same attribute of the root; the others do not narrow the count.
    """
    holders = [each for each in rule.tree.root.all_attribute_rules if rule_id in each.all_rule_ids]
    neighbours = joined(holder.all_rule_ids for holder in holders) - {rule_id}
    parts = conjuncts(rule.condition)
    narrowing = [part for part in parts if rule_ids_in(part) <= neighbours and not has_unique_test(part)]
    return LogicalCondition("and", tuple(narrowing))


def _once(members: Iterator[Member]) -> Iterator[Member]:
    """Yield the members, without the instances that another owner has already led to."""
    first_owners: dict[Instance, Member | None] = {}
    for member in members:
        if member.instance is None or first_owners.setdefault(member.instance, member.parent) is member.parent:
            yield member


def nested_target(concept: NestedConcept, member: Member, rule_id: str) -> Target:
    """What a nested concept is about: the instances of its entity that `rule_id` binds beside `member`."""
    instances = []
    for sibling in member.siblings_bound_to(rule_id):
        if sibling.instance is not None and (concept.accepts is None or sibling.type in concept.accepts):
            instances.append(sibling.instance)
    return Target(instances)


def decide_nested(walker: Walker, concept: NestedConcept, member: Member, rule_id: str) -> bool:
    """Whether a nested concept holds, or does not apply, for the members that `rule_id` binds beside `member`."""
    return Evaluator(walker).verdict(concept.rule, nested_target(concept, member, rule_id)) is not False
