"""What the translation of facets needs to know of where IFC keeps things."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Protocol

from mvd.requirements.facets.conditions import (
    ClassificationFacet,
    EntityFacet,
    MaterialFacet,
    PropertyFacet,
    Relation,
    SetFacet,
)
from mvd.requirements.facets.values import Restriction
from mvd.requirements.translation.formulas import Formula
from mvd.requirements.translation.places import TemplatePlace


class FacetLookup(Protocol):
    """Gives the formulas that the instances at one place have something. Each ignores ``is_absent``."""

    def entity(self, facet: EntityFacet) -> Formula:
        """It is an instance of one of the entities, or of a subtype."""

    def uncompared(self, facet: PropertyFacet) -> Iterable[tuple[Formula, str]]:
        """The formula of each case in which the property is there and cannot be compared, with what it is."""

    def property(self, facet: PropertyFacet) -> Formula:
        """A property or a quantity has a value that meets the facet."""

    def named_set(self, facet: SetFacet) -> Formula:
        """It or its type has a property set or a quantity set of that name."""

    def predefined_type(self, value: Restriction) -> Formula:
        """Its own predefined type meets the restriction or, if that is unset or NOTDEFINED, its type's does."""

    def classification(self, facet: ClassificationFacet) -> Formula:
        """It has a classification reference that meets the facet."""

    def material(self, facet: MaterialFacet) -> Formula:
        """It has a material that meets the facet, alone or in a set."""

    def related(self, relation: Relation) -> list[TemplatePlace]:
        """The places at which its type, its container or its whole may be."""
