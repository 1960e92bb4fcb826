"""A member of an attribute, together with its place in a template and the way by which it was reached."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import Protocol

from mvd.engine.rules.concept import NestedConcept
from mvd.engine.rules.template import ENTITY_RULE_MEMBER, AttributeRuleNode, EntityRuleNode
from mvd.model.computed.reader import AttributeReader
from mvd.model.protocol import Instance, Typed, Unreadable, Value
from mvd.model.units import Converter
from mvd.model.values import MemberValue
from mvd.schema.subtypes import TypeHierarchy


class MemberReader(Protocol):
    """What a `Member` needs of the `mvd.engine.evaluation.walker.Walker` that read it from the model."""

    types: TypeHierarchy
    units: Converter | None
    to_si: Converter
    attributes: AttributeReader

    def members(self, rule: AttributeRuleNode, owner: Member) -> list[Member]:
        """The members of an attribute that pass its EntityRules and their Constraints."""

    def nested_concept_holds(self, concept: NestedConcept, member: Member, rule_id: str) -> bool:
        """Whether a nested concept holds for the members that `rule_id` binds in the attribute of `member`."""


class Member:
    """One value of an attribute, or the instance at the root of a template. This is what a RuleID is bound to."""

    __slots__ = (
        "attribute_rule",
        "entity_rule",
        "instance",
        "owner",
        "parent",
        "position",
        "siblings",
        "type",
        "value",
        "walker",
    )

    def __init__(
        self,
        walker: MemberReader,
        value: MemberValue,
        type_name: str,
        entity_rule: EntityRuleNode,
        attribute_rule: AttributeRuleNode | None = None,
        owner: Instance | None = None,
    ) -> None:
        self.walker = walker
        self.value = value
        self.instance: Instance | None = None if isinstance(value, (str, int, float, Unreadable)) else value
        self.type = type_name
        self.entity_rule = entity_rule
        """The EntityRule that it follows."""
        self.attribute_rule = attribute_rule
        """The AttributeRule that led to it; None at the root."""
        self.owner = owner
        """The instance that has the attribute."""
        self.parent: Member | None = None
        """That instance as a member, if the way back to the root was kept."""
        self.siblings: Siblings | None = None
        self.position = 0
        """Its place in the attribute, counted from 0."""

    def attribute_rules(self) -> tuple[AttributeRuleNode, ...]:
        """The AttributeRules that lead on from it. A simple value has none."""
        if self.instance is None:
            return ()
        return self.entity_rule.attribute_rules_for(self.instance.entity)

    def ancestors(self) -> Iterator[Member]:
        """Yield the members on the way back to the root, nearest first."""
        member = self.parent
        while member is not None:
            yield member
            member = member.parent

    def way_from_root(self) -> list[Member]:
        """The root, the members on the way down from it, and this one."""
        return [self, *self.ancestors()][::-1]

    def rule_ids(self) -> frozenset[str]:
        """The RuleIDs that are bound to it: those of its AttributeRule and of its EntityRule."""
        if self.attribute_rule is None:
            return self.entity_rule.rule_ids
        return self.entity_rule.rule_ids | self.attribute_rule.rule_ids

    def siblings_bound_to(self, rule_id: str) -> list[Member]:
        """The members of the same attribute of the same owner that `rule_id` binds, this one among them."""
        if self.siblings is None:
            return [self]
        if rule_id == ENTITY_RULE_MEMBER:
            return self.siblings.following(self.entity_rule)
        if rule_id in self.entity_rule.rule_ids:
            return self.siblings.following(rule_id)
        return self.siblings.members

    def under(self, entity_rule: EntityRuleNode) -> Member:
        """The same member, following another EntityRule."""
        if entity_rule is self.entity_rule:
            return self
        copy = Member(self.walker, self.value, self.type, entity_rule, self.attribute_rule, self.owner)
        copy.parent = self.parent
        copy.siblings = self.siblings
        copy.position = self.position
        return copy

    def size(self, rule_id: str) -> int:
        """The ``[Size]`` metric: the members of a collection that `rule_id` binds, a string's length, or else 1."""
        if self.siblings is not None and self.siblings.is_collection:
            return self.siblings.outer_length or len(self.siblings_bound_to(rule_id))
        if isinstance(self.value, str) and not self.walker.types.ignores_case(self.type):
            return len(self.value)
        return 1

    def is_comparable(self) -> bool:
        """Whether it is anything but NaN, a measure that cannot be converted, or text that could not be read."""
        number = self.number()
        is_nan = number != number
        return not is_nan and type(self.value) is not Unreadable

    def number(self, *, compared: bool = True) -> int | float | None:
        """The value in the view's units, if it is a number. Only a `compared` one gets warnings about its unit."""
        return self.number_as(self.type, compared=compared)

    def number_as(self, measure: str, *, compared: bool = False) -> int | float | None:
        """What a number would be in the view's units, if it were of the type `measure`."""
        value = self.value
        if isinstance(value, bool) or not isinstance(value, (int, float)):
            return None
        units = self.walker.units
        if units is None or self.attribute_rule is None or self.owner is None:
            return value
        return units.convert(value, measure, self.owner, self.attribute_rule.attribute, warn=compared)

    def is_stored_in_si(self) -> bool:
        """Whether the model has it in an SI unit without a prefix, or it is no measure."""
        value = self.value
        if not isinstance(value, (int, float)) or self.attribute_rule is None or self.owner is None:
            return True
        return (
            self.walker.to_si.convert(value, self.type, self.owner, self.attribute_rule.attribute, warn=False) == value
        )

    def unusable_unit(self) -> str | None:
        """The name of its unit, if it is a measure that cannot be converted to the view's; else None."""
        units = self.walker.units
        if units is None or self.attribute_rule is None or self.owner is None:
            return None
        if isinstance(self.value, bool) or not isinstance(self.value, (int, float)):
            return None
        return units.unusable_unit(self.value, self.type, self.owner, self.attribute_rule.attribute)

    def identity(self) -> Hashable:
        """What two members share if they hold the same value. TRUE is not the number 1."""
        number = self.number(compared=False)
        return (isinstance(self.value, bool), self.value if number is None else number)

    def meets_nested_concept(self, concept: NestedConcept, rule_id: str) -> bool:
        """Whether a nested concept holds for the members that `rule_id` binds in this member's attribute."""
        known = {} if self.siblings is None else self.siblings.nested_verdicts
        if concept not in known:
            known[concept] = self.walker.nested_concept_holds(concept, self, rule_id)
        return known[concept]


