"""A STEP file as a `Model`. Values stay in the checked text until they are asked for."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from mvd._base.faults import ReadFault
from mvd._base.text import excerpt
from mvd.model.protocol import Unreadable, Value
from mvd.model.step.records import Records
from mvd.model.step.values import decoder, splitter
from mvd.model.store import FileInstance, FileModel, Reader
from mvd.schema import Attribute, Entity, Release

_LONG = 1000
"""A record of more characters is split only once, however many instances reach it."""


class StepModel(FileModel):
    """A STEP model. An instance's handle is its split record, from when it is first read."""

    def __init__(
        self, text: str, records: Records, name: str, release: Release, release_source: str, header: Mapping[str, str]
    ) -> None:
        super().__init__(name, release, release_source, header)
        self._text = text
        self._records = records
        self._long: dict[int, re.Match[str]] = {}
        self.has_lines = True
        self.unreadable: Mapping[tuple[int, int], str] = {}
        """By number and position, the arguments that the screen replaced with ``$``."""

    def instances(self, entity: str | None = None) -> Iterator[FileInstance]:
        records = self._records
        for record in records.of(None if entity is None else self.release.subtypes(entity)):
            yield FileInstance(self, records.entities[records.kinds[record]], records.numbers[record], None)

    def resolve(self, number: int) -> FileInstance | None:
        """The instance that the file calls ``#number``, which is a name that occurs in it."""
        records = self._records
        record = records.named[number]
        return None if record < 0 else FileInstance(self, records.entities[records.kinds[record]], number, None)

    def resolve_all(self, numbers: Iterable[int]) -> list[Value]:
        """`resolve` for many, without those that name nothing."""
        named, entities, kinds = self._records.named, self._records.entities, self._records.kinds
        return [
            FileInstance(self, entities[kinds[record]], number, None)
            for number in numbers
            if (record := named[number]) >= 0
        ]

    def id_of(self, instance: FileInstance) -> str:
        return f"#{instance.key}"

    def line_of(self, instance: FileInstance) -> int | None:
        return self._records.lines[self._records.named[instance.key]] if self.has_lines else None

    def _reader(self, entity: Entity, attribute: Attribute) -> Reader:
        name, index, group = attribute.name, attribute.index, attribute.index + 1
        split: Any = splitter(len(entity.attributes)).match  # every screened record matches
        decode = decoder(self.release, attribute.type)
        source, long, offsets, named = self._text, self._long, self._records.offsets, self._records.named

        def read(instance: FileInstance) -> Value:
            arguments = instance.handle or (long.get(instance.key) if long else None)
            if arguments is None:
                start = offsets[named[instance.key]]
                arguments = instance.handle = split(source, start)
                if arguments.end() - start > _LONG:
                    long[instance.key] = arguments
            model: StepModel = instance.model
            argument = arguments[group].rstrip()
            if argument == "$":
                text = model.unreadable.get((instance.key, index)) if model.unreadable else None
                return None if text is None else Unreadable(text)
            try:
                return decode(model, argument)
            except OverflowError:
                message = f"{name} holds {excerpt(argument)}, in which a number is too large"
                model.report(ReadFault("unreadable-value", message, instance.line), instance)
                return Unreadable(argument)

        return read
