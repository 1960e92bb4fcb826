"""A view's own cases: a model, a concept, and the verdict to expect."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from mvd._base.errors import UsageError, ViewError
from mvd._base.limits import DEFAULT_LIMITS
from mvd._base.text import listing, plural, printable
from mvd._io.resources import VIEWS
from mvd._io.source import read_source
from mvd.checking.checker import Checker
from mvd.requirements.builtin import built_in_summaries
from mvd.requirements.yaml.document import Item, check_format, read_document
from mvd.results import ConceptResult, FileResult, Finding
from mvd.view import View

VERDICTS = ("pass", "fail", "warning", "not-applicable")
_KEYS = ("model", "concept", "root", "exchange", "expect", "failing")
_WORST_FIRST = ("not-evaluable", "fail", "warning", "pass", "not-applicable", "skipped")
_MOST_SHOWN = 20


class ConceptKey(NamedTuple):
    """What tells the concepts of a view apart in a report."""

    root: str
    name: str
    uuid: str


ResultsByConcept = dict[ConceptKey, list[ConceptResult]]


@dataclass(frozen=True)
class CaseOutcome:
    """One case, on one of the concepts that it names."""

    line: int | None
    model: str
    root: str
    concept: str
    fault: str | None
    """How the verdict differs from the expected one; None if it does not."""


@dataclass(frozen=True)
class CaseReport:
    """What running a file of cases showed."""

    path: str
    outcomes: tuple[CaseOutcome, ...]
    concepts: int
    uncovered: tuple[str, ...]
    """The concepts that no case expects to pass or fail."""
    never_failing: tuple[str, ...]
    """The covered concepts that no case expects to fail, and which therefore may be unable to."""

    @property
    def ok(self) -> bool:
        """Whether every case had the expected verdict."""
        return not any(each.fault for each in self.outcomes)

    def lines(self, *, everything: bool = False) -> Iterator[str]:
        """Yield the report as text.

        :param everything: do not cut long lists off.
        """
        unexpected = [outcome for outcome in self.outcomes if outcome.fault]
        as_expected = len(self.outcomes) - len(unexpected)
        covered = self.concepts - len(self.uncovered)
        yield (
            f"{as_expected:,} of {plural(len(self.outcomes), 'case')} as expected, "
            f"{covered:,} of {plural(self.concepts, 'concept')} covered"
        )
        faults = [
            f"{self.path}:{each.line}  {each.root}: {each.concept}, on {each.model}: {each.fault}"
            for each in unexpected
        ]
        yield from _section("Not as expected", faults, everything)
        yield from _section("No case covers", self.uncovered, everything)
        yield from _section("No case fails", self.never_failing, everything)


def _section(title: str, entries: Sequence[str], everything: bool) -> Iterator[str]:
    """Yield a title and the first entries, or with `everything` all of them. Nothing if there are none."""
    if not entries:
        return
    yield ""
    yield f"{title}:"
    shown = entries if everything else entries[:_MOST_SHOWN]
    for entry in shown:
        yield f"  {printable(entry)}"
    if len(shown) < len(entries):
        yield f"  ... and {len(entries) - len(shown):,} more; see them with --all"


def cases_path(view: str) -> str:
    """Where the cases of a view are: ``walls.cases.yaml`` for ``walls.yaml`` or ``walls.mvdxml``."""
    if view in built_in_summaries() and not os.path.isfile(view):
        return str(VIEWS / "cases" / f"{view}.cases.yaml")
    return f"{os.path.splitext(view)[0]}.cases.yaml"


def run_cases(view: View, cases: str | None = None, **options: Any) -> CaseReport:
    """Run the cases of a view. Raises `ViewError` if they or one of their models cannot be read.

    :param view: the view under test.
    :param cases: the path of the cases; by default the file beside the view.
    :param options: passed on to each `Checker`, such as ``templates``. ``xsd`` and ``exchange`` are set here.
    """
    runner = _CaseRunner(view, options)
    path = cases or cases_path(view.path)
    if cases is None and not os.path.exists(path):
        raise ViewError(f"has no cases; write them in {path}, or name their file with --cases", view.path)
    outcomes: list[CaseOutcome] = []
    for case in _read_cases(path):
        outcomes += runner.run(case)
    uncovered = []
    never_failing = []
    for key in runner.concepts:
        verdicts = runner.expected[key] - {"not-applicable"}
        if not verdicts:
            uncovered.append(f"{key.root}: {key.name}")
        elif verdicts == {"pass"}:
            never_failing.append(f"{key.root}: {key.name}")
    return CaseReport(path, tuple(outcomes), len(runner.concepts), tuple(uncovered), tuple(never_failing))


def _read_cases(path: str) -> Sequence[Item]:
    """The entries under ``cases`` in a YAML file."""
    data = read_source(path, path, ViewError, DEFAULT_LIMITS.view_bytes)
    document = read_document(data, path, DEFAULT_LIMITS)
    check_format(document)
    fields = document.fields(("format", "cases"), ("cases",))
    return fields["cases"].items()


class _CaseRunner:
    """Runs the cases of one view. Each model is checked once for each exchange, however many cases use it."""

    def __init__(self, view: View, options: dict[str, Any]) -> None:
        self._view = view
        self._options = options
        self._checkers: dict[str | None, Checker] = {None: Checker(view, xsd="off", **options)}
        self._results: dict[tuple[str, str | None], ResultsByConcept] = {}
        self.concepts: dict[ConceptKey, None] = {}
        """The concepts that some exchange asks for, in the releases of the models seen so far."""
        self.expected: defaultdict[ConceptKey, set[str]] = defaultdict(set)
        """The verdicts that the cases so far expect of each concept."""

    def run(self, case: Item) -> Iterator[CaseOutcome]:
        """Yield the outcome of one entry of the cases file for each concept that it names."""
        fields = case.fields(_KEYS, ("model", "concept", "expect"))
        expect = fields["expect"].choice("verdict", VERDICTS)
        failing = None
        if "failing" in fields:
            failing = [each.text() for each in fields["failing"].one_or_more()]
        if failing and expect not in ("fail", "warning"):
            fields["failing"].at_key().fail(f"nothing is failing where the verdict is {expect}")
        # The check without an exchange always runs, since it shows which concepts there are to cover.
        results = self._results_for(fields["model"], None)
        if "exchange" in fields:
            results = self._results_for(fields["model"], fields["exchange"])
        for concept in fields["concept"].one_or_more():
            for key in _named_concepts(list(results), concept, fields.get("root")):
                self.expected[key].add(expect)
                fault = _difference(results[key], expect, failing)
                yield CaseOutcome(case.line, fields["model"].text(), key.root, key.name, fault)

    def _results_for(self, model: Item, exchange: Item | None) -> ResultsByConcept:
        """The results of checking the model that a case names, for the exchange that it names, if any."""
        path = os.path.join(os.path.dirname(model.path), model.text())
        exchange_name = exchange.text() if exchange else None
        if (path, exchange_name) in self._results:
            return self._results[path, exchange_name]
        try:
            [file] = self._checker(exchange_name).check(path).files
        except UsageError as error:
            (exchange or model).fail(error.cause)
        _refuse_damaged(model, path, file)
        results: ResultsByConcept = defaultdict(list)
        for result in file.concepts:
            key = ConceptKey(result.root, result.name, result.uuid)
            results[key].append(result)
            if result.status != "skipped":
                self.concepts[key] = None
        self._results[path, exchange_name] = results
        return results

    def _checker(self, exchange: str | None) -> Checker:
        """The view's checker for the exchange of that name, made on first use."""
        if exchange not in self._checkers:
            self._checkers[exchange] = Checker(self._view, xsd="off", exchange=exchange, **self._options)
        return self._checkers[exchange]


