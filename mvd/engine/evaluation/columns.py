"""Decides a TemplateRule for many instances at once, one clause at a time.

A clause goes down the template. At each attribute it goes on only with the instances that can still satisfy it, so a
value is read and compared only where it matters: the values of the one property that has the wanted name. Each function
gives a flag for each of its instances.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from mvd.engine.compilation.clauses import Clause
from mvd.engine.evaluation.members import Member
from mvd.engine.evaluation.value_tests import instances_passing, members_passing
from mvd.engine.evaluation.walker import Walker
from mvd.engine.rules.template import AttributeRuleNode, EntityRuleNode, TemplateTree, joined
from mvd.model.columns.column import Column, Flags, flags_at
from mvd.model.columns.computed import members_of
from mvd.model.columns.instances import InstanceSet


class ColumnEvaluator:
    """Decides clauses on one model. `tick` is called now and then, and may raise to stop the work."""

    def __init__(self, walker: Walker, tick: Callable[[], None]) -> None:
        self._walker = walker
        self._tick = tick
        self._roots: dict[tuple[TemplateTree, InstanceSet], Flags] = {}
        self._filtered: dict[tuple[AttributeRuleNode, InstanceSet], list[list[Member]]] = {}
        self._decided: dict[tuple[AttributeRuleNode, InstanceSet, Clause], Flags] = {}

    def satisfying(self, tree: TemplateTree, clauses: Sequence[Clause], instances: InstanceSet) -> Flags:
        """Which instances have a row in the template that satisfies one of the clauses."""
        self._tick()
        satisfying = np.zeros(len(instances), bool)
        for clause in clauses:
            satisfying |= self._as_members(None, tree.root, clause, instances)
        return satisfying & self._with_rows(tree, instances) if tree.root.filters_members else satisfying

    def _with_rows(self, tree: TemplateTree, instances: InstanceSet) -> Flags:
        """Which instances the Constraints at the root of a template do not skip."""
        if (tree, instances) not in self._roots:
            flags = []
            for instance in instances:
                self._tick()
                flags.append(self._walker.root(tree, instance) is not None)
            self._roots[tree, instances] = np.array(flags, bool)
        return self._roots[tree, instances]

    def _as_members(
        self, rule: AttributeRuleNode | None, entity_rule: EntityRuleNode, clause: Clause, instances: InstanceSet
    ) -> Flags:
        """Which instances satisfy the clause, as members of an attribute (None at the root) under one EntityRule."""
        own_rule_ids = _own_rule_ids(rule, entity_rule)
        tests = clause.tests_of(own_rule_ids)
        if not tests:
            return self._below(rule, entity_rule, clause, instances)
        as_member = partial(Member, self._walker, entity_rule=entity_rule, attribute_rule=rule)
        passing = instances_passing(tests, instances, as_member)
        return _among(instances, passing, partial(self._below, rule, entity_rule, clause))

    def _below(
        self, rule: AttributeRuleNode | None, entity_rule: EntityRuleNode, clause: Clause, instances: InstanceSet
    ) -> Flags:
        """Which such members satisfy the tests of all RuleIDs of the attribute but their own."""
        own_rule_ids = _own_rule_ids(rule, entity_rule)
        others = (rule or entity_rule).all_rule_ids.intersection(clause.rule_ids) - own_rule_ids
        if not others:
            return np.ones(len(instances), bool)
        satisfying = np.zeros(len(instances), bool)
        for attribute_rules, flags in instances.split(entity_rule.attribute_rules_for):
            bindable = joined(each.all_rule_ids & others for each in attribute_rules)
            if clause.holds_without(others - bindable):
                groups = _groups_to_decide(entity_rule, attribute_rules, clause)
                satisfying |= _among(instances, flags, partial(self._by_all_groups, groups, clause))
        return satisfying

    def _by_all_groups(self, groups: list[list[AttributeRuleNode]], clause: Clause, instances: InstanceSet) -> Flags:
        """Which instances satisfy the clause by one AttributeRule of each group."""
        if not groups:
            return np.ones(len(instances), bool)
        first, *others = groups
        satisfying = self._by_attribute(first[0], clause, instances)
        for rule in first[1:]:
            satisfying = satisfying | self._by_attribute(rule, clause, instances)
        return _among(instances, satisfying, partial(self._by_all_groups, others, clause)) if others else satisfying

    def _by_attribute(self, rule: AttributeRuleNode, clause: Clause, owners: InstanceSet) -> Flags:
        """Which owners satisfy the clause's share of an attribute: by one of its members, or by having none."""
        clause = clause.share(rule.all_rule_ids)
        if (rule, owners, clause) not in self._decided:
            looks_at_siblings = any(test.needs_siblings for test in clause.tests_of(rule.member_rule_ids))
            decide = self._by_each_member if rule.filters_members or looks_at_siblings else self._by_column
            self._decided[rule, owners, clause] = decide(rule, clause, owners)
        return self._decided[rule, owners, clause]

    def _by_column(self, rule: AttributeRuleNode, clause: Clause, owners: InstanceSet) -> Flags:
        """The same for an attribute whose members need only be of a type that an EntityRule accepts."""
        members = members_of(owners, rule.attribute)
        satisfying = np.zeros(len(owners), bool)
        accepted = []
        for entity_rule, flags in members.instances.split(lambda entity: rule.entity_rule_for(entity.name)):
            if entity_rule is not None:
                passing = _among(members.instances, flags, partial(self._as_members, rule, entity_rule, clause))
                satisfying[members.owners[passing[members.targets]]] = True
                accepted.append(members.owners if flags is None else members.owners[flags[members.targets]])
        for column in members.simple:
            entity_rule = rule.entity_rule_for(column.values.type)
            if entity_rule is not None:
                accepted.append(column.owners)
                own_rule_ids = _own_rule_ids(rule, entity_rule)
                if clause.holds_without(clause.rule_ids - own_rule_ids):
                    as_member = partial(Member, self._walker, entity_rule=entity_rule, attribute_rule=rule)
                    passing = members_passing(clause.tests_of(own_rule_ids), column, as_member, owners)
                    satisfying[column.owners[passing]] = True
        if clause.holds_without(clause.rule_ids):
            satisfying |= ~flags_at(len(owners), np.concatenate(accepted) if accepted else [])
        return satisfying

    def _by_each_member(self, rule: AttributeRuleNode, clause: Clause, owners: InstanceSet) -> Flags:
        """The same for an attribute with Constraints, or with a test that counts members. The walker lists those."""
        satisfying = np.zeros(len(owners), bool)
        onward: defaultdict[EntityRuleNode, list[tuple[int, int]]] = defaultdict(list)
        for position, members in enumerate(self._members_of_each(rule, owners)):
            if not members:
                satisfying[position] = clause.holds_without(clause.rule_ids)
            for member in members:
                if not all(test.holds(member) for test in clause.tests_of(member.rule_ids())):
                    continue
                if member.instance is not None:
                    onward[member.entity_rule].append((position, owners.reader.row_of(member.instance)))
                elif clause.holds_without(clause.rule_ids - member.rule_ids()):
                    satisfying[position] = True
        for entity_rule, pairs in onward.items():
            reached = owners.members_in(Column(*np.array(pairs, np.int32).T))
            passing = self._below(rule, entity_rule, clause, reached.instances)
            satisfying[reached.owners[passing[reached.targets]]] = True
        return satisfying

    def _members_of_each(self, rule: AttributeRuleNode, owners: InstanceSet) -> list[list[Member]]:
        """For each owner, the members of an attribute that pass its EntityRules and their Constraints."""
        if (rule, owners) not in self._filtered:
            found = []
            for owner in owners:
                self._tick()
                found.append(self._walker.members_of(rule, owner))
            self._filtered[rule, owners] = found
        return self._filtered[rule, owners]


