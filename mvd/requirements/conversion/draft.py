"""The requirements of a view as facets, ready to be written in another form, and what that form cannot say."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from mvd.requirements.facets.conditions import Facet
from mvd.requirements.facets.releases import ViewReleases


class Loss(NamedTuple):
    """Something in a view that the form it is converted to cannot say."""

    line: int | None
    text: str


class CannotSay(Exception):
    """A form has no way to say a condition. The text is the cause."""


@dataclass
class LossAccount:
    """What one conversion changes."""

    losses: list[Loss] = field(default_factory=list)
    """What is left out or changes a verdict. The user has to accept these."""
    notes: list[Loss] = field(default_factory=list)
    """What changes no verdict, or only that of a model which departs from the schema or from common use."""

    def leave_out(self, line: int | None, cause: object) -> None:
        """Record that what is on `line` is not written."""
        self.losses.append(Loss(line, f"left out: {cause}"))

    def change(self, line: int | None, difference: str) -> None:
        """Record that what is on `line` is written with another meaning."""
        self.losses.append(Loss(line, f"changed: {difference}"))

    def note(self, line: int | None, text: str) -> None:
        """Record something about `line` that the user need not accept."""
        self.notes.append(Loss(line, text))


@dataclass(frozen=True, kw_only=True)
class DraftConcept:
    """One requirement on the instances of a root."""

    name: str
    uuid: str
    code: str | None
    description: str | None
    levels: Mapping[str, str]
    """Its level in each exchange that has one."""
    facets: tuple[Facet, ...]
    """All of them have to hold."""
    line: int | None


@dataclass(frozen=True, kw_only=True)
class DraftRoot:
    """The instances of an entity and its subtypes that meet the facets in `where`, and what is required of them."""

    entity: str
    name: str
    code: str | None
    description: str | None
    where: tuple[Facet, ...]
    least: int
    most: int | None
    """How many such instances a model has to have."""
    concepts: tuple[DraftConcept, ...]
    line: int | None

    @property
    def has_count(self) -> bool:
        """Whether the number of its instances is checked."""
        return bool(self.least) or self.most is not None


@dataclass(frozen=True, kw_only=True)
class Draft:
    """A whole view."""

    name: str
    uuid: str
    description: str | None
    identity: Mapping[str, str]
    """Those of ``code``, ``version``, ``author``, ``owner`` and ``copyright`` that it has."""
    releases: ViewReleases
    units: tuple[str, ...]
    """The symbols of the units that its numbers are in."""
    exchanges: Mapping[str, str | None]
    """The description of each exchange, by its name."""
    roots: tuple[DraftRoot, ...]


FacetChange = Callable[[tuple[Facet, ...], DraftRoot], tuple[Facet, ...]]
"""Gives the facets that stand for some facets on the instances of a root. Raises `CannotSay`."""


def with_facets(draft: Draft, change: FacetChange, account: LossAccount) -> Draft:
    """`draft` with other facets. A concept or a root whose facets cannot be changed is left out."""
    roots = []
    for root in draft.roots:
        try:
            changed = replace(root, where=change(root.where, root))
        except CannotSay as cause:
            account.leave_out(root.line, cause)
            continue
        changed = replace(changed, concepts=tuple(_changed_concepts(root, change, account)))
        if changed.concepts or changed.has_count:
            roots.append(changed)
    return replace(draft, roots=tuple(roots))


def _changed_concepts(root: DraftRoot, change: FacetChange, account: LossAccount) -> Iterator[DraftConcept]:
    """Yield the concepts of a root whose facets can be changed."""
    for concept in root.concepts:
        try:
            yield replace(concept, facets=change(concept.facets, root))
        except CannotSay as cause:
            account.leave_out(concept.line, cause)
