"""Finds what "every" ranges over in rules that have an Applicability of their own (specification, 3.3.6).

The view does not say it. It is the deepest many-valued attribute under which the RuleIDs of the rules lie.
"""

from __future__ import annotations

from mvd.engine.rules.concept import ForEvery, Rule, template_rules
from mvd.engine.rules.template import AttributeRuleNode, EntityRuleNode, TemplateTree, joined
from mvd.schema.subtypes import TypeHierarchy
from mvd.view import Applicability
from mvd.view.elements import GeneratedParameters


def for_every(
    tree: TemplateTree, condition: Rule | None, rule: Rule | None, source: Applicability, types: TypeHierarchy
) -> ForEvery:
    """The rule that `rule` holds for every occurrence that meets `condition`, which was compiled from `source`."""
    selecting = list(template_rules(condition))
    demanding = list(template_rules(rule))
    selecting_ids = joined(each.rule_ids for each in selecting)
    demanded_ids = joined(each.rule_ids for each in demanding)
    search = _OccurrenceSearch(types, has_condition=bool(selecting))
    if all(each.tree is tree for each in selecting + demanding):
        for rule_ids in _rule_id_choices(tree.root, selecting_ids, demanded_ids):
            if rule_ids and search.find(tree.root, rule_ids):
                break
    return ForEvery(
        tree=tree,
        condition=condition,
        rule=rule,
        source=source,
        ranges_over=frozenset(search.ranges_over),
        route=frozenset(search.route),
        selects_by=selecting_ids if selecting else demanded_ids,
        counts_once=any(isinstance(each.source.text, GeneratedParameters) for each in selecting),
    )


def _rule_id_choices(root: EntityRuleNode, selecting: frozenset[str], demanded: frozenset[str]) -> list[frozenset[str]]:
    """The sets of RuleIDs that one occurrence may have to hold, the preferred one first.

    The first is all of them. The others are those under each attribute of the root that has all of the condition and
    some of the demands; an occurrence then reads the rest from the instance.
    """
    everything = selecting | demanded
    choices = [everything]
    # Sorting keeps the order of the rules in the template from mattering.
    for attribute_rule in sorted(root.all_attribute_rules, key=lambda rule: rule.attribute):
        below = attribute_rule.all_rule_ids
        if selecting <= below and demanded & below:
            choices.append(everything & below)
    return choices


class _OccurrenceSearch:
    """Collects the attributes whose members are the occurrences (`ranges_over`), and those on the `route` to them."""

    def __init__(self, types: TypeHierarchy, *, has_condition: bool) -> None:
        self._types = types
        self._has_condition = has_condition
        self.ranges_over: set[AttributeRuleNode] = set()
        self.route: set[AttributeRuleNode] = set()

    def find(self, start: EntityRuleNode, rule_ids: frozenset[str]) -> bool:
        """Collect the deepest many-valued attributes under `start` with all `rule_ids`, and say if there is any."""
        is_found = False
        for rule in start.all_attribute_rules:
            if not rule_ids <= rule.all_rule_ids:
                continue
            # Without a condition, a rule on nothing but the attribute's own RuleID speaks of the whole collection.
            if rule_ids <= rule.rule_ids and not self._has_condition:
                continue
            found_deeper = [self.find(entity_rule, rule_ids) for entity_rule in rule.entity_rules]
            # A value that may be a complex number is no collection to range over, but a set of property sets is.
            leads_on = any(rule_ids & entity_rule.rule_ids_below for entity_rule in rule.entity_rules)
            if any(found_deeper):
                self.route.add(rule)
            elif self._types.is_many(rule.owner, rule.attribute, by_select=leads_on):
                self.ranges_over.add(rule)
            if rule in self.route or rule in self.ranges_over:
                is_found = True
        return is_found