def _own_rule_ids(rule: AttributeRuleNode | None, entity_rule: EntityRuleNode) -> frozenset[str]:
    """The RuleIDs that a member itself is bound to: its EntityRule's and, below the root, its AttributeRule's."""
    if rule is None:
        return entity_rule.rule_ids
    return entity_rule.rule_ids | rule.rule_ids


def _among(instances: InstanceSet, flags: Flags | None, decide: Callable[[InstanceSet], Flags]) -> Flags:
    """The flags that `decide` gives to those instances whose flag is set, or to all for None. The rest get none."""
    if flags is None:
        return decide(instances)
    decided = np.zeros(len(instances), bool)
    if np.count_nonzero(flags):
        decided[flags] = decide(instances.where(flags))
    return decided


def _groups_to_decide(
    entity_rule: EntityRuleNode, attribute_rules: Sequence[AttributeRuleNode], clause: Clause
) -> list[list[AttributeRuleNode]]:
    """The AttributeRules that lead to the clause's RuleIDs, grouped if they lead to the same. Cheap ones come first."""
    groups = []
    for group in entity_rule.groups_sharing_rule_ids:
        needed = [
            each for each in group if each in attribute_rules and not each.all_rule_ids.isdisjoint(clause.rule_ids)
        ]
        if needed:
            groups.append(needed)
    return sorted(groups, key=partial(_cost, clause)) if len(groups) > 1 else groups


def _cost(clause: Clause, group: list[AttributeRuleNode]) -> tuple[bool, bool]:
    """Ranks the attributes that lead on to other instances last, and those that are compared with a name first."""
    leads_on = any(rule.all_rule_ids != rule.member_rule_ids for rule in group)
    is_looked_up = any(test.texts for rule in group for test in clause.tests_of(rule.member_rule_ids))
    return leads_on, not is_looked_up
