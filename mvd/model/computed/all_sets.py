"""The sets of an instance as IDS sees them: properties, quantities and predefined sets alike, one set for each name."""

from __future__ import annotations

from collections import Counter, defaultdict

from mvd.model.computed.derived import ATTRIBUTE_AS_PROPERTY
from mvd.model.computed.property_sets import ANY_SET, SetInEffect, SetsInEffect, set_members, values
from mvd.model.protocol import Instance, Typed, Value
from mvd.model.units import TableNumber
from mvd.model.values import flatten

_BOUNDS = ("LowerBoundValue", "UpperBoundValue", "SetPointValue")
_COLUMNS = ("DefiningValues", "DefinedValues")


def all_sets(sets: SetsInEffect, instance: Instance) -> list[Instance]:
    """The sets of every kind that are in effect for an instance, with those of one name made into one."""
    found = sets.of(instance, ANY_SET)
    if len({str(each.get("Name")) for each in found}) == len(found):
        return found
    by_name = defaultdict(list)
    for each in found:
        by_name[str(each.get("Name"))].append(each)
    return [_merged(namesakes) for namesakes in by_name.values()]


def _merged(namesakes: list[Instance]) -> Instance:
    """One set with the members of all."""
    if len(namesakes) == 1:
        return namesakes[0]
    members = [member for each in namesakes for member in set_members(each)]
    return SetInEffect(namesakes[0], list(dict.fromkeys(members)))


def repeated_members(merged_set: Instance) -> list[Instance]:
    """Those members of a set from `all_sets` that share their name with another."""
    members = set_members(merged_set)
    names = [str(member.get("Name")) for member in members]
    counts = Counter(names)
    return [member for member, name in zip(members, names, strict=True) if counts[name] > 1]


def all_values(member: Instance) -> Value:
    """The values of a property or a quantity, its bounds or the cells of its table. A complex one has none."""
    entity = member.entity.name
    if entity in ("IfcPropertySingleValue", ATTRIBUTE_AS_PROPERTY):
        return member.get("NominalValue")
    if entity == "IfcPropertyBoundedValue":
        return [member.get(bound) for bound in _BOUNDS]
    if entity != "IfcPropertyTableValue":
        return values(member)
    cells: list[Value] = []
    for column in _COLUMNS:
        for cell, type_name in flatten(member.get(column), "IfcValue"):
            cells.append(Typed(type_name, TableNumber.of(cell, column) if isinstance(cell, float) else cell))
    return cells
