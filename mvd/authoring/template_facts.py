"""What templates bind and demand, as plain text, with their references followed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from mvd._base.errors import LimitError
from mvd._base.limits import DEFAULT_LIMITS, Limits
from mvd.view import AttributeRule, ConceptTemplate, EntityRule, Reference, Statement
from mvd.view.inlining import Inlining, InliningBudget, TemplateTooLarge
from mvd.view.library import TemplateIndex
from mvd.view.parameters.grammar import format_expression

_MOST_DEPTH = 200


class Fact(NamedTuple):
    """A RuleID with its path, a top-level attribute, or something that filters rows whatever the rules ask."""

    kind: Literal["binding", "attribute", "filter"]
    text: str
    rule_id: str = ""


class _PathSoFar(NamedTuple):
    """Where a rule stands in a template: the path to it as text, the references followed, and its depth."""

    path: str = ""
    inlining: Inlining = Inlining()
    depth: int = 0


def template_facts(
    references: Sequence[Reference], index: TemplateIndex, limits: Limits = DEFAULT_LIMITS
) -> list[Fact]:
    """The distinct facts of a concept's templates, in their order. Raises `LimitError` if they are too large."""
    finder = _FactFinder(index, limits)
    facts: list[Fact] = []
    for reference in references:
        anchor = reference.applicable_entity_rule_id
        try:
            facts += finder.reference(reference, _PathSoFar(f"<{anchor}>" if anchor else ""))
        except TemplateTooLarge:
            cause = f"a template expands to more than {limits.template_rules:,} rules or {_MOST_DEPTH} levels"
            raise LimitError(cause) from None
    return list(dict.fromkeys(facts))


def statement_text(statement: Statement) -> str:
    """An expression in the specification's spelling, with its precision; a broken one as it was written."""
    if statement.expression is None:
        return f"{statement.text} (not evaluable: {statement.error})" if statement.error else ""
    return format_expression(statement.expression) + precision_text(statement)


def precision_text(statement: Statement) -> str:
    """`` (absolute precision 0.1)``, or nothing for the default."""
    kind = "absolute" if statement.relative_precision is False else "relative"
    if statement.precision is None:
        return " (absolute precision)" if kind == "absolute" else ""
    return f" ({kind} precision {statement.precision})"


class _FactFinder:
    """Walks templates and those that they refer to, within the limits on their size."""

    def __init__(self, index: TemplateIndex, limits: Limits) -> None:
        self._index = index
        self._budget = InliningBudget(limits.template_rules, _MOST_DEPTH)

    def reference(self, reference: Reference, place: _PathSoFar) -> Iterator[Fact]:
        """Yield the facts of the template that a reference leads to, or that it is missing or recursive."""
        template = self._index.get(reference.ref)
        if template is None:
            yield Fact("filter", f"{place.path} uses the missing template {reference.ref or reference.href}".strip())
        elif place.inlining.is_recursive(reference):
            yield Fact("filter", f"{place.path} repeats {template.name}, with the IdPrefix '{reference.id_prefix}'")
        else:
            inner = place._replace(inlining=place.inlining.enter(reference))
            yield from self._template(template, inner, is_variant=bool(template.sub_templates))

    def _template(self, template: ConceptTemplate, place: _PathSoFar, *, is_variant: bool) -> Iterator[Fact]:
        """Yield the facts of a template and its SubTemplates. A variant is one of several that an entity may follow."""
        own = place
        if is_variant:
            own = place._replace(path=f"{place.path}(for {' '.join(template.applicable_entity) or 'any entity'})")
            yield Fact("filter", f"{own.path} has a template of its own")
        yield from self._attributes(template.rules, own)
        for each in template.sub_templates:
            yield from self._template(each, place, is_variant=True)

    def _attributes(self, rules: Sequence[AttributeRule], place: _PathSoFar) -> Iterator[Fact]:
        """Yield the facts of sibling AttributeRules and of all the rules below them."""
        seen = Counter[str]()
        for rule in rules:
            here = self._enter(place, "." if place.path else "", rule.attribute_name, seen)
            entities = "|".join(sorted(each.entity_name for each in rule.entity_rules))
            whole = f"{here.path}:{entities}" if entities else here.path
            if place.depth == 0:
                yield Fact("attribute", whole)
            yield from _own_facts(rule, whole, place.inlining)
            yield from self._entities(rule.entity_rules, here)

    def _entities(self, rules: Sequence[EntityRule], place: _PathSoFar) -> Iterator[Fact]:
        """Yield the facts of sibling EntityRules and of all the rules and templates below them."""
        seen = Counter[str]()
        for rule in rules:
            here = self._enter(place, ":", rule.entity_name, seen)
            yield from _own_facts(rule, here.path, place.inlining)
            for reference in rule.references:
                yield from self.reference(reference, here)
            yield from self._attributes(rule.attribute_rules, here)
            yield from self._entities(rule.entity_rules, here)

    def _enter(self, place: _PathSoFar, separator: str, name: str, seen: Counter[str]) -> _PathSoFar:
        """The path one rule deeper. A name in `seen` is numbered, since its members combine freely with the first's."""
        self._budget.count_rule(place.depth)
        seen[name] += 1
        number = f"#{seen[name]}" if seen[name] > 1 else ""
        return place._replace(path=f"{place.path}{separator}{name}{number}", depth=place.depth + 1)


def _own_facts(rule: AttributeRule | EntityRule, path: str, inlining: Inlining) -> Iterator[Fact]:
    """Yield the RuleID, the Cardinality and the Constraints of the one rule at `path`."""
    if rule.rule_id:
        rule_id = inlining.rule_id(rule.rule_id)
        yield Fact("binding", f"{rule_id} is {path}", rule_id)
    if rule.cardinality not in (None, "_asSchema"):
        yield Fact("filter", f"{path} has the Cardinality {rule.cardinality}")
    for constraint in rule.constraints:
        if text := statement_text(constraint):
            yield Fact("filter", f"{path} has the Constraint {text}")
