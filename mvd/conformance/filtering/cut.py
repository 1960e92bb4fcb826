"""Decide which instances a model loses when it is cut down to a scope, so that what is left is valid by the schema."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal

from mvd.conformance.outside import instances_outside, plain_entity, refused_shapes
from mvd.conformance.scope import ViewScope
from mvd.conformance.usage import Usage, describes, is_a
from mvd.model import Instance, Model, Typed, Unreadable, Value
from mvd.model.values import flatten, instances_in
from mvd.schema import Entity, Inverse, TypeRef
from mvd.schema.declarations import size_bounds

Reason = Literal["outside", "unreadable", "incomplete", "unused"]

# Without one of its parts, such a thing would be valid and wrong: a solid without its position lies somewhere else.
_ALL_OR_NOTHING = ("IfcRepresentationItem", "IfcProfileDef", "IfcObjectPlacement", "IfcRepresentationContext")
# Geometry and its styles mean nothing without an element. Other data in scope stays, even if nothing uses it.
_ONLY_A_PART = (
    "IfcObjectPlacement",
    "IfcPresentationItem",
    "IfcPresentationStyle",
    "IfcProductRepresentation",
    "IfcProfileDef",
    "IfcRepresentation",
    "IfcRepresentationItem",
    "IfcRepresentationMap",
)


class ModelCut:
    """The instances that are removed from a model, and the values that the others are left with."""

    def __init__(self, model: Model, scope: ViewScope) -> None:
        self.model = model
        self.usage = Usage(model)
        self.removed: dict[Instance, Reason] = {}
        self.retyped: dict[Instance, Entity] = {}
        """The instances that stay as another entity, as an IfcWallStandardCase does as an IfcWall."""
        outside = list(refused_shapes(model, scope))
        for instance in instances_outside(model, scope):
            plain = model.release.entity(plain_entity(scope, instance.entity.name) or "")
            if plain is None:
                outside.append(instance)
            else:
                self.retyped[instance] = plain
        wave: dict[Instance, Reason] = dict.fromkeys(filter(_is_unwritable, model.instances()), "unreadable")
        wave.update(dict.fromkeys(outside, "outside"))
        while wave:
            self.removed.update(wave)
            wave = self._consequences(wave)
        self.changed = {
            (referrer, attribute)
            for instance in self.removed
            for referrer, attribute in self.usage.referrers(instance)
            if referrer not in self.removed
        }
        """Each instance that stays, with the name of an attribute that loses its value or some of its members."""

    def value(self, instance: Instance, attribute: str) -> Value:
        """What is left of the value of an explicit attribute. It is None if too few members are."""
        return self._remainder(instance.get(attribute), instance.entity.attributes[attribute].type)

    def _remainder(self, value: Value, declared: TypeRef) -> Value:
        """`value`, of the type `declared`, without the removed instances."""
        if isinstance(value, Instance):
            return None if value in self.removed else value
        if isinstance(value, Typed):
            inner = self._remainder(value.value, TypeRef(value.type))
            return None if inner is None else Typed(value.type, inner)
        type = self.model.release.resolve(declared)
        if not isinstance(value, list) or not type.aggregates:
            return value
        member_type = TypeRef(type.name, type.aggregates[1:])
        remainders = [self._remainder(member, member_type) for member in value]
        members: list[Value] = [member for member in remainders if member is not None]
        fewest, _ = size_bounds(type.aggregates[0])
        return members if len(members) >= fewest else None

    def _consequences(self, wave: Iterable[Instance]) -> dict[Instance, Reason]:
        """The instances that have to go because those of `wave` have just gone."""
        referrers: set[tuple[Instance, str]] = set()
        targets: set[Instance] = set()
        for instance in wave:
            referrers.update(self.usage.referrers(instance))
            for attribute, target in self.usage.references(instance):
                if not describes(instance, attribute):
                    targets.add(target)
        following: dict[Instance, Reason] = {}
        for target in targets.difference(self.removed):
            if self._is_unused(target):
                following[target] = "unused"
            elif any(self._lacks_members(target, inverse) for inverse in target.entity.inverses.values()):
                following[target] = "incomplete"
        for referrer, attribute in referrers:
            if referrer not in self.removed:
                following.update(dict.fromkeys(self._broken_with(referrer, attribute), "incomplete"))
        return {instance: reason for instance, reason in following.items() if instance not in self.removed}

    def _broken_with(self, instance: Instance, attribute: str) -> list[Instance]:
        """What cannot stay now that `attribute` of `instance` has lost a member: the instance, its shape or nothing."""
        if is_a(instance, *_ALL_OR_NOTHING):
            return [instance]
        if is_a(instance, "IfcProduct") and attribute == "ObjectPlacement":
            return instances_in(instance.get("Representation"))
        is_needed = describes(instance, attribute) or not instance.entity.attributes[attribute].optional
        return [instance] if is_needed and self.value(instance, attribute) is None else []

    def _is_unused(self, instance: Instance) -> bool:
        """Whether an instance means nothing by itself, and all that used it is gone."""
        return is_a(instance, *_ONLY_A_PART) and all(user in self.removed for user in self.usage.users(instance))

    def _lacks_members(self, instance: Instance, inverse: Inverse) -> bool:
        """Whether an inverse had enough members and now has too few, as when an opening has lost its wall."""
        fewest = inverse.aggregate.lower if inverse.aggregate else 1
        if fewest == 0:
            return False
        members = instances_in(instance.get(inverse.name))
        remaining = [member for member in members if member not in self.removed]
        return len(remaining) < fewest <= len(members)


def _is_unwritable(instance: Instance) -> bool:
    """Whether an instance would be written without a mandatory value, because that cannot be read.

    One with a GlobalId does not count: an element is better kept with a fault than lost.
    """
    if is_a(instance, "IfcRoot"):
        return False
    mandatory = [each.name for each in instance.entity.attributes.values() if not each.optional]
    return any(isinstance(member, Unreadable) for name in mandatory for member, _ in flatten(instance.get(name), ""))
