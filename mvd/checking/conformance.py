"""Checks whether models conform to a view that the caller names."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from mvd._base.progress import Monitor
from mvd.checking.base import OPTIONAL_CHECKS, CheckRecord
from mvd.checking.checker import Checker
from mvd.conformance.official import official_view_of
from mvd.model import Model
from mvd.results import ConceptResult, Finding
from mvd.view import View


class ConformanceChecker(Checker):
    """Runs every check of the specification and the agreements, the scope of `view`, and what it requires or forbids.

    What it only recommends is skipped. So are all concepts of an official view, which list what a model may have.
    `options` are the keyword arguments of `Checker`, other than ``also``.
    """

    def __init__(self, view: View, **options: Any) -> None:
        super().__init__(view, also=OPTIONAL_CHECKS, **options)
        if official_view_of(view) is not None:
            self._has_concepts = False

    def _concepts(self, model: Model, monitor: Monitor, record: CheckRecord) -> Iterator[Finding | ConceptResult]:
        for result in super()._concepts(model, monitor, record):
            if isinstance(result, ConceptResult) and result.requirement == "recommended":
                reason = "it is only recommended"
                yield replace(result, status="skipped", reason=reason, passed=0, failed=0, findings=())
            else:
                yield result
