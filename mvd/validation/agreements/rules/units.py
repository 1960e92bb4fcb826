"""The agreement on the project's conversion-based units, such as the foot and the degree."""

from __future__ import annotations

import math

from mvd._base.text import did_you_mean
from mvd.model.computed.related import members
from mvd.model.protocol import Instance
from mvd.model.scales import UNUSABLE_UNIT, scale_of
from mvd.model.values import untyped
from mvd.validation.agreements.breaches import Breach, CheckedModel, Outcomes, UnusableValue
from mvd.validation.agreements.tables import ListedUnit, listed_units
from mvd.validation.findings import FaultWords
from mvd.validation.values import describe

_CLOSED_LISTS = {"LENGTHUNIT": "length", "AREAUNIT": "area", "VOLUMEUNIT": "volume", "PLANEANGLEUNIT": "angle"}
"""The types of unit for which no other names than the listed ones are allowed."""
_RELATIVE_TOLERANCE = 1e-6


def listed_conversions(checked: CheckedModel) -> Outcomes:
    """PJS001: a conversion-based unit of the project has a listed name and factor, on the matching SI unit."""
    for project in checked.each("IfcProject"):
        for assignment in members(project, "UnitsInContext", "IfcUnitAssignment"):
            yield from checked.judge(_check_unit, members(assignment, "Units", "IfcConversionBasedUnit"))


def _check_unit(unit: Instance) -> Breach | None:
    """The first of its name, its base and its factor that is wrong."""
    name, unit_type = unit.get("Name"), str(unit.get("UnitType"))
    listed = listed_units().get(str(name).lower())
    if unit_type in _CLOSED_LISTS and (listed is None or listed.unit_type != unit_type):
        return _unlisted(unit, unit_type)
    factors = members(unit, "ConversionFactor", "IfcMeasureWithUnit")
    if not factors:
        raise UnusableValue("it has no ConversionFactor")
    base = factors[0].get("UnitComponent")
    is_si = isinstance(base, Instance) and base.entity.name == "IfcSIUnit"
    if not isinstance(base, Instance) or not is_si or (listed and base.get("Name") != listed.si_name):
        wanted = f"the SI unit {listed.si_name}" if listed else "an SI unit"
        found = f"the SI unit {base.get('Name')}" if isinstance(base, Instance) and is_si else describe(base)
        message = f"The unit {describe(name)} must be defined by {wanted}; found {found}"
        return Breach(unit, "base", FaultWords(message, wanted, found))
    return None if listed is None else _check_factor(unit, listed, factors[0], base)


def _unlisted(unit: Instance, unit_type: str) -> Breach:
    """The breach of a unit whose name is not among those of its type."""
    name = unit.get("Name")
    names = [each.name for each in listed_units().values() if each.unit_type == unit_type]
    hint = did_you_mean(str(name), names) or f"; those are {', '.join(names)}"
    message = f"{describe(name)} is not a listed unit of {_CLOSED_LISTS[unit_type]}{hint}"
    return Breach(unit, "name", FaultWords(message, f"one of {', '.join(names)}", describe(name)))


def _check_factor(unit: Instance, listed: ListedUnit, factor: Instance, base: Instance) -> Breach | None:
    """The breach of a unit whose `factor` on the SI unit `base` is not the listed one."""
    number = untyped(factor.get("ValueComponent"))
    if not isinstance(number, int | float):
        raise UnusableValue(f"its conversion factor is {describe(number)}")
    try:
        scale = scale_of(base)
    except UNUSABLE_UNIT as error:
        raise UnusableValue(f"its SI unit cannot be used: {error}") from None
    wanted = listed.size / scale.factor
    if math.isclose(number, wanted, rel_tol=_RELATIVE_TOLERANCE):
        return None
    expected, found = f"{wanted:.12g} {scale.name}", f"{number:.12g} {scale.name}"
    return Breach(unit, "factor", FaultWords(f"One {listed.name} must be {expected}; found {found}", expected, found))
