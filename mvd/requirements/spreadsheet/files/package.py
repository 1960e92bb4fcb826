"""Opens the zip archive that an .xlsx or .ods file is, within the limits."""

from __future__ import annotations

import io
import zipfile
from dataclasses import replace

from mvd._base.errors import LimitError, ViewError
from mvd._base.limits import Limits
from mvd._base.text import printable
from mvd._io.source import read_stream, too_large
from mvd._io.xmlfile import Element, parse_xml
from mvd.model.archive import ALWAYS_SAFE, DAMAGE, MOST_ENTRIES


def unpack(data: bytes, name: str, limits: Limits) -> dict[str, bytes]:
    """The files in the archive, by their names. Their size is tested before anything is unpacked."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check_entries(archive.infolist(), len(data), name, limits)
            parts = {}
            for entry in archive.infolist():
                with archive.open(entry) as stream:
                    parts[entry.filename] = read_stream(stream, entry.file_size)
            return parts
    except (*DAMAGE, RuntimeError) as cause:
        raise ViewError(f"is a damaged, truncated or encrypted workbook: {printable(str(cause))}", name) from None


def parse_part(part: str, data: bytes, name: str, limits: Limits) -> Element:
    """The root element of the file `part` in the workbook `name`."""
    try:
        return parse_xml(data, name, ViewError, replace(limits, nesting=limits.view_nesting)).root
    except (ViewError, LimitError) as error:
        raise type(error)(f"{printable(part)} in it: {error.cause}", name) from None


def _check_entries(entries: list[zipfile.ZipInfo], packed: int, name: str, limits: Limits) -> None:
    """Raise an error if an archive of `packed` bytes would unpack to too much."""
    if len(entries) > MOST_ENTRIES:
        raise LimitError(f"is a zip archive of more than {MOST_ENTRIES:,} files", name)
    # zipfile puts no bound on what the other methods unpack at a time.
    if any(entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for entry in entries):
        raise ViewError("is a zip archive that is not packed with Deflate, as a workbook must be", name)
    size = sum(entry.file_size for entry in entries)
    what = f"unpacks to {size:,} bytes,"
    if size > limits.view_bytes:
        raise too_large(name, limits.view_bytes, what)
    if size > max(ALWAYS_SAFE, packed * limits.zip_ratio):
        raise LimitError(f"{what} more than the limit of {limits.zip_ratio:,} times its size", name)
