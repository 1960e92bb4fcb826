"""Validate a view against the published XSD of its version of mvdXML."""

from __future__ import annotations

import re
from collections.abc import Iterator
from copy import deepcopy
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from lxml import etree

from mvd._base.errors import SchemaError, ViewError
from mvd._base.text import did_you_mean
from mvd._io.xmlfile import Element, local_name, parse_xml
from mvd.authoring.lint.codes import Defect
from mvd.validation.xsd.published import read_xsd
from mvd.validation.xsd.repairs import XS, select
from mvd.validation.xsd.store import Folder, find_published
from mvd.view import View
from mvd.view.xml.vocabulary import NAMESPACES

if TYPE_CHECKING:
    import xmlschema

_QUALIFIERS = re.compile(r"\{[^{}' ]*[:/][^{}' ]*\}|\bmvd:")


def not_validated(reason: str) -> Defect:
    """The note that a view was not validated against the XSD, and why."""
    return Defect("xsd-unavailable", f"the XSD check did not run: {reason}", None)


def xsd_errors(view: View, data: bytes, xsd_dir: Folder, encoding: str | None = None) -> Iterator[Defect]:
    """Yield what the mvdXML XSD refuses in a view's file. A draft's namespace is held to the version that it names."""
    document = parse_xml(data, view.path, ViewError, encoding=encoding)
    namespace = NAMESPACES.get(view.mvdxml_version or "")
    if local_name(document.root.tag) != "mvdXML":
        yield not_validated("the document has no mvdXML element")
    elif namespace is None:
        yield not_validated("the document's namespace names neither mvdXML 1.1 nor 1.2")
    elif (path := find_published(namespace, xsd_dir)) is None:
        yield not_validated(
            f"the mvdXML {view.mvdxml_version} XSD is not installed; use `mvd xsd install FILE` or --xsd-dir"
        )
    else:
        root = _in_namespace(document.root, namespace)
        lines = dict(zip(root.iter(), document.lines(), strict=True))
        xsd_text = _standalone(read_xsd(path))
        for element, message in _errors(root, xsd_text, str(path)):
            yield Defect("xsd", message, lines.get(element))
        yield from _outside_references(root, namespace, lines)


def _in_namespace(root: Element, namespace: str) -> Element:
    """A copy of a document, in which the elements of the root's namespace are moved to `namespace`."""
    old = etree.QName(root).namespace
    root = deepcopy(root)
    if old != namespace:
        for element in list(root.iter(f"{{{old}}}*")):
            element.tag = f"{{{namespace}}}{local_name(element.tag)}"
    return root


def _standalone(schema: Element) -> str:
    """The XSD without what it imports, so that nothing is fetched, and without its keys, whose errors have no line.

    mvdXML 1.2 imports all of IFC4 for the content of Units, which is judged where the units are read.
    """
    for group in select(schema, ".//xs:group[@ref]"):
        prefix = group.get("ref", "").rpartition(":")[0]
        if group.nsmap.get(prefix or None) != schema.get("targetNamespace"):
            group.tag = f"{{{XS}}}any"
            del group.attrib["ref"]
            group.attrib.update({"namespace": "##other", "processContents": "skip"})
    unwanted = ("import", "include", "redefine", "annotation", "unique", "key", "keyref")
    etree.strip_elements(schema, *(f"{{{XS}}}{name}" for name in unwanted))
    return etree.tostring(schema, encoding="unicode")


def _errors(root: Element, text: str, path: str) -> Iterator[tuple[Any, str]]:
    """Yield each element that the XSD `text` refuses, with the reason. `path` names the XSD in errors."""
    # libxml2 takes a hundredth of the time to say that there is nothing to report.
    try:
        if etree.XMLSchema(etree.fromstring(text)).validate(root):
            return
    except etree.XMLSchemaParseError as error:
        raise SchemaError(f"cannot be compiled: {error}", path) from None
    for violation in _compiled(text, path).iter_errors(root, use_location_hints=False):
        child = getattr(violation, "invalid_child", None)
        element = violation.elem if child is None else child
        yield element, _message(violation)


@lru_cache(maxsize=2)
def _compiled(text: str, path: str) -> xmlschema.XMLSchema10:
    """An XSD compiled by xmlschema, which may load no other file."""
    import xmlschema

    try:
        return xmlschema.XMLSchema10(text, allow="none")
    except xmlschema.XMLSchemaException as error:
        raise SchemaError(f"cannot be compiled: {str(error).splitlines()[0]}", path) from None


def _message(error: Any) -> str:
    """A validation error of xmlschema in a few words, without namespaces."""
    name = local_name(error.elem.tag)
    is_about_children = hasattr(error, "expected")
    if not is_about_children:
        reason = _QUALIFIERS.sub("", error.reason or error.message)
        return f"{name}: {reason}"
    expected = list(dict.fromkeys(each.local_name or "a unit" for each in error.expected or ()))
    wanted = f"; expected {' or '.join(expected)}" if expected else ""
    if error.invalid_child is None:
        return f"{name} is incomplete{wanted}"
    child = local_name(error.invalid_child.tag)
    if child in expected:
        return f"{child} is in the wrong namespace"
    hint = did_you_mean(child, expected) if len(expected) > 1 else ""
    return f"{child} is not allowed here in {name}{hint or wanted}"


def _outside_references(root: Element, namespace: str, lines: dict[Element, int]) -> Iterator[Defect]:
    """Yield the references to templates and base concepts in other files, which mvd follows but the XSD refuses."""
    for tag, attribute, target in (("Template", "ref", "ConceptTemplate"), ("Concept", "baseConcept", "Concept")):
        known = {each.get("uuid") for each in root.iter(f"{{{namespace}}}{target}")}
        for element in root.iter(f"{{{namespace}}}{tag}"):
            uuid = element.get(attribute)
            if uuid is not None and uuid not in known:
                message = f"{tag}: the {target} {uuid} is not in this file, as the XSD demands; `mvd build` adds it"
                yield Defect("xsd", message, lines[element])
