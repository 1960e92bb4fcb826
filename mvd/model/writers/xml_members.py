"""Spell one attribute in ifcXML, in each of the forms that `XmlMember` lists.

A method whose name ends in ``speller`` chooses how to spell, once for each attribute. It binds all but the last
argument of a function that does the spelling, and that last argument is the value.
"""

from __future__ import annotations

import re
from functools import partial
from itertools import chain
from typing import Any

from mvd.model.protocol import Typed
from mvd.model.writers.spelling import Speller, Unwritable, members_of, text_of, type_of
from mvd.model.writers.writer import ModelWriter
from mvd.model.writers.xml_literals import XmlLiterals, hex_binary, wrapper_name
from mvd.schema import Aggregate, Entity, Select, TypeRef
from mvd.schema.binding import WRAPPER, XmlBinding, XmlMember

_BLANK = re.compile(r"[ \t\r\n]")
_END_OF_TAG_NAME = re.compile("(?=[ >])")


class NoRoom(Exception):
    """The XSD's form of an attribute would change this value. The argument says what the value has."""


class XmlSpellers:
    """Makes, for one writer, the functions that spell an attribute's value: as `` Name="a"``, or as an element."""

    def __init__(self, writer: ModelWriter, binding: XmlBinding) -> None:
        self.literals = XmlLiterals(writer, binding)
        self._writer = writer
        self._release = writer.release
        self._binding = binding
        self._wrapper_spellers: dict[str, Speller] = {}
        self._allowed: dict[tuple[str, str], bool] = {}

    def speller(self, member: XmlMember, declared: TypeRef) -> Speller:
        """The function that spells a value of the type `declared` in the form of `member`. It may raise `NoRoom`."""
        type = self._release.resolve(declared)
        if not member.is_element:
            return partial(_xml_attribute, member.name, self._text_speller(member, type))
        if member.form == "element":
            return self._element_speller(member, type)
        if member.form == "rows":
            return self._rows_speller(member, type)
        spell_item = self._item_speller(member.item, type.name)
        if len(type.aggregates) > 1:
            return partial(self._list_of_lists, member, spell_item)
        if type.aggregates:
            return partial(self._wrapped_items, member, spell_item)
        return partial(_enclosed, member.name, spell_item)

    def lossless_speller(self, name: str, declared: TypeRef) -> Speller:
        """The function that spells any value of an attribute, outside the XSD: an element for each member and row."""
        type = self._release.resolve(declared)
        declaration = self._release.find(type.name)
        if not type.aggregates and not isinstance(declaration, Select):
            return self._element_speller(XmlMember(name, "element", declared.name, nillable=True), type)
        item = declared.name if isinstance(declaration, Entity | Select) else wrapper_name(declared)
        spell = self._item_speller(item, type.name)
        if not type.aggregates:
            return partial(_enclosed, name, spell)
        row_tag = f"Seq-{item.removesuffix(WRAPPER)}{WRAPPER}"
        for _ in type.aggregates[1:]:
            spell = partial(_enclosed_members, row_tag, spell)
        return partial(_enclosed_members, name, spell)

    def _text_speller(self, member: XmlMember, type: TypeRef) -> Speller:
        """The function that gives the text of an XML attribute or of a wrapper: one simple value, or a list's words."""
        list_type = self._binding.find(member.item.removeprefix("List-"))
        if member.form != "list" and isinstance(list_type, XmlMember) and list_type.form == "list":
            member = list_type  # The attribute's type is a defined type, which has the list's bounds.
        spell = _whole_bytes if type.name == "BINARY" else self.literals.speller(type.name, member.item)
        if not type.aggregates:
            return spell
        if type.name in ("STRING", "BINARY"):
            spell = partial(_one_word, spell)
        row = type.aggregates[1] if len(type.aggregates) > 1 else None
        return partial(self._words, member, row, spell)

    def _element_speller(self, member: XmlMember, type: TypeRef) -> Speller:
        """The function for the form in which the attribute's element is the value, repeated for a set's members."""
        if self._release.entity(type.name) is None:
            return self._simple_element_speller(member.name, type.name, member.item)
        return partial(self._references if type.aggregates else self._reference, member)

    def _rows_speller(self, member: XmlMember, type: TypeRef) -> Speller:
        """The function that spells a list of lists with one ``Seq-`` element of words for each inner list."""
        row_type = TypeRef(type.name, type.aggregates[1:])
        spell_words = self._text_speller(member._replace(form="list"), row_type)
        spell_row = partial(_enclosed, f"Seq-{member.item}{WRAPPER}", spell_words)
        return partial(self._wrapped_items, member._replace(lower=1, upper=None), spell_row)

    def _item_speller(self, xsd_item: str, express_type: str) -> Speller:
        """The function that spells one child of an attribute's element: a reference, a wrapper, or either."""
        declaration = self._release.find(express_type)
        if isinstance(declaration, Select):
            return partial(self._select_item, xsd_item)
        if isinstance(declaration, Entity):
            return partial(self._instance_item, xsd_item)
        return self._simple_element_speller(xsd_item, express_type, xsd_item.removesuffix(WRAPPER))

    def _wrapper_speller(self, name: str) -> Speller:
        """The function that spells a value of the defined type or enumeration `name` in its ``-wrapper`` element."""
        type = self._release.resolve(TypeRef(name))
        tag = name + WRAPPER
        if not type.aggregates:
            return self._simple_element_speller(tag, type.name, name)
        member = self._binding.find(name)
        if not isinstance(member, XmlMember):  # The XSD lacks the type.
            member = XmlMember(name, "list", type.name, 0, None)
        if self._release.entity(type.name):
            return partial(self._wrapped_items, member._replace(name=tag), self._item_speller(member.item, type.name))
        return partial(_enclosed, tag, self._text_speller(member, type))

    def _simple_element_speller(self, tag: str, express_type: str, xsd_type: str) -> Speller:
        """The function that spells one simple value as the text of an element called `tag`."""
        if express_type == "BINARY":
            return partial(self._binary_element, tag, xsd_type)
        return partial(_enclosed, tag, self.literals.speller(express_type, xsd_type))

    def _words(self, member: XmlMember, row: Aggregate | None, spell: Speller, value: Any) -> str:
        """A list's members with spaces between. With `row`, it is a list of such rows, which are run together."""
        members = members_of(value) if row is None else _join_rows(value, row)
        text = " ".join(map(spell, members))
        self.literals.check_size(len(members), member.lower, member.upper)
        return text

    def _reference(self, member: XmlMember, value: Any) -> str:
        """The attribute's element as a reference to an instance, with ``xsi:type`` unless its entity is the XSD's."""
        number = self._writer.number(value)
        entity = value.entity.name
        nil = ' xsi:nil="true"' if member.nillable else ""
        if entity == member.item:
            return f'<{member.name} ref="i{number}"{nil}/>'
        self._check_type(entity, member.item)
        return f'<{member.name} xsi:type="{entity}" ref="i{number}"{nil}/>'

    def _references(self, member: XmlMember, value: Any) -> str:
        """The attribute's element once for each instance in a set, or once and empty for an empty set."""
        instances = members_of(value)
        self.literals.check_size(len(instances), 1, member.upper)
        if not instances:
            return f"<{member.name}/>"
        return "".join(self._reference(member, instance) for instance in instances)

    def _instance_item(self, xsd_item: str, value: Any) -> str:
        """A reference to an instance in an element named after its entity, where the XSD wants an `xsd_item`."""
        number = self._writer.number(value)
        entity = value.entity.name
        self._check_type(entity, xsd_item)
        return f'<{entity} ref="i{number}" xsi:nil="true"/>'

    def _select_item(self, select: str, value: Any) -> str:
        """A value of `select`: a reference to an instance, or a typed value in the wrapper of its type."""
        if not isinstance(value, Typed):
            return self._instance_item(select, value)
        name = type_of(self._release, value)
        self._check_type(name + WRAPPER, select)
        if name not in self._wrapper_spellers:
            self._wrapper_spellers[name] = self._wrapper_speller(name)
        return self._wrapper_spellers[name](value.value)

    def _binary_element(self, tag: str, xsd_type: str, value: Any) -> str:
        """A binary in an element called `tag`, with ``extraBits`` if its bits make no whole bytes."""
        digits, padding = hex_binary(value)
        if not padding:
            return f"<{tag}>{digits}</{tag}>"
        declaration = self._binding.find(xsd_type)
        if isinstance(declaration, XmlMember) and not declaration.is_element:
            fault = "has bits that make no whole byte, for which the XSD has no extraBits"
            self.literals.report_invalid("xsd-form", fault)
        return f'<{tag} extraBits="{padding}">{digits}</{tag}>'

    def _wrapped_items(self, member: XmlMember, spell_item: Speller, value: Any) -> str:
        """The attribute's element around an element for each member of an aggregate, whose size is checked."""
        members = members_of(value)
        self.literals.check_size(len(members), member.lower, member.upper)
        return f"<{member.name}>{''.join(map(spell_item, members))}</{member.name}>"

    def _list_of_lists(self, member: XmlMember, spell_item: Speller, value: Any) -> str:
        """A list of lists as one run of elements, cut by ``arraySize`` or, if its rows differ, by ``pos``."""
        rows = [list(map(spell_item, members_of(row))) for row in members_of(value)]
        lengths = [len(row) for row in rows]
        if 0 in lengths:
            raise NoRoom("an empty row")
        self.literals.check_size(sum(lengths), member.lower, member.upper)
        if len(set(lengths)) == 1:
            size = f'ifc:arraySize="{len(rows)} {lengths[0]}"'
            return f"<{member.name} {size}>{''.join(chain.from_iterable(rows))}</{member.name}>"
        numbered = []
        for down, row in enumerate(rows):
            for across, element in enumerate(row):
                numbered.append(_END_OF_TAG_NAME.sub(f' pos="{down} {across}"', element, count=1))
        return f"<{member.name}>{''.join(numbered)}</{member.name}>"

    def _check_type(self, element: str, xsd_item: str) -> None:
        """Report it if the XSD does not allow an entity or wrapper called `element` where it wants an `xsd_item`."""
        key = (element, xsd_item)
        if key not in self._allowed:
            self._allowed[key] = self._is_allowed(element, xsd_item)
        if not self._allowed[key]:
            fault = f"holds an {element.removesuffix(WRAPPER)}, where the XSD wants an {xsd_item}"
            self.literals.report_invalid("xsd-type", fault)

    def _is_allowed(self, element: str, xsd_item: str) -> bool:
        """Whether `element`, or one of its supertypes in the XSD, is `xsd_item` or a member of that select."""
        declaration = self._binding.find(xsd_item)
        choices = declaration.members if isinstance(declaration, Select) else (xsd_item,)
        current: str | None = element
        while current is not None and current not in choices:
            current = self._binding.parent_of(current)
        return current is not None


