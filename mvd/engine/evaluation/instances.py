"""Evaluates a plan on all the instances of one model: which of them a root selects, and which meet a concept."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import chain

from mvd.engine.compilation.plan import ConceptCheck, InstanceRule, Plan, RootSelection
from mvd.engine.evaluation.masks import Masks
from mvd.engine.evaluation.template_match import undecided_by_template
from mvd.engine.evaluation.uncompared import uncompared_in
from mvd.engine.evaluation.verdicts import Evaluator, Target, decide_nested
from mvd.engine.evaluation.walker import Walker
from mvd.engine.rules.concept import TemplateMatch, Verdict, parts_on_instance
from mvd.model.protocol import Instance, Model
from mvd.model.units import Converter
from mvd.schema import Entity

_INSTANCES_BETWEEN_TICKS = 256


@dataclass
class InstanceGroup:
    """Some of an entity's instances. Those with the same bit mask stand together, since they share most verdicts."""

    all_of_entity: Sequence[Instance] = ()
    positions_by_mask: dict[int, list[int]] = field(default_factory=dict)
    """The group's instances, as positions in `all_of_entity`."""

    def instances(self) -> list[Instance]:
        """The group's instances, in file order."""
        positions: list[int] = []
        for with_one_mask in self.positions_by_mask.values():
            positions += with_one_mask
        return [self.all_of_entity[position] for position in sorted(positions)]

    def without(self, unwanted: set[Instance]) -> InstanceGroup:
        """The group, less these instances."""
        result = InstanceGroup(self.all_of_entity)
        for mask, positions in self.positions_by_mask.items():
            kept = [position for position in positions if self.all_of_entity[position] not in unwanted]
            if kept:
                result.positions_by_mask[mask] = kept
        return result

    def __len__(self) -> int:
        return sum(map(len, self.positions_by_mask.values()))


