"""Spell simple values in ifcXML, and report those that their XSD type does not allow."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import partial
from typing import Any

from mvd.model.values import bit_length
from mvd.model.writers.spelling import Speller, Unwritable, binary_of, item_text, number_text, text_of, truth_of
from mvd.model.writers.writer import ModelWriter
from mvd.schema import Enumeration, TypeRef
from mvd.schema.binding import XmlBinding, XmlMember

_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_SPECIAL = re.compile('[\0-\x1f&<>"\ud800-\udfff\ufffe\uffff]')
# A parser turns a literal tab or line end in an XML attribute into a space.
_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}
)
_LONG = range(-(2**63), 2**63)


class XmlLiterals:
    """Spells strings, numbers and other simple values for one writer, escaped for an element or an XML attribute."""

    def __init__(self, writer: ModelWriter, binding: XmlBinding) -> None:
        self._writer = writer
        self._binding = binding

    def speller(self, express_type: str, xsd_type: str) -> Speller:
        """The function that spells a value of a simple type or an enumeration, and checks it against `xsd_type`."""
        declaration = self._writer.release.find(express_type)
        if isinstance(declaration, Enumeration):
            return self._enumeration_speller(declaration)
        if express_type == "STRING":
            shortest, longest = self._length_bounds(xsd_type)
            return partial(self._string, shortest, longest)
        spellers: dict[str, Speller] = {
            "BINARY": _hex_digits,
            "BOOLEAN": self._boolean,
            "INTEGER": self._integer,
            "LOGICAL": truth_of,
        }
        return spellers.get(express_type, number_text)

    def escape(self, text: str) -> str:
        """`text` as XML holds it. A character that XML cannot hold is replaced, and reported."""
        if _SPECIAL.search(text) is None:
            return text
        return self._writer.replace_characters(text, _NOT_XML, "XML").translate(_ESCAPES)

    def report_invalid(self, code: str, fault: str) -> None:
        """Report that the attribute being written is kept, although it makes the document invalid."""
        self._writer.report(code, "warning", f"{self._writer.attribute} {fault}")

    def check_size(self, size: int, lower: int, upper: int | None, noun: str = "members") -> None:
        """Report a list or a string that is outside the XSD's bounds."""
        if size < lower:
            self.report_invalid("xsd-bounds", f"has fewer {noun} than the {lower:,} that the XSD requires")
        elif upper is not None and size > upper:
            self.report_invalid("xsd-bounds", f"has more {noun} than the {upper:,} that the XSD allows")

    def _length_bounds(self, xsd_type: str) -> tuple[int, int | None]:
        """The fewest and the most characters that a string type allows, with the types that it is based on."""
        lowers, uppers = [], []
        declaration = self._binding.find(xsd_type)
        while isinstance(declaration, XmlMember):
            lowers.append(declaration.lower)
            if declaration.upper is not None:
                uppers.append(declaration.upper)
            declaration = self._binding.find(declaration.item)
        return max(lowers, default=0), min(uppers, default=None)

    def _string(self, shortest: int, longest: int | None, value: Any) -> str:
        """A STRING, escaped. It is reported if its length is out of bounds."""
        text = text_of(value)
        self.check_size(len(text), shortest, longest, "characters")
        return self.escape(text)

    def _enumeration_speller(self, enumeration: Enumeration) -> Speller:
        """The function that spells an item of `enumeration` in lower case, and reports one that the XSD lacks."""
        spellings = {item: item.lower() for item in enumeration.items}
        in_xsd = self._binding.find(enumeration.name)
        absent = set(enumeration.items)
        if isinstance(in_xsd, Enumeration):
            absent -= set(in_xsd.items)
        return partial(self._item, enumeration.name, spellings, absent)

    def _item(self, enumeration: str, spellings: Mapping[str, str], absent: set[str], value: Any) -> str:
        """The text of an enumeration's item. It is reported if it is one of those `absent` from the XSD."""
        text = item_text(spellings, value)
        if value in absent:
            self.report_invalid("xsd-type", f"is {value}, which the XSD's {enumeration} lacks")
        return text

    def _integer(self, value: Any) -> str:
        """An INTEGER. Any number is written, but one that is no ``xs:long`` is reported."""
        text = number_text(value)
        if type(value) is not int or value not in _LONG:
            self.report_invalid("xsd-type", "holds a number that is not a 64-bit integer")
        return text

    def _boolean(self, value: Any) -> str:
        """A BOOLEAN. UNKNOWN is written too, but reported."""
        text = truth_of(value)
        if text == "unknown":
            self.report_invalid("xsd-type", "is UNKNOWN, but the XSD allows only true or false")
        return text


def hex_binary(value: Any) -> tuple[str, int]:
    """A binary as whole bytes in hexadecimal, and how many bits at their end are padding. STEP pads at the front."""
    text = binary_of(value)
    bits = bit_length(text)
    number = int(text[1:] or "0", 16)
    if number >> bits:  # One of the bits that are said to be unused is set.
        raise Unwritable(value)
    padding = -bits % 8
    padded = (number << padding).to_bytes((bits + padding) // 8)
    return padded.hex().upper(), padding


def _hex_digits(value: Any) -> str:
    digits, _padding = hex_binary(value)
    return digits


def wrapper_name(type: TypeRef) -> str:
    """The element for one simple value of a list that the XSD would have in an XML attribute."""
    name = type.name if type.name.startswith("Ifc") else type.name.lower()
    return f"{name}-wrapper"
