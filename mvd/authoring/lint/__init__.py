"""Find the mistakes in a view, without a model."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from mvd._base.errors import ViewError
from mvd._base.limits import DEFAULT_LIMITS
from mvd._io.source import Source, name_of, read_source
from mvd.authoring.lint.checks import engine_diagnostics, find_defects
from mvd.authoring.lint.codes import SEVERITIES, Defect
from mvd.authoring.lint.ids_view import ids_diagnostics, is_from_ids, read_valid_part
from mvd.authoring.lint.linted_view import LintedView
from mvd.authoring.lint.xsd import not_validated, xsd_errors
from mvd.requirements.load import built_in_view, is_ids, is_yaml, load_view
from mvd.requirements.spreadsheet.detection import is_spreadsheet
from mvd.results import Diagnostic
from mvd.schema import load_release
from mvd.validation.xsd.store import Folder, folders
from mvd.view import View, read_view

__all__ = ["lint"]


class _ViewFile(NamedTuple):
    """A view as lint read it, with the defects that reading showed."""

    path: str
    view: View | None
    """None if no part of a YAML view could be compiled."""
    defects: Sequence[Defect] = ()
    releases: Sequence[str] = ()
    """The releases that a YAML view names. Its applicableSchema only keeps their families."""
    sheet: str | None = None


def lint(
    view: View | Source,
    *,
    templates: Iterable[View | Source] = (),
    release: str | None = None,
    xsd_dir: Folder = None,
    encoding: str | None = None,
) -> tuple[Diagnostic, ...]:
    """The diagnostics of a view, in the order of their lines. Raises `MvdError` if it cannot be read at all.

    :param view: a file in any form, the name of a built-in view, or a `View`. Only a file can be checked against the
        mvdXML XSD.
    :param templates: other views, which supply the templates and base views that this one refers to.
    :param release: the IFC release that names must exist in. By default, the releases that the view is for.
    :param xsd_dir: a folder in which to look for the mvdXML XSD, besides the installed ones.
    :param encoding: the code page, such as ``cp1251``, of files that are not UTF-8 and do not name their own.
    """
    folders(xsd_dir)  # refuses a folder that does not exist
    releases = [load_release(release)] if release is not None else []
    template_sources = [templates] if isinstance(templates, str | os.PathLike | View) else templates
    template_views = [
        each if isinstance(each, View) else load_view(each, encoding=encoding) for each in template_sources
    ]
    diagnostics: list[Diagnostic] = []
    for file in _read(view, xsd_dir, encoding):
        from_checks = []
        if file.view is not None:
            for_release = file.view.derive(release) if file.view.derive and release else file.view
            releases = releases or [load_release(name) for name in file.releases]
            from_checks = _run_checks(LintedView(for_release, template_views, releases), file.path)
        from_reading = [_diagnostic(defect, file.path) for defect in file.defects]
        diagnostics += _without_repeats(from_reading, from_checks)
        diagnostics += [_on_sheet(diagnostic, file.sheet) for diagnostic in from_checks]
    distinct = dict.fromkeys(diagnostics)
    return tuple(sorted(distinct, key=lambda each: (each.path != file.path, each.path or "", each.line or 0)))


def _read(source: View | Source, xsd_dir: Folder, encoding: str | None) -> list[_ViewFile]:
    """Read any kind of view. mvdXML is validated against its XSD, and the others are read past their defects.

    A workbook gives one for each sheet.
    """
    view = source if isinstance(source, View) else built_in_view(source)
    if view:
        defects = [not_validated("it needs the file, not a View")] if view.mvdxml_version else []
        return [_ViewFile(view.path, view, defects)]
    assert not isinstance(source, View)
    path = name_of(source)
    data = read_source(source, path, ViewError, DEFAULT_LIMITS.view_bytes)
    if is_ids(data, path):
        return [_ViewFile(path, *read_valid_part(data, path, encoding))]
    if is_spreadsheet(data, path):
        from mvd.authoring.lint.spreadsheet_view import read_sheets

        sheets = read_sheets(data, path, encoding)
        return [_ViewFile(path, each.view, each.defects, each.releases, each.name) for each in sheets]
    if not is_yaml(data, path):
        view = read_view(data, name=path, encoding=encoding)
        return [_ViewFile(path, view, list(xsd_errors(view, data, xsd_dir, encoding)))]
    from mvd.authoring.lint.yaml_view import read_past_defects

    view, releases, defects = read_past_defects(data, path, encoding)
    return [_ViewFile(path, view, defects, releases)]


def _on_sheet(diagnostic: Diagnostic, sheet: str | None) -> Diagnostic:
    """A diagnostic that names the sheet which its line is a row of."""
    if sheet is None or diagnostic.message.startswith("sheet "):
        return diagnostic
    return replace(diagnostic, message=f"sheet {sheet!r}: {diagnostic.message}")


def _run_checks(linted: LintedView, path: str) -> list[Diagnostic]:
    """What lint's checks find, and then what the reader and the engine report that those did not."""
    if is_from_ids(linted.view):
        return list(ids_diagnostics(linted))
    diagnostics = [_diagnostic(defect, path) for defect in find_defects(linted)]
    reported = {(each.code, each.path, each.line) for each in diagnostics}
    for diagnostic in engine_diagnostics(linted):
        if (diagnostic.code, diagnostic.path, diagnostic.line) not in reported:
            diagnostics.append(diagnostic)
    return diagnostics


def _diagnostic(defect: Defect, path: str) -> Diagnostic:
    """A defect with its severity and the path of its file."""
    return Diagnostic(defect.code, SEVERITIES[defect.code], defect.message, path, defect.line)


def _without_repeats(from_reading: list[Diagnostic], from_checks: list[Diagnostic]) -> list[Diagnostic]:
    """`from_reading` without the XSD's complaints about references that the checks report as leading nowhere."""
    lines = {each.line for each in from_checks if each.code in ("unknown-template", "unknown-base-concept")}
    return [each for each in from_reading if not (each.line in lines and "is not in this file" in each.message)]
