"""Take an XML element apart by the vocabulary, so that nothing in it goes unnoticed."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple

from lxml import etree

from mvd._base.text import did_you_mean, nearest
from mvd._io.xmlfile import XSI, Element, local_name
from mvd.view.xml.scanner import Scanner
from mvd.view.xml.vocabulary import CONTENT, DOCUMENTATION, EXACT, IDENTITY, WITH_PLAIN_TEXT, WITH_TEXT

_XSI = f"{{{XSI}}}"
_LABELS = frozenset({*IDENTITY, "description"})
_RULES = ("TemplateRule", "TemplateRules", "Rules")
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}


class _Name(NamedTuple):
    spelling: str
    member: str
    """For a list, the name of its elements."""
    code: str | None
    """The diagnostic that its use earns."""


class Node:
    """One element: its attributes under the XSD's spelling, and its children by kind, taken out of their lists.

    TemplateRule, TemplateRules and a concept's Rules are all filed under ``Rule``, so that they keep their order.
    """

    __slots__ = ("_children", "attributes", "element", "kind", "scanner")

    def __init__(self, scanner: Scanner, element: Element, kind: str) -> None:
        self.scanner = scanner
        self.element = element
        self.kind = kind
        self.attributes: dict[str, str] = {}
        self._children: dict[str, list[Element]] = {}
        names = _names(kind, scanner.version)
        for key, value in element.items():
            self._add_attribute(str(key), str(value), names)
        if kind not in WITH_TEXT:
            for child in self._content(element, kind):
                self._add_child(child, names)

    @property
    def line(self) -> int:
        return self.scanner.lines[self.element]

    def elements(self, kind: str) -> list[Element]:
        """The children of one kind."""
        return self._children.get(kind, [])

    def nodes(self, kind: str) -> Iterator[Node]:
        """The children of one kind, taken apart."""
        return (Node(self.scanner, element, kind) for element in self.elements(kind))

    def single(self, kind: str) -> Element | None:
        """The one child of a kind. A second is a fault."""
        elements = self.elements(kind)
        if len(elements) > 1:
            self.scanner.fault(f"{self.kind} has more than one {kind}", elements[1])
        return elements[0] if elements else None

    def required(self, name: str) -> str:
        """An attribute without which the element means nothing."""
        if name not in self.attributes:
            self.fault(f"{self.kind} has no {name} attribute")
        return self.attributes.get(name, "")

    def rule_text(self, name: str) -> str:
        """An expression. IfcDoc leaves the attribute out of a blank rule."""
        if name not in self.attributes:
            self.note("view-structure", f"a {self.kind} without {name}")
        return self.attributes.get(name, "")

    def word(self, name: str) -> str | None:
        """An attribute without the space around it; None if it is absent or blank."""
        return self.attributes.get(name, "").strip() or None

    def keyword(self, name: str) -> str | None:
        """An enumerated value, in lower case."""
        word = self.word(name)
        if word is not None and word != word.lower():
            self.note("view-spelling", f'{name}="{word}"')
        return word and word.lower()

    def uuid(self, name: str) -> str | None:
        """A uuid, in lower case and without braces."""
        word = self.word(name)
        return word and plain_uuid(word)

    def boolean(self, name: str) -> bool | None:
        if name not in self.attributes:
            return None
        value = _BOOLEANS.get(self.keyword(name) or "")
        if value is None:
            self._malformed(name, "true or false")
        return value

    def count(self, name: str) -> int | None:
        if name not in self.attributes:
            return None
        if re.fullmatch(r"\s*\+?[0-9]{1,18}\s*", self.attributes[name]):
            return int(self.attributes[name])
        self._malformed(name, "a whole number of 0 or more")
        return None

    def precision(self) -> float | None:
        if (text := self.attributes.get("precision")) is None:
            return None
        if (
            re.fullmatch(r"\s*\+?(?:[0-9]++\.?[0-9]*+|\.[0-9]+)(?:[eE][+-]?[0-9]+)?\s*", text)
            and float(text) < math.inf
        ):
            return float(text)
        self._malformed("precision", "a number of 0 or more, with a decimal point")
        return None

    def text(self) -> str:
        """The content, with any elements in it as markup: authors forget the CDATA around HTML."""
        if len(self.element) == 0:
            return self.element.text or ""
        whole = etree.tostring(self.element, encoding="unicode", with_tail=False)
        return whole[whole.index(">") + 1 : whole.rindex("<")]

    def note(self, code: str, detail: str) -> None:
        self.scanner.note(code, detail, self.element)

    def fault(self, cause: str) -> None:
        self.scanner.fault(cause, self.element)

    def _malformed(self, name: str, wanted: str) -> None:
        self.fault(f'{name}="{self.attributes[name][:40]}" of {self.kind} is not {wanted}')

    def _add_attribute(self, key: str, value: str, names: Mapping[str, _Name]) -> None:
        if key.startswith(_XSI):
            return
        name = self._find(f"@{local_name(key)}", names, self.element)
        if name is None:
            self._unknown_attribute(key, [each.spelling[1:] for each in names.values() if each.spelling[0] == "@"])
        elif self.attributes.setdefault(name.spelling[1:], value) != value:
            self.fault(f"{self.kind} has {name.spelling[1:]} twice")

    def _unknown_attribute(self, key: str, known: list[str]) -> None:
        label = key.startswith("{") or key.lower() in _LABELS or self.kind in DOCUMENTATION
        guess = nearest(key, known)
        if not label and (self.kind in EXACT or (guess is not None and guess.lower() not in _LABELS)):
            self.fault(f"{self.kind} has the unknown attribute {key}{did_you_mean(key, known)}")
        else:
            self.note("view-ignored", f"{self.kind}/@{local_name(key)}")

    def _add_child(self, child: Element, names: Mapping[str, _Name]) -> None:
        name = self._find(local_name(child.tag), names, child)
        if name is None:
            self._unknown_child(child, self.kind, [each.spelling for each in names.values() if each.spelling[0] != "@"])
        elif not name.member:
            self._children.setdefault("Rule" if name.spelling in _RULES else name.spelling, []).append(child)
        else:
            self._add_list(child, name)

    def _add_list(self, element: Element, name: _Name) -> None:
        for key, value in element.items():
            if value and not str(key).startswith("{"):
                self._unknown(element, name.spelling, f"@{key!s}", f"has the unknown attribute {key!s}")
        for member in self._content(element, name.spelling):
            tag = local_name(member.tag)
            if tag.lower() != name.member.lower():
                self._unknown_child(member, name.spelling, [name.member])
                continue
            if tag != name.member:
                self.scanner.note("view-spelling", tag, member)
            self._children.setdefault(name.member, []).append(member)

    def _unknown_child(self, child: Element, parent: str, known: list[str]) -> None:
        tag = local_name(child.tag)
        if tag in ("Definitions", "Description"):
            self.scanner.note("view-ignored", f"{parent}/{tag}", child)
        else:
            self._unknown(child, parent, tag, f"cannot hold the element {tag}{did_you_mean(tag, known)}")

    def _unknown(self, element: Element, parent: str, name: str, cause: str) -> None:
        if parent in DOCUMENTATION:
            self.scanner.note("view-ignored", f"{parent}/{name}", element)
        else:
            self.scanner.fault(f"{parent} {cause}", element)

    def _find(self, written: str, names: Mapping[str, _Name], element: Element) -> _Name | None:
        name = names.get(written.lower())
        if name is not None:
            if name.spelling != written:
                self.scanner.note("view-spelling", f"{self.kind}/{written}", element)
            if name.code is not None:
                self.scanner.note(name.code, f"{self.kind}/{name.spelling}", element)
        return name

    def _content(self, element: Element, kind: str) -> list[Element]:
        """The children of an element that should hold no text."""
        children = list(element)
        for text in (None if kind in WITH_PLAIN_TEXT else element.text, *[child.tail for child in children]):
            if text and not text.isspace():
                if kind in EXACT or kind == "Concept":
                    self.scanner.fault(f'{kind} cannot hold the text "{text.strip()[:40]}"', element)
                else:
                    self.scanner.note("view-ignored", f"text in {kind}", element)
        return children


def plain_uuid(text: str) -> str:
    """A uuid in lower case, without the braces that Windows tools write."""
    return text.strip().strip("{}").lower()


@cache
def _names(kind: str, version: str | None) -> Mapping[str, _Name]:
    """What `kind` may hold, by name in lower case."""
    content = CONTENT[kind]
    groups = (
        (content.dialect, "view-structure"),
        (content.older, None if version == "1.0" else "view-older-feature"),
        (content.until_1_1, "view-older-feature" if version == "1.2" else None),
        (content.since_1_2, "view-newer-feature" if version in ("1.0", "1.1") else None),
        (content.common, None),
    )
    names: dict[str, _Name] = {}
    for group, code in groups:
        for path in group.split():
            spelling, _, member = path.partition("/")
            names[spelling.lower()] = _Name(spelling, member, code)
            if member:
                names.setdefault(member.lower(), _Name(member, "", "view-structure"))
    return names
