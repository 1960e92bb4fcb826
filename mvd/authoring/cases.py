"""A view's own cases: a model, a concept, and the verdict to expect."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from mvd._base.errors import UsageError, ViewError
from mvd._base.limits import DEFAULT_LIMITS
from mvd._base.text import listing, plural, printable
from mvd._io.resources import VIEWS
from mvd._io.source import read_source
from mvd.checking.checker import Checker
from mvd.requirements.builtin import ready_views
from mvd.requirements.yaml.document import Item, check_format, read_document
from mvd.results import ConceptResult, Finding
from mvd.view import View

VERDICTS = ("pass", "fail", "warning", "not-applicable")
_KEYS = ("model", "concept", "root", "exchange", "expect", "failing")
_WORST_FIRST = ("not-evaluable", "fail", "warning", "pass", "not-applicable", "skipped")
_MOST_SHOWN = 20

Key = tuple[str, str, str]
"""A concept's root, name and uuid."""


@dataclass(frozen=True)
class Outcome:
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
    outcomes: tuple[Outcome, ...]
    concepts: int
    uncovered: tuple[str, ...]
    """The concepts that no case expects to pass or fail."""
    never_failing: tuple[str, ...]
    """The covered concepts that no case expects to fail, and which therefore may be unable to."""

    @property
    def ok(self) -> bool:
        return not any(each.fault for each in self.outcomes)

    def lines(self, *, everything: bool = False) -> Iterator[str]:
        """Yield the report as text, with long lists cut unless `everything` is asked for."""
        failed = [each for each in self.outcomes if each.fault]
        covered = f"{self.concepts - len(self.uncovered):,} of {plural(self.concepts, 'concept')} covered"
        passed = f"{len(self.outcomes) - len(failed):,} of {plural(len(self.outcomes), 'case')} as expected"
        yield f"{passed}, {covered}"
        sections = {
            "Not as expected": [
                f"{self.path}:{each.line}  {each.root}: {each.concept}, on {each.model}: {each.fault}"
                for each in failed
            ],
            "No case covers": self.uncovered,
            "No case fails": self.never_failing,
        }
        for title, entries in sections.items():
            shown = entries if everything else entries[:_MOST_SHOWN]
            yield from ("", f"{title}:", *(f"  {printable(each)}" for each in shown)) if entries else ()
            if len(shown) < len(entries):
                yield f"  ... and {len(entries) - len(shown):,} more; see them with --all"


def cases_path(view: str) -> str:
    """Where the cases of a view are: ``walls.cases.yaml`` for ``walls.yaml`` or ``walls.mvdxml``."""
    if view in ready_views() and not os.path.isfile(view):
        return str(VIEWS / "cases" / f"{view}.cases.yaml")
    return f"{os.path.splitext(view)[0]}.cases.yaml"


def run_cases(view: View, cases: str | None = None, **options: Any) -> CaseReport:
    """Run the cases in a file, by default the one beside the view. The options are those of `Checker`.

    Raises `ViewError` if the cases or one of their models cannot be read.
    """
    runner = _Runner(view, options)
    path = cases or cases_path(view.path)
    if cases is None and not os.path.exists(path):
        raise ViewError(f"has no cases; write them in {path}, or name their file with --cases", view.path)
    document = read_document(read_source(path, path, ViewError, DEFAULT_LIMITS.view_bytes), path, DEFAULT_LIMITS)
    check_format(document)
    items = document.fields(("format", "cases"), ("cases",))["cases"].items()
    outcomes = tuple(outcome for item in items for outcome in runner.run(item))
    uncovered = [key for key in runner.concepts if not runner.expected[key] - {"not-applicable"}]
    passing = [key for key in runner.concepts if runner.expected[key] - {"not-applicable"} == {"pass"}]
    return CaseReport(path, outcomes, len(runner.concepts), _labels(uncovered), _labels(passing))


def _labels(keys: Sequence[Key]) -> tuple[str, ...]:
    return tuple(f"{root}: {name}" for root, name, _ in keys)


