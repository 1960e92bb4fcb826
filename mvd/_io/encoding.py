"""Decode a view or a model, in whatever encoding it is, to UTF-8."""

from __future__ import annotations

import codecs
import re
from typing import NamedTuple

from mvd._base.errors import MvdError, UsageError
from mvd._io.code_pages import CODE_PAGES, WESTERN, guess_code_page, reads_better, sample_words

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
_SPLIT_CHARACTER = re.compile(rb"(\n)([\x80-\xbf]{1,3})")
_ASCII = bytes(range(0x20, 0x7F))
_SEVEN_BITS = bytes(range(0x80))
_UNLIKELY_LETTERS = re.compile("[\u01a2-\u01ae\u01dd-\u0217\u021c-\u0258\u025c-\u02af\u0500-\u052f\u0700-\u077f]+")
"""Letters that hardly any name is written in. In UTF-8 each has the bytes of a common character of GBK."""
_WINDOWS_NAME = re.compile(r"(?i)^(?:windows|win|ms|cp)[-_ ]?(?=\d+$)")
_UNICODE = ("utf-8", "utf-16", "utf-32", "ascii")
_EXTENDED = {"gb2312": "gb18030", "gbk": "gb18030", "shift_jis": "cp932", "euc_kr": "cp949", "big5": "cp950"}
"""Files that go by the first name often hold the characters that the second adds."""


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


def check_encoding(name: str) -> str:
    """Python's name for an encoding that the user gave. Raises `UsageError` unless a view or a model can be in it."""
    codec = _find_codec(name)
    if codec is None:
        raise UsageError(f"unknown encoding {name!r}; give one such as cp1251, cp1252, gbk or shift_jis")
    if not codec.startswith(_UNICODE) and not _keeps_ascii(codec):
        raise UsageError(f"a view or a model cannot be in the encoding {name!r}, which changes ASCII text")
    return codec


def to_utf8(
    data: bytes,
    name: str,
    error: type[MvdError],
    declared: str | None = None,
    encoding: str | None = None,
    *,
    is_wrapped: bool = False,
) -> Decoded:
    """Decode a file by its byte-order mark, else as it `declared`, else as UTF-8, else in the user's `encoding`.

    With none of these it is read as Windows-1252, unless it is plainly in another code page: that raises `error`.
    `is_wrapped` says that a line may end anywhere, even between the bytes of a character.
    """
    chosen = None if encoding is None else check_encoding(encoding)
    if (wide := wide_encoding(data)) is not None:
        return Decoded(_line_feeds(_recode(data, wide, name, error)))
    is_marked = data.startswith(codecs.BOM_UTF8)
    data = _line_feeds(data.removeprefix(codecs.BOM_UTF8))
    own = _declared_codec(declared, name, error) if declared and not is_marked else None
    offset = _first_invalid(data)
    if offset is not None and is_wrapped:
        data = _with_whole_characters(data, chosen)
        offset = _first_invalid(data)
    if offset is None:
        return Decoded(data) if is_marked else _from_valid_utf8(data, name, error, own, chosen)
    if own is not None and not _is_wrongly_western(data, own):
        return Decoded(_recode(data, own, name, error))
    line = data.count(b"\n", 0, offset) + 1
    fault = f"byte 0x{data[offset]:02X} is not UTF-8"
    if is_marked or _is_partly_utf8(data, chosen):
        raise error(f"{fault}, although other text in the file is; save it in one encoding", name, line)
    if chosen is not None:
        return Decoded(_recode(data, "utf-8" if chosen.startswith(_UNICODE) else chosen, name, error))
    return _from_unknown_code_page(data, name, error, fault, line)


def _with_whole_characters(data: bytes, chosen: str | None) -> bytes:
    """`data` with no line end between the bytes of a character of UTF-8, or else of the `chosen` code page."""
    joined = _SPLIT_CHARACTER.sub(rb"\2\1", data)
    if _first_invalid(joined) is None:
        return joined
    if chosen is None:
        return data
    decoder = codecs.getincrementaldecoder(_EXTENDED.get(chosen, chosen))("replace")
    lines = []
    unfinished = b""
    for line in data.split(b"\n"):
        decoder.decode(line)
        whole = unfinished + line
        unfinished = decoder.getstate()[0]
        lines.append(whole.removesuffix(unfinished))
    return b"\n".join(lines) + unfinished


