"""The exceptions that the library raises."""

from __future__ import annotations

import os


class MvdError(Exception):
    """Base of every error that `mvd` raises. Reads as ``path:line: cause``."""

    def __init__(self, cause: str, path: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, path, line)
        self.cause = cause
        self.path = path
        self.line = line

    def __str__(self) -> str:
        if self.path is None:
            return f"line {self.line}: {self.cause}" if self.line else self.cause
        return f"{self.path}:{self.line}: {self.cause}" if self.line else f"{self.path}: {self.cause}"


class ViewError(MvdError):
    """A view cannot be read, built or written."""


class ModelError(MvdError):
    """A model cannot be read or written."""


class SchemaError(MvdError):
    """An IFC release is unknown, or an XSD cannot be found, compiled or installed."""


class LimitError(MvdError):
    """An input is past one of the `Limits`."""


class UsageError(MvdError):
    """An option or argument names something that does not exist or cannot be used."""


class Cancelled(MvdError):
    """The caller cancelled the check."""


def describe_unexpected(error: Exception) -> str:
    """One line for an exception that is not an `MvdError`: a lack of resources, or else where our code failed."""
    import traceback

    if isinstance(error, MemoryError):
        return "there is not enough memory"
    if isinstance(error, RecursionError):
        return "the view or the model is nested more deeply than Python can follow, whatever the limits allow"
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return f"internal error at {os.path.basename(frame.filename)}:{frame.lineno}: {type(error).__name__}: {error}"