def _xml_attribute(name: str, spell: Speller, value: Any) -> str:
    return f' {name}="{spell(value)}"'


def _enclosed(tag: str, spell: Speller, value: Any) -> str:
    return f"<{tag}>{spell(value)}</{tag}>"


def _enclosed_members(tag: str, spell_member: Speller, value: Any) -> str:
    return f"<{tag}>{''.join(map(spell_member, members_of(value)))}</{tag}>"


def _whole_bytes(value: Any) -> str:
    """A binary in hexadecimal. Raises `NoRoom` if it needs ``extraBits``, which plain text cannot carry."""
    digits, padding = hex_binary(value)
    if padding:
        raise NoRoom("bits that make no whole byte")
    return digits


def _one_word(spell: Speller, value: Any) -> str:
    """A string or a binary as one word of a list. Raises `NoRoom` if it would be read back as none, or as several."""
    text = "" if _BLANK.search(text_of(value)) else spell(value)
    if not text:
        raise NoRoom("a member that is empty or has white space")
    return text


def _join_rows(value: Any, row: Aggregate) -> list[Any]:
    """The members of all rows of a list of lists. Raises `NoRoom` unless the bounds of `row` say where each ends."""
    rows = members_of(value)
    if any(type(each) is not list for each in rows):
        raise Unwritable(value)
    has_fixed_length = row.lower == row.upper and set(map(len, rows)) == {row.lower}
    if rows and not has_fixed_length:
        raise NoRoom("rows whose length the schema does not fix")
    return list(chain.from_iterable(rows))
