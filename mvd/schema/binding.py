"""How each attribute, inverse and type of a release is written in the ``ifcXML`` layout.

The tables in ``xsd/bindings`` list only what departs from the default mapping, one declaration a line, with tabs
between the fields:

    IfcObject   abstract  IfcObjectDefinition  *  IsDeclaredBy  IsTypedBy  IsDefinedBy  ObjectType
    IfcSIUnit   entity    IfcNamedUnit         -  Prefix  Name
    IfcBinary   type      IfcBinary attribute xs:hexBinary 0:? optional
    IfcOffsetCurve  absent

An entity's fields are its parent, the inherited elements that it keeps (``*`` for all, ``-`` for none, after ``=`` if
it `restricts`), and its members in order. A bare name is a member with its default binding. Otherwise it is spelled
out: name, form, item, bounds, flags and container.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache, cached_property
from typing import Any

from mvd._base.errors import SchemaError
from mvd.schema import catalogue, tables
from mvd.schema.declarations import Entity, Enumeration, Select
from mvd.schema.mapping import (
    WRAPPER,
    Form,
    XmlDeclaration,
    XmlEntity,
    XmlMember,
    map_attribute,
    map_declaration,
    map_inverse,
)
from mvd.schema.release import Release, load_release

__all__ = ["WRAPPER", "Form", "XmlBinding", "XmlDeclaration", "XmlEntity", "XmlMember", "load_binding"]

ABSENT = "absent"
_FLAGS = ("optional", "nillable")


class XmlBinding:
    """A release's XSD as data. Where the published XSD and the EXPRESS schema disagree, it follows the XSD."""

    def __init__(self, release: Release, rows: Mapping[str, str]) -> None:
        self.release = release
        self._rows = rows
        self._declarations: dict[str, XmlDeclaration | None] = {}
        self._members: dict[str, Mapping[str, XmlMember]] = {}

    def names(self) -> list[str]:
        """The name of every entity and type that the XSD has, sorted."""
        names = {*self.release.names(), *self._rows}
        return sorted(name for name in names if self._rows.get(name) != ABSENT)

    def find(self, name: str) -> XmlDeclaration | None:
        """The entity or type of exactly that name."""
        if name not in self._declarations:
            declaration = self._read(name)
            if declaration is None:
                return None
            self._declarations[name] = declaration
        return self._declarations[name]

    def members(self, entity: str) -> Mapping[str, XmlMember]:
        """The attributes and inverses that an instance may hold, inherited ones too, with elements in document order.

        An explicit attribute that is missing here is derived, or is implied by nesting the instance under an inverse,
        or has no place in the XSD. There are none for an entity that the XSD lacks.
        """
        declaration = self.find(entity)
        if not isinstance(declaration, XmlEntity):
            return {}
        if entity not in self._members:
            members = dict(self.members(declaration.parent or ""))
            if declaration.keeps is not None:
                attributes = {name: member for name, member in members.items() if not member.is_element}
                kept_elements = {name: members[name] for name in declaration.keeps}
                members = kept_elements | attributes
            own = {member.name: member for member in declaration.members}
            self._members[entity] = members | own
        return self._members[entity]

    def wrappers(self) -> set[str]:
        """The names of the wrapper elements that a select or a list can hold."""
        names = {member.item for member in self._spelled_out()}
        for name, row in self._all_rows().items():
            if row.startswith("select"):
                declaration = self.find(name)
                if isinstance(declaration, Select):
                    names.update(declaration.members)
        return {name for name in names if name.endswith(WRAPPER)}

    def rows_of(self, item: str) -> XmlMember | None:
        """The list of lists that is written with one element for each inner list of `item`, if there is one."""
        for member in self._spelled_out():
            if member.form == "rows" and member.item == item:
                return member
        return None

    def _all_rows(self) -> dict[str, str]:
        """The lines of the release's table, with this binding's in place of those that it changes."""
        return {**self.release.rows, **self._rows}

    def _spelled_out(self) -> list[XmlMember]:
        """The members of all entities that depart from the default mapping, and so are given in full in the table."""
        members = []
        for row in self._rows.values():
            if row.startswith(tables.ENTITY_KINDS):
                fields = row.split("\t")[3:]
                members += [_parse_member(field) for field in fields if " " in field]
        return members

    @cached_property
    def hierarchy(self) -> Mapping[str, tuple[str | None, bool]]:
        """Each entity's parent and whether it is abstract. Nothing is parsed for it."""
        hierarchy = {}
        for name, row in self._all_rows().items():
            if row.startswith(tables.ENTITY_KINDS):
                kind, parent = row.split("\t", 2)[:2]
                hierarchy[name] = (_parse_parent(parent), kind == "abstract")
        return hierarchy

    def is_abstract(self, entity: str) -> bool:
        """Whether the XSD has an entity of that name, and it is abstract there."""
        return entity in self.hierarchy and self.hierarchy[entity][1]

    def parent_of(self, entity: str) -> str | None:
        """The supertype of `entity` in the XSD; None if it has none, or is no entity of the XSD."""
        return self.hierarchy[entity][0] if entity in self.hierarchy else None

    def _read(self, name: str) -> XmlDeclaration | None:
        """The declaration of `name` from its line in the table or, without one, by the default mapping."""
        row = self._rows.get(name)
        if row is None:
            declaration = self.release.find(name) if name in self.release.rows else None
            return map_declaration(self.release, declaration) if declaration else None
        kind, *fields = row.split("\t")
        if kind == ABSENT:
            return None
        if kind == "type":
            return _parse_member(fields[0])
        if kind in tables.ENTITY_KINDS:
            return self._parse_entity(name, kind == "abstract", fields)
        words = tuple(fields[0].split(" "))
        return Enumeration(name, words) if kind == "enum" else Select(name, words)

    def _parse_entity(self, name: str, abstract: bool, fields: list[str]) -> XmlEntity:
        """An entity from the fields of its line: its parent, the inherited elements that it keeps, and its members."""
        parent, keeps, *member_fields = fields
        entity = self.release.entity(name)
        members = []
        for field in member_fields:
            is_spelled_out = " " in field
            member = _parse_member(field) if is_spelled_out else default_member(self.release, entity, field)
            if member is not None:
                members.append(member)
        kept = None if keeps == "*" else tuple(keeps.strip("=-").split())
        return XmlEntity(name, abstract, _parse_parent(parent), tuple(members), kept, restricts=keeps.startswith("="))


