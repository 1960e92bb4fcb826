"""The functions that load a view, read a model and check it, all in one call."""

from __future__ import annotations

import io
import os
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from mvd._base.errors import UsageError
from mvd._base.limits import DEFAULT_LIMITS, Limits
from mvd._io.source import Source
from mvd.checking.base import CONFORMANCE_CHECKS, BaseChecker, as_names
from mvd.checking.checker import Checker, start_evaluation
from mvd.checking.conformance import ConformanceChecker
from mvd.checking.validator import Validator
from mvd.model import Instance, Model, ModelSource
from mvd.requirements.load import built_in_view
from mvd.requirements.load import load_view as load_view
from mvd.results import Report
from mvd.view import View

if TYPE_CHECKING:
    from mvd.authoring.build import Built
    from mvd.conformance.filtering import Filtering
    from mvd.conformance.subsets import Subset
    from mvd.engine.explanation.extract import BoundRow
    from mvd.engine.trace import Explanation
    from mvd.model.writers import Target
    from mvd.schema import Release


def make_checker(view: View | Source, *, templates: Iterable[View | Source] = (), **options: Any) -> Checker:
    """A `Checker` for a view and for `templates` that may not be loaded yet. `options` are its other arguments.

    Its ``limits`` and ``encoding`` hold for the views too.
    """
    if not isinstance(view, View):
        view = built_in_view(view, only_to_check=True) or view
    loaded, *others = _load_views(view, templates, options.get("limits", DEFAULT_LIMITS), options.get("encoding"))
    return Checker(loaded, templates=others, **options)


def make_conformance_checker(
    view: View | Source | None, *, templates: Iterable[View | Source] = (), **options: Any
) -> BaseChecker:
    """What `conform` checks with, for a view that may not be loaded yet or, without one, for each model's own."""
    if view is None:
        if templates:
            raise UsageError("templates are of use only with a view")
        return Validator(only=CONFORMANCE_CHECKS, **options)
    loaded, *others = _load_views(view, templates, options.get("limits", DEFAULT_LIMITS), options.get("encoding"))
    return ConformanceChecker(loaded, templates=others, **options)


def _load_views(
    view: View | Source, templates: Iterable[View | Source], limits: Limits, encoding: str | None
) -> list[View]:
    """`view`, then `templates`, which may be one view or several. Each is loaded unless it is a `View`."""
    is_single = isinstance(templates, (str, bytes, os.PathLike, io.IOBase, View))
    sources: list[Any] = [view, templates] if is_single else [view, *templates]
    views = []
    for source in sources:
        views.append(source if isinstance(source, View) else load_view(source, limits=limits, encoding=encoding))
    return views


def check(view: View | Source, model: ModelSource, *, name: str | None = None, **options: Any) -> Report:
    """Check one model against a view.

    :param view: A `View`, or what `load_view` takes.
    :param model: A path, bytes, a binary stream, a `Model` or an ``ifcopenshell.file``.
    :param name: What the report calls the model. By default it is the path.
    :param options: The keyword arguments of `Checker`, such as ``exchange``. Its ``templates`` may be paths here.
    """
    return make_checker(view, **options).check(model, name=name)


def validate(model: ModelSource, *, name: str | None = None, **options: Any) -> Report:
    """Check one model against the IFC specification.

    :param model: A path, bytes, a binary stream, a `Model` or an ``ifcopenshell.file``.
    :param name: What the report calls the model. By default it is the path.
    :param options: The keyword arguments of `Validator`, such as ``only``.
    """
    return Validator(**options).check(model, name=name)


def conform(
    model: ModelSource, *, view: View | Source | None = None, name: str | None = None, **options: Any
) -> Report:
    """Check whether one model conforms to a view: by every check of `validate`, the agreements, and the view's scope.

    If no scope is known for the model, the report says so and is not `ok`.

    :param model: A path, bytes, a binary stream, a `Model` or an ``ifcopenshell.file``.
    :param view: A `View`, or what `load_view` takes. By default it is the one that the model's header declares.
    :param name: What the report calls the model. By default it is the path.
    :param options: The keyword arguments of `Validator` other than ``only``, and with a `view` its ``templates``.
    """
    return make_conformance_checker(view, **options).check(model, name=name)


def build(
    view: View | Source,
    target: str | os.PathLike[str],
    *,
    accept_loss: bool = False,
    templates: Iterable[View | Source] = (),
    limits: Limits = DEFAULT_LIMITS,
    encoding: str | None = None,
) -> Built:
    """Write a view as mvdXML, IDS, YAML or a workbook.

    Raises `LossError`, and writes nothing, if that form cannot say all that the view does.

    :param view: A `View`, or what `load_view` takes.
    :param target: The file to write, atomically. Its extension decides the form: .mvdxml, .ids, .yaml or .xlsx.
    :param accept_loss: Whether to write it all the same. The result's ``losses`` then say what was lost.
    :param templates: Views in which to find the templates and base views that `view` lacks.
    :param limits: The most that may be read.
    :param encoding: The code page, such as ``cp1251``, of views that are not UTF-8 and do not name their own.
    """
    from mvd.authoring.build import build_file

    loaded, *others = _load_views(view, templates, limits, encoding)
    built, _ = build_file(loaded, os.fspath(target), None, templates=others, accept_loss=accept_loss)
    return built


