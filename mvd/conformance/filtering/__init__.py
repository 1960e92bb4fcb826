"""Cut a model down to the scope of a view (specification 5.3)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from mvd._base.errors import ModelError
from mvd._base.limits import Limits
from mvd._io.source import name_of
from mvd.conformance.declared import declaring
from mvd.conformance.filtering.account import Removal, change_findings, removals
from mvd.conformance.filtering.cut import ModelCut
from mvd.conformance.filtering.remainder import RemainingModel
from mvd.conformance.official import official_view_of
from mvd.conformance.scope import scope_for
from mvd.model import ModelSource, source_name
from mvd.model.writers import Conversion, Target
from mvd.model.writers.leftovers import open_with_leftovers
from mvd.model.writers.step import StepWriter
from mvd.model.writers.target import check_target, format_for, write
from mvd.model.writers.xml import XmlWriter
from mvd.results import Finding
from mvd.schema import Release
from mvd.view import View

__all__ = ["Filtering", "Removal", "filter_model"]


@dataclass(frozen=True, slots=True, kw_only=True)
class Filtering(Conversion):
    """A conversion that left out what a view does not allow.

    Its `findings` also have a warning for each element that was removed or lost its shape or material, and for each
    other change to an instance that stays. It is `ok` unless something else was lost.
    """

    view: str
    """The view's path or built-in name."""
    removed: tuple[Removal, ...]
    """Every instance that was left out, by entity and reason."""


def filter_model(
    view: View,
    source: ModelSource,
    target: Target,
    *,
    format: str | None,
    templates: Sequence[View],
    release: str | Release | None,
    limits: Limits,
    encoding: str | None,
) -> Filtering:
    """Write what is left of a model in the scope of a view. See `mvd.filter`."""
    format = format_for(target, format)
    for each in (source, view.path, *(template.path for template in templates)):
        check_target(target, each)
    model, leftovers = open_with_leftovers(source, source_name(source), release, limits, encoding)
    cut = ModelCut(model, scope_for(view, model.release, templates))
    changes = list(change_findings(cut))

    header = dict(getattr(model, "header", {}))
    official = official_view_of(view)
    description = header.get("documentation", "")
    if official is not None and declaring(description, official) != description:
        header["documentation"] = declaring(description, official)
        changes.append(Finding("filter", "view-declared", "warning", f"the header now declares the {official.title}"))

    remainder = RemainingModel(cut, header)
    writer = StepWriter(remainder) if format == "step" else XmlWriter(remainder)
    if not writer.numbers:
        raise ModelError(f"nothing of it is in the scope of {view.path}, so nothing is written", model.name)
    write(target, writer.lines(), format)
    findings = [*leftovers, *model.findings(), *changes, *writer.findings]
    return Filtering(
        source=model.name,
        target=name_of(target),
        format=format,
        release=model.release.name,
        instances=len(writer.numbers),
        findings=tuple(sorted(findings, key=lambda each: (each.line or 0, each.id or "", each.code, each.message))),
        view=view.path,
        removed=tuple(removals(cut)),
    )
