"""The words for a broken WHERE rule: what it wants, and what the model has instead."""

from __future__ import annotations

import ast
import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache

from mvd._base.text import listing, plural
from mvd.model.protocol import Instance, Model, Value
from mvd.model.values import instances_in, untyped
from mvd.schema import Release
from mvd.validation.express.where.rulebook import WhereRule
from mvd.validation.express.where.sentences import formula_of, requirement
from mvd.validation.express.where.wording import ABOUT_MEMBERS
from mvd.validation.findings import FaultWords
from mvd.validation.values import alternatives, describe, describe_all, other_ends

_TYPE_ASSIGNED = re.compile(r"SIZEOF\(IsTypedBy\) = 0 OR '(\w+)' IN TYPEOF\(IsTypedBy\[1\]\.RelatingType\)")
_USER_DEFINED = re.compile(r".*?(\w+) (?:<>|=) 'USERDEFINED'.*EXISTS\((\w+)\)\)*")
_ONE_IS_SET = re.compile(r"EXISTS\(\w+\)(?: OR EXISTS\(\w+\))*")


def entity_words(rule: WhereRule, instance: Instance, release: Release, at_fault: list[Value]) -> FaultWords:
    """Why `instance` breaks a rule of its entity. `at_fault` are the members of its aggregate that do, if known."""
    text, attributes = formula_of(rule, release)
    if match := _TYPE_ASSIGNED.fullmatch(text):
        return _wrong_type_object(instance, match[1], release)
    if match := _USER_DEFINED.fullmatch(text):
        chosen = next((name for name in attributes if untyped(instance.get(name)) == "USERDEFINED"), match[1])
        message = f"{match[2]} is missing: it must say what this is, since {chosen} is USERDEFINED"
        return FaultWords(message, f"{match[2]}, since {chosen} is USERDEFINED", "nothing")
    if _ONE_IS_SET.fullmatch(text):
        wanted = alternatives(attributes)
        message = f"{wanted} is missing" if len(attributes) == 1 else f"It has no {wanted}, and needs one of them"
        return FaultWords(message, wanted, "nothing")
    expected = requirement(rule, release)
    if at_fault:
        found = listing(map(_describe_member, at_fault), 3)
        if rule.code in ABOUT_MEMBERS:
            kind = _representation_type(instance)
            return FaultWords(ABOUT_MEMBERS[rule.code].message.format(members=found, kind=kind), expected, found)
        return _joined(expected, f"found {found}")
    if expected.endswith("different names") and (names := _repeated_names(instance, attributes)):
        return _joined(expected, f"found {names} more than once")
    if rule.code in _FOUND_BY_CODE:
        return _joined(expected, _FOUND_BY_CODE[rule.code](instance))
    if "material" in expected and "HasAssociations" in instance.entity.inverses:
        return _joined(expected, _materials(instance))
    return _joined(expected, listing(_attribute_values(instance, attributes), 4))


def type_words(rule: WhereRule, attribute: str, value: Value, release: Release) -> FaultWords:
    """Why `value`, which is all or a part of `attribute`, breaks a rule of its defined type."""
    expected = f"{attribute} {requirement(rule, release)}"
    return FaultWords(f"{expected} ({rule.owner}); found {describe(value)}", expected, describe(value))


def global_words(rule: WhereRule, model: Model) -> FaultWords:
    """Why `model` breaks a global rule."""
    instances: list[Instance] = []
    for entity in re.findall(r"by_type\('(\w+)'\)", ast.unparse(rule.tree)):
        instances += model.instances(entity)
    found = f"found {len(instances):,}: {describe_all(instances)}" if instances else ""
    return _joined(requirement(rule, model.release), found)


@cache
def express_note(rule: WhereRule, release: Release) -> str:
    """What ends the message of a broken rule if its formula is asked for."""
    return f" [EXPRESS: {formula_of(rule, release).text}]"


def _joined(expected: str, found: str) -> FaultWords:
    """The words for a requirement and a clause about the model. That is empty if no value shows the fault."""
    sentence = expected[0].upper() + expected[1:]
    if not found:
        return FaultWords(sentence, expected, "that this does not hold")
    return FaultWords(f"{sentence}; {found}", expected, found.removeprefix("found "))


def _representation_type(shape: Instance) -> str:
    """A shape's RepresentationType. That ``Curve2D`` refuses a curve makes sense only with its dimensions."""
    kind = describe(shape.get("RepresentationType"))
    if match := re.fullmatch(r"'(curve|surface)([23])d'", kind.lower()):
        return f"{kind}, which is for {match[1]}s in {match[2]} dimensions,"
    return kind


def _describe_member(member: Value) -> str:
    """A member that breaks a rule. Geometry goes by its entity alone, so that shapes that fail alike read alike."""
    if isinstance(member, Instance) and "IfcRepresentationItem" in member.entity.lineage:
        return f"an {member.entity.name}"
    return describe(member)


def _wrong_type_object(instance: Instance, wanted: str, release: Release) -> FaultWords:
    """The words for an occurrence whose type object is not of the entity `wanted`."""
    types = _related(instance, "IsTypedBy")
    found = describe(types[0]) if types else "none"
    if release.entity(wanted) is None:  # IFC4 misspells IfcTransformerType.
        return _joined(f"the rule asks for a type of {wanted}, which {release.name} does not define", f"found {found}")
    return _joined(f"its type must be an {wanted}", f"found {found}")


