"""The whole rule tree for one instance, with each verdict and the values behind it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from mvd.engine.compilation.plan import ConceptCheck, RootSelection
from mvd.engine.evaluation.verdicts import Evaluator, Target
from mvd.engine.explanation.wording import LEADS, count_text, rule_text, scope_text, value_text
from mvd.engine.rules.concept import CompiledTemplateRule, ForEvery, Rule, RuleGroup, TableRow, TemplateMatch, Verdict
from mvd.engine.rules.errors import NotEvaluable
from mvd.engine.run import ModelEvaluation
from mvd.model.protocol import Instance, finding_on
from mvd.results import ERROR_LEVELS, NEGATIVE_LEVELS, ConceptStatus, Finding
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


def explain_instance(run: ModelEvaluation, instance: Instance) -> Explanation:
    about = finding_on(instance, "concept", "", "warning", "")
    concepts = tuple(_concepts(run, instance))
    findings = (*run.walker.model.findings(), *(run.units.findings() if run.units else ()))
    return Explanation(instance.entity.name, about.global_id, about.id, about.name, about.line, concepts, findings)


def _concepts(run: ModelEvaluation, instance: Instance) -> Iterator[ConceptTrace]:
    for check in run.plan.checks:
        if not isinstance(check, ConceptCheck):
            continue
        root = check.use.root
        entity = run.plan.types.release.entity(root.applicable_root_entity)
        is_of_entity = entity is not None and entity.name in instance.entity.lineage
        for level in check.levels:
            head = (check.use.concept.uuid, check.use.concept.name, root.label, level.requirement, is_of_entity)
            if not is_of_entity and root.applicable_root_entity:
                yield ConceptTrace(*head, "not-applicable", f"it is no {root.applicable_root_entity}")
            elif level.skipped:
                yield ConceptTrace(*head, "skipped", level.skipped)
            elif defect := check.defect:
                yield ConceptTrace(*head, "not-evaluable", f"{defect.path}:{defect.line}: {defect.message}")
            else:
                try:
                    yield ConceptTrace(*head, *_Tracer(run, instance).concept(check, level.requirement))
                except NotEvaluable as error:
                    yield ConceptTrace(*head, "not-evaluable", error.diagnostic.message)


class _Tracer:
    def __init__(self, run: ModelEvaluation, instance: Instance) -> None:
        self._run = run
        self._subject = Target((instance,))

    def concept(
        self, check: ConceptCheck, level: str | None
    ) -> tuple[ConceptStatus, str, RuleTrace | None, RuleTrace | None]:
        run = self._run
        applicability = self._applicability(check.selection)
        if applicability and not applicability.verdict:
            return "not-applicable", "the root's Applicability does not hold", applicability, None
        for other in check.overridden_by:
            if self._subject.instances[0] in run.selected(other).members():
                return "not-applicable", f"the root {other.root.label!r} overrides it", applicability, None
        assert check.decision.rule is not None
        judge = Evaluator(run.walker, lambda: run.applicable(check).members())
        rules = self._rule(check.decision.rule, self._subject, judge)
        if rules.verdict is None:
            return "not-applicable", "none of its rules applies", applicability, rules
        if rules.verdict != (level in NEGATIVE_LEVELS):
            return "pass", "", applicability, rules
        return "fail" if level in ERROR_LEVELS else "warning", "", applicability, rules

    def _applicability(self, selection: RootSelection) -> RuleTrace | None:
        rule = selection.decision.rule
        return self._rule(rule, self._subject, self._run.judge_of_root(selection)) if rule else None

    def _rule(self, rule: Rule, subject: Target, judge: Evaluator) -> RuleTrace:
        spelt = self._spelt_out(rule, subject, judge)
        source = rule.source if isinstance(rule, (CompiledTemplateRule, RuleGroup)) else None
        if source is None or not (description := source.description or "").startswith(REQUIRED):
            return spelt
        if spelt.verdict is False:
            found = self._run.explainer.misses(rule, subject, judge, True)[0].found
        else:
            found = next(_witnesses(spelt), "")
        return RuleTrace(
            description.removeprefix(REQUIRED), spelt.verdict, found, source.line, (spelt,), is_stated=True
        )

    def _spelt_out(self, rule: Rule, subject: Target, judge: Evaluator) -> RuleTrace:
        verdict, explainer = judge.verdict(rule, subject), self._run.explainer
        if isinstance(rule, (CompiledTemplateRule, TemplateMatch)):
            line = rule.source.line if isinstance(rule, CompiledTemplateRule) else None
            if not verdict:
                miss = explainer.misses(rule, subject, judge, True)[0]
                return RuleTrace(rule_text(rule) if line else miss.needs, verdict, miss.found, line)
            found = explainer.witness(rule, subject, judge) if isinstance(rule, CompiledTemplateRule) else ""
            return RuleTrace(rule_text(rule), verdict, found, line)
        if isinstance(rule, RuleGroup):
            children = tuple(self._rule(each, subject, judge) for each in rule.rules)
            if len(children) == 1 and rule.connective in ("and", "or"):
                return children[0]
            return RuleTrace(LEADS[rule.connective], verdict, "", rule.source.line if rule.source else None, children)
        if isinstance(rule, TableRow):
            shown = self._rule(rule.selector if verdict is None else rule.rule, subject, judge)
            return RuleTrace(f"table row: {rule_text(rule)}", verdict, shown.found, shown.line)
        return self._for_every(rule, subject, judge, verdict)

    def _for_every(self, rule: ForEvery, subject: Target, judge: Evaluator, verdict: Verdict) -> RuleTrace:
        selected, bounds = judge.selected(rule, subject), rule.source
        children = []
        if not rule.stops and rule.condition:
            children.append(self._rule(rule.condition, subject, judge))
        for each in selected if rule.rule else ():
            assert rule.rule is not None
            inner = self._rule(rule.rule, each, judge)
            if rule.stops and each.occurrence:
                inner = RuleTrace(value_text(each.occurrence), inner.verdict, children=(inner,))
            children.append(inner)
        is_counted = bounds.min_occurrence or bounds.max_occurrence is not None
        text = count_text(rule) + ", and for each" if is_counted else scope_text(rule)
        return RuleTrace(
            text, verdict, str(len(selected) or "none") if rule.stops else "", bounds.line, tuple(children)
        )


def _witnesses(trace: RuleTrace) -> Iterator[str]:
    if trace.verdict:
        yield from filter(None, [trace.found])
        for child in trace.children:
            yield from _witnesses(child)
