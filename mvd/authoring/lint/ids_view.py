"""Lints an IDS. Its reader finds most defects; the checks of mvdXML add what they know of the standard sets."""

from __future__ import annotations

from collections.abc import Iterator

from mvd._base.limits import DEFAULT_LIMITS
from mvd.authoring.lint.checks import set_defects
from mvd.authoring.lint.codes import SEVERITIES, Defect
from mvd.authoring.lint.linted_view import LintedView
from mvd.requirements.facets.ids import IdsFacet
from mvd.requirements.ids.document import read_document
from mvd.requirements.ids.outline import view_of
from mvd.results import Diagnostic
from mvd.view import View
from mvd.view.exact import exact_form
from mvd.view.library import TemplateIndex


def read_valid_part(data: bytes, name: str, encoding: str | None) -> tuple[View | None, list[Defect]]:
    """The view of an IDS's valid specifications, if it has any, and the first fault of each of the others."""
    document = read_document(data, name, DEFAULT_LIMITS, encoding)
    view = view_of(document) if document.specifications else None
    return view, [Defect("invalid-ids", error.cause, error.line) for error in document.errors]


def is_from_ids(view: View) -> bool:
    """Whether every root of a view is as an IDS gave it."""
    index = TemplateIndex(view, ())
    forms = [root.applicability and exact_form(root.applicability, index) for root in view.iter_roots()]
    return bool(forms) and all(form and isinstance(form.facets[0], IdsFacet) for form in forms)


def ids_diagnostics(linted: LintedView) -> Iterator[Diagnostic]:
    """Yield the reader's warnings, and what is wrong with the standard sets that the view names.

    The other checks would judge the nearest mvdXML, which its author did not write.
    """
    path = linted.view.path
    for each in linted.view.diagnostics:
        yield Diagnostic(each.code, SEVERITIES.get(each.code, each.severity), each.message, path, each.line)
    for defect in set_defects(linted):
        yield Diagnostic(defect.code, SEVERITIES[defect.code], defect.message, path, defect.line)
