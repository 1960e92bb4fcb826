"""Find the values inside an attribute that the WHERE rules of defined types apply to."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial

from mvd.model.protocol import Typed, Value
from mvd.schema import DefinedType, Select, TypeRef
from mvd.validation.express.where.rulebook import RuleBook, WhereRule

Finder = Callable[[Value], Iterable[tuple[WhereRule, Value]]]
"""Gives each rule that applies in a value, with the part of the value that it applies to."""


class TypeRules:
    """For each type of one release, the function that finds where rules apply in its values, made when first needed."""

    def __init__(self, book: RuleBook) -> None:
        self._book = book
        self._finders: dict[str, Finder | None] = {}

    def finder(self, type: TypeRef) -> Finder | None:
        """The finder for values of `type`; None if no rule can apply, so that the attribute need not be read."""
        finder = self._finder_for_name(type.name)
        if finder is not None:
            for _ in type.aggregates:
                finder = partial(_find_in_members, finder)
        return finder

    def _finder_for_name(self, name: str) -> Finder | None:
        if name not in self._finders:
            self._finders[name] = self._make_finder(name)
        return self._finders[name]

    def _make_finder(self, name: str) -> Finder | None:
        """The finder for the select or defined type `name`; None if neither it nor a type within it has a rule."""
        declaration = self._book.release.find(name)
        if isinstance(declaration, Select):
            has_rules = any(self._finder_for_name(member) for member in declaration.members)
            return self._find_in_select if has_rules else None
        if not isinstance(declaration, DefinedType):
            return None
        rules = self._book.type_rules(name)
        underlying = self.finder(declaration.underlying)
        return partial(_find_in_defined_type, rules, underlying) if rules else underlying

    def _find_in_select(self, value: Value) -> Iterable[tuple[WhereRule, Value]]:
        """The rules that apply in a select's value, by the type that the file gives it."""
        if not isinstance(value, Typed):
            return ()
        finder = self._finder_for_name(value.type)
        return finder(value.value) if finder else ()


def _find_in_defined_type(
    rules: list[WhereRule], underlying: Finder | None, value: Value
) -> list[tuple[WhereRule, Value]]:
    """Each of a defined type's own `rules` with `value`, and then what the finder of its underlying type gives."""
    found = [(rule, value) for rule in rules]
    if underlying is not None:
        found += underlying(value)
    return found


def _find_in_members(finder: Finder, value: Value) -> list[tuple[WhereRule, Value]]:
    """What `finder` gives for each member of an aggregate; nothing if `value` is no aggregate."""
    found: list[tuple[WhereRule, Value]] = []
    if isinstance(value, list):
        for member in value:
            found += finder(member)
    return found
