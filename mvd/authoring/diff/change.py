"""The record of one difference between two views."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

ChangedPart = Literal["view", "exchange", "root", "concept", "template"]


@dataclass(frozen=True, kw_only=True)
class Change:
    """One difference. `removed` and `added` hold what only the old and only the new view says."""

    kind: Literal["added", "removed", "changed"]
    subject: ChangedPart
    name: str
    aspect: str | None = None
    """What changed about the subject."""
    removed: tuple[str, ...] = ()
    added: tuple[str, ...] = ()
    old_line: int | None = None
    new_line: int | None = None
    affects: tuple[str, ...] = ()
    """For a template: the concepts and roots whose meaning changes with it."""
