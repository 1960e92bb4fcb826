"""The members of one attribute of many instances, as arrays."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mvd.model.values import MemberValue

Rows: TypeAlias = NDArray[np.int32]
"""Instances, each by its number in a store."""
Positions: TypeAlias = NDArray[np.integer[Any]]
"""Places in another array."""
Flags: TypeAlias = NDArray[np.bool_]

NO_ROWS: Rows = np.empty(0, np.int32)


class SimpleValues:
    """Simple values of one type. Each is decoded only when it is asked for.

    If they `are_ordinary`, all can be read and none is a blank string, so that one stands for all in a test of type or
    presence.
    """

    def __init__(self, type_name: str, count: int, decode: Callable[[int], MemberValue], *, are_ordinary: bool) -> None:
        self.type = type_name
        self.count = count
        self.decode = decode
        """Gives the value that has a code, from 0 to `count` less one."""
        self.are_ordinary = are_ordinary

    def decode_all(self) -> list[MemberValue]:
        """The value of each code."""
        return list(map(self.decode, range(self.count)))

    @cached_property
    def rising_codes(self) -> Positions | None:
        """The codes in the order of their values; None unless those are all floats, and none of them is NaN."""
        decoded = self.decode_all()
        if any(type(value) is not float for value in decoded):
            return None
        numbers = np.array(decoded)
        return None if np.isnan(numbers).any() else np.argsort(numbers)

    @cached_property
    def codes_by_text(self) -> dict[str, list[int]] | None:
        """The codes of each text, which a file may spell in several ways; None unless all the values are text."""
        codes: dict[str, list[int]] = {}
        for code, text in enumerate(self.decode_all()):
            if not isinstance(text, str):
                return None
            codes.setdefault(text, []).append(code)
        return codes


class TextValues(SimpleValues):
    """Strings that lie in a file's `text` from `starts` to `ends`. Without any of `escapes`, one is as spelt."""

    def __init__(
        self, values: SimpleValues, text: bytes, starts: Positions, ends: Positions, escapes: Iterable[str]
    ) -> None:
        super().__init__(values.type, values.count, values.decode, are_ordinary=values.are_ordinary)
        self._text, self._starts, self._ends, self._escapes = text, starts, ends, escapes

    def decode_all(self) -> list[MemberValue]:
        spans = map(slice, self._starts.data, self._ends.data)
        joined = b"\0".join(map(self._text.__getitem__, spans)).decode()
        if any(escape in joined for escape in self._escapes):
            return super().decode_all()
        return list(joined.split("\0"))


class ValueColumn(NamedTuple):
    """Members that are simple values of one type: for each, the position of its owner and its code among `values`."""

    owners: Positions
    codes: Positions
    values: SimpleValues

    @classmethod
    def of_some(cls, owners: Positions, codes: Positions, is_own: Flags, values: SimpleValues) -> ValueColumn:
        """The column of the members whose code is flagged in `is_own`. `values` has those codes' values, in order."""
        if is_own.all():
            return cls(owners, codes, values)
        kept = is_own[codes]
        return cls(owners[kept], (np.cumsum(is_own) - 1)[codes[kept]], values)


class Column(NamedTuple):
    """The members of one attribute of some instances. An owner is known by its position among them.

    The simple values that one owner has in one `ValueColumn` are in their order. Nothing else is.
    """

    owners: Positions
    """For each member that is an instance, its owner."""
    targets: Rows
    """For each member that is an instance, its row."""
    simple: Sequence[ValueColumn] = ()

    def counts(self, owner_count: int) -> Positions:
        """How many members each owner has."""
        counts = np.bincount(self.owners, minlength=owner_count)
        for each in self.simple:
            counts += np.bincount(each.owners, minlength=owner_count)
        return counts

    def moved_to(self, positions: Positions) -> Column:
        """The same members, for owners that have these positions among more instances."""
        simple = [each._replace(owners=positions[each.owners]) for each in self.simple]
        return Column(positions[self.owners], self.targets, simple)

    def without_owners(self, unwanted: Positions) -> Column:
        """The column without the members of some owners."""
        if not len(unwanted):
            return self
        simple = []
        for each in self.simple:
            kept = ~np.isin(each.owners, unwanted)
            simple.append(ValueColumn(each.owners[kept], each.codes[kept], each.values))
        return self._replace(simple=simple).keeping(~np.isin(self.owners, unwanted))

    def keeping(self, flags: Flags) -> Column:
        """The column with only some of its instances."""
        return self if flags.all() else Column(self.owners[flags], self.targets[flags], self.simple)


EMPTY_COLUMN = Column(NO_ROWS, NO_ROWS)


def combined(columns: Iterable[Column]) -> Column:
    """One column with the members of several."""
    filled = [column for column in columns if len(column.owners) or column.simple]
    if len(filled) < 2:
        return filled[0] if filled else EMPTY_COLUMN
    owners = np.concatenate([column.owners for column in filled])
    targets = np.concatenate([column.targets for column in filled])
    return Column(owners, targets, [each for column in filled for each in column.simple])


def flags_at(count: int, positions: Positions | Sequence[int]) -> Flags:
    """`count` flags, of which those at the positions are set."""
    flags = np.zeros(count, bool)
    flags[positions] = True
    return flags


def distinct(numbers: Rows) -> tuple[Rows, Positions]:
    """The distinct numbers in rising order, and for each of `numbers` its position among them."""
    if (numbers[1:] > numbers[:-1]).all():
        return numbers, np.arange(len(numbers), dtype=np.int32)
    found, positions = np.unique(numbers, return_inverse=True)
    return found, positions.astype(np.int32)


def union(*parts: Positions) -> Positions:
    """The distinct numbers of some arrays, in rising order. `numpy.unique` would import all of `numpy.ma` for this."""
    numbers = np.sort(np.concatenate(parts))
    distinct_numbers: Positions = numbers[np.diff(numbers, prepend=-1) != 0]
    return distinct_numbers


def matching(wanted: Positions, keys: Positions) -> tuple[Positions, Positions]:
    """Every pair of a position in `wanted` and a position in the sorted `keys` that hold the same number."""
    starts = np.searchsorted(keys, wanted)
    counts = np.searchsorted(keys, wanted, side="right") - starts
    in_wanted = np.repeat(np.arange(len(wanted), dtype=np.int32), counts)
    first_pairs = np.cumsum(counts) - counts
    return in_wanted, np.arange(len(in_wanted)) + (starts - first_pairs)[in_wanted]


def distinct_kinds(kinds: NDArray[np.integer[Any]]) -> list[int]:
    """Each kind that occurs, once and in rising order. Kinds are small numbers, so they are counted and not sorted."""
    present: list[int] = np.flatnonzero(np.bincount(kinds)).tolist()
    return present
