"""The value that a RuleID is bound to, as a term sees it, and the reading of literals."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from typing import Any, Protocol

from mvd.model.protocol import Instance
from mvd.model.values import MemberValue
from mvd.schema.subtypes import TypeHierarchy

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_MISWRITTEN_NUMBER = re.compile(r"[+-]?\d+([,.' ]\d{3})*(,\d+|\.\d+)?", re.ASCII)
# Longer whole numbers are read as reals, since Python refuses to convert very long ones.
_MOST_DIGITS = 300

WIDEST_MARGIN = 1e-3
"""How far apart two reals may be at most, for a facet to take them as equal: a millimetre, in metres."""


class BoundValue(Protocol):
    """What a RuleID is bound to in one row. Evaluation takes these from a model, and lint makes them up."""

    value: MemberValue
    type: str
    """The name of its entity or defined type."""
    instance: Instance | None
    """The value again, if it is an entity instance."""

    def number(self) -> int | float | None:
        """The value in the view's units, if it is a number."""

    def number_as(self, measure: str) -> int | float | None:
        """What a number would be in the view's units, if it were of the type `measure`."""

    def is_stored_in_si(self) -> bool:
        """Whether the model has it in an SI unit without a prefix, or it is no measure."""

    def size(self, rule_id: str) -> int:
        """The ``[Size]`` metric, for the RuleID that is bound to this value."""

    def is_comparable(self) -> bool:
        """Whether it is anything but NaN, a measure that cannot be converted, or text that could not be read."""

    def meets_nested_concept(self, concept: Any, rule_id: str) -> bool:
        """Whether a `NestedConcept` holds for the members that `rule_id` binds in this value's attribute."""


@dataclass(frozen=True, slots=True)
class Precision:
    """How near two reals have to be to count as equal."""

    amount: float = 1e-6
    relative: bool = True
    widest: float = math.inf
    """How far apart they may be at most, however large they are."""

    def close(self, one: float, other: float) -> bool:
        """Whether the two numbers count as equal."""
        if self.relative:
            return one == other or (math.isclose(one, other, rel_tol=self.amount) and abs(one - other) <= self.widest)
        return abs(one - other) <= self.amount or one == other


def read_number(text: str) -> int | float | None:
    """The number that `text` spells with a decimal point; None if it spells none."""
    text = text.strip()
    if not _NUMBER.fullmatch(text):
        return None
    if text.lstrip("+-").isdigit() and len(text) < _MOST_DIGITS:
        return int(text)
    return float(text)


def looks_like_number(text: str) -> bool:
    """Whether `text` was surely meant as a number but is none, because of a decimal comma or grouped digits."""
    return _MISWRITTEN_NUMBER.fullmatch(text.strip()) is not None and read_number(text) is None


def exists(bound: BoundValue | None) -> bool:
    """The ``[Exists]`` metric: the RuleID is bound, and not to a blank string."""
    if bound is None:
        return False
    if isinstance(bound.value, str):
        return bool(bound.value.strip())
    return True


def is_unknown(bound: BoundValue, types: TypeHierarchy) -> bool:
    """Whether a value is the logical UNKNOWN, and not a text or an enumeration item of that spelling."""
    return bound.value == "UNKNOWN" and types.base(bound.type) == "LOGICAL"


def as_literal(bound: BoundValue) -> str:
    """The value as a literal would spell it. An instance is spelt as the name of its entity."""
    number = bound.number()
    if number is not None:
        return repr(number)
    if isinstance(bound.value, bool):
        return str(bound.value).upper()
    if isinstance(bound.value, str):
        return bound.value
    return bound.type
