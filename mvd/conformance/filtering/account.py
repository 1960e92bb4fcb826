"""Say what a cut takes from a model: every instance, and in words each element that is removed or changed."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from mvd._base.text import excerpt, listing, plural
from mvd.conformance.filtering.cut import ModelCut, Reason
from mvd.conformance.representations import IDENTIFIER
from mvd.conformance.usage import is_a
from mvd.model import Instance, finding_on
from mvd.model.values import instances_in
from mvd.results import Finding

ELEMENT_CODES = ("element-removed", "shape-lost", "shape-reduced")
"""The codes of the findings on elements that are gone from the model, wholly or in part."""


@dataclass(frozen=True, slots=True)
class Removal:
    """The instances of one entity that were removed for one reason."""

    entity: str
    reason: Literal["outside", "unreadable", "incomplete", "unused"]
    """``outside`` the view, ``unreadable`` in a mandatory value, ``incomplete`` without something that was removed, or
    geometry that is now ``unused``."""
    instances: tuple[str, ...]
    """The name of each in the source, such as ``#12``, or else its line."""


def removals(cut: ModelCut) -> list[Removal]:
    """Everything that was removed, the largest groups first."""
    names: dict[tuple[str, Reason], list[str]] = {}
    for instance in cut.model.instances():
        if instance in cut.removed:
            group = names.setdefault((instance.entity.name, cut.removed[instance]), [])
            group.append(instance.id or f"line {instance.line}")
    groups = [Removal(entity, reason, tuple(group)) for (entity, reason), group in names.items()]
    return sorted(groups, key=lambda each: (-len(each.instances), each.entity))


def change_findings(cut: ModelCut) -> Iterator[Finding]:
    """Yield a warning for each removed element, each element that loses shape, and each other change to what stays."""
    for instance, reason in cut.removed.items():
        if is_a(instance, "IfcObjectDefinition"):
            cause = "it is outside the view" if reason == "outside" else "it depends on something outside the view"
            yield _warning(instance, "element-removed", f"it is removed: {cause}")
    for instance, entity in cut.retyped.items():
        if instance not in cut.removed:
            yield _warning(instance, "entity-changed", f"it is written as {entity.name}")
    yield from _shape_findings(cut)
    yield from _material_findings(cut)
    for instance, attribute in cut.changed:
        if not _is_about_shape(instance, attribute):
            yield _value_finding(cut, instance, attribute)


def _shape_findings(cut: ModelCut) -> Iterator[Finding]:
    """Yield a warning for each element or type that stays, and loses all of its shape or some."""
    damaged = [*cut.removed, *(instance for instance, _ in cut.changed)]
    losses: dict[Instance, set[str]] = {}
    for shape in damaged:
        if not is_a(shape, "IfcShapeModel"):
            continue
        identifier = shape.get(IDENTIFIER)
        loss = f"its '{excerpt(identifier)}' shape" if isinstance(identifier, str) else "a shape"
        for element in cut.usage.elements([shape]):
            if element not in cut.removed:
                losses.setdefault(element, set()).add(loss if shape in cut.removed else f"a part of {loss}")
    for element, lost in losses.items():
        attribute = "Representation" if is_a(element, "IfcProduct") else "RepresentationMaps"
        if attribute in element.entity.attributes and cut.value(element, attribute) is None:
            yield _warning(element, "shape-lost", "it loses its shape")
        else:
            yield _warning(element, "shape-reduced", f"it loses {listing(sorted(lost))}")


def _material_findings(cut: ModelCut) -> Iterator[Finding]:
    """Yield a warning for each element or type that stays, and whose material does not."""
    for relationship in cut.model.instances("IfcRelAssociatesMaterial"):
        if relationship in cut.removed:
            for element in instances_in(relationship.get("RelatedObjects")):
                if element not in cut.removed:
                    yield _warning(element, "material-lost", "it loses its material")


def _is_about_shape(instance: Instance, attribute: str) -> bool:
    """Whether a change of this attribute is told as the loss of an element's shape."""
    return attribute in ("Representation", "RepresentationMaps") or is_a(
        instance, "IfcProductDefinitionShape", "IfcShapeModel"
    )


def _value_finding(cut: ModelCut, instance: Instance, attribute: str) -> Finding:
    """The warning that an attribute is left unset, or with fewer members."""
    lost = [member for member in instances_in(instance.get(attribute)) if member in cut.removed]
    entities = listing(sorted(member.entity.name for member in lost), 3)
    if cut.value(instance, attribute) is None:
        return _warning(instance, "value-removed", f"{attribute} is left unset; it held {entities}")
    return _warning(instance, "value-removed", f"{attribute} loses {plural(len(lost), 'member')}: {entities}")


def _warning(instance: Instance, code: str, message: str) -> Finding:
    return finding_on(instance, "filter", code, "warning", message)
