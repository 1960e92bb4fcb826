"""Compares the texts of many instances at once, by their hashes."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from mvd.model.columns.column import Flags, Positions
from mvd.model.columns.instances import InstanceSet

Hashes = NDArray[np.uint64]
"""Equal things have equal hashes. Unequal ones have them about once in 2**64 pairs."""


def text_hashes(instances: InstanceSet, attribute: str) -> Hashes:
    """For each instance, the hash of its text in an attribute for one value; 0 if it has none."""
    hashes = np.zeros(len(instances), np.int64)
    for owners, codes, values in instances.members(attribute).simple:
        hashes[owners] = np.fromiter(map(hash, values.decode_all()), np.int64)[codes]
    return hashes.view(np.uint64)


def mixed(hashes: Hashes, other: Hashes | Positions | int) -> Hashes:
    """A hash of each pair. Sums of such hashes are as good as they are."""
    result: Hashes = hashes * np.uint64(0x9E3779B97F4A7C15) + np.asarray(other).astype(np.uint64)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        result = (result ^ (result >> np.uint64(shift))) * np.uint64(factor)
    return result ^ (result >> np.uint64(31))


def summed(count: int, owners: Positions, hashes: Hashes) -> Hashes:
    """For each of `count` owners, a hash of all its members' hashes, in whatever order they come."""
    sums = np.zeros(count, np.uint64)
    np.add.at(sums, owners, mixed(hashes, 1))
    return sums


def are_repeated(hashes: Hashes) -> Flags:
    """Which hashes occur more than once."""
    ordered = np.sort(hashes)
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    if not len(repeated):
        return np.zeros(len(hashes), bool)
    are_among: Flags = repeated.take(np.searchsorted(repeated, hashes), mode="clip") == hashes
    return are_among
