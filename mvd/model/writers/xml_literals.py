"""Spell simple values in ifcXML, and report those that their XSD type does not allow."""

from __future__ import annotations

import re
from typing import Any

from mvd.model.writers import base
from mvd.model.writers.base import Speller, Unwritable, Writer
from mvd.schema import Enumeration, TypeRef
from mvd.schema.binding import Binding, Member

_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_SPECIAL = re.compile('[\0-\x1f&<>"\ud800-\udfff\ufffe\uffff]')
# A parser turns a literal tab or line end in an XML attribute into a space.
_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}
)
_LONG = range(-(2**63), 2**63)


class Literals:
    """The simple values of one writer. Their text is escaped, for an element and an XML attribute alike."""

    def __init__(self, writer: Writer, binding: Binding) -> None:
        self._writer = writer
        self._binding = binding

    def speller(self, simple: str, item: str) -> Speller:
        """What spells a value of the simple type or enumeration `simple`, whose type in the XSD is `item`."""
        chain = self._chain(item)
        found = self._writer.release.find(simple)
        if isinstance(found, Enumeration):
            return self._enumeration(found)
        if simple == "STRING":
            uppers = (each.upper for each in chain if each.upper is not None)
            return self._string(max((each.lower for each in chain), default=0), min(uppers, default=None))
        if simple == "BINARY":
            return lambda value: hex_binary(value)[0]
        if simple in ("BOOLEAN", "LOGICAL"):
            return self._boolean if simple == "BOOLEAN" else base.truth_of
        return self._integer if simple == "INTEGER" else base.number_text

    def escape(self, text: str) -> str:
        """`text` as XML holds it."""
        if _SPECIAL.search(text) is None:
            return text
        return self._writer.replace_characters(text, _NOT_XML, "XML").translate(_ESCAPES)

    def beyond(self, code: str, fault: str) -> None:
        """Report that the attribute being written is kept, although it makes the document invalid."""
        self._writer.report(code, "warning", f"{self._writer.attribute} {fault}")

    def check_size(self, size: int, lower: int, upper: int | None, noun: str = "members") -> None:
        """Report a list or a string that is outside the XSD's bounds."""
        if size < lower:
            self.beyond("xsd-bounds", f"has fewer {noun} than the {lower:,} that the XSD requires")
        elif upper is not None and size > upper:
            self.beyond("xsd-bounds", f"has more {noun} than the {upper:,} that the XSD allows")

    def _chain(self, item: str) -> list[Member]:
        """The defined type `item` and those that it is based on."""
        chain = []
        while isinstance(found := self._binding.find(item), Member):
            chain.append(found)
            item = found.item
        return chain

    def _string(self, lower: int, upper: int | None) -> Speller:
        def string(value: Any) -> str:
            self.check_size(len(base.text_of(value)), lower, upper, "characters")
            return self.escape(value)

        return string

    def _enumeration(self, enumeration: Enumeration) -> Speller:
        spell = base.item_speller(enumeration, str.lower)
        known = self._binding.find(enumeration.name)
        absent = set(enumeration.items) - set(known.items if isinstance(known, Enumeration) else ())

        def item(value: Any) -> str:
            text = spell(value)
            if value in absent:
                self.beyond("xsd-type", f"is {value}, which the XSD's {enumeration.name} lacks")
            return text

        return item if absent else spell

    def _integer(self, value: Any) -> str:
        text = base.number_text(value)
        if type(value) is not int or value not in _LONG:
            self.beyond("xsd-type", "holds a number that is not a 64-bit integer")
        return text

    def _boolean(self, value: Any) -> str:
        text = base.truth_of(value)
        if text == "unknown":
            self.beyond("xsd-type", "is UNKNOWN, but the XSD allows only true or false")
        return text


def hex_binary(value: Any) -> tuple[str, int]:
    """A binary as whole bytes, and how many bits at their end are padding. STEP pads at the front."""
    text = base.binary_of(value)
    bits = 4 * (len(text) - 1) - int(text[0])
    number, extra = int(text[1:] or "0", 16), -bits % 8
    if number >> bits:
        raise Unwritable(value)
    return (number << extra).to_bytes((bits + extra) // 8).hex().upper(), extra


def wrapper_name(type: TypeRef) -> str:
    """The element for one simple value of a list that the XSD would have in an XML attribute."""
    return f"{type.name if type.name.startswith('Ifc') else type.name.lower()}-wrapper"
