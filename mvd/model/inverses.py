"""The inverse index: for each instance, the instances that refer to it through one attribute."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from mvd.model.protocol import Instance, Model
from mvd.model.values import instances_in

_Key = TypeVar("_Key")
_Entry = TypeVar("_Entry")


def inverse_index(
    model: Model, entity: str, attribute: str, key_of: Callable[[Any], _Key], entry_of: Callable[[Any], _Entry]
) -> dict[_Key, list[_Entry]]:
    """Index the instances of `entity` by each instance that their `attribute` refers to.

    The caller chooses what the index holds: `key_of` turns an instance that is referred to into its key, and
    `entry_of` turns one that refers into its entry. Under a key, each entry comes once, in file order.
    """
    index: dict[_Key, list[_Entry]] = {}
    for source in model.instances(entity):
        entry = entry_of(source)
        value = model.getter(source.entity, attribute)(source)
        for target in instances_in(value):
            entries = index.setdefault(key_of(target), [])
            if not entries or entries[-1] is not entry:
                entries.append(entry)
    return index


def referrers(model: Model, entity: str, attribute: str) -> dict[Instance, list[Instance]]:
    """For each instance, the instances of `entity` whose `attribute` refers to it, each once and in file order."""
    return inverse_index(model, entity, attribute, _itself, _itself)


def _itself(instance: Instance) -> Instance:
    return instance
