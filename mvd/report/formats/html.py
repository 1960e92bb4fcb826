"""The HTML report: one file, whose script builds the tables from embedded data a page at a time."""

from __future__ import annotations

import base64
import hashlib
import json
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2

from mvd._base.text import printable
from mvd.report.comparison import Gone
from mvd.report.outline import (
    CHECK_TITLES,
    CONCEPT_WORDS,
    FileOutline,
    ReportOutline,
    Section,
    Topic,
    concept_outcome,
    concept_title,
    path_and_line,
)
from mvd.report.pictures.records import InstanceKey, ModelPictures, instance_key
from mvd.results import Finding

_PAGE_FOLDER = Path(__file__).with_name("page")
_SCRIPTS = ("base.js", "overview.js", "plan.js", "plans.js", "findings.js", "main.js")


def render(outline: ReportOutline) -> str:
    """The page. It loads nothing, and its content security policy lets only its own script run."""
    script = "".join(_read_page_file(name) for name in _SCRIPTS)
    style = _read_page_file("report.css")
    policy = f"default-src 'none'; script-src {_policy_hash(script)}; style-src {_policy_hash(style)}; base-uri 'none'"
    script_data = _ScriptData(outline).to_dict()
    data = json.dumps(script_data, separators=(",", ":"))
    concepts = [concept for file in outline.report.files for concept in file.concepts]
    return _page_template().render(
        outline=outline,
        title=Path(outline.report.view or "IFC validation").name,
        summary=dict(outline.summary()),
        verdicts=Counter(file.verdict for file in outline.files),
        passed=sum(concept.passed for concept in concepts),
        applicable=sum(concept.applicable for concept in concepts),
        not_checked=_not_checked_lines(outline),
        unexercised=[group.line() for group in outline.unexercised],
        has_plans=bool(script_data["plans"]),
        no_plans=_no_plan_lines(outline),
        path_and_line=path_and_line,
        data=data.replace("<", "\\u003c"),  # "<" is the only character that can end a script element
        script=script,
        style=style,
        policy=policy,
    )


