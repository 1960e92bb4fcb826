"""Write a subset schema as an XSD: the built-in XSD of the release, without what the subset leaves out."""

from __future__ import annotations

from collections.abc import Iterator

from lxml import etree

from mvd._base.text import printable
from mvd._io.xmlfile import Element
from mvd.conformance.subsets.declarations import SubsetDeclarations
from mvd.schema import catalogue
from mvd.schema.binding import WRAPPER
from mvd.schema.subtypes import attribute_of
from mvd.validation.xsd.builtin import release_xsd
from mvd.validation.xsd.cut import referred_components
from mvd.validation.xsd.markup import TEMP
from mvd.validation.xsd.repairs import XS, select, unprefixed


def xsd_text(subset: SubsetDeclarations) -> str:
    """The whole XSD, in the namespace of the release."""
    xsd = release_xsd(catalogue.exactly(subset.release.name), subset.release.namespace)
    schema = etree.fromstring(f"{xsd.start()}</xs:schema>")
    view = printable(subset.scope.name).replace("--", "- ")
    schema.insert(0, etree.Comment(f" The subset of {subset.release.name} for the view '{view}'. "))

    element_names = [name for name in xsd.element_names() if _has_element(subset, name)]
    declarations = [each for name in element_names for each in _parsed(xsd.element(name))]
    seen = set()
    for declaration in declarations:  # grows with the types and groups that are referred to
        _prune(declaration, subset)
        for name in referred_components(etree.tostring(declaration, encoding="unicode")):
            if name not in seen:
                seen.add(name)
                declarations += _parsed(xsd.component(name))
    schema.extend(sorted(declarations, key=lambda each: each.get("name", "")))
    etree.indent(schema, "\t")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{etree.tostring(schema, encoding="unicode")}\n'


def _parsed(text: str) -> list[Element]:
    """The declarations in a piece of an XSD."""
    return list(etree.fromstring(f'<xs:schema xmlns:xs="{XS}">{text}</xs:schema>'))


def _has_element(subset: SubsetDeclarations, name: str) -> bool:
    """Whether a global element stays: that of an entity or a type in the subset, or of a simple type."""
    declared = name.removesuffix(WRAPPER)
    return declared in subset or not declared.startswith("Ifc")


def _prune(declaration: Element, subset: SubsetDeclarations) -> None:
    """Take the members that the subset leaves out from the type of an entity, or from the group of a select."""
    for unwanted in list(_left_out(declaration, subset)):
        select(unwanted, "..")[0].remove(unwanted)


def _left_out(declaration: Element, subset: SubsetDeclarations) -> Iterator[Element]:
    """Yield the choices of a select, and the attributes and inverses of an entity, that the subset does not keep."""
    for choice in select(declaration, "self::xs:group/xs:choice/xs:element"):
        if not _has_element(subset, unprefixed(choice.get("ref", ""))):
            yield choice
    entity = subset.release.entity(declaration.get("name", "").removesuffix(TEMP))
    if entity is None:
        return
    for member in select(declaration, "xs:complexContent/*/xs:sequence/xs:element | xs:complexContent/*/xs:attribute"):
        attribute = attribute_of(entity, member.get("name", ""))
        if attribute is None or not subset.keeps(attribute):
            yield member
