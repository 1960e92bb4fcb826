"""Read an mvdXML document of version 1.0, 1.1 or 1.2, in any tool's dialect."""

from __future__ import annotations

import re
import zlib
from dataclasses import replace

from mvd._base.errors import LimitError, ViewError
from mvd._base.limits import DEFAULT_LIMITS, Limits
from mvd._io.encoding import wide_encoding
from mvd._io.source import Source, name_of, read_source
from mvd._io.xmlfile import Element, XmlDocument, local_name, parse_xml
from mvd.results import Diagnostic
from mvd.view.elements import DefaultSettings, ExchangeRequirement, ModelView, Reference, Unit, View
from mvd.view.xml.element_reader import ElementReader
from mvd.view.xml.read_common import identity, reference
from mvd.view.xml.read_concepts import read_root
from mvd.view.xml.read_templates import read_template
from mvd.view.xml.state import ReaderState
from mvd.view.xml.vocabulary import DIAGNOSTICS, NAMESPACES

_DOCUMENTS = {kind.lower(): kind for kind in ("mvdXML", "ModelView", "ConceptRoot", "ConceptTemplate")}
_COMMENT = re.compile(r"<!--.*?(?:-->|\Z)", re.DOTALL)
_START_TAG = re.compile(r"<(?:[\w.-]+:)?(\w+)[\s/>]")
_SWAPPED = "not an mvdXML view; the view comes first, then the models"
_OTHER_DOCUMENTS = {
    "ifcxml": f"is an ifcXML model, {_SWAPPED}",
    "iso_10303_28": f"is an ifcXML model, {_SWAPPED}",
    "uos": f"is an ifcXML model, {_SWAPPED}",
    "ifc": f"is a model, {_SWAPPED}",
    "ids": "is an IDS file, not an mvdXML view",
    "schema": "is an XSD, not an mvdXML view",
    "html": "is a web page, not an mvdXML view; download the raw file",
}


def read_view(
    source: Source, *, name: str | None = None, limits: Limits = DEFAULT_LIMITS, encoding: str | None = None
) -> View:
    """Read an mvdXML document. Raises `ViewError` or `LimitError`; a broken rule only has its `error` set.

    :param source: a path, bytes or a binary stream.
    :param name: what messages call the file; by default its path.
    :param limits: how large the file may be, and how deeply nested.
    :param encoding: the code page, such as ``cp1251``, of a file that is not UTF-8 and does not name its own.
    """
    name = name_of(source, name)
    data = read_source(source, name, ViewError, limits.view_bytes)
    _refuse_other_files(data, name)
    document = parse_xml(data, name, ViewError, replace(limits, nesting=limits.view_nesting), encoding=encoding)
    state = ReaderState(document, _version(document.root), limits)
    try:
        view = _read_document(state)
    except LimitError as error:
        raise LimitError(error.cause, name, error.line) from None
    except RecursionError:
        raise LimitError("is nested too deeply to be read", name) from None
    diagnostics = (*_encoding_warnings(document), *state.diagnostics())
    return replace(view, path=name, mvdxml_version=state.version, diagnostics=diagnostics)


def _refuse_other_files(data: bytes, name: str) -> None:
    """Raise `ViewError` if the start of the file shows a model, an archive or another known kind of XML.

    Only the start is read, so that a large or deeply nested model is not parsed in vain.
    """
    encoding = wide_encoding(data) or "utf-8-sig"
    head = data[:4096].decode(encoding, "replace").lstrip()
    is_xml = head.startswith("<")
    if not is_xml and "ISO-10303-21" in head:
        raise ViewError(f"is a STEP model, {_SWAPPED}", name)
    if data.startswith(b"PK\x03\x04"):
        raise ViewError(f"is a zip archive, {_SWAPPED}", name)
    if data.startswith(b"\x1f\x8b"):
        raise ViewError(f"is a gzip file, {_SWAPPED}", name)
    first_tag = _START_TAG.search(_COMMENT.sub("", head))
    if is_xml and first_tag and first_tag[1].lower() in _OTHER_DOCUMENTS:
        raise ViewError(_OTHER_DOCUMENTS[first_tag[1].lower()], name)


def _namespace(element: Element) -> str:
    """The namespace of an XML element; empty if it has none."""
    return element.tag.rpartition("}")[0].lstrip("{")


def _version(root: Element) -> str | None:
    """The version of mvdXML that the root element's namespace names, in the spelling of any draft."""
    match = re.search(r"(?i)mvd.*1[.-]([012])(?![0-9])", _namespace(root)[:200])
    return f"1.{match[1]}" if match else None


