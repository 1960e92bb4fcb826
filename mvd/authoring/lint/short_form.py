"""Reads a YAML view past its defects, which the compiler refuses one at a time."""

from __future__ import annotations

import re
from dataclasses import replace

from mvd._base.errors import ViewError
from mvd._base.limits import DEFAULT_LIMITS
from mvd.authoring.lint.codes import Defect
from mvd.requirements.yaml.document import Item, check_format, read_document
from mvd.requirements.yaml.outline import compile_view
from mvd.view import View

_MOST_DEFECTS = 100
_CODES = (
    ("unknown (entity|data type) ", "unknown-entity"),
    ("unknown RuleID ", "unknown-rule-id"),
    ("unknown template ", "unknown-template"),
    ("unknown exchange ", "unknown-exchange"),
    ("unknown level ", "unknown-requirement"),
    ("unknown release ", "unknown-release"),
    ("unknown unit ", "bad-unit"),
    ("unknown enumeration item ", "unknown-enumeration-value"),
    (r"\w+ has no attribute ", "unknown-attribute"),
    (r"an \w+ is never an ", "never-matches"),
    ("the range is empty|this is never ", "never-passes"),
    ("this uuid is already in use", "duplicate-uuid"),
    ("bad pattern", "bad-comparison"),
    (r"unbalanced quotes|a bracket is|the expression ends|a string takes|unknown metric|.* at character \d", "syntax"),
)


def read_past_defects(data: bytes, name: str) -> tuple[View | None, list[str], list[Defect]]:
    """The view without the concepts and roots that are refused, its releases, and why they are refused."""
    document: Item | None = read_document(data, name, DEFAULT_LIMITS)
    assert document is not None
    check_format(document)
    defects: list[Defect] = []
    while document is not None:
        try:
            view = compile_view(document, DEFAULT_LIMITS)
        except ViewError as error:
            code = next((code for pattern, code in _CODES if re.match(pattern, error.cause)), "short-form")
            defects.append(Defect(code, error.cause, error.line))
            document = _without(document, error.line) if len(set(defects)) < _MOST_DEFECTS else None
        else:
            return view, [each.text() for each in document.entries()["release"].one_or_more()], defects
    return None, [], defects


def _without(item: Item, line: int | None, keys: tuple[str, ...] = ("roots", "concepts", "require")) -> Item | None:
    """`item` without the smallest root, concept or listed requirement on that line; None if it has to go itself."""
    members = item.value.get(keys[0]) if keys and isinstance(item.value, dict) else None
    if members is None or not isinstance(members.value, list):
        return None
    at = next((number for number, each in enumerate(members.value) if line in _lines(each)), None)
    if at is None:
        return None
    mended = _without(members.value[at], line, keys[1:])
    rest = [*members.value[:at], *filter(None, [mended]), *members.value[at + 1 :]]
    return replace(item, value={**item.entries(), keys[0]: replace(members, value=rest)}) if rest else None


def _lines(item: Item) -> set[int | None]:
    inner = item.value.values() if isinstance(item.value, dict) else item.value if isinstance(item.value, list) else ()
    return {item.line, item.key_line or item.line}.union(*map(_lines, inner))
