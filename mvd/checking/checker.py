"""Checks models against a view."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from mvd._base.errors import UsageError
from mvd._base.limits import DEFAULT_LIMITS, Limits
from mvd._base.progress import Monitor, log
from mvd.checking.base import (
    OPTIONAL_CHECKS,
    BaseChecker,
    CheckRecord,
    XsdMode,
    as_names,
    hides_the_verdict,
    read_check_names,
)
from mvd.checking.gaps import concepts_not_evaluated, concepts_without_requirement
from mvd.conformance.official import is_only_a_scope, official_view_of
from mvd.engine.compilation.plan import ConceptCheck, Plan
from mvd.engine.compilation.requirement_levels import PlanOptions, RequirementLevels
from mvd.engine.compilation.tables import Reading
from mvd.engine.evaluation.instances import ModelEvaluation
from mvd.engine.results import ConceptResults
from mvd.model import Model, ModelSource
from mvd.model.scales import ViewUnits
from mvd.model.store import StoredModel
from mvd.results import SCOPE_NOT_CHECKED, ConceptResult, Diagnostic, FileResult, Finding, Report
from mvd.schema import Release
from mvd.view import View
from mvd.view.derivation import Derivation

_UNCHECKED_DIAGNOSTICS = ("unknown-exchange", "unknown-base-view", "empty-rule", "not-applied", "not-in-release")
"""The codes of the diagnostics which say that a part of the view was passed over."""


class Checker(BaseChecker):
    """A view, compiled once for each IFC release that it meets, to check any number of models.

    :param view: What `mvd.load_view` or `mvd.build_view` gives.
    :param exchange: The only exchange to check, by name, code or uuid. By default all are checked.
    :param roots: The only ConceptRoots to check, by name, code, uuid or entity.
    :param concepts: The only concepts to check, by name, code or uuid.
    :param templates: Views in which to find the templates and base views that `view` lacks.
    :param reading: How to read documentation tables that are written as ``and``: ``auto``, ``literal`` or ``table``.
    :param default_requirement: The level of the concepts in a view that has no Requirement at all.
    :param lang: The language of the view's RuleMessages, such as ``de``. By default it is English.
    :param also: Checks to add: any of ``schema``, ``where``, ``psets``, ``agreements`` and ``scope``.
    :param release: The IFC release to read models as, which overrules what they declare.
    :param xsd: ``auto`` validates ifcXML if there is an XSD for it, ``require`` insists on one, ``off`` does not.
    :param xsd_dir: A folder in which to look first for published XSDs.
    :param limits: The bounds on what is read and evaluated.
    :param strict: Make the exit status 2 if anything is left unchecked, such as a concept that applied to nothing.
    :param encoding: The code page, such as ``cp1251``, of models that are not UTF-8 and do not name their own.
    :param show_express: Add the formula of a broken WHERE rule to its message.
    :param skip: The codes of the implementer agreements to leave out, such as ``IFC102``.
    """

    def __init__(
        self,
        view: View,
        *,
        exchange: str | None = None,
        roots: str | Iterable[str] = (),
        concepts: str | Iterable[str] = (),
        templates: Iterable[View] = (),
        reading: Reading = "auto",
        default_requirement: str = "mandatory",
        lang: str | None = None,
        also: str | Iterable[str] = (),
        release: str | Release | None = None,
        xsd: XsdMode = "auto",
        xsd_dir: str | os.PathLike[str] | None = None,
        limits: Limits = DEFAULT_LIMITS,
        strict: bool = False,
        encoding: str | None = None,
        show_express: bool = False,
        skip: str | Iterable[str] = (),
    ) -> None:
        checks = read_check_names(also, OPTIONAL_CHECKS)
        super().__init__(
            checks,
            release,
            xsd,
            xsd_dir,
            limits,
            strict=strict,
            encoding=encoding,
            show_express=show_express,
            skip=skip,
        )
        self.view = view
        self._options = PlanOptions(
            exchange=exchange,
            roots=as_names(roots),
            concepts=as_names(concepts),
            templates=tuple(templates),
            reading=reading,
            default_requirement=default_requirement,
            lang=lang,
            limits=limits,
        )
        for each in (view, *self._options.templates):
            if not isinstance(each, View):
                raise UsageError(f"expected a View, as mvd.load_view gives it, not {type(each).__name__}")
        # Refuse bad options and units now, and not once for every model. A derived view varies with the release.
        if view.derive is None:
            RequirementLevels(view, self._options)
        if view.settings:
            ViewUnits(view.settings.units, view.path)
        self._plans: dict[str, Plan] = {}
        self._has_concepts = True
        if "scope" in checks or is_only_a_scope(view):
            from mvd.checking.scopes import ScopeCheck

            self._scope_check = ScopeCheck(view, self._options.templates)
            self._has_concepts = _has_concepts(view) and not is_only_a_scope(view)
        elif official_view_of(view) is not None:
            message = "scope was not checked; mvd conform says whether a model conforms to this view"
            self._notes += (Diagnostic(SCOPE_NOT_CHECKED, "info", message, view.path),)

    def __getstate__(self) -> dict[str, Any]:
        """Leave the compiled plans out of a pickle: they hold patterns, and are quick to make again."""
        return {**self.__dict__, "_plans": {}}

    def _plan(self, release: Release, entities: frozenset[str] | None = None) -> Plan:
        """The view compiled for a release. With `entities`, it need only serve a model that has no others.

        Most roots of a derived view are for entities that a model lacks. So the first plan leaves them out, and the
        whole view is compiled only if another model needs more.
        """
        plan = self._plans.get(release.name)
        if plan is not None and plan.serves(entities):
            return plan
        derive = self.view.derive
        if plan is None and isinstance(derive, Derivation):
            plan = Plan(derive(release.name, entities), release, self._options, entities=entities)
        else:
            plan = Plan(derive(release.name) if derive else self.view, release, self._options)
        log("debug", "compiled %s for %s", plan.view.path, release.name)
        self._plans[release.name] = plan
        return plan

    def _report(self, file: FileResult, diagnostics: tuple[Diagnostic, ...] = ()) -> Report:
        """The report that holds one model's result. If the view was not compiled, its own diagnostics are all."""
        diagnostics = (diagnostics or self.view.diagnostics) + self._notes
        return Report(view=self.view.path, files=(file,), diagnostics=diagnostics, strict=self._strict)

    def _concepts(self, model: Model, monitor: Monitor, record: CheckRecord) -> Iterator[Finding | ConceptResult]:
        """Yield the result of each concept, then the warnings about the model's units."""
        if not self._has_concepts:
            return
        plan = self._plan(model.release, _entities_of(model))
        results = [_missing_base_view_result(missing) for missing in plan.missing_base_views]
        yield from results
        concepts = ConceptResults(plan, model, monitor.tick)
        without_requirement = []
        for done, check in enumerate(plan.checks):
            monitor.step("concept", done, len(plan.checks))
            for result in concepts.results_of(check):
                results.append(result)
                is_without_level = result.status == "skipped" and result.requirement is None
                if is_without_level and isinstance(check, ConceptCheck) and _lacks_requirements(check):
                    without_requirement.append(result)
                yield result
        yield from concepts.unit_findings()
        yield from concepts.doubtful_passes.warnings

        record.checks.append("concept")
        record.diagnostics = plan.diagnostics
        self._record_gaps(results, monitor.path, record)
        if without_requirement:
            record.tolerated.append(concepts_without_requirement(without_requirement))
        for diagnostic in plan.diagnostics:
            if diagnostic.code in _UNCHECKED_DIAGNOSTICS and diagnostic not in plan.missing_base_views:
                record.tolerated.append(diagnostic.message)
                break

    def _record_gaps(self, results: Sequence[ConceptResult], path: str, record: CheckRecord) -> None:
        """Write into `record` which concepts could not be evaluated on the model at `path`, and if none applied."""
        not_evaluable = [result for result in results if result.status == "not-evaluable"]
        decisive = [result for result in not_evaluable if hides_the_verdict(result)]
        if decisive:
            record.unchecked.append(concepts_not_evaluated(decisive))
            return
        if not_evaluable:
            record.tolerated.append(concepts_not_evaluated(not_evaluable))
        if not any(result.applicable for result in results):
            record.tolerated.append("no concept applied to it" if results else "the view has no concept to check")
            record.diagnostics += (
                Diagnostic("nothing-applied", "warning", f"no concept applied to {path}", self.view.path),
            )


