"""Choose the XSD for a document, and validate the document against it."""

from __future__ import annotations

from typing import NamedTuple

from lxml import etree

from mvd._base.errors import SchemaError
from mvd._base.text import excerpt, printable
from mvd._io.xmlfile import Element, XmlDocument, local_name
from mvd.model import IfcXmlModel
from mvd.results import Finding, XsdResult
from mvd.schema import catalogue
from mvd.validation.xsd.builtin import builtin_xsd
from mvd.validation.xsd.cut import Xsd, compile_cut
from mvd.validation.xsd.names import element_names, type_names
from mvd.validation.xsd.published import published_xsd
from mvd.validation.xsd.store import Folder, folders, published_files
from mvd.validation.xsd.stream import accepts, violations


class Trial(NamedTuple):
    """As much of a validation as needs no model, only its document."""

    chosen: tuple[Xsd, etree.XMLSchema] | None
    warnings: list[Finding]
    is_accepted: bool
    """Whether the document is valid, provided that its ids are distinct."""


def validate_xsd(model: IfcXmlModel, xsd_dir: Folder = None) -> tuple[XsdResult, tuple[Finding, ...]]:
    """Validate the document against the XSD of its namespace: the published one if it is there, else the built-in one.

    The tree is only read, so other threads may read it meanwhile. Raises `UsageError` if `xsd_dir` is not a folder.
    """
    return conclude(try_xsd(model.document, xsd_dir), model)


def try_xsd(document: XmlDocument, xsd_dir: Folder) -> Trial:
    """The first half of `validate_xsd`."""
    warnings: list[Finding] = []
    chosen = _choose(document.root, xsd_dir, warnings)
    return Trial(chosen, warnings, chosen is not None and accepts(chosen[1], document.text))


def conclude(trial: Trial, model: IfcXmlModel) -> tuple[XsdResult, tuple[Finding, ...]]:
    """The second half of `validate_xsd`."""
    root, warnings = model.document.root, trial.warnings
    if trial.chosen is None:
        message = f"not validated against an XSD: {_advice(model, _namespace(root))}"
        line = model.document.line(_holder(root))
        return XsdResult("unavailable"), (*warnings, Finding("xsd", "xsd-unavailable", "warning", message, line=line))
    xsd, schema = trial.chosen
    found = [] if trial.is_accepted and model.has_distinct_ids() else violations(schema, root)
    if not found:
        return XsdResult("valid", xsd.source), tuple(warnings)
    from mvd.validation.xsd.messages import Wording

    return XsdResult("invalid", xsd.source), (*warnings, *Wording(model, xsd).findings(found))


def _holder(root: Element) -> Element:
    """The element that holds the instances, whose namespace is the XSD's."""
    return next(root.iterchildren("{*}uos"), root) if _is_part_28(root) else root


def _namespace(root: Element) -> str:
    return etree.QName(_holder(root)).namespace or ""


def _is_part_28(root: Element) -> bool:
    return local_name(root.tag) == "iso_10303_28"


def _choose(root: Element, xsd_dir: Folder, warnings: list[Finding]) -> tuple[Xsd, etree.XMLSchema] | None:
    """The first XSD that compiles. Each published one that does not adds a warning."""
    search, namespace = folders(xsd_dir), _namespace(root)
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