class Siblings:
    """The members of one attribute of one owner that pass the EntityRules. `value` is the attribute's whole value."""

    __slots__ = ("_following", "is_collection", "members", "nested_verdicts", "outer_length")

    def __init__(self, members: list[Member], value: Value) -> None:
        if isinstance(value, Typed):
            value = value.value
        self.members = members
        self.is_collection = isinstance(value, list)
        self.outer_length = 0
        """The size of a list of lists, whose innermost values are the members; 0 for anything else."""
        if isinstance(value, list) and value and isinstance(value[0], list):
            self.outer_length = len(value)
        self.nested_verdicts: dict[NestedConcept, bool] = {}
        """The verdicts of nested concepts, which are the same for every member."""
        self._following: dict[EntityRuleNode | str, list[Member]] = {}

    def following(self, rule: EntityRuleNode | str) -> list[Member]:
        """The members that follow an EntityRule, or any EntityRule with this RuleID."""
        if rule not in self._following:
            self._following[rule] = [
                member
                for member in self.members
                if rule in member.entity_rule.merged_from or rule in member.entity_rule.rule_ids
            ]
        return self._following[rule]


def link_siblings(members: list[Member], value: Value) -> None:
    """Let the members that were taken from one attribute's `value` know of each other."""
    siblings = Siblings(members, value)
    for member in members:
        member.siblings = siblings
