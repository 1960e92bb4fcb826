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
from mvd.view.xml.element_reader import ElementReader
from mvd.view.xml.read_templates import read_template
from mvd.view.xml.reader import read_view
from mvd.view.xml.state import ReaderState

LIBRARY = VIEWS / "templates.mvdxml"


@cache
def builtin_templates() -> View:
    """The built-in library: templates under the uuids and RuleIDs that the IFC documentation uses."""
    return read_view(LIBRARY)


class TemplateIndex:
    """The templates that a view can use, by uuid. The first with a uuid wins; the library is read only on a miss.

    :param view: the view, whose own templates come first.
    :param extra: other files to take templates from, in order.
    """

    def __init__(self, view: View, extra: Sequence[View] = ()) -> None:
        self._templates: dict[str, ConceptTemplate] = {}
        self._paths: dict[str, str] = {}
        for document in (view, *extra):
            for template in document.iter_templates():
                if template.uuid and template.uuid not in self._templates:
                    self._templates[template.uuid] = template
                    self._paths[template.uuid] = document.path

    def get(self, uuid: str) -> ConceptTemplate | None:
        """The template or SubTemplate with this uuid, if there is one.

        :param uuid: in any case.
        """
        uuid = uuid.lower()
        if uuid in self._templates:
            return self._templates[uuid]
        _, builtin = _unread_library()
        return _read_builtin(uuid) if uuid in builtin else None

    def path(self, template: ConceptTemplate) -> str:
        """The file that a template came from.

        :param template: one that `get` returned.
        """
        return self._paths.get(template.uuid, str(LIBRARY))


@cache
def _unread_library() -> tuple[ReaderState, Mapping[str, Element]]:
    """The built-in library as XML: a state for reading it, and each template's element by uuid. None is nested."""
    data = read_source(LIBRARY, str(LIBRARY), ViewError, DEFAULT_LIMITS.view_bytes)
    document = parse_xml(data, str(LIBRARY), ViewError)
    templates = document.root[0]
    by_uuid = {template.get("uuid", ""): template for template in templates}
    return ReaderState(document, "1.1", DEFAULT_LIMITS), by_uuid


@cache
def _read_builtin(uuid: str) -> ConceptTemplate:
    """One template of the built-in library. A check needs few, and reading them all would slow its start."""
    state, elements = _unread_library()
    return read_template(ElementReader(state.fork(), elements[uuid], "ConceptTemplate"))