def default_member(release: Release, entity: Entity | None, name: str) -> XmlMember | None:
    """The default binding of an attribute or inverse, if the entity has one of that name."""
    if entity is None:
        return None
    if name in entity.attributes:
        return map_attribute(release, entity.attributes[name])
    if name in entity.inverses:
        return map_inverse(entity.inverses[name])
    return None


def format_member(member: XmlMember) -> str:
    """A member as the tables spell it out: name, form, item, bounds, flags and container."""
    upper = "?" if member.upper is None else member.upper
    words = [member.name, member.form, member.item, f"{member.lower}:{upper}"]
    if member.optional:
        words.append("optional")
    if member.nillable:
        words.append("nillable")
    return " ".join(words + member.container.split())


def _parse_parent(field: str) -> str | None:
    return None if field == "-" else field


def _parse_member(text: str) -> XmlMember:
    """A member from its spelling in the tables, such as ``Points items IfcCartesianPoint 2:? optional list``."""
    form: Any
    name, form, item, bounds, *words = text.split(" ")
    lower, upper = bounds.split(":")
    container = " ".join(word for word in words if word not in _FLAGS)
    most = None if upper == "?" else int(upper)
    return XmlMember(name, form, item, int(lower), most, "optional" in words, "nillable" in words, container)


def load_binding(release: Release | catalogue.Entry) -> XmlBinding:
    """The binding of a release or development build. IFC2X3 has none, and raises `SchemaError`."""
    return _load(release.name)


@cache
def _load(name: str) -> XmlBinding:
    """The binding of the release or development build of exactly this name, read once."""
    entry = catalogue.exactly(name)
    if not entry.has_binding:
        raise SchemaError(f"{name} has no ifcXML layout; that began with IFC4")
    return XmlBinding(load_release(entry.build_of or name), tables.read_table("bindings", name))
