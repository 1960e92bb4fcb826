"""Check that each inverse attribute has as many members as the schema allows."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from mvd._base.keys import count_token
from mvd.model.columns.column import union
from mvd.model.inverses import referrers
from mvd.model.protocol import Instance, Model
from mvd.model.store import StoredModel
from mvd.results import Finding
from mvd.schema import Aggregate, Entity, Inverse
from mvd.schema.declarations import size_bounds
from mvd.validation.express.type_checks import size_in_words
from mvd.validation.findings import FaultWords, make_finding
from mvd.validation.values import describe_all, other_ends

_EXACTLY_ONE = Aggregate("SET", 1, 1)

_NOUNS = {
    "ContainedInStructure": "spatial container",
    "Decomposes": "whole that it is part of",
    "FillsVoids": "opening that it fills",
    "HasContext": "project that declares it",
    "IsTypedBy": "type",
    "LayerAssignment": "presentation layer",
    "LayerAssignments": "presentation layer",
    "Nests": "parent that it is nested in",
    "ObjectTypeOf": "relationship (IfcRelDefinesByType) that lists its occurrences",
    "PlacesObject": "element that it places",
    "ProjectsElements": "element that it projects from",
    "ShapeOfProduct": "element whose shape it is",
    "StyledByItem": "style",
    "ToFaceSet": "face set that it belongs to",
    "Types": "relationship (IfcRelDefinesByType) that lists its occurrences",
    "UsingCurves": "curve that it is a segment of",
    "VoidsElements": "element that it cuts",
}
"""What a modeller calls one member of each common inverse attribute."""


def check_inverses(model: Model, entities: Iterable[Entity]) -> Iterator[Finding]:
    """Yield a finding wherever an inverse of one of `entities` has too few or too many members."""
    checked: set[Inverse] = set()
    for entity in entities:
        for inverse in entity.inverses.values():
            if inverse not in checked:
                checked.add(inverse)
                yield from _check_inverse(model, inverse)


def _check_inverse(model: Model, inverse: Inverse) -> Iterator[Finding]:
    """Yield a finding on each instance whose `inverse` has too few or too many members.

    They are counted from the side that refers: every point has bounded inverses, and nearly all are empty.
    """
    aggregate = inverse.aggregate or _EXACTLY_ONE
    lower, upper = size_bounds(aggregate)
    if lower == 0 and upper is None:
        return
    members_by_owner = referrers(model, inverse.entity, inverse.attribute)
    for owner in _suspect_owners(model, inverse, lower, upper, members_by_owner):
        members = members_by_owner.get(owner, [])
        fits = lower <= len(members) and (upper is None or len(members) <= upper)
        if not fits and owner.entity.inverses.get(inverse.name) == inverse:
            key = f"{inverse.name} {count_token(len(members), lower, upper)}"
            yield make_finding(owner, "schema", "inverse-cardinality", key, _words(inverse, aggregate, members))


def _suspect_owners(
    model: Model, inverse: Inverse, lower: int, upper: int | None, referred_to: Iterable[Instance]
) -> Iterable[Instance]:
    """The instances whose `inverse` may be out of its bounds. If it may be empty, those are among the `referred_to`."""
    if not isinstance(model, StoredModel):
        return model.instances(inverse.owner) if lower else referred_to
    targets = model.inverse_rows(inverse.entity, inverse.attribute).targets
    rows = model.columns.rows_of(model.release.subtypes(inverse.owner)) if lower else union(targets)
    counts = np.searchsorted(targets, rows, side="right") - np.searchsorted(targets, rows)
    return map(model.instance_at, rows[(counts < lower) | (counts > (upper or np.inf))].tolist())


def _words(inverse: Inverse, aggregate: Aggregate, members: list[Instance]) -> FaultWords:
    """How many members `inverse` must have, and which it has."""
    lower, upper = size_bounds(aggregate)
    if inverse.name in _NOUNS and lower <= 1 and upper in (1, None):
        expected = size_in_words(aggregate, _NOUNS[inverse.name])
    else:
        expected = f"{size_in_words(aggregate, 'instance')} of {inverse.entity} with it in {inverse.attribute}"
    found = "none"
    if members:
        found = f"{len(members):,}: {describe_all(other_ends(members, inverse))}"
    verb = "must" if lower else "may"
    return FaultWords(f"It {verb} have {expected}; found {found}", expected, found)
