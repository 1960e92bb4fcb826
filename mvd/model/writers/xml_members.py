"""Spell one attribute in ifcXML, in each of the forms that a binding has."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from itertools import chain
from typing import Any

from mvd.model.protocol import Typed
from mvd.model.writers.base import Speller, Unwritable, Writer, members_of, text_of, type_of
from mvd.model.writers.xml_literals import Literals, hex_binary, wrapper_name
from mvd.schema import Aggregate, Entity, Select, TypeRef
from mvd.schema.binding import WRAPPER, Binding, Member

_BLANK = re.compile(r"[ \t\r\n]")


class NoRoom(Exception):
    """The XSD's form of an attribute would change this value. The argument says what the value has."""


class Members:
    """Makes the spellers of one writer. An XML attribute's gives `` Name="a"``, and an element's the element."""

    def __init__(self, writer: Writer, binding: Binding) -> None:
        self.literals = Literals(writer, binding)
        self._writer = writer
        self._release = writer.release
        self._binding = binding
        self._wrappers: dict[str, Speller] = {}
        self._admitted: dict[tuple[str, str], bool] = {}

    def speller(self, member: Member, declared: TypeRef) -> Speller:
        """What spells a value of the type `declared` as `member`. It may raise `NoRoom`."""
        type = self._release.resolve(declared)
        if not member.is_element:
            text, start = self._text(member, type), f' {member.name}="'
            return lambda value: f'{start}{text(value)}"'
        if member.form == "element":
            return self._element(member, type)
        if member.form == "rows":
            return self._rows(member, type)
        item = self._item(member.item, type.name)
        if len(type.aggregates) > 1:
            return partial(self._flattened, member, item)
        return self._wrapping(member, item) if type.aggregates else _enclosed(member.name, item)

    def in_full(self, name: str, declared: TypeRef) -> Speller:
        """What spells any value without loss, outside the XSD: one element for each member and each row."""
        type = self._release.resolve(declared)
        found = self._release.find(type.name)
        if not type.aggregates and not isinstance(found, Select):
            return self._element(Member(name, "element", declared.name, nillable=True), type)
        item = declared.name if isinstance(found, Entity | Select) else wrapper_name(declared)
        spell = self._item(item, type.name)
        for _ in type.aggregates[1:]:
            spell = _enclosed(f"Seq-{item.removesuffix(WRAPPER)}{WRAPPER}", _each(spell))
        return _enclosed(name, _each(spell) if type.aggregates else spell)

    def _text(self, member: Member, type: TypeRef) -> Speller:
        """The text of an XML attribute or of a wrapper."""
        listed = self._binding.find(member.item.removeprefix("List-"))
        if member.form != "list" and isinstance(listed, Member) and listed.form == "list":
            member = listed
        spell = self.literals.speller(type.name, member.item)
        if type.name == "BINARY":
            spell = _whole_bytes
        if not type.aggregates:
            return spell
        if type.name in ("STRING", "BINARY"):
            spell = _word(spell)
        flatten = _flattener(type.aggregates)

        def words(value: Any) -> str:
            members = flatten(value)
            text = " ".join(map(spell, members))
            self.literals.check_size(len(members), member.lower, member.upper)
            return text

        return words

    def _element(self, member: Member, type: TypeRef) -> Speller:
        """The form in which the attribute's element is the value, and is repeated for each member of a set."""
        name = member.name
        if self._release.entity(type.name) is None:
            return self._simple(name, type.name, member.item)
        end = '" xsi:nil="true"/>' if member.nillable else '"/>'

        def reference(value: Any) -> str:
            number, entity = self._writer.number(value), value.entity.name
            if entity == member.item:
                return f'<{name} ref="i{number}{end}'
            self._check_type(entity, member.item)
            return f'<{name} xsi:type="{entity}" ref="i{number}{end}'

        def references(value: Any) -> str:
            members = members_of(value)
            self.literals.check_size(len(members), 1, member.upper)
            return "".join(map(reference, members)) or f"<{name}/>"

        return references if type.aggregates else reference

    def _item(self, item: str, simple: str) -> Speller:
        """One wrapped element: a reference, a wrapper, or either for a select."""
        found = self._release.find(simple)
        if not isinstance(found, Entity | Select):
            return self._simple(item, simple, item.removesuffix(WRAPPER))

        def choice(value: Any) -> str:
            if isinstance(value, Typed) and isinstance(found, Select):
                name = type_of(self._release, value)
                self._check_type(name + WRAPPER, item)
                return (self._wrappers.get(name) or self._wrapper(name))(value.value)
            number, entity = self._writer.number(value), value.entity.name
            self._check_type(entity, item)
            return f'<{entity} ref="i{number}" xsi:nil="true"/>'

        return choice

    def _wrapper(self, name: str) -> Speller:
        type, bound = self._release.resolve(TypeRef(name)), self._binding.find(name)
        if not type.aggregates:
            spell = self._simple(name + WRAPPER, type.name, name)
        else:
            member = bound if isinstance(bound, Member) else Member(name, "list", type.name, 0, None)
            if self._release.entity(type.name):
                spell = self._wrapping(member._replace(name=name + WRAPPER), self._item(member.item, type.name))
            else:
                spell = _enclosed(name + WRAPPER, self._text(member, type))
        return self._wrappers.setdefault(name, spell)

    def _simple(self, tag: str, simple: str, item: str) -> Speller:
        if simple != "BINARY":
            return _enclosed(tag, self.literals.speller(simple, item))
        bound = self._binding.find(item)

        def binary(value: Any) -> str:
            digits, extra = hex_binary(value)
            if extra and isinstance(bound, Member) and not bound.is_element:
                self.literals.beyond("xsd-form", "has bits that make no whole byte, for which the XSD has no extraBits")
            return f'<{tag} extraBits="{extra}">{digits}</{tag}>' if extra else f"<{tag}>{digits}</{tag}>"

        return binary

    def _wrapping(self, member: Member, item: Speller) -> Speller:
        def items(value: Any) -> str:
            members = members_of(value)
            self.literals.check_size(len(members), member.lower, member.upper)
            return "".join(map(item, members))

        return _enclosed(member.name, items)

    def _rows(self, member: Member, type: TypeRef) -> Speller:
        words = self._text(member._replace(form="list"), TypeRef(type.name, type.aggregates[1:]))
        return self._wrapping(member._replace(lower=1, upper=None), _enclosed(f"Seq-{member.item}{WRAPPER}", words))

    def _flattened(self, member: Member, item: Speller, value: Any) -> str:
        """A list of lists as one run of elements, cut by ``arraySize`` or, if its rows differ, by ``pos``."""
        rows = [list(map(item, members_of(row))) for row in members_of(value)]
        if not all(rows):
            raise NoRoom("an empty row")
        self.literals.check_size(sum(map(len, rows)), member.lower, member.upper)
        if len(set(map(len, rows))) == 1:
            size = f'ifc:arraySize="{len(rows)} {len(rows[0])}"'
            return f"<{member.name} {size}>{''.join(chain.from_iterable(rows))}</{member.name}>"
        numbered = (
            re.sub("(?=[ >])", f' pos="{down} {across}"', element, count=1)
            for down, row in enumerate(rows)
            for across, element in enumerate(row)
        )
        return f"<{member.name}>{''.join(numbered)}</{member.name}>"

    def _check_type(self, name: str, item: str) -> None:
        admitted = self._admitted.get((name, item))
        if admitted is None:
            admitted = self._admitted[name, item] = self._admits(name, item)
        if not admitted:
            self.literals.beyond("xsd-type", f"holds an {name.removesuffix(WRAPPER)}, where the XSD wants an {item}")

    def _admits(self, name: str, item: str) -> bool:
        found = self._binding.find(item)
        choices = found.members if isinstance(found, Select) else (item,)
        hierarchy = self._binding.hierarchy
        current: str | None = name
        while current is not None and current not in choices:
            current = hierarchy.get(current, (None,))[0]
        return current is not None


