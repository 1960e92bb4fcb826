"""Statements of a STEP file, one at a time: where they end, their canonical spelling, and their arguments."""

from __future__ import annotations

import re
from typing import NamedTuple

from mvd.model.step import strings

_COMMENT = r"/\n*+\*.*?\*\n*+/"
GAP = re.compile(rf"(?:\s++|{_COMMENT}|{strings.PRINT_DIRECTIVE})*+".encode(), re.DOTALL)
"""White space, comments and print directives."""
STATEMENT = re.compile(rf"(?:[^';/]++|{strings.STRING}|{_COMMENT}|/(?!\n*+\*))*+;".encode(), re.DOTALL)

_BINARY = r'"[\w\\]*+"'
_PIECE = re.compile(
    rf"""{strings.STRING}|{_COMMENT}|{_BINARY}|{strings.PRINT_DIRECTIVE}|\s++|[^'"/\\\s]++""", re.DOTALL | re.ASCII
)
_ARGUMENT_MARK = re.compile(r"'[^']*+'|[(),]")
_WORD = re.compile(r"[\w.#+-]")


class Canonical(NamedTuple):
    """A statement on one line, in upper case outside its strings, with no comments and only plain strings."""

    text: str
    bad_strings: list[str]


def canonical(statement: str) -> Canonical:
    """Respell a statement without changing what it says."""
    bad_strings = []
    statement = statement.replace("\n", "")  # a line may end anywhere, even within a token

    def respell(match: re.Match[str]) -> str:
        piece = match[0]
        if piece[0] == "'":
            text, sound = strings.decode(piece)
            if not sound:
                bad_strings.append(piece)
            return strings.encode(text)
        if piece[0] in "/\\":
            return " "
        if piece[0] == '"':
            return re.sub(strings.PRINT_DIRECTIVE, "", piece.upper())
        if piece.isspace():
            # A blank between two tokens keeps them apart.
            before, after = statement[match.start() - 1 : match.start()], statement[match.end() : match.end() + 1]
            apart = (_WORD.match(before) and _WORD.match(after)) or before == after == "'"
            return " " if apart else ""
        return piece.upper() if piece.isascii() else piece

    return Canonical(_PIECE.sub(respell, statement), bad_strings)


def split_arguments(text: str) -> list[str]:
    """The arguments between the outermost brackets of a canonical statement or list."""
    arguments = []
    depth = start = 0
    for match in _ARGUMENT_MARK.finditer(text):
        mark = match[0]
        if mark == "(":
            depth += 1
            start = match.end() if depth == 1 else start
        elif mark in ",)" and depth == 1:
            arguments.append(text[start : match.start()].strip())
            start = match.end()
        depth -= mark == ")"
    return [] if arguments == [""] else arguments
