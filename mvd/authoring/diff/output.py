"""The changes between two views, as text and as JSON."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict

from mvd._base.text import listing, plural, printable, shorten
from mvd.authoring.diff.change import Change

_MOST_LINES = 20
_LONGEST_LINE = 400


def diff_json(old: str, new: str, changes: Sequence[Change]) -> str:
    """Every change in full, as JSON.

    :param old: the name of the earlier view.
    :param new: the name of the later view.
    :param changes: what `diff_views` found.
    """
    document = {"format": 1, "old": old, "new": new, "changes": [asdict(change) for change in changes]}
    return json.dumps(document, indent=2)


def diff_text(changes: Sequence[Change]) -> str:
    """One paragraph for each change, with long lists cut off, and a count.

    :param changes: what `diff_views` found.
    """
    if not changes:
        return "The requirements are the same."
    lines: list[str] = []
    for change in changes:
        lines += _paragraph(change)
    kinds = Counter(change.kind for change in changes)
    counts = [f"{count:,} {kind}" for kind, count in sorted(kinds.items())]
    lines.append(f"{plural(len(changes), 'difference')}: {', '.join(counts)}")
    return "\n".join(map(printable, lines))


def _paragraph(change: Change) -> Iterator[str]:
    """Yield the lines about one change: a heading, what went (``-``), what came (``+``), and a blank line."""
    heading = f"{change.kind} {change.subject} {change.name}"
    if change.aspect:
        heading += f": {change.aspect}"
    if change.new_line:
        heading += f"  (new line {change.new_line})"
    elif change.old_line:
        heading += f"  (old line {change.old_line})"
    yield heading
    for mark, lines in (("-", change.removed), ("+", change.added)):
        for line in lines[:_MOST_LINES]:
            yield f"  {mark} {shorten(line, _LONGEST_LINE)}"
        if len(lines) > _MOST_LINES:
            yield f"  {mark} and {len(lines) - _MOST_LINES:,} more"
    if change.affects:
        yield f"  affects {listing(change.affects, 4)}"
    yield ""
