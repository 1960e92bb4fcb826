"""One term as a function of the value that it meets (specification, tables 19 to 21)."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from mvd.engine.evaluation.members import Member
from mvd.model.protocol import Unreadable
from mvd.schema.subtypes import TypeHierarchy
from mvd.view.parameters.expression import Comparator, Literal, Metric

ValueTest = Callable[[Member | None], bool]
"""Takes what a RuleID is bound to, or None if it is unbound."""

OPERATORS: dict[str, Callable[[Any, Any], bool]] = {
    "=": operator.eq,
    "!=": operator.ne,
    ">": operator.gt,
    ">=": operator.ge,
    "<": operator.lt,
    "<=": operator.le,
}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_LOGICALS = {"TRUE": True, "FALSE": False}


@dataclass(frozen=True, slots=True)
class Precision:
    amount: float = 1e-6
    relative: bool = True

    def close(self, one: float, other: float) -> bool:
        if self.relative:
            return math.isclose(one, other, rel_tol=self.amount)
        return abs(one - other) <= self.amount or one == other


@dataclass(frozen=True, slots=True)
class ComparisonContext:
    """What a comparison depends on besides its term."""

    types: TypeHierarchy
    precision: Precision
    values_name_types: bool = False
    """Whether ``Value='IfcLabel'`` asks for a type, as in the concepts that IfcDoc nests in a TemplateRule."""


def read_number(text: str) -> int | float | None:
    text = text.strip()
    if not _NUMBER.fullmatch(text):
        return None
    return int(text) if text.lstrip("+-").isdigit() and len(text) < 300 else float(text)


def read_logical(literal: Literal, comparator: Comparator, metric: Metric) -> bool:
    """The truth that ``[Exists]`` or ``[Unique]`` has to have."""
    truth = _LOGICALS.get(literal.text.upper())
    if truth is None or comparator not in ("=", "!="):
        raise ValueError(f"[{metric}] takes = or != with TRUE or FALSE, not {comparator} {literal.text!r}")
    return truth == (comparator == "=")


def exists(site: Member | None) -> bool:
    return site is not None and not (isinstance(site.value, str) and not site.value.strip())


def text_of(site: Member) -> str:
    """The value as a literal would spell it."""
    number = site.number()
    if number is not None:
        return repr(number)
    if isinstance(site.value, bool):
        return str(site.value).upper()
    return site.value if isinstance(site.value, str) else site.type


def compile_term(
    rule_id: str, metric: Metric, comparator: Comparator, literal: Literal, setting: ComparisonContext
) -> ValueTest:
    """The test for ``rule_id[metric] comparator literal``. A ValueError says why there can be none."""
    if metric == "Exists":
        wanted = read_logical(literal, comparator, metric)
        return lambda site: exists(site) == wanted and (site is None or type(site.value) is not Unreadable)
    if metric == "Size":
        return _size(rule_id, comparator, literal)
    if literal.kind == "regex":
        test = _pattern(metric, comparator, literal.text, setting.types)
    elif metric == "Type":
        test = _type(comparator, literal.text, setting.types)
    else:
        test = _value(comparator, literal.text, setting)
    return lambda site: site is not None and type(site.value) is not Unreadable and test(site)


def _size(rule_id: str, comparator: Comparator, literal: Literal) -> ValueTest:
    compare, number = OPERATORS[comparator], read_number(literal.text)
    if number is None or literal.kind == "regex":
        raise ValueError(f"[Size] takes a number, not {literal.text!r}")

    def test(site: Member | None) -> bool:
        if site is None:
            return compare(0, number)
        return type(site.value) is not Unreadable and compare(site.size(rule_id), number)

    return test


def _type(comparator: Comparator, name: str, types: TypeHierarchy) -> Callable[[Member], bool]:
    related, wanted = types.related(name.strip(), comparator), comparator != "!="
    return lambda site: (site.type in related) == wanted


def _pattern(metric: Metric, comparator: Comparator, pattern: str, types: TypeHierarchy) -> Callable[[Member], bool]:
    if comparator not in ("=", "!="):
        raise ValueError(f"a regular expression takes = or !=, not {comparator}")
    exact, any_case = _matcher(pattern, case_sensitive=True), _matcher(pattern, case_sensitive=False)

    def test(site: Member) -> bool:
        if metric == "Value" and not site.is_comparable():
            return False
        text = site.type if metric == "Type" else text_of(site)
        is_string = metric == "Value" and isinstance(site.value, str) and not types.ignores_case(site.type)
        matched = (exact if is_string else any_case)(text.encode("utf-8", "replace")) is not None
        return matched == (comparator == "=")

    return test


def _matcher(pattern: str, *, case_sensitive: bool) -> Callable[[bytes], object]:
    import re2

    options = re2.Options()
    options.log_errors = False
    options.dot_nl = True
    options.case_sensitive = case_sensitive
    try:
        match: Callable[[bytes], object] = re2.compile(pattern.encode("utf-8", "replace"), options).fullmatch
    except re2.error as error:
        cause = error.args[0].decode(errors="replace") if isinstance(error.args[0], bytes) else error.args[0]
        raise ValueError(f"bad regular expression {pattern!r}: {cause}") from None
    return match


def _value(comparator: Comparator, text: str, setting: ComparisonContext) -> Callable[[Member], bool]:
    types, compare = setting.types, OPERATORS[comparator]
    as_type = _type(comparator, text, types)
    if setting.values_name_types and types.release.find(text):
        return lambda site: as_type(site) or site.value == text
    as_number = _number(comparator, read_number(text), setting.precision)
    item, is_equality = text.strip().upper().removeprefix("%"), comparator in ("=", "!=")

    def test(site: Member) -> bool:
        value = site.value
        if isinstance(value, str):
            return (is_equality and compare(value, item)) if types.ignores_case(site.type) else compare(value, text)
        if isinstance(value, bool):
            return is_equality and compare(value, _LOGICALS.get(item))
        number = site.number()
        return as_type(site) if number is None else as_number(number)

    return test


def _number(comparator: Comparator, wanted: int | float | None, precision: Precision) -> Callable[[int | float], bool]:
    compare, when_equal = OPERATORS[comparator], comparator in ("=", ">=", "<=")

    def test(number: int | float) -> bool:
        if isinstance(number, float) and math.isnan(number):
            return False
        if wanted is None:
            return comparator == "!="
        if isinstance(number, float) and precision.close(number, wanted):
            return when_equal
        return compare(number, wanted)

    return test


def compile_pair(
    left: tuple[str, Metric], comparator: Comparator, right: tuple[str, Metric], setting: ComparisonContext
) -> Callable[[Member | None, Member | None], bool]:
    """The test for one RuleID against another: the right one's metric serves as the literal."""
    (right_id, right_metric), metrics = right, {left[1], right[1]}
    if "Unique" in metrics or ("Exists" in metrics and comparator not in ("=", "!=")):
        raise ValueError(f"[{left[1]}] cannot be compared with [{right_metric}] by {comparator}")

    def test(one: Member | None, other: Member | None) -> bool:
        if other is not None and type(other.value) is Unreadable:
            return False
        if right_metric == "Size":
            text = str(0 if other is None else other.size(right_id))
        elif right_metric == "Exists":
            text = str(exists(other))
        elif other is None or (right_metric == "Value" and not other.is_comparable()):
            return False
        elif metrics == {"Value"} and one is not None and (one.instance is not None or other.instance is not None):
            return comparator in ("=", "!=") and one.is_comparable() and OPERATORS[comparator](one.value, other.value)
        else:
            text = other.type if right_metric == "Type" else text_of(other)
        try:
            return compile_term(*left, comparator, Literal(text), setting)(one)
        except ValueError:
            return False

    return test
