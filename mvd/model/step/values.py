"""Decode one argument of a STEP record, which is already known to fit its attribute."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache
from math import isfinite
from typing import Any, TypeAlias

from mvd.model.protocol import Typed, Value
from mvd.model.step import strings
from mvd.model.step.statements import split_arguments
from mvd.schema import Entity, Enumeration, Release, Select, TypeRef

Decoder: TypeAlias = Callable[[Any, str], Value]
"""Takes the `StepModel` and an argument. Raises `OverflowError` for a number that no float holds."""

_TRUTH: dict[str, Value] = {".T.": True, ".F.": False, ".U.": "UNKNOWN"}
_DIGITS = re.compile(r"\d+")
_ROW = re.compile(r"\([^()]*\)")
_new_tuple = tuple.__new__


@cache
def decoder(release: Release, type: TypeRef) -> Decoder:
    """What reads a value of that type."""
    type = release.resolve(type)
    found = release.find(type.name)
    if type.aggregates:
        item = decoder(release, TypeRef(type.name, type.aggregates[1:]))
        return _LISTS.get(item) or _list_of(item)
    if isinstance(found, Entity):
        return _reference
    if isinstance(found, Select):
        return _select(release)
    return _unquoted if isinstance(found, Enumeration) else _SIMPLE[type.name]


@cache
def _select(release: Release) -> Decoder:
    by_keyword: dict[str, tuple[str, Decoder]] = {}

    def decode(model: Any, argument: str) -> Value:
        if argument[0] == "#":
            return _reference(model, argument)
        keyword, _, rest = argument.partition("(")
        known = by_keyword.get(keyword)
        if known is None:
            name = getattr(release.find(keyword.rstrip()), "name", "")
            known = by_keyword[keyword.rstrip()] = name, decoder(release, TypeRef(name))
        content = rest[:-1].strip()
        return None if content == "$" else _new_tuple(Typed, (known[0], known[1](model, content)))

    return decode


def _list_of(item: Decoder) -> Decoder:
    def decode(model: Any, argument: str) -> Value:
        arguments = _ROW.findall(argument, 1) if item is _reals else split_arguments(argument)
        return [value for each in arguments if (value := item(model, each)) is not None]

    return decode


def _reference(model: Any, argument: str) -> Value:
    instance: Value = model.resolve(int(argument[1:]))
    return instance


def _references(model: Any, argument: str) -> Value:
    instances: Value = model.resolve_all(map(int, _DIGITS.findall(argument)))
    return instances


def _string(model: Any, argument: str) -> str:
    text = argument[1:-1]
    return strings.decode(argument)[0] if "\\" in text or "'" in text else text


def _unquoted(model: Any, argument: str) -> str:
    return argument[1:-1]


def _truth(model: Any, argument: str) -> Value:
    return _TRUTH[argument]


def _real(model: Any, argument: str) -> float:
    value = float(argument)
    if not isfinite(value):
        raise OverflowError
    return value


def _reals(model: Any, argument: str) -> Value:
    content = argument[1:-1].strip()
    values: list[Any] = list(map(float, content.split(","))) if content else []
    if not all(map(isfinite, values)):
        raise OverflowError
    return values


def _number(model: Any, argument: str) -> int | float:
    """A fraction is kept even for an INTEGER: it can be read, and the schema check reports it."""
    return _real(model, argument) if "." in argument or "E" in argument or len(argument) > 300 else int(argument)


_SIMPLE: dict[str, Decoder] = {
    "STRING": _string,
    "REAL": _real,
    "INTEGER": _number,
    "NUMBER": _number,
    "BOOLEAN": _truth,
    "LOGICAL": _truth,
    "BINARY": _unquoted,
}
_LISTS: dict[Decoder, Decoder] = {_reference: _references, _real: _reals}
