"""Tell a file's format from its first bytes."""

from __future__ import annotations

import re
from typing import Literal

from mvd._io.encoding import wide_encoding

HEAD = 1 << 16
"""How many bytes are looked at."""

_STEP = re.compile(r"\s*(?:ISO-10303-21|/\*)", re.I)
_OTHER_FORMATS = (
    (b"\x1f\x8b", "a gzip file; unpack it first"),
    (b"7z\xbc\xaf", "a 7-Zip archive; unpack it first"),
    (b"Rar!", "a RAR archive; unpack it first"),
    (b"%PDF", "a PDF document"),
    (b"\xd0\xcf\x11\xe0", "a Revit or Office file; export it to IFC"),
    (b"version https://git-lfs", "a Git LFS pointer; fetch the file with `git lfs pull`"),
    (b"PK", "a zip archive inside a zip archive"),
)


def sniff(data: bytes) -> Literal["zip", "xml", "step"] | None:
    """The format that `data` starts like."""
    if data.startswith((b"PK\3\4", b"PK\5\6")):
        return "zip"
    text = _head(data)
    if text.lstrip().startswith("<"):
        return "xml"
    return "step" if _STEP.match(text) else None


def describe(data: bytes) -> str:
    """Why `data`, which is neither XML nor STEP, is not a model."""
    if len(data) <= HEAD and not _head(data).strip():
        return "is empty"
    for signature, what in _OTHER_FORMATS:
        if data.startswith(signature):
            return f"is not an IFC model: it is {what}"
    return "is not an IFC model: it is not XML, STEP (ISO-10303-21) or zip"


def _head(data: bytes) -> str:
    """The start of `data` as text, in UTF-8 unless it is in UTF-16 or UTF-32."""
    return data[:HEAD].decode(wide_encoding(data) or "utf-8-sig", "replace")
