"""A Site: one member of an attribute, at one place in a Tree."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import TYPE_CHECKING

from mvd.engine.rules.template import ENTITY_RULE_MEMBER, AttributeRuleNode, EntityRuleNode
from mvd.model.protocol import Instance, Typed, Unreadable, Value

if TYPE_CHECKING:
    from mvd.engine.evaluation.walker import Walker

MemberValue = bool | int | float | str | Unreadable | Instance
# Asking whether a value is an Instance is slow, as that class is abstract.
_NO_INSTANCE = (list, str, int, float, Typed, Unreadable)


def flatten(value: Value, declared: str) -> Iterator[tuple[MemberValue, str]]:
    """Yield the members of an attribute's value, each with its type."""
    if isinstance(value, list):
        for member in value:
            if isinstance(member, _NO_INSTANCE):
                yield from flatten(member, declared)
            elif member is not None:
                yield member, member.entity.name
    elif isinstance(value, Typed):
        yield from flatten(value.value, value.type)
    elif isinstance(value, (str, int, float, Unreadable)):
        yield value, declared
    elif value is not None:
        yield value, value.entity.name


class Member:
    """A member, the Branch that it follows, and the way back to the root."""

    __slots__ = ("branch", "instance", "owner", "parent", "peers", "position", "step", "type", "value", "walker")

    def __init__(
        self,
        walker: Walker,
        value: MemberValue,
        type_name: str,
        branch: EntityRuleNode,
        step: AttributeRuleNode | None = None,
        owner: Instance | None = None,
    ) -> None:
        self.walker = walker
        self.value = value
        self.instance = None if isinstance(value, (str, int, float, Unreadable)) else value
        self.type = type_name
        self.branch = branch
        self.step = step
        self.owner = owner
        self.parent: Member | None = None
        self.peers: Siblings | None = None
        self.position = 0

    def steps(self) -> tuple[AttributeRuleNode, ...]:
        return () if self.instance is None else self.branch.steps_for(self.instance.entity)

    def trail(self) -> Iterator[Member]:
        """Yield the sites above this one, nearest first."""
        site = self.parent
        while site is not None:
            yield site
            site = site.parent

    def rule_ids(self) -> frozenset[str]:
        return self.branch.rule_ids | self.step.rule_ids if self.step else self.branch.rule_ids

    def fellows(self, rule_id: str) -> list[Member]:
        """The owner's members that `rule_id` binds, this one among them."""
        if self.peers is None:
            return [self]
        if rule_id == ENTITY_RULE_MEMBER:
            return self.peers.following(self.branch)
        return self.peers.following(rule_id) if rule_id in self.branch.rule_ids else self.peers.sites

    def on(self, branch: EntityRuleNode) -> Member:
        """The same member, following another Branch."""
        if branch is self.branch:
            return self
        site = Member(self.walker, self.value, self.type, branch, self.step, self.owner)
        site.parent, site.peers, site.position = self.parent, self.peers, self.position
        return site

    def size(self, rule_id: str) -> int:
        """The ``[Size]`` metric."""
        if self.peers is not None and self.peers.is_collection:
            return self.peers.outer_length or len(self.fellows(rule_id))
        return len(self.value) if isinstance(self.value, str) and not self.walker.types.ignores_case(self.type) else 1

    def is_comparable(self) -> bool:
        """Whether it is anything but NaN, a measure that cannot be converted, or text that could not be read."""
        number = self.number()
        return type(self.value) is not Unreadable and number == number

    def number(self, *, compared: bool = True) -> int | float | None:
        """The value in the view's units, if it is a number."""
        value, units = self.value, self.walker.units
        if isinstance(value, bool) or not isinstance(value, (int, float)):
            return None
        if units is None or self.step is None or self.owner is None:
            return value
        return units.convert(value, self.type, self.owner, self.step.attribute, warn=compared)

    def identity(self) -> Hashable:
        """What two sites share if they hold the same value."""
        number = self.number(compared=False)
        return (isinstance(self.value, bool), self.value if number is None else number)


class Siblings:
    """The members of one attribute of one owner that pass the EntityRules."""

    __slots__ = ("_members", "is_collection", "outer_length", "sites", "verdicts")

    def __init__(self, sites: list[Member], value: Value) -> None:
        inner = value.value if isinstance(value, Typed) else value
        self.sites = sites
        self.is_collection = isinstance(inner, list)
        self.outer_length = len(inner) if isinstance(inner, list) and inner and isinstance(inner[0], list) else 0
        """The size of a list of lists, whose innermost values are the members."""
        self.verdicts: dict[object, bool] = {}
        """Those of nested concepts, which are the same for every member."""
        self._members: dict[EntityRuleNode | str, list[Member]] = {}
        for site in sites:
            site.peers = self

    def following(self, rule: EntityRuleNode | str) -> list[Member]:
        """Those that follow an EntityRule, or any EntityRule with this RuleID."""
        if rule not in self._members:
            self._members[rule] = [
                site for site in self.sites if rule in site.branch.sources or rule in site.branch.rule_ids
            ]
        return self._members[rule]
