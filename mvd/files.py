"""Atomic file output."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mvd.errors import UsageError


@contextmanager
def replacing(target: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a scratch path that replaces `target` once the block ends without an error."""
    path = Path(os.path.realpath(target))
    scratch = path.with_name(f".{os.urandom(4).hex()}.{path.name}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        os.replace(scratch, path)
    except OSError as error:
        raise UsageError(f"cannot be written: {error.strerror or error}", os.fspath(target)) from error
    finally:
        if os.path.lexists(scratch):
            scratch.unlink()
