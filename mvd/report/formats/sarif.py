"""SARIF 2.1.0, for code scanning in CI: a rule for each concept and code, and a result for each finding."""

from __future__ import annotations

import hashlib
import json
import os
from contextlib import suppress
from pathlib import PurePath
from typing import Any
from urllib.parse import quote

from mvd._base.text import printable
from mvd.report.outline import CHECK_TITLES, NotChecked, ReportOutline, concept_title, instance_label, join_present
from mvd.results import ConceptResult, Diagnostic, Finding, shared_global_ids

_SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
_BASELINE_STATES = {"new": "new", "remaining": "unchanged"}
_NOT_CHECKED_RULES = {
    "not-checked": ("error", "The file could not be checked in full"),
    "not-evaluable": ("warning", "A concept of the view could not be evaluated"),
    "not-applicable": ("error", "A concept of the view applied to nothing"),
    "nothing-applied": ("warning", "No concept of the view applied"),
}
"""The level and the title for each code of `NotChecked` that can be a result."""
_Json = dict[str, Any]


def render(outline: ReportOutline) -> str:
    """A log of one run. Code scanning opens an alert for every result, so only what is wrong now is one.

    That includes what could not be checked, since few viewers show a run's notifications.
    """
    collected = _collect_results(outline)
    view = outline.report.view or ""
    diagnostics = [*outline.notes, *outline.diagnostics]
    for group in outline.unexercised:
        diagnostics.append(Diagnostic("not-applicable", "info", f"applied to nothing: {group.line()}"))
    for file in outline.files:
        for item in file.not_checked():
            if item.code == "skipped":
                diagnostics.append(Diagnostic(item.code, "info", item.message, file.result.path))
    invocation = {
        "executionSuccessful": outline.exit_status != 2,
        "exitCode": outline.exit_status,
        "toolConfigurationNotifications": [_notification(diagnostic, view) for diagnostic in diagnostics],
    }
    run = {
        "tool": {"driver": {"name": "mvd", "rules": list(collected.rules.values())}},
        "invocations": [invocation],
        "results": collected.results,
    }
    return json.dumps({"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}) + "\n"


def _collect_results(outline: ReportOutline) -> _SarifResults:
    """For each file, a result for each thing that could not be checked and for each finding."""
    collected = _SarifResults()
    for file in outline.files:
        uri = _uri(file.result.path)
        shared = shared_global_ids(file.result)
        for item in file.not_checked():
            if item.code in ("not-applicable", "skipped") and not item.is_refused:
                continue  # nothing is wrong, so these are only notifications
            result = collected.add_not_checked(uri, item)
            if outline.comparison is not None:
                result["baselineState"] = "new"
        for section in file.sections:
            for finding, state in section.findings:
                result = collected.add_finding(uri, section.concept, finding, finding.global_id in shared)
                if state is not None:
                    result["baselineState"] = _BASELINE_STATES[state]
    return collected


class _SarifResults:
    """The results of a SARIF run, and the rules that they name, by id."""

    def __init__(self) -> None:
        self.results: list[_Json] = []
        self.rules: dict[str, _Json] = {}

    def add_not_checked(self, uri: str, item: NotChecked) -> _Json:
        """Add and return the result for something that was not checked in the model at `uri`."""
        level, title = _NOT_CHECKED_RULES[item.code]
        self.rules.setdefault(item.code, {"id": item.code, "shortDescription": _message(title)})
        text = f"{concept_title(item.concept)}: {item.message}" if item.concept else item.message
        result = {"ruleId": item.code, "level": level, "message": _message(text), "locations": [_location(uri)]}
        self.results.append(result)
        return result

    def add_finding(self, uri: str, concept: ConceptResult | None, finding: Finding, is_shared: bool) -> _Json:
        """Add and return the result for a finding in the model at `uri`. `is_shared` is said of its GlobalId."""
        rule_id = self._add_rule(concept, finding)
        location = _location(uri, finding.line)
        result = {
            "ruleId": rule_id,
            "level": finding.severity,
            "message": _message(join_present(": ", instance_label(finding), finding.message)),
            "locations": [location],
        }
        if finding.global_id:
            location["logicalLocations"] = [{"name": finding.global_id, "kind": "element"}]
            failure = "" if concept else finding.key or finding.message
            instance = instance_label(finding) if is_shared else finding.global_id
            identity = ascii((rule_id, instance, failure))
            if finding.owner:  # the element may use several instances that fail alike
                identity += ascii((finding.entity, finding.name))
            result["partialFingerprints"] = {"globalId/v1": hashlib.sha256(identity.encode()).hexdigest()[:32]}
        self.results.append(result)
        return result

    def _add_rule(self, concept: ConceptResult | None, finding: Finding) -> str:
        """Add the rule for a concept or else for the finding's code, unless it is there, and return its id."""
        if concept:
            title = concept_title(concept)
            rule_id = f"concept/{concept.uuid or title}"
        else:
            title = f"{CHECK_TITLES[finding.check]}: {finding.code}"
            rule_id = f"{finding.check}/{finding.code}"
        if rule_id not in self.rules:
            self.rules[rule_id] = {"id": rule_id, "shortDescription": _message(title)}
            if concept and concept.description:
                self.rules[rule_id]["fullDescription"] = _message(concept.description)
        return rule_id


def _notification(diagnostic: Diagnostic, view: str) -> _Json:
    """A diagnostic as a SARIF notification. It is placed in `view` unless it has a path of its own."""
    return {
        "descriptor": {"id": diagnostic.code},
        "level": "note" if diagnostic.severity == "info" else diagnostic.severity,
        "message": _message(diagnostic.message),
        "locations": [_location(_uri(diagnostic.path or view), diagnostic.line)],
    }


def _location(uri: str, line: int | None = None) -> _Json:
    return {"physicalLocation": {"artifactLocation": {"uri": uri}, "region": {"startLine": line or 1}}}


def _uri(path: str) -> str:
    """A relative URI, by which code scanning finds a file in its repository; a ``file:`` URI if there is none."""
    pure = _from_working_folder(PurePath(path))
    return pure.as_uri() if pure.is_absolute() else quote(pure.as_posix(), errors="backslashreplace")


def _from_working_folder(path: PurePath) -> PurePath:
    """An absolute path inside the working folder as a relative one. Any other path stays as it is."""
    if not path.is_absolute():
        return path
    with suppress(OSError, ValueError):  # the working folder is gone, or the system refuses such a path
        folder = os.getcwd()
        # The path may reach that folder through a link.
        for spelling in (os.path.normpath(path), os.path.join(os.path.realpath(path.parent), path.name)):
            if PurePath(spelling).is_relative_to(folder):
                return PurePath(spelling).relative_to(folder)
    return path


def _message(text: str) -> _Json:
    """A SARIF message. Braces and brackets are escaped, lest they make a placeholder (3.11.5) or a link (3.11.6)."""
    text = printable(text).replace("{", "{{").replace("}", "}}")
    if "](" in text:
        text = text.replace("\\", "\\\\").replace("[", "\\[").replace("]", "\\]")
    return {"text": text}
