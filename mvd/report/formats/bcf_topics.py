"""Share a report out into the topics of BCF: one for each failed concept on each storey of each model."""

from __future__ import annotations

import re
import uuid
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import PurePath
from typing import NamedTuple

from mvd._base.text import listing, shorten
from mvd.report.outline import (
    FindingWithState,
    NotChecked,
    ReportOutline,
    Section,
    concept_title,
    errors_and_warnings,
    finding_line,
    join_present,
)
from mvd.results import FileResult, Finding, shared_global_ids

GUID_NAMESPACE = uuid.UUID("5d0f6b0e-3c1a-4c57-9a53-0b7c2f1e8d64")
_GLOBAL_ID = re.compile(r"[0-9A-Za-z_$]{22}")
_MOST_FINDINGS_LISTED = 50
_MOST_TITLE_CHARACTERS = 128
_MOST_PLACE_CHARACTERS = 60


class BcfTopic(NamedTuple):
    """What one BCF topic says."""

    guid: uuid.UUID
    """The same in every run, so that importing a later report can update the topic."""
    title: str
    topic_type: str
    description: list[str]
    files: Sequence[FileResult]
    """The models that it is about. Its viewpoint shows the first."""
    labels: Sequence[str] = ()
    findings: Sequence[Finding] = ()

    @property
    def global_ids(self) -> list[str]:
        """The elements that its viewpoint selects."""
        return _distinct(filter(is_global_id, (finding.global_id or "" for finding in self.findings)))


def is_global_id(text: str) -> bool:
    """Whether BCF takes `text` for a GlobalId."""
    return _GLOBAL_ID.fullmatch(text) is not None


def bcf_topics(outline: ReportOutline) -> list[BcfTopic]:
    """The topics for what was not checked, then those for each check and concept."""
    view = outline.report.view or ""
    names = _distinct_names([file.path for file in outline.report.files])
    models = {}
    for file, name in zip(outline.report.files, names, strict=True):
        label = name if len(names) > 1 else None
        models[id(file)] = _TopicModel(
            file, label, _guid_of_files([PurePath(view).name, name]), shared_global_ids(file)
        )
    topics = list(_not_checked_topics(outline, _guid_of_files([PurePath(view).name, *names])))
    for concept_or_check in outline.topics:
        for file_outline, section in concept_or_check.sections:
            for (code, storey), findings in _by_code_and_storey(section).items():
                topics.append(_failure_topic(models[id(file_outline.result)], section, code, storey, findings))
    return topics


class _TopicModel(NamedTuple):
    """A model, with what all its topics need."""

    file: FileResult
    label: str | None
    """What titles call it. None if it is the only one."""
    guid: uuid.UUID
    """What the GUIDs of its topics are made from, lest the report on one model overwrite the topics of another."""
    shared: set[str]
    """The GlobalIds that several of its instances have."""


def _distinct_names(paths: Sequence[str]) -> list[str]:
    """For each path, the name of the file. Where that does not tell it from another, the path, numbered if need be."""
    name_counts = Counter(PurePath(path).name for path in paths)
    repeats: Counter[str] = Counter()
    names = []
    for path in paths:
        name = PurePath(path).name if name_counts[PurePath(path).name] == 1 else path
        repeats[name] += 1
        names.append(name if repeats[name] == 1 else f"{name} {repeats[name]}")
    return names


def _guid_of_files(names: Iterable[str]) -> uuid.UUID:
    return uuid.uuid5(GUID_NAMESPACE, ascii(sorted(set(names))))


def _not_checked_topics(outline: ReportOutline, delivery_guid: uuid.UUID) -> Iterator[BcfTopic]:
    """Yield a topic for each thing that was not checked. A concept gets one for all files: it is the view's to mend."""
    messages: dict[str, list[str]] = {}
    files: dict[str, dict[str, FileResult]] = {}
    for file in outline.files:
        for item in file.not_checked():
            title = _not_checked_title(item, file.result.path)
            message = item.message
            if item.concept and item.code == "not-applicable":  # there may be hundreds, so they share a topic
                message = f"{concept_title(item.concept)}: {message}"
            messages.setdefault(title, []).append(message)
            files.setdefault(title, {})[file.result.path] = file.result
    for title in messages:
        yield BcfTopic(
            guid=uuid.uuid5(delivery_guid, ascii(title)),
            title=shorten(title, _MOST_TITLE_CHARACTERS),
            topic_type="Unchecked",
            description=_distinct(messages[title]),
            files=list(files[title].values()),
        )


def _not_checked_title(item: NotChecked, path: str) -> str:
    """The title for something that was not checked in the model at `path`: ``Not evaluable: Walls / Fire rating``."""
    if item.code in ("skipped", "not-applicable"):
        what = "some concepts"
    elif item.concept:
        what = concept_title(item.concept)
    else:
        what = path
    return f"{item.code.replace('-', ' ').capitalize()}: {what}"


def _by_code_and_storey(section: Section) -> dict[tuple[str, str | None], list[FindingWithState]]:
    """The findings of a section by their code and storey, new ones first. A concept's all have the empty code."""
    groups: dict[tuple[str, str | None], list[FindingWithState]] = {}
    for finding, state in sorted(section.findings, key=lambda pair: pair[1] == "remaining"):
        code = "" if section.concept else finding.code
        groups.setdefault((code, finding.storey), []).append((finding, state))
    return groups


def _failure_topic(
    model: _TopicModel, section: Section, code: str, storey: str | None, findings: list[FindingWithState]
) -> BcfTopic:
    """The topic for the `findings` on one storey: those of the section's concept, or those of its check with `code`."""
    concept = section.concept
    labels: list[str | None] = [concept.requirement, *concept.exchanges] if concept else [section.check]
    labels += [state for _, state in findings]
    identity = (section.key, code) if storey is None else (section.key, code, storey)
    place = shorten(join_present(", ", storey, model.label), _MOST_PLACE_CHARACTERS)
    ending = f" ({place})" if place else ""
    has_error = any(finding.severity == "error" for finding, _ in findings)
    return BcfTopic(
        guid=uuid.uuid5(model.guid, ascii(identity)),
        title=shorten(join_present(": ", section.title, code), _MOST_TITLE_CHARACTERS - len(ending)) + ending,
        topic_type="Error" if has_error else "Warning",
        description=_failure_description(model, section, storey, findings),
        files=[model.file],
        labels=_distinct(filter(None, labels)),
        findings=[finding for finding, _ in findings],
    )


def _failure_description(
    model: _TopicModel, section: Section, storey: str | None, findings: list[FindingWithState]
) -> list[str]:
    """The lines of a topic's description: the totals, what the concept requires, and the first findings."""
    counts: Counter[str] = Counter(finding.severity for finding, _ in findings)
    on_storey = f' on storey "{storey}"' if storey else ""
    lines = [f"{errors_and_warnings(counts)}{on_storey} in {model.file.path}"]
    ambiguous = [finding.global_id or "" for finding, _ in findings if finding.global_id in model.shared]
    if ambiguous:
        caution = "Several elements share a GlobalId, so the viewpoint may select a wrong one; go by name and line"
        lines.append(f"{caution}: {listing(ambiguous)}")
    if section.concept and section.concept.description:
        lines.append(f"Required: {section.concept.description}")
    lines.append("")
    for finding, state in findings[:_MOST_FINDINGS_LISTED]:
        lines.append(finding_line(model.file.path, finding, state))
    if len(findings) > _MOST_FINDINGS_LISTED:
        lines.append(f"... and {len(findings) - _MOST_FINDINGS_LISTED:,} more")
    return lines


def _distinct(texts: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(texts))
