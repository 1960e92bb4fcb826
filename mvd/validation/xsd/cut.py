"""Cut an XSD down to what one document uses, and compile it.

libxml2 takes ten seconds over a whole IFC XSD, nearly all of it for the automata of the large substitution groups.
"""

from __future__ import annotations

import os
import re
import threading
from collections.abc import Collection, Hashable, Iterable, Mapping
from contextlib import AbstractContextManager
from functools import lru_cache
from typing import Literal, NamedTuple, Protocol

from lxml import etree

from mvd._base.errors import SchemaError

STAND_IN = f"stand-in-{os.urandom(8).hex()}-"
"""How the names start of the elements that the cut adds. No document can know them."""

_ELEMENT_REFERENCE = re.compile(r'<(?:\w+:)?element\s[^>]*?\bref="(?:[^":]*:)?([^"]*)"')
_HEAD = re.compile(r'\ssubstitutionGroup="(?:[^":]*:)?([^"]*)"')
_COMPONENT_REFERENCE = re.compile(r'\s(?:type|ref|base|itemType|memberTypes)="([^"]*)"')
# libxml2 sets up its built-in types on first use, without a lock of its own.
_COMPILING = threading.Lock()


class Xsd(Hashable, Protocol):
    """An XSD whose top-level declarations can be had one by one, as text. `xs` is the prefix of XML Schema."""

    source: Literal["published", "built-in"]
    name: str
    """What messages call it."""

    @property
    def heads(self) -> Mapping[str, str]:
        """The qualified name of each element that a concrete element can be substituted for, by its local name."""

    def element_names(self) -> Collection[str]:
        """The names of the global elements."""

    def component_names(self) -> Collection[str]:
        """The names of the types, groups and global attributes."""

    def element(self, name: str) -> str:
        """The declaration of a global element; empty if there is none."""

    def component(self, name: str) -> str:
        """The types, groups and global attributes of that name; empty if there is none."""

    def opening(self) -> AbstractContextManager[str]:
        """The start tag and what every cut holds. The files that it imports exist while the context lasts."""


class _DeclarationName(NamedTuple):
    """The name of a top-level declaration of an XSD. An element may have the same name as a type."""

    is_element: bool
    name: str


def cut(xsd: Xsd, elements: Collection[str], components: Iterable[str]) -> str:
    """The text of the global `elements` and `components` (types and groups) of `xsd`, and of all that they refer to."""
    texts: dict[_DeclarationName, str] = {}
    referred_elements = {"Entity", "uos"}
    pending = [_DeclarationName(True, name) for name in {*elements, *referred_elements}]
    pending += [_DeclarationName(False, name) for name in components]
    while pending:
        declaration = pending.pop()
        if declaration in texts:
            continue
        is_element, name = declaration
        if is_element and name not in elements and name.endswith("-wrapper"):
            # IfcValue alone lists over a hundred. One that is not used needs its name, but not its type.
            texts[declaration] = f'<xs:element name="{name}"><xs:complexType/></xs:element>'
            continue
        text = xsd.element(name) if is_element else xsd.component(name)
        texts[declaration] = text
        referred = _ELEMENT_REFERENCE.findall(text)
        referred_elements.update(referred)
        pending += [_DeclarationName(True, each) for each in referred + _HEAD.findall(text)]
        pending += [_DeclarationName(False, each) for each in referred_components(text)]
    declarations = "".join(texts[declaration] for declaration in sorted(texts))
    return declarations + _stand_ins(xsd, referred_elements)


def referred_components(text: str) -> list[str]:
    """The local names of the types, groups and attributes that the text of a declaration refers to."""
    references = " ".join(_COMPONENT_REFERENCE.findall(text)).split()
    return [reference.rpartition(":")[2] for reference in references]


def _stand_ins(xsd: Xsd, referred_elements: set[str]) -> str:
    """Declarations that give each of the elements that heads a substitution group one member, which needs no type.

    libxml2 compiles a reference to an abstract element that has no member as if it were not there, and would accept
    an empty list.
    """
    heads = sorted(referred_elements & xsd.heads.keys())
    return "".join(f'<xs:element name="{STAND_IN}{name}" substitutionGroup="{xsd.heads[name]}"/>' for name in heads)


@lru_cache(maxsize=8)
def compile_cut(xsd: Xsd, elements: frozenset[str], components: frozenset[str]) -> etree.XMLSchema:
    """The part of `xsd` that `elements` and `components` need, compiled. Raises `SchemaError` if it is faulty."""
    return compile_declarations(xsd, cut(xsd, elements, components))


def compile_declarations(xsd: Xsd, declarations: str) -> etree.XMLSchema:
    """`declarations` of `xsd`, compiled. Raises `SchemaError` if they are faulty."""
    with xsd.opening() as opening, _COMPILING:
        try:
            return etree.XMLSchema(etree.fromstring(f"{opening}{declarations}</xs:schema>"))
        except (etree.XMLSchemaParseError, etree.XMLSyntaxError) as error:
            cause = re.sub(r"\{[^{}' ]*\}|, line \d+$", "", str(error))
            raise SchemaError(f"does not compile: {cause}", xsd.name) from None
