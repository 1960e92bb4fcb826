"""Get the bytes of a view or a model from a path, standard input, memory or a stream, and decode them."""

from __future__ import annotations

import codecs
import os
import re
import sys
from typing import IO, NamedTuple, TypeAlias

from mvd.errors import LimitError, MvdError, UsageError

Source: TypeAlias = "str | os.PathLike[str] | bytes | bytearray | memoryview | IO[bytes]"
"""A path, ``"-"`` for standard input, the content itself, or a binary stream."""

STDIN = "-"
_CHUNK = 1 << 22
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNMARKED = (
    (re.compile(rb"(?:[\t-~]\0\0\0){2}"), "utf-32-le"),
    (re.compile(rb"(?:\0\0\0[\t-~]){2}"), "utf-32-be"),
    (re.compile(rb"(?:[\t-~]\0){3}"), "utf-16-le"),
    (re.compile(rb"(?:\0[\t-~]){3}"), "utf-16-be"),
)
_UTF8_SEQUENCE = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}")


def name_of(source: Source, name: str | None = None) -> str:
    """What messages call `source`: `name` if given, else its path, else ``<stdin>``, ``<bytes>`` or ``<stream>``."""
    if name is not None:
        return name
    if isinstance(source, str | os.PathLike):
        return "<stdin>" if source == STDIN else os.fsdecode(source)
    if isinstance(source, bytes | bytearray | memoryview):
        return "<bytes>"
    own = getattr(source, "name", None)
    return own if isinstance(own, str) else "<stream>"


def read_source(source: Source, name: str, error: type[MvdError], limit: int) -> bytes:
    """All the bytes of `source`. Raises `error` if it is missing, a folder or empty, `LimitError` past `limit`."""
    try:
        data = _read(source, name, error, limit)
    except FileNotFoundError:
        raise error("no such file", name) from None
    except (OSError, ValueError) as cause:
        raise error(f"cannot be read: {getattr(cause, 'strerror', None) or cause}", name) from cause
    if len(data) > limit:
        raise too_large(name, limit)
    if not data.removeprefix(codecs.BOM_UTF8) or data.isspace() or any(data == mark for mark, _ in _MARKS):
        raise error("is empty", name)
    return data


def too_large(name: str, limit: int, what: str = "is") -> LimitError:
    """The refusal of an input of more than `limit` bytes."""
    return LimitError(f"{what} larger than the limit of {limit:,} bytes", name)


def _read(source: Source, name: str, error: type[MvdError], limit: int) -> bytes:
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source)
    if source == STDIN:
        if sys.stdin is None or sys.stdin.isatty():
            raise error("nothing is piped to standard input", name)
        return read_stream(getattr(sys.stdin, "buffer", sys.stdin), limit)
    if isinstance(source, str | os.PathLike):
        if os.path.isdir(source):
            raise error("is a folder, not a file", name)
        with open(source, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            if size > limit:
                raise too_large(name, limit)
            # Pipes and devices report no size.
            return file.read() if size else read_stream(file, limit)
    if not hasattr(source, "read"):
        raise UsageError(f"expected a path, bytes or a binary stream, not {type(source).__name__}")
    return read_stream(source, limit)


def read_stream(stream: IO[bytes] | IO[str], limit: int) -> bytes:
    """The rest of `stream`, or just over `limit` bytes of it."""
    parts: list[bytes] = []
    size = 0
    while size <= limit and (part := stream.read(_CHUNK)):
        # A text stream is already decoded; the mark overrules whatever encoding its content declares.
        parts.append(part.encode("utf-8" if parts else "utf-8-sig") if isinstance(part, str) else part)
        size += len(parts[-1])
    return b"".join(parts)


class Decoded(NamedTuple):
    """Text as UTF-8, with no byte-order mark and with LF line ends."""

    data: bytes
    guess: str | None = None
    """A sentence for a warning, if the code page had to be assumed."""
    guess_line: int | None = None


def wide_encoding(data: bytes) -> str | None:
    """The codec of text that is UTF-16 or UTF-32, with or without a byte-order mark."""
    marked = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    return marked or next((codec for pattern, codec in _UNMARKED if pattern.match(data)), None)


def to_utf8(data: bytes, name: str, error: type[MvdError], declared: str | None = None) -> Decoded:
    """Decode by the byte-order mark, else the `declared` encoding, else as UTF-8, else as Windows-1252."""
    codec = wide_encoding(data)
    if codec is None and declared and not data.startswith(codecs.BOM_UTF8):
        codec = _declared_codec(declared, name, error)
    if codec is not None:
        return Decoded(_line_feeds(_recode(data, codec, name, error)))
    marked = data.startswith(codecs.BOM_UTF8)
    data = _line_feeds(data.removeprefix(codecs.BOM_UTF8))
    offset = _first_invalid(data)
    if offset is None:
        return Decoded(data)
    line = data.count(b"\n", 0, offset) + 1
    fault = f"byte 0x{data[offset]:02X} is not UTF-8"
    if marked or _UTF8_SEQUENCE.search(data):
        raise error(f"{fault}, although other text in the file is; save it in one encoding", name, line)
    guess = f"{fault} and no other encoding is declared, so the file was read as Windows-1252; save it as UTF-8"
    return Decoded(_recode(data, "cp1252", name, error), guess, line)


def _declared_codec(declared: str, name: str, error: type[MvdError]) -> str | None:
    try:
        codec = codecs.lookup(declared).name
        b"<".decode(codec, "ignore")  # refuses codecs that are not for text, such as zlib
    except (LookupError, UnicodeError):
        raise error(f"declares the unknown encoding {declared!r}", name, 1) from None
    # A declaration that could be read byte by byte is not in UTF-16: .NET writes that into UTF-8 files.
    if codec.startswith(("utf-8", "utf-16", "utf-32", "ascii")):
        return None
    return codec


def _recode(data: bytes, codec: str, name: str, error: type[MvdError]) -> bytes:
    try:
        return data.decode(codec).encode()
    except UnicodeDecodeError as cause:
        line = data[: cause.start].decode(codec, "replace").count("\n") + 1
        raise error(f"is not valid {codec} text: {cause.reason}", name, line) from None
    except UnicodeError as cause:
        raise error(f"is not valid {codec} text: {cause}", name) from None


def _line_feeds(data: bytes) -> bytes:
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data


def _first_invalid(data: bytes) -> int | None:
    """The offset of the first byte that is not UTF-8, found without holding the whole text twice."""
    if data.isascii():
        return None
    start = 0
    while start < len(data):
        chunk = data[start : start + _CHUNK]
        try:
            start += codecs.utf_8_decode(chunk, "strict", start + _CHUNK >= len(data))[1]
        except UnicodeDecodeError as cause:
            return start + cause.start
    return None
