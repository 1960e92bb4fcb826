"""Builds the distinct rows that a template binds for an instance, cut down to a few RuleIDs.

This is the general way to evaluate. It serves explanations, extraction, and the rules that columns cannot decide.
Values that the caller cannot tell apart count as one, so that the rows stay few where a cross product would be vast.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import NamedTuple

from mvd.engine.evaluation.members import Member
from mvd.engine.evaluation.row_tables import (
    BoundRuleId,
    SiblingTable,
    Table,
    any_member_rows,
    cross_product,
    join_siblings,
)
from mvd.engine.rules.conditions import Condition, RuleIdTest, leaves, rule_ids_in
from mvd.engine.rules.errors import NotEvaluable
from mvd.engine.rules.template import AttributeRuleNode, EntityRuleNode, joined
from mvd.model.protocol import Getter, Instance
from mvd.schema import Entity

MemberKey = Callable[[str, Member], Hashable]
"""Takes a RuleID and a member that it is bound to. Members with equal keys count as one."""


def by_value(rule_id: str, member: Member) -> Hashable:
    """The `MemberKey` that tells members apart by all that a term can see of them."""
    is_in_collection = member.siblings and member.siblings.is_collection
    if isinstance(member.value, str) and not is_in_collection:
        return member.type, member.value
    return member.type, member.value, member.identity(), member.size(rule_id)


class ByOutcome:
    """Gives the `MemberKey` that tells members apart only as far as one condition does."""

    def __init__(self, condition: Condition) -> None:
        self._tests: dict[str, list[RuleIdTest]] = {rule_id: [] for rule_id in rule_ids_in(condition)}
        self._compared_with_others: set[str] = set()
        for leaf in leaves(condition):
            if isinstance(leaf, RuleIdTest):
                self._tests[leaf.rule_id].append(leaf)
            else:
                self._compared_with_others |= rule_ids_in(leaf)

    def key(self, rule_id: str, member: Member) -> Hashable:
        """The results of the tests of a RuleID and, if it is compared with other values, the value itself."""
        outcomes = tuple([test.holds(member) for test in self._tests[rule_id]])
        if rule_id in self._compared_with_others:
            return outcomes, by_value(rule_id, member)
        return outcomes


class _MemberLayout(NamedTuple):
    """Where the wanted RuleIDs are, for members of one type under one EntityRule."""

    own_rule_ids: list[str]
    attributes: list[_AttributeRows]
    is_worth_keeping: bool
    """Whether the rows below such a member cost enough to keep them for its next visit."""


class RowBuilder:
    """Builds rows over `rule_ids`. If the template `is_local`, what lies below a shared instance is built once."""

    def __init__(self, rule_ids: frozenset[str], key: MemberKey, most_rows: int, *, is_local: bool) -> None:
        self.rule_ids = rule_ids
        self._key = key
        self._most_rows = most_rows
        self._is_local = is_local
        self._single_bindings: dict[tuple[str, Hashable], Table] = {}
        self._kept: dict[tuple[EntityRuleNode, Instance], Table] = {}
        self._distinct: dict[Table, Table] = {}
        """One object for all equal tables, so that looking one up need not compare its rows."""
        self._layouts: dict[tuple[EntityRuleNode, str], _MemberLayout] = {}

    @classmethod
    def for_condition(cls, condition: Condition, most_rows: int, *, is_local: bool) -> RowBuilder:
        """A builder of the fewest rows that still decide `condition`."""
        return cls(rule_ids_in(condition), ByOutcome(condition).key, most_rows, is_local=is_local)

    def at(self, member: Member) -> Table:
        """The rows at and below a member."""
        layout = self.layout(member)
        own = [self._bind(rule_id, member) for rule_id in layout.own_rule_ids]
        if member.instance is None or not layout.attributes:
            return join_siblings(own, self._most_rows)
        if not layout.is_worth_keeping:
            below = self._below(member, layout)
        elif (below_or_none := self._kept.get((member.entity_rule, member.instance))) is not None:
            below = below_or_none
        else:
            below = self._below(member, layout)
            below = self._distinct.setdefault(below, below)
            self._kept[member.entity_rule, member.instance] = below
        if not own:
            return below
        rule_ids_below = joined(attribute.rule_ids for attribute in layout.attributes)
        return join_siblings([*own, SiblingTable(rule_ids_below, below)], self._most_rows)

    def around(self, member: Member) -> Table:
        """The rows of an instance, or of one occurrence inside it, which also sees the instance's other attributes."""
        if member.parent is None:
            return self.at(member)
        root, first_on_the_way = member.way_from_root()[:2]
        assert first_on_the_way.attribute_rule is not None
        on_the_way = first_on_the_way.attribute_rule.all_rule_ids
        layout = self.layout(root)
        others = [self._bind(rule_id, root) for rule_id in layout.own_rule_ids]
        for attribute in layout.attributes:
            if attribute.rule_ids.isdisjoint(on_the_way):
                others.append(SiblingTable(attribute.rule_ids, attribute.rows(root)))
        return cross_product([self.at(member), join_siblings(others, self._most_rows)], self._most_rows)

    def layout(self, member: Member) -> _MemberLayout:
        """Which of the wanted RuleIDs are bound to members like this one, and which attributes lead to the others."""
        layout = self._layouts.get((member.entity_rule, member.type))
        if layout is not None:
            return layout
        types = member.walker.types
        rules = [rule for rule in member.attribute_rules() if not self.rule_ids.isdisjoint(rule.all_rule_ids)]
        is_costly = any(_leads_on(rule) or types.is_many(member.type, rule.attribute) for rule in rules)
        layout = _MemberLayout(
            own_rule_ids=[rule_id for rule_id in member.rule_ids() if rule_id in self.rule_ids],
            attributes=[_attribute_rows(self, rule, member) for rule in rules],
            is_worth_keeping=self._is_local and is_costly,
        )
        self._layouts[member.entity_rule, member.type] = layout
        return layout

    def _below(self, member: Member, layout: _MemberLayout) -> Table:
        """The rows that the attributes of an instance give together."""
        if member.entity_rule.ends_recursion and not _has_cycled(member):
            message = f"the model nests {member.type} deeper than the recursive template is followed"
            raise NotEvaluable("too-deep", message)
        if len(layout.attributes) == 1:
            return layout.attributes[0].rows(member)
        siblings = [SiblingTable(attribute.rule_ids, attribute.rows(member)) for attribute in layout.attributes]
        return join_siblings(siblings, self._most_rows)

    def _bind(self, rule_id: str, member: Member) -> SiblingTable:
        """The one row that binds a RuleID to this member, or to the first member that had the same key."""
        key = (rule_id, self._key(rule_id, member))
        if key not in self._single_bindings:
            row = frozenset({BoundRuleId(rule_id, member)})
            self._single_bindings[key] = frozenset({row})
        return SiblingTable(frozenset({rule_id}), self._single_bindings[key])


