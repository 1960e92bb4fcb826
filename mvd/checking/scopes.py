"""Run the `scope` check on a model: choose the view, and record what could not be checked."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from mvd._base.errors import ViewError
from mvd._base.text import excerpt
from mvd.conformance.declared import DeclaredView, declared_views
from mvd.conformance.findings import check_scope
from mvd.conformance.official import SCHEMA, official_view_of, scope_view
from mvd.conformance.scope import ViewScope, scope_for, view_title
from mvd.model import Model
from mvd.results import SCOPE_GAP, Finding
from mvd.view import View

_NAME_A_VIEW = "name a view with mvd conform --view"


@dataclass
class ScopeOutcome:
    """What the `scope` check made of one model."""

    findings: list[Finding] = field(default_factory=list)
    checked: list[str] = field(default_factory=list)
    """Each view whose scope was checked, in words."""
    unchecked: list[str] = field(default_factory=list)
    """Each reason why a scope was not."""


class ScopeCheck:
    """Holds models to the scope of `view` or, without one, of the views that each declares.

    `templates` are views that have the templates and BaseViews that `view` lacks.
    """

    def __init__(self, view: View | None = None, templates: Sequence[View] = ()) -> None:
        self._view = view
        self._templates = templates
        self._scopes: dict[tuple[str, str], ViewScope] = {}

    def run(self, model: Model, tick: Callable[[], None]) -> ScopeOutcome:
        """Check one model. `tick` is called now and then, and may raise to stop the work."""
        outcome = ScopeOutcome()
        for view, title in self._views(model, outcome):
            try:
                scope = self._scope(view, model)
            except ViewError as error:
                outcome.unchecked.append(f"{SCOPE_GAP}: {error}")
                continue
            outcome.findings += check_scope(model, scope, tick)
            outcome.checked.append(title)
        return outcome

    def _views(self, model: Model, outcome: ScopeOutcome) -> list[tuple[View, str]]:
        """Each view to hold a model to, with what the report calls it."""
        if self._view is None:
            return _declared_scopes(model, outcome.unchecked)
        return [(self._view, _title(self._view))]

    def _scope(self, view: View, model: Model) -> ViewScope:
        """The scope of `view` for the model's release, which is worked out once."""
        key = view.path, model.release.name
        if key not in self._scopes:
            self._scopes[key] = scope_for(view, model.release, self._templates)
        return self._scopes[key]


def _declared_scopes(model: Model, unchecked: list[str]) -> list[tuple[View, str]]:
    """The built-in view and its title for each view that a model declares. Every other one adds to `unchecked`."""
    declared = declared_views(model)
    if not declared:
        unchecked.append(f"{SCOPE_GAP}: the header declares no view; {_NAME_A_VIEW}")
    known: dict[str, DeclaredView] = {}
    unknown = []
    for each in declared:
        if each.official is None or model.release.family != SCHEMA:
            unknown.append(excerpt(each.written))
        else:
            known.setdefault(each.official.name, each)
    if unknown:
        names = " and ".join(unknown)
        start = f"{SCOPE_GAP} in full" if known else SCOPE_GAP
        cause = f"the header declares {names}, for which no scope in {model.release.family} is known"
        unchecked.append(f"{start}: {cause}; {_NAME_A_VIEW}")
    return [
        (scope_view(name), f"{_title(scope_view(name))}, as the header declares {excerpt(each.written)}")
        for name, each in known.items()
    ]


def _title(view: View) -> str:
    """A view's name, with its version if it is an official one: ``Reference View 1.2``."""
    official = official_view_of(view)
    if official is None:
        return view_title(view)
    versions = [each.version for each in view.iter_model_views() if each.name == official.title and each.version]
    return " ".join([official.title, *versions[:1]])
