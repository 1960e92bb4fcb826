"""Atomic file output."""

from __future__ import annotations

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mvd._base.errors import UsageError


@contextmanager
def replacing(target: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a scratch path that replaces `target` once the block ends without an error, and takes its permissions."""
    path = Path(os.path.realpath(target))
    if os.path.exists(target) and not (os.path.isfile(target) or os.path.isdir(target)):
        raise UsageError("cannot be written: it is not a regular file", os.fspath(target))
    scratch = path.parent / f".{os.urandom(4).hex()}.{path.name[-50:]}"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with suppress(OSError):  # there is no such file yet, or its file system has no permissions
            scratch.chmod(stat.S_IMODE(path.stat().st_mode) | stat.S_IWUSR)
        os.replace(scratch, path)
    except OSError as error:
        raise UsageError(f"cannot be written: {error.strerror or error}", os.fspath(target)) from error
    finally:
        if os.path.lexists(scratch):
            scratch.unlink()
