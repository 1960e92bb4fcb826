"""The built-in XSD of a release, written from its binding one declaration at a time."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from functools import cache, cached_property
from typing import Literal

from mvd.schema import Enumeration, Select, catalogue
from mvd.schema.binding import WRAPPER, XmlBinding, XmlEntity, XmlMember, load_binding
from mvd.validation.xsd.repairs import XS

_TEMP = "-temp"
_HEADER = "name time_stamp author organization preprocessor_version originating_system authorization documentation"
_CONTAINERS = "array list set bag array-unique array-optional array-optional-unique list-unique"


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
        return {name: _qualified(name) for name in heads}

    def element_names(self) -> list[str]:
        """The names of the global elements: the entities, and the wrappers of types."""
        return [*self._binding.hierarchy, *sorted(self._binding.wrappers())]

    def component_names(self) -> list[str]:
        """Every name that a type or a group may have: the declarations, and the helper types that each could need."""
        declared = self._binding.names()
        entities = self._binding.hierarchy
        names = declared + [name + _TEMP for name in entities]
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
        head = _qualified(parent or "Entity")
        return _xs(
            "element", name=name, type=_qualified(name), abstract=abstract, substitutionGroup=head, nillable=True
        )

    def component(self, name: str) -> str:
        """The declaration of the type, or of the group for a select, of that name; empty if there is none."""
        found = self._binding.find(name)
        if isinstance(found, XmlEntity):
            return self._restriction(found, name, found.abstract) if found.restricts else _entity(found)
        if isinstance(found, Enumeration):
            return _enumeration(name, "xs:string", " ".join(found.items).lower())
        if isinstance(found, Select):
            choices = (_xs("element", ref=_qualified(each)) for each in found.members)
            return _xs("group", _xs("choice", *choices), name=name)
        return _defined_type(found) if found else self._helper(name)

    def opening(self) -> AbstractContextManager[str]:
        """The XSD's start tag, and the declarations that every release has."""
        namespaces = f'xmlns:xs="{XS}" xmlns:ifc="{self._namespace}" targetNamespace="{self._namespace}"'
        return nullcontext(f'<xs:schema {namespaces} elementFormDefault="qualified">{_common_declarations()}')

    def _wrapper(self, name: str) -> str:
        """The element that holds one value of the type `name`, such as ``IfcLabel-wrapper``; empty if none does."""
        found = self._binding.find(name)
        if name != "double" and not isinstance(found, XmlMember | Enumeration):
            return ""
        content = "complexContent" if isinstance(found, XmlMember) and found.form == "items" else "simpleContent"
        base = _qualified(name) if found else "xs:double"
        extension = _xs("extension", _xs("attributeGroup", ref="ifc:instanceAttributes"), base=base)
        return _xs("element", _xs("complexType", _xs(content, extension)), name=name + WRAPPER, nillable=True)

    def _restriction(self, entity: XmlEntity, name: str, abstract: bool) -> str:
        """A type called `name` that restricts the parent of `entity` to the inherited elements that it keeps."""
        inherited = self._binding.members(entity.parent or "")
        sequence = _xs("sequence", *(_local_element(inherited[each]) for each in entity.keeps or ()))
        restriction = _xs("restriction", sequence, base=_qualified(entity.parent or "Entity"))
        return _xs("complexType", _xs("complexContent", restriction), name=name, abstract=abstract)

    def _helper(self, name: str) -> str:
        """A type that stands for no declaration of the schema, but serves one; empty if `name` is none.

        ``X-temp`` is what the entity X extends if it drops inherited elements, ``List-X`` the words of the list type X,
        and ``Seq-X`` one row of a list of lists of X.
        """
        entity = self._binding.find(name.removesuffix(_TEMP))
        if isinstance(entity, XmlEntity) and entity.keeps is not None and not entity.restricts:
            return self._restriction(entity, name, abstract=True)
        listed = self._binding.find(name.removeprefix("List-"))
        if isinstance(listed, XmlMember) and listed.form == "list":
            return _list_type(listed.item, listed.lower, listed.upper, name)
        rows = self._binding.rows_of(name.removeprefix("Seq-")) if name.startswith("Seq-") else None
        return _list_type(rows.item, rows.lower, rows.upper, name) if rows else ""


