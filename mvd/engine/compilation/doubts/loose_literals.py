"""The values that a literal misses, and would match if it were the list, wildcard or comparison that it reads as."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property

from mvd._base.patterns import BadPattern, compile_pattern
from mvd._base.text import excerpt
from mvd.engine.rules.values import BoundValue, read_number
from mvd.view.parameters.loose_literals import (
    BETWEEN_SLASHES,
    NUMBER_COMPARISON,
    fits_pieces,
    members_of_list,
    pieces_between_wildcards,
    without_unit,
)

_BETWEEN_PATTERNS = re.compile(r"; |\n|(?<!\\)\\n")
_CLASS_OR_COUNT = re.compile(r"\\.|\[[^\]]*\]|\{[^}]*\}")
_FILE_WILDCARD = re.compile(r"[\w -]+(?:\*[\w -]+)*\*?")


class LooseTexts:
    """The doubt that a value is none of these `texts`, since one of them was not meant letter for letter."""

    def __init__(self, texts: Sequence[str]) -> None:
        self._texts = dict.fromkeys(texts)

    @cached_property
    def _lists(self) -> dict[str | float, str]:
        """The texts that read as lists, by each of their members."""
        return {_key(member): text for text in self._texts for member in members_of_list(text)}

    @cached_property
    def _wildcards(self) -> dict[str, list[str]]:
        """The texts that read as wildcards, each with its fixed pieces."""
        return {text: pieces for text in self._texts if (pieces := pieces_between_wildcards(text))}

    @cached_property
    def _headings(self) -> dict[str, str]:
        """The texts that read as a name with a unit, by that name."""
        return {name: text for text in self._texts if (name := without_unit(text))}

    @cached_property
    def _comparison(self) -> str | None:
        """The first text that reads as a comparison with a number."""
        return next(filter(NUMBER_COMPARISON.fullmatch, self._texts), None)

    def __call__(self, bound: BoundValue) -> str | None:
        value = bound.value
        if not isinstance(value, str | int | float) or value in self._texts:
            return None
        shown = str(value)
        if text := self._lists.get(_key(shown)):
            return f"{excerpt(text)!r} is one text, and no list that has {excerpt(shown)!r}"
        if text := self._headings.get(shown):
            return f"{excerpt(text)!r} is one name, and not {excerpt(shown)!r} with a unit"
        if self._comparison and read_number(shown) is not None:
            return f"{excerpt(self._comparison)!r} is a text, and no range that {excerpt(shown)} could be in"
        for text, pieces in self._wildcards.items():
            if fits_pieces(shown, pieces):
                return f"{excerpt(text)!r} is a text, and no pattern that {excerpt(shown)!r} could match"
        return None


def _key(text: str) -> str | float:
    """What a member of a list is looked up by: its number, or else its text in any letter case."""
    number = read_number(text)
    return text.casefold() if number is None else number


class LoosePattern:
    """The doubt that a text does not match a `pattern` that reads as several, or whose ``*`` reads as "anything"."""

    def __init__(self, pattern: str) -> None:
        self._pattern = pattern
        self._pieces = pieces_between_wildcards(pattern) if "*" in pattern and _FILE_WILDCARD.fullmatch(pattern) else []
        self._parts: list[Callable[[bytes], object]] = []
        self._slashed = BETWEEN_SLASHES.fullmatch(pattern)
        for part in map(str.strip, _BETWEEN_PATTERNS.split(self._slashed[1] if self._slashed else pattern)):
            has_fixed_text = any(map(str.isalnum, _CLASS_OR_COUNT.sub("", part)))
            if part != pattern and has_fixed_text:
                with suppress(BadPattern):
                    self._parts.append(compile_pattern(part))

    @property
    def is_possible(self) -> bool:
        """Whether the pattern has such a reading at all."""
        return bool(self._pieces or self._parts)

    def __call__(self, bound: BoundValue) -> str | None:
        if not isinstance(bound.value, str):
            return None
        missed = f"{excerpt(self._pattern)!r} misses {excerpt(bound.value)!r}"
        if self._pieces and fits_pieces(bound.value, self._pieces):
            return f"{missed}: * repeats one character, and .* is any text"
        if any(match(bound.value.encode("utf-8", "replace")) for match in self._parts):
            if self._slashed:
                return f"{missed}: the slashes around it count"
            return f"{missed}: its spaces, semicolons and line ends count, and | divides alternatives"
        return None
