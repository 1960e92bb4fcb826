"""Turn a parsed document into a model, or say why it is not one."""

from __future__ import annotations

from mvd._base.errors import ModelError
from mvd._base.faults import ReadFault
from mvd._base.limits import Limits
from mvd._base.text import excerpt
from mvd._io.xmlfile import Element, XmlDocument, local_name
from mvd.model.ifcxml.detection import Claim, better_release, claim_of
from mvd.model.ifcxml.model import IfcXmlModel
from mvd.model.ifcxml.places import NO_INSTANCE, Grammar
from mvd.model.ifcxml.scan import Scan
from mvd.model.sniff import XML_ROOTS
from mvd.model.store import BY_OPTION, HEADER_FIELDS
from mvd.schema import Release, catalogue, load_release

_VIEW_ROOTS = frozenset({"mvdXML", "ConceptRoot", "ConceptTemplate", "ModelView"})
_OTHER_ROOTS = {"ids": "an IDS specification", "schema": "an XSD", "html": "a web page"}


def read_ifcxml(document: XmlDocument, release: Release | None, limits: Limits) -> IfcXmlModel:
    """The model in a `document` that has passed `check_root`, read as `release` if that is given."""
    claim = claim_of(document.root)
    if release is None:
        scan, source, doubt = _detect(document, claim)
    else:
        scan, source, doubt = _scan(document, release), BY_OPTION, None
    document.refuse_deep(limits)
    if not scan.marks.strip(NO_INSTANCE):
        cause = f": {scan.faults[0].message}" if scan.faults else ""
        line = document.line_at(scan.faults[0].locator or 0) if scan.faults else None
        raise ModelError(f"holds no IFC instance that could be read{cause}", document.name, line)
    model = IfcXmlModel(document, scan, source, _header(document.root))
    if doubt is not None:
        model.report(ReadFault("release-mismatch", doubt, document.line(document.root), "warning"))
    if release is None and claim.unknown_name is not None:
        message = catalogue.nearest_warning(claim.unknown_name, model.release.name)
        model.report(ReadFault("release-assumed", message, document.line(document.root), "warning"))
    if document.encoding_guess is not None:
        model.report(ReadFault("encoding-assumed", document.encoding_guess, document.encoding_guess_line, "warning"))
    return model


def check_root(document: XmlDocument) -> None:
    """Raise `ModelError`, saying what the document is, unless it is ifcXML."""
    name = local_name(document.root.tag)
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
    raise ModelError(cause, document.name)


def _scan(document: XmlDocument, release: Release) -> Scan:
    return Scan(document, Grammar(release, wraps=local_name(document.root.tag).lower() != "ifcxml"))


def _detect(document: XmlDocument, claim: Claim) -> tuple[Scan, str, str | None]:
    """The scan under the release that fits best, how that was decided, and a warning if the file says otherwise."""
    scan = _scan(document, load_release(claim.candidates[0]))
    claimed = scan.grammar.release
    better = better_release(scan, claim)
    if better is None or len((other := _scan(document, better)).strangers) >= len(scan.strangers):
        return scan, claim.source or "entities present", None
    if not claim.source:
        return other, "entities present", None
    entity, member = next(name for name in scan.strangers if name not in other.strangers)
    evidence = excerpt(f"{entity}.{member}" if member else entity)
    doubt = f"the {claim.source} suggests {claimed.name}, which has no {evidence}; the file is read as {better.name}"
    return other, f"entities present ({evidence}), against the {claim.source}", doubt


def _header(root: Element) -> dict[str, str]:
    fields: dict[str, str] = {}
    for section in root.iterchildren("{*}header", "{*}iso_10303_28_header"):
        for child in section:
            name = local_name(child.tag)
            if name in HEADER_FIELDS and (text := " ".join(map(str, child.itertext())).strip()):
                fields[name] = f"{fields[name]}, {text}" if name in fields else text
    return fields
