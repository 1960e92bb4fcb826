"""The views that are derived from a release's tables and property set templates."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from typing import Any

from mvd._base.limits import DEFAULT_LIMITS
from mvd.requirements.yaml.document import from_data
from mvd.requirements.yaml.outline import compile_view
from mvd.schema import Entity, Release, load_release
from mvd.schema.standard_sets import SetTemplate, predefined_types, standard_sets
from mvd.view import ModelView, View
from mvd.view.derivation import Derivation

Data = dict[str, Any]

COMPONENTS = (
    "IfcMechanicalFastener",
    "IfcImpactProtectionDevice",
    "IfcMooringDevice",
    "IfcVibrationDamper",
    "IfcDiscreteAccessoryType",
)
_TITLES = {"general-usage": "General usage", "element-components": "Element components"}
_SHAPES = "Representation.Representations.IfcShapeRepresentation"
_MAPPED = {"attribute": "RepresentationType", "equals": "MappedRepresentation"}


def _concept(name: str, level: str, description: str, require: object, where: object = None) -> Data:
    """A concept, with the keys of the YAML form."""
    concept = {"name": name, "level": level, "description": description, "require": require}
    if where:
        concept["where"] = where
    return concept


_IDENTITY = _concept(
    "Software Identity",
    "mandatory",
    "The GlobalId has 22 characters of the IFC alphabet, and is not used twice.",
    {
        "attribute": "GlobalId",
        "pattern": "[0-3][0-9A-Za-z_$]{21}",
        "unique": True,
        "description": "a GlobalId of its own, of 22 characters",
    },
)
_NAMED = _concept(
    "Object User Identity",
    "recommended",
    "People can tell what it is, from its own name or that of its type.",
    {"any": [{"attribute": "Name"}, {"type": {"attribute": "Name"}}], "description": "it or its type has a name"},
)
_TYPE_NAMED = _concept("Type Identity", "mandatory", "A type has a name.", {"attribute": "Name"})
_PLACED = _concept(
    "Product Placement",
    "mandatory",
    "A product with a shape has a placement.",
    {"attribute": "ObjectPlacement"},
    where={"path": _SHAPES},
)
_SHAPED = _concept(
    "Product Geometric Representation",
    "recommended",
    "An element has a shape, or consists of parts.",
    {"any": [{"path": _SHAPES}, {"attribute": "IsDecomposedBy"}], "description": "it has a shape or parts"},
)
_COMPOSED = _concept(
    "Spatial Composition",
    "mandatory",
    "A site, building, storey or space is a part of the project or of another spatial element.",
    {"part-of": ["IfcProject", "IfcSpatialStructureElement"]},
)
_MAPPED_GEOMETRY = _concept(
    "Mapped Geometry",
    "mandatory",
    "A shape of the type MappedRepresentation holds nothing but mapped items.",
    {
        "path": _SHAPES,
        "every": {"if": _MAPPED, "then": {"path": "Items", "every": {"is": "IfcMappedItem"}}},
        "description": "a MappedRepresentation holds only IfcMappedItems",
    },
    where={"path": _SHAPES, "some": _MAPPED},
)
_TYPED = _concept("Type Object", "recommended", "A component is an occurrence of a type.", {"type": True})
_CLASSIFIED = _concept(
    "Classification Association",
    "recommended",
    "It has a classification reference, itself or through its type.",
    {"classification": True},
)


def _contained(release: Release) -> Data:
    """The concept that an element is in the spatial structure."""
    ways: list[Data] = [{"container": True}, {"part-of": True}]
    if release.family != "IFC2X3":
        ways.append({"attribute": "Nests"})
    return _concept(
        "Spatial Containment",
        "recommended",
        "An element is in the spatial structure, itself or as a part of another element.",
        {"any": ways, "description": "it is in a spatial element, or is a part of a whole"},
    )


def _user_defined(name: str, attribute: str) -> Data:
    """The concept that `attribute` names a USERDEFINED predefined type."""
    description = f"Where the PredefinedType is USERDEFINED, {attribute} says what it is."
    where = {"attribute": "PredefinedType", "equals": "USERDEFINED"}
    require = {"attribute": attribute, "description": "a name for what its USERDEFINED PredefinedType stands for"}
    return _concept(name, "mandatory", description, require, where)


_OBJECT_KIND = _user_defined("Object Predefined Type", "ObjectType")
_TYPE_KIND = _user_defined("Type Predefined Type", "ElementType")


def derived_view(name: str, release_name: str, entities: frozenset[str] | None = None) -> View:
    """One of the two views, for a release. With `entities`, only the roots of these have rules."""
    release = load_release(release_name)
    return _whole_view(name, release) if entities is None else _view(name, release, entities)


def view_to_derive(name: str) -> View:
    """One of the two views without any root. That serves a checker, which derives it for each model's release."""
    derive = Derivation(partial(derived_view, name))
    title = _TITLES[name]
    return View(name=title, model_views=(ModelView(name=title),), path=name, derive=derive)


