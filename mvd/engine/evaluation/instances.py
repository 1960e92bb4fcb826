"""Evaluates a plan on all the instances of one model: which of them a root selects, and which meet a concept."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from mvd.engine.compilation.plan import ConceptCheck, InstanceRule, Plan, RootSelection
from mvd.engine.evaluation.columns import ColumnEvaluator
from mvd.engine.evaluation.populations import InstanceGroup, Population
from mvd.engine.evaluation.template_match import undecided_by_template
from mvd.engine.evaluation.uncompared import uncompared_in
from mvd.engine.evaluation.verdicts import Evaluator, decide_nested
from mvd.engine.evaluation.walker import Walker
from mvd.engine.rules.concept import CompiledTemplateRule, Rule, TemplateMatch, Verdict, parts_on_instance
from mvd.model.columns.column import Positions, Rows
from mvd.model.columns.instances import InstanceSet
from mvd.model.columns.reader import ColumnReader
from mvd.model.protocol import Instance, Model
from mvd.model.units import Converter

_VERDICTS = (True, False, None)
_MOST_COMBINATIONS = 1 << 30


class ModelEvaluation:
    """One plan on one model, evaluated on demand. `tick` is called now and then, and may raise to stop the work."""

    def __init__(self, plan: Plan, model: Model, tick: Callable[[], None] = lambda: None) -> None:
        self.plan = plan
        self.model = model
        self.tick = tick
        self.units = Converter(plan.units, model) if plan.units else None
        self.walker = Walker(model, plan.types, self.units, plan.options.limits, decide_nested)
        self.reader = ColumnReader(model, self.walker.attributes, tick)
        self._columns = ColumnEvaluator(self.walker, tick)
        self._groups_by_entity: dict[tuple[str, ...], InstanceGroup] = {}
        self._selected: dict[RootSelection, InstanceGroup] = {}

    def all_instances(self, entities: tuple[str, ...]) -> InstanceGroup:
        """All the instances of some entities and their subtypes, each once."""
        if entities not in self._groups_by_entity:
            self._groups_by_entity[entities] = self._group_of(self.reader.rows_of_entities(entities))
        return self._groups_by_entity[entities]

    def alone(self, instance: Instance) -> InstanceGroup:
        """The group of one instance."""
        return self._group_of(self.reader.rows_of([instance]))

    def _group_of(self, rows: Rows) -> InstanceGroup:
        return Population(InstanceSet(self.reader, rows), self.plan.clauses, self._columns).whole()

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
        return Evaluator(self.walker, self.all_instances(selection.entities).instances)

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
        rule = instance_rule.rule
        if rule is None or not group:
            return dict.fromkeys(_VERDICTS, InstanceGroup(group.population, group.positions[:0]))
        examples, example_of_each = _alike(rule, group)
        codes = []
        for position in examples.tolist():
            self.tick()
            codes.append(_VERDICTS.index(evaluator.verdict(rule, group.population.target(position))))
        code_of_each = np.array(codes)[example_of_each]
        return {verdict: group.where(code_of_each == code) for code, verdict in enumerate(_VERDICTS)}


def _alike(rule: Rule, group: InstanceGroup) -> tuple[Positions, Positions]:
    """An example for each set of a group's instances that must get the same verdict, and for each instance its example.

    Instances must if all the TemplateRules are decided by column, and are the same for them.
    """
    combinations = np.zeros(len(group), np.int64)
    most = 1
    for part in parts_on_instance(rule):
        flags = group.population.satisfying(part) if isinstance(part, CompiledTemplateRule) else None
        if flags is None:
            return group.positions, np.arange(len(group))
        if most > _MOST_COMBINATIONS:
            combinations, most = np.unique(combinations, return_inverse=True)[1], len(group)
        combinations = 2 * combinations + flags[group.positions]
        most *= 2
    _, firsts, example_of_each = np.unique(combinations, return_index=True, return_inverse=True)
    return group.positions[firsts], example_of_each
