"""The concepts that applied to nothing, in the order and the words in which reports name them."""

from __future__ import annotations

from typing import NamedTuple

from mvd._base.text import listing
from mvd.results import Report, concepts_by_identity, has_near_name, unapplied_concepts


class Unexercised(NamedTuple):
    """Concepts of one root that applied to nothing for one reason."""

    root: str
    names: list[str]
    reason: str | None
    has_near_name: bool
    """Whether the model has a name close to the one that was sought, so that one of the two may be misspelt."""
    path: str | None
    """The model in which they applied to nothing, although they did in another. None if they applied in none."""

    def line(self, most_names: int | None = None) -> str:
        """``Walls / Fire rating, Material: the model has no IfcWall``, with at most `most_names` names."""
        line = listing(self.names, most_names or len(self.names))
        if self.root:
            line = f"{self.root} / {line}"
        if self.path is not None:
            line += f" (only in {self.path})"
        return f"{line}: {self.reason}" if self.reason else line


def find_unexercised(report: Report) -> list[Unexercised]:
    """The concepts that applied in no model, and those that missed one model by a near name. Near names come first.

    That a concept applies to only some models of a delivery is usual, and is not listed without a near name.
    """
    nowhere = unapplied_concepts(report)
    unapplied = [(None, concept) for concept in nowhere.values()]
    near_misses = []
    for file in report.files:
        for identity, concept in concepts_by_identity(file).items():
            if has_near_name(concept) and identity not in nowhere:
                near_misses.append((file.path, concept))

    groups: dict[tuple[str | None, str, str | None], Unexercised] = {}
    for path, concept in (*unapplied, *near_misses):
        empty = Unexercised(concept.root, [], concept.reason, has_near_name(concept), path)
        group = groups.setdefault((path, concept.root, concept.reason), empty)
        name = concept.name or concept.uuid
        if name not in group.names:  # a concept has a result for each of its levels
            group.names.append(name)
    return sorted(groups.values(), key=lambda group: not group.has_near_name)
