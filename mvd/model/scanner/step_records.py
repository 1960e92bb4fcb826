"""Reads STEP records that a `RecordMatcher` has accepted: ASCII without comments, in which every string is plain."""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Int32Buffer: TypeAlias = Any
"""Integers of 4 bytes each, in any object that `numpy.frombuffer` takes."""
Int64Buffer: TypeAlias = Any
"""The same with 8 bytes each."""

_MOST_DIGITS = 18
_LONGEST_SAFE_NUMBER = 100
_CHUNK = 1 << 21
_KEYWORD = re.compile(rb"=\s*+(\w++)")
_BRACKETS = rb"\((?:[^'()]++|'[^']*+')*+\)"
for _ in range(3):
    _BRACKETS = rb"\((?:[^'()]++|'[^']*+'|%b)*+\)" % _BRACKETS
_CONTENT = rb"(?:[^,'()]++|'[^']*+'|%b)*+" % _BRACKETS
_ARGUMENT = re.compile(rb"[(,]\s*+(%b)" % _CONTENT)
_TOKEN = re.compile(rb"(?:'[^']*+')++|[()]|[A-Z]\w*+|[^\s,()$*]++")
_LONG_EXPONENT = re.compile(rb"E[-+]?\d{3}")


def index_records(
    text: bytes, start: int, end: int, line: int
) -> tuple[list[bytes], Int32Buffer, Int64Buffer, Int64Buffer, Int32Buffer, Int64Buffer, Int32Buffer]:
    """List the records from `start`, which is on `line`, to `end`.

    The result has the distinct keywords; for each record, which of them it has, its name without the ``#``, the offset
    of its opening bracket and its line; the names that are referred to; and for each record, where among those its own
    begin. A name of more than 18 digits raises `OverflowError` with its line.
    """
    codes: dict[bytes, int] = {}
    parts = zip(*_chunks(text, start, end, line, codes), strict=True)
    widths = (np.int32, np.int64, np.int64, np.int32, np.int64, np.int32)
    kinds, numbers, offsets, lines, references, first_references = (
        np.concatenate(part).astype(width, copy=False) for part, width in zip(parts, widths, strict=True)
    )
    return list(codes), kinds, numbers, offsets, lines, references, first_references


def _chunks(
    text: bytes, start: int, stop: int, line: int, codes: dict[bytes, int]
) -> Iterator[tuple[NDArray[Any], ...]]:
    """Yield the arrays of `index_records` for some whole records at a time, and add new keywords to `codes`."""
    reference_count = 0
    while True:
        # The second "=" from there on belongs to a record that starts after `start`, however long the first is.
        equals = text.find(b"=", text.find(b"=", start + _CHUNK, stop) + 1 or stop, stop)
        end = text.rfind(b"#", start, equals) if equals > 0 else stop
        chunk = np.frombuffer(text, np.uint8, end - start, start)
        marks, line_ends, signs, brackets = (np.flatnonzero(chunk == byte) for byte in b"#\n=(")
        numbers, too_long = _numbers_after(chunk, marks)
        if too_long is not None:
            raise OverflowError(line + int(np.searchsorted(line_ends, too_long)))
        heads = np.searchsorted(marks, signs) - 1
        keywords = _KEYWORD.findall(text, start, end)
        for keyword in dict.fromkeys(keywords):
            codes.setdefault(keyword, len(codes))
        kinds = np.fromiter(map(codes.__getitem__, keywords), np.int32, len(heads))
        offsets = start + brackets[np.searchsorted(brackets, signs)]
        lines = line + np.searchsorted(line_ends, marks[heads])
        references = np.delete(numbers, heads)
        yield kinds, numbers[heads], offsets, lines, references, reference_count + heads - np.arange(len(heads))
        start, line, reference_count = end, line + len(line_ends), reference_count + len(references)
        if start >= stop:
            return


