"""IFC releases: their entities, attributes, inverses and types."""

from mvd.schema.catalogue import release_names
from mvd.schema.declarations import (
    SIMPLE_TYPES,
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
from mvd.schema.release import Release, load_release

__all__ = [
    "SIMPLE_TYPES",
    "Aggregate",
    "Attribute",
    "Declaration",
    "DefinedType",
    "Entity",
    "Enumeration",
    "Inverse",
    "Release",
    "Select",
    "TypeRef",
    "UniqueRule",
    "load_release",
    "release_names",
]
