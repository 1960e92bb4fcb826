"""What `mvd explain` shows: the whole rule tree for one instance, with each verdict and the values behind it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from mvd.engine.compilation.plan import ConceptCheck
from mvd.engine.compilation.requirement_levels import RequirementLevel
from mvd.engine.evaluation.instances import ModelEvaluation
from mvd.engine.evaluation.row_tables import as_mapping
from mvd.engine.evaluation.rows import RowBuilder
from mvd.engine.evaluation.statuses import passing_verdict, status_of
from mvd.engine.evaluation.verdicts import Evaluator, Target
from mvd.engine.explanation.diagnosis import Diagnosis
from mvd.engine.explanation.wording import OPERATOR_WORDS, count_text, name_of, rule_text, scope_text, value_text
from mvd.engine.messages.message import Messages
from mvd.engine.rules.concept import CompiledTemplateRule, ForEvery, Rule, RuleGroup, TableRow, TemplateMatch, Verdict
from mvd.engine.rules.conditions import holds
from mvd.engine.rules.errors import NotEvaluable
from mvd.model.protocol import Instance, finding_on
from mvd.results import ConceptStatus, Finding
from mvd.view.elements import REQUIRED


@dataclass(frozen=True)
class RuleTrace:
    """A rule, whether it holds (None if it does not apply), and what was found."""

    text: str
    verdict: Verdict
    found: str = ""
    line: int | None = None
    children: tuple[RuleTrace, ...] = ()
    is_stated: bool = False
    """Whether `text` is the author's own statement of the requirement, which its children only spell out."""


@dataclass(frozen=True)
class ConceptTrace:
    """One concept at one level, for one instance."""

    uuid: str
    name: str
    root: str
    requirement: str | None
    of_entity: bool
    """Whether the instance is of the root's entity."""
    status: ConceptStatus
    reason: str = ""
    """Why it does not apply, is skipped, or is not evaluable."""
    applicability: RuleTrace | None = None
    rules: RuleTrace | None = None


@dataclass(frozen=True)
class Explanation:
    """One instance, and how each concept of a view bears on it."""

    entity: str
    global_id: str | None
    id: str | None
    name: str | None
    line: int | None
    concepts: tuple[ConceptTrace, ...]
    findings: tuple[Finding, ...]
    """The faults met while reading the model, which may bear on any verdict."""


def explain_instance(evaluation: ModelEvaluation, instance: Instance) -> Explanation:
    """Why each concept of the evaluation's view applies to an instance or not, and holds or not."""
    tracer = _InstanceTracer(evaluation, instance)
    concepts = []
    for check in evaluation.plan.checks:
        if isinstance(check, ConceptCheck):
            concepts += [tracer.concept(check, level) for level in check.levels]
    findings = list(evaluation.model.findings())
    if evaluation.units:
        findings += evaluation.units.findings()
    identity = finding_on(instance, "concept", "", "warning", "")
    return Explanation(
        entity=instance.entity.name,
        global_id=identity.global_id,
        id=identity.id,
        name=identity.name,
        line=identity.line,
        concepts=tuple(concepts),
        findings=tuple(findings),
    )


