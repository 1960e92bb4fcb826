"""Applies the tests of a RuleID to many members, and to as few of them one by one as will do."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Sequence

import numpy as np

from mvd.engine.evaluation.members import Member
from mvd.engine.rules.conditions import RuleIdTest
from mvd.model.columns.column import Flags, ValueColumn, flags_at
from mvd.model.columns.instances import InstanceSet
from mvd.model.protocol import Instance
from mvd.model.units import WAYS_TO_OWN_UNITS
from mvd.model.values import MemberValue

MemberMaker = Callable[..., Member]
"""Takes a value, the name of its type and, as `owner`, perhaps the instance that has it."""


def instances_passing(tests: Sequence[RuleIdTest], instances: InstanceSet, as_member: MemberMaker) -> Flags:
    """Which instances pass all the tests, as the values of RuleIDs."""

    def passes(instance: Instance) -> bool:
        member = as_member(instance, instance.entity.name)
        return all(test.holds(member) for test in tests)

    if not all(test.by_type for test in tests):
        return np.fromiter(map(passes, instances), bool)
    passing = np.zeros(len(instances), bool)
    for _, flags in instances.split(lambda entity: entity):
        if passes(instances[0 if flags is None else int(flags.argmax())]):
            passing |= True if flags is None else flags
    return passing


def members_passing(
    tests: Sequence[RuleIdTest], column: ValueColumn, as_member: MemberMaker, owners: InstanceSet
) -> Flags:
    """Which members of a column pass all the tests. `owners` are the instances that the column was read for."""
    passing = np.ones(len(column.codes), bool)
    for test in sorted(tests, key=lambda test: not test.by_type):
        if passing.any():
            passing &= _passing_one(test, column, as_member, owners)
    return passing


def _passing_one(test: RuleIdTest, column: ValueColumn, as_member: MemberMaker, owners: InstanceSet) -> Flags | bool:
    """Which members pass one test, or whether all of them do."""
    values = column.values
    example = as_member(values.decode(0), values.type)
    if test.by_type and values.are_ordinary:
        return test.holds(example)
    is_text = isinstance(example.value, str) and not example.walker.types.ignores_case(values.type)
    is_lookup = test.texts is not None or test.excluded_text is not None
    if is_lookup and is_text and values.codes_by_text is not None:
        return _looked_up(test, values.codes_by_text, values.count)[column.codes]
    if example.walker.units is not None and _may_have_own_units(owners):
        decoded = values.decode_all()
        if any(map(_is_number, decoded)):
            pairs = zip(column.owners.tolist(), column.codes.tolist(), strict=True)
            members = (as_member(decoded[code], values.type, owner=owners[owner]) for owner, code in pairs)
            return np.fromiter(map(test.holds, members), bool)

    # Any owner stands for all, since none has a unit of its own that would bear on these values.
    owner = owners[column.owners.item(0)]

    def passes(value: MemberValue) -> bool:
        return test.holds(as_member(value, values.type, owner=owner))

    if test.is_bound and (codes := values.rising_codes) is not None:
        lowest_passes = passes(values.decode(codes.item(0)))
        change = bisect_left(codes.data, True, key=lambda code: passes(values.decode(code)) != lowest_passes)
        return flags_at(values.count, codes[:change] if lowest_passes else codes[change:])[column.codes]
    return np.fromiter(map(passes, values.decode_all()), bool)[column.codes]


def _looked_up(test: RuleIdTest, codes_by_text: dict[str, list[int]], count: int) -> Flags:
    """Which of `count` distinct strings pass a test that lists the texts which do, or names the one that does not."""
    if test.texts is None:
        return ~flags_at(count, codes_by_text.get(test.excluded_text or "", []))
    texts = test.texts if len(test.texts) < len(codes_by_text) else test.texts.intersection(codes_by_text)
    return flags_at(count, [code for text in texts for code in codes_by_text.get(text, ())])


def _may_have_own_units(owners: InstanceSet) -> bool:
    return any(len(owners.members(name).owners) for name in WAYS_TO_OWN_UNITS)


def _is_number(value: object) -> bool:
    return isinstance(value, (int, float)) and not isinstance(value, bool)
