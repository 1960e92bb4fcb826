"""What a reader offers so that its model can be read by column: a row for each instance, and the inverse index."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mvd.model.columns.column import NO_ROWS, Column, Positions, Rows, combined, matching
from mvd.schema import Attribute, Entity, Inverse, Release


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

        It leaves out a row whose simple values are faulty or unusual, which has to be read as an `Instance`.
        """

    def rows_of(self, names: Collection[str] | None) -> Rows:
        """The rows of the entities that have these names, or of all entities."""
        wanted = [names is None or entity.name in names for entity in self.entities]
        if not any(wanted):
            return NO_ROWS
        if wanted.count(True) == 1:
            return np.flatnonzero(self.kinds == wanted.index(True)).astype(np.int32)
        return np.flatnonzero(np.array([*wanted, False])[self.kinds]).astype(np.int32)

    def read_inverse(self, rows: Rows, inverse: Inverse) -> Column:
        """The members of an inverse attribute of some rows."""
        index = self.inverse_index(inverse.entity, inverse.attribute)
        owners, positions = matching(rows, index.targets)
        return Column(owners, index.sources[positions])

    def inverse_index(self, entity: str, attribute: str) -> InverseIndex:
        """The references in an attribute of the instances of an entity and its subtypes. It is built once."""
        if (entity, attribute) not in self._inverse_indexes:
            rows = self.rows_of(self.release.subtypes(entity))
            kinds = self.kinds[rows]
            columns = []
            for kind in np.flatnonzero(np.bincount(kinds)).tolist():
                declared = self.entities[kind].attributes.get(attribute)
                if declared is not None and not declared.derived:
                    positions = np.flatnonzero(kinds == kind)
                    columns.append(self.read(rows[positions], declared)[0].moved_to(positions))
            column = combined(columns)
            pairs = np.sort(column.targets.astype(np.int64) << 32 | rows[column.owners])
            pairs = pairs[np.diff(pairs, prepend=-1) != 0]
            targets, sources = (pairs >> 32).astype(np.int32), (pairs & 0xFFFFFFFF).astype(np.int32)
            self._inverse_indexes[entity, attribute] = InverseIndex(targets, sources)
        return self._inverse_indexes[entity, attribute]
