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
        """Add an instance of the entity `name`, with values in STEP's spelling, and return a reference to it."""
        entity, number = self.release.entity(name), next(self._numbers)
        assert entity is not None
        values.setdefault("GlobalId", f"'{number:022}'")
        fields = ("*" if each.derived else values.get(key, "$") for key, each in entity.attributes.items())
        self._records.append(f"#{number}={name.upper()}({','.join(fields)});\n")
        return f"#{number}"

    def shape(self, item: str) -> str:
        """Add a product shape whose one item is of the entity `item`, and return a reference to it."""
        kind = "'MappedRepresentation'"
        shape = self.add("IfcShapeRepresentation", RepresentationType=kind, Items=listed([self.add(item)]))
        return self.add("IfcProductDefinitionShape", Representations=listed([shape]))

    def text(self) -> str:
        """The whole STEP file."""
        return (
            "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(('Written by tools/write_view_cases.py'),'2;1');\n"
            f"FILE_NAME('','',(''),(''),'','','');\nFILE_SCHEMA(('{self.release.identifier}'));\nENDSEC;\nDATA;\n"
            f"{''.join(self._records)}ENDSEC;\nEND-ISO-10303-21;\n"
        )


def listed(members: Iterable[str]) -> str:
    """An aggregate in STEP's spelling."""
    return f"({','.join(members)})"


def _predefined_type(release: Release, entity: Entity) -> str | None:
    """A predefined type of an entity that has a property set of its own, if there is one."""
    attribute = entity.attributes.get("PredefinedType")
    declared = release.find(attribute.type.name) if attribute else None
    if not isinstance(declared, Enumeration):
        return None
    items = set(declared.items) - {"USERDEFINED", "NOTDEFINED"}
    kinds: set[str | None] = set()
    for template in standard_sets(release).values():
        if template.template_type != "PSET_PERFORMANCEDRIVEN":
            kinds.update(use.predefined_type for use in template.applicable if use.entity in entity.lineage)
    return min(items & kinds, default=None)


def _sets(release: Release, entity: Entity, kind: str | None) -> list[SetTemplate]:
    """The standard sets of an entity's predefined type `kind`, and its common set and quantities."""
    general = sets_for(release, entity)
    special = [each for each in sets_for(release, entity, kind) if each not in general]
    return special + [each for each in general if each.name.endswith(("Common", "Quantities"))]


def _variants(release: Release, entity: Entity, *, with_user_defined: bool) -> list[dict[str, str]]:
    """The PredefinedType of each instance to make of an entity, as values for `StepText.add`."""
    kind = _predefined_type(release, entity)
    variants = [{"PredefinedType": f".{kind}."} if kind else {}]
    if with_user_defined and "PredefinedType" in entity.attributes:
        variants.append({"PredefinedType": ".USERDEFINED."})
    return variants


def sound(release: Release, entities: Iterable[Entity]) -> str:
    """Each entity with a name, a place, a shape, the right type and its standard sets."""
    model = StepText(release)
    placement, shape = model.add("IfcLocalPlacement"), model.shape("IfcMappedItem")
    holders: defaultdict[str, list[str]] = defaultdict(list)
    sets: dict[str, str] = {}
    made: dict[str, Entity] = {}
    for entity in entities:
        templates = _sets(release, entity, _predefined_type(release, entity))
        for each in templates:
            sets[each.name] = sets.get(each.name) or model.add(each.kind, Name=f"'{each.name}'")
        for values in _variants(release, entity, with_user_defined=entity.name in COMPONENTS):
            values |= {"Name": "'Sound'", "ObjectType": "'Own'", "ElementType": "'Own'"}
            if templates:
                values["HasPropertySets"] = listed(sets[each.name] for each in templates)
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
    """Give an instance a type object of the entity that goes with its own, if the release has one."""
    type_name = f"{entity.name}Type"
    subtypes = map(model.release.entity, model.release.subtypes(type_name))
    names = sorted(each.name for each in subtypes if each and not each.abstract)
    if names:
        own = type_name if type_name in names else names[0]
        type_object = model.add(own, Name="'Sound'")
        model.add("IfcRelDefinesByType", RelatedObjects=listed([instance]), RelatingType=type_object)


def faulty(release: Release, entities: Iterable[Entity]) -> str:
    """Each entity with a bad GlobalId, a wrong type and another entity's sets, and with nothing else."""
    model = StepText(release)
    shape, products = model.shape("IfcBoundingBox"), []
    for entity in entities:
        first, *others = _variants(release, entity, with_user_defined=entity.name in COMPONENTS)
        instance = model.add(entity.name, GlobalId="'short'", Representation=shape, **first)
        if "IfcProduct" in entity.lineage:
            products.append(instance)
        for values in others:
            model.add(entity.name, **values)
    model.add("IfcRelDefinesByType", RelatedObjects=listed(products), RelatingType=model.add("IfcTypeProduct"))
    for kind, name in (("IfcPropertySet", "'Pset_OtherCommon'"), ("IfcElementQuantity", "'Qto_OtherBaseQuantities'")):
        definition = model.add(kind, Name=name)
        model.add("IfcRelDefinesByProperties", RelatedObjects=listed(products), RelatingPropertyDefinition=definition)
    return model.text()


def models() -> dict[str, str]:
    """The text of each model, by its file name."""
    ifc4, ifc4x3 = load_release("IFC4"), load_release("IFC4X3")
    usable = [each for each in ifc4.entities() if not each.abstract]
    products = [each for each in usable if "IfcProduct" in each.lineage]
    types = [each for each in usable if "IfcTypeProduct" in each.lineage and _predefined_type(ifc4, each)]
    views = {
        "general-usage": (ifc4, products + types),
        "element-components": (ifc4x3, list(filter(None, map(ifc4x3.entity, COMPONENTS)))),
    }
    texts = {}
    for view, (release, entities) in views.items():
        texts[f"{view}-sound.ifc"] = sound(release, entities)
        texts[f"{view}-faulty.ifc"] = faulty(release, entities)
    return texts


if __name__ == "__main__":
    for file_name, text in models().items():
        (VIEWS / "cases" / file_name).write_bytes(text.encode())
