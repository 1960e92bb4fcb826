"""Expand ``~``, variables and wildcards in paths on Windows, whose shells leave that to the program.

Click would do it to every argument, also to the ``$`` of a GlobalId and the ``*`` of a concept's name. So that is
turned off, and each parameter that takes a path names one of these callbacks.
"""

from __future__ import annotations

import glob
import os

import click

from mvd._base.errors import UsageError
from mvd._base.text import listing

_Paths = str | tuple[str, ...] | None
"""The value of a parameter: one path, those of a repeatable one, or None if it is not given."""


def expand_names(_context: click.Context, _parameter: click.Parameter, value: _Paths) -> _Paths:
    """Expand ``~`` and variables: for outputs, and for models, whose patterns `find_models` expands everywhere."""
    if value is None or not _is_windows():
        return value
    if isinstance(value, str):
        return _expand_name(value)
    return tuple(map(_expand_name, value))


def expand_inputs(_context: click.Context, _parameter: click.Parameter, value: _Paths) -> _Paths:
    """Expand wildcards too. Raises `UsageError` if a pattern matches several files where one is wanted."""
    if value is None or not _is_windows():
        return value
    if isinstance(value, str):
        matches = _matching_paths(value)
        if len(matches) > 1:
            raise UsageError(f"matches several files, and only one can be given: {listing(matches)}", value)
        return matches[0]
    paths: list[str] = []
    for pattern in value:
        paths += _matching_paths(pattern)
    return tuple(paths)


def _is_windows() -> bool:
    return os.name == "nt"


def _is_literal(argument: str) -> bool:
    """Whether `argument` is a URL, or names something that exists just as it is written."""
    return "://" in argument or os.path.lexists(argument)


def _expand_name(argument: str) -> str:
    return argument if _is_literal(argument) else os.path.expandvars(os.path.expanduser(argument))


def _matching_paths(argument: str) -> list[str]:
    """The paths that `argument` matches. If there are none it stands for itself, so that an error can name it."""
    pattern = _expand_name(argument)
    if _is_literal(pattern):
        return [pattern]
    return sorted(glob.glob(pattern, recursive=True)) or [pattern]
