"""Refuse an output before the work starts, rather than lose the work."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path

from mvd._base.errors import UsageError
from mvd.batch.inputs import EXTENSIONS


def check_outputs(outputs: Iterable[str], inputs: Iterable[str]) -> None:
    """Raise `UsageError` if an output cannot be written, is an input under any name, or would replace a model."""
    protected = {_file_identity(path) for path in inputs} - {None}
    for output in outputs:
        target = Path(os.path.realpath(output))
        if _file_identity(output) in protected:
            raise UsageError("is an input of this run and will not be overwritten; choose another name", output)
        if output.lower().endswith((*EXTENSIONS, ".mvdxml")):  # the shell makes `-o *.ifc` name the first model
            raise UsageError("is the name of a model or a view; give -o the name of a report", output)
        if os.path.isdir(target) or output.endswith(("/", os.sep)):
            raise UsageError("is a folder; name a file, such as report.html", output)
        if os.path.exists(output) and not os.path.isfile(output):
            raise UsageError("is not a regular file; --format writes to standard output", output)
        _check_writable(target, output)


def _file_identity(path: str) -> tuple[int, int] | str | None:
    """A value that is the same for every name and link of one file, or None if there is no such file."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    # Some network drives have no file numbers.
    if not status.st_ino:
        return os.path.normcase(os.path.realpath(path))
    return status.st_dev, status.st_ino


def _check_writable(target: Path, output: str) -> None:
    """Raise `UsageError` about `output` unless a file can be written at `target`, its real path.

    Only trying tells: permissions do not show a read-only share, a name too long, or a file open in Excel.
    """
    existing_folders = (parent for parent in target.parents if os.path.lexists(parent))
    folder = next(existing_folders, target.parent)
    probe = folder / f".{os.urandom(4).hex()}.{target.name}"
    try:
        probe.touch(exist_ok=False)
        probe.unlink()
        if target.exists():
            target.open("r+b").close()
    except OSError as error:
        raise UsageError(f"cannot be written: {error.strerror or error}", output) from error
