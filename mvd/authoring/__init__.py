"""Tools for the authors of views: the YAML form, building, cases, lint, documentation and differences."""