class _InstanceTracer:
    """Traces the concepts of a view for one instance."""

    def __init__(self, evaluation: ModelEvaluation, instance: Instance) -> None:
        self._evaluation = evaluation
        self._instance = instance
        self._diagnosis = Diagnosis(evaluation.walker, evaluation.plan.options.lang)
        self._messages = Messages()

    def concept(self, check: ConceptCheck, level: RequirementLevel) -> ConceptTrace:
        """The status of one concept at one level, with the reason or the rules behind it."""
        concept, root = check.use.concept, check.use.root
        entity = self._evaluation.plan.types.entity(root.applicable_root_entity)
        is_of_entity = entity is not None and entity.name in self._instance.entity.lineage
        trace = ConceptTrace(concept.uuid, concept.name, root.label, level.requirement, is_of_entity, "not-applicable")
        if not is_of_entity and root.applicable_root_entity:
            return replace(trace, reason=f"it is no {root.applicable_root_entity}")
        if level.skipped:
            return replace(trace, status="skipped", reason=level.skipped)
        if check.error:
            reason = f"{check.error.path}:{check.error.line}: {check.error.message}"
            return replace(trace, status="not-evaluable", reason=reason)
        try:
            return self._evaluated(trace, check)
        except NotEvaluable as error:
            return replace(trace, status="not-evaluable", reason=error.diagnostic.message)

    def _evaluated(self, trace: ConceptTrace, check: ConceptCheck) -> ConceptTrace:
        """Fill in a trace that says "not applicable" so far: the root's Applicability first, then the rules."""
        evaluation = self._evaluation
        target = Target((self._instance,))
        selecting_rule = check.selection.applicability.rule
        if selecting_rule is not None:
            applicability = self._rule(selecting_rule, target, evaluation.root_evaluator(check.selection))
            trace = replace(trace, applicability=applicability)
            if not applicability.verdict:
                if reason := evaluation.unchecked_by_root(check.selection).get(self._instance):
                    return replace(trace, status="not-evaluable", reason=reason)
                return replace(trace, reason="the root's Applicability does not hold")
        for other in check.overridden_by:
            if self._instance in evaluation.selected(other).instances():
                return replace(trace, reason=f"the root {other.root.label!r} overrides it")
        assert check.requirement.rule is not None
        evaluator = Evaluator(evaluation.walker, lambda: evaluation.applicable(check).instances())
        rules = self._rule(check.requirement.rule, target, evaluator)
        if rules.verdict is None:
            return replace(trace, reason="none of its rules applies", rules=rules)
        wanted = passing_verdict(trace.requirement)
        alone = evaluation.alone(self._instance)
        if reason := evaluation.unchecked(check.requirement, alone, evaluator, {wanted}).get(self._instance):
            return replace(trace, status="not-evaluable", reason=reason, rules=rules)
        passes = rules.verdict == wanted
        return replace(trace, status=status_of(trace.requirement, passed=passes, failed=not passes), rules=rules)

    def _rule(self, rule: Rule, target: Target, evaluator: Evaluator) -> RuleTrace:
        """The trace of a rule. If its Description states the requirement, that stands above the rule as written."""
        as_written = self._as_written(rule, target, evaluator)
        source = rule.source if isinstance(rule, CompiledTemplateRule | RuleGroup) else None
        if source is None or not source.description or not source.description.startswith(REQUIRED):
            return as_written
        if as_written.verdict is False:
            found = self._message(rule, target, evaluator)
        else:
            found = next(_values_that_held(as_written), "")
        statement = source.description.removeprefix(REQUIRED)
        return RuleTrace(statement, as_written.verdict, found, source.line, (as_written,), is_stated=True)

    def _as_written(self, rule: Rule, target: Target, evaluator: Evaluator) -> RuleTrace:
        """The trace of a rule in terms of its RuleIDs and operators."""
        verdict = evaluator.verdict(rule, target)
        if isinstance(rule, CompiledTemplateRule | TemplateMatch):
            return self._single_rule(rule, verdict, target, evaluator)
        if isinstance(rule, RuleGroup):
            children = tuple(self._rule(child, target, evaluator) for child in rule.rules)
            if len(children) == 1 and rule.connective in ("and", "or"):
                return children[0]
            line = rule.source.line if rule.source else None
            return RuleTrace(OPERATOR_WORDS[rule.connective], verdict, "", line, children)
        if isinstance(rule, TableRow):
            deciding = self._rule(rule.selector if verdict is None else rule.rule, target, evaluator)
            return RuleTrace(f"table row: {rule_text(rule)}", verdict, deciding.found, deciding.line)
        return self._for_every(rule, verdict, target, evaluator)

    def _single_rule(
        self, rule: CompiledTemplateRule | TemplateMatch, verdict: Verdict, target: Target, evaluator: Evaluator
    ) -> RuleTrace:
        """The trace of a TemplateRule, or of a concept without rules: the values that met it, or what was found."""
        line = rule.source.line if isinstance(rule, CompiledTemplateRule) else None
        if not verdict:
            return RuleTrace(rule_text(rule), verdict, self._message(rule, target, evaluator), line)
        if isinstance(rule, TemplateMatch):
            return RuleTrace(rule_text(rule), verdict)
        return RuleTrace(rule_text(rule), verdict, _satisfying_values(rule, target, evaluator), line)

    def _message(self, rule: Rule, target: Target, evaluator: Evaluator) -> str:
        """Why a rule does not hold, as a finding would say it."""
        failures = self._diagnosis.failures(rule, target, evaluator, wanted=True)
        return self._messages.of(failures, self._instance.entity.name).text

    def _for_every(self, rule: ForEvery, verdict: Verdict, target: Target, evaluator: Evaluator) -> RuleTrace:
        """The trace of rules with their own Applicability, with a child for each occurrence that it selects."""
        occurrences = evaluator.selected(rule, target)
        children = []
        if not rule.ranges_over and rule.condition:
            children.append(self._rule(rule.condition, target, evaluator))
        if rule.rule is not None:
            for occurrence in occurrences:
                child = self._rule(rule.rule, occurrence, evaluator)
                if rule.ranges_over and occurrence.occurrence:
                    child = RuleTrace(value_text(occurrence.occurrence), child.verdict, children=(child,))
                children.append(child)
        is_counted = rule.source.min_occurrence or rule.source.max_occurrence is not None
        text = f"{count_text(rule)}, and for each" if is_counted else scope_text(rule)
        found = str(len(occurrences) or "none") if rule.ranges_over else ""
        return RuleTrace(text, verdict, found, rule.source.line, tuple(children))


def _satisfying_values(rule: CompiledTemplateRule, target: Target, evaluator: Evaluator) -> str:
    """The value of each RuleID in a row that satisfies a rule."""
    builder = RowBuilder.for_condition(rule.condition, evaluator.walker.limits.rows, is_local=rule.tree.is_local)
    rule_ids = sorted(sorted(rule.rule_ids), key=rule.tree.depth)
    texts = []
    for start in evaluator.starts(rule.tree, target):
        for row in map(as_mapping, builder.around(start)):
            if holds(rule.condition, row, evaluator.uniqueness(rule)):
                values = [f"{name_of(each)} {value_text(row[each])}" for each in rule_ids if each in row]
                texts.append(" and ".join(values) or f"no {name_of(rule_ids[0])}")
    return min(texts, default="")


def _values_that_held(trace: RuleTrace) -> Iterator[str]:
    """Yield what was found by each rule that holds in a trace, from the top down."""
    if not trace.verdict:
        return
    if trace.found:
        yield trace.found
    for child in trace.children:
        yield from _values_that_held(child)
