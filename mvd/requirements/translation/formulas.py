"""A facet on its way to becoming rules: tests of a template's rows, and the logic between them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from mvd.requirements.translation.places import TemplatePlace
from mvd.view import ConceptTemplate
from mvd.view.parameters.expression import Connective, Expression, Logical


@dataclass(frozen=True, kw_only=True)
class _Described:
    """What every formula has besides its meaning."""

    text: str = ""
    """What it asks for, in plain words."""
    line: int | None = None
    is_authors: bool = False
    """Whether the author wrote the text."""
    is_whole: bool = False
    """Whether it is one requirement, whose parts are not to be described on their own."""


@dataclass(frozen=True)
class SomeRow(_Described):
    """Some row satisfies the expression. It is false where the places are unbound."""

    expression: Expression
    places: frozenset[TemplatePlace]


@dataclass(frozen=True)
class WrittenRule(_Described):
    """A TemplateRule as the author wrote it, on a template of its own."""

    parameters: str
    expression: Expression
    template: ConceptTemplate
    rule_ids: frozenset[str]


@dataclass(frozen=True)
class FormulaGroup(_Described):
    """Formulas under ``and`` or ``or``."""

    operator: str
    members: tuple[Formula, ...]


@dataclass(frozen=True)
class Negation(_Described):
    """The formula does not hold."""

    member: Formula


@dataclass(frozen=True)
class ForEachMember(_Described):
    """The formula is decided for each member at a place, which needs mvdXML 1.2."""

    place: TemplatePlace
    member: Formula
    one_suffices: bool = False
    """If not, all have to meet it, and without members there is no verdict."""
    least: int = 1
    """If not all have to meet it, how many."""


Formula = SomeRow | WrittenRule | FormulaGroup | Negation | ForEachMember


def joined(connective: Connective, operands: Iterable[Expression]) -> Expression:
    """One or more expressions under a connective, each once. An ``AND`` inside an ``AND`` loses its brackets."""
    parts: list[Expression] = []
    for operand in operands:
        if isinstance(operand, Logical) and connective == operand.connective == "and":
            parts += operand.operands
        else:
            parts.append(operand)
    distinct = tuple(dict.fromkeys(parts))
    return distinct[0] if len(distinct) == 1 else Logical(connective, distinct)


def is_there(place: TemplatePlace) -> SomeRow:
    """The formula that a place has a member."""
    return SomeRow(place.exists(), frozenset({place}))


def in_one_row(*rows: SomeRow) -> SomeRow:
    """The formula that one row passes all the tests."""
    places = frozenset[TemplatePlace]().union(*(row.places for row in rows))
    return SomeRow(joined("and", (row.expression for row in rows)), places)


def all_of(members: Iterable[Formula]) -> Formula:
    """The formula that every one of one or more formulas holds."""
    return _group("and", tuple(members))


def any_of(members: Iterable[Formula]) -> Formula:
    """The formula that at least one of one or more formulas holds."""
    return _group("or", tuple(members))


def _group(operator: str, members: tuple[Formula, ...]) -> Formula:
    """Formulas under an operator. A group with the same operator is opened up, unless it is one requirement."""
    if len(members) == 1:
        return members[0]
    text = ""
    if all(member.text for member in members):
        text = f" {operator} ".join(_bracketed(member.text) for member in members)
    opened: list[Formula] = []
    for member in members:
        if isinstance(member, FormulaGroup) and member.operator == operator and not member.is_whole:
            opened += member.members
        else:
            opened.append(member)
    return FormulaGroup(operator, tuple(opened), text=text)


def _bracketed(text: str) -> str:
    return f"({text})" if " and " in text or " or " in text else text


def worded(formula: Formula, text: str) -> Formula:
    """`formula` as one requirement that is described by `text`. What the author wrote about it stays."""
    return formula if formula.is_authors else replace(formula, text=text, is_whole=True)


def negated(formula: Formula) -> Formula:
    """The formula that `formula` does not hold. Two negations cancel out."""
    text = f"not ({formula.text})"
    if isinstance(formula, Negation) and not formula.is_authors:
        return worded(formula.member, text)
    return Negation(formula, text=text)


def walk(formula: Formula) -> Iterator[Formula]:
    """Yield the formula and all its parts."""
    yield formula
    if isinstance(formula, FormulaGroup):
        for member in formula.members:
            yield from walk(member)
    elif isinstance(formula, Negation | ForEachMember):
        yield from walk(formula.member)
