"""Widens a template that leads to a layer set or a profile set, so that it also gets there through a usage."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from mvd.engine.rules.template import AttributeRuleNode, EntityRuleNode, InlinedTemplate, TemplateTree
from mvd.schema.relationships import ASSOCIATED_MATERIAL, MATERIAL_CARRIERS, MATERIAL_USAGES


def through_usages(tree: TemplateTree, rule_ids: frozenset[str]) -> TemplateTree:
    """The template with a way through each usage that it drops on the way to these RuleIDs; `tree` if there is none."""
    on_the_way = [step for rule_id in rule_ids for step in tree.root.descend(rule_id)]
    if not any(list(_missing_usages(step)) for step in on_the_way):
        return tree
    return TemplateTree(tree.name, _entity_rule(tree.root))


def _missing_usages(rule: AttributeRuleNode) -> Iterator[EntityRuleNode]:
    """Yield an EntityRule for each usage that an AttributeRule drops, although it reads the set that is used."""
    if rule.attribute != ASSOCIATED_MATERIAL.relating:
        return
    for usage, entities in MATERIAL_USAGES.items():
        attribute, used = MATERIAL_CARRIERS[usage]
        of_set = tuple(each for each in rule.entity_rules if each.accepts_type(used) and each.rule_ids_below)
        if of_set and rule.entity_rule_for(usage) is None:
            yield EntityRuleNode(
                usage, entities, attribute_rules=(AttributeRuleNode(attribute, usage, frozenset(), of_set),)
            )


def _entity_rule(rule: EntityRuleNode) -> EntityRuleNode:
    """A copy of an EntityRule, widened at any depth."""
    attribute_rules = tuple(map(_attribute_rule, rule.attribute_rules))
    return replace(rule, attribute_rules=attribute_rules, inlined=tuple(map(_inlined, rule.inlined)))


def _attribute_rule(rule: AttributeRuleNode) -> AttributeRuleNode:
    """A copy of an AttributeRule, widened at any depth."""
    return replace(rule, entity_rules=(*map(_entity_rule, rule.entity_rules), *_missing_usages(rule)))


def _inlined(template: InlinedTemplate) -> InlinedTemplate:
    """A copy of a referenced template, widened at any depth."""
    attribute_rules = tuple(map(_attribute_rule, template.attribute_rules))
    return InlinedTemplate(template.entities, attribute_rules, tuple(map(_inlined, template.sub_templates)))
