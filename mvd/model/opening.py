"""Open a model from whatever the caller has. The content decides the format."""

from __future__ import annotations

import gc
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeAlias, cast

from mvd._base.errors import LimitError, ModelError, UsageError
from mvd._base.limits import DEFAULT_LIMITS, Limits
from mvd._io.source import Source, name_of, read_source
from mvd._io.xmlfile import XmlDocument, parse_unbounded
from mvd.model.ifcxml import check_root, read_ifcxml
from mvd.model.protocol import Model
from mvd.model.sniff import describe, sniff
from mvd.schema import Release, load_release

if TYPE_CHECKING:
    import ifcopenshell

ModelSource: TypeAlias = "Source | Model | ifcopenshell.file"
"""A path, ``"-"`` for standard input, bytes, a binary stream, a `Model` or an `ifcopenshell.file`."""

_LARGE = 8 * 1024**2


def source_name(source: ModelSource, name: str | None = None) -> str:
    """What reports call `source`: `name` if it is given."""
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
) -> Model:
    """Read a model in ifcXML, STEP or zip. `release` overrules what the file declares.

    Raises `ModelError` if it cannot be read at all, and `LimitError` if it is past one of `limits`. Lesser faults
    are the model's `findings`. A `Model` is returned as it is.
    """
    return open_observed(source, name, release, limits, lambda _: None)


def open_observed(
    source: ModelSource,
    name: str | None,
    release: str | Release | None,
    limits: Limits,
    on_parsed: Callable[[XmlDocument], None],
) -> Model:
    """`open_model` for a caller with work to start on an ifcXML document while its instances are being found."""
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
        return _read(cast("Source", source), name, wanted, limits, on_parsed)
    except MemoryError:
        raise LimitError("is too large for the memory that is available", name) from None


def _read(
    source: Source, name: str, release: Release | None, limits: Limits, on_parsed: Callable[[XmlDocument], None]
) -> Model:
    data = read_source(source, name, ModelError, limits.model_bytes)
    if sniff(data) == "zip":
        from mvd.model.archive import unzip

        data = unzip(data, name, limits)
    if len(data) >= _LARGE and gc.isenabled():
        # An earlier model lingers in reference cycles, and the collector cannot see how much libxml2 holds for it.
        gc.collect()
    kind = sniff(data)
    if kind == "xml":
        document = parse_unbounded(data, name, ModelError, limits, compact=True)
        del data  # the document holds a copy if it had to be decoded
        check_root(document)
        on_parsed(document)
        return read_ifcxml(document, release, limits)
    if kind == "step":
        from mvd.model.step import read_step

        return read_step(data, name, release)
    raise ModelError(describe(data), name)


def _is_ifcopenshell_file(source: object) -> bool:
    # Whoever has such a file has imported the package.
    return isinstance(source, getattr(sys.modules.get("ifcopenshell"), "file", ()))
