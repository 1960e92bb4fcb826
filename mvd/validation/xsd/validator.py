"""Choose the XSD for a document, and validate the document against it."""

from __future__ import annotations

from lxml import etree

from mvd.errors import SchemaError
from mvd.model import IfcXmlModel
from mvd.results import Finding, XsdResult
from mvd.schema import catalogue
from mvd.text import excerpt, printable
from mvd.validation.xsd.builtin import builtin_xsd
from mvd.validation.xsd.cut import Xsd, compile_cut
from mvd.validation.xsd.names import element_names, type_names
from mvd.validation.xsd.published import published_xsd
from mvd.validation.xsd.store import Folder, folders, published_files
from mvd.validation.xsd.stream import violations
from mvd.xmlfile import Element, local_name


def validate_xsd(model: IfcXmlModel, xsd_dir: Folder = None) -> tuple[XsdResult, tuple[Finding, ...]]:
    """Validate the document against the XSD of its namespace: the published one if it is there, else the built-in one.

    The tree is only read, so other threads may read it meanwhile. Raises `UsageError` if `xsd_dir` is not a folder.
    """
    root = model.document.root
    holder = _holder(root)
    namespace = etree.QName(holder).namespace or ""
    warnings: list[Finding] = []
    chosen = _choose(root, namespace, xsd_dir, warnings)
    if chosen is None:
        message = f"not validated against an XSD: {_advice(model, namespace)}"
        line = model.document.line(holder)
        return XsdResult("unavailable"), (*warnings, Finding("xsd", "xsd-unavailable", "warning", message, line=line))
    xsd, schema = chosen
    found = violations(schema, root, model.document.text if model.has_distinct_ids() else None)
    if not found:
        return XsdResult("valid", xsd.source), tuple(warnings)
    from mvd.validation.xsd.messages import Wording

    return XsdResult("invalid", xsd.source), (*warnings, *Wording(model, xsd).findings(found))


def _holder(root: Element) -> Element:
    """The element that holds the instances, whose namespace is the XSD's."""
    return next(root.iterchildren("{*}uos"), root) if _is_part_28(root) else root


def _is_part_28(root: Element) -> bool:
    return local_name(root.tag) == "iso_10303_28"


def _choose(
    root: Element, namespace: str, xsd_dir: Folder, warnings: list[Finding]
) -> tuple[Xsd, etree.XMLSchema] | None:
    """The first XSD that compiles. Each published one that does not adds a warning."""
    search = folders(xsd_dir)
    entry = catalogue.publisher_of(namespace)
    if entry and entry.has_binding and _is_part_28(root):
        return None
    for path in (path for found, path in published_files(search) if found == namespace):
        try:
            return _compiled(published_xsd(path, search), root)
        except SchemaError as error:
            warnings.append(Finding("xsd", "xsd-unusable", "warning", printable(f"an XSD was passed over: {error}")))
    builtin = builtin_xsd(namespace)
    return _compiled(builtin, root) if builtin else None


def _compiled(xsd: Xsd, root: Element) -> tuple[Xsd, etree.XMLSchema]:
    return xsd, compile_cut(xsd, element_names(root, xsd), type_names(root, xsd))


def _advice(model: IfcXmlModel, namespace: str) -> str:
    entry, release = catalogue.publisher_of(namespace), model.release
    if entry and not entry.has_binding:
        return f"the XSD of {entry.family} is not installed; run: mvd xsd install {entry.family}"
    if _is_part_28(model.document.root) and (entry or release.family != "IFC2X3"):
        return f"{release.family} has none for the iso_10303_28 layout; mvd convert writes the ifcXML layout"
    cause = f"none is known for the namespace {excerpt(namespace, 120)}" if namespace else "it has no namespace"
    return f"{cause}; export it in {release.namespace}, or add its XSD with mvd xsd install"
