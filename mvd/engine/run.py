"""A Plan, evaluated on one model."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from mvd.engine.compilation.plan import ConceptCheck, InstanceRule, OccurrenceCheck, Plan, RootSelection
from mvd.engine.compilation.requirement_levels import RequirementLevel
from mvd.engine.evaluation.masks import Masks
from mvd.engine.evaluation.verdicts import Evaluator, Target, is_allowed_count
from mvd.engine.evaluation.walker import Walker
from mvd.engine.explanation.diagnosis import Explainer
from mvd.engine.explanation.wording import count_range, message_in
from mvd.engine.rules.concept import Verdict
from mvd.engine.rules.errors import NotEvaluable
from mvd.model.protocol import Instance, Model, finding_on
from mvd.model.units import Converter
from mvd.results import ERROR_LEVELS, NEGATIVE_LEVELS, ConceptResult, Diagnostic, Finding, Severity
from mvd.schema import Entity

# How many instances are evaluated between two calls of `tick`.
_BATCH = 256


@dataclass
class InstanceGroup:
    """Some of an entity's instances, as their positions in file order, under the masks that they have."""

    instances: Sequence[Instance] = ()
    by_mask: dict[int, list[int]] = field(default_factory=dict)

    def members(self) -> list[Instance]:
        return [self.instances[index] for index in sorted(i for each in self.by_mask.values() for i in each)]

    def __len__(self) -> int:
        return sum(map(len, self.by_mask.values()))


