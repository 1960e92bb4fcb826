"""Choose a report format by name or by extension, and write a report in it."""

from __future__ import annotations

import os
from collections.abc import Callable
from types import MappingProxyType

from mvd._base.errors import UsageError
from mvd._base.text import did_you_mean
from mvd._io.files import replacing
from mvd.report.comparison import Comparison
from mvd.report.formats import text
from mvd.report.outline import ReportOutline
from mvd.report.pictures.records import Pictures
from mvd.results import Report

FORMATS = MappingProxyType(
    {
        "text": (".txt", ".log"),
        "json": (".json",),
        "html": (".html", ".htm"),
        "bcf": (".bcf", ".bcfzip"),
        "junit": (".xml",),
        "sarif": (".sarif", ".sarif.json"),
        "csv": (".csv",),
        "xlsx": (".xlsx",),
    }
)
"""The name of each format, with the extensions that choose it."""

BINARY_FORMATS = ("bcf", "xlsx")
"""The formats that a terminal cannot show."""
PICTURE_FORMATS = ("html", "bcf")
"""The report formats that have pictures."""


def format_of(path: str | os.PathLike[str], default: str | None = None) -> str:
    """The name of the report format that a file's extension stands for.

    :param path: The file's path. The case of its extension does not matter.
    :param default: What to return for an unknown extension. If None, that raises `UsageError`.
    """
    name = os.fspath(path)
    format_by_extension = {}
    for format, extensions in FORMATS.items():
        format_by_extension.update(dict.fromkeys(extensions, format))
    matches = [extension for extension in format_by_extension if name.lower().endswith(extension)]
    if matches:
        longest = max(matches, key=len)  # ".sarif.json" wins over ".json"
        return format_by_extension[longest]
    if default is None:
        raise UsageError(f"the extension names no report format; use one of {', '.join(format_by_extension)}", name)
    return default


def render(
    report: Report | Comparison, format: str = "text", *, everything: bool = False, pictures: Pictures | None = None
) -> bytes:
    """The content of a report file.

    :param report: What a check found, or its comparison with a baseline.
    :param format: One of `FORMATS`. Any other name raises `UsageError`.
    :param everything: Leave nothing out of a text report. The other formats are always complete.
    :param pictures: What `draw_pictures` made for this report. Without it, HTML has no plans and BCF no snapshots.
    """
    if format not in FORMATS:
        raise UsageError(f"there is no report format {format!r}{did_you_mean(format, FORMATS)}")
    outline = ReportOutline(report, pictures)
    if format == "text":
        return text.render(outline, everything=everything).encode()
    return _RENDERERS[format](outline)


def write_report(
    report: Report | Comparison,
    path: str | os.PathLike[str],
    format: str | None = None,
    *,
    everything: bool = False,
    pictures: Pictures | None = None,
) -> None:
    """Write a report file atomically. Raises `UsageError` if it cannot be written.

    :param report: What a check found, or its comparison with a baseline.
    :param path: The file to write or replace. Missing folders are made.
    :param format: One of `FORMATS`. If None, the extension of `path` chooses it.
    :param everything: Leave nothing out of a text report. The other formats are always complete.
    :param pictures: What `draw_pictures` made for this report. Without it, HTML has no plans and BCF no snapshots.
    """
    content = render(report, format or format_of(path), everything=everything, pictures=pictures)
    with replacing(path) as scratch:
        scratch.write_bytes(content)


# Each of these imports its format only when it is used, since most formats need a library that is slow to load.


def _render_json(outline: ReportOutline) -> bytes:
    from mvd.report.formats import json

    return json.render(outline).encode()


def _render_html(outline: ReportOutline) -> bytes:
    from mvd.report.formats import html

    return html.render(outline).encode()


def _render_bcf(outline: ReportOutline) -> bytes:
    from mvd.report.formats import bcf

    return bcf.render(outline)


def _render_junit(outline: ReportOutline) -> bytes:
    from mvd.report.formats import junit

    return junit.render(outline)


def _render_sarif(outline: ReportOutline) -> bytes:
    from mvd.report.formats import sarif

    return sarif.render(outline).encode()


def _render_csv(outline: ReportOutline) -> bytes:
    from mvd.report.formats import csv

    return csv.render(outline)


def _render_xlsx(outline: ReportOutline) -> bytes:
    from mvd.report.formats import xlsx

    return xlsx.render(outline)


_RENDERERS: dict[str, Callable[[ReportOutline], bytes]] = {
    "json": _render_json,
    "html": _render_html,
    "bcf": _render_bcf,
    "junit": _render_junit,
    "sarif": _render_sarif,
    "csv": _render_csv,
    "xlsx": _render_xlsx,
}
"""The function for each of `FORMATS` but text, which alone has options."""
