"""Repair the defects of the published IFC4.3 XSDs, in memory. Each repair does what the IFC4 XSDs do in that place."""

from __future__ import annotations

from collections.abc import Iterator
from copy import deepcopy
from typing import cast

from mvd._io.xmlfile import Element

XS = "http://www.w3.org/2001/XMLSchema"

_SIMPLE_CONTENT = {
    "IfcBinary": "{xs}:hexBinary",
    "IfcCompoundPlaneAngleMeasure": "{ifc}:List-IfcCompoundPlaneAngleMeasure",
}


def repair(schema: Element) -> list[str]:
    """Make `schema` compile, and say what was wrong with it. A sound XSD is left as it is."""
    types = {each.get("name", ""): each for each in select(schema, "xs:complexType")}
    return [
        *_repair_unbounded(schema),
        *_repair_attribute_types(schema, types),
        *_repair_restrictions(schema, types),
        *_add_missing_elements(schema),
    ]


def select(element: Element, path: str) -> list[Element]:
    """The elements at an XPath in which ``xs`` is XML Schema."""
    return cast(list[Element], element.xpath(path, namespaces={"xs": XS}))


def unprefixed(reference: str) -> str:
    """``IfcWall`` for ``ifc:IfcWall``."""
    return reference.rpartition(":")[2]


def _place(element: Element) -> str:
    """Where `element` is in an XSD: the names of the declarations around it, such as ``IfcWall.Name``."""
    names = (each.get("name") for each in select(element, "ancestor-or-self::*[@name]"))
    return ".".join(filter(None, names))


def _repair_unbounded(schema: Element) -> Iterator[str]:
    """Replace EXPRESS's ``?`` in ``maxOccurs`` with ``unbounded``, and yield a note for each place."""
    for element in select(schema, "descendant::xs:element[@maxOccurs='?']"):
        element.set("maxOccurs", "unbounded")
        yield f'{_place(element)}: maxOccurs="?" is read as "unbounded"'


def _repair_attribute_types(schema: Element, types: dict[str, Element]) -> Iterator[str]:
    """Give each XML attribute or list item that has a complex type the simple type of its content; yield notes."""
    for complex, simple in _SIMPLE_CONTENT.items():
        if complex not in types:
            continue
        for tag, key in (("attribute", "type"), ("list", "itemType")):
            for element in select(schema, f"descendant::xs:{tag}[substring-after(@{key}, ':')='{complex}']"):
                ifc_prefix = element.get(key, "").partition(":")[0]
                element.set(key, simple.format(xs=element.prefix, ifc=ifc_prefix))
                yield f"{_place(element)}: the complex type {complex} is read as {unprefixed(simple)}"


def _repair_restrictions(schema: Element, types: dict[str, Element]) -> Iterator[str]:
    """Repair each restriction that leaves out a required element of its base, and yield a note for it.

    A restriction may leave out only optional elements, and must declare the others as its base does.
    """
    for restriction in select(schema, "xs:complexType/xs:complexContent/xs:restriction"):
        inherited = _elements(types, restriction.get("base", ""))
        kept = {each.get("name", ""): each for each in select(restriction, "xs:sequence/xs:element")}
        dropped = [name for name, each in inherited.items() if name not in kept and each.get("minOccurs") != "0"]
        if not dropped:
            continue
        for name in dropped:
            inherited[name].set("minOccurs", "0")
        for name in kept.keys() & inherited.keys():
            sequence = select(kept[name], "..")[0]
            sequence.replace(kept[name], deepcopy(inherited[name]))
        yield f"{_place(restriction)}: leaves out the required {' and '.join(dropped)}, read as optional"


def _add_missing_elements(schema: Element) -> Iterator[str]:
    """Add the element that an entity lacks if its type is a restriction, and yield a note for it.

    Without one, its instances could not stand in a list.
    """
    for type in select(schema, "xs:complexType[not(@abstract)][xs:complexContent/xs:restriction]"):
        name = type.get("name", "")
        base = select(type, "xs:complexContent/xs:restriction")[0].get("base", "")
        if name.startswith("Ifc") and not any(each.get("name") == name for each in select(schema, "xs:element")):
            prefix = base.removesuffix(unprefixed(base))
            declaration = {"name": name, "type": prefix + name, "substitutionGroup": base, "nillable": "true"}
            schema.append(schema.makeelement(f"{{{XS}}}element", declaration))
            yield f"{name}: has a type but no element, which is added"


def _elements(types: dict[str, Element], reference: str) -> dict[str, Element]:
    """The element declarations, by name, of the type that `reference` names and of the types that it extends."""
    elements: dict[str, Element] = {}
    seen = set()
    name = unprefixed(reference)
    while name in types and name not in seen:
        seen.add(name)
        own = select(types[name], "xs:complexContent/*/xs:sequence/xs:element")
        elements = {each.get("name", ""): each for each in own} | elements
        extensions = select(types[name], "xs:complexContent/xs:extension")
        name = unprefixed("".join(each.get("base", "") for each in extensions))
    return elements
