"""Visit or rewrite every element of a view."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, TypeVar, cast

from mvd.view.elements import Applicability, Concept, Element, EntityRule, Reference, Specialization

E = TypeVar("E", bound=Element)


def parts_of(element: Element) -> Iterator[Element]:
    """Yield `element` and every element in it, parents first."""
    yield element
    for value in vars(element).values():
        members = value if isinstance(value, tuple) else (value,)
        for member in members:
            if isinstance(member, Element):
                yield from parts_of(member)


def template_references(element: Element) -> Iterator[Reference]:
    """Yield every reference to a template in `element`, at any depth."""
    for part in parts_of(element):
        if isinstance(part, Concept | Applicability):
            yield from part.templates
        elif isinstance(part, EntityRule):
            yield from part.references


def root_pointers(element: Element) -> set[int]:
    """The `id` of each ConceptRoot by which a Specialization only names another, and so repeats its uuid."""
    pointers = set()
    for part in parts_of(element):
        if isinstance(part, Specialization) and part.root and not part.root.concepts:
            pointers.add(id(part.root))
    return pointers


def rebuilt(element: E, change: Callable[[Element], Element]) -> E:
    """A copy of an element with every element in it rewritten, children first. What does not change is shared.

    :param element: a view or any part of one.
    :param change: is given each element, the outermost last, and returns it or another of the same class.
    """
    changed_fields: dict[str, Any] = {}
    for name, value in vars(element).items():
        if isinstance(value, Element):
            child = rebuilt(value, change)
            if child is not value:
                changed_fields[name] = child
        elif isinstance(value, tuple) and value and isinstance(value[0], Element):
            children = tuple(rebuilt(each, change) for each in value)
            if any(new is not old for new, old in zip(children, value, strict=True)):
                changed_fields[name] = children
    if changed_fields:
        element = replace(element, **changed_fields)
    return cast(E, change(element))
