"""Split an expression into terms, connectives and brackets.

A whole term is one token, because what a word is depends on its place: ``Spatial Parts=Type A.1`` has a RuleID and a
value that both hold a space.
"""

from __future__ import annotations

import re
from typing import NamedTuple, cast

from mvd._base.errors import ViewError
from mvd._base.text import did_you_mean
from mvd.view.parameters.expression import SELF, Comparator, Literal, Metric, Parameter, Term

ESCAPES = {"b": "\b", "t": "\t", "n": "\n", "f": "\f", "r": "\r", '"': '"', "'": "'", "\\": "\\"}

_METRICS: dict[str, Metric] = {"value": "Value", "size": "Size", "type": "Type", "unique": "Unique", "exists": "Exists"}
_SYMBOLS = {"&": "and", ";": "and", "|": "or", "!": "not"}
_KINDS = {"and": "AND", "nand": "AND", "xor": "XOR", "nxor": "XOR", "or": "OR", "nor": "OR", "not": "NOT"}
_KINDS |= {"(": "_OPEN", ")": "_CLOSE"}
_OTHER_QUOTES = '"`\u2018\u2019\u201c\u201d'

_LETTER = rf"[^\s;&|()\[\]'=<>!{_OTHER_QUOTES}]"
_KEYWORD = rf"(?i:n?and|n?x?or|not)(?!{_LETTER})"
_WORDS = rf"(?!{_KEYWORD}){_LETTER}++(?:\s++(?!{_KEYWORD}){_LETTER}++)*+"
_QUOTED = r"(?:[^'\\]++|\\.)*+"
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
    """A terminal of the grammar. Its value is a term, or a keyword in lower case."""

    kind: str
    value: Term | str
    start: int


def tokenize(text: str) -> list[Token]:
    """The tokens of `text`, without a trailing semicolon."""
    tokens = []
    position, end = 0, len(text.rstrip())
    while position < end:
        match = _TOKEN.match(text, position)
        if match is None or not (match["sign"] or match["left"] or match["metric"] is not None):
            raise unexpected(text, position)
        if (sign := match["sign"]) is None:
            tokens.append(Token("TERM", _term(match), position))
        elif sign != ";" or not tokens or text[match.end() :].lstrip()[:1] not in ("", ")"):
            word = _SYMBOLS.get(sign) or sign.lower()
            tokens.append(Token(_KINDS[word], word, position))
        position = match.end()
    return tokens


def unexpected(text: str, position: int, cause: str | None = None) -> ViewError:
    """The error for `text`, which stops making sense at `position`. A fault in its quotes is the likelier cause."""
    unquoted = _STRINGS.sub("", text)
    if "'" in unquoted:
        return ViewError("unbalanced quotes")
    if wrong := next((mark for mark in _OTHER_QUOTES if mark in unquoted), None):
        return ViewError(f"a string takes plain single quotes, not {wrong}")
    rest = text[position:].lstrip()
    if cause is None and not rest:
        return ViewError("the expression ends too early")
    excerpt = rest if len(rest) <= 24 else f"{rest[:24]}..."
    return ViewError(f'{cause or "unexpected text"} at character {len(text) - len(rest) + 1}: "{excerpt.rstrip()}"')


def _term(match: re.Match[str]) -> Term:
    _, name, metric, comparator, reg, string, word, other = match.groups()
    if comparator is None:
        if name is None or (metric is not None and _metric(metric) != "Exists"):
            raise unexpected(match.string, match.start(), "a comparison is missing")
        return Term(_parameter(name, "Exists"), "=", Literal("TRUE", "logical"))
    right: Literal | Parameter
    if string is not None:
        right = Literal(string, "regex") if reg else Literal(_unescape(string))
    elif word is None:
        raise unexpected(match.string, match.start(), "a value is missing")
    elif other is not None or word.upper() == SELF:
        right = _parameter(word, other)
    elif word.upper() in ("TRUE", "FALSE", "UNKNOWN"):
        right = Literal(word, "logical")
    else:
        right = Literal(word, "number" if _NUMBER.fullmatch(word) else "word")
    return Term(_parameter(name, metric), "!=" if comparator == "<>" else cast(Comparator, comparator), right)


def _parameter(name: str | None, metric: str | None) -> Parameter:
    rule_id = SELF if name is not None and name.upper() == SELF else name
    return Parameter(rule_id, "Value" if metric is None else _metric(metric))


def _metric(text: str) -> Metric:
    if (metric := _METRICS.get(text.strip().lower())) is None:
        raise ViewError(f"unknown metric [{text[:24]}]{did_you_mean(text, _METRICS.values())}")
    return metric


def _unescape(text: str) -> str:
    """A backslash that starts no escape of the grammar stays, as in a Windows path."""
    if "\\" not in text:
        return text
    try:
        return _ESCAPE.sub(_escaped, text).encode("utf-16", "surrogatepass").decode("utf-16")
    except UnicodeDecodeError:
        raise ViewError("a \\u escape is half of a surrogate pair") from None


def _escaped(match: re.Match[str]) -> str:
    letter, hexadecimal, octal = match.groups()
    return ESCAPES[letter] if letter else chr(int(hexadecimal, 16) if hexadecimal else int(octal, 8))
