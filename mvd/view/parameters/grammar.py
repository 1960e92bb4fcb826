"""Parse and write `Parameters` and `Expression` strings (specification, chapter 4)."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache
from typing import TYPE_CHECKING, Any, TypeVar, cast

from mvd._base.errors import LimitError, ViewError
from mvd._base.limits import DEFAULT_LIMITS, Limits
from mvd.view.parameters.expression import Connective, Expression, Literal, Logical, Not, Parameter, Term
from mvd.view.parameters.tokens import ESCAPES, Token, tokenize, unexpected

if TYPE_CHECKING:
    import lark

    from mvd.view.elements import Statement

S = TypeVar("S", bound="Statement")

# Each connective's terminal also stands for its negation: AND for NAND, and so on.
_GRAMMAR = """
?start: disjunction
?disjunction: exclusion (OR exclusion)* -> chain
?exclusion: conjunction (XOR conjunction)* -> chain
?conjunction: operand (AND operand)* -> chain
?operand: TERM -> term
        | NOT operand -> negation
        | _OPEN disjunction _CLOSE
%declare TERM AND XOR OR NOT _OPEN _CLOSE
"""
_ASSOCIATIVE = ("and", "or")
_SPELLINGS = {character: f"\\{letter}" for letter, character in ESCAPES.items()}


def parse_expression(text: str, limits: Limits = DEFAULT_LIMITS) -> Expression:
    """The tree of `text`. Raises `ViewError` for bad syntax, and `LimitError` if it is nested too deeply."""
    tokens = tokenize(text)
    return _plain_list(tokens) or _parse(text, tokens, limits.expression_depth)


def statement(cls: type[S], text: str, *, limits: Limits = DEFAULT_LIMITS, **fields: Any) -> S:
    """A TemplateRule or a Constraint that holds `text`, parsed under `limits`."""
    expression, error = tree_or_error(text, fields.get("line"), limits)
    return cls(text=text, expression=expression, error=error, **fields)


def tree_or_error(text: str, line: int | None, limits: Limits = DEFAULT_LIMITS) -> tuple[Expression | None, str | None]:
    """The tree of `text`, or else what is wrong with its syntax. Blank text has neither."""
    try:
        return parse_expression(text, limits) if text.strip() else None, None
    except ViewError as error:
        return None, error.cause
    except LimitError as error:
        raise LimitError(error.cause, line=line) from None


def mixes_connectives(text: str) -> bool:
    """Whether a valid expression leaves the order of different connectives to precedence, not to brackets."""
    levels: list[set[Term | str]] = [set()]
    for token in tokenize(text):
        if token.kind == "_OPEN":
            levels.append(set())
        elif token.kind == "_CLOSE":
            levels.pop()
        elif token.kind in ("AND", "XOR", "OR"):
            levels[-1].add(token.value)
            if len(levels[-1]) > 1:
                return True
    return False


def quote(text: str) -> str:
    """`text` as a string literal."""
    escaped = re.sub("['\\\\\x00-\x1f\ufffe\uffff]", lambda m: _SPELLINGS.get(m[0], f"\\u{ord(m[0]):04x}"), text)
    return f"'{escaped}'"


def format_expression(expression: Expression) -> str:
    """`expression` in the specification's spelling, with brackets wherever connectives meet."""
    if isinstance(expression, Term):
        return f"{_format_side(expression.left)}{expression.comparator}{_format_side(expression.right)}"
    if isinstance(expression, Not):
        return f"NOT ({format_expression(expression.operand)})"
    return f" {expression.connective.upper()} ".join(
        f"({format_expression(operand)})" if isinstance(operand, Logical) else format_expression(operand)
        for operand in expression.operands
    )


def _format_side(side: Parameter | Literal) -> str:
    if isinstance(side, Parameter):
        return f"{side.rule_id or ''}[{side.metric}]"
    if side.kind == "regex":
        # The pattern's own escapes stay; only a bare quote or a last, lone backslash would break the literal.
        pattern = re.sub(r"(\\.)|['\\]", lambda match: match[1] or f"\\{match[0]}", side.text, flags=re.DOTALL)
        return f"reg'{pattern}'"
    return quote(side.text) if side.kind == "string" else side.text


def _plain_list(tokens: list[Token]) -> Expression | None:
    """Terms under one AND or OR, which is nearly every real rule. Loading lark would take longer than a small check."""
    terms = tuple(token.value for token in tokens[::2] if isinstance(token.value, Term))
    if 2 * len(terms) - 1 != len(tokens):
        return None
    if len(terms) == 1:
        return terms[0]
    connective = tokens[1].value
    if connective in _ASSOCIATIVE and all(token.value == connective for token in tokens[3::2]):
        return Logical(cast(Connective, connective), terms)
    return None


def _parse(text: str, tokens: list[Token], depth: int) -> Expression:
    import lark

    too_deep = LimitError(f"an expression is nested deeper than the limit of {depth:,}")
    parser = _parser().parse_interactive()
    brackets = 0
    for token in tokens:
        brackets += (token.kind == "_OPEN") - (token.kind == "_CLOSE")
        if brackets > depth:
            raise too_deep
        terminal = lark.Token(token.kind, "")
        terminal.value = token.value
        try:
            parser.feed_token(terminal)
        except lark.UnexpectedToken:
            raise unexpected(text, token.start) from None
    if brackets:
        raise ViewError("a bracket is not closed")
    try:
        expression = cast(Expression, parser.feed_token(lark.Token("$END", "")))
    except lark.UnexpectedToken:
        raise unexpected(text, len(text)) from None
    if _height(expression) > depth:
        raise too_deep
    return expression


def _height(expression: Expression) -> int:
    level, height = [expression], 0
    while level := [operand for each in level for operand in _operands(each)]:
        height += 1
    return height


def _operands(expression: Expression) -> tuple[Expression, ...]:
    if isinstance(expression, Term):
        return ()
    return (expression.operand,) if isinstance(expression, Not) else expression.operands


class _Builder:
    """Makes the tree while lark reduces, under the names that the grammar gives."""

    def term(self, children: list[Any]) -> Expression:
        return cast(Term, children[0].value)

    def negation(self, children: list[Any]) -> Expression:
        return Not(children[1])

    def chain(self, children: list[Any]) -> Expression:
        tree: Expression = children[0]
        for connective, operands in _runs(children[1:]):
            tree = Logical(connective, (tree, *operands))
        return tree


def _runs(children: list[Any]) -> Iterator[tuple[Connective, list[Expression]]]:
    """Each connective with its right operand; repeats of AND or OR are gathered."""
    operands: list[Expression] = []
    connectives = [token.value for token in children[::2]]
    for connective, following, operand in zip(connectives, [*connectives[1:], None], children[1::2], strict=False):
        operands.append(operand)
        if following != connective or connective not in _ASSOCIATIVE:
            yield connective, operands
            operands = []


@cache
def _parser() -> lark.Lark:
    import lark

    return lark.Lark(_GRAMMAR, parser="lalr", lexer="basic", transformer=_Builder())
