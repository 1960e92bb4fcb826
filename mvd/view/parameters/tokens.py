"""Split an expression into terms, connectives and brackets.

A whole term is one token, because what a word is depends on its place: ``Spatial Parts=Type A.1`` has a RuleID and a
value that both hold a space.
"""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple, cast

from mvd._base.errors import ViewError
from mvd._base.text import did_you_mean
from mvd.view.parameters.expression import SELF, Comparator, Literal, Metric, Parameter, Term

ESCAPES = {"b": "\b", "t": "\t", "n": "\n", "f": "\f", "r": "\r", '"': '"', "'": "'", "\\": "\\"}

_METRICS: dict[str, Metric] = {"value": "Value", "size": "Size", "type": "Type", "unique": "Unique", "exists": "Exists"}
_SYMBOLS = {"&": "and", ";": "and", "|": "or", "!": "not"}
_EXCERPT_LENGTH = 24
_OTHER_QUOTES = '"`\u2018\u2019\u201c\u201d'

_LETTER = rf"[^\s;&|()\[\]'=<>!{_OTHER_QUOTES}]"
_KEYWORD = rf"(?i:n?and|n?x?or|not)(?!{_LETTER})"
_WORDS = rf"(?!{_KEYWORD}){_LETTER}++(?:\s++(?!{_KEYWORD}){_LETTER}++)*+"
_QUOTED = r"(?:[^'\\]++|\\.)*+"
# Either a `sign` (a connective, NOT or a bracket), or a term: `left`[`metric`] `comparator`, and then a `string`, which
# `reg` makes a pattern, or an unquoted `word`, which an `other` metric makes a RuleID.
_TOKEN = re.compile(
    rf"""\s*+(?:
        (?P<sign>{_KEYWORD}|[;&|()]|!(?!=))
      | (?=[\w\[])(?P<left>{_WORDS})?\s*+(?:\[(?P<metric>[^\[\]]*+)\])?
        (?:\s*+(?P<comparator>!=|<>|>=|<=|[=<>])\s*+
          (?: (?P<reg>(?i:reg)\s*+)?'(?P<string>{_QUOTED})'
            | (?P<word>{_WORDS}|{_KEYWORD}(?=\s*+;))(?:\s*+\[(?P<other>[^\[\]]*+)\])?
          )?
        )?
    )""",
    re.VERBOSE | re.DOTALL,
)
_STRINGS = re.compile(rf"'{_QUOTED}'", re.DOTALL)
_ESCAPE = re.compile(r"""\\(?:([btnfr"'\\])|u([0-9a-fA-F]{4})|([0-3][0-7]{2}|[0-7]{1,2}))""")
_NUMBER = re.compile(r"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?")


class Token(NamedTuple):
    """A term, a connective, NOT or a bracket."""

    kind: str
    """``term``, ``connective``, ``not``, ``(`` or ``)``."""
    value: Term | str
    """The parsed term, else the keyword in lower case, else the bracket."""
    start: int
    """Its offset in the expression."""


def tokenize(text: str) -> list[Token]:
    """The tokens of an expression. A semicolon means AND, unless it ends the expression or a bracket."""
    tokens: list[Token] = []
    position = 0
    end = len(text.rstrip())
    while position < end:
        match = _TOKEN.match(text, position)
        if match is None:
            raise syntax_error(text, position)
        sign = match["sign"]
        if sign is None:
            tokens.append(Token("term", _term(match), position))
        elif not (tokens and _is_trailing_semicolon(match)):
            word = _SYMBOLS.get(sign, sign.lower())
            kind = word if word in ("not", "(", ")") else "connective"
            tokens.append(Token(kind, word, position))
        position = match.end()
    return tokens


def _is_trailing_semicolon(match: re.Match[str]) -> bool:
    """Whether the matched token is a semicolon before the end of the text or before a closing bracket."""
    if match["sign"] != ";":
        return False
    rest = match.string[match.end() :].lstrip()
    return not rest or rest.startswith(")")


