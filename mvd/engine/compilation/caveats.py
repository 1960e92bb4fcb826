"""Finds the terms that may meet a value of another kind than their literal, where that could hide a failure.

``Value>100`` is false for the text '120 min', and ``Value=TRUE`` for the text 'Yes', though nothing was compared. So
for each such term in a prohibition, a further rule finds the instances that have such a value. Those were not checked.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from mvd.engine.compilation.never_matching import EITHER, Verdicts, for_operands, terms_with_verdicts
from mvd.engine.rules.concept import CompiledTemplateRule, ForEvery, Rule, RuleGroup, TableRow, children
from mvd.engine.rules.conditions import Condition, LogicalCondition, RuleIdTest
from mvd.engine.rules.strict_metrics import STRICT_BOOLEANS
from mvd.engine.rules.values import BoundValue, exists, looks_like_number, read_number
from mvd.schema.subtypes import TypeHierarchy
from mvd.view.parameters.expression import Literal, Term, terms

_NUMBER_WITH_UNIT = re.compile(r"[+-]?\d[\d.,]*\s*[^\d\s.,_-]+[23]?", re.ASCII)
_ANSWERS = frozenset(
    {"YES", "JA", "OUI", "SI", "SÍ", "SÌ", "SIM", "TAK", "ANO", "IGEN", "KYLLÄ", "EVET", "DA", "ДА", "是", "はい", "예"}
    | {"NO", "NEIN", "NON", "NEE", "NEJ", "NEI", "NÃO", "NIE", "NE", "NEM", "HAYIR", "否", "いいえ", "아니요"}
    | {"WAHR", "VRAI", "VERDADERO", "VERDADEIRO", "VERO", "WAAR", "SANT", "SAND", "SANN", "TOSI", "PRAWDA", "PRAVDA"}
    | {"FALSCH", "FAUX", "FALSO", "ONWAAR", "FALSKT", "FALSK", "USANN", "EPÄTOSI", "FAŁSZ", "NEPRAVDA"}
    | {"ON", "OFF", "CHECKED", "UNCHECKED", ".T.", ".F.", ".TRUE.", ".FALSE."}
    | {"НЕТ", "ИСТИНА", "ЛОЖЬ"}  # noqa: RUF001
    | set("✓✔☑✅☒✗✘❌☐")
)
"""The words and ticks that stand for true or false, in upper case."""
_MISWRITTEN_TRUTHS = _ANSWERS | {"T", "F", "Y", "J", "N", "X", "1", "0"}
"""With the signs that may also be a code or a number."""
_TRUTHS = ("TRUE", "FALSE")


class CompiledCaveat(NamedTuple):
    """A rule that holds for the instances whose `verdict` may rest on a comparison that was not made."""

    rule: Rule
    reason: str
    verdict: bool
    is_tolerated: bool = False
    """Whether the verdict stands, and only gets a warning."""


def caveats_of(rule: Rule, passing: Verdicts, types: TypeHierarchy) -> Iterator[CompiledCaveat]:
    """Yield the caveats of a rule, for each of the verdicts that let an instance go unreported."""
    for verdict in sorted(passing):
        for template_rule, hiding in _template_rules(rule, frozenset({verdict})):
            for condition, term in _doubtful_rows(template_rule.condition, hiding, types):
                assert isinstance(term.right, Literal)
                reason = f"a value is of another kind than {term.right.text!r}, so the two were not compared"
                finder = CompiledTemplateRule(template_rule.tree, condition, template_rule.source)
                yield CompiledCaveat(finder, reason, verdict)


def _template_rules(rule: Rule | None, hiding: Verdicts) -> Iterator[tuple[CompiledTemplateRule, Verdicts]]:
    """Yield each TemplateRule in a rule, with those of its results that could hide a failure."""
    if isinstance(rule, CompiledTemplateRule):
        yield rule, hiding
    elif isinstance(rule, RuleGroup):
        for member in rule.rules:
            yield from _template_rules(member, for_operands(rule.connective, hiding))
    elif isinstance(rule, TableRow):
        yield from _template_rules(rule.rule, hiding)
    elif isinstance(rule, ForEvery):
        yield from _template_rules(rule.condition, results_of_condition(rule, hiding))
        yield from _template_rules(rule.rule, hiding)


def results_of_condition(rule: ForEvery, hiding: Verdicts) -> Verdicts:
    """The results of a rule's own Applicability that could hide a failure, given those of the rule."""
    return hiding if _only_asks_for_some(rule) else EITHER


