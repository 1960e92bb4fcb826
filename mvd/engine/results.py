"""The result of each concept on one model: its status, its counts, and a finding for each instance that fails."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

from mvd._base.keys import count_token
from mvd._base.text import shorten
from mvd.engine.compilation.plan import ConceptCheck, OccurrenceCheck, Plan, RootSelection
from mvd.engine.compilation.requirement_levels import RequirementLevel
from mvd.engine.evaluation.alike import hashes_of_what_is_read
from mvd.engine.evaluation.instances import ModelEvaluation
from mvd.engine.evaluation.populations import InstanceGroup
from mvd.engine.evaluation.statuses import passing_verdict, severity_of, status_of
from mvd.engine.evaluation.verdicts import Evaluator
from mvd.engine.evaluation.walker import is_allowed_count
from mvd.engine.explanation.diagnosis import Diagnosis
from mvd.engine.explanation.doubtful_passes import DoubtfulPasses
from mvd.engine.explanation.keys import FailureKeys
from mvd.engine.explanation.wording import count_range, instance_label, message_in, summary
from mvd.engine.messages.message import LONGEST_MESSAGE, Messages
from mvd.engine.messages.phrases import Sentence
from mvd.engine.rules.concept import Rule
from mvd.engine.rules.errors import NotEvaluable
from mvd.engine.unapplied import UnappliedReasons
from mvd.model.protocol import Instance, InstanceIdentity, Model, identity_of
from mvd.results import ConceptResult, Diagnostic, Finding


class ConceptResults:
    """Makes the results of a plan's checks on a model. `tick` is called now and then, and may raise to stop."""

    def __init__(self, plan: Plan, model: Model, tick: Callable[[], None] = lambda: None) -> None:
        self._plan = plan
        self._evaluation = ModelEvaluation(plan, model, tick)
        self._diagnosis = Diagnosis(self._evaluation.walker, plan.options.lang)
        self._messages = Messages()
        self._identities: dict[Instance, InstanceIdentity] = {}
        self._keys = FailureKeys()
        self._unapplied = UnappliedReasons(self._evaluation, self._diagnosis)
        self.doubtful_passes = DoubtfulPasses(self._evaluation)

    def results_of(self, check: ConceptCheck | OccurrenceCheck) -> list[ConceptResult]:
        """A result for each requirement level of one of the plan's checks."""
        if isinstance(check, OccurrenceCheck):
            return [self._occurrence_result(check)]
        return self._concept_results(check)

    def unit_findings(self) -> list[Finding]:
        """Warnings about the units that comparisons needed and the model did not give. Ask after all the checks."""
        units = self._evaluation.units
        return units.findings() if units else []

    def _concept_results(self, check: ConceptCheck) -> list[ConceptResult]:
        """A result for each level of a concept. An error in the view or in evaluating makes it not evaluable."""
        results = [self._result_before_evaluation(check, level) for level in check.levels]
        if all(level.skipped for level in check.levels):
            return results
        if check.error is not None:
            return [_not_evaluable(result, check.error) for result in results]
        try:
            return self._evaluated(check, results)
        except NotEvaluable as error:
            located = replace(error.diagnostic, path=check.use.document.path, line=check.use.concept.line)
            return [_not_evaluable(result, located) for result in results]

    def _result_before_evaluation(self, check: ConceptCheck, level: RequirementLevel) -> ConceptResult:
        """The result of a concept at one level, as it stays if the concept is skipped or applies to nothing."""
        concept = check.use.concept
        description = ""
        if not level.skipped:
            if check.description is None:
                check.description = summary(concept, check.requirement.rule, self._plan.options.lang)
            description = check.description
        return _empty_result(concept.uuid, concept.name, check.selection, level, description, concept.line)

    def _evaluated(self, check: ConceptCheck, results: list[ConceptResult]) -> list[ConceptResult]:
        """Decide a concept once for its instances, and fill in the result of each level that is not skipped."""
        group = self._evaluation.applicable(check)
        if self._evaluation.all_instances(check.selection.entities):
            evaluator = Evaluator(self._evaluation.walker, group.instances)
            results = [self._with_verdicts(result, check, group, evaluator) for result in results]
        return [self._with_reason(result, check) for result in results]

    def _with_reason(self, result: ConceptResult, check: ConceptCheck) -> ConceptResult:
        """A result, with the reason why it applied to nothing if that is so."""
        return replace(result, reason=self._unapplied.of(check)) if result.status == "not-applicable" else result

    def _with_verdicts(
        self, result: ConceptResult, check: ConceptCheck, group: InstanceGroup, evaluator: Evaluator
    ) -> ConceptResult:
        """The result of one level, for the instances that the concept applies to."""
        if result.status == "skipped":
            return result
        rule = check.requirement.rule
        wanted = passing_verdict(result.requirement)
        by_verdict = self._evaluation.by_verdict(check.requirement, group, evaluator)
        unchecked = self._evaluation.unchecked(check.requirement, group, evaluator, {wanted})
        if unchecked:
            by_verdict = {verdict: part.without(set(unchecked)) for verdict, part in by_verdict.items()}
        unchecked |= self._evaluation.unchecked_by_root(check.selection)
        self.doubtful_passes.in_root(check.selection)
        self.doubtful_passes.in_concept(check, by_verdict[wanted], wanted, evaluator)
        passed = len(by_verdict[wanted])
        code = "not-met" if wanted else "not-allowed"
        severity = severity_of(result.requirement)
        findings = []
        for instance, (message, expected, found), key in self._explained(
            rule, by_verdict[not wanted], evaluator, wanted
        ):
            if instance not in self._identities:
                self._identities[instance] = identity_of(instance)
            identity = self._identities[instance]
            findings.append(Finding("concept", code, severity, message, *identity, result.name, key, expected, found))
        return _checked_in_part(_with_counts(result, passed, findings), unchecked)

    def _explained(
        self, rule: Rule | None, failing: InstanceGroup, evaluator: Evaluator, wanted: bool
    ) -> Iterator[tuple[Instance, Sentence, str]]:
        """Yield each failing instance with its message and key. Those that have the same wrong texts share them."""
        if rule is None:
            return
        self._diagnosis.expect(failing.instance_set())
        hashes: list[int] | None = None
        shared: dict[int, tuple[Sentence, str]] = {}
        for place, target in enumerate(failing.targets()):
            self._evaluation.tick()
            (instance,) = target.instances
            if hashes and hashes[place] in shared:
                yield instance, *shared[hashes[place]]
                continue
            failures = self._diagnosis.failures(rule, target, evaluator, wanted=wanted)
            sentence = self._messages.of(failures, instance.entity.name)
            key = self._keys.key(rule, target, evaluator, failures, wanted=wanted)
            if failures and all(failure.is_about_texts_alone() for failure in failures):
                if hashes is None:
                    hashes = hashes_of_what_is_read(rule, failing) or []
                if hashes:
                    shared[hashes[place]] = sentence, key
            yield instance, sentence, key

    def _occurrence_result(self, check: OccurrenceCheck) -> ConceptResult:
        """Whether a root selects as many instances as it has to. The result applies to one thing: the whole model."""
        selection = check.selection
        bounds = selection.root.applicability
        assert bounds is not None
        needs = f"needs {count_range(bounds.min_occurrence, bounds.max_occurrence)} "
        needs += selection.root.applicable_root_entity
        if selection.applicability.rule:
            needs += " that the root applies to"
        result = _empty_result(selection.root.uuid, "Occurrences", selection, check.level, needs, bounds.line)
        if check.level.skipped:
            return result
        if selection.applicability.error:
            return _not_evaluable(result, selection.applicability.error)
        try:
            count = len(self._evaluation.selected(selection))
            unchecked = self._evaluation.unchecked_by_root(selection)
            self.doubtful_passes.in_root(selection)
        except NotEvaluable as error:
            return _not_evaluable(result, replace(error.diagnostic, path=self._plan.view.path, line=bounds.line))
        if unchecked:
            return _checked_in_part(result, unchecked)
        if is_allowed_count(count, bounds.min_occurrence, bounds.max_occurrence):
            return _with_counts(result, 1, [])
        found = f"{count:,}" if count else "none"
        message = f"The model {needs}, and has {found}"
        authors_message = message_in(bounds.messages, self._plan.options.lang)
        if authors_message:
            message = f"{shorten(authors_message, LONGEST_MESSAGE - len(message) - 2)}: {message}"
        severity = severity_of(result.requirement)
        finding = Finding("concept", "occurrences", severity, message, entity=result.entity, concept=result.name)
        key = count_token(count, bounds.min_occurrence or 0, bounds.max_occurrence)
        finding = replace(finding, key=key, expected=needs.removeprefix("needs "), found=found)
        return _with_counts(result, 0, [finding])