def builtin_xsd(namespace: str) -> BuiltInXsd | None:
    """The built-in XSD for a namespace, if there is one."""
    entry = catalogue.publisher_of(namespace)
    return _builtin(entry, namespace) if entry and entry.has_binding else None


@cache
def _builtin(entry: catalogue.Entry, namespace: str) -> BuiltInXsd:
    return BuiltInXsd(load_binding(entry), namespace)


def _xs(tag: str, /, *children: str, **attributes: str | int | None) -> str:
    """An element of XML Schema, without the attributes that are None or False. Names in the tables need no escapes."""
    start = f"xs:{tag}"
    for name, value in attributes.items():
        if value is True:
            start += f' {name}="true"'
        elif value is not None and value is not False:
            start += f' {name}="{value}"'
    return f"<{start}>{''.join(children)}</xs:{tag}>"


def _qualified(name: str) -> str:
    return name if name.startswith("xs:") else f"ifc:{name}"


def _occurs(lower: int, upper: int | None) -> dict[str, str | int | None]:
    """The ``minOccurs`` and ``maxOccurs`` for those bounds, without the ones that are 1, which is the default."""
    occurs: dict[str, str | int | None] = {}
    if lower != 1:
        occurs["minOccurs"] = lower
    if upper != 1:
        occurs["maxOccurs"] = upper or "unbounded"
    return occurs


def _lengths(lower: int, upper: int | None) -> str:
    """The ``minLength`` and ``maxLength`` facets for those bounds, where they limit anything."""
    shortest = _xs("minLength", value=lower) if lower else ""
    longest = _xs("maxLength", value=upper) if upper else ""
    return shortest + longest


def _list_type(item: str, lower: int, upper: int | None, name: str | None = None) -> str:
    """A simple type for `lower` to `upper` words of the type `item`, with spaces between."""
    words = _xs("simpleType", _xs("list", itemType=_qualified(item)))
    return _xs("simpleType", _xs("restriction", words, _lengths(lower, upper)), name=name)


def _enumeration(name: str, base: str, items: str) -> str:
    """A simple type that allows only the words in `items`."""
    values = [f'<xs:enumeration value="{item}"/>' for item in items.split()]
    return _xs("simpleType", _xs("restriction", *values, base=base), name=name)


def _aggregate_attributes(member: XmlMember) -> str:
    """The XML attributes that describe an aggregate (``itemType``, ``cType``, ``arraySize``), if `member` is one."""
    if not member.container:
        return ""
    item = _xs("attribute", ref="ifc:itemType", fixed=_qualified(member.item))
    return item + _xs("attribute", ref="ifc:cType", fixed=member.container) + _xs("attribute", ref="ifc:arraySize")


def _wrapped(member: XmlMember) -> str:
    """The content of the type of an element that wraps others."""
    item, occurs = _qualified(member.item), _occurs(member.lower, member.upper)
    if member.form == "select":
        return _xs("group", ref=item, **occurs) + _aggregate_attributes(member)
    if member.form == "rows":
        row = f"Seq-{member.item}"
        return _xs("sequence", _xs("element", name=row + WRAPPER, type=_qualified(row), maxOccurs="unbounded"))
    return _xs("sequence", _xs("element", ref=item, **occurs)) + _aggregate_attributes(member)


def _local_element(member: XmlMember) -> str:
    """The declaration of the child element in which an attribute or an inverse is written."""
    lower = 0 if member.optional else 1
    if member.form == "element":
        occurs = _occurs(lower, member.upper)
        return _xs("element", name=member.name, type=_qualified(member.item), nillable=member.nillable, **occurs)
    content = _xs("complexType", _wrapped(member))
    return _xs("element", content, name=member.name, nillable=member.nillable, **_occurs(lower, 1))


def _attribute(member: XmlMember) -> str:
    """The declaration of the XML attribute in which an attribute is written."""
    if member.form == "list":
        return _xs("attribute", _list_type(member.item, member.lower, member.upper), name=member.name)
    return _xs("attribute", name=member.name, type=_qualified(member.item))


