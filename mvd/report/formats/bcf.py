"""BCF 2.1: a topic for each failed concept, with a viewpoint that selects its elements."""

from __future__ import annotations

import re
import tempfile
import uuid
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path, PurePath
from typing import NamedTuple

from bcf.v2 import model
from bcf.v2.bcfxml import BcfXml
from bcf.v2.topic import TopicHandler
from bcf.v2.visinfo import VisualizationInfoHandler, build_components

from mvd._base.text import listing, plural, printable
from mvd.report.baseline import State
from mvd.report.outline import (
    NotChecked,
    ReportOutline,
    Section,
    Topic,
    concept_title,
    errors_and_warnings,
    finding_line,
)
from mvd.results import ConceptResult, Finding, shared_global_ids

_GLOBAL_ID = re.compile(r"[0-9A-Za-z_$]{22}")
_GUID_NAMESPACE = uuid.UUID("5d0f6b0e-3c1a-4c57-9a53-0b7c2f1e8d64")
_MOST_FINDINGS_LISTED = 50
_MOST_TITLE_CHARACTERS = 128


class _BcfTopic(NamedTuple):
    """What one BCF topic says."""

    identity: object
    """What its GUID is made from: the same for this topic in every run."""
    title: str
    topic_type: str
    description: list[str]
    paths: Sequence[str]
    """The models that it is about."""
    labels: Sequence[str] = ()
    global_ids: Sequence[str] = ()
    """The elements that its viewpoint selects."""


class _BcfFinding(NamedTuple):
    """A finding, with the path of its model and its state if there is a baseline."""

    path: str
    finding: Finding
    state: State | None


def render(outline: ReportOutline) -> bytes:
    """The BCF archive. Checks other than concepts get a topic for each code, and so does whatever was not checked."""
    document = BcfXml.create_new(printable(outline.report.view or "mvd validate"))
    topics = list(_not_checked_topics(outline))
    shared: set[str] = set()
    for file in outline.report.files:
        shared |= shared_global_ids(file)
    for concept_or_check in outline.topics:
        for code, findings in _findings_by_code(concept_or_check).items():
            topics.append(_failure_topic(concept_or_check.first_section, code, findings, shared))
    # A topic keeps its GUID from run to run, so that importing a later report can update it. The files' names are
    # part of it, lest the report on one model overwrite the topics of another.
    paths = [outline.report.view or "", *(file.path for file in outline.report.files)]
    delivery_guid = uuid.uuid5(_GUID_NAMESPACE, ascii(_file_names(paths)))
    for index, topic in enumerate(topics):
        handler = _topic_handler(topic, index, uuid.uuid5(delivery_guid, ascii(topic.identity)))
        document.topics[handler.guid] = handler
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "report.bcf")
        document.save(path)
        return path.read_bytes()


def _not_checked_topics(outline: ReportOutline) -> Iterator[_BcfTopic]:
    """Yield a topic for each thing that was not checked. A concept gets one for all files."""
    messages: dict[str, list[str]] = {}
    paths: dict[str, list[str]] = {}
    for file in outline.files:
        for item in file.not_checked():
            title = _not_checked_title(item, file.result.path)
            message = item.message
            if item.concept and item.code == "not-applicable":  # there may be hundreds, so they share a topic
                message = f"{concept_title(item.concept)}: {message}"
            messages.setdefault(title, []).append(message)
            paths.setdefault(title, []).append(file.result.path)
    for title in messages:
        description = _distinct(messages[title])
        yield _BcfTopic(
            identity=title, title=title, topic_type="Unchecked", description=description, paths=paths[title]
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


def _findings_by_code(topic: Topic) -> dict[str, list[_BcfFinding]]:
    """The findings of one check in all files, by their code. Those of a concept are all under the empty code."""
    by_code: dict[str, list[_BcfFinding]] = {}
    for file, section in topic.sections:
        for finding, state in section.findings:
            code = "" if section.concept else finding.code
            by_code.setdefault(code, []).append(_BcfFinding(file.result.path, finding, state))
    return by_code


def _failure_topic(section: Section, code: str, findings: list[_BcfFinding], shared: set[str]) -> _BcfTopic:
    """The topic for the `findings` of the concept that `section` is about, or for those of its check with `code`.

    `shared` are the GlobalIds that several instances have.
    """
    new_first = sorted(findings, key=lambda each: each.state == "remaining")
    concept = section.concept
    labels = [concept.requirement or "", *concept.exchanges] if concept else [section.check]
    labels += _distinct(each.state or "" for each in new_first)
    global_ids = _distinct(each.finding.global_id or "" for each in new_first)
    has_error = any(each.finding.severity == "error" for each in findings)
    description = _failure_description(concept, new_first)
    ambiguous = [global_id for global_id in global_ids if global_id in shared]
    if ambiguous:
        caution = "Several elements share a GlobalId, so the viewpoint may select a wrong one; go by name and line"
        description.insert(1, f"{caution}: {listing(ambiguous)}")
    return _BcfTopic(
        identity=(section.key, code),
        title=f"{section.title}: {code}" if code else section.title,
        topic_type="Error" if has_error else "Warning",
        description=description,
        paths=_distinct(each.path for each in new_first),
        labels=[label for label in labels if label],
        global_ids=[global_id for global_id in global_ids if _GLOBAL_ID.fullmatch(global_id)],
    )


def _failure_description(concept: ConceptResult | None, findings: list[_BcfFinding]) -> list[str]:
    """The lines of a topic's description: the totals, what the concept requires, and the first findings."""
    counts: Counter[str] = Counter(each.finding.severity for each in findings)
    paths = {each.path for each in findings}
    lines = [f"{errors_and_warnings(counts)} in {plural(len(paths), 'file')}"]
    if concept and concept.description:
        lines.append(f"Required: {concept.description}")
    lines.append("")
    for path, finding, state in findings[:_MOST_FINDINGS_LISTED]:
        lines.append(finding_line(path, finding, state))
    if len(findings) > _MOST_FINDINGS_LISTED:
        lines.append(f"... and {len(findings) - _MOST_FINDINGS_LISTED:,} more")
    return lines


def _topic_handler(topic: _BcfTopic, index: int, guid: uuid.UUID) -> TopicHandler:
    """`topic` as bcf-client holds it, with a viewpoint if it has elements to select."""
    title = printable(topic.title)[:_MOST_TITLE_CHARACTERS]
    description = "\n".join(map(printable, topic.description))
    # bcf-client gives a new topic a random GUID, so its markup is moved to a handler that has ours.
    draft = TopicHandler.create_new(title, description, "mvd", topic.topic_type, "Open")
    handler = TopicHandler(Path(str(guid)))
    handler.markup = draft.markup
    handler.topic.guid = str(guid)
    handler.topic.index = index
    handler.topic.labels = list(map(printable, topic.labels))
    files = [model.HeaderFile(filename=printable(name)) for name in _file_names(topic.paths)]
    handler.header = model.Header(file=files)
    if topic.global_ids:
        viewpoint_guid = str(uuid.uuid5(guid, " ".join(topic.global_ids)))
        viewpoint = model.VisualizationInfo(guid=viewpoint_guid, components=build_components(*topic.global_ids))
        handler.add_visinfo_handler(VisualizationInfoHandler(viewpoint))
    return handler


def _file_names(paths: Iterable[str]) -> list[str]:
    """The distinct names of the files, without their folders, sorted."""
    return sorted({PurePath(path).name for path in paths})


def _distinct(texts: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(texts))
