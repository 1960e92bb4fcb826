"""What an instance is taken to be: the names of its entity, and its predefined types."""

from __future__ import annotations

from mvd.model.computed.related import has_text, predefined_type, type_objects
from mvd.model.protocol import Instance, Typed, Value
from mvd.schema import Release
from mvd.schema.ifc2x3_occurrences import OCCURRENCE_ENTITIES

_USER_DEFINED_NAMES = ("ElementType", "ProcessType", "ResourceType", "ObjectType")


def entity_names(release: Release, instance: Instance) -> Value:
    """Its entity in upper case and, in IFC2X3, the entity of IFC4 that it stands for together with its type."""
    own = instance.entity.name.upper()
    if release.family != "IFC2X3":
        return own
    names: list[Value] = [own]
    for type_object in type_objects(instance):
        name = type_object.entity.name.removesuffix("Type")
        if OCCURRENCE_ENTITIES.get(name) in instance.entity.lineage:
            names.append(name.upper())
    return names


def predefined_types(instance: Instance) -> Value:
    """Its type's PredefinedType or, if that is unset or NOTDEFINED, its own. USERDEFINED comes with its name."""
    holders = [each for each in (*type_objects(instance), instance) if each.get("PredefinedType") is not None]
    defining = [each for each in holders if each.get("PredefinedType") != "NOTDEFINED"] or holders
    if not defining:
        return None
    item = defining[0].get("PredefinedType")
    if item != "USERDEFINED":
        return item
    user_defined = [each for each in defining if each.get("PredefinedType") == item]
    names = [each.get(attribute) for each in user_defined for attribute in _USER_DEFINED_NAMES]
    return [item, next(filter(None, names), None)]


def named_predefined_type(instance: Instance) -> Value:
    """Its predefined type as the YAML form has it, unless that is USERDEFINED and neither it nor its type names it."""
    item = predefined_type(instance)
    if not isinstance(item, Typed) or item.value != "USERDEFINED":
        return item
    holders = (instance, *type_objects(instance))
    return item if any(has_text(each, *_USER_DEFINED_NAMES) for each in holders) else None


def other_predefined_types(instance: Instance) -> Value:
    """What IFC2X3 has in place of a PredefinedType, and the name of a user-defined one, in upper case as items are."""
    names = [instance.get("ShapeType"), instance.get("InteriorOrExteriorSpace")]
    holders = (instance, *type_objects(instance))
    if any(each.get("PredefinedType") == "USERDEFINED" for each in holders):
        names += [each.get(attribute) for each in holders for attribute in _USER_DEFINED_NAMES]
    return [name.upper() for name in names if isinstance(name, str)]
