"""Compare a report with an earlier one: which findings are new, which remain, and which are fixed."""

from __future__ import annotations

import re
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeVar

from mvd.results import ConceptResult, FileResult, Finding, Report

State = Literal["new", "remaining"]
_T = TypeVar("_T")

_EVALUATED = ("pass", "fail", "warning", "not-applicable")
# Instance numbers, ifcXML ids and lines change with every export.
_POSITION = re.compile(r"#\d+|\bi\d+\b|\blines? \d+")


class Gone(NamedTuple):
    """A finding of the baseline that the report does not have."""

    path: str
    """The file's path in the report, or in the baseline if the report lacks the file."""
    concept: ConceptResult | None
    finding: Finding


@dataclass(frozen=True, slots=True, kw_only=True)
class Comparison:
    """A report, with how each finding relates to a baseline. Every report format takes it in place of the report."""

    report: Report
    states: tuple[State, ...]
    """One for each of ``report.iter_findings()``."""
    fixed: tuple[Gone, ...]
    unchecked: tuple[Gone, ...]
    """Findings of the baseline whose file, concept or check did not run this time. They may still be there."""

    @property
    def new(self) -> tuple[Finding, ...]:
        """The findings that the baseline does not have."""
        return self._with("new")

    @property
    def remaining(self) -> tuple[Finding, ...]:
        """The findings that the baseline has too."""
        return self._with("remaining")

    @property
    def exit_status(self) -> int:
        """2 if something could not be checked, else 1 if an error is new, else 0."""
        if self.report.exit_status == 2:
            return 2
        return int(any(finding.severity == "error" for finding in self.new))

    @property
    def ok(self) -> bool:
        """Whether every model was checked and has no new errors."""
        return self.exit_status == 0

    def __bool__(self) -> bool:
        """The same as `ok`."""
        return self.ok

    def _with(self, state: State) -> tuple[Finding, ...]:
        return tuple(each for each, own in zip(self.report.iter_findings(), self.states, strict=True) if own == state)


def compare(report: Report, baseline: Report) -> Comparison:
    """Match the findings of `report` with those of `baseline`, by file, concept and GlobalId."""
    pairs = _pair_files(report.files, baseline.files)
    states: list[State] = []
    fixed: list[Gone] = []
    unchecked: list[Gone] = []
    for index, file in enumerate(report.files):
        before = baseline.files[pairs[index]] if index in pairs else FileResult(path=file.path)
        coverage = _Coverage(file)
        for new, old, concept in _corresponding(file, before):
            matches = _pair(new.findings, old.findings, _FINDING_KEYS, unique=False)
            states += ("remaining" if each in matches else "new" for each in range(len(new.findings)))
            for finding in _left_over(old.findings, matches):
                (fixed if coverage.ran(new, finding) else unchecked).append(Gone(file.path, concept, finding))
    for before in _left_over(baseline.files, pairs):
        unchecked += (Gone(before.path, None, finding) for finding in before.findings)
        unchecked += (Gone(before.path, each, finding) for each in before.concepts for finding in each.findings)
    return Comparison(report=report, states=tuple(states), fixed=tuple(fixed), unchecked=tuple(unchecked))


_Holder = FileResult | ConceptResult
_ABSENT = ConceptResult(uuid="", name="", root="", requirement=None, status="skipped")


def _corresponding(file: FileResult, before: FileResult) -> Iterator[tuple[_Holder, _Holder, ConceptResult | None]]:
    """What holds findings now, in report order, what held them before, and the concept to name for those gone."""
    yield file, before, None
    pairs = _pair(file.concepts, before.concepts, _CONCEPT_KEYS[:1], unique=False)
    pairs = _pair(file.concepts, before.concepts, _CONCEPT_KEYS[1:], unique=True, known=pairs)
    for index, concept in enumerate(file.concepts):
        yield concept, before.concepts[pairs[index]] if index in pairs else _ABSENT, concept
    for concept in _left_over(before.concepts, pairs):
        yield _ABSENT, concept, concept


