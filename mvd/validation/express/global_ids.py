"""Find the instances that share a GlobalId."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from mvd._base.text import shorten
from mvd.model.protocol import Getter, Instance, Model, finding_on
from mvd.results import DUPLICATE_GLOBAL_ID, Check, Finding, Severity
from mvd.schema import Entity

_LONGEST_NAME = 60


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
            message = f"{_label(first)} has the same GlobalId"
            yield replace(finding_on(instance, check, DUPLICATE_GLOBAL_ID, severity, message), key="GlobalId")


def _label(instance: Instance) -> str:
    """An instance by all but its GlobalId: ``IfcWall #12 "North wall" (line 88)``."""
    parts = [instance.entity.name]
    if instance.id:
        parts.append(instance.id)
    name = instance.get("Name")
    if isinstance(name, str) and name:
        parts.append(f'"{shorten(name, _LONGEST_NAME)}"')
    if instance.line:
        parts.append(f"(line {instance.line})")
    return " ".join(parts)
