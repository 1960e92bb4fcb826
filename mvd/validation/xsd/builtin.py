"""The built-in XSD of a release, written from its binding one declaration at a time."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from functools import cache, cached_property
from typing import Literal

from mvd.schema import Enumeration, Select, catalogue
from mvd.schema.binding import WRAPPER, Binding, Member, XmlEntity, load_binding
from mvd.validation.xsd.repairs import XS

_TEMP = "-temp"
_HEADER = "name time_stamp author organization preprocessor_version originating_system authorization documentation"
_CONTAINERS = "array list set bag array-unique array-optional array-optional-unique list-unique"


class BuiltInXsd:
    """An `Xsd` for one of the namespaces in the catalogue."""

    source: Literal["published", "built-in"] = "built-in"

    def __init__(self, binding: Binding, namespace: str) -> None:
        self.name = f"the built-in XSD of {binding.release.name}"
        self._binding = binding
        self._namespace = namespace

    @cached_property
    def heads(self) -> Mapping[str, str]:
        hierarchy = self._binding.hierarchy
        heads = {"Entity"}
        for parent, abstract in hierarchy.values():
            while not abstract and parent and parent not in heads:
                heads.add(parent)
                parent = hierarchy[parent][0]
        return {name: _qualified(name) for name in heads}

    def element_names(self) -> list[str]:
        return [*self._binding.hierarchy, *sorted(self._binding.wrappers())]

    def component_names(self) -> list[str]:
        names = self._binding.names()
        entities = self._binding.hierarchy
        lists = (prefix + name for name in names if name not in entities for prefix in ("List-", "Seq-"))
        return [*names, *(name + _TEMP for name in entities), *lists]

    def element(self, name: str) -> str:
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
        namespaces = f'xmlns:xs="{XS}" xmlns:ifc="{self._namespace}" targetNamespace="{self._namespace}"'
        return nullcontext(f'<xs:schema {namespaces} elementFormDefault="qualified">{_frame()}')

    def _wrapper(self, name: str) -> str:
        found = self._binding.find(name)
        if name != "double" and not isinstance(found, Member | Enumeration):
            return ""
        content = "complexContent" if isinstance(found, Member) and found.form == "items" else "simpleContent"
        base = _qualified(name) if found else "xs:double"
        extension = _xs("extension", _xs("attributeGroup", ref="ifc:instanceAttributes"), base=base)
        return _xs("element", _xs("complexType", _xs(content, extension)), name=name + WRAPPER, nillable=True)

    def _restriction(self, entity: XmlEntity, name: str, abstract: bool) -> str:
        inherited = self._binding.members(entity.parent or "")
        sequence = _xs("sequence", *(_local_element(inherited[each]) for each in entity.keeps or ()))
        restriction = _xs("restriction", sequence, base=_qualified(entity.parent or "Entity"))
        return _xs("complexType", _xs("complexContent", restriction), name=name, abstract=abstract)

    def _helper(self, name: str) -> str:
        """The types that stand for no declaration of the schema, but serve one."""
        entity = self._binding.find(name.removesuffix(_TEMP))
        if isinstance(entity, XmlEntity) and entity.keeps is not None and not entity.restricts:
            return self._restriction(entity, name, abstract=True)
        listed = self._binding.find(name.removeprefix("List-"))
        if isinstance(listed, Member) and listed.form == "list":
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
    given = ((key, value) for key, value in attributes.items() if value is not None and value is not False)
    text = "".join([f' {key}="{"true" if value is True else value}"' for key, value in given])
    return f"<xs:{tag}{text}>{''.join(children)}</xs:{tag}>"


def _qualified(name: str) -> str:
    return name if name.startswith("xs:") else f"ifc:{name}"


def _occurs(lower: int, upper: int | None) -> dict[str, str | int | None]:
    return {"minOccurs": None if lower == 1 else lower, "maxOccurs": None if upper == 1 else upper or "unbounded"}


def _lengths(lower: int, upper: int | None) -> str:
    return "".join(_xs(facet, value=value) for facet, value in (("minLength", lower), ("maxLength", upper)) if value)


def _list_type(item: str, lower: int, upper: int | None, name: str | None = None) -> str:
    words = _xs("simpleType", _xs("list", itemType=_qualified(item)))
    return _xs("simpleType", _xs("restriction", words, _lengths(lower, upper)), name=name)


def _enumeration(name: str, base: str, items: str) -> str:
    values = [f'<xs:enumeration value="{item}"/>' for item in items.split()]
    return _xs("simpleType", _xs("restriction", *values, base=base), name=name)


def _aggregate_attributes(member: Member) -> str:
    if not member.container:
        return ""
    item = _xs("attribute", ref="ifc:itemType", fixed=_qualified(member.item))
    return item + _xs("attribute", ref="ifc:cType", fixed=member.container) + _xs("attribute", ref="ifc:arraySize")


def _wrapped(member: Member) -> str:
    """The content of the type of an element that wraps others."""
    item, occurs = _qualified(member.item), _occurs(member.lower, member.upper)
    if member.form == "select":
        return _xs("group", ref=item, **occurs) + _aggregate_attributes(member)
    if member.form == "rows":
        row = f"Seq-{member.item}"
        return _xs("sequence", _xs("element", name=row + WRAPPER, type=_qualified(row), maxOccurs="unbounded"))
    return _xs("sequence", _xs("element", ref=item, **occurs)) + _aggregate_attributes(member)


def _local_element(member: Member) -> str:
    lower = 0 if member.optional else 1
    if member.form == "element":
        occurs = _occurs(lower, member.upper)
        return _xs("element", name=member.name, type=_qualified(member.item), nillable=member.nillable, **occurs)
    content = _xs("complexType", _wrapped(member))
    return _xs("element", content, name=member.name, nillable=member.nillable, **_occurs(lower, 1))


def _attribute(member: Member) -> str:
    if member.form == "list":
        return _xs("attribute", _list_type(member.item, member.lower, member.upper), name=member.name)
    return _xs("attribute", name=member.name, type=_qualified(member.item))


def _entity(entity: XmlEntity) -> str:
    elements = [_local_element(member) for member in entity.members if member.is_element]
    attributes = [_attribute(member) for member in entity.members if not member.is_element]
    base = (entity.parent or "Entity") if entity.keeps is None else entity.name + _TEMP
    extension = _xs("extension", _xs("sequence", *elements) if elements else "", *attributes, base=_qualified(base))
    return _xs("complexType", _xs("complexContent", extension), name=entity.name, abstract=entity.abstract)


def _defined_type(type: Member) -> str:
    if type.form == "attribute":
        restriction = _xs("restriction", _lengths(type.lower, type.upper), base=_qualified(type.item))
        return _xs("simpleType", restriction, name=type.name)
    if type.form == "items":
        return _xs("complexType", _wrapped(type), name=type.name)
    base = f"List-{type.name}" if type.form == "list" else type.item
    extension = _xs("extension", _aggregate_attributes(type), base=_qualified(base))
    return _xs("complexType", _xs("simpleContent", extension), name=type.name)


def _attributes(**types: str) -> str:
    return "".join(_xs("attribute", name=name, type=type) for name, type in types.items())


@cache
def _frame() -> str:
    """What every release has: the root, its header, and what instances and aggregates have in common."""
    return _root() + _instances() + _aggregates()


def _root() -> str:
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


def _instances() -> str:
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


def _aggregates() -> str:
    return (
        _xs("attribute", _list_type("xs:integer", 1, None), name="arraySize")
        + _xs("attribute", _xs("simpleType", _xs("list", itemType="xs:QName")), name="itemType")
        + _xs("attribute", _xs("simpleType", _xs("list", itemType="ifc:aggregateType")), name="cType")
        + _enumeration("aggregateType", "xs:normalizedString", _CONTAINERS)
    )