@cache
def _whole_view(name: str, release: Release) -> View:
    return _view(name, release, None)


def _view(name: str, release: Release, entities: frozenset[str] | None) -> View:
    roots = _general_usage(release) if name == "general-usage" else _element_components(release)
    description = f"What the IFC specification says of these entities, derived from the tables of {release.name}."
    data = {"format": 1, "name": _TITLES[name], "release": release.name, "description": description, "roots": roots}
    view = compile_view(from_data(data, name, DEFAULT_LIMITS), DEFAULT_LIMITS, entities)
    return replace(view, derive=Derivation(partial(derived_view, name)))


def _general_usage(release: Release) -> list[Data]:
    """The roots for every product and type of a release."""
    facts = _Facts(release)
    physical = {"not": {"is": [name for name in ("IfcFeatureElement", "IfcVirtualElement") if release.entity(name)]}}
    roots: list[Data] = [
        {"entity": "IfcRoot", "concepts": [_IDENTITY]},
        {"entity": "IfcProduct", "concepts": [_OBJECT_KIND, _PLACED, _MAPPED_GEOMETRY]},
        {"entity": "IfcElement", "where": physical, "concepts": [_NAMED, _SHAPED, _contained(release)]},
        {"entity": "IfcSpatialStructureElement", "concepts": [_COMPOSED]},
        {"entity": "IfcTypeProduct", "concepts": [_TYPE_NAMED]},
        {"entity": "IfcElementType", "concepts": [_TYPE_KIND]},
    ]
    # Many sound models have no standard sets at all, and a warning for each element would hide the others.
    for entity in facts.entities("IfcProduct"):
        concepts = [*facts.typing(entity), *facts.sets_of_kinds(entity)]
        concepts += [_if_any(each, "property-set", "Pset_.*Common") for each in facts.common_set(entity, own=True)]
        concepts += [_if_any(each, "quantity-set", "Qto_.*") for each in facts.quantities(entity)]
        if concepts:
            roots.append({"entity": entity.name, "concepts": concepts})
    # The sets of a type that is in use are looked for at its occurrences, which may hold them instead.
    unused = {"attribute": "ObjectTypeOf" if release.family == "IFC2X3" else "Types", "exists": False}
    for entity in facts.entities("IfcTypeProduct"):
        concepts = list(facts.sets_of_kinds(entity))
        if concepts:
            roots.append({"entity": entity.name, "where": unused, "concepts": concepts})
    return roots


def _if_any(concept: Data, key: str, pattern: str) -> Data:
    """`concept`, for the instances that have some set of its kind."""
    description = f"If it has any {pattern.replace('.*', '*')}, it{concept['description'].removeprefix('It')}"
    return concept | {"description": description, "where": {key: {"pattern": pattern}}}


def _element_components(release: Release) -> list[Data]:
    """The roots for those of the `COMPONENTS` that a release has."""
    facts = _Facts(release)
    roots = []
    for entity in filter(None, map(release.entity, COMPONENTS)):
        has_kind = "PredefinedType" in entity.attributes
        if "IfcTypeObject" in entity.lineage:
            concepts = [_TYPE_NAMED, _TYPE_KIND] if has_kind else [_TYPE_NAMED]
        else:
            concepts = [_NAMED, _OBJECT_KIND] if has_kind else [_NAMED]
            concepts += [*facts.typing(entity), _TYPED, *facts.quantities(entity)]
            concepts += [_PLACED, _SHAPED, _MAPPED_GEOMETRY, _contained(release)]
        concepts += [*facts.common_set(entity), *facts.sets_of_kinds(entity), _CLASSIFIED]
        roots.append({"entity": entity.name, "concepts": [_IDENTITY, *concepts]})
    return roots