def subset(
    view: View | Source,
    target: str | os.PathLike[str] | None = None,
    *,
    format: str | None = None,
    release: str | Release | None = None,
    templates: Iterable[View | Source] = (),
    limits: Limits = DEFAULT_LIMITS,
    encoding: str | None = None,
) -> Subset:
    """The part of the IFC schema that a view uses, in EXPRESS or as an XSD.

    Raises `ViewError` if the view's scope cannot be worked out in full.

    :param view: A `View`, or what `load_view` takes.
    :param target: A file to write it to, atomically.
    :param format: ``exp`` or ``xsd``. By default the target's extension decides, and without a target it is ``exp``.
    :param release: The IFC release to take the subset of. By default it is the one that the view is for.
    :param templates: Views in which to find the templates and base views that `view` lacks.
    :param limits: The most that may be read.
    :param encoding: The code page, such as ``cp1251``, of views that are not UTF-8 and do not name their own.
    """
    from mvd.conformance.subsets import make_subset

    loaded, *others = _load_views(view, templates, limits, encoding)
    return make_subset(loaded, target, format, release, others)


def filter(
    view: View | Source,
    source: ModelSource,
    target: Target,
    *,
    format: str | None = None,
    release: str | Release | None = None,
    templates: Iterable[View | Source] = (),
    limits: Limits = DEFAULT_LIMITS,
    encoding: str | None = None,
) -> Filtering:
    """Write a model without what is outside the scope of a view, and say what was removed.

    Raises `MvdError`, and leaves a path as it was, if the source cannot be read, is the target, or is of a release
    that the view is not for.

    :param view: A `View`, or what `load_view` takes.
    :param source: A path, bytes, a binary stream, a `Model` or an ``ifcopenshell.file``.
    :param target: A path, which is written atomically, or a binary stream.
    :param format: ``step`` or ``ifcxml``. By default the target's extension decides.
    :param release: The IFC release to read the source as, which overrules what it declares.
    :param templates: Views in which to find the templates and base views that `view` lacks.
    :param limits: The most that may be read or unpacked.
    :param encoding: The code page, such as ``cp1251``, of files that are not UTF-8 and do not name their own.
    """
    from mvd.conformance.filtering import filter_model

    loaded, *others = _load_views(view, templates, limits, encoding)
    return filter_model(
        loaded, source, target, format=format, templates=others, release=release, limits=limits, encoding=encoding
    )


def explain(view: View | Source, model: ModelSource, global_id: str, **options: Any) -> Explanation:
    """Why each concept applied to one instance or not, and held or not.

    :param view: A `View`, or what `load_view` takes.
    :param model: A path, bytes, a binary stream, a `Model` or an ``ifcopenshell.file``.
    :param global_id: The instance's GlobalId, or its name in the file, such as ``#12``.
    :param options: The keyword arguments of `Checker`, such as ``exchange``.
    """
    from mvd.engine.trace import explain_instance

    evaluation = start_evaluation(make_checker(view, **options), model)
    return explain_instance(evaluation, _find_instance(evaluation.model, global_id))


def extract(
    view: View | Source, model: ModelSource, *, rule_ids: str | Iterable[str] = (), **options: Any
) -> Iterator[BoundRow]:
    """The distinct rows that each concept's template binds for its applicable instances.

    :param view: A `View`, or what `load_view` takes.
    :param model: A path, bytes, a binary stream, a `Model` or an ``ifcopenshell.file``.
    :param rule_ids: The columns. By default they are those that the concept's rules name, else all of its template.
    :param options: The keyword arguments of `Checker`, such as ``concepts``.
    """
    from mvd.engine.explanation.extract import extract_rows

    evaluation = start_evaluation(make_checker(view, **options), model)
    return extract_rows(evaluation, as_names(rule_ids))


def _find_instance(model: Model, name: str) -> Instance:
    """The one instance that has `name` as its GlobalId, or else as its id in the file. Raises `UsageError`."""
    found = [instance for instance in model.instances("IfcRoot") if instance.get("GlobalId") == name]
    if not found:
        found = [instance for instance in model.instances() if instance.id == name]
    if not found:
        raise UsageError(f"no instance has the GlobalId or id {name!r}", model.name)
    if len(found) > 1:
        places = ", ".join(instance.id or f"line {instance.line}" for instance in found[:5])
        raise UsageError(f"several instances have the GlobalId {name}; name one by its id: {places}", model.name)
    return found[0]
