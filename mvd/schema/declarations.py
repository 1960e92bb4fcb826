"""The declarations of an EXPRESS schema: entities, attributes, inverses and types."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

SIMPLE_TYPES = frozenset({"BINARY", "BOOLEAN", "INTEGER", "LOGICAL", "NUMBER", "REAL", "STRING"})


@dataclass(frozen=True, slots=True)
class Aggregate:
    """One level of a LIST, SET, ARRAY or BAG, with its bounds. An `upper` of None is EXPRESS's ``?``."""

    kind: Literal["LIST", "SET", "ARRAY", "BAG"]
    lower: int
    upper: int | None
    unique: bool = False


def size_bounds(aggregate: Aggregate) -> tuple[int, int | None]:
    """The fewest and the most members that `aggregate` may have; None if there is no most."""
    if aggregate.kind == "ARRAY" and aggregate.upper is not None:  # An array's bounds are its first and last index.
        size = aggregate.upper - aggregate.lower + 1
        return size, size
    return aggregate.lower, aggregate.upper


@dataclass(frozen=True, slots=True)
class TypeRef:
    """The type of a value: a declaration's name or one of `SIMPLE_TYPES`, inside any aggregates.

    `aggregates` has the outermost first. `width` and `fixed` are those of ``STRING(22) FIXED``.
    """

    name: str
    aggregates: tuple[Aggregate, ...] = ()
    width: int | None = None
    fixed: bool = False


@dataclass(frozen=True, slots=True)
class Attribute:
    """An explicit attribute, as one entity has it."""

    name: str
    owner: str
    """The entity that declares it."""
    index: int
    """Its position in a STEP record."""
    type: TypeRef
    optional: bool
    derived: bool = False
    """Whether this entity or a supertype redeclares it as DERIVE, so that STEP writes ``*``."""


@dataclass(frozen=True, slots=True)
class Inverse:
    """An inverse attribute: the instances of `entity` whose `attribute` refers to this one."""

    name: str
    owner: str
    entity: str
    attribute: str
    aggregate: Aggregate | None
    """None for exactly one."""


@dataclass(frozen=True, slots=True)
class UniqueRule:
    """A UNIQUE rule: no two instances of `owner` have the same values for all of `attributes`."""

    name: str
    owner: str
    attributes: tuple[str, ...]


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Entity:
    """An entity of one release. There is one object for each, so it compares by identity."""

    name: str
    abstract: bool
    lineage: tuple[str, ...]
    """Its own name, then its supertypes', nearest first."""
    attributes: Mapping[str, Attribute]
    """Inherited ones too, in STEP order."""
    inverses: Mapping[str, Inverse]
    """Inherited ones too."""
    unique: tuple[UniqueRule, ...] = ()
    """Inherited ones too."""

    def __repr__(self) -> str:
        return f"<Entity {self.name}>"


@dataclass(frozen=True, slots=True)
class DefinedType:
    """A type that is another under a name of its own: ``TYPE name = underlying``."""

    name: str
    underlying: TypeRef


@dataclass(frozen=True, slots=True)
class Enumeration:
    """An enumeration, with its items in upper case."""

    name: str
    items: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Select:
    """A select, with its direct members."""

    name: str
    members: tuple[str, ...]


Declaration = Entity | DefinedType | Enumeration | Select
