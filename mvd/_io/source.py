"""Get the bytes of a view or a model from a path, standard input, memory or a stream."""

from __future__ import annotations

import os
import sys
from typing import IO, TypeAlias

from mvd._base.errors import LimitError, MvdError, UsageError
from mvd._io.encoding import is_blank

Source: TypeAlias = "str | os.PathLike[str] | bytes | bytearray | memoryview | IO[bytes]"
"""A path, ``"-"`` for standard input, the content itself, or a binary stream."""

STDIN = "-"
_CHUNK = 1 << 22


def is_source(value: object) -> bool:
    """Whether `value` is a path, bytes or a stream, and so neither an open model nor a collection of models."""
    return isinstance(value, str | os.PathLike | bytes | bytearray | memoryview) or hasattr(value, "read")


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
    if is_blank(data):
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
