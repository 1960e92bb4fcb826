"""Reads any attribute of a model's instances: explicit, inverse, derived or computed."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from operator import methodcaller
from typing import Any, NamedTuple

from mvd.model.computed import all_sets, classifications, kinds, materials, property_sets, related
from mvd.model.computed.derived import DERIVED_ENTITIES, derivation
from mvd.model.protocol import Getter, Instance, Model
from mvd.schema import Attribute, Entity, Inverse, computed
from mvd.schema.subtypes import TypeHierarchy, attribute_of, declared_type


class AttributeAccess(NamedTuple):
    """How to read one attribute of the instances of one entity."""

    get: Getter
    declared: str
    """The type of those of its members that do not carry their own."""
    allowed: frozenset[str] | None = None
    """The types that the schema allows its members; None if it cannot hold any other."""
    stored: Attribute | Inverse | None = None
    """The explicit or inverse attribute that `get` reads, if it does no more than that."""

    def allows(self, type_name: str) -> bool:
        """Whether a member of this type counts. One of the wrong type for its attribute is as good as unset."""
        return self.allowed is None or type_name in self.allowed


class AttributeReader:
    """Gives the access to each attribute of one model."""

    def __init__(self, model: Model, types: TypeHierarchy) -> None:
        self._model = model
        self._types = types
        self._known: dict[tuple[Entity, str], AttributeAccess | None] = {}
        sets = property_sets.SetsInEffect(model)
        self._computed: dict[str, tuple[Callable[[Instance], Any], str]] = {
            computed.TYPE_OBJECT: (related.type_objects, ""),
            computed.PREDEFINED_TYPE: (related.predefined_type, ""),
            computed.NAMED_PREDEFINED_TYPE: (kinds.named_predefined_type, ""),
            computed.OTHER_PREDEFINED_TYPES: (kinds.other_predefined_types, "IfcLabel"),
            computed.CONTAINERS: (related.containers, ""),
            computed.PROPERTY_SETS: (partial(sets.of, entity="IfcPropertySet"), ""),
            computed.QUANTITY_SETS: (partial(sets.of, entity="IfcElementQuantity"), ""),
            computed.SET_NAME: (methodcaller("get", "Name"), "IfcLabel"),
            computed.SET_MEMBERS: (property_sets.set_members, ""),
            computed.NESTED_MEMBERS: (property_sets.nested_members, ""),
            computed.MISATTACHED_SETS: (sets.misattached, ""),
            computed.VALUES: (property_sets.values, "IfcValue"),
            computed.PARTS: (property_sets.parts, "IfcValue"),
            computed.CLASSIFICATIONS: (classifications.filled_classifications, ""),
            computed.SYSTEM: (classifications.system_name, "IfcLabel"),
            computed.CODE: (classifications.code, "IfcIdentifier"),
            computed.MATERIALS: (materials.materials, ""),
            computed.ENTITY_NAMES: (partial(kinds.entity_names, model.release), "IfcLabel"),
            computed.PREDEFINED_TYPES: (kinds.predefined_types, "IfcLabel"),
            computed.ALL_SETS: (partial(all_sets.all_sets, sets), ""),
            computed.REPEATED_MEMBERS: (all_sets.repeated_members, ""),
            computed.ALL_VALUES: (all_sets.all_values, "IfcValue"),
            computed.ALL_CLASSIFICATIONS: (classifications.all_classifications, ""),
            computed.CODES: (classifications.codes, "IfcIdentifier"),
            computed.MATERIAL_DEFINITIONS: (materials.material_definitions, ""),
            computed.MATERIAL_LABELS: (materials.labels, "IfcLabel"),
            **{name: (partial(related.wholes, relation), "") for relation, name in computed.WHOLES.items()},
        }
        """For each computed attribute, its function and the type of the simple values that it gives."""

    def access(self, entity: Entity, name: str) -> AttributeAccess | None:
        """How to read an attribute of the instances of exactly `entity`; None if the entity lacks it."""
        key = (entity, name)
        if key not in self._known:
            self._known[key] = self._find_access(entity, name)
        return self._known[key]

    def _find_access(self, entity: Entity, name: str) -> AttributeAccess | None:
        if name in (computed.VALUES, computed.ALL_VALUES) and entity.name == "IfcPropertySingleValue":
            # Nearly every property is one, and the model's own getter is the quickest way to its value.
            return AttributeAccess(
                self._model.getter(entity, "NominalValue"), "IfcValue", None, entity.attributes["NominalValue"]
            )
        if name == computed.NESTED_MEMBERS and not property_sets.is_complex(entity):
            return None
        if name in self._computed:
            return AttributeAccess(*self._computed[name])
        attribute = attribute_of(entity, name)
        if attribute is None:
            return None
        declared = declared_type(attribute)
        if not isinstance(attribute, Attribute):
            return AttributeAccess(self._model.getter(entity, name), declared, stored=attribute)
        if attribute.derived:
            get = derivation(self._model.release, entity, name)
        elif entity.name in DERIVED_ENTITIES:
            get = methodcaller("get", name)  # The model's own getter knows only the model's own instances.
        else:
            get = self._model.getter(entity, name)
        return AttributeAccess(
            get, declared, self._types.members_of(declared), None if attribute.derived else attribute
        )