def _empty_result(
    uuid: str, name: str, selection: RootSelection, level: RequirementLevel, description: str, line: int | None
) -> ConceptResult:
    """The result of a check that is skipped, or that has not applied to any instance."""
    return ConceptResult(
        uuid=uuid,
        name=name,
        root=selection.root.label,
        requirement=level.requirement,
        exchanges=level.exchanges,
        status="skipped" if level.skipped else "not-applicable",
        entity=selection.root.applicable_root_entity,
        description=description,
        reason=level.skipped,
        line=line,
    )


def _with_counts(result: ConceptResult, passed: int, findings: list[Finding]) -> ConceptResult:
    """An empty result, filled in with how many instances passed and the finding of each that failed."""
    failed = len(findings)
    status = status_of(result.requirement, passed=passed, failed=failed)
    return replace(
        result, status=status, applicable=passed + failed, passed=passed, failed=failed, findings=tuple(findings)
    )


def _checked_in_part(result: ConceptResult, unchecked: dict[Instance, str]) -> ConceptResult:
    """A result, marked as not evaluable if some instances were not checked. It keeps what was found of the others."""
    if not unchecked:
        return result
    instance, reason = next(iter(unchecked.items()))
    others = f" and {len(unchecked) - 1:,} more" if len(unchecked) > 1 else ""
    return replace(result, status="not-evaluable", reason=f"on {instance_label(instance)}{others}, {reason}")


def _not_evaluable(result: ConceptResult, error: Diagnostic) -> ConceptResult:
    """An empty result, marked as not evaluable because of `error`. A skipped one stays skipped."""
    if result.status == "skipped":
        return result
    place = f"{error.path}:{error.line}" if error.line else error.path
    return replace(result, status="not-evaluable", reason=f"{place}: {error.message}")
