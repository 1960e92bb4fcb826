"""Turn the elements of a document into a model, or say why it is not one."""

from __future__ import annotations

from collections.abc import Iterator

from mvd._base.errors import ModelError
from mvd._base.faults import ReadFault
from mvd._base.text import excerpt
from mvd.model.ifcxml.detection import Claim, better_release, claim_of
from mvd.model.ifcxml.elements import ElementTable
from mvd.model.ifcxml.model import IfcXmlModel
from mvd.model.ifcxml.places import Grammar
from mvd.model.ifcxml.scan import Scan
from mvd.model.sniff import XML_ROOTS
from mvd.model.store import BY_OPTION, HEADER_FIELDS
from mvd.schema import Release, catalogue, load_release

_VIEW_ROOTS = frozenset({"mvdXML", "ConceptRoot", "ConceptTemplate", "ModelView"})
_OTHER_ROOTS = {"ids": "an IDS specification", "schema": "an XSD", "html": "a web page"}


def read_ifcxml(elements: ElementTable, release: Release | None) -> IfcXmlModel:
    """The model in `elements` that have passed `check_root`, read as `release` if that is given."""
    claim = claim_of(elements)
    if release is None:
        scan, source, doubt = _detect(elements, claim)
    else:
        scan, source, doubt = _scan(elements, release), BY_OPTION, None
    if not any(role.entity for role in scan.roles):
        faults = scan.faults()
        cause = f": {faults[0].message}" if faults else ""
        line = elements.line(faults[0].locator or 0) if faults else None
        raise ModelError(f"holds no IFC instance that could be read{cause}", elements.name, line)
    model = IfcXmlModel(scan, source, _header(elements))
    if doubt is not None:
        model.report(ReadFault("release-mismatch", doubt, elements.line(0), "warning"))
    if release is None and claim.unknown_name is not None:
        message = catalogue.nearest_warning(claim.unknown_name, model.release.name)
        model.report(ReadFault("release-assumed", message, elements.line(0), "warning"))
    if elements.decoded.guess is not None:
        model.report(ReadFault("encoding-assumed", elements.decoded.guess, elements.decoded.guess_line, "warning"))
    return model


def check_root(elements: ElementTable) -> None:
    """Raise `ModelError`, saying what the document is, unless it is ifcXML."""
    name = elements.form(0).name
    if name.lower() in XML_ROOTS:
        return
    if name in _VIEW_ROOTS:
        cause = "is an mvdXML view, not a model; the view comes first, then the models"
    elif name == "ifc":
        cause = "is the XML that IfcConvert writes, which is not ifcXML; check the .ifc file that it was made from"
    elif name in _OTHER_ROOTS:
        cause = f"is not an IFC model: it is {_OTHER_ROOTS[name]}"
    else:
        cause = f"is not an IFC model: its root element is {excerpt(name)}, not ifcXML or iso_10303_28"
    raise ModelError(cause, elements.name)


def _scan(elements: ElementTable, release: Release) -> Scan:
    return Scan(elements, Grammar(release, wraps=elements.form(0).name.lower() != "ifcxml"))


def _detect(elements: ElementTable, claim: Claim) -> tuple[Scan, str, str | None]:
    """The scan under the release that fits best, how that was decided, and a warning if the file says otherwise."""
    scan = _scan(elements, load_release(claim.candidates[0]))
    claimed = scan.grammar.release
    better = better_release(scan, claim)
    if better is None or len((other := _scan(elements, better)).strangers) >= len(scan.strangers):
        return scan, claim.source or "entities present", None
    if not claim.source:
        return other, "entities present", None
    entity, member = next(name for name in scan.strangers if name not in other.strangers)
    evidence = excerpt(f"{entity}.{member}" if member else entity)
    doubt = f"the {claim.source} suggests {claimed.name}, which has no {evidence}; the file is read as {better.name}"
    return other, f"entities present ({evidence}), against the {claim.source}", doubt


def header_texts(elements: ElementTable) -> Iterator[tuple[int, str]]:
    """Yield each element of the header that has text, with that text."""
    for section in elements.sections("header", "iso_10303_28_header"):
        for child in elements.children(section):
            if text := elements.all_text(child):
                yield child, text


def _header(elements: ElementTable) -> dict[str, str]:
    fields: dict[str, str] = {}
    for element, text in header_texts(elements):
        name = elements.form(element).name
        if name in HEADER_FIELDS:
            fields[name] = f"{fields[name]}, {text}" if name in fields else text
    return fields
