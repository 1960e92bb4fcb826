"""Finds the paths that the RuleIDs of a template stand for, where paths bind just what the template does."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from mvd.engine.rules.template import AttributeRuleNode, EntityRuleNode
from mvd.requirements.conversion.draft import CannotSay
from mvd.requirements.facets.releases import ViewReleases
from mvd.schema.subtypes import TypeHierarchy, attribute_of
from mvd.view.parameters.expression import SELF
from mvd.view.releases import USUAL, known_releases

_CONSTRAINED = "its template has a Constraint or a Cardinality"


class RuleStep(NamedTuple):
    """One attribute on the way to a RuleID."""

    rule: AttributeRuleNode
    entity: str | None
    """The entity or type of the members that are kept; None for all."""
    is_many: bool
    is_faithful: bool
    """Whether a path gives the same rows here even for what is unbound, which takes one member or one EntityRule."""


RulePath = tuple[RuleStep, ...]


def dotted(path: RulePath) -> str:
    """A path as the YAML form writes it."""
    return ".".join(name for step in path for name in (step.rule.attribute, step.entity) if name)


class SoughtRuleId(NamedTuple):
    """A RuleID, with what the rule that names it says besides."""

    name: str
    others: frozenset[str]
    """The other RuleIDs of the rule."""
    is_tested_once: bool


class PathFinder:
    """Follows compiled templates. Its methods raise `CannotSay` where no path is sure to bind the same."""

    def __init__(self, releases: ViewReleases, types: TypeHierarchy) -> None:
        # A view also runs on the models of releases that it does not name.
        self._releases = ViewReleases(list(dict.fromkeys((*releases.releases, *known_releases(USUAL)))))
        self._types = types

    def paths(self, start: EntityRuleNode, entity: str, sought: SoughtRuleId) -> list[RulePath]:
        """The paths from an `entity` at `start` to a RuleID. A term on it holds if it does at one of them."""
        rule_id = sought.name
        rules = self._attribute_rules(start, entity, rule_id)
        binding = [rule for rule in rules if rule_id in rule.all_rule_ids]
        if any(rule.can_reject_owner for rule in rules) or any(rule.filters_members for rule in binding):
            raise CannotSay(_CONSTRAINED)
        binding = [rule for rule in binding if self._releases.has(entity, rule.attribute)]
        # Sibling rules that bind one RuleID are alternatives, and each brings its other RuleIDs with it.
        are_alone = sought.is_tested_once and all(rule.all_rule_ids.isdisjoint(sought.others) for rule in binding)
        if not are_alone and any(self._may_differ(*pair, entity, rule_id) for pair in combinations(binding, 2)):
            raise CannotSay(f"its template binds {rule_id} in several attributes")
        found = {dotted(path): path for rule in binding for path in self._paths_through(rule, entity, sought)}
        return list(found.values())

    def refuse_skipping(self, root: EntityRuleNode, entity: str) -> None:
        """Raise `CannotSay` if a template can give an `entity` no row at all, so that even a term on SELF fails."""
        if any(rule.can_reject_owner for rule in self._attribute_rules(root, entity, SELF)):
            raise CannotSay(_CONSTRAINED)

    def bases_at_end(self, path: RulePath, entity: str) -> frozenset[str]:
        """What the values at the end of a path from an `entity` come down to, such as ``REAL``."""
        *earlier, last = path
        if last.entity:
            return self._releases.value_types(last.entity).bases
        owner = earlier[-1].entity if earlier else entity
        return self._releases.attribute_types(owner or entity, last.rule.attribute).bases

    def _may_differ(self, one: AttributeRuleNode, other: AttributeRuleNode, entity: str, rule_id: str) -> bool:
        """Whether two AttributeRules can bind a RuleID to different values for one instance of `entity`."""
        if one.attribute == other.attribute:
            return self._types.is_many(entity, one.attribute) or rule_id not in one.rule_ids & other.rule_ids
        subtypes = (subtype for _, subtype in self._releases.entities_under(entity))
        return any(attribute_of(each, one.attribute) and attribute_of(each, other.attribute) for each in subtypes)

    def _attribute_rules(self, start: EntityRuleNode, entity: str, rule_id: str) -> tuple[AttributeRuleNode, ...]:
        """The AttributeRules that bind or filter a RuleID for an `entity`, under any of the SubTemplates."""
        if not any(inlined.sub_templates for inlined in start.inlined):
            return start.all_attribute_rules
        choices = set()
        for _, subtype in self._releases.entities_under(entity):
            if not subtype.abstract:
                rules = start.attribute_rules_for(subtype)
                choices.add(tuple(rule for rule in rules if rule.can_reject_owner or rule_id in rule.all_rule_ids))
        if len(choices) != 1:
            raise CannotSay("its subtypes follow different SubTemplates")
        return choices.pop()

    def _paths_through(self, rule: AttributeRuleNode, owner: str, sought: SoughtRuleId) -> Iterator[RulePath]:
        """Yield the paths to a RuleID that start with this attribute of `owner`."""
        rule_id = sought.name
        is_own = rule_id in rule.rule_ids
        branches = [each for each in rule.entity_rules if is_own or rule_id in each.all_rule_ids]
        leading_on = [each for each in branches if rule_id in each.rule_ids_below]
        overlaps = any(self._overlap(one, other) for one, other in combinations(branches, 2))
        if leading_on and (is_own or overlaps or any(rule_id in each.rule_ids for each in leading_on)):
            raise CannotSay(f"its template binds {rule_id} twice for one instance")
        is_many = self._types.is_many(owner, rule.attribute)
        if not leading_on and self._accepts_all(branches, rule.attribute, owner):
            yield (RuleStep(rule, None, is_many, is_faithful=True),)
            return
        is_faithful = len(rule.entity_rules) == 1 or not is_many
        declared = self._releases.attribute_types(owner, rule.attribute).types
        for branch in branches:
            if not branch.entity or branch.ends_recursion or branch.accepts != self._types.instances_of(branch.entity):
                raise CannotSay(f"no path can follow the EntityRule of {rule_id} under {rule.attribute}")
            if declared and self._releases.spelling(branch.entity) and not self._may_be(branch.entity, declared):
                continue
            if branch not in leading_on:
                yield (RuleStep(rule, branch.entity, is_many, is_faithful),)
                continue
            entities = self._by_sub_template(branch, branch.entity)
            for entity in entities:
                step = RuleStep(rule, entity, is_many, is_faithful and len(entities) == 1)
                yield from ((step, *rest) for rest in self.paths(branch, entity, sought))

    def _by_sub_template(self, branch: EntityRuleNode, entity: str) -> list[str]:
        """`entity` or, if its subtypes follow different SubTemplates, the most general of them that each follow one."""
        subtypes = [subtype for _, subtype in self._releases.entities_under(entity)]
        if len({branch.attribute_rules_for(subtype) for subtype in subtypes if not subtype.abstract}) < 2:
            return [entity]
        if any(subtype.name == entity and not subtype.abstract for subtype in subtypes):
            return [entity]
        direct = dict.fromkeys(subtype.name for subtype in subtypes if subtype.lineage[1:2] == (entity,))
        return [name for each in direct for name in self._by_sub_template(branch, each)]

    def _may_be(self, entity: str, types: frozenset[str]) -> bool:
        return not self._releases.subtypes(entity).isdisjoint(types)

    def _overlap(self, one: EntityRuleNode, other: EntityRuleNode) -> bool:
        """Whether a member can follow both EntityRules."""
        return not (one.entity and other.entity) or self._releases.overlap(one.entity, other.entity)

    def _accepts_all(self, branches: list[EntityRuleNode], attribute: str, owner: str) -> bool:
        """Whether the EntityRules let every member through that the schema allows the attribute."""
        if any(branch.accepts is None for branch in branches):
            return True
        accepted = frozenset[str]().union(*(self._releases.subtypes(branch.entity or "") for branch in branches))
        declared = self._releases.attribute_types(owner, attribute).types
        return bool(declared) and declared <= accepted


def refuse_merging(paths: list[RulePath]) -> None:
    """Raise `CannotSay` if paths that start alike come from two AttributeRules, whose members are chosen apart."""
    rules: dict[tuple[str, str], AttributeRuleNode] = {}
    for path in paths:
        for depth, step in enumerate(path):
            first = rules.setdefault((dotted(path[:depth]), step.rule.attribute), step.rule)
            if step.is_many and first is not step.rule:
                raise CannotSay(f"its template has two rules for {step.rule.attribute}")
