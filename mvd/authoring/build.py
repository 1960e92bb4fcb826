"""Turn any view into an mvdXML document that needs no other file."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace

from mvd._base.errors import UsageError, ViewError
from mvd._base.text import listing
from mvd._io.files import replacing
from mvd._io.source import STDIN, name_of
from mvd.authoring.respelling import conforming, departures
from mvd.results import NEGATIVE_LEVELS
from mvd.view import Applicability, Concept, Element, ModelView, Statement, TemplateRule, View, write_view
from mvd.view.exact import exact_form
from mvd.view.library import TemplateIndex
from mvd.view.parameters.expression import Expression, Logical, Not
from mvd.view.traversal import parts_of, rebuilt, template_references

_ADVICE = "; write it as 1.2"
_UNCOMPARED = "a value that cannot be compared, such as a bounded one, is passed over and not reported as unchecked"


@dataclass(frozen=True)
class Built:
    """A view written as an mvdXML document of some version."""

    data: bytes
    version: str
    notes: tuple[str, ...] = ()
    """Warnings from reading the view, where it differs from facets, why it is not 1.1, and departures from the XSD."""


def build_file(
    view: View, output: str | None, version: str | None, *, release: str | None = None, templates: Sequence[View] = ()
) -> tuple[Built, str | None]:
    """Build a view and save it. Returns the document, and its path unless it is for standard output.

    :param view: the view to build.
    :param output: the path to write; ``-`` writes nothing, and None means beside the view.
    :param version: ``1.1`` or ``1.2``; None for the older one that can hold the view.
    :param release: for a built-in view that is derived from a release's tables, the release.
    :param templates: other files to take templates and base views from.
    """
    if release is not None:
        if view.derive is None:
            raise UsageError("--release is for the built-in views that are derived from a release's tables", view.path)
        view = view.derive(release)
    target = output or _default_output(view)
    _check_output(target, [view, *templates])
    built = build_mvdxml(view, version, templates=templates)
    if target == STDIN:
        return built, None
    with replacing(target) as scratch:
        scratch.write_bytes(built.data)
    return built, target


def _default_output(view: View) -> str:
    """The view's path with ``.mvdxml`` as its suffix; ``-`` for a view that came from standard input."""
    if view.path == name_of(STDIN):
        return STDIN
    stem, _ = os.path.splitext(view.path)
    return f"{stem}.mvdxml"


def _check_output(target: str, sources: Sequence[View]) -> None:
    """Raise `UsageError` if the output path is one of the files being read, or is named like YAML."""
    for source in sources:
        if os.path.isfile(source.path) and os.path.isfile(target) and os.path.samefile(source.path, target):
            raise UsageError("building would overwrite it; name another file with -o", source.path)
    if target.lower().endswith((".yaml", ".yml")):
        raise UsageError("the output is mvdXML, not YAML; give it another name", target)


def build_mvdxml(view: View, version: str | None = None, *, templates: Sequence[View] = ()) -> Built:
    """A view as mvdXML, with all the templates that it uses.

    Raises `ViewError` for a missing template, and names what version 1.1 cannot hold.

    :param view: the view to build.
    :param version: ``1.1`` or ``1.2``; None for 1.1 if that can hold the view, else 1.2.
    :param templates: other files to take templates and base views from.
    """
    notes = _reading_warnings(view)
    differences = _differences(view)
    view = _with_base_views(view, templates)
    view = _with_all_templates(view, templates)
    if version in (None, "1.1"):
        try:
            older = conforming(view, "1.1")
            return Built(_write_1_1(older), "1.1", (*notes, *differences, *departures(older)))
        except ViewError as error:
            if version or not error.cause.endswith(_ADVICE):
                raise
            reason = error.cause.removesuffix(_ADVICE).removeprefix("mvdXML ")
            notes.append(f"written as mvdXML 1.2, since {reason}")
    view = conforming(view, "1.2")
    return Built(write_view(view, version or "1.2"), "1.2", (*notes, *differences, *departures(view)))


def _reading_warnings(view: View) -> list[str]:
    """The warnings and errors from reading a view, each with its line."""
    notes = []
    for diagnostic in view.diagnostics:
        if diagnostic.severity != "info":
            place = f"line {diagnostic.line}: " if diagnostic.line else ""
            notes.append(place + diagnostic.message)
    return notes


