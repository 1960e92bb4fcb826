"""The calls into IfcOpenShell that open a file, with a schema for each release that it does not ship."""

from __future__ import annotations

import tempfile
import threading
from pathlib import Path
from typing import Any

from ifcopenshell import ifcopenshell_wrapper

from mvd.errors import ModelError
from mvd.schema import DefinedType, Entity, Enumeration, Release, Select, TypeRef
from mvd.text import printable

wrapper: Any = ifcopenshell_wrapper
"""The compiled layer, whose stubs are mostly untyped."""

SHIPPED = {"IFC2X3_TC1": "IFC2X3", "IFC4_ADD2_TC1": "IFC4", "IFC4X3_ADD2": "IFC4X3_ADD2"}
"""IfcOpenShell's name for each release that it has a schema for."""

_HEAD = (
    "ISO-10303-21;HEADER;FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');"
    "FILE_SCHEMA(('{}'));ENDSEC;DATA;"
)
_TAIL = b"\nENDSEC;END-ISO-10303-21;\n"
_REGISTRATION = threading.Lock()


def parse(records: bytes, name: str, release: Release) -> Any:
    """An `ifcopenshell.file` of screened records. An instance is parsed when it is first read."""
    try:
        # IfcOpenShell is lazy only about a file on disk, which it then holds in memory.
        with tempfile.TemporaryDirectory(prefix="mvd-") as folder:
            path = Path(folder, "model.ifc")
            with path.open("wb") as scratch:
                scratch.writelines((_HEAD.format(_schema_name(release)).encode(), records, _TAIL))
            return _open(path, name)
    except OSError as cause:
        raise ModelError(f"needs a temporary file, which cannot be written: {cause.strerror or cause}", name) from None
    except RuntimeError as cause:
        raise ModelError(f"cannot be parsed: {printable(str(cause))}", name) from None


def _open(path: Path, name: str) -> Any:
    # The default logger is shared by all threads. This one must live as long as the file, which points at it.
    logger = wrapper.logger()
    logger.output_format(logger.FMT_INMEMORY)
    file = wrapper.file.create_uninitialized(logger)
    file.mvd_logger = logger
    file.lazy_loading(True)
    file.initialize(str(path))
    if not file.good():
        raise ModelError(f"cannot be parsed: {'; '.join(complaints(file)) or 'IfcOpenShell gives no cause'}", name)
    return file


def complaints(file: Any) -> list[str]:
    """What IfcOpenShell has logged about a file from `parse`, except dangling references, which are known."""
    messages = file.mvd_logger.log_messages()
    texts = (each.message for each in messages if each.severity >= wrapper.logger.LOG_WARNING)
    return [printable(text) for text in texts if not text.startswith("Instance reference")]


def _schema_name(release: Release) -> str:
    if release.name in SHIPPED:
        return SHIPPED[release.name]
    # Under a name of our own, so that nothing changes for the process's other users of IfcOpenShell.
    name = f"MVD_{release.name}"
    with _REGISTRATION:
        if name not in wrapper.schema_names():
            wrapper.register_schema(_Builder(release).schema(name))
    return name


class _Builder:
    """Builds as much of a schema as parsing needs: no supertypes, inverses or rules."""

    def __init__(self, release: Release) -> None:
        self._release = release
        self._indexes = {name: at for at, name in enumerate(sorted(release.names(), key=str.upper))}
        self._made: dict[str, Any] = {}

    def schema(self, name: str) -> Any:
        declarations = [self._declaration(each) for each in self._indexes]
        for entity in self._release.entities():
            attributes = entity.attributes.values()
            made = [_kept(wrapper.attribute(each.name, self._type(each.type), each.optional)) for each in attributes]
            self._made[entity.name].set_attributes(made, [each.derived for each in attributes])
        return _kept(wrapper.schema_definition(name, declarations))

    def _declaration(self, name: str) -> Any:
        if name not in self._made:
            found, index = self._release.find(name), self._indexes[name]
            if isinstance(found, DefinedType):
                made = wrapper.type_declaration(name, index, self._type(found.underlying))
            elif isinstance(found, Enumeration):
                made = wrapper.enumeration_type(name, index, sorted(found.items))
            elif isinstance(found, Select):
                made = wrapper.select_type(name, index, [self._declaration(each) for each in found.members])
            else:
                made = wrapper.entity(name, isinstance(found, Entity) and found.abstract, index, None)
            self._made[name] = _kept(made)
        return self._made[name]

    def _type(self, type: TypeRef) -> Any:
        if type.name in self._indexes:
            made = _kept(wrapper.named_type(self._declaration(type.name)))
        else:
            made = _kept(wrapper.simple_type(getattr(wrapper.simple_type, f"{type.name.lower()}_type")))
        for each in reversed(type.aggregates):
            kind = getattr(wrapper.aggregation_type, f"{each.kind.lower()}_type")
            made = _kept(wrapper.aggregation_type(kind, each.lower, -1 if each.upper is None else each.upper, made))
        return made


def _kept(made: Any) -> Any:
    """Hand an object over to IfcOpenShell, whose schemas own their parts."""
    made.this.disown()
    return made
