"""Find a ConceptTemplate by uuid: in the view, in other files, then in the built-in library."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache

from mvd._base.errors import ViewError
from mvd._base.limits import DEFAULT_LIMITS
from mvd._io.resources import VIEWS
from mvd._io.source import read_source
from mvd._io.xmlfile import Element, parse_xml
from mvd.view.elements import ConceptTemplate, View
from mvd.view.xml.node import Node
from mvd.view.xml.read_templates import read_template
from mvd.view.xml.reader import read_view
from mvd.view.xml.scanner import Scanner

LIBRARY = VIEWS / "templates.mvdxml"


@cache
def builtin_templates() -> View:
    """The built-in library: templates under the uuids and RuleIDs that the IFC documentation uses."""
    return read_view(LIBRARY)


class TemplateIndex:
    """The templates that a view can use. The first with a uuid wins; the library is read only on a miss."""

    def __init__(self, view: View, extra: Sequence[View] = ()) -> None:
        found = [(template, each.path) for each in (view, *extra) for template in each.iter_templates()]
        self._templates = {template.uuid: (template, path) for template, path in reversed(found) if template.uuid}

    def get(self, uuid: str) -> ConceptTemplate | None:
        """The template with this uuid, SubTemplates included."""
        own = self._templates.get(uuid.lower())
        if own is not None:
            return own[0]
        return _builtin(uuid.lower()) if uuid.lower() in _library()[1] else None

    def path(self, template: ConceptTemplate) -> str:
        """The file that `template` came from."""
        own = self._templates.get(template.uuid)
        return str(LIBRARY) if own is None else own[1]


@cache
def _library() -> tuple[Scanner, Mapping[str, Element]]:
    """The library's scanner, and its templates by uuid. None has SubTemplates."""
    data = read_source(LIBRARY, str(LIBRARY), ViewError, DEFAULT_LIMITS.view_bytes)
    document = parse_xml(data, str(LIBRARY), ViewError)
    return Scanner(document, "1.1", DEFAULT_LIMITS), {
        template.get("uuid", ""): template for template in document.root[0]
    }


@cache
def _builtin(uuid: str) -> ConceptTemplate:
    """One template of the library. A check needs few, and reading them all would slow its start."""
    scanner, elements = _library()
    return read_template(Node(scanner.fork(), elements[uuid], "ConceptTemplate"))
