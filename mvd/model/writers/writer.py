"""The base of the STEP and ifcXML writers: instance numbers, and the record of what was not written as it was."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Mapping
from typing import Any

from mvd.model.protocol import Instance, Model, finding_on
from mvd.model.store import FileInstance
from mvd.model.writers.spelling import Unwritable
from mvd.results import Finding, Severity

_NUMBERED = re.compile("[#i]([1-9][0-9]{0,8})")
_CONTROL_PICTURES = 0x2400


class ModelWriter(ABC):
    """Writes one model once. `findings` is complete when `lines` is exhausted."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.release = model.release
        self.header: Mapping[str, str] = getattr(model, "header", {})
        self.findings: dict[Finding, None] = {}
        """Each finding once, in the order in which they arose."""
        self.numbers = _number_instances(model)
        """The number of each instance in the output, by its `key_of`."""
        self.instance: Instance | None = None
        """The instance being written, which a finding is about."""
        self.attribute = ""
        """The name of the attribute being written."""

    @abstractmethod
    def lines(self) -> Iterator[str]:
        """The file, in pieces that each end a line."""

    def number(self, value: Any) -> int:
        """The number of an instance in the output. Raises `Unwritable` if `value` is no instance of the model."""
        try:
            return self.numbers[key_of(value)]
        except (KeyError, TypeError):  # A list is not even hashable.
            raise Unwritable(value) from None

    def report(self, code: str, severity: Severity, message: str) -> None:
        """Record a finding on the instance being written. An error is a loss of data."""
        if self.instance is None:
            finding = Finding("convert", code, severity, message)
        else:
            finding = finding_on(self.instance, "convert", code, severity, message)
        self.findings[finding] = None

    def drop(self, cause: Unwritable) -> None:
        """Report that the attribute being written is left unset."""
        self.report("value-dropped", "error", f"{self.attribute} is left unset, because {cause} is no value for it")

    def replace_characters(self, text: str, forbidden: re.Pattern[str], format: str) -> str:
        """`text` with a symbol in place of each `forbidden` character, which `format` cannot hold. That is reported."""
        found = forbidden.search(text)
        if found is None:
            return text
        message = f"{self.attribute} holds U+{ord(found[0]):04X}, which {format} cannot; it is replaced with a symbol"
        self.report("character-replaced", "error", message)
        return forbidden.sub(_symbol_for, text)


def _symbol_for(match: re.Match[str]) -> str:
    """Unicode's picture of a control character, or the replacement character for any other."""
    character = match[0]
    return chr(_CONTROL_PICTURES + ord(character)) if character < " " else "\ufffd"


def key_of(instance: Instance) -> Hashable:
    """What tells an instance from the others. A file's own key is quicker to hash, and keeps less alive."""
    return instance.key if type(instance) is FileInstance else instance


def _number_instances(model: Model) -> dict[Hashable, int]:
    """A number for each instance: that of ``#12`` or ``i12`` if it is free, else one after the highest."""
    numbers: dict[Hashable, int] = {}
    taken: set[int] = set()
    unnumbered = []
    for instance in model.instances():
        match = _NUMBERED.fullmatch(instance.id or "")
        number = int(match[1]) if match else None
        if number is None or number in taken:
            unnumbered.append(key_of(instance))
        else:
            numbers[key_of(instance)] = number
            taken.add(number)
    first_free = max(taken, default=0) + 1
    for number, key in enumerate(unnumbered, first_free):
        numbers[key] = number
    return numbers
