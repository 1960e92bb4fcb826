"""The base of every model that is read from a file: its instances, getters, inverse indexes and faults."""

from __future__ import annotations

from abc import abstractmethod
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import Any, TypeAlias, TypeVar, cast

from mvd._base.faults import ReadFault
from mvd.model.columns.store import ColumnStore, InverseIndex
from mvd.model.protocol import Getter, Instance, Model, Value, finding_on
from mvd.model.values import instances_in
from mvd.results import Finding
from mvd.schema import Attribute, Entity, Inverse, Release

_Key = TypeVar("_Key")
_Entry = TypeVar("_Entry")

BY_OPTION = "the release option"
"""The `release_source` of a model whose release the caller gave."""

HEADER_FIELDS = (
    "name",
    "time_stamp",
    "author",
    "organization",
    "preprocessor_version",
    "originating_system",
    "authorization",
    "documentation",
)

InstanceRow: TypeAlias = tuple[Entity, Any, Any]
"""An instance without its model: its entity, key and handle.

A model keeps only these, so that it is in no reference cycle and is freed at once.
"""

Reader: TypeAlias = Callable[["FileInstance"], Value]
"""A function that reads one attribute of an instance."""


class FileInstance(Instance):
    """An instance of a `FileModel`. It is made when it is reached, and holds no values."""

    __slots__ = ("entity", "handle", "key", "model")

    def __init__(self, model: Any, entity: Entity, key: Any, handle: Any) -> None:
        self.model = model
        self.entity = entity
        self.key = key
        """What tells it from the model's other instances: its row in a `StoredModel`, else its number."""
        self.handle = handle
        """Where its values are read from: its split STEP record, or IfcOpenShell's instance."""

    def __eq__(self, other: object) -> bool:
        return type(other) is FileInstance and self.key == other.key and self.model is other.model

    def __hash__(self) -> int:
        return hash(self.key)

    def __repr__(self) -> str:
        return f"<{self.entity.name} {self.id or f'on line {self.line}'}>"

    def get(self, name: str) -> Value:
        value: Value = self.model.getter(self.entity, name)(self)
        return value

    @property
    def id(self) -> str | None:
        return cast(FileModel, self.model).id_of(self)

    @property
    def line(self) -> int | None:
        return cast(FileModel, self.model).line_of(self)

    @property
    def row(self) -> InstanceRow:
        """This instance without its model. ``FileInstance(model, *row)`` makes it again."""
        return self.entity, self.key, self.handle


class FileModel(Model):
    """A model that was read from a file. Each format subclasses it to list instances and decode attributes."""

    release_source: str
    """How the release was decided."""
    header: Mapping[str, str]
    """Those of `HEADER_FIELDS` that the file fills in."""

    def __init__(self, name: str, release: Release, release_source: str, header: Mapping[str, str]) -> None:
        self.name = name
        self.release = release
        self.release_source = release_source
        self.header = header
        self._getters: dict[tuple[Entity, str], Getter] = {}
        self._inverses: dict[tuple[str, str], dict[Any, list[InstanceRow]]] = {}
        self._faults: dict[tuple[ReadFault, Any], InstanceRow | None] = {}

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name} {self.release.name}>"

    @abstractmethod
    def instances(self, entity: str | None = None) -> Iterator[FileInstance]:
        """The instances of `entity` and its subtypes, or all instances, in file order."""

    @abstractmethod
    def id_of(self, instance: FileInstance) -> str | None:
        """The name of `instance` in the file."""

    @abstractmethod
    def line_of(self, instance: FileInstance) -> int | None:
        """The line on which `instance` starts."""

    @abstractmethod
    def _reader(self, entity: Entity, attribute: Attribute) -> Reader:
        """A function that reads an explicit attribute. It must not hold on to the model."""

    def getter(self, entity: Entity, name: str) -> Getter:
        """The function that reads the attribute or inverse `name` of instances of exactly `entity`, made once."""
        getter = self._getters.get((entity, name))
        if getter is None:
            getter = cast(Getter, self._make_getter(entity, name))
            self._getters[entity, name] = getter
        return getter

    def _make_getter(self, entity: Entity, name: str) -> Reader:
        """A function that reads `name`. It gives None if the attribute is derived, or if `entity` has no such name."""
        attribute = entity.attributes.get(name)
        if attribute is not None and not attribute.derived:
            return self._reader(entity, attribute)
        if name in entity.inverses:
            return self._inverse_reader(entity.inverses[name])
        return _unset

    def _inverse_reader(self, inverse: Inverse) -> Reader:
        """A function that reads an inverse attribute, by looking the instance up in its model's index."""
        entity, attribute = inverse.entity, inverse.attribute

        def read(instance: FileInstance) -> Value:
            model = instance.model
            return [FileInstance(model, *row) for row in model.referrers(entity, attribute).get(instance.key, ())]

        return read

    def referrers(self, entity: str, attribute: str) -> Mapping[Any, list[InstanceRow]]:
        """The instances of `entity`, by the key of each instance that their `attribute` refers to. It is built once."""
        index = self._inverses.get((entity, attribute))
        if index is None:
            index = index_by_target(self, entity, attribute, attrgetter("key"), attrgetter("row"))
            self._inverses[entity, attribute] = index
        return index

    def report(self, fault: ReadFault, instance: FileInstance | None = None) -> None:
        """Record a fault of `instance`, or else of the file as a whole. One that is met again is kept once."""
        fault = fault._replace(locator=None)
        if instance is None:
            self._faults[fault, None] = None
        else:
            self._faults[fault, instance.key] = instance.row

    def findings(self) -> Sequence[Finding]:
        """A finding for each fault that has been met so far, in the order of their lines."""
        blanks = self._blank_findings()
        findings = [
            replace(blanks[key], code=fault.code, message=fault.message, line=fault.line, severity=fault.severity)
            for fault, key in self._faults
        ]
        return sorted(findings, key=lambda each: (each.line or 0, each.code, each.message, each.id or ""))

    def _blank_findings(self) -> dict[Any, Finding]:
        """For the key of each instance with a fault, a finding that only identifies it. None is the whole file's."""
        blanks: dict[Any, Finding] = {None: Finding("read", "", "error", "")}
        while True:
            faults = self._faults.copy()
            for (_, key), row in faults.items():
                if row is not None and key not in blanks:
                    blanks[key] = finding_on(FileInstance(self, *row), "read", "", "error", "")
            # Identifying an instance reads its Name, which may itself be at fault.
            if len(faults) == len(self._faults):
                return blanks


