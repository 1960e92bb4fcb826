"""Reads any attribute of any model by column: from its store if that can be done, else one instance at a time."""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from mvd.model.columns.column import (
    Column,
    Positions,
    Rows,
    SimpleValues,
    ValueColumn,
    combined,
    distinct_kinds,
    matching,
)
from mvd.model.computed.reader import AttributeReader
from mvd.model.protocol import Instance, Model, Unreadable
from mvd.model.store import FileInstance, StoredModel
from mvd.model.values import MemberValue, flatten
from mvd.schema import Attribute, Entity, Inverse

_INSTANCES_BETWEEN_TICKS = 1024
_SIMPLE = (str, int, float, Unreadable)


class _Source(NamedTuple):
    """Where the members of an attribute come from. Entities for which it is the same are read together."""

    stored: Attribute | Inverse | None
    """What the store has them under; None if each instance has to be asked."""
    allowed: frozenset[str] | None = None


class ColumnReader:
    """Gives each instance of a model a row, and reads the attributes of many rows at once.

    The rows of the model's store come first. Any other instance, such as a derived one or all those of a caller's own
    model, gets the next free row when it is met. `tick` is called now and then, and may raise to stop the work.
    """

    def __init__(self, model: Model, attributes: AttributeReader, tick: Callable[[], None] = lambda: None) -> None:
        self.model = model
        self._attributes = attributes
        self._tick = tick
        self._store = model.columns if isinstance(model, StoredModel) else None
        self.entities: list[Entity] = list(self._store.entities) if self._store else []
        """The entity of each kind of row. An entity has a second kind for its instances that are not in the store."""
        self._stored_kind_count = len(self.entities)
        self._stored_kinds = self._store.kinds if self._store else np.empty(0, np.int16)
        self._others: list[Instance] = []
        self._other_rows: dict[Instance, int] = {}
        self._other_kinds = array("h")
        self._kind_of_others: dict[Entity, int] = {}

    def rows_of_entities(self, entities: Sequence[str]) -> Rows:
        """The rows of the instances of some entities and their subtypes: each once, entity by entity in file order."""
        if self._store is None:
            parts = [self.rows_of(self.model.instances(entity)) for entity in entities]
        else:
            parts = [self._store.rows_of(self.model.release.subtypes(entity)) for entity in entities]
        if len(parts) == 1:
            return parts[0]
        rows = np.concatenate([*parts, np.empty(0, np.int32)])
        _, first_places = np.unique(rows, return_index=True)
        return rows[np.sort(first_places)]

    def rows_of(self, instances: Iterable[Instance]) -> Rows:
        """The row of each instance."""
        return np.fromiter(map(self.row_of, instances), np.int32)

    def row_of(self, instance: Instance) -> int:
        """The row of an instance."""
        if self._store is not None and type(instance) is FileInstance:
            return cast(int, instance.key)
        row = self._other_rows.get(instance)
        if row is None:
            row = self._other_rows[instance] = len(self._stored_kinds) + len(self._others)
            self._others.append(instance)
            if instance.entity not in self._kind_of_others:
                self._kind_of_others[instance.entity] = len(self.entities)
                self.entities.append(instance.entity)
            self._other_kinds.append(self._kind_of_others[instance.entity])
        return row

    def instance_at(self, row: int) -> Instance:
        """The instance in a row."""
        if row < len(self._stored_kinds):
            return cast(StoredModel, self.model).instance_at(row)
        return self._others[row - len(self._stored_kinds)]

    def kinds_of(self, rows: Rows) -> NDArray[np.int16]:
        """For each row, the place of its entity in `entities`."""
        if not self._others:
            return self._stored_kinds[rows]
        is_stored = rows < len(self._stored_kinds)
        kinds = np.empty(len(rows), np.int16)
        kinds[is_stored] = self._stored_kinds[rows[is_stored]]
        kinds[~is_stored] = np.frombuffer(self._other_kinds, np.int16)[rows[~is_stored] - len(self._stored_kinds)]
        return kinds

    def is_stored(self, kind: int) -> bool:
        """Whether the rows of a kind are those of the model's store."""
        return kind < self._stored_kind_count

    def read(self, rows: Rows, name: str) -> Column:
        """The members of an explicit, inverse, derived or computed attribute. Those of a wrong type are left out."""
        kinds = self.kinds_of(rows)
        kinds_by_source = defaultdict(list)
        present = distinct_kinds(kinds)
        for kind in present:
            if access := self._attributes.access(self.entities[kind], name):
                source = _Source(access.stored, access.allowed) if self.is_stored(kind) else _Source(None)
                kinds_by_source[source].append(kind)
        columns = []
        for source, own_kinds in kinds_by_source.items():
            if len(own_kinds) == len(present):
                return self._read_from(source, rows, name)
            positions = np.flatnonzero(np.isin(kinds, own_kinds, kind="table"))
            columns.append(self._read_from(source, rows[positions], name).moved_to(positions))
        return combined(columns)

    def _read_from(self, source: _Source, rows: Rows, name: str) -> Column:
        if self._store is None or source.stored is None:
            return self.read_each(rows, name)
        if isinstance(source.stored, Inverse):
            index = cast(StoredModel, self.model).inverse_rows(source.stored.entity, source.stored.attribute)
            owners, places = matching(rows, index.targets)
            return Column(owners, index.sources[places])
        column, left_out = self._store.read(rows, source.stored)
        if source.allowed is not None:
            column = self.only_of_types(column, source.allowed)
        if not len(left_out):
            return column
        return combined([column, self.read_each(rows[left_out], name).moved_to(left_out)])

    def only_of_types(self, column: Column, allowed: frozenset[str]) -> Column:
        """A column without the members whose entity or type is not one of these."""
        column = column._replace(simple=[each for each in column.simple if each.values.type in allowed])
        if not len(column.targets):
            return column
        is_allowed = np.array([entity.name in allowed for entity in self.entities])
        return column.keeping(is_allowed[self.kinds_of(column.targets)])

    def read_each(self, rows: Rows, name: str) -> Column:
        """The same as `read`, by asking each instance."""
        owners, targets = array("i"), array("i")
        collectors: defaultdict[tuple[str, bool], _ValueCollector] = defaultdict(_ValueCollector)
        for position, row in enumerate(rows.tolist()):
            if position % _INSTANCES_BETWEEN_TICKS == 0:
                self._tick()
            instance = self.instance_at(row)
            access = self._attributes.access(instance.entity, name)
            assert access is not None
            for member, type_name in flatten(access.get(instance), access.declared):
                if not access.allows(type_name):
                    continue
                if isinstance(member, _SIMPLE):
                    collectors[type_name, _is_ordinary(member)].add(position, member)
                else:
                    owners.append(position)
                    targets.append(self.row_of(member))
        simple = [collector.column(*form) for form, collector in collectors.items()]
        return Column(np.frombuffer(owners, np.int32), np.frombuffer(targets, np.int32), simple)


def _is_ordinary(value: MemberValue) -> bool:
    """Whether a value is a number or a text that any other of its type could stand for, in a test of presence."""
    if isinstance(value, str):
        return value != "UNKNOWN" and bool(value.strip())
    return isinstance(value, (int, float)) and not isinstance(value, bool)


class _ValueCollector:
    """Makes a `ValueColumn` of values that come one at a time. Equal texts share a code."""

    def __init__(self) -> None:
        self._owners, self._codes = array("i"), array("i")
        self._values: list[MemberValue] = []
        self._text_codes: dict[Any, int] = {}

    def add(self, owner: int, value: MemberValue) -> None:
        code = len(self._values)
        if type(value) is str or type(value) is bool:
            code = self._text_codes.setdefault(value, code)
        if code == len(self._values):
            self._values.append(value)
        self._owners.append(owner)
        self._codes.append(code)

    def column(self, type_name: str, are_ordinary: bool) -> ValueColumn:
        values = SimpleValues(type_name, len(self._values), self._values.__getitem__, are_ordinary=are_ordinary)
        owners: Positions = np.frombuffer(self._owners, np.int32)
        return ValueColumn(owners, np.frombuffer(self._codes, np.int32), values)
