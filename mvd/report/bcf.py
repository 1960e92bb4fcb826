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

from mvd._base.text import plural, printable
from mvd.report.outline import Entry, Outline, Topic, concept_title, one_line, severities

_GLOBAL_ID = re.compile(r"[0-9A-Za-z_$]{22}")
_NAMESPACE = uuid.UUID("5d0f6b0e-3c1a-4c57-9a53-0b7c2f1e8d64")
_LISTED = 50
_TITLE = 128


class _Issue(NamedTuple):
    identity: object
    title: str
    kind: str
    lines: list[str]
    paths: Sequence[str]
    labels: Sequence[str] = ()
    global_ids: Sequence[str] = ()


def render(outline: Outline) -> bytes:
    """Other checks get a topic for each code, and so does whatever was not checked."""
    document = BcfXml.create_new(printable(outline.report.view or "mvd validate"))
    issues = [*_gaps(outline), *(issue for topic in outline.topics for issue in _failures(topic))]
    # A topic keeps its GUID from run to run, so that importing a later report can update it. The files' names are
    # part of it, lest the report on one model overwrite the topics of another.
    names = _names([outline.report.view or "", *(file.path for file in outline.report.files)])
    delivery = uuid.uuid5(_NAMESPACE, ascii(names))
    for index, issue in enumerate(issues):
        handler = _topic(issue, index, uuid.uuid5(delivery, ascii(issue.identity)))
        document.topics[handler.guid] = handler
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "report.bcf")
        document.save(path)
        return path.read_bytes()


def _gaps(outline: Outline) -> Iterator[_Issue]:
    issues: dict[str, tuple[dict[str, None], list[str]]] = {}
    for file in outline.files:
        path = file.result.path
        for gap in file.gaps():
            what = concept_title(gap.concept) if gap.concept else "some concepts" if gap.code == "skipped" else path
            messages, paths = issues.setdefault(f"{gap.code.replace('-', ' ').capitalize()}: {what}", ({}, []))
            messages[gap.message] = None
            paths.append(path)
    for title, (messages, paths) in issues.items():
        yield _Issue(title, title, "Unchecked", list(messages), paths)


def _failures(topic: Topic) -> Iterator[_Issue]:
    section, concept = topic.first, topic.first.concept
    by_code: dict[str, list[tuple[str, Entry]]] = {}
    for file, part in topic.parts:
        for entry in part.entries:
            by_code.setdefault("" if concept else entry[0].code, []).append((file.result.path, entry))
    for code, items in by_code.items():
        items.sort(key=lambda item: item[1][1] == "remaining")
        counts: Counter[str] = Counter(finding.severity for _, (finding, _) in items)
        paths = list(dict.fromkeys(path for path, _ in items))
        lines = [f"{severities(counts)} in {plural(len(paths), 'file')}"]
        if concept and concept.description:
            lines.append(f"Required: {concept.description}")
        lines += ["", *(one_line(*item) for item in items[:_LISTED])]
        if len(items) > _LISTED:
            lines.append(f"... and {len(items) - _LISTED:,} more")
        states = dict.fromkeys(state for _, (_, state) in items if state)
        labels = [concept.requirement or "", *concept.exchanges] if concept else [section.check]
        global_ids = dict.fromkeys(finding.global_id or "" for _, (finding, _) in items)
        yield _Issue(
            (section.key, code),
            f"{section.title}: {code}" if code else section.title,
            "Error" if counts["error"] else "Warning",
            lines,
            paths,
            [*filter(None, labels), *states],
            list(filter(_GLOBAL_ID.fullmatch, global_ids)),
        )


def _names(paths: Iterable[str]) -> list[str]:
    return sorted({PurePath(path).name for path in paths})


def _topic(issue: _Issue, index: int, guid: uuid.UUID) -> TopicHandler:
    description = "\n".join(map(printable, issue.lines))
    draft = TopicHandler.create_new(printable(issue.title)[:_TITLE], description, "mvd", issue.kind, "Open")
    handler = TopicHandler(Path(str(guid)))
    handler.markup = draft.markup
    handler.topic.guid = str(guid)
    handler.topic.index = index
    handler.topic.labels = list(map(printable, issue.labels))
    handler.header = model.Header(file=[model.HeaderFile(filename=printable(name)) for name in _names(issue.paths)])
    if issue.global_ids:
        view_guid = str(uuid.uuid5(guid, " ".join(issue.global_ids)))
        info = model.VisualizationInfo(guid=view_guid, components=build_components(*issue.global_ids))
        handler.add_visinfo_handler(VisualizationInfoHandler(info))
    return handler
