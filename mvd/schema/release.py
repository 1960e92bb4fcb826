"""One IFC release, whose declarations are parsed when they are first asked for."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property

from mvd.schema import catalogue, tables
from mvd.schema.declarations import Declaration, DefinedType, Entity, TypeRef


class Release:
    """The declarations of one EXPRESS schema. Get it from `load_release`: there is one object for each release."""

    def __init__(self, entry: catalogue.Entry) -> None:
        self.name = entry.name
        self.family = entry.family
        """``IFC2X3``, ``IFC4``, ``IFC4X1``, ``IFC4X2`` or ``IFC4X3``."""
        self.identifier = entry.identifier
        """What FILE_SCHEMA calls it."""
        self.namespace = entry.namespace
        """The namespace in which its ifcXML is written."""
        self.rows: Mapping[str, str] = tables.read_table("releases", entry.name)
        """The lines of its table, by name."""
        self._spellings = {name.upper(): name for name in self.rows}
        self._parsed: dict[str, Declaration] = {}
        self._subtypes: dict[str, frozenset[str]] = {}

    def __repr__(self) -> str:
        return f"<Release {self.name}>"

    def __reduce__(self) -> tuple[Callable[[str], Release], tuple[str]]:
        return load_release, (self.name,)

    def find(self, name: str) -> Declaration | None:
        """The declaration of that name, in any case."""
        found = self._parsed.get(name)
        if found is not None:
            return found
        spelling = self._spellings.get(name.upper())
        if spelling is None:
            return None
        # Threads may parse the same line at once; setdefault gives them all the same object.
        return self._parsed.get(spelling) or self._parsed.setdefault(spelling, self._parse(spelling))

    def entity(self, name: str) -> Entity | None:
        """The entity of that name, in any case."""
        found = self.find(name)
        return found if isinstance(found, Entity) else None

    def names(self) -> list[str]:
        """The name of every declaration, sorted. Nothing is parsed for it."""
        return sorted(self.rows)

    def declarations(self) -> list[Declaration]:
        """Every declaration, sorted by name."""
        return [found for name in self.names() if (found := self.find(name))]

    def entities(self) -> list[Entity]:
        """Every entity, sorted by name."""
        return [found for found in self.declarations() if isinstance(found, Entity)]

    def subtypes(self, name: str) -> frozenset[str]:
        """`name` and all that can stand for it, in the schema's spelling; nothing if it is unknown.

        That is an entity's subtypes, a select's members at any depth with their subtypes, and the defined types that
        are based on a defined type.
        """
        spelling = self._spellings.get(name.upper())
        if spelling is None:
            return frozenset()
        if spelling not in self._subtypes:
            below = map(self.subtypes, self._children.get(spelling, ()))
            self._subtypes[spelling] = frozenset((spelling,)).union(*below)
        return self._subtypes[spelling]

    def resolve(self, type: TypeRef) -> TypeRef:
        """`type` with defined types followed down to a simple type, enumeration, select or entity.

        The aggregates met on the way are appended to its own.
        """
        while isinstance(found := self.find(type.name), DefinedType):
            below = found.underlying
            type = TypeRef(below.name, type.aggregates + below.aggregates, below.width, below.fixed)
        return type

    def _parse(self, name: str) -> Declaration:
        kind, first, *members = self.rows[name].split("\t")
        if kind in tables.ENTITY_KINDS:
            return tables.parse_entity(name, kind == "abstract", self.entity(first), members)
        return tables.parse_type_declaration(name, kind, first)

    @cached_property
    def _children(self) -> dict[str, list[str]]:
        children: dict[str, list[str]] = {}
        for parent, child in self._edges():
            children.setdefault(parent, []).append(child)
        return children

    def _edges(self) -> Iterator[tuple[str, str]]:
        for name, row in self.rows.items():
            kind, first = row.split("\t", 2)[:2]
            if kind == "select":
                yield from ((name, member) for member in first.split(" "))
            elif kind != "enum" and first in self.rows:
                yield first, name


_RELEASES: dict[str, Release] = {}


def load_release(name: str) -> Release:
    """The release of that name or alias, in any case. Raises `SchemaError` if there is none."""
    if name in _RELEASES:
        return _RELEASES[name]
    entry = catalogue.require(name)
    # Not functools.cache: two threads that ask at once must get the same object.
    return _RELEASES.get(entry.name) or _RELEASES.setdefault(entry.name, Release(entry))
