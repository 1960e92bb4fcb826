"""What an instance has, as docs/authoring.md describes it. It shares no code with the engine, and is slow on purpose.

Relationships are found by looking at all of them, and never through an inverse attribute.
"""

from typing import NamedTuple

from mvd.model import Instance, Typed

PREFIXES = {None: 1.0, "MILLI": 1e-3, "CENTI": 1e-2}
KINDS = {
    "IfcLengthMeasure": "LENGTHUNIT",
    "IfcPositiveLengthMeasure": "LENGTHUNIT",
    "IfcAreaMeasure": "AREAUNIT",
}
PARTS = ("UpperBoundValue", "LowerBoundValue", "SetPointValue", "DefiningValues", "DefinedValues", "PropertyReference")


class Datum(NamedTuple):
    """One value, with its type and the unit that its property gives it."""

    value: object
    type: str | None = None
    unit: Instance | None = None


IN_PARTS = Datum(object())
"""The value of a bounded, table, reference or complex property: it is there, and cannot be compared."""


def members(value):
    if isinstance(value, Typed) and isinstance(value.value, list):
        return value.value
    if isinstance(value, list):
        return value
    return [] if value is None else [value]


def is_a(instance, entity):
    return entity in instance.entity.lineage


def is_blank(value):
    return isinstance(value, str) and not value.strip()


def data_of(instance, attribute, unit=None):
    """The members of an attribute."""
    declared = instance.entity.attributes.get(attribute)
    found = []
    for member in members(instance.get(attribute)):
        if isinstance(member, Typed):
            found.append(Datum(member.value, member.type, unit))
        else:
            found.append(Datum(member, declared and declared.type.name, unit))
    return found


def follow(instance, path):
    """What lies at the end of a path."""
    found = [Datum(instance)]
    for word in path.split("."):
        if word.startswith("Ifc"):
            found = [each for each in found if is_a(each.value, word)]
        else:
            found = [member for each in found for member in data_of(each.value, word)]
    return found


def values_of(item):
    """The values of a property or a quantity."""
    if is_a(item, "IfcPhysicalSimpleQuantity"):
        return data_of(item, item.entity.name.removeprefix("IfcQuantity") + "Value", item.get("Unit"))
    if is_a(item, "IfcPropertySingleValue"):
        return data_of(item, "NominalValue", item.get("Unit"))
    if is_a(item, "IfcPropertyListValue"):
        return data_of(item, "ListValues", item.get("Unit"))
    if is_a(item, "IfcPropertyEnumeratedValue"):
        enumeration = item.get("EnumerationReference")
        return data_of(item, "EnumerationValues", enumeration and enumeration.get("Unit"))
    parts = [each for name in PARTS for each in data_of(item, name)]
    for inner in members(item.get("HasProperties")) + members(item.get("HasQuantities")):
        parts += values_of(inner)
    return [IN_PARTS] if any(not is_blank(each.value) for each in parts) else []


def items_in(item):
    """The properties or quantities inside a complex one, at any depth."""
    direct = members(item.get("HasProperties")) + members(item.get("HasQuantities"))
    return direct + [inner for each in direct for inner in items_in(each)]


def materials_in(carrier):
    """Every IfcMaterial that something holds, by whichever attribute."""
    if is_a(carrier, "IfcMaterial"):
        return [carrier]
    inner = [each for name in carrier.entity.attributes for each in members(carrier.get(name))]
    return [material for each in inner if isinstance(each, Instance) for material in materials_in(each)]


def system_of(reference):
    """The name of the IfcClassification that lies above a reference."""
    source = reference
    while source is not None and not is_a(source, "IfcClassification"):
        source = source.get("ReferencedSource")
    return source and source.get("Name")


def factor_of(unit, kind):
    """How many SI units a unit is; None if it is unusable."""
    if unit.get("UnitType") != kind:
        return None
    if is_a(unit, "IfcSIUnit"):
        return PREFIXES[unit.get("Prefix")] ** (2 if kind == "AREAUNIT" else 1)
    if is_a(unit, "IfcConversionBasedUnit"):
        conversion = unit.get("ConversionFactor")
        return conversion.get("ValueComponent").value * factor_of(conversion.get("UnitComponent"), kind)
    return None