def start_evaluation(checker: Checker, model: ModelSource) -> ModelEvaluation:
    """Open a model, and get ready to evaluate a checker's view on it for `mvd.explain` or `mvd.extract`."""
    opened = checker._open(model)
    return ModelEvaluation(checker._plan(opened.release), opened)


def _entities_of(model: Model) -> frozenset[str] | None:
    """The entities of a model's instances, with their supertypes; None unless its store knows them at once."""
    if not isinstance(model, StoredModel):
        return None
    return frozenset(name for entity in model.columns.entities for name in entity.lineage)


def _has_concepts(view: View) -> bool:
    """Whether a view may require anything, and does not only list entities."""
    if view.derive is not None:
        return True
    has_base_view = any(model_view.base_view for model_view in view.iter_model_views())
    roots = view.iter_roots()
    return has_base_view or any(root.concepts or root.specializations or root.applicability for root in roots)


def _missing_base_view_result(missing: Diagnostic) -> ConceptResult:
    """The result that stands for all the concepts of a BaseView that is not at hand."""
    return ConceptResult(
        uuid="",
        name="BaseView",
        root="",
        requirement=None,
        status="not-evaluable",
        reason=missing.message,
        line=missing.line,
    )


def _lacks_requirements(check: ConceptCheck) -> bool:
    """Whether a concept has no Requirement in any exchange, and does more than withdraw its base concept."""
    return bool(check.use.parts) and not check.use.requirements
