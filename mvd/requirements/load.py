"""Read a view in any form, or get a built-in one."""

from __future__ import annotations

import os
import re

from mvd._base.errors import ViewError
from mvd._base.limits import DEFAULT_LIMITS, Limits
from mvd._base.text import did_you_mean
from mvd._io.encoding import wide_encoding
from mvd._io.source import STDIN, Source, name_of, read_source
from mvd.requirements.spreadsheet.detection import is_spreadsheet
from mvd.view import View, read_view

_ROOT_ELEMENT = re.compile(r"(?:[\s\ufeff]++|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>]*>)*+<(?:[\w.-]+:)?([\w.-]+)", re.S)


def load_view(
    source: Source, *, name: str | None = None, limits: Limits = DEFAULT_LIMITS, encoding: str | None = None
) -> View:
    """Read a view, from a path, bytes or a binary stream, or get a built-in view by its name.

    It may be mvdXML, YAML, IDS or a spreadsheet (.xlsx, .ods or .csv). A file wins over a built-in view of the same
    name. Raises `ViewError` or `LimitError`.

    :param source: a path, bytes, a binary stream, or the name of a built-in view.
    :param name: what messages call the file; by default its path.
    :param limits: how large the file may be, and how deeply nested.
    :param encoding: the code page, such as ``cp1251``, of a file that is not UTF-8 and does not name its own.
    """
    if view := built_in_view(source):
        return view
    name = name_of(source, name)
    data = read_source(source, name, ViewError, limits.view_bytes)
    if is_ids(data, name):
        from mvd.requirements.ids import read_ids

        return read_ids(data, name, limits, encoding)
    if is_spreadsheet(data, name):
        from mvd.requirements.spreadsheet.reader import read_spreadsheet

        return read_spreadsheet(data, name, limits, encoding)
    if not is_yaml(data, name):
        return read_view(data, name=name, limits=limits, encoding=encoding)
    from mvd.requirements.yaml import read_yaml

    return read_yaml(data, name, limits, encoding)


def built_in_view(source: Source, *, only_to_check: bool = False) -> View | None:
    """The built-in view that `source` names; None if it may be a file. Raises `ViewError` if it is neither.

    With `only_to_check`, the view may lack what a checker derives for itself.
    """
    if not isinstance(source, str) or source == STDIN:
        return None
    if os.path.isfile(source) or not _is_bare_name(source):
        return None
    from mvd.requirements.builtin import built_in_summaries, find_built_in

    view = find_built_in(source, only_to_check=only_to_check)
    if view is None and not os.path.exists(source):
        hint = did_you_mean(source, built_in_summaries()) or "; `mvd views` lists those"
        raise ViewError(f"no such file or built-in view{hint}", source)
    return view


def _is_bare_name(text: str) -> bool:
    return not any(character in text for character in "./\\")


def is_ids(data: bytes, name: str) -> bool:
    """Whether a view is an IDS. Its root element decides, and its file name only where that cannot."""
    root = _ROOT_ELEMENT.match(data[:65536].decode(wide_encoding(data) or "utf-8", "ignore"))
    if root and root[1] in ("ids", "mvdXML"):
        return root[1] == "ids"
    return name.lower().endswith(".ids")


def is_yaml(data: bytes, name: str) -> bool:
    """Whether a view is YAML and not mvdXML. Its content decides, and its file name only where that cannot."""
    head = data[:4096].decode(wide_encoding(data) or "utf-8", "ignore").lstrip("\ufeff \t\r\n")
    if head.startswith(("<", "ISO-10303-21", "PK\x03\x04")):
        return False
    if name.lower().endswith((".yaml", ".yml", ".json")):
        return True
    first_line, _, _ = head.partition("\n")
    return head.startswith(("#", "---", "%YAML", "{")) or ":" in first_line
