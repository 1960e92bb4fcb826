"""Where IFC keeps properties, types, classifications, materials and containers, as near as mvdXML can say it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from mvd.requirements.facets.conditions import (
    RELATED_ENTITIES,
    ClassificationFacet,
    EntityFacet,
    MaterialFacet,
    PropertyFacet,
    Relation,
    SetFacet,
)
from mvd.requirements.facets.releases import ViewReleases
from mvd.requirements.facets.values import GivenValue, Restriction
from mvd.requirements.translation.formulas import Formula, Negation, SomeRow, all_of, any_of, is_there, joined
from mvd.requirements.translation.places import TemplatePlace
from mvd.requirements.translation.restrictions import RestrictedPlaces, compares, expression_for, row_meeting
from mvd.schema import relationships
from mvd.view.parameters.expression import Comparator, Literal

# The values of the rarer kinds of property, with their RuleIDs. Only the first is compared; the others just count.
_OTHER_VALUES = {
    "ListValues": "ListValue",
    "LowerBoundValue": "LowerBound",
    "UpperBoundValue": "UpperBound",
    "DefinedValues": "TableValue",
    "PropertyReference": "Reference",
}
_LAYERS = (("MaterialLayers", "IfcMaterialLayer"), ("Material", "IfcMaterial"))
_PROFILES = (("MaterialProfiles", "IfcMaterialProfile"), ("Material", "IfcMaterial"))
_OWN_MATERIAL = (("Material", "IfcMaterial"),)
_MATERIALS: dict[str, tuple[str, tuple[tuple[str, str], ...]]] = {
    "": ("IfcMaterial", ()),
    "Listed": ("IfcMaterialList", (("Materials", "IfcMaterial"),)),
    "Layer": ("IfcMaterialLayerSet", _LAYERS),
    "UsedLayer": ("IfcMaterialLayerSetUsage", (("ForLayerSet", "IfcMaterialLayerSet"), *_LAYERS)),
    "Profile": ("IfcMaterialProfileSet", _PROFILES),
    "UsedProfile": ("IfcMaterialProfileSetUsage", (("ForProfileSet", "IfcMaterialProfileSet"), *_PROFILES)),
    "EndProfile": ("IfcMaterialProfileSetUsageTapering", (("ForProfileEndSet", "IfcMaterialProfileSet"), *_PROFILES)),
    "Constituent": ("IfcMaterialConstituentSet", (("MaterialConstituents", "IfcMaterialConstituent"), *_OWN_MATERIAL)),
    "LoneLayer": ("IfcMaterialLayer", _OWN_MATERIAL),
    "LoneProfile": ("IfcMaterialProfile", _OWN_MATERIAL),
    "LoneConstituent": ("IfcMaterialConstituent", _OWN_MATERIAL),
}
"""The ways from an association to its materials: a prefix for RuleIDs, what is associated, and the attributes on."""
CLASSIFICATION_LEVELS = 6
WHOLES = 2
_NOT_DEFINED = GivenValue(Literal("NOTDEFINED"), "NOTDEFINED")


class _Found(NamedTuple):
    """What an occurrence or a type has of one facet."""

    meeting: list[Formula]
    """One of these holds if it meets the facet."""
    present: list[Formula]
    """One of these holds if it has the thing at all, which hides what its type has."""


class NearestLookup:
    """A `FacetLookup` in plain mvdXML, for the instances at `place`. `prefix` starts the RuleIDs.

    It adds to `offered` every place that a facet of the same kind could use. Concepts that use the same kinds of facet
    then get the same template, which a checker walks once for them all.
    """

    def __init__(
        self, releases: ViewReleases, place: TemplatePlace, offered: set[TemplatePlace], prefix: str | None = None
    ) -> None:
        self._releases = releases
        self._place = place
        self._offered = offered
        if prefix is None:
            prefix = place.entity.removeprefix("Ifc") if place.parent else ""
        self._prefix = prefix

    def entity(self, facet: EntityFacet) -> Formula:
        """It is an instance of one of the entities. Not every checker knows ``>=``, so that is kept for supertypes."""
        terms = []
        for name in facet.entities:
            comparator: Comparator = "=" if len(self._releases.subtypes(name)) == 1 else ">="
            terms.append(self._place.term(comparator, Literal(name), "Type"))
        return SomeRow(joined("or", terms), frozenset({self._place}))

    def uncompared(self, facet: PropertyFacet) -> Iterable[tuple[Formula, str]]:
        """Nothing: mvdXML cannot say that a value was not compared."""
        return ()

    def property(self, facet: PropertyFacet) -> Formula:
        """A property or a quantity has a value that meets the facet."""
        return _with_override(self._own_property(facet), (each._own_property(facet) for each in self._types()))

    def named_set(self, facet: SetFacet) -> Formula:
        """It or its type has a property set or a quantity set of that name."""
        return _with_override(self._own_set(facet), (each._own_set(facet) for each in self._types()))

    def predefined_type(self, value: Restriction) -> Formula:
        """Its own predefined type meets the restriction or, if that is unset or NOTDEFINED, its type's does."""
        own = _Found([], [])
        if self._releases.has(self._place.entity, "PredefinedType"):
            own = self._own_predefined_type(value)
        return _with_override(own, (each._own_predefined_type(value) for each in self._types()))

    def classification(self, facet: ClassificationFacet) -> Formula:
        """It has a classification reference. Its own hide its type's: those of the system, if that is given."""
        inherited = (each._own_classification(facet) for each in self._types())
        return _with_override(self._own_classification(facet), inherited)

    def material(self, facet: MaterialFacet) -> Formula:
        """It has a material, alone or in a set. Any association of its own hides its type's."""
        return _with_override(self._own_material(facet), (each._own_material(facet) for each in self._types()))

    def related(self, relation: Relation) -> list[TemplatePlace]:
        """The places at which its type, its container or its whole may be."""
        if relation == "type":
            places = [each._place for each in self._types()]
        elif relation == "whole":
            places = [self._whole_of(self._place)]
        else:
            places = list(self._containers())
        self._offered.update(places)
        return places

    def _can_be(self, entity: str) -> bool:
        return self._releases.overlap(self._place.entity, entity)

    def _leaf(self, owner: TemplatePlace, attribute: str, declared: str, name: str) -> TemplatePlace:
        """The values of an attribute, under the RuleID `name`. The template gets it whether or not a rule uses it."""
        place = owner.leaf(attribute, declared, self._prefix + name, many=attribute.endswith("Values"))
        self._offered.add(place)
        return place

    def _types(self) -> list[NearestLookup]:
        """The type object, as IFC4 and as IFC2X3 reach it. An object has at most one."""
        if not self._can_be("IfcObject"):
            return []
        lookups = []
        for way, name in ((relationships.DEFINED_BY_TYPE, "Type"), (relationships.DEFINED_BY_TYPE_IFC2X3, "Type2x3")):
            prefix = self._prefix + name
            relation = self._place.to(way.inverse, way.entity)
            type_object = relation.to(way.relating, relationships.TYPE_OBJECT, f"{prefix}Object")
            lookups.append(NearestLookup(self._releases, type_object, self._offered, prefix))
        return lookups

    def _sets(self, entity: str) -> Iterator[TemplatePlace]:
        """Yield each place at which it can hold sets of this entity itself."""
        way = relationships.DEFINED_BY_PROPERTIES
        if self._releases.has(self._place.entity, way.inverse):
            yield self._place.to(way.inverse, way.entity, many=True).to(way.relating, entity, many=True)
        if self._can_be(relationships.TYPE_OBJECT):
            yield self._place.to(relationships.TYPE_OBJECT_SETS, entity, many=True)
        if entity == "IfcPropertySet" and self._releases.can_hold_own_sets(self._place.entity):
            inverse = relationships.EXTENDED_PROPERTIES_INVERSE
            yield self._place.to(inverse, relationships.EXTENDED_PROPERTIES, many=True)

    def _name_of_set(self, holder: TemplatePlace) -> TemplatePlace:
        rule_id = "QsetName" if holder.entity == "IfcElementQuantity" else "PsetName"
        return self._leaf(holder, "Name", "IfcLabel", rule_id)

    def _own_set(self, facet: SetFacet) -> _Found:
        """Whether it has the set itself. That hides nothing of its type."""
        names = [self._name_of_set(holder) for holder in self._sets(facet.set_entity)]
        return _Found([row_meeting((facet.name, [name])) for name in names], [])

    def _own_property(self, facet: PropertyFacet) -> _Found:
        """Whether a set of its own has the property or the quantity."""
        found = _Found([], [])
        for holder in self._sets(facet.set_entity):
            if facet.set_entity == "IfcElementQuantity":
                kinds = [self._quantity(holder, facet.value)]
            else:
                kinds = self._kinds_of_property(holder, facet.value)
            set_name = self._name_of_set(holder)
            in_set: list[RestrictedPlaces] = [(facet.set_name, [set_name])] if facet.set_name else []
            for name, values in kinds:
                found.meeting.append(row_meeting(*in_set, (facet.name, [name]), (facet.value, values)))
            name_of_any_kind, _ = kinds[-1]
            found.present.append(row_meeting(*in_set, (facet.name, [name_of_any_kind])))
        return found

    def _kinds_of_property(
        self, holder: TemplatePlace, value: Restriction
    ) -> list[tuple[TemplatePlace, list[TemplatePlace]]]:
        """The name and the values of each kind of property in a set. The last stands for any kind."""
        kinds = []
        for entity, name_id, value_ids in (
            ("IfcPropertySingleValue", "PropertyName", {"NominalValue": "Value"}),
            ("IfcPropertyEnumeratedValue", "EnumName", {"EnumerationValues": "EnumValue"}),
            ("IfcProperty", "AnyName", _OTHER_VALUES),
        ):
            member = holder.to(relationships.SET_MEMBERS[holder.entity], entity, many=True)
            values = [self._leaf(member, attribute, "IfcValue", rule_id) for attribute, rule_id in value_ids.items()]
            name = self._leaf(member, "Name", "IfcIdentifier", name_id)
            kinds.append((name, values[:1] if compares(value) else values))
        return kinds

    def _quantity(self, holder: TemplatePlace, value: Restriction) -> tuple[TemplatePlace, list[TemplatePlace]]:
        """The name of a quantity in a set, and its value: of the restriction's measure, or else of any."""
        member = holder.to("Quantities", "IfcPhysicalQuantity", many=True)
        by_measure = {}
        for measure, attribute in relationships.QUANTITY_VALUES.items():
            by_measure[measure] = self._leaf(member, attribute, measure, attribute.removesuffix("Value"))
        name = self._leaf(member, "Name", "IfcLabel", "QuantityName")
        return name, [by_measure[value.measure]] if value.measure else list(by_measure.values())

    def _own_predefined_type(self, value: Restriction) -> _Found:
        """Whether its own PredefinedType meets the restriction. NOTDEFINED meets none."""
        place = self._leaf(self._place, "PredefinedType", "", "PredefinedType")
        defined = SomeRow(place.term("!=", _NOT_DEFINED.literal), frozenset({place}))
        if value == Restriction(one_of=value.one_of) and value.one_of:
            return _Found([row_meeting((value, [place]))], [defined])
        parts = [expression_for(value, place)] if compares(value) else []
        return _Found([replace(defined, expression=joined("and", [*parts, defined.expression]))], [defined])

    def _own_classification(self, facet: ClassificationFacet) -> _Found:
        """Whether a classification reference of its own meets the facet."""
        relation = self._place.to("HasAssociations", "IfcRelAssociatesClassification", many=True)
        reference = relation.to("RelatingClassification", "IfcClassificationReference", f"{self._prefix}Classification")
        self._offered.add(reference)
        codes = [
            self._leaf(reference, "Identification", "IfcIdentifier", "Code"),
            self._leaf(reference, "ItemReference", "IfcIdentifier", "Code2x3"),
        ]
        names = [self._leaf(reference, "Name", "IfcLabel", "ClassName")]
        given = [(facet.system, list(self._system_names(reference))), (facet.code, codes), (facet.name, names)]
        wanted = [(restriction, places) for restriction, places in given if restriction]
        present = row_meeting(wanted[0]) if facet.system else is_there(reference)
        if facet.code or facet.name:
            return _Found([row_meeting(*wanted)], [present])
        return _Found([present], [])

    def _system_names(self, reference: TemplatePlace) -> Iterator[TemplatePlace]:
        """Yield the name of the system, at each level that a chain of references may end at."""
        for level in range(1, CLASSIFICATION_LEVELS + 1):
            system = reference.to("ReferencedSource", "IfcClassification")
            yield self._leaf(system, "Name", "IfcLabel", f"System{level if level > 1 else ''}")
            reference = reference.to("ReferencedSource", "IfcClassificationReference")

    def _own_material(self, facet: MaterialFacet) -> _Found:
        """Whether a material that is associated with it meets the facet."""
        relation = self._place.to("HasAssociations", "IfcRelAssociatesMaterial", many=True)
        present = is_there(self._leaf(relation, "RelatingMaterial", "IfcMaterialSelect", "Material"))
        if not (facet.name or facet.category):
            return _Found([present], [])
        meeting: list[Formula] = []
        for prefix, (associated, steps) in _MATERIALS.items():
            material = relation.to("RelatingMaterial", associated)
            for attribute, entity in steps:
                material = material.to(attribute, entity, many=attribute.endswith("s"))
            wanted = []
            for attribute, restriction in (("Name", facet.name), ("Category", facet.category)):
                place = self._leaf(material, attribute, "IfcLabel", f"{prefix}Material{attribute}")
                if restriction:
                    wanted.append((restriction, [place]))
            meeting.append(row_meeting(*wanted))
        return _Found(meeting, [present])

    def _whole_of(self, part: TemplatePlace) -> TemplatePlace:
        relation = part.to("Decomposes", "IfcRelAggregates")
        return relation.to("RelatingObject", RELATED_ENTITIES["whole"], f"{self._prefix}Whole")

    def _containers(self) -> Iterator[TemplatePlace]:
        """Yield the spatial element that contains it, and the one that contains each whole above it."""
        contained = self._place
        for level in range(WHOLES + 1):
            relation = contained.to("ContainedInStructure", "IfcRelContainedInSpatialStructure")
            rule_id = f"{self._prefix}{'Whole' * level}Container"
            yield relation.to("RelatingStructure", RELATED_ENTITIES["container"], rule_id)
            contained = self._whole_of(contained)


def _with_override(own: _Found, of_types: Iterable[_Found]) -> Formula:
    """The occurrence meets a facet, or its type does and the occurrence has nothing that hides it."""
    inherited = [formula for found in of_types for formula in found.meeting]
    if inherited and own.present:
        inherited = [all_of([any_of(inherited), Negation(any_of(own.present))])]
    return any_of([*own.meeting, *inherited])
