"""The steps that every check of a model takes: read it, run the checks that were asked for, and make the report."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal

from mvd._base.errors import Cancelled, MvdError, UsageError
from mvd._base.limits import Limits
from mvd._base.progress import Cancel, Monitor, Progress, log
from mvd._io.encoding import check_encoding
from mvd.checking.gaps import rules_not_evaluated, tolerated_gaps
from mvd.checking.owners import Owners
from mvd.engine.compilation.requirement_levels import check_choice
from mvd.model import Model, ModelSource, open_model, source_name
from mvd.model.computed.whereabouts import project_of
from mvd.model.opening import open_observed
from mvd.results import (
    AGREEMENTS_NOT_RUN,
    WARNING_LEVELS,
    Check,
    ConceptResult,
    Diagnostic,
    FileResult,
    Finding,
    Report,
    Severity,
    XsdResult,
)
from mvd.schema import Release, load_release
from mvd.validation.agreements.catalogue import codes_for, read_codes, what_is_not_run
from mvd.validation.checks import MODEL_CHECKS, CheckSettings, XsdJob, run_check
from mvd.validation.express.global_ids import duplicate_global_ids

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from mvd.checking.scopes import ScopeCheck

XsdMode = Literal["auto", "require", "off"]
XSD_MODES: tuple[XsdMode, ...] = ("auto", "require", "off")
VALIDATIONS: tuple[Check, ...] = ("xsd", *MODEL_CHECKS)
"""The checks that need no view."""
CONFORMANCE_CHECKS: tuple[Check, ...] = (*VALIDATIONS, "agreements", "scope")
"""The checks of `mvd conform`."""
OPTIONAL_CHECKS: tuple[Check, ...] = (*MODEL_CHECKS, "agreements", "scope")
"""The checks that can be added to those of a view's concepts."""


@dataclass
class CheckRecord:
    """What the steps of one model's check find out, other than findings."""

    release: str | None = None
    release_source: str | None = None
    project: str | None = None
    project_name: str | None = None
    scope: str | None = None
    diagnostics: tuple[Diagnostic, ...] = ()
    xsd: XsdResult = field(default_factory=XsdResult)
    checks: list[Check] = field(default_factory=lambda: ["read"])
    """The checks that have run."""
    agreements: list[str] = field(default_factory=list)
    """The codes of the agreements that have been checked in full."""
    unchecked: list[str] = field(default_factory=list)
    """Each reason why the model's verdict is unknown."""
    tolerated: list[str] = field(default_factory=list)
    """Each other thing that was left unchecked. Only a strict checker holds these against the model."""


