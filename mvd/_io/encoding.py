"""Decode a view or a model, in whatever encoding it is, to UTF-8."""

from __future__ import annotations

import codecs
import re
from typing import NamedTuple

from mvd._base.errors import MvdError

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


def is_blank(data: bytes) -> bool:
    """Whether there is nothing but white space, or nothing but a byte-order mark."""
    return not data.removeprefix(codecs.BOM_UTF8) or data.isspace() or any(data == mark for mark, _ in _MARKS)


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
