"""Reports in every format, all from one result, and the comparison with a baseline."""

from importlib import import_module
from typing import TYPE_CHECKING

from mvd.report.comparison import Comparison, Gone
from mvd.report.pictures.records import Pictures
from mvd.report.reader import json_schema, read_report
from mvd.report.rendering import FORMATS, format_of, render, write_report

if TYPE_CHECKING:
    from mvd.report.baseline import compare
    from mvd.report.pictures.drawing import draw_pictures

_SELDOM_USED = {"compare": "mvd.report.baseline", "draw_pictures": "mvd.report.pictures.drawing"}
"""The module of each name that is imported only when it is first used."""

__all__ = [
    "FORMATS",
    "Comparison",
    "Gone",
    "Pictures",
    "compare",
    "draw_pictures",
    "format_of",
    "json_schema",
    "read_report",
    "render",
    "write_report",
]

# Hidden from type checkers, so that they still refuse a name that does not exist.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _SELDOM_USED:
            raise AttributeError(f"module 'mvd.report' has no attribute {name!r}")
        return getattr(import_module(_SELDOM_USED[name]), name)
