"""Says the restriction of a value as IDS does: in SI units, and with a pattern of XML Schema."""

from __future__ import annotations

import re

from mvd._base.patterns import BadPattern
from mvd._base.text import excerpt
from mvd._base.xsd_patterns import to_re2
from mvd.requirements.conversion.draft import CannotSay
from mvd.requirements.facets.units import UnitSymbol
from mvd.requirements.facets.values import GivenValue

NOT_BLANK = r"\s*\S[\s\S]*"
BLANK = r"\s+"

_RE2_TOKEN = re.compile(r"\\[pP]\{\w+\}|\\.|\[\^?|\(\?:?|(?:[*+?]|\{[0-9]+,?[0-9]*\})\??|.", re.DOTALL)
_ASCII_CLASSES = {r"\d": "0-9", r"\w": "A-Za-z0-9_"}
_SAME_ESCAPES = r"nrtsS\|.?*+(){}-[]^"


def in_si(value: GivenValue, unit: UnitSymbol | None) -> str:
    """A value as IDS spells it. `unit` is what a number was written in."""
    if value.literal.kind == "logical":
        return value.literal.text.lower()
    if unit is None:
        return value.literal.text
    return f"{float(value.written) * unit.factor + unit.offset:.12g}"


def to_xsd(pattern: str) -> str:
    """The pattern of XML Schema for one of RE2. Raises `CannotSay` for what only RE2 has."""
    tokens = _RE2_TOKEN.findall(pattern)
    # Both match the whole text, so these anchors are idle.
    tokens = tokens[1:] if tokens[:1] == ["^"] else tokens
    tokens = tokens[:-1] if tokens[-1:] == ["$"] else tokens
    pieces = []
    in_class = False
    for token in tokens:
        piece = _in_class(token) if in_class else _outside_class(token)
        if piece is None:
            raise CannotSay(f"a pattern of IDS has no {token} as in {excerpt(pattern)}")
        pieces.append(piece)
        in_class = token != "]" if in_class else token.startswith("[")
    translated = "".join(pieces)
    try:
        to_re2(translated)
    except BadPattern as error:
        raise CannotSay(f"{excerpt(pattern)} is no pattern of IDS: {error}") from None
    return translated


def _outside_class(token: str) -> str | None:
    """One token of RE2 in XML Schema; None if that has none like it."""
    if token in ("^", "$", "(?"):
        return None
    if token.lower() in _ASCII_CLASSES:
        return f"[{'^' if token[1].isupper() else ''}{_ASCII_CLASSES[token.lower()]}]"
    if token.startswith("\\"):
        return _escape(token)
    if token == "(?:":
        return "("
    if token in ("{", "}", "]"):
        return f"\\{token}"
    is_lazy = len(token) > 1 and token.endswith("?")
    return token[:-1] if is_lazy else token


def _in_class(token: str) -> str | None:
    """The same for a token between square brackets."""
    if token.startswith("["):
        return None
    return _ASCII_CLASSES.get(token) or (_escape(token) if token.startswith("\\") else token)


def _escape(token: str) -> str | None:
    """A backslash and what follows it."""
    if len(token) > 2 or token[-1] in _SAME_ESCAPES:
        return token
    return None if token[-1].isalnum() else token[-1]
