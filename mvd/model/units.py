"""Converts the measures of a model to the units that a view declares."""

from __future__ import annotations

import math
from collections import defaultdict
from functools import cache

from mvd.model.protocol import Instance, Model
from mvd.model.scales import UNUSABLE_UNIT, Scale, ViewUnits, scale_of, unit_types
from mvd.model.values import instances_in
from mvd.results import Finding
from mvd.schema import Release

# Measures whose unit type is not their own name.
_UNIT_TYPES = {
    "THERMALCONDUCTIVITYUNIT": "THERMALCONDUCTANCEUNIT",
    "SECTIONALAREAINTEGRALUNIT": "SECTIONAREAINTEGRALUNIT",
}
# The attribute that holds the unit of a property's values, where it is not `Unit`.
_UNIT_ATTRIBUTES = {"DefiningValues": "DefiningUnit", "DefinedValues": "DefinedUnit", "ValueComponent": "UnitComponent"}
WAYS_TO_OWN_UNITS = ("Unit", *_UNIT_ATTRIBUTES.values(), "EnumerationReference", "TargetCRS")
"""The values of an instance that has none of these attributes set are in the project's units."""
# The attributes in which a coordinate reference system holds its unit of each type.
_MAP_UNITS = {"LENGTHUNIT": ("MapUnit", "HeightUnit"), "PLANEANGLEUNIT": ("AngleUnit",)}

MONEY = "IfcMonetaryMeasure"
"""The measure whose unit is a currency, which is never converted."""
PLAIN_REALS = ("IfcReal", "IfcNumericMeasure")
"""The types of a real that has no unit."""
MEASURES_GIVEN_AS_REALS = {
    "LENGTHUNIT": "IfcLengthMeasure",
    "AREAUNIT": "IfcAreaMeasure",
    "VOLUMEUNIT": "IfcVolumeMeasure",
    "MASSUNIT": "IfcMassMeasure",
    "PLANEANGLEUNIT": "IfcPlaneAngleMeasure",
}
"""The measures that exporters also write as plain reals, by their type of unit."""


class TableNumber(float):
    """A number from a table property that was taken out of its column, on which its unit depends."""

    __slots__ = ("column",)
    column: str

    @classmethod
    def of(cls, number: float, column: str) -> TableNumber:
        """A number of the attribute `column`."""
        result = cls(number)
        result.column = column
        return result


