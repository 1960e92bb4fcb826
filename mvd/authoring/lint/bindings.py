"""The paths from the root of a template to a RuleID, and the types that the schema lets it be bound to."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

from mvd.authoring.lint.possible_types import (
    PossibleTypes,
    attributes_named,
    entities_in,
    hierarchy_of,
    member_types,
    narrowed,
    union,
)
from mvd.engine.rules.template import AttributeRuleNode, EntityRuleNode, TemplateTree
from mvd.schema.subtypes import attribute_of
from mvd.view.parameters.expression import SELF


class PathStep(NamedTuple):
    """One attribute on the path to a RuleID, followed through one of its EntityRules."""

    attribute_rule: AttributeRuleNode
    entity_rule: EntityRuleNode
    owners: PossibleTypes
    """The types that the instance with the attribute can have."""
    members: PossibleTypes
    """The types that the attribute can hold and the EntityRule accepts."""
    is_many: bool
    """Whether the attribute can have several members."""

    @property
    def attribute(self) -> str:
        """The name of the attribute."""
        return self.attribute_rule.attribute


RulePath = tuple[PathStep, ...]


@dataclass(frozen=True, eq=False)
class RuleIdBinding:
    """What one RuleID can be bound to, and by which paths."""

    types: PossibleTypes
    """Empty if the RuleID is never bound."""
    paths: tuple[RulePath, ...] = ()
    """The member of a Constraint has none, and SELF has one without steps."""
    dead_ends: tuple[PathStep, ...] = ()
    """The last step of each path that the schema does not let reach the RuleID."""
    name_of: PossibleTypes = frozenset()
    """For the member of a Constraint on a Name attribute: the types that have this Name."""

    def steps(self) -> Iterator[PathStep]:
        """Yield the steps of all its paths."""
        for path in self.paths:
            yield from path

    def is_name_of(self, entities: tuple[str, ...]) -> bool:
        """Whether the RuleID is bound to the Name of one of these entities."""
        return not self._named_entities.isdisjoint(entities)

    @cached_property
    def _named_entities(self) -> set[str]:
        """The entities whose Name it is, with their supertypes. None if it could as well be an object's Name."""
        owners = set(self.name_of)
        for path in self.paths:
            if path and path[-1].attribute == "Name":
                owners |= path[-1].owners
        names: set[str] = set()
        for _, entity in entities_in(frozenset(owners)):
            names.update(entity.lineage)
        return set() if "IfcObjectDefinition" in names else names

    @cached_property
    def is_single(self) -> bool:
        """Whether all the rows of an instance agree on the RuleID's value."""
        passes_many = any(step.is_many for step in self.steps())
        return len(self.paths) == 1 and not passes_many and not self.is_collection

    @cached_property
    def is_collection(self) -> bool:
        """Whether the RuleID may be on an attribute with several members, which ``[Size]`` would count."""
        if not self.paths:
            return True
        last_steps = [path[-1] for path in self.paths if path]
        for step in last_steps:
            for release, entity in entities_in(step.owners):
                if attribute_of(entity, step.attribute) and hierarchy_of(release).is_many(entity.name, step.attribute):
                    return True
        return False


def find_binding(tree: TemplateTree, roots: PossibleTypes, rule_id: str) -> RuleIdBinding:
    """What a RuleID can be bound to when a template is applied to instances of the types `roots`."""
    if rule_id == SELF:
        return RuleIdBinding(roots, paths=((),))
    paths, dead_ends = [], []
    for path in _paths_to(rule_id, tree.root, roots, ()):
        last_step = path[-1]
        if last_step.members:
            paths.append(path)
        else:
            dead_ends.append(last_step)
    types = union({path[-1].members for path in paths})
    return RuleIdBinding(types, tuple(paths), tuple(dead_ends))


def _paths_to(rule_id: str, start: EntityRuleNode, owners: PossibleTypes, so_far: RulePath) -> Iterator[RulePath]:
    """Yield each path from an EntityRule towards a RuleID. A path stops early at a step that can have no members."""
    for attribute_rule in start.all_attribute_rules:
        if rule_id not in attribute_rule.all_rule_ids:
            continue
        is_on_attribute = rule_id in attribute_rule.rule_ids
        held = member_types(owners, attribute_rule.attribute)
        declarations = attributes_named(owners, attribute_rule.attribute)
        is_many = any(hierarchy_of(release).holds_many(attribute) for release, attribute in declarations)
        for entity_rule in attribute_rule.entity_rules:
            if not is_on_attribute and rule_id not in entity_rule.all_rule_ids:
                continue
            members = narrowed(held, entity_rule.entity)
            path = (*so_far, PathStep(attribute_rule, entity_rule, owners, members, is_many))
            if not members or is_on_attribute or rule_id in entity_rule.rule_ids:
                yield path
            if members and rule_id in entity_rule.rule_ids_below:
                yield from _paths_to(rule_id, entity_rule, members, path)


def attribute_rules_on(path: RulePath) -> tuple[AttributeRuleNode, ...]:
    """The AttributeRules of a path. Two paths with the same ones reach the same instance in any one row."""
    return tuple(step.attribute_rule for step in path)


def separating_attribute(one: RuleIdBinding, other: RuleIdBinding) -> str | None:
    """The attribute whose member would have to be of two types for one row to bind both RuleIDs; None if a row can."""
    attribute = None
    for one_path, other_path in product(one.paths, other.paths):
        fork = _first_difference(one_path, other_path)
        if fork is None:
            return None
        one_step, other_step = fork
        if one_step.attribute_rule is not other_step.attribute_rule or one_step.members & other_step.members:
            return None
        attribute = one_step.attribute
    return attribute


def _first_difference(one: RulePath, other: RulePath) -> tuple[PathStep, PathStep] | None:
    """The first steps at which two paths follow different EntityRules; None if one path starts with the other."""
    for one_step, other_step in zip(one, other, strict=False):
        if one_step.entity_rule is not other_step.entity_rule:
            return one_step, other_step
    return None
