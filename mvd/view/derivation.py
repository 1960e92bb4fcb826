"""A `View.derive` that can spare the work for the entities that a model lacks."""

from __future__ import annotations

from collections.abc import Callable

from mvd.view.elements import View


class Derivation:
    """Gives the variant of a generated view for a release's name.

    With `entities`, only the roots of these entities get their rules and templates.
    """

    def __init__(self, derive: Callable[[str, frozenset[str] | None], View]) -> None:
        self._derive = derive

    def __call__(self, release: str, entities: frozenset[str] | None = None) -> View:
        return self._derive(release, entities)
