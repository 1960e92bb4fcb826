"""The agreements on the spatial structure, and on where an element is in it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

import numpy as np

from mvd._base.keys import count_token
from mvd.model.columns.column import Flags, Rows, flags_at, matching
from mvd.model.computed.related import members, related_by
from mvd.model.protocol import Instance
from mvd.model.store import StoredModel
from mvd.model.values import instances_in
from mvd.schema import Entity, Inverse, Release
from mvd.schema.relationships import PART_OF
from mvd.validation.agreements.breaches import Breach, CheckedModel, Outcomes, is_a
from mvd.validation.agreements.tables import allowed_parts, allowed_wholes
from mvd.validation.findings import FaultWords
from mvd.validation.values import alternatives, describe, describe_all, other_ends

_COORDINATION_VIEW = re.compile(r"Coordination ?View[ _]*V?2[._]0", re.IGNORECASE)
_PLACES = {
    "ContainedInStructure": "contained in",
    "Decomposes": "a part of",
    "Nests": "nested in",
    "VoidsElements": "a void in",
    "AdheresToElement": "attached to",
}
"""The inverses that give an element its place, each with how to say so."""


def site_and_building(checked: CheckedModel) -> Outcomes:
    """SPS001: the Coordination View 2.0 has at most one site, and buildings that are in it, or else in the project."""
    header = getattr(checked.model, "header", {})  # a caller's own Model may have none
    if not _COORDINATION_VIEW.search(header.get("documentation", "")):
        return
    sites, buildings = list(checked.each("IfcSite")), list(checked.each("IfcBuilding"))
    if len(sites) > 1:
        message = f"The Coordination View allows one site, and the model has {len(sites):,}: {describe_all(sites)}"
        words = FaultWords(message, "at most 1 site", f"{len(sites):,}")
        yield Breach(None, f"sites {count_token(len(sites), 0, 1)}", words)
    if not buildings:
        message = "The Coordination View needs a building, and the model has none"
        yield Breach(None, "buildings", FaultWords(message, "at least 1 building", "none"))
    for building in buildings:
        yield from _check_whole(building, ("IfcSite",) if sites else ("IfcProject",))


def spatial_breakdown(checked: CheckedModel) -> Outcomes:
    """SPS002: the project and the spatial elements are aggregated as the table allows."""
    for element in checked.each("IfcProject", "IfcSpatialElement"):
        wholes = _listed_for(element, allowed_wholes(), checked.release)
        if wholes:
            yield from _check_whole(element, wholes)
        parts = _listed_for(element, allowed_parts(), checked.release)
        if parts:
            yield from _check_parts(element, parts, checked.release)


def _listed_for(instance: Instance, table: Mapping[str, tuple[str, ...]], release: Release) -> tuple[str, ...]:
    """The entities of `release` that `table` lists for the instance's entity, or else for its nearest supertype."""
    listed = next((table[name] for name in instance.entity.lineage if name in table), ())
    return tuple(name for name in listed if release.entity(name))


def _check_whole(part: Instance, allowed: tuple[str, ...]) -> Iterator[Breach]:
    """Yield a breach unless `part` is aggregated, and only into the `allowed` entities."""
    wholes = instances_in([each.get(PART_OF.relating) for each in members(part, PART_OF.inverse, PART_OF.entity)])
    wrong = [whole for whole in wholes if not is_a(whole, *allowed)]
    if wrong or not wholes:
        expected = f"a part of an {alternatives(allowed)}"
        found = f"a part of {describe_all(wrong)}" if wrong else "a part of nothing"
        yield Breach(part, "whole", FaultWords(f"It is {found}; it must be {expected}", expected, found))