class BaseChecker:
    """What `Checker` and `Validator` share. Both can be pickled, and used from several threads at once."""

    def __init__(
        self,
        checks: Iterable[str],
        release: str | Release | None,
        xsd: XsdMode,
        xsd_dir: str | os.PathLike[str] | None,
        limits: Limits,
        *,
        strict: bool,
        encoding: str | None,
        show_express: bool,
        skip: str | Iterable[str],
    ) -> None:
        check_choice("XSD mode", xsd, XSD_MODES)
        if encoding is not None:
            check_encoding(encoding)
        if xsd_dir is not None and not os.path.isdir(xsd_dir):
            raise UsageError("no such folder of XSDs", os.fspath(xsd_dir))
        self.limits = limits
        self._strict = strict
        self._encoding = encoding
        self._show_express = show_express
        self._checks = [name for name in MODEL_CHECKS if name in checks]
        self._has_agreements = "agreements" in checks
        self._skipped = read_codes(as_names(skip))
        if self._skipped and not self._has_agreements:
            raise UsageError("only an agreement can be skipped, and the check agreements is not asked for")
        self._notes: tuple[Diagnostic, ...] = ()
        if self._has_agreements:
            self._notes = (Diagnostic(AGREEMENTS_NOT_RUN, "info", what_is_not_run(self._skipped)),)
        self._scope_check: ScopeCheck | None = None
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
        """Check one model. One that cannot be read gives a report with that error.

        :param model: A path, bytes, a binary stream, a `Model` or an ``ifcopenshell.file``.
        :param name: What the report calls the model. By default it is the path.
        :param progress: Called with a `Progress` before each step.
        :param cancel: Anything with ``is_set()``. Once that is true, the check raises `Cancelled`.
        """
        path = source_name(model, name)
        record = CheckRecord()
        started = time.perf_counter()
        try:
            items = list(self._steps(model, name, Monitor(path, progress, cancel), record))
        except (Cancelled, UsageError):
            raise
        except MvdError as error:
            cause = str(error) if error.path == path else f"{path}: {error}"
            return self._report(FileResult(path=path, error=cause))
        file = _file_result(path, items, record)
        log("info", "checked %s in %.2f s: %s", path, time.perf_counter() - started, file.status)
        return self._report(file, record.diagnostics)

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
        code ``not-evaluable``, so that it cannot pass unseen. If anything leaves the verdict open and no such
        error has said so, the last finding is an error with the code ``not-checked``. Diagnostics about the view,
        such as a root that never applies, come only with `check`.

        :param model: A path, bytes, a binary stream, a `Model` or an ``ifcopenshell.file``.
        :param name: What errors call the model. By default it is the path.
        :param progress: Called with a `Progress` before each step.
        :param cancel: Anything with ``is_set()``. Once that is true, the check raises `Cancelled`.
        """
        monitor = Monitor(source_name(model, name), progress, cancel)
        record = CheckRecord()
        is_gap_said = False
        for item in self._steps(model, name, monitor, record):
            if isinstance(item, Finding):
                yield item
                is_gap_said |= item.code == "xsd-unavailable" and item.severity == "error"
                continue
            yield from item.findings
            if item.status == "not-evaluable" or (self._strict and item.status == "not-applicable"):
                is_error = self._strict or hides_the_verdict(item)
                is_gap_said |= is_error
                severity: Severity = "error" if is_error else "warning"
                message = item.reason or "it applied to nothing"
                yield Finding("concept", item.status, severity, message, concept=item.name)
        if record.unchecked and not is_gap_said:
            yield Finding("read", "not-checked", "error", "; ".join(record.unchecked))

    def check_many(self, models: Iterable[ModelSource], executor: Executor | None = None) -> Iterator[Report]:
        """Yield one report for each model, in the order given.

        :param models: Each is what `check` takes.
        :param executor: Any ``concurrent.futures.Executor``. Without one, the models are checked one after another.
        """
        from mvd.checking.executors import check_on

        return check_on(self, models, executor)

    def failure(self, path: str, cause: str) -> Report:
        """The report for a model that could not be checked.

        :param path: What the report calls the model.
        :param cause: Why it could not be checked.
        """
        return self._report(FileResult(path=path, error=f"{path}: {cause}"))

    def _open(self, model: ModelSource) -> Model:
        """Read a model as this checker's options say, without checking it."""
        return open_model(model, release=self._release, limits=self.limits, encoding=self._encoding)

    def _report(self, file: FileResult, diagnostics: tuple[Diagnostic, ...] = ()) -> Report:
        """The report that holds one model's result."""
        return Report(files=(file,), diagnostics=diagnostics + self._notes, strict=self._strict)

    def _steps(
        self, source: ModelSource, name: str | None, monitor: Monitor, record: CheckRecord
    ) -> Iterator[Finding | ConceptResult]:
        """Read a model and run each check on it. Yield what they find, and write the rest into `record`."""
        findings = []
        for item in self._run_checks(source, name, monitor, record):
            if isinstance(item, Finding):
                findings.append(item)
            yield item
        record.unchecked += rules_not_evaluated(findings)
        if self._strict:
            record.unchecked += [*record.tolerated, *tolerated_gaps(findings)]

    def _run_checks(
        self, source: ModelSource, name: str | None, monitor: Monitor, record: CheckRecord
    ) -> Iterator[Finding | ConceptResult]:
        """Yield the results of the view's concepts, then the findings of each other check, then those of reading."""
        monitor.step("read")
        with XsdJob(self._xsd_dir, enabled=self._xsd != "off") as xsd:
            model = open_observed(source, name, self._release, self.limits, xsd.begin, self._encoding)
            record.release = model.release.name
            record.release_source = getattr(model, "release_source", None)  # a caller's own Model may have none
            xsd.proceed(model)
            record.project, record.project_name = project_of(model)
            owners = Owners(model, monitor.tick)
            yield from map(owners.add_to, self._concepts(model, monitor, record))
            yield from map(owners.add_to, self._validate(model, monitor, record))
            yield from map(owners.add_to, self._check_scope(model, monitor, record))
            monitor.step("xsd")
            record.xsd, xsd_findings = xsd.result()
        last_findings = [*self._conclude_xsd(xsd_findings, record), *model.findings()]
        yield from map(owners.add_to, last_findings)

    def _validate(self, model: Model, monitor: Monitor, record: CheckRecord) -> Iterator[Finding]:
        """Yield the findings of the checks that read the model and need no view, and any duplicate GlobalIds."""
        agreements = codes_for(model.release, self._skipped) if self._has_agreements else ()
        settings = CheckSettings(monitor.tick, self._show_express, agreements)
        earlier = []
        for check in self._checks:
            monitor.step(check)
            for finding in run_check(check, model, settings):
                earlier.append(finding)
                yield finding
            record.checks.append(check)
        if self._has_agreements:
            from mvd.checking.agreements import check_agreements

            monitor.step("agreements")
            yield from check_agreements(model, agreements, earlier, monitor.tick, record.agreements)
            record.checks.append("agreements")
        if "schema" in self._checks:
            return  # that check has reported the duplicates
        if "where" in self._checks:  # they break a UNIQUE rule
            yield from duplicate_global_ids(model, "where", "error")
        else:
            yield from duplicate_global_ids(model, "read", "warning")

    def _check_scope(self, model: Model, monitor: Monitor, record: CheckRecord) -> Sequence[Finding]:
        """The findings of the `scope` check, if it was asked for."""
        if self._scope_check is None:
            return ()
        monitor.step("scope")
        outcome = self._scope_check.run(model, monitor.tick)
        record.unchecked += outcome.unchecked
        if outcome.checked:
            record.checks.append("scope")
            record.scope = "; ".join(outcome.checked)
        return outcome.findings

    def _conclude_xsd(self, findings: Sequence[Finding], record: CheckRecord) -> Sequence[Finding]:
        """The findings of XSD validation. Having no XSD is an error if one is required, or if nothing else ran."""
        if record.xsd.status in ("valid", "invalid"):
            record.checks.append("xsd")
        nothing_ran = record.checks == ["read"] and not record.unchecked
        if record.xsd.status == "unavailable":
            message = "there is no XSD to validate it against"
            if self._xsd == "require" or nothing_ran:
                record.unchecked.append(message)
                return [replace(finding, severity="error") for finding in findings]
            record.tolerated.append(message)
        if nothing_ran:
            message = "only ifcXML has an XSD, so nothing was checked"
            record.unchecked.append(message)
            return [Finding("xsd", "xsd-unavailable", "error", message)]
        return findings

    def _concepts(self, model: Model, monitor: Monitor, record: CheckRecord) -> Iterator[Finding | ConceptResult]:
        """Yield the results of a view's concepts. A checker without a view has none."""
        return iter(())