class ModelEvaluation:
    """Evaluates checks on demand. `tick` is called now and then, and may raise to stop the work."""

    def __init__(self, plan: Plan, model: Model, tick: Callable[[], None] = lambda: None) -> None:
        self.plan = plan
        self._tick = tick
        self.units = Converter(plan.units, model) if plan.units else None
        self.walker = Walker(model, plan.types, self.units, plan.options.limits)
        self.explainer = Explainer(self.walker, plan.options.lang)
        self._trees = {tree: Masks(tree, clauses, self.walker) for tree, clauses in plan.clauses.trees.items()}
        self._wanted: dict[Entity, list[tuple[Masks, int]]] = {}
        self._masks: dict[Instance, int] = {}
        self._populations: dict[str, InstanceGroup] = {}
        self._selected: dict[RootSelection, InstanceGroup] = {}

    def results_of(self, check: ConceptCheck | OccurrenceCheck) -> list[ConceptResult]:
        """A result for each of its requirement levels."""
        return [self._occurrence(check)] if isinstance(check, OccurrenceCheck) else self._concept(check)

    def _mask(self, instance: Instance) -> int:
        mask = self._masks.get(instance)
        if mask is None:
            if instance.entity not in self._wanted:
                self._wanted[instance.entity] = self._clauses_for(instance.entity)
            mask = 0
            for masks, bits in self._wanted[instance.entity]:
                mask |= masks.of(instance, bits)
            self._masks[instance] = mask
        return mask

    def _clauses_for(self, entity: Entity) -> list[tuple[Masks, int]]:
        wanted: defaultdict[Masks, int] = defaultdict(int)
        for name in entity.lineage:
            for tree, bits in self.plan.wanted.get(name, {}).items():
                wanted[self._trees[tree]] |= bits
        return list(wanted.items())

    def _population(self, entity: str) -> InstanceGroup:
        if entity not in self._populations:
            group = InstanceGroup(list(self.walker.model.instances(entity)))
            for index, instance in enumerate(group.instances):
                if not index % _BATCH:
                    self._tick()
                group.by_mask.setdefault(self._mask(instance), []).append(index)
            self._populations[entity] = group
        return self._populations[entity]

    def selected(self, selection: RootSelection) -> InstanceGroup:
        """The instances that a root applies to."""
        if selection.entity is None:
            return InstanceGroup()
        if selection not in self._selected:
            group = self._population(selection.entity)
            if selection.decision.rule is not None:
                group = self._split(selection.decision, group, self.judge_of_root(selection))[True]
            self._selected[selection] = group
        return self._selected[selection]

    def judge_of_root(self, selection: RootSelection) -> Evaluator:
        return Evaluator(self.walker, lambda: self._population(selection.entity).instances if selection.entity else ())

    def applicable(self, check: ConceptCheck) -> InstanceGroup:
        """The instances that a concept applies to: its root's, but for those that another root takes over."""
        group = self.selected(check.selection)
        taken = {instance for other in check.overridden_by for instance in self.selected(other).members()}
        if not taken:
            return group
        by_mask = {
            mask: kept
            for mask, indices in group.by_mask.items()
            if (kept := [index for index in indices if group.instances[index] not in taken])
        }
        return InstanceGroup(group.instances, by_mask)

    def _split(self, decision: InstanceRule, group: InstanceGroup, judge: Evaluator) -> dict[Verdict, InstanceGroup]:
        parts: dict[Verdict, InstanceGroup] = {
            verdict: InstanceGroup(group.instances) for verdict in (True, False, None)
        }
        rule, bits = decision.rule, decision.bits
        if rule is None:
            return parts
        if decision.is_masked:
            known: dict[int, dict[int, list[int]]] = {}
            for mask, indices in group.by_mask.items():
                if (own := mask & bits) not in known:
                    known[own] = parts[judge.verdict(rule, Target(mask=own))].by_mask
                known[own][mask] = indices
            return parts
        for mask, indices in group.by_mask.items():
            for index in indices:
                self._tick()
                verdict = judge.verdict(rule, Target((group.instances[index],), mask=mask))
                parts[verdict].by_mask.setdefault(mask, []).append(index)
        return parts

    def _concept(self, check: ConceptCheck) -> list[ConceptResult]:
        results = [_blank(check, level) for level in check.levels]
        if all(level.skipped for level in check.levels):
            return results
        defect = check.defect
        if defect is None:
            try:
                group = self.applicable(check)
                if not group.by_mask:
                    return results
                judge = Evaluator(self.walker, group.members)
                parts = self._split(check.decision, group, judge)
                return [each if each.reason else self._outcome(check, each, parts, judge) for each in results]
            except NotEvaluable as error:
                defect = replace(error.diagnostic, path=check.use.document.path, line=check.use.concept.line)
        return [each if each.reason else _not_evaluable(each, defect) for each in results]

    def _outcome(
        self, check: ConceptCheck, blank: ConceptResult, parts: dict[Verdict, InstanceGroup], judge: Evaluator
    ) -> ConceptResult:
        wanted = blank.requirement not in NEGATIVE_LEVELS
        passed, failures = len(parts[wanted]), parts[not wanted].members()
        severity, status = _consequences(blank)
        findings = []
        for instance in failures:
            self._tick()
            assert check.decision.rule is not None
            subject = Target((instance,), mask=self._masks[instance])
            message = self.explainer.message(check.decision.rule, subject, judge, wanted=wanted)
            code = "not-met" if wanted else "not-allowed"
            findings.append(finding_on(instance, "concept", code, severity, message, blank.name))
        return replace(
            blank,
            status=status if failures else "pass" if passed else "not-applicable",
            applicable=passed + len(failures),
            passed=passed,
            failed=len(failures),
            findings=tuple(findings),
        )

    def _occurrence(self, check: OccurrenceCheck) -> ConceptResult:
        """The model as a whole is the one thing that this result applies to."""
        selection, level, root = check.selection, check.level, check.selection.root
        bounds = root.applicability
        assert bounds is not None
        which = root.applicable_root_entity + (" that the root applies to" if selection.decision.rule else "")
        needs = f"needs {count_range(bounds.min_occurrence, bounds.max_occurrence)} {which}"
        blank = _result(root.uuid, "Occurrences", selection, level, needs, bounds.line)
        if level.skipped:
            return blank
        if selection.decision.defect:
            return _not_evaluable(blank, selection.decision.defect)
        try:
            count = len(self.selected(selection))
        except NotEvaluable as error:
            return _not_evaluable(blank, replace(error.diagnostic, path=self.plan.view.path, line=bounds.line))
        if is_allowed_count(count, bounds.min_occurrence, bounds.max_occurrence):
            return replace(blank, status="pass", applicable=1, passed=1)
        severity, status = _consequences(blank)
        note = message_in(bounds.messages, self.plan.options.lang)
        message = f"{note + ': ' if note else ''}{needs}; found {count or 'none'}"
        finding = Finding("concept", "occurrences", severity, message, entity=blank.entity, concept=blank.name)
        return replace(blank, status=status, applicable=1, failed=1, findings=(finding,))


def _blank(check: ConceptCheck, level: RequirementLevel) -> ConceptResult:
    concept = check.use.concept
    description = "" if level.skipped else check.description
    return _result(concept.uuid, concept.name, check.selection, level, description, concept.line)


def _result(
    uuid: str, name: str, selection: RootSelection, level: RequirementLevel, text: str, line: int | None
) -> ConceptResult:
    return ConceptResult(
        uuid=uuid,
        name=name,
        root=selection.root.label,
        requirement=level.requirement,
        exchanges=level.exchanges,
        status="skipped" if level.skipped else "not-applicable",
        entity=selection.root.applicable_root_entity,
        description=text,
        reason=level.skipped,
        line=line,
    )


def _consequences(result: ConceptResult) -> tuple[Severity, Literal["fail", "warning"]]:
    return ("error", "fail") if result.requirement in ERROR_LEVELS else ("warning", "warning")


def _not_evaluable(blank: ConceptResult, defect: Diagnostic) -> ConceptResult:
    place = f"{defect.path}:{defect.line}" if defect.line else defect.path
    return replace(blank, status="not-evaluable", reason=f"{place}: {defect.message}")
