"""The built-in XSD of a release since IFC4, written from its binding one declaration at a time."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from functools import cache, cached_property
from typing import Literal

from mvd.schema import Enumeration, Select, catalogue, load_release
from mvd.schema.binding import WRAPPER, XmlBinding, XmlEntity, XmlMember, load_binding
from mvd.validation.xsd.markup import (
    CONTAINERS,
    HEADER,
    TEMP,
    enumeration,
    lengths,
    list_type,
    occurrences,
    qualified,
    typed_attributes,
    xs,
)
from mvd.validation.xsd.part28 import Part28Xsd
from mvd.validation.xsd.repairs import XS


class BuiltInXsd:
    """The XSD of a release in one of its namespaces, as text that is written from the release's tables."""

    source: Literal["published", "built-in"] = "built-in"

    def __init__(self, binding: XmlBinding, namespace: str) -> None:
        self.name = f"the built-in XSD of {binding.release.name}"
        self._binding = binding
        self._namespace = namespace

    @cached_property
    def heads(self) -> Mapping[str, str]:
        """The qualified name of each entity that has a concrete subtype, by its local name."""
        heads = {"Entity"}
        for parent, abstract in self._binding.hierarchy.values():
            if abstract:
                continue
            while parent and parent not in heads:
                heads.add(parent)
                parent = self._binding.parent_of(parent)
        return {name: qualified(name) for name in heads}

    def element_names(self) -> list[str]:
        """The names of the global elements: the entities, and the wrappers of types."""
        return [*self._binding.hierarchy, *sorted(self._binding.wrappers())]

    def component_names(self) -> list[str]:
        """Every name that a type or a group may have: the declarations, and the helper types that each could need."""
        declared = self._binding.names()
        entities = self._binding.hierarchy
        names = declared + [name + TEMP for name in entities]
        for name in declared:
            if name not in entities:
                names += [f"List-{name}", f"Seq-{name}"]
        return names

    def element(self, name: str) -> str:
        """The declaration of the global element for an entity or a type's wrapper; empty if there is none."""
        if name.endswith(WRAPPER):
            return self._wrapper(name.removesuffix(WRAPPER))
        if name not in self._binding.hierarchy:
            return ""
        parent, abstract = self._binding.hierarchy[name]
        head = qualified(parent or "Entity")
        return xs("element", name=name, type=qualified(name), abstract=abstract, substitutionGroup=head, nillable=True)

    def component(self, name: str) -> str:
        """The declaration of the type, or of the group for a select, of that name; empty if there is none."""
        found = self._binding.find(name)
        if isinstance(found, XmlEntity):
            return self._restriction(found, name, found.abstract) if found.restricts else _entity(found)
        if isinstance(found, Enumeration):
            return enumeration(name, "xs:string", " ".join(found.items).lower())
        if isinstance(found, Select):
            choices = (xs("element", ref=qualified(each)) for each in found.members)
            return xs("group", xs("choice", *choices), name=name)
        return _defined_type(found) if found else self._helper(name)

    def start(self) -> str:
        """The XSD's start tag, and the declarations that every release has."""
        namespaces = f'xmlns:xs="{XS}" xmlns:ifc="{self._namespace}" targetNamespace="{self._namespace}"'
        return f'<xs:schema {namespaces} elementFormDefault="qualified">{_common_declarations()}'

    def opening(self) -> AbstractContextManager[str]:
        """The same as `start`, since this XSD imports nothing."""
        return nullcontext(self.start())

    def _wrapper(self, name: str) -> str:
        """The element that holds one value of the type `name`, such as ``IfcLabel-wrapper``; empty if none does."""
        found = self._binding.find(name)
        if name != "double" and not isinstance(found, XmlMember | Enumeration):
            return ""
        content = "complexContent" if isinstance(found, XmlMember) and found.form == "items" else "simpleContent"
        base = qualified(name) if found else "xs:double"
        extension = xs("extension", xs("attributeGroup", ref="ifc:instanceAttributes"), base=base)
        return xs("element", xs("complexType", xs(content, extension)), name=name + WRAPPER, nillable=True)

    def _restriction(self, entity: XmlEntity, name: str, abstract: bool) -> str:
        """A type called `name` that restricts the parent of `entity` to the inherited elements that it keeps."""
        inherited = self._binding.members(entity.parent or "")
        sequence = xs("sequence", *(_local_element(inherited[each]) for each in entity.keeps or ()))
        restriction = xs("restriction", sequence, base=qualified(entity.parent or "Entity"))
        return xs("complexType", xs("complexContent", restriction), name=name, abstract=abstract)

    def _helper(self, name: str) -> str:
        """A type that stands for no declaration of the schema, but serves one; empty if `name` is none.

        ``X-temp`` is what the entity X extends if it drops inherited elements, ``List-X`` the words of the list type X,
        and ``Seq-X`` one row of a list of lists of X.
        """
        entity = self._binding.find(name.removesuffix(TEMP))
        if isinstance(entity, XmlEntity) and entity.keeps is not None and not entity.restricts:
            return self._restriction(entity, name, abstract=True)
        listed = self._binding.find(name.removeprefix("List-"))
        if isinstance(listed, XmlMember) and listed.form == "list":
            return list_type(listed.item, listed.lower, listed.upper, name)
        rows = self._binding.rows_of(name.removeprefix("Seq-")) if name.startswith("Seq-") else None
        return list_type(rows.item, rows.lower, rows.upper, name) if rows else ""


