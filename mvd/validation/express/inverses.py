"""Check that each inverse attribute has as many members as the schema allows."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from mvd.model.inverses import referrers
from mvd.model.protocol import Instance, Model, finding_on
from mvd.results import Finding
from mvd.schema import Aggregate, Entity, Inverse
from mvd.schema.declarations import size_bounds
from mvd.validation.express.type_checks import size_in_words
from mvd.validation.keys import count_token
from mvd.validation.values import describe_all

_EXACTLY_ONE = Aggregate("SET", 1, 1)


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
    # If it may be empty, only the instances that something refers to can break it.
    owners = model.instances(inverse.owner) if lower else members_by_owner
    for owner in owners:
        members = members_by_owner.get(owner, [])
        fits = lower <= len(members) and (upper is None or len(members) <= upper)
        if not fits and owner.entity.inverses.get(inverse.name) == inverse:
            finding = finding_on(owner, "schema", "inverse-cardinality", "error", _message(inverse, aggregate, members))
            yield replace(finding, key=f"{inverse.name} {count_token(len(members), lower, upper)}")


def _message(inverse: Inverse, aggregate: Aggregate, members: list[Instance]) -> str:
    """How many members `inverse` must have, and which it has."""
    found = f"{len(members):,}: {describe_all(members)}" if members else "none"
    wanted = f"{size_in_words(aggregate, 'instance')} of {inverse.entity} with it in {inverse.attribute}"
    return f"{inverse.name} must have {wanted}; found {found}"
