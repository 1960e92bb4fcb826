"""The kinds of defect that lint adds to those of the reader and the engine."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal, NamedTuple

SEVERITIES: Mapping[str, Literal["error", "warning", "info"]] = {
    "unreadable": "error",
    "xsd": "error",
    "syntax": "error",
    "short-form": "error",
    "invalid-ids": "error",
    "bad-comparison": "error",
    "bad-unit": "error",
    "duplicate-uuid": "error",
    "unknown-template": "error",
    "unknown-exchange": "error",
    "unknown-requirement": "error",
    "unknown-rule-id": "error",
    "unknown-release": "error",
    "unknown-entity": "error",
    "unknown-attribute": "error",
    "unknown-enumeration-value": "error",
    "never-passes": "error",
    "never-fails": "warning",
    "never-matches": "warning",
    "unknown-set": "warning",
    "unknown-property": "warning",
    "wrong-set-kind": "warning",
    "set-not-for-entity": "warning",
    "wrong-value-type": "warning",
    "value-not-in-enumeration": "warning",
    "mixed-connectives": "warning",
    "near-rule-id": "warning",
    "negation-on-many": "warning",
    "no-requirement": "warning",
    "read-as-table": "info",
    "xsd-unavailable": "info",
}


class Defect(NamedTuple):
    """A defect in the file that is being linted."""

    code: str
    message: str
    line: int | None
