"""Take the model out of a zip archive."""

from __future__ import annotations

import io
import zipfile
import zlib

from mvd._base.errors import LimitError, ModelError
from mvd._base.limits import Limits
from mvd._base.text import listing, printable
from mvd._io.source import read_stream, too_large
from mvd.model.sniff import HEAD, sniff

_ALWAYS_SAFE = 16 * 1024**2
_MOST_ENTRIES = 10_000
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, OSError, NotImplementedError, OverflowError)


def unzip(data: bytes, name: str, limits: Limits) -> bytes:
    """The one model in the archive. It may come with other files, such as textures."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            entry = _model_entry(archive, name)
            _check_size(entry, min(entry.compress_size, len(data)), name, limits)
            _check_readable(entry, name)
            with archive.open(entry) as stream:
                # zipfile stops at the size that the entry declares, and then tests the checksum.
                return read_stream(stream, entry.file_size)
    except _DAMAGE as cause:
        raise ModelError(f"is a damaged or truncated zip archive: {printable(str(cause))}", name) from None


def _model_entry(archive: zipfile.ZipFile, name: str) -> zipfile.ZipInfo:
    """The one entry of `archive` that is a model. Raises `ModelError` if there is none, or more than one."""
    files = [entry for entry in archive.infolist() if _is_content(entry.filename)]
    if len(files) > _MOST_ENTRIES:
        raise ModelError(f"is a zip archive of more than {_MOST_ENTRIES:,} files; unpack it first", name)
    # Every entry is looked at, since a second model under any name would otherwise go unchecked.
    models = [entry for entry in files if _is_model(archive, entry, name)]
    if len(models) == 1:
        return models[0]
    if models:
        found = listing(printable(entry.filename) for entry in models)
        raise ModelError(f"is a zip archive of {len(models):,} models ({found}); unpack it and check each", name)
    found = listing(printable(entry.filename) for entry in files) or "nothing"
    raise ModelError(f"is a zip archive with no IFC model in it; it holds {found}", name)


def _is_content(entry_name: str) -> bool:
    """Whether an archive's entry is a real file, and neither a folder nor one of the ``._`` files that macOS adds."""
    file_name = entry_name.rpartition("/")[2]
    return not entry_name.endswith("/") and not file_name.startswith("._")


def _is_model(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, name: str) -> bool:
    """Whether `entry` is an IFC model, by its extension or else by its first bytes."""
    if entry.filename.lower().endswith((".ifc", ".ifcxml", ".ifczip")):
        return True
    _check_readable(entry, name)
    with archive.open(entry) as stream:
        head = stream.read(HEAD)
    kind = sniff(head)
    text = head.replace(b"\0", b"")  # This makes ASCII of UTF-16 and UTF-32.
    if kind == "step":
        return b"ISO-10303-21" in text.upper()
    return kind == "xml" and (b"ifcXML" in text or b"iso_10303_28" in text)


def _check_readable(entry: zipfile.ZipInfo, name: str) -> None:
    """Raise `ModelError` if `entry` is encrypted, or packed in a way that ifcZIP does not allow."""
    if entry.flag_bits & 1:
        raise ModelError("is an encrypted zip archive; unpack it first", name)
    # zipfile puts no bound on what the other methods unpack at a time.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ModelError("is a zip archive that is not packed with Deflate, as ifcZIP must be; unpack it first", name)


def _check_size(entry: zipfile.ZipInfo, packed: int, name: str, limits: Limits) -> None:
    """Raise `LimitError` if `entry` unpacks to too many bytes, in all or for the `packed` bytes that it takes."""
    if entry.file_size > limits.unzipped_bytes:
        raise too_large(name, limits.unzipped_bytes, f"unpacks to {entry.file_size:,} bytes,")
    if entry.file_size > max(_ALWAYS_SAFE, packed * limits.zip_ratio):
        raise LimitError(
            f"unpacks to {entry.file_size:,} bytes, more than the limit of {limits.zip_ratio:,} times its size", name
        )
