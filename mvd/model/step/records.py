"""The index of a STEP file's records: where each is, its entity and line, duplicates and dangling references."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from mvd._base.errors import ModelError
from mvd.model.columns.column import Rows
from mvd.model.scanner.choice import scanner
from mvd.schema import Entity, Release


class ScreenedText(NamedTuple):
    """Records that all fit their entities. They lie in `text` from `start`, which is on `line`, to `end`."""

    text: bytes
    start: int
    end: int
    line: int


class Dangling(NamedTuple):
    """A reference from a record to a name that no record has."""

    record: int
    target: int


class Records:
    """The records of a screened text, counted from 0. Each array has an item for each record."""

    def __init__(self, screened: ScreenedText, release: Release, name: str) -> None:
        try:
            keywords, kinds, numbers, offsets, lines, references, first_references = scanner.index_records(*screened)
        except OverflowError as error:
            raise ModelError("has an instance name of more than 18 digits", name, error.args[0]) from None
        self.text = screened.text
        self.entities = [cast(Entity, release.entity(keyword.decode())) for keyword in keywords]
        self.kinds = np.frombuffer(kinds, np.int32).astype(np.int16)
        """The place of its entity in `entities`; -1 for a duplicate."""
        self.numbers = np.frombuffer(numbers, np.int64)
        """Its name, without the ``#``."""
        self.offsets = np.frombuffer(offsets, np.int64)
        """Where its opening bracket is in `text`."""
        self.lines = np.frombuffer(lines, np.int32)
        del kinds

        self._names, self._first_records = _distinct(self.numbers)
        self.duplicates: list[int] = []
        """The records whose name an earlier one has."""
        if len(self._names) < len(self.numbers):
            self.duplicates = np.setdiff1d(np.arange(len(self.numbers)), self._first_records).tolist()
            self.kinds[self.duplicates] = -1
        self._by_name = _table_by_name(self._names, self._first_records)

        targets = np.frombuffer(references, np.int64)
        missing = np.flatnonzero(self.of_names(targets) < 0)
        sources = np.searchsorted(np.frombuffer(first_references, np.int32), missing, side="right") - 1
        self.dangling = list(map(Dangling, sources.tolist(), targets[missing].tolist()))

    def __len__(self) -> int:
        return len(self.numbers)

    def of_names(self, names: NDArray[np.int64]) -> Rows:
        """The first record of each name, or -1."""
        if self._by_name is not None:
            return self._by_name.take(names, mode="clip")
        places = np.searchsorted(self._names, names).clip(max=len(self._names) - 1)
        return np.where(self._names[places] == names, self._first_records[places], -1)

    def by_name(self) -> Sequence[int] | Mapping[int, int]:
        """The same for one name at a time. A name that no record has may raise `LookupError`."""
        if self._by_name is not None:
            return cast("Sequence[int]", self._by_name.data)
        return dict(zip(self._names.tolist(), self._first_records.tolist(), strict=True))


def _distinct(numbers: NDArray[np.int64]) -> tuple[NDArray[np.int64], Rows]:
    """The distinct names in rising order, and the first record of each."""
    if (numbers[1:] > numbers[:-1]).all():
        return numbers, np.arange(len(numbers), dtype=np.int32)
    names, first_records = np.unique(numbers, return_index=True)
    return names, first_records.astype(np.int32)


def _table_by_name(names: NDArray[np.int64], records: Rows) -> Rows | None:
    """For each number up to one past the highest name, its record or -1; None if the names lie too far apart."""
    highest = int(names.max(initial=0))
    if highest > 10 * len(names) + 1000:
        return None
    table = np.full(highest + 2, -1, dtype=np.int32)
    table[names] = records
    return table
