"""The `schema` check: what the EXPRESS declarations say of every instance, apart from their rules."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator

from mvd.model.protocol import Getter, Instance, Model, Value, finding_on
from mvd.results import Finding
from mvd.schema import Attribute, Entity
from mvd.validation.express.inverses import check_inverses
from mvd.validation.express.type_checks import TypeCheck, TypeChecks, TypeMismatch
from mvd.validation.values import describe

# 22 digits of base 64 hold 132 bits, so the first digit of a 128-bit number is at most 3.
_GLOBAL_ID = re.compile(r"[0-3][0-9A-Za-z_$]{21}")

_Plan = list[tuple[Attribute, Getter, TypeCheck]]


def check_schema(model: Model, tick: Callable[[], None] = lambda: None) -> Iterator[Finding]:
    """Yield what breaks the declarations of the model's release: attributes in file order, then inverses.

    `tick` is called for each instance, and may raise to stop the work.
    """
    types = TypeChecks(model.release)
    plans: dict[Entity, _Plan] = {}
    for instance in model.instances():
        tick()
        entity = instance.entity
        plan = plans.get(entity)
        if plan is None:
            plan = plans[entity] = _plan(model, entity, types)
        if entity.abstract:
            yield _error(instance, "abstract-instance", f"{entity.name} is abstract; use one of its subtypes")
        for attribute, get, check in plan:
            value = get(instance)
            if value is None:
                if not attribute.optional:
                    yield _error(instance, "missing-attribute", f"{attribute.name} is mandatory, but it is unset")
            elif (fault := check(value)) is not None:
                yield _error(instance, fault.code, f"{attribute.name}{fault.place} {fault.text}")
    yield from _repeated_global_ids(model)
    yield from check_inverses(model, plans)


def _plan(model: Model, entity: Entity, types: TypeChecks) -> _Plan:
    return [
        (each, model.getter(entity, each.name), _global_id if each.name == "GlobalId" else types.of(each.type))
        for each in entity.attributes.values()
        if not each.derived
    ]


def _global_id(value: Value) -> TypeMismatch | None:
    if isinstance(value, str) and _GLOBAL_ID.fullmatch(value):
        return None
    wanted = "must be 22 characters out of 0-9, A-Z, a-z, _ and $, starting with 0, 1, 2 or 3"
    length = f", which has {len(value)}" if isinstance(value, str) and len(value) != 22 else ""
    return TypeMismatch("invalid-global-id", f"{wanted}; found {describe(value)}{length}")


def _repeated_global_ids(model: Model) -> Iterator[Finding]:
    owners: dict[str, Instance] = {}
    for instance in model.instances("IfcRoot"):
        global_id = instance.get("GlobalId")
        if isinstance(global_id, str) and (first := owners.setdefault(global_id, instance)) is not instance:
            yield _error(instance, "duplicate-global-id", f"GlobalId must be unique, but {describe(first)} has it too")


def _error(instance: Instance, code: str, message: str) -> Finding:
    return finding_on(instance, "schema", code, "error", message)
