"""A STEP file as a `Model`. Values stay in the checked text until they are asked for."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from mvd._base.faults import ReadFault
from mvd._base.text import excerpt
from mvd.model.protocol import Unreadable, Value
from mvd.model.scanner.choice import scanner
from mvd.model.step.columns import StepColumns
from mvd.model.step.records import Records
from mvd.model.step.values import decoder
from mvd.model.store import FileInstance, Reader, StoredModel
from mvd.schema import Attribute, Entity, Release

_LONG = 1000
"""A record of more characters is split only once, however many instances reach it."""


class StepModel(StoredModel):
    """A STEP model. An instance's key is its record, and its handle that record's arguments, once they are read.

    `unreadable` has, by instance name and position, the arguments that the screen replaced with ``$``.
    """

    def __init__(
        self,
        records: Records,
        unreadable: Mapping[tuple[int, int], str],
        name: str,
        release: Release,
        release_source: str,
        header: Mapping[str, str],
    ) -> None:
        self.has_lines = True
        self._records = records
        self._long: dict[int, list[str]] = {}
        self._numbers, self._lines = records.numbers.data, records.lines.data
        self._by_name = records.by_name()
        self.unreadable = {(self._by_name[number], position): text for (number, position), text in unreadable.items()}
        super().__init__(StepColumns(release, records, self.unreadable), name, release_source, header)

    def resolve(self, number: int) -> FileInstance | None:
        """The instance that the file calls ``#number``; None if there is none."""
        try:
            row = self._by_name[number]
        except LookupError:
            return None
        return None if row < 0 else FileInstance(self, self._entities[self._kinds[row]], row, None)

    def resolve_all(self, numbers: Iterable[int]) -> list[Value]:
        """`resolve` for many, without those that name nothing."""
        return [instance for instance in map(self.resolve, numbers) if instance is not None]

    def id_of(self, instance: FileInstance) -> str:
        return f"#{self._numbers[instance.key]}"

    def line_of(self, instance: FileInstance) -> int | None:
        line: int = self._lines[instance.key]
        return line if self.has_lines else None

    def _reader(self, entity: Entity, attribute: Attribute) -> Reader:
        name, index = attribute.name, attribute.index
        decode = decoder(self.release, attribute.type)
        text, long, offsets = self._records.text, self._long, self._records.offsets.data
        split = scanner.split_record

        def read(instance: FileInstance) -> Value:
            arguments = instance.handle or (long.get(instance.key) if long else None)
            if arguments is None:
                row = instance.key
                arguments = instance.handle = split(text, offsets[row])
                if row + 1 == len(offsets) or offsets[row + 1] - offsets[row] > _LONG:
                    long[row] = arguments
            model: StepModel = instance.model
            argument = arguments[index]
            if argument == "$":
                blanked = model.unreadable.get((instance.key, index)) if model.unreadable else None
                return None if blanked is None else Unreadable(blanked)
            try:
                return decode(model, argument)
            except OverflowError:
                message = f"{name} holds {excerpt(argument)}, in which a number is too large"
                model.report(ReadFault("unreadable-value", message, instance.line), instance)
                return Unreadable(argument)

        return read
