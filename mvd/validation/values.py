"""Attribute values as the validators compare them and put them into words."""

from __future__ import annotations

from collections.abc import Hashable

from mvd._base.text import listing, shorten
from mvd.model.protocol import Instance, Typed, Unreadable, Value

_LONGEST = 60
_LONGEST_NAME = 40
_MOST_SHOWN = 4


def hashable(value: Value) -> Hashable:
    """A key for a set or a dict that is equal for equal values."""
    if isinstance(value, list):
        return tuple(map(hashable, value))
    if isinstance(value, Typed):
        return value.type, hashable(value.value)
    return value


def describe(value: Value) -> str:
    """`value` in a few words, for a message: ``IfcWall #12``, ``IfcLabel('a')``, ``(1, 2, 3, 4 and 6 more)``."""
    if value is None:
        return "unset"
    if isinstance(value, Instance):
        return _describe_instance(value)
    if isinstance(value, Typed):
        return f"{value.type}({describe(value.value)})"
    if isinstance(value, Unreadable):
        is_quoted = value.text.startswith("'")
        text = shorten(value.text, _LONGEST) if is_quoted else describe(value.text)
        return f"the unreadable text {text}"
    if isinstance(value, list):
        shown = ", ".join(map(describe, value[:_MOST_SHOWN]))
        hidden = len(value) - _MOST_SHOWN
        return f"({shown} and {hidden:,} more)" if hidden > 0 else f"({shown})"
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, str):
        return f"'{value}'" if len(value) <= _LONGEST else f"'{value[:_LONGEST]}...'"
    return repr(value)


def _describe_instance(instance: Instance) -> str:
    """The entity of `instance`, with its name in the file or else its line."""
    if instance.id:
        return f"{instance.entity.name} {instance.id}".rstrip()
    if instance.line:
        return f"{instance.entity.name} on line {instance.line}"
    return instance.entity.name


def entity_and_name(instance: Instance) -> str:
    """``IfcWall "North wall"``, or only the entity if the instance has no name."""
    name = instance.get("Name")
    if isinstance(name, str) and name.strip() and "IfcSIUnit" not in instance.entity.lineage:
        return f'{instance.entity.name} "{shorten(name, _LONGEST_NAME)}"'
    return instance.entity.name


def describe_all(instances: list[Instance]) -> str:
    """The first few of `instances`, for a message."""
    return listing(map(describe, instances), _MOST_SHOWN)
