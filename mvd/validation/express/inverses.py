"""The cardinalities of inverse attributes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from mvd.model.inverses import referrers
from mvd.model.protocol import Instance, Model, finding_on
from mvd.results import Finding
from mvd.schema import Aggregate, Entity, Inverse
from mvd.validation.express.type_checks import bounds_in_words, within
from mvd.validation.values import describe_all

_EXACTLY_ONE = Aggregate("SET", 1, 1)


def check_inverses(model: Model, entities: Iterable[Entity]) -> Iterator[Finding]:
    """Yield a finding for each inverse, of an instance of exactly one of `entities`, with too few or many members.

    They are counted from the side that refers: every point has bounded inverses, and nearly all are empty.
    """
    for inverse in dict.fromkeys(each for entity in entities for each in entity.inverses.values()):
        bounds = inverse.aggregate or _EXACTLY_ONE
        if bounds.lower == 0 and bounds.upper is None:
            continue
        found = referrers(model, inverse.entity, inverse.attribute)
        for instance in model.instances(inverse.owner) if bounds.lower else found:
            sources = found.get(instance, [])
            if not within(len(sources), bounds) and instance.entity.inverses.get(inverse.name) == inverse:
                yield finding_on(instance, "schema", "inverse-cardinality", "error", _message(inverse, bounds, sources))


def _message(inverse: Inverse, bounds: Aggregate, sources: list[Instance]) -> str:
    found = f"{len(sources):,}: {describe_all(sources)}" if sources else "none"
    wanted = f"{bounds_in_words(bounds, 'instance')} of {inverse.entity} with it in {inverse.attribute}"
    return f"{inverse.name} must have {wanted}; found {found}"
