"""A compiled ConceptTemplate: a tree of AttributeRules and EntityRules, with the templates it refers to inlined."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

from mvd.engine.rules.conditions import Condition
from mvd.schema import Entity
from mvd.view import Constraint
from mvd.view.parameters.expression import SELF

Cardinality = tuple[int, int | None]
"""The fewest and the most members that are allowed."""

# What a Constraint calls the member that it is on. No RuleID can be written like this.
ATTRIBUTE_RULE_MEMBER = "[member]"
ENTITY_RULE_MEMBER = "[instance]"


def joined(sets: Iterable[frozenset[str]]) -> frozenset[str]:
    """The union of any number of sets of names."""
    return frozenset[str]().union(*sets)


@dataclass(frozen=True, eq=False)
class CompiledConstraint:
    """A Constraint on the members of an AttributeRule or an EntityRule."""

    source: Constraint
    condition: Condition
    rule_ids_below: frozenset[str]
    """The RuleIDs that it names under its own member."""
    rule_ids_elsewhere: frozenset[str]
    """The RuleIDs that it names in other parts of the template."""
    path: str
    """The file that holds it."""


@dataclass(eq=False)
class AttributeRuleNode:
    """An AttributeRule. One that is written without EntityRules has a single one here, which accepts anything."""

    attribute: str
    owner: str | None
    """The entity that the template expects to have the attribute, if it names exactly one."""
    rule_ids: frozenset[str]
    entity_rules: tuple[EntityRuleNode, ...]
    constraints: tuple[CompiledConstraint, ...] = ()
    cardinality: Cardinality | None = None
    path: str | None = None
    line: int | None = None

    def __post_init__(self) -> None:
        self.with_entity_rules: tuple[AttributeRuleNode | EntityRuleNode, ...] = (self, *self.entity_rules)
        self.all_rule_ids: frozenset[str] = self.rule_ids | joined(rule.all_rule_ids for rule in self.entity_rules)
        """The RuleIDs at and below it."""
        self.member_rule_ids: frozenset[str] = self.rule_ids | joined(rule.rule_ids for rule in self.entity_rules)
        """The RuleIDs that its members themselves can be bound to."""
        self.all_constraints: list[CompiledConstraint] = []
        """Its own Constraints and those of its EntityRules."""
        for rule in self.with_entity_rules:
            self.all_constraints += rule.constraints
        next_level: list[AttributeRuleNode] = []
        for entity_rule in self.entity_rules:
            next_level += entity_rule.all_attribute_rules

        has_cardinality = any(rule.cardinality for rule in self.with_entity_rules)
        self.can_reject_owner: bool = bool(self.all_constraints) or has_cardinality
        """Whether an instance can be skipped because of what this attribute holds."""
        self.filters_members: bool = bool(self.constraints) or any(rule.filters_members for rule in self.entity_rules)
        """Whether a member can be skipped although an EntityRule accepts its type."""
        self.is_constrained_below: bool = any(rule.is_constrained for rule in next_level)
        self.is_constrained: bool = self.can_reject_owner or self.is_constrained_below
        """Whether there is a Constraint or a Cardinality at or below it."""
        looks_elsewhere = any(constraint.rule_ids_elsewhere for constraint in self.all_constraints)
        self.is_local: bool = not looks_elsewhere and all(rule.is_local for rule in next_level)
        """Whether what it binds depends only on its owner, and not on the way to the owner."""
        self._by_type: dict[str, EntityRuleNode | None] = {}
        self._merged: dict[tuple[EntityRuleNode, ...], EntityRuleNode] = {}

    def entity_rule_for(self, type_name: str) -> EntityRuleNode | None:
        """All the EntityRules that accept members of this type, merged into one; None if there is none."""
        if type_name not in self._by_type:
            accepting = tuple(rule for rule in self.entity_rules if rule.accepts_type(type_name))
            self._by_type[type_name] = self.merge(accepting)
        return self._by_type[type_name]

    def merge(self, rules: tuple[EntityRuleNode, ...]) -> EntityRuleNode | None:
        """One EntityRule with the RuleIDs and attributes of several. Their Constraints stay in its `merged_from`."""
        if len(rules) < 2:
            return rules[0] if rules else None
        attribute_rules: list[AttributeRuleNode] = []
        inlined: list[InlinedTemplate] = []
        for rule in rules:
            attribute_rules += rule.attribute_rules
            inlined += rule.inlined
        merged = EntityRuleNode(
            entity=rules[-1].entity,
            rule_ids=joined(rule.rule_ids for rule in rules),
            attribute_rules=tuple(attribute_rules),
            inlined=tuple(inlined),
            ends_recursion=any(rule.ends_recursion for rule in rules),
        )
        merged.merged_from = rules
        return self._merged.setdefault(rules, merged)

    @cached_property
    def possible_entity_rules(self) -> list[EntityRuleNode]:
        """Every result that `entity_rule_for` can have, whatever the member's type."""
        if len(self.entity_rules) == 1:
            return list(self.entity_rules)
        # The empty name stands for the types that no EntityRule names.
        type_names = {""}
        for rule in self.entity_rules:
            type_names.update(rule.accepts or ())
        results = map(self.entity_rule_for, sorted(type_names))
        return list(dict.fromkeys(filter(None, results)))


