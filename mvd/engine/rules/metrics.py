"""The metrics and comparators of a term, such as ``Name[Size] > 3`` (specification, tables 19 to 21).

Each class here tests the value of one RuleID against one literal. ``[Unique]`` is not among them, because it depends
on the other instances; `mvd.engine.evaluation.verdicts` decides it.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from mvd._base.patterns import BadPattern, compile_pattern
from mvd.engine.rules.strict_metrics import StrictComparisons, XsdPatternTest
from mvd.engine.rules.values import BoundValue, Precision, as_literal, exists, is_unknown, read_number
from mvd.model.protocol import Unreadable
from mvd.schema.subtypes import TypeHierarchy
from mvd.view.parameters.expression import Comparator, Literal, Metric

ValueTest = Callable[[BoundValue | None], bool]
"""Takes what a RuleID is bound to, or None if it is unbound."""

COMPARATORS: dict[str, Callable[[Any, Any], bool]] = {
    "=": operator.eq,
    "!=": operator.ne,
    ">": operator.gt,
    ">=": operator.ge,
    "<": operator.lt,
    "<=": operator.le,
}
_EQUALITIES = ("=", "!=")
_BOOLEANS = {"TRUE": True, "FALSE": False}


class BadComparison(ValueError):
    """A term whose metric, comparator and literal do not go together."""


@dataclass(frozen=True, slots=True)
class ComparisonContext:
    """What a comparison depends on besides its term."""

    types: TypeHierarchy
    precision: Precision
    values_name_types: bool = False
    """Whether ``Value='IfcLabel'`` asks for a type, as in the concepts that IfcDoc nests in a TemplateRule."""
    is_facet: bool = False
    """Whether the term was made from a facet, for which the logical UNKNOWN is no value."""


class _LiteralTerm(NamedTuple):
    """``rule_id[metric] comparator literal``."""

    rule_id: str
    metric: Metric
    comparator: Comparator
    literal: Literal


class _ExistsTest:
    """``RuleID[Exists] = TRUE``. A value that could not be read is neither there nor absent."""

    def __init__(self, term: _LiteralTerm, context: ComparisonContext) -> None:
        self._wanted = wanted_truth(term.comparator, term.literal)
        self._context = context

    def holds(self, bound: BoundValue | None) -> bool:
        if bound is not None and type(bound.value) is Unreadable:
            return False
        if bound is not None and self._context.is_facet and is_unknown(bound, self._context.types):
            return not self._wanted
        return exists(bound) == self._wanted


class _SizeTest:
    """``RuleID[Size] > 3``. An unbound RuleID has the size 0."""

    def __init__(self, term: _LiteralTerm, context: ComparisonContext) -> None:
        self._rule_id = term.rule_id
        self._compare = COMPARATORS[term.comparator]
        self._wanted = read_number(term.literal.text)

    def holds(self, bound: BoundValue | None) -> bool:
        if bound is None:
            return self._compare(0, self._wanted)
        if type(bound.value) is Unreadable:
            return False
        return self._compare(bound.size(self._rule_id), self._wanted)


class _TypeTest:
    """``RuleID[Type] >= 'IfcWall'``, where a subtype counts as greater than its supertype."""

    def __init__(self, term: _LiteralTerm, context: ComparisonContext) -> None:
        self._related = context.types.related(term.literal.text.strip(), term.comparator)
        self._wants_related = term.comparator != "!="

    def holds(self, bound: BoundValue | None) -> bool:
        if bound is None or type(bound.value) is Unreadable:
            return False
        return (bound.type in self._related) == self._wants_related


class _ValueTest:
    """``RuleID[Value] = 'x'``. The literal is read by the type of the value that it meets."""

    def __init__(self, term: _LiteralTerm, context: ComparisonContext) -> None:
        text = term.literal.text
        self._types = context.types
        self._precision = context.precision
        self._comparator = term.comparator
        self._compare = COMPARATORS[term.comparator]
        self._as_text = text
        self._as_item = text.strip().upper().removeprefix("%")
        self._as_number = read_number(text)
        self._as_type = _TypeTest(term, context)
        self._names_a_type = context.values_name_types and context.types.release.find(text) is not None

    def holds(self, bound: BoundValue | None) -> bool:
        if bound is None or type(bound.value) is Unreadable:
            return False
        value = bound.value
        if self._names_a_type:
            return self._as_type.holds(bound) or value == self._as_text
        if isinstance(value, str):
            return self._holds_for_text(value, bound.type)
        if isinstance(value, bool):
            return self._comparator in _EQUALITIES and self._compare(value, _BOOLEANS.get(self._as_item))
        number = bound.number()
        if number is None:
            return self._as_type.holds(bound)
        return self._holds_for_number(number)

    def _holds_for_text(self, text: str, type_name: str) -> bool:
        """Compare a string as it is, and an enumeration item in upper case. Items have no order.

        Strings are ordered as numbers if both spell one, by their characters if neither does, and else not at all.
        """
        if self._types.ignores_case(type_name):
            return self._comparator in _EQUALITIES and self._compare(text, self._as_item)
        if self._comparator in _EQUALITIES:
            return self._compare(text, self._as_text)
        number = read_number(text)
        if number is None:
            return self._as_number is None and self._compare(text, self._as_text)
        return self._holds_for_number(number)

    def _holds_for_number(self, number: int | float) -> bool:
        """Compare a number with the literal. A real that is within the precision counts as equal to it."""
        if isinstance(number, float) and math.isnan(number):
            return False
        if self._as_number is None:
            return self._comparator == "!="
        if isinstance(number, float) and self._precision.close(number, self._as_number):
            return self._comparator in ("=", ">=", "<=")
        return self._compare(number, self._as_number)


class _PatternTest:
    """``RuleID = reg'W-[0-9]+'``, on the value or the name of its type. Case matters only in strings."""

    def __init__(self, term: _LiteralTerm, context: ComparisonContext) -> None:
        pattern = term.literal.text
        self._types = context.types
        self._metric = term.metric
        self._wants_match = term.comparator == "="
        try:
            self._match_exactly = compile_pattern(pattern)
            self._match_any_case = compile_pattern(pattern, case_sensitive=False)
        except BadPattern as error:
            raise BadComparison(f"bad regular expression {pattern!r}: {error}") from None

    def holds(self, bound: BoundValue | None) -> bool:
        if bound is None or type(bound.value) is Unreadable:
            return False
        if self._metric == "Type":
            text, match = bound.type, self._match_any_case
        elif not bound.is_comparable():
            return False
        elif isinstance(bound.value, str) and not self._types.ignores_case(bound.type):
            text, match = bound.value, self._match_exactly
        else:
            text, match = as_literal(bound), self._match_any_case
        is_match = match(text.encode("utf-8", "replace")) is not None
        return is_match == self._wants_match


_METRIC_TESTS: dict[Metric, type[_ExistsTest | _SizeTest | _TypeTest | _ValueTest]] = {
    "Exists": _ExistsTest,
    "Size": _SizeTest,
    "Type": _TypeTest,
    "Value": _ValueTest,
}


def compile_term(
    rule_id: str, metric: Metric, comparator: Comparator, literal: Literal, context: ComparisonContext
) -> ValueTest:
    """The test for ``rule_id[metric] comparator literal``. Raises `BadComparison` if there can be none."""
    if mismatch := find_mismatch(metric, comparator, literal):
        raise BadComparison(mismatch)
    term = _LiteralTerm(rule_id, metric, comparator, literal)
    if literal.is_strict:
        return _strict_test(term, context)
    if literal.kind == "regex" and metric in ("Value", "Type"):
        return _PatternTest(term, context).holds
    return _METRIC_TESTS[metric](term, context).holds


def _strict_test(term: _LiteralTerm, context: ComparisonContext) -> ValueTest:
    """The test of a strict literal: ``[Exists]=TRUE``, a length, a pattern, an equality or a bound."""
    if term.literal.kind == "regex":
        return XsdPatternTest(term.literal.text).holds
    comparisons = StrictComparisons(term.literal.text, COMPARATORS[term.comparator], context.types)
    if term.metric == "Exists":
        return comparisons.has_value
    if term.metric == "Size":
        return comparisons.has_length
    return comparisons.equals if term.comparator == "=" else comparisons.is_within


def find_mismatch(metric: Metric, comparator: Comparator, literal: Literal) -> str | None:
    """Why a metric cannot be compared with this literal by this comparator; None if it can."""
    if metric in ("Exists", "Unique"):
        if literal.text.upper() not in _BOOLEANS or comparator not in _EQUALITIES:
            return f"[{metric}] takes = or != with TRUE or FALSE, not {comparator} {literal.text!r}"
    elif metric == "Size":
        if literal.kind == "regex" or read_number(literal.text) is None:
            return f"[Size] takes a number, not {literal.text!r}"
    elif literal.kind == "regex" and comparator not in _EQUALITIES:
        return f"a regular expression takes = or !=, not {comparator}"
    return None


def wanted_truth(comparator: Comparator, literal: Literal) -> bool:
    """What ``[Exists]`` or ``[Unique]`` has to be: true for ``= TRUE`` and for ``!= FALSE``."""
    truth = _BOOLEANS[literal.text.upper()]
    return truth if comparator == "=" else not truth


class ChoiceTest:
    """``A='x' OR A='y' OR …`` as one set lookup, for a string. Other values are rare, and try each literal."""

    def __init__(self, rule_id: str, literals: list[Literal], context: ComparisonContext) -> None:
        self.texts = frozenset(literal.text for literal in literals)
        self._rule_id = rule_id
        self._literals = literals
        self._context = context
        self._single_tests: list[ValueTest] = []

    def holds(self, bound: BoundValue | None) -> bool:
        """Whether the value equals one of the literals."""
        if bound is None:
            return False
        if isinstance(bound.value, str) and not self._context.types.ignores_case(bound.type):
            return bound.value in self.texts
        if not self._single_tests:
            self._single_tests = [self._compile(literal) for literal in self._literals]
        return any(test(bound) for test in self._single_tests)

    def _compile(self, literal: Literal) -> ValueTest:
        return compile_term(self._rule_id, "Value", "=", literal, self._context)


@dataclass(frozen=True)
class TwoRuleIdTest:
    """``Height > Width``: the metric of the right RuleID serves as the literal for the left one."""

    left_id: str
    left_metric: Metric
    comparator: Comparator
    right_id: str
    right_metric: Metric
    context: ComparisonContext

    def __post_init__(self) -> None:
        metrics = (self.left_metric, self.right_metric)
        if "Unique" in metrics or ("Exists" in metrics and self.comparator not in _EQUALITIES):
            message = f"[{self.left_metric}] cannot be compared with [{self.right_metric}] by {self.comparator}"
            raise BadComparison(message)

    def holds(self, left: BoundValue | None, right: BoundValue | None) -> bool:
        """Whether the values of the two RuleIDs in one row meet the comparison."""
        text = self._right_as_literal(right)
        if text is None:
            return False
        are_values = self.left_metric == self.right_metric == "Value"
        if are_values and left and right and (left.instance is not None or right.instance is not None):
            return self._holds_for_instances(left, right)
        literal = Literal(text)
        if find_mismatch(self.left_metric, self.comparator, literal):
            return False
        return compile_term(self.left_id, self.left_metric, self.comparator, literal, self.context)(left)

    def _right_as_literal(self, right: BoundValue | None) -> str | None:
        """The right RuleID's metric, spelt as a literal; None if it has no value to compare with."""
        if right is not None and type(right.value) is Unreadable:
            return None
        if self.right_metric == "Exists":
            return str(exists(right))
        if self.right_metric == "Size":
            return "0" if right is None else str(right.size(self.right_id))
        if right is None:
            return None
        if self.right_metric == "Type":
            return right.type
        return as_literal(right) if right.is_comparable() else None

    def _holds_for_instances(self, left: BoundValue, right: BoundValue) -> bool:
        """An instance equals only itself, and instances have no order."""
        if self.comparator not in _EQUALITIES or not left.is_comparable():
            return False
        return COMPARATORS[self.comparator](left.value, right.value)
