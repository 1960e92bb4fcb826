"""The tests of terms whose literal is strict, which compare as IDS 1.0 does.

Text is never read as a number, letter case always matters, and only equality has a tolerance.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from mvd._base.patterns import compile_pattern
from mvd.engine.rules.values import BoundValue, is_unknown, read_number
from mvd.model.protocol import Unreadable
from mvd.schema.subtypes import TypeHierarchy

_TOLERANCE = "1e-6"
STRICT_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
_INFINITIES = {"INF": math.inf, "+INF": math.inf, "-INF": -math.inf}


class StrictComparisons:
    """The tests of one literal, for the values of a release that has these `types`."""

    def __init__(self, text: str, compare: Callable[[Any, Any], bool], types: TypeHierarchy) -> None:
        self._text = text
        self._compare = compare
        self._types = types
        self._number = _INFINITIES.get(text) or read_number(text)
        self._lowest, self._highest = _equal_reals(self._number)

    def has_value(self, bound: BoundValue | None) -> bool:
        """Whether there is a value. Empty text and the logical UNKNOWN are none."""
        if bound is None or type(bound.value) is Unreadable or bound.value == "":
            return False
        return not is_unknown(bound, self._types)

    def equals(self, bound: BoundValue | None) -> bool:
        """Whether the value is the literal, read by the value's type. A real may be off by the tolerance."""
        if bound is None or not self.has_value(bound):
            return False
        if isinstance(bound.value, str):
            return bound.value == self._text
        if isinstance(bound.value, bool):
            return bound.value is STRICT_BOOLEANS.get(self._text)
        number = _number_of(bound)
        if number is None:
            return False
        if self._types.is_whole_number(bound.type):
            return number == self._number
        return self._lowest <= number <= self._highest

    def is_within(self, bound: BoundValue | None) -> bool:
        """Whether the value is a number on the right side of the literal."""
        number = None if bound is None else _number_of(bound)
        return number is not None and self._number is not None and self._compare(number, self._number)

    def has_length(self, bound: BoundValue | None) -> bool:
        """Whether the value is text whose number of characters is on the right side of the literal."""
        return bound is not None and isinstance(bound.value, str) and self._compare(len(bound.value), self._number)


class XsdPatternTest:
    """Whether the value is text that matches a pattern of XML Schema. Raises `BadPattern`."""

    def __init__(self, pattern: str) -> None:
        from mvd._base.xsd_patterns import to_re2  # only IDS needs it

        self._match = compile_pattern(to_re2(pattern))

    def holds(self, bound: BoundValue | None) -> bool:
        if bound is None or not isinstance(bound.value, str):
            return False
        return self._match(bound.value.encode("utf-8", "replace")) is not None


def _equal_reals(number: int | float | None) -> tuple[float, float]:
    """The lowest and the highest real that count as equal to a number. Decimal arithmetic keeps both ends exact."""
    from decimal import Decimal  # only IDS needs it

    if number is None:
        return math.nan, math.nan
    exact = Decimal(repr(number))
    if exact.is_infinite():
        return number, number
    margin = abs(exact) * Decimal(_TOLERANCE) + Decimal(_TOLERANCE)
    return float(exact - margin), float(exact + margin)


def _number_of(bound: BoundValue) -> int | float | None:
    """The value in SI units, if it is a number. Converting 700 mm must not give more than 0.7 m."""
    number = bound.number()
    return number if number is None or number == bound.value else float(f"{number:.15g}")
