"""For each instance, the instances that refer to it through one attribute, whether or not the schema has an inverse."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import cast

from mvd.model.columns.column import union
from mvd.model.protocol import Instance, Model
from mvd.model.store import FileInstance, StoredModel, index_by_target


def referrers(model: Model, entity: str, attribute: str) -> Mapping[Instance, list[Instance]]:
    """For each instance, the instances of `entity` whose `attribute` refers to it, each once and in file order."""
    if isinstance(model, StoredModel):
        return _StoredReferrers(model, entity, attribute)
    return index_by_target(model, entity, attribute, _itself, _itself)


def _itself(instance: Instance) -> Instance:
    return instance


class _StoredReferrers(Mapping[Instance, list[Instance]]):
    """The inverse index of a model's column store, seen as instances."""

    def __init__(self, model: StoredModel, entity: str, attribute: str) -> None:
        self._model = model
        self._targets = model.inverse_rows(entity, attribute).targets
        self._read = model.reader_of_referrers(entity, attribute)

    def __getitem__(self, target: Instance) -> list[Instance]:
        found = self._read(target) if type(target) is FileInstance else None
        if not found:
            raise KeyError(target)
        return cast(list[Instance], found)

    def __iter__(self) -> Iterator[Instance]:
        return map(self._model.instance_at, union(self._targets).tolist())

    def __len__(self) -> int:
        return len(union(self._targets))
