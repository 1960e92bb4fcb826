"""The classification references of an instance, with those of its type overridden system by system."""

from __future__ import annotations

from mvd.model.computed.related import has_text, members, related_by, type_objects
from mvd.model.protocol import Instance, Value
from mvd.schema.relationships import CLASSIFIED_BY

_REFERENCES = ("IfcClassificationReference", "IfcClassificationNotation")


def classifications(instance: Instance, entities: tuple[str, ...] = _REFERENCES) -> list[Instance]:
    """An instance's own classification references, and its type's in the systems in which it has none."""
    references = _own_references(instance, entities)
    own_systems = [system_name(reference) for reference in references]
    for type_object in type_objects(instance):
        references += [each for each in _own_references(type_object, entities) if system_name(each) not in own_systems]
    return references


def filled_classifications(instance: Instance) -> list[Instance]:
    """The same, without the references that have no code, name or location, and so say nothing."""
    return [
        reference
        for reference in classifications(instance)
        if has_text(reference, "Identification", "ItemReference", "Name", "Location") or reference.get("NotationFacets")
    ]


def all_classifications(instance: Instance) -> list[Instance]:
    """Its classification references in effect, with each IfcClassification that is associated without a reference."""
    return classifications(instance, (*_REFERENCES, "IfcClassification"))


def _own_references(instance: Instance, entities: tuple[str, ...]) -> list[Instance]:
    """The references that classify the instance itself, be it an object, a material or a profile."""
    references = []
    for way in CLASSIFIED_BY:
        if way.inverse in instance.entity.inverses:
            references += related_by(instance, way, *entities)
    return references


def system_name(reference: Instance) -> Value:
    """The name of the IfcClassification at the end of a chain of references; None if the chain ends elsewhere."""
    top = _chain(reference)[-1]
    return top.get("Name") if "IfcClassification" in top.entity.lineage else None


def _chain(reference: Instance) -> list[Instance]:
    """A reference, those above it, and the IfcClassification if it leads to one."""
    chain = [reference]
    for link in chain:  # The list grows while it is read.
        parents = members(link, "ReferencedSource", "IfcClassificationReference", "IfcClassification")
        chain += [parent for parent in parents if parent not in chain]
    return chain


def codes(reference: Instance) -> Value:
    """The code of a classification reference, and those of the references above it."""
    return [code(link) for link in _chain(reference)]


def code(reference: Instance) -> Value:
    """The code of a classification reference, or the codes of the facets of a notation of IFC2X3."""
    for attribute in ("Identification", "ItemReference"):
        if attribute in reference.entity.attributes:
            return reference.get(attribute)
    facets = members(reference, "NotationFacets", "IfcClassificationNotationFacet")
    return [facet.get("NotationValue") for facet in facets]
