"""Applies the tests of a RuleID to many members, and to as few of them one by one as will do."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from mvd.engine.evaluation.members import Member
from mvd.engine.rules.conditions import RuleIdTest
from mvd.model.columns.column import Flags, ValueColumn, flags_at
from mvd.model.columns.instances import InstanceSet
from mvd.model.protocol import Instance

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
    if test.texts and is_text and (codes_by_text := values.codes_by_text) is not None:
        texts = test.texts if len(test.texts) < len(codes_by_text) else test.texts.intersection(codes_by_text)
        codes = [code for text in texts for code in codes_by_text.get(text, ())]
        return column.codes == codes[0] if len(codes) == 1 else flags_at(values.count, codes)[column.codes]
    decoded = values.decode_all()
    if example.walker.units is None or not any(map(_is_number, decoded)):
        return np.array([test.holds(as_member(value, values.type)) for value in decoded], bool)[column.codes]
    # The unit of a number may be its owner's own.
    pairs = zip(column.owners.tolist(), column.codes.tolist(), strict=True)
    members = (as_member(decoded[code], values.type, owner=owners[owner]) for owner, code in pairs)
    return np.fromiter(map(test.holds, members), bool)


def _is_number(value: object) -> bool:
    return isinstance(value, (int, float)) and not isinstance(value, bool)
