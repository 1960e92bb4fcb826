"""Reads well-formed XML in UTF-8 that has no DOCTYPE and only line feeds as line ends.

An element is known by its position, which is the number of elements that start before it. Its *form* is all that tells
what it is: its tag, the names of its attributes, the values of those that declare a namespace or may be ``xsi:type`` or
``xsi:nil``, whether it has text, and the tag of its first child. Its *context* is its form and its parent's context.
"""

from __future__ import annotations

import re
from array import array
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

OTHER_TEXT, WORD, NUMBER = range(3)
"""The kinds of text: a word starts with a letter or a digit, and a number is one that a float surely holds."""

ATTRIBUTE = re.compile(rb"""\s*+([^\s=>/]++)\s*+=\s*+(?:"([^"]*+)"|'([^']*+)')""")
"""An attribute in a start tag: its name, and its value in one of two groups."""
_ATTRIBUTES = rb"""(?:\s*+[^\s=>/]++\s*+=\s*+(?:"[^"]*+"|'[^']*+'))*+"""
_NO_TEXT = rb"(?:\s++|<!--.*?-->|<\?.*?\?>)*+"
_TEXT = rb"(?:[^<]++|<!--.*?-->|<\?.*?\?>|<!\[CDATA\[.*?]]>)*+"
START_TAG = re.compile(
    rb"<([^\s=>/]++)(%b)\s*+(?:/>|>(%b(%b))(?=<([^\s=>/]*+)))" % (_ATTRIBUTES, _NO_TEXT, _TEXT), re.DOTALL
)
"""A start tag with what follows it. The groups are the tag, the attributes and, unless the tag is empty: all before the
next tag, the same from its first text on, and the first child's tag or nothing."""
_END_TAG = re.compile(rb"</[^>]*+>")
_BETWEEN_TAGS = re.compile(rb"%b(%b)(?=<)" % (_NO_TEXT, _TEXT), re.DOTALL)
_UNUSUAL = re.compile(rb"[^!-%'-~]")
_NUMBER = re.compile(rb"(?=.{,100}\Z)[-+]?\d++(?:\.\d*+)?(?:[Ee][-+]?\d{1,2})?")
_VALUE = re.compile(rb""""[^"]*+"|'[^']*+'""")
_NOTABLE = re.compile(rb"id|ref|xmlns|:type|:nil")


def index_elements(text: bytes, deepest: int) -> tuple[Any, ...]:
    """List the elements of a document, in buffers of integers of 4 bytes each. The result has, in this order:

    - for each element, its offset (8 bytes), its parent, the position after its last descendant, its line, its context;
    - for each context, its first element, and the first context that has the same form;
    - the elements that have an ``id``, and its code; those that have a ``ref`` or an ``href``, and the code of its id;
    - whether some id is spelt with anything but visible ASCII, so that two codes may stand for the same one;
    - the elements that are followed by text.

    An element that lies deeper than `deepest` raises `RecursionError` with its line.
    """
    return _ElementIndexer(text).run(deepest)


