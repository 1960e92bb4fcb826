"""What the records of each entity must look like, as the short texts that the scanner matches them against.

The shape of an entity is ``R`` and a shape for each attribute; that of a type is ``V`` and the shape of its value.

    S  a plain string     #  a reference                       (x       a list of x
    N  a number           T  a reference or a typed value      E.A.B.;  one of the items A and B
    B  a binary           *  the mark of a derived attribute

An attribute and the content of a typed value may always be ``$``. Whether a select admits a type is for the schema
check to say, since the value can be read all the same.
"""

from __future__ import annotations

from functools import cache

from mvd.schema import Attribute, DefinedType, Entity, Enumeration, Release, Select, TypeRef

_TRUTH = "E.T.F.U.;"
_SIMPLE = {
    "STRING": "S",
    "REAL": "N",
    "INTEGER": "N",
    "NUMBER": "N",
    "BINARY": "B",
    "BOOLEAN": _TRUTH,
    "LOGICAL": _TRUTH,
}


def shape_of_keyword(release: Release, keyword: bytes) -> bytes:
    """The shape of the entity or type that a keyword in upper case names; empty if it names neither."""
    found = release.find(keyword.decode())
    if isinstance(found, Entity):
        return b"R" + b"".join(shape_of_attribute(release, each) for each in found.attributes.values())
    if isinstance(found, DefinedType | Enumeration):
        return b"V" + _shape_of_type(release, TypeRef(found.name))
    return b""


def shape_of_attribute(release: Release, attribute: Attribute) -> bytes:
    """The shape of one attribute's argument."""
    return b"*" if attribute.derived else _shape_of_type(release, attribute.type)


@cache
def _shape_of_type(release: Release, type: TypeRef) -> bytes:
    type = release.resolve(type)
    found = release.find(type.name)
    if isinstance(found, Enumeration):
        shape = f"E.{'.'.join(found.items)}.;"
    elif isinstance(found, Select) and _has_values(release, found):
        shape = "T"
    else:
        shape = _SIMPLE.get(type.name, "#")
    return ("(" * len(type.aggregates) + shape).encode()


def _has_values(release: Release, select: Select) -> bool:
    """Whether a select has a member, at any depth, that is no entity."""
    for member in map(release.find, select.members):
        if _has_values(release, member) if isinstance(member, Select) else not isinstance(member, Entity):
            return True
    return False