class _Coverage:
    """What was really checked in one file."""

    def __init__(self, file: FileResult) -> None:
        self._file = file
        self._damaged = any(each.check == "read" and each.severity == "error" for each in file.findings)
        self._undecided: set[tuple[str, str | None]] = set()
        if rules := [each for each in file.findings if each.check == "where"]:
            from mvd.validation.express.where import NOT_EVALUABLE

            self._undecided = {(each.code, each.global_id) for each in rules if each.message.startswith(NOT_EVALUABLE)}

    def ran(self, holder: _Holder, finding: Finding) -> bool:
        """Whether `finding` would have been found again."""
        if finding.check == "read":
            return bool(self._file.checks)
        if finding.check == "xsd":
            return self._file.xsd.status in ("valid", "invalid")
        # What is lost from a damaged file takes its findings with it.
        if self._damaged:
            return False
        if isinstance(holder, ConceptResult):
            return holder.status in _EVALUATED
        return finding.check in self._file.checks and (finding.code, finding.global_id) not in self._undecided


def _pair(
    new: Sequence[_T],
    old: Sequence[_T],
    keys: Sequence[Callable[[_T], Hashable]],
    *,
    unique: bool,
    known: dict[int, int] | None = None,
) -> dict[int, int]:
    """Indexes into `old` by index into `new`, one to one, trying each key on what the earlier ones left.

    Items that share a key are paired in order or, with `unique`, not at all. A key of None matches nothing.
    """
    pairs = dict(known or {})
    for key in keys:
        if len(pairs) in (len(new), len(old)):
            break
        taken = set(pairs.values())
        waiting: defaultdict[Hashable, deque[int]] = defaultdict(deque)
        for index, item in enumerate(old):
            if index not in taken:
                waiting[key(item)].append(index)
        wanted = {index: key(item) for index, item in enumerate(new) if index not in pairs}
        rivals = Counter(wanted.values())
        for index, value in wanted.items():
            candidates = waiting.get(value)
            if value is not None and candidates and (not unique or len(candidates) == rivals[value] == 1):
                pairs[index] = candidates.popleft()
    return pairs


def _left_over(old: Sequence[_T], pairs: dict[int, int]) -> list[_T]:
    taken = set(pairs.values())
    return [item for index, item in enumerate(old) if index not in taken]


def _pair_files(new: Sequence[FileResult], old: Sequence[FileResult]) -> dict[int, int]:
    """Pair by the longest common end of the path, then by the name without its extension, then by content."""
    if len(new) == len(old) == 1:
        return {0: 0}
    new_paths, old_paths = ([tuple(re.split(r"[\\/]+", file.path)) for file in files] for files in (new, old))
    depth = max(map(len, new_paths), default=0)
    keys = [*map(_path_end, range(depth + 1, 0, -1)), lambda parts: parts[-1].rsplit(".", 1)[0].casefold()]
    return _pair_by_content(new, old, _pair(new_paths, old_paths, keys, unique=True))


def _path_end(length: int) -> Callable[[tuple[str, ...]], Hashable]:
    return lambda parts: parts[-length:]


def _pair_by_content(new: Sequence[FileResult], old: Sequence[FileResult], pairs: dict[int, int]) -> dict[int, int]:
    """Add the renamed files: those whose findings have the most GlobalIds in common."""
    taken = set(pairs.values())
    holders = defaultdict(list)
    for index, file in enumerate(old):
        for global_id in () if index in taken else _global_ids(file):
            holders[global_id].append(index)
    shared = Counter(
        (index, earlier)
        for index, file in enumerate(new)
        if index not in pairs
        for global_id in _global_ids(file)
        for earlier in holders.get(global_id, ())
    )
    for index, earlier in sorted(shared, key=lambda pair: (-shared[pair], pair)):
        if index not in pairs and earlier not in taken:
            pairs[index] = earlier
            taken.add(earlier)
    return pairs


def _global_ids(file: FileResult) -> set[str]:
    return {finding.global_id for finding in file.iter_findings() if finding.global_id}


def _same_place(finding: Finding) -> Hashable:
    subject = finding.global_id or (finding.entity, finding.id, finding.line)
    return finding.check, finding.code, finding.severity, subject, finding.message


def _same_fault(finding: Finding) -> Hashable:
    subject = finding.global_id or (finding.entity, finding.name)
    # An instance fails a concept once, whatever was found. Other checks tell its faults apart by the message alone.
    message = None if finding.check == "concept" and finding.entity else _POSITION.sub("", finding.message)
    return finding.check, finding.code, finding.severity, subject, message


_FINDING_KEYS = (_same_place, _same_fault)
_CONCEPT_KEYS: tuple[Callable[[ConceptResult], Hashable], ...] = (
    lambda concept: (concept.uuid, concept.root, concept.name, concept.entity, concept.requirement),
    lambda concept: (concept.uuid, concept.entity, concept.requirement) if concept.uuid else None,
    lambda concept: (concept.root, concept.name, concept.entity, concept.requirement),
)
