"""What the writers share: instance numbers, the record of what was not written as it was, and the kinds of value."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from mvd._base.text import excerpt
from mvd.model.protocol import Instance, Model, Typed, Unreadable, Value, finding_on
from mvd.model.store import FileInstance
from mvd.results import Finding, Severity
from mvd.schema import DefinedType, Enumeration, Release

Speller = Callable[[Any], str]
"""Gives the text of a value, or raises `Unwritable`."""

_NUMBERED = re.compile("[#i]([1-9][0-9]{0,8})")
_BINARY = re.compile("0|[0-3][0-9A-F]+")


class Unwritable(Exception):
    """A value is not of the kind that its attribute takes, so that no format has a spelling for it."""

    def __init__(self, value: Value) -> None:
        super().__init__(f"'{excerpt(value.text, 200)}'" if isinstance(value, Unreadable) else excerpt(repr(value)))


class Writer(ABC):
    """Writes one model once. `findings` is complete when `lines` is exhausted."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.release = model.release
        self.header: Mapping[str, str] = getattr(model, "header", {})
        self.findings: dict[Finding, None] = {}
        self.numbers = _numbers(model)
        self.instance: Instance | None = None
        """The one being written, which a finding is about."""
        self.attribute = ""

    @abstractmethod
    def lines(self) -> Iterator[str]:
        """The file, in pieces that each end a line."""

    def number(self, value: Any) -> int:
        """The number of an instance of the model."""
        try:
            return self.numbers[key_of(value)]
        except (KeyError, TypeError):
            raise Unwritable(value) from None

    def report(self, code: str, severity: Severity, message: str) -> None:
        """Record a finding on the instance being written. An error is a loss of data."""
        if self.instance is None:
            self.findings[Finding("convert", code, severity, message)] = None
        else:
            self.findings[finding_on(self.instance, "convert", code, severity, message)] = None

    def drop(self, cause: Unwritable) -> None:
        """Report that the attribute being written is left unset."""
        self.report("value-dropped", "error", f"{self.attribute} is left unset, because {cause} is no value for it")

    def replace_characters(self, text: str, forbidden: re.Pattern[str], format: str) -> str:
        """`text` with a control character's picture, or else U+FFFD, for each that `format` cannot hold."""
        found = forbidden.search(text)
        if found is None:
            return text
        message = f"{self.attribute} holds U+{ord(found[0]):04X}, which {format} cannot; it is replaced with a symbol"
        self.report("character-replaced", "error", message)
        return forbidden.sub(lambda match: chr(0x2400 + ord(match[0])) if match[0] < " " else "\ufffd", text)


def key_of(instance: Instance) -> object:
    """What tells an instance from the others. A file's own key is quicker to hash, and keeps less alive."""
    return instance.key if type(instance) is FileInstance else instance


def members_of(value: Any) -> list[Any]:
    """The members of an aggregate. A reader leaves None for a dangling reference, which it reports."""
    if type(value) is not list:
        raise Unwritable(value)
    return value if all(value) else [member for member in value if member is not None]


def text_of(value: Any) -> str:
    """The value of a STRING."""
    if not isinstance(value, str):
        raise Unwritable(value)
    return value


def number_text(value: Any) -> str:
    """The shortest text that reads back as exactly this finite number."""
    if isinstance(value, float) and value - value == 0:
        return float.__repr__(value)
    if type(value) is not int:
        raise Unwritable(value)
    return str(value)


def truth_of(value: Any) -> str:
    """``true``, ``false`` or ``unknown``."""
    if type(value) is not bool and value != "UNKNOWN":
        raise Unwritable(value)
    return str(value).lower()


def binary_of(value: Any) -> str:
    """The value of a BINARY, in the form of STEP."""
    if not _BINARY.fullmatch(text_of(value)):
        raise Unwritable(value)
    return str(value)


def item_speller(enumeration: Enumeration, spell: Callable[[str], str]) -> Speller:
    """What spells the items of an enumeration, and nothing else."""
    spellings = {item: spell(item) for item in enumeration.items}

    def item(value: Any) -> str:
        if text_of(value) not in spellings:
            raise Unwritable(value)
        return spellings[value]

    return item


def type_of(release: Release, value: Typed) -> str:
    """The defined type or enumeration of a select's value, in the schema's spelling."""
    found = release.find(value.type)
    if not isinstance(found, DefinedType | Enumeration):
        raise Unwritable(value)
    return found.name


def _numbers(model: Model) -> dict[object, int]:
    """A number for each instance: that of ``#12`` or ``i12`` if it is free, else one after the highest."""
    numbers: dict[object, int] = {}
    taken: set[int] = set()
    unnumbered = []
    for instance in model.instances():
        match = _NUMBERED.fullmatch(instance.id or "")
        if match is None or (number := int(match[1])) in taken:
            unnumbered.append(key_of(instance))
        else:
            numbers[key_of(instance)] = number
            taken.add(number)
    numbers.update((key, number) for number, key in enumerate(unnumbered, max(taken, default=0) + 1))
    return numbers
