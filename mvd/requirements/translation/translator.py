"""Translates the facets of one view into the templates and rules of its concepts.

It does so twice. The view shows the nearest mvdXML, which any checker can run. Its rules carry the exact form, which
`mvd` runs in its place.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from mvd._base.errors import LimitError
from mvd._base.limits import Limits
from mvd.requirements.facets.conditions import Facet
from mvd.requirements.facets.releases import ViewReleases
from mvd.requirements.translation.differences import differences
from mvd.requirements.translation.doubts.blind_spots import blind_spots
from mvd.requirements.translation.doubts.materials import materials_not_reached
from mvd.requirements.translation.doubts.second_relatives import second_relatives
from mvd.requirements.translation.doubts.wider_readings import wider_readings
from mvd.requirements.translation.exact import ExactLookup
from mvd.requirements.translation.facet_formulas import FormulaBuilder, UncomparedValue
from mvd.requirements.translation.formulas import Formula, SomeRow, walk
from mvd.requirements.translation.nearest import NearestLookup
from mvd.requirements.translation.places import TemplatePlace
from mvd.requirements.translation.quantifiers import some
from mvd.requirements.translation.rules import write_rules
from mvd.requirements.translation.templates import TemplateMaker
from mvd.view import ConceptTemplate, Reference, TemplateRules
from mvd.view.exact import Caveat, CaveatKind, Difference, ExactForm
from mvd.view.uuids import stable_uuid


class Translator:
    """Translates facets for the view in the file `path`, and collects the templates that their mvdXML uses."""

    def __init__(self, releases: ViewReleases, view_uuid: str, path: str, limits: Limits) -> None:
        self._releases = releases
        self._nearest_templates = TemplateMaker(releases, view_uuid)
        self._exact_templates = TemplateMaker(releases, stable_uuid(view_uuid, "exact"))
        self._path = path
        self._most_facets = limits.template_rules
        self._facets_translated = 0

    def templates(self) -> tuple[ConceptTemplate, ...]:
        """The templates that the mvdXML so far refers to."""
        return tuple(self._nearest_templates.used.values())

    def translate(self, facets: Sequence[Facet], entity: str) -> tuple[tuple[Reference, ...], TemplateRules]:
        """The template references and the rules which say that an instance of `entity` meets all the facets."""
        references, nearest = self._nearest(facets, entity)
        nearest_templates = tuple(self._nearest_templates.used[reference.ref] for reference in references)
        return references, replace(nearest, _exact=self._exact(facets, entity, nearest, nearest_templates))

    def _nearest(self, facets: Sequence[Facet], entity: str) -> tuple[tuple[Reference, ...], TemplateRules]:
        """The facets in plain mvdXML."""
        offered: set[TemplatePlace] = set()
        lookup_at = partial(NearestLookup, self._releases, offered=offered)
        formula = FormulaBuilder(self._nearest_templates, lookup_at, self._count).all_of(facets, entity)
        references, [rules] = write_rules([formula], frozenset(offered), entity, self._nearest_templates)
        return references, rules

    def _count(self, facet: Facet, place: TemplatePlace) -> None:
        """Count a facet against the limit. One on a type or a container is translated once for each way there."""
        self._facets_translated += 1
        if self._facets_translated > self._most_facets:
            raise LimitError(f"has more than the limit of {self._most_facets:,} conditions", self._path, facet.line)

    def _exact(
        self,
        facets: Sequence[Facet],
        entity: str,
        nearest: TemplateRules,
        nearest_templates: tuple[ConceptTemplate, ...],
    ) -> ExactForm:
        """The facets with computed attributes, as what the `nearest` rules stand for."""
        offered: set[TemplatePlace] = set()
        found: list[Difference] = []
        note = partial(self._note_differences, found)
        builder = FormulaBuilder(self._exact_templates, partial(ExactLookup, self._releases, offered=offered), note)
        formulas = [builder.all_of(facets, entity)]
        cases = [*builder.uncompared, *self._blind_spots(builder, formulas[0], offered)]
        formulas += [each.formula for each in cases]
        references, [rules, *caveat_rules] = write_rules(formulas, frozenset(offered), entity, self._exact_templates)
        caveats = []
        for uncompared, caveat_rule in zip(cases, caveat_rules, strict=True):
            caveats.append(Caveat(caveat_rule, uncompared.reason, uncompared.is_negated, uncompared.kind))
        return ExactForm(
            facets=tuple(facets),
            nearest_rules=nearest,
            nearest_templates=nearest_templates,
            rules=rules,
            references=references,
            templates=tuple(self._exact_templates.used[reference.ref] for reference in references),
            caveats=tuple(caveats),
            differences=tuple(found),
        )

    def _blind_spots(
        self, builder: FormulaBuilder, formula: Formula, offered: set[TemplatePlace]
    ) -> Iterator[UncomparedValue]:
        """Yield the cases in which a facet that `builder` has made a part of `formula` may give the wrong result."""
        tested = [place for part in walk(formula) if isinstance(part, SomeRow) for place in part.places]
        read = {place for end in tested for place in end.way_from()}
        aside = FormulaBuilder(self._exact_templates, builder.lookup_at, lambda facet, place: None)
        for facet, place, is_negated in builder.visited:
            lookup = ExactLookup(self._releases, place, offered)
            spots = [
                *materials_not_reached(facet, place, aside, self._releases),
                *blind_spots(facet, place, lookup, self._releases),
                *second_relatives(facet, place, aside, self._releases),
                *wider_readings(facet, place, aside, lookup),
            ]
            for spot in spots:
                if spot.unless_read not in read:
                    somewhere = some(TemplatePlace.root(""), place, spot.formula)
                    kind: CaveatKind = "tolerated" if spot.is_tolerated else "unseen"
                    yield UncomparedValue(somewhere, spot.reason, spot.result != is_negated, kind)

    def _note_differences(self, found: list[Difference], facet: Facet, place: TemplatePlace) -> None:
        """Add to `found` how the mvdXML of a facet on the instances at `place` differs from it."""
        found += [Difference(facet.line, text) for text in differences(facet, place.entity, self._releases)]
