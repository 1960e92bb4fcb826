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
from typing import Literal, Protocol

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


def cut(xsd: Xsd, elements: Collection[str], components: Iterable[str]) -> str:
    """The declarations of those names and of all that they refer to."""
    texts: dict[tuple[bool, str], str] = {}
    particles = {"Entity", "uos"}
    pending = [*((True, name) for name in {*elements, *particles}), *((False, name) for name in components)]
    while pending:
        is_element, name = key = pending.pop()
        if key in texts:
            continue
        if is_element and name not in elements and name.endswith("-wrapper"):
            # IfcValue alone lists over a hundred. One that is not used needs its name, but not its type.
            texts[key] = f'<xs:element name="{name}"><xs:complexType/></xs:element>'
            continue
        text = texts[key] = xsd.element(name) if is_element else xsd.component(name)
        referred = _ELEMENT_REFERENCE.findall(text)
        particles.update(referred)
        pending += ((True, each) for each in (*referred, *_HEAD.findall(text)))
        names = " ".join(_COMPONENT_REFERENCE.findall(text)).split()
        pending += ((False, each.rpartition(":")[2]) for each in names)
    # libxml2 compiles a reference to an abstract element that has no member as if it were not there, and would accept
    # an empty list. So each group keeps a member: one that needs no further declarations.
    stand_ins = (
        f'<xs:element name="{STAND_IN}{name}" substitutionGroup="{xsd.heads[name]}"/>'
        for name in sorted(particles & xsd.heads.keys())
    )
    return "".join((*(texts[key] for key in sorted(texts)), *stand_ins))


@lru_cache(maxsize=8)
def compile_cut(xsd: Xsd, elements: frozenset[str], components: frozenset[str]) -> etree.XMLSchema:
    """The cut for those names, compiled. Raises `SchemaError` if the XSD is faulty."""
    return compile_declarations(xsd, cut(xsd, elements, components))


def compile_declarations(xsd: Xsd, declarations: str) -> etree.XMLSchema:
    """`declarations` of `xsd`, compiled. Raises `SchemaError` if they are faulty."""
    with xsd.opening() as opening, _COMPILING:
        try:
            return etree.XMLSchema(etree.fromstring(f"{opening}{declarations}</xs:schema>"))
        except (etree.XMLSchemaParseError, etree.XMLSyntaxError) as error:
            cause = re.sub(r"\{[^{}' ]*\}|, line \d+$", "", str(error))
            raise SchemaError(f"does not compile: {cause}", xsd.name) from None
