"""Take an attribute's value apart, however deeply it nests aggregates and typed values."""

from __future__ import annotations

from collections.abc import Iterator

from mvd.model.protocol import Instance, Typed, Unreadable, Value

MemberValue = bool | int | float | str | Unreadable | Instance
"""One member of a value: anything but an aggregate, a `Typed` or an unset value."""

# Asking whether a value is an Instance is slow, as that class is abstract. So the code asks what else it could be.
_SIMPLE = (str, int, float, Unreadable)
_NOT_AN_INSTANCE = (list, str, int, float, Typed, Unreadable)


def flatten(value: Value, declared: str) -> Iterator[tuple[MemberValue, str]]:
    """Yield each member of `value`, at any depth, with the name of its type. Unset members are left out.

    An instance has its entity as its type, and a value in a select has the type that the file gives it. Any other has
    `declared`, which is the attribute's type in the schema.
    """
    if isinstance(value, list):
        for member in value:
            if isinstance(member, _NOT_AN_INSTANCE):
                yield from flatten(member, declared)
            elif member is not None:
                yield member, member.entity.name
    elif isinstance(value, Typed):
        yield from flatten(value.value, value.type)
    elif isinstance(value, _SIMPLE):
        yield value, declared
    elif value is not None:
        yield value, value.entity.name


def instances_in(value: Value) -> list[Instance]:
    """The instances that `value` is or holds, at any depth, in order and with any repeats."""
    return [member for member, _ in flatten(value, "") if not isinstance(member, _SIMPLE)]


def bit_length(binary: str) -> int:
    """The number of bits in a BINARY, whose first hexadecimal digit counts the unused ones."""
    return 4 * (len(binary) - 1) - int(binary[0])


def untyped(value: Value) -> Value:
    """`value` without the type that a select gives it: ``'a'`` for ``IFCLABEL('a')``."""
    while isinstance(value, Typed):
        value = value.value
    return value