def syntax_error(text: str, position: int, cause: str | None = None) -> ViewError:
    """The error for an expression that stops making sense. A fault in its quotes is named first, as the likelier cause.

    :param text: the whole expression.
    :param position: the offset at which it stops making sense.
    :param cause: what is wrong there, if more is known than that the text is unexpected.
    """
    unquoted = _STRINGS.sub("", text)
    if "'" in unquoted:
        return ViewError("unbalanced quotes")
    for mark in _OTHER_QUOTES:
        if mark in unquoted:
            return ViewError(f"a string takes plain single quotes, not {mark}")
    rest = text[position:].lstrip()
    if cause is None and not rest:
        return ViewError("the expression ends too early")
    column = len(text) - len(rest) + 1
    excerpt = rest if len(rest) <= _EXCERPT_LENGTH else f"{rest[:_EXCERPT_LENGTH]}..."
    return ViewError(f'{cause or "unexpected text"} at character {column}: "{excerpt.rstrip()}"')


def _term(match: re.Match[str]) -> Term:
    """The comparison that `_TOKEN` matched. A RuleID that stands alone is read as ``RuleID[Exists]=TRUE``."""
    name, metric, comparator = match.group("left", "metric", "comparator")
    if name is None and metric is None:
        raise syntax_error(match.string, match.start())
    if comparator is None:
        if name is None or (metric is not None and _metric(metric) != "Exists"):
            raise syntax_error(match.string, match.start(), "a comparison is missing")
        return Term(_parameter(name, "Exists"), "=", Literal("TRUE", "logical"))
    if comparator == "<>":
        comparator = "!="
    right = _right_side(match)
    return Term(_parameter(name, metric), cast(Comparator, comparator), right)


def _right_side(match: re.Match[str]) -> Literal | Parameter:
    """What follows the comparator in a term that `_TOKEN` matched: a literal, or another RuleID."""
    string, word, metric = match.group("string", "word", "other")
    if string is not None:
        return Literal(string, "regex") if match["reg"] else Literal(_unescape(string))
    if word is None:
        raise syntax_error(match.string, match.start(), "a value is missing")
    if metric is not None or word.upper() == SELF:
        return _parameter(word, metric)
    if word.upper() in ("TRUE", "FALSE", "UNKNOWN"):
        return Literal(word, "logical")
    return Literal(word, "number" if _NUMBER.fullmatch(word) else "word")


@lru_cache(maxsize=1024)  # a large view names the same few RuleIDs in thousands of rules
def _parameter(name: str | None, metric: str | None) -> Parameter:
    """``name[metric]``. SELF may be written in any case, and the default metric is Value."""
    if name is not None and name.upper() == SELF:
        name = SELF
    return Parameter(name, "Value" if metric is None else _metric(metric))


def _metric(text: str) -> Metric:
    """The metric that the text between square brackets names, in any case. Raises `ViewError` if there is none."""
    metric = _METRICS.get(text.strip().lower())
    if metric is None:
        raise ViewError(f"unknown metric [{text[:_EXCERPT_LENGTH]}]{did_you_mean(text, _METRICS.values())}")
    return metric


def _unescape(text: str) -> str:
    """The content of a string literal, with its escapes read. A backslash that starts none stays, as in a path."""
    if "\\" not in text:
        return text
    unescaped = _ESCAPE.sub(_escaped_character, text)
    try:
        # The way through UTF-16 joins two escapes that are a surrogate pair into one character.
        return unescaped.encode("utf-16", "surrogatepass").decode("utf-16")
    except UnicodeDecodeError:
        raise ViewError("a \\u escape is half of a surrogate pair") from None


def _escaped_character(match: re.Match[str]) -> str:
    """The character that a matched escape sequence stands for."""
    letter, hexadecimal, octal = match.groups()
    if letter:
        return ESCAPES[letter]
    if hexadecimal:
        return chr(int(hexadecimal, 16))
    return chr(int(octal, 8))
