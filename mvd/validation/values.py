"""Attribute values as the validators take them apart and put them into words."""

from __future__ import annotations

from collections.abc import Hashable

from mvd._base.text import listing, shorten
from mvd.model.protocol import Instance, Typed, Unreadable, Value

_LONGEST = 60


def hashable(value: Value) -> Hashable:
    """A key that is equal for equal values."""
    if isinstance(value, list):
        return tuple(map(hashable, value))
    return (value.type, hashable(value.value)) if isinstance(value, Typed) else value


def describe(value: Value) -> str:
    """`value` in a few words, for a message."""
    if value is None:
        return "unset"
    if isinstance(value, Instance):
        place = value.id or (f"on line {value.line}" if value.line else "")
        return f"{value.entity.name} {place}".rstrip()
    if isinstance(value, Typed):
        return f"{value.type}({describe(value.value)})"
    if isinstance(value, Unreadable):
        is_quoted = value.text.startswith("'")
        return f"the unreadable text {shorten(value.text, _LONGEST) if is_quoted else describe(value.text)}"
    if isinstance(value, list):
        more = f" and {len(value) - 4:,} more" if len(value) > 4 else ""
        return f"({', '.join(map(describe, value[:4]))}{more})"
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, str):
        return f"'{value}'" if len(value) <= _LONGEST else f"'{value[:_LONGEST]}...'"
    return repr(value)


def describe_all(instances: list[Instance]) -> str:
    """The first few of `instances`, for a message."""
    return listing(map(describe, instances), 4)
