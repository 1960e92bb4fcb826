"""Looks at a model's attributes by column, to find the few instances that have to be checked one by one.

Nothing here gives a verdict. An instance is passed over only if its columns show that it is sound.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cache

import numpy as np

from mvd.model.columns.column import NO_ROWS, Column, Flags, Rows, SimpleValues, distinct_kinds, flags_at, union
from mvd.model.columns.texts import are_repeated
from mvd.model.protocol import Instance, Model, Typed, Value
from mvd.model.store import StoredModel
from mvd.schema import Attribute, Entity, Release, Select, TypeRef
from mvd.schema.declarations import size_bounds
from mvd.validation.express.type_checks import TypeCheck

_ROWS_AT_ONCE = 200_000
_NUMBERS = ("REAL", "NUMBER")
_TYPED_LIST_OF_REFERENCES = "IfcPropertySetDefinitionSet"
"""The only defined type of IFC that holds instances."""

Suspicion = Callable[[StoredModel, Entity, Rows], Flags]
"""Says which of some rows of one entity have to be checked one by one."""


def suspect_instances(
    model: Model, are_suspect: Suspicion, tick: Callable[[], None], supertype: str | None = None
) -> Iterable[Instance]:
    """The instances that `are_suspect` flags, in file order. Of a model that has no columns, these are all.

    With `supertype`, only the instances of that entity and its subtypes are looked at.
    """
    if not isinstance(model, StoredModel):
        return model.instances(supertype)
    suspects = [NO_ROWS]
    for entity in model.columns.entities:
        if supertype is not None and supertype not in entity.lineage:
            continue
        rows = model.columns.rows_of([entity.name])
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            tick()
            some_rows = rows[start : start + _ROWS_AT_ONCE]
            suspects.append(some_rows[are_suspect(model, entity, some_rows)])
    return map(model.instance_at, union(*suspects).data)


def entities_in(model: Model) -> Iterator[Entity]:
    """Yield the entity of each of a model's instances once, in the order in which they first appear."""
    if isinstance(model, StoredModel):
        return (entity for entity in model.columns.entities if len(model.columns.rows_of([entity.name])))
    return iter(dict.fromkeys(instance.entity for instance in model.instances()))


def may_misfit(model: StoredModel, rows: Rows, attribute: Attribute, check_member: TypeCheck) -> Flags:
    """Which rows may have a value that is not of an attribute's type. `check_member` checks one innermost member."""
    column, left_out = model.columns.read(rows, attribute)
    suspect = flags_at(len(rows), left_out)
    counts = column.counts(len(rows))
    is_empty: Flags = counts == 0
    suspect[is_empty] |= ~model.columns.are_unset(rows[is_empty], attribute) if attribute.optional else True

    resolved = model.release.resolve(attribute.type)
    value_types = _value_types(model.release, resolved.name)
    # A column has only the innermost members: it shows neither rows nor a typed list that is empty.
    if len(resolved.aggregates) > 1 or (resolved.aggregates and value_types):
        return suspect | ~is_empty
    # Nor does it show that a reference is written inside a typed list.
    if value_types and _TYPED_LIST_OF_REFERENCES not in value_types:
        suspect[column.owners] = True
    lower, upper = size_bounds(resolved.aggregates[0]) if resolved.aggregates else (1, 1)
    suspect |= ~is_empty & ((counts < lower) | (counts > (upper or np.inf)))
    if resolved.aggregates and (resolved.aggregates[0].unique or resolved.aggregates[0].kind == "SET"):
        suspect |= _may_repeat_a_member(column, len(rows))

    kinds = model.columns.kinds[column.targets]
    for kind in distinct_kinds(kinds):
        is_of_kind = kinds == kind
        if check_member(model.instance_at(column.targets.item(is_of_kind.argmax()))):
            suspect[column.owners[is_of_kind]] = True
    is_select = isinstance(model.release.find(resolved.name), Select)
    for owners, codes, values in column.simple:
        suspect[owners[_misfit(model, values, check_member, is_select=is_select)[codes]]] = True
    return suspect


@cache
def _value_types(release: Release, name: str) -> frozenset[str]:
    """The defined types and enumerations that a select allows; none if `name` is not that of a select."""
    if not isinstance(release.find(name), Select):
        return frozenset()
    return frozenset(each for each in release.subtypes(name) if not isinstance(release.find(each), Entity | Select))


def _misfit(model: StoredModel, values: SimpleValues, check_member: TypeCheck, *, is_select: bool) -> Flags:
    """Which of some distinct values are not sound members. In a select, the items of a typed list count as such."""
    decoded: list[Value] = [values.decode(0)]
    if not (values.are_ordinary and model.release.resolve(TypeRef(values.type)).name in _NUMBERS):
        decoded = list(values.decode_all())
    if is_select:
        decoded = [Typed(values.type, value) for value in decoded]
    misfit = np.fromiter(map(bool, map(check_member, decoded)), bool)
    if is_select and model.release.resolve(TypeRef(values.type)).aggregates:
        misfit[:] = True
    return np.broadcast_to(misfit, values.count)


def _may_repeat_a_member(column: Column, count: int) -> Flags:
    """Which owners have an instance twice, or have several members of which one is a simple value."""
    pairs = column.owners.astype(np.uint64) << np.uint64(32) | column.targets.astype(np.uint64)
    suspect = flags_at(count, column.owners[are_repeated(pairs)])
    has_several = column.counts(count) > 1
    for owners, _, _ in column.simple:
        suspect[owners] |= has_several[owners]
    return suspect
