"""The JSON report: `Report.to_dict`, laid out with one finding on a line."""

from __future__ import annotations

import json
from typing import Any

from mvd.report.baseline import Comparison, Gone
from mvd.report.outline import Outline
from mvd.results import as_dict

_EXPANDED = ("diagnostics", "files", "concepts", "baseline", "fixed", "unchecked")


def render(outline: Outline) -> str:
    """The complete result, in ASCII."""
    document = outline.report.to_dict()
    if outline.comparison is not None:
        _add_baseline(document, outline.comparison)
    return _object(document, "") + "\n"


def _add_baseline(document: dict[str, Any], comparison: Comparison) -> None:
    holders = (holder for file in document["files"] for holder in (file, *file["concepts"]))
    findings = (finding for holder in holders for finding in holder["findings"])
    for finding, state in zip(findings, comparison.states, strict=True):
        finding["baseline"] = state
    document["baseline"] = {
        "new": comparison.states.count("new"),
        "remaining": comparison.states.count("remaining"),
        "fixed": list(map(_gone, comparison.fixed)),
        "unchecked": list(map(_gone, comparison.unchecked)),
    }


def _gone(gone: Gone) -> dict[str, Any]:
    path, concept, finding = gone
    return {"path": path, "root": concept and concept.root, "uuid": concept and concept.uuid, **as_dict(finding)}


# json.dumps(indent=...) leaves the C encoder, and takes several times as long.
def _object(value: dict[str, Any], indent: str) -> str:
    inner = indent + "  "
    members = ",\n".join(f'{inner}"{key}": {_member(key, member, inner)}' for key, member in value.items())
    return f"{{\n{members}\n{indent}}}"


def _member(key: str, value: Any, indent: str) -> str:
    inner = indent + "  "
    if value and key == "findings":
        # A quotation mark inside a string is escaped, so this text occurs only between two findings.
        items = json.dumps(value)[1:-1].replace('}, {"check": ', f'}},\n{inner}{{"check": ')
    elif not value or key not in _EXPANDED:
        return json.dumps(value)
    elif isinstance(value, dict):
        return _object(value, indent)
    else:
        items = f",\n{inner}".join(_object(item, inner) if "findings" in item else json.dumps(item) for item in value)
    return f"[\n{inner}{items}\n{indent}]"
