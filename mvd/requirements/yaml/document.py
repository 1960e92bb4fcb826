"""YAML, or plain Python data, as a tree whose items know their place and can complain about it."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NoReturn

from mvd._base.errors import LimitError, ViewError
from mvd._base.limits import Limits
from mvd._base.text import did_you_mean, excerpt, listing, printable
from mvd.requirements.yaml.pasted import read_text
from mvd.results import Diagnostic

FORMAT = 1
"""The newest version of the YAML formats. Every earlier one stays readable."""

_NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?")
_WORDS = {
    spelling: value
    for word, value in {"true": True, "false": False, "null": None, "~": None, "": None}.items()
    for spelling in (word, word.title(), word.upper())
}
# Booleans in YAML 1.1 and text in YAML 1.2, so the author may have meant either.
_DOUBTFUL = {"yes": "true", "on": "true", "no": "false", "off": "false"}
# A mail or a word processor puts these in place of straight quotes, and of the dash of a list.
_IN_CURLY_QUOTES = re.compile("[\u2018-\u201f].*[\u2018-\u201f]", re.DOTALL)
_BULLET = re.compile(r"^ *([\u2013\u2014\u2022]) ", re.MULTILINE)
_TIGHT_COMMENT = re.compile(r"[ \t]+(#[^\s#]+)")
_DECIMAL_COMMA = re.compile(r"(?<![0-9],)([+-]?[0-9]{1,20}),([0-9]{1,20})(?= *\]|,\s)")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Number(str):
    """An unquoted number, as it was written, so that ``1.10`` and ``007`` can still be compared with text."""

    __slots__ = ()


@dataclass(frozen=True, slots=True)
class Item:
    """One value of a document."""

    value: str | bool | list[Item] | dict[str, Item] | None
    path: str
    line: int | None = None
    key: str = "the document"
    """What messages call it: its key in YAML, and the whole way to it in Python data."""
    key_line: int | None = None
    unquoted: bool = False

    def fail(self, cause: str) -> NoReturn:
        """Raise a `ViewError` at this item."""
        raise ViewError(printable(cause if self.line else f"{self.key}: {cause}"), self.path, self.line)

    def at_key(self) -> Item:
        """This item, for errors that are about its key."""
        return replace(self, line=self.key_line or self.line)

    def expected(self, what: str) -> NoReturn:
        """Refuse a value of the wrong kind."""
        kinds = {list: "a list", dict: "a mapping", bool: str(self.value is True).lower(), type(None): "nothing"}
        found = kinds.get(type(self.value)) or repr(str(self.value)[:60])
        self.fail(f"{self.key if self.line else 'it'} takes {what}, not {found}")

    def text(self) -> str:
        """Text that is not blank."""
        if not isinstance(self.value, str) or not self.value.strip():
            self.expected("text")
        return str(self.value)

    def name(self) -> str:
        """Text on one line."""
        return " ".join(self.text().split())

    def flag(self) -> bool:
        if not isinstance(self.value, bool):
            self.expected("true or false")
        return self.value

    def as_number(self) -> Item:
        """This item for a place where only a number can stand, so that quotes around one mean nothing."""
        if isinstance(self.value, str) and _NUMBER.fullmatch(self.value.strip()):
            return replace(self, value=Number(self.value.strip()))
        return self

    def number(self) -> Number:
        """A finite number, with or without quotes."""
        value = self.as_number().value
        if not isinstance(value, Number) or not math.isfinite(float(value)):
            self.expected("a number")
        return value

    def whole(self) -> int:
        """A whole number that is not negative, with or without quotes."""
        value = self.as_number().value
        if not isinstance(value, Number) or not re.fullmatch("[0-9]{1,9}", value):
            self.expected("a whole number")
        return int(value)

    def scalar(self) -> str | bool:
        """A value to compare with."""
        if not isinstance(self.value, str | bool):
            self.expected("text, a number, true or false")
        if self.unquoted and (meant := _DOUBTFUL.get(str(self.value).lower())):
            self.fail(f"{self.value} is ambiguous in YAML; write {meant}, or '{self.value}' in quotes for the text")
        if self.unquoted and _IN_CURLY_QUOTES.fullmatch(str(self.value)):
            self.fail(f"{self.value} is in curly quotes, which YAML takes for part of the text; write straight ones")
        return self.value

    def choice(self, noun: str, choices: Collection[str]) -> str:
        """One of `choices`."""
        if self.text() not in choices:
            self.unknown(noun, self.text(), choices)
        return self.text()

    def unknown(self, noun: str, word: str, choices: Collection[str], where: str = "") -> NoReturn:
        """Refuse `word`, with the nearest of `choices`, or all of them if they are few."""
        hint = did_you_mean(word, choices)
        if not hint and 0 < len(choices) <= 50:
            hint = f"; expected one of {listing(choices, 50)}"
        self.fail(f"unknown {noun} {word[:80]!r}{where}{hint}")

    def items(self) -> list[Item]:
        """The members of a list that is not empty."""
        if not isinstance(self.value, list):
            self.expected("a list")
        if not self.value:
            self.fail(f"{self.key if self.line else 'it'} is an empty list")
        return self.value

    def one_or_more(self) -> list[Item]:
        return self.items() if isinstance(self.value, list) else [self]

    def entries(self) -> dict[str, Item]:
        """A mapping that is not empty."""
        if not isinstance(self.value, dict):
            self.expected("a mapping")
        if not self.value:
            self.fail(f"{self.key if self.line else 'it'} is an empty mapping")
        return self.value

    def fields(self, allowed: Collection[str], required: Collection[str] = ()) -> dict[str, Item]:
        """A mapping that has all the `required` keys, and none but the `allowed`."""
        entries = self.entries()
        for key, item in entries.items():
            if key not in allowed:
                item.at_key().unknown("key", key, allowed)
        for key in required:
            if key not in entries:
                self.fail(f"the key {key!r} is missing")
        return entries


def check_format(document: Item) -> None:
    """Refuse a document of no or a later format, before its other keys are judged."""
    if not isinstance(document.value, dict) or "format" not in document.value:
        document.fail(f"expected YAML that starts with 'format: {FORMAT}'")
    item = document.value["format"]
    if not 1 <= item.whole() <= FORMAT:
        item.fail(f"format {item.value} is unknown; this release of mvd reads up to format {FORMAT}")


def read_document(data: bytes, name: str, limits: Limits, encoding: str | None = None) -> Item:
    """The one YAML document in the file `data`, which may be in `encoding`. Raises `ViewError` or `LimitError`."""
    return parse_document(read_text(data, name, encoding).text, name, limits)


def parse_document(text: str, name: str, limits: Limits, warnings: list[Diagnostic] | None = None) -> Item:
    """The one YAML document in `text`. Raises `ViewError` or `LimitError`.

    Each value that YAML cuts short where its author may not expect it adds to `warnings`.
    """
    from ruamel.yaml import YAML
    from ruamel.yaml.error import YAMLError
    from ruamel.yaml.reader import ReaderError

    try:
        events = YAML(typ="safe", pure=True).parse(text)
        watched = events if warnings is None else _warning_of_cuts(events, text, name, warnings)
        return _Composer(watched, name, limits).document()
    except ReaderError as error:
        raise ViewError(
            "is not YAML: it holds a control character", name, text.count("\n", 0, error.position) + 1
        ) from None
    except (YAMLError, AssertionError, ValueError, OverflowError) as error:
        # The parser asserts on a %YAML version that it lacks, and passes on what chr() says of a bad escape.
        raise _syntax_error(error, text, name) from None


def _warning_of_cuts(events: Iterator[Any], text: str, name: str, warnings: list[Diagnostic]) -> Iterator[Any]:
    """Yield the parser's events, and warn of each unquoted value that ends at a ``#`` or a decimal comma."""
    for event in events:
        if _kind(event) == "Scalar" and not event.style and event.value:
            line = event.start_mark.line + 1
            if comment := _TIGHT_COMMENT.match(text, event.end_mark.index):
                message = f"{excerpt(comment[1])} is a comment, so the value is {excerpt(event.value)!r}"
                advice = "put the text in quotes, or a space after #"
                warnings.append(Diagnostic("cut-at-comment", "warning", printable(f"{message}; {advice}"), name, line))
            elif pair := _DECIMAL_COMMA.match(text, event.start_mark.index):
                message = f"{pair[0]} is two numbers; write {pair[1]}.{pair[2]} for one, or a space after the comma"
                warnings.append(Diagnostic("decimal-comma", "warning", message, name, line))
        yield event