def _entity(entity: XmlEntity) -> str:
    """The complex type of an entity, which extends its parent's with the entity's own members."""
    elements = [_local_element(member) for member in entity.members if member.is_element]
    attributes = [_attribute(member) for member in entity.members if not member.is_element]
    parent = entity.parent or "Entity"
    base = parent if entity.keeps is None else entity.name + _TEMP
    sequence = _xs("sequence", *elements) if elements else ""
    extension = _xs("extension", sequence, *attributes, base=_qualified(base))
    return _xs("complexType", _xs("complexContent", extension), name=entity.name, abstract=entity.abstract)


def _defined_type(type: XmlMember) -> str:
    """The XSD type of a defined type: simple for a single value, and complex for an aggregate or a binary."""
    if type.form == "attribute":
        restriction = _xs("restriction", _lengths(type.lower, type.upper), base=_qualified(type.item))
        return _xs("simpleType", restriction, name=type.name)
    if type.form == "items":
        return _xs("complexType", _wrapped(type), name=type.name)
    base = f"List-{type.name}" if type.form == "list" else type.item
    extension = _xs("extension", _aggregate_attributes(type), base=_qualified(base))
    return _xs("complexType", _xs("simpleContent", extension), name=type.name)


def _attributes(**types: str) -> str:
    """The declaration of an XML attribute for each name, with its type."""
    return "".join(_xs("attribute", name=name, type=type) for name, type in types.items())


@cache
def _common_declarations() -> str:
    """What every release has: the root, its header, and what instances and aggregates have in common."""
    return _root_declarations() + _instance_declarations() + _aggregate_declarations()


def _root_declarations() -> str:
    """The declarations of the root element ``ifcXML``, its abstract base ``uos``, and the header."""
    types = {name: "xs:dateTime" if name == "time_stamp" else "xs:string" for name in _HEADER.split()}
    fields = (_xs("element", name=name, type=type, minOccurs=0) for name, type in types.items())
    header = _xs("element", _xs("complexType", _xs("sequence", *fields)), name="header", minOccurs=0)
    attributes = _attributes(id="xs:ID", express="ifc:Seq-anyURI", configuration="ifc:Seq-anyURI")
    instances = _xs("choice", _xs("element", ref="ifc:Entity"), **_occurs(0, None))
    return (
        _xs("element", name="uos", type="ifc:uos", abstract=True)
        + _xs("complexType", _xs("sequence", header), attributes, name="uos", abstract=True)
        + _xs("simpleType", _xs("list", itemType="xs:anyURI"), name="Seq-anyURI")
        + _xs("element", name="ifcXML", type="ifc:ifcXML", substitutionGroup="ifc:uos")
        + _xs("complexType", _xs("complexContent", _xs("extension", instances, base="ifc:uos")), name="ifcXML")
    )


def _instance_declarations() -> str:
    """The declarations of ``Entity``, the base of every instance, and of the types for BINARY and LOGICAL."""
    references = _attributes(href="xs:anyURI", ref="xs:IDREF") + _xs("attributeGroup", ref="ifc:instanceAttributes")
    position = _xs("attribute", _list_type("xs:integer", 1, None), name="pos")
    bits = _xs("extension", _attributes(extraBits="xs:integer"), base="xs:hexBinary")
    return (
        _xs("element", name="Entity", type="ifc:Entity", abstract=True, nillable=True)
        + _xs("complexType", references, name="Entity", abstract=True)
        + _xs("attributeGroup", _attributes(id="xs:ID", path="xs:NMTOKENS"), position, name="instanceAttributes")
        + _xs("complexType", _xs("simpleContent", bits), name="hexBinary")
        + _enumeration("logical", "xs:normalizedString", "false true unknown")
    )


def _aggregate_declarations() -> str:
    """The declarations of the global XML attributes that describe an aggregate."""
    return (
        _xs("attribute", _list_type("xs:integer", 1, None), name="arraySize")
        + _xs("attribute", _xs("simpleType", _xs("list", itemType="xs:QName")), name="itemType")
        + _xs("attribute", _xs("simpleType", _xs("list", itemType="ifc:aggregateType")), name="cType")
        + _enumeration("aggregateType", "xs:normalizedString", _CONTAINERS)
    )
