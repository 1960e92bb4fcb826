"""Open a model for conversion, and find what its file holds besides: a check ignores that, but a copy loses it."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import cast

from mvd._base.errors import ModelError
from mvd._base.limits import Limits
from mvd._base.text import excerpt, listing, plural
from mvd._io.encoding import to_utf8
from mvd._io.source import Source, read_source
from mvd.model.archive import Unpacker, file_names
from mvd.model.ifcxml import IfcXmlModel
from mvd.model.ifcxml.reading import header_texts
from mvd.model.opening import ModelSource, open_model
from mvd.model.protocol import Model
from mvd.model.sniff import sniff
from mvd.model.store import HEADER_FIELDS
from mvd.results import Finding
from mvd.schema import Release

_CARRIED = ("ISO-10303-21", "HEADER", "FILE_DESCRIPTION", "FILE_NAME", "FILE_SCHEMA", "ENDSEC", "DATA")


def open_with_leftovers(
    source: ModelSource, name: str, release: str | Release | None, limits: Limits, encoding: str | None
) -> tuple[Model, list[Finding]]:
    """The model, and a finding for each part of its file that no `Model` holds, and a conversion would lose."""
    findings: list[Finding] = []
    is_file = isinstance(source, str | os.PathLike | bytes | bytearray | memoryview) or hasattr(source, "read")
    if is_file:
        source = read_source(cast("Source", source), name, ModelError, limits.model_bytes)
        unpacked = Unpacker(name, len(source), limits).model(source)
        if sniff(source) == "zip":
            findings += _other_files(source)
        if sniff(unpacked) in ("xml", "step"):  # Otherwise open_model gets the archive, and says what is wrong.
            source = unpacked
        if sniff(source) == "step":
            findings += _step_header(source, name, encoding)
    model = open_model(source, name=name, release=release, limits=limits, encoding=encoding)
    if isinstance(model, IfcXmlModel):
        findings += _xml_header(model)
    return model, findings


def _other_files(data: bytes) -> Iterator[Finding]:
    """Yield a finding if the zip archive in `data` holds other files besides the model."""
    names = file_names(data)
    if len(names) > 1:
        held = f"{plural(len(names), 'file')} ({listing(names)})"
        yield Finding("convert", "files-dropped", "error", f"the archive holds {held}; only the model is converted")


def _step_header(data: bytes, name: str, encoding: str | None) -> Iterator[Finding]:
    """Yield a finding for each statement in a STEP file's header that the writers do not carry over."""
    from mvd.model.step.header import read_header
    from mvd.model.step.statements import STATEMENT, canonical

    data = to_utf8(data, name, ModelError, encoding=encoding, is_wrapped=True).data
    header_end = read_header(data, name).end
    for statement in STATEMENT.finditer(data, 0, header_end):
        text = canonical(statement[0].decode()).text.strip()
        keyword = text.partition("(")[0].strip(" ;")
        if keyword not in _CARRIED:
            line = data.count(b"\n", 0, statement.end()) + 1
            yield _dropped(excerpt(text, 200), line)


def _xml_header(model: IfcXmlModel) -> Iterator[Finding]:
    """Yield a finding for each element with text in an ifcXML header that the writers do not carry over."""
    for element, text in header_texts(model.elements):
        name = model.elements.form(element).name
        if name not in HEADER_FIELDS:
            yield _dropped(f"{excerpt(name)} '{excerpt(text, 200)}'", model.elements.line(element))


def _dropped(what: str, line: int) -> Finding:
    return Finding("convert", "header-dropped", "error", f"the header's {what} is not written", line=line)
