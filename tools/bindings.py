"""Turn the declarations of a binding into the lines of its table, and lend a binding to a release without an XSD."""

from __future__ import annotations

from mvd.schema import Entity, Enumeration, Release, Select
from mvd.schema.binding import ABSENT, XmlBinding, XmlDeclaration, XmlEntity, XmlMember, default_member, format_member
from mvd.schema.mapping import map_declaration


def departures(release: Release, declarations: dict[str, XmlDeclaration]) -> dict[str, str]:
    """The lines for those `declarations` that the default mapping of `release` does not give."""
    defaults = {each.name: _row(release, map_declaration(release, each)) for each in release.declarations()}
    rows = dict.fromkeys(defaults, ABSENT) | {name: _row(release, each) for name, each in declarations.items()}
    return {name: row for name, row in rows.items() if _unordered(row) != _unordered(defaults.get(name, ""))}


def _unordered(row: str) -> list[str]:
    """The order of an enumeration's items means nothing in an XSD."""
    return sorted(row.split()) if row.startswith("enum\t") else [row]


def _row(release: Release, declaration: XmlDeclaration) -> str:
    if isinstance(declaration, Enumeration):
        return "enum\t" + " ".join(declaration.items)
    if isinstance(declaration, Select):
        return "select\t" + " ".join(declaration.members)
    if isinstance(declaration, XmlMember):
        return "type\t" + format_member(declaration)
    entity = release.entity(declaration.name)
    keeps = "*" if declaration.keeps is None else " ".join(declaration.keeps) or "-"
    keeps = "=" + keeps if declaration.restricts else keeps
    members = (
        each.name if each == default_member(release, entity, each.name) else format_member(each)
        for each in declaration.members
    )
    return "\t".join(("abstract" if declaration.abstract else "entity", declaration.parent or "-", keeps, *members))


def borrow_binding(release: Release, neighbour: XmlBinding) -> dict[str, XmlDeclaration]:
    """The declarations of `release`, with each attribute and inverse bound as `neighbour` binds the same one."""
    declarations = {each.name: map_declaration(release, each) for each in release.declarations()}
    for entity in release.entities():
        ours, theirs = declarations[entity.name], neighbour.find(entity.name)
        if isinstance(ours, XmlEntity) and isinstance(theirs, XmlEntity):
            members = _borrow_members(release, entity, ours, neighbour, theirs)
            declarations[entity.name] = ours._replace(members=members, keeps=theirs.keeps, restricts=theirs.restricts)
    return declarations


def _borrow_members(
    release: Release, entity: Entity, ours: XmlEntity, neighbour: XmlBinding, theirs: XmlEntity
) -> tuple[XmlMember, ...]:
    other = neighbour.release.entity(entity.name)
    lent = {member.name: member for member in theirs.members}
    members = {member.name: member for member in ours.members if not _is_implied(neighbour, entity, member.name)}
    for name, member in lent.items():
        default = default_member(release, entity, name)
        if default is None or not (name in members or _owns_inverse(entity, name)):
            continue
        same = default == default_member(neighbour.release, other, name)
        members[name] = _adopt(default, member) if same else default
    in_order = sorted(members.values(), key=lambda member: not member.is_element)
    if all(member.name in lent for member in in_order if member.is_element):
        in_order.sort(key=lambda member: list(lent).index(member.name) if member.is_element else len(lent))
    return tuple(in_order)


def _adopt(default: XmlMember, lent: XmlMember) -> XmlMember:
    """The neighbour's choice of form, without the places where its XSD merely strays from its schema."""
    if lent.form != default.form or default.item == "IfcBinary":
        return lent
    return default._replace(optional=default.optional or lent.optional)


def _owns_inverse(entity: Entity, name: str) -> bool:
    return name in entity.inverses and entity.inverses[name].owner == entity.name


def _is_implied(neighbour: XmlBinding, entity: Entity, name: str) -> bool:
    """Whether the neighbour leaves this attribute out, because it nests the instance under an inverse."""
    target = entity.attributes[name].type.name
    if name in neighbour.members(entity.name):
        return False
    return any(
        inverse.attribute == name and inverse.name in neighbour.members(owner.name)
        for each in neighbour.release.subtypes(target)
        if (owner := neighbour.release.entity(each))
        for inverse in owner.inverses.values()
    )
