"""Translates a regular expression of XML Schema (part 2, appendix F), as IDS has them, into one for RE2.

In XML Schema, ``^`` and ``$`` are ordinary characters, ``\\d`` and ``\\w`` know all of Unicode, and one character class
can be subtracted from another.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from mvd._base.patterns import BadPattern

_Ranges = tuple[tuple[int, int], ...]
"""Code points, as the first and the last of each run."""

_LAST_CODE_POINT = 0x10FFFF
_DEEPEST = 64
_RE2_MOST_REPEATS = 1000
_MOST_REPEATS = 32_000
_LONGEST = 1_000_000
_QUANTIFIER = re.compile(r"[?*+]|\{([0-9]{1,9})(,([0-9]{0,9}))?\}")
_PROPERTY_NAME = re.compile(r"\{([A-Za-z0-9-]+)\}")
_CATEGORY = re.compile("L[ultmo]?|M[nce]?|N[dlo]?|P[cdseifo]?|Z[slp]?|S[mcko]?|C[cfon]?")
_CONTROLS = {"n": "\n", "r": "\r", "t": "\t"}
_NAME_START: _Ranges = (
    (0x3A, 0x3A), (0x41, 0x5A), (0x5F, 0x5F), (0x61, 0x7A), (0xC0, 0xD6), (0xD8, 0xF6), (0xF8, 0x2FF), (0x370, 0x37D),
    (0x37F, 0x1FFF), (0x200C, 0x200D), (0x2070, 0x218F), (0x2C00, 0x2FEF), (0x3001, 0xD7FF), (0xF900, 0xFDCF),
    (0xFDF0, 0xFFFD), (0x10000, 0xEFFFF),
)  # fmt: skip
_NAME_REST: _Ranges = ((0x2D, 0x2E), (0x30, 0x39), (0xB7, 0xB7), (0x300, 0x36F), (0x203F, 0x2040))


class _Characters(NamedTuple):
    """A set of characters: some runs of code points, and some of Unicode's categories."""

    ranges: _Ranges = ()
    categories: tuple[str, ...] = ()

    def all_ranges(self) -> _Ranges:
        """The same set as nothing but runs."""
        ranges = list(self.ranges)
        for category in self.categories:
            ranges += _unicode_ranges(category)
        return tuple(ranges)

    def complement(self) -> _Characters:
        """All other characters."""
        gaps = []
        start = 0
        for first, last in sorted(self.all_ranges()):
            if first > start:
                gaps.append((start, first - 1))
            start = max(start, last + 1)
        if start <= _LAST_CODE_POINT:
            gaps.append((start, _LAST_CODE_POINT))
        return _Characters(tuple(gaps))

    def for_re2(self, *, is_negated: bool = False) -> str:
        """A character class that matches these characters, or all others."""
        if not self.ranges and not self.categories:
            return self.complement().for_re2(is_negated=not is_negated)
        items = [f"\\p{{{category}}}" for category in self.categories]
        for first, last in self.ranges:
            items.append(_escaped(first) if first == last else f"{_escaped(first)}-{_escaped(last)}")
        return f"[{'^' if is_negated else ''}{''.join(items)}]"


_CLASS_ESCAPES = {
    "s": _Characters(((0x9, 0xA), (0xD, 0xD), (0x20, 0x20))),
    "d": _Characters(categories=("Nd",)),
    "w": _Characters(categories=("L", "M", "N", "S")),
    "i": _Characters(_NAME_START),
    "c": _Characters(_NAME_START + _NAME_REST),
}


@lru_cache(maxsize=1024)
def to_re2(pattern: str) -> str:
    """The RE2 pattern that matches the same whole texts as a pattern of XML Schema. Raises `BadPattern`."""
    return _PatternReader(pattern).whole()


