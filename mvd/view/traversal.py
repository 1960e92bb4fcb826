"""Visit or rewrite every element of a view."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, TypeVar, cast

from mvd.view import Element, Reference, Specialization

E = TypeVar("E", bound=Element)


def parts_of(element: Element) -> Iterator[Element]:
    """Yield `element` and every element in it, parents first."""
    yield element
    for value in vars(element).values():
        for member in value if isinstance(value, tuple) else (value,):
            if isinstance(member, Element):
                yield from parts_of(member)


def template_references(element: Element) -> Iterator[Reference]:
    """Yield every reference to a template in `element`."""
    for part in parts_of(element):
        members = (*getattr(part, "templates", ()), *getattr(part, "references", ()))
        yield from (each for each in members if isinstance(each, Reference))


def root_pointers(element: Element) -> set[int]:
    """The `id` of each ConceptRoot by which a Specialization only names another, and so repeats its uuid."""
    roots = (part.root for part in parts_of(element) if isinstance(part, Specialization))
    return {id(root) for root in roots if root and not root.concepts}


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
