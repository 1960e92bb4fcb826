"""Reads a view in YAML, or the same keys as plain Python data, into an ordinary View."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from mvd._base.limits import DEFAULT_LIMITS, Limits
from mvd._io.resources import VIEWS
from mvd.requirements.yaml.document import from_data, parse_document
from mvd.requirements.yaml.outline import compile_view
from mvd.requirements.yaml.pasted import read_text
from mvd.view import View

SCHEMA = VIEWS / "mvd-view.schema.json"
"""The JSON Schema of YAML views, for editors."""


def read_yaml(data: bytes, name: str, limits: Limits = DEFAULT_LIMITS, encoding: str | None = None) -> View:
    """The view that the YAML in `data` describes. Raises `ViewError` with the line, or `LimitError`."""
    text, about_text = read_text(data, name, encoding)
    warnings = list(about_text)
    view = compile_view(parse_document(text, name, limits, warnings), limits)
    return replace(view, diagnostics=(*warnings, *view.diagnostics)) if warnings else view


def build_view(data: Mapping[str, object], *, name: str = "<view>", limits: Limits = DEFAULT_LIMITS) -> View:
    """The view that plain dicts and lists describe, with the keys of the YAML form.

    Raises `ViewError` with the way to the value at fault, such as ``roots[0].entity``, or `LimitError`.

    :param data: the view, as a YAML reader would give it.
    :param name: what reports call the view.
    :param limits: the bounds on its size and depth.
    """
    return compile_view(from_data(data, name, limits), limits)
