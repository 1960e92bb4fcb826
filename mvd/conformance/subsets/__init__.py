"""The subset schema of a view, in EXPRESS or as an XSD (specification 5.2)."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from mvd._base.errors import UsageError, ViewError
from mvd._io.files import replacing
from mvd.conformance.scope import scope_of, view_releases
from mvd.conformance.subsets.declarations import SubsetDeclarations
from mvd.conformance.subsets.express import express_text
from mvd.conformance.subsets.xsd import xsd_text
from mvd.model.writers.target import check_target
from mvd.schema import Release, load_release
from mvd.view import View

SUBSET_FORMATS = ("exp", "xsd")
_WRITERS = {"exp": express_text, "xsd": xsd_text}


@dataclass(frozen=True, slots=True, kw_only=True)
class Subset:
    """The part of an IFC schema that a view uses."""

    format: str
    """``exp`` or ``xsd``."""
    release: str
    entities: tuple[str, ...]
    """The names of all its entities, sorted."""
    added: tuple[str, ...]
    """Those that are outside the view's scope, and are there because a select would otherwise be empty."""
    text: str


def make_subset(
    view: View,
    target: str | os.PathLike[str] | None,
    format: str | None,
    release: str | Release | None,
    templates: Sequence[View],
) -> Subset:
    """Work out the subset schema of a view, and write it to `target` if there is one. See `mvd.subset`."""
    format = _format_for(target, format)
    if target is not None:
        for each in (view, *templates):
            check_target(target, each.path)
    wanted = _release_for(view, release)
    scope = scope_of(view.derive(wanted.name) if view.derive else view, wanted, templates)
    declarations = SubsetDeclarations(scope)
    entities = [entity.name for entity in declarations.entities()]
    subset = Subset(
        format=format,
        release=scope.release.name,
        entities=tuple(entities),
        added=tuple(name for name in entities if name not in scope.entities),
        text=_WRITERS[format](declarations),
    )
    if target is not None:
        with replacing(target) as scratch:
            scratch.write_text(subset.text, "utf-8", newline="\n")
    return subset


def _format_for(target: str | os.PathLike[str] | None, format: str | None) -> str:
    """`format` if it is given, else the one that the target's extension means, else EXPRESS."""
    if format is not None:
        if format.lower() not in SUBSET_FORMATS:
            raise UsageError(f"unknown format {format!r}; the formats are {' and '.join(SUBSET_FORMATS)}")
        return format.lower()
    if target is None:
        return "exp"
    extension = Path(target).suffix.lower().removeprefix(".")
    if extension not in SUBSET_FORMATS:
        raise UsageError("does not end in .exp or .xsd; give --format exp or --format xsd", os.fspath(target))
    return extension


def _release_for(view: View, release: str | Release | None) -> Release:
    """The release that the caller names, else the only one that the view is for."""
    own = view_releases(view)
    if release is None:
        if len(own) != 1:
            which = " and ".join(each.name for each in own) or "no known release"
            raise ViewError(f"is for {which}; choose the release of the subset with --release", view.path)
        return own[0]
    wanted = load_release(release) if isinstance(release, str) else release
    if own and view.derive is None and wanted.family not in [each.family for each in own]:
        raise ViewError(f"is for {own[0].family}, and has no subset of {wanted.name}", view.path)
    return wanted
