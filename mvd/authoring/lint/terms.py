"""Defects of single terms: their RuleIDs, comparators and literals."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from mvd._base.text import did_you_mean, listing, nearest
from mvd.authoring.lint.codes import Defect
from mvd.authoring.lint.domains import Domain, is_known, items_of, unknown_entity
from mvd.authoring.lint.scopes import Placed, Scope
from mvd.authoring.lint.slots import Slot
from mvd.authoring.lint.subject import Subject
from mvd.engine.rules.errors import NotEvaluable
from mvd.view import Statement, TemplateRule
from mvd.view.parameters.expression import Expression, Literal, Logical, Not, Parameter, Term, terms, words_are_values


def terms_in(placed: Placed) -> Iterator[Term]:
    if isinstance(placed.part, Statement) and placed.part.expression is not None:
        yield from terms(placed.part.expression)


def conjuncts(expression: Expression) -> list[Expression]:
    """The parts that all have to hold."""
    if isinstance(expression, Logical) and expression.connective == "and":
        return [part for operand in expression.operands for part in conjuncts(operand)]
    return [expression]


def slot_of(scope: Scope, term: Term) -> Slot | None:
    name = term.left.rule_id
    return scope.slot(scope.names[name]) if name in scope.names else None


def literal_of(scope: Scope, term: Term) -> str | None:
    """The text that a term compares with, unless it is a pattern or may be a RuleID."""
    right = term.right
    if isinstance(right, Parameter) or right.kind == "regex" or (right.kind == "word" and right.text in scope.names):
        return None
    return right.text


def unknown_rule_ids(subject: Subject, placed: Placed) -> Iterator[Defect]:
    names = placed.scope.names
    used = [
        side.rule_id for term in terms_in(placed) for side in (term.left, term.right) if isinstance(side, Parameter)
    ]
    for name in dict.fromkeys(used):
        if name and name not in names:
            yield Defect("unknown-rule-id", _no_rule_id(placed.scope, name), placed.part.line)
    for concept in placed.part.concepts if isinstance(placed.part, TemplateRule) else ():
        if concept.name not in names:
            message = f"a nested concept is named after a RuleID, but {_no_rule_id(placed.scope, concept.name)}"
            yield Defect("unknown-rule-id", message, concept.line)


def _no_rule_id(scope: Scope, name: str) -> str:
    if scope.tree and not scope.tree.root.inlined:
        return f"no Template is named that could have the RuleID {name}"
    template = f"the template {scope.tree.name!r}" if scope.tree and scope.tree.name else "the template"
    return f"{template} has no RuleID {name}{_suggestion(name, frozenset(filter(None, scope.names)))}"


@lru_cache(maxsize=256)
def _suggestion(name: str, known: frozenset[str]) -> str:
    return did_you_mean(name, known)


def bad_comparisons(subject: Subject, placed: Placed) -> Iterator[Defect]:
    statement = placed.part
    for term in terms_in(placed):
        assert isinstance(statement, Statement)
        if term.left.metric in ("Value", "Type") and literal_of(placed.scope, term) is not None:
            continue
        try:
            subject.plans[0].templates.expressions.compile(replace(statement, expression=term), placed.scope.names)
        except NotEvaluable as error:
            if error.diagnostic.code == "bad-comparison":
                yield Defect("bad-comparison", error.diagnostic.message, statement.line)


def unknown_literals(subject: Subject, placed: Placed) -> Iterator[Defect]:
    """Names of types, and values of enumerations."""
    scope = placed.scope
    for term in terms_in(placed):
        text, slot = literal_of(scope, term), slot_of(scope, term)
        if text is None or term.left.metric not in ("Value", "Type"):
            continue
        domain = slot.domain if slot else frozenset()
        if term.left.metric == "Type" and not is_known(scope.releases, text.strip()):
            yield Defect("unknown-entity", unknown_entity(scope.releases, text, domain), placed.part.line)
        elif term.left.metric == "Value" and (items := _items(domain)):
            is_type = scope.is_nested and is_known(scope.releases, text)
            if text.strip().upper().removeprefix("%") not in items and not is_type:
                hint = did_you_mean(text, items) or f"; it has {listing(sorted(items), 12)}"
                message = f"{text!r} is no value of {subject.domains.describe(domain)}{hint}"
                yield Defect("unknown-enumeration-value", message, placed.part.line)


@lru_cache(maxsize=256)
def _items(domain: Domain) -> frozenset[str]:
    """All its values, if it holds nothing but enumerations and logicals."""
    items = [items_of(release, name) for release, name in domain]
    return frozenset[str]().union(*items) if all(items) else frozenset()


def near_rule_ids(subject: Subject, placed: Placed) -> Iterator[Defect]:
    scope, statement = placed.scope, placed.part
    for term in terms_in(placed):
        assert isinstance(statement, Statement)
        word, slot = term.right, slot_of(scope, term)
        if not isinstance(word, Literal) or word.kind != "word" or word.text in scope.names:
            continue
        if (term.comparator == "=" and words_are_values(statement.text)) or is_known(scope.releases, word.text):
            continue
        if slot and word.text.upper() in _items(slot.domain):
            continue
        if meant := nearest(word.text, (name for name in scope.names if name and name != term.left.rule_id), 0.8):
            message = f"{word.text} is no RuleID, so it is compared as text; did you mean {meant}?"
            yield Defect("near-rule-id", message, statement.line)


def negations_on_many(subject: Subject, placed: Placed) -> Iterator[Defect]:
    """``A!='x'`` asks for one member that differs. That is what is meant once another term picks the member."""
    rule = placed.part
    if placed.is_negated or placed.is_for_every or not isinstance(rule, TemplateRule) or rule.expression is None:
        return
    signed = list(_signed(rule.expression, positive=True))
    denying = [term for term, positive in signed if not positive and term.left.metric in ("Value", "Type")]
    if not denying:
        return
    picking = [slot for term, positive in signed if positive and (slot := slot_of(placed.scope, term))]
    picked = {hop.step for slot in picking for way in slot.ways for hop in way}
    for term in denying:
        slot = slot_of(placed.scope, term)
        if slot is None or not slot.ways or (isinstance(term.right, Literal) and not term.right.text):
            continue
        deepest = [next((hop.step for hop in reversed(way) if hop.is_many), None) for way in slot.ways]
        if (first := deepest[0]) and all(step and step not in picked for step in deepest):
            message = (
                f"{first.attribute} can have several members, so the negated test of {term.left.rule_id} holds as soon "
                'as one differs; to allow none, write the positive test in a group with operator="nor"'
            )
            yield Defect("negation-on-many", message, rule.line)


def _signed(expression: Expression, *, positive: bool) -> Iterator[tuple[Term, bool]]:
    """Each term, with whether it asks for what it names or for anything else."""
    if isinstance(expression, Not):
        yield from _signed(expression.operand, positive=not positive)
    elif isinstance(expression, Logical):
        for operand in expression.operands:
            yield from _signed(operand, positive=positive != (expression.connective in ("nand", "nor")))
    elif expression.comparator in ("=", "!="):
        yield expression, positive == (expression.comparator == "=")
    else:
        yield expression, positive or expression.left.metric != "Type"
