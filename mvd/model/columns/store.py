"""What a reader offers so that its model can be read by column: a row for each instance, and the inverse index."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mvd.model.columns.column import NO_ROWS, Column, Flags, Positions, Rows, combined, distinct_kinds, union
from mvd.schema import Attribute, Entity, Release


class InverseIndex(NamedTuple):
    """The references in one attribute, each pair once, sorted by the row that is referred to and then by file order."""

    targets: Rows
    sources: Rows


class ColumnStore(ABC):
    """The instances of one file, numbered in file order. It holds no `Instance` and not its model.

    `kinds` has for each row the place of its entity in `entities`, or -1 for a row that is no instance.
    """

    def __init__(self, release: Release, entities: Sequence[Entity], kinds: NDArray[np.int16]) -> None:
        self.release = release
        self.entities = entities
        self.kinds = kinds
        self._inverse_indexes: dict[tuple[str, str], InverseIndex] = {}

    @abstractmethod
    def read(self, rows: Rows, attribute: Attribute) -> tuple[Column, Positions]:
        """The members of an explicit attribute of some rows, and the positions of the rows that it leaves out.

        It leaves out a row whose value is faulty or unusually written, which has to be read as an `Instance`.
        """

    @abstractmethod
    def are_unset(self, rows: Rows, attribute: Attribute) -> Flags:
        """Which of some rows, for which `read` gave no member, surely have no value, and not an empty list."""

    def rows_of(self, names: Collection[str] | None) -> Rows:
        """The rows of the entities that have these names, or of all entities."""
        wanted = [names is None or entity.name in names for entity in self.entities]
        if not any(wanted):
            return NO_ROWS
        if wanted.count(True) == 1:
            return np.flatnonzero(self.kinds == wanted.index(True)).astype(np.int32)
        return np.flatnonzero(np.array([*wanted, False])[self.kinds]).astype(np.int32)

    def inverse_index(self, entity: str, attribute: str, read_one: Callable[[int], list[int]]) -> InverseIndex:
        """The references in an attribute of the instances of an entity and its subtypes. It is built once.

        `read_one` gives the rows that one row refers to, for those that `read` leaves out.
        """
        if (entity, attribute) not in self._inverse_indexes:
            rows = self.rows_of(self.release.subtypes(entity))
            column = combined(self._referring_columns(rows, attribute, read_one))
            pairs = union(column.targets.astype(np.int64) << 32 | rows[column.owners])
            targets, sources = (pairs >> 32).astype(np.int32), (pairs & 0xFFFFFFFF).astype(np.int32)
            self._inverse_indexes[entity, attribute] = InverseIndex(targets, sources)
        return self._inverse_indexes[entity, attribute]

    def _referring_columns(self, rows: Rows, name: str, read_one: Callable[[int], list[int]]) -> Iterator[Column]:
        """Yield columns that together have all the references in an attribute of some rows."""
        kinds = self.kinds[rows]
        for kind in distinct_kinds(kinds):
            attribute = self.entities[kind].attributes.get(name)
            if attribute is None or attribute.derived:
                continue
            positions = np.flatnonzero(kinds == kind)
            column, left_out = self.read(rows[positions], attribute)
            yield column.moved_to(positions)
            for position in positions[left_out].tolist():
                targets = np.array(read_one(rows.item(position)), np.int32)
                yield Column(np.full(len(targets), position), targets)