def _enclosed(tag: str, spell: Speller) -> Speller:
    start, end = f"<{tag}>", f"</{tag}>"
    return lambda value: f"{start}{spell(value)}{end}"


def _each(spell: Speller) -> Speller:
    return lambda value: "".join(map(spell, members_of(value)))


def _whole_bytes(value: Any) -> str:
    digits, extra = hex_binary(value)
    if extra:
        raise NoRoom("bits that make no whole byte")
    return digits


def _word(spell: Speller) -> Speller:
    def word(value: Any) -> str:
        text = "" if _BLANK.search(text_of(value)) else spell(value)
        if not text:
            raise NoRoom("a member that is empty or has white space")
        return text

    return word


def _flattener(aggregates: tuple[Aggregate, ...]) -> Callable[[Any], list[Any]]:
    """What gives the words of a list. Only the schema's bounds can say where a row ends."""
    if len(aggregates) == 1:
        return members_of
    row = aggregates[1]

    def flatten(value: Any) -> list[Any]:
        rows = members_of(value)
        if set(map(type, rows)) - {list}:
            raise Unwritable(value)
        if rows and (row.lower != row.upper or set(map(len, rows)) != {row.lower}):
            raise NoRoom("rows whose length the schema does not fix")
        return list(chain.from_iterable(rows))

    return flatten
