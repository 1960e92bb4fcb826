"""Turn any view into an mvdXML document that needs no other file, or into YAML, a workbook or IDS."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from mvd._base.errors import UsageError, ViewError
from mvd._io.files import replacing
from mvd._io.source import STDIN, name_of
from mvd.authoring.respelling import conforming, departures
from mvd.requirements.facets.ids import IdsFacet
from mvd.results import NEGATIVE_LEVELS
from mvd.view import Applicability, Concept, Element, ModelView, Statement, TemplateRule, View, write_view
from mvd.view.exact import exact_form
from mvd.view.library import TemplateIndex
from mvd.view.parameters.expression import Expression, Logical, Not
from mvd.view.traversal import parts_of, rebuilt, template_references

_ADVICE = "; write it as 1.2"
_PASSED_OVER = {
    "uncompared": "a value that cannot be compared, such as a bounded one,",
    "unseen": "a second property of one name, a second container or type, or what is where a condition does not look,",
}
_FORMS = {".yaml": "YAML", ".yml": "YAML", ".xlsx": "a workbook", ".ids": "IDS"}
"""What is written for each suffix. Any other gets mvdXML."""
_ONLY_READ = (".ods", ".csv", ".tsv", ".xls", ".xlsm")


@dataclass(frozen=True)
class Built:
    """A view written as an mvdXML document of some version, or in another form."""

    data: bytes
    version: str
    """That of mvdXML; empty for the other forms."""
    notes: tuple[str, ...] = ()
    """Warnings from reading the view, where it differs from facets, why it is not 1.1, and departures from the XSD."""
    losses: tuple[str, ...] = ()
    """What the form cannot say, each with its lines: what was left out, and what now means something else."""


class LossError(ViewError):
    """A view was not written, because its new form cannot say all that it does."""

    losses: tuple[str, ...] = ()
    """What would be left out or changed, each with its lines."""


def build_file(
    view: View,
    output: str | None,
    version: str | None,
    *,
    release: str | None = None,
    templates: Sequence[View] = (),
    accept_loss: bool = False,
) -> tuple[Built, str | None]:
    """Build a view and save it. Returns the document, and its path unless it is for standard output.

    :param view: the view to build.
    :param output: the path to write, whose suffix chooses the form; ``-`` writes nothing, and None means mvdXML beside
        the view.
    :param version: ``1.1`` or ``1.2``; None for the older mvdXML that can hold the view.
    :param release: for a built-in view that is derived from a release's tables, the release.
    :param templates: other files to take templates and base views from.
    :param accept_loss: whether to write it although its form cannot say everything. If not, that raises `LossError`.
    """
    if release is not None:
        if view.derive is None:
            raise UsageError("--release is for the built-in views that are derived from a release's tables", view.path)
        view = view.derive(release)
    target = output or _default_output(view)
    _check_output(target, [view, *templates])
    form = _FORMS.get(os.path.splitext(target)[1].lower(), "mvdXML")
    if form == "mvdXML":
        built = build_mvdxml(view, version, templates=templates)
    elif version is not None:
        raise UsageError(f"--mvdxml is for mvdXML, and this file would be {form}", target)
    else:
        built = _build_form(view, form, templates)
    if not built.data or (built.losses and not accept_loss):
        raise _loss_error(view, form, built)
    if target == STDIN:
        return built, None
    with replacing(target) as scratch:
        scratch.write_bytes(built.data)
    return built, target


def _build_form(view: View, form: str, templates: Sequence[View]) -> Built:
    """A view as YAML, a workbook or IDS. Its data is empty if that form can say none of its requirements."""
    from mvd.requirements.writers import forms

    write = {"YAML": forms.as_yaml, "a workbook": forms.as_workbook, "IDS": forms.as_ids}[form]
    data, account = write(view, templates)
    notes = (*_reading_warnings(view), *_by_cause(account.notes))
    return Built(data or b"", "", notes, _by_cause(account.losses))


def _loss_error(view: View, form: str, built: Built) -> LossError:
    """The refusal to write what has been built."""
    cause = f"nothing was written, since {form} can say none of its requirements"
    if built.data:
        cause = f"nothing was written, since {form} cannot say all of it; give --accept-loss to write it all the same"
    error = LossError(cause, view.path)
    error.losses = built.losses
    return error


def _by_cause(remarks: Iterable[tuple[int | None, str]]) -> tuple[str, ...]:
    """Each distinct text once, after all the lines that it is said of."""
    lines_by_text: dict[str, set[int | None]] = {}
    for line, text in remarks:
        lines_by_text.setdefault(text, set()).add(line)
    texts = []
    for text, lines in lines_by_text.items():
        numbers = [str(line) for line in sorted(filter(None, lines))]
        texts.append(f"{'lines' if len(numbers) > 1 else 'line'} {', '.join(numbers)}: {text}" if numbers else text)
    return tuple(texts)


def _default_output(view: View) -> str:
    """The view's path with ``.mvdxml`` as its suffix; ``-`` for a view that came from standard input."""
    if view.path == name_of(STDIN):
        return STDIN
    stem, _ = os.path.splitext(view.path)
    return f"{stem}.mvdxml"


