"""The built-in views."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from types import MappingProxyType

from mvd._io.resources import VIEWS
from mvd.conformance.official import OFFICIAL_VIEWS, scope_view
from mvd.requirements.builtin.usage import derived_view, view_to_derive
from mvd.requirements.yaml import read_yaml
from mvd.view import View

_SUMMARIES = MappingProxyType(
    {
        "design-transfer-view": "What the Design Transfer View 1.1 of IFC4 lets a model hold.",
        "element-components": "What IFC says of fasteners, dampers, accessory types, mooring and protection devices.",
        "general-usage": "What IFC says of every product and type of the model's release.",
        "handover": "A building, from design coordination to the handover to its operator.",
        "reference-view": "What the Reference View 1.2 of IFC4 lets a model hold.",
    }
)
_DERIVED = {"general-usage": "IFC4", "element-components": "IFC4X3"}
"""The views that are derived from a release's tables, each with the release to take if no model gives one."""


def built_in_summaries() -> Mapping[str, str]:
    """The name of each built-in view, with what it is for."""
    return _SUMMARIES


def find_built_in(name: str, *, only_to_check: bool = False) -> View | None:
    """The built-in view of that name.

    With `only_to_check`, one that is derived from a release has no roots yet: a checker derives them for its models.
    """
    if only_to_check and name in _DERIVED:
        return view_to_derive(name)
    return _load(name) if name in _SUMMARIES else None


@cache
def _load(name: str) -> View:
    if name in OFFICIAL_VIEWS:
        return scope_view(name)
    if name == "handover":
        return read_yaml((VIEWS / "handover.yaml").read_bytes(), name)
    return derived_view(name, _DERIVED[name])
