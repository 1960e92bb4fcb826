"""The text form of the release tables in ``xsd/``.

A line is a declaration's name and its fields, with tabs between:

    IfcLabel        type      STRING(255)
    IfcActorSelect  select    IfcOrganization IfcPerson IfcPersonAndOrganization
    IfcFlowEnum     enum      SOURCE SINK
    IfcSIUnit       entity    IfcNamedUnit    Prefix? IfcSIPrefix    Name IfcSIUnitName    Dimensions *
    IfcGroup        entity    IfcObject       IsGroupedBy SET[0:?] IfcRelAssignsToGroup.RelatingGroup

``abstract`` stands for an abstract ``entity``. ``?`` marks an optional attribute, ``*`` one that is redeclared as
derived, a dot an inverse, ``UR1 =Name`` a UNIQUE rule, and ``!`` after an aggregate its UNIQUE members. A release with
a base in the catalogue lists only the lines that differ from the base's, and a bare name for a line that it lacks.
"""

from __future__ import annotations

from functools import cache
from typing import Any

from mvd._io.resources import XSD
from mvd.schema.catalogue import exactly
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
    UniqueRule,
)

ENTITY_KINDS = ("entity", "abstract")


def read_table(folder: str, release: str) -> dict[str, str]:
    """The fields of each line by its name, with the release's base filled in."""
    base = exactly(release).base
    rows = read_table(folder, base) if base else {}
    for line in (XSD / folder / f"{release}.tsv").read_text("utf-8").splitlines():
        name, _, fields = line.partition("\t")
        if fields:
            rows[name] = fields
        else:
            del rows[name]
    return rows


@cache
def every_name() -> frozenset[str]:
    """The names of the declarations and attributes of all releases, and every other word in their tables."""
    text = " ".join(path.read_text("utf-8") for path in (XSD / "releases").glob("*.tsv"))
    return frozenset(text.translate(str.maketrans("?.", "  ")).split())


@cache
def parse_type(text: str) -> TypeRef:
    """``LIST[1:?]! STRING(22)FIXED`` as a `TypeRef`."""
    *aggregates, item = text.split(" ")
    name, _, rest = item.partition("(")
    width, _, fixed = rest.partition(")")
    return TypeRef(name, tuple(map(_aggregate, aggregates)), int(width) if width else None, bool(fixed))


def _aggregate(text: str) -> Aggregate:
    kind: Any
    kind, _, bounds = text.rstrip("]!").partition("[")
    lower, upper = bounds.split(":")
    return Aggregate(kind, int(lower), None if upper == "?" else int(upper), text.endswith("!"))


def parse_type_declaration(name: str, kind: str, text: str) -> Declaration:
    """A defined type, an enumeration or a select."""
    if kind == "type":
        return DefinedType(name, parse_type(text))
    return (Enumeration if kind == "enum" else Select)(name, tuple(text.split(" ")))


def parse_entity(name: str, abstract: bool, parent: Entity | None, members: list[str]) -> Entity:
    """An entity with what it inherits from `parent`."""
    attributes = dict(parent.attributes) if parent else {}
    inverses = dict(parent.inverses) if parent else {}
    unique = parent.unique if parent else ()
    for member in members:
        label, _, text = member.partition(" ")
        if text == "*":
            old = attributes[label]
            attributes[label] = Attribute(label, old.owner, old.index, old.type, old.optional, derived=True)
        elif text.startswith("="):
            unique += (UniqueRule(label, name, tuple(text[1:].split(","))),)
        elif "." in text:
            source, _, attribute = text.partition(".")
            target = parse_type(source)
            inverses[label] = Inverse(label, name, target.name, attribute, next(iter(target.aggregates), None))
        else:
            bare = label.rstrip("?")
            attributes[bare] = Attribute(bare, name, len(attributes), parse_type(text), optional=bare != label)
    return Entity(name, abstract, (name, *(parent.lineage if parent else ())), attributes, inverses, unique)