class StoredModel(FileModel):
    """A model whose reader has filled a column store. The key of each instance is its row there."""

    def __init__(self, columns: ColumnStore, name: str, release_source: str, header: Mapping[str, str]) -> None:
        super().__init__(name, columns.release, release_source, header)
        self.columns = columns
        # NumPy is slow at giving one item at a time, and its memoryviews are not.
        self._kinds, self._entities = columns.kinds.data, columns.entities

    def instances(self, entity: str | None = None) -> Iterator[FileInstance]:
        rows = self.columns.rows_of(None if entity is None else self.release.subtypes(entity))
        return map(self.instance_at, rows.data)

    def instance_at(self, row: int) -> FileInstance:
        """The instance in a row.

        :param row: The instance's number in the model's `columns`.
        """
        return FileInstance(self, self._entities[self._kinds[row]], row, None)

    def inverse_rows(self, entity: str, attribute: str) -> InverseIndex:
        """The references in one attribute, sorted by the row that is referred to.

        :param entity: The name of the entity whose instances refer, with those of its subtypes.
        :param attribute: The name of the attribute.
        """
        return self.columns.inverse_index(
            entity, attribute, lambda row: referenced_keys(self.instance_at(row).get(attribute))
        )

    def _inverse_reader(self, inverse: Inverse) -> Reader:
        return self.reader_of_referrers(inverse.entity, inverse.attribute)

    def reader_of_referrers(self, entity: str, attribute: str) -> Reader:
        """A function that gives the instances that refer to an instance, in file order.

        :param entity: The name of the entity whose instances refer, with those of its subtypes.
        :param attribute: The name of the attribute through which they do.
        """
        index = self.inverse_rows(entity, attribute)
        targets, sources = index.targets.data, index.sources.data

        def read(instance: FileInstance) -> Value:
            start = bisect_left(targets, instance.key)
            end = bisect_right(targets, instance.key, start)
            return list(map(instance.model.instance_at, sources[start:end]))

        return read


def index_by_target(
    model: Model, entity: str, attribute: str, key_of: Callable[[Any], _Key], entry_of: Callable[[Any], _Entry]
) -> dict[_Key, list[_Entry]]:
    """Index the instances of `entity` by each instance that their `attribute` refers to, for a model without columns.

    The caller chooses what the index holds: `key_of` turns an instance that is referred to into its key, and
    `entry_of` turns one that refers into its entry. Under a key, each entry comes once, in file order.
    """
    index: dict[_Key, list[_Entry]] = {}
    for source in model.instances(entity):
        entry = entry_of(source)
        value = model.getter(source.entity, attribute)(source)
        for target in instances_in(value):
            entries = index.setdefault(key_of(target), [])
            if not entries or entries[-1] is not entry:
                entries.append(entry)
    return index


def referenced_keys(value: Value) -> list[Any]:
    """The keys of the instances in a value that a `FileModel` gave, at any depth."""
    return [cast(FileInstance, instance).key for instance in instances_in(value)]


def _unset(instance: FileInstance) -> None:
    return None
