"""Turn files, folders and glob patterns into a list of models."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from mvd._io.source import STDIN

EXTENSIONS = (".ifc", ".ifcxml", ".ifczip", ".ifc.gz", ".ifcxml.gz")
"""What is taken from a folder, in any case. A file that is named, or matches a pattern, may have any extension."""

_WILDCARD = re.compile(r"[*?\[]")


class Missing(NamedTuple):
    """A folder or pattern that gave no model, or a folder that cannot be listed. It is reported like a file."""

    path: str
    cause: str


def find_models(arguments: Iterable[str | os.PathLike[str]]) -> list[str | Missing]:
    """The paths of the models in the order of the arguments, sorted within a folder or pattern, and each only once.

    A folder or pattern without any model gives a `Missing`.

    :param arguments: Files, folders to search at any depth, glob patterns, and ``"-"`` for standard input.
    """
    found: dict[str, str | Missing] = {}
    for argument in arguments:
        for model in _models_of_argument(os.fspath(argument)):
            path = model.path if isinstance(model, Missing) else model
            identity = path if path == STDIN else os.path.normcase(os.path.abspath(path))
            found.setdefault(identity, model)
    return list(found.values())


def _models_of_argument(argument: str) -> list[str | Missing]:
    """The models that one file name, folder or glob pattern stands for, or a `Missing` if there are none."""
    if argument == STDIN:
        return [argument]
    if os.path.isdir(argument):
        return list(_models_in_folder(argument)) or [
            Missing(argument, "the folder holds no .ifc, .ifcxml or .ifczip file")
        ]
    if os.path.lexists(argument) or not _WILDCARD.search(argument):
        return [argument]
    # Brackets are more often part of a folder's name than a character class.
    matches = glob.glob(argument.replace("[", "[[]"), recursive=True) or glob.glob(argument, recursive=True)
    models: list[str | Missing] = []
    for match in sorted(matches, key=_sort_key):
        if os.path.isdir(match):
            models.extend(_models_in_folder(match))
        else:
            models.append(match)
    return models or [Missing(argument, "the pattern matches no model")]


def _models_in_folder(folder: str, ancestors: frozenset[str] = frozenset()) -> Iterator[str | Missing]:
    """Yield the models in `folder` and below it, in sorted order, and a `Missing` for a folder that cannot be listed.

    `ancestors` are the real paths of the folders on the way here, by which a link that leads back up is known.
    """
    real = os.path.realpath(folder)
    if real in ancestors:
        return
    try:
        names = sorted(os.listdir(folder), key=_sort_key)
    except OSError as error:
        yield Missing(folder, f"the folder cannot be read: {error.strerror}")
        return
    for name in names:
        path = os.path.join(folder, name)
        if name.startswith("."):  # version control, and the "._" companions that macOS leaves
            continue
        if os.path.isdir(path):
            yield from _models_in_folder(path, ancestors | {real})
        elif name.lower().endswith(EXTENSIONS):
            yield path


def _sort_key(path: str) -> tuple[list[str], str]:
    """A key that sorts paths folder by folder, ignoring case, and alike on every system."""
    return path.casefold().replace(os.sep, "/").split("/"), path
