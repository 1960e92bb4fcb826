"""Turn the declarations of a binding into the lines of its table, and lend a binding to a release without an XSD."""

from __future__ import annotations

from mvd.schema import Entity, Enumeration, Release, Select
from mvd.schema.binding import ABSENT, XmlBinding, XmlDeclaration, XmlEntity, XmlMember, default_member, format_member
from mvd.schema.mapping import map_declaration


def departures(release: Release, declarations: dict[str, XmlDeclaration]) -> dict[str, str]:
    """The lines for those `declarations` that the default mapping of `release` does not give."""
    defaults = {each.name: _row(release, map_declaration(release, each)) for each in release.declarations()}
    rows = dict.fromkeys(defaults, ABSENT)
    for name, declaration in declarations.items():
        rows[name] = _row(release, declaration)
    return {name: row for name, row in rows.items() if _unordered(row) != _unordered(defaults.get(name, ""))}


def _unordered(row: str) -> list[str]:
    """A line in a form for comparing, since the order of an enumeration's items means nothing in an XSD."""
    return sorted(row.split()) if row.startswith("enum\t") else [row]


def _row(release: Release, declaration: XmlDeclaration) -> str:
    """The fields of a declaration's line, in the form that `mvd.schema.binding` describes."""
    if isinstance(declaration, Enumeration):
        return "enum\t" + " ".join(declaration.items)
    if isinstance(declaration, Select):
        return "select\t" + " ".join(declaration.members)
    if isinstance(declaration, XmlMember):
        return "type\t" + format_member(declaration)
    return _entity_row(release, declaration)


def _entity_row(release: Release, declaration: XmlEntity) -> str:
    """The fields of an entity: its kind, its parent, the inherited elements that it keeps, and its members."""
    entity = release.entity(declaration.name)
    keeps = "*"
    if declaration.keeps is not None:
        keeps = " ".join(declaration.keeps) or "-"
    if declaration.restricts:
        keeps = "=" + keeps
    fields = ["abstract" if declaration.abstract else "entity", declaration.parent or "-", keeps]
    for member in declaration.members:
        is_default = member == default_member(release, entity, member.name)
        fields.append(member.name if is_default else format_member(member))
    return "\t".join(fields)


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
    """The members of an entity, elements first, in the forms and the order that the neighbour gives them."""
    other = neighbour.release.entity(entity.name)
    lent = {member.name: member for member in theirs.members}
    members = {member.name: member for member in ours.members if not _is_implied(neighbour, entity, member.name)}
    for name, member in lent.items():
        default = default_member(release, entity, name)
        if default is None or not (name in members or _owns_inverse(entity, name)):
            continue
        is_declared_alike = default == default_member(neighbour.release, other, name)
        members[name] = _adopt(default, member) if is_declared_alike else default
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
    """Whether an entity declares an inverse of that name itself, and does not inherit it."""
    return name in entity.inverses and entity.inverses[name].owner == entity.name


def _is_implied(neighbour: XmlBinding, entity: Entity, name: str) -> bool:
    """Whether the neighbour leaves this attribute out, because it nests the instance under an inverse."""
    target = entity.attributes[name].type.name
    if name in neighbour.members(entity.name):
        return False
    for subtype in neighbour.release.subtypes(target):
        owner = neighbour.release.entity(subtype)
        if owner is None:
            continue
        for inverse in owner.inverses.values():
            if inverse.attribute == name and inverse.name in neighbour.members(owner.name):
                return True
    return False
