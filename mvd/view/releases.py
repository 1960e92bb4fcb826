"""The IFC releases that a view names, or is taken to be for."""

from __future__ import annotations

from collections.abc import Iterable

from mvd._base.errors import SchemaError
from mvd.schema import Release, load_release
from mvd.view.elements import ModelView

FAMILIES = ("IFC2X3", "IFC4", "IFC4X3")
USUAL = ("IFC4", "IFC4X3", "IFC2X3")
"""The releases that are assumed for a view that names none, the likeliest first."""


def schema_names(model_view: ModelView) -> list[str]:
    """The release names in a ModelView's applicableSchema, which spaces or semicolons divide."""
    return model_view.applicable_schema.replace(";", " ").split()


def find_release(name: str) -> Release | None:
    """The release of that name, if there is one."""
    try:
        return load_release(name)
    except SchemaError:
        return None


def known_releases(names: Iterable[str]) -> tuple[Release, ...]:
    """The IFC releases of those names, in order and each once. Unknown names are left out."""
    releases: list[Release] = []
    for name in dict.fromkeys(names):
        release = find_release(name)
        if release is not None and release not in releases:
            releases.append(release)
    return tuple(releases)
