"""Converts the measures of a model to the units that a view declares."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cache

from mvd.model.protocol import Instance, Model
from mvd.model.scales import UNUSABLE_UNIT, Scale, ViewUnits, scale_of, unit_types
from mvd.results import Finding
from mvd.schema import Release

# Measures whose unit type is not their own name.
_UNIT_TYPES = {
    "THERMALCONDUCTIVITYUNIT": "THERMALCONDUCTANCEUNIT",
    "SECTIONALAREAINTEGRALUNIT": "SECTIONAREAINTEGRALUNIT",
}
# The attribute that holds the unit of a property's values, where it is not `Unit`.
_UNIT_ATTRIBUTES = {"DefiningValues": "DefiningUnit", "DefinedValues": "DefinedUnit", "ValueComponent": "UnitComponent"}


@cache
def _unit_type(release: Release, measure: str) -> str | None:
    """The unit type of a measure, such as LENGTHUNIT for IfcPositiveLengthMeasure; None for a type that has no unit."""
    if not measure.endswith("Measure"):
        return None
    quantity = measure[len("Ifc") :].removesuffix("Measure")
    quantity = quantity.removeprefix("Positive").removeprefix("NonNegative")
    name = f"{quantity.upper()}UNIT"
    name = _UNIT_TYPES.get(name, name)
    return name if name in unit_types(release) and name != "COMPOUNDPLANEANGLEUNIT" else None


class Converter:
    """Converts a model's measures to a view's units: from a property's own unit, else from the project's."""

    def __init__(self, target: ViewUnits, model: Model) -> None:
        self._target = target.scales
        self._model = model
        self._assigned: dict[str, Instance] | None = None
        self._scales: dict[Instance, Scale] = {}
        self._warnings: dict[str, Finding] = {}

    def findings(self) -> list[Finding]:
        """Warnings about the units that comparisons needed and the model did not give."""
        return [self._warnings[message] for message in sorted(self._warnings)]

    def convert(self, value: float, measure: str, owner: Instance, attribute: str, *, warn: bool = True) -> float:
        """`value`, of the type `measure` and from `attribute` of `owner`, in the view's unit.

        It is NaN if its own unit cannot be converted. With `warn`, that and a missing unit are noted for `findings`.
        """
        source = self._unit_in_model(measure, owner, attribute)
        if source is None:
            return value
        if warn and not source.name:
            self._warn(
                "unit-missing", f"the model assigns no {source.kind}, so such values are taken to be in SI units"
            )
        elif warn and math.isnan(source.factor):
            self._warn("unit-unusable", f"values in {source.name} cannot be converted, so they meet no comparison")
        target = self._target.get(source.kind) or Scale(source.kind, "")
        if (source.factor, source.offset) == (target.factor, target.offset):
            return value
        converted = (value * source.factor + source.offset - target.offset) / target.factor
        # An offset leaves rounding noise around zero, which no relative precision would forgive.
        return round(converted, 9) if source.offset != target.offset and math.isfinite(converted) else converted

    def describe(self, value: float, measure: str, owner: Instance, attribute: str) -> str:
        """A measure in words, in the view's unit and the model's: ``6 millimetre (0.006 metre in the model)``."""
        source = self._unit_in_model(measure, owner, attribute)
        if source is None:
            return f"{value:.10g}"
        converted = self.convert(value, measure, owner, attribute, warn=False)
        stored = f"{value:.10g} {source.name}".strip()
        if converted == value or math.isnan(converted):
            return stored
        target = self._target.get(source.kind)
        return f"{converted:.10g} {target.name if target else 'in SI units'} ({stored} in the model)"

    def _warn(self, code: str, message: str) -> None:
        self._warnings.setdefault(message, Finding("concept", code, "warning", message))

    def _unit_in_model(self, measure: str, owner: Instance, attribute: str) -> Scale | None:
        """The unit in which the model gives a value of the type `measure`; None if such a value has no unit.

        It has no name if the model assigns none, and a factor of NaN if it cannot be converted.
        """
        kind = _unit_type(self._model.release, measure)
        unit = _own_unit(owner, attribute)
        if unit is None or unit.get("UnitType") is None:
            if kind is None:
                return None
            unit = self._project_units().get(kind)
            if unit is None:
                return Scale(kind, "")
        scale = self._scale(unit)
        if kind is None:  # A plain number, which only its own unit makes a measure.
            is_usable = not math.isnan(scale.factor) and scale.kind != "USERDEFINED"
            return scale if is_usable else None
        if scale.kind == kind:
            return scale
        if scale.kind == "USERDEFINED":
            return Scale(kind, scale.name, scale.factor, scale.offset)
        return Scale(kind, f"{scale.name}, which is no {kind}", math.nan)

    def _scale(self, unit: Instance) -> Scale:
        """The scale of one of the model's units, worked out once. Its factor is NaN if the unit is faulty."""
        if unit not in self._scales:
            try:
                self._scales[unit] = scale_of(unit)
            except UNUSABLE_UNIT:
                name = str(unit.get("Name") or unit.entity.name)
                self._scales[unit] = Scale(str(unit.get("UnitType")), name, math.nan)
        return self._scales[unit]

    def _project_units(self) -> dict[str, Instance]:
        """The units that the project assigns, by unit type. The first of each type counts."""
        if self._assigned is None:
            self._assigned = {}
            for unit in _assigned_units(self._model):
                self._assigned.setdefault(str(unit.get("UnitType")), unit)
        return self._assigned


def _assigned_units(model: Model) -> Iterator[Instance]:
    """Yield the units in the UnitsInContext of the project, and then of any other context: a library has no project."""
    for entity in ("IfcProject", "IfcContext"):
        if model.release.entity(entity) is None:
            continue
        for context in model.instances(entity):
            assignment = context.get("UnitsInContext")
            units = assignment.get("Units") if isinstance(assignment, Instance) else None
            if isinstance(units, list):
                yield from (unit for unit in units if isinstance(unit, Instance))


def _own_unit(owner: Instance, attribute: str) -> Instance | None:
    """The unit that a property or a quantity itself gives for the values in its `attribute`, if it gives one."""
    holder = owner
    if attribute == "EnumerationValues":
        enumeration = owner.get("EnumerationReference")
        if isinstance(enumeration, Instance):
            holder = enumeration
    unit = holder.get(_UNIT_ATTRIBUTES.get(attribute, "Unit"))
    return unit if isinstance(unit, Instance) else None
