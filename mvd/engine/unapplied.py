"""Says why a concept applied to nothing, with the name that the model has in place of one that was sought."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from mvd.engine.compilation.plan import ConceptCheck, RootSelection
from mvd.engine.evaluation.instances import ModelEvaluation
from mvd.engine.explanation.diagnosis import Diagnosis
from mvd.engine.explanation.failures import Failure, NearMiss
from mvd.engine.messages.phrases import quoted

_MOST_INSTANCES_TRIED = 300


class UnappliedReasons:
    """Gives the reasons for one model. Concepts of one root share the work."""

    def __init__(self, evaluation: ModelEvaluation, diagnosis: Diagnosis) -> None:
        self._evaluation = evaluation
        self._diagnosis = diagnosis
        self._by_root: dict[RootSelection, str] = {}

    def of(self, check: ConceptCheck) -> str:
        """Why no instance got a verdict from a concept."""
        selection = check.selection
        entity = selection.root.applicable_root_entity.strip()
        if selection.entity is None:
            return f"{self._evaluation.plan.types.release.name} has no {entity}"
        if self._evaluation.applicable(check):
            return f"none of its rules applies to any {entity}"
        if self._evaluation.selected(selection):
            return f"another root overrides it for every {entity}"
        if selection not in self._by_root:
            self._by_root[selection] = self._of_root(selection, entity)
        return self._by_root[selection]

    def _of_root(self, selection: RootSelection, entity: str) -> str:
        """Why a root selects nothing."""
        group = self._evaluation.all_instances(selection.entities)
        rule = selection.applicability.rule
        if not group or rule is None:
            return f"the model has no {entity}"
        reason = f"no {entity} meets the condition"
        evaluator = self._evaluation.root_evaluator(selection)
        for position in range(0, len(group), len(group) // _MOST_INSTANCES_TRIED + 1):
            target = group.population.target(position)
            if evaluator.verdict(rule, target) is False:
                for near in _near_names(self._diagnosis.failures(rule, target, evaluator, wanted=True)):
                    return f"{reason}; did you mean {_named(near)}?"
        return reason


def _near_names(failures: Sequence[Failure]) -> Iterator[NearMiss]:
    """Yield the names that are spelt otherwise, or that are in another set, in some failures and their parts."""
    for failure in failures:
        if failure.near and failure.near.kind in ("spelling", "set-spelling", "other-set"):
            yield failure.near
        yield from _near_names(failure.parts)


def _named(near: NearMiss) -> str:
    """``'IsExternal' in Pset_WallCommon``."""
    if not near.name:
        return f"the set {quoted(near.set_name)}"
    return quoted(near.name) + (f" in {near.set_name}" if near.set_name else "")