class ModelEvaluation:
    """One plan on one model, evaluated on demand. `tick` is called now and then, and may raise to stop the work."""

    def __init__(self, plan: Plan, model: Model, tick: Callable[[], None] = lambda: None) -> None:
        self.plan = plan
        self.model = model
        self.tick = tick
        self.units = Converter(plan.units, model) if plan.units else None
        self.walker = Walker(model, plan.types, self.units, plan.options.limits, decide_nested)
        self._masks_by_tree = {tree: Masks(tree, clauses, self.walker) for tree, clauses in plan.clauses.trees.items()}
        self._clauses_by_entity: dict[Entity, list[tuple[Masks, int]]] = {}
        self._mask_by_instance: dict[Instance, int] = {}
        self._groups_by_entity: dict[tuple[str, ...], InstanceGroup] = {}
        self._selected: dict[RootSelection, InstanceGroup] = {}

    def mask(self, instance: Instance) -> int:
        """The clauses that an instance satisfies, of all those that the roots of its entity ask about."""
        mask = self._mask_by_instance.get(instance)
        if mask is None:
            mask = 0
            for masks, bits in self._clauses_for(instance.entity):
                mask |= masks.of(instance, bits)
            self._mask_by_instance[instance] = mask
        return mask

    def _clauses_for(self, entity: Entity) -> list[tuple[Masks, int]]:
        """For each template, the clauses that the roots of an entity and of its supertypes ask about."""
        if entity not in self._clauses_by_entity:
            wanted: defaultdict[Masks, int] = defaultdict(int)
            for name in entity.lineage:
                for tree, bits in self.plan.bits_by_entity.get(name, {}).items():
                    wanted[self._masks_by_tree[tree]] |= bits
            self._clauses_by_entity[entity] = list(wanted.items())
        return self._clauses_by_entity[entity]

    def all_instances(self, entities: tuple[str, ...]) -> InstanceGroup:
        """All the instances of some entities and their subtypes, each once."""
        if entities not in self._groups_by_entity:
            instances = chain.from_iterable(map(self.model.instances, entities))
            group = InstanceGroup(list(instances if len(entities) == 1 else dict.fromkeys(instances)))
            for position, instance in enumerate(group.all_of_entity):
                if position % _INSTANCES_BETWEEN_TICKS == 0:
                    self.tick()
                group.positions_by_mask.setdefault(self.mask(instance), []).append(position)
            self._groups_by_entity[entities] = group
        return self._groups_by_entity[entities]

    def selected(self, selection: RootSelection) -> InstanceGroup:
        """The instances that a root applies to: those of its entity that meet its Applicability."""
        if selection not in self._selected:
            group = self.all_instances(selection.entities)
            if selection.applicability.rule is not None:
                group = self.by_verdict(selection.applicability, group, self.root_evaluator(selection))[True]
            self._selected[selection] = group
        return self._selected[selection]

    def root_evaluator(self, selection: RootSelection) -> Evaluator:
        """The evaluator for a root's Applicability, in which ``[Unique]`` looks at all instances of the entity."""
        return Evaluator(self.walker, partial(self._instances_of_entity, selection.entities))

    def _instances_of_entity(self, entities: tuple[str, ...]) -> Sequence[Instance]:
        return self.all_instances(entities).all_of_entity

    def applicable(self, check: ConceptCheck) -> InstanceGroup:
        """The instances that a concept applies to: its root's, but for those of a root that overrides it."""
        group = self.selected(check.selection)
        overridden: set[Instance] = set()
        for other in check.overridden_by:
            overridden.update(self.selected(other).instances())
        return group.without(overridden) if overridden else group

    def unchecked(
        self, instance_rule: InstanceRule, group: InstanceGroup, evaluator: Evaluator, wanted: set[bool]
    ) -> dict[Instance, str]:
        """The instances of a group whose verdict rests on a value that was not compared, each with the reason.

        Ask after the rule was decided. `wanted` has the verdicts that let an instance go unreported.
        """
        reasons: dict[Instance, str] = {}
        rule = instance_rule.rule
        if rule is None:
            return reasons
        for caveat_rule, caveat in instance_rule.caveats:
            if caveat.verdict in wanted:
                with_such_value = self.by_verdict(caveat_rule, group, evaluator)[True]
                by_verdict = self.by_verdict(instance_rule, with_such_value, evaluator)
                for verdict in wanted:
                    reasons.update(dict.fromkeys(by_verdict[verdict].instances(), caveat.reason))
        for part in parts_on_instance(rule):
            if isinstance(part, TemplateMatch):
                reasons.update(undecided_by_template(part.tree, group.instances(), self.walker))
        if instance_rule.has_miswritten_number or (self.units and self.units.has_met_unusable_unit):
            reasons.update(uncompared_in(rule, group.instances(), evaluator))
        return reasons

    def unchecked_by_root(self, selection: RootSelection) -> dict[Instance, str]:
        """The instances that a root may have left out only because a value was not compared, each with the reason.

        If it has to select some, these are also the instances that it may have selected only because of that.
        """
        selected = self.selected(selection)
        group = self.all_instances(selection.entities)
        evaluator = self.root_evaluator(selection)
        reasons: dict[Instance, str] = {}
        if len(selected) < len(group):
            reasons = self.unchecked(selection.applicability, group, evaluator, {True, False})
        for instance in selected.instances() if reasons else ():
            reasons.pop(instance, None)
        bounds = selection.root.applicability
        if bounds is not None and bounds.min_occurrence:
            reasons |= self.unchecked(selection.applicability, selected, evaluator, {True})
        return reasons

    def by_verdict(
        self, instance_rule: InstanceRule, group: InstanceGroup, evaluator: Evaluator
    ) -> dict[Verdict, InstanceGroup]:
        """Split a group into the instances for which a rule holds, does not hold, and does not apply (None)."""
        parts = {verdict: InstanceGroup(group.all_of_entity) for verdict in (True, False, None)}
        rule = instance_rule.rule
        if rule is None:
            return parts
        verdicts_by_bits: dict[int, Verdict] = {}
        for mask, positions in group.positions_by_mask.items():
            if instance_rule.is_masked:
                bits = mask & instance_rule.bits
                if bits not in verdicts_by_bits:
                    verdicts_by_bits[bits] = evaluator.verdict(rule, Target(mask=bits))
                parts[verdicts_by_bits[bits]].positions_by_mask[mask] = positions
                continue
            for position in positions:
                self.tick()
                verdict = evaluator.verdict(rule, Target((group.all_of_entity[position],), mask=mask))
                parts[verdict].positions_by_mask.setdefault(mask, []).append(position)
        return parts
