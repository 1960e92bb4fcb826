"""What a cut leaves of a model, as a `Model` that the writers can write."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from mvd.conformance.filtering.cut import ModelCut
from mvd.model import Instance, Model, Typed, Value


class RemainingModel(Model):
    """The instances that `cut` leaves, with `header` in place of the model's own."""

    def __init__(self, cut: ModelCut, header: Mapping[str, str]) -> None:
        self.name = cut.model.name
        self.release = cut.model.release
        self.header = header
        self._cut = cut

    def instances(self, entity: str | None = None) -> Iterator[Instance]:
        for original in self._cut.model.instances(entity):
            instance = _RemainingInstance(original, self._cut)
            if original not in self._cut.removed and (entity is None or entity in instance.entity.lineage):
                yield instance


class _RemainingInstance(Instance):
    """An instance that stays, whose attributes refer only to others that do."""

    __slots__ = ("_cut", "_original", "entity")

    def __init__(self, original: Instance, cut: ModelCut) -> None:
        self._original = original
        self._cut = cut
        self.entity = cut.retyped.get(original, original.entity)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _RemainingInstance) and self._original == other._original

    def __hash__(self) -> int:
        return hash(self._original)

    def get(self, name: str) -> Value:
        is_changed = (self._original, name) in self._cut.changed
        return self._remaining(self._cut.value(self._original, name) if is_changed else self._original.get(name))

    @property
    def id(self) -> str | None:
        return self._original.id

    @property
    def line(self) -> int | None:
        return self._original.line

    def _remaining(self, value: Value) -> Value:
        """A value with the remaining instances in place of the originals. An inverse drops its removed members."""
        if isinstance(value, list):
            kept = [member for member in value if not (isinstance(member, Instance) and member in self._cut.removed)]
            return [self._remaining(member) for member in kept]
        if isinstance(value, Typed):
            return Typed(value.type, self._remaining(value.value))
        return _RemainingInstance(value, self._cut) if isinstance(value, Instance) else value
