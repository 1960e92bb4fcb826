"""Tell a file's format from its first bytes."""

from __future__ import annotations

import re
from typing import Literal

from mvd._io.encoding import wide_encoding

HEAD = 1 << 16
"""How many bytes are looked at."""

_STEP = re.compile(r"\s*(?:ISO-10303-21|/\*)", re.I)
_COMMENT = re.compile(r"<!--.*?(?:-->|\Z)", re.DOTALL)
_START_TAG = re.compile(r"<(?:[\w.-]+:)?(\w+)[\s/>]")
_OTHER_ARCHIVES = (
    (0, b"7z\xbc\xaf", "a 7-Zip archive"),
    (0, b"Rar!", "a RAR archive"),
    (0, b"BZh", "a bzip2 file"),
    (0, b"\xfd7zXZ", "an xz file"),
    (0, b"\x28\xb5\x2f\xfd", "a Zstandard file"),
    (257, b"ustar", "a tar archive"),
)
"""The archives that are not unpacked, each with the offset of its signature."""
_OTHER_FORMATS = (
    (b"%PDF", "a PDF document"),
    (b"\xd0\xcf\x11\xe0", "a Revit or Office file; export it to IFC"),
    (b"version https://git-lfs", "a Git LFS pointer; fetch the file with `git lfs pull`"),
)

XML_ROOTS = frozenset({"ifcxml", "iso_10303_28", "uos"})
"""The root elements of ifcXML, in lower case."""


def sniff(data: bytes) -> Literal["zip", "gzip", "xml", "step"] | None:
    """The format that `data` starts like."""
    if data.startswith((b"PK\3\4", b"PK\5\6")):
        return "zip"
    if data.startswith(b"\x1f\x8b"):
        return "gzip"
    text = _head(data)
    if text.lstrip().startswith("<"):
        return "xml"
    return "step" if _STEP.match(_unwrapped(text)) else None


def starts_as_model(data: bytes) -> bool:
    """Whether `data` is STEP or ifcXML, and not merely text with a comment or some other XML."""
    kind = sniff(data)
    if kind == "step":
        return "ISO-10303-21" in _unwrapped(_head(data)).upper()
    root = _START_TAG.search(_COMMENT.sub("", _head(data))) if kind == "xml" else None
    return root is not None and root[1].lower() in XML_ROOTS


def other_archive(data: bytes) -> str | None:
    """What kind of archive `data` is, if it is one that is not unpacked."""
    return next((what for offset, signature, what in _OTHER_ARCHIVES if data.startswith(signature, offset)), None)


def describe(data: bytes) -> str:
    """Why `data`, which is neither XML nor STEP, is not a model."""
    if len(data) <= HEAD and not _head(data).strip():
        return "is empty"
    if archive := other_archive(data):
        return f"is {archive}; unpack it first"
    for signature, what in _OTHER_FORMATS:
        if data.startswith(signature):
            return f"is not an IFC model: it is {what}"
    return "is not an IFC model: it is not XML, STEP (ISO-10303-21), zip or gzip"


def _unwrapped(text: str) -> str:
    """`text` without its line ends, which STEP allows anywhere."""
    return text.replace("\r", "").replace("\n", "")


def _head(data: bytes) -> str:
    """The start of `data` as text, in UTF-8 unless it is in UTF-16 or UTF-32."""
    return data[:HEAD].decode(wide_encoding(data) or "utf-8-sig", "replace")