def _page_template() -> jinja2.Template:
    """The Jinja template of the page, which escapes whatever is not marked safe."""
    environment = jinja2.Environment(
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        # What is marked safe is ours; all other text is made printable before it is escaped.
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.filters["number"] = "{:,}".format
    return environment.from_string(_read_page_file("report.html"))


def _read_page_file(name: str) -> str:
    return (_PAGE_FOLDER / name).read_text(encoding="utf-8")


def _policy_hash(text: str) -> str:
    """How a content security policy names an inline script or style with this text."""
    digest = hashlib.sha256(text.encode()).digest()
    return f"'sha256-{base64.b64encode(digest).decode()}'"


def _not_checked_lines(outline: ReportOutline) -> list[str]:
    """What could not be checked: each file's error, then each concept that is not evaluable, once."""
    file_errors = [file.error for file in outline.report.files if file.error is not None]
    concept_lines = []
    for file in outline.files:
        for item in file.not_checked():
            if item.concept is not None and item.code == "not-evaluable":
                outcome = CONCEPT_WORDS[concept_outcome(item.concept)]
                concept_lines.append(f"{concept_title(item.concept)} is {outcome}: {item.message}")
    return file_errors + list(dict.fromkeys(concept_lines))


def _no_plan_lines(outline: ReportOutline) -> list[str]:
    """For each model that could not be drawn, why not."""
    by_path = {} if outline.pictures is None else outline.pictures.by_path
    return [f"{path}: {drawn.problem}" for path, drawn in by_path.items() if drawn.problem]


def _pictures_of(outline: ReportOutline, file: FileOutline) -> ModelPictures:
    """The pictures of one model, which are empty if none were drawn."""
    drawn = None if outline.pictures is None else outline.pictures.by_path.get(file.result.path)
    return drawn or ModelPictures()


class _ScriptData:
    """Builds the data that the page's script reads.

    To keep the page small, a finding is a row of numbers: a file is its index among the files, and a text is its
    index in one list of distinct strings.
    """

    def __init__(self, outline: ReportOutline) -> None:
        self._outline = outline
        self._string_indexes: dict[str | None, int] = {None: 0}
        self._file_indexes = {id(file): index for index, file in enumerate(outline.files)}
        self._plans: list[dict[str, Any]] = []
        self._marks: list[dict[str, Any] | None] = [None]
        self._mark_indexes: list[dict[InstanceKey, int]] = []
        """For each file, the index of the mark of each instance that has one."""

    def to_dict(self) -> dict[str, Any]:
        """The files, the topics with their findings, and the strings, plans and marks to which those refer."""
        pictures = [_pictures_of(self._outline, file) for file in self._outline.files]
        for file_index, drawn in enumerate(pictures):
            self._add_plans(file_index, drawn)
        topics = [self._topic_dict(topic) for topic in self._outline.topics]
        if self._outline.comparison is not None:
            self._add_fixed(self._outline.comparison.fixed, topics)
        return {
            "files": list(map(_file_dict, self._outline.files, pictures)),
            "topics": topics,
            "strings": [printable(text or "") for text in self._string_indexes],
            "plans": self._plans,
            "marks": self._marks,
        }

    def _add_plans(self, file_index: int, drawn: ModelPictures) -> None:
        """Add the plans of the next file, and a mark for each of its elements that has findings."""
        index_by_element: dict[int, int] = {}
        indexes = {}
        for key, mark in drawn.marks.items():
            if mark.element not in index_by_element:
                index_by_element[mark.element] = len(self._marks)
                self._marks.append(
                    {"plan": len(self._plans) + mark.plan, "outlines": mark.outlines, "frame": mark.frame}
                )
            indexes[key] = index_by_element[mark.element]
        self._mark_indexes.append(indexes)
        for plan in drawn.plans:
            rooms = [(printable(name), *place) for name, *place in plan.rooms]
            heading = {"file": file_index, "title": printable(plan.title), "metre": plan.units_per_metre}
            self._plans.append({**heading, "frame": plan.frame, "outlines": plan.outlines, "rooms": rooms})

    def _topic_dict(self, topic: Topic) -> dict[str, Any]:
        """One concept or check: its heading, its cell of the overview for each file, and its findings."""
        cells = {}
        findings = []
        for file, section in topic.sections:
            file_index = self._file_indexes[id(file)]
            cells[file_index] = self._overview_cell(section)
            for finding, state in section.findings:
                findings.append(self._finding_row(file_index, finding, state))
        return {**_heading_dict(topic.first_section), "cells": cells, "findings": findings}

    def _overview_cell(self, section: Section) -> tuple[str, int, int, int, int]:
        """The status and the number of findings, then a concept's applicable and passed instances and its reason."""
        concept = section.concept
        if concept is None:
            return section.status, len(section.findings), 0, 0, 0
        reason = self._string_index(concept.reason)
        return section.status, len(section.findings), concept.applicable, concept.passed, reason

    def _add_fixed(self, fixed: Sequence[Gone], topic_dicts: Sequence[dict[str, Any]]) -> None:
        """Add each fixed finding of the baseline to the dictionary of its concept or check."""
        rows_by_owner: dict[int | str, list[tuple[int, ...]]] = {}
        for topic, topic_dict in zip(self._outline.topics, topic_dicts, strict=True):
            for _, section in topic.sections:
                owner = id(section.concept) if section.concept else section.check
                rows_by_owner[owner] = topic_dict["findings"]
        index_by_path = {file.result.path: index for index, file in enumerate(self._outline.files)}
        for path, concept, finding in fixed:
            owner = id(concept) if concept else finding.check
            rows_by_owner[owner].append(self._finding_row(index_by_path[path], finding, "fixed"))

    def _finding_row(self, file_index: int, finding: Finding, state: str | None) -> tuple[int, ...]:
        """A finding as numbers: its file, its line, the index of each of its texts, and that of its mark or 0."""
        code = None if finding.check == "concept" else finding.code
        instance = finding.entity, finding.global_id, finding.id, finding.name
        texts = (
            finding.severity,
            state,
            code,
            *instance,
            finding.message,
            finding.owner,
            finding.storey,
            finding.type_name,
        )
        mark = 0 if state == "fixed" else self._mark_indexes[file_index].get(instance_key(finding), 0)
        return file_index, finding.line or 0, *map(self._string_index, texts), mark

    def _string_index(self, text: str | None) -> int:
        """The index of `text` among the distinct strings, to which it is added if it is new."""
        return self._string_indexes.setdefault(text, len(self._string_indexes))


def _file_dict(file: FileOutline, drawn: ModelPictures) -> dict[str, Any]:
    """What the script shows of one model in its list of files, and under its plans."""
    result = file.result
    return {
        "path": printable(result.path),
        "error": printable(result.error or ""),
        "release": printable(result.release or ""),
        "how": printable(result.release_source or ""),
        "verdict": file.verdict,
        "xsd": file.xsd_verdict if result.release else "",
        "errors": file.counts["error"],
        "warnings": file.counts["warning"],
        "planNotes": list(map(printable, drawn.plan_notes)),
    }


def _heading_dict(section: Section) -> dict[str, Any]:
    """What the script shows above the findings of the concept or check that `section` is about."""
    concept = section.concept
    if concept is None:
        return {"name": CHECK_TITLES[section.check], "isCheck": True}
    return {
        "name": printable(concept.name or concept.uuid),
        "root": printable(concept.root),
        "level": printable(concept.requirement or ""),
        "exchanges": printable(", ".join(concept.exchanges)),
        "description": "\n".join(map(printable, concept.description.splitlines())),
    }
