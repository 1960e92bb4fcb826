"""What the models of every file format share: instances, getters, inverse indexes and the record of faults."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias, cast

from mvd.model.protocol import Getter, Instance, Model, Typed, Value, finding_on
from mvd.results import Finding, Severity
from mvd.schema import Attribute, Entity, Inverse, Release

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

Row: TypeAlias = tuple[Entity, Any, Any]
"""An instance without its model. A model keeps only these, so that it is in no cycle and is freed at once."""

Reader: TypeAlias = Callable[["FileInstance"], Value]


class FileInstance(Instance):
    """An instance of a `FileModel`. It is made when it is reached, and holds no values."""

    __slots__ = ("entity", "handle", "key", "model")

    def __init__(self, model: Any, entity: Entity, key: Any, handle: Any) -> None:
        self.model = model
        self.entity = entity
        self.key = key
        """What tells it from the model's other instances: its number in STEP, its element in ifcXML."""
        self.handle = handle
        """What its reader needs besides."""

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
    def row(self) -> Row:
        return self.entity, self.key, self.handle


class Fault(NamedTuple):
    """A `read` finding, before its instance is described."""

    code: str
    message: str
    line: int | None
    severity: Severity = "error"


class FileModel(Model):
    """A model that was read from a file."""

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
        self._inverses: dict[tuple[str, str], dict[Any, list[Row]]] = {}
        self._faults: dict[tuple[Fault, Any], Row | None] = {}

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
        getter = self._getters.get((entity, name))
        if getter is None:
            attribute, inverse = entity.attributes.get(name), entity.inverses.get(name)
            if attribute is not None and not attribute.derived:
                reader = self._reader(entity, attribute)
            else:
                reader = _unset if inverse is None else _inverse_reader(inverse)
            getter = self._getters[entity, name] = cast(Getter, reader)
        return getter

    def referrers(self, entity: str, attribute: str) -> Mapping[Any, list[Row]]:
        """The instances of `entity`, by the key of each instance that their `attribute` refers to."""
        index = self._inverses.get((entity, attribute))
        if index is None:
            index = {}
            for source in self.instances(entity):
                row = source.row
                for key in referenced_keys(self.getter(source.entity, attribute)(source)):
                    rows = index.setdefault(key, [])
                    if not rows or rows[-1] is not row:
                        rows.append(row)
            self._inverses[entity, attribute] = index
        return index

    def report(self, fault: Fault, instance: FileInstance | None = None) -> None:
        """Record a fault, once however often it is met."""
        if instance is None:
            self._faults[fault, None] = None
        else:
            self._faults[fault, instance.key] = instance.row

    def findings(self) -> Sequence[Finding]:
        blanks: dict[Any, Finding] = {None: Finding("read", "", "error", "")}
        while True:
            faults = self._faults.copy()
            for (_, key), row in faults.items():
                if row is not None and key not in blanks:
                    blanks[key] = finding_on(FileInstance(self, *row), "read", "", "error", "")
            # Describing an instance reads its Name, which may itself be at fault.
            if len(faults) == len(self._faults):
                break
        findings = (replace(blanks[key], **fault._asdict()) for fault, key in faults)
        return sorted(findings, key=lambda each: (each.line or 0, each.code, each.message, each.id or ""))


def referenced_keys(value: Value) -> list[Any]:
    """The keys of the instances in `value`, at any depth."""
    if type(value) is FileInstance:
        return [value.key]
    if type(value) is list:
        keys = []
        for member in value:
            if type(member) is FileInstance:
                keys.append(member.key)
            else:
                keys += referenced_keys(member)
        return keys
    return referenced_keys(value.value) if type(value) is Typed else []


def _unset(instance: FileInstance) -> None:
    return None


def _inverse_reader(inverse: Inverse) -> Reader:
    entity, attribute = inverse.entity, inverse.attribute

    def read(instance: FileInstance) -> Value:
        model = instance.model
        return [FileInstance(model, *row) for row in model.referrers(entity, attribute).get(instance.key, ())]

    return read
