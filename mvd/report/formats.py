"""The report formats by name and extension. Each is the `render` of the module of its name, imported when used."""

from __future__ import annotations

import importlib
import os
from types import MappingProxyType

from mvd._base.errors import UsageError
from mvd._base.text import did_you_mean
from mvd._io.files import replacing
from mvd.report.baseline import Comparison
from mvd.report.outline import Outline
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

BINARY = ("bcf", "xlsx")


def format_of(path: str | os.PathLike[str], default: str | None = None) -> str:
    """The format that the extension of `path` stands for, else `default`."""
    name = os.fspath(path)
    known = {extension: format for format, extensions in FORMATS.items() for extension in extensions}
    matches = [extension for extension in known if name.lower().endswith(extension)]
    if matches:
        return known[max(matches, key=len)]
    if default is None:
        raise UsageError(f"the extension names no report format; use one of {', '.join(known)}", name)
    return default


def render(report: Report | Comparison, format: str = "text", *, everything: bool = False) -> bytes:
    """The content of a report file. Text is bounded unless `everything` is set; other formats are always complete."""
    if format not in FORMATS:
        raise UsageError(f"there is no report format {format!r}{did_you_mean(format, FORMATS)}")
    module = importlib.import_module(f"mvd.report.{format}")
    outline = Outline(report)
    content: str | bytes = module.render(outline, everything=everything) if format == "text" else module.render(outline)
    return content.encode() if isinstance(content, str) else content


def write_report(
    report: Report | Comparison, path: str | os.PathLike[str], format: str | None = None, *, everything: bool = False
) -> None:
    """Write `report` to `path` atomically, in `format` or else in the one that the extension chooses."""
    content = render(report, format or format_of(path), everything=everything)
    with replacing(path) as scratch:
        scratch.write_bytes(content)
