"""Translates the facets of one view into the templates and rules of its concepts."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from mvd._base.errors import LimitError
from mvd._base.limits import Limits
from mvd.requirements.facets.conditions import Facet
from mvd.requirements.facets.releases import ViewReleases
from mvd.requirements.translation.facet_formulas import FormulaBuilder
from mvd.requirements.translation.formulas import all_of
from mvd.requirements.translation.nearest import NearestLookup
from mvd.requirements.translation.places import TemplatePlace
from mvd.requirements.translation.rules import write_rules
from mvd.requirements.translation.templates import TemplateMaker
from mvd.view import ConceptTemplate, Reference, TemplateRules


class Translator:
    """Translates facets for the view in the file `path`, and collects the templates that their rules use."""

    def __init__(self, releases: ViewReleases, view_uuid: str, path: str, limits: Limits) -> None:
        self._releases = releases
        self._templates = TemplateMaker(releases, view_uuid)
        self._path = path
        self._most_facets = limits.template_rules
        self._facets_translated = 0

    def templates(self) -> tuple[ConceptTemplate, ...]:
        """The templates that the rules so far refer to."""
        return tuple(self._templates.used.values())

    def translate(self, facets: Sequence[Facet], entity: str) -> tuple[tuple[Reference, ...], TemplateRules]:
        """The template references and the rules which say that an instance of `entity` meets all the facets."""
        offered: set[TemplatePlace] = set()
        lookup_at = partial(NearestLookup, self._releases, offered=offered)
        builder = FormulaBuilder(self._releases, self._templates, lookup_at, self._count)
        formula = all_of(builder.formula(facet, TemplatePlace.root(entity)) for facet in facets)
        return write_rules(formula, frozenset(offered), entity, self._templates)

    def _count(self, facet: Facet) -> None:
        """Count a facet against the limit. One on a type or a container is translated once for each way there."""
        self._facets_translated += 1
        if self._facets_translated > self._most_facets:
            raise LimitError(f"has more than the limit of {self._most_facets:,} conditions", self._path, facet.line)
