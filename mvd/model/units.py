"""Converts the measures of a model to the units that a view declares."""

from __future__ import annotations

import math
from functools import cache

from mvd.model.protocol import Instance, Model
from mvd.model.scales import Scale, ViewUnits, scale_of, unit_types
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
    """LENGTHUNIT for IfcPositiveLengthMeasure; None for a type that has no unit."""
    if not measure.endswith("Measure"):
        return None
    name = measure[3:].removesuffix("Measure").removeprefix("Positive").removeprefix("NonNegative").upper() + "UNIT"
    name = _UNIT_TYPES.get(name, name)
    return name if name in unit_types(release) and name != "COMPOUNDPLANEANGLEUNIT" else None


class Converter:
    """Converts a measure from its owner's unit, else the project's, to the view's."""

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
        """The value in the view's unit; NaN if its own cannot be converted."""
        source = self._source(measure, owner, attribute)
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
        """``6 millimetre (0.006 metre in the model)``."""
        source = self._source(measure, owner, attribute)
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

    def _source(self, measure: str, owner: Instance, attribute: str) -> Scale | None:
        kind = _unit_type(self._model.release, measure)
        unit = _own_unit(owner, attribute)
        if unit is None or unit.get("UnitType") is None:
            if kind is None:
                return None
            unit = self._project_units().get(kind)
        if unit is None:
            return Scale(kind or "", "")
        if unit not in self._scales:
            try:
                self._scales[unit] = scale_of(unit)
            except (ValueError, ArithmeticError, AttributeError):
                name = str(unit.get("Name") or unit.entity.name)
                self._scales[unit] = Scale(str(unit.get("UnitType")), name, math.nan)
        scale = self._scales[unit]
        if kind is None:
            return None if math.isnan(scale.factor) or scale.kind == "USERDEFINED" else scale
        if scale.kind in (kind, "USERDEFINED"):
            return Scale(kind, scale.name, scale.factor, scale.offset) if scale.kind != kind else scale
        return Scale(kind, f"{scale.name}, which is no {kind}", math.nan)

    def _project_units(self) -> dict[str, Instance]:
        if self._assigned is None:
            self._assigned = {}
            # A library has no project, and its own context holds the units.
            names = [name for name in ("IfcProject", "IfcContext") if self._model.release.entity(name)]
            for context in (each for name in names for each in self._model.instances(name)):
                assignment = context.get("UnitsInContext")
                units = assignment.get("Units") if isinstance(assignment, Instance) else None
                for unit in units if isinstance(units, list) else ():
                    if isinstance(unit, Instance):
                        self._assigned.setdefault(str(unit.get("UnitType")), unit)
        return self._assigned


def _own_unit(owner: Instance, attribute: str) -> Instance | None:
    holder = owner.get("EnumerationReference") if attribute == "EnumerationValues" else None
    unit = (holder if isinstance(holder, Instance) else owner).get(_UNIT_ATTRIBUTES.get(attribute, "Unit"))
    return unit if isinstance(unit, Instance) else None