def _syntax_error(error: Exception, text: str, name: str) -> ViewError:
    if bullet := _BULLET.search(text):
        cause = f"is not valid YAML: start each member of a list with -, not with {bullet[1]}"
        return ViewError(cause, name, text.count("\n", 0, bullet.start()) + 1)
    mark, start = getattr(error, "problem_mark", None), getattr(error, "context_mark", None)
    cause = str(getattr(error, "problem", None) or error)
    if mark is not None and text[mark.index : mark.index + 1] == "\t":
        cause = "indent with spaces, not tabs"
    elif start is not None and mark is not None and start.line != mark.line:
        cause += f", {getattr(error, 'context', '')} from line {start.line + 1}"
    return ViewError(printable(f"is not valid YAML: {cause}"), name, mark.line + 1 if mark else None)


class ItemBudget:
    """Bounds the depth and the size of a tree, whose aliases may make it far larger than its text."""

    def __init__(self, name: str, limits: Limits) -> None:
        self.name = name
        self.limits = limits
        self.spent = 0

    def spend(self, item: Item, depth: int) -> Item:
        self.spent += 1 + (len(item.value) // 100 if isinstance(item.value, str) else 0)
        if depth > self.limits.expression_depth:
            cause = f"is nested deeper than the limit of {self.limits.expression_depth:,}"
            raise LimitError(cause, self.name, item.line)
        if self.spent > self.limits.yaml_items:
            cause = f"expands to more than the limit of {self.limits.yaml_items:,} items"
            raise LimitError(cause, self.name, item.line)
        if isinstance(item.value, str) and _NOT_XML.search(item.value):
            item.fail("text cannot hold a control character")
        return item


class _Composer(ItemBudget):
    """Builds the tree from the parser's events, so that no value is guessed at and no tag constructs anything."""

    def __init__(self, events: Iterator[Any], name: str, limits: Limits) -> None:
        super().__init__(name, limits)
        self._events = events
        self._anchors: dict[str, Item] = {}

    def document(self) -> Item:
        found: list[Item] = []
        for event in self._events:
            if _kind(event) == "DocumentStart":
                if found:
                    raise ViewError("holds more than one YAML document", self.name, event.start_mark.line + 1)
                found.append(self._item(next(self._events), "the document", 0))
        return found[0] if found else Item(None, self.name, 1)

    def _item(self, event: Any, key: str, depth: int) -> Item:
        item = Item(None, self.name, event.start_mark.line + 1, key)
        if _kind(event) == "Scalar":
            item = replace(item, value=event.value if event.style else _plain(event.value), unquoted=not event.style)
        self.spend(item, depth)
        if _kind(event) == "Alias":
            if event.anchor not in self._anchors:
                item.fail(f"the alias *{event.anchor} has no finished anchor before it; quote text that starts with *")
            self._repeat(self._anchors[event.anchor], depth)
            return replace(self._anchors[event.anchor], key=key)
        if event.tag is not None:
            item.fail("YAML tags are not supported; quote text that starts with !")
        if _kind(event) == "SequenceStart":
            item = replace(item, value=[self._item(each, key, depth + 1) for each in self._until("SequenceEnd")])
        elif _kind(event) == "MappingStart":
            item = replace(item, value=self._mapping(depth + 1))
        if event.anchor:
            self._anchors[event.anchor] = item
        return item

    def _mapping(self, depth: int) -> dict[str, Item]:
        entries: dict[str, Item] = {}
        for event in self._until("MappingEnd"):
            label = self._item(event, "a key", depth)
            key = label.text()
            if key in entries:
                label.fail(f"the key {key!r} is already on line {entries[key].key_line}; put conditions in a list")
            if key == "<<":
                label.fail("merge keys (<<) are not supported; put the alias in a list of conditions")
            item = self._item(next(self._events), key, depth)
            # The parser places an empty value at whatever follows it.
            entries[key] = replace(item, key_line=label.line, line=label.line if item.value is None else item.line)
        return entries

    def _until(self, end: str) -> Iterator[Any]:
        while _kind(event := next(self._events)) != end:
            yield event

    def _repeat(self, item: Item, depth: int) -> None:
        self.spend(item, depth)
        if isinstance(item.value, list | dict):
            for member in item.value.values() if isinstance(item.value, dict) else item.value:
                self._repeat(member, depth + 1)


def _kind(event: Any) -> str:
    return type(event).__name__.removesuffix("Event")


def _plain(text: str) -> str | bool | None:
    return Number(text) if _NUMBER.fullmatch(text) else _WORDS.get(text, text)


def from_data(data: object, name: str, limits: Limits) -> Item:
    """The tree of plain dicts, lists, strings, numbers and booleans."""
    budget = ItemBudget(name, limits)

    def convert(value: object, way: str, depth: int) -> Item:
        key = way or "the view"
        if value is None or isinstance(value, str | bool):
            return budget.spend(Item(value, name, key=key), depth)
        if isinstance(value, Mapping):
            entries: dict[str, Item] = {}
            item = budget.spend(Item(entries, name, key=key), depth)
            for label, each in value.items():
                if not isinstance(label, str):
                    item.fail("every key has to be text")
                entries[label] = convert(each, f"{way}.{label}".lstrip("."), depth + 1)
            return item
        if isinstance(value, list | tuple):
            members: list[Item] = []
            item = budget.spend(Item(members, name, key=key), depth)
            members += [convert(each, f"{way}[{position}]", depth + 1) for position, each in enumerate(value)]
            return item
        item = budget.spend(Item(None, name, key=key), depth)
        if not isinstance(value, int | float) or not _NUMBER.fullmatch(str(value)):
            item.fail(f"expected a dict, a list, text, a finite number or a bool, not {type(value).__name__}")
        return replace(item, value=Number(value))

    return convert(data, "", 0)
