"""Tools for the authors of views: the YAML form, building, cases, lint, documentation and differences."""

from mvd.authoring.short_form import build_view

__all__ = ["build_view"]