class _Runner:
    def __init__(self, view: View, options: dict[str, Any]) -> None:
        self._view = view
        self._options = options
        self._checkers: dict[str | None, Checker] = {None: Checker(self._view, xsd="off", **options)}
        self._results: dict[tuple[str, str | None], dict[Key, list[ConceptResult]]] = {}
        self.concepts: dict[Key, None] = {}
        """Those that some exchange asks for, in the releases of the models."""
        self.expected: defaultdict[Key, set[str]] = defaultdict(set)

    def run(self, item: Item) -> Iterator[Outcome]:
        fields = item.fields(_KEYS, ("model", "concept", "expect"))
        expect = fields["expect"].choice("verdict", VERDICTS)
        failing = [each.text() for each in fields["failing"].one_or_more()] if "failing" in fields else None
        if failing and expect not in ("fail", "warning"):
            fields["failing"].at_key().fail(f"nothing is failing where the verdict is {expect}")
        results = self._check(fields["model"], None)
        if "exchange" in fields:
            results = self._check(fields["model"], fields["exchange"])
        for concept in fields["concept"].one_or_more():
            for key in _named(list(results), concept, fields.get("root")):
                self.expected[key].add(expect)
                yield Outcome(item.line, fields["model"].text(), *key[:2], _fault(results[key], expect, failing))

    def _check(self, model: Item, exchange: Item | None) -> dict[Key, list[ConceptResult]]:
        path, name = os.path.join(os.path.dirname(model.path), model.text()), exchange.text() if exchange else None
        if (path, name) in self._results:
            return self._results[path, name]
        try:
            if name not in self._checkers:
                self._checkers[name] = Checker(self._view, xsd="off", exchange=name, **self._options)
            [file] = self._checkers[name].check(path).files
        except UsageError as error:
            (exchange or model).fail(error.cause)
        if "concept" not in file.checks:
            model.fail(file.error or "cannot be checked")
        # What could not be read counts as unset, so a verdict on such a model shows nothing about the view.
        if damage := next((each for each in file.findings if (each.check, each.severity) == ("read", "error")), None):
            model.fail(f"{path}{f':{damage.line}' if damage.line else ''}: the model is damaged: {damage.message}")
        results = self._results[path, name] = defaultdict(list)
        for result in file.concepts:
            key = (result.root, result.name, result.uuid)
            results[key].append(result)
            if result.status != "skipped":
                self.concepts[key] = None
        return results


def _named(keys: Sequence[Key], concept: Item, root: Item | None) -> list[Key]:
    if root is not None:
        roots = dict.fromkeys(key[0] for key in keys)
        if not (keys := [key for key in keys if key[0].casefold() == root.text().casefold()]):
            root.unknown("root", root.text(), roots)
    wanted = concept.text().strip().casefold()
    found = [key for key in keys if wanted in (key[1].strip().casefold(), key[2])]
    if not found:
        concept.unknown("concept", concept.text(), dict.fromkeys(key[1] for key in keys))
    return found


def _fault(results: Sequence[ConceptResult], expect: str, failing: Sequence[str] | None) -> str | None:
    """A concept has one result for each of its levels, and the worst is its verdict."""
    worst = min(results, key=lambda result: _WORST_FIRST.index(result.status))
    if worst.status != expect and (expect, worst.status) != ("fail", "warning"):
        first = next(iter(worst.findings), None)
        detail = f"{_called(first)}: {first.message}" if first else worst.reason
        return f"expected {expect}, got {worst.status}" + (f" ({detail})" if detail else "")
    if failing is None:
        return None
    known = [{each.global_id, each.id, each.name} for each in worst.findings]
    faults = {
        "also failing": [
            _called(each) for each, names in zip(worst.findings, known, strict=True) if names.isdisjoint(failing)
        ],
        "not failing": [name for name in failing if not any(name in names for names in known)],
    }
    return "; ".join(f"{words}: {listing(names)}" for words, names in faults.items() if names) or None


def _called(finding: Finding) -> str:
    return finding.name or finding.global_id or finding.id or "the model"
