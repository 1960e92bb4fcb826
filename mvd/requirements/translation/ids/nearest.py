"""The facets of IDS, as near as plain mvdXML can say them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from mvd._base.xsd_patterns import to_re2
from mvd.engine.rules.values import read_number
from mvd.requirements.facets import ids as facets
from mvd.requirements.facets.conditions import ClassificationFacet, MaterialFacet, PropertyFacet, SetEntity
from mvd.requirements.facets.ids import IdsFacet, IdsValue
from mvd.requirements.facets.ids_names import ReleaseEntity, attributes_named, names_of_entities
from mvd.requirements.facets.releases import ViewReleases
from mvd.requirements.facets.values import GivenValue, RangeBound, Restriction
from mvd.requirements.translation.formulas import (
    Formula,
    FormulaGroup,
    SomeRow,
    all_of,
    any_of,
    in_one_row,
    is_there,
    joined,
)
from mvd.requirements.translation.ids.values import with_cardinality
from mvd.requirements.translation.nearest import NearestLookup
from mvd.requirements.translation.places import FALSE, TemplatePlace
from mvd.requirements.translation.restrictions import row_meeting
from mvd.schema.relationships import QUANTITY_VALUES, WAYS_TO_WHOLES
from mvd.view.parameters.expression import Literal

_MOST_ENTITIES_LISTED = 20
_BOOLEANS = {"1": "true", "0": "false"}


class NearestIdsFormulas:
    """Gives the formulas of facets for the instances at `root`, which are of one of the `entities`."""

    def __init__(self, root: TemplatePlace, entities: Sequence[ReleaseEntity], releases: ViewReleases) -> None:
        self._root = root
        self._entities = entities
        self._releases = releases
        self.offered: set[TemplatePlace] = set()
        """Every place that facets of the same kinds could use, so that concepts share a template."""
        self._lookup = NearestLookup(releases, root, self.offered)

    def formula(self, facet: IdsFacet) -> Formula:
        """The formula that an instance meets a facet, with its cardinality."""
        formulas: dict[type[IdsFacet], Callable[[Any], Formula]] = {
            facets.IdsEntity: self._entity,
            facets.IdsAttribute: self._attribute,
            facets.IdsProperty: self._property,
            facets.IdsClassification: self._classification,
            facets.IdsMaterial: self._material,
            facets.IdsPartOf: self._part_of,
        }
        return formulas[type(facet)](facet)

    def _entity(self, facet: facets.IdsEntity) -> Formula:
        is_entity = _is_entity(facet.name, self._root)
        if facet.predefined_type is None:
            return is_entity
        value = _restriction(facet.predefined_type)
        ways = [self._lookup.predefined_type(value)]
        for attribute in ("ObjectType", "ElementType"):
            if self._releases.has(self._root.entity, attribute):
                ways.append(row_meeting((value, [self._root.leaf(attribute, "IfcLabel")])))
        return all_of([is_entity, self._any_of(ways)])

    def _attribute(self, facet: facets.IdsAttribute) -> Formula:
        meeting, present = [], []
        for attribute in attributes_named(facet, self._entities):
            place = self._root.leaf(attribute.name, "")
            meeting.append(row_meeting((_restriction(facet.value, attribute.types), [place])))
            present.append(is_there(place))
        return with_cardinality(facet.cardinality, any_of(meeting), any_of(present))

    def _property(self, facet: facets.IdsProperty) -> Formula:
        set_name, base_name = _restriction(facet.property_set), _restriction(facet.base_name)
        value = replace(_restriction(facet.value, [facet.data_type or ""]), tested_type=facet.data_type)
        meeting, present = [], []
        for set_entity in _set_entities(facet):
            meeting.append(self._lookup.property(PropertyFacet(set_entity, set_name, base_name, value)))
            if facet.cardinality == "optional":
                present.append(self._lookup.property(PropertyFacet(set_entity, set_name, base_name, Restriction())))
        return with_cardinality(facet.cardinality, self._any_of(meeting), self._any_of(present))

    def _classification(self, facet: facets.IdsClassification) -> Formula:
        code = _restriction(facet.value) if facet.value else None
        is_met = self._lookup.classification(ClassificationFacet(_restriction(facet.system), code))
        return with_cardinality(facet.cardinality, is_met, self._lookup.classification(ClassificationFacet()))

    def _material(self, facet: facets.IdsMaterial) -> Formula:
        is_met = has_material = self._lookup.material(MaterialFacet())
        if facet.value:
            value = _restriction(facet.value)
            is_met = any_of(map(self._lookup.material, (MaterialFacet(name=value), MaterialFacet(category=value))))
        return with_cardinality(facet.cardinality, is_met, has_material)

    def _part_of(self, facet: facets.IdsPartOf) -> Formula:
        """The whole that one relationship leads to."""
        meeting, present = [], []
        for way in WAYS_TO_WHOLES[facet.relation]:
            relationship = self._root.to(way.inverse, way.entity, many=True)
            whole = relationship.to(way.relating, "IfcObjectDefinition", way.relating)
            rows = [_is_entity(facet.entity.name, whole)]
            if facet.entity.predefined_type:
                names = [whole.leaf(name, "", f"Whole{name}") for name in ("PredefinedType", "ObjectType")]
                rows.append(row_meeting((_restriction(facet.entity.predefined_type), names)))
            meeting.append(in_one_row(*rows))
            present.append(is_there(whole))
        return with_cardinality(facet.cardinality, any_of(meeting), any_of(present))

    def _any_of(self, formulas: Iterable[Formula]) -> Formula:
        """The formula that one of these holds. A group is empty where the entity cannot have such a thing at all."""
        possible = [each for each in formulas if not isinstance(each, FormulaGroup) or each.members]
        return any_of(possible or [SomeRow(self._root.term("=", FALSE, "Exists"), frozenset({self._root}))])


def _set_entities(facet: facets.IdsProperty) -> list[SetEntity]:
    """The kinds of set that can have a property. A standard prefix says which it is, and so may the data type."""
    name = facet.property_set.only or ""
    if name.startswith("Qto_"):
        return ["IfcElementQuantity"]
    if name.startswith("Pset_") or (facet.data_type and facet.data_type not in QUANTITY_VALUES):
        return ["IfcPropertySet"]
    return ["IfcPropertySet", "IfcElementQuantity"]


def _is_entity(name: IdsValue, place: TemplatePlace) -> SomeRow:
    """The formula that the instance at a place is of exactly one of the entities that `name` stands for."""
    names = names_of_entities(name)
    if name.one_of or 0 < len(names) <= _MOST_ENTITIES_LISTED:
        literals = [Literal(each) for each in names or name.one_of]
    else:
        literals = [Literal(_restriction(name).pattern or ".*", "regex")]
    return SomeRow(joined("or", (place.term("=", literal, "Type") for literal in literals)), frozenset({place}))


def _restriction(value: IdsValue | None, types: Iterable[str] = ()) -> Restriction:
    """The nearest restriction to a value that meets one of these types. Lengths become a pattern, if there is none."""
    if value is None:
        return Restriction()
    is_boolean = not {"IfcBoolean", "IfcLogical", "BOOLEAN", "LOGICAL"}.isdisjoint(types)
    one_of = [_BOOLEANS.get(text, text) if is_boolean else text for text in value.one_of]
    pattern = "|".join(value.patterns) or _length_pattern(value)
    return Restriction(
        one_of=tuple(GivenValue(Literal(text), text) for text in one_of),
        pattern=to_re2(pattern).replace(r"[^\n\r]", ".") if pattern else None,
        bounds=tuple(RangeBound(comparator, _number(number)) for comparator, number in value.bounds),
    )


def _number(text: str) -> GivenValue:
    """A bound. mvdXML has no infinity, so the largest power of ten stands in for it."""
    number = read_number(text.replace("INF", "1e308"))
    return GivenValue(Literal(repr(number), "number"), text)


def _length_pattern(value: IdsValue) -> str:
    """The pattern that says the same as the lengths of a value, up to a thousand characters; empty if it has none."""
    if not value.lengths:
        return ""
    least = max((length for comparator, length in value.lengths if comparator != "<="), default=0)
    most = min((length for comparator, length in value.lengths if comparator != ">="), default=None)
    if most is not None and most < least:
        return "[a-[a]]"
    return f".{{{min(least, 1000)},{'' if most is None or most > 1000 else most}}}"
