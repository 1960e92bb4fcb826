"""Translates the facets of one IDS twice, as `Translator` does the others: into the nearest mvdXML, and exactly."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from mvd._base.text import listing
from mvd.requirements.facets.ids import IdsFacet, IdsMaterial, IdsProperty
from mvd.requirements.facets.ids_names import ReleaseEntity, ids_releases
from mvd.requirements.facets.releases import ViewReleases
from mvd.requirements.translation.facet_formulas import UncomparedValue
from mvd.requirements.translation.formulas import Formula, all_of, worded
from mvd.requirements.translation.ids.differences import ids_differences
from mvd.requirements.translation.ids.exact import ExactIdsFormulas
from mvd.requirements.translation.ids.nearest import NearestIdsFormulas
from mvd.requirements.translation.places import TemplatePlace
from mvd.requirements.translation.rules import write_rules
from mvd.requirements.translation.templates import TemplateMaker
from mvd.view import ConceptTemplate, Reference, RuleMessage, TemplateRules
from mvd.view.exact import Caveat, Difference, ExactForm
from mvd.view.releases import known_releases
from mvd.view.uuids import stable_uuid

_BLANK_MATERIAL = "a material counts although it has neither a name nor a category"
_OUTSIDE_BASE = "a value counts although it is not of the restriction's base; give a dataType"
_MISATTACHED = "the property is tied to a type by IfcRelDefinesByProperties, where IDS does not look"


class Subjects(NamedTuple):
    """What the facets of one specification are about."""

    entities: Sequence[ReleaseEntity]
    """All that an instance which it applies to can be."""
    roots: tuple[str, ...]
    """Supertypes that cover those. mvdXML can name only the first."""


class IdsTranslator:
    """Translates facets for a view of some IFC versions, and collects the templates that their mvdXML uses."""

    def __init__(self, versions: Sequence[str], roots: Sequence[str], view_uuid: str) -> None:
        releases = list(known_releases(versions))
        for root in roots:
            if not any(release.entity(root) for release in releases):
                releases.append(next(release for release in ids_releases() if release.entity(root)))
        self._releases = ViewReleases(releases)
        self._nearest_templates = TemplateMaker(self._releases, view_uuid)
        self._exact_templates = TemplateMaker(self._releases, stable_uuid(view_uuid, "exact"))

    def templates(self) -> tuple[ConceptTemplate, ...]:
        """The templates that the mvdXML so far refers to."""
        return tuple(self._nearest_templates.used.values())

    def translate(
        self, facets: Sequence[IdsFacet], subjects: Subjects, messages: tuple[RuleMessage, ...] = ()
    ) -> tuple[tuple[Reference, ...], TemplateRules]:
        """The template references and the rules which say that an instance meets all the facets."""
        root = TemplatePlace.root(subjects.roots[0])
        nearest = NearestIdsFormulas(root, subjects.entities, self._releases)
        references, [rules] = _rules(facets, nearest, root.entity, self._nearest_templates, messages)
        exact = ExactIdsFormulas(root, subjects.entities)
        cases = list(_doubtful_cases(facets, exact))
        exact_references, [exact_rules, *caveat_rules] = _rules(
            facets, exact, root.entity, self._exact_templates, messages, [case.formula for case in cases]
        )
        differences = [Difference(facet.line, text) for facet in facets for text in ids_differences(facet)]
        if subjects.roots[1:]:
            text = f"only an {root.entity} is checked, and no {listing(subjects.roots[1:], 3)}"
            differences.append(Difference(facets[0].line, text))
        exact_form = ExactForm(
            facets=tuple(facets),
            nearest_rules=rules,
            nearest_templates=tuple(self._nearest_templates.used[reference.ref] for reference in references),
            rules=exact_rules,
            references=exact_references,
            templates=tuple(self._exact_templates.used[reference.ref] for reference in exact_references),
            caveats=tuple(
                Caveat(rules, case.reason, case.is_negated, case.kind)
                for rules, case in zip(caveat_rules, cases, strict=True)
            ),
            differences=tuple(differences),
            other_entities=subjects.roots[1:],
        )
        return references, replace(rules, _exact=exact_form)


def _doubtful_cases(facets: Sequence[IdsFacet], exact: ExactIdsFormulas) -> Iterator[UncomparedValue]:
    """Yield the cases in which an instance may wrongly meet all the facets, or wrongly not."""
    for facet in facets:
        if isinstance(facet, IdsProperty) and facet.cardinality == "prohibited":
            yield UncomparedValue(exact.misattached(facet), _MISATTACHED, is_negated=True, kind="unseen")
        elif isinstance(facet, IdsProperty) and (outside := exact.outside_base(facet)):
            yield UncomparedValue(outside, _OUTSIDE_BASE, is_negated=True, kind="tolerated")
        if isinstance(facet, IdsMaterial) and facet.cardinality == "required" and not facet.value:
            yield UncomparedValue(exact.blank_material(), _BLANK_MATERIAL, is_negated=True, kind="tolerated")
        if reading := exact.wider_reading(facet):
            formula, reason = reading
            others = [exact.formula(other) for other in facets if other is not facet]
            yield UncomparedValue(all_of([formula, *others]), reason, is_negated=False, kind="tolerated")


def _rules(
    facets: Sequence[IdsFacet],
    formulas: NearestIdsFormulas | ExactIdsFormulas,
    entity: str,
    templates: TemplateMaker,
    messages: tuple[RuleMessage, ...],
    further: Sequence[Formula] = (),
) -> tuple[tuple[Reference, ...], list[TemplateRules]]:
    """One translation of the facets, each of which is described in words, and after it that of `further` formulas."""
    parts = [replace(worded(formulas.formula(facet), facet.text), line=facet.line) for facet in facets]
    formula = replace(all_of(parts), line=facets[0].line)
    references, [rules, *others] = write_rules([formula, *further], frozenset(formulas.offered), entity, templates)
    return references, [replace(rules, messages=messages), *others]
