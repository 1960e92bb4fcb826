"""Take models out of zip and gzip files."""

from __future__ import annotations

import gzip
import io
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, NamedTuple, cast

from mvd._base.errors import LimitError, ModelError, MvdError
from mvd._base.limits import Limits
from mvd._base.text import listing, printable
from mvd._io.source import read_stream, too_large
from mvd.model.sniff import HEAD, other_archive, sniff, starts_as_model

ALWAYS_SAFE = 16 * 1024**2
MOST_ENTRIES = 10_000
_MOST_LAYERS = 4
"""How many archives may lie around a model."""
_MODEL_NAME = re.compile(r"\.(?:ifc|ifcxml|ifczip)(?:\.gz)?$", re.IGNORECASE)
_ENCRYPTED, _UTF8_NAME = 0x1, 0x800
DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, OSError, NotImplementedError, OverflowError)


class PackedModel(NamedTuple):
    """A model in a zip archive, or a file in it that may hold one and cannot be looked into."""

    name: str
    """Its path in the archive, through any archives inside that."""
    positions: tuple[int, ...]
    """Its place among the entries of each archive on the way. Names can occur twice."""


class Unpacker:
    """Unpacks one file. However many layers it has, the limits are measured against that file.

    :param name: What errors call the file.
    :param size: Its size in bytes.
    :param limits: The most that may be unpacked.
    """

    def __init__(self, name: str, size: int, limits: Limits) -> None:
        self._name = name
        self._size = size
        self._limits = limits
        self._entries_seen = 0

    def model(self, data: bytes) -> bytes:
        """The one model in `data`, which may come with other files, such as textures. `data`, if it is not packed."""
        for _ in range(_MOST_LAYERS + 1):
            kind = sniff(data)
            if kind == "gzip":
                data = self._gunzip(data)
            elif kind == "zip":
                data = self.extract(io.BytesIO(data), self._only_member(data))
            else:
                return data
        raise ModelError("has archives nested too deeply; unpack it first", self._name)

    def members(self, file: IO[bytes]) -> list[PackedModel]:
        """The models in a zip archive and in the zip archives inside it, each under a name of its own."""
        members = []
        seen: Counter[str] = Counter()
        for name, positions in self._walk(file, depth=1):
            seen[name] += 1
            members.append(PackedModel(name if seen[name] == 1 else f"{name} ({seen[name]})", positions))
        return members

    def extract(self, file: IO[bytes], member: PackedModel) -> bytes:
        """The content of one of the `members` of a zip archive."""
        data = b""
        for position in member.positions:
            with self._open_zip(file) as archive:
                data = self._read_entry(archive, archive.infolist()[position])
            file = io.BytesIO(data)
        return data

    def _only_member(self, data: bytes) -> PackedModel:
        """The model of a zip archive. Raises `ModelError` if there is none, or more than one."""
        members = self.members(io.BytesIO(data))
        if len(members) == 1:
            return members[0]
        if members:
            found = f"{len(members):,} models ({listing(member.name for member in members)})"
            advice = "unpack the one that is meant; mvd check, mvd validate and check_batch take them all"
            raise ModelError(f"is a zip archive of {found}; {advice}", self._name)
        found = listing(file_names(data)) or "nothing"
        raise ModelError(f"is a zip archive with no IFC model in it; it holds {found}", self._name)

    def _walk(self, file: IO[bytes], depth: int) -> Iterator[PackedModel]:
        """Yield the models of an archive. Every entry is looked at, since a model may have any name."""
        with self._open_zip(file) as archive:
            self._entries_seen += len(archive.infolist())
            if self._entries_seen > MOST_ENTRIES:
                cause = f"is a zip archive of more than {MOST_ENTRIES:,} files; unpack it first"
                raise ModelError(cause, self._name)
            for position, entry in enumerate(archive.infolist()):
                if _is_content(_entry_name(entry)):
                    yield from self._models_at(archive, position, depth)

    def _models_at(self, archive: zipfile.ZipFile, position: int, depth: int) -> list[PackedModel]:
        """The models that one entry of an archive is or holds."""
        entry = archive.infolist()[position]
        name = _entry_name(entry)
        itself = PackedModel(name, (position,))
        if _MODEL_NAME.search(name):
            return [itself]
        self._check_readable(entry)
        with archive.open(entry) as stream:
            head = stream.read(HEAD)
        if sniff(head) != "zip":
            return [itself] if _may_hold_model(head) else []
        if depth == _MOST_LAYERS:
            return [itself]
        try:
            inner = list(self._walk(io.BytesIO(self._read_entry(archive, entry)), depth + 1))
        except MvdError:
            # Checking it gives this error under its own name, and the other models are still checked.
            return [itself]
        return [PackedModel(f"{name}/{member.name}", (position, *member.positions)) for member in inner]

    @contextmanager
    def _open_zip(self, file: IO[bytes]) -> Iterator[zipfile.ZipFile]:
        """Open a zip archive. Damage that shows while it is open raises `ModelError`."""
        try:
            with zipfile.ZipFile(file) as archive:
                yield archive
        except DAMAGE as cause:
            raise ModelError(f"is a damaged or truncated zip archive: {printable(str(cause))}", self._name) from None

    def _read_entry(self, archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
        """The content of `entry`. Its size is tested before anything is unpacked."""
        self._check_size(
            entry.file_size, min(entry.compress_size, self._size), f"unpacks to {entry.file_size:,} bytes,"
        )
        self._check_readable(entry)
        with archive.open(entry) as stream:
            # zipfile stops at the size that the entry declares, and then tests the checksum.
            return read_stream(stream, entry.file_size)

    def _gunzip(self, data: bytes) -> bytes:
        """The content of a gzip file. It declares no reliable size, so unpacking stops just past the limits."""
        most = min(self._limits.unzipped_bytes, self._most_by_ratio(self._size))
        try:
            with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
                content = read_stream(cast("IO[bytes]", stream), most)
        except DAMAGE as cause:
            raise ModelError(f"is a damaged or truncated gzip file: {printable(str(cause))}", self._name) from None
        self._check_size(len(content), self._size, f"unpacks to at least {len(content):,} bytes,")
        return content

    def _most_by_ratio(self, packed: int) -> int:
        """The most bytes that `packed` bytes may unpack to."""
        return max(ALWAYS_SAFE, packed * self._limits.zip_ratio)

    def _check_size(self, size: int, packed: int, what: str) -> None:
        """Raise `LimitError`, starting with `what`, if `size` is too many bytes, in all or for `packed` bytes."""
        if size > self._limits.unzipped_bytes:
            raise too_large(self._name, self._limits.unzipped_bytes, what)
        if size > self._most_by_ratio(packed):
            raise LimitError(f"{what} more than the limit of {self._limits.zip_ratio:,} times its size", self._name)

    def _check_readable(self, entry: zipfile.ZipInfo) -> None:
        """Raise `ModelError` if `entry` is encrypted, or packed in a way that ifcZIP does not allow."""
        if entry.flag_bits & _ENCRYPTED:
            raise ModelError("is an encrypted zip archive; unpack it first", self._name)
        # zipfile puts no bound on what the other methods unpack at a time.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            cause = "is a zip archive that is not packed with Deflate, as ifcZIP must be; unpack it first"
            raise ModelError(cause, self._name)


def file_names(data: bytes) -> list[str]:
    """The names of the files in a sound zip archive."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return list(filter(_is_content, map(_entry_name, archive.infolist())))


def _may_hold_model(head: bytes) -> bool:
    """Whether a file starts as a model does, gzipped or not, or as an archive that is not looked into."""
    if sniff(head) == "gzip":
        head = zlib.decompressobj(wbits=31).decompress(head, HEAD)
    return starts_as_model(head) or other_archive(head) is not None or sniff(head) in ("zip", "gzip")


def _entry_name(entry: zipfile.ZipInfo) -> str:
    """The path of an entry, fit to print. macOS writes it in UTF-8 without saying so, and some tools use ``\\``."""
    name = entry.filename
    if not entry.flag_bits & _UTF8_NAME:
        as_utf8 = name.encode("cp437", "replace").decode(errors="replace")
        name = name if "\ufffd" in as_utf8 else as_utf8
    return printable(name.replace("\\", "/"))


def _is_content(entry_name: str) -> bool:
    """Whether an archive's entry is a real file, and neither a folder nor one of the ``._`` files that macOS adds."""
    file_name = entry_name.rpartition("/")[2]
    return not entry_name.endswith("/") and not file_name.startswith("._")