def _check_parts(whole: Instance, allowed: tuple[str, ...], release: Release) -> Iterator[Breach]:
    """Yield a breach on each part of `whole` that is not `allowed`. A spatial element with a row is judged by that.

    The validation service reads only the first aggregation of a spatial element, and accepts anything in the others.
    """
    relationships = members(whole, "IsDecomposedBy", PART_OF.entity)
    for relationship in relationships if is_a(whole, "IfcProject") else relationships[:1]:
        for part in instances_in(relationship.get(PART_OF.related)):
            has_own_row = is_a(part, "IfcSpatialElement") and _listed_for(part, allowed_wholes(), release)
            if not has_own_row and not is_a(part, *allowed):
                found = f"a part of {describe(whole)}"
                message = f"It is {found}, whose parts can only be an {alternatives(allowed)}"
                yield Breach(part, "whole", FaultWords(message, f"no part of an {whole.entity.name}", found))


def one_place(checked: CheckedModel) -> Outcomes:
    """SPS005: an element is exactly one of contained, aggregated, nested, voiding and adhering."""
    expected = "one container, whole or host"
    nowhere = FaultWords(
        "It has no place: it is on no storey, and has no other container, whole or host", expected, "none"
    )
    for element in checked.suspects(_lack_one_place, "IfcElement"):
        inverses = [name for name in _PLACES if name in element.entity.inverses and element.get(name)]
        if not inverses:
            yield Breach(element, "no-place", nowhere)
        elif len(inverses) > 1:
            found = " and ".join(_place_in_words(element, name) for name in inverses)
            words = FaultWords(f"It is {found}; it must have only one of these places", expected, found)
            yield Breach(element, " ".join(inverses), words)


def _lack_one_place(model: StoredModel, entity: Entity, elements: Rows) -> Flags:
    """Which elements have none of the inverses that give a place, or several."""
    counts = np.zeros(len(elements), int)
    for name in _PLACES.keys() & entity.inverses.keys():
        counts += _have_inverse(model, entity.inverses[name], elements)
    are_not_one: Flags = counts != 1
    return are_not_one


def _have_inverse(model: StoredModel, inverse: Inverse, rows: Rows) -> Flags:
    """Which rows have a member in an inverse attribute."""
    owners, _ = matching(rows, model.inverse_rows(inverse.entity, inverse.attribute).targets)
    return flags_at(len(rows), owners)


def _place_in_words(element: Instance, inverse: str) -> str:
    """``contained in IfcBuildingStorey "Ground floor"``."""
    ends = other_ends(instances_in(element.get(inverse)), element.entity.inverses[inverse])
    return f"{_PLACES[inverse]} {describe_all(ends)}"


def placed_in_whole(checked: CheckedModel) -> Outcomes:
    """OJP001: an element that is a part of another has a local placement, which is relative to that of the whole."""
    for part in checked.suspects(_are_parts, "IfcElement"):
        for whole in related_by(part, PART_OF, "IfcElement"):
            found = _misplacement(part, whole)
            if found:
                expected = f"a local placement relative to that of {describe(whole)}"
                yield Breach(part, "placement", FaultWords(f"As a part, it needs {expected}; {found}", expected, found))


def _are_parts(model: StoredModel, entity: Entity, elements: Rows) -> Flags:
    return _have_inverse(model, entity.inverses[PART_OF.inverse], elements)


def _misplacement(part: Instance, whole: Instance) -> str | None:
    """What keeps `part` from being placed relative to `whole`; None if it is."""
    placement = part.get("ObjectPlacement")
    if not isinstance(placement, Instance):
        return "it has no placement"
    if not is_a(placement, "IfcLocalPlacement"):
        return f"its placement is an {placement.entity.name}"
    if whole.get("ObjectPlacement") is None:
        return "that has no placement"
    parent = placement.get("PlacementRelTo")
    if not isinstance(parent, Instance):
        return "its placement is relative to nothing"
    if parent == whole.get("ObjectPlacement"):
        return None
    placed = instances_in(parent.get("PlacesObject"))
    return f"it is placed relative to {describe_all(placed) or 'a placement that no element has'}"