def _check_output(target: str, sources: Sequence[View]) -> None:
    """Raise `UsageError` if the output path is one of the files being read, or of a form that is only read."""
    for source in sources:
        if os.path.isfile(source.path) and os.path.isfile(target) and os.path.samefile(source.path, target):
            raise UsageError("building would overwrite it; name another file with -o", source.path)
    if target.lower().endswith(_ONLY_READ):
        raise UsageError("a spreadsheet is written only as .xlsx; give it that suffix", target)


def build_mvdxml(view: View, version: str | None = None, *, templates: Sequence[View] = ()) -> Built:
    """A view as mvdXML, with all the templates that it uses.

    Raises `ViewError` for a missing template, and names what version 1.1 cannot hold.

    :param view: the view to build.
    :param version: ``1.1`` or ``1.2``; None for 1.1 if that can hold the view, else 1.2.
    :param templates: other files to take templates and base views from.
    """
    notes = _reading_warnings(view)
    differences, losses = _differences(view)
    view = _with_base_views(view, templates)
    view = _with_all_templates(view, templates)
    if version in (None, "1.1"):
        try:
            older = conforming(view, "1.1")
            return Built(_write_1_1(older), "1.1", (*notes, *differences, *departures(older)), losses)
        except ViewError as error:
            if version or not error.cause.endswith(_ADVICE):
                raise
            reason = error.cause.removesuffix(_ADVICE).removeprefix("mvdXML ")
            notes.append(f"written as mvdXML 1.2, since {reason}")
    view = conforming(view, "1.2")
    return Built(write_view(view, version or "1.2"), "1.2", (*notes, *differences, *departures(view)), losses)


def _reading_warnings(view: View) -> list[str]:
    """The warnings and errors from reading a view, each with its line."""
    notes = []
    for diagnostic in view.diagnostics:
        if diagnostic.severity != "info":
            place = f"line {diagnostic.line}: " if diagnostic.line else ""
            notes.append(place + diagnostic.message)
    return notes


def _differences(view: View) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Each way in which the mvdXML of a view's facets says something else than they do, with its lines.

    Those of the YAML form come first, and are notes. Those of IDS are losses.
    """
    index = TemplateIndex(view, ())
    notes: list[tuple[int | None, str]] = []
    losses: list[tuple[int | None, str]] = []
    for part in parts_of(view):
        exact = exact_form(part, index) if isinstance(part, Concept | Applicability) else None
        if exact is None:
            continue
        if any(isinstance(facet, IdsFacet) for facet in exact.facets):
            losses += [(line, f"changed: {text}") for line, text in exact.differences]
        else:
            notes += [(line, f"the mvdXML differs: {text}") for line, text in exact.differences]
        for caveat in exact.caveats:
            could_hide_failure = caveat.is_negated or isinstance(part, Applicability) or _is_prohibition(part)
            if could_hide_failure and caveat.kind in _PASSED_OVER:
                what = _PASSED_OVER[caveat.kind]
                notes.append((part.line, f"the mvdXML differs: {what} is passed over and not reported as unchecked"))
    return _by_cause(notes), _by_cause(losses)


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
