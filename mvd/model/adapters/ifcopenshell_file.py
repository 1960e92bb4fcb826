"""An `ifcopenshell.file` as a `Model`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from mvd._base.errors import ModelError
from mvd._base.faults import ReadFault
from mvd._base.text import excerpt
from mvd.model.protocol import Typed, Unreadable, Value
from mvd.model.step.header import header_fields
from mvd.model.step.reading import read_step
from mvd.model.store import BY_OPTION, FileInstance, FileModel, Reader
from mvd.schema import Attribute, Entity, Release, load_release

_SHIPPED = {"IFC2X3": "IFC2X3_TC1", "IFC4": "IFC4_ADD2_TC1", "IFC4X3_ADD2": "IFC4X3_ADD2"}
"""The release of each schema that IfcOpenShell ships."""


def adapt_file(file: Any, name: str, release: Release | None = None) -> FileModel:
    """A view of `file` as it is now. Adapt it again after changing it."""
    if not file.good():
        raise ModelError("is a file that IfcOpenShell could not parse", name)
    identifier = file.schema_identifier
    own = load_release(_SHIPPED[identifier]) if identifier in _SHIPPED else None
    if own is None or release not in (None, own):
        return read_step(file.to_string().encode(), name, release, lines=False)
    if not file.entity_names():
        raise ModelError("holds no IFC instance", name)
    source = f"schema {identifier} of the ifcopenshell.file" if release is None else BY_OPTION
    return AdaptedModel(file, name, own, source)


class AdaptedModel(FileModel):
    """Reads through the compiled methods of IfcOpenShell's instances, because their attribute access is slow."""

    def __init__(self, file: Any, name: str, release: Release, release_source: str) -> None:
        records = (each.to_string(True) for each in (file.header.file_description, file.header.file_name))
        super().__init__(name, release, release_source, header_fields(records))
        self._file = file
        self._present = frozenset(file.types())
        self._binary = release.subtypes("IfcBinary") | {"BINARY"}

    def instances(self, entity: str | None = None) -> Iterator[FileInstance]:
        names = self._present if entity is None else self._present & self.release.subtypes(entity)
        found = [
            FileInstance(self, kind, native.id(), native)
            for name in names
            if (kind := self.release.entity(name)) is not None
            for native in self._file.by_type(name, include_subtypes=False)
        ]
        return iter(sorted(found, key=lambda instance: instance.key))

    def id_of(self, instance: FileInstance) -> str:
        return f"#{instance.key}"

    def line_of(self, instance: FileInstance) -> None:
        return None

    def convert(self, value: Any, type_name: str) -> Value:
        """IfcOpenShell's value of the named type as a `Value`."""
        if type(value) is str:
            return _binary(value) if type_name in self._binary else value
        if type(value) is tuple:
            return [self.convert(member, type_name) for member in value]
        if value is None or isinstance(value, int | float):
            return value
        if not hasattr(value, "is_a"):  # the mark of a derived value
            return None
        name = value.is_a()
        if (entity := self.release.entity(name)) is not None:
            return FileInstance(self, entity, value.id(), value)
        content = self.convert(value.get_argument(0), name)
        return None if content is None else Typed(name, content)

    def _reader(self, entity: Entity, attribute: Attribute) -> Reader:
        index, type_name = attribute.index, attribute.type.name

        def read(instance: FileInstance) -> Value:
            model: AdaptedModel = instance.model
            try:
                return model.convert(instance.handle.get_argument(index), type_name)
            except RuntimeError as cause:  # a file that was opened lazily is parsed only now
                message = f"IfcOpenShell cannot read it: {excerpt(str(cause), 200)}"
                model.report(ReadFault("unreadable-value", message, None), instance)
                return Unreadable("")

        return read


def _binary(bits: str) -> str | Unreadable:
    """IfcOpenShell's ones and zeros in the form of STEP."""
    if bits.strip("01"):
        return Unreadable(bits)
    return f"{-len(bits) % 4}{int(bits, 2):0{(len(bits) + 3) // 4}X}" if bits else "0"