class NaiveModel:
    def __init__(self, model):
        self.release = model.release
        self.everything = list(model.instances())
        self._relationships = [each for each in self.everything if "Rel" in each.entity.name]

    def instances(self, entity):
        return [each for each in self.everything if is_a(each, entity)]

    def relationships(self, entity, instance, attribute="RelatedObjects"):
        return [each for each in self._relationships if is_a(each, entity) and instance in members(each.get(attribute))]

    def types(self, instance):
        return [each.get("RelatingType") for each in self.relationships("IfcRelDefinesByType", instance)]

    def wholes(self, instance):
        return [each.get("RelatingObject") for each in self.relationships("IfcRelAggregates", instance)]

    def containers(self, instance):
        containing = self.relationships("IfcRelContainedInSpatialStructure", instance, "RelatedElements")
        found = [each.get("RelatingStructure") for each in containing]
        return found + [container for whole in self.wholes(instance) for container in self.containers(whole)]

    def predefined_type(self, instance):
        for holder in (instance, *self.types(instance)):
            if holder.get("PredefinedType") not in (None, "NOTDEFINED"):
                return holder.get("PredefinedType")
        return None

    def own_sets(self, instance, entity):
        found = list(members(instance.get("HasPropertySets")))
        for each in self.relationships("IfcRelDefinesByProperties", instance):
            found += members(each.get("RelatingPropertyDefinition"))
        return [each for each in found if is_a(each, entity)]

    def sets(self, instance, entity):
        return [each for holder in (instance, *self.types(instance)) for each in self.own_sets(holder, entity)]

    def items(self, instance, entity):
        """The properties or quantities in effect, each after the name of its set and its own."""
        overriding = [
            (each.get("RelatingPropertyDefinition").get("Name"), item.get("Name"), item)
            for each in self.relationships("IfcRelOverridesProperties", instance)
            if is_a(each.get("RelatingPropertyDefinition"), entity)
            for item in each.get("OverridingProperties")
        ]
        found = overriding
        for holder in (instance, *self.types(instance)):
            taken = {(set_name, name) for set_name, name, _ in found}
            for each in self.own_sets(holder, entity):
                for item in members(each.get("HasProperties")) + members(each.get("Quantities")):
                    if (each.get("Name"), item.get("Name")) not in taken:
                        found.append((each.get("Name"), item.get("Name"), item))
        return found

    def materials(self, instance):
        for holder in (instance, *self.types(instance)):
            if associations := self.relationships("IfcRelAssociatesMaterial", holder):
                return [material for each in associations for material in materials_in(each.get("RelatingMaterial"))]
        return []

    def own_references(self, instance):
        found = []
        for entity, related, relating in (
            ("IfcRelAssociatesClassification", "RelatedObjects", "RelatingClassification"),
            ("IfcExternalReferenceRelationship", "RelatedResourceObjects", "RelatingReference"),
            ("IfcMaterialClassificationRelationship", "ClassifiedMaterial", "MaterialClassifications"),
        ):
            for each in self.relationships(entity, instance, related):
                found += members(each.get(relating))
        return [each for each in found if is_a(each, "IfcClassificationReference")]

    def references(self, instance):
        own = self.own_references(instance)
        taken = {system_of(each) for each in own}
        inherited = [each for holder in self.types(instance) for each in self.own_references(holder)]
        return own + [each for each in inherited if system_of(each) not in taken]

    def factor(self, datum):
        """How many SI units the unit of a measure is; None if that is not known."""
        kind = KINDS[datum.type]
        if datum.unit is not None:
            return factor_of(datum.unit, kind)
        assigned = [each.value for one in self.instances("IfcProject") for each in follow(one, "UnitsInContext.Units")]
        factors = {factor_of(each, kind) for each in assigned if each.get("UnitType") == kind} or {1.0}
        return factors.pop() if len(factors) == 1 else None
