"""Decides all the clauses on a Tree in one walk.

Each function here takes an instance and the mask of the clauses that are still open, and returns those that some row
from there satisfies. Siblings narrow the mask and members widen the result, so nothing is read for a clause that is
already decided, and the cost hardly depends on how many clauses there are.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from mvd.engine.compilation.clauses import TreeClauses, union
from mvd.engine.evaluation.members import Member, flatten
from mvd.engine.evaluation.walker import Walker
from mvd.engine.rules.metrics import ValueTest
from mvd.engine.rules.template import AttributeRuleNode, EntityRuleNode, TemplateTree
from mvd.model.protocol import Getter, Instance, Typed, Value
from mvd.schema import Entity
from mvd.schema.subtypes import attribute_of

Walk = Callable[[Instance, int], int]
_Check = Callable[[Member, int], int]
_Read = Callable[[Instance, Value, int], int]
_SIMPLE = (str, float, int, bool)


class Masks:
    """The clauses of one Tree, bound to one model."""

    def __init__(self, tree: TemplateTree, clauses: TreeClauses, walker: Walker) -> None:
        self._tree = tree
        self._clauses = clauses
        self._walker = walker
        self._checks: dict[tuple[EntityRuleNode, str], _Check] = {}

    def of(self, instance: Instance, open_clauses: int) -> int:
        """Those of `open_clauses` that the instance satisfies."""
        site = self._walker.root(self._tree, instance)
        return 0 if site is None else self._at(site, open_clauses)

    def _at(self, site: Member, open_clauses: int) -> int:
        check = self._checks.get((site.branch, site.type))
        if check is None:
            check = self._checks[site.branch, site.type] = self._member(site)
        return check(site, open_clauses)

    def _member(self, example: Member) -> _Check:
        """The check for members of one type on one Branch: their own RuleIDs, then their attributes."""
        tests = [self._own(name, example) for name in example.rule_ids() if self._clauses.naming([name])]
        surviving = self._surviving(example)
        below = None if example.instance is None else self._below(example.branch, example.instance.entity, -1)

        def check(site: Member, alive: int) -> int:
            alive &= surviving
            for test in tests:
                alive = test(site, alive)
            return below(site.instance, alive) if below and alive and site.instance is not None else alive

        return check

    def _surviving(self, example: Member) -> int:
        """The clauses that do not need a RuleID which only other Branches or SubTemplates bind."""
        scope = (example.step or example.branch).scope
        return self._clauses.surviving(scope.difference(example.rule_ids(), *(step.scope for step in example.steps())))

    def _own(self, rule_id: str, example: Member) -> _Check:
        texts = self._clauses.texts[rule_id] if self._is_string(example) else None
        atoms = [
            (atom.holds, bits) for atom, bits in self._clauses.atoms[rule_id].items() if not (texts and atom.texts)
        ]
        naming, tested = self._clauses.naming([rule_id]), union(bits for _, bits in atoms)
        relevant: dict[int, list[tuple[ValueTest, int]]] = {}

        def test(site: Member, alive: int) -> int:
            met = ~naming
            if texts and isinstance(site.value, str):
                met |= texts.get(site.value, 0)
            if wanted := alive & tested:
                if wanted not in relevant:
                    relevant[wanted] = [(holds, bits) for holds, bits in atoms if bits & wanted]
                for holds, bits in relevant[wanted]:
                    if holds(site):
                        met |= bits
            return alive & met

        return test

    def _is_string(self, site: Member) -> bool:
        return isinstance(site.value, str) and not self._walker.types.ignores_case(site.type)

    def _below(self, branch: EntityRuleNode, entity: Entity, surviving: int) -> Walk:
        """The walk over the attributes of one entity. Cheap ones go first, to close clauses early."""
        chosen, naming = set(branch.steps_for(entity)), self._clauses.naming
        groups = [[step for step in group if step in chosen and naming(step.scope)] for group in branch.rivals]
        groups = sorted(filter(None, groups), key=lambda group: self._cost(group, entity))
        walks = [
            (naming(name for step in group for name in step.scope), self._either(group, entity)) for group in groups
        ]

        def walk(instance: Instance, alive: int) -> int:
            alive &= surviving
            for wanted, step in walks:
                if asked := alive & wanted:
                    alive ^= asked ^ step(instance, asked)
                    if not alive:
                        break
            return alive

        is_worth_keeping = any(self._is_many(step, entity) for group in groups for step in group)
        return _remembered(walk) if is_worth_keeping and branch is not self._tree.root else walk

    def _is_many(self, step: AttributeRuleNode, entity: Entity) -> bool:
        attribute = attribute_of(entity, step.attribute)
        return attribute is not None and self._walker.types.holds_many(attribute)

    def _cost(self, group: list[AttributeRuleNode], entity: Entity) -> tuple[bool, bool, bool]:
        return (
            any(self._is_many(step, entity) for step in group),
            any(step.scope - step.rule_ids for step in group),
            not any(self._clauses.texts.get(name) for step in group for name in step.rule_ids),
        )

    def _either(self, group: list[AttributeRuleNode], entity: Entity) -> Walk:
        """The walk over siblings that bind the same RuleIDs, of which one has to satisfy a clause."""
        if len(group) == 1:
            return self._step(group[0], entity)
        walks = [(self._clauses.naming(step.scope), self._step(step, entity)) for step in group]

        def walk(instance: Instance, asked: int) -> int:
            met = 0
            for wanted, step in walks:
                if remaining := asked & wanted & ~met:
                    met |= step(instance, remaining)
            return met

        return walk

    def _step(self, step: AttributeRuleNode, entity: Entity) -> Walk:
        unbound = self._clauses.surviving(step.scope)
        reader = self._walker.reader(entity, step.attribute)
        if reader is None:
            return lambda instance, asked: asked & unbound
        own = step.rule_ids.union(*(branch.rule_ids for branch in step.branches))
        atoms = [atom for name in own for atom in self._clauses.atoms.get(name, ())]
        if step.filters or any(atom.needs_fellows for atom in atoms):
            walker, owner = self._walker, self._tree.root
            return lambda instance, asked: self._some(
                walker.members(step, walker.site(owner, instance)), asked, unbound
            )
        get, declared = reader
        general = self._values(step, declared, unbound)
        if not atoms:
            return self._instances(step, get, general, unbound)
        named = [name for name in step.scope if self._clauses.naming([name])]
        if named == list(step.rule_ids):
            return self._simple(step, get, declared, general)
        return lambda instance, asked: general(instance, get(instance), asked)

    def _some(self, sites: Iterable[Member], asked: int, unbound: int) -> int:
        met = None
        for site in sites:
            met = self._at(site, asked) if met is None else met | self._at(site, asked & ~met)
            if met == asked:
                break
        return asked & unbound if met is None else met

    def _values(self, step: AttributeRuleNode, declared: str, unbound: int) -> _Read:
        """The walk over an attribute without Constraints, whatever its members are."""
        walker, some = self._walker, self._some

        def walk(instance: Instance, value: Value, asked: int) -> int:
            sites = [
                Member(walker, member, type_name, branch, step, instance)
                for member, type_name in flatten(value, declared)
                if (branch := step.follow(type_name))
            ]
            return some(sites, asked, unbound)

        return walk

    def _simple(self, step: AttributeRuleNode, get: Getter, declared: str, general: _Read) -> Walk:
        """The same for an attribute with one RuleID, where a simple value mostly needs no more than a lookup."""
        (rule_id,) = step.rule_ids
        atoms, naming = self._clauses.atoms[rule_id], self._clauses.naming([rule_id])
        # For each type: the clauses that all its values meet, those met by each string, and those left to test.
        by_type: dict[tuple[str, type], tuple[int, dict[Any, int], int]] = {}

        def learn(instance: Instance, whole: Value, type_name: str, kind: type) -> tuple[int, dict[Any, int], int]:
            is_text = kind is str and not self._walker.types.ignores_case(type_name)
            is_text = is_text and step.follow(type_name) is not None
            varying = union(bits for atom, bits in atoms.items() if not atom.by_type)
            looked_up = union(bits for atom, bits in atoms.items() if atom.texts and is_text)
            met = general(instance, whole, naming & ~varying)
            by_type[type_name, kind] = (met, self._clauses.texts[rule_id] if is_text else {}, varying & ~looked_up)
            return by_type[type_name, kind]

        def walk(instance: Instance, asked: int) -> int:
            whole = get(instance)
            type_name, value = whole if type(whole) is Typed else (declared, whole)
            kind = type(value)
            if kind not in _SIMPLE or (type(value) is str and not value.strip()):
                return general(instance, whole, asked)
            met, texts, tested = by_type.get((type_name, kind)) or learn(instance, whole, type_name, kind)
            if asked & tested:
                return general(instance, whole, asked)
            return asked & (met | texts.get(value, 0))

        is_text = not self._walker.types.ignores_case(declared) and step.follow(declared) is not None
        if not (is_text and all(atom.texts for atom in atoms)):
            return walk
        texts = self._clauses.texts[rule_id]

        def look_up(instance: Instance, asked: int) -> int:
            value = get(instance)
            return asked & texts.get(value, 0) if type(value) is str else walk(instance, asked)

        return look_up

    def _instances(self, step: AttributeRuleNode, get: Getter, general: _Read, unbound: int) -> Walk:
        """The same for an attribute that only leads on to other instances, which needs no Sites."""
        by_entity: dict[Entity, Walk | None] = {}

        def walk_for(member: Instance) -> Walk | None:
            entity, below = member.entity, None
            if branch := step.follow(entity.name):
                below = self._below(
                    branch, entity, self._surviving(Member(self._walker, member, entity.name, branch, step))
                )
            by_entity[entity] = below
            return below

        def walk(instance: Instance, asked: int) -> int:
            value = get(instance)
            if value is None:
                return asked & unbound
            remaining, has_member = asked, False
            for member in value if type(value) is list else (value,):
                try:
                    below = by_entity[member.entity]  # type: ignore[union-attr]
                except AttributeError:
                    return general(instance, value, asked)
                except KeyError:
                    below = walk_for(member)  # type: ignore[arg-type]
                if below is not None:
                    has_member = True
                    remaining ^= below(member, remaining)  # type: ignore[arg-type]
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