def _numbers_after(chunk: NDArray[np.uint8], marks: NDArray[np.intp]) -> tuple[NDArray[np.int64], int | None]:
    """The number that follows each mark, read a digit at a time for all of them; and where one is too long."""
    numbers = np.zeros(len(marks), dtype=np.int64)
    reading, at = np.arange(len(marks)), marks + 1
    for _ in range(_MOST_DIGITS + 1):
        digits = chunk[at] - np.uint8(ord("0"))
        is_digit = digits < 10
        if not is_digit.all():
            reading, at, digits = reading[is_digit], at[is_digit], digits[is_digit]
        if not len(reading):
            return numbers, None
        numbers[reading] = numbers[reading] * 10 + digits
        at += 1
    return numbers, int(at[0])


def split_record(text: bytes, offset: int) -> list[str]:
    """The arguments of the record whose opening bracket is at `offset`."""
    arguments = []
    while argument := _ARGUMENT.match(text, offset):
        arguments.append(argument[1].rstrip().decode())
        offset = argument.end()
    return arguments


def read_argument(text: bytes, offsets: Iterable[int], position: int) -> tuple[Any, ...]:
    """The members, at any depth, of the argument at `position` of the records whose brackets are at `offsets`.

    A record is known by its place in `offsets`. The result has, in this order:

    - for each reference, its record (4 bytes) and the name that it refers to (8 bytes);
    - for each simple value, its record and the code of its literal (4 bytes each);
    - the list of forms, each a keyword, which may be empty, and whether the literal is ordinary: a number, or a string
      that starts with a letter or a digit;
    - for each distinct literal of a form, that form (4 bytes), and where the literal starts and ends (8 bytes each);
    - the records that were left out, because a number of theirs may be too large for a float (4 bytes).
    """
    find_argument: Any = re.compile(rb"(?:[(,]%b){%d}[(,](%b)" % (_CONTENT, position, _CONTENT)).match
    reader = _ArgumentReader(text)
    for owner, offset in enumerate(offsets):
        reader.read(owner, *find_argument(text, offset).span(1))
    return reader.result()


class _ArgumentReader:
    """Collects the members of one argument of many records."""

    def __init__(self, text: bytes) -> None:
        self._text = text
        self._referring, self._names = array("i"), array("q")
        self._holding, self._codes = array("i"), array("i")
        self._literal_forms, self._starts, self._ends = array("i"), array("q"), array("q")
        self._irregular = array("i")
        self._forms: dict[tuple[bytes, bool], int] = {}
        self._literals: dict[tuple[bytes, bytes], int] = {}

    def read(self, owner: int, start: int, end: int) -> None:
        """Add the members of the argument from `start` to `end`, or else note that its record is irregular."""
        name_count, code_count = len(self._names), len(self._codes)
        keyword, depth, keyword_depth = b"", 0, 0
        for match in _TOKEN.finditer(self._text, start, end):
            token = match[0]
            if token[0] == ord("#"):
                self._referring.append(owner)
                self._names.append(int(token[1:]))
            elif token == b"(":
                depth += 1
            elif token == b")":
                depth -= 1
                keyword = b"" if depth == keyword_depth else keyword
            elif token[:1].isupper():
                keyword, keyword_depth = token, depth
            elif token[0] not in b"'.\"" and (len(token) > _LONGEST_SAFE_NUMBER or _LONG_EXPONENT.search(token)):
                del self._referring[name_count:], self._names[name_count:]
                del self._holding[code_count:], self._codes[code_count:]
                self._irregular.append(owner)
                return
            else:
                self._holding.append(owner)
                self._codes.append(self._code(keyword, token, match.start()))

    def _code(self, keyword: bytes, literal: bytes, start: int) -> int:
        """The code of a literal under a keyword, which is added if it is new."""
        if (keyword, literal) not in self._literals:
            self._literals[keyword, literal] = len(self._literals)
            is_ordinary = literal[1:2].isalnum() if literal[0] == ord("'") else literal[0] not in b'."'
            self._literal_forms.append(self._forms.setdefault((keyword, is_ordinary), len(self._forms)))
            self._starts.append(start)
            self._ends.append(start + len(literal))
        return self._literals[keyword, literal]

    def result(self) -> tuple[Any, ...]:
        """What `read_argument` gives."""
        members = (self._referring, self._names, self._holding, self._codes)
        return *members, list(self._forms), self._literal_forms, self._starts, self._ends, self._irregular
