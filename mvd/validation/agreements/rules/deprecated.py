"""The agreement that nothing deprecated is exported."""

from __future__ import annotations

from functools import partial
from operator import eq

import numpy as np

from mvd._base.keys import name_token
from mvd.model.columns.column import Flags, Rows
from mvd.model.protocol import Instance
from mvd.model.store import StoredModel
from mvd.schema import Entity
from mvd.validation.agreements.breaches import Breach, CheckedModel, Outcomes
from mvd.validation.agreements.catalogue import family_of
from mvd.validation.agreements.columns import may_be_set, may_have
from mvd.validation.agreements.tables import Deprecation, deprecations
from mvd.validation.findings import FaultWords
from mvd.validation.values import describe

_VARIANTS = ("StandardCase", "ElementedCase")


def nothing_deprecated(checked: CheckedModel) -> Outcomes:
    """IFC102: no deprecated entity, attribute or value is used. The subtypes of a deprecated entity may be."""
    family = family_of(checked.release)
    rows = deprecations(family)
    for entity in dict.fromkeys(row.entity for row in rows):
        own_rows = [row for row in rows if row.entity == entity]
        for instance in checked.suspects(partial(_may_use_any, own_rows), entity):
            for row in own_rows:
                breach = _attribute_use(instance, row, family) if row.attribute else _entity_use(instance, row, family)
                if breach is not None:
                    yield breach


def _may_use_any(deprecated: list[Deprecation], model: StoredModel, entity: Entity, rows: Rows) -> Flags:
    """Which instances of one entity may be, or may have, something that is `deprecated`."""
    suspect = np.zeros(len(rows), bool)
    for each in deprecated:
        if not each.attribute:
            suspect |= entity.name == each.entity
        elif each.value:
            suspect |= may_have(model, rows, each.attribute, partial(eq, each.value))
        else:
            suspect |= may_be_set(model, rows, entity, each.attribute)
    return suspect


def _entity_use(instance: Instance, row: Deprecation, family: str) -> Breach | None:
    """The breach of an instance of exactly the deprecated entity."""
    if instance.entity.name != row.entity:
        return None
    message = f"{row.entity} is deprecated in {family}"
    expected = f"no {row.entity}"
    if row.entity.endswith(_VARIANTS):
        expected = instance.entity.lineage[1]
        message += f"; export it as {expected}"
    return Breach(instance, row.entity, FaultWords(message, expected, row.entity))


def _attribute_use(instance: Instance, row: Deprecation, family: str) -> Breach | None:
    """The breach of an instance that has the deprecated value or, if the row names none, any value."""
    value = instance.get(row.attribute)
    if row.value and value == row.value:
        message = f"{row.attribute} is {describe(value)}, which is deprecated in {family}"
        words = FaultWords(message, f"{row.attribute}: not {describe(value)}", describe(value))
        return Breach(instance, name_token(row.attribute, row.value), words)
    if not row.value and value is not None:
        message = f"{row.attribute} is deprecated in {family}, and must be left unset; found {describe(value)}"
        return Breach(instance, row.attribute, FaultWords(message, f"no {row.attribute}", describe(value)))
    return None
