"""Reads an IDS file into its metadata and its specifications, each checked against ids.xsd and the IFC schemas."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from mvd._base.errors import LimitError, ViewError
from mvd._base.limits import Limits
from mvd._base.text import excerpt
from mvd._io.xmlfile import XmlDocument, parse_xml
from mvd.requirements.facets.ids_names import ReleaseEntity
from mvd.requirements.ids.audit import SpecificationAudit
from mvd.requirements.ids.markup import IDS, IdsElement, draft_name
from mvd.requirements.ids.specifications import Specification, read_specification
from mvd.results import Diagnostic

_INFO = ("title", "copyright", "version", "description", "author", "date", "purpose", "milestone")
_INFO_FORMS = {
    "author": (re.compile(r"[^@]+@[^.]+\..+"), "an e-mail address"),
    "date": (re.compile(r"\s*\d{4}-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])(Z|[+-]\d\d:\d\d)?\s*"), "YYYY-MM-DD"),
}


class AuditedSpecification(NamedTuple):
    """A valid specification, and all that an instance which it applies to can be."""

    specification: Specification
    entities: tuple[ReleaseEntity, ...]


@dataclass
class IdsDocument:
    """What an IDS file holds."""

    path: str
    line: int
    info: Mapping[str, str]
    """The text of each element of ``info``."""
    specifications: list[AuditedSpecification] = field(default_factory=list)
    warnings: list[Diagnostic] = field(default_factory=list)
    errors: list[ViewError] = field(default_factory=list)
    """The first fault of each specification that is not valid. Those are not among `specifications`."""


def read_document(data: bytes, name: str, limits: Limits, encoding: str | None = None) -> IdsDocument:
    """The IDS in `data`. Raises `LimitError`, and `ViewError` for a draft or a fault outside the specifications."""
    xml = parse_xml(data, name, ViewError, replace(limits, nesting=limits.view_nesting), encoding=encoding)
    try:
        document = _read(xml, limits)
    except ViewError as error:
        _refuse_draft(xml, error)
        raise
    if document.errors:
        _refuse_draft(xml, document.errors[0])
    return document


def _read(xml: XmlDocument, limits: Limits) -> IdsDocument:
    root = IdsElement(xml.root, xml)
    if root.name != "ids":
        root.fail(f"is not IDS 1.0, whose root is the element ids in the namespace {IDS}")
    root.attributes()
    parts = root.parts(("info", "specifications"), required=("info", "specifications"))
    document = IdsDocument(xml.name, root.line, _read_info(parts["info"]))
    if xml.encoding_guess:
        guess = Diagnostic("view-encoding", "warning", xml.encoding_guess, xml.name, xml.encoding_guess_line)
        document.warnings.append(guess)
    parts["specifications"].attributes()
    elements = parts["specifications"].children(("specification",))
    if not elements:
        parts["specifications"].fail("specifications has no specification")
    facet_count = 0
    for element in elements:
        try:
            specification = read_specification(element)
            facet_count += len(specification.applicability) + len(specification.requirements)
            if facet_count > limits.template_rules:
                raise LimitError(f"has more than the limit of {limits.template_rules:,} facets", xml.name, element.line)
            audit = SpecificationAudit(specification, xml.name)
        except ViewError as error:
            document.errors.append(error)
        else:
            document.specifications.append(AuditedSpecification(specification, audit.entities))
            document.warnings += audit.warnings
    return document


def _read_info(info: IdsElement) -> dict[str, str]:
    info.attributes()
    texts = {}
    for name, element in info.parts(_INFO, required=("title",)).items():
        texts[name] = element.text()
        if name in _INFO_FORMS and not _INFO_FORMS[name][0].fullmatch(texts[name]):
            element.fail(f"{name} takes {_INFO_FORMS[name][1]}, not {excerpt(texts[name])!r}")
    return texts


def _refuse_draft(xml: XmlDocument, error: ViewError) -> None:
    """If a document that is not valid as IDS 1.0 is a draft, raise the error that says so."""
    if draft := draft_name(xml.root):
        raise ViewError(f"is written in {draft}; save it as IDS 1.0 ({error.cause})", error.path, error.line) from None
