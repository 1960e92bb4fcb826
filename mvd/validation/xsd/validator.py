"""Choose the XSD for a document, and validate the document against it."""

from __future__ import annotations

from typing import NamedTuple

from lxml import etree

from mvd._base.errors import SchemaError
from mvd._base.text import excerpt, printable
from mvd.model import IfcXmlModel
from mvd.model.ifcxml.elements import ElementTable
from mvd.results import Finding, XsdResult
from mvd.schema import catalogue
from mvd.validation.xsd.builtin import builtin_xsd
from mvd.validation.xsd.cut import Xsd, compile_cut
from mvd.validation.xsd.published import published_xsd
from mvd.validation.xsd.store import Folder, folders, published_files
from mvd.validation.xsd.stream import accepts, violations


class FirstPass(NamedTuple):
    """What is known after choosing a document's XSD and running it once. That needs no model, so it can start early."""

    xsd: Xsd | None
    """None if there is no XSD for the document."""
    schema: etree.XMLSchema | None
    """The part of `xsd` that the document uses, compiled."""
    warnings: list[Finding]
    """One for each published XSD that was passed over."""
    is_accepted: bool
    """Whether the document is valid, provided that its ids are distinct."""


def validate_xsd(model: IfcXmlModel, xsd_dir: Folder = None) -> tuple[XsdResult, tuple[Finding, ...]]:
    """Validate the document against the XSD of its namespace: the published one if it is there, else the built-in one.

    The model is only read, so other threads may read it meanwhile. Raises `UsageError` if `xsd_dir` is not a folder.
    """
    return conclude(run_first_pass(model.elements, xsd_dir), model)


def run_first_pass(elements: ElementTable, xsd_dir: Folder) -> FirstPass:
    """Choose the XSD for a document, and find out quickly whether it has any error, though not where."""
    warnings: list[Finding] = []
    chosen = _choose(elements, xsd_dir, warnings)
    if chosen is None:
        return FirstPass(None, None, warnings, is_accepted=False)
    xsd, schema = chosen
    return FirstPass(xsd, schema, warnings, is_accepted=accepts(schema, elements.text))


def conclude(first_pass: FirstPass, model: IfcXmlModel) -> tuple[XsdResult, tuple[Finding, ...]]:
    """The verdict on a model's document, with a finding for each error. A sound `first_pass` spares the search."""
    xsd, schema, warnings, is_accepted = first_pass
    elements = model.elements
    if xsd is None or schema is None:
        message = f"not validated against an XSD: {_advice(model, _namespace(elements))}"
        line = elements.line(_holder(elements))
        return XsdResult("unavailable"), (*warnings, Finding("xsd", "xsd-unavailable", "warning", message, line=line))
    found = [] if is_accepted and model.has_distinct_ids() else violations(schema, model.document.root)
    if not found:
        return XsdResult("valid", xsd.source), tuple(warnings)
    from mvd.validation.xsd.messages import Wording

    return XsdResult("invalid", xsd.source), (*warnings, *Wording(model, xsd).findings(found))


def _holder(elements: ElementTable) -> int:
    """The element that holds the instances, whose namespace is the XSD's."""
    return next(elements.sections("uos"), 0) if _is_part_28(elements) else 0


def _namespace(elements: ElementTable) -> str:
    """The namespace of a document's instances; empty if they have none."""
    return elements.form(_holder(elements)).tag.rpartition("}")[0][1:]


def _is_part_28(elements: ElementTable) -> bool:
    """Whether the document has the ``iso_10303_28`` layout, in which IFC2X3 is written."""
    return elements.form(0).name == "iso_10303_28"


def _choose(elements: ElementTable, xsd_dir: Folder, warnings: list[Finding]) -> tuple[Xsd, etree.XMLSchema] | None:
    """The first XSD for the document's namespace that compiles: a published one, else the built-in one.

    Each published one that does not compile adds to `warnings`.
    """
    search, namespace = folders(xsd_dir), _namespace(elements)
    entry = catalogue.publisher_of(namespace)
    if entry and entry.has_binding and _is_part_28(elements):
        return None
    for target_namespace, path in published_files(search):
        if target_namespace != namespace:
            continue
        try:
            return _compiled(published_xsd(path, search), elements)
        except SchemaError as error:
            warnings.append(Finding("xsd", "xsd-unusable", "warning", printable(f"an XSD was passed over: {error}")))
    builtin = builtin_xsd(namespace)
    return _compiled(builtin, elements) if builtin else None


def _compiled(xsd: Xsd, elements: ElementTable) -> tuple[Xsd, etree.XMLSchema]:
    """`xsd`, and the part of it that the document uses, compiled. Raises `SchemaError` if it is faulty."""
    names = frozenset(form.name for form in elements.forms)
    types = frozenset(form.xsi_type for form in elements.forms if form.xsi_type is not None)
    return xsd, compile_cut(xsd, names, types)


def _advice(model: IfcXmlModel, namespace: str) -> str:
    """Why there is no XSD for a model in `namespace`, and what the user can do about it."""
    entry, release = catalogue.publisher_of(namespace), model.release
    if _is_part_28(model.elements) and (entry or release.family != "IFC2X3"):
        return f"{release.family} has none for the iso_10303_28 layout; mvd convert writes the ifcXML layout"
    cause = f"none is known for the namespace {excerpt(namespace, 120)}" if namespace else "it has no namespace"
    return f"{cause}; export it in {release.namespace}, or add its XSD with mvd xsd install"
