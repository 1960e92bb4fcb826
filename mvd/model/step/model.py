"""An `ifcopenshell.file` as a `Model`."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from mvd.model.base import Fault, FileInstance, FileModel, Reader, excerpt
from mvd.model.protocol import Typed, Unreadable, Value
from mvd.model.step.names import Names
from mvd.model.step.native import complaints, wrapper
from mvd.model.step.statements import BINARY_MARK
from mvd.results import Finding
from mvd.schema import Attribute, Entity, Enumeration, Release, TypeRef

# The compiled functions behind entity_instance's methods: its attribute access is ten times as slow.
_argument = wrapper.entity_instance.get_argument
_number = wrapper.entity_instance.id
_keyword = wrapper.entity_instance.is_a
_Native = wrapper.entity_instance
_new_tuple = tuple.__new__

Converter: TypeAlias = Callable[["StepModel", Any], Value]


class StepModel(FileModel):
    """A STEP model. It has lines only if it was read from a text, whose `names` it then has."""

    def __init__(
        self,
        file: Any,
        name: str,
        release: Release,
        release_source: str,
        header: Mapping[str, str],
        names: Names | None = None,
    ) -> None:
        super().__init__(name, release, release_source, header)
        self._file = file
        self._names = names
        self._present = frozenset(file.types())
        self.has_lines = names is not None
        self.unreadable: Mapping[tuple[int, int], str] = {}
        """By record and position, the arguments that IfcOpenShell was not given."""
        self.entities = {found.name: found for each in self._present if (found := release.entity(each)) is not None}
        self.converters: dict[str, Converter | None] = {}
        """For each type that a select's value has, what turns its content into a `Value`."""

    def instances(self, entity: str | None = None) -> Iterator[FileInstance]:
        if entity is None:
            numbers = sorted(self._file.entity_names()) if self._names is None else self._names.in_file_order()
            return map(self.instance, numbers)
        found = [
            FileInstance(self, self.entities[name], _number(native), native)
            for name in self.release.subtypes(entity).intersection(self.entities)
            for native in self._file._by_type_excl_subtypes(name)
        ]
        if self._names is None:
            return iter(sorted(found, key=lambda instance: instance.key))
        return map(found.__getitem__, self._names.order([instance.key for instance in found]))

    def instance(self, number: int) -> FileInstance:
        """The instance that the file calls ``#number``."""
        native = self._file.by_id(number)
        return FileInstance(self, self.entities[_keyword(native)], number, native)

    def id_of(self, instance: FileInstance) -> str:
        return f"#{instance.key}"

    def line_of(self, instance: FileInstance) -> int | None:
        return self._names.line(instance.key) if self._names is not None and self.has_lines else None

    def findings(self) -> Sequence[Finding]:
        for text in complaints(self._file) if self._names is not None else ():
            self.report(Fault("syntax-error", f"IfcOpenShell reports: {excerpt(text, 200)}", None))
        return super().findings()

    def _reader(self, entity: Entity, attribute: Attribute) -> Reader:
        index, convert = attribute.index, _converter(self.release, attribute.type)

        def read(instance: FileInstance) -> Value:
            try:
                value = _argument(instance.handle, index)
            except RuntimeError as cause:
                message = f"IfcOpenShell cannot read it: {excerpt(str(cause), 200)}"
                instance.model.report(Fault("unreadable-value", message, instance.line), instance)
                return Unreadable("")
            if value is None:
                text = instance.model.unreadable.get((instance.key, index)) if instance.model.unreadable else None
                return None if text is None else Unreadable(text)
            plain: Value = value if convert is None and type(value) is str else (convert or _any)(instance.model, value)
            return plain

        return read


def _converter(release: Release, type: TypeRef) -> Converter | None:
    """What turns IfcOpenShell's value of that type into a `Value`; None if it is mostly one already."""
    type = release.resolve(type)
    if type.name == "BINARY":
        return _binary
    is_text = type.name == "STRING" or isinstance(release.find(type.name), Enumeration)
    return None if is_text and not type.aggregates else _any


def _any(model: StepModel, value: Any) -> Value:
    kind = type(value)
    if kind is _Native:
        name = _keyword(value)
        entity = model.entities.get(name)
        return _typed(model, name, value) if entity is None else FileInstance(model, entity, _number(value), value)
    if kind is tuple:
        if not value or type(value[0]) in (float, int):
            return list(value)
        return [_any(model, member) for member in value]
    plain: Value = value if kind in (float, str, int, bool) else None
    return plain


def _typed(model: StepModel, name: str, native: Any) -> Value:
    try:
        convert = model.converters[name]
    except KeyError:
        if (entity := model.release.entity(name)) is not None:  # added to the caller's file since it was adapted
            return FileInstance(model, entity, _number(native), native)
        convert = model.converters[name] = _converter(model.release, TypeRef(name))
    value = _argument(native, 0)
    if type(value) is not float and (convert is not None or type(value) is not str):
        value = (convert or _any)(model, value)
    return None if value is None else _new_tuple(Typed, (name, value))


def _binary(model: StepModel, value: Any) -> Value:
    """A binary in the form of STEP, from a screened file's string or from IfcOpenShell's ones and zeros."""
    if type(value) is tuple:
        return [_binary(model, member) for member in value]
    if type(value) is not str:
        return _any(model, value)
    if value.startswith(BINARY_MARK):
        return value[1:]
    if value.strip("01"):
        return Unreadable(value)
    return f"{-len(value) % 4}{int(value, 2):0{(len(value) + 3) // 4}X}" if value else "0"
