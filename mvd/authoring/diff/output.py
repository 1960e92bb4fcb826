"""The changes between two views, as text and as JSON."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict

from mvd._base.text import listing, plural, printable, shorten
from mvd.authoring.diff import Change

_MOST_LINES = 20
_LONGEST_LINE = 400


def diff_json(old: str, new: str, changes: Sequence[Change]) -> str:
    """Every change in full. `old` and `new` name the views."""
    return json.dumps({"format": 1, "old": old, "new": new, "changes": list(map(asdict, changes))}, indent=2)


def diff_text(changes: Sequence[Change]) -> str:
    """One paragraph for each change, with long lists cut off, and a count."""
    if not changes:
        return "The requirements are the same."
    kinds = Counter(change.kind for change in changes)
    total = f"{plural(len(changes), 'difference')}: {', '.join(f'{n:,} {kind}' for kind, n in sorted(kinds.items()))}"
    return "\n".join(map(printable, [*(line for change in changes for line in _paragraph(change)), total]))


def _paragraph(change: Change) -> Iterator[str]:
    aspect = f": {change.aspect}" if change.aspect else ""
    line = change.new_line or change.old_line
    place = f"  ({'new' if change.new_line else 'old'} line {line})" if line else ""
    yield f"{change.kind} {change.subject} {change.name}{aspect}{place}"
    for mark, lines in (("-", change.removed), ("+", change.added)):
        yield from (f"  {mark} {shorten(each, _LONGEST_LINE)}" for each in lines[:_MOST_LINES])
        if len(lines) > _MOST_LINES:
            yield f"  {mark} and {len(lines) - _MOST_LINES:,} more"
    if change.affects:
        yield f"  affects {listing(change.affects, 4)}"
    yield ""
