"""Where IFC keeps properties, types, classifications, materials and containers, said with computed attributes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from mvd.requirements.facets.conditions import (
    RELATED_ENTITIES,
    ClassificationFacet,
    EntityFacet,
    MaterialFacet,
    PropertyFacet,
    Relation,
    SetEntity,
    SetFacet,
)
from mvd.requirements.facets.releases import ViewReleases
from mvd.requirements.facets.values import GivenValue, Restriction
from mvd.requirements.translation.formulas import Formula, SomeRow, in_one_row, is_there, joined
from mvd.requirements.translation.places import TemplatePlace
from mvd.requirements.translation.restrictions import RestrictedPlaces, compares, row_meeting, uncompared_values
from mvd.schema import computed
from mvd.schema.ifc2x3_occurrences import OCCURRENCE_ENTITIES
from mvd.schema.relationships import PART_OF
from mvd.view.parameters.expression import Literal

_ANY_ENTITY = ""
_MOST_DOTS = 10
_SETS_WITH_MEMBERS = Literal("IfcPropertySet|IfcElementQuantity|Ifc(Extended)?(Material|Profile)Properties", "regex")

GivenParts = list[tuple[Restriction | None, TemplatePlace]]
"""The place of each part of a thing, such as its name, after what a facet asks of that part."""


class ExactLookup:
    """A `FacetLookup` that says just what a facet means, for the instances at `place`. Only `mvd` can run its rules.

    It adds to `offered` every place that a facet of the same kind could use, so that concepts share a template.
    """

    def __init__(self, releases: ViewReleases, place: TemplatePlace, offered: set[TemplatePlace]) -> None:
        self._releases = releases
        self._place = place
        self._offered = offered
        self._prefix = place.entity.removeprefix("Ifc") if place.parent else ""

    def entity(self, facet: EntityFacet) -> Formula:
        """It is an instance of one of the entities, or of any subtype that the model's release has."""
        terms, places = [], set()
        for name in facet.entities:
            if is_told_by_type(name, self._releases):
                place = self._leaf(self._place, computed.ENTITY_NAMES, "Entity")
                terms.append(place.term("=", Literal(name.upper())))
            else:
                place = self._place
                terms.append(place.term(">=", Literal(name), "Type"))
            places.add(place)
        return SomeRow(joined("or", terms), frozenset(places))

    def property(self, facet: PropertyFacet) -> Formula:
        """A property or a quantity in effect has a value that meets the facet. Its parts only count as a value."""
        names, values, parts = self._property_places(facet)
        return row_meeting(*names, (facet.value, [values] if compares(facet.value) else [values, parts]))

    def uncompared(self, facet: PropertyFacet) -> Iterator[tuple[Formula, str]]:
        """Yield the formula of each case in which the property is there and cannot be compared, with what it is."""
        if not compares(facet.value):
            return
        names, values, parts = self._property_places(facet)
        is_named = row_meeting(*names)
        cases = [(is_there(parts), "is a bounded, table, reference or complex value, which is not compared")]
        for case, reason in [*cases, *uncompared_values(facet.value, values)]:
            both = joined("and", [is_named.expression, case.expression])
            yield replace(case, expression=both, places=case.places | is_named.places), reason

    def named_members(self, facet: PropertyFacet) -> tuple[SomeRow, TemplatePlace, TemplatePlace]:
        """The formula that a property has the facet's names, the place of that property, and that of its values."""
        names, values, _ = self._property_places(facet)
        assert values.parent is not None
        return row_meeting(*names), values.parent, values

    def property_elsewhere(self, facet: PropertyFacet) -> Iterator[tuple[Formula, str]]:
        """Yield the formula that a property or a quantity which is not meant would meet the facet, with where it is."""
        is_quantity = facet.set_entity == "IfcElementQuantity"
        other_kind = replace(facet, set_entity="IfcPropertySet" if is_quantity else "IfcElementQuantity")
        yield self.property(other_kind), "in a property set" if is_quantity else "in a quantity set"

        for divided in _divided_at_other_dots(facet):
            place = f"in the set {divided.set_name.label}" if divided.set_name else "a part of a name with a dot"
            yield self.property(divided), f"{place} (to say where a name ends, write set and name)"

        sets, set_name = self._sets(facet.set_entity)
        nested = self._members(self._members(sets, computed.SET_MEMBERS, "Member"), computed.NESTED_MEMBERS, "Nested")
        yield self._member_meeting(facet, set_name, nested), "inside a complex property or quantity"

        if any(self._releases.has("IfcPropertySetDefinition", name.written) for name in facet.name.one_of):
            sets = self._members(self._place, computed.ALL_SETS, "AnySet")
            member = self._members(sets, computed.SET_MEMBERS, "AnyMember")
            meets = self._member_meeting(facet, self._leaf(sets, computed.SET_NAME, "AnySetName"), member)
            is_predefined = SomeRow(sets.term("!=", _SETS_WITH_MEMBERS, "Type"), frozenset({sets}))
            yield in_one_row(is_predefined, meets), "an attribute of a predefined property set"

        sets = self._members(self._place, computed.MISATTACHED_SETS, "MisattachedSet")
        set_name = self._leaf(sets, computed.SET_NAME, "MisattachedSetName")
        misattached = self._members(sets, computed.SET_MEMBERS, "Misattached")
        yield self._member_meeting(facet, set_name, misattached), "tied to a type by IfcRelDefinesByProperties"

    def _member_meeting(self, facet: PropertyFacet, set_name: TemplatePlace, member: TemplatePlace) -> SomeRow:
        """The formula that a property or a quantity at `member` has the facet's names, and a value that meets it."""
        names: list[RestrictedPlaces] = [(facet.set_name, [set_name])] if facet.set_name else []
        names.append((facet.name, [self._leaf(member, "Name", "OtherName")]))
        return row_meeting(*names, (facet.value, [self._leaf(member, computed.ALL_VALUES, "OtherValue")]))

    def named_set(self, facet: SetFacet) -> Formula:
        """It or its type has a property set or a quantity set of that name."""
        _, name = self._sets(facet.set_entity)
        return row_meeting((facet.name, [name]))

    def predefined_type(self, value: Restriction) -> Formula:
        """Its own predefined type meets the restriction or, if that is unset or NOTDEFINED, its type's does."""
        attribute = computed.NAMED_PREDEFINED_TYPE if value == Restriction() else computed.PREDEFINED_TYPE
        return row_meeting((value, [self._leaf(self._place, attribute, "PredefinedType")]))

    def classification(self, facet: ClassificationFacet) -> Formula:
        """A classification reference in effect meets the facet."""
        return _meeting_all(*self.classification_parts(facet))

    def classification_parts(self, facet: ClassificationFacet) -> tuple[GivenParts, TemplatePlace]:
        """What a facet asks of a reference's system, code and name, and the place of the references in effect."""
        reference = self._offer(self._members(self._place, computed.CLASSIFICATIONS, "Classification"))
        given = [
            (facet.system, self._leaf(reference, computed.SYSTEM, "System")),
            (facet.code, self._leaf(reference, computed.CODE, "Code")),
            (facet.name, self._leaf(reference, "Name", "ClassName")),
        ]
        return given, reference

    def material(self, facet: MaterialFacet) -> Formula:
        """A material in effect meets the facet."""
        return _meeting_all(*self.material_parts(facet))

    def material_parts(self, facet: MaterialFacet) -> tuple[GivenParts, TemplatePlace]:
        """What a facet asks of a material's name and category, and the place of the materials in effect."""
        material = self._offer(self._members(self._place, computed.MATERIALS, "Material"))
        given = [
            (facet.name, self._leaf(material, "Name", "MaterialName")),
            (facet.category, self._leaf(material, "Category", "MaterialCategory")),
        ]
        return given, material

    def filled_set(self, facet: SetFacet) -> Formula:
        """A set of that name has a property or a quantity."""
        sets, name = self._sets(facet.set_entity)
        return in_one_row(
            row_meeting((facet.name, [name])), is_there(self._members(sets, computed.SET_MEMBERS, "Member"))
        )

    def other_predefined_type(self, value: Restriction) -> Formula:
        """What may be taken for its predefined type meets the restriction."""
        return row_meeting((value, [self._leaf(self._place, computed.OTHER_PREDEFINED_TYPES, "OtherPredefinedType")]))

    def classification_or_above(self, facet: ClassificationFacet) -> Formula:
        """A classification reference of the facet's system has its code, or is below a reference that has."""
        reference = self._members(self._place, computed.CLASSIFICATIONS, "Classification")
        given = [
            (facet.system, self._leaf(reference, computed.SYSTEM, "System")),
            (facet.code, self._leaf(reference, computed.CODES, "CodeOrAbove")),
            (facet.name, self._leaf(reference, "Name", "ClassName")),
        ]
        return _meeting_all(given, reference)

    def material_part(self, facet: MaterialFacet) -> Formula:
        """A material, or a layer, a profile or a constituent, meets the facet."""
        part = self._members(self._place, computed.MATERIAL_DEFINITIONS, "MaterialPart")
        given = [
            (facet.name, self._leaf(part, "Name", "MaterialPartName")),
            (facet.category, self._leaf(part, "Category", "MaterialPartCategory")),
        ]
        return _meeting_all(given, part)

    def whole_of_containing_space(self) -> TemplatePlace:
        """The place of what a space that contains it is a part of, which is usually a storey."""
        space = self._members(self._place, computed.CONTAINERS, "ContainingSpace", "IfcSpace")
        return space.to(PART_OF.inverse, PART_OF.entity).to(
            PART_OF.relating, RELATED_ENTITIES["container"], "SpaceWhole"
        )

    def related(self, relation: Relation) -> list[TemplatePlace]:
        """The one place of its type, of its containers or of its whole."""
        entity = RELATED_ENTITIES[relation]
        if relation == "type":
            place = self._members(self._place, computed.TYPE_OBJECT, "TypeObject", entity)
        elif relation == "container":
            place = self._members(self._place, computed.CONTAINERS, "Container", entity)
        else:
            relationship = self._place.to(PART_OF.inverse, PART_OF.entity)
            place = relationship.to(PART_OF.relating, entity, f"{self._prefix}Whole")
        return [self._offer(place)]

    def _sets(self, entity: SetEntity) -> tuple[TemplatePlace, TemplatePlace]:
        """The sets in effect, and their names."""
        is_quantities = entity == "IfcElementQuantity"
        sets = self._members(self._place, computed.QUANTITY_SETS if is_quantities else computed.PROPERTY_SETS, "Set")
        return sets, self._leaf(sets, computed.SET_NAME, "QsetName" if is_quantities else "PsetName")

    def _property_places(self, facet: PropertyFacet) -> tuple[list[RestrictedPlaces], TemplatePlace, TemplatePlace]:
        """The names that a property has to have, the place of its values, and that of its parts."""
        is_quantity = facet.set_entity == "IfcElementQuantity"
        sets, set_name = self._sets(facet.set_entity)
        member = self._members(sets, computed.SET_MEMBERS, "Member")
        names: list[RestrictedPlaces] = [(facet.set_name, [set_name])] if facet.set_name else []
        names.append((facet.name, [self._leaf(member, "Name", "QuantityName" if is_quantity else "PropertyName")]))
        values = self._leaf(member, computed.VALUES, "Quantity" if is_quantity else "Value")
        parts = self._leaf(member, computed.PARTS, "QuantityPart" if is_quantity else "Part")
        return names, values, parts

    def _members(self, owner: TemplatePlace, attribute: str, name: str, entity: str = _ANY_ENTITY) -> TemplatePlace:
        """The instances in a computed attribute, under the RuleID `name`."""
        return owner.to(attribute, entity, self._prefix + name, many=attribute in computed.MANY_VALUED)

    def _leaf(self, owner: TemplatePlace, attribute: str, name: str) -> TemplatePlace:
        """The values of an attribute, under the RuleID `name`."""
        return self._offer(owner.leaf(attribute, "", self._prefix + name, many=attribute in computed.MANY_VALUED))

    def _offer(self, place: TemplatePlace) -> TemplatePlace:
        self._offered.add(place)
        return place


