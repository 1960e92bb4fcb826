"""The parts of an XML binding, and the default mapping from EXPRESS to them (ISO 10303-28, as IFC4 configures it)."""

from __future__ import annotations

from math import prod
from typing import Literal, NamedTuple

from mvd.schema.declarations import (
    Attribute,
    Declaration,
    DefinedType,
    Entity,
    Enumeration,
    Inverse,
    Select,
    TypeRef,
    size_bounds,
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


class XmlMember(NamedTuple):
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
    members: tuple[XmlMember, ...]
    """Its own, with the elements in document order."""
    keeps: tuple[str, ...] | None = None
    """The inherited elements that remain, if it redeclares some as derived; else None."""
    restricts: bool = False
    """Whether its own type is the restriction to those, and not an extension of an abstract ``-temp`` type that is."""


XmlDeclaration = XmlEntity | XmlMember | Enumeration | Select
"""An enumeration's items are written in lower case. A select's members are element names, with selects flattened."""


def map_declaration(release: Release, declaration: Declaration) -> XmlDeclaration:
    """How an entity or a type is written in ifcXML by default."""
    if isinstance(declaration, Entity):
        return _map_entity(release, declaration)
    if isinstance(declaration, DefinedType):
        return _map_defined_type(release, declaration)
    if isinstance(declaration, Select):
        return Select(declaration.name, tuple(sorted(_choices(release, declaration.name))))
    return declaration


def _map_entity(release: Release, entity: Entity) -> XmlEntity:
    """The default binding of an entity: the explicit attributes that it declares, elements first, and no inverses."""
    members = [map_attribute(release, each) for each in entity.attributes.values() if each.owner == entity.name]
    elements = [member for member in members if member.is_element]
    attributes = [member for member in members if not member.is_element]
    parent = entity.lineage[1] if len(entity.lineage) > 1 else None
    return XmlEntity(entity.name, entity.abstract, parent, (*elements, *attributes))


def map_attribute(release: Release, attribute: Attribute) -> XmlMember:
    """How an explicit attribute is written by default: simple values in an XML attribute, and the rest as elements."""
    name, type, optional = attribute.name, attribute.type, attribute.optional
    declaration = release.find(type.name)
    resolved = release.resolve(type)
    item = _XSD_TYPES.get(type.name, type.name)
    lower, upper = _bounds(type)
    if isinstance(declaration, Select):
        return XmlMember(name, "select", item, lower, upper, optional, nillable=optional, container=_container(type))
    if type.aggregates and isinstance(declaration, Entity):
        return XmlMember(name, "items", item, lower, upper, optional, nillable=optional, container=_container(type))
    if type.aggregates:
        return XmlMember(name, "list", item, lower if lower > 1 else 0, upper)
    if isinstance(declaration, Entity) or resolved.name == "BINARY":
        return XmlMember(name, "element", item, optional=optional, nillable=isinstance(declaration, Entity))
    return XmlMember(name, "attribute", f"List-{item}" if resolved.aggregates else item)


def map_inverse(inverse: Inverse) -> XmlMember:
    """The default binding of an inverse that the XSD nests."""
    aggregate = inverse.aggregate
    if aggregate is None or aggregate.upper == 1:
        return XmlMember(inverse.name, "element", inverse.entity, nillable=True)
    kind = aggregate.kind.lower()
    return XmlMember(
        inverse.name, "items", inverse.entity, aggregate.lower, aggregate.upper, nillable=True, container=kind
    )


def _map_defined_type(release: Release, declaration: DefinedType) -> XmlMember:
    """The default binding of a defined type: the form that an attribute of its underlying type would take."""
    name, type = declaration.name, declaration.underlying
    item = _XSD_TYPES.get(type.name, type.name)
    if type.aggregates:
        form: Form = "items" if release.entity(type.name) else "list"
        return XmlMember(name, form, item, *_bounds(type), container=_container(type))
    if type.name == "BINARY":
        return XmlMember(name, "element", item)
    shortest = type.width if type.fixed else None
    return XmlMember(name, "attribute", item, shortest or 0, type.width)


def _choices(release: Release, name: str) -> set[str]:
    """The elements that can stand for `name`: an entity's own, a type's wrapper, or those of a select's members."""
    declaration = release.find(name)
    if isinstance(declaration, Entity):
        return {name}
    if not isinstance(declaration, Select):
        return {name + WRAPPER}
    names: set[str] = set()
    for member in declaration.members:
        names |= _choices(release, member)
    # A subtype stands in for its supertype already; naming both would make the choice ambiguous.
    return {each for each in names if not _has_supertype_in(release.entity(each), names)}


def _has_supertype_in(entity: Entity | None, names: set[str]) -> bool:
    return entity is not None and not names.isdisjoint(entity.lineage[1:])


def _bounds(type: TypeRef) -> tuple[int, int | None]:
    """The fewest and the most members, once nested aggregates are flattened. The most is None if there is no limit."""
    sizes = [size_bounds(aggregate) for aggregate in type.aggregates]
    fewest = prod(lower for lower, _ in sizes)
    most = prod(upper or 0 for _, upper in sizes)  # One level without a limit makes it 0.
    return fewest, most or None


def _container(type: TypeRef) -> str:
    """The ``cType`` of a type: a word for each level of aggregate, such as ``list list-unique``."""
    words = []
    for aggregate in type.aggregates:
        kind = aggregate.kind.lower()
        words.append(f"{kind}-unique" if aggregate.unique else kind)
    return " ".join(words)
