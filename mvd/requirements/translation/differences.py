"""Says where the mvdXML that a facet is written as means something else than the facet."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from mvd.requirements.facets import conditions as facets
from mvd.requirements.facets.conditions import Facet
from mvd.requirements.facets.releases import ViewReleases
from mvd.requirements.facets.values import Restriction
from mvd.requirements.translation.exact import is_told_by_type
from mvd.requirements.translation.nearest import CLASSIFICATION_LEVELS, WHOLES
from mvd.requirements.translation.restrictions import compares


def differences(facet: Facet, entity: str, releases: ViewReleases) -> Iterator[str]:
    """Yield each way in which the nearest mvdXML of one facet on `entity` differs, not counting its parts."""
    has_type = releases.overlap(entity, "IfcObject")
    if isinstance(facet, facets.PropertyFacet | facets.AttributeFacet) and has_large_number(facet.value):
        yield "a real is equal within a relative 1e-6, which for a number above 1,000 is more than 0.001"
    if isinstance(facet, facets.PropertyFacet):
        yield from _of_property(facet, releases, has_type=has_type)
    elif isinstance(facet, facets.ClassificationFacet):
        yield from _of_classification(facet, entity, releases, has_type=has_type)
    elif isinstance(facet, facets.MaterialFacet):
        if not (facet.name or facet.category):
            yield "a blank material, or a set that holds no material, counts as a material"
    elif isinstance(facet, facets.PredefinedTypeFacet):
        if facet.value == Restriction():
            yield "USERDEFINED without a name counts as a predefined type"
        if "IFC2X3" in releases.families and releases.has(entity, "ShapeType"):
            yield "the ShapeType of a roof, a stair or a ramp in IFC2X3 may not be read as its predefined type"
    elif isinstance(facet, facets.EntityFacet):
        if any(is_told_by_type(name, releases) for name in facet.entities):
            yield "an occurrence of IFC2X3 is not known by its type as an entity of IFC4"
    elif isinstance(facet, facets.RelatedFacet) and facet.relation == "container":
        yield f"a container is found through at most {WHOLES} wholes, not at any depth"


def _of_property(facet: facets.PropertyFacet, releases: ViewReleases, *, has_type: bool) -> Iterator[str]:
    """Yield the differences of a property or a quantity."""
    if has_type and not (_is_one_name(facet.set_name) and _is_one_name(facet.name)):
        yield "one property of the occurrence that matches the names hides all of the type's, not only its namesake"
    if not compares(facet.value):
        yield "a complex property or quantity, or a set point alone, does not count as a value"
    if not compares(replace(facet.value, none_of=())):
        yield "the logical UNKNOWN counts as a value"
    if "IFC2X3" in releases.families and facet.set_entity == "IfcPropertySet":
        yield "IfcRelOverridesProperties and the property sets of materials in IFC2X3 are not read"


def _of_classification(
    facet: facets.ClassificationFacet, entity: str, releases: ViewReleases, *, has_type: bool
) -> Iterator[str]:
    """Yield the differences of a classification."""
    if has_type and (facet.code or facet.name) and not _is_one_name(facet.system):
        yield "one classification of the occurrence hides the type's in other systems too"
    if not (facet.code or facet.name):
        yield "a classification reference without a code, a name or a location counts as one"
    if facet.system:
        yield f"a classification's system is found at most {CLASSIFICATION_LEVELS} references above it"
    if not releases.overlap(entity, "IfcObjectDefinition"):
        yield "the classifications of materials and profiles are not found"
    if "IFC2X3" in releases.families:
        yield "an IfcClassificationNotation does not count as a classification"


def _is_one_name(restriction: Restriction | None) -> bool:
    return restriction is not None and len(restriction.one_of) == 1


def has_large_number(restriction: Restriction) -> bool:
    """Whether a restriction names a number for which the relative precision of mvdXML is wider than a facet's."""
    given = (*restriction.one_of, *restriction.none_of, *(bound.value for bound in restriction.bounds))
    return any(each.literal.kind == "number" and abs(float(each.literal.text)) > 1000 for each in given)
