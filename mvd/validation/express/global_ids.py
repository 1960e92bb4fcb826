"""Find the instances that share a GlobalId."""

from __future__ import annotations

from collections.abc import Iterator

from mvd.model.protocol import Getter, Instance, Model
from mvd.results import DUPLICATE_GLOBAL_ID, Check, Finding, Severity
from mvd.schema import Entity
from mvd.validation.findings import FaultWords, make_finding
from mvd.validation.values import describe_with_place


def duplicate_global_ids(model: Model, check: Check, severity: Severity) -> Iterator[Finding]:
    """Yield a finding of `check` on each instance that has the GlobalId of an earlier one."""
    getters: dict[Entity, Getter] = {}
    owners: dict[str, Instance] = {}
    for instance in model.instances("IfcRoot"):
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
