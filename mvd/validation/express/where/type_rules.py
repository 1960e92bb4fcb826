"""Find the values inside an attribute that the rules of defined types apply to."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from mvd.model.protocol import Typed, Value
from mvd.schema import DefinedType, Select, TypeRef
from mvd.validation.express.where.rulebook import Rule, RuleBook

Finder = Callable[[Value], Iterable[tuple[Rule, Value]]]
"""Gives each rule that applies in a value, with the part that it applies to."""


class TypeRules:
    """The finders for the types of one release, each compiled when first needed."""

    def __init__(self, book: RuleBook) -> None:
        self._book = book
        self._named: dict[str, Finder | None] = {}

    def finder(self, type: TypeRef) -> Finder | None:
        """The finder for values of `type`; None if no rule can apply, so that the attribute need not be read."""
        finder = self._for_name(type.name)
        if finder is not None:
            for _ in type.aggregates:
                finder = _in_members(finder)
        return finder

    def _for_name(self, name: str) -> Finder | None:
        if name not in self._named:
            self._named[name] = self._compile(name)
        return self._named[name]

    def _compile(self, name: str) -> Finder | None:
        declaration = self._book.release.find(name)
        if isinstance(declaration, Select):
            return self._in_select if any(map(self._for_name, declaration.members)) else None
        if not isinstance(declaration, DefinedType):
            return None
        rules, below = self._book.type_rules(name), self.finder(declaration.underlying)
        if not rules:
            return below
        return lambda value: [*((rule, value) for rule in rules), *(below(value) if below else ())]

    def _in_select(self, value: Value) -> Iterable[tuple[Rule, Value]]:
        if isinstance(value, Typed) and (finder := self._for_name(value.type)):
            return finder(value.value)
        return ()


def _in_members(finder: Finder) -> Finder:
    return lambda value: [each for member in value for each in finder(member)] if isinstance(value, list) else ()
