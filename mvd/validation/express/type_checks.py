"""Check a value against an EXPRESS type. Each type is compiled once into a function that says why a value misfits."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Hashable
from typing import NamedTuple

from mvd._base.keys import count_token
from mvd._base.text import did_you_mean, listing, plural
from mvd.model.protocol import Instance, Typed, Unreadable, Value
from mvd.model.values import bit_length
from mvd.schema import Aggregate, Entity, Enumeration, Release, Select, TypeRef
from mvd.schema.declarations import size_bounds
from mvd.validation.values import alternatives, decimal_comma_hint, describe, hashable


class TypeMismatch(NamedTuple):
    """Why a value is not of a type."""

    code: str
    verb: str
    """What joins the attribute's name to `expected`: ``must be`` or ``must have``."""
    expected: str
    found: str
    hint: str = ""
    """What ends the message, such as ``; did you mean SHEAR?``."""
    place: str = ""
    """Where in an aggregate, counted from one: ``[2][1]``."""
    count_token: str = ""
    """For an aggregate of the wrong size, the token of the finding's key that says by how much."""


TypeCheck = Callable[[Value], TypeMismatch | None]
"""A function that gives the first mismatch between a value and one type, or None if the value is of that type."""

_MOST_ALTERNATIVES = 5
_BINARY = re.compile("[0-3][0-9A-F]*")


def _is_binary(value: Value) -> bool:
    return isinstance(value, str) and _BINARY.fullmatch(value) is not None


def _is_boolean(value: Value) -> bool:
    return isinstance(value, bool)


def _is_integer(value: Value) -> bool:
    return isinstance(value, int) and not isinstance(value, bool)


def _is_logical(value: Value) -> bool:
    return isinstance(value, bool) or value == "UNKNOWN"


def _is_real(value: Value) -> bool:
    return math.isfinite(value) if isinstance(value, float) else _is_integer(value)


def _is_string(value: Value) -> bool:
    return isinstance(value, str)


# For each simple type: what a message calls its values, and the test for one.
_SIMPLE: dict[str, tuple[str, Callable[[Value], bool]]] = {
    "BINARY": ("a binary", _is_binary),
    "BOOLEAN": ("TRUE or FALSE", _is_boolean),
    "INTEGER": ("a whole number", _is_integer),
    "LOGICAL": ("TRUE, FALSE or UNKNOWN", _is_logical),
    "NUMBER": ("a number", _is_real),
    "REAL": ("a number", _is_real),
    "STRING": ("text", _is_string),
}


def size_in_words(aggregate: Aggregate, noun: str) -> str:
    """How many members `aggregate` may have: ``at least 1 member``, ``2 to 3 members``."""
    lower, upper = size_bounds(aggregate)
    if upper is None:
        return f"at least {plural(lower, noun)}"
    if lower == upper:
        return f"exactly {plural(lower, noun)}"
    if lower == 0:
        return f"at most {plural(upper, noun)}"
    return f"{lower} to {plural(upper, noun)}"


class TypeChecks:
    """The checks for the types of one release, each compiled when first needed."""

    def __init__(self, release: Release) -> None:
        self.release = release
        self._checks: dict[TypeRef, TypeCheck] = {}

    def of(self, type: TypeRef) -> TypeCheck:
        """The check for values of `type`. It gives the first mismatch of a value, or None."""
        if type not in self._checks:
            check = self.of_innermost(type)
            for aggregate in reversed(self.release.resolve(type).aggregates):
                check = _AggregateCheck(aggregate, check).check
            self._checks[type] = check
        return self._checks[type]

    def of_innermost(self, type: TypeRef) -> TypeCheck:
        """The check for a value inside all the aggregates of `type`."""
        resolved = self.release.resolve(type)
        declaration = self.release.find(resolved.name)
        if isinstance(declaration, Entity):
            return _EntityCheck(declaration, self.release).check
        if isinstance(declaration, Enumeration):
            return _EnumerationCheck(declaration).check
        if isinstance(declaration, Select):
            return _SelectCheck(declaration, self).check
        return _SimpleCheck(resolved, type.name).check


class _EntityCheck:
    """Checks that a value is an instance of an entity or of one of its subtypes."""

    def __init__(self, entity: Entity, release: Release) -> None:
        self._name = entity.name
        self._allowed = release.subtypes(entity.name)

    def check(self, value: Value) -> TypeMismatch | None:
        if isinstance(value, Instance) and value.entity.name in self._allowed:
            return None
        return _wrong_type(f"an {self._name}", value)


class _EnumerationCheck:
    """Checks that a value is an item of an enumeration, and suggests one if it is not."""

    def __init__(self, enumeration: Enumeration) -> None:
        self._enumeration = enumeration
        self._items = frozenset(enumeration.items)

    def check(self, value: Value) -> TypeMismatch | None:
        if isinstance(value, str) and value in self._items:
            return None
        wanted = f"one of {listing(self._enumeration.items, 5)}"
        text = value.text if isinstance(value, Unreadable) else value
        if not isinstance(text, str):
            return _wrong_type(wanted, value)
        text = text.strip(".")  # as STEP writes an item
        return TypeMismatch("invalid-enumeration", "must be", wanted, describe(text), did_you_mean(text, self._items))


