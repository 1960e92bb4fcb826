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
    Member,
    XmlDeclaration,
    XmlEntity,
    map_attribute,
    map_declaration,
    map_inverse,
)
from mvd.schema.release import Release, load_release

__all__ = ["WRAPPER", "Binding", "Form", "Member", "XmlDeclaration", "XmlEntity", "load_binding"]

ABSENT = "absent"
_FLAGS = ("optional", "nillable")


class Binding:
    """A release's XSD as data. Where the published XSD and the EXPRESS schema disagree, it follows the XSD."""

    def __init__(self, release: Release, rows: Mapping[str, str]) -> None:
        self.release = release
        self._rows = rows
        self._declarations: dict[str, XmlDeclaration | None] = {}
        self._members: dict[str, Mapping[str, Member]] = {}

    def names(self) -> list[str]:
        """The name of every entity and type, sorted."""
        return sorted(name for name in {*self.release.names(), *self._rows} if self._rows.get(name) != ABSENT)

    def find(self, name: str) -> XmlDeclaration | None:
        """The entity or type of exactly that name."""
        if name not in self._declarations:
            declaration = self._read(name)
            if declaration is None:
                return None
            self._declarations[name] = declaration
        return self._declarations[name]

    def members(self, entity: str) -> Mapping[str, Member]:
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
                members = {name: members[name] for name in declaration.keeps} | attributes
            self._members[entity] = members | {member.name: member for member in declaration.members}
        return self._members[entity]

    def wrappers(self) -> set[str]:
        """The names of the wrapper elements that a select or a list can hold."""
        rows = {**self.release.rows, **self._rows}
        selects = (self.find(name) for name, row in rows.items() if row.startswith("select"))
        choices = (name for each in selects if isinstance(each, Select) for name in each.members)
        return {name for name in (*choices, *(each.item for each in self._spelled_out())) if name.endswith(WRAPPER)}

    def rows_of(self, item: str) -> Member | None:
        """The member that is written as rows of `item`, if there is one."""
        return next((each for each in self._spelled_out() if (each.form, each.item) == ("rows", item)), None)

    def _spelled_out(self) -> list[Member]:
        entities = (row.split("\t")[3:] for row in self._rows.values() if row.startswith(tables.ENTITY_KINDS))
        return [_parse_member(field) for fields in entities for field in fields if " " in field]

    @cached_property
    def hierarchy(self) -> Mapping[str, tuple[str | None, bool]]:
        """Each entity's parent and whether it is abstract. Nothing is parsed for it."""
        rows = {**self.release.rows, **self._rows}
        heads = ((name, row.split("\t", 2)) for name, row in rows.items() if row.startswith(tables.ENTITY_KINDS))
        return {name: (None if head[1] == "-" else head[1], head[0] == "abstract") for name, head in heads}

    def _read(self, name: str) -> XmlDeclaration | None:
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
            return self._entity(name, kind == "abstract", *fields)
        return (Enumeration if kind == "enum" else Select)(name, tuple(fields[0].split(" ")))

    def _entity(self, name: str, abstract: bool, parent: str, keeps: str, *fields: str) -> XmlEntity:
        entity = self.release.entity(name)
        members = (
            _parse_member(each) if " " in each else default_member(self.release, entity, each) for each in fields
        )
        kept = None if keeps == "*" else tuple(keeps.strip("=-").split())
        own = tuple(filter(None, members))
        return XmlEntity(name, abstract, None if parent == "-" else parent, own, kept, keeps.startswith("="))


def default_member(release: Release, entity: Entity | None, name: str) -> Member | None:
    """The default binding of an attribute or inverse, if the entity has one of that name."""
    if entity and name in entity.attributes:
        return map_attribute(release, entity.attributes[name])
    return map_inverse(entity.inverses[name]) if entity and name in entity.inverses else None


def format_member(member: Member) -> str:
    """A member as the tables spell it out."""
    bounds = f"{member.lower}:{'?' if member.upper is None else member.upper}"
    flags = (flag for flag in _FLAGS if getattr(member, flag))
    return " ".join((member.name, member.form, member.item, bounds, *flags, *member.container.split()))


def _parse_member(text: str) -> Member:
    form: Any
    name, form, item, bounds, *words = text.split(" ")
    lower, upper = bounds.split(":")
    container = " ".join(word for word in words if word not in _FLAGS)
    most = None if upper == "?" else int(upper)
    return Member(name, form, item, int(lower), most, "optional" in words, "nillable" in words, container)


def load_binding(release: Release | catalogue.Entry) -> Binding:
    """The binding of a release or development build. IFC2X3 has none, and raises `SchemaError`."""
    return _load(release.name)


@cache
def _load(name: str) -> Binding:
    entry = catalogue.exactly(name)
    if not entry.has_binding:
        raise SchemaError(f"{name} has no ifcXML layout; that began with IFC4")
    return Binding(load_release(entry.build_of or name), tables.read_table("bindings", name))
