"""Reads the specifications of an IDS and their facets, as plain data."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import cast

from mvd._base.text import did_you_mean, excerpt
from mvd.requirements.facets import ids as facets
from mvd.requirements.facets.ids import Cardinality, IdsFacet, IdsValue
from mvd.requirements.facets.ids_names import data_types
from mvd.requirements.ids.markup import IdsElement
from mvd.requirements.ids.values import read_value

IFC_VERSIONS = ("IFC2X3", "IFC4", "IFC4X3_ADD2")

_FACETS = ("entity", "partOf", "classification", "attribute", "property", "material")
_OWN_ATTRIBUTES = {"partOf": ("relation",), "property": ("dataType",)}
_WITH_URI = ("classification", "property", "material")
# XML Schema's default for maxOccurs is 1, which IDS has no use for.
_OCCURRENCES: dict[tuple[str, str], Cardinality] = {
    ("1", "unbounded"): "required",
    ("0", "unbounded"): "optional",
    ("0", "0"): "prohibited",
}


@dataclass(frozen=True, kw_only=True)
class Specification:
    """Which instances are meant, whether there have to be any, and what each of them has to meet."""

    name: str
    ifc_versions: tuple[str, ...]
    identifier: str | None
    descriptions: tuple[str, ...]
    """Its own, and that of its requirements."""
    instructions: str | None
    cardinality: Cardinality
    applicability: tuple[IdsFacet, ...]
    requirements: tuple[IdsFacet, ...]
    line: int
    applicability_line: int


def read_specification(element: IdsElement) -> Specification:
    """One ``specification``. Raises `ViewError` if it is not valid."""
    attributes = element.attributes(("identifier", "description", "instructions"), required=("name", "ifcVersion"))
    versions = [element.choice("ifcVersion", each, IFC_VERSIONS) for each in attributes["ifcVersion"].split()]
    parts = element.parts(("applicability", "requirements"), required=("applicability",))
    applicability = parts["applicability"]
    cardinality = _read_occurrences(applicability)
    selecting = [_read_facet(each, is_requirement=False) for each in applicability.in_order(_FACETS, _FACETS[1:])]
    if not selecting:
        applicability.fail("applicability has no facet, so it does not say what the specification is about")
    descriptions = [attributes.get("description")]
    required = []
    if requirements := parts.get("requirements"):
        descriptions.append(requirements.attributes(("description",)).get("description"))
        required = [_read_facet(each, is_requirement=True) for each in requirements.children(_FACETS)]
        if required and cardinality == "prohibited":
            requirements.fail("a prohibited specification cannot have requirements")
    return Specification(
        name=attributes["name"],
        ifc_versions=tuple(versions),
        identifier=attributes.get("identifier"),
        descriptions=tuple(filter(None, descriptions)),
        instructions=attributes.get("instructions"),
        cardinality=cardinality,
        applicability=tuple(selecting),
        requirements=tuple(required),
        line=element.line,
        applicability_line=applicability.line,
    )


def _read_occurrences(applicability: IdsElement) -> Cardinality:
    """Whether a model must, may or must not have instances that the specification applies to."""
    attributes = applicability.attributes(("minOccurs", "maxOccurs"))
    least = attributes.get("minOccurs", "1").strip()
    most = attributes.get("maxOccurs", "unbounded").strip()
    if (least, most) not in _OCCURRENCES:
        applicability.fail(
            f"minOccurs is {excerpt(least)} and maxOccurs is {excerpt(most)}; IDS allows 1 and unbounded (required), "
            "0 and unbounded (optional), or 0 and 0 (prohibited)"
        )
    return _OCCURRENCES[least, most]


def _read_facet(element: IdsElement, *, is_requirement: bool) -> IdsFacet:
    """Any facet. Only a requirement has a cardinality, instructions and a URI."""
    allowed = list(_OWN_ATTRIBUTES.get(element.name, ()))
    if is_requirement:
        allowed.append("instructions")
        if element.name != "entity":
            allowed.append("cardinality")
        if element.name in _WITH_URI:
            allowed.append("uri")
    attributes = element.attributes(allowed)
    cardinalities = ("required", "prohibited") if element.name == "partOf" else ("required", "optional", "prohibited")
    cardinality = element.choice("cardinality", attributes.get("cardinality", "required"), cardinalities)
    return replace(
        _READERS[element.name](element, attributes),
        cardinality=cast(Cardinality, cardinality),
        instructions=attributes.get("instructions"),
        uri=attributes.get("uri"),
        line=element.line,
    )


def _parameters(element: IdsElement, *order: str, required: tuple[str, ...] = ()) -> dict[str, IdsValue]:
    """The values of a facet's parameters, by name."""
    return {name: read_value(part) for name, part in element.parts(order, required).items()}


def _entity(element: IdsElement, attributes: Mapping[str, str]) -> facets.IdsEntity:
    given = _parameters(element, "name", "predefinedType", required=("name",))
    return facets.IdsEntity(name=given["name"], predefined_type=given.get("predefinedType"), line=element.line)


def _part_of(element: IdsElement, attributes: Mapping[str, str]) -> IdsFacet:
    relation = attributes.get("relation")
    if relation is not None:
        element.choice("relation", relation, [each for each in facets.RELATION_WORDS if each])
    whole = element.parts(("entity",), required=("entity",))["entity"]
    return facets.IdsPartOf(entity=_entity(whole, whole.attributes()), relation=relation)


def _classification(element: IdsElement, attributes: Mapping[str, str]) -> IdsFacet:
    given = _parameters(element, "value", "system", required=("system",))
    return facets.IdsClassification(system=given["system"], value=given.get("value"))


def _attribute(element: IdsElement, attributes: Mapping[str, str]) -> IdsFacet:
    given = _parameters(element, "name", "value", required=("name",))
    return facets.IdsAttribute(name=given["name"], value=given.get("value"))


def _property(element: IdsElement, attributes: Mapping[str, str]) -> IdsFacet:
    given = _parameters(element, "propertySet", "baseName", "value", required=("propertySet", "baseName"))
    return facets.IdsProperty(
        property_set=given["propertySet"],
        base_name=given["baseName"],
        value=given.get("value"),
        data_type=_data_type(element, attributes["dataType"]) if "dataType" in attributes else None,
    )


def _material(element: IdsElement, attributes: Mapping[str, str]) -> IdsFacet:
    return facets.IdsMaterial(value=_parameters(element, "value").get("value"))


def _data_type(element: IdsElement, name: str) -> str:
    """The schema's spelling of a ``dataType``."""
    if name not in data_types():
        element.fail(f"unknown data type {excerpt(name)!r}{did_you_mean(name, data_types())}")
    return data_types()[name]


_READERS: dict[str, Callable[[IdsElement, Mapping[str, str]], IdsFacet]] = {
    "entity": _entity,
    "partOf": _part_of,
    "classification": _classification,
    "attribute": _attribute,
    "property": _property,
    "material": _material,
}
