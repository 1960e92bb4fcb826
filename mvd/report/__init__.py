"""Reports in every format, all from one result, and the comparison with a baseline."""

from mvd.report.baseline import Comparison, Gone, compare
from mvd.report.pictures.drawing import draw_pictures
from mvd.report.pictures.records import Pictures
from mvd.report.reader import json_schema, read_report
from mvd.report.rendering import FORMATS, format_of, render, write_report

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
