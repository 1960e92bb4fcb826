"""Find a ConceptTemplate by uuid: in the view, in other files, then in the built-in library."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache

from mvd.resources import VIEWS
from mvd.view.elements import ConceptTemplate, View
from mvd.view.reader import read_view

LIBRARY = VIEWS / "templates.mvdxml"


@cache
def builtin_templates() -> View:
    """The built-in library: templates under the uuids and RuleIDs that the IFC documentation uses."""
    return read_view(LIBRARY)


class TemplateIndex:
    """The templates that a view can use. The first with a uuid wins; the library is read only on a miss."""

    def __init__(self, view: View, extra: Sequence[View] = ()) -> None:
        self._views = (view, *extra)
        self._templates = _by_uuid(self._views)

    def get(self, uuid: str) -> ConceptTemplate | None:
        """The template with this uuid, SubTemplates included."""
        return self._templates.get(uuid.lower()) or _library().get(uuid.lower())

    def path(self, template: ConceptTemplate) -> str:
        """The file that `template` came from."""
        for view in self._views:
            if any(each is template for each in view.iter_templates()):
                return view.path
        return builtin_templates().path


@cache
def _library() -> Mapping[str, ConceptTemplate]:
    return _by_uuid([builtin_templates()])


def _by_uuid(views: Sequence[View]) -> dict[str, ConceptTemplate]:
    templates = [template for view in views for template in view.iter_templates() if template.uuid]
    return {template.uuid: template for template in reversed(templates)}