class _PatternReader:
    """Reads one pattern from left to right. Each method gives what it has read in the syntax of RE2."""

    def __init__(self, pattern: str) -> None:
        self._pattern = pattern
        self._position = 0

    def whole(self) -> str:
        """All of the pattern."""
        translated = self._alternatives(0)
        if self._peek():
            raise BadPattern("a ) has no (")
        return translated

    def _peek(self, count: int = 1) -> str:
        return self._pattern[self._position : self._position + count]

    def _take(self) -> str:
        character = self._peek()
        self._position += 1
        return character

    def _skip(self, text: str) -> bool:
        """Move past `text` if it comes next, and say whether it did."""
        is_next = self._peek(len(text)) == text
        if is_next:
            self._position += len(text)
        return is_next

    def _alternatives(self, depth: int) -> str:
        """Everything up to the end, or up to the bracket that closes a group."""
        _refuse_deep(depth)
        pieces = []
        length = 0
        while self._peek() not in ("", ")"):
            pieces.append("|" if self._skip("|") else self._quantified(self._atom(depth)))
            length += len(pieces[-1])
            if length > _LONGEST:
                raise BadPattern("it is too large")
        return "".join(pieces)

    def _atom(self, depth: int) -> str:
        """A character, a class of characters or a group."""
        character = self._take()
        if character == "(":
            inner = self._alternatives(depth + 1)
            if not self._skip(")"):
                raise BadPattern("a ( is not closed")
            return f"({inner})"
        if character == "[":
            characters, is_negated = self._character_class(depth)
            return characters.for_re2(is_negated=is_negated)
        if character == ".":
            return r"[^\n\r]"
        if character in "?*+":
            raise BadPattern(f"{character} has nothing to repeat; XML Schema has no (? groups or lazy quantifiers")
        if character == "]":
            raise BadPattern("a ] has no [")
        escaped = self._escape() if character == "\\" else ord(character)
        return _escaped(escaped) if isinstance(escaped, int) else escaped.for_re2()

    def _quantified(self, atom: str) -> str:
        """An atom with the quantifier that follows it, if one does."""
        quantifier = _QUANTIFIER.match(self._pattern, self._position)
        if quantifier is None:
            if self._peek() == "{":
                raise BadPattern("a { starts no count such as {2} or {2,5}; write \\{ for the character")
            return atom
        self._position = quantifier.end()
        if quantifier[1] is None:
            return atom + quantifier[0]
        least = int(quantifier[1])
        if quantifier[2] == ",":
            return _repeated(atom, least, least) + f"{atom}*"
        return _repeated(atom, least, int(quantifier[3] or least))

    def _character_class(self, depth: int) -> tuple[_Characters, bool]:
        """The characters up to the closing bracket, and whether all others are meant."""
        _refuse_deep(depth)
        is_negated = self._skip("^")
        ranges: list[tuple[int, int]] = []
        categories: list[str] = []
        if self._peek() == "]":
            raise BadPattern("a character class is empty")
        while self._peek() != "]" and self._peek(2) != "-[":
            item = self._class_item()
            ranges += item.ranges
            categories += item.categories
            if len(ranges) > _LONGEST:
                raise BadPattern("it is too large")
        characters = _Characters(tuple(dict.fromkeys(ranges)), tuple(dict.fromkeys(categories)))
        if self._skip("-["):
            removed, is_removed_negated = self._character_class(depth + 1)
            outside = characters if is_negated else characters.complement()
            removed = removed.complement() if is_removed_negated else removed
            characters, is_negated = _Characters(outside.all_ranges() + removed.all_ranges()).complement(), False
        if not self._skip("]"):
            raise BadPattern("a [ is not closed")
        return characters, is_negated

    def _class_item(self) -> _Characters:
        """One character, range or escape in a character class."""
        first = self._class_character()
        if not isinstance(first, int):
            return first
        if self._peek(2) in ("-]", "-[") or not self._skip("-"):
            return _Characters(((first, first),))
        last = self._class_character()
        if not isinstance(last, int) or last < first:
            raise BadPattern(f"the range that starts at {chr(first)} does not end at a later character")
        return _Characters(((first, last),))

    def _class_character(self) -> int | _Characters:
        character = self._take()
        if not character:
            raise BadPattern("a [ is not closed")
        if character == "[":
            raise BadPattern("write \\[ for that character in a class")
        return self._escape() if character == "\\" else ord(character)

    def _escape(self) -> int | _Characters:
        """The code point or the characters that a backslash introduces."""
        letter = self._take()
        if not letter:
            raise BadPattern("it ends with a backslash")
        if letter in _CONTROLS:
            return ord(_CONTROLS[letter])
        # XML Schema has no \/, but buildingSMART's own examples do.
        if not letter.isalnum():
            return ord(letter)
        characters = self._unicode_property() if letter in "pP" else _CLASS_ESCAPES.get(letter.lower())
        if characters is None:
            raise BadPattern(f"XML Schema has no escape \\{letter}")
        return characters.complement() if letter.isupper() else characters

    def _unicode_property(self) -> _Characters:
        """The category or the block that is named after ``\\p``."""
        braces = _PROPERTY_NAME.match(self._pattern, self._position)
        if braces is None:
            raise BadPattern("\\p takes a name in braces, such as \\p{Lu}")
        self._position = braces.end()
        name = braces[1]
        # RE2 knows no blocks, and leaves the unassigned code points out of the category C.
        if _CATEGORY.fullmatch(name) and name not in ("C", "Cn"):
            return _Characters(categories=(name,))
        return _Characters(_unicode_ranges(name))


def _refuse_deep(depth: int) -> None:
    if depth > _DEEPEST:
        raise BadPattern(f"its brackets are nested deeper than {_DEEPEST}")


def _repeated(atom: str, least: int, most: int) -> str:
    """An atom between `least` and `most` times, in as many pieces as RE2 needs."""
    if most < least:
        raise BadPattern(f"the count {{{least},{most}}} ends before it starts")
    if most > _MOST_REPEATS:
        raise BadPattern(f"a count is above {_MOST_REPEATS:,}")
    pieces = []
    while most:
        piece_least, piece_most = min(least, _RE2_MOST_REPEATS), min(most, _RE2_MOST_REPEATS)
        count = str(piece_most) if piece_least == piece_most else f"{piece_least},{piece_most}"
        pieces.append(f"{atom}{{{count}}}")
        least, most = least - piece_least, most - piece_most
    return "".join(pieces)


def _escaped(code_point: int) -> str:
    """One character as RE2 takes it literally, inside a class or outside."""
    character = chr(code_point)
    if character in "\\.+*?()|[]{}^$-":
        return f"\\{character}"
    return character if character.isprintable() and character not in "'\":" else f"\\x{{{code_point:x}}}"


@lru_cache(maxsize=64)
def _unicode_ranges(name: str) -> _Ranges:
    """The code points of a category of Unicode such as ``Lu``, or of a block such as ``IsCyrillic``."""
    from elementpath.regex import RegexError, unicode_subset

    try:
        runs: Iterable[int | tuple[int, int]] = unicode_subset(name).codepoints
    except RegexError:
        raise BadPattern(f"Unicode has no category or block {name}") from None
    return tuple((run, run) if isinstance(run, int) else (run[0], run[1] - 1) for run in runs)
