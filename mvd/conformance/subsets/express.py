"""Write a subset schema in EXPRESS."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from mvd._base.text import printable
from mvd.conformance.subsets.declarations import SubsetDeclarations
from mvd.schema import Aggregate, Attribute, DefinedType, Entity, Enumeration, Inverse, Select, TypeRef

_STRIPPED = "IfcStrippedOptional"
"""The type of an optional attribute that the view does not use. It keeps its place in a STEP record (5.2)."""


def express_text(subset: SubsetDeclarations) -> str:
    """The whole schema: its types, then its entities."""
    view = printable(subset.scope.name).encode("ascii", "backslashreplace").decode().replace("*", " ")
    blocks = [
        f"(* The subset of {subset.release.name} for the view '{view}'.\n"
        "   It has declarations only: the WHERE rules and derived values of the whole schema still apply. *)",
        f"SCHEMA {subset.release.identifier};",
        _type_block(_STRIPPED, "BOOLEAN"),
    ]
    for declaration in subset.declarations():
        if isinstance(declaration, DefinedType):
            blocks.append(_type_block(declaration.name, _type_text(declaration.underlying)))
        elif isinstance(declaration, Enumeration):
            blocks.append(_type_block(declaration.name, f"ENUMERATION OF\n{_name_list(declaration.items)}"))
        elif isinstance(declaration, Select):
            blocks.append(_type_block(declaration.name, f"SELECT\n{_name_list(subset.members(declaration))}"))
    subtypes: dict[str, list[str]] = {}
    for entity in subset.entities():
        for supertype in entity.lineage[1:2]:
            subtypes.setdefault(supertype, []).append(entity.name)
    for entity in subset.entities():
        heading = _entity_heading(entity, subtypes.get(entity.name, []))
        blocks.append("\n".join((heading, *_entity_body(entity, subset), "END_ENTITY;")))
    blocks.append("END_SCHEMA;\n")
    return "\n\n".join(blocks)


def _type_block(name: str, definition: str) -> str:
    return f"TYPE {name} = {definition};\nEND_TYPE;"


def _name_list(names: Iterable[str]) -> str:
    """Names in brackets, one a line."""
    return "\t(" + "\n\t,".join(names) + ")"


def _entity_heading(entity: Entity, subtypes: list[str]) -> str:
    """An entity's name, with its subtypes in the subset and its supertype."""
    lines = [f"ENTITY {entity.name}"]
    if subtypes:
        abstract = "ABSTRACT " if entity.abstract else ""
        lines.append(f" {abstract}SUPERTYPE OF (ONEOF\n{_name_list(subtypes)})")
    elif entity.abstract:
        lines.append(" ABSTRACT SUPERTYPE")
    if len(entity.lineage) > 1:
        lines.append(f" SUBTYPE OF ({entity.lineage[1]})")
    return "\n".join(lines) + ";"


def _entity_body(entity: Entity, subset: SubsetDeclarations) -> Iterator[str]:
    """Yield the lines for what an entity declares itself: attributes, redeclarations, inverses and UNIQUE rules."""
    for attribute in entity.attributes.values():
        if attribute.owner == entity.name:
            optional = "OPTIONAL " if attribute.optional else ""
            yield f"\t{attribute.name} : {optional}{_attribute_type(attribute, subset)};"

    # STEP writes * for these, so a reader has to know them. "?" is EXPRESS for a value that is not given.
    derived = [
        f"\tSELF\\{attribute.owner}.{attribute.name} : {_attribute_type(attribute, subset)} := ?;"
        for attribute in _newly_derived(entity, subset)
    ]
    own_inverses = [inverse for inverse in entity.inverses.values() if inverse.owner == entity.name]
    inverses = [_inverse_line(inverse) for inverse in own_inverses if subset.keeps(inverse)]
    unique = [
        f"\t{rule.name} : {', '.join(rule.attributes)};"
        for rule in entity.unique
        if rule.owner == entity.name and all(subset.keeps(entity.attributes[name]) for name in rule.attributes)
    ]
    for keyword, lines in (("DERIVE", derived), ("INVERSE", inverses), ("UNIQUE", unique)):
        if lines:
            yield f" {keyword}"
            yield from lines


def _newly_derived(entity: Entity, subset: SubsetDeclarations) -> list[Attribute]:
    """The inherited attributes that `entity` itself redeclares as derived."""
    parent = subset.release.entity(entity.lineage[1]) if len(entity.lineage) > 1 else None
    if parent is None:
        return []
    return [each for each in entity.attributes.values() if each.derived and not parent.attributes[each.name].derived]


def _attribute_type(attribute: Attribute, subset: SubsetDeclarations) -> str:
    if subset.keeps(attribute):
        return _type_text(attribute.type)
    return _type_text(replace(attribute.type, name=_STRIPPED, width=None))


def _inverse_line(inverse: Inverse) -> str:
    aggregate = _aggregate_text(inverse.aggregate) if inverse.aggregate else ""
    return f"\t{inverse.name} : {aggregate}{inverse.entity} FOR {inverse.attribute};"


def _type_text(type: TypeRef) -> str:
    """A type as EXPRESS spells it, such as ``LIST [1:?] OF UNIQUE STRING(22) FIXED``."""
    text = "".join(map(_aggregate_text, type.aggregates)) + type.name
    if type.width is None:
        return text
    return f"{text}({type.width}){' FIXED' if type.fixed else ''}"


def _aggregate_text(aggregate: Aggregate) -> str:
    upper = "?" if aggregate.upper is None else aggregate.upper
    return f"{aggregate.kind} [{aggregate.lower}:{upper}] OF {'UNIQUE ' if aggregate.unique else ''}"
