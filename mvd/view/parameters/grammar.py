"""Parse and write `Parameters` and `Expression` strings (specification, chapter 4).

The grammar, from the loosest connective to the tightest::

    expression  = exclusion   {(OR  | NOR)  exclusion}
    exclusion   = conjunction {(XOR | NXOR) conjunction}
    conjunction = operand     {(AND | NAND) operand}
    operand     = term | NOT operand | "(" expression ")"

The parser does not recurse, so no input can exhaust the stack.
"""

from __future__ import annotations

import re
from itertools import groupby
from typing import cast

from mvd._base.errors import LimitError, ViewError
from mvd._base.limits import DEFAULT_LIMITS, Limits
from mvd.view.parameters.expression import Connective, Expression, Literal, Logical, Not, Parameter, Term
from mvd.view.parameters.tokens import ESCAPES, Token, syntax_error, tokenize

_TIGHTEST_FIRST: tuple[tuple[Connective, ...], ...] = (("and", "nand"), ("xor", "nxor"), ("or", "nor"))
_ASSOCIATIVE = ("and", "or")
_NEEDS_ESCAPE = re.compile("['\\\\\x00-\x1f\ufffe\uffff]")
_SHORT_ESCAPES = {character: f"\\{letter}" for letter, character in ESCAPES.items()}


def parse_expression(text: str, limits: Limits = DEFAULT_LIMITS) -> Expression:
    """The syntax tree of an expression.

    Raises `ViewError` for bad syntax, and `LimitError` if it is nested too deeply.

    :param text: the ``Parameters`` of a TemplateRule, or the ``Expression`` of a Constraint.
    :param limits: its `expression_depth` bounds both the brackets and the height of the tree.
    """
    tokens = tokenize(text)
    _check_syntax(text, tokens, limits.expression_depth)
    expression = _build_tree(tokens)
    # Each level of the tree takes a token, so a short expression need not be measured.
    if len(tokens) > limits.expression_depth and _height(expression) > limits.expression_depth:
        raise _too_deep(limits.expression_depth)
    return expression


def tree_or_error(text: str, line: int | None, limits: Limits = DEFAULT_LIMITS) -> tuple[Expression | None, str | None]:
    """The syntax tree of an expression, or else what is wrong with its syntax. Blank text has neither.

    :param text: the expression.
    :param line: where it stands in its file, for a `LimitError`.
    :param limits: how deeply it may be nested.
    """
    if not text.strip():
        return None, None
    try:
        return parse_expression(text, limits), None
    except ViewError as error:
        return None, error.cause
    except LimitError as error:
        raise LimitError(error.cause, line=line) from None


def mixes_connectives(text: str) -> bool:
    """Whether a valid expression leaves the order of different connectives to precedence, not to brackets."""
    seen_in_bracket: list[set[Term | str]] = [set()]
    for token in tokenize(text):
        if token.kind == "(":
            seen_in_bracket.append(set())
        elif token.kind == ")":
            seen_in_bracket.pop()
        elif token.kind == "connective":
            seen_in_bracket[-1].add(token.value)
            if len(seen_in_bracket[-1]) > 1:
                return True
    return False


def quote(text: str) -> str:
    """`text` as a string literal of the grammar: in single quotes, with escapes where it needs them."""
    escaped = _NEEDS_ESCAPE.sub(_escape, text)
    return f"'{escaped}'"


def _escape(match: re.Match[str]) -> str:
    """The escape sequence for the matched character: its short one if it has one, else its code in hexadecimal."""
    character = match[0]
    return _SHORT_ESCAPES.get(character, f"\\u{ord(character):04x}")


def format_expression(expression: Expression) -> str:
    """A syntax tree as text in the specification's spelling, with brackets wherever connectives meet."""
    if isinstance(expression, Term):
        return f"{_format_side(expression.left)}{expression.comparator}{_format_side(expression.right)}"
    if isinstance(expression, Not):
        return f"NOT ({format_expression(expression.operand)})"
    operands = []
    for operand in expression.operands:
        text = format_expression(operand)
        operands.append(f"({text})" if isinstance(operand, Logical) else text)
    return f" {expression.connective.upper()} ".join(operands)


