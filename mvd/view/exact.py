"""What rules that were translated from facets mean exactly, where their mvdXML is only the nearest to it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

from mvd.view.elements import Applicability, Concept, ConceptTemplate, Reference, TemplateRules
from mvd.view.library import TemplateIndex

CaveatKind = Literal["uncompared", "unseen", "tolerated"]
"""A value was not compared; one was not looked at; or the verdict stands, and only gets a warning."""


class Caveat(NamedTuple):
    """A rule that holds for an instance whose value a facet could not compare, or did not see."""

    rules: TemplateRules
    reason: str
    is_negated: bool
    """Whether the facet stands where it must not hold, so that a value which meets nothing lets the rules hold."""
    kind: CaveatKind = "uncompared"


class Difference(NamedTuple):
    """One way in which the mvdXML of a facet says something else than the facet."""

    line: int | None
    text: str


@dataclass(frozen=True, eq=False)
class ExactForm:
    """The rules that the engine runs in place of some mvdXML. Their templates may use computed attributes."""

    facets: tuple[object, ...]
    """What was translated, all of which have to hold: instances of `mvd.requirements.facets.conditions.Facet`."""
    nearest_rules: TemplateRules
    nearest_templates: tuple[ConceptTemplate, ...]
    """The mvdXML that this stands for."""
    rules: TemplateRules
    references: tuple[Reference, ...]
    templates: tuple[ConceptTemplate, ...]
    """One for each of the references."""
    caveats: tuple[Caveat, ...] = ()
    differences: tuple[Difference, ...] = ()
    other_entities: tuple[str, ...] = ()
    """For a root's Applicability: the entities that it selects from besides the root's own, which is no supertype."""


def exact_form(holder: Concept | Applicability, index: TemplateIndex) -> ExactForm | None:
    """The exact form of the rules of a concept or an Applicability, whose templates `index` has.

    None if they are plain mvdXML, or if a program has changed them or their templates since they were translated.
    """
    exact = holder.rules._exact if isinstance(holder.rules, TemplateRules) else None
    if not isinstance(exact, ExactForm) or holder.rules != exact.nearest_rules:
        return None
    templates = tuple(index.get(reference.ref) for reference in holder.templates)
    return exact if templates == exact.nearest_templates else None