class _SelectCheck:
    """Checks that a value is an instance that a select allows, or a sound value of one of the select's types."""

    def __init__(self, select: Select, types: TypeChecks) -> None:
        self._select = select
        self._types = types
        self._allowed = types.release.subtypes(select.name)
        self._checks_by_type: dict[str, TypeCheck | None] = {}

    def check(self, value: Value) -> TypeMismatch | None:
        if isinstance(value, Typed):
            check_content = self._check_for(value.type)
            if check_content is not None:
                return check_content(value.value)
        elif isinstance(value, Instance) and value.entity.name in self._allowed:
            return None
        return TypeMismatch("invalid-select", "must be", self._wanted(), describe(value))

    def _wanted(self) -> str:
        """What the select allows, in words."""
        if not any(self._types.release.entity(name) for name in self._allowed):
            return f"an {self._select.name}, written with its data type"
        if len(self._select.members) <= _MOST_ALTERNATIVES:
            return f"an {alternatives(self._select.members)}"
        return f"an {self._select.name} ({listing(self._select.members, 3)})"

    def _check_for(self, type_name: str) -> TypeCheck | None:
        """The check for a defined type or an enumeration that the select allows; None for any other name."""
        if type_name not in self._checks_by_type:
            declaration = self._types.release.find(type_name)
            is_allowed = type_name in self._allowed and not isinstance(declaration, Entity | Select)
            self._checks_by_type[type_name] = self._types.of(TypeRef(type_name)) if is_allowed else None
        return self._checks_by_type[type_name]


class _SimpleCheck:
    """Checks that a value is of a simple type, such as REAL, and that a string or a binary keeps to its width."""

    def __init__(self, type: TypeRef, declared_name: str) -> None:
        words, self._accepts = _SIMPLE[type.name]
        self._type = type
        self._width = type.width
        self._declared_name = declared_name
        self._wanted = words if declared_name == type.name else f"{words} ({declared_name})"

    def check(self, value: Value) -> TypeMismatch | None:
        if not self._accepts(value):
            return _wrong_type(self._wanted, value)
        if self._width is not None and isinstance(value, str):
            return self._check_length(value, self._width)
        return None

    def _check_length(self, text: str, width: int) -> TypeMismatch | None:
        """The mismatch of a string or a binary that is longer than `width`, or shorter than a FIXED one."""
        if self._type.name == "STRING":
            length, unit = len(text), "character"
        else:
            length, unit = bit_length(text), "bit"
        if length == width or (length < width and not self._type.fixed):
            return None
        bound = "exactly" if self._type.fixed else "at most"
        wanted = f"{bound} {plural(width, unit)} ({self._declared_name})"
        return TypeMismatch("wrong-length", "must have", wanted, f"{length:,}")


class _AggregateCheck:
    """Checks a LIST, SET, ARRAY or BAG: its size, each of its members, and that they differ where they must."""

    def __init__(self, aggregate: Aggregate, check_member: TypeCheck) -> None:
        self._aggregate = aggregate
        self._check_member = check_member
        self._lower, self._upper = size_bounds(aggregate)
        self._must_differ = aggregate.unique or aggregate.kind == "SET"

    def check(self, value: Value) -> TypeMismatch | None:
        if not isinstance(value, list):
            kind = self._aggregate.kind.lower()
            return _wrong_type("an array" if kind == "array" else f"a {kind}", value)
        count = len(value)
        if count < self._lower or (self._upper is not None and count > self._upper):
            wanted = size_in_words(self._aggregate, "member")
            token = count_token(count, self._lower, self._upper)
            return TypeMismatch(
                "aggregate-size", "must have", wanted, f"{count:,}" if count else "none", count_token=token
            )
        if any(map(self._check_member, value)):  # Nearly all are sound, and this finds that out without counting.
            return self._first_mismatch(value)
        if self._must_differ and count > 1:
            return _repeated_member(value)
        return None

    def _first_mismatch(self, members: list[Value]) -> TypeMismatch | None:
        """The mismatch of the first member that has one, with that member's index put before its place."""
        for index, member in enumerate(members, 1):
            mismatch = self._check_member(member)
            if mismatch is not None:
                return mismatch._replace(place=f"[{index}]{mismatch.place}")
        return None


def _repeated_member(members: list[Value]) -> TypeMismatch | None:
    """A mismatch that names the first member that equals an earlier one; None if all differ."""
    seen: set[Hashable] = set()
    for member in members:
        key = hashable(member)
        if key in seen:
            return TypeMismatch("duplicate-member", "must have", "each member once", f"{describe(member)} again")
        seen.add(key)
    return None


def _wrong_type(wanted: str, value: Value) -> TypeMismatch:
    hint = decimal_comma_hint(value.text) if isinstance(value, Unreadable) else ""
    return TypeMismatch("wrong-type", "must be", wanted, describe(value), hint)
