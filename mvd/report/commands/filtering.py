"""The text that `mvd filter` prints."""

from __future__ import annotations

from collections.abc import Iterator

from mvd._base.text import plural, printable
from mvd.conformance.filtering import Filtering
from mvd.conformance.filtering.account import ELEMENT_CODES
from mvd.report.commands.conversion import conversion_lines

_REASONS = {
    "outside": "outside the view",
    "unreadable": "with a mandatory value that cannot be read",
    "incomplete": "that needed something removed",
    "unused": "that nothing uses any more",
}


def filtering_lines(filtering: Filtering, *, everything: bool = False) -> Iterator[str]:
    """What was removed, by reason and entity, then the findings and what was written.

    With `everything`, each instance is named. Elements that are removed or lose their shape always are.
    """
    for reason, words in _REASONS.items():
        removals = [each for each in filtering.removed if each.reason == reason]
        if not removals:
            continue
        total = sum(len(each.instances) for each in removals)
        yield f"removed {plural(total, 'instance')} {words}:"
        for each in removals:
            names = f": {', '.join(each.instances)}" if everything else ""
            yield printable(f"{len(each.instances):>9,} {each.entity}{names}")
    if not filtering.removed:
        yield "removed nothing"
    yield from conversion_lines(filtering, everything=everything, in_full=ELEMENT_CODES)
