"""Check single terms: their RuleIDs, comparators and literals."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from mvd._base.text import did_you_mean, listing, nearest
from mvd.authoring.lint.bindings import RulePath
from mvd.authoring.lint.codes import Defect
from mvd.authoring.lint.possible_types import PossibleTypes, is_known, items_of, types_text, unknown_entity_text
from mvd.authoring.lint.scopes import Scope, ScopedPart, rule_ids_used
from mvd.engine.rules.errors import NotEvaluable
from mvd.engine.rules.template import AttributeRuleNode
from mvd.view import Statement, TemplateRule
from mvd.view.parameters.expression import Expression, Literal, Logical, Not, Term, words_are_values


def unknown_rule_ids(scoped: ScopedPart) -> Iterator[Defect]:
    """Yield the RuleIDs that an expression uses, or that a nested concept is named after, and the template lacks."""
    scope = scoped.scope
    if scoped.expression is not None:
        for name in rule_ids_used(scoped.expression):
            if name not in scope.names:
                yield Defect("unknown-rule-id", _no_rule_id_text(scope, name), scoped.line)
    if isinstance(scoped.part, TemplateRule):
        for concept in scoped.part.concepts:
            if concept.name not in scope.names:
                message = f"a nested concept is named after a RuleID, but {_no_rule_id_text(scope, concept.name)}"
                yield Defect("unknown-rule-id", message, concept.line)


def _no_rule_id_text(scope: Scope, name: str) -> str:
    """The message for a RuleID that is not in a scope, with the nearest one that is."""
    if scope.tree and not scope.tree.root.inlined:
        return f"no Template is named that could have the RuleID {name}"
    template = f"the template {scope.tree.name!r}" if scope.tree and scope.tree.name else "the template"
    known = frozenset(filter(None, scope.names))
    return f"{template} has no RuleID {name}{_rule_id_hint(name, known)}"


@lru_cache(maxsize=256)
def _rule_id_hint(name: str, known: frozenset[str]) -> str:
    """A suggestion for a mistyped RuleID. It is cached because a generated view repeats one mistake in many rules."""
    return did_you_mean(name, known)


def bad_comparisons(scoped: ScopedPart) -> Iterator[Defect]:
    """Yield the terms whose metric, comparator and right side do not go together."""
    statement, scope = scoped.part, scoped.scope
    if not isinstance(statement, Statement):
        return
    for term in scoped.terms():
        is_always_valid = term.left.metric in ("Value", "Type") and scope.literal_of(term) is not None
        if is_always_valid:
            continue
        try:
            scope.linted.compiler.expressions.compile(replace(statement, expression=term), scope.names)
        except NotEvaluable as error:
            if error.diagnostic.code == "bad-comparison":
                yield Defect("bad-comparison", error.diagnostic.message, statement.line)


def unknown_literals(scoped: ScopedPart) -> Iterator[Defect]:
    """Yield the literals that should name a type or an item of an enumeration, and do not."""
    scope = scoped.scope
    for term in scoped.terms():
        text = scope.literal_of(term)
        if text is None:
            continue
        binding = scope.binding_of(term)
        types = binding.types if binding else frozenset()
        if term.left.metric == "Type" and not is_known(scope.releases, text.strip()):
            yield Defect("unknown-entity", unknown_entity_text(scope.releases, text, types), scoped.line)
        elif term.left.metric == "Value" and (items := _enumeration_items(types)):
            is_item = text.strip().upper().removeprefix("%") in items
            names_a_type = scope.is_nested and is_known(scope.releases, text)
            if not is_item and not names_a_type:
                hint = did_you_mean(text, items) or f"; it has {listing(sorted(items), 12)}"
                message = f"{text!r} is no value of {types_text(types)}{hint}"
                yield Defect("unknown-enumeration-value", message, scoped.line)


@lru_cache(maxsize=256)
def _enumeration_items(types: PossibleTypes) -> frozenset[str]:
    """All the values of the types, if each is an enumeration or a logical; otherwise none."""
    all_items: set[str] = set()
    for release, name in types:
        items = items_of(release, name)
        if not items:
            return frozenset()
        all_items.update(items)
    return frozenset(all_items)


def near_rule_ids(scoped: ScopedPart) -> Iterator[Defect]:
    """Yield the unquoted words that are compared as text, but look like a mistyped RuleID."""
    statement, scope = scoped.part, scoped.scope
    if not isinstance(statement, Statement):
        return
    for term in scoped.terms():
        word = term.right
        if not isinstance(word, Literal) or word.kind != "word" or word.text in scope.names:
            continue
        is_value = term.comparator == "=" and words_are_values(statement.text)
        if is_value or is_known(scope.releases, word.text):
            continue
        binding = scope.binding_of(term)
        if binding and word.text.upper() in _enumeration_items(binding.types):
            continue
        other_rule_ids = [name for name in scope.names if name and name != term.left.rule_id]
        if meant := nearest(word.text, other_rule_ids, 0.8):
            message = f"{word.text} is no RuleID, so it is compared as text; did you mean {meant}?"
            yield Defect("near-rule-id", message, statement.line)


def negations_on_many(scoped: ScopedPart) -> Iterator[Defect]:
    """Yield the terms like ``A!='x'`` on an attribute with several members, which hold as soon as one member differs.

    That is what the author means if another term picks the member, so those are left out.
    """
    rule, scope = scoped.part, scoped.scope
    if scoped.may_be_inverted or scoped.is_under_applicability:
        return
    if not isinstance(rule, TemplateRule) or rule.expression is None:
        return
    positive_terms, negative_terms = [], []
    for term, is_positive in _terms_with_signs(rule.expression, is_positive=True):
        if is_positive:
            positive_terms.append(term)
        elif term.left.metric in ("Value", "Type"):
            negative_terms.append(term)
    if not negative_terms:
        return

    picked: set[AttributeRuleNode] = set()
    for term in positive_terms:
        if binding := scope.binding_of(term):
            picked.update(step.attribute_rule for step in binding.steps())
    for term in negative_terms:
        binding = scope.binding_of(term)
        compares_with_blank = isinstance(term.right, Literal) and not term.right.text
        if binding is None or not binding.paths or compares_with_blank:
            continue
        aggregates = [_last_aggregate(path) for path in binding.paths]
        first = aggregates[0]
        if first and None not in aggregates and picked.isdisjoint(aggregates):
            message = (
                f"{first.attribute} can have several members, so the negated test of {term.left.rule_id} holds as soon "
                'as one differs; to allow none, write the positive test in a group with operator="nor"'
            )
            yield Defect("negation-on-many", message, rule.line)


def _last_aggregate(path: RulePath) -> AttributeRuleNode | None:
    """The last AttributeRule on a path whose attribute can have several members, if there is one."""
    for step in reversed(path):
        if step.is_many:
            return step.attribute_rule
    return None


def _terms_with_signs(expression: Expression, *, is_positive: bool) -> Iterator[tuple[Term, bool]]:
    """Yield each term with True if it asks for what it names, and with False if it asks for anything else."""
    if isinstance(expression, Not):
        yield from _terms_with_signs(expression.operand, is_positive=not is_positive)
    elif isinstance(expression, Logical):
        if expression.connective in ("nand", "nor"):
            is_positive = not is_positive
        for operand in expression.operands:
            yield from _terms_with_signs(operand, is_positive=is_positive)
    elif expression.comparator == "!=":
        yield expression, not is_positive
    elif expression.comparator == "=" or expression.left.metric == "Type":
        yield expression, is_positive
    else:
        # The opposite of a range is another range.
        yield expression, True
