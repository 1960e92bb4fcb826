"""A view that is being linted, with what the engine makes of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TypeVar

from mvd.authoring.lint.domains import Domains
from mvd.engine.compilation.plan import Plan
from mvd.engine.compilation.requirement_levels import PlanOptions, RequirementLevels
from mvd.engine.compilation.templates import TemplateCompiler
from mvd.engine.rules.errors import NotEvaluable
from mvd.engine.rules.template import TemplateTree
from mvd.schema import Release
from mvd.view import AttributeRule, ConceptTemplate, Element, EntityRule, Reference, View
from mvd.view.library import TemplateIndex
from mvd.view.releases import USUAL, known_releases, schema_names
from mvd.view.traversal import parts_of, rebuilt

E = TypeVar("E", bound=Element)


class Subject:
    """Without `releases`, they are those that the view names, else the usual three."""

    def __init__(self, view: View, templates: Sequence[View], releases: Sequence[Release] = ()) -> None:
        self.view = view
        self.options = PlanOptions(templates=tuple(templates))
        self.index = TemplateIndex(view, templates)
        self.demands = RequirementLevels(view, self.options)
        self.domains = Domains()
        self.dead_ends: set[tuple[str, str | None]] = set()
        """The attributes, or attributes with an entity, that have been reported as leading nowhere."""
        self._parts = list(parts_of(view))
        self._chosen = tuple(releases)
        declared = (name for each in view.iter_model_views() for name in schema_names(each))
        self._own = self._chosen or known_releases(declared)
        named = [name for template in view.iter_templates() for name in template.applicable_schema]
        self.releases = self._own or known_releases(named) or known_releases(USUAL)

    def all(self, kind: type[E]) -> list[E]:
        """The view's elements of one kind."""
        return [part for part in self._parts if isinstance(part, kind)]

    def releases_of(self, template: ConceptTemplate) -> tuple[Release, ...]:
        """A template may have branches for other releases than its view's, if it says so."""
        own = known_releases(template.applicable_schema)
        if self._chosen and len(own) < 2:
            return self._chosen
        return tuple(dict.fromkeys((*self._own, *own))) or self.releases

    @cached_property
    def plans(self) -> list[Plan]:
        """One for each release. Units are left out, since a bad one would stop the engine."""
        settings = self.view.settings and replace(self.view.settings, units=())
        view, *others = (
            replace(each, settings=settings) if each.settings == self.view.settings else each
            for each in (self.view, *self.options.templates)
        )
        return [Plan(view, release, PlanOptions(templates=tuple(others)), everything=True) for release in self.releases]

    def tree(self, references: tuple[Reference, ...]) -> TemplateTree | None:
        """The templates inlined, even if a Constraint is broken. None if there is no telling what they bind."""
        try:
            return self.plans[0].templates.tree(references)
        except NotEvaluable as defect:
            if defect.diagnostic.code == "unknown-template":
                return None
        try:
            return self._unfiltered.tree(references)
        except NotEvaluable:
            return None

    @cached_property
    def _unfiltered(self) -> TemplateCompiler:
        view, *others = (
            View(templates=tuple(rebuilt(template, _without_filters) for template in each.templates))
            for each in (self.view, *self.options.templates)
        )
        return TemplateCompiler(TemplateIndex(view, others), self.plans[0].templates.expressions, self.options.limits)


def _without_filters(part: Element) -> Element:
    return replace(part, constraints=(), cardinality=None) if isinstance(part, AttributeRule | EntityRule) else part