class _Facts:
    """The concepts that follow from what a release says of one entity."""

    def __init__(self, release: Release) -> None:
        self._release = release
        self._sets: defaultdict[str, list[tuple[SetTemplate, str | None]]] = defaultdict(list)
        for template in standard_sets(release).values():
            if template.template_type == "PSET_PERFORMANCEDRIVEN":
                continue
            for each in template.applicable:
                self._sets[each.entity].append((template, each.predefined_type))

    def entities(self, supertype: str) -> list[Entity]:
        """The entities that can have instances, `supertype` among them."""
        found = map(self._release.entity, sorted(self._release.subtypes(supertype)))
        return [each for each in found if each and not each.abstract]

    def typing(self, entity: Entity) -> Iterator[Data]:
        """Yield the concept that its type is of the matching entity, if the release has one."""
        if not (names := self._types(entity)):
            return
        where: list[Data] = [{"type": True}]
        if others := [each.name for each in self.entities(entity.name) if each != entity and self._types(each)]:
            where.append({"not": {"is": others}})
        # Since IFC4, an entity with predefined types has a WHERE rule to this effect.
        is_rule = self._release.family != "IFC2X3" and "PredefinedType" in entity.attributes
        description = f"If it has a type, that is an {' or an '.join(names)}."
        yield _concept("Object Typing", "mandatory" if is_rule else "recommended", description, {"type": names}, where)

    def _types(self, entity: Entity) -> list[str]:
        """The entities of its type objects: IfcDoorType and IfcDoorStyle for IfcDoor."""
        return [name for name in (f"{entity.name}Type", f"{entity.name}Style") if self._is_type(name)]

    def _is_type(self, name: str) -> bool:
        return name in self._release.subtypes("IfcTypeObject")

    def sets_of_kinds(self, entity: Entity) -> Iterator[Data]:
        """Each predefined type that has property sets of its own needs one of them."""
        items = predefined_types(entity, self._release)
        kinds: defaultdict[str, list[str]] = defaultdict(list)
        for template, kind in self._sets[entity.name]:
            if kind in items and kind not in ("USERDEFINED", "NOTDEFINED") and template.kind == "IfcPropertySet":
                kinds[kind].append(template.name)
        rules = [
            {
                "if": {"predefined-type": kind},
                "then": {"property-set": names},
                "description": f"every {kind} has {' or '.join(names)}",
            }
            for kind, names in sorted(kinds.items())
        ]
        if rules:
            description = "It has the property set of its predefined type."
            name = "Property Sets for Types" if self._is_type(entity.name) else "Property Sets for Objects"
            yield _concept(name, "recommended", description, rules, where={"predefined-type": sorted(kinds)})

    def common_set(self, entity: Entity, *, own: bool = False) -> Iterator[Data]:
        """Its common property set, or that of a supertype. With `own`, nothing for an entity that has none itself."""
        names = [
            template.name
            for name in entity.lineage
            for template, kind in self._sets[name]
            if kind is None and template.name == f"Pset_{name[3:].removesuffix('Type')}Common"
        ]
        if names and (not own or f"Pset_{entity.name[3:]}Common" in names):
            names = names[:1] if own else names
            description = f"It has {' or '.join(names)}."
            yield _concept("Common Properties", "recommended", description, {"property-set": names})

    def quantities(self, entity: Entity) -> Iterator[Data]:
        """Yield the concept that it has one of its standard quantity sets, if the release has any."""
        sets = self._sets[entity.name]
        if names := [each.name for each, kind in sets if kind is None and each.kind == "IfcElementQuantity"]:
            yield _concept("Quantity Sets", "recommended", f"It has {' or '.join(names)}.", {"quantity-set": names})