def _from_valid_utf8(data: bytes, name: str, error: type[MvdError], own: str | None, chosen: str | None) -> Decoded:
    """Decode text that is valid UTF-8. The file may name its `own` code page, and the user may have `chosen` one.

    Text in a code page is valid UTF-8 only by chance, as a few Chinese characters are. So the better reading wins.
    """
    codec = own or chosen
    if codec is None:
        return _with_doubt_of_gbk(data)
    if codec.startswith(_UNICODE):
        return Decoded(data)
    if data.isascii() or reads_better(sample_words(data), codec, than="utf-8"):
        return Decoded(_recode(data, codec, name, error))
    if own is None:
        return Decoded(data)
    return Decoded(data, f"the file declares {own} but is UTF-8, and was read as UTF-8; correct its declaration", 1)


def _with_doubt_of_gbk(data: bytes) -> Decoded:
    """Valid UTF-8 as it is, with a warning if all that is not ASCII in it is far likelier to be Chinese in GBK."""
    if data.isascii():
        return Decoded(data)
    others = data.translate(None, _SEVEN_BITS)
    if not _UNLIKELY_LETTERS.fullmatch(others.decode()):
        return Decoded(data)
    first = others[:2]
    doubt = f"{first.decode()} may be {first.decode('gbk', 'replace')} in {CODE_PAGES['gbk']}"
    line = data.count(b"\n", 0, data.index(first)) + 1
    return Decoded(data, f"the file was read as UTF-8, but {doubt}; if so, give --encoding gbk", line)


def _from_unknown_code_page(data: bytes, name: str, error: type[MvdError], fault: str, line: int) -> Decoded:
    """Decode as Windows-1252 text that has the `fault` of not being UTF-8, unless it is plainly something else."""
    guess = guess_code_page(sample_words(data))
    likely = f"{CODE_PAGES[guess.codec]}; if so, give --encoding {guess.codec}"
    if guess.is_plain:
        raise error(f"is not UTF-8, and looks like {likely}", name, line)
    if _UTF8_SEQUENCE.search(data):
        advice = "save it in one encoding, or name its code page with --encoding"
        raise error(f"{fault}, although other text in the file is; {advice}", name, line)
    advice = "save it as UTF-8, or give --encoding" if guess.codec == WESTERN else f"it may be {likely}"
    warning = f"{fault} and no other encoding is declared, so the file was read as Windows-1252; {advice}"
    return Decoded(_recode(data, WESTERN, name, error), warning, line)


def _is_wrongly_western(data: bytes, own: str) -> bool:
    """Whether a file names Latin-1 as its `own` code page, as some writers always do, but is plainly in another."""
    return own in ("iso8859-1", WESTERN) and guess_code_page(sample_words(data)).is_plain


def _is_partly_utf8(data: bytes, chosen: str | None) -> bool:
    """Whether some words are plainly UTF-8, and not in the code page of the others, which the user may have chosen."""
    words = sample_words(data)
    valid = [word for word in words if _first_invalid(word) is None]
    if not valid:
        return False
    codec = chosen or guess_code_page([word for word in words if word not in valid]).codec
    return reads_better(valid, "utf-8", than=codec, plainly=True)


def _find_codec(name: str) -> str | None:
    """Python's name for a text encoding; None if it has none."""
    try:
        codec = codecs.lookup(_WINDOWS_NAME.sub("cp", name.strip()).lower().replace("windows-31j", "cp932")).name
        b"<".decode(codec, "ignore")  # refuses codecs that are not for text, such as zlib
    except (LookupError, ValueError):
        return None
    return codec


def _keeps_ascii(codec: str) -> bool:
    """Whether `codec` reads ASCII as ASCII. EBCDIC does not, nor do Python's codecs for escapes."""
    return "escape" not in codec and _ASCII.decode(codec, "replace") == _ASCII.decode()


def _declared_codec(declared: str, name: str, error: type[MvdError]) -> str | None:
    """The code page that an XML declaration names; None if it names a form of Unicode."""
    codec = _find_codec(declared)
    if codec is None:
        raise error(f"declares the unknown encoding {declared!r}", name, 1)
    # A declaration that could be read byte by byte is not in UTF-16: .NET writes that into UTF-8 files.
    return None if codec.startswith(_UNICODE) else codec


def _recode(data: bytes, codec: str, name: str, error: type[MvdError]) -> bytes:
    """`data` in UTF-8. Raises `error`, with the line, if it is not in `codec`."""
    extended = _EXTENDED.get(codec, codec)
    try:
        return data.decode(extended).encode()
    except UnicodeDecodeError as cause:
        line = data[: cause.start].decode(extended, "replace").count("\n") + 1
        advice = "" if wide_encoding(data) else "; name its code page with --encoding"
        raise error(f"is not valid {codec} text at byte 0x{data[cause.start]:02X}{advice}", name, line) from None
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
