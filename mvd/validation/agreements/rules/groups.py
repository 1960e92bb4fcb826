"""The agreement that no group contains itself."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from mvd.model.computed.related import related_by
from mvd.model.protocol import Instance
from mvd.schema.relationships import GROUPED_IN
from mvd.validation.agreements.breaches import Breach, CheckedModel, Outcomes
from mvd.validation.findings import FaultWords
from mvd.validation.values import describe

_Graph = Mapping[Instance, list[Instance]]


def no_group_in_itself(checked: CheckedModel) -> Outcomes:
    """GRP001: no group is a member of itself, at any depth."""
    parents = {group: related_by(group, GROUPED_IN, "IfcGroup") for group in checked.each("IfcGroup")}
    ring_of = _rings(parents)
    for group, own_parents in parents.items():
        on_ring = [parent for parent in own_parents if ring_of[parent] == ring_of[group]]
        if not on_ring:
            continue
        found = "a member of itself"
        if group not in on_ring:
            found = f"a member of {describe(on_ring[0])}, which it contains"
        yield Breach(group, "cycle", FaultWords(f"It is {found}", "no membership in itself", found))


def _rings(parents: _Graph) -> dict[Instance, Instance]:
    """For each group, one that stands for all which it both contains and belongs to. This is Kosaraju's algorithm."""
    children: dict[Instance, list[Instance]] = {group: [] for group in parents}
    for group, own_parents in parents.items():
        for parent in own_parents:
            children[parent].append(group)
    seen: set[Instance] = set()
    order = [each for group in parents for each in _last_first(group, parents, seen)]
    seen = set()
    return {each: group for group in reversed(order) for each in _last_first(group, children, seen)}


def _last_first(start: Instance, graph: _Graph, seen: set[Instance]) -> Iterator[Instance]:
    """Yield what `start` leads to and `seen` lacks, each after all that it leads to, and add it to `seen`."""
    if start in seen:
        return
    seen.add(start)
    path = [(start, iter(graph[start]))]
    while path:
        group, onward = path[-1]
        following = next((each for each in onward if each not in seen), None)
        if following is None:
            path.pop()
            yield group
        else:
            seen.add(following)
            path.append((following, iter(graph[following])))
