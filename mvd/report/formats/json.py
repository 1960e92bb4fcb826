"""The JSON report: `Report.to_dict`, laid out with one finding on a line.

The layout is done here because ``json.dumps(indent=...)`` leaves the C encoder, and takes several times as long.
"""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

from mvd.report.comparison import Comparison, Gone
from mvd.report.outline import ReportOutline
from mvd.results import as_dict

_MULTILINE_KEYS = ("diagnostics", "files", "concepts", "findings", "baseline", "fixed", "unchecked")
"""The members whose items each get a line of their own."""


def render(outline: ReportOutline) -> str:
    """The complete result as JSON, in ASCII."""
    document = outline.report.to_dict()
    if outline.comparison is not None:
        _add_baseline(document, outline.comparison)
    return _format_object(document, "") + "\n"


def _add_baseline(document: dict[str, Any], comparison: Comparison) -> None:
    """Give each finding of the report's dictionary its state, and add the totals and the findings that have gone."""
    for finding, state in zip(_findings_of(document), comparison.states, strict=True):
        finding["baseline"] = state
    document["baseline"] = {
        "new": comparison.states.count("new"),
        "remaining": comparison.states.count("remaining"),
        "fixed": [_gone_dict(gone) for gone in comparison.fixed],
        "unchecked": [_gone_dict(gone) for gone in comparison.unchecked],
    }


def _findings_of(document: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """Yield the findings of the report's dictionary, in the order of `Report.iter_findings`."""
    for file in document["files"]:
        yield from file["findings"]
        for concept in file["concepts"]:
            yield from concept["findings"]


def _gone_dict(gone: Gone) -> dict[str, Any]:
    """A finding that only the baseline has, with its file and with its concept's root and uuid."""
    root = gone.concept.root if gone.concept else None
    uuid = gone.concept.uuid if gone.concept else None
    return {"path": gone.path, "root": root, "uuid": uuid, **as_dict(gone.finding)}


def _format_object(members: dict[str, Any], indent: str) -> str:
    """A JSON object with one member on a line. `indent` is that of its closing brace."""
    inner = indent + "  "
    lines = [f'{inner}"{key}": {_format_value(key, value, inner)}' for key, value in members.items()]
    body = ",\n".join(lines)
    return f"{{\n{body}\n{indent}}}"


def _format_value(key: str, value: Any, indent: str) -> str:
    """The JSON for the value of the member `key`, which stands at `indent`."""
    if not value or key not in _MULTILINE_KEYS:
        return json.dumps(value)
    if isinstance(value, dict):
        return _format_object(value, indent)
    inner = indent + "  "
    if key == "findings":
        # One call for all is much quicker than one for each. A quotation mark inside a string is escaped, so the
        # text that is replaced occurs only between two findings.
        on_one_line = json.dumps(value)[1:-1]
        body = on_one_line.replace('}, {"check": ', f'}},\n{inner}{{"check": ')
    else:
        items = [_format_object(item, inner) if "findings" in item else json.dumps(item) for item in value]
        body = f",\n{inner}".join(items)
    return f"[\n{inner}{body}\n{indent}]"
