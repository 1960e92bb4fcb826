"""The IFC releases that a view names, or is taken to be for."""

from __future__ import annotations

from collections.abc import Iterable

from mvd._base.errors import SchemaError
from mvd.schema import Release, load_release
from mvd.view import ModelView

FAMILIES = ("IFC2X3", "IFC4", "IFC4X3")
USUAL = ("IFC4", "IFC4X3", "IFC2X3")
"""Those of a view that names none, the likeliest first."""


def schema_names(model_view: ModelView) -> list[str]:
    """The names in its applicableSchema."""
    return model_view.applicable_schema.replace(";", " ").split()


def find_release(name: str) -> Release | None:
    """The release of that name, if there is one."""
    try:
        return load_release(name)
    except SchemaError:
        return None


def known_releases(names: Iterable[str]) -> tuple[Release, ...]:
    """The releases of those names, each once. Unknown names are left out."""
    return tuple(dict.fromkeys(filter(None, map(find_release, dict.fromkeys(names)))))
