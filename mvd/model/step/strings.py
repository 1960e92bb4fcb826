"""STEP strings, and a plain spelling of them in ASCII."""

from __future__ import annotations

import re


def breakable(*atoms: str) -> str:
    """A pattern for these patterns one after the other, with line ends allowed between them."""
    return r"\n*+".join(atoms)


_SLASH = r"\\"
_DIGIT = r"[0-9A-Fa-f]\n*+"
_APOSTROPHE = breakable("'", "'")
_END_OF_HEX = breakable(_SLASH, "X", "0", _SLASH)
PRINT_DIRECTIVE = breakable(_SLASH, "[NF]", _SLASH)
"""A new line or a new page for a printer. It means nothing, inside a string or between tokens."""
_ESCAPES = (
    _SLASH,
    # After \S\, an apostrophe is the character that is shifted. Some writers double it all the same.
    breakable("S", _SLASH, rf"(?:{_APOSTROPHE}(?!\n*+[,)])|[ -~])"),
    breakable("P", "[A-I]", _SLASH),
    breakable("X", _SLASH, f"(?:{_DIGIT}){{2}}"),
    breakable("X", "2", _SLASH, f"(?:(?:{_DIGIT}){{4}})*+", _END_OF_HEX),
    breakable("X", "4", _SLASH, f"(?:(?:{_DIGIT}){{8}})*+", _END_OF_HEX),
    breakable("[NF]", _SLASH),
)
_DIRECTIVE = breakable(_SLASH, f"(?:{'|'.join(_ESCAPES)})")
STRING = rf"'(?:[^'\\]++|{_APOSTROPHE}|{_DIRECTIVE}|\\)*+'"
"""Any string, with its quotes."""

_SPECIAL = re.compile(rf"''|{_DIRECTIVE}|\\")
_TO_ESCAPE = re.compile(r"[^ !\"$-&(-<>-\[\]-~]")
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")


def decode(literal: str) -> tuple[str, bool]:
    """The text of a string with its quotes, and whether every escape in it is well formed."""
    page = "iso8859-1"
    sound = True

    def replace(match: re.Match[str]) -> str:
        nonlocal page, sound
        token = match[0]
        if token.startswith("\\P"):
            page = f"iso8859-{ord(token[2]) - ord('A') + 1}"
            return ""
        try:
            return _special(token, page)
        except ValueError:
            sound = False
            return token

    # Line ends are no part of the exchange structure, even inside a string or an escape.
    text, replaced = _NOT_TEXT.subn("\ufffd", _SPECIAL.sub(replace, literal[1:-1].replace("\n", "")))
    return text, sound and not replaced


def encode(text: str) -> str:
    """`text` as a plain string, which the scanner accepts."""
    return f"'{_TO_ESCAPE.sub(_escape, text)}'"


def _special(token: str, page: str) -> str:
    if token in ("''", "\\\\"):
        return token[0]
    if token in ("\\N\\", "\\F\\"):
        return ""
    if token.startswith("\\S\\"):
        return bytes([ord(token[3]) + 128]).decode(page)
    if token.startswith("\\X\\"):
        return chr(int(token[3:], 16))
    if token.startswith("\\X"):
        return bytes.fromhex(token[4:-4]).decode("utf-16-be" if token[2] == "2" else "utf-32-be")
    raise ValueError(token)


def _escape(match: re.Match[str]) -> str:
    character = match[0]
    if character in "'\\":
        return character * 2
    code = ord(character)
    return f"\\X2\\{code:04X}\\X0\\" if code < 0x10000 else f"\\X4\\{code:08X}\\X0\\"