class _AttributeRows:
    """Gives the rows of one AttributeRule: those of each of its members."""

    def __init__(self, builder: RowBuilder, rule: AttributeRuleNode) -> None:
        self.rule_ids = rule.all_rule_ids & builder.rule_ids
        self._builder = builder
        self._rule = rule

    def rows(self, owner: Member) -> Table:
        """The rows that the attribute of `owner` gives."""
        members = owner.walker.members(self._rule, owner)
        return any_member_rows([self._builder.at(member) for member in members])


class _NameRows(_AttributeRows):
    """The same for an attribute that leads no further. Names repeat all over a model, and equal ones share rows."""

    def __init__(self, builder: RowBuilder, rule: AttributeRuleNode, get: Getter) -> None:
        super().__init__(builder, rule)
        self._get = get
        self._by_text: dict[str, Table] = {}

    def rows(self, owner: Member) -> Table:
        value = owner.instance and self._get(owner.instance)
        if type(value) is not str:
            return super().rows(owner)
        if value not in self._by_text:
            self._by_text[value] = super().rows(owner)
        return self._by_text[value]

    def known_rows(self, instance: Instance) -> Table | None:
        """The rows for an instance, if one with the same text in this attribute was met before."""
        value = self._get(instance)
        return self._by_text.get(value) if type(value) is str else None


class _NamedMemberRows(_AttributeRows):
    """The same for members that may bind nothing but a name, as properties do. A known name needs no `Member`."""

    def __init__(self, builder: RowBuilder, rule: AttributeRuleNode, get: Getter) -> None:
        super().__init__(builder, rule)
        self._get = get
        self._name_rows: dict[Entity | None, _NameRows] = {}

    def rows(self, owner: Member) -> Table:
        known = self._known_rows(owner.instance) if self._name_rows and owner.instance else None
        if known is not None:
            return known
        members = owner.walker.members(self._rule, owner)
        tables = [self._builder.at(member) for member in members]
        if len(members) > 1:
            for member in members:
                self._note_if_only_named(member)
        return any_member_rows(tables)

    def _known_rows(self, owner: Instance) -> Table | None:
        """The rows of the attribute, if it is a list in which every member has a name that was met before."""
        value = self._get(owner)
        if type(value) is not list:
            return None
        tables = []
        for item in value:
            # A simple value has no entity. Asking whether it is an Instance would be slow.
            name_rows = self._name_rows.get(getattr(item, "entity", None))
            table = name_rows.known_rows(item) if name_rows else None  # type: ignore[arg-type]
            if table is None:
                return None
            tables.append(table)
        return any_member_rows(tables)

    def _note_if_only_named(self, member: Member) -> None:
        """Remember the entity of a member whose rows depend on nothing but one name."""
        layout = self._builder.layout(member)
        if layout.own_rule_ids or len(layout.attributes) != 1 or member.entity_rule.ends_recursion:
            return
        attribute = layout.attributes[0]
        if member.instance and isinstance(attribute, _NameRows):
            self._name_rows[member.instance.entity] = attribute


def _attribute_rows(builder: RowBuilder, rule: AttributeRuleNode, example: Member) -> _AttributeRows:
    """The quickest way to the rows of an AttributeRule, for owners of the same entity as `example`."""
    assert example.instance is not None
    access = example.walker.attributes.access(example.instance.entity, rule.attribute)
    if access is None or rule.filters_members:
        return _AttributeRows(builder, rule)
    return _NamedMemberRows(builder, rule, access.get) if _leads_on(rule) else _NameRows(builder, rule, access.get)


def _leads_on(rule: AttributeRuleNode) -> bool:
    """Whether there are other RuleIDs below an AttributeRule than its own."""
    return rule.all_rule_ids != rule.rule_ids


def _has_cycled(member: Member) -> bool:
    """Whether the way to a member enters a template twice at one instance, so that a shorter way leads there too."""
    entered = [each.instance for each in member.way_from_root() if each.entity_rule.inlined]
    return len(set(entered)) < len(entered)
