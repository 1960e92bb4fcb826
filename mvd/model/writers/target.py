"""Where a conversion goes: its format, whether it may be written, and the writing itself."""

from __future__ import annotations

import io
import os
import shutil
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from stat import S_ISREG
from typing import IO, Any, TypeAlias

from mvd._base.errors import UsageError
from mvd._io.files import replacing
from mvd._io.source import STDIN, name_of
from mvd.model.protocol import Model

Target: TypeAlias = "str | os.PathLike[str] | IO[bytes]"
"""A path or a binary stream."""

FORMATS = ("step", "ifcxml")

_SUFFIXES = {".ifc": "step", ".stp": "step", ".step": "step", ".ifcxml": "ifcxml", ".xml": "ifcxml"}
_ZIPS = (".ifczip", ".zip")
_BATCH = 2000


def format_for(target: Target, format: str | None) -> str:
    """`format` if it is given, else the one that the target's extension means. A zip holds STEP by default."""
    if format is not None:
        if format.lower() not in FORMATS:
            raise UsageError(f"unknown format {format!r}; the formats are {' and '.join(FORMATS)}")
        return format.lower()
    path = Path(name_of(target).lower())
    if _is_zip(target):
        return _SUFFIXES.get(Path(path.stem).suffix, "step")
    if path.suffix not in _SUFFIXES:
        cause = "does not end in .ifc, .ifcxml or .ifczip; give --format step or --format ifcxml"
        raise UsageError(cause, name_of(target))
    return _SUFFIXES[path.suffix]


def check_target(target: Target, source: object) -> None:
    """Raise `UsageError` if `target` is the source under any name, or cannot be replaced by a file."""
    name = name_of(target)
    if isinstance(target, str | os.PathLike):
        if os.path.isdir(target) or not name or name.endswith(("/", os.sep)):
            raise UsageError("is a folder; name a file, such as model.ifcxml", name or os.curdir)
        if os.path.exists(target) and not os.path.isfile(target):
            raise UsageError("is not a regular file; - writes to standard output", name)
    elif isinstance(target, io.TextIOBase) or not hasattr(target, "write"):
        raise UsageError(f"expected a path or a binary stream to write to, not {type(target).__name__}")
    if isinstance(source, Model):
        source = Path(source.name)
    elif isinstance(source, str) and source == STDIN:
        source = sys.stdin
    if _is_same_file(source, target):
        raise UsageError("is the input and will not be overwritten; choose another name", name)


def write(target: Target, lines: Iterator[str], format: str) -> None:
    """Write `lines` as UTF-8. A path is replaced only once all of them are written."""
    if not isinstance(target, str | os.PathLike):
        try:
            _write_lines(target, lines)
            target.flush()
        except OSError as error:
            raise UsageError(f"cannot be written: {error.strerror or error}", name_of(target)) from error
        return
    with replacing(target) as scratch, scratch.open("wb") as file:
        if _is_zip(target):
            _write_zip(file, lines, _entry_name(Path(target), format), scratch.parent)
        else:
            _write_lines(file, lines)


def _entry_name(archive: Path, format: str) -> str:
    """The name of the model inside `archive`: ``house.ifc`` for STEP in ``house.ifczip`` or in ``house.ifc.zip``."""
    stem = Path(archive.stem)
    if stem.suffix.lower() in _SUFFIXES:
        stem = Path(stem.stem)
    return f"{stem}.ifc" if format == "step" else f"{stem}.ifcxml"


def _is_zip(target: Target) -> bool:
    return isinstance(target, str | os.PathLike) and os.fspath(target).lower().endswith(_ZIPS)


def _is_same_file(one: Any, other: Any) -> bool:
    """Whether two paths or streams are the same regular file, under whatever names."""
    first, second = _status(one), _status(other)
    if first is None or second is None:
        return False
    if first.st_ino:
        return S_ISREG(first.st_mode) and os.path.samestat(first, second)
    # Some network drives have no file numbers.
    return _real_path(one) == _real_path(other)


def _status(file: Any) -> os.stat_result | None:
    """The status of the file at a path or behind a stream; None if there is no such file."""
    is_path = isinstance(file, str | os.PathLike)
    if not is_path and not hasattr(file, "fileno"):
        return None
    try:
        return os.stat(file if is_path else file.fileno())
    except (OSError, ValueError, AttributeError):  # A stream may be closed, or wrap something that is no file.
        return None


def _real_path(file: Any) -> str:
    return os.path.normcase(os.path.realpath(name_of(file)))


def _write_lines(file: IO[bytes], lines: Iterator[str]) -> None:
    """Write `lines` as UTF-8, many at a time."""
    while batch := list(islice(lines, _BATCH)):
        file.write("".join(batch).encode())


def _write_zip(file: IO[bytes], lines: Iterator[str], name: str, folder: Path) -> None:
    """Write `lines` to `file` as the one entry, called `name`, of a zip archive. `folder` takes a scratch file."""
    # The size must be known first, so that only a model that needs ZIP64 gets it.
    with tempfile.TemporaryFile(dir=folder) as plain, zipfile.ZipFile(file, "w") as archive:
        _write_lines(plain, lines)
        entry = zipfile.ZipInfo(name)
        entry.compress_type = zipfile.ZIP_DEFLATED
        entry.file_size = plain.tell()
        entry.external_attr = 0o644 << 16  # The Unix permissions.
        plain.seek(0)
        with archive.open(entry, "w") as packed:
            shutil.copyfileobj(plain, packed)
