"""Tells whether the literal of a term can ever match the values that the schema lets its RuleID have."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mvd._base.text import did_you_mean
from mvd.engine.rules.values import looks_like_number, read_number
from mvd.schema import Entity, Enumeration, Select, any_release
from mvd.schema.computed import is_computed
from mvd.schema.subtypes import TypeHierarchy, declared_type
from mvd.view.parameters.expression import SELF, Literal, Term

_KINDS = {"REAL": "number", "INTEGER": "number", "NUMBER": "number", "BOOLEAN": "logical", "LOGICAL": "logical"}


class ValueHolder(NamedTuple):
    """An attribute whose members a RuleID is bound to."""

    owner: str | None
    attribute: str
    accepts: frozenset[str] | None
    """The types that its EntityRule lets through; None for any."""


class LiteralFault(NamedTuple):
    """Why a literal does not match."""

    code: str
    message: str
    is_certain: bool = True
    """If not, the literal may still match a value of another type."""


class LiteralJudge:
    """Examines the literals of a view that is compiled for one release."""

    def __init__(self, types: TypeHierarchy) -> None:
        self._types = types
        self._kinds: dict[ValueHolder, frozenset[str]] = {}

    def faults(self, term: Term, literal: Literal, holders: Sequence[ValueHolder]) -> Iterator[LiteralFault]:
        """Yield why the literal of a term never matches what these attributes hold, if that is so."""
        text = literal.text.strip()
        if literal.kind == "regex" or literal.is_strict or term.left.metric not in ("Value", "Type"):
            return
        kinds = frozenset[str]().union(*map(self._kinds_in, holders))
        if term.left.metric == "Type" or term.left.rule_id == SELF or kinds == {"instance"}:
            if not any_release.is_declared(text, self._types.release):
                yield LiteralFault("unknown-entity", self.unknown_type(text))
        elif "number" in kinds and looks_like_number(text):
            is_certain = "text" not in kinds or term.comparator not in ("=", "!=")
            yield LiteralFault("never-matches", f"{text!r} is no number; write it as in 1234.5", is_certain)
        elif kinds and "text" not in kinds and not self._can_match(text, kinds, holders):
            yield LiteralFault("never-matches", self._never_holds(text, kinds, holders[0]))

    def unknown_type(self, name: str) -> str:
        """The message that no release has an entity or a type of this name."""
        hint = did_you_mean(name, self._types.release.names())
        return f"no IFC release has an entity or type {name}, so no value is of it{hint}"

    def _can_match(self, text: str, kinds: frozenset[str], holders: Sequence[ValueHolder]) -> bool:
        """Whether a literal can be read as a value of one of these kinds, none of which is text."""
        item = text.upper().removeprefix("%")
        release = self._types.release
        if "number" in kinds and read_number(text) is not None:
            return True
        if "logical" in kinds and item in ("TRUE", "FALSE", "UNKNOWN"):
            return True
        if any(any_release.has_item(each.owner or "", each.attribute, item, release) for each in holders):
            return True
        # In the concepts that IfcDoc nests, a literal may name the type of the value.
        return any_release.is_declared(text, release)

    def _never_holds(self, text: str, kinds: frozenset[str], holder: ValueHolder) -> str:
        """The message that an attribute never has a value."""
        attribute = f"{holder.owner}.{holder.attribute}"
        if "item" in kinds:
            items = any_release.enumeration_items(holder.owner or "", holder.attribute, self._types)
            return f"in no IFC release has {attribute} the item {text}{did_you_mean(text, items)}"
        values = "numbers" if "number" in kinds else "TRUE or FALSE"
        return f"{attribute} holds {values}, so it is never {text!r}"

    def _kinds_in(self, holder: ValueHolder) -> frozenset[str]:
        """The kinds of value that an attribute can hold. Text stands in where this release does not say."""
        if holder not in self._kinds:
            names: set[str] = set()
            if holder.owner and not is_computed(holder.attribute):
                attributes = self._types.attributes_named(holder.attribute, holder.owner)
                for declared in set(map(declared_type, attributes)):
                    names |= self._types.members_of(declared)
            if holder.accepts is not None:
                names &= holder.accepts
            values = [name for name in names if not isinstance(self._types.release.find(name), Select)]
            self._kinds[holder] = frozenset(map(self._kind_of, values)) or frozenset({"text"})
        return self._kinds[holder]

    def _kind_of(self, type_name: str) -> str:
        """``instance``, ``item``, ``number``, ``logical`` or ``text``."""
        base = self._types.base(type_name)
        declaration = self._types.release.find(base)
        if isinstance(declaration, Enumeration):
            return "item"
        if isinstance(declaration, Entity):
            return "instance"
        return _KINDS.get(base, "text")