def builtin_xsd(namespace: str) -> BuiltInXsd | Part28Xsd | None:
    """The built-in XSD for a namespace, if there is one."""
    entry = catalogue.publisher_of(namespace)
    return release_xsd(entry, namespace) if entry else None


@cache
def release_xsd(entry: catalogue.Entry, namespace: str) -> BuiltInXsd | Part28Xsd:
    """The built-in XSD of a release or a development build, in one of its namespaces."""
    if entry.has_binding:
        return BuiltInXsd(load_binding(entry), namespace)
    return Part28Xsd(load_release(entry.name), namespace)


def _aggregate_attributes(member: XmlMember) -> str:
    """The XML attributes that describe an aggregate (``itemType``, ``cType``, ``arraySize``), if `member` is one."""
    if not member.container:
        return ""
    item = xs("attribute", ref="ifc:itemType", fixed=qualified(member.item))
    return item + xs("attribute", ref="ifc:cType", fixed=member.container) + xs("attribute", ref="ifc:arraySize")


def _wrapped(member: XmlMember) -> str:
    """The content of the type of an element that wraps others."""
    item, occurs = qualified(member.item), occurrences(member.lower, member.upper)
    if member.form == "select":
        return xs("group", ref=item, **occurs) + _aggregate_attributes(member)
    if member.form == "rows":
        row = f"Seq-{member.item}"
        return xs("sequence", xs("element", name=row + WRAPPER, type=qualified(row), maxOccurs="unbounded"))
    return xs("sequence", xs("element", ref=item, **occurs)) + _aggregate_attributes(member)


def _local_element(member: XmlMember) -> str:
    """The declaration of the child element in which an attribute or an inverse is written."""
    lower = 0 if member.optional else 1
    if member.form == "element":
        occurs = occurrences(lower, member.upper)
        return xs("element", name=member.name, type=qualified(member.item), nillable=member.nillable, **occurs)
    content = xs("complexType", _wrapped(member))
    return xs("element", content, name=member.name, nillable=member.nillable, **occurrences(lower, 1))


def _attribute(member: XmlMember) -> str:
    """The declaration of the XML attribute in which an attribute is written."""
    if member.form == "list":
        return xs("attribute", list_type(member.item, member.lower, member.upper), name=member.name)
    return xs("attribute", name=member.name, type=qualified(member.item))


