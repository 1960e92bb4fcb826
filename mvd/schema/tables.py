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
    """A release's table in a folder of ``xsd/``: each line's fields by its name, with the base release's filled in."""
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
    """A type as the tables spell it, such as ``LIST[1:?]! STRING(22)FIXED``, as a `TypeRef`."""
    *levels, item = text.split(" ")
    aggregates = tuple(_parse_aggregate(level) for level in levels)
    name, _, rest = item.partition("(")
    width, _, fixed = rest.partition(")")
    return TypeRef(name, aggregates, width=int(width) if width else None, fixed=bool(fixed))


def _parse_aggregate(text: str) -> Aggregate:
    """One level of a type, such as ``LIST[1:?]!``, in which ``?`` is no upper bound and ``!`` is UNIQUE."""
    kind: Any
    kind, _, bounds = text.rstrip("]!").partition("[")
    lower, upper = bounds.split(":")
    return Aggregate(kind, int(lower), None if upper == "?" else int(upper), text.endswith("!"))


def parse_type_declaration(name: str, kind: str, text: str) -> DefinedType | Enumeration | Select:
    """The declaration of a line whose kind is ``type``, ``enum`` or ``select``, and whose only field is `text`."""
    if kind == "type":
        return DefinedType(name, parse_type(text))
    words = tuple(text.split(" "))
    if kind == "enum":
        return Enumeration(name, words)
    return Select(name, words)


def parse_entity(name: str, abstract: bool, parent: Entity | None, members: list[str]) -> Entity:
    """An entity with what it inherits from `parent`, and the attributes, inverses and UNIQUE rules in `members`."""
    attributes = dict(parent.attributes) if parent else {}
    inverses = dict(parent.inverses) if parent else {}
    unique = parent.unique if parent else ()
    supertypes = parent.lineage if parent else ()
    for member in members:
        label, _, text = member.partition(" ")
        if text == "*":  # Dimensions *
            old = attributes[label]
            attributes[label] = Attribute(label, old.owner, old.index, old.type, old.optional, derived=True)
        elif text.startswith("="):  # UR1 =Name,Version
            unique += (UniqueRule(label, name, tuple(text[1:].split(","))),)
        elif "." in text:  # IsGroupedBy SET[0:?] IfcRelAssignsToGroup.RelatingGroup
            inverses[label] = _parse_inverse(label, name, text)
        else:  # Prefix? IfcSIPrefix
            bare = label.rstrip("?")
            attributes[bare] = Attribute(bare, name, len(attributes), parse_type(text), optional=bare != label)
    return Entity(name, abstract, (name, *supertypes), attributes, inverses, unique)


def _parse_inverse(name: str, owner: str, text: str) -> Inverse:
    """The inverse of the entity `owner` that is spelled like ``SET[0:?] IfcRelAssignsToGroup.RelatingGroup``."""
    type_text, _, attribute = text.partition(".")
    type = parse_type(type_text)
    aggregate = type.aggregates[0] if type.aggregates else None
    return Inverse(name, owner, type.name, attribute, aggregate)