def _related(instance: Instance, inverse: str) -> list[Instance]:
    """The members of an inverse attribute, with each relationship replaced by what it relates `instance` to."""
    return other_ends(instances_in(instance.get(inverse)), instance.entity.inverses[inverse])


def _attribute_values(instance: Instance, attributes: tuple[str, ...]) -> Iterator[str]:
    """Yield a clause such as ``Radius is 1.0`` for each of `attributes` that the file holds."""
    entity = instance.entity
    for name in attributes:
        value: Value
        if name in entity.inverses:
            value = list(_related(instance, name))
        elif name in entity.attributes and not entity.attributes[name].derived:
            value = instance.get(name)
        else:
            continue
        if value is None:
            yield f"{name} is missing"
        elif value == []:
            yield f"{name} is empty"
        elif isinstance(value, list) and len(value) > 2 and isinstance(value[0], Instance):
            yield f"{name} has {plural(len(value), 'member')}"
        else:
            yield f"{name} is {describe(value)}"


def _repeated_names(instance: Instance, attributes: tuple[str, ...]) -> str:
    """The names that several of the properties or sets in `attributes` have."""
    members: list[Instance] = []
    for member in instances_in([instance.get(name) for name in attributes]):
        members += instances_in(member.get("RelatingPropertyDefinition") or member)
    names = [member.get("Name") for member in dict.fromkeys(members)]
    return _repeated([describe(name) for name in names if name is not None])


def _repeated(texts: list[str]) -> str:
    """The first few of `texts` that occur more than once."""
    return listing((text for text, count in Counter(texts).items() if count > 1), 3)


def _materials(element: Instance) -> str:
    associations = instances_in(element.get("HasAssociations"))
    materials = instances_in([each.get("RelatingMaterial") for each in associations])
    return f"it has {describe_all(materials)}" if materials else "it has no material"


def _wholes(part: Instance) -> str:
    wholes = _related(part, "Decomposes")
    return f"it is part of {describe_all(wholes)}" if wholes else "it is part of nothing"


def _containers(element: Instance) -> str:
    return f"it is in {describe_all(_related(element, 'ContainedInStructure'))}"


def _types(definition: Instance) -> str:
    types = _related(definition, "DefinesType")
    return f"it belongs to {describe_all(types)}" if types else "it belongs to no type"


def _users_of_shape(shape: Instance) -> str:
    users = instances_in(
        [shape.get(name) for name in ("OfProductRepresentation", "RepresentationMap", "OfShapeAspect")]
    )
    return f"it is used by {describe_all(users)}" if users else "nothing uses it"


def _breaks_in_curve(curve: Instance) -> str:
    segments = instances_in(curve.get("Segments"))
    for number, segment in enumerate(segments, 1):
        if segment.get("Transition") == "DISCONTINUOUS":
            return f"segment {number:,} of {len(segments):,} is DISCONTINUOUS"
    return "it has no such segment"


def _unit_and_kind(unit: Instance) -> str:
    name = unit.get("Name")
    subject = "a unit without a Name" if name is None else describe(name)
    clause = f"{subject} is given as the {untyped(unit.get('UnitType'))}"
    if "IfcSIUnit" in unit.entity.lineage:
        return clause
    dimensions = unit.get("Dimensions")
    if not isinstance(dimensions, Instance):
        return f"{clause}, without Dimensions"
    exponents = ", ".join(describe(dimensions.get(name)) for name in dimensions.entity.attributes)
    return f"{clause}, with the Dimensions ({exponents})"


def _repeated_units(assignment: Instance) -> str:
    kinds = []
    for unit in instances_in(assignment.get("Units")):
        kind = "currency" if "IfcMonetaryUnit" in unit.entity.lineage else unit.get("UnitType")
        if isinstance(kind, str) and kind != "USERDEFINED":
            kinds.append(kind)
    repeated = _repeated(kinds)
    return f"found more than one {repeated}" if repeated else "a unit has no UnitType"


def _shape_without_placement(_product: Instance) -> str:
    return "ObjectPlacement is missing"


_FOUND_BY_CODE: dict[str, Callable[[Instance], str]] = {
    "IfcCompositeCurve.CurveContinuous": _breaks_in_curve,
    "IfcCompositeCurve.WR41": _breaks_in_curve,
    "IfcDoorLiningProperties.WR35": _types,
    "IfcDoorPanelProperties.ApplicableToType": _types,
    "IfcDoorPanelProperties.WR31": _types,
    "IfcFeatureElement.NotContained": _containers,
    "IfcNamedUnit.WR1": _unit_and_kind,
    "IfcProduct.PlacementForShapeRepresentation": _shape_without_placement,
    "IfcProduct.WR1": _shape_without_placement,
    "IfcProject.NoDecomposition": _wholes,
    "IfcProject.WR33": _wholes,
    "IfcShapeModel.WR11": _users_of_shape,
    "IfcSpatialStructureElement.WR41": _wholes,
    "IfcUnitAssignment.WR01": _repeated_units,
    "IfcWindowLiningProperties.WR34": _types,
    "IfcWindowPanelProperties.ApplicableToType": _types,
}
"""For the rules whose attributes alone say little, what puts the instance's fault into a clause."""