class _ElementIndexer:
    """Lists the elements of one document."""

    def __init__(self, text: bytes) -> None:
        self._text = text
        self._starts = array("q")
        self._parents, self._ends, self._lines, self._contexts = (array("i") for _ in range(4))
        self._examples, self._first_of_form, self._tails = (array("i") for _ in range(3))
        self._id_holders, self._ids, self._referring, self._references = (array("i") for _ in range(4))
        self._context_codes: dict[tuple[int, Hashable], int] = {}
        self._context_of_form: dict[Hashable, int] = {}
        self._names: dict[bytes, int] = {}
        self._plain_names: dict[bytes, tuple[bytes, ...] | None] = {}

    def run(self, deepest: int) -> tuple[Any, ...]:
        text = self._text
        current, depth, line, counted = -1, 0, 1, 0
        between = _BETWEEN_TAGS.match(text)
        at = between.end() if between else len(text)
        while True:
            if start_tag := START_TAG.match(text, at):
                line += text.count(b"\n", counted, at)
                counted, depth = at, depth + 1
                if depth > deepest:
                    raise RecursionError(line)
                current = self._add_element(start_tag, current, line)
                at = start_tag.end()
                if start_tag[3] is not None:
                    continue
            elif current >= 0 and (end_tag := _END_TAG.match(text, at)):
                at = end_tag.end()
            else:
                break
            self._ends[current] = len(self._starts)
            if (between := _BETWEEN_TAGS.match(text, at)) is None:
                break
            if between[1]:
                self._tails.append(current)
            at, current, depth = between.end(), self._parents[current], depth - 1
        elements = (self._starts, self._parents, self._ends, self._lines, self._contexts)
        names = (self._id_holders, self._ids, self._referring, self._references)
        has_unusual_name = any(map(_UNUSUAL.search, self._names))
        return elements, (self._examples, self._first_of_form), names, has_unusual_name, self._tails

    def _add_element(self, start_tag: re.Match[bytes], parent: int, line: int) -> int:
        """Add the element of a start tag, and give its position."""
        position = len(self._starts)
        tag, attributes, _, own_text, first_child = start_tag.groups()
        form = (tag, self._form_of_attributes(attributes, position), bool(own_text), first_child or None)
        key = (-1 if parent < 0 else self._contexts[parent], form)
        context = self._context_codes.get(key)
        if context is None:
            context = self._context_codes[key] = len(self._examples)
            self._examples.append(position)
            self._first_of_form.append(self._context_of_form.setdefault(form, context))
        self._contexts.append(context)
        self._starts.append(start_tag.start())
        self._parents.append(parent)
        self._ends.append(position + 1)
        self._lines.append(line)
        return position

    def _form_of_attributes(self, attributes: bytes, position: int) -> tuple[bytes, ...]:
        """The names of an element's attributes, with the values that decide its form. It notes any id and ref."""
        names = _VALUE.sub(b"", attributes) if attributes else b""
        if names not in self._plain_names:
            self._plain_names[names] = None if _NOTABLE.search(names) else tuple(names.replace(b"=", b" ").split())
        if (plain := self._plain_names[names]) is not None:
            return plain
        form = []
        target = None
        for name, in_double_quotes, in_single_quotes in ATTRIBUTE.findall(attributes):
            value = in_double_quotes or in_single_quotes
            form.append(name)
            if name.startswith(b"xmlns") or name.endswith((b":type", b":nil")):
                form.append(value)
            elif name == b"id":
                self._id_holders.append(position)
                self._ids.append(self._names.setdefault(value, len(self._names)))
            elif name == b"ref" or (name == b"href" and target is None):
                target = value if name == b"ref" else value.removeprefix(b"#")
        if target is not None:
            self._referring.append(position)
            self._references.append(self._names.setdefault(target, len(self._names)))
        return tuple(form)


def _start_tag(text: bytes, offset: int) -> re.Match[bytes]:
    start_tag = START_TAG.match(text, offset)
    assert start_tag is not None
    return start_tag


def attribute_values(text: bytes, offset: int) -> list[bytes]:
    """The values of the attributes of the element at `offset`, as they are spelt."""
    return [double or single for _, double, single in ATTRIBUTE.findall(_start_tag(text, offset)[2])]


def children_of(ends: Sequence[int], parents: Iterable[int]) -> tuple[Any, Any]:
    """For each child of some elements, the place of its parent among them and its own position (4 bytes each)."""
    owners, children = array("i"), array("i")
    for owner, parent in enumerate(parents):
        child = parent + 1
        while child < ends[parent]:
            owners.append(owner)
            children.append(child)
            child = ends[child]
    return owners, children


def read_texts(text: bytes, offsets: Iterable[int], indexes: Iterable[int]) -> tuple[Any, Any, Any, Any]:
    """Read from each element at `offsets` the value of the attribute with its index, or for -1 the element's text.

    The result has the code of each text (4 bytes); and for each distinct text its kind (4 bytes), and where it starts
    and ends (8 bytes each).
    """
    codes, kinds, starts, ends = array("i"), array("i"), array("q"), array("q")
    known: dict[bytes, int] = {}
    for offset, index in zip(offsets, indexes, strict=True):
        start_tag = _start_tag(text, offset)
        if index >= 0:
            attribute = list(ATTRIBUTE.finditer(text, *start_tag.span(2)))[index]
            start, end = attribute.span(attribute.lastindex or 0)
        else:
            start, end = (offset, offset) if start_tag[3] is None else start_tag.span(3)
        spelling = text[start:end]
        codes.append(known.setdefault(spelling, len(known)))
        if len(known) > len(kinds):
            kinds.append(_kind_of_text(spelling))
            starts.append(start)
            ends.append(end)
    return codes, kinds, starts, ends


def _kind_of_text(spelling: bytes) -> int:
    if _NUMBER.fullmatch(spelling):
        return NUMBER
    return WORD if spelling[:1].isalnum() else OTHER_TEXT
