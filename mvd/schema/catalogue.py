"""The releases that there are tables for, by name, by XML namespace and by FILE_SCHEMA identifier."""

from __future__ import annotations

import json
import re
from functools import cache
from typing import NamedTuple

from mvd._base.errors import SchemaError
from mvd._base.text import did_you_mean, excerpt
from mvd._io.resources import XSD

_NEAREST = (
    (r"IFC2X4.*|IFC4_?(?:RC|BETA|ALPHA).*", ("IFC4_FINAL",)),
    (r"IFC2X[23]?(?!\d).*", ("IFC2X3_TC1",)),
    (r"IFC4X1(?!\d).*", ("IFC4X1",)),
    (r"IFC4X2(?!\d).*", ("IFC4X2",)),
    (r"IFC4X3_?RC1.*", ("IFC4X3_RC1",)),
    (r"IFC4X3_?RC2.*", ("IFC4X3_RC2",)),
    (r"IFC4X3_?RC.*", ("IFC4X3_RC4", "IFC4X3_RC2")),
    (r"IFC4X[34](?!\d).*", ("IFC4X3_ADD2",)),
    (r"IFC4(?:X0)?(?![X\d]).*", ("IFC4_ADD2_TC1",)),
)
"""For names that have no tables, the nearest releases. The first pattern that matches decides."""


class Entry(NamedTuple):
    """One release in ``xsd/catalogue.json``."""

    name: str
    family: str
    identifier: str
    """What FILE_SCHEMA calls it."""
    namespaces: tuple[str, ...]
    """The namespaces published for it, the usual one first."""
    base: str | None = None
    """The release that its tables are a difference from."""
    xsd: str | None = None
    """The published XSD that its XML binding was read from."""
    binding_from: str | None = None
    """For want of an XSD, the neighbour whose XML binding it takes."""
    address: str | None = None
    """Where its XSD is published, below buildingSMART's folder of releases."""
    aliases: tuple[str, ...] = ()
    build_of: str | None = None
    """For a development build that has only an XSD, the nearest release."""

    @property
    def namespace(self) -> str:
        """The namespace in which its ifcXML is written."""
        return self.namespaces[0]

    @property
    def has_binding(self) -> bool:
        """Whether it has the ``ifcXML`` layout, which began with IFC4."""
        return bool(self.xsd or self.binding_from)


@cache
def all_entries() -> tuple[Entry, ...]:
    """Every release and development build, oldest first."""
    found = []
    for row in json.loads((XSD / "catalogue.json").read_bytes()):
        row["namespaces"] = tuple(row["namespaces"])
        row["aliases"] = tuple(row.get("aliases", ()))
        found.append(Entry(**row))
    return tuple(found)


def entries() -> tuple[Entry, ...]:
    """Every release, oldest first."""
    return tuple(entry for entry in all_entries() if entry.build_of is None)


def exactly(name: str) -> Entry:
    """The release or build of exactly this name."""
    return {entry.name: entry for entry in all_entries()}[name]


def release_names() -> tuple[str, ...]:
    """The name of every release, oldest first."""
    return tuple(entry.name for entry in entries())


def by_name(name: str) -> Entry | None:
    """The release that a name or an alias means, in any case. ``IFC4``, ``IFC4X3`` and ``IFC4.3`` mean the latest."""
    wanted = _spelling(name)
    for entry in entries():
        if wanted == entry.name or wanted in entry.aliases:
            return entry
    return None


def _spelling(name: str) -> str:
    """A release's name as the catalogue spells it: ``ifc4.3 add2`` is ``IFC4X3_ADD2``."""
    words = name.upper().replace(".", "X").replace("-", " ").split()
    return "_".join(words)


def require(name: str) -> Entry:
    """The release that a name or an alias means, in any case. Raises `SchemaError` if there is none."""
    entry = by_name(name)
    if entry is None:
        hint = did_you_mean(name, release_names()) or f"; the releases are {', '.join(release_names())}"
        raise SchemaError(f"unknown IFC release {name!r}{hint}")
    return entry


def by_identifier(identifier: str) -> tuple[Entry, ...]:
    """The releases that a FILE_SCHEMA identifier can mean, the likeliest first; none if it is unknown.

    Four releases call themselves ``IFC4``, and files that say ``IFC4X3`` were written to several.
    """
    first = by_name(identifier)
    if first is None:
        return ()
    wanted = identifier.strip().upper()
    others = [entry for entry in reversed(entries()) if entry.identifier == wanted and entry != first]
    return (first, *others)


def nearest_to(identifier: str) -> tuple[Entry, ...]:
    """The releases to try for a name without tables, such as ``IFC4X3_RC3``: the nearest, then the rest of its family.

    There are none for IFC 2.0 and earlier, or for IFC5, which have little in common with any release.
    """
    wanted = _spelling(identifier).replace("IFC_", "IFC")
    for pattern, names in _NEAREST:
        if re.fullmatch(pattern, wanted):
            nearest = [exactly(name) for name in names]
            family = [entry for entry in reversed(entries()) if entry.family == nearest[0].family]
            return tuple(dict.fromkeys([*nearest, *family]))
    return ()


def nearest_warning(identifier: str, release: str) -> str:
    """What to tell the user of a file that declares `identifier` and is read as `release`."""
    return f"{excerpt(identifier)} is not a known release, so the file is read as the nearest, {release}"


def publisher_of(namespace: str) -> Entry | None:
    """The release or development build for which exactly this namespace was published."""
    return next((entry for entry in all_entries() if namespace in entry.namespaces), None)


def by_namespace(namespace: str) -> Entry | None:
    """The release for which exactly this namespace was published; for a development build's, the nearest."""
    entry = publisher_of(namespace)
    return exactly(entry.build_of) if entry and entry.build_of else entry
