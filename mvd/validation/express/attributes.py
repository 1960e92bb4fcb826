"""The `schema` check: what the EXPRESS declarations say of every instance, apart from their rules."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from mvd.model.columns.column import Flags, Rows
from mvd.model.protocol import Getter, Instance, Model
from mvd.model.store import StoredModel
from mvd.results import Finding
from mvd.schema import Attribute, Entity, Release
from mvd.validation.express.global_ids import check_global_id, duplicate_global_ids
from mvd.validation.express.inverses import check_inverses
from mvd.validation.express.suspects import entities_in, may_misfit, suspect_instances
from mvd.validation.express.type_checks import TypeCheck, TypeChecks, TypeMismatch
from mvd.validation.findings import FaultWords, make_finding

_AttributeChecks = list[tuple[Attribute, Getter, TypeCheck]]
"""Each explicit attribute of one entity, with the function that reads it and the one that checks its value."""


def check_schema(model: Model, tick: Callable[[], None] = lambda: None) -> Iterator[Finding]:
    """Yield what breaks the declarations of the model's release: attributes in file order, then inverses.

    `tick` is called now and then, and may raise to stop the work.
    """
    types = TypeChecks(model.release)
    checks_by_entity: dict[Entity, _AttributeChecks] = {}
    for instance in suspect_instances(model, partial(_are_suspect, types), tick):
        tick()
        entity = instance.entity
        if entity not in checks_by_entity:
            checks_by_entity[entity] = _attribute_checks(model, entity, types)
        if entity.abstract:
            yield _abstract_error(instance)
        for attribute, get, check in checks_by_entity[entity]:
            value = get(instance)
            if value is not None:
                mismatch = check(value)
                if mismatch is not None:
                    yield _mismatch_error(instance, attribute, mismatch)
            elif not attribute.optional:
                yield _missing_error(instance, attribute, model.release)
    yield from duplicate_global_ids(model, "schema", "error")
    yield from check_inverses(model, entities_in(model))


def _are_suspect(types: TypeChecks, model: StoredModel, entity: Entity, rows: Rows) -> Flags:
    """Which of some instances of an entity may break its declaration."""
    suspect = np.full(len(rows), entity.abstract)
    for attribute in entity.attributes.values():
        if not attribute.derived:
            check_member = check_global_id if attribute.name == "GlobalId" else types.of_innermost(attribute.type)
            suspect |= may_misfit(model, rows, attribute, check_member)
    return suspect


def _attribute_checks(model: Model, entity: Entity, types: TypeChecks) -> _AttributeChecks:
    """How to read and to check each attribute of `entity` that is not derived."""
    checks: _AttributeChecks = []
    for attribute in entity.attributes.values():
        if not attribute.derived:
            check = check_global_id if attribute.name == "GlobalId" else types.of(attribute.type)
            checks.append((attribute, model.getter(entity, attribute.name), check))
    return checks


def _mismatch_error(instance: Instance, attribute: Attribute, mismatch: TypeMismatch) -> Finding:
    """The finding for a value that is not of its attribute's type."""
    key = f"{attribute.name} {mismatch.count_token}".rstrip()
    subject = f"{attribute.name}{mismatch.place}"
    message = f"{subject} {mismatch.verb} {mismatch.expected}; found {mismatch.found}{mismatch.hint}"
    words = FaultWords(message, f"{subject}: {mismatch.expected}", mismatch.found)
    return make_finding(instance, "schema", mismatch.code, key, words)


def _abstract_error(instance: Instance) -> Finding:
    """The finding for an instance of an abstract entity."""
    name = instance.entity.name
    message = f"{name} is abstract; export it as one of its subtypes"
    return make_finding(
        instance, "schema", "abstract-instance", name, FaultWords(message, f"a subtype of {name}", name)
    )


def _missing_error(instance: Instance, attribute: Attribute, release: Release) -> Finding:
    """The finding for a mandatory attribute that is unset."""
    message = f"{attribute.name} is missing: in {release.family}, every {instance.entity.name} needs it"
    words = FaultWords(message, attribute.name, "nothing")
    return make_finding(instance, "schema", "missing-attribute", attribute.name, words)
