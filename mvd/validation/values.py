"""Attribute values as the validators compare them and put them into words."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence

from mvd._base.text import shorten
from mvd.model.protocol import Instance, Typed, Unreadable, Value
from mvd.model.values import instances_in
from mvd.schema import Inverse

_LONGEST = 60
_LONGEST_NAME = 40
_MOST_SHOWN = 4
_MOST_INSTANCES = 3
_DECIMAL_COMMA = re.compile(r"[-+]?\d*,\d+([eE][-+]?\d+)?")


def hashable(value: Value) -> Hashable:
    """A key for a set or a dict that is equal for equal values."""
    if isinstance(value, list):
        return tuple(map(hashable, value))
    if isinstance(value, Typed):
        return value.type, hashable(value.value)
    return value


def describe(value: Value) -> str:
    """`value` in a few words, for a message: ``IfcWall "North"``, ``IfcLabel('a')``, ``(1, 2, 3, 4 and 6 more)``."""
    if value is None:
        return "nothing"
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
    """The entity of `instance`, with its Name or its numbers, or else with its id or its line in the file."""
    named = entity_and_name(instance)
    if named != instance.entity.name:
        return named
    numbers = instance.get("DirectionRatios") or instance.get("Coordinates")
    if isinstance(numbers, list) and all(isinstance(number, int | float) for number in numbers):
        return f"{instance.entity.name} {describe(numbers)}"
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
    shown = ", ".join(map(describe, instances[:_MOST_INSTANCES]))
    hidden = len(instances) - _MOST_INSTANCES
    return f"{shown} and {hidden:,} more" if hidden > 0 else shown


def describe_with_place(instance: Instance) -> str:
    """An instance that has to be told from others of its name: ``IfcWall "North wall" (line 88)``."""
    named = entity_and_name(instance)
    if instance.id and (named == instance.entity.name or not instance.line):
        named += f" {instance.id}"
    return f"{named} (line {instance.line})" if instance.line else named


def other_ends(members: list[Instance], inverse: Inverse) -> list[Instance]:
    """The members of `inverse`, with each relationship replaced by its whole, container, type or the like."""
    ends = []
    for member in members:
        relating = []
        if inverse.attribute.startswith("Related"):
            names = [name for name in member.entity.attributes if name.startswith("Relating")]
            relating = instances_in([member.get(name) for name in names])
        ends.append(relating[0] if relating else member)
    return ends


def alternatives(words: Sequence[str]) -> str:
    """``A, B or C``."""
    *others, last = words
    return f"{', '.join(others)} or {last}" if others else last


def decimal_comma_hint(text: str) -> str:
    """The end of a message about `text`, if that is a number with a decimal comma; else nothing."""
    return "; write a decimal point, not a comma" if _DECIMAL_COMMA.fullmatch(text) else ""
