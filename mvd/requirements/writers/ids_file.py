"""Writes specifications as a document of IDS 1.0."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from lxml import etree

from mvd._io.xmlfile import XSI, Element
from mvd.requirements.conversion.draft import Draft
from mvd.requirements.conversion.to_ids import DraftSpecification
from mvd.requirements.facets import ids
from mvd.requirements.facets.ids import IdsFacet, IdsValue

_IDS = "http://standards.buildingsmart.org/IDS"
_XS = "http://www.w3.org/2001/XMLSchema"
_VERSIONS = {"IFC2X3": "IFC2X3", "IFC4": "IFC4", "IFC4X3": "IFC4X3_ADD2"}
_MAIL_ADDRESS = re.compile(r"[^@]+@[^.]+\..+")
_OCCURRENCES = {"required": ("1", "unbounded"), "optional": ("0", "unbounded"), "prohibited": ("0", "0")}
_TAGS: dict[type[IdsFacet], str] = {
    ids.IdsEntity: "entity",
    ids.IdsPartOf: "partOf",
    ids.IdsClassification: "classification",
    ids.IdsAttribute: "attribute",
    ids.IdsProperty: "property",
    ids.IdsMaterial: "material",
}
"""In the order that an applicability has to have them in."""
_BOUNDS = {">=": "minInclusive", ">": "minExclusive", "<=": "maxInclusive", "<": "maxExclusive"}
_LENGTHS = {"=": "length", ">=": "minLength", "<=": "maxLength"}


def write_ids(draft: Draft, specifications: Sequence[DraftSpecification]) -> bytes:
    """The IDS with these specifications, and with the name and the releases of `draft`."""
    root = etree.Element(f"{{{_IDS}}}ids", nsmap={None: _IDS, "xs": _XS, "xsi": XSI})  # type: ignore[dict-item]
    root.set(f"{{{XSI}}}schemaLocation", f"{_IDS} {_IDS}/1.0/ids.xsd")
    _add_info(_add(root, "info"), draft)
    versions = " ".join(version for family, version in _VERSIONS.items() if family in draft.releases.families)
    parent = _add(root, "specifications")
    for each in specifications:
        attributes = {"identifier": each.identifier, "description": each.description}
        element = _add(parent, "specification", name=each.name, ifcVersion=versions or "IFC4", **attributes)
        least, most = _OCCURRENCES[each.cardinality]
        applicability = _add(element, "applicability", minOccurs=least, maxOccurs=most)
        for facet in sorted(each.applicability, key=lambda facet: list(_TAGS).index(type(facet))):
            _add_facet(applicability, facet)
        if each.requirements:
            _add_requirements(_add(element, "requirements"), each.requirements)
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)


def _add(parent: Element, tag: str, **attributes: str | None) -> Element:
    """Add an element of IDS, with those of the attributes that have a value."""
    given = {name: value for name, value in attributes.items() if value is not None}
    return etree.SubElement(parent, f"{{{_IDS}}}{tag}", given)


def _add_info(info: Element, draft: Draft) -> None:
    """Add what is known of the view. IDS takes only a mail address for the author."""
    author = draft.identity.get("author", "")
    [exchange, *other_exchanges] = draft.exchanges
    texts = {
        "title": draft.name,
        "copyright": draft.identity.get("copyright"),
        "version": draft.identity.get("version"),
        "description": draft.description,
        "author": author if _MAIL_ADDRESS.fullmatch(author) else None,
        "purpose": None if other_exchanges else draft.exchanges[exchange],
        "milestone": None if other_exchanges or exchange == draft.name else exchange,
    }
    for tag, text in texts.items():
        if text:
            _add(info, tag).text = text


def _add_requirements(parent: Element, requirements: Iterable[IdsFacet]) -> None:
    for facet in requirements:
        element = _add_facet(parent, facet)
        cardinality = None if isinstance(facet, ids.IdsEntity) else facet.cardinality
        for name, value in {"cardinality": cardinality, "uri": facet.uri, "instructions": facet.instructions}.items():
            if value:
                element.set(name, value)


def _add_facet(parent: Element, facet: IdsFacet) -> Element:
    """Add a facet with its parameters."""
    element = _add(parent, _TAGS[type(facet)])
    parameters: dict[str, IdsValue | None] = {}
    if isinstance(facet, ids.IdsEntity):
        parameters = {"name": facet.name, "predefinedType": facet.predefined_type}
    elif isinstance(facet, ids.IdsPartOf):
        _add_facet(element, facet.entity)
        if facet.relation:
            element.set("relation", facet.relation)
    elif isinstance(facet, ids.IdsClassification):
        parameters = {"value": facet.value, "system": facet.system}
    elif isinstance(facet, ids.IdsAttribute):
        parameters = {"name": facet.name, "value": facet.value}
    elif isinstance(facet, ids.IdsProperty):
        parameters = {"propertySet": facet.property_set, "baseName": facet.base_name, "value": facet.value}
        if facet.data_type:
            element.set("dataType", facet.data_type.upper())
    elif isinstance(facet, ids.IdsMaterial):
        parameters = {"value": facet.value}
    for tag, value in parameters.items():
        if value is not None:
            _add_value(_add(element, tag), value)
    return element


def _add_value(parent: Element, value: IdsValue) -> None:
    """Add a simpleValue or an xs:restriction."""
    if value.only is not None:
        _add(parent, "simpleValue").text = value.only
        return
    parts = [("enumeration", text) for text in value.one_of]
    parts += [("pattern", pattern) for pattern in value.patterns]
    parts += [(_BOUNDS[comparator], number) for comparator, number in value.bounds]
    parts += [(_LENGTHS[comparator], str(length)) for comparator, length in value.lengths]
    restriction = etree.SubElement(parent, f"{{{_XS}}}restriction", base=f"xs:{value.base or 'string'}")
    for tag, text in parts:
        etree.SubElement(restriction, f"{{{_XS}}}{tag}", value=text)
