"""The one-call functions."""

from __future__ import annotations

import io
import os
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from mvd._base.errors import UsageError
from mvd._base.limits import DEFAULT_LIMITS
from mvd._io.source import Source
from mvd.checking.checker import Checker, Validator, start_run
from mvd.model import ModelSource
from mvd.requirements.load import load_view as load_view
from mvd.results import Report
from mvd.view import View

if TYPE_CHECKING:
    from mvd.engine.explanation.extract import BoundRow
    from mvd.engine.explanation.trace import Explanation


def make_checker(view: View | Source, *, templates: Iterable[View | Source] = (), **options: Any) -> Checker:
    """A `Checker` for views that may not be loaded yet."""
    limits = options.get("limits", DEFAULT_LIMITS)
    others = [templates] if isinstance(templates, (str, bytes, os.PathLike, io.IOBase, View)) else templates
    first, *rest = (each if isinstance(each, View) else load_view(each, limits=limits) for each in (view, *others))
    return Checker(first, templates=rest, **options)


def check(view: View | Source, model: ModelSource, *, name: str | None = None, **options: Any) -> Report:
    """Check one model, which reports call `name`, against a view. The options are those of `Checker`."""
    return make_checker(view, **options).check(model, name=name)


def validate(model: ModelSource, *, name: str | None = None, **options: Any) -> Report:
    """Check one model, which reports call `name`, against the IFC specification. Options are as for `Validator`."""
    return Validator(**options).check(model, name=name)


def explain(view: View | Source, model: ModelSource, global_id: str, **options: Any) -> Explanation:
    """Why each concept applied to one instance or not, and held or not. The options are those of `Checker`.

    The instance is named by its GlobalId, or by its name in the file, such as ``#12``.
    """
    from mvd.engine.explanation.trace import explain_instance

    run = start_run(make_checker(view, **options), model)
    opened = run.walker.model
    found = [each for each in opened.instances("IfcRoot") if each.get("GlobalId") == global_id]
    found = found or [each for each in opened.instances() if each.id == global_id]
    if not found:
        raise UsageError(f"no instance has the GlobalId or id {global_id!r}", opened.name)
    if len(found) > 1:
        places = ", ".join(each.id or f"line {each.line}" for each in found[:5])
        raise UsageError(f"several instances have the GlobalId {global_id}; name one by its id: {places}", opened.name)
    return explain_instance(run, found[0])


def extract(
    view: View | Source, model: ModelSource, *, rule_ids: str | Iterable[str] = (), **options: Any
) -> Iterator[BoundRow]:
    """The distinct rows that each concept's template binds for its applicable instances.

    The columns are `rule_ids`, else the RuleIDs that the concept's rules name, else all those of its template. The
    options are those of `Checker`.
    """
    from mvd.engine.explanation.extract import extract_rows

    names = (rule_ids,) if isinstance(rule_ids, str) else tuple(rule_ids)
    return extract_rows(start_run(make_checker(view, **options), model), names)
