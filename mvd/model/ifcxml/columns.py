"""Reads the attributes of an ifcXML document by column. An instance's row is its element's position.

Only the usual ways of writing a value are read here. An instance that has any other, or a faulty one, is left out, and
`mvd.model.ifcxml.values` reads it and reports the fault.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from enum import IntEnum
from functools import partial
from itertools import chain
from typing import cast

import numpy as np

from mvd.model.columns.column import (
    EMPTY_COLUMN,
    NO_ROWS,
    Column,
    Flags,
    Positions,
    Rows,
    SimpleValues,
    TextValues,
    ValueColumn,
    combined,
    flags_at,
    matching,
    union,
)
from mvd.model.columns.store import ColumnStore, InverseIndex
from mvd.model.ifcxml.elements import ElementForm, attribute_text, content_text
from mvd.model.ifcxml.literals import NUMBER_PARSERS, Parser, binary
from mvd.model.ifcxml.places import ElementRole
from mvd.model.ifcxml.references import References
from mvd.model.ifcxml.scan import Scan
from mvd.model.scanner.choice import scanner
from mvd.model.scanner.xml_elements import NUMBER, OTHER_TEXT
from mvd.model.values import MemberValue
from mvd.schema import Attribute, Entity

_NUMBERS = re.compile(rb"(?:\s*+[-+]?\d{1,50}+(?:\.\d*+)?(?:[Ee][-+]?\d{1,2}+)?(?:\s++|\Z))*+")


class _Holds(IntEnum):
    """What an element in an attribute holds."""

    NOTHING = 0
    INSTANCE = 1
    REFERENCE = 2
    SIMPLE_VALUE = 3
    ITEMS = 4
    SOMETHING_UNUSUAL = 5


class XmlColumns(ColumnStore):
    """The instances of a scanned ifcXML document as rows."""

    def __init__(self, scan: Scan, references: References) -> None:
        codes: dict[Entity, int] = {}
        kinds = [-1 if role.entity is None else codes.setdefault(role.entity, len(codes)) for role in scan.roles]
        self._elements = elements = scan.elements
        super().__init__(scan.grammar.release, list(codes), np.array(kinds, np.int16)[elements.contexts])
        self._scan = scan
        self._references = references
        parents = [scan.roles[context] for context in elements.parent_contexts]
        self._holds = np.array(list(map(_what_it_holds, elements.forms, scan.expected, scan.roles, parents)), np.int8)
        self.implied: dict[str, InverseIndex] = {}
        """By attribute, the references that are not written, because their source is nested under their target."""

    def read(self, rows: Rows, attribute: Attribute) -> tuple[Column, Positions]:
        if not len(rows):
            return EMPTY_COLUMN, NO_ROWS
        slot = self._scan.grammar.slot(self.entities[self.kinds[rows[0]]], attribute.name)
        forms = self._elements.forms
        indexes = self._by_context(rows, lambda context: forms[context].keys.get(slot.name, -1))
        is_in_tag = (indexes >= 0) & (slot.parse is not None)
        in_tags, in_children = np.flatnonzero(is_in_tag), np.flatnonzero(~is_in_tag)

        from_tags = EMPTY_COLUMN
        unread: Positions = np.arange(len(in_tags))
        if _is_plain(slot):
            from_tags, unread = self._read_texts(rows[in_tags], indexes[in_tags], slot, attribute.type.name)
        elif slot.parse in NUMBER_PARSERS and len(slot.type.aggregates) == 1:
            from_tags, unread = self._read_number_lists(rows[in_tags], indexes[in_tags], slot, attribute.type.name)
        from_children, unusual = self._read_children(rows[in_children], slot, attribute.type.name)
        column = combined([from_tags.moved_to(in_tags), from_children.moved_to(in_children)])

        if slot.name in self.implied and slot.parse is None:
            column = combined([column, self._implied_column(rows, slot, column)])
        left_out = np.concatenate([in_tags[unread], in_children[unusual]])
        return column.without_owners(left_out), left_out

    def are_unset(self, rows: Rows, attribute: Attribute) -> Flags:
        forms, roles, name = self._elements.forms, self._scan.roles, attribute.name
        owners, children = self._elements.children_of_all(rows)
        is_written = self._by_context(children, lambda each: forms[each].name == name and roles[each].kind != "nil")
        is_in_tag: Flags = self._by_context(rows, lambda context: name in forms[context].keys) > 0
        return ~(is_in_tag | flags_at(len(rows), owners[is_written > 0]))

    def _read_children(self, rows: Rows, slot: ElementRole, declared: str) -> tuple[Column, Positions]:
        """The members of an attribute that some instances write as elements, and the instances that are left out."""
        forms = self._elements.forms
        owners, children = self._elements.children_of_all(rows)
        is_own = self._by_context(children, lambda context: forms[context].name == slot.name) > 0
        owners = owners[is_own]
        column, unusual = self.read_elements(children[is_own], declared)
        repeating = NO_ROWS if slot.type.aggregates else owners[1:][owners[1:] == owners[:-1]]
        return column.moved_to(owners), union(owners[unusual], repeating)

    def read_elements(self, slots: Rows, declared: str) -> tuple[Column, Positions]:
        """The members in some elements of attributes of the type `declared`, and the elements that are left out."""
        contexts = self._elements.contexts
        holds = self._holds[contexts[slots]]
        wrapping = np.flatnonzero(holds == _Holds.ITEMS)
        wrappers, wrapped = self._elements.children_of_all(slots[wrapping])
        is_many = self._by_context(slots[wrapping], lambda context: bool(self._scan.roles[context].type.aggregates)) > 0
        crowded = wrappers[1:][(wrappers[1:] == wrappers[:-1]) & ~is_many[wrappers[1:]]]

        direct = np.flatnonzero(holds != _Holds.ITEMS)
        owners = np.concatenate([direct, wrapping[wrappers]])
        column, unusual = self._read_items(np.concatenate([slots[direct], wrapped]), declared)
        left_out = union(owners[unusual], wrapping[crowded])
        return column.moved_to(owners).without_owners(left_out), left_out

    def _read_items(self, items: Rows, declared: str) -> tuple[Column, Positions]:
        """The members that some elements are, and the elements that are left out."""
        contexts, roles = self._elements.contexts[items], self._scan.roles
        holds = self._holds[contexts]
        instances, references = np.flatnonzero(holds == _Holds.INSTANCE), np.flatnonzero(holds == _Holds.REFERENCE)
        targets = self._references.targets_of(items[references])
        columns = [Column(instances, items[instances]), Column(references, targets).keeping(targets > 0)]
        left_out = [np.flatnonzero(holds >= _Holds.ITEMS)]
        simple = np.flatnonzero(holds == _Holds.SIMPLE_VALUE)
        first_context_by_type: dict[str | None, int] = {}
        types = self._by_context(items[simple], lambda each: first_context_by_type.setdefault(roles[each].typed, each))
        for typed, context in first_context_by_type.items():
            own = simple[types == context]
            column, unread = self._read_texts(
                items[own], np.full(len(own), -1, np.int32), roles[context], typed or declared
            )
            columns.append(column.moved_to(own))
            left_out.append(own[unread])
        return combined(columns), np.concatenate(left_out)

    def _read_texts(self, elements: Rows, indexes: Rows, role: ElementRole, type_name: str) -> tuple[Column, Positions]:
        """The value in an XML attribute of each element, or for the index -1 in its text; and the unreadable ones."""
        if not len(elements):
            return EMPTY_COLUMN, NO_ROWS
        text, parse = self._elements.text, cast(Parser, role.parse)
        found = scanner.read_texts(text, self._elements.starts[elements].data, indexes.data)
        codes, kinds = np.frombuffer(found[0], np.int32), np.frombuffer(found[1], np.int32)
        starts, ends = np.frombuffer(found[2], np.int64), np.frombuffer(found[3], np.int64)
        decode = partial(_decode, parse, attribute_text if indexes[0] >= 0 else content_text, text)
        is_ordinary = kinds != OTHER_TEXT if parse is str else (kinds == NUMBER) & (parse in NUMBER_PARSERS)
        is_readable = np.ones(len(kinds), bool)
        for code in () if parse is str else np.flatnonzero(~is_ordinary).tolist():
            try:
                decode(starts.data, ends.data, code)
            except ValueError:
                is_readable[code] = False
        simple = []
        for are_ordinary, is_own in ((True, is_ordinary), (False, is_readable & ~is_ordinary)):
            if count := int(np.count_nonzero(is_own)):
                decode_own = partial(decode, starts[is_own].data, ends[is_own].data)
                values = SimpleValues(type_name, count, decode_own, are_ordinary=are_ordinary)
                if parse is str:
                    values = TextValues(values, text, starts[is_own], ends[is_own], "&<\n\t")
                simple.append(ValueColumn.of_some(np.arange(len(codes)), codes, is_own, values))
        return Column(NO_ROWS, NO_ROWS, simple), np.flatnonzero(~is_readable[codes])

    def _read_number_lists(
        self, elements: Rows, indexes: Rows, slot: ElementRole, type_name: str
    ) -> tuple[Column, Positions]:
        """The numbers in an XML attribute of each element, and the elements that have anything else in it."""
        text = self._elements.text
        found = scanner.read_texts(text, self._elements.starts[elements].data, indexes.data)
        codes = np.frombuffer(found[0], np.int32)
        spans = map(slice, np.frombuffer(found[2], np.int64).data, np.frombuffer(found[3], np.int64).data)
        lists = [each.split() if _NUMBERS.fullmatch(each) else [] for each in map(text.__getitem__, spans)]
        lengths = np.fromiter(map(len, lists), np.int32)
        words = list(chain.from_iterable(lists))
        if not words:
            return EMPTY_COLUMN, np.arange(len(elements))
        parse = cast(Parser, slot.parse)
        values = SimpleValues(type_name, len(words), lambda code: parse(words[code].decode()), are_ordinary=True)
        owners, places = matching(codes, np.repeat(np.arange(len(lists)), lengths))
        return Column(NO_ROWS, NO_ROWS, [ValueColumn(owners, places, values)]), np.flatnonzero(lengths[codes] == 0)

    def _implied_column(self, rows: Rows, slot: ElementRole, written: Column) -> Column:
        """The references that nesting implies. An attribute for one instance takes the first, if none is written."""
        implied = self.implied[slot.name]
        owners, places = matching(rows, implied.targets)
        column = Column(owners, implied.sources[places])
        if slot.type.aggregates:
            return column
        is_first: Flags = np.diff(owners, prepend=-1) != 0
        return column.keeping(is_first & ~flags_at(len(rows), written.owners)[owners])

    def _by_context(self, elements: Rows, number_of: Callable[[int], int]) -> Rows:
        """For each element, the number that a function gives for its context. It is asked once for each context."""
        contexts = self._elements.contexts[elements]
        counts = np.bincount(contexts)
        present = np.flatnonzero(counts)
        numbers = np.zeros(len(counts), np.int32)
        numbers[present] = list(map(number_of, present.tolist()))
        return numbers[contexts]


def _is_plain(role: ElementRole) -> bool:
    """Whether the text of such an element or XML attribute is one simple value, which nothing else bears on."""
    return role.parse is not None and role.parse is not binary and not role.type.aggregates


def _what_it_holds(form: ElementForm, expected: ElementRole, role: ElementRole, parent: ElementRole) -> _Holds:
    """What an element holds, if it is an attribute's element or one of its items."""
    is_in_list = parent.type.aggregates and parent.type.aggregates[0].kind in ("LIST", "ARRAY")
    if is_in_list and any(key.endswith("pos") for key in form.keys):
        return _Holds.SOMETHING_UNUSUAL
    if role.entity is not None:
        return _Holds.INSTANCE
    if role.kind == "reference":
        return _Holds.REFERENCE
    if role.kind != "holder":
        return _Holds.NOTHING
    if form.first_child is None:
        if _is_plain(role):
            return _Holds.SIMPLE_VALUE
        return _Holds.SOMETHING_UNUSUAL if form.has_text or role.parse else _Holds.NOTHING
    is_slot = role is expected and role.member is not None
    return _Holds.ITEMS if is_slot and len(role.type.aggregates) < 2 else _Holds.SOMETHING_UNUSUAL


def _decode(
    parse: Parser, unescape: Callable[[bytes], str], text: bytes, starts: memoryview, ends: memoryview, code: int
) -> MemberValue:
    """The value of the text that has a code. Raises `ValueError` if it is none of its type."""
    return parse(unescape(text[starts[code] : ends[code]]))
