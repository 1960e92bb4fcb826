"""The views that a model's header declares, as in ``ViewDefinition [ReferenceView_V1.2]``."""

from __future__ import annotations

import re
from typing import NamedTuple

from mvd.conformance.official import OFFICIAL_VIEWS, OfficialView
from mvd.model import Model

_DECLARATION = re.compile(r"View ?Definitions?\s*[:=]?\s*\[([^\[\]]*)\]", re.IGNORECASE)
_SEPARATORS = re.compile(r"[\s_.-]+")
# On a name without its separators, so that "IFC4 Reference View 1.2" and "ReferenceView_V1-2" are alike.
_NAME_AND_VERSION = re.compile(r"(?:ifc4)?([a-z]+?)(?:(?:version|v)?(\d)(\d?))?")
_SHORT_NAMES = {"rv": "referenceview", "dtv": "designtransferview"}
_PLACEHOLDERS = ("", "notyetassigned", "notdefined", "none")


class DeclaredView(NamedTuple):
    """One view that a header names."""

    written: str
    """Its name as the header has it."""
    official: OfficialView | None = None
    """The view with a built-in scope that it is, if any."""
    version: str | None = None


def declared_views(model: Model) -> list[DeclaredView]:
    """The views in FILE_DESCRIPTION of a STEP file, or in the header's documentation in ifcXML."""
    description = getattr(model, "header", {}).get("documentation", "")  # a caller's own Model may have no header
    lists = _DECLARATION.findall(description)
    if not lists:
        # Some exporters write the name alone. Other text there is a description, and names no view.
        bare = [_recognise(name) for name in _names(description)]
        return [view for view in bare if view.official]
    return [_recognise(name) for name in _names(",".join(lists))]


def declaring(description: str, official: OfficialView) -> str:
    """The description of a header, changed so that it declares `official` and no other view."""
    declaration = f"ViewDefinition [{official.keyword}_V{official.version}]"
    if _DECLARATION.search(description):
        return _DECLARATION.sub(declaration, description)
    return f"{declaration}, {description}" if description else declaration


def _names(text: str) -> list[str]:
    """The distinct names in a list of views, without those that stand for no view."""
    names = [name.strip(" \t\r\n'\"") for name in re.split("[,;]", text)]
    return [name for name in dict.fromkeys(names) if _squeezed(name) not in _PLACEHOLDERS]


def _squeezed(name: str) -> str:
    return _SEPARATORS.sub("", name).lower()


def _recognise(written: str) -> DeclaredView:
    """Which official view a name means. A version later than the built-in one is another view: its scope is unknown."""
    match = _NAME_AND_VERSION.fullmatch(_squeezed(written))
    if match is None:
        return DeclaredView(written)
    name, major, minor = match.groups()
    version = f"{major}.{minor or 0}" if major else None
    for official in OFFICIAL_VIEWS.values():
        is_named = _SHORT_NAMES.get(name, name) == official.keyword.lower()
        if is_named and (version is None or version <= official.version):
            return DeclaredView(written, official, version)
    return DeclaredView(written)
