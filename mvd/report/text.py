"""The text report: a summary, what could not be checked, then the findings with repeats grouped."""

from __future__ import annotations

import itertools
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

from mvd._base.text import plural, printable
from mvd.report.baseline import Gone
from mvd.report.outline import NOTHING_APPLIED, Outline, Topic, concept_title, place, severities, subject
from mvd.results import ConceptResult, Diagnostic, Finding

_T = TypeVar("_T")
_Item = tuple[str, ConceptResult | None, Finding]

# How much is shown unless everything is asked for.
_FILES = 20
_NOTES = 5
_TOPICS = 12
_MESSAGES = 3
_INSTANCES = 3
_WIDTH = 500

_RED, _GREEN, _YELLOW, _BOLD, _DIM = "31", "32", "33", "1", "2"
_COLOURS = {"error": _RED, "fail": _RED, "warning": _YELLOW, "nothing": _YELLOW, "pass": _GREEN, "info": _DIM}
_VERDICTS = {"error": "PARTIAL", "fail": "FAIL", "nothing": "NOTHING", "warning": "PASS", "pass": "PASS"}


def render(outline: Outline, *, everything: bool = False, colour: bool = False) -> str:
    """The report for a terminal or a log. Only its own colours are escape sequences."""
    page = _Page(everything, colour)
    _summary(page, outline)
    _gaps(page, outline)
    if any(file.sections for file in outline.files):
        _view(page, outline)
    if len(outline.files) > 1:
        _files(page, outline)
    if outline.comparison is None:
        _findings(page, _items(outline, None))
    else:
        _findings(page, _items(outline, "new"), "New")
        _findings(page, _gone(outline.comparison.fixed), "Fixed")
        _findings(page, _items(outline, "remaining"), "Remaining")
    if page.cut:
        page.gap()
        page.add(page.paint("Some lines are left out. See everything with --all, or with -o report.html.", _DIM))
    return "".join(f"{line}\n" for line in page.lines)


class _Page:
    def __init__(self, everything: bool, colour: bool) -> None:
        self.everything = everything
        self.colour = colour
        self.lines: list[str] = []
        self.cut = False

    def add(self, *parts: str, indent: int = 0) -> None:
        self.lines.append(" " * indent + "  ".join(filter(None, parts)))

    def gap(self) -> None:
        if self.lines[-1]:
            self.lines.append("")

    def paint(self, text: str, style: str | None = None) -> str:
        """`text` made safe and of bounded length, in a style."""
        if len(text) > _WIDTH and not self.everything:
            text, self.cut = text[:_WIDTH] + "...", True
        text = printable(text)
        return f"\x1b[{style}m{text}\x1b[0m" if self.colour and style and text else text

    def some(
        self, items: Sequence[_T], most: int, rest: Callable[[Sequence[_T]], str], indent: int = 0
    ) -> Iterable[_T]:
        """Yield the first items, then write what `rest` says of the others."""
        # A line that says "and 1 more" could as well show it.
        if self.everything or len(items) <= most + 1:
            yield from items
            return
        yield from items[:most]
        self.cut = True
        self.add(self.paint(f"... and {rest(items[most:])}", _DIM), indent=indent)


def _more(noun: str) -> Callable[[Sequence[object]], str]:
    return lambda rest: plural(len(rest), f"more {noun}")


def _summary(page: _Page, outline: Outline) -> None:
    verdict, totals = outline.headline
    style = _RED if outline.exit_status else _YELLOW if verdict == "NOTHING APPLIED" else _GREEN
    page.add(page.paint(verdict, f"{_BOLD};{style}"), totals if verdict != "NOT CHECKED" else "")
    facts = list(outline.facts())
    if len(outline.files) == 1 and (file := outline.files[0]).basis:
        facts.insert(outline.report.view is not None, ("Model", f"{file.result.path}: {file.basis}"))
    for label, value in facts:
        page.add(page.paint(f"{label + ':':9}", _DIM) + " " + page.paint(value))


def _gaps(page: _Page, outline: Outline) -> None:
    page.gap()
    # One broken rule gives every file the same error, which must not crowd out the files that cannot be read.
    by_cause: dict[str, list[str]] = {}
    for file in outline.report.files:
        if file.error is not None:
            by_cause.setdefault(file.error.removeprefix(file.path) if file.release else "", []).append(file.error)
    for error in page.some(by_cause.pop("", []), _FILES, _more("such file")):
        page.add(page.paint(error, _RED))
    for cause, errors in page.some(list(by_cause.items()), _NOTES, _more("cause")):
        page.add(page.paint(errors[0] if len(errors) == 1 else f"{plural(len(errors), 'file')}{cause}", _RED))
    if idle := [file for file in outline.files if file.nothing_applied]:
        where = idle[0].result.path if len(idle) == 1 else plural(len(idle), "file")
        if len(idle) > 1 and (failed := sum(file.verdict == "fail" for file in idle)):
            where += f" ({failed:,} of them failed other checks)"
        page.add(page.paint(f"{where}: {NOTHING_APPLIED}", _YELLOW))