def _encoding_warnings(document: XmlDocument) -> list[Diagnostic]:
    """A warning if the document's encoding had to be guessed, else nothing."""
    if document.encoding_guess is None:
        return []
    code = "view-encoding"
    return [Diagnostic(code, DIAGNOSTICS[code], document.encoding_guess, document.name, document.encoding_guess_line)]


def _read_document(state: ReaderState) -> View:
    """Read the root element, which is mvdXML or a bare ModelView, ConceptRoot or ConceptTemplate."""
    root = state.document.root
    tag = local_name(root.tag)
    kind = _DOCUMENTS.get(tag.lower())
    if kind is None:
        cause = _OTHER_DOCUMENTS.get(tag.lower(), f"is not an mvdXML view: its root element is {tag}")
        raise ViewError(cause, state.document.name)
    reader = ElementReader(state, root, kind)
    if kind != "mvdXML":
        return _fragment(reader)
    namespace = _namespace(root)
    if namespace not in NAMESPACES.values():
        found = f"the namespace {namespace} is not" if namespace else "the document has no namespace, so not"
        reader.note("view-namespace", f"{found} that of the mvdXML 1.1 or 1.2 XSD")
    settings = reader.single("DefaultSettings")
    return View(
        **identity(reader),
        settings=None if settings is None else _settings(ElementReader(state, settings, "DefaultSettings")),
        templates=tuple(map(read_template, reader.children("ConceptTemplate"))),
        model_views=tuple(map(_model_view, reader.children("ModelView"))),
    )


def _fragment(reader: ElementReader) -> View:
    """A view around one bare element, as the IFC documentation prints them."""
    reader.note("view-fragment", f"the document is a bare {reader.kind}, without the mvdXML element around it")
    name = reader.word("name") or reader.word("applicableRootEntity") or ""
    view = View(uuid=_derived_uuid(reader, "mvdXML"), name=name, line=reader.line)
    if reader.kind == "ConceptTemplate":
        return replace(view, templates=(read_template(reader),))
    if reader.kind == "ModelView":
        return replace(view, model_views=(_model_view(reader),))
    around = ModelView(uuid=_derived_uuid(reader, "ModelView"), name=name, roots=(read_root(reader),), line=reader.line)
    return replace(view, model_views=(around,))


def _derived_uuid(reader: ElementReader, kind: str) -> str:
    """A uuid for the element of that `kind` which is made up around a bare one. It is the same on every reading.

    The uuid module is not used: importing it would cost a small check more than reading its view.
    """
    seed = f"{kind} around {reader.uuid('uuid')}"
    return f"{zlib.crc32(seed.encode()):08x}-0000-8000-8000-000000000000"


def _model_view(reader: ElementReader) -> ModelView:
    """Read a ModelView with its exchanges, its roots and the views nested in it."""
    base_view = _base_view(reader)
    return ModelView(
        **identity(reader),
        applicable_schema=reader.word("applicableSchema") or "",
        base_view=base_view,
        exchanges=tuple(map(_exchange, reader.children("ExchangeRequirement"))),
        roots=tuple(map(read_root, reader.children("ConceptRoot"))),
        views=tuple(map(_model_view, reader.children("ModelView"))),
    )


def _base_view(model_view: ElementReader) -> Reference | None:
    """The BaseView of a ModelView. One that names nothing counts as absent."""
    reader = model_view.single_child("BaseView")
    if reader is None:
        return None
    base = reference(reader)
    return base if base.ref or base.href else None


def _exchange(reader: ElementReader) -> ExchangeRequirement:
    return ExchangeRequirement(**identity(reader), applicability=reader.keyword("applicability"))


def _settings(reader: ElementReader) -> DefaultSettings:
    """Read DefaultSettings: the document's precision and units."""
    units: list[Unit] = []
    for group in reader.elements("Units"):
        units += [_unit(element, reader.state.document) for element in group]
    return DefaultSettings(precision=reader.precision(), units=tuple(units), line=reader.line)


def _unit(element: Element, document: XmlDocument) -> Unit:
    """Copy an ifcXML element inside ``Units`` and its children, without namespaces. They are interpreted later."""
    attributes = {local_name(str(key)): str(value) for key, value in element.items()}
    if "type" in attributes:
        attributes["type"] = attributes["type"].rpartition(":")[2]
    return Unit(
        tag=local_name(element.tag),
        attributes=tuple(sorted(attributes.items())),
        children=tuple(_unit(child, document) for child in element),
        text=(element.text or "").strip(),
        line=document.line(element),
    )
