"""Recognises a text that is compared letter for letter, although it reads as a list, a comparison or a wildcard."""

from __future__ import annotations

import re

BULLET = re.compile(r"[-\u2013\u2014*] +|[\u2022\u00b7\u25aa\u25cf\u25e6\u30fb] *")
NUMBER_COMPARISON = re.compile(
    r"(?i)(?:[<>]=?|[\u2264\u2265]|(?:no )?(?:more|less|greater|smaller|larger|bigger|higher|lower|fewer) than"
    r"(?: or equal to)?|over|under|above|below|exceeds|exceeding"
    r"|up to|at least|at most|(?:min|max)(?:\.|imum)?|between)"
    r" *-?[0-9].*|-?[0-9][0-9.,]* *(?:\w{1,4} +)?(?:or|and) (?:more|less|above|below|over|under|greater|higher|lower)"
    r"|-?[0-9][0-9.,]* *(?:\w{1,4} *)?(?:\u00b1|\+/?-) *[0-9].*"
)
BETWEEN_SLASHES = re.compile(r"/(.+)/[gimsu]{0,3}")
"""A pattern as JavaScript writes it."""
TEXT_COMPARISON = re.compile(
    r"(?i)(contain(?:s|ing)|includes|(?:starts?|starting|begins?|beginning|ends?|ending) with) +(\S.*)"
)

_BRACKETED = re.compile(r"[(\[{\uff08\u3010]((?:[^()]|\([^()]*\))*)[)\]}\uff09\u3011]")
_SEPARATOR = re.compile(r"[;,|\n\uff1b\uff0c\u3001]| or | oder | ou | / ")
_QUOTES = "'\"\u201c\u201d\u201e\u2018\u2019\u00ab\u00bb"
_UNIT_IN_BRACKETS = re.compile(r"(.*\S) ?[(\[](?:[mck]?m[23\u00b2\u00b3]?|ft|in|kg|kN|k?W|min|%|\u00b0C?|W/\S+)[)\]]")
_WILDCARD = re.compile(r"\.?\*")


def is_bracketed_list(text: str) -> bool:
    """Whether `text` is like ``(A; B)`` or ``[A, B]``."""
    bracketed = _BRACKETED.fullmatch(text.strip())
    return bracketed is not None and _SEPARATOR.search(bracketed[1]) is not None


def members_of_list(text: str) -> list[str]:
    """What `text` lists, without brackets, bullets and quotes around them. Empty if it is one plain value."""
    bracketed = _BRACKETED.fullmatch(text.strip())
    members = []
    for part in _SEPARATOR.split(bracketed[1] if bracketed else text):
        bullet = BULLET.match(part.strip())
        members.append(part.strip()[bullet.end() if bullet else 0 :].strip(_QUOTES))
    return [member for member in members if member and member != text]


def without_unit(text: str) -> str | None:
    """The name in a heading such as ``Width [mm]``; None if `text` is not of that form."""
    heading = _UNIT_IN_BRACKETS.fullmatch(text)
    return heading[1] if heading else None


def pieces_between_wildcards(text: str) -> list[str]:
    """The fixed pieces of `text`, such as ``["A", ""]`` for ``A*`` and for ``starts with A``. Empty if all is fixed."""
    comparison = TEXT_COMPARISON.fullmatch(text)
    if comparison is None:
        return _WILDCARD.split(text) if "*" in text else []
    verb, piece = comparison[1].lower(), comparison[2].strip(_QUOTES)
    if verb.startswith(("start", "begin")):
        return [piece, ""]
    return ["", piece] if verb.startswith("end") else ["", piece, ""]


def fits_pieces(value: str, pieces: list[str]) -> bool:
    """Whether `value` is the `pieces` of `pieces_between_wildcards`, with anything between them."""
    first, *inner, last = pieces
    if not value.startswith(first):
        return False
    rest = value.removeprefix(first)
    for piece in filter(None, inner):
        _, found, rest = rest.partition(piece)
        if not found:
            return False
    return rest.endswith(last)
