"""Names in a rule that nothing can have. They are no defect by the specification, but may let everything pass."""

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
        """Warn of the types that the rule names, and of the attributes and entities on the way to its RuleIDs."""
        for leaf in leaves(rule.condition):
            for term in (
                terms(leaf.expression) if isinstance(leaf, RuleIdTest) and leaf.expression and not leaf.texts else ()
            ):
                right = term.right
                if term.left.metric == "Type" and isinstance(right, Literal) and right.kind != "regex":
                    yield from self._type(right.text.strip(), path, rule.source.line)
        for name in sorted(rule.names):
            if (rule.tree, name) not in self._seen:
                self._seen.add((rule.tree, name))
                for step in rule.tree.root.descend(name):
                    yield from self._step(step)

    def _step(self, step: AttributeRuleNode) -> Iterator[Diagnostic]:
        owner = self._types.release.entity(step.owner or "")
        if not (owner and attribute_of(owner, step.attribute)) and not self._is_below(step):
            message = f"no IFC release has an attribute {step.attribute}, so its rule binds nothing"
            yield Diagnostic("unknown-attribute", "warning", message, step.path, step.line)
        for branch in step.branches:
            if branch.entity:
                yield from self._type(branch.entity, step.path, branch.line)

    def _is_below(self, step: AttributeRuleNode) -> bool:
        """Whether a subtype has the attribute or, failing that, anything in any release."""
        subtypes = map(self._types.release.entity, self._types.instances_of(step.owner or ""))
        return any(each and attribute_of(each, step.attribute) for each in subtypes) or step.attribute in every_name()

    def _type(self, name: str, path: str | None, line: int | None) -> Iterator[Diagnostic]:
        is_known = self._types.release.find(name) or name.upper() in SIMPLE_TYPES or name.upper() in _folded_names()
        if not is_known:
            message = f"no IFC release has an entity or type {name}, so no value is of it"
            yield Diagnostic("unknown-entity", "warning", message, path, line)


@cache
def _folded_names() -> frozenset[str]:
    return frozenset(map(str.upper, every_name()))
