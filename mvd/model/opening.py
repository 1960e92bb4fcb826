"""Open a model from whatever the caller has. The content decides the format."""

from __future__ import annotations

import gc
import sys
import weakref
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeAlias, cast

from mvd._base.errors import LimitError, ModelError, UsageError
from mvd._base.limits import DEFAULT_LIMITS, Limits
from mvd._io.source import Source, name_of, read_source
from mvd.model.ifcxml import check_root, read_ifcxml
from mvd.model.ifcxml.elements import ElementTable, read_elements
from mvd.model.protocol import Model
from mvd.model.sniff import describe, sniff
from mvd.schema import Release, load_release

if TYPE_CHECKING:
    import ifcopenshell

ModelSource: TypeAlias = "Source | Model | ifcopenshell.file"
"""A path, ``"-"`` for standard input, bytes, a binary stream, a `Model` or an `ifcopenshell.file`."""


_LARGE = 8 * 1024**2
_earlier_models: weakref.WeakSet[Model] = weakref.WeakSet()
"""The models that have been read and are not freed yet."""


def source_name(source: ModelSource, name: str | None = None) -> str:
    """What reports call a model: `name` if it is given, else its path or a word for its kind.

    :param source: A path, ``"-"``, bytes, a binary stream, a `Model` or an `ifcopenshell.file`.
    :param name: The name that the caller chose, if any.
    """
    if name is not None:
        return name
    if _is_ifcopenshell_file(source):
        return "<ifcopenshell.file>"
    return source.name if isinstance(source, Model) else name_of(cast("Source", source))


def open_model(
    source: ModelSource,
    *,
    name: str | None = None,
    release: str | Release | None = None,
    limits: Limits = DEFAULT_LIMITS,
    encoding: str | None = None,
) -> Model:
    """Read a model in ifcXML or STEP, which may be packed with zip or gzip. The content decides the format.

    Raises `ModelError` if it cannot be read at all, and `LimitError` if it is past one of `limits`. Lesser faults are
    the model's `findings`.

    :param source: A path, ``"-"`` for standard input, bytes, a binary stream or an `ifcopenshell.file`. A `Model` is
        returned as it is.
    :param name: What reports and errors call the model. By default it is the path.
    :param release: The IFC release to read it as, which overrules what the file declares.
    :param limits: The most that may be read or unpacked.
    :param encoding: The code page, such as ``cp1251``, of a file that is not UTF-8 and does not name its own.
    """
    return open_observed(source, name, release, limits, lambda _: None, encoding)


def open_observed(
    source: ModelSource,
    name: str | None,
    release: str | Release | None,
    limits: Limits,
    on_parsed: Callable[[ElementTable], None],
    encoding: str | None = None,
) -> Model:
    """Read a model as `open_model` does, and call `on_parsed` with the elements of ifcXML once they are listed.

    The caller can then start work on the document while its instances are being found.
    """
    name = source_name(source, name)
    wanted = load_release(release) if isinstance(release, str) else release
    if _is_ifcopenshell_file(source):
        from mvd.model.adapters.ifcopenshell_file import adapt_file

        return adapt_file(source, name, wanted)
    if isinstance(source, Model):
        if wanted is not None and wanted is not source.release:
            raise UsageError(f"is already read as {source.release.name}, so it cannot be {wanted.name}", name)
        return source
    try:
        return _read(cast("Source", source), name, wanted, limits, on_parsed, encoding)
    except MemoryError:
        raise LimitError("is too large for the memory that is available", name) from None


def _read(
    source: Source,
    name: str,
    release: Release | None,
    limits: Limits,
    on_parsed: Callable[[ElementTable], None],
    encoding: str | None,
) -> Model:
    """Read a file, unpack it if it is zip or gzip, and hand it to the reader of its format."""
    data = read_source(source, name, ModelError, limits.model_bytes)
    if sniff(data) in ("zip", "gzip"):
        from mvd.model.archive import Unpacker

        data = Unpacker(name, len(data), limits).model(data)
    if len(data) >= _LARGE and _earlier_models and gc.isenabled():
        # A checked model lingers in reference cycles, and the collector cannot see how large its few objects are.
        gc.collect()
    kind = sniff(data)
    model: Model
    if kind == "xml":
        elements = read_elements(data, name, limits, encoding)
        del data  # the table holds a copy if it had to be decoded
        check_root(elements)
        on_parsed(elements)
        model = read_ifcxml(elements, release)
    elif kind == "step":
        from mvd.model.step import read_step

        model = read_step(data, name, release, encoding=encoding)
    else:
        raise ModelError(describe(data), name)
    _earlier_models.add(model)
    return model


def _is_ifcopenshell_file(source: object) -> bool:
    """Whether `source` is an `ifcopenshell.file`, found out without importing that package."""
    # Whoever has such a file has imported the package.
    file_class = getattr(sys.modules.get("ifcopenshell"), "file", None)
    return file_class is not None and isinstance(source, file_class)
