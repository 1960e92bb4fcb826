"""Find the mistakes in a view, without a model."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from mvd._base.errors import ViewError
from mvd._base.limits import DEFAULT_LIMITS
from mvd._io.source import Source, name_of, read_source
from mvd.authoring.lint.checks import engine_diagnostics, find_defects
from mvd.authoring.lint.codes import SEVERITIES, Defect
from mvd.authoring.lint.subject import Subject
from mvd.authoring.lint.xsd import not_validated, xsd_errors
from mvd.requirements.load import built_in_view, is_yaml, load_view
from mvd.results import Diagnostic
from mvd.schema import load_release
from mvd.validation.xsd.store import Folder, folders
from mvd.view import View, read_view

__all__ = ["lint"]


class _Reading(NamedTuple):
    path: str
    view: View | None
    defects: Sequence[Defect] = ()
    releases: Sequence[str] = ()
    """Those of a YAML view, whose applicableSchema only keeps their families."""


def lint(
    view: View | Source,
    *,
    templates: Iterable[View | Source] = (),
    release: str | None = None,
    xsd_dir: Folder = None,
) -> tuple[Diagnostic, ...]:
    """The diagnostics of a view, in the order of their lines. Raises `MvdError` if it cannot be read at all.

    Names are held to `release`, else to the releases that the view is for. Only a source can be checked against the
    mvdXML XSD, which is looked for in `xsd_dir` and among the installed ones.
    """
    folders(xsd_dir)
    chosen = [load_release(release)] if release is not None else []
    sources = [templates] if isinstance(templates, str | os.PathLike | View) else templates
    others = [each if isinstance(each, View) else load_view(each) for each in sources]
    path, read, defects, releases = _read(view, xsd_dir)
    found = [_diagnostic(each, path) for each in defects]
    if read is not None:
        read = read.derive(release) if read.derive and release else read
        subject = Subject(read, others, chosen or [load_release(each) for each in releases])
        own = [_diagnostic(each, path) for each in find_defects(subject)]
        places = {(each.code, each.path, each.line) for each in own}
        own += (each for each in engine_diagnostics(subject) if (each.code, each.path, each.line) not in places)
        found = _without_repeats(found, own)
    return tuple(sorted(dict.fromkeys(found), key=lambda each: (each.path != path, each.path or "", each.line or 0)))


def _read(source: View | Source, xsd_dir: Folder) -> _Reading:
    if view := source if isinstance(source, View) else built_in_view(source):
        reason = "it needs the file, not a View"
        return _Reading(view.path, view, [not_validated(reason)] if view.mvdxml_version else [])
    assert not isinstance(source, View)
    path = name_of(source)
    data = read_source(source, path, ViewError, DEFAULT_LIMITS.view_bytes)
    if not is_yaml(data, path):
        view = read_view(data, name=path)
        return _Reading(path, view, list(xsd_errors(view, data, xsd_dir)))
    from mvd.authoring.lint.short_form import read_past_defects

    view, releases, defects = read_past_defects(data, path)
    return _Reading(path, view, defects, releases)


def _diagnostic(defect: Defect, path: str) -> Diagnostic:
    return Diagnostic(defect.code, SEVERITIES[defect.code], defect.message, path, defect.line)


def _without_repeats(first: list[Diagnostic], own: list[Diagnostic]) -> list[Diagnostic]:
    """A reference that leads nowhere breaks the XSD too, which need not be said."""
    dangling = {each.line for each in own if each.code in ("unknown-template", "unknown-base-concept")}
    return [each for each in first if not (each.line in dangling and "is not in this file" in each.message)] + own
