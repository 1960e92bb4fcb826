"""One view, or the IFC specification alone, on one model."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal

from mvd._base.errors import Cancelled, MvdError, UsageError
from mvd._base.limits import DEFAULT_LIMITS, Limits
from mvd._base.progress import Cancel, Monitor, Progress, logger
from mvd._base.text import plural
from mvd.engine.compilation.plan import Plan
from mvd.engine.compilation.requirement_levels import PlanOptions, RequirementLevels, check_choice
from mvd.engine.compilation.tables import Reading
from mvd.engine.evaluation.instances import ModelEvaluation
from mvd.engine.results import ConceptResults
from mvd.model import Model, ModelSource, open_model, source_name
from mvd.model.opening import open_observed
from mvd.model.scales import ViewUnits
from mvd.results import WARNING_LEVELS, Check, ConceptResult, Diagnostic, FileResult, Finding, Report, XsdResult
from mvd.schema import Release, load_release
from mvd.validation.checks import MODEL_CHECKS, XsdJob, run_check
from mvd.view import View

if TYPE_CHECKING:
    from concurrent.futures import Executor

XsdMode = Literal["auto", "require", "off"]
XSD_MODES: tuple[XsdMode, ...] = ("auto", "require", "off")
VALIDATIONS: tuple[Check, ...] = ("xsd", *MODEL_CHECKS)


@dataclass
class _Outcome:
    """What the steps of a check find out besides their findings."""

    release: str | None = None
    release_source: str | None = None
    diagnostics: tuple[Diagnostic, ...] = ()
    xsd: XsdResult = field(default_factory=XsdResult)
    checks: list[Check] = field(default_factory=lambda: ["read"])
    unchecked: list[str] = field(default_factory=list)


class BaseChecker:
    """What `Checker` and `Validator` share. Both can be pickled, and used from several threads at once."""

    def __init__(
        self,
        checks: Iterable[str],
        release: str | Release | None,
        xsd: XsdMode,
        xsd_dir: str | os.PathLike[str] | None,
        limits: Limits,
    ) -> None:
        check_choice("XSD mode", xsd, XSD_MODES)
        if xsd_dir is not None and not os.path.isdir(xsd_dir):
            raise UsageError("no such folder of XSDs", os.fspath(xsd_dir))
        self.limits = limits
        self._checks = [name for name in MODEL_CHECKS if name in checks]
        self._release = load_release(release) if isinstance(release, str) else release
        self._xsd = xsd
        self._xsd_dir = None if xsd_dir is None else os.path.abspath(xsd_dir)

    def check(
        self,
        model: ModelSource,
        *,
        name: str | None = None,
        progress: Callable[[Progress], None] | None = None,
        cancel: Cancel | None = None,
    ) -> Report:
        """Check a path, bytes, a binary stream, a `Model` or an ``ifcopenshell.file``, which reports call `name`.

        A model that cannot be read gives a report with that error. `progress` is called before each step. Once
        `cancel` is set, the check raises `Cancelled`.
        """
        path, outcome, started = source_name(model, name), _Outcome(), time.perf_counter()
        monitor = Monitor(path, progress, cancel)
        try:
            items = list(self._steps(model, name, monitor, outcome))
        except (Cancelled, UsageError):
            raise
        except MvdError as error:
            return self._report(FileResult(path=path, error=str(error) if error.path == path else f"{path}: {error}"))
        file = FileResult(
            path=path,
            release=outcome.release,
            release_source=outcome.release_source,
            error=f"{path}: {'; '.join(outcome.unchecked)}" if outcome.unchecked else None,
            xsd=outcome.xsd,
            checks=tuple(outcome.checks),
            findings=tuple(sorted((each for each in items if isinstance(each, Finding)), key=_by_check)),
            concepts=tuple(each for each in items if isinstance(each, ConceptResult)),
        )
        logger().info("checked %s in %.2f s: %s", path, time.perf_counter() - started, file.status)
        return self._report(file, outcome.diagnostics)

    def iter_findings(
        self,
        model: ModelSource,
        *,
        name: str | None = None,
        progress: Callable[[Progress], None] | None = None,
        cancel: Cancel | None = None,
    ) -> Iterator[Finding]:
        """Yield findings as they are made, concept by concept, so that the caller can stop early.

        A model that cannot be read raises an `MvdError`. A concept that is not evaluable yields a finding with the
        code ``not-evaluable``, so that it cannot pass unseen. Diagnostics about the view, such as a root that
        never applies, come only with `check`.
        """
        monitor, outcome = Monitor(source_name(model, name), progress, cancel), _Outcome()
        for item in self._steps(model, name, monitor, outcome):
            if isinstance(item, Finding):
                yield item
            elif item.status == "not-evaluable":
                severity: Literal["error", "warning"] = "error" if _blocks(item) else "warning"
                yield Finding("concept", "not-evaluable", severity, item.reason or "", concept=item.name)
            else:
                yield from item.findings

    def check_many(self, models: Iterable[ModelSource], executor: Executor | None = None) -> Iterator[Report]:
        """Yield one report for each model, in the order given, from any ``concurrent.futures.Executor``."""
        from mvd.checking.executors import check_on

        return check_on(self, models, executor)

    def failure(self, path: str, cause: str) -> Report:
        """The report for a model that could not be checked."""
        return self._report(FileResult(path=path, error=f"{path}: {cause}"))

    def _report(self, file: FileResult, diagnostics: tuple[Diagnostic, ...] = ()) -> Report:
        return Report(files=(file,), diagnostics=diagnostics)

    def _steps(
        self, source: ModelSource, name: str | None, monitor: Monitor, outcome: _Outcome
    ) -> Iterator[Finding | ConceptResult]:
        monitor.step("read")
        with XsdJob(self._xsd_dir, enabled=self._xsd != "off") as xsd:
            model = open_observed(source, name, self._release, self.limits, xsd.begin)
            outcome.release, outcome.release_source = model.release.name, getattr(model, "release_source", None)
            xsd.proceed(model)
            yield from self._concepts(model, monitor, outcome)
            for check in self._checks:
                monitor.step(check)
                yield from run_check(check, model, monitor.tick)
                outcome.checks.append(check)
            monitor.step("xsd")
            outcome.xsd, findings = xsd.result()
        if outcome.xsd.status in ("valid", "invalid"):
            outcome.checks.append("xsd")
        is_all_there_is = outcome.checks == ["read"]
        if outcome.xsd.status == "unavailable" and (self._xsd == "require" or is_all_there_is):
            findings = tuple(replace(finding, severity="error") for finding in findings)
            outcome.unchecked.append("there is no XSD to validate it against")
        elif is_all_there_is:
            findings = (Finding("xsd", "xsd-unavailable", "error", "only ifcXML has an XSD, so nothing was checked"),)
            outcome.unchecked.append(findings[0].message)
        yield from findings
        yield from model.findings()

    def _concepts(self, model: Model, monitor: Monitor, outcome: _Outcome) -> Iterator[Finding | ConceptResult]:
        return iter(())


class Validator(BaseChecker):
    """Checks models against the IFC specification: any of ``xsd``, ``schema``, ``where`` and ``psets``."""

    def __init__(
        self,
        *,
        only: str | Iterable[str] = VALIDATIONS,
        release: str | Release | None = None,
        xsd: XsdMode = "auto",
        xsd_dir: str | os.PathLike[str] | None = None,
        limits: Limits = DEFAULT_LIMITS,
    ) -> None:
        checks = _check_names(only, VALIDATIONS)
        if not checks or (checks == ("xsd",) and xsd == "off"):
            raise UsageError("these options leave nothing to check")
        super().__init__(checks, release, xsd, xsd_dir, limits)
        if "xsd" not in checks:
            self._xsd = "off"


class Checker(BaseChecker):
    """A view, compiled once for each IFC release that it meets, to check any number of models.

    `exchange`, `roots` and `concepts` narrow the view, by name, code or uuid. `templates` are views in which to find
    the templates and base views that it lacks. `also` adds any of ``schema``, ``where`` and ``psets``. The other
    options are those of ``mvd check``.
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
    ) -> None:
        super().__init__(_check_names(also, MODEL_CHECKS), release, xsd, xsd_dir, limits)
        self.view = view
        self._options = PlanOptions(
            exchange=exchange,
            roots=_names(roots),
            concepts=_names(concepts),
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

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_plans": {}}

    def _plan(self, release: Release) -> Plan:
        if release.name not in self._plans:
            view = self.view.derive(release.name) if self.view.derive else self.view
            self._plans[release.name] = Plan(view, release, self._options)
            logger().debug("compiled %s for %s", view.path, release.name)
        return self._plans[release.name]

    def _report(self, file: FileResult, diagnostics: tuple[Diagnostic, ...] = ()) -> Report:
        return Report(view=self.view.path, files=(file,), diagnostics=diagnostics or self.view.diagnostics)

    def _concepts(self, model: Model, monitor: Monitor, outcome: _Outcome) -> Iterator[Finding | ConceptResult]:
        plan = self._plan(model.release)
        run, applied, blocking = ConceptResults(plan, model, monitor.tick), False, []
        for base in plan.missing_base_views:
            yield ConceptResult(
                uuid="",
                name="BaseView",
                root="",
                requirement=None,
                status="skipped",
                reason=base.message,
                line=base.line,
            )
        for done, check in enumerate(plan.checks):
            monitor.step("concept", done, len(plan.checks))
            for result in run.results_of(check):
                applied = applied or result.applicable > 0
                if _blocks(result):
                    blocking.append(result)
                yield result
        yield from run.unit_findings()
        outcome.checks.append("concept")
        outcome.diagnostics = plan.diagnostics
        if blocking:
            first = blocking[0]
            which = f"{first.name!r}" + (f" and {plural(len(blocking) - 1, 'other concept')}" if blocking[1:] else "")
            outcome.unchecked.append(f"{which} could not be evaluated: {first.reason}")
        elif not applied:
            message = f"no concept applied to {monitor.path}"
            outcome.diagnostics += (Diagnostic("nothing-applied", "warning", message, self.view.path),)


def start_run(checker: Checker, model: ModelSource) -> ModelEvaluation:
    """Open a model for questions other than a check, such as explanations and rows."""
    opened = open_model(model, release=checker._release, limits=checker.limits)
    return ModelEvaluation(checker._plan(opened.release), opened)


def _blocks(result: ConceptResult) -> bool:
    """Whether the model's verdict is unknown for want of this concept."""
    return result.status == "not-evaluable" and result.requirement not in WARNING_LEVELS


def _by_check(finding: Finding) -> int:
    order = ("read", *VALIDATIONS)
    return order.index(finding.check) if finding.check in order else len(order)


def _names(names: str | Iterable[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)


def _check_names(names: str | Iterable[str], known: Sequence[str]) -> tuple[str, ...]:
    checks = tuple(dict.fromkeys(name.strip() for each in _names(names) for name in each.split(",") if name.strip()))
    for name in checks:
        check_choice("check", name, known)
    return checks
