"""Names in a rule that no IFC release has. The specification allows them, but they may let everything pass."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

from mvd.engine.rules.concept import CompiledTemplateRule
from mvd.engine.rules.conditions import RuleIdTest, leaves
from mvd.engine.rules.template import AttributeRuleNode, TemplateTree
from mvd.results import Diagnostic
from mvd.schema import SIMPLE_TYPES
from mvd.schema.subtypes import TypeHierarchy, attribute_of
from mvd.schema.tables import every_name
from mvd.view.parameters.expression import Literal, terms


class UnknownNames:
    """Finds the names that no IFC release has. One that only this release lacks is how views span releases."""

    def __init__(self, types: TypeHierarchy) -> None:
        self._types = types
        self._seen: set[tuple[TemplateTree, str]] = set()

    def in_rule(self, rule: CompiledTemplateRule, path: str) -> Iterator[Diagnostic]:
        """Warn of the types that a rule in the file `path` names, and of the names on the way to its RuleIDs."""
        for name in _types_named_by(rule):
            yield from self._check_type(name, path, rule.source.line)
        for rule_id in sorted(rule.rule_ids):
            if (rule.tree, rule_id) not in self._seen:
                self._seen.add((rule.tree, rule_id))
                for attribute_rule in rule.tree.root.descend(rule_id):
                    yield from self._check_attribute_rule(attribute_rule)

    def _check_attribute_rule(self, rule: AttributeRuleNode) -> Iterator[Diagnostic]:
        """Warn if the attribute of an AttributeRule is unknown, or the entity of one of its EntityRules."""
        if not self._is_known_attribute(rule):
            message = f"no IFC release has an attribute {rule.attribute}, so its rule binds nothing"
            yield Diagnostic("unknown-attribute", "warning", message, rule.path, rule.line)
        for entity_rule in rule.entity_rules:
            if entity_rule.entity:
                yield from self._check_type(entity_rule.entity, rule.path, entity_rule.line)

    def _is_known_attribute(self, rule: AttributeRuleNode) -> bool:
        """Whether the rule's entity or a subtype has the attribute or, failing that, anything in any release."""
        owner = rule.owner or ""
        for name in (owner, *self._types.instances_of(owner)):
            entity = self._types.release.entity(name)
            if entity and attribute_of(entity, rule.attribute):
                return True
        return rule.attribute in every_name()

    def _check_type(self, name: str, path: str | None, line: int | None) -> Iterator[Diagnostic]:
        """Warn if no release has an entity or a type of this name."""
        is_known = self._types.release.find(name) or name.upper() in SIMPLE_TYPES or name.upper() in _upper_case_names()
        if not is_known:
            message = f"no IFC release has an entity or type {name}, so no value is of it"
            yield Diagnostic("unknown-entity", "warning", message, path, line)


def _types_named_by(rule: CompiledTemplateRule) -> Iterator[str]:
    """Yield the literal of each ``[Type]`` term of a rule, regular expressions aside."""
    for leaf in leaves(rule.condition):
        if not isinstance(leaf, RuleIdTest) or leaf.expression is None or leaf.texts:
            continue
        for term in terms(leaf.expression):
            if term.left.metric == "Type" and isinstance(term.right, Literal) and term.right.kind != "regex":
                yield term.right.text.strip()


@cache
def _upper_case_names() -> frozenset[str]:
    """Every name that any release declares, in upper case."""
    return frozenset(map(str.upper, every_name()))
