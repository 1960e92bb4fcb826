"""The materials of an instance, in whichever way it carries them."""

from __future__ import annotations

from mvd.model.computed.related import members, related_by, type_objects
from mvd.model.protocol import Instance
from mvd.schema.relationships import ASSOCIATED_MATERIAL, MATERIAL_CARRIERS


def materials(instance: Instance) -> list[Instance]:
    """Each IfcMaterial that is associated with an instance or, if it has no association, with its type."""
    associated = associated_materials(instance)
    if not associated:
        for type_object in type_objects(instance):
            associated += associated_materials(type_object)
    found = []
    for carrier in associated:
        found += _materials_in(carrier)
    return list(dict.fromkeys(found))


def associated_materials(instance: Instance) -> list[Instance]:
    """The materials, and the sets, lists and usages of them, that are associated with the instance itself."""
    return related_by(instance, ASSOCIATED_MATERIAL, "IfcMaterial", *MATERIAL_CARRIERS)


def _materials_in(carrier: Instance) -> list[Instance]:
    """A material itself, or those in a usage, a set, a list, a layer, a profile or a constituent."""
    if "IfcMaterial" in carrier.entity.lineage:
        return [carrier]
    found = []
    for entity in carrier.entity.lineage:
        if entity in MATERIAL_CARRIERS:
            attribute, member_entity = MATERIAL_CARRIERS[entity]
            for member in members(carrier, attribute, member_entity):
                found += _materials_in(member)
    return found
