"""The text of a YAML file, without what pasting from a web page or a mail puts in it."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

from mvd._base.errors import ViewError
from mvd._io.encoding import to_utf8
from mvd.results import Diagnostic

_SPECIAL_SPACE = re.compile("[\xa0\u2000-\u200a\u202f\u205f\u3000]")
_EASILY_MISSED = re.compile("[\xa0\xad\u2000-\u200b\u202f\u205f\u2060\ufeff]")
"""Characters that look like an ordinary space, or like nothing."""
_INDENTATION = re.compile(r"^[^\S\n]+(?=[^\s#])", re.MULTILINE)
_FENCED = re.compile(r"(\s*+)```[^\n]*(\n.*\n)[^\S\n]*```\s*", re.DOTALL)
"""A whole file between the marks of a Markdown code block."""
_COMMENT = re.compile(r"[^\S\n]*#.*")


class YamlText(NamedTuple):
    """YAML that is ready to be parsed."""

    text: str
    warnings: tuple[Diagnostic, ...]
    """What had to be assumed about it."""


def read_text(data: bytes, name: str, encoding: str | None = None) -> YamlText:
    """Decode a YAML file. Raises `ViewError` if it is in another code page than UTF-8 or `encoding`.

    A special space that is found in the layout, as in an indentation, has been put in by pasting. So it is read as an
    ordinary space in the whole file. One that is found only inside text may be meant, and is kept.
    """
    decoded = to_utf8(data, name, ViewError, encoding=encoding)
    text = decoded.data.decode()
    if fenced := _FENCED.fullmatch(text):
        text = fenced[1] + fenced[2]
    warnings = []
    if decoded.guess is not None:
        warnings.append(Diagnostic("view-encoding", "warning", decoded.guess, name, decoded.guess_line))
    if not _SPECIAL_SPACE.search(text) and not _EASILY_MISSED.search(text):
        return YamlText(text, tuple(warnings))
    scalars = _scalar_spans(_SPECIAL_SPACE.sub(" ", text))
    pasted = _spaces_in_layout(text, scalars)
    if not pasted:
        scalars = _scalar_spans(text)
    warnings += _doubts(text, scalars or [], pasted, name)
    return YamlText(text.translate(dict.fromkeys(map(ord, pasted), " ")), tuple(warnings))


def _scalar_spans(text: str) -> list[tuple[int, int]] | None:
    """Where each key and each value starts and ends; None if `text` is not YAML."""
    from ruamel.yaml import YAML
    from ruamel.yaml.error import YAMLError
    from ruamel.yaml.tokens import ScalarToken

    try:
        tokens = YAML(typ="safe", pure=True).scan(text)
        return [(each.start_mark.index, each.end_mark.index) for each in tokens if isinstance(each, ScalarToken)]
    except (YAMLError, AssertionError, ValueError, OverflowError):
        return None


def _spaces_in_layout(text: str, scalars: list[tuple[int, int]] | None) -> set[str]:
    """The special spaces that stand outside the `scalars` and the comments. Without `scalars`, those that indent."""
    if scalars is None:
        return set(_SPECIAL_SPACE.findall("".join(_INDENTATION.findall(text))))
    starts = [0, *(end for _, end in scalars)]
    ends = [*(start for start, _ in scalars), len(text)]
    layout = "".join(_COMMENT.sub("", text[start:end]) for start, end in zip(starts, ends, strict=True))
    return set(_SPECIAL_SPACE.findall(layout))


def _doubts(text: str, scalars: list[tuple[int, int]], pasted: set[str], name: str) -> list[Diagnostic]:
    """A warning for each kind of character inside the `scalars` that the author may not know of, at its first line."""
    first_offsets: dict[str, int] = {}
    for start, end in scalars:
        for match in _EASILY_MISSED.finditer(text, start, end):
            first_offsets.setdefault(match[0], match.start())
    warnings = []
    for character, offset in first_offsets.items():
        code = f"{ord(character):04X}"
        outcome = "is read as an ordinary space" if character in pasted else "is kept, and matches only itself"
        found = f"text holds U+{code} ({unicodedata.name(character).lower()})"
        message = f'{found}, which {outcome}; retype it, or write "\\u{code}" in double quotes if it is meant'
        warnings.append(Diagnostic("view-special-space", "warning", message, name, text.count("\n", 0, offset) + 1))
    return warnings
