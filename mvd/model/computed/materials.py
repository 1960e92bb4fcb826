"""The materials of an instance, in whichever way it carries them."""

from __future__ import annotations

from mvd.model.computed.related import has_text, members, related_by, type_objects
from mvd.model.protocol import Instance, Value
from mvd.schema.relationships import ASSOCIATED_MATERIAL, MATERIAL_CARRIERS


def materials(instance: Instance) -> list[Instance]:
    """Each IfcMaterial that is associated with an instance or, if it has no association, with its type.

    One with neither a name nor a category says nothing, and is left out.
    """
    found = [each for each in material_definitions(instance) if "IfcMaterial" in each.entity.lineage]
    return [material for material in found if has_text(material, "Name", "Category")]


def material_definitions(instance: Instance) -> list[Instance]:
    """All its materials, and the usages, sets, lists, layers, profiles and constituents that hold them."""
    associated = associated_materials(instance)
    if not associated:
        for type_object in type_objects(instance):
            associated += associated_materials(type_object)
    found = []
    for carrier in associated:
        found += _with_contents(carrier)
    return list(dict.fromkeys(found))


def associated_materials(instance: Instance) -> list[Instance]:
    """The materials, and the sets, lists and usages of them, that are associated with the instance itself."""
    return related_by(instance, ASSOCIATED_MATERIAL, "IfcMaterial", *MATERIAL_CARRIERS)


def labels(definition: Instance) -> Value:
    """The name and the category of a material, or of something that holds materials."""
    return [definition.get(attribute) for attribute in ("Name", "LayerSetName", "Category")]


def _with_contents(carrier: Instance) -> list[Instance]:
    """A material, or a usage, a set, a list, a layer, a profile or a constituent with all that it holds."""
    found = [carrier]
    for entity in carrier.entity.lineage:
        if entity in MATERIAL_CARRIERS:
            attribute, member_entity = MATERIAL_CARRIERS[entity]
            for member in members(carrier, attribute, member_entity):
                found += _with_contents(member)
    return found