@dataclass(frozen=True, eq=False)
class InlinedTemplate:
    """A referenced ConceptTemplate with its SubTemplates. An instance follows exactly one of them."""

    entities: tuple[str, ...]
    """Its applicableEntity."""
    attribute_rules: tuple[AttributeRuleNode, ...]
    sub_templates: tuple[InlinedTemplate, ...] = ()

    def walk(self) -> Iterator[InlinedTemplate]:
        """Yield this template and its SubTemplates at any depth."""
        yield self
        for sub_template in self.sub_templates:
            yield from sub_template.walk()

    def choose(self, entity: Entity) -> tuple[int, InlinedTemplate]:
        """The template whose applicableEntity is nearest to `entity`, after the number of supertypes between them.

        A tie goes to the parent, unless the parent has no rules.
        """
        lineage = entity.lineage
        unrelated = len(lineage)
        own = min((lineage.index(name) for name in self.entities if name in lineage), default=unrelated)
        choices = [sub_template.choose(entity) for sub_template in self.sub_templates]
        if not choices:
            return own, self
        nearest = min(distance for distance, _ in choices)
        wins_a_tie = bool(self.attribute_rules) or own == unrelated
        if own < nearest or (own == nearest and wins_a_tie):
            return own, self
        tied = [template for distance, template in choices if distance == nearest]
        if len(tied) > 1 and self.attribute_rules:
            return nearest, self
        return nearest, tied[0]


