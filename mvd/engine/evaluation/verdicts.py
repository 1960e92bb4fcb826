"""Decides a rule for one subject."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass

from mvd.engine.evaluation.members import Member
from mvd.engine.evaluation.rows import Rows, Table, as_mapping, by_outcome
from mvd.engine.evaluation.walker import Walker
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
from mvd.engine.rules.conditions import CONNECTIVES, LogicalCondition, UniqueTest, conjuncts, holds, leaves, names_in
from mvd.engine.rules.template import TemplateTree
from mvd.model.protocol import Instance


@dataclass(frozen=True, slots=True)
class Target:
    """What a rule is about: an instance, the members that a nested concept ranges over, or one occurrence."""

    instances: Sequence[Instance] = ()
    occurrence: Member | None = None
    mask: int | None = None
    """The clauses that the instance satisfies, if they are known."""


class Evaluator:
    """Decides rules on one model. `population` gives the instances among which ``[Unique]`` is decided."""

    def __init__(self, walker: Walker, population: Callable[[], Sequence[Instance]] = tuple) -> None:
        self.walker = walker
        self._population = population
        self._rows: dict[CompiledTemplateRule, tuple[Rows, dict[Table, bool]]] = {}
        self._holders: dict[tuple[CompiledTemplateRule, str], Counter[Hashable]] = {}

    def verdict(self, rule: Rule, subject: Target) -> Verdict:
        """Whether the rule holds; None if it does not apply."""
        if isinstance(rule, CompiledTemplateRule):
            if rule.bits and subject.mask is not None:
                return bool(subject.mask & rule.bits)
            return any(self._some_row(rule, site) for site in self.sites(rule.tree, subject))
        if isinstance(rule, RuleGroup):
            verdicts = [verdict for each in rule.rules if (verdict := self.verdict(each, subject)) is not None]
            return CONNECTIVES[rule.connective](sum(verdicts), len(verdicts)) if verdicts else None
        if isinstance(rule, TableRow):
            return self.verdict(rule.rule, subject) if self.verdict(rule.selector, subject) else None
        if isinstance(rule, TemplateMatch):
            return any(map(self.walker.matches, self.sites(rule.tree, subject)))
        selected = self.selected(rule, subject)
        if not is_allowed_count(len(selected), rule.source.min_occurrence, rule.source.max_occurrence):
            return False
        if rule.rule is None:
            return True
        verdicts = [verdict for each in selected if (verdict := self.verdict(rule.rule, each)) is not None]
        return all(verdicts) if verdicts else None

    def sites(self, tree: TemplateTree, subject: Target) -> list[Member]:
        """Where the subject's rows start."""
        occurrence, instances = subject.occurrence, subject.instances
        if occurrence is not None:
            top = [occurrence, *occurrence.trail()][-1]
            if top.branch is tree.root:
                return [occurrence]
            instances = [top.instance] if top.instance else []
        return [site for instance in instances if (site := self.walker.root(tree, instance))]

    def selected(self, rule: ForEvery, subject: Target) -> list[Target]:
        """The occurrences that meet the condition."""
        subjects = [subject]
        if rule.stops:
            sites = self._starts(rule, subject)
            subjects = [Target(occurrence=each) for site in sites for each in self._occurrences(rule, site)]
        return [each for each in subjects if rule.condition is None or self.verdict(rule.condition, each)]

    def _starts(self, rule: ForEvery, subject: Target) -> list[Member]:
        """The subject's sites, or the whole instance if the rule is about another attribute than the occurrence."""
        sites = self.sites(rule.tree, subject)
        if sites and sites[0].parent is not None:
            *_, top, root = sites[0], *sites[0].trail()
            if top.step not in rule.stops and top.step not in rule.route:
                return [root]
        return sites

    def _occurrences(self, rule: ForEvery, site: Member) -> Iterator[Member]:
        steps = [step for step in site.steps() if step in rule.stops or step in rule.route]
        if not steps and site.step is not None:
            below = site.branch.all_steps if site.step in rule.stops else site.steps()
            if rule.selects_by & site.rule_ids().union(*(step.scope for step in below)):
                yield site
        for step in steps:
            for member in self.walker.members(step, site):
                yield from self._occurrences(rule, member)

    def _some_row(self, rule: CompiledTemplateRule, site: Member) -> bool:
        if rule not in self._rows:
            rows = Rows(rule.names, by_outcome(rule.condition), self.walker.limits.rows, is_local=rule.tree.is_local)
            self._rows[rule] = (rows, {})
        rows, decided = self._rows[rule]
        table = rows.around(site)
        if table not in decided:
            is_unique = self.uniqueness(rule)
            decided[table] = any(holds(rule.condition, as_mapping(row), is_unique) for row in table)
        return decided[table]

    def uniqueness(self, rule: CompiledTemplateRule) -> Callable[[str, Member], bool]:
        """Whether at most one instance has a site's value for a RuleID of this rule."""

        def is_unique(rule_id: str, site: Member) -> bool:
            if (rule, rule_id) not in self._holders:
                self._holders[rule, rule_id] = self._count_holders(rule, rule_id)
            return self._holders[rule, rule_id][site.identity()] <= 1

        return is_unique

    def _count_holders(self, rule: CompiledTemplateRule, rule_id: str) -> Counter[Hashable]:
        """Count the instances with each value.

        In ``PropertyName='Tag' AND Value[Unique]=TRUE`` the first term says which values are meant. So do all terms
        that lie under the same attribute of the root; the others do not narrow the count.
        """
        near = frozenset[str]().union(*(step.scope for step in rule.tree.root.all_steps if rule_id in step.scope))
        narrowing = tuple(
            part
            for part in conjuncts(rule.condition)
            if names_in(part) <= near - {rule_id} and not any(isinstance(leaf, UniqueTest) for leaf in leaves(part))
        )
        unique = next(
            leaf for leaf in leaves(rule.condition) if isinstance(leaf, UniqueTest) and leaf.rule_id == rule_id
        )
        meant, named = LogicalCondition("and", narrowing), LogicalCondition("and", (unique, *narrowing))
        rows = Rows(names_in(named), by_outcome(named), self.walker.limits.rows, is_local=rule.tree.is_local)
        roots = (self.walker.root(rule.tree, instance) for instance in self._population())
        tables = Counter(rows.at(site) for site in roots if site)
        holders: Counter[Hashable] = Counter()
        for table, count in tables.items():
            bound = (row for row in map(as_mapping, table) if rule_id in row and holds(meant, row, lambda *_: True))
            holders.update(dict.fromkeys({row[rule_id].identity() for row in bound}, count))
        return holders


def is_allowed_count(count: int, least: int | None, most: int | None) -> bool:
    return count >= (least or 0) and (most is None or count <= most)


def nested_subject(concept: NestedConcept, site: Member, rule_id: str) -> Target:
    """The members that a nested concept is about."""
    accepted = (each for each in site.fellows(rule_id) if concept.accepts is None or each.type in concept.accepts)
    return Target([each.instance for each in accepted if each.instance is not None])


def nested_verdict(concept: NestedConcept, site: Member, rule_id: str) -> bool:
    """Whether a nested concept holds for the members that `rule_id` binds beside `site`."""
    known = {} if site.peers is None else site.peers.verdicts
    if concept not in known:
        known[concept] = (
            Evaluator(site.walker).verdict(concept.rule, nested_subject(concept, site, rule_id)) is not False
        )
    return known[concept]
