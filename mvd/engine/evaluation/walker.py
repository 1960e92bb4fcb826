"""Reads the members of attributes from a model, and applies the filters of a Tree: EntityRules and Constraints."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable
from itertools import product

from mvd._base.limits import Limits
from mvd.engine.evaluation.members import Member, Siblings, flatten
from mvd.engine.evaluation.rows import NOTHING_BOUND, Rows, Table, as_mapping, by_outcome
from mvd.engine.rules.conditions import holds
from mvd.engine.rules.errors import NotEvaluable
from mvd.engine.rules.template import (
    ATTRIBUTE_RULE_MEMBER,
    ENTITY_RULE_MEMBER,
    AttributeRuleNode,
    Bounds,
    CompiledConstraint,
    EntityRuleNode,
    TemplateTree,
)
from mvd.model.protocol import Getter, Instance, Model, Value
from mvd.model.units import Converter
from mvd.schema import Entity
from mvd.schema.subtypes import TypeHierarchy, attribute_of, declared_type


class Walker:
    """One model, as the Trees of one view see it."""

    def __init__(self, model: Model, types: TypeHierarchy, units: Converter | None, limits: Limits) -> None:
        self.model = model
        self.types = types
        self.units = units
        self.limits = limits
        self._readers: dict[tuple[Entity, str], tuple[Getter, str] | None] = {}
        self._counts: dict[tuple[str, str], Counter[Hashable]] = {}
        self._looking_elsewhere = False
        self._reads = 0
        self._known: dict[
            tuple[Callable[[AttributeRuleNode, Member], bool], AttributeRuleNode, Instance | None], bool
        ] = {}

    def reader(self, entity: Entity, name: str) -> tuple[Getter, str] | None:
        """The getter and declared type of an attribute; None if the entity lacks it."""
        key = (entity, name)
        if key not in self._readers:
            attribute = attribute_of(entity, name)
            self._readers[key] = (self.model.getter(entity, name), declared_type(attribute)) if attribute else None
        return self._readers[key]

    def site(self, branch: EntityRuleNode, instance: Instance) -> Member:
        return Member(self, instance, instance.entity.name, branch)

    def root(self, tree: TemplateTree, instance: Instance) -> Member | None:
        """Where the rows of an instance start; None if a Constraint skips it."""
        self._reads = 0
        site = self.site(tree.root, instance)
        return site if self._admits(site) else None

    def candidates(self, step: AttributeRuleNode, owner: Member) -> list[Member]:
        """The members that pass the EntityRules, before any Constraint."""
        return self._read(step, owner)[0]

    def members(self, step: AttributeRuleNode, owner: Member) -> list[Member]:
        """The members that pass the EntityRules and their Constraints."""
        sites, value = self._read(step, owner)
        if step.filters:
            sites = [kept for site in sites if (kept := self._admitted(step, site))]
            Siblings(sites, value)
        return sites

    def _admitted(self, step: AttributeRuleNode, site: Member) -> Member | None:
        """The member, following only those of its EntityRules whose Constraints it meets."""
        branch = step.merge(tuple(each for each in site.branch.sources if self._admits(site.on(each))))
        return site.on(branch) if branch else None

    def _read(self, step: AttributeRuleNode, owner: Member) -> tuple[list[Member], Value]:
        instance = owner.instance
        if instance is None or (reader := self.reader(instance.entity, step.attribute)) is None:
            return [], None
        # Where the way to an instance matters, nothing can be shared, and cyclic data has exponentially many ways.
        self._reads += 1
        if self._reads > self.limits.rows:
            message = f"one instance leads to more than {self.limits.rows:,} attributes (the limit rows)"
            raise NotEvaluable("too-many-rows", message)
        value, sites = reader[0](instance), []
        for position, (member, type_name) in enumerate(flatten(value, reader[1])):
            if branch := step.follow(type_name):
                site = Member(self, member, type_name, branch, step, instance)
                site.parent, site.position = owner, position
                sites.append(site)
        if isinstance(value, (list, tuple)):
            Siblings(sites, value)
        return sites, value

    def _admits(self, site: Member) -> bool:
        if self.broken_guard(site) is not None:
            return False
        return not site.branch.filters or all(self.satisfies(step, site) for step in site.steps() if step.rejects_owner)

    def broken_guard(self, site: Member) -> CompiledConstraint | None:
        """The first Constraint on this member that it does not meet."""
        guards = (*site.step.guards, *site.branch.guards) if site.step else ()
        return next((guard for guard in guards if not self._meets(guard, site)), None)

    def satisfies(self, step: AttributeRuleNode, owner: Member) -> bool:
        """Whether a constrained attribute lets its owner stay."""
        return self._once(self._satisfies, step, owner)

    def _once(
        self, decide: Callable[[AttributeRuleNode, Member], bool], step: AttributeRuleNode, owner: Member
    ) -> bool:
        """Decide nested Constraints once for each instance. Shared or cyclic data has exponentially many ways to it."""
        if not (step.guarded_below and step.is_local):
            return decide(step, owner)
        key = (decide, step, owner.instance)
        if key not in self._known:
            self._known[key] = decide(step, owner)
        return self._known[key]

    def _satisfies(self, step: AttributeRuleNode, owner: Member) -> bool:
        members = self.members(step, owner)
        if not all(_within(part.bounds, count_on(part, members)) for part in step.parts):
            return False
        if members or not step.constrained:
            return True
        # `[Exists]=FALSE` and `[Size]<3` are met by an attribute that had no member to begin with.
        guards = (*step.guards, *(guard for branch in step.branches for guard in branch.guards))
        is_empty = not self.candidates(step, owner)
        return is_empty and all(holds(guard.condition, {}, self._is_unique) for guard in guards)

    def _meets(self, guard: CompiledConstraint, site: Member) -> bool:
        if guard.elsewhere and self._looking_elsewhere:
            return True
        own = {ATTRIBUTE_RULE_MEMBER: site, ENTITY_RULE_MEMBER: site}
        below = self._rows(guard, guard.below, site) if guard.below else NOTHING_BOUND
        elsewhere = self._elsewhere(guard, site) if guard.elsewhere else NOTHING_BOUND
        rows = (own | as_mapping(one | other) for one, other in product(below, elsewhere))
        return any(holds(guard.condition, row, self._is_unique) for row in rows)

    def _rows(self, guard: CompiledConstraint, names: frozenset[str], site: Member) -> Table:
        is_local = site.step is not None and site.step.is_local
        return Rows(names, by_outcome(guard.condition), self.limits.rows, is_local=is_local).at(site)

    def _elsewhere(self, guard: CompiledConstraint, site: Member) -> Table:
        """The rows of the nearest instance above that has the RuleIDs, read without such Constraints."""
        above = next((each for each in site.trail() if guard.elsewhere <= each.branch.below | each.rule_ids()), None)
        self._looking_elsewhere = True
        try:
            return NOTHING_BOUND if above is None else self._rows(guard, guard.elsewhere, above)
        finally:
            self._looking_elsewhere = False

    def _is_unique(self, _rule_id: str, site: Member) -> bool:
        """``[Unique]`` in a Constraint: no other instance of the owning entity has this value in the attribute."""
        if site.step is None or site.owner is None:
            return True
        declared = site.step.owner and self.types.release.entity(site.step.owner)
        entity = declared if declared and declared.name in site.owner.entity.lineage else site.owner.entity
        key = (entity.name, site.step.attribute)
        if key not in self._counts:
            any_member = AttributeRuleNode(site.step.attribute, None, frozenset(), (EntityRuleNode(),))
            owners = (self.site(EntityRuleNode(), instance) for instance in self.model.instances(entity.name))
            self._counts[key] = Counter(
                value for owner in owners for value in {each.identity() for each in self.candidates(any_member, owner)}
            )
        return self._counts[key][site.identity()] <= 1

    def matches(self, root: Member) -> bool:
        """Whether the template matches: a row meets every Constraint or, without any, an attribute has a member."""
        steps = root.steps()
        if any(step.guarded for step in steps):
            return self._reaches_guards(root)
        return any(self.members(step, root) for step in steps)

    def _reaches_guards(self, site: Member) -> bool:
        return all(self.leads_to_guards(step, site) for step in site.steps())

    def leads_to_guards(self, step: AttributeRuleNode, owner: Member) -> bool:
        """Whether a row through one of the members gets to the Constraints further down, if there are any."""
        return not step.guarded_below or self._once(self._leads_to_guards, step, owner)

    def _leads_to_guards(self, step: AttributeRuleNode, owner: Member) -> bool:
        return any(map(self._reaches_guards, self.members(step, owner)))


def count_on(part: AttributeRuleNode | EntityRuleNode, members: list[Member]) -> int:
    """How many of an attribute's members a Cardinality on this part of it counts."""
    return sum(part is site.step or part in site.branch.sources for site in members)


def _within(bounds: Bounds | None, count: int) -> bool:
    return bounds is None or (bounds[0] <= count and (bounds[1] is None or count <= bounds[1]))
