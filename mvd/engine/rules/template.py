"""A ConceptTemplate with its references inlined: a tree of Steps (AttributeRules) and Branches (EntityRules)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import TYPE_CHECKING

from mvd.schema import Entity
from mvd.view import Constraint
from mvd.view.parameters.expression import SELF

if TYPE_CHECKING:
    from mvd.engine.rules.conditions import Condition

Bounds = tuple[int, int | None]

# What a Constraint calls the member that it is on. No RuleID can be written like this.
ATTRIBUTE_RULE_MEMBER = "[member]"
ENTITY_RULE_MEMBER = "[instance]"


@dataclass(frozen=True, eq=False)
class CompiledConstraint:
    """A compiled Constraint."""

    source: Constraint
    condition: Condition
    below: frozenset[str]
    """The RuleIDs that it names under its own member."""
    elsewhere: frozenset[str]
    """The RuleIDs that it names in other parts of the template."""
    path: str


@dataclass(eq=False)
class AttributeRuleNode:
    """An AttributeRule. One without EntityRules has a single Branch that accepts anything."""

    attribute: str
    owner: str | None
    rule_ids: frozenset[str]
    branches: tuple[EntityRuleNode, ...]
    guards: tuple[CompiledConstraint, ...] = ()
    bounds: Bounds | None = None
    path: str | None = None
    line: int | None = None

    def __post_init__(self) -> None:
        branches = self.branches
        self.parts: tuple[AttributeRuleNode | EntityRuleNode, ...] = (self, *branches)
        self.scope: frozenset[str] = self.rule_ids.union(*(branch.scope for branch in branches))
        self.constrained = bool(self.guards) or any(branch.guards for branch in branches)
        self.rejects_owner: bool = self.constrained or any(each.bounds for each in self.parts)
        self.filters: bool = self.constrained or any(branch.filters for branch in branches)
        below = [step for branch in branches for step in branch.all_steps]
        self.guarded_below: bool = any(step.guarded for step in below)
        self.guarded: bool = self.rejects_owner or self.guarded_below
        looks_elsewhere = any(guard.elsewhere for part in self.parts for guard in part.guards)
        self.is_local: bool = not looks_elsewhere and all(step.is_local for step in below)
        self._followed: dict[str, EntityRuleNode | None] = {}
        self._merged: dict[tuple[EntityRuleNode, ...], EntityRuleNode] = {}

    def follow(self, type_name: str) -> EntityRuleNode | None:
        """The Branch for members of a type: all the EntityRules that they are instances of, as one."""
        if type_name not in self._followed:
            self._followed[type_name] = self.merge(tuple(each for each in self.branches if each.takes(type_name)))
        return self._followed[type_name]

    def merge(self, branches: tuple[EntityRuleNode, ...]) -> EntityRuleNode | None:
        """One Branch with the RuleIDs and attributes of several. Their Constraints stay with its `sources`."""
        if len(branches) < 2:
            return branches[0] if branches else None
        merged = EntityRuleNode(
            branches[-1].entity,
            rule_ids=frozenset[str]().union(*(each.rule_ids for each in branches)),
            steps=tuple(step for each in branches for step in each.steps),
            inlined=tuple(inlined for each in branches for inlined in each.inlined),
            deepest=any(each.deepest for each in branches),
        )
        merged.sources = branches
        return self._merged.setdefault(branches, merged)

    @cached_property
    def followed(self) -> list[EntityRuleNode]:
        """Every Branch that a member can follow, before Constraints."""
        if len(self.branches) == 1:
            return list(self.branches)
        types = {""}.union(*(each.accepts or () for each in self.branches))
        return list(dict.fromkeys(filter(None, map(self.follow, sorted(types)))))


@dataclass(frozen=True, eq=False)
class InlinedTemplate:
    """A referenced template and its SubTemplates, of which an instance follows one."""

    entities: tuple[str, ...]
    steps: tuple[AttributeRuleNode, ...]
    variants: tuple[InlinedTemplate, ...] = ()

    def walk(self) -> Iterator[InlinedTemplate]:
        yield self
        for variant in self.variants:
            yield from variant.walk()

    def choose(self, entity: Entity) -> tuple[int, InlinedTemplate]:
        """The most specific template for `entity`, after the number of supertypes between the two."""
        lineage = entity.lineage
        own = min((lineage.index(name) for name in self.entities if name in lineage), default=len(lineage))
        choices = [variant.choose(entity) for variant in self.variants]
        nearest = min((distance for distance, _ in choices), default=own)
        if not choices or nearest > own or (nearest == own and (self.steps or own == len(lineage))):
            return own, self
        tied = [choice for distance, choice in choices if distance == nearest]
        return nearest, (self if len(tied) > 1 and self.steps else tied[0])


@dataclass(eq=False)
class EntityRuleNode:
    """An EntityRule, or the root of a template."""

    entity: str | None = None
    accepts: frozenset[str] | None = None
    rule_ids: frozenset[str] = frozenset()
    steps: tuple[AttributeRuleNode, ...] = ()
    inlined: tuple[InlinedTemplate, ...] = ()
    guards: tuple[CompiledConstraint, ...] = ()
    bounds: Bounds | None = None
    deepest: bool = False
    """Whether it holds the last copy of a recursive reference, past which nothing is read."""
    line: int | None = None

    def __post_init__(self) -> None:
        self.all_steps: tuple[AttributeRuleNode, ...] = self.steps + tuple(
            step for inlined in self.inlined for variant in inlined.walk() for step in variant.steps
        )
        self.below = frozenset[str]().union(*(step.scope for step in self.all_steps))
        self.scope: frozenset[str] = self.rule_ids | self.below
        self.filters: bool = bool(self.guards) or any(step.rejects_owner for step in self.all_steps)
        self.sources: tuple[EntityRuleNode, ...] = (self,)
        """The EntityRules that it stands for."""
        self._chosen: dict[Entity, tuple[AttributeRuleNode, ...]] = {}

    def takes(self, type_name: str) -> bool:
        return self.accepts is None or type_name in self.accepts

    def steps_for(self, entity: Entity) -> tuple[AttributeRuleNode, ...]:
        """Its own steps, and those of the templates that `entity` follows."""
        if entity not in self._chosen:
            chosen = (step for inlined in self.inlined for step in inlined.choose(entity)[1].steps)
            self._chosen[entity] = (*self.steps, *chosen)
        return self._chosen[entity]

    @cached_property
    def rivals(self) -> list[list[AttributeRuleNode]]:
        """Its steps, grouped so that those which can bind one RuleID in the same row stand together."""
        places = {
            step: (inlined, variant) for inlined in self.inlined for variant in inlined.walk() for step in variant.steps
        }
        groups = {step: [step] for step in self.all_steps if step.scope}
        for one, other in combinations(list(groups), 2):
            if groups[one] is groups[other] or one.scope.isdisjoint(other.scope):
                continue
            here, there = places.get(one), places.get(other)
            if not (here and there and here[0] is there[0] and here[1] is not there[1]):
                merged = groups[one] + groups[other]
                groups.update(dict.fromkeys(merged, merged))
        return list({id(group): group for group in groups.values()}.values())

    def descend(self, towards: str | None = None) -> Iterator[AttributeRuleNode]:
        """Yield every step at any depth, or those on the way to a RuleID."""
        for step in self.all_steps:
            if towards is None or towards in step.scope:
                yield step
                for branch in step.branches:
                    yield from branch.descend(towards)


@dataclass(eq=False)
class TemplateTree:
    """The templates of one concept, as one tree."""

    name: str
    root: EntityRuleNode

    def __post_init__(self) -> None:
        self.guards = [guard for step in self.root.descend() for part in step.parts for guard in part.guards]
        self.is_local = not any(guard.elsewhere for guard in self.guards)
        """Whether what an instance binds is the same however it was reached."""
        self.names: dict[str | None, str] = {None: SELF, **{name: name for name in self.root.scope}}
        """The RuleID for each name that a TemplateRule may use."""
        self._depths: dict[str, int] = {}

    def depth(self, rule_id: str) -> int:
        """The fewest steps from the root to a RuleID."""
        if rule_id not in self._depths:
            self._depths[rule_id] = _depth(self.root, rule_id)
        return self._depths[rule_id]


def _depth(branch: EntityRuleNode, rule_id: str) -> int:
    if rule_id not in branch.below:
        return 0
    steps = [step for step in branch.all_steps if rule_id in step.scope]
    return 1 + min(
        _depth(below, rule_id) for step in steps for below in step.branches if rule_id in step.rule_ids | below.scope
    )
