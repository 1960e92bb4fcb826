"""Check the form of a GlobalId, and find the instances that share one."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from mvd.model.columns.instances import InstanceSet
from mvd.model.columns.reader import ColumnReader
from mvd.model.columns.texts import are_repeated, text_hashes
from mvd.model.computed.reader import AttributeReader
from mvd.model.protocol import Getter, Instance, Model, Value
from mvd.model.store import StoredModel
from mvd.results import DUPLICATE_GLOBAL_ID, Check, Finding, Severity
from mvd.schema import Entity
from mvd.schema.subtypes import TypeHierarchy
from mvd.validation.express.type_checks import TypeMismatch
from mvd.validation.findings import FaultWords, make_finding
from mvd.validation.values import describe, describe_with_place

# 22 digits of base 64 hold 132 bits, so the first digit of a 128-bit number is at most 3.
_GLOBAL_ID = re.compile(r"[0-3][0-9A-Za-z_$]{21}")


def check_global_id(value: Value) -> TypeMismatch | None:
    """Why `value` is not a GlobalId, which is a 128-bit number in IFC's base 64; None if it is one."""
    if isinstance(value, str) and _GLOBAL_ID.fullmatch(value):
        return None
    wanted = "22 characters out of 0-9, A-Z, a-z, _ and $, starting with 0, 1, 2 or 3"
    length = f", which has {len(value)}" if isinstance(value, str) and len(value) != 22 else ""
    return TypeMismatch("invalid-global-id", "must be", wanted, f"{describe(value)}{length}")


def duplicate_global_ids(model: Model, check: Check, severity: Severity) -> Iterator[Finding]:
    """Yield a finding of `check` on each instance that has the GlobalId of an earlier one."""
    getters: dict[Entity, Getter] = {}
    owners: dict[str, Instance] = {}
    for instance in _instances_that_may_share_one(model):
        entity = instance.entity
        if entity not in getters:
            getters[entity] = model.getter(entity, "GlobalId")
        global_id = getters[entity](instance)
        if not isinstance(global_id, str):
            continue
        first = owners.setdefault(global_id, instance)
        if first is not instance:
            other = describe_with_place(first)
            words = FaultWords(f"{other} has the same GlobalId", "a GlobalId of its own", f"that of {other}")
            yield make_finding(instance, check, DUPLICATE_GLOBAL_ID, "GlobalId", words, severity)


def _instances_that_may_share_one(model: Model) -> Iterable[Instance]:
    """The rooted instances in file order, without those that a model's columns show to have a GlobalId of their own."""
    if not isinstance(model, StoredModel):
        return model.instances("IfcRoot")
    reader = ColumnReader(model, AttributeReader(model, TypeHierarchy(model.release)))
    rooted = InstanceSet(reader, reader.rows_of_entities(["IfcRoot"]))
    return rooted.where(are_repeated(text_hashes(rooted, "GlobalId")))
