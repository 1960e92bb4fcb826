"""Visit or rewrite every element of a view."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, TypeVar, cast

from mvd.view import Element

E = TypeVar("E", bound=Element)


def parts_of(element: Element) -> Iterator[Element]:
    """Yield `element` and every element in it, parents first."""
    yield element
    for value in vars(element).values():
        for member in value if isinstance(value, tuple) else (value,):
            if isinstance(member, Element):
                yield from parts_of(member)


def rebuilt(element: E, change: Callable[[Element], Element]) -> E:
    """`element` with `change` applied to it and to every element in it, children first. It has to keep their kinds."""
    fields: dict[str, Any] = {}
    for name, value in vars(element).items():
        if isinstance(value, Element):
            if (new := rebuilt(value, change)) is not value:
                fields[name] = new
        elif isinstance(value, tuple) and value and isinstance(value[0], Element):
            members = tuple(rebuilt(each, change) for each in value)
            if any(one is not other for one, other in zip(members, value, strict=True)):
                fields[name] = members
    return cast(E, change(replace(element, **fields) if fields else element))
