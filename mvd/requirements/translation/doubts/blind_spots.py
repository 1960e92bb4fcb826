"""Finds where a model may hold what a facet is about, in a place where the facet does not look."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from mvd.requirements.facets import conditions as facets
from mvd.requirements.facets.conditions import AttributePath, Facet
from mvd.requirements.facets.releases import ViewReleases
from mvd.requirements.facets.values import Restriction
from mvd.requirements.translation.exact import ExactLookup, GivenParts
from mvd.requirements.translation.formulas import Formula, Negation, SomeRow, all_of, in_one_row, is_there
from mvd.requirements.translation.places import TemplatePlace
from mvd.requirements.translation.restrictions import compares, listed_values, row_failing, row_meeting
from mvd.schema.relationships import ASSOCIATED_MATERIAL, STAND_INS, StandIn
from mvd.view.parameters.expression import Literal

_ONE_VALUE = Literal("IfcPropertySingleValue|IfcQuantity.*", "regex")
_SEARCH_FOR_WORD = re.compile(r"(?:\(\?i\))?\.\*.+\.\*")
"""A pattern such as ``.*wool.*``, which seeks one value among several, as ``equals`` does."""


class BlindSpot(NamedTuple):
    """A case in which a facet may give the wrong result."""

    formula: Formula
    reason: str
    result: bool
    """The result of the facet that may be wrong."""
    is_tolerated: bool = False
    """Whether the result stands, since the facet is defined so, and only gets a warning."""
    unless_read: TemplatePlace | None = None
    """It is no blind spot if another facet reads this place."""


def blind_spots(facet: Facet, place: TemplatePlace, lookup: ExactLookup, releases: ViewReleases) -> Iterator[BlindSpot]:
    """Yield those of one facet on the instances at `place`, not counting its parts."""
    if isinstance(facet, facets.PropertyFacet):
        yield from _properties_elsewhere(facet, lookup)
        yield from _other_values_of_property(facet, lookup)
    elif isinstance(facet, facets.AttributeFacet | facets.CountFacet | facets.MembersFacet):
        for result in results_when_members_are_missed(facet):
            yield from _stand_ins(facet.path, place, releases, result)
            yield from _material_of_type(facet.path, place, lookup, releases, result)
    if isinstance(facet, facets.AttributeFacet) and place.along(facet.path).can_be_many(place):
        yield from _other_values(facet.value, place.along(facet.path), facet.path.text)
    if isinstance(facet, facets.MaterialFacet):
        [name, category], _ = lookup.material_parts(facet)
        yield from _other_members([category, name], "its material")
    if isinstance(facet, facets.ClassificationFacet) and facet.system and (facet.code or facet.name):
        yield from _other_members(lookup.classification_parts(facet)[0], f"its classification in {facet.system.label}")


def _says_what_is_allowed(value: Restriction) -> bool:
    """Whether a restriction is a range, a list or a pattern, which a reader may take to be about every value."""
    is_form = value.pattern is not None and not _SEARCH_FOR_WORD.fullmatch(value.pattern)
    return bool(value.bounds) or len(value.one_of) > 1 or is_form


def _other_members(parts: GivenParts, label: str) -> Iterator[BlindSpot]:
    """Yield the case in which one material or reference is allowed, and another is not.

    The last of the `parts` that is given says what is allowed, and those before it say which are meant.
    """
    given = [(restriction, [place]) for restriction, place in parts if restriction]
    if not given:
        return
    *selecting, (value, [place]) = given
    if _says_what_is_allowed(value):
        failing = in_one_row(*(row_meeting(each) for each in selecting), row_failing(value, place))
        yield BlindSpot(all_of([row_meeting(*given), failing]), _one_of_several(label), result=True, is_tolerated=True)


def _other_values(value: Restriction, place: TemplatePlace, label: str) -> Iterator[BlindSpot]:
    """Yield the case in which one value at `place` is among those that are allowed, and another is not."""
    if _says_what_is_allowed(value):
        both = all_of([row_meeting((replace(value, is_unique=False), [place])), row_failing(value, place)])
        yield BlindSpot(both, _one_of_several(label), result=True, is_tolerated=True)


def _properties_elsewhere(facet: facets.PropertyFacet, lookup: ExactLookup) -> Iterator[BlindSpot]:
    """Yield the cases in which a property that would meet the facet, or that it forbids, is where it does not look."""
    if not facet.name.one_of:
        return
    sought = [(facet, facet.value.is_absent)]
    if facet.value.none_of:
        sought.append((replace(facet, value=listed_values(facet.value)), True))
    for each, result in sought:
        for formula, where in lookup.property_elsewhere(each):
            yield BlindSpot(formula, f"{facet.name.label} is {where}, where the condition does not look", result)


def _other_values_of_property(facet: facets.PropertyFacet, lookup: ExactLookup) -> Iterator[BlindSpot]:
    """Yield the cases in which one value meets the facet, and another that the facet is about does not."""
    value = replace(facet.value, none_of=())
    if not compares(value):
        return
    is_named, member, values = lookup.named_members(facet)
    failing = in_one_row(is_named, row_failing(value, values))
    failing_alone = in_one_row(failing, SomeRow(member.term("=", _ONE_VALUE, "Type"), frozenset({member})))
    is_met = lookup.property(facet)
    has_one_name = len(facet.name.one_of) == 1
    has_one_set = facet.set_name is not None and len(facet.set_name.one_of) == 1
    if has_one_name and facet.set_name and has_one_set:
        reason = f"{facet.set_name.label}.{facet.name.label} is there more than once, with values that disagree"
        yield BlindSpot(all_of([is_met, failing_alone]), reason, result=True)
    reason = _one_of_several(facet.name.label)
    if _says_what_is_allowed(value):
        yield BlindSpot(all_of([is_met, failing]), reason, result=True, is_tolerated=True)
    elif has_one_name and not has_one_set:
        yield BlindSpot(all_of([is_met, failing_alone]), reason, result=True, is_tolerated=True)


def _one_of_several(label: str) -> str:
    return f"one value of {label} is enough, and another does not meet the condition"


def results_when_members_are_missed(
    facet: facets.AttributeFacet | facets.CountFacet | facets.MembersFacet,
) -> set[bool]:
    """The results that a facet may wrongly have if its path does not get to all that it is about."""
    if isinstance(facet, facets.MembersFacet):
        return {facet.quantifier == "every"}
    if isinstance(facet, facets.CountFacet):
        return {False} if facet.most is None else {True, False}
    return {True, False} if facet.value.none_of else {facet.value.is_absent}


def _stand_ins(path: AttributePath, start: TemplatePlace, releases: ViewReleases, result: bool) -> Iterator[BlindSpot]:
    """Yield the cases in which a path drops a member that stands for what it seeks, as a usage does for a layer set."""
    way = start.along(path).way_from(start)
    onward_attributes = [*(place.attribute for place in way[1:]), None]
    for place, onward in zip(way, onward_attributes, strict=True):
        assert place.parent is not None
        for stand_in in STAND_INS:
            if _drops(place, onward, stand_in, releases):
                dropped = place.parent.to(place.attribute, stand_in.entity, many=place.is_many)
                reason = f"{place.attribute} holds an {stand_in.entity}, which the path {path.text} does not go through"
                yield BlindSpot(is_there(dropped), reason, result, unless_read=dropped)


def _drops(place: TemplatePlace, onward: str | None, stand_in: StandIn, releases: ViewReleases) -> bool:
    """Whether a path to `place`, and `onward` by an attribute, keeps what is sought and not its stand-in."""

    def keeps(entity: str) -> bool:
        return releases.overlap(place.entity, entity) and (onward is None or releases.has(entity, onward))

    is_concerned = place.attribute == stand_in.attribute and stand_in.on_the_way_to in (None, onward)
    return is_concerned and place.is_filtered and keeps(stand_in.sought) and not keeps(stand_in.entity)


def _material_of_type(
    path: AttributePath, start: TemplatePlace, lookup: ExactLookup, releases: ViewReleases, result: bool
) -> Iterator[BlindSpot]:
    """Yield the case in which a path leads to an occurrence's own material, and it has only that of its type."""
    way = ASSOCIATED_MATERIAL
    is_to_material = [step.attribute for step in path.steps[:2]] == [way.inverse, way.relating]
    if is_to_material and releases.overlap(start.entity, "IfcObject"):
        [type_object] = lookup.related("type")
        own = start.to(way.inverse, way.entity, many=True)
        inherited = type_object.to(way.inverse, way.entity, many=True)
        reason = f"the material is that of its type, which the path {path.text} does not go through"
        formula = all_of([Negation(is_there(own)), is_there(type_object.along(path))])
        yield BlindSpot(formula, reason, result, unless_read=inherited)
