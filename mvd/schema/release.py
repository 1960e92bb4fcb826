"""One IFC release, whose declarations are parsed when they are first asked for."""

from __future__ import annotations

from collections.abc import Callable, Mapping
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
        """The entity or type of that name, or None if the release has none.

        :param name: The declaration's name, in any case.
        """
        found = self._parsed.get(name)
        if found is not None:
            return found
        spelling = self._spellings.get(name.upper())
        if spelling is None:
            return None
        if spelling not in self._parsed:
            # Threads may parse the same line at once; setdefault gives them all the same object.
            self._parsed.setdefault(spelling, self._parse(spelling))
        return self._parsed[spelling]

    def entity(self, name: str) -> Entity | None:
        """The entity of that name, or None if the release has none.

        :param name: The entity's name, in any case.
        """
        found = self.find(name)
        return found if isinstance(found, Entity) else None

    def names(self) -> list[str]:
        """The name of every declaration, sorted. Nothing is parsed for it."""
        return sorted(self.rows)

    def declarations(self) -> list[Declaration]:
        """Every declaration, sorted by name."""
        found = map(self.find, self.names())
        return [declaration for declaration in found if declaration is not None]

    def entities(self) -> list[Entity]:
        """Every entity, sorted by name."""
        return [found for found in self.declarations() if isinstance(found, Entity)]

    def subtypes(self, name: str) -> frozenset[str]:
        """`name` and all that can stand for it, in the schema's spelling; nothing if it is unknown.

        That is an entity's subtypes, a select's members at any depth with their subtypes, and the defined types that
        are based on a defined type.

        :param name: The name of an entity or a type, in any case.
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

        :param type: The type to follow, such as an attribute's. The aggregates met on the way are appended to its own.
        """
        declaration = self.find(type.name)
        while isinstance(declaration, DefinedType):
            below = declaration.underlying
            type = TypeRef(below.name, type.aggregates + below.aggregates, below.width, below.fixed)
            declaration = self.find(type.name)
        return type

    def _parse(self, name: str) -> Declaration:
        """The declaration that the table's line for `name` describes."""
        kind, *fields = self.rows[name].split("\t")
        if kind in tables.ENTITY_KINDS:
            supertype, *members = fields
            return tables.parse_entity(name, kind == "abstract", self.entity(supertype), members)
        return tables.parse_type_declaration(name, kind, fields[0])

    @cached_property
    def _children(self) -> dict[str, list[str]]:
        """For each name, those that can directly stand for it: subtypes, a select's members, and types based on it."""
        children: dict[str, list[str]] = {}
        for name, row in self.rows.items():
            kind, first_field = row.split("\t", 2)[:2]
            if kind == "select":
                children.setdefault(name, []).extend(first_field.split(" "))
            elif kind != "enum" and first_field in self.rows:  # The field names the supertype or the underlying type.
                children.setdefault(first_field, []).append(name)
        return children


_RELEASES: dict[str, Release] = {}


def load_release(name: str) -> Release:
    """The release of that name. Raises `SchemaError` if there is none.

    :param name: One of `release_names` or an alias, in any case. ``IFC4`` and ``IFC4.3`` mean their latest edition.
    """
    if name in _RELEASES:
        return _RELEASES[name]
    entry = catalogue.require(name)
    if entry.name not in _RELEASES:
        # Not functools.cache: two threads that ask at once must get the same object.
        _RELEASES.setdefault(entry.name, Release(entry))
    return _RELEASES[entry.name]
