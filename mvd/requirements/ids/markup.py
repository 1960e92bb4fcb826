"""Checks the elements and attributes of an IDS against what ids.xsd 1.0 allows, and recognises the drafts."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise
from typing import NoReturn

from mvd._base.errors import ViewError
from mvd._base.text import did_you_mean, excerpt, listing, printable
from mvd._io.xmlfile import XSI, Element, XmlDocument, local_name

IDS = "http://standards.buildingsmart.org/IDS"
XS = "http://www.w3.org/2001/XMLSchema"

_DRAFT_LOCATION = re.compile(r"/(0\.[0-9.]+)/|ids_0([0-9])")
_DRAFT_ATTRIBUTES = ("minOccurs", "maxOccurs", "use", "measure", "datatype", "location")


class IdsElement:
    """An element of an IDS, which knows its line and can complain about itself."""

    def __init__(self, element: Element, document: XmlDocument) -> None:
        self._element = element
        self._document = document
        self.name = _name_in_ids(element)

    @property
    def line(self) -> int:
        """The line of its start tag."""
        return self._document.line(self._element)

    def fail(self, cause: str) -> NoReturn:
        """Raise a `ViewError` at this element."""
        raise ViewError(printable(cause), self._document.name, self.line)

    def attributes(self, allowed: Collection[str] = (), required: Collection[str] = ()) -> Mapping[str, str]:
        """Its attributes: all the `required`, and besides those none but the `allowed`."""
        found = {str(name): str(text) for name, text in self._element.items() if XSI not in str(name)}
        for name in found:
            if name not in allowed and name not in required:
                self.fail(f"{self.name} has no attribute {name} here{did_you_mean(name, [*allowed, *required])}")
        for name in required:
            if name not in found:
                self.fail(f"{self.name} lacks its attribute {name}")
        return found

    def choice(self, attribute: str, text: str, choices: Collection[str]) -> str:
        """`text`, which its `attribute` holds, if that is one of the `choices`."""
        if text not in choices:
            self.fail(f"{attribute} is {excerpt(text)!r}; expected one of {listing(choices)}")
        return text

    def text(self) -> str:
        """Its text, with any white space. It may have no attributes and no elements."""
        self.attributes()
        if len(self._element):
            self.fail(f"{self.name} takes text, not elements")
        return self._element.text or ""

    def children(self, allowed: Collection[str]) -> list[IdsElement]:
        """Its elements, in any order and number. There may be no text between them."""
        for text in (self._element.text, *(child.tail for child in self._element)):
            if text and text.strip():
                self.fail(f"{self.name} takes {listing(allowed) or 'nothing'}, not the text {excerpt(text.strip())!r}")
        children = [IdsElement(child, self._document) for child in self._element]
        for child in children:
            if child.name not in allowed:
                hint = did_you_mean(local_name(child.name), allowed) or f"; expected {listing(allowed, 12) or 'none'}"
                child.fail(f"{self.name} has no element {child.name}{hint}")
        return children

    def in_order(self, order: Sequence[str], repeatable: Collection[str] = ()) -> list[IdsElement]:
        """Its elements, which have to keep to this order. Only the `repeatable` may occur more than once."""
        children = self.children(order)
        for previous, child in pairwise(children):
            if child.name == previous.name and child.name not in repeatable:
                child.fail(f"{self.name} has more than one {child.name}")
            if order.index(child.name) < order.index(previous.name):
                child.fail(f"{child.name} has to come before {previous.name}")
        return children

    def parts(self, order: Sequence[str], required: Collection[str] = ()) -> dict[str, IdsElement]:
        """Its elements by name: each at most once and in this order, and all the `required`."""
        parts = {child.name: child for child in self.in_order(order)}
        for name in required:
            if name not in parts:
                self.fail(f"{self.name} lacks its element {name}")
        return parts


def _name_in_ids(element: Element) -> str:
    """``entity`` for an element of IDS, ``xs:pattern`` for one of XML Schema, and any other with its namespace."""
    tag = str(element.tag)
    if not tag.startswith("{"):
        return f"{{no namespace}}{tag}"
    return tag.removeprefix(f"{{{IDS}}}").replace(f"{{{XS}}}", "xs:")


def draft_name(root: Element) -> str | None:
    """What to call the draft of IDS that a document shows signs of; None if it shows none."""
    location = _DRAFT_LOCATION.search(root.get(f"{{{XSI}}}schemaLocation") or "")
    if location:
        return f"the draft IDS {location[1] or '0.' + location[2]}"
    for element in root.iter("{*}specification", "{*}property", "{*}attribute", "{*}classification", "{*}material"):
        has_old_name = local_name(str(element.tag)) == "property" and element.find("{*}name") is not None
        if has_old_name or any(name in element.attrib for name in _DRAFT_ATTRIBUTES):
            return "a draft before IDS 1.0"
    return None
