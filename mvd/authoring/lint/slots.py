"""Where a RuleID stands in a Tree, and what it can be bound to there."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from mvd.authoring.lint.domains import Domain, Domains, entities_in, types_of
from mvd.engine.rules.template import AttributeRuleNode, EntityRuleNode, TemplateTree
from mvd.view.parameters.expression import SELF


class Hop(NamedTuple):
    """One attribute on the way to a RuleID."""

    step: AttributeRuleNode
    branch: EntityRuleNode
    owners: Domain
    members: Domain
    is_many: bool


Way = tuple[Hop, ...]


@dataclass(frozen=True, eq=False)
class Slot:
    """What one RuleID can be bound to. With an empty `domain`, it never is."""

    domain: Domain
    ways: tuple[Way, ...] = ()
    """None in a Constraint; the empty way leads to SELF."""
    dead_ends: tuple[Hop, ...] = ()
    """Where the ways that lead to nothing stop."""
    name_of: Domain = frozenset()
    """For the member of a Constraint on a Name: what it names."""

    def names_one_of(self, entities: tuple[str, ...]) -> bool:
        """Whether it is the Name of one of these entities."""
        return not self._named.isdisjoint(entities)

    @cached_property
    def _named(self) -> frozenset[str]:
        """The entities whose Name it is, with their supertypes. Something as wide as IfcRoot is none of them."""
        owners = {way[-1].owners for way in self.ways if way and way[-1].step.attribute == "Name"} | {self.name_of}
        lineages = [entity.lineage for domain in owners for _, entity in entities_in(domain)]
        return (
            frozenset()
            if any("IfcObjectDefinition" in each for each in lineages)
            else frozenset[str]().union(*lineages)
        )

    @cached_property
    def is_single(self) -> bool:
        """Whether all the rows of an instance agree on its value."""
        return len(self.ways) == 1 and not any(hop.is_many for hop in self.ways[0]) and not self.is_collection

    @cached_property
    def is_collection(self) -> bool:
        """Whether ``[Size]`` may count members."""
        last = [way[-1] for way in self.ways if way]
        owners = {(release, name, hop.step.attribute) for hop in last for release, name in hop.owners}
        return not self.ways or any(
            types_of(release).is_many(name, attribute)
            for release, name, attribute in owners
            if (entity := release.entity(name)) and (attribute in entity.attributes or attribute in entity.inverses)
        )


def find_slot(domains: Domains, tree: TemplateTree, roots: Domain, rule_id: str) -> Slot:
    """The Slot of a RuleID when the tree is applied to `roots`."""
    if rule_id == SELF:
        return Slot(roots, ((),))
    found = list(_ways(domains, tree.root, roots, rule_id, ()))
    ways = tuple(way for way in found if way[-1].members)
    dead_ends = tuple(way[-1] for way in found if not way[-1].members)
    return Slot(frozenset().union(*{way[-1].members for way in ways}), ways, dead_ends)


def _ways(domains: Domains, branch: EntityRuleNode, owners: Domain, rule_id: str, way: Way) -> Iterator[Way]:
    for step in branch.all_attribute_rules:
        if rule_id not in step.all_rule_ids:
            continue
        offered = domains.members(owners, step.attribute)
        is_many = any(
            types_of(release).holds_many(each) for release, each in domains.attributes(owners, step.attribute)
        )
        for below in step.entity_rules:
            if rule_id not in step.rule_ids and rule_id not in below.all_rule_ids:
                continue
            hop = Hop(step, below, owners, domains.narrowed(offered, below.entity), is_many)
            if not hop.members or rule_id in step.rule_ids or rule_id in below.rule_ids:
                yield (*way, hop)
            if hop.members and rule_id in below.rule_ids_below:
                yield from _ways(domains, below, hop.members, rule_id, (*way, hop))


def parting(one: Slot, other: Slot) -> str | None:
    """The attribute whose member would have to be of two types for one row to bind both; None if a row can."""
    attribute = None
    for first in one.ways:
        for second in other.ways:
            fork = next(((a, b) for a, b in zip(first, second, strict=False) if a.branch is not b.branch), None)
            if fork is None or fork[0].step is not fork[1].step or fork[0].members & fork[1].members:
                return None
            attribute = fork[0].step.attribute
    return attribute
