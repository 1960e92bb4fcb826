"""Read a published ifcXML XSD (IFC4 and later) as the declarations of a binding."""

from __future__ import annotations

from pathlib import Path

from lxml import etree

from mvd._io.xmlfile import Element
from mvd.schema import Enumeration, Select
from mvd.schema.binding import XmlDeclaration, XmlEntity, XmlMember
from mvd.validation.xsd.repairs import repair, select


def read_declarations(path: Path) -> dict[str, XmlDeclaration]:
    """Each entity and type of the XSD, once it is repaired."""
    schema = etree.parse(path).getroot()
    repair(schema)
    types = {each.get("name", ""): each for each in select(schema, "xs:complexType | xs:simpleType | xs:group")}
    return {name: _declaration(name, types) for name in types if name.startswith("Ifc") and "-" not in name}


def _text(element: Element, path: str) -> str:
    """The text at an XPath below an element, without the prefix ``ifc:``; empty if nothing is there."""
    return str(element.xpath(f"string({path})", namespaces={"xs": element.nsmap["xs"]})).removeprefix("ifc:")


def _occurs(element: Element) -> tuple[int, int | None]:
    """An element's minOccurs and maxOccurs. None is unbounded."""
    upper = element.get("maxOccurs", "1")
    return int(element.get("minOccurs", "1")), None if upper == "unbounded" else int(upper)


def _lengths(element: Element) -> tuple[int, int | None]:
    """The minLength and maxLength below an element. None is unbounded."""
    upper = _text(element, ".//xs:maxLength/@value")
    return int(_text(element, ".//xs:minLength/@value") or 0), int(upper) if upper else None


def _container(element: Element) -> str:
    """The kind of aggregate that the ``cType`` attribute below an element fixes, such as ``list``."""
    return _text(element, ".//xs:attribute[@ref='ifc:cType']/@fixed")


def _declaration(name: str, types: dict[str, Element]) -> XmlDeclaration:
    """The select, enumeration, entity or defined type that the XSD's component `name` stands for."""
    element = types[name]
    if choices := select(element, "xs:choice/xs:element"):
        return Select(name, tuple(sorted(_text(each, "@ref") for each in choices)))
    if items := select(element, "xs:restriction/xs:enumeration"):
        return Enumeration(name, tuple(_text(each, "@value").upper() for each in items))
    if select(element, "xs:complexContent"):
        return _entity(name, types)
    if base := _text(element, "xs:restriction/@base"):
        return XmlMember(name, "attribute", base, *_lengths(element))
    if particles := select(element, "xs:sequence/xs:element"):
        return XmlMember(
            name, "items", _text(particles[0], "@ref"), *_occurs(particles[0]), container=_container(element)
        )
    base = _text(element, "xs:simpleContent/xs:extension/@base")
    if base.startswith("List-"):
        item = _text(types[base], ".//xs:list/@itemType")
        return XmlMember(name, "list", item, *_lengths(types[base]), container=_container(element))
    return XmlMember(name, "element", base)


def _entity(name: str, types: dict[str, Element]) -> XmlEntity:
    """An entity's declaration. One that restricts its parent and extends it too has a ``-temp`` type between them."""
    element = types[name]
    first = types.get(f"{name}-temp", element)
    parent = _text(first, "xs:complexContent/*/@base")
    keeps = None
    for restriction in select(first, "xs:complexContent/xs:restriction"):
        keeps = tuple(_text(each, "@name") for each in select(restriction, "xs:sequence/xs:element"))
    elements = select(element, "xs:complexContent/xs:extension/xs:sequence/xs:element")
    attributes = select(element, "xs:complexContent/xs:extension/xs:attribute")
    members = (*(_element(each, types) for each in elements), *map(_attribute, attributes))
    abstract = element.get("abstract") == "true"
    restricts = keeps is not None and first is element
    return XmlEntity(name, abstract, None if parent == "Entity" else parent, members, keeps, restricts)


def _attribute(element: Element) -> XmlMember:
    """The member that an ``xs:attribute`` declares: one simple value, or a list of them."""
    if item := _text(element, "@type"):
        return XmlMember(_text(element, "@name"), "attribute", item)
    return XmlMember(_text(element, "@name"), "list", _text(element, ".//xs:list/@itemType"), *_lengths(element))


def _element(element: Element, types: dict[str, Element]) -> XmlMember:
    """The member that an ``xs:element`` declares: one value, a select, a list of lists, or a list."""
    name = _text(element, "@name")
    lower, upper = _occurs(element)
    optional = lower == 0
    nillable = element.get("nillable") == "true"
    if item := _text(element, "@type"):
        return XmlMember(name, "element", item, 1, upper, optional, nillable)
    for group in select(element, "xs:complexType/xs:group"):
        return XmlMember(name, "select", _text(group, "@ref"), *_occurs(group), optional, nillable, _container(element))
    [particle] = select(element, "xs:complexType/xs:sequence/xs:element")
    if row := _text(particle, "@type"):
        return XmlMember(name, "rows", row.removeprefix("Seq-"), *_lengths(types[row]), optional, nillable)
    return XmlMember(
        name, "items", _text(particle, "@ref"), *_occurs(particle), optional, nillable, _container(element)
    )
