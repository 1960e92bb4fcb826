"""Reads the members of attributes from a model, and applies a template's filters: EntityRules and Constraints."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable
from itertools import product

from mvd._base.limits import Limits
from mvd.engine.evaluation.members import Member, link_siblings
from mvd.engine.evaluation.row_tables import NOTHING_BOUND, Table, as_mapping
from mvd.engine.evaluation.rows import ByOutcome, RowBuilder
from mvd.engine.rules.concept import NestedConcept
from mvd.engine.rules.conditions import holds
from mvd.engine.rules.errors import NotEvaluable
from mvd.engine.rules.template import (
    ATTRIBUTE_RULE_MEMBER,
    ENTITY_RULE_MEMBER,
    AttributeRuleNode,
    CompiledConstraint,
    EntityRuleNode,
    TemplateTree,
)
from mvd.model.computed.reader import AttributeReader
from mvd.model.protocol import Instance, Model, Value
from mvd.model.scales import ViewUnits
from mvd.model.units import Converter
from mvd.model.values import flatten
from mvd.schema.subtypes import TypeHierarchy

_InstanceTest = Callable[[Instance], bool]
_AttributeTest = Callable[[AttributeRuleNode, Member], bool]
_ANY_ENTITY = EntityRuleNode()


class Walker:
    """One model, as the templates of one view see it.

    `decide_nested` decides a concept that is nested in a TemplateRule, which takes an evaluator of whole rules.
    """

    def __init__(
        self,
        model: Model,
        types: TypeHierarchy,
        units: Converter | None,
        limits: Limits,
        decide_nested: Callable[[Walker, NestedConcept, Member, str], bool],
    ) -> None:
        self.model = model
        self.types = types
        self.attributes = AttributeReader(model, types)
        self.units = units
        self.to_si = Converter(ViewUnits((), ""), model)
        self.limits = limits
        self._decide_nested = decide_nested
        self._value_counts: dict[tuple[str, str], Counter[Hashable]] = {}
        self._is_looking_elsewhere = False
        self._attributes_read = 0
        self._decided: dict[tuple[_AttributeTest, AttributeRuleNode, Instance | None], bool] = {}

    def member_for(self, rule: EntityRuleNode, instance: Instance) -> Member:
        """An instance as a member that follows `rule`, whether or not it meets the Constraints."""
        return Member(self, instance, instance.entity.name, rule)

    def root(self, tree: TemplateTree, instance: Instance) -> Member | None:
        """An instance at the root of a template, where its rows start; None if a Constraint skips it."""
        self._attributes_read = 0
        member = self.member_for(tree.root, instance)
        return member if self._meets_constraints(member) else None

    def candidates(self, rule: AttributeRuleNode, owner: Member) -> list[Member]:
        """The members of an attribute that pass its EntityRules, before any Constraint."""
        members, _ = self._read(rule, owner)
        return members

    def members(self, rule: AttributeRuleNode, owner: Member, only: _InstanceTest | None = None) -> list[Member]:
        """The members of an attribute that pass its EntityRules and their Constraints, and the test `only` if given."""
        candidates, value = self._read(rule, owner, only)
        if not rule.filters_members:
            return candidates
        members = []
        for candidate in candidates:
            entity_rules = candidate.entity_rule.merged_from
            met = tuple(each for each in entity_rules if self._meets_constraints(candidate.under(each)))
            merged = rule.merge(met)
            if merged is not None:
                members.append(candidate.under(merged))
        link_siblings(members, value)
        return members

    def members_of(self, rule: AttributeRuleNode, owner: Instance) -> list[Member]:
        """The same for a rule whose members do not depend on the way to their owner."""
        self._attributes_read = 0
        return self.members(rule, self.member_for(_ANY_ENTITY, owner))

    def nested_concept_holds(self, concept: NestedConcept, member: Member, rule_id: str) -> bool:
        """Whether a nested concept holds for the members that `rule_id` binds in the attribute of `member`."""
        return self._decide_nested(self, concept, member, rule_id)

    def _read(
        self, rule: AttributeRuleNode, owner: Member, only: _InstanceTest | None = None
    ) -> tuple[list[Member], Value]:
        """The members of an attribute whose type an EntityRule accepts, and the attribute's whole value."""
        instance = owner.instance
        access = None if instance is None else self.attributes.access(instance.entity, rule.attribute)
        if instance is None or access is None:
            return [], None
        # Where the way to an instance matters, nothing can be shared, and cyclic data has exponentially many ways.
        self._attributes_read += 1
        if self._attributes_read > self.limits.rows:
            message = f"one instance leads to more than {self.limits.rows:,} attributes (the limit rows)"
            raise NotEvaluable("too-many-rows", message)
        value = access.get(instance)
        members = []
        for position, (item, type_name) in enumerate(flatten(value, access.declared)):
            if only and not (isinstance(item, Instance) and only(item)):
                continue
            entity_rule = rule.entity_rule_for(type_name)
            if entity_rule is not None and access.allows(type_name):
                member = Member(self, item, type_name, entity_rule, rule, instance)
                member.parent = owner
                member.position = position
                members.append(member)
        if isinstance(value, (list, tuple)):
            link_siblings(members, value)
        return members, value

    def _meets_constraints(self, member: Member) -> bool:
        """Whether a member meets the Constraints on itself, and the Constraints and Cardinalities of its attributes."""
        if self.broken_constraint(member) is not None:
            return False
        if not member.entity_rule.filters_members:
            return True
        return all(self.keeps_owner(rule, member) for rule in member.attribute_rules() if rule.can_reject_owner)

    def broken_constraint(self, member: Member) -> CompiledConstraint | None:
        """The first Constraint on a member that it does not meet."""
        if member.attribute_rule is None:
            return None
        for constraint in (*member.attribute_rule.constraints, *member.entity_rule.constraints):
            if not self._meets(constraint, member):
                return constraint
        return None

    def keeps_owner(self, rule: AttributeRuleNode, owner: Member) -> bool:
        """Whether an attribute has the members that its Constraints and Cardinalities ask for."""
        return self._decide_once(self._keeps_owner, rule, owner)

    def _keeps_owner(self, rule: AttributeRuleNode, owner: Member) -> bool:
        members = self.members(rule, owner)
        if not all(_meets_cardinality(each, members) for each in rule.with_entity_rules):
            return False
        if members or not rule.all_constraints:
            return True
        if self.candidates(rule, owner):
            return False
        # `[Exists]=FALSE` and `[Size]<3` are met by an attribute that had no member to begin with.
        return all(holds(constraint.condition, {}, self._is_unique) for constraint in rule.all_constraints)

    def _decide_once(self, test: _AttributeTest, rule: AttributeRuleNode, owner: Member) -> bool:
        """Apply a test of nested Constraints once for each instance: shared or cyclic data has many ways to it."""
        if not (rule.is_constrained_below and rule.is_local):
            return test(rule, owner)
        key = (test, rule, owner.instance)
        if key not in self._decided:
            self._decided[key] = test(rule, owner)
        return self._decided[key]

    def _meets(self, constraint: CompiledConstraint, member: Member) -> bool:
        """Whether some row through a member satisfies a Constraint on it."""
        if constraint.rule_ids_elsewhere and self._is_looking_elsewhere:
            return True
        own = {ATTRIBUTE_RULE_MEMBER: member, ENTITY_RULE_MEMBER: member}
        rows_below = self._rows(constraint, constraint.rule_ids_below, member)
        rows_elsewhere = self._rows_elsewhere(constraint, member)
        for below, elsewhere in product(rows_below, rows_elsewhere):
            if holds(constraint.condition, own | as_mapping(below | elsewhere), self._is_unique):
                return True
        return False

    def _rows(self, constraint: CompiledConstraint, rule_ids: frozenset[str], start: Member) -> Table:
        """The rows from `start` downwards over some RuleIDs of a Constraint."""
        if not rule_ids:
            return NOTHING_BOUND
        is_local = start.attribute_rule is not None and start.attribute_rule.is_local
        key = ByOutcome(constraint.condition).key
        return RowBuilder(rule_ids, key, self.limits.rows, is_local=is_local).at(start)

    def _rows_elsewhere(self, constraint: CompiledConstraint, member: Member) -> Table:
        """The rows over the RuleIDs that a Constraint names outside its own member.

        They are those of the nearest instance above that has them all. Such Constraints are ignored meanwhile, since
        each would ask for the other's rows.
        """
        rule_ids = constraint.rule_ids_elsewhere
        if not rule_ids:
            return NOTHING_BOUND
        for ancestor in member.ancestors():
            if rule_ids <= ancestor.entity_rule.rule_ids_below | ancestor.rule_ids():
                self._is_looking_elsewhere = True
                try:
                    return self._rows(constraint, rule_ids, ancestor)
                finally:
                    self._is_looking_elsewhere = False
        return NOTHING_BOUND

    def _is_unique(self, _rule_id: str, member: Member) -> bool:
        """``[Unique]`` in a Constraint: no other instance of the owning entity has this value in the attribute."""
        rule = member.attribute_rule
        if rule is None or member.owner is None:
            return True
        entity = member.owner.entity
        declared = self.types.entity(rule.owner) if rule.owner else None
        if declared and declared.name in entity.lineage:
            entity = declared
        key = (entity.name, rule.attribute)
        if key not in self._value_counts:
            self._value_counts[key] = self._count_values(entity.name, rule.attribute)
        return self._value_counts[key][member.identity()] <= 1

    def _count_values(self, entity: str, attribute: str) -> Counter[Hashable]:
        """For each value of an attribute, how many instances of the entity have it."""
        rule = AttributeRuleNode(attribute, None, frozenset(), (_ANY_ENTITY,))
        counts: Counter[Hashable] = Counter()
        for instance in self.model.instances(entity):
            members = self.candidates(rule, self.member_for(_ANY_ENTITY, instance))
            counts.update({member.identity() for member in members})
        return counts

    def _reaches_all_constraints(self, member: Member) -> bool:
        """Whether each attribute of a member leads to the Constraints further down, if it has any."""
        return all(self.reaches_constraints(rule, member) for rule in member.attribute_rules())

    def reaches_constraints(self, rule: AttributeRuleNode, owner: Member) -> bool:
        """Whether a row through one member of an attribute gets to the Constraints further down, if there are any."""
        return not rule.is_constrained_below or self._decide_once(self._reaches_constraints, rule, owner)

    def _reaches_constraints(self, rule: AttributeRuleNode, owner: Member) -> bool:
        return any(self._reaches_all_constraints(member) for member in self.members(rule, owner))


def count_members(rule: AttributeRuleNode | EntityRuleNode, members: list[Member]) -> int:
    """How many of an attribute's members follow its AttributeRule, or one of its EntityRules."""
    return sum(rule is member.attribute_rule or rule in member.entity_rule.merged_from for member in members)


def _meets_cardinality(rule: AttributeRuleNode | EntityRuleNode, members: list[Member]) -> bool:
    """Whether as many of the members follow a rule as its Cardinality allows."""
    if rule.cardinality is None:
        return True
    return is_allowed_count(count_members(rule, members), *rule.cardinality)


def is_allowed_count(count: int, least: int | None, most: int | None) -> bool:
    """Whether `count` lies between two bounds, of which either may be missing."""
    return count >= (least or 0) and (most is None or count <= most)
