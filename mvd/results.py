"""What a check found, as plain data that pickles."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, fields
from operator import attrgetter
from typing import Any, Literal

FORMAT = 1
"""Version of the JSON report."""

Severity = Literal["error", "warning"]
Check = Literal["concept", "xsd", "read", "schema", "where", "psets", "agreements", "scope", "convert", "filter"]
ConceptStatus = Literal["pass", "fail", "warning", "not-applicable", "not-evaluable", "skipped"]
FileStatus = Literal["pass", "fail", "error"]

ERROR_LEVELS = ("mandatory", "excluded")
"""The requirement levels whose failures are errors."""
WARNING_LEVELS = ("recommended", "not-recommended")
NEGATIVE_LEVELS = ("excluded", "not-recommended")
"""Those under which a concept fails if its rules hold."""
NOT_EVALUABLE_KEY = "not-evaluable"
"""The key of the warning that a WHERE rule or an agreement gave no verdict."""
REST_UNCHECKED_TOKEN = "rest-unchecked"
"""In the key of an XSD finding: what follows the fault in the same element was not validated."""
SCOPE_GAP = "scope was not checked"
"""How a file's error says that the check `scope` left out a view."""
SCOPE_NOT_CHECKED = "scope-not-checked"
"""The code of the diagnostic that an official view was checked without its scope."""
AGREEMENTS_NOT_RUN = "agreements-not-run"
"""The code of the diagnostic that names the rules of buildingSMART's validation service which were not run."""
DUPLICATE_GLOBAL_ID = "duplicate-global-id"
"""The code of the finding on an instance that has the GlobalId of an earlier one."""


@dataclass(frozen=True, slots=True)
class Diagnostic:
    """Something to know about a view."""

    code: str
    severity: Literal["error", "warning", "info"]
    message: str
    path: str | None = None
    line: int | None = None


@dataclass(frozen=True, slots=True)
class Finding:
    """One fault of a model, tied to an instance where there is one."""

    check: Check
    code: str
    severity: Severity
    message: str
    id: str | None = None
    """The instance's name in the file: ``#12`` in STEP, its ``id`` in ifcXML."""
    global_id: str | None = None
    """The instance's GlobalId. If it has none, this is that of `owner`."""
    entity: str | None = None
    name: str | None = None
    line: int | None = None
    concept: str | None = None
    """The concept's name, if it is a concept's finding. The message does not repeat it."""
    key: str | None = None
    """What failed, without words, instance numbers or lines: what a baseline matches."""
    expected: str | None = None
    """What was required, in a few words."""
    found: str | None = None
    """What the model has instead, in a few words."""
    owner: str | None = None
    """For an instance without a GlobalId, the nearest element that uses it: ``IfcWall "North wall"``."""
    storey: str | None = None
    """The name of the storey that the element is on."""
    type_name: str | None = None
    """The name of the element's type object."""

    def __reduce__(self) -> tuple[type[Finding], tuple[Any, ...]]:
        # Workers send these by the hundred thousand, and a frozen dataclass's own pickling is several times slower.
        return Finding, _finding_values(self)


@dataclass(frozen=True, slots=True, kw_only=True)
class ConceptResult:
    """The outcome of one concept, at one requirement level, on one model."""

    uuid: str
    name: str
    root: str
    """The ConceptRoot's name, or its entity if it has none."""
    requirement: str | None
    exchanges: tuple[str, ...] = ()
    status: ConceptStatus
    applicable: int = 0
    passed: int = 0
    failed: int = 0
    entity: str = ""
    """The ConceptRoot's applicableRootEntity."""
    description: str = ""
    """What the concept requires, in plain text."""
    reason: str | None = None
    """Why the concept was skipped, applied to nothing, or is not evaluable.

    One that is not evaluable may still have counts and findings, of the instances that could be judged.
    """
    line: int | None = None
    """The concept's line in the view."""
    findings: tuple[Finding, ...] = ()


@dataclass(frozen=True, slots=True)
class XsdResult:
    """Whether an ifcXML document is valid, and by which XSD."""

    status: Literal["valid", "invalid", "unavailable", "skipped"] = "skipped"
    source: Literal["published", "built-in"] | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class FileResult:
    """The outcome for one model."""

    path: str
    release: str | None = None
    release_source: str | None = None
    """How the release was decided."""
    project: str | None = None
    """The GlobalId of the model's IfcProject."""
    project_name: str | None = None
    error: str | None = None
    """Why the model could not be checked, wholly or in part. It starts with the path."""
    xsd: XsdResult = XsdResult()
    scope: str | None = None
    """The view whose scope was checked, and how it was chosen. None if no scope was."""
    checks: tuple[Check, ...] = ()
    """The checks that ran."""
    agreements: tuple[str, ...] = ()
    """The codes of the implementer agreements that were checked in full."""
    findings: tuple[Finding, ...] = ()
    """Those that are not tied to a concept."""
    concepts: tuple[ConceptResult, ...] = ()

    def iter_findings(self) -> Iterator[Finding]:
        """Yield every finding: the file's own, then each concept's."""
        yield from self.findings
        for concept in self.concepts:
            yield from concept.findings

    @property
    def status(self) -> FileStatus:
        """``error`` if something could not be checked, else ``fail`` if a finding is an error, else ``pass``."""
        if self.error is not None:
            return "error"
        return "fail" if any(finding.severity == "error" for finding in self.iter_findings()) else "pass"


