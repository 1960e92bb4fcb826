"""The text report: a summary, what could not be checked, then the findings with repeats grouped."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeVar

from mvd._base.text import plural, printable
from mvd.model.computed.whereabouts import STOREY
from mvd.report.comparison import Gone, State
from mvd.report.outline import (
    CONCEPT_WORDS,
    NOTHING_APPLIED,
    ReportOutline,
    concept_outcome,
    concept_title,
    errors_and_warnings,
    instance_label,
    join_present,
    path_and_line,
)
from mvd.results import ConceptResult, Diagnostic, Finding

_Item = TypeVar("_Item")

# How much is shown unless everything is asked for.
_MOST_FILES = 20
_MOST_NOTES = 5
_MOST_GROUPS = 12
_MOST_MESSAGES = 3
_MOST_ENTITIES = 20
_MOST_INSTANCES = 3
_MOST_CHARACTERS = 500
_MOST_UNEXERCISED = 20
_MOST_CONCEPT_NAMES = 3

_RED, _GREEN, _YELLOW, _BOLD, _DIM = "31", "32", "33", "1", "2"
_COLOURS = {"error": _RED, "fail": _RED, "warning": _YELLOW, "nothing": _YELLOW, "pass": _GREEN, "info": _DIM}
_FILE_LABELS = {"error": "PARTIAL", "fail": "FAIL", "nothing": "NOTHING", "warning": "PASS", "pass": "PASS"}
"""The label for each verdict on a file, in the order in which files are listed."""
_SEVERITIES = ("error", "warning", "info")


class _FindingInFile(NamedTuple):
    """A finding, with the path of its file and its concept, if it has one."""

    path: str
    concept: ConceptResult | None
    finding: Finding


_FindingGroup = list[_FindingInFile]
"""Findings that are shown together."""


def render(outline: ReportOutline, *, everything: bool = False, colour: bool = False) -> str:
    """The report for a terminal or a log. Only its own colours are escape sequences.

    :param outline: The report.
    :param everything: Cut no list and no line short.
    :param colour: Use ANSI colours.
    """
    page = _TextPage(everything, colour)
    _add_summary(page, outline)
    page.add_blank_line()
    _add_file_errors(page, outline)
    _add_nothing_applied(page, outline)
    if any(file.sections for file in outline.files):
        _add_view_problems(page, outline)
    _add_unexercised(page, outline)
    if len(outline.files) > 1:
        _add_file_list(page, outline)
    if outline.comparison is None:
        _add_findings(page, _group_findings(outline, None), None, _MOST_GROUPS)
    else:
        _add_findings(page, _group_findings(outline, "new"), "New", _MOST_GROUPS)
        _add_findings(page, _group_fixed(outline.comparison.fixed), "Fixed", _MOST_NOTES)
        _add_findings(page, _group_findings(outline, "remaining"), "Remaining", _MOST_NOTES)
    if page.is_cut:
        page.add_blank_line()
        page.add(page.paint("Some lines are left out. See everything with --all, or with -o report.html.", _DIM))
    return "".join(f"{line}\n" for line in page.lines)


class _TextPage:
    """The lines of a text report while it is written. It colours them, and cuts long lines and lists short."""

    def __init__(self, everything: bool, colour: bool) -> None:
        self.shows_everything = everything
        self._colour = colour
        self.lines: list[str] = []
        self.is_cut = False
        """Whether anything has been left out."""

    def add(self, *parts: str, indent: int = 0) -> None:
        """Add a line of the parts that are not empty, two spaces apart."""
        self.lines.append(" " * indent + join_present("  ", *parts))

    def add_blank_line(self) -> None:
        """Add a blank line, unless the last line is one."""
        if self.lines[-1]:
            self.lines.append("")

    def drop_blank_lines_at_end(self) -> None:
        while self.lines and not self.lines[-1]:
            self.lines.pop()

    def paint(self, text: str, style: str | None = None) -> str:
        """`text` without control characters and of bounded length, in an ANSI style if the page has colours."""
        if len(text) > _MOST_CHARACTERS and not self.shows_everything:
            text = text[:_MOST_CHARACTERS] + "..."
            self.is_cut = True
        text = printable(text)
        if self._colour and style and text:
            return f"\x1b[{style}m{text}\x1b[0m"
        return text

    def split(self, items: Sequence[_Item], most: int) -> tuple[Sequence[_Item], Sequence[_Item]]:
        """The first items, which are to be shown, and the others, which are to be left out."""
        # A line that says "and 1 more" could as well show it.
        if self.shows_everything or len(items) <= most + 1:
            return items, []
        return items[:most], items[most:]

    def add_left_out(self, description: str) -> None:
        """Add a line that stands for what is left out of a list: ``... and 3 more files``."""
        self.is_cut = True
        self.add(self.paint(f"... and {description}", _DIM))


def _add_summary(page: _TextPage, outline: ReportOutline) -> None:
    """Add the verdict with its totals, and the labelled lines under it."""
    verdict = outline.verdict
    if outline.exit_status:
        colour = _RED
    elif verdict == "NOTHING APPLIED":
        colour = _YELLOW
    else:
        colour = _GREEN
    totals = "" if verdict == "NOT CHECKED" else outline.totals
    page.add(page.paint(verdict, f"{_BOLD};{colour}"), totals)
    summary = list(outline.summary())
    if len(outline.files) == 1 and outline.files[0].release_and_xsd:
        file = outline.files[0]
        after_view = 0 if outline.report.view is None else 1
        summary.insert(after_view, ("Model", f"{file.result.path}: {file.release_and_xsd}"))
    for label, value in summary:
        page.add(page.paint(f"{label + ':':9}", _DIM) + " " + page.paint(value))


def _add_file_errors(page: _TextPage, outline: ReportOutline) -> None:
    """Add a line for each file that could not be read, then one for each cause that left files partly unchecked."""
    # One broken rule gives every file the same error, which must not crowd out the files that cannot be read.
    unreadable: list[str] = []
    errors_by_cause: dict[str, list[str]] = {}
    for file in outline.report.files:
        if file.error is None:
            continue
        cause = file.error.removeprefix(file.path)
        if file.release and cause:
            errors_by_cause.setdefault(cause, []).append(file.error)
        else:
            unreadable.append(file.error)

    shown, left_out = page.split(unreadable, _MOST_FILES)
    for error in shown:
        page.add(page.paint(error, _RED))
    if left_out:
        page.add_left_out(plural(len(left_out), "more such file"))

    shown, left_out = page.split(list(errors_by_cause), _MOST_NOTES)
    for cause in shown:
        errors = errors_by_cause[cause]
        line = errors[0] if len(errors) == 1 else plural(len(errors), "file") + cause
        page.add(page.paint(line, _RED))
    if left_out:
        page.add_left_out(plural(len(left_out), "more cause"))


def _add_nothing_applied(page: _TextPage, outline: ReportOutline) -> None:
    """Add one line for all the files to which no concept applied, if there are any."""
    files = [file for file in outline.files if file.nothing_applied]
    if not files:
        return
    if len(files) == 1:
        which = files[0].result.path
    else:
        which = plural(len(files), "file")
        failed = sum(file.verdict == "fail" for file in files)
        if failed:
            which += f" ({failed:,} of them failed other checks)"
    page.add(page.paint(f"{which}: {NOTHING_APPLIED}", _YELLOW))


def _add_view_problems(page: _TextPage, outline: ReportOutline) -> None:
    """Add the concepts that are not evaluable, then the diagnostics that say something else."""
    page.add_blank_line()
    view = outline.report.view or ""
    not_evaluable = _not_evaluable_concepts(outline, view)
    shown, left_out = page.split(not_evaluable, _MOST_NOTES)
    for where, outcome, message in shown:
        page.add(page.paint(where), page.paint(outcome, _RED), page.paint(message))
    if left_out:
        page.add_left_out(f"{len(left_out):,} more not evaluable")
    already_said = set()
    for where, _, message in not_evaluable:
        already_said.add((where, message))
        already_said.add((where, message.partition(": ")[2]))  # without the concept's title
    _add_diagnostics(page, outline.diagnostics, view, already_said)


def _add_unexercised(page: _TextPage, outline: ReportOutline) -> None:
    """Add the concepts that applied to nothing: all of a few; of many, those with a near name and some others."""
    groups = outline.unexercised
    if not groups:
        return
    page.add_blank_line()
    page.add(page.paint(f"{outline.unexercised_heading}:", _YELLOW))
    if page.shows_everything or sum(len(group.names) for group in groups) <= _MOST_UNEXERCISED:
        for group in groups:
            page.add(page.paint(group.line()), indent=2)
        return
    with_near_name = sum(group.has_near_name for group in groups)
    most = max(_MOST_NOTES, min(with_near_name, _MOST_UNEXERCISED))
    shown, left_out = page.split(groups, most)
    for group in shown:
        page.add(page.paint(group.line(_MOST_CONCEPT_NAMES)), indent=2)
        page.is_cut |= len(group.names) > _MOST_CONCEPT_NAMES
    if left_out:
        page.add_left_out(plural(sum(len(group.names) for group in left_out), "more concept"))


def _not_evaluable_concepts(outline: ReportOutline, view: str) -> list[tuple[str, str, str]]:
    """The place in the view, the outcome and a message for each concept that is not evaluable, once for all files."""
    found = []
    for file in outline.files:
        for item in file.not_checked():
            if item.concept is None or item.code != "not-evaluable":
                continue
            # A reason that starts with the rule's place is more exact than the concept's line.
            located = re.fullmatch(rf"({re.escape(view)}:\d+): (.*)", item.message, re.DOTALL)
            if located:
                where, cause = located.groups()
            else:
                where, cause = path_and_line(view, item.concept.line), item.message
            outcome = CONCEPT_WORDS[concept_outcome(item.concept)]
            found.append((where, outcome, f"{concept_title(item.concept)}: {cause}"))
    return list(dict.fromkeys(found))


def _add_diagnostics(
    page: _TextPage, diagnostics: Iterable[Diagnostic], view: str, already_said: set[tuple[str, str]]
) -> None:
    """Add the diagnostics about the view, except those whose place and message are in `already_said`."""
    unsaid = []
    for each in diagnostics:
        if (path_and_line(each.path or view, each.line), each.message) not in already_said:
            unsaid.append(each)
    shown, left_out = page.split(_repeats_last(unsaid), _MOST_NOTES)
    for each in shown:
        where = path_and_line(each.path or view, each.line)
        page.add(page.paint(where), page.paint(each.severity, _COLOURS[each.severity]), page.paint(each.message))
    if left_out:
        page.add_left_out(f"{len(left_out):,} more remarks on the view")


def _repeats_last(diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
    """Sort one diagnostic of each code before any repeat, gravest first, so that a frequent one hides no other."""
    repeats: Counter[str] = Counter()
    ranked = []
    for diagnostic in diagnostics:
        rank = (repeats[diagnostic.code], _SEVERITIES.index(diagnostic.severity))
        ranked.append((rank, diagnostic))
        repeats[diagnostic.code] += 1
    ranked.sort(key=lambda pair: pair[0])
    return [diagnostic for _, diagnostic in ranked]


def _add_file_list(page: _TextPage, outline: ReportOutline) -> None:
    """Add a line for each file that could be read, with the worst verdicts first."""
    page.add_blank_line()
    order = list(_FILE_LABELS)
    files = [file for file in outline.files if file.result.release is not None]
    files.sort(key=lambda file: order.index(file.verdict))
    shown, left_out = page.split(files, _MOST_FILES)
    for file in shown:
        counts = errors_and_warnings(file.counts) if file.counts else ""
        label = page.paint(f"{_FILE_LABELS[file.verdict]:7}", _COLOURS[file.verdict])
        page.add(label, page.paint(file.result.path), counts, page.paint(file.release_and_xsd, _DIM))
    if left_out:
        page.add_left_out(plural(len(left_out), "more file"))


def _group_findings(outline: ReportOutline, wanted: State | None) -> list[_FindingGroup]:
    """The findings in one state, by severity: a group for each concept, and for each code of the other checks."""
    groups: dict[tuple[int, str, str], _FindingGroup] = {}
    for number, topic in enumerate(outline.topics):
        for file, section in topic.sections:
            for finding, state in section.findings:
                if state == wanted:
                    code = "" if section.concept else finding.code
                    group = groups.setdefault((number, code, finding.severity), [])
                    group.append(_FindingInFile(file.result.path, section.concept, finding))
    return list(groups.values())


def _group_fixed(fixed: Sequence[Gone]) -> list[_FindingGroup]:
    """The fixed findings of a baseline: a group for each concept, and for each code of the other checks."""
    groups: dict[str, _FindingGroup] = {}
    for path, concept, finding in fixed:
        title = concept_title(concept) if concept else finding.code
        groups.setdefault(title, []).append(_FindingInFile(path, concept, finding))
    return list(groups.values())


def _add_findings(page: _TextPage, groups: list[_FindingGroup], heading: str | None, most: int) -> None:
    """Add the first `most` groups of findings, errors first, under `heading` if there is one."""
    if groups and heading:
        page.add_blank_line()
        page.add(page.paint(f"{heading}: {plural(_count_findings(groups), 'finding')}", _BOLD))
    errors_first = sorted(groups, key=lambda group: group[0].finding.severity != "error")
    shown, left_out = page.split(errors_first, most)
    for group in shown:
        page.add_blank_line()
        _add_group(page, group, is_fixed=heading == "Fixed")
        page.add_blank_line()
    if left_out:
        findings = plural(_count_findings(left_out), "more finding")
        page.add_left_out(f"{findings} of {plural(len(left_out), 'other kind')}")
    page.drop_blank_lines_at_end()


def _add_group(page: _TextPage, group: _FindingGroup, *, is_fixed: bool) -> None:
    """Add the findings of one concept or code: each distinct message once, under the instances that it is about."""
    first = group[0]
    label = (first.concept.name or first.concept.root) if first.concept else first.finding.code
    by_message: dict[str, _FindingGroup] = {}
    for item in group:
        by_message.setdefault(item.finding.message, []).append(item)
    most_frequent_first = sorted(by_message.values(), key=len, reverse=True)
    # Each finding on scope already sums up all instances of an entity.
    most = _MOST_ENTITIES if first.finding.check == "scope" else _MOST_MESSAGES
    shown, left_out = page.split(most_frequent_first, most)
    for repeats in shown:
        _add_instances(page, repeats, is_fixed=is_fixed)
        page.add(page.paint(f"{label}: {repeats[0].finding.message}"), indent=2)
    if left_out:
        page.add_left_out(f"{plural(_count_findings(left_out), 'more finding')} of {label}")


def _add_instances(page: _TextPage, findings: _FindingGroup, *, is_fixed: bool) -> None:
    """Add a line with the place, the severity, the instance and its storey for each of the first few findings."""
    shown, left_out = page.split(findings, _MOST_INSTANCES)
    for path, _, finding in shown:
        where = page.paint(path_and_line(path, finding.line), _BOLD)
        severity = page.paint("fixed", _GREEN) if is_fixed else page.paint(finding.severity, _COLOURS[finding.severity])
        storey = f'on storey "{finding.storey}"' if finding.storey and finding.entity != STOREY else ""
        page.add(where, severity, page.paint(instance_label(finding)), page.paint(storey, _DIM))
    if left_out:
        paths = {item.path for item in left_out}
        in_files = f" in {plural(len(paths), 'file')}" if len(paths) > 1 else ""
        page.add_left_out(f"{len(left_out):,} more{in_files}")


def _count_findings(groups: Sequence[_FindingGroup]) -> int:
    return sum(len(group) for group in groups)
