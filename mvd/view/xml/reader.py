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
from mvd.view.elements import DefaultSettings, ExchangeRequirement, ModelView, Unit, View
from mvd.view.xml.node import Node
from mvd.view.xml.read_common import identity, reference
from mvd.view.xml.read_concepts import read_root
from mvd.view.xml.read_templates import read_template
from mvd.view.xml.scanner import Scanner
from mvd.view.xml.vocabulary import DIAGNOSTICS, NAMESPACES

_DOCUMENTS = {kind.lower(): kind for kind in ("mvdXML", "ModelView", "ConceptRoot", "ConceptTemplate")}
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


def read_view(source: Source, *, name: str | None = None, limits: Limits = DEFAULT_LIMITS) -> View:
    """Read mvdXML from a path, bytes or a binary stream. Raises `ViewError` or `LimitError`.

    A broken rule does not raise: it has its `error` set. `name` is what messages call the file.
    """
    name = name_of(source, name)
    data = read_source(source, name, ViewError, limits.view_bytes)
    _refuse_models(data, name)
    document = parse_xml(data, name, ViewError, replace(limits, nesting=limits.view_nesting))
    scanner = Scanner(document, _version(document.root), limits)
    try:
        view = _document(scanner)
    except LimitError as error:
        raise LimitError(error.cause, name, error.line) from None
    except RecursionError:
        raise LimitError("is nested too deeply to be read", name) from None
    diagnostics = (*_encoding(document), *scanner.diagnostics())
    return replace(view, path=name, mvdxml_version=scanner.version, diagnostics=diagnostics)


def _refuse_models(data: bytes, name: str) -> None:
    head = data[:4096].decode(wide_encoding(data) or "utf-8-sig", "replace").lstrip()
    if not head.startswith("<") and "ISO-10303-21" in head:
        raise ViewError(f"is a STEP model, {_SWAPPED}", name)
    if data.startswith(b"PK\x03\x04"):
        raise ViewError(f"is a zip archive, {_SWAPPED}", name)
    # Told from the first tag, so that a large or deeply nested model is not parsed in vain.
    first = re.search(r"<(?:[\w.-]+:)?(\w+)[\s/>]", re.sub(r"<!--.*?(?:-->|\Z)", "", head, flags=re.DOTALL))
    if head.startswith("<") and first and first[1].lower() in _OTHER_DOCUMENTS:
        raise ViewError(_OTHER_DOCUMENTS[first[1].lower()], name)


def _namespace(element: Element) -> str:
    return element.tag.rpartition("}")[0].lstrip("{")


def _version(root: Element) -> str | None:
    match = re.search(r"(?i)mvd.*1[.-]([012])(?![0-9])", _namespace(root)[:200])
    return f"1.{match[1]}" if match else None


def _encoding(document: XmlDocument) -> list[Diagnostic]:
    if document.encoding_guess is None:
        return []
    code = "view-encoding"
    return [Diagnostic(code, DIAGNOSTICS[code], document.encoding_guess, document.name, document.encoding_guess_line)]


def _document(scanner: Scanner) -> View:
    root = scanner.document.root
    tag = local_name(root.tag)
    if (kind := _DOCUMENTS.get(tag.lower())) is None:
        cause = _OTHER_DOCUMENTS.get(tag.lower(), f"is not an mvdXML view: its root element is {tag}")
        raise ViewError(cause, scanner.document.name)
    node = Node(scanner, root, kind)
    if kind != "mvdXML":
        return _fragment(node)
    if (namespace := _namespace(root)) not in NAMESPACES.values():
        found = f"the namespace {namespace} is not" if namespace else "the document has no namespace, so not"
        node.note("view-namespace", f"{found} that of the mvdXML 1.1 or 1.2 XSD")
    settings = node.single("DefaultSettings")
    return View(
        **identity(node),
        settings=None if settings is None else _settings(Node(scanner, settings, "DefaultSettings")),
        templates=tuple(map(read_template, node.nodes("ConceptTemplate"))),
        model_views=tuple(map(_model_view, node.nodes("ModelView"))),
    )


def _fragment(node: Node) -> View:
    """A view around one bare element, as the IFC documentation prints them."""
    node.note("view-fragment", f"the document is a bare {node.kind}, without the mvdXML element around it")
    name = node.word("name") or node.word("applicableRootEntity") or ""
    view = View(uuid=_derived_uuid(node, "mvdXML"), name=name, line=node.line)
    if node.kind == "ConceptTemplate":
        return replace(view, templates=(read_template(node),))
    if node.kind == "ModelView":
        return replace(view, model_views=(_model_view(node),))
    around = ModelView(uuid=_derived_uuid(node, "ModelView"), name=name, roots=(read_root(node),), line=node.line)
    return replace(view, model_views=(around,))


def _derived_uuid(node: Node, kind: str) -> str:
    """The same for the same fragment. The uuid module would cost a small check more than reading its view."""
    seed = f"{kind} around {node.uuid('uuid')}"
    return f"{zlib.crc32(seed.encode()):08x}-0000-8000-8000-000000000000"


def _model_view(node: Node) -> ModelView:
    element = node.single("BaseView")
    base = None if element is None else reference(Node(node.scanner, element, "BaseView"))
    return ModelView(
        **identity(node),
        applicable_schema=node.word("applicableSchema") or "",
        base_view=base if base is not None and (base.ref or base.href) else None,
        exchanges=tuple(
            ExchangeRequirement(**identity(each), applicability=each.keyword("applicability"))
            for each in node.nodes("ExchangeRequirement")
        ),
        roots=tuple(map(read_root, node.nodes("ConceptRoot"))),
        views=tuple(map(_model_view, node.nodes("ModelView"))),
    )


def _settings(node: Node) -> DefaultSettings:
    units = tuple(_unit(unit, node.scanner.document) for group in node.elements("Units") for unit in group)
    return DefaultSettings(precision=node.precision(), units=units, line=node.line)


def _unit(element: Element, document: XmlDocument) -> Unit:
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
