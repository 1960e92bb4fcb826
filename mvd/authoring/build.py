"""Turn any view into an mvdXML document that needs no other file."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace

from mvd._base.errors import UsageError, ViewError
from mvd._io.files import replacing
from mvd._io.source import STDIN, name_of
from mvd.authoring.respelling import conforming, departures
from mvd.view import Applicability, Element, Statement, TemplateRule, View, write_view
from mvd.view.library import TemplateIndex
from mvd.view.parameters.expression import Expression, Logical, Not
from mvd.view.traversal import parts_of, rebuilt, template_references

_ADVICE = "; write it as 1.2"


@dataclass(frozen=True)
class Built:
    """An mvdXML document."""

    data: bytes
    version: str
    notes: tuple[str, ...] = ()
    """The warnings from reading the view, why it is not in 1.1, and where it still departs from the XSD."""


def build_file(
    view: View, output: str | None, version: str | None, *, release: str | None = None, templates: Sequence[View] = ()
) -> tuple[Built, str | None]:
    """Build `view` into `output`, by default beside it. The path is None if `output` is ``-``."""
    if release is not None:
        if view.derive is None:
            raise UsageError("--release is for the built-in views that are derived from a release's tables", view.path)
        view = view.derive(release)
    target = output or (STDIN if view.path == name_of(STDIN) else f"{os.path.splitext(view.path)[0]}.mvdxml")
    for each in (view, *templates):
        if os.path.isfile(each.path) and os.path.isfile(target) and os.path.samefile(each.path, target):
            raise UsageError("building would overwrite it; name another file with -o", each.path)
    if target.lower().endswith((".yaml", ".yml")):
        raise UsageError("the output is mvdXML, not YAML; give it another name", target)
    built = build_mvdxml(view, version, templates=templates)
    if target == STDIN:
        return built, None
    with replacing(target) as scratch:
        scratch.write_bytes(built.data)
    return built, target


def build_mvdxml(view: View, version: str | None = None, *, templates: Sequence[View] = ()) -> Built:
    """`view` as mvdXML with all the templates that it uses, in `version`, else in 1.1 if that can hold it.

    Raises `ViewError` for a missing template, and names what version 1.1 cannot hold.
    """
    notes = [
        f"line {each.line}: {each.message}" if each.line else each.message
        for each in view.diagnostics
        if each.severity != "info"
    ]
    view = _self_contained(_with_base_views(view, templates), templates)
    if version in (None, "1.1"):
        try:
            older = conforming(view, "1.1")
            return Built(_write_1_1(older), "1.1", (*notes, *departures(older)))
        except ViewError as error:
            if version or not error.cause.endswith(_ADVICE):
                raise
            notes.append(f"written as mvdXML 1.2, since {error.cause.removesuffix(_ADVICE).removeprefix('mvdXML ')}")
    view = conforming(view, "1.2")
    return Built(write_view(view, version or "1.2"), "1.2", (*notes, *departures(view)))


def _write_1_1(view: View) -> bytes:
    data = write_view(view, "1.1")
    for part in parts_of(view):
        if isinstance(part, Statement) and _has_not(part.expression):
            raise ViewError(f"mvdXML 1.1 cannot hold NOT inside a rule{_ADVICE}", view.path, part.line)
    return data


def _has_not(expression: Expression | None) -> bool:
    return any(map(_has_not, expression.operands)) if isinstance(expression, Logical) else isinstance(expression, Not)


def _with_base_views(view: View, others: Sequence[View]) -> View:
    known = {each.uuid: each for other in reversed(others) for each in other.iter_model_views()}
    model_views = list(view.model_views)
    for model_view in (each for outer in model_views for each in outer.walk()):  # grows as bases are found
        base = model_view.base_view
        if base and base.ref in known and all(each.uuid != base.ref for outer in model_views for each in outer.walk()):
            model_views.append(known[base.ref])
    return replace(view, model_views=tuple(model_views))


def _self_contained(view: View, others: Sequence[View]) -> View:
    """`view` with the templates that it takes from `others` and from the built-in library."""
    index = TemplateIndex(view, others)
    view = rebuilt(view, _without_idle_template)
    present = {each.uuid for each in view.iter_templates()}
    templates, wanted = list(view.templates), list(template_references(view))
    for reference in wanted:  # grows as templates refer to others
        if reference.ref in present:
            continue
        template = index.get(reference.ref)
        if template is None:
            name = reference.ref or reference.href or "without a ref"
            cause = f"template {name} is not in the view or the built-in library; name its file with --templates"
            raise ViewError(cause, view.path, reference.line)
        inner = {each.uuid for each in template.walk()}
        templates = [each for each in templates if each.uuid not in inner]
        # Their lines are those of another file.
        templates.append(rebuilt(template, lambda part: replace(part, line=None)))
        present |= inner
        wanted += template_references(templates[-1])
    return replace(view, templates=tuple(templates))


def _without_idle_template(part: Element) -> Element:
    """An Applicability without rules selects everything, and IfcDoc gives it a template that does not exist."""
    if isinstance(part, Applicability) and part.templates:
        rules = (each for each in parts_of(part) if isinstance(each, TemplateRule))
        if not any(each.text.strip() or each.concepts for each in rules):
            return replace(part, templates=(), rules=None)
    return part
