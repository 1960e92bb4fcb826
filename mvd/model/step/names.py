"""Every instance name in a screened STEP text: file order, lines, duplicates and dangling references.

IfcOpenShell keeps no lines, and meets a dangling reference only in an instance that is reached.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Numbers: TypeAlias = NDArray[np.int64]

_CHUNK = 1 << 21


class Duplicate(NamedTuple):
    """A record whose name an earlier one has, with the offsets between which it lies."""

    number: int
    line: int
    start: int
    end: int


class Dangling(NamedTuple):
    """A reference from the record `source`, which starts on `line`, to a name that no record has."""

    source: int
    target: int
    line: int


class Names:
    """The records of a text in which ``#`` and ``=`` occur in no string, and there are no comments."""

    def __init__(self, text: bytes) -> None:
        parts = zip(*_chunks(text), strict=True)
        numbers, offsets, lines, references, sources = (np.concatenate(each) for each in parts)
        self._sorted, self._first = np.unique(numbers, return_index=True)
        self._numbers, self._lines = numbers, lines
        repeated = np.ones(len(numbers), dtype=bool)
        repeated[self._first] = False
        ends = np.append(offsets[1:], len(text))
        self.duplicates = [
            Duplicate(int(numbers[at]), int(lines[at]), int(offsets[at]), int(ends[at]))
            for at in np.flatnonzero(repeated)
        ]
        missing = np.flatnonzero(~np.isin(references, self._sorted))
        self.dangling = [
            Dangling(int(numbers[sources[at]]), int(references[at]), int(lines[sources[at]])) for at in missing
        ]
        self.highest = int(max(numbers.max(initial=0), references.max(initial=0)))

    def __len__(self) -> int:
        return len(self._sorted)

    def in_file_order(self) -> Iterator[int]:
        """The number of every record."""
        return map(int, self._numbers[np.sort(self._first)])

    def order(self, numbers: list[int]) -> list[int]:
        """The indexes that put `numbers` in file order."""
        return list(np.argsort(self._first[np.searchsorted(self._sorted, numbers)]).tolist())

    def line(self, number: int) -> int:
        """The line on which the record of that number starts."""
        return int(self._lines[self._first[self._sorted.searchsorted(number)]])


def _chunks(text: bytes) -> Iterator[tuple[Numbers, Numbers, Numbers, Numbers, Numbers]]:
    """For whole records at a time: their numbers, offsets and lines; their references, and the record of each."""
    start = records = 0
    line = 1
    while True:
        equals = text.find(b"=", start + _CHUNK)
        end = text.rfind(b"#", start, equals) if equals > 0 else len(text)
        if end <= start:  # one record fills the chunk
            equals = text.find(b"=", equals + 1) if equals > 0 else -1
            end = text.rfind(b"#", start, equals) if equals > 0 else len(text)
        chunk = np.frombuffer(text, np.uint8, end - start, start)
        marks, line_ends = np.flatnonzero(chunk == ord("#")), np.flatnonzero(chunk == ord("\n"))
        numbers = _numbers_after(chunk, marks)
        defines = np.zeros(len(marks), dtype=bool)
        defines[np.searchsorted(marks, np.flatnonzero(chunk == ord("="))) - 1] = True
        heads = marks[defines]
        sources = records + np.cumsum(defines)[~defines] - 1
        yield numbers[defines], heads + start, np.searchsorted(line_ends, heads) + line, numbers[~defines], sources
        start, records, line = end, records + len(heads), line + len(line_ends)
        if start >= len(text):
            return


def _numbers_after(chunk: NDArray[np.uint8], marks: NDArray[np.intp]) -> Numbers:
    """The number that follows each mark, read one digit at a time for all of them."""
    numbers = np.zeros(len(marks), dtype=np.int64)
    reading, at = np.arange(len(marks)), marks + 1
    while len(reading):
        digits = chunk[at] - np.uint8(ord("0"))
        is_digit = digits < 10
        if not is_digit.all():
            reading, at, digits = reading[is_digit], at[is_digit], digits[is_digit]
        numbers[reading] = numbers[reading] * 10 + digits
        at += 1
    return numbers