@cache
def unit_type(release: Release, measure: str) -> str | None:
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
        self._assigned: dict[str, list[Instance]] | None = None
        self._scales: dict[Instance, Scale] = {}
        self._warnings: dict[str, Finding] = {}
        self.has_met_unusable_unit = False
        """Whether any comparison so far has needed a value that cannot be converted."""

    def findings(self) -> list[Finding]:
        """Warnings about the units that comparisons needed and the model did not give."""
        return [self._warnings[message] for message in sorted(self._warnings)]

    def convert(self, value: float, measure: str, owner: Instance, attribute: str, *, warn: bool = True) -> float:
        """`value`, of the type `measure` and from `attribute` of `owner`, in the view's unit.

        It is NaN if its own unit cannot be converted. With `warn`, that and a missing unit are noted for `findings`.
        """
        source = self._unit_in_model(value, measure, owner, attribute)
        if source is None:
            return value
        if warn and not source.name:
            self._warn(
                "unit-missing", f"the model assigns no {source.kind}, so such values are taken to be in SI units"
            )
        elif warn and math.isnan(source.factor):
            self.has_met_unusable_unit = True
            self._warn("unit-unusable", f"values in {source.name} cannot be converted, so they were not compared")
        target = self._target.get(source.kind) or Scale(source.kind, "")
        if (source.factor, source.offset) == (target.factor, target.offset):
            return value
        converted = (value * source.factor + source.offset - target.offset) / target.factor
        # An offset leaves rounding noise around zero, which no relative precision would forgive.
        return round(converted, 9) if source.offset != target.offset and math.isfinite(converted) else converted

    def unusable_unit(self, value: float, measure: str, owner: Instance, attribute: str) -> str | None:
        """The name of the unit of such a value, if it is ambiguous or cannot be converted; else None."""
        source = self._unit_in_model(value, measure, owner, attribute)
        return source.name if source is not None and math.isnan(source.factor) else None

    def unit_in_model(self, value: float, measure: str, owner: Instance, attribute: str) -> str:
        """The name of the unit that the model gives such a value in; empty if it has none."""
        source = self._unit_in_model(value, measure, owner, attribute)
        return source.name if source and not math.isnan(source.factor) else ""

    def unit_of_measure(self, measure: str) -> str:
        """The name of the view's unit for a type such as IfcLengthMeasure; empty if it has none."""
        target = self._target.get(unit_type(self._model.release, measure) or "")
        return target.name if target else ""

    def unit_in_view(self, value: float, measure: str, owner: Instance, attribute: str) -> str:
        """The name of the view's unit for such a value; empty if it has none."""
        source = self._unit_in_model(value, measure, owner, attribute)
        target = self._target.get(source.kind) if source else None
        return target.name if target else ""

    def describe(self, value: float, measure: str, owner: Instance, attribute: str) -> str:
        """A measure in words, in the view's unit and the model's: ``6 millimetre (0.006 metre in the model)``."""
        source = self._unit_in_model(value, measure, owner, attribute)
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

    def _unit_in_model(self, value: float, measure: str, owner: Instance, attribute: str) -> Scale | None:
        """The unit in which the model gives a value of the type `measure`; None if such a value has no unit.

        It has no name if the model assigns none, and a factor of NaN if it cannot be converted.
        """
        kind = unit_type(self._model.release, measure)
        unit = _own_unit(owner, value.column if isinstance(value, TableNumber) else attribute, kind)
        if unit is None or unit.get("UnitType") is None:
            return None if kind is None else self._project_unit(kind) or Scale(kind, "")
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

    def _project_unit(self, kind: str) -> Scale | None:
        """The unit of one type that the project assigns; None if it assigns none.

        If it assigns several that differ, no value can be converted, so the result has a factor of NaN.
        """
        if self._assigned is None:
            self._assigned = _assigned_units(self._model)
        scales = [self._scale(unit) for unit in self._assigned.get(kind, ())]
        if not scales:
            return None
        first = scales[0]
        if all(scale is first or _is_same_size(scale, first) for scale in scales):
            return first
        names = " or ".join(dict.fromkeys(scale.name for scale in scales))
        return Scale(kind, f"{names} (the project assigns more than one unit of this kind)", math.nan)


def _is_same_size(one: Scale, other: Scale) -> bool:
    return math.isclose(one.factor, other.factor) and math.isclose(one.offset, other.offset)


def _assigned_units(model: Model) -> dict[str, list[Instance]]:
    """The units in the project's UnitsInContext by their type. For a type that it lacks, those of a library."""
    assigned: dict[str, list[Instance]] = {}
    for entity in ("IfcContext", "IfcProject"):
        by_kind = defaultdict(list)
        for context in model.instances(entity) if model.release.entity(entity) else ():
            assignment = context.get("UnitsInContext")
            for unit in instances_in(assignment.get("Units")) if isinstance(assignment, Instance) else ():
                by_kind[str(unit.get("UnitType"))].append(unit)
        assigned.update(by_kind)
    return assigned


def _own_unit(owner: Instance, attribute: str, kind: str | None) -> Instance | None:
    """The unit that an instance itself gives for the values of the type `kind` in its `attribute`, if it gives one.

    A property or a quantity has its own, an enumerated value that of its enumeration, and map coordinates that of the
    coordinate reference system which they lead into.
    """
    holder = owner.get("EnumerationReference") or owner
    unit_attributes: tuple[str, ...] = (_UNIT_ATTRIBUTES.get(attribute, "Unit"),)
    if "TargetCRS" in owner.entity.attributes:
        holder = owner.get("TargetCRS") or owner
        unit_attributes = _MAP_UNITS.get(kind or "", ())
    for name in unit_attributes:
        unit = holder.get(name) if isinstance(holder, Instance) else None
        if isinstance(unit, Instance):
            return unit
    return None
