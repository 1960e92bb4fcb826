"""Runs a WHERE rule once for each distinct input, so that only the instances for which it may fail are left.

The rule itself always decides. A rule on a defined type reads one value. For the entities of which a model has the
most, `INPUTS` says all that their rules read, and instances that are alike in that share one run.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Literal, TypeAlias

import numpy as np

from mvd.model.columns.column import Flags, Rows, ValueColumn, distinct, distinct_kinds, flags_at
from mvd.model.columns.texts import Hashes, mixed, summed
from mvd.model.protocol import Instance, Value
from mvd.model.store import StoredModel
from mvd.schema import Attribute, TypeRef
from mvd.validation.express.where.rulebook import WhereRule
from mvd.validation.express.where.type_rules import TypeRules

Inputs: TypeAlias = Mapping[str, "Inputs | Literal['size', 'values']"]
"""By attribute, what is read of it: the number of its simple values; those values, in order; or, of the instances that
it holds in whatever order, their entities and some inputs of their own."""

_POINT: Inputs = {"Coordinates": "size"}
_DIRECTION: Inputs = {"DirectionRatios": "values"}
_ENTITY_ALONE: Inputs = {}

INPUTS: Mapping[str, Inputs] = {
    "IfcAxis2Placement2D": {"Location": _POINT, "RefDirection": _DIRECTION},
    "IfcAxis2Placement3D": {"Location": _POINT, "Axis": _DIRECTION, "RefDirection": _DIRECTION},
    "IfcCartesianPoint": _POINT,
    "IfcDirection": _DIRECTION,
    "IfcExtrudedAreaSolid": {"ExtrudedDirection": _DIRECTION},
    "IfcFace": {"Bounds": _ENTITY_ALONE},
    "IfcPolyLoop": {"Polygon": _POINT},
    "IfcPolyline": {"Points": _POINT},
    "IfcProductDefinitionShape": {"Representations": _ENTITY_ALONE},
    "IfcPropertySet": {"Name": "values", "HasProperties": {"Name": "values"}},
    "IfcRelDefinesByProperties": {"RelatedObjects": _ENTITY_ALONE},
    "IfcSweptAreaSolid": {"SweptArea": {"ProfileType": "values"}},
}
"""For an entity, all that the rules which it declares read in any release."""


def may_break_rules(model: StoredModel, rows: Rows, inputs: Inputs, all_hold: Callable[[Instance], bool]) -> Flags:
    """Which rows are like one for which some rules, that read `inputs`, do not all hold."""
    _, firsts, example_of_each = np.unique(_hashes(model, rows, inputs), return_index=True, return_inverse=True)
    are_sound = np.fromiter(map(all_hold, map(model.instance_at, rows[firsts].tolist())), bool)
    suspect: Flags = ~are_sound[example_of_each]
    return suspect


def _hashes(model: StoredModel, rows: Rows, inputs: Inputs) -> Hashes:
    """For each row, a hash of its entity and its inputs. A row whose inputs are unusual has a hash of its own."""
    kinds = model.columns.kinds[rows]
    hashes = kinds.astype(np.uint64)
    for kind in distinct_kinds(kinds) if inputs else ():
        is_of_kind = kinds == kind
        for name, wanted in inputs.items():
            attribute = model.columns.entities[kind].attributes.get(name)
            own_rows = rows[is_of_kind]
            of_attribute = _own(own_rows) if attribute is None else _of_attribute(model, own_rows, attribute, wanted)
            hashes[is_of_kind] = mixed(hashes[is_of_kind], of_attribute)
    return hashes


def _of_attribute(
    model: StoredModel, rows: Rows, attribute: Attribute, wanted: Inputs | Literal["size", "values"]
) -> Hashes:
    """For each row, a hash of what is wanted of one attribute."""
    column, left_out = model.columns.read(rows, attribute)
    counts = column.counts(len(rows))
    is_unusual = flags_at(len(rows), left_out)
    is_unusual[counts == 0] |= ~model.columns.are_unset(rows[counts == 0], attribute)
    hashes = counts.astype(np.uint64)
    if isinstance(wanted, str):
        is_unusual[column.owners] = True
    else:
        targets, places = distinct(column.targets)
        hashes = mixed(hashes, summed(len(rows), column.owners, _hashes(model, targets, wanted)[places]))
    for values in column.simple:
        # The order of an owner's values is known only if one column has them all.
        is_unusual[values.owners] |= np.bincount(values.owners)[values.owners] != counts[values.owners]
        if wanted != "size":
            hashes += _of_values(len(rows), values)
    return np.where(is_unusual, _own(rows), hashes)


def _of_values(count: int, column: ValueColumn) -> Hashes:
    """For each of `count` owners, a hash of its values in a column, in their order."""
    spellings = map(repr, column.values.decode_all())
    of_values = np.fromiter(map(hash, spellings), np.int64).view(np.uint64)[column.codes]
    order = np.argsort(column.owners, kind="stable")
    owners = column.owners[order]
    ranks = np.arange(len(owners)) - np.searchsorted(owners, owners)
    return summed(count, owners, mixed(of_values[order], ranks))


def _own(rows: Rows) -> Hashes:
    return mixed(rows.astype(np.uint64), 1 << 40)


def may_break_type_rules(
    model: StoredModel, rows: Rows, attribute: Attribute, types: TypeRules, holds: Callable[[WhereRule, Value], bool]
) -> Flags:
    """Which rows have a value in an attribute for which a rule of its defined type may not hold."""
    column, left_out = model.columns.read(rows, attribute)
    suspect = flags_at(len(rows), left_out)
    is_empty = column.counts(len(rows)) == 0
    suspect[is_empty] |= ~model.columns.are_unset(rows[is_empty], attribute)
    for owners, codes, values in column.simple:
        find_rules = types.finder(TypeRef(values.type))
        if find_rules is None:
            continue
        if model.release.resolve(TypeRef(values.type)).aggregates:
            suspect[owners] = True  # Its rules read the whole list.
            continue
        are_sound = [all(holds(*each) for each in find_rules(value)) for value in values.decode_all()]
        suspect[owners[~np.array(are_sound, bool)[codes]]] = True
    return suspect