@dataclass(frozen=True, slots=True, kw_only=True)
class Report:
    """The outcome of a run: diagnostics about the view, and one result per model."""

    view: str | None = None
    """The view's path or built-in name; None for a validation without a view."""
    diagnostics: tuple[Diagnostic, ...] = ()
    files: tuple[FileResult, ...] = ()
    strict: bool = False
    """Whether a concept that applied in none of the models makes the exit status 2."""

    @property
    def exit_status(self) -> int:
        """2 if something could not be checked, else 1 if a model has errors, else 0."""
        statuses = {file.status for file in self.files}
        if not statuses or "error" in statuses:
            return 2
        if self.strict and unapplied_concepts(self):
            return 2
        return 1 if "fail" in statuses else 0

    @property
    def ok(self) -> bool:
        """Whether every model was checked and has no errors. Warnings are allowed."""
        return self.exit_status == 0

    def __bool__(self) -> bool:
        """The same as `ok`, so that ``if mvd.check(...)`` cannot pass by mistake."""
        return self.ok

    def iter_findings(self) -> Iterator[Finding]:
        """Yield every finding of every model."""
        for file in self.files:
            yield from file.iter_findings()

    @classmethod
    def merge(cls, reports: Iterable[Report]) -> Report:
        """Join reports of one view into one.

        :param reports: The reports, whose files keep this order.
        """
        parts = list(reports)
        return cls(
            view=parts[0].view if parts else None,
            diagnostics=tuple(dict.fromkeys(each for part in parts for each in part.diagnostics)),
            files=tuple(file for part in parts for file in part.files),
            strict=any(part.strict for part in parts),
        )

    def to_dict(self) -> dict[str, Any]:
        """The report as ``--format json`` writes it."""
        return {
            "format": FORMAT,
            "view": self.view,
            "strict": self.strict,
            "diagnostics": [as_dict(diagnostic) for diagnostic in self.diagnostics],
            "files": [_file_dict(file) for file in self.files],
        }


def concepts_by_identity(file: FileResult) -> dict[Hashable, ConceptResult]:
    """The concepts of a model's result, in order, each under a key that it has in every model of the run."""
    concepts: dict[Hashable, ConceptResult] = {}
    occurrences: Counter[Hashable] = Counter()
    for concept in file.concepts:
        names = (concept.uuid, concept.root, concept.name, concept.entity, concept.requirement)
        # A view may hold the same concept twice, and the two must not share a key.
        occurrences[names] += 1
        concepts[(*names, occurrences[names])] = concept
    return concepts


def unapplied_concepts(report: Report) -> dict[Hashable, ConceptResult]:
    """A result of each concept that is not applicable in every model, by its identity: one with a near name, if any."""
    unapplied: dict[Hashable, ConceptResult] = {}
    others: set[Hashable] = set()
    for file in report.files:
        for identity, concept in concepts_by_identity(file).items():
            if concept.status != "not-applicable":
                others.add(identity)
            elif identity not in unapplied or has_near_name(concept):
                unapplied[identity] = concept
    return {identity: concept for identity, concept in unapplied.items() if identity not in others}


def has_near_name(concept: ConceptResult) -> bool:
    """Whether a concept applied to nothing, and its reason suggests a name that the model has."""
    return concept.status == "not-applicable" and "; did you mean" in (concept.reason or "")


def own_global_id(finding: Finding) -> str | None:
    """The GlobalId of the very instance that a finding is about; None if it has only its owner's."""
    return None if finding.owner else finding.global_id


def leaves_rest_unchecked(finding: Finding) -> bool:
    """Whether XSD validation passed over what follows this fault in the same element."""
    return finding.check == "xsd" and REST_UNCHECKED_TOKEN in (finding.key or "").split()


def shared_global_ids(file: FileResult) -> set[str]:
    """The GlobalIds that several instances of a model have, and that therefore identify none."""
    return {each.global_id for each in file.findings if each.code == DUPLICATE_GLOBAL_ID and each.global_id}


_FIELDS = {
    kind: tuple(field.name for field in fields(kind))
    for kind in (Diagnostic, Finding, ConceptResult, XsdResult, FileResult)
}
_finding_values = attrgetter(*_FIELDS[Finding])


def as_dict(result: Diagnostic | Finding | ConceptResult | XsdResult | FileResult) -> dict[str, Any]:
    """The fields of one result, one level deep."""
    return {name: getattr(result, name) for name in _FIELDS[type(result)]}


def _file_dict(file: FileResult) -> dict[str, Any]:
    return {
        "path": file.path,
        "status": file.status,
        **as_dict(file),
        "xsd": as_dict(file.xsd),
        "checks": list(file.checks),
        "agreements": list(file.agreements),
        "findings": [as_dict(finding) for finding in file.findings],
        "concepts": [
            {**as_dict(concept), "exchanges": list(concept.exchanges), "findings": list(map(as_dict, concept.findings))}
            for concept in file.concepts
        ],
    }