def _refuse_damaged(model: Item, path: str, file: FileResult) -> None:
    """Raise `ViewError` at a case's ``model`` entry if the file at `path` could not be checked, or read in full.

    What could not be read counts as unset, so a verdict on such a model shows nothing about the view.
    """
    if "concept" not in file.checks:
        model.fail(file.error or "cannot be checked")
    for finding in file.findings:
        if finding.check == "read" and finding.severity == "error":
            place = f"{path}:{finding.line}" if finding.line else path
            model.fail(f"{place}: the model is damaged: {finding.message}")


def _named_concepts(keys: Sequence[ConceptKey], concept: Item, root: Item | None) -> list[ConceptKey]:
    """Those of `keys` that a case means by its ``concept`` (a name or a uuid) and ``root``. Raises if there is none."""
    if root is not None:
        known_roots = dict.fromkeys(key.root for key in keys)
        keys = [key for key in keys if key.root.casefold() == root.text().casefold()]
        if not keys:
            root.unknown("root", root.text(), known_roots)
    wanted = concept.text().strip().casefold()
    found = [key for key in keys if wanted in (key.name.strip().casefold(), key.uuid)]
    if not found:
        concept.unknown("concept", concept.text(), dict.fromkeys(key.name for key in keys))
    return found


def _difference(results: Sequence[ConceptResult], expect: str, failing: Sequence[str] | None) -> str | None:
    """How a concept's verdict differs from what a case expects, in words; None if it does not.

    :param results: one for each of the concept's levels. The worst is its verdict.
    :param expect: the expected verdict. A warning also counts as ``fail``.
    :param failing: the instances that should fail, if the case lists them.
    """
    worst = min(results, key=lambda result: _WORST_FIRST.index(result.status))
    is_expected = worst.status == expect or (expect == "fail" and worst.status == "warning")
    if is_expected:
        return None if failing is None else _other_instances(worst.findings, failing)
    detail = worst.reason
    if worst.findings:
        first = worst.findings[0]
        detail = f"{_instance_label(first)}: {first.message}"
    text = f"expected {expect}, got {worst.status}"
    return f"{text} ({detail})" if detail else text


def _other_instances(findings: Sequence[Finding], failing: Sequence[str]) -> str | None:
    """How the instances with findings differ from those listed as `failing` by GlobalId, id or name; None if not."""
    unlisted = []
    found_names = set()
    for finding in findings:
        names = {finding.global_id, finding.id, finding.name}
        found_names |= names
        if names.isdisjoint(failing):
            unlisted.append(_instance_label(finding))
    passing = [name for name in failing if name not in found_names]
    parts = []
    if unlisted:
        parts.append(f"also failing: {listing(unlisted)}")
    if passing:
        parts.append(f"not failing: {listing(passing)}")
    return "; ".join(parts) or None


def _instance_label(finding: Finding) -> str:
    """What to call the instance that a finding is about."""
    return finding.name or finding.global_id or finding.id or "the model"