def _differences(view: View) -> list[str]:
    """Each way in which the mvdXML of a view's facets says something else than they do, with its lines."""
    index = TemplateIndex(view, ())
    lines_by_text: dict[str, set[int | None]] = {}
    for part in parts_of(view):
        exact = exact_form(part, index) if isinstance(part, Concept | Applicability) else None
        for line, text in exact.differences if exact else ():
            lines_by_text.setdefault(text, set()).add(line)
        for caveat in exact.caveats if exact else ():
            if caveat.is_negated or isinstance(part, Applicability) or _is_prohibition(part):
                lines_by_text.setdefault(_UNCOMPARED, set()).add(part.line)
    notes = []
    for text, lines in lines_by_text.items():
        numbers = [str(line) for line in sorted(filter(None, lines))]
        place = f"{'lines' if len(numbers) > 1 else 'line'} {listing(numbers)}: " if numbers else ""
        notes.append(f"{place}the mvdXML differs: {text}")
    return notes


def _is_prohibition(part: Element) -> bool:
    """Whether `part` is a concept that some exchange excludes or does not recommend."""
    return isinstance(part, Concept) and any(each.level in NEGATIVE_LEVELS for each in part.requirements)


def _write_1_1(view: View) -> bytes:
    """A view as mvdXML 1.1. Raises `ViewError` for what that cannot hold, NOT inside an expression included."""
    data = write_view(view, "1.1")
    for part in parts_of(view):
        if isinstance(part, Statement) and _has_not(part.expression):
            raise ViewError(f"mvdXML 1.1 cannot hold NOT inside a rule{_ADVICE}", view.path, part.line)
    return data


def _has_not(expression: Expression | None) -> bool:
    """Whether NOT stands anywhere in an expression."""
    if isinstance(expression, Logical):
        return any(_has_not(operand) for operand in expression.operands)
    return isinstance(expression, Not)


def _with_base_views(view: View, others: Sequence[View]) -> View:
    """`view` with the ModelViews of `others` that it builds on, directly or through another BaseView."""
    available: dict[str, ModelView] = {}
    for other in reversed(others):  # so that the first file wins
        available |= {model_view.uuid: model_view for model_view in other.iter_model_views()}
    present = {model_view.uuid for model_view in view.iter_model_views()}
    model_views = list(view.model_views)
    for outermost in model_views:  # grows as bases are found
        for model_view in outermost.walk():
            base = model_view.base_view
            if base and base.ref in available and base.ref not in present:
                model_views.append(available[base.ref])
                present |= {each.uuid for each in available[base.ref].walk()}
    return replace(view, model_views=tuple(model_views))


def _with_all_templates(view: View, others: Sequence[View]) -> View:
    """`view` with the templates that it takes from `others` and from the built-in library."""
    index = TemplateIndex(view, others)
    view = rebuilt(view, _without_idle_template)
    present = {template.uuid for template in view.iter_templates()}
    templates = list(view.templates)
    references = list(template_references(view))
    for reference in references:  # grows as templates refer to others
        if reference.ref in present:
            continue
        template = index.get(reference.ref)
        if template is None:
            name = reference.ref or reference.href or "without a ref"
            cause = f"template {name} is not in the view or the built-in library; name its file with --templates"
            raise ViewError(cause, view.path, reference.line)
        # Its lines are those of another file.
        template = rebuilt(template, lambda part: replace(part, line=None))
        # A SubTemplate that was added on its own now comes with its parent.
        added = {each.uuid for each in template.walk()}
        templates = [each for each in templates if each.uuid not in added]
        templates.append(template)
        present |= added
        references += template_references(template)
    return replace(view, templates=tuple(templates))


def _without_idle_template(part: Element) -> Element:
    """Take the template off an Applicability without rules: it selects everything, and IfcDoc names a missing one."""
    if isinstance(part, Applicability) and part.templates:
        rules = (each for each in parts_of(part) if isinstance(each, TemplateRule))
        if not any(each.text.strip() or each.concepts for each in rules):
            return replace(part, templates=(), rules=None)
    return part