def hides_the_verdict(result: ConceptResult) -> bool:
    """Whether a concept could not be evaluated, and might have given an error."""
    return result.status == "not-evaluable" and result.requirement not in WARNING_LEVELS


def as_names(names: str | Iterable[str]) -> tuple[str, ...]:
    """The value of an option that takes one name or several."""
    return (names,) if isinstance(names, str) else tuple(names)


def read_check_names(names: str | Iterable[str], known: Sequence[str]) -> tuple[str, ...]:
    """The distinct checks in texts such as ``schema,where``. Raises `UsageError` for one that is not `known`."""
    checks: list[str] = []
    for written in ",".join(as_names(names)).split(","):
        name = written.strip()
        if name and name not in checks:
            check_choice("check", name, known)
            checks.append(name)
    return tuple(checks)


def _file_result(path: str, items: Sequence[Finding | ConceptResult], record: CheckRecord) -> FileResult:
    """The result of one model, from all that its checks yielded and recorded."""
    findings = [item for item in items if isinstance(item, Finding)]
    concepts = [item for item in items if isinstance(item, ConceptResult)]
    return FileResult(
        path=path,
        release=record.release,
        release_source=record.release_source,
        project=record.project,
        project_name=record.project_name,
        error=f"{path}: {'; '.join(record.unchecked)}" if record.unchecked else None,
        xsd=record.xsd,
        scope=record.scope,
        checks=tuple(record.checks),
        agreements=tuple(record.agreements),
        findings=tuple(sorted(findings, key=_position_of_check)),
        concepts=tuple(concepts),
    )


def _position_of_check(finding: Finding) -> int:
    """Where a finding stands in a report: faults of reading first, then each validation's, then the others."""
    order = ("read", *CONFORMANCE_CHECKS)
    return order.index(finding.check) if finding.check in order else len(order)
