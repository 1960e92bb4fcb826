"""The declarations that ISO 10303-28 has in common for all schemas, which the XSD of IFC2X3 imports as ``ex.xsd``."""

from __future__ import annotations

from functools import cache

from mvd.validation.xsd.markup import CONTAINERS, HEADER, enumeration, list_type, typed_attributes, xs
from mvd.validation.xsd.repairs import XS

COMMON_NAMESPACE = "urn:iso.org:standard:10303:part(28):version(2):xmlschema:common"

_HEADER_TYPES = {"name": "xs:anyURI", "time_stamp": "xs:dateTime"}
_WRAPPED_TYPES = {
    "base64Binary": "ex:base64Binary",
    "boolean": "xs:boolean",
    "decimal": "xs:decimal",
    "double": "xs:double",
    "hexBinary": "ex:hexBinary",
    "integer": "xs:integer",
    "logical": "ex:logical",
    "long": "xs:long",
    "string": "xs:normalizedString",
}


@cache
def common_xsd() -> str:
    """The text of the whole XSD."""
    namespaces = f'xmlns:xs="{XS}" xmlns:ex="{COMMON_NAMESPACE}" targetNamespace="{COMMON_NAMESPACE}"'
    declarations = _document() + _instances() + _aggregates() + _simple_values()
    return f'<xs:schema {namespaces} elementFormDefault="qualified">{declarations}</xs:schema>'


def value_element(name: str, type: str, content: str = "simpleContent") -> str:
    """The global element that holds one value of `type` in a list or a select."""
    extension = xs("extension", xs("attributeGroup", ref="ex:instanceAttributes"), base=type)
    return xs("element", xs("complexType", xs(content, extension)), name=name, nillable=True)


def _document() -> str:
    """The declarations of the root element, the header, and ``uos``, which holds the instances."""
    parts = xs("sequence", xs("element", ref="ex:iso_10303_28_header", minOccurs=0), xs("element", ref="ex:uos"))
    version = xs("attribute", name="version", type="xs:string", use="required")
    fields = [xs("element", name=name, type=_HEADER_TYPES.get(name, "xs:string")) for name in HEADER.split()]
    uris = "ex:Seq-anyURI"
    uos_attributes = xs("attribute", name="id", type="xs:ID", use="required") + typed_attributes(
        express=uris, configuration=uris, schemaLocation=uris, edo="xs:anyURI", description="xs:string"
    )
    return (
        xs("element", xs("complexType", parts, version), name="iso_10303_28")
        + xs("element", xs("complexType", xs("sequence", *fields)), name="iso_10303_28_header")
        + xs("element", name="uos", type="ex:uos", abstract=True)
        + xs("complexType", uos_attributes, name="uos")
        + xs("simpleType", xs("list", itemType="xs:anyURI"), name="Seq-anyURI")
    )


def _instances() -> str:
    """The declarations of ``Entity``, the base of every instance, and of the XML attributes of instances."""
    references = typed_attributes(href="xs:anyURI", ref="xs:IDREF", proxy="xs:IDREF", edo="xs:anyURI")
    identity = xs("attributeGroup", ref="ex:instanceAttributes")
    position = xs("attribute", list_type("xs:integer", 1, None), name="pos")
    kinds = enumeration(None, "xs:normalizedString", "explicit inverse derived renamed")
    return (
        xs("element", name="Entity", type="ex:Entity", abstract=True)
        + xs("complexType", references, identity, name="Entity", abstract=True)
        + xs("attributeGroup", typed_attributes(id="xs:ID", path="xs:NMTOKENS"), position, name="instanceAttributes")
        + xs("attribute", kinds, name="attributeType")
    )


def _aggregates() -> str:
    """The declarations of the global XML attributes that describe an aggregate."""
    return (
        xs("attribute", list_type("xs:integer", 1, None), name="arraySize")
        + typed_attributes(itemType="xs:string")
        + xs("attribute", xs("simpleType", xs("list", itemType="ex:aggregateType")), name="cType")
        + enumeration("aggregateType", "xs:normalizedString", CONTAINERS)
    )


def _simple_values() -> str:
    """The types for LOGICAL and BINARY, and an element for a value of each simple type."""
    declarations = [enumeration("logical", "xs:string", "false true unknown")]
    for name in ("base64Binary", "hexBinary"):
        extension = xs("extension", typed_attributes(extraBits="xs:integer"), base=f"xs:{name}")
        declarations.append(xs("complexType", xs("simpleContent", extension), name=name))
    declarations += [value_element(f"{name}-wrapper", type) for name, type in _WRAPPED_TYPES.items()]
    return "".join(declarations)
