"""Say what an element belongs to: the project, the storey and the type, by which people share out findings."""

from __future__ import annotations

from mvd.model.computed.related import related_by, type_objects
from mvd.model.protocol import Instance, Model
from mvd.schema import relationships

STOREY = "IfcBuildingStorey"
_WAYS_UP = (relationships.CONTAINED_IN, relationships.PART_OF, *relationships.NESTED_IN, *relationships.HOSTED_BY)
"""The ways from an element towards its storey. Its own container counts before that of its whole or its host."""


def project_of(model: Model) -> tuple[str | None, str | None]:
    """The GlobalId and the Name of the model's IfcProject, as far as it has them."""
    for project in model.instances("IfcProject"):
        return text_of(project, "GlobalId"), text_of(project, "Name")
    return None, None


def storey_of(element: Instance) -> Instance | None:
    """The nearest storey that holds `element`: directly, or through a space, a whole or a host. A storey is its own."""
    if STOREY in element.entity.lineage:
        return element
    holders = [element]
    seen = {element}
    for held in holders:  # The list grows while it is read.
        for way in _WAYS_UP:
            for holder in related_by(held, way, relationships.OBJECT_DEFINITION):
                if STOREY in holder.entity.lineage:
                    return holder
                if holder not in seen:
                    seen.add(holder)
                    holders.append(holder)
    return None


def storey_name(element: Instance) -> str | None:
    """What reports call the storey of `element`. None if it is on none."""
    storey = storey_of(element)
    return None if storey is None else label_of(storey)


def type_name(element: Instance) -> str | None:
    """What reports call the type object of `element`. A type object is its own. None if it has none."""
    if relationships.TYPE_OBJECT in element.entity.lineage:
        return label_of(element)
    types = type_objects(element)
    return label_of(types[0]) if types else None


def label_of(instance: Instance) -> str:
    """The Name of a rooted instance. Without one, its LongName, or else its entity and GlobalId."""
    name = text_of(instance, "Name") or text_of(instance, "LongName")
    return name or f"{instance.entity.name} {text_of(instance, 'GlobalId') or ''}".rstrip()


def text_of(instance: Instance, attribute: str) -> str | None:
    """The value of an attribute, if it is a text that is not blank."""
    value = instance.get(attribute)
    return value if isinstance(value, str) and value.strip() else None
