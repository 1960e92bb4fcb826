"""What the writers of both formats ask of a value before they spell it: that it is of the kind its type wants."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping
from typing import Any

from mvd._base.text import excerpt
from mvd.model.protocol import Typed, Unreadable, Value
from mvd.schema import DefinedType, Enumeration, Release

Speller = Callable[[Any], str]
"""A function that gives the text of a value in the file being written, or raises `Unwritable`."""

_BINARY = re.compile("0|[0-3][0-9A-F]+")


class Unwritable(Exception):
    """A value is not of the kind that its attribute takes, so that no format has a spelling for it."""

    def __init__(self, value: Value) -> None:
        super().__init__(f"'{excerpt(value.text, 200)}'" if isinstance(value, Unreadable) else excerpt(repr(value)))


def members_of(value: Any) -> list[Any]:
    """The members of an aggregate, without the None that a reader leaves for a dangling reference."""
    if type(value) is not list:
        raise Unwritable(value)
    if all(value):  # A quick way to see that nothing need be left out.
        return value
    return [member for member in value if member is not None]


def text_of(value: Any) -> str:
    """The value of a STRING. Raises `Unwritable` for anything else."""
    if not isinstance(value, str):
        raise Unwritable(value)
    return value


def number_text(value: Any) -> str:
    """The shortest text that reads back as exactly this finite number. Raises `Unwritable` for anything else."""
    if isinstance(value, float) and math.isfinite(value):
        return float.__repr__(value)
    if type(value) is not int:
        raise Unwritable(value)
    return str(value)


def truth_of(value: Any) -> str:
    """A BOOLEAN or a LOGICAL as ``true``, ``false`` or ``unknown``. Raises `Unwritable` for anything else."""
    if type(value) is not bool and value != "UNKNOWN":
        raise Unwritable(value)
    return str(value).lower()


def binary_of(value: Any) -> str:
    """The value of a BINARY, in the form of STEP. Raises `Unwritable` for anything else."""
    if not _BINARY.fullmatch(text_of(value)):
        raise Unwritable(value)
    return str(value)


def item_text(spellings: Mapping[str, str], value: Any) -> str:
    """The text of an enumeration's item, from `spellings`. Raises `Unwritable` if `value` is no item."""
    if text_of(value) not in spellings:
        raise Unwritable(value)
    return spellings[value]


def type_of(release: Release, value: Typed) -> str:
    """The defined type or enumeration of a select's value, in the schema's spelling."""
    found = release.find(value.type)
    if not isinstance(found, DefinedType | Enumeration):
        raise Unwritable(value)
    return found.name