def _entity(entity: XmlEntity) -> str:
    """The complex type of an entity, which extends its parent's with the entity's own members."""
    elements = [_local_element(member) for member in entity.members if member.is_element]
    attributes = [_attribute(member) for member in entity.members if not member.is_element]
    parent = entity.parent or "Entity"
    base = parent if entity.keeps is None else entity.name + TEMP
    sequence = xs("sequence", *elements) if elements else ""
    extension = xs("extension", sequence, *attributes, base=qualified(base))
    return xs("complexType", xs("complexContent", extension), name=entity.name, abstract=entity.abstract)


def _defined_type(type: XmlMember) -> str:
    """The XSD type of a defined type: simple for a single value, and complex for an aggregate or a binary."""
    if type.form == "attribute":
        restriction = xs("restriction", lengths(type.lower, type.upper), base=qualified(type.item))
        return xs("simpleType", restriction, name=type.name)
    if type.form == "items":
        return xs("complexType", _wrapped(type), name=type.name)
    base = f"List-{type.name}" if type.form == "list" else type.item
    extension = xs("extension", _aggregate_attributes(type), base=qualified(base))
    return xs("complexType", xs("simpleContent", extension), name=type.name)


@cache
def _common_declarations() -> str:
    """What every release has: the root, its header, and what instances and aggregates have in common."""
    return _root_declarations() + _instance_declarations() + _aggregate_declarations()


def _root_declarations() -> str:
    """The declarations of the root element ``ifcXML``, its abstract base ``uos``, and the header."""
    types = {name: "xs:dateTime" if name == "time_stamp" else "xs:string" for name in HEADER.split()}
    fields = (xs("element", name=name, type=type, minOccurs=0) for name, type in types.items())
    header = xs("element", xs("complexType", xs("sequence", *fields)), name="header", minOccurs=0)
    attributes = typed_attributes(id="xs:ID", express="ifc:Seq-anyURI", configuration="ifc:Seq-anyURI")
    instances = xs("choice", xs("element", ref="ifc:Entity"), **occurrences(0, None))
    return (
        xs("element", name="uos", type="ifc:uos", abstract=True)
        + xs("complexType", xs("sequence", header), attributes, name="uos", abstract=True)
        + xs("simpleType", xs("list", itemType="xs:anyURI"), name="Seq-anyURI")
        + xs("element", name="ifcXML", type="ifc:ifcXML", substitutionGroup="ifc:uos")
        + xs("complexType", xs("complexContent", xs("extension", instances, base="ifc:uos")), name="ifcXML")
    )


def _instance_declarations() -> str:
    """The declarations of ``Entity``, the base of every instance, and of the types for BINARY and LOGICAL."""
    references = typed_attributes(href="xs:anyURI", ref="xs:IDREF") + xs("attributeGroup", ref="ifc:instanceAttributes")
    position = xs("attribute", list_type("xs:integer", 1, None), name="pos")
    bits = xs("extension", typed_attributes(extraBits="xs:integer"), base="xs:hexBinary")
    return (
        xs("element", name="Entity", type="ifc:Entity", abstract=True, nillable=True)
        + xs("complexType", references, name="Entity", abstract=True)
        + xs("attributeGroup", typed_attributes(id="xs:ID", path="xs:NMTOKENS"), position, name="instanceAttributes")
        + xs("complexType", xs("simpleContent", bits), name="hexBinary")
        + enumeration("logical", "xs:normalizedString", "false true unknown")
    )


def _aggregate_declarations() -> str:
    """The declarations of the global XML attributes that describe an aggregate."""
    return (
        xs("attribute", list_type("xs:integer", 1, None), name="arraySize")
        + xs("attribute", xs("simpleType", xs("list", itemType="xs:QName")), name="itemType")
        + xs("attribute", xs("simpleType", xs("list", itemType="ifc:aggregateType")), name="cType")
        + enumeration("aggregateType", "xs:normalizedString", CONTAINERS)
    )
