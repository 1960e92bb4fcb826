"""Warns of the instances that pass, or that a root leaves out, only under one of two readings of a rule."""

from __future__ import annotations

from collections.abc import Iterator

from mvd.engine.compilation.doubts.second_readings import SecondReading
from mvd.engine.compilation.plan import ConceptCheck, InstanceRule, RootSelection
from mvd.engine.evaluation.instances import ModelEvaluation
from mvd.engine.evaluation.members import Member
from mvd.engine.evaluation.populations import InstanceGroup
from mvd.engine.evaluation.verdicts import Evaluator
from mvd.engine.explanation.wording import instance_label
from mvd.model.protocol import Instance
from mvd.results import Finding


class DoubtfulPasses:
    """Collects the `warnings` for one model: one for each concept or root and each second reading of it."""

    def __init__(self, evaluation: ModelEvaluation) -> None:
        self._evaluation = evaluation
        self._roots_seen: set[RootSelection] = set()
        self.warnings: list[Finding] = []

    def in_concept(self, check: ConceptCheck, passed: InstanceGroup, verdict: bool, evaluator: Evaluator) -> None:
        """Examine the instances that passed a concept, since its rule gave them `verdict`."""
        label = f"{check.selection.root.label} / {check.use.concept.name}"
        self._examine(check.requirement, passed, verdict, evaluator, f"{label} passes")

    def in_root(self, selection: RootSelection) -> None:
        """Examine the instances that a root leaves out and, if it has to select some, those that it selects."""
        rule = selection.applicability
        if not rule.second_readings or selection in self._roots_seen:
            return
        self._roots_seen.add(selection)
        evaluator = self._evaluation.root_evaluator(selection)
        by_verdict = self._evaluation.by_verdict(rule, self._evaluation.all_instances(selection.entities), evaluator)
        self._examine(rule, by_verdict[False], False, evaluator, f"{selection.root.label} leaves out")
        if selection.root.applicability and selection.root.applicability.min_occurrence:
            self._examine(rule, by_verdict[True], True, evaluator, f"{selection.root.label} counts")

    def _examine(
        self, rule: InstanceRule, group: InstanceGroup, verdict: bool, evaluator: Evaluator, lead: str
    ) -> None:
        """Warn of the instances of a group to which a second reading does not give the `verdict` that they have."""
        for reread, reading in rule.second_readings:
            if reading.verdict != verdict or not group:
                continue
            doubtful = self._evaluation.by_verdict(reread, group, evaluator)[not verdict]
            if not doubtful:
                continue
            first = doubtful.first()
            others = f" and {len(doubtful) - 1:,} more" if len(doubtful) > 1 else ""
            message = f"{lead} {instance_label(first)}{others} only because {self._reason(reading, first)}"
            warning = Finding("concept", "doubtful-pass", "warning", message)
            if warning not in self.warnings:
                self.warnings.append(warning)

    def _reason(self, reading: SecondReading, instance: Instance) -> str:
        """Why the second reading differs for an instance."""
        reasons: list[str] = []
        for tree, rule_id, doubt in reading.values:
            root = self._evaluation.walker.member_for(tree.root, instance)
            reasons += filter(None, map(doubt, self._bound_to(rule_id, root)))
        return "; and ".join(list(dict.fromkeys(reasons))[:2]) or reading.reason

    def _bound_to(self, rule_id: str, member: Member) -> Iterator[Member]:
        """Yield the members at or below `member` that a RuleID is bound to."""
        if rule_id in member.rule_ids():
            yield member
        for attribute_rule in member.attribute_rules():
            if rule_id in attribute_rule.all_rule_ids:
                for below in self._evaluation.walker.candidates(attribute_rule, member):
                    yield from self._bound_to(rule_id, below)
