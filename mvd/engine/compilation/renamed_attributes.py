"""Lets a template for one release follow the attributes that another release has renamed or split."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from mvd.schema import any_release
from mvd.schema.renamed import SPLIT_INVERSES, other_attribute_names
from mvd.schema.subtypes import TypeHierarchy
from mvd.view import AttributeRule, EntityRule


def in_release(rules: Sequence[AttributeRule], owner: str | None, types: TypeHierarchy) -> list[AttributeRule]:
    """Sibling AttributeRules on an `owner`, each with the name that its attribute has in the release of `types`.

    A template that has a rule for each name already provides for both releases, and stays as it is.
    """
    result = []
    for rule in rules:
        renamed = _renamed(rule, owner, types) if owner else None
        is_provided = renamed is not None and any(_reads_the_same(renamed, sibling) for sibling in rules)
        result.append(rule if renamed is None or is_provided else renamed)
    return result


def _renamed(rule: AttributeRule, owner: str, types: TypeHierarchy) -> AttributeRule | None:
    """The rule under the name that the release has for its attribute; None if that is its own, or there is none."""
    name = rule.attribute_name
    for older, newer, relationship in SPLIT_INVERSES:
        if name == older and _entities(rule) == {relationship} and types.attributes_named(newer, owner):
            return replace(rule, attribute_name=newer)
        if name == newer and _stands_in(older, name, owner, types):
            entity_rules = rule.entity_rules or (EntityRule(entity_name=relationship),)
            return replace(rule, attribute_name=older, entity_rules=entity_rules)
    for other in other_attribute_names(name):
        if _stands_in(other, name, owner, types):
            return replace(rule, attribute_name=other)
    return None


def _stands_in(other: str, name: str, owner: str, types: TypeHierarchy) -> bool:
    """Whether an `owner` has the attribute `other` in this release, and `name` only in another."""
    if types.attributes_named(name, owner) or not types.attributes_named(other, owner):
        return False
    return any_release.has_attribute(owner, name, types.release)


def _reads_the_same(renamed: AttributeRule, sibling: AttributeRule) -> bool:
    """Whether a sibling reads the attribute that a rule was renamed to, for the same entities."""
    return sibling.attribute_name == renamed.attribute_name and _entities(renamed) <= _entities(sibling)


def _entities(rule: AttributeRule) -> set[str]:
    return {entity_rule.entity_name for entity_rule in rule.entity_rules}
