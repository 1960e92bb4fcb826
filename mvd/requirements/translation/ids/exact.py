"""What each facet of IDS means, said with computed attributes and strict literals."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from mvd.model.nouns import NUMBER_TYPES
from mvd.requirements.facets import ids as facets
from mvd.requirements.facets.ids import IdsFacet
from mvd.requirements.facets.ids_names import NamedAttribute, ReleaseEntity, attributes_named
from mvd.requirements.translation.formulas import (
    ForEachMember,
    Formula,
    Negation,
    SomeRow,
    all_of,
    any_of,
    in_one_row,
    is_there,
    joined,
)
from mvd.requirements.translation.ids.values import is_bound, strict_row, with_cardinality
from mvd.requirements.translation.places import TemplatePlace
from mvd.requirements.translation.quantifiers import every
from mvd.schema import computed
from mvd.view.parameters.expression import Expression, Literal, Not

_NUMBER_TYPES = Literal(NUMBER_TYPES, "regex")
_BOUND_ATTRIBUTES = {">": "LowerBoundValue", "<": "UpperBoundValue"}
_VALUES_OF_BASES = {
    **dict.fromkeys(("integer", "int", "long"), r"[+-]?[0-9]+(\.0*)?"),
    **dict.fromkeys(("double", "decimal", "float"), r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?"),
    "boolean": "true|false|1|0",
    **dict.fromkeys(("date", "dateTime"), "-?[0-9]{4}-[0-9]{2}-[0-9]{2}.*"),
}
"""For the types of XML Schema that a restriction can have as its base, the pattern of their values."""


class _MemberPlaces(NamedTuple):
    """The places of the members of a set, of their names and of their values."""

    member: TemplatePlace
    name: TemplatePlace
    values: TemplatePlace

    def tests(self, facet: facets.IdsProperty) -> tuple[SomeRow, SomeRow]:
        """The tests that a member has the facet's name, and that it has a value which meets the facet."""
        return strict_row(facet.base_name, self.name), strict_row(facet.value, self.values, facet.data_type)


