"""Each EXPRESS type compiled into a function that says why a value is not of it."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import NamedTuple

from mvd._base.text import did_you_mean, listing, plural
from mvd.model.protocol import Instance, Typed, Unreadable, Value
from mvd.schema import Aggregate, Entity, Enumeration, Release, Select, TypeRef
from mvd.validation.values import describe, hashable


class TypeMismatch(NamedTuple):
    """Why a value is not of a type."""

    code: str
    text: str
    place: str = ""
    """Where in an aggregate, counted from one: ``[2][1]``."""


TypeCheck = Callable[[Value], TypeMismatch | None]

_BINARY = re.compile("[0-3][0-9A-F]*")


def _is_integer(value: Value) -> bool:
    return isinstance(value, int) and not isinstance(value, bool)


def _is_real(value: Value) -> bool:
    return math.isfinite(value) if isinstance(value, float) else _is_integer(value)


_SIMPLE: dict[str, tuple[str, Callable[[Value], bool]]] = {
    "BINARY": ("a binary", lambda value: isinstance(value, str) and _BINARY.fullmatch(value) is not None),
    "BOOLEAN": ("TRUE or FALSE", lambda value: isinstance(value, bool)),
    "INTEGER": ("an integer", _is_integer),
    "LOGICAL": ("TRUE, FALSE or UNKNOWN", lambda value: isinstance(value, bool) or value == "UNKNOWN"),
    "NUMBER": ("a number", _is_real),
    "REAL": ("a number", _is_real),
    "STRING": ("a string", lambda value: isinstance(value, str)),
}


def within(count: int, aggregate: Aggregate) -> bool:
    """Whether `aggregate` may have so many members."""
    lower, upper = _sizes(aggregate)
    return lower <= count and (upper is None or count <= upper)


def bounds_in_words(aggregate: Aggregate, noun: str) -> str:
    """``at least 1 member``, ``2 to 3 members``."""
    lower, upper = _sizes(aggregate)
    if upper is None:
        return f"at least {plural(lower, noun)}"
    if lower == upper:
        return f"exactly {plural(lower, noun)}"
    return f"{lower} to {plural(upper, noun)}" if lower else f"at most {plural(upper, noun)}"


def _sizes(aggregate: Aggregate) -> tuple[int, int | None]:
    if aggregate.kind == "ARRAY" and aggregate.upper is not None:  # An array's bounds are its first and last index.
        size = aggregate.upper - aggregate.lower + 1
        return size, size
    return aggregate.lower, aggregate.upper


class TypeChecks:
    """The checks for the types of one release, each compiled when first needed."""

    def __init__(self, release: Release) -> None:
        self._release = release
        self._checks: dict[TypeRef, TypeCheck] = {}

    def of(self, type: TypeRef) -> TypeCheck:
        """The check for values of `type`. It gives the first fault of a value, or None."""
        if type not in self._checks:
            resolved = self._release.resolve(type)
            check = self._item(resolved, type.name)
            for aggregate in reversed(resolved.aggregates):
                check = _aggregate(aggregate, check)
            self._checks[type] = check
        return self._checks[type]

    def _item(self, type: TypeRef, label: str) -> TypeCheck:
        declaration = self._release.find(type.name)
        if isinstance(declaration, Entity):
            return _entity(declaration.name, self._release.subtypes(declaration.name))
        if isinstance(declaration, Enumeration):
            return _enumeration(declaration)
        if isinstance(declaration, Select):
            return self._select(declaration)
        return _simple(replace(type, aggregates=()), label)

    def _select(self, select: Select) -> TypeCheck:
        names = self._release.subtypes(select.name)
        members: dict[str, TypeCheck | None] = {}

        def member(name: str) -> TypeCheck | None:
            allowed = name in names and not isinstance(self._release.find(name), Entity | Select)
            members[name] = self.of(TypeRef(name)) if allowed else None
            return members[name]

        def check(value: Value) -> TypeMismatch | None:
            if isinstance(value, Typed):
                if inner := members.get(value.type) or member(value.type):
                    return inner(value.value)
            elif isinstance(value, Instance) and value.entity.name in names:
                return None
            wanted = f"an {select.name} ({listing(select.members, 4)})"
            return TypeMismatch("invalid-select", f"must be {wanted}; found {describe(value)}")

        return check


def _wrong_type(wanted: str, value: Value) -> TypeMismatch:
    return TypeMismatch("wrong-type", f"must be {wanted}; found {describe(value)}")


def _entity(name: str, names: frozenset[str]) -> TypeCheck:
    def check(value: Value) -> TypeMismatch | None:
        return None if isinstance(value, Instance) and value.entity.name in names else _wrong_type(f"an {name}", value)

    return check


def _enumeration(enumeration: Enumeration) -> TypeCheck:
    items = frozenset(enumeration.items)

    def check(value: Value) -> TypeMismatch | None:
        if isinstance(value, str) and value in items:
            return None
        text = value.text if isinstance(value, Unreadable) else value
        if not isinstance(text, str):
            return _wrong_type(f"an item of {enumeration.name}", value)
        hint = did_you_mean(text, items) or f"; it has {listing(enumeration.items, 8)}"
        return TypeMismatch(
            "invalid-enumeration", f"must be an item of {enumeration.name}; found {describe(text)}{hint}"
        )

    return check


def _simple(type: TypeRef, label: str) -> TypeCheck:
    words, accepts = _SIMPLE[type.name]
    wanted = words if label == type.name else f"{words} ({label})"
    width = type.width

    def check(value: Value) -> TypeMismatch | None:
        return None if accepts(value) else _wrong_type(wanted, value)

    def check_with_width(value: Value) -> TypeMismatch | None:
        if not isinstance(value, str) or not accepts(value):
            return _wrong_type(wanted, value)
        length, unit = (len(value), "character") if type.name == "STRING" else (bit_length(value), "bit")
        if width is None or length == width or (length < width and not type.fixed):
            return None
        limit = f"{'exactly' if type.fixed else 'at most'} {plural(width, unit)}"
        return TypeMismatch("wrong-length", f"must have {limit} ({label}); found {length:,}")

    return check if width is None else check_with_width


def bit_length(binary: str) -> int:
    """The number of bits in a BINARY, whose first hexadecimal digit counts the unused ones."""
    return 4 * (len(binary) - 1) - int(binary[0])


def _aggregate(aggregate: Aggregate, item: TypeCheck) -> TypeCheck:
    lower, upper = _sizes(aggregate)
    distinct = aggregate.unique or aggregate.kind == "SET"

    def check(value: Value) -> TypeMismatch | None:
        if not isinstance(value, list):
            return _wrong_type(f"{'an' if aggregate.kind == 'ARRAY' else 'a'} {aggregate.kind.lower()}", value)
        count = len(value)
        if count < lower or (upper is not None and count > upper):
            return TypeMismatch("aggregate-size", f"must have {bounds_in_words(aggregate, 'member')}; found {count:,}")
        if any(map(item, value)):
            index, fault = next((index, fault) for index, fault in enumerate(map(item, value), 1) if fault)
            return fault._replace(place=f"[{index}]{fault.place}")
        return _repeated(value) if distinct and count > 1 else None

    return check


def _repeated(members: list[Value]) -> TypeMismatch | None:
    seen: set[Hashable] = set()
    for member in members:
        key = hashable(member)
        if key in seen:
            return TypeMismatch(
                "duplicate-member", f"must not repeat a member; found {describe(member)} more than once"
            )
        seen.add(key)
    return None
