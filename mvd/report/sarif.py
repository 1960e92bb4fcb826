"""SARIF 2.1.0, for code scanning in CI: a rule for each concept and code, and a result for each finding."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator
from pathlib import PurePath
from typing import Any
from urllib.parse import quote

from mvd._base.text import printable
from mvd.report.outline import CHECK_TITLES, Outline, concept_title, subject
from mvd.results import ConceptResult, Finding

_SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
_STATES = {"new": "new", "remaining": "unchanged"}
_GAPS = {
    "not-checked": ("error", "The file could not be checked in full"),
    "not-evaluable": ("warning", "A concept of the view could not be evaluated"),
    "nothing-applied": ("warning", "No concept of the view applied"),
    "skipped": ("note", "Concepts were skipped"),
}
_Json = dict[str, Any]


def render(outline: Outline) -> str:
    """One run. What was not checked is a result as well, since few viewers show a run's notifications."""
    rules: dict[str, _Json] = {}
    results = list(_results(outline, rules))
    notes = [
        {
            "descriptor": {"id": each.code},
            "level": "note" if each.severity == "info" else each.severity,
            "message": _message(each.message),
            "locations": [_location(_uri(each.path or outline.report.view or ""), each.line)],
        }
        for each in outline.remarks
    ]
    invocation = {
        "executionSuccessful": outline.exit_status != 2,
        "exitCode": outline.exit_status,
        "toolConfigurationNotifications": notes,
    }
    run = {
        "tool": {"driver": {"name": "mvd", "rules": list(rules.values())}},
        "invocations": [invocation],
        "results": results,
    }
    return json.dumps({"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}) + "\n"


def _results(outline: Outline, rules: dict[str, _Json]) -> Iterator[_Json]:
    comparison = outline.comparison
    for file in outline.files:
        uri = _uri(file.result.path)
        for gap in file.gaps():
            level, title = _GAPS[gap.code]
            rules.setdefault(gap.code, {"id": gap.code, "shortDescription": _message(title)})
            message = f"{concept_title(gap.concept)}: {gap.message}" if gap.concept else gap.message
            result = {"ruleId": gap.code, "level": level, "message": _message(message), "locations": [_location(uri)]}
            yield result if comparison is None else {**result, "baselineState": "new"}
        for section in file.sections:
            for finding, state in section.entries:
                result = _result(uri, section.concept, finding, rules)
                yield result if state is None else {**result, "baselineState": _STATES[state]}
    for path, concept, finding in () if comparison is None else comparison.fixed:
        yield {
            **_result(_uri(path), concept, finding, rules),
            "kind": "pass",
            "level": "none",
            "baselineState": "absent",
        }


def _result(uri: str, concept: ConceptResult | None, finding: Finding, rules: dict[str, _Json]) -> _Json:
    rule = f"concept/{concept.uuid or concept_title(concept)}" if concept else f"{finding.check}/{finding.code}"
    if rule not in rules:
        title = concept_title(concept) if concept else f"{CHECK_TITLES[finding.check]}: {finding.code}"
        rules[rule] = {"id": rule, "shortDescription": _message(title)}
        if concept and concept.description:
            rules[rule]["fullDescription"] = _message(concept.description)
    location = _location(uri, finding.line)
    result = {
        "ruleId": rule,
        "level": finding.severity,
        "message": _message(": ".join(filter(None, (subject(finding), finding.message)))),
        "locations": [location],
    }
    if finding.global_id:
        location["logicalLocations"] = [{"name": finding.global_id, "kind": "element"}]
        identity = ascii((rule, finding.global_id, "" if concept else finding.message))
        result["partialFingerprints"] = {"globalId/v1": hashlib.sha256(identity.encode()).hexdigest()[:32]}
    return result


def _location(uri: str, line: int | None = None) -> _Json:
    return {"physicalLocation": {"artifactLocation": {"uri": uri}, "region": {"startLine": line or 1}}}


def _uri(path: str) -> str:
    pure = PurePath(path)
    return pure.as_uri() if pure.is_absolute() else quote(pure.as_posix(), errors="backslashreplace")


def _message(text: str) -> _Json:
    """Even a plain message has placeholders in braces (3.11.5) and links in brackets (3.11.6)."""
    text = printable(text).replace("{", "{{").replace("}", "}}")
    if "](" in text:
        text = text.replace("\\", "\\\\").replace("[", "\\[").replace("]", "\\]")
    return {"text": text}
