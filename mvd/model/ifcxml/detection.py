"""Decide the release of an ifcXML document: from its header, its namespace, and the entities in it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from mvd._base.text import excerpt
from mvd.model.ifcxml.elements import ElementTable
from mvd.model.ifcxml.places import XSI
from mvd.model.ifcxml.scan import Scan
from mvd.schema import Entity, Release, catalogue, load_release

_MENTION = re.compile(
    r"IFC(?:XML)?(2X3|4(?:[X./_](\d)(?!\d))?)(?:[/_ -]?(ADD\d(?:[/_-]?TC\d)?|TC\d|RC\d|FINAL))?", re.IGNORECASE
)


class Claim(NamedTuple):
    """What a document says of its release."""

    candidates: tuple[str, ...]
    """The releases that it may be, the likeliest first."""
    source: str
    """Where it says so; empty if it says nothing."""
    unknown_name: str | None = None
    """The name that it gives, if that has no tables and the candidates are only near to it."""


def claim_of(elements: ElementTable) -> Claim:
    """The release that the header names, else the one that the namespace suggests, else the layout's usual one."""
    root = elements.form(0).name
    for section in elements.sections("express"):
        name = elements.get(section, "schema_name") or ""
        if entries := catalogue.by_identifier(name):
            return Claim(tuple(entry.name for entry in entries), f"schema_name {excerpt(name)}")
        if entries := catalogue.nearest_to(name):
            return Claim(tuple(entry.name for entry in entries), f"schema_name {excerpt(name)}", name)
    holder = next(elements.sections("uos"), 0)
    namespace = elements.form(holder).tag.rpartition("}")[0][1:]
    if (entry := catalogue.by_namespace(namespace)) is not None:
        return Claim(_nearest_first(entry.name, root), "namespace")
    for source, text in _hints(elements, holder, namespace):
        mentioned = _mentioned(text)
        if mentioned is None:
            continue
        if (entry := catalogue.by_name(mentioned)) is not None:
            return Claim(_nearest_first(entry.name, root), source)
        return Claim(_nearest_first(catalogue.nearest_to(mentioned)[0].name, root), source, mentioned)
    return Claim(_nearest_first("IFC2X3" if root == "iso_10303_28" else "IFC4", root), "")


def better_release(scan: Scan, claim: Claim) -> Release | None:
    """The candidate that lacks the fewest of the names in the document, if that is fewer than the scanned one lacks."""
    if not scan.strangers:
        return None
    used = [(place.name, member) for place in scan.grammar.instances.values() for member in (None, *place.members)]
    names = [*used, *scan.strangers]
    best = min(map(load_release, claim.candidates), key=lambda each: sum(not _has(each, *name) for name in names))
    return None if best is scan.grammar.release else best


def _has(release: Release, name: str, member: str | None) -> bool:
    found = release.find(name)
    if member is None:
        return found is not None
    return isinstance(found, Entity) and (member in found.attributes or member in found.inverses)


def _hints(elements: ElementTable, holder: int, namespace: str) -> Iterator[tuple[str, str]]:
    """The texts that may mention the release, the most reliable first."""
    for key in ("express", "schema"):
        yield f"{key} attribute", elements.get(holder, key) or ""
    yield "wording of the namespace", namespace
    yield "schemaLocation", elements.get(holder, f"{XSI}schemaLocation") or ""
    yield "configuration attribute", elements.get(holder, "configuration") or ""


def _mentioned(text: str) -> str | None:
    """The release in a text such as ``.../IFC4/Add2/IFC4_ADD2.xsd``: the one that is named most exactly."""
    found = []
    for major, minor, edition in _MENTION.findall(text):
        family = f"IFC4X{minor}" if minor not in ("", "0") else "IFC2X3" if major[0] == "2" else "IFC4"
        edition = re.sub(r"(?<=\d)[/_-]?(?=TC)", "_", edition.upper())
        exact = catalogue.by_name(f"{family}_{edition}")
        if exact is None and edition.startswith("RC") and catalogue.nearest_to(f"{family}_{edition}"):
            found.append((False, f"{family}_{edition}"))
        elif (entry := exact or catalogue.by_name(family)) is not None:
            found.append((exact is None, entry.name))
    return min(found, key=lambda each: each[0])[1] if found else None


def _nearest_first(name: str, root: str) -> tuple[str, ...]:
    """`name`, the rest of its family, then the other families; in each family the newest comes first.

    `root` is the name of the document's root element.
    """
    first = catalogue.require(name)
    families = list(dict.fromkeys(entry.family for entry in catalogue.entries()))
    newest_first = catalogue.entries()[::-1]
    rest = sorted(newest_first, key=lambda entry: (entry.family != first.family, families.index(entry.family)))
    # The ifcXML layout came with IFC4.
    possible = (entry for entry in rest if entry.family != "IFC2X3" or root == "iso_10303_28")
    return tuple(dict.fromkeys(entry.name for entry in (first, *possible)))
