"""A view that is being linted, with what the engine makes of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TypeVar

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

_Part = TypeVar("_Part", bound=Element)


class LintedView:
    """A view, the other views that supply its templates, and the IFC releases that its names must exist in.

    Without `releases`, those are the ones that its ModelViews name, else its templates, else the usual three.
    """

    def __init__(self, view: View, templates: Sequence[View], releases: Sequence[Release] = ()) -> None:
        self.view = view
        self.options = PlanOptions(templates=tuple(templates))
        self.index = TemplateIndex(view, templates)
        self.requirement_levels = RequirementLevels(view, self.options)
        self.reported_dead_ends: set[tuple[str, str | None]] = set()
        """What the checks have reported as matching nothing: an attribute with an EntityName, or with None."""
        self._parts = list(parts_of(view))

        named_by_views: list[str] = []
        for model_view in view.iter_model_views():
            named_by_views += schema_names(model_view)
        named_by_templates: list[str] = []
        for template in view.iter_templates():
            named_by_templates += template.applicable_schema
        self._chosen_releases = tuple(releases)
        self._view_releases = self._chosen_releases or known_releases(named_by_views)
        self.releases = self._view_releases or known_releases(named_by_templates) or known_releases(USUAL)

    def all(self, kind: type[_Part]) -> list[_Part]:
        """The view's elements of one kind, at any depth."""
        return [part for part in self._parts if isinstance(part, kind)]

    def releases_of(self, template: ConceptTemplate) -> tuple[Release, ...]:
        """The releases that a template's names must exist in: the view's, and those of its own applicableSchema."""
        template_releases = known_releases(template.applicable_schema)
        if self._chosen_releases and len(template_releases) < 2:
            return self._chosen_releases
        distinct = dict.fromkeys((*self._view_releases, *template_releases))
        return tuple(distinct) or self.releases

    @cached_property
    def plans(self) -> list[Plan]:
        """The view compiled for each release. Its units are left out, since a bad one would stop the engine."""
        view = self._without_units(self.view)
        options = PlanOptions(templates=tuple(map(self._without_units, self.options.templates)))
        return [Plan(view, release, options, everything=True) for release in self.releases]

    def _without_units(self, view: View) -> View:
        """`view` without the units of its DefaultSettings, if those settings are the linted view's."""
        if view.settings is None or view.settings != self.view.settings:
            return view
        return replace(view, settings=replace(view.settings, units=()))

    @property
    def compiler(self) -> TemplateCompiler:
        """The engine's compiler of templates and expressions, for the first release."""
        return self.plans[0].templates

    def tree(self, references: tuple[Reference, ...]) -> TemplateTree | None:
        """Templates compiled to one tree, even if a Constraint is broken. None if what they bind is not known."""
        try:
            return self.compiler.tree(references)
        except NotEvaluable as error:
            if error.diagnostic.code == "unknown-template":
                return None
        try:
            return self._compiler_without_constraints.tree(references)
        except NotEvaluable:
            return None

    @cached_property
    def _compiler_without_constraints(self) -> TemplateCompiler:
        """A compiler for copies of all the templates that have no Constraints and no Cardinalities."""
        copies = []
        for view in (self.view, *self.options.templates):
            templates = tuple(rebuilt(template, _without_constraints) for template in view.templates)
            copies.append(View(templates=templates))
        index = TemplateIndex(copies[0], copies[1:])
        return TemplateCompiler(index, self.compiler.expressions, self.options.limits)


def _without_constraints(part: Element) -> Element:
    """An AttributeRule or an EntityRule without its Constraints and Cardinality. Any other element stays as it is."""
    if isinstance(part, AttributeRule | EntityRule):
        return replace(part, constraints=(), cardinality=None)
    return part