def _format_side(side: Parameter | Literal) -> str:
    """The left or right side of a comparison as text: ``Name[Value]``, ``'text'``, ``reg'pattern'`` or ``12``."""
    if isinstance(side, Parameter):
        return f"{side.rule_id or ''}[{side.metric}]"
    if side.kind == "regex":
        # The pattern's own escapes stay; only a bare quote or a last, lone backslash would break the literal.
        pattern = re.sub(r"(\\.)|['\\]", lambda match: match[1] or f"\\{match[0]}", side.text, flags=re.DOTALL)
        return f"reg'{pattern}'"
    return quote(side.text) if side.kind == "string" else side.text


def _check_syntax(text: str, tokens: list[Token], max_depth: int) -> None:
    """Raise for the first token that is out of place: operands and connectives alternate, and brackets pair up."""
    depth = 0
    wants_operand = True
    for token in tokens:
        if token.kind == "(":
            depth += 1
        elif token.kind == ")":
            depth -= 1
        if depth > max_depth:
            raise _too_deep(max_depth)
        starts_operand = token.kind in ("term", "not", "(")
        if depth < 0 or starts_operand != wants_operand:
            raise syntax_error(text, token.start)
        wants_operand = token.kind not in ("term", ")")
    if depth:
        raise ViewError("a bracket is not closed")
    if wants_operand:
        raise syntax_error(text, len(text))


def _too_deep(max_depth: int) -> LimitError:
    return LimitError(f"an expression is nested deeper than the limit of {max_depth:,}")


def _build_tree(tokens: list[Token]) -> Expression:
    """The syntax tree of tokens that are known to be in a valid order."""
    enclosing: list[_Bracket] = []
    current = _Bracket()
    for token in tokens:
        if isinstance(token.value, Term):
            current.add_operand(token.value)
        elif token.kind == "connective":
            current.connectives.append(cast(Connective, token.value))
        elif token.kind == "not":
            current.pending_nots += 1
        elif token.kind == "(":
            enclosing.append(current)
            current = _Bracket()
        else:
            closed = current.tree()
            current = enclosing.pop()
            current.add_operand(closed)
    return current.tree()


class _Bracket:
    """What has been read of one pair of brackets, or of the whole expression: operands, and connectives between."""

    def __init__(self) -> None:
        self.operands: list[Expression] = []
        self.connectives: list[Connective] = []
        self.pending_nots = 0

    def add_operand(self, operand: Expression) -> None:
        """Add an operand, under each NOT that stood before it."""
        for _ in range(self.pending_nots):
            operand = Not(operand)
        self.pending_nots = 0
        self.operands.append(operand)

    def tree(self) -> Expression:
        """Join all the operands into one expression, by the precedence of their connectives."""
        # Nearly every real rule is a list of terms under one AND or OR.
        if len(set(self.connectives)) == 1 and self.connectives[0] in _ASSOCIATIVE:
            return Logical(self.connectives[0], tuple(self.operands))
        for same_precedence in _TIGHTEST_FIRST:
            if self.connectives:
                self._join(same_precedence)
        return self.operands[0]

    def _join(self, wanted: tuple[Connective, ...]) -> None:
        """Join the operands on both sides of each `wanted` connective, from the left. Other connectives stay."""
        unread = iter(self.operands)
        operands = [next(unread)]
        connectives: list[Connective] = []
        for connective, repeats in groupby(self.connectives):
            right_operands = [next(unread) for _ in repeats]
            if connective not in wanted:
                operands += right_operands
                connectives += [connective] * len(right_operands)
            elif connective in _ASSOCIATIVE:
                operands[-1] = Logical(connective, (operands[-1], *right_operands))
            else:
                for right in right_operands:
                    operands[-1] = Logical(connective, (operands[-1], right))
        self.operands = operands
        self.connectives = connectives


def _height(expression: Expression) -> int:
    """How many NOTs and connectives stand above the deepest term of a syntax tree."""
    height = 0
    unvisited = [(expression, 0)]
    while unvisited:
        part, depth = unvisited.pop()
        height = max(height, depth)
        if isinstance(part, Not):
            unvisited.append((part.operand, depth + 1))
        elif isinstance(part, Logical):
            unvisited += [(operand, depth + 1) for operand in part.operands]
    return height