def _only_asks_for_some(rule: ForEvery) -> bool:
    """Whether a rule needs enough occurrences to meet its condition, and demands nothing further of them."""
    if not rule.source.min_occurrence or rule.source.max_occurrence is not None:
        return False
    if not isinstance(rule.rule, CompiledTemplateRule):
        return rule.rule is None
    is_conjunction = isinstance(rule.condition, RuleGroup) and rule.condition.connective == "and"
    parts = children(rule.condition) if rule.condition and is_conjunction else ()
    demanded = rule.rule.source.expression
    return any(isinstance(part, CompiledTemplateRule) and part.source.expression == demanded for part in parts)


def _doubtful_rows(condition: Condition, hiding: Verdicts, types: TypeHierarchy) -> Iterator[tuple[Condition, Term]]:
    """Yield each term that could hide a failure by not comparing, after the condition on the rows where it does."""
    if isinstance(condition, LogicalCondition):
        for operand in condition.operands:
            for rows, term in _doubtful_rows(operand, for_operands(condition.connective, hiding), types):
                yield _with_neighbours(rows, operand, condition, types), term
    elif isinstance(condition, RuleIdTest) and (kinds := _kinds_not_compared(condition)):
        for term, results in terms_with_verdicts(condition, hiding):
            result_without_comparing = term.comparator == "!="
            if _compares_with_literal(term) and result_without_comparing in results:
                yield RuleIdTest(condition.rule_id, partial(_is_of_kind, kinds, types)), term
                return


def _with_neighbours(rows: Condition, operand: Condition, whole: LogicalCondition, types: TypeHierarchy) -> Condition:
    """Narrow the rows of an operand of ``AND`` to those that the others allow, since they say which value is meant."""
    if whole.connective not in ("and", "nand"):
        return rows
    parts = [rows]
    for other in whole.operands:
        if other is not operand:
            doubts = [doubt for doubt, _ in _doubtful_rows(other, EITHER, types)]
            parts.append(LogicalCondition("or", (other, *doubts)) if doubts else other)
    return LogicalCondition("and", tuple(parts))


def _compares_with_literal(term: Term) -> bool:
    """Whether a term compares a value with a literal that is read by the value's type."""
    literal = term.right
    return isinstance(literal, Literal) and literal.kind != "regex" and term.left.metric == "Value"


def _kinds_not_compared(test: RuleIdTest) -> set[str]:
    """The kinds of value that the terms on one RuleID cannot compare. None, if a ``[Type]`` says which are meant."""
    all_terms = list(terms(test.expression)) if test.expression else []
    if any(term.left.metric == "Type" for term in all_terms):
        return set()
    texts = {term.right.text.strip().upper() for term in all_terms if isinstance(term.right, Literal)}
    kinds = {"truth"} if texts & _ANSWERS and texts.isdisjoint(_TRUTHS) else set()
    by_equality = []
    for term in filter(_compares_with_literal, all_terms):
        assert isinstance(term.right, Literal)
        if looks_like_number(term.right.text):
            kinds.add("number")
        if term.comparator in ("=", "!="):
            by_equality.append(_kinds_never_equal(term.right))
        elif read_number(term.right.text) is None:
            kinds |= {"number", "number in text"}
        else:
            kinds |= {"text", "truth in text", "truth"}
            kinds |= {"number in text"} if term.right.is_strict else set()
    # A list of values may provide for several kinds, as TRUE and 'Yes' do.
    return kinds | set.intersection(*by_equality) if by_equality else kinds


def _kinds_never_equal(literal: Literal) -> set[str]:
    """The kinds of value that may mean the same as a literal, and yet never equal it."""
    text = literal.text.strip().upper()
    if literal.is_strict and text in (*_TRUTHS, *_MISWRITTEN_TRUTHS):
        return set() if literal.text in STRICT_BOOLEANS else {"truth"}
    if literal.kind == "logical" and text in _TRUTHS:
        return {"text", "number", "number in text"}
    if text in _MISWRITTEN_TRUTHS:
        return {"truth"}
    return {"number"} if _NUMBER_WITH_UNIT.fullmatch(text) else set()


def _is_of_kind(kinds: set[str], types: TypeHierarchy, bound: BoundValue | None) -> bool:
    """Whether a RuleID is bound to a value of one of these kinds. Blank text is no value."""
    if bound is None or not exists(bound):
        return False
    value = bound.value
    if isinstance(value, bool):
        return "truth" in kinds
    if isinstance(value, (int, float)):
        return "number" in kinds
    if not isinstance(value, str) or types.ignores_case(bound.type):
        return False
    if value in _TRUTHS:
        return "truth in text" in kinds
    return ("text" if read_number(value) is None else "number in text") in kinds
