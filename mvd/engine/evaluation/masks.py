"""Decides all the clauses on a template in one walk.

Each function here takes an instance and the mask of the clauses that are still open, and returns those that some row
from there satisfies. Siblings narrow the mask and members widen the result, so nothing is read for a clause that is
already decided, and the cost hardly depends on how many clauses there are.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from mvd.engine.compilation.clauses import TreeClauses, union
from mvd.engine.evaluation.members import Member
from mvd.engine.evaluation.walker import Walker
from mvd.engine.rules.metrics import ValueTest
from mvd.engine.rules.template import AttributeRuleNode, EntityRuleNode, TemplateTree
from mvd.model.computed.reader import AttributeAccess
from mvd.model.protocol import Instance, Typed, Value
from mvd.model.values import flatten
from mvd.schema import Entity
from mvd.schema.computed import MANY_VALUED, is_computed
from mvd.schema.subtypes import attribute_of

Walk = Callable[[Instance, int], int]
_Check = Callable[[Member, int], int]
_Read = Callable[[Instance, Value, int], int]
_SIMPLE = (str, float, int, bool)
_MOST_TEXTS_KEPT = 10_000


class Masks:
    """The clauses of one template, bound to one model."""

    def __init__(self, tree: TemplateTree, clauses: TreeClauses, walker: Walker) -> None:
        self._tree = tree
        self._clauses = clauses
        self._walker = walker
        self._checks: dict[tuple[EntityRuleNode, str], _Check] = {}

    def of(self, instance: Instance, open_clauses: int) -> int:
        """Those of `open_clauses` that the instance satisfies."""
        member = self._walker.root(self._tree, instance)
        return 0 if member is None else self._at(member, open_clauses)

    def _at(self, member: Member, open_clauses: int) -> int:
        check = self._checks.get((member.entity_rule, member.type))
        if check is None:
            check = self._checks[member.entity_rule, member.type] = self._member(member)
        return check(member, open_clauses)

    def _member(self, example: Member) -> _Check:
        """The check for members of one type on one EntityRule: their own RuleIDs, then their attributes."""
        tests = [self._own(name, example) for name in example.rule_ids() if self._clauses.naming([name])]
        surviving = self._surviving(example)
        below = None if example.instance is None else self._below(example.entity_rule, example.instance.entity, -1)

        def check(member: Member, alive: int) -> int:
            alive &= surviving
            for test in tests:
                alive = test(member, alive)
            return below(member.instance, alive) if below and alive and member.instance is not None else alive

        return check

    def _surviving(self, example: Member) -> int:
        """The clauses that do not need a RuleID which only other EntityRules or SubTemplates bind."""
        scope = (example.attribute_rule or example.entity_rule).all_rule_ids
        return self._clauses.surviving(
            scope.difference(
                example.rule_ids(), *(attribute_rule.all_rule_ids for attribute_rule in example.attribute_rules())
            )
        )

    def _own(self, rule_id: str, example: Member) -> _Check:
        texts = self._clauses.texts[rule_id] if self._is_string(example) else None
        rule_id_tests = [
            (rule_id_test.holds, bits)
            for rule_id_test, bits in self._clauses.atoms[rule_id].items()
            if not (texts and rule_id_test.texts)
        ]
        naming, tested = self._clauses.naming([rule_id]), union(bits for _, bits in rule_id_tests)
        relevant: dict[int, list[tuple[ValueTest, int]]] = {}

        def test(member: Member, alive: int) -> int:
            met = ~naming
            if texts and isinstance(member.value, str):
                met |= texts.get(member.value, 0)
            if wanted := alive & tested:
                if wanted not in relevant:
                    relevant[wanted] = [(holds, bits) for holds, bits in rule_id_tests if bits & wanted]
                for holds, bits in relevant[wanted]:
                    if holds(member):
                        met |= bits
            return alive & met

        return test

    def _is_string(self, member: Member) -> bool:
        return isinstance(member.value, str) and not self._walker.types.ignores_case(member.type)

    def _below(self, entity_rule: EntityRuleNode, entity: Entity, surviving: int) -> Walk:
        """The walk over the attributes of one entity. Cheap ones go first, to close clauses early."""
        chosen, naming = set(entity_rule.attribute_rules_for(entity)), self._clauses.naming
        groups = [
            [
                attribute_rule
                for attribute_rule in group
                if attribute_rule in chosen and naming(attribute_rule.all_rule_ids)
            ]
            for group in entity_rule.groups_sharing_rule_ids
        ]
        groups = sorted(filter(None, groups), key=lambda group: self._cost(group, entity))
        walks = [
            (
                naming(name for attribute_rule in group for name in attribute_rule.all_rule_ids),
                self._either(group, entity),
            )
            for group in groups
        ]

        def walk(instance: Instance, alive: int) -> int:
            alive &= surviving
            for wanted, attribute_rule in walks:
                if asked := alive & wanted:
                    alive ^= asked ^ attribute_rule(instance, asked)
                    if not alive:
                        break
            return alive

        is_worth_keeping = any(self._is_many(attribute_rule, entity) for group in groups for attribute_rule in group)
        return _remembered(walk) if is_worth_keeping and entity_rule is not self._tree.root else walk

    def _is_many(self, attribute_rule: AttributeRuleNode, entity: Entity) -> bool:
        if is_computed(attribute_rule.attribute):
            # Values with nothing below them are nearly always one, and quicker to test than to remember.
            leads_on = attribute_rule.all_rule_ids != attribute_rule.rule_ids
            return leads_on and attribute_rule.attribute in MANY_VALUED
        attribute = attribute_of(entity, attribute_rule.attribute)
        return attribute is not None and self._walker.types.holds_many(attribute)

    def _cost(self, group: list[AttributeRuleNode], entity: Entity) -> tuple[bool, bool, bool]:
        return (
            any(self._is_many(attribute_rule, entity) for attribute_rule in group),
            any(attribute_rule.all_rule_ids - attribute_rule.rule_ids for attribute_rule in group),
            not any(self._clauses.texts.get(name) for attribute_rule in group for name in attribute_rule.rule_ids),
        )

    def _either(self, group: list[AttributeRuleNode], entity: Entity) -> Walk:
        """The walk over siblings that bind the same RuleIDs, of which one has to satisfy a clause."""
        if len(group) == 1:
            return self._step(group[0], entity)
        walks = [
            (self._clauses.naming(attribute_rule.all_rule_ids), self._step(attribute_rule, entity))
            for attribute_rule in group
        ]

        def walk(instance: Instance, asked: int) -> int:
            met = 0
            for wanted, attribute_rule in walks:
                if remaining := asked & wanted & ~met:
                    met |= attribute_rule(instance, remaining)
            return met

        return walk

    def _step(self, attribute_rule: AttributeRuleNode, entity: Entity) -> Walk:
        unbound = self._clauses.surviving(attribute_rule.all_rule_ids)
        access = self._walker.attributes.access(entity, attribute_rule.attribute)
        if access is None:
            return lambda instance, asked: asked & unbound
        own = attribute_rule.rule_ids.union(*(entity_rule.rule_ids for entity_rule in attribute_rule.entity_rules))
        rule_id_tests = [rule_id_test for name in own for rule_id_test in self._clauses.atoms.get(name, ())]
        if attribute_rule.filters_members or any(rule_id_test.needs_siblings for rule_id_test in rule_id_tests):
            walker, owner = self._walker, self._tree.root
            return lambda instance, asked: self._some(
                walker.members(attribute_rule, walker.member_for(owner, instance)), asked, unbound
            )
        get = access.get
        general = self._values(attribute_rule, access, unbound)
        if not rule_id_tests:
            return self._instances(attribute_rule, access, general, unbound)
        named = [name for name in attribute_rule.all_rule_ids if self._clauses.naming([name])]
        if named == list(attribute_rule.rule_ids):
            return self._simple(attribute_rule, access, general)
        return lambda instance, asked: general(instance, get(instance), asked)

    def _some(self, members: Iterable[Member], asked: int, unbound: int) -> int:
        met = None
        for member in members:
            met = self._at(member, asked) if met is None else met | self._at(member, asked & ~met)
            if met == asked:
                break
        return asked & unbound if met is None else met

    def _values(self, attribute_rule: AttributeRuleNode, access: AttributeAccess, unbound: int) -> _Read:
        """The walk over an attribute without Constraints, whatever its members are."""
        walker, some = self._walker, self._some

        def walk(instance: Instance, value: Value, asked: int) -> int:
            members = [
                Member(walker, item, type_name, entity_rule, attribute_rule, instance)
                for item, type_name in flatten(value, access.declared)
                if (entity_rule := attribute_rule.entity_rule_for(type_name)) and access.allows(type_name)
            ]
            return some(members, asked, unbound)

        return walk

    def _simple(self, attribute_rule: AttributeRuleNode, access: AttributeAccess, general: _Read) -> Walk:
        """The same for an attribute with one RuleID, where a simple value mostly needs no more than a lookup."""
        get, declared = access.get, access.declared
        (rule_id,) = attribute_rule.rule_ids
        rule_id_tests, naming = self._clauses.atoms[rule_id], self._clauses.naming([rule_id])
        # For each type: the clauses that all its values meet, those met by each string, and those left to test.
        by_type: dict[tuple[str, type], tuple[int, dict[Any, int], int]] = {}

        def learn(instance: Instance, whole: Value, type_name: str, kind: type) -> tuple[int, dict[Any, int], int]:
            is_text = kind is str and not self._walker.types.ignores_case(type_name)
            is_text = is_text and attribute_rule.entity_rule_for(type_name) is not None and access.allows(type_name)
            varying = union(bits for rule_id_test, bits in rule_id_tests.items() if not rule_id_test.by_type)
            looked_up = union(bits for rule_id_test, bits in rule_id_tests.items() if rule_id_test.texts and is_text)
            met = general(instance, whole, naming & ~varying)
            by_type[type_name, kind] = (met, self._clauses.texts[rule_id] if is_text else {}, varying & ~looked_up)
            return by_type[type_name, kind]

        # Unlike a number, whose unit may differ, a text meets the same clauses wherever it stands.
        by_text: dict[tuple[Any, int], int] = {}

        def test_text(instance: Instance, whole: Value, asked: int) -> int:
            met = by_text.get((whole, asked))
            if met is None:
                met = general(instance, whole, asked)
                if len(by_text) < _MOST_TEXTS_KEPT:
                    by_text[whole, asked] = met
            return met

        def walk(instance: Instance, asked: int) -> int:
            whole = get(instance)
            type_name, value = whole if type(whole) is Typed else (declared, whole)
            kind = type(value)
            if kind not in _SIMPLE or (type(value) is str and not value.strip()):
                return general(instance, whole, asked)
            met, texts, tested = by_type.get((type_name, kind)) or learn(instance, whole, type_name, kind)
            if asked & tested:
                return test_text(instance, whole, asked) if kind is str else general(instance, whole, asked)
            return asked & (met | texts.get(value, 0))

        is_text = not self._walker.types.ignores_case(declared) and attribute_rule.entity_rule_for(declared) is not None
        if not (is_text and all(rule_id_test.texts for rule_id_test in rule_id_tests)):
            return walk
        texts = self._clauses.texts[rule_id]

        def look_up(instance: Instance, asked: int) -> int:
            value = get(instance)
            return asked & texts.get(value, 0) if type(value) is str else walk(instance, asked)

        return look_up

    def _instances(
        self, attribute_rule: AttributeRuleNode, access: AttributeAccess, general: _Read, unbound: int
    ) -> Walk:
        """The same for an attribute that only leads on to other instances, which needs no Members."""
        get = access.get
        by_entity: dict[Entity, Walk | None] = {}

        def walk_for(item: Instance) -> Walk | None:
            entity, below = item.entity, None
            if (entity_rule := attribute_rule.entity_rule_for(entity.name)) and access.allows(entity.name):
                below = self._below(
                    entity_rule,
                    entity,
                    self._surviving(Member(self._walker, item, entity.name, entity_rule, attribute_rule)),
                )
            by_entity[entity] = below
            return below

        def walk(instance: Instance, asked: int) -> int:
            value = get(instance)
            if value is None:
                return asked & unbound
            remaining, has_member = asked, False
            for item in value if type(value) is list else (value,):
                try:
                    below = by_entity[item.entity]  # type: ignore[union-attr]
                except AttributeError:
                    return general(instance, value, asked)
                except KeyError:
                    below = walk_for(item)  # type: ignore[arg-type]
                if below is not None:
                    has_member = True
                    remaining ^= below(item, remaining)  # type: ignore[arg-type]
                    if not remaining:
                        return asked
            return asked ^ remaining if has_member else asked & unbound

        return walk


def _remembered(walk: Walk) -> Walk:
    """Walk a shared instance once for each clause."""
    known: dict[Instance, tuple[int, int]] = {}

    def remembered(instance: Instance, asked: int) -> int:
        decided, met = known.get(instance, (0, 0))
        if remaining := asked & ~decided:
            met |= walk(instance, remaining)
            known[instance] = (decided | remaining, met)
        return asked & met

    return remembered
