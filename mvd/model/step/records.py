"""The index of a STEP file's records: where each is, its entity and line, duplicates and dangling references."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from mvd._base.errors import ModelError
from mvd.schema import Entity

Numbers: TypeAlias = NDArray[np.int64]

MOST_DIGITS = 18
_CHUNK = 1 << 21
_KEYWORD = re.compile(rb"=\s*+(\w++)")


class Dangling(NamedTuple):
    """A reference from a record to a name that no record has."""

    record: int
    target: int


class Records:
    """The records of a text that has no comments, and no ``#`` or ``=`` in a string. They are counted from 0."""

    def __init__(self, text: bytes, entities: Sequence[Entity], name: str) -> None:
        self.entities = entities
        codes = {entity.name.upper().encode(): code for code, entity in enumerate(entities)}
        parts = zip(*_chunks(text, codes, name), strict=True)
        numbers, offsets, lines, kinds, references, sources = (np.concatenate(each) for each in parts)
        self.numbers, self.offsets, self.lines, self.kinds = map(_plain, (numbers, offsets, lines, kinds))
        """For each record: its name without the ``#``, where it starts, its line, and its place in `entities`."""
        distinct, first = np.unique(numbers, return_index=True)
        self._kinds = np.full(len(numbers), -1, dtype=np.int16)
        self._kinds[first] = kinds[first]
        self.duplicates: list[int] = np.flatnonzero(self._kinds < 0).tolist()
        """The records whose name an earlier one has."""
        missing = np.flatnonzero(~np.isin(references, distinct))
        self.dangling = list(map(Dangling, sources[missing].tolist(), references[missing].tolist()))
        self.named = _lookup(distinct, first, references[missing])
        """For each name that is defined or referred to, its first record, or -1."""

    def __len__(self) -> int:
        return len(self.numbers)

    def of(self, names: Collection[str] | None) -> Sequence[int]:
        """The records of the named entities, or of all, without the duplicates."""
        wanted = [names is None or entity.name in names for entity in self.entities]
        return _plain(np.flatnonzero(np.array([*wanted, False])[self._kinds])) if any(wanted) else ()


def _plain(numbers: Numbers) -> Sequence[int]:
    """`numbers` for access one at a time, which NumPy is slow at."""
    return cast("Sequence[int]", numbers.data)


def _lookup(names: Numbers, records: Numbers, absent: Numbers) -> Sequence[int] | Mapping[int, int]:
    highest = int(max(names.max(initial=0), absent.max(initial=0)))
    if highest > 10 * len(names):
        return dict.fromkeys(absent.tolist(), -1) | dict(zip(names.tolist(), records.tolist(), strict=True))
    table = np.full(highest + 1, -1, dtype=np.int64)
    table[names] = records
    return _plain(table)


def _chunks(text: bytes, codes: Mapping[bytes, int], name: str) -> Iterator[tuple[Numbers, ...]]:
    """For whole records at a time: their numbers, offsets, lines and kinds; their references, and whose each is."""
    start = records = 0
    line = 1
    while True:
        # The second "=" from there on belongs to a record that starts after `start`, however long the first is.
        equals = text.find(b"=", text.find(b"=", start + _CHUNK) + 1 or len(text))
        end = text.rfind(b"#", start, equals) if equals > 0 else len(text)
        chunk = np.frombuffer(text, np.uint8, end - start, start)
        marks, line_ends = np.flatnonzero(chunk == ord("#")), np.flatnonzero(chunk == ord("\n"))
        numbers, too_long = _numbers_after(chunk, marks)
        if too_long is not None:
            line += int(np.searchsorted(line_ends, too_long))
            raise ModelError(f"has an instance name of more than {MOST_DIGITS} digits", name, line)
        defines = np.zeros(len(marks), dtype=bool)
        defines[np.searchsorted(marks, np.flatnonzero(chunk == ord("="))) - 1] = True
        heads = marks[defines]
        kinds = np.fromiter(map(codes.__getitem__, _KEYWORD.findall(text, start, end)), np.int64, len(heads))
        sources = records + np.cumsum(defines)[~defines] - 1
        lines = np.searchsorted(line_ends, heads) + line
        yield numbers[defines], heads + start, lines, kinds, numbers[~defines], sources
        start, records, line = end, records + len(heads), line + len(line_ends)
        if start >= len(text):
            return


def _numbers_after(chunk: NDArray[np.uint8], marks: NDArray[np.intp]) -> tuple[Numbers, int | None]:
    """The number that follows each mark, read a digit at a time for all of them; and where one is too long."""
    numbers = np.zeros(len(marks), dtype=np.int64)
    reading, at = np.arange(len(marks)), marks + 1
    for _ in range(MOST_DIGITS + 1):
        digits = chunk[at] - np.uint8(ord("0"))
        is_digit = digits < 10
        if not is_digit.all():
            reading, at, digits = reading[is_digit], at[is_digit], digits[is_digit]
        if not len(reading):
            return numbers, None
        numbers[reading] = numbers[reading] * 10 + digits
        at += 1
    return numbers, int(at[0])
