"""Reads the tables in views/agreements/, which `tools.write_agreement_tables` writes."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from mvd._io.resources import VIEWS

FOLDER = VIEWS / "agreements"
VIEW = FOLDER / "agreements.yaml"
"""The view that holds the rules which are not functions."""


class Deprecation(NamedTuple):
    """A deprecated entity. With `attribute` it is that attribute of it, and with `value` too, that value."""

    entity: str
    attribute: str = ""
    value: str = ""


class ListedUnit(NamedTuple):
    """A conversion-based unit that the specification lists."""

    name: str
    unit_type: str
    si_name: str
    """The Name of the IfcSIUnit that it has to be based on."""
    size: float
    """What one of it is in SI units without a prefix, but in kilograms for a mass."""


def _rows(table: str) -> list[list[str]]:
    """The fields of each line of a table, without its comment."""
    lines = (FOLDER / f"{table}.tsv").read_text("utf-8").splitlines()
    return [line.split("\t") for line in lines if not line.startswith("#")]


@cache
def deprecations(family: str) -> tuple[Deprecation, ...]:
    """All that is deprecated in a family of releases."""
    return tuple(Deprecation(*fields) for row_family, *fields in _rows("deprecated") if row_family == family)


@cache
def listed_units() -> Mapping[str, ListedUnit]:
    """The conversion-based units, by their names in lower case."""
    return {name.lower(): ListedUnit(name, kind, si_name, float(size)) for name, kind, si_name, size in _rows("units")}


@cache
def allowed_wholes() -> Mapping[str, tuple[str, ...]]:
    """For each entity of the spatial structure, those that it may be aggregated into."""
    return {part: tuple(wholes.split()) for part, wholes in _rows("wholes")}


@cache
def allowed_parts() -> Mapping[str, tuple[str, ...]]:
    """For each entity of the spatial structure, those that it may aggregate."""
    parts: dict[str, tuple[str, ...]] = {}
    for part, wholes in allowed_wholes().items():
        for whole in wholes:
            parts[whole] = (*parts.get(whole, ()), part)
    return parts
