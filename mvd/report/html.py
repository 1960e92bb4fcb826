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
from mvd.report.outline import CHECK_TITLES, FileOutline, Outline, Topic, concept_title, place
from mvd.results import ConceptResult, Finding

_PAGE = Path(__file__).with_name("page")
_SCRIPTS = ("base.js", "overview.js", "findings.js", "main.js")


def render(outline: Outline) -> str:
    """The page loads nothing, and its content security policy lets only its own script run."""
    environment = jinja2.Environment(
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        # What is marked safe is ours; all other text is made printable before it is escaped.
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.filters["number"] = "{:,}".format
    script, style = "".join(map(_read, _SCRIPTS)), _read("report.css")
    passed, applicable = (sum(topic.total(count) for topic in outline.topics) for count in ("passed", "applicable"))
    return environment.from_string(_read("report.html")).render(
        outline=outline,
        title=Path(outline.report.view or "IFC validation").name,
        facts=dict(outline.facts()),
        verdicts=Counter(file.verdict for file in outline.files),
        passed=passed,
        applicable=applicable,
        gaps=_gaps(outline),
        place=place,
        # "<" is the only character that can end a script element.
        data=json.dumps(_Data(outline).document, separators=(",", ":")).replace("<", "\\u003c"),
        script=script,
        style=style,
        policy=f"default-src 'none'; script-src {_digest(script)}; style-src {_digest(style)}; base-uri 'none'",
    )


def _read(name: str) -> str:
    return (_PAGE / name).read_text(encoding="utf-8")


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def _gaps(outline: Outline) -> list[str]:
    """What could not be checked: the files, then the concepts, each once."""
    concepts = (
        f"{concept_title(gap.concept)} is not evaluable: {gap.message}"
        for file in outline.files
        for gap in file.gaps()
        if gap.concept is not None
    )
    return [*(file.error for file in outline.report.files if file.error is not None), *dict.fromkeys(concepts)]


class _Data:
    """What the script reads. A finding is a row of numbers, most of them places in one list of distinct strings."""

    def __init__(self, outline: Outline) -> None:
        self._strings: dict[str | None, int] = {None: 0}
        self._files = {id(file): index for index, file in enumerate(outline.files)}
        self._paths = {file.result.path: index for index, file in enumerate(outline.files)}
        topics = [self._topic(topic) for topic in outline.topics]
        if outline.comparison is not None:
            self._add_fixed(outline, topics)
        self.document = {
            "files": list(map(_file, outline.files)),
            "topics": topics,
            "strings": [printable(text or "") for text in self._strings],
        }

    def _topic(self, topic: Topic) -> dict[str, Any]:
        cells, findings = {}, []
        for file, section in topic.parts:
            index = self._files[id(file)]
            concept = section.concept
            counts = (concept.applicable, concept.passed, self._string(concept.reason)) if concept else (0, 0, 0)
            cells[index] = (section.status, len(section.entries), *counts)
            findings += [self._finding(index, finding, state) for finding, state in section.entries]
        return {**_heading(topic.first.concept, topic.first.check), "cells": cells, "findings": findings}

    def _add_fixed(self, outline: Outline, topics: Sequence[dict[str, Any]]) -> None:
        assert outline.comparison is not None
        homes: dict[object, dict[str, Any]] = {}
        for topic, data in zip(outline.topics, topics, strict=True):
            homes.update(
                (id(section.concept) if section.concept else section.check, data) for _, section in topic.parts
            )
        for path, concept, finding in outline.comparison.fixed:
            home = homes[id(concept) if concept else finding.check]
            home["findings"].append(self._finding(self._paths[path], finding, "fixed"))

    def _finding(self, file: int, finding: Finding, state: str | None) -> tuple[int, ...]:
        code = None if finding.check == "concept" else finding.code
        texts = finding.severity, state, code, finding.entity, finding.global_id, finding.id, finding.name
        return file, finding.line or 0, *map(self._string, (*texts, finding.message))

    def _string(self, text: str | None) -> int:
        return self._strings.setdefault(text, len(self._strings))


def _file(file: FileOutline) -> dict[str, Any]:
    result = file.result
    texts = {"path": result.path, "error": result.error, "release": result.release, "how": result.release_source}
    return {
        **{key: printable(text or "") for key, text in texts.items()},
        "verdict": file.verdict,
        "xsd": file.xsd if result.release else "",
        "errors": file.counts["error"],
        "warnings": file.counts["warning"],
    }


def _heading(concept: ConceptResult | None, check: str) -> dict[str, Any]:
    if concept is None:
        return {"name": CHECK_TITLES[check], "isCheck": True}
    return {
        "name": printable(concept.name or concept.uuid),
        "root": printable(concept.root),
        "level": printable(concept.requirement or ""),
        "exchanges": printable(", ".join(concept.exchanges)),
        "description": "\n".join(map(printable, concept.description.splitlines())),
    }
