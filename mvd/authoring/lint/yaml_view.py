"""Read a YAML view past its defects, which the compiler refuses one at a time."""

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
# The code for each of the compiler's errors, by the start of its message.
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


def read_past_defects(
    data: bytes, name: str, encoding: str | None = None
) -> tuple[View | None, list[str], list[Defect]]:
    """A YAML view without the parts that the compiler refuses, the releases that it names, and each refusal.

    The view is None if a defect lies outside the roots, or if nothing is left of them.
    """
    document: Item | None = read_document(data, name, DEFAULT_LIMITS, encoding)
    assert document is not None
    check_format(document)
    defects: list[Defect] = []
    while document is not None and len(set(defects)) < _MOST_DEFECTS:
        try:
            view = compile_view(document, DEFAULT_LIMITS)
        except ViewError as error:
            defects.append(Defect(code_for(error.cause), error.cause, error.line))
            document = _without_line(document, error.line, ("roots", "concepts", "require"))
        else:
            releases = document.entries()["release"].one_or_more()
            return view, [release.text() for release in releases], defects
    return None, [], defects


def code_for(message: str) -> str:
    """Lint's code for an error of the YAML compiler."""
    for pattern, code in _CODES:
        if re.match(pattern, message):
            return code
    return "short-form"


def _without_line(item: Item, line: int | None, keys: tuple[str, ...]) -> Item | None:
    """A mapping without the smallest listed part that covers a line; None if the whole mapping has to go.

    `keys` names the lists that parts may be dropped from, each inside the members of the one before.
    """
    if not keys or not isinstance(item.value, dict):
        return None
    key, inner_keys = keys[0], keys[1:]
    listed = item.value.get(key)
    if listed is None or not isinstance(listed.value, list):
        return None
    members = list(listed.value)
    position = next((number for number, member in enumerate(members) if line in _lines_of(member)), None)
    if position is None:
        return None
    mended = _without_line(members[position], line, inner_keys)
    if mended is None:
        del members[position]
    else:
        members[position] = mended
    if not members:
        return None
    return replace(item, value={**item.entries(), key: replace(listed, value=members)})


def _lines_of(item: Item) -> set[int | None]:
    """The lines of a YAML value, of its key, and of everything inside it."""
    lines: set[int | None] = {item.line, item.key_line or item.line}
    if isinstance(item.value, dict):
        return lines.union(*map(_lines_of, item.value.values()))
    if isinstance(item.value, list):
        return lines.union(*map(_lines_of, item.value))
    return lines