class ExactIdsFormulas:
    """Gives the formulas of facets for the instances at `root`, which are of one of the `entities`."""

    def __init__(self, root: TemplatePlace, entities: Sequence[ReleaseEntity]) -> None:
        self._root = root
        self._entities = entities
        self.offered: set[TemplatePlace] = set()
        """Every place that facets of the same kinds could use, so that concepts share a template."""
        # Most specifications test an entity and properties. With one template for both, an instance is walked once.
        self._entity_places(root, "")
        self._set_places()

    def formula(self, facet: IdsFacet) -> Formula:
        """The formula that an instance meets a facet, with its cardinality."""
        formulas: dict[type[IdsFacet], Callable[[Any], Formula]] = {
            facets.IdsEntity: lambda entity: self._is_entity(entity, self._root, ""),
            facets.IdsAttribute: self._attribute,
            facets.IdsProperty: self._property,
            facets.IdsClassification: self._classification,
            facets.IdsMaterial: self._material,
            facets.IdsPartOf: self._part_of,
        }
        return formulas[type(facet)](facet)

    def _is_entity(self, facet: facets.IdsEntity, place: TemplatePlace, prefix: str) -> SomeRow:
        names, predefined_types = self._entity_places(place, prefix)
        rows = [strict_row(facet.name, names)]
        if facet.predefined_type:
            rows.append(strict_row(facet.predefined_type, predefined_types))
        return in_one_row(*rows)

    def _attribute(self, facet: facets.IdsAttribute) -> Formula:
        """Of the attributes that the name stands for, one meets the value and no other that is set fails it."""
        meeting: list[Formula] = []
        not_failing = []
        for attribute in attributes_named(facet, self._entities):
            place = self._root.leaf(attribute.name, "")
            is_met = self._where_fit(attribute, strict_row(facet.value, place))
            is_set = is_bound(place) if facet.cardinality == "optional" else strict_row(None, place)
            meeting.append(is_met)
            not_failing.append(any_of([is_met, Negation(self._where_fit(attribute, is_set))]))
        if facet.cardinality == "prohibited":
            return Negation(any_of(meeting))
        if facet.cardinality == "optional":
            return all_of(not_failing)
        return all_of([any_of(meeting), *not_failing]) if facet.value and len(meeting) > 1 else any_of(meeting)

    def _where_fit(self, attribute: NamedAttribute, row: SomeRow) -> SomeRow:
        """The same test, which fails for the entities on which the attribute cannot be checked."""
        if not attribute.unfit_entities:
            return row
        is_fit = self._root.term("!=", Literal("|".join(attribute.unfit_entities), "regex"), "Type")
        return in_one_row(SomeRow(is_fit, frozenset({self._root})), row)

    def _property(self, facet: facets.IdsProperty) -> Formula:
        """One value of a property has to meet the facet, and all its values have to be within a range."""
        is_met = self._with_one_value(facet)
        if facet.cardinality == "prohibited" or not (facet.value and facet.value.bounds):
            return is_met
        return all_of([is_met, Negation(self._leaves_range(facet, facet.value))])

    def _leaves_range(self, facet: facets.IdsProperty, value: facets.IdsValue) -> Formula:
        """The formula that a property has a number outside the range, or lacks a bound on a side where that has one."""
        _, set_name, members, _ = self._set_places()
        member, values = members.member, members.values
        is_named = in_one_row(strict_row(facet.property_set, set_name), strict_row(facet.base_name, members.name))
        is_within = strict_row(facets.IdsValue(bounds=value.bounds), values)
        is_meant = values.term("=", Literal(facet.data_type) if facet.data_type else _NUMBER_TYPES, "Type")
        is_outside = SomeRow(joined("and", [is_meant, Not(is_within.expression)]), is_within.places)
        cases = [in_one_row(is_named, is_outside)]
        for attribute in dict.fromkeys(_BOUND_ATTRIBUTES[comparator[0]] for comparator, _ in value.bounds):
            bound = member.leaf(attribute, "", attribute)
            terms: list[Expression] = [
                member.term("=", Literal("IfcPropertyBoundedValue"), "Type"),
                Not(bound.exists()),
            ]
            cases.append(in_one_row(is_named, SomeRow(joined("and", terms), frozenset({member, bound}))))
        return any_of(cases)

    def wider_reading(self, facet: IdsFacet) -> tuple[Formula, str] | None:
        """The formula of what a reader may take to meet a facet, with why IDS does not; None if they agree."""
        if isinstance(facet, facets.IdsEntity) and facet.predefined_type:
            names, _ = self._entity_places(self._root, "")
            others = self._leaf(self._root, computed.OTHER_PREDEFINED_TYPES, "OtherPredefinedType")
            formula = in_one_row(strict_row(facet.name, names), strict_row(facet.predefined_type, others))
            return formula, "ShapeType, InteriorOrExteriorSpace and names in another case are no predefinedType in IDS"
        if not isinstance(facet, facets.IdsProperty) or facet.cardinality != "required":
            return None
        if facet.property_set.only and facet.base_name.only and not (facet.value and facet.value.bounds):
            return None
        _, set_name, members, _ = self._set_places()
        formula = in_one_row(strict_row(facet.property_set, set_name), *members.tests(facet))
        return formula, "IDS asks it of every set and property that the names match, and of every value in a range"

    def outside_base(self, facet: facets.IdsProperty) -> Formula | None:
        """The formula that a value meets a restriction and is not of its ``base``; None if that cannot be."""
        value = facet.value
        if value is None or value.base not in _VALUES_OF_BASES or value.one_of or value.patterns:
            return None
        _, set_name, members, _ = self._set_places()
        is_outside = members.values.term("!=", Literal(_VALUES_OF_BASES[value.base], "regex"))
        is_met = in_one_row(strict_row(facet.property_set, set_name), *members.tests(facet))
        return in_one_row(is_met, SomeRow(is_outside, frozenset({members.values})))

    def blank_material(self) -> Formula:
        """The formula that it has a material, of which nothing has a name or a category."""
        material = self._members(self._root, computed.MATERIAL_DEFINITIONS, "Material")
        labels = self._leaf(material, computed.MATERIAL_LABELS, "MaterialName")
        return all_of([is_there(material), Negation(is_there(labels))])

    def _with_one_value(self, facet: facets.IdsProperty) -> Formula:
        sets, set_name, members, repeated = self._set_places()
        member = members.member
        is_the_set = strict_row(facet.property_set, set_name)
        is_named, has_value = members.tests(facet)
        is_present = in_one_row(is_the_set, is_named)
        is_met = in_one_row(is_present, has_value)
        is_namesake, namesake_has_value = repeated.tests(facet)
        if facet.cardinality == "prohibited":
            return Negation(is_met if facet.value or facet.data_type else is_present)
        if facet.property_set.only and facet.base_name.only:
            lacks_value = SomeRow(Not(namesake_has_value.expression), namesake_has_value.places)
            no_namesake_fails = Negation(in_one_row(is_the_set, is_namesake, lacks_value))
            return all_of([with_cardinality(facet.cardinality, is_met, is_present), no_namesake_fails])
        member_holds = any_of([has_value, Negation(is_named)])
        if facet.cardinality == "optional":
            return every(self._root, sets, any_of([every(sets, member, member_holds), Negation(is_the_set)]))
        set_holds = any_of([all_of([is_named, ForEachMember(member, member_holds)]), Negation(is_the_set)])
        return all_of([is_met, ForEachMember(sets, set_holds)])

    def misattached(self, facet: facets.IdsProperty) -> SomeRow:
        """The formula that a set which is tied to a type as if to an occurrence has the property and its value."""
        sets = self._members(self._root, computed.MISATTACHED_SETS, "MisattachedSet")
        is_the_set = strict_row(facet.property_set, self._leaf(sets, computed.SET_NAME, "MisattachedSetName"))
        return in_one_row(is_the_set, *self._member_places(sets, computed.SET_MEMBERS, "Misattached").tests(facet))

    def _classification(self, facet: facets.IdsClassification) -> Formula:
        reference = self._members(self._root, computed.ALL_CLASSIFICATIONS, "Classification")
        rows = [strict_row(facet.system, self._leaf(reference, computed.SYSTEM, "System"))]
        codes = self._leaf(reference, computed.CODES, "Code")
        if facet.value:
            rows.append(strict_row(facet.value, codes))
        return with_cardinality(facet.cardinality, in_one_row(*rows), is_there(reference))

    def _material(self, facet: facets.IdsMaterial) -> Formula:
        material = self._members(self._root, computed.MATERIAL_DEFINITIONS, "Material")
        labels = self._leaf(material, computed.MATERIAL_LABELS, "MaterialName")
        is_met = strict_row(facet.value, labels) if facet.value else is_there(material)
        return with_cardinality(facet.cardinality, is_met, is_there(material))

    def _part_of(self, facet: facets.IdsPartOf) -> Formula:
        whole = self._members(self._root, computed.WHOLES[facet.relation], "Whole")
        return with_cardinality(facet.cardinality, self._is_entity(facet.entity, whole, "Whole"), is_there(whole))

    def _entity_places(self, owner: TemplatePlace, prefix: str) -> tuple[TemplatePlace, TemplatePlace]:
        """The places of the names of an instance's entity, and of its predefined types."""
        names = self._leaf(owner, computed.ENTITY_NAMES, f"{prefix}Entity")
        return names, self._leaf(owner, computed.PREDEFINED_TYPES, f"{prefix}PredefinedType")

    def _set_places(self) -> tuple[TemplatePlace, TemplatePlace, _MemberPlaces, _MemberPlaces]:
        """The places of the sets, of their names, of all their members, and of those that share a name."""
        sets = self._members(self._root, computed.ALL_SETS, "Set")
        members = self._member_places(sets, computed.SET_MEMBERS, "")
        repeated = self._member_places(sets, computed.REPEATED_MEMBERS, "Repeated")
        return sets, self._leaf(sets, computed.SET_NAME, "PsetName"), members, repeated

    def _member_places(self, sets: TemplatePlace, attribute: str, prefix: str) -> _MemberPlaces:
        member = self._members(sets, attribute, f"{prefix}Member")
        name = self._leaf(member, "Name", f"{prefix}PropertyName")
        return _MemberPlaces(member, name, self._leaf(member, computed.ALL_VALUES, f"{prefix}Value"))

    def _members(self, owner: TemplatePlace, attribute: str, name: str) -> TemplatePlace:
        """The instances in a computed attribute, under the RuleID `name`."""
        place = owner.to(attribute, "", name, many=True)
        self.offered.add(place)
        return place

    def _leaf(self, owner: TemplatePlace, attribute: str, name: str) -> TemplatePlace:
        """The values of an attribute, under the RuleID `name`."""
        place = owner.leaf(attribute, "", name, many=attribute in computed.MANY_VALUED)
        self.offered.add(place)
        return place
