"""The syntax tree of `Parameters` and `Expression` strings (specification, chapter 4)."""

from __future__ import annotations

import typing
from collections.abc import Iterator
from dataclasses import dataclass, field

Metric = typing.Literal["Value", "Size", "Type", "Unique", "Exists"]
Comparator = typing.Literal["=", "!=", ">", ">=", "<", "<="]
Connective = typing.Literal["and", "or", "xor", "nand", "nor", "nxor"]

SELF = "SELF"


@dataclass(frozen=True, slots=True)
class Parameter:
    """``RuleID[Metric]``. The RuleID is `SELF` for that keyword, and None for a metric that stands alone."""

    rule_id: str | None
    metric: Metric = "Value"


@dataclass(frozen=True, slots=True)
class Literal:
    """A benchmark, kept as text because it is read by the type of the value that it meets.

    A ``word`` is unquoted text that is no number or logical. It is a RuleID if the template has one of that name.
    A ``logical`` is TRUE, FALSE or UNKNOWN in any case.
    """

    text: str
    kind: typing.Literal["string", "number", "logical", "regex", "word"] = "string"
    is_strict: bool = field(default=False, repr=False)
    """Whether it is compared as IDS does, and a pattern is one of XML Schema. mvdXML has no way to write this."""


@dataclass(frozen=True, slots=True)
class Term:
    """One comparison. A bare RuleID is read as ``RuleID[Exists]=TRUE``."""

    left: Parameter
    comparator: Comparator
    right: Literal | Parameter


@dataclass(frozen=True, slots=True)
class Not:
    """``NOT operand``, within one row."""

    operand: Expression


@dataclass(frozen=True, slots=True)
class Logical:
    """Operands under one connective. ``and`` and ``or`` take two or more; the others take two, from the left."""

    connective: Connective
    operands: tuple[Expression, ...]


Expression = Term | Not | Logical


def terms(expression: Expression) -> Iterator[Term]:
    """Yield the terms of an expression, from left to right."""
    if isinstance(expression, Term):
        yield expression
    elif isinstance(expression, Not):
        yield from terms(expression.operand)
    else:
        for operand in expression.operands:
            yield from terms(operand)


def is_equality(expression: Expression | None) -> bool:
    """Whether the expression is ``RuleID[Value] = literal``, with a literal that is no regular expression."""
    if not isinstance(expression, Term) or not isinstance(expression.right, Literal):
        return False
    return expression.comparator == "=" and expression.left.metric == "Value" and expression.right.kind != "regex"


def is_choice(expression: Logical) -> bool:
    """Whether the expression only lists values for one RuleID: ``A='x' OR A='y'``."""
    if expression.connective != "or" or not all(map(is_equality, expression.operands)):
        return False
    return len({term.left for term in terms(expression)}) == 1


def words_are_values(text: str) -> bool:
    """Whether `text` has the ``A=B;`` form of mvdXML 1.0, where an unquoted word is a value even if it is a RuleID."""
    return text.rstrip().endswith(";")
