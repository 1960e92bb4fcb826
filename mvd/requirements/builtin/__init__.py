"""The built-in views."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from types import MappingProxyType

from mvd._io.resources import VIEWS
from mvd.conformance.official import OFFICIAL_VIEWS, scope_view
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


def built_in_summaries() -> Mapping[str, str]:
    """The name of each built-in view, with what it is for."""
    return _SUMMARIES


def find_built_in(name: str) -> View | None:
    """The built-in view of that name."""
    return _load(name) if name in _SUMMARIES else None


@cache
def _load(name: str) -> View:
    if name in OFFICIAL_VIEWS:
        return scope_view(name)
    if name == "handover":
        return read_yaml((VIEWS / "handover.yaml").read_bytes(), name)
    from mvd.requirements.builtin.usage import element_components, general_usage

    return general_usage("IFC4") if name == "general-usage" else element_components("IFC4X3")
