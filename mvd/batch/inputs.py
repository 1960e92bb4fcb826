"""Turn files, folders and glob patterns into a list of models."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from mvd._io.source import STDIN

EXTENSIONS = (".ifc", ".ifcxml", ".ifczip")
"""What is taken from a folder, in any case. A file that is named, or matches a pattern, may have any extension."""

_WILDCARD = re.compile(r"[*?\[]")


class Missing(NamedTuple):
    """A folder or pattern that gave no model, or a folder that cannot be listed. It is reported like a file."""

    path: str
    cause: str


def find_models(arguments: Iterable[str | os.PathLike[str]]) -> list[str | Missing]:
    """The models in the order of the arguments, sorted within a folder or pattern, and each only once."""
    found: dict[str, str | Missing] = {}
    for argument in arguments:
        for model in _expand(os.fspath(argument)):
            path = model.path if isinstance(model, Missing) else model
            found.setdefault(path if path == STDIN else os.path.normcase(os.path.abspath(path)), model)
    return list(found.values())


def _expand(argument: str) -> list[str | Missing]:
    if argument == STDIN:
        return [argument]
    if os.path.isdir(argument):
        return list(_walk(argument)) or [Missing(argument, "the folder holds no .ifc, .ifcxml or .ifczip file")]
    if os.path.lexists(argument) or not _WILDCARD.search(argument):
        return [argument]
    # Brackets are more often part of a folder's name than a character class.
    matches = glob.glob(argument.replace("[", "[[]"), recursive=True) or glob.glob(argument, recursive=True)
    models = [
        model for match in sorted(matches, key=_order) for model in (_walk(match) if os.path.isdir(match) else [match])
    ]
    return models or [Missing(argument, "the pattern matches no model")]


def _walk(folder: str, above: frozenset[str] = frozenset()) -> Iterator[str | Missing]:
    real = os.path.realpath(folder)
    if real in above:
        return
    try:
        names = sorted(os.listdir(folder), key=_order)
    except OSError as error:
        yield Missing(folder, f"the folder cannot be read: {error.strerror}")
        return
    for name in names:
        path = os.path.join(folder, name)
        if name.startswith("."):  # version control, and the "._" companions that macOS leaves
            continue
        if os.path.isdir(path):
            yield from _walk(path, above | {real})
        elif name.lower().endswith(EXTENSIONS):
            yield path


def _order(path: str) -> tuple[list[str], str]:
    """The same order on every system."""
    return path.casefold().replace(os.sep, "/").split("/"), path