@dataclass(eq=False)
class EntityRuleNode:
    """An EntityRule, or the root of a template."""

    entity: str | None = None
    accepts: frozenset[str] | None = None
    """The types of the members that follow it; None for any."""
    rule_ids: frozenset[str] = frozenset()
    attribute_rules: tuple[AttributeRuleNode, ...] = ()
    inlined: tuple[InlinedTemplate, ...] = ()
    constraints: tuple[CompiledConstraint, ...] = ()
    cardinality: Cardinality | None = None
    ends_recursion: bool = False
    """Whether it holds the last copy of a recursive reference, past which nothing is read."""
    line: int | None = None

    def __post_init__(self) -> None:
        self.all_attribute_rules: tuple[AttributeRuleNode, ...] = self.attribute_rules
        """Its own AttributeRules, and those of every template and SubTemplate that it refers to."""
        for inlined in self.inlined:
            for template in inlined.walk():
                self.all_attribute_rules += template.attribute_rules
        self.rule_ids_below = joined(rule.all_rule_ids for rule in self.all_attribute_rules)
        self.all_rule_ids: frozenset[str] = self.rule_ids | self.rule_ids_below
        is_rejectable = any(rule.can_reject_owner for rule in self.all_attribute_rules)
        self.filters_members: bool = bool(self.constraints) or is_rejectable
        """Whether a member can be skipped although its type is accepted."""
        self.merged_from: tuple[EntityRuleNode, ...] = (self,)
        """The EntityRules of the template that it stands for."""
        self._by_entity: dict[Entity, tuple[AttributeRuleNode, ...]] = {}

    def accepts_type(self, type_name: str) -> bool:
        """Whether members of this type follow it."""
        return self.accepts is None or type_name in self.accepts

    def attribute_rules_for(self, entity: Entity) -> tuple[AttributeRuleNode, ...]:
        """Its own AttributeRules, and those of the SubTemplates that instances of `entity` follow."""
        if entity not in self._by_entity:
            rules = self.attribute_rules
            for inlined in self.inlined:
                _, chosen = inlined.choose(entity)
                rules += chosen.attribute_rules
            self._by_entity[entity] = rules
        return self._by_entity[entity]

    @cached_property
    def groups_sharing_rule_ids(self) -> list[list[AttributeRuleNode]]:
        """Its AttributeRules, grouped so that those which can bind one RuleID in the same row stand together."""
        homes: dict[AttributeRuleNode, tuple[InlinedTemplate, InlinedTemplate]] = {}
        for inlined in self.inlined:
            for template in inlined.walk():
                homes.update(dict.fromkeys(template.attribute_rules, (inlined, template)))
        groups = {rule: [rule] for rule in self.all_attribute_rules if rule.all_rule_ids}
        for one, other in combinations(list(groups), 2):
            if groups[one] is groups[other] or one.all_rule_ids.isdisjoint(other.all_rule_ids):
                continue
            if one in homes and other in homes and _are_alternatives(homes[one], homes[other]):
                continue
            merged = groups[one] + groups[other]
            groups.update(dict.fromkeys(merged, merged))
        distinct = {id(group): group for group in groups.values()}
        return list(distinct.values())

    def descend(self, towards: str | None = None) -> Iterator[AttributeRuleNode]:
        """Yield every AttributeRule at any depth, or only those on the way to the RuleID `towards`."""
        for attribute_rule in self.all_attribute_rules:
            if towards is None or towards in attribute_rule.all_rule_ids:
                yield attribute_rule
                for entity_rule in attribute_rule.entity_rules:
                    yield from entity_rule.descend(towards)


def _are_alternatives(
    one: tuple[InlinedTemplate, InlinedTemplate], other: tuple[InlinedTemplate, InlinedTemplate]
) -> bool:
    """Whether two pairs of a referenced template and one of its SubTemplates can never serve the same instance."""
    one_reference, one_template = one
    other_reference, other_template = other
    return one_reference is other_reference and one_template is not other_template


@dataclass(eq=False)
class TemplateTree:
    """All the templates of one concept, as one tree."""

    name: str
    root: EntityRuleNode

    def __post_init__(self) -> None:
        self.constraints: list[CompiledConstraint] = []
        for attribute_rule in self.root.descend():
            self.constraints += attribute_rule.all_constraints
        self.is_local = not any(constraint.rule_ids_elsewhere for constraint in self.constraints)
        """Whether what an instance binds is the same however it was reached."""
        self.names: dict[str | None, str] = {None: SELF}
        """The RuleID for each name that a TemplateRule may use."""
        self.names.update({rule_id: rule_id for rule_id in self.root.all_rule_ids})
        self._depths: dict[str, int] = {}

    def depth(self, rule_id: str) -> int:
        """The fewest attributes between the root and a RuleID."""
        if rule_id not in self._depths:
            self._depths[rule_id] = _depth(self.root, rule_id)
        return self._depths[rule_id]


def _depth(start: EntityRuleNode, rule_id: str) -> int:
    """The fewest attributes between an EntityRule and a RuleID below it; 0 if the RuleID is not below it."""
    depths = []
    for attribute_rule in start.all_attribute_rules:
        for entity_rule in attribute_rule.entity_rules:
            if rule_id in attribute_rule.rule_ids or rule_id in entity_rule.all_rule_ids:
                depths.append(1 + _depth(entity_rule, rule_id))
    return min(depths, default=0)
