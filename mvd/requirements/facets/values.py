"""What a value has to be: one of some, none of some, in a range, or matching a pattern."""

from __future__ import annotations

from dataclasses import dataclass

from mvd._base.text import listing
from mvd.view.parameters.expression import Comparator, Literal

BOUND_WORDS = {">=": "at least", ">": "above", "<=": "at most", "<": "below"}


@dataclass(frozen=True)
class GivenValue:
    """A value that a requirement names."""

    literal: Literal
    """What to compare with, in the view's unit."""
    written: str
    """As the author wrote it, in the requirement's own unit."""


@dataclass(frozen=True)
class RangeBound:
    """One end of a range."""

    comparator: Comparator
    value: GivenValue


@dataclass(frozen=True, kw_only=True)
class Restriction:
    """All that one value has to meet. With nothing given, any value will do, except blank text."""

    one_of: tuple[GivenValue, ...] = ()
    none_of: tuple[GivenValue, ...] = ()
    pattern: str | None = None
    bounds: tuple[RangeBound, ...] = ()
    unit: str | None = None
    """The symbol of the unit that the numbers are written in."""
    measure: str | None = None
    """The type that this unit measures, such as IfcLengthMeasure."""
    data_type: str | None = None
    tested_type: str | None = None
    """The data type or else the measure, unless the schema already says that the value is one."""
    may_meet_text: bool = False
    """Whether it is a range that the schema does not keep from meeting text."""
    is_unique: bool = False
    is_absent: bool = False
    """Whether there has to be no value."""

    @property
    def text(self) -> str:
        """The restriction in words, to follow the name of what it is about: ``is at least 100 mm``."""
        unit = f" {self.unit}" if self.unit else ""
        phrases = []
        if self.one_of:
            verb = "is one of" if len(self.one_of) > 1 else "is"
            phrases.append(f"{verb} {_listed(self.one_of)}{unit}")
        if self.none_of:
            verb = "is none of" if len(self.none_of) > 1 else "is other than"
            phrases.append(f"{verb} {_listed(self.none_of)}{unit}")
        if self.pattern is not None:
            phrases.append(f"matches {self.pattern}")
        for bound in self.bounds:
            phrases.append(f"is {BOUND_WORDS[bound.comparator]} {bound.value.written}{unit}")
        if self.data_type:
            phrases.append(f"is an {self.data_type}")
        if self.is_unique:
            phrases.append("is unique")
        if not phrases:
            return "is not set" if self.is_absent else "is set"
        return " and ".join(phrases)

    @property
    def label(self) -> str:
        """What to call the thing whose name it restricts: ``FireRating``, or ``(one of A, B)``."""
        text = self.text.removeprefix("is ")
        return f"({text})" if " " in text else text


def _listed(values: tuple[GivenValue, ...]) -> str:
    return listing(value.written for value in values)
