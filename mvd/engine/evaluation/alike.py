"""Finds the instances in which a rule meets the same texts, so that one explanation can serve for all of them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from mvd.engine.evaluation.populations import InstanceGroup
from mvd.engine.rules.concept import CompiledTemplateRule, Rule, parts_on_instance
from mvd.engine.rules.template import AttributeRuleNode
from mvd.model.columns.computed import members_of
from mvd.model.columns.instances import InstanceSet
from mvd.model.columns.texts import Hashes, mixed, summed

_WORTH_COMPARING = 100


def hashes_of_what_is_read(rule: Rule, group: InstanceGroup) -> list[int] | None:
    """For each instance of a group, a hash of the entities and texts that lie on the way to a rule's RuleIDs.

    It is None for a few instances, and for a rule that reads anything else, as Constraints and nested concepts do.
    """
    if len(group) < _WORTH_COMPARING:
        return None
    attribute_rules: dict[AttributeRuleNode, None] = {}
    rule_ids: set[str] = set()
    for part in parts_on_instance(rule):
        if not isinstance(part, CompiledTemplateRule) or part.nested or part.tree.constraints:
            return None
        if group.population.satisfying(part) is None:
            return None
        attribute_rules.update(dict.fromkeys(part.tree.root.all_attribute_rules))
        rule_ids |= part.rule_ids
    hashes: list[int] = _hashes(attribute_rules, rule_ids, group.instance_set()).tolist()
    return hashes


def _hashes(rules: Iterable[AttributeRuleNode], rule_ids: set[str], instances: InstanceSet) -> Hashes:
    """For each instance, a hash of its entity and of the members of those attributes that lead to the RuleIDs."""
    rules_below: defaultdict[str, list[AttributeRuleNode]] = defaultdict(list)
    for rule in rules if len(instances) else ():
        if not rule.all_rule_ids.isdisjoint(rule_ids):
            for entity_rule in rule.entity_rules:
                rules_below[rule.attribute] += entity_rule.all_attribute_rules
    hashes = instances.kinds.astype(np.uint64)
    for attribute, below in rules_below.items():
        members = members_of(instances, attribute)
        of_members = _hashes(below, rule_ids, members.instances)[members.targets]
        of_attribute = summed(len(instances), members.owners, of_members)
        for owners, codes, values in members.simple:
            decoded = values.decode_all()
            of_values = np.array([hash((values.type, value)) for value in decoded], np.int64).view(np.uint64)[codes]
            if not all(isinstance(value, str) for value in decoded):
                of_values = mixed(of_values, instances.rows[owners])  # A number's unit may be its owner's own.
            of_attribute += summed(len(instances), owners, of_values)
        hashes = mixed(hashes, of_attribute)
    return hashes