def is_told_by_type(entity: str, releases: ViewReleases) -> bool:
    """Whether the view is for IFC2X3 too, which has a general occurrence with a type in place of this entity."""
    return "IFC2X3" in releases.families and entity in OCCURRENCE_ENTITIES


def _divided_at_other_dots(facet: PropertyFacet) -> Iterator[PropertyFacet]:
    """Yield the other facets that ``Set.Name`` can stand for, since a set's name and a property's may have dots.

    A name that stands beside its set may have been meant as ``Set.Name`` too.
    """
    if len(facet.name.one_of) != 1:
        return
    words = facet.name.one_of[0].written.split(".")
    positions = list(range(1, min(len(words), _MOST_DOTS)))
    if facet.is_dotted and facet.set_name:
        words.insert(0, facet.set_name.one_of[0].written)
        positions = [0, *(position + 1 for position in positions)]
    for position in positions:
        set_name, name = ".".join(words[:position]), ".".join(words[position:])
        yield replace(facet, set_name=_named(set_name) if set_name else None, name=_named(name))


def _named(name: str) -> Restriction:
    return Restriction(one_of=(GivenValue(Literal(name), name),))


def _meeting_all(given: GivenParts, owner: TemplatePlace) -> Formula:
    """The formula that one member at `owner` meets every restriction that is given, each at its place."""
    wanted = [(restriction, [place]) for restriction, place in given if restriction]
    return row_meeting(*wanted) if wanted else is_there(owner)
