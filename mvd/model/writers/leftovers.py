"""Open a model for conversion, and find what its file holds besides: a check ignores that, but a copy loses it."""

from __future__ import annotations

import io
import os
import zipfile
from collections.abc import Iterator
from typing import cast

from mvd._base.errors import ModelError
from mvd._base.limits import Limits
from mvd._base.text import excerpt, listing, plural, printable
from mvd._io.encoding import to_utf8
from mvd._io.source import Source, read_source
from mvd._io.xmlfile import local_name
from mvd.model.archive import unzip
from mvd.model.ifcxml import IfcXmlModel
from mvd.model.opening import ModelSource, open_model
from mvd.model.protocol import Model
from mvd.model.sniff import sniff
from mvd.model.store import HEADER_FIELDS
from mvd.results import Finding
from mvd.schema import Release

_CARRIED = ("ISO-10303-21", "HEADER", "FILE_DESCRIPTION", "FILE_NAME", "FILE_SCHEMA", "ENDSEC", "DATA")


def open_with_leftovers(
    source: ModelSource, name: str, release: str | Release | None, limits: Limits
) -> tuple[Model, list[Finding]]:
    """The model, and a finding for each part of its file that no `Model` holds."""
    found: list[Finding] = []
    if isinstance(source, str | os.PathLike | bytes | bytearray | memoryview) or hasattr(source, "read"):
        source = plain = read_source(cast("Source", source), name, ModelError, limits.model_bytes)
        if sniff(source) == "zip":
            plain = unzip(source, name, limits)
            found += _other_files(source)
            source = plain if sniff(plain) in ("xml", "step") else source
        if sniff(plain) == "step":
            found += _step_header(plain, name)
    model = open_model(source, name=name, release=release, limits=limits)
    return model, [*found, *(_xml_header(model) if isinstance(model, IfcXmlModel) else ())]


def _other_files(data: bytes) -> Iterator[Finding]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = [name for name in archive.namelist() if not name.endswith("/") and "/._" not in f"/{name}"]
    if len(names) > 1:
        held = f"{plural(len(names), 'file')} ({listing(map(printable, names))})"
        yield Finding("convert", "files-dropped", "error", f"the archive holds {held}; only the model is converted")


def _step_header(data: bytes, name: str) -> Iterator[Finding]:
    from mvd.model.step.header import read_header
    from mvd.model.step.statements import STATEMENT, canonical

    data = to_utf8(data, name, ModelError).data
    for statement in STATEMENT.finditer(data, 0, read_header(data, name).end):
        text = canonical(statement[0].decode()).text.strip()
        if text.partition("(")[0].strip(" ;") not in _CARRIED:
            yield _dropped(excerpt(text, 200), data.count(b"\n", 0, statement.end()) + 1)


def _xml_header(model: IfcXmlModel) -> Iterator[Finding]:
    for section in model.document.root.iterchildren("{*}header", "{*}iso_10303_28_header"):
        for child in section:
            name, text = local_name(child.tag), " ".join(map(str, child.itertext())).strip()
            if name not in HEADER_FIELDS and text:
                yield _dropped(f"{excerpt(name)} '{excerpt(text, 200)}'", model.document.line(child))


def _dropped(what: str, line: int) -> Finding:
    return Finding("convert", "header-dropped", "error", f"the header's {what} is not written", line=line)
