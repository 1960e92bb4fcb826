"""Some instances of a model, with the columns that have been read for them."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from mvd.model.columns.column import Column, Flags, Positions, Rows, ValueColumn, distinct, distinct_kinds
from mvd.model.columns.reader import ColumnReader
from mvd.model.protocol import Instance
from mvd.schema import Entity

_Key = TypeVar("_Key", bound=Hashable)


class AttributeMembers(NamedTuple):
    """The members of one attribute of an `InstanceSet`. An owner is known by its position in that set."""

    owners: Positions
    """For each member that is an instance, its owner."""
    targets: Positions
    """For each member that is an instance, its position in `instances`."""
    instances: InstanceSet
    simple: Sequence[ValueColumn]

    def column(self) -> Column:
        """The same members, with each instance as its row."""
        return Column(self.owners, self.instances.rows[self.targets], self.simple)


class InstanceSet:
    """Distinct instances in a fixed order. It keeps its columns and its subsets, so that rules share what is read."""

    def __init__(self, reader: ColumnReader, rows: Rows) -> None:
        self.reader = reader
        self.rows = rows
        self._members: dict[str, AttributeMembers] = {}
        self._subsets: dict[bytes, InstanceSet] = {}

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, position: int) -> Instance:
        return self.reader.instance_at(self.rows.item(position))

    def __iter__(self) -> Iterator[Instance]:
        return map(self.reader.instance_at, self.rows.tolist())

    @cached_property
    def kinds(self) -> NDArray[np.int16]:
        """For each instance, the place of its entity in the reader's `entities`."""
        return self.reader.kinds_of(self.rows)

    @cached_property
    def _present_kinds(self) -> list[int]:
        return distinct_kinds(self.kinds)

    def members(self, attribute: str, read: Callable[[], AttributeMembers] | None = None) -> AttributeMembers:
        """The members of an attribute, by `read` if that is given. An entity that lacks the attribute has none."""
        if attribute not in self._members:
            self._members[attribute] = read() if read else self.members_in(self.reader.read(self.rows, attribute))
        return self._members[attribute]

    def members_in(self, column: Column) -> AttributeMembers:
        """The members in a column of these instances, with each instance among them once."""
        rows, targets = distinct(column.targets)
        return AttributeMembers(column.owners, targets, InstanceSet(self.reader, rows), column.simple)

    def where(self, flags: Flags) -> InstanceSet:
        """The instances whose flag is set, in the same order."""
        if np.count_nonzero(flags) == len(flags):
            return self
        key = np.packbits(flags).tobytes()
        if key not in self._subsets:
            self._subsets[key] = InstanceSet(self.reader, self.rows[flags])
        return self._subsets[key]

    def are_stored(self, is_wanted: Callable[[Entity], bool]) -> Flags:
        """Which instances are in the model's store, and of an entity that is wanted."""
        wanted = np.zeros(len(self.reader.entities), bool)
        for kind in self._present_kinds:
            wanted[kind] = self.reader.is_stored(kind) and is_wanted(self.reader.entities[kind])
        return wanted[self.kinds]

    def split(self, key_of: Callable[[Entity], _Key]) -> Iterator[tuple[_Key, Flags | None]]:
        """Yield each result of `key_of` for the instances' entities, with the flags of those that give it.

        The flags are None if all do.
        """
        kinds_by_key: dict[_Key, list[int]] = {}
        for kind in self._present_kinds:
            kinds_by_key.setdefault(key_of(self.reader.entities[kind]), []).append(kind)
        for key, kinds in kinds_by_key.items():
            if len(kinds_by_key) == 1:
                yield key, None
            else:
                is_wanted = np.zeros(len(self.reader.entities), bool)
                is_wanted[kinds] = True
                yield key, is_wanted[self.kinds]