def _view(page: _Page, outline: Outline) -> None:
    """The concepts that are not evaluable, then the diagnostics that say something else."""
    page.gap()
    view = outline.report.view or ""
    broken = dict.fromkeys(
        _defect(view, gap.concept, gap.message) for file in outline.files for gap in file.gaps() if gap.concept
    )
    for where, message in page.some(list(broken), _NOTES, lambda rest: f"{len(rest):,} more not evaluable"):
        page.add(page.paint(where), page.paint("not evaluable", _RED), page.paint(message))
    remarks = [each for each in outline.remarks if (place(each.path or view, each.line), each.message) not in broken]
    for each in page.some(_varied(remarks), _NOTES, lambda rest: f"{len(rest):,} more remarks on the view"):
        where = place(each.path or view, each.line)
        page.add(page.paint(where), page.paint(each.severity, _COLOURS[each.severity]), page.paint(each.message))


def _defect(view: str, concept: ConceptResult, reason: str) -> tuple[str, str]:
    """Where and why. A reason that starts with the rule's place is more exact than the concept's line."""
    located = re.fullmatch(rf"({re.escape(view)}:\d+): (.*)", reason, re.DOTALL)
    where, cause = located.groups() if located else (place(view, concept.line), reason)
    return where, f"{concept_title(concept)}: {cause}"


def _varied(diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
    """The gravest first, and one of each kind before any repeat, so that a frequent remark hides no other."""
    counters: defaultdict[str, Iterator[int]] = defaultdict(itertools.count)
    order = ("error", "warning", "info")
    return sorted(diagnostics, key=lambda each: (next(counters[each.code]), order.index(each.severity)))


def _files(page: _Page, outline: Outline) -> None:
    page.gap()
    order = list(_VERDICTS)
    files = [file for file in outline.files if file.result.release is not None]
    files.sort(key=lambda file: order.index(file.verdict))
    for file in page.some(files, _FILES, _more("file")):
        counts = severities(file.counts) if file.counts else ""
        label = page.paint(f"{_VERDICTS[file.verdict]:7}", _COLOURS[file.verdict])
        page.add(label, page.paint(file.result.path), counts, page.paint(file.basis, _DIM))


def _items(outline: Outline, state: str | None) -> list[list[_Item]]:
    """The findings in one state: a list for each concept, and for each code of the other checks."""
    return [group for topic in outline.topics for group in _split(topic, state)]


def _split(topic: Topic, state: str | None) -> Iterable[list[_Item]]:
    groups: dict[tuple[str, str], list[_Item]] = {}
    for file, section in topic.parts:
        for finding, own in section.entries:
            if own == state:
                key = ("" if section.concept else finding.code, finding.severity)
                groups.setdefault(key, []).append((file.result.path, section.concept, finding))
    return groups.values()


def _gone(gone: Sequence[Gone]) -> list[list[_Item]]:
    groups: dict[str, list[_Item]] = {}
    for each in gone:
        groups.setdefault(concept_title(each.concept) if each.concept else each.finding.code, []).append(each)
    return list(groups.values())


def _findings(page: _Page, groups: list[list[_Item]], heading: str | None = None) -> None:
    if groups and heading:
        page.gap()
        page.add(page.paint(f"{heading}: {plural(sum(map(len, groups)), 'finding')}", _BOLD))
    groups.sort(key=lambda group: group[0][2].severity != "error")
    most = _TOPICS if heading in (None, "New") else _NOTES
    for group in page.some(groups, most, lambda rest: f"{_count(rest)} of {plural(len(rest), 'other kind')}"):
        page.gap()
        _group(page, group, fixed=heading == "Fixed")
        page.gap()
    while page.lines and not page.lines[-1]:
        page.lines.pop()


def _group(page: _Page, group: list[_Item], *, fixed: bool) -> None:
    """One concept or code: each distinct message once, under the instances that it is about."""
    by_message: dict[str, list[_Item]] = {}
    for item in group:
        by_message.setdefault(item[2].message, []).append(item)
    _, concept, first = group[0]
    label = (concept.name or concept.root) if concept else first.code
    repeats = sorted(by_message.values(), key=len, reverse=True)
    for items in page.some(repeats, _MESSAGES, lambda rest: f"{_count(rest)} of {label}"):
        for path, _, finding in page.some(items, _INSTANCES, _others):
            severity = (
                page.paint("fixed", _GREEN) if fixed else page.paint(finding.severity, _COLOURS[finding.severity])
            )
            page.add(page.paint(place(path, finding.line), _BOLD), severity, page.paint(subject(finding)))
        page.add(page.paint(f"{label}: {items[0][2].message}"), indent=2)


def _count(groups: Sequence[Sequence[_Item]]) -> str:
    return plural(sum(map(len, groups)), "more finding")


def _others(items: Sequence[_Item]) -> str:
    paths = {path for path, _, _ in items}
    return f"{len(items):,} more" + (f" in {plural(len(paths), 'file')}" if len(paths) > 1 else "")
