"""The functions that load a view, read a model and check it, all in one call."""

from __future__ import annotations

import io
import os
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from mvd._base.errors import UsageError
from mvd._base.limits import DEFAULT_LIMITS
from mvd._io.source import Source
from mvd.checking.base import as_names
from mvd.checking.checker import Checker, start_evaluation
from mvd.checking.validator import Validator
from mvd.model import Instance, Model, ModelSource
from mvd.requirements.load import load_view as load_view
from mvd.results import Report
from mvd.view import View

if TYPE_CHECKING:
    from mvd.engine.explanation.extract import BoundRow
    from mvd.engine.explanation.trace import Explanation


def make_checker(view: View | Source, *, templates: Iterable[View | Source] = (), **options: Any) -> Checker:
    """A `Checker` for a view and for `templates` that may not be loaded yet. `options` are its other arguments.

    Its ``limits`` and ``encoding`` hold for the views too.
    """
    limits = options.get("limits", DEFAULT_LIMITS)
    encoding = options.get("encoding")
    is_single = isinstance(templates, (str, bytes, os.PathLike, io.IOBase, View))
    sources: list[Any] = [view, templates] if is_single else [view, *templates]
    views = []
    for source in sources:
        views.append(source if isinstance(source, View) else load_view(source, limits=limits, encoding=encoding))
    return Checker(views[0], templates=views[1:], **options)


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


def explain(view: View | Source, model: ModelSource, global_id: str, **options: Any) -> Explanation:
    """Why each concept applied to one instance or not, and held or not.

    :param view: A `View`, or what `load_view` takes.
    :param model: A path, bytes, a binary stream, a `Model` or an ``ifcopenshell.file``.
    :param global_id: The instance's GlobalId, or its name in the file, such as ``#12``.
    :param options: The keyword arguments of `Checker`, such as ``exchange``.
    """
    from mvd.engine.explanation.trace import explain_instance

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
