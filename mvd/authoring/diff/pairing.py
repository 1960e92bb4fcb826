"""Find which exchange, root or concept of an old view has become which of a new one."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Sequence
from typing import TypeVar

from mvd.authoring.diff.compared_view import concept_outline
from mvd.authoring.rule_outline import Line, applicability_outline
from mvd.engine.compilation.inheritance import ConceptUse
from mvd.view import ConceptRoot, ExchangeRequirement

T = TypeVar("T")
Keys = Sequence[Callable[[T], Hashable]]
"""Ways to recognise an item, the surest first."""

EXCHANGE_KEYS: Keys[ExchangeRequirement] = (
    lambda exchange: exchange.name,
    lambda exchange: exchange.uuid,
)
ROOT_KEYS: Keys[ConceptRoot] = (
    lambda root: (root.uuid, root.applicable_root_entity) if root.uuid else None,
    lambda root: (root.label, root.applicable_root_entity.lower()),
    lambda root: (root.applicable_root_entity.lower(), _unordered(applicability_outline(root.applicability))),
    lambda root: root.uuid,
)
CONCEPT_KEYS: Keys[ConceptUse] = (
    lambda use: use.concept.uuid,
    lambda use: (use.concept.name, _unordered(concept_outline(use))),
    lambda use: use.concept.name,
    lambda use: _unordered(concept_outline(use)),
)


def pairs(old: Sequence[T], new: Sequence[T], keys: Keys[T]) -> list[tuple[T | None, T | None]]:
    """Pair old items with new ones; None stands for a missing partner. New ones keep their order, removed ones follow.

    :param old: the items of the old view.
    :param new: the items of the new view.
    :param keys: tried in turn on the items that are still unpaired. Equal keys make a pair, unless they are empty.
    """
    partner_of_new: dict[int, T] = {}
    unpaired_old = dict(enumerate(old))
    for key in keys:
        old_by_key: defaultdict[Hashable, deque[int]] = defaultdict(deque)
        for number, item in unpaired_old.items():
            old_by_key[key(item)].append(number)
        for number, item in enumerate(new):
            if not unpaired_old or number in partner_of_new:
                continue
            value = key(item)
            if value and old_by_key[value]:
                old_number = old_by_key[value].popleft()
                partner_of_new[number] = unpaired_old.pop(old_number)
    found: list[tuple[T | None, T | None]] = [(partner_of_new.get(number), item) for number, item in enumerate(new)]
    found += [(item, None) for item in unpaired_old.values()]
    return found


def _unordered(lines: Sequence[Line]) -> tuple[str, ...]:
    """A value that is equal for two outlines if they say the same, in whatever order."""
    return tuple(sorted(line.key for line in lines))
