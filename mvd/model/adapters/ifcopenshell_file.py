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
    """An `ifcopenshell.file` as a model, as it is now. Adapt it again after changing it.

    If it is to be read as a release that IfcOpenShell does not have it in, it is written as STEP and read again.
    """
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
    """An `ifcopenshell.file` as a model. It reads arguments by index, as access by name is slow there."""

    def __init__(self, file: Any, name: str, release: Release, release_source: str) -> None:
        records = (each.to_string(True) for each in (file.header.file_description, file.header.file_name))
        super().__init__(name, release, release_source, header_fields(records))
        self._file = file
        self._present = frozenset(file.types())
        self._binary = release.subtypes("IfcBinary") | {"BINARY"}

    def instances(self, entity: str | None = None) -> Iterator[FileInstance]:
        """The instances of `entity` and its subtypes, or all instances, in the order of their numbers."""
        names = self._present if entity is None else self._present & self.release.subtypes(entity)
        found = []
        for name in names:
            declaration = self.release.entity(name)
            if declaration is not None:
                natives = self._file.by_type(name, include_subtypes=False)
                found += [FileInstance(self, declaration, native.id(), native) for native in natives]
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
        entity = self.release.entity(name)
        if entity is not None:
            return FileInstance(self, entity, value.id(), value)
        content = self.convert(value.get_argument(0), name)
        return None if content is None else Typed(name, content)

    def _reader(self, entity: Entity, attribute: Attribute) -> Reader:
        """A function that reads an explicit attribute, and reports a value that IfcOpenShell cannot parse."""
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
    if not bits:
        return "0"
    unused_bits = -len(bits) % 4
    digit_count = (len(bits) + unused_bits) // 4
    return f"{unused_bits}{int(bits, 2):0{digit_count}X}"
