"""The parts of an XML binding, and the default mapping from EXPRESS to them (ISO 10303-28, as IFC4 configures it)."""

from __future__ import annotations

from math import prod
from typing import Literal, NamedTuple

from mvd.schema.declarations import (
    Aggregate,
    Attribute,
    Declaration,
    DefinedType,
    Entity,
    Enumeration,
    Inverse,
    Select,
    TypeRef,
)
from mvd.schema.release import Release

WRAPPER = "-wrapper"
"""What a type's name ends in as an element: ``<IfcLabel-wrapper>a</IfcLabel-wrapper>``."""

Form = Literal["attribute", "list", "element", "select", "items", "rows"]

_XSD_TYPES = {
    "BINARY": "hexBinary",
    "BOOLEAN": "xs:boolean",
    "INTEGER": "xs:long",
    "LOGICAL": "logical",
    "NUMBER": "xs:double",
    "REAL": "xs:double",
    "STRING": "xs:normalizedString",
}


class Member(NamedTuple):
    """How one attribute or inverse is written.

    =========  ==========================================================================================
    attribute  ``Name="a"``; `item` is its type
    list       ``Coordinates="0 1 2"``, with nested lists flattened; `item` is the type of each word
    element    ``<OwnerHistory xsi:type="..."/>``: the element is the instance (or the text of a binary);
               it may stand `upper` times
    select     ``<Units><IfcSIUnit/>...</Units>``: it wraps entities and wrappers of the select `item`
    items      ``<Points><IfcCartesianPoint/>...</Points>``: it wraps entities or wrappers called `item`,
               with nested lists flattened
    rows       it wraps one ``<Seq-ITEM-wrapper>1 2 3</Seq-ITEM-wrapper>`` for each inner list
    =========  ==========================================================================================

    A defined type is described in the same way, by the form that an attribute of its underlying type would take.
    """

    name: str
    form: Form
    item: str
    lower: int = 1
    """The fewest words, wrapped elements or words in a row; for a string type, characters."""
    upper: int | None = 1
    optional: bool = True
    nillable: bool = False
    container: str = ""
    """The value of ``cType``, such as ``set`` or ``list list``; empty where there is none."""

    @property
    def is_element(self) -> bool:
        """Whether it is a child element, and not an XML attribute."""
        return self.form not in ("attribute", "list")


class XmlEntity(NamedTuple):
    """An entity as the XSD has it."""

    name: str
    abstract: bool
    parent: str | None
    members: tuple[Member, ...]
    """Its own, with the elements in document order."""
    keeps: tuple[str, ...] | None = None
    """The inherited elements that remain, if it redeclares some as derived; else None."""
    restricts: bool = False
    """Whether its own type is the restriction to those, and not an extension of an abstract ``-temp`` type that is."""


XmlDeclaration = XmlEntity | Member | Enumeration | Select
"""An enumeration's items are written in lower case. A select's members are element names, with selects flattened."""


def map_declaration(release: Release, declaration: Declaration) -> XmlDeclaration:
    """The default binding of a declaration: all explicit attributes and no inverses."""
    if isinstance(declaration, Entity):
        own = (each for each in declaration.attributes.values() if each.owner == declaration.name)
        members = (map_attribute(release, each) for each in own)
        parent = declaration.lineage[1] if len(declaration.lineage) > 1 else None
        in_order = tuple(sorted(members, key=lambda member: not member.is_element))
        return XmlEntity(declaration.name, declaration.abstract, parent, in_order)
    if isinstance(declaration, DefinedType):
        return _map_defined_type(release, declaration)
    if isinstance(declaration, Select):
        return Select(declaration.name, tuple(sorted(_choices(release, declaration.name))))
    return declaration


def map_attribute(release: Release, attribute: Attribute) -> Member:
    """The default binding of an explicit attribute."""
    name, type, optional = attribute.name, attribute.type, attribute.optional
    target, simple = release.find(type.name), release.resolve(type)
    item = _XSD_TYPES.get(type.name, type.name)
    if isinstance(target, Select):
        return Member(name, "select", item, *_bounds(type), optional, optional, _container(type))
    if type.aggregates and isinstance(target, Entity):
        return Member(name, "items", item, *_bounds(type), optional, optional, _container(type))
    if type.aggregates:
        lower, upper = _bounds(type)
        return Member(name, "list", item, lower if lower > 1 else 0, upper)
    if isinstance(target, Entity) or simple.name == "BINARY":
        return Member(name, "element", item, optional=optional, nillable=target is not None and simple == type)
    return Member(name, "attribute", f"List-{item}" if simple.aggregates else item)


def map_inverse(inverse: Inverse) -> Member:
    """The default binding of an inverse that the XSD nests."""
    aggregate = inverse.aggregate
    if aggregate is None or aggregate.upper == 1:
        return Member(inverse.name, "element", inverse.entity, nillable=True)
    kind = aggregate.kind.lower()
    return Member(inverse.name, "items", inverse.entity, aggregate.lower, aggregate.upper, True, True, kind)


def _map_defined_type(release: Release, declaration: DefinedType) -> Member:
    name, type = declaration.name, declaration.underlying
    item = _XSD_TYPES.get(type.name, type.name)
    if type.aggregates:
        form: Form = "items" if release.entity(type.name) else "list"
        return Member(name, form, item, *_bounds(type), container=_container(type))
    if type.name == "BINARY":
        return Member(name, "element", item)
    return Member(name, "attribute", item, (type.width or 0) if type.fixed else 0, type.width)


def _choices(release: Release, name: str) -> set[str]:
    declaration = release.find(name)
    if not isinstance(declaration, Select):
        return {name if isinstance(declaration, Entity) else name + WRAPPER}
    names = set().union(*(_choices(release, member) for member in declaration.members))
    # A subtype stands in for its supertype already; naming both would make the choice ambiguous.
    return {each for each in names if not ((entity := release.entity(each)) and names & set(entity.lineage[1:]))}


def _size(aggregate: Aggregate) -> tuple[int, int | None]:
    if aggregate.kind == "ARRAY" and aggregate.upper is not None:
        return (aggregate.upper - aggregate.lower + 1,) * 2
    return aggregate.lower, aggregate.upper


def _bounds(type: TypeRef) -> tuple[int, int | None]:
    """The fewest and the most members, once nested aggregates are flattened."""
    sizes = [_size(aggregate) for aggregate in type.aggregates]
    return prod(lower for lower, _ in sizes), prod(upper or 0 for _, upper in sizes) or None


def _container(type: TypeRef) -> str:
    return " ".join(each.kind.lower() + ("-unique" if each.unique else "") for each in type.aggregates)
