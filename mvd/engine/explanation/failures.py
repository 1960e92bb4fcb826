"""Why an instance fails a rule, as data. `mvd.engine.explanation.sentences` puts it into words."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

from mvd.engine.explanation.subjects import Subject
from mvd.view.parameters import expression as syntax

FailureKind = Literal[
    "absent",  # There is no such thing: no classification, no material layer.
    "unset",  # The attribute or the property is there, and has no value.
    "wrong-value",
    "wrong-size",
    "not-unique",
    "forbidden",
    "missing-property",  # A set, or a property or a quantity in one, is not where it should be.
    "wrong-property-kind",
    "wrong-container",
    "comparison",  # A condition on several values at once.
    "alternatives",
    "together",  # What is allowed alone, and not at once.
    "wrong-count",  # Of the members that meet a condition, or of the rules that hold.
]
ValueKind = Literal["text", "item", "number", "instance", "unreadable"]
NearMissKind = Literal["spelling", "set-spelling", "other-set", "type-only", "occurrence-only"]


def squeezed(text: str) -> str:
    """A name without its spaces, underscores and hyphens, and in lower case."""
    return re.sub(r"[\s_\-]+", "", text).casefold()


@dataclass(frozen=True, eq=False)
class Expectation:
    """What one value has to meet. There is one object for each, since an expression can be slow to compare."""

    expression: syntax.Expression
    unit: str = ""
    """The view's unit for its numbers, if the view says which measure they are."""
    likeness: dict[str, float] = field(default_factory=dict)
    """For each name that was compared with its choices, how alike they are."""

    @cached_property
    def terms(self) -> list[syntax.Term]:
        """The terms of the expression."""
        return list(syntax.terms(self.expression))

    @cached_property
    def choices(self) -> list[str]:
        """The literals that it lists for the value to equal, sorted."""
        equalities = filter(syntax.is_equality, self.terms)
        return sorted({term.right.text for term in equalities if isinstance(term.right, syntax.Literal)})

    @cached_property
    def squeezed_choices(self) -> frozenset[str]:
        """The choices, without what is easily mistyped."""
        return frozenset(map(squeezed, self.choices))

    @cached_property
    def metrics(self) -> frozenset[str]:
        """The metrics that it tests."""
        return frozenset(term.left.metric for term in self.terms)


class FoundValue(NamedTuple):
    """A value that the model has."""

    kind: ValueKind
    text: str
    """A number with its unit, or an instance's name."""
    type: str
    unit: str = ""
    """The unit in which a number is compared."""
    line: int | None = None
    """Where an instance is, if it matters which one it is."""


class MetTest(NamedTuple):
    """A part of a rule that holds: something that the instance has."""

    subject: Subject
    value: FoundValue | None
    expectation: Expectation | None = None


class NearMiss(NamedTuple):
    """What the model has that was probably meant."""

    kind: NearMissKind
    name: str = ""
    set_name: str = ""


class PropertyPlace(NamedTuple):
    """Where a property or a quantity was sought."""

    set_name: Expectation | None
    names: tuple[Expectation, ...]
    """Empty for the set alone; several once failures of the same set are merged."""
    has_set: bool
    sought_on: Literal["occurrence", "type", "both"]
    has_type: bool
    set_entities: tuple[str, ...] = ()
    further_sets: tuple[Expectation, ...] = ()
    """The other sets that are missing, once failures are merged."""


class Failure(NamedTuple):
    """One reason for a verdict."""

    kind: FailureKind
    subject: Subject = Subject()
    expected: Expectation | None = None
    found: tuple[FoundValue, ...] = ()
    near: NearMiss | None = None
    context: tuple[MetTest, ...] = ()
    """The names that say which thing is meant: that of the set and the property, or of the shape."""
    progress: float = 0
    """How near the instance came, by which the nearest of several alternatives is chosen."""
    absent_at: int = 0
    """For ``absent``: which of the subject's things is the first that is not there."""
    failed_metric: str = "Value"
    selects: bool = False
    """Whether the expectation picks one of several things, of which the rule then asks more."""
    place: PropertyPlace | None = None
    bounds: tuple[int | None, int | None] = (None, None)
    parts: tuple[Failure, ...] = ()
    """For ``alternatives``, ``together``, ``wrong-count`` and ``comparison``: what they are made of."""
    rule_id: str = ""
    """For a part of a ``comparison``: what its expression calls this subject."""
    because: tuple[MetTest, ...] = ()
    """What makes the rule apply to this instance."""
    note: str = ""
    """The author's RuleMessage or Description."""

    def is_about_texts_alone(self) -> bool:
        """Whether it says only that a text is wrong, and so nothing that the rule's own values do not settle."""
        values = [*self.found, *(test.value for test in (*self.context, *self.because) if test.value)]
        are_texts = all(value.kind in ("text", "item") for value in values)
        return self.kind == "wrong-value" and self.place is None and not self.parts and are_texts
