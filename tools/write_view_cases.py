"""Write the models on which the derived views are tested: one in which every concept holds, and one in which none does.

Run `python -m tools.write_view_cases` after a change to the entities that those views cover.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from itertools import count

from mvd._io.resources import VIEWS
from mvd.requirements.builtin.usage import COMPONENTS
from mvd.schema import Entity, Enumeration, Release, load_release
from mvd.schema.standard_sets import SetTemplate, sets_for, standard_sets


class StepText:
    """STEP records with only the attributes that the views look at."""

    def __init__(self, release: Release) -> None:
        self.release = release
        self._records: list[str] = []
        self._numbers = count(1)

    def add(self, name: str, /, **values: str) -> str:
        entity, number = self.release.entity(name), next(self._numbers)
        assert entity is not None
        values.setdefault("GlobalId", f"'{number:022}'")
        fields = ("*" if each.derived else values.get(key, "$") for key, each in entity.attributes.items())
        self._records.append(f"#{number}={name.upper()}({','.join(fields)});\n")
        return f"#{number}"

    def shape(self, item: str) -> str:
        kind = "'MappedRepresentation'"
        shape = self.add("IfcShapeRepresentation", RepresentationType=kind, Items=listed([self.add(item)]))
        return self.add("IfcProductDefinitionShape", Representations=listed([shape]))

    def text(self) -> str:
        return (
            "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(('Written by tools/write_view_cases.py'),'2;1');\n"
            f"FILE_NAME('','',(''),(''),'','','');\nFILE_SCHEMA(('{self.release.identifier}'));\nENDSEC;\nDATA;\n"
            f"{''.join(self._records)}ENDSEC;\nEND-ISO-10303-21;\n"
        )


def listed(members: Iterable[str]) -> str:
    return f"({','.join(members)})"


def _kind(release: Release, entity: Entity) -> str | None:
    """A predefined type that has a property set of its own."""
    attribute = entity.attributes.get("PredefinedType")
    declared = release.find(attribute.type.name) if attribute else None
    items = set(declared.items if isinstance(declared, Enumeration) else ()) - {"USERDEFINED", "NOTDEFINED"}
    sets = (each for each in standard_sets(release).values() if each.template_type != "PSET_PERFORMANCEDRIVEN")
    kinds = {use.predefined_type for each in sets for use in each.applicable if use.entity in entity.lineage}
    return min(items & kinds, default=None)


def _sets(release: Release, entity: Entity, kind: str | None) -> list[SetTemplate]:
    general = sets_for(release, entity)
    special = [each for each in sets_for(release, entity, kind) if each not in general]
    return special + [each for each in general if each.name.endswith(("Common", "Quantities"))]


def _variants(release: Release, entity: Entity, *, with_user_defined: bool) -> list[dict[str, str]]:
    kind = _kind(release, entity)
    user_defined = with_user_defined and "PredefinedType" in entity.attributes
    return [{"PredefinedType": f".{kind}."} if kind else {}, *[{"PredefinedType": ".USERDEFINED."}] * user_defined]


def sound(release: Release, entities: Iterable[Entity]) -> str:
    """Each entity with a name, a place, a shape, the right type and its standard sets."""
    model = StepText(release)
    placement, shape = model.add("IfcLocalPlacement"), model.shape("IfcMappedItem")
    holders: defaultdict[str, list[str]] = defaultdict(list)
    sets: dict[str, str] = {}
    made: dict[str, Entity] = {}
    for entity in entities:
        templates = _sets(release, entity, _kind(release, entity))
        for each in templates:
            sets[each.name] = sets.get(each.name) or model.add(each.kind, Name=f"'{each.name}'")
        for values in _variants(release, entity, with_user_defined=entity.name in COMPONENTS):
            values |= {"Name": "'Sound'", "ObjectType": "'Own'", "ElementType": "'Own'"}
            values |= {"HasPropertySets": listed(sets[each.name] for each in templates)} if templates else {}
            instance = model.add(entity.name, ObjectPlacement=placement, Representation=shape, **values)
            made[instance] = entity
            if "IfcProduct" in entity.lineage:
                for each in templates:
                    holders[sets[each.name]].append(instance)
                _assign_type(model, instance, entity)
    for definition, objects in holders.items():
        model.add("IfcRelDefinesByProperties", RelatedObjects=listed(objects), RelatingPropertyDefinition=definition)
    site = model.add("IfcSite", Name="'Sound'")
    spatial = [each for each, entity in made.items() if "IfcSpatialStructureElement" in entity.lineage]
    model.add("IfcRelAggregates", RelatingObject=model.add("IfcProject"), RelatedObjects=listed([site, *spatial]))
    elements = [each for each, entity in made.items() if "IfcElement" in entity.lineage]
    model.add("IfcRelContainedInSpatialStructure", RelatedElements=listed(elements), RelatingStructure=site)
    reference = model.add("IfcClassificationReference", Identification="'A1'")
    model.add("IfcRelAssociatesClassification", RelatedObjects=listed(made), RelatingClassification=reference)
    return model.text()


def _assign_type(model: StepText, instance: str, entity: Entity) -> None:
    types = model.release.subtypes(f"{entity.name}Type")
    if names := sorted(name for name in types if (found := model.release.entity(name)) and not found.abstract):
        own = f"{entity.name}Type" if f"{entity.name}Type" in names else names[0]
        type_object = model.add(own, Name="'Sound'")
        model.add("IfcRelDefinesByType", RelatedObjects=listed([instance]), RelatingType=type_object)


def faulty(release: Release, entities: Iterable[Entity]) -> str:
    """Each entity with a bad GlobalId, a wrong type and another entity's sets, and with nothing else."""
    model = StepText(release)
    shape, products = model.shape("IfcBoundingBox"), []
    for entity in entities:
        first, *others = _variants(release, entity, with_user_defined=entity.name in COMPONENTS)
        instance = model.add(entity.name, GlobalId="'short'", Representation=shape, **first)
        products += [instance] if "IfcProduct" in entity.lineage else []
        for values in others:
            model.add(entity.name, **values)
    model.add("IfcRelDefinesByType", RelatedObjects=listed(products), RelatingType=model.add("IfcTypeProduct"))
    for kind, name in (("IfcPropertySet", "'Pset_OtherCommon'"), ("IfcElementQuantity", "'Qto_OtherBaseQuantities'")):
        definition = model.add(kind, Name=name)
        model.add("IfcRelDefinesByProperties", RelatedObjects=listed(products), RelatingPropertyDefinition=definition)
    return model.text()


def models() -> dict[str, str]:
    """The text of each model, by its file name."""
    four, latest = load_release("IFC4"), load_release("IFC4X3")
    usable = [each for each in four.entities() if not each.abstract]
    products = [each for each in usable if "IfcProduct" in each.lineage]
    types = [each for each in usable if "IfcTypeProduct" in each.lineage and _kind(four, each)]
    views = {
        "general-usage": (four, products + types),
        "element-components": (latest, list(filter(None, map(latest.entity, COMPONENTS)))),
    }
    return {f"{view}-{make.__name__}.ifc": make(*what) for view, what in views.items() for make in (sound, faulty)}


if __name__ == "__main__":
    for file_name, text in models().items():
        (VIEWS / "cases" / file_name).write_bytes(text.encode())
