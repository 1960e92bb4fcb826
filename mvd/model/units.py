"""Converts the measures of a model to the units that a view declares."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Protocol

from mvd.errors import ViewError
from mvd.model.protocol import Instance, Model, Typed
from mvd.results import Finding
from mvd.schema import Enumeration, Release, load_release

_PREFIXES = {
    "EXA": 18, "PETA": 15, "TERA": 12, "GIGA": 9, "MEGA": 6, "KILO": 3, "HECTO": 2, "DECA": 1,
    "DECI": -1, "CENTI": -2, "MILLI": -3, "MICRO": -6, "NANO": -9, "PICO": -12, "FEMTO": -15, "ATTO": -18,
}  # fmt: skip
_POWERS = {"SQUARE_METRE": 2, "CUBIC_METRE": 3}
_SI_NAMES = frozenset(
    {
        "AMPERE", "BECQUEREL", "CANDELA", "COULOMB", "CUBIC_METRE", "DEGREE_CELSIUS", "FARAD", "GRAM", "GRAY", "HENRY",
        "HERTZ", "JOULE", "KELVIN", "LUMEN", "LUX", "METRE", "MOLE", "NEWTON", "OHM", "PASCAL", "RADIAN", "SECOND",
        "SIEMENS", "SIEVERT", "SQUARE_METRE", "STERADIAN", "TESLA", "VOLT", "WATT", "WEBER",
    }
)  # fmt: skip
# The SI units of the quantities where another name would change the scale, as METRE does for an area.
_SI_UNITS_OF = {
    "LENGTHUNIT": ("METRE",),
    "AREAUNIT": ("SQUARE_METRE",),
    "VOLUMEUNIT": ("CUBIC_METRE",),
    "MASSUNIT": ("GRAM",),
    "THERMODYNAMICTEMPERATUREUNIT": ("KELVIN", "DEGREE_CELSIUS"),
}
# Measures whose unit type is not their own name.
_UNIT_TYPES = {
    "THERMALCONDUCTIVITYUNIT": "THERMALCONDUCTANCEUNIT",
    "SECTIONALAREAINTEGRALUNIT": "SECTIONAREAINTEGRALUNIT",
}
# The attribute that holds the unit of a property's values, where it is not `Unit`.
_UNIT_ATTRIBUTES = {"DefiningValues": "DefiningUnit", "DefinedValues": "DefinedUnit", "ValueComponent": "UnitComponent"}
_DEEPEST = 16


@dataclass(frozen=True)
class Scale:
    """A unit: a value in it is ``value * factor + offset`` in SI."""

    kind: str
    name: str
    factor: float = 1.0
    offset: float = 0.0


class _Record(Protocol):
    def get(self, name: str, /) -> Any: ...


class UnitElement(Protocol):
    """A unit as ifcXML writes it inside a view."""

    @property
    def tag(self) -> str: ...
    @property
    def attributes(self) -> tuple[tuple[str, str], ...]: ...
    @property
    def children(self) -> Sequence[UnitElement]: ...
    @property
    def text(self) -> str: ...
    @property
    def line(self) -> int | None: ...


def _scale(unit: _Record | None, depth: int = 0) -> Scale:
    """The scale of an SI, conversion-based or derived unit. A ValueError says why it has none."""
    if unit is None or not hasattr(unit, "get") or depth > _DEEPEST:
        raise ValueError("it is not based on an SI unit")
    kind, name = str(unit.get("UnitType") or "").upper(), str(unit.get("Name") or "")
    if elements := unit.get("Elements"):
        parts = [(_scale(each.get("Unit"), depth + 1), int(_number(each.get("Exponent")))) for each in elements]
        label = " ".join(part.name + (f"^{power}" if power != 1 else "") for part, power in parts)
        return Scale(kind, label, math.prod(part.factor**power for part, power in parts))
    if (conversion := unit.get("ConversionFactor")) is not None:
        base = _scale(conversion.get("UnitComponent"), depth + 1)
        factor, shift = _number(conversion.get("ValueComponent")), _number(unit.get("ConversionOffset") or 0)
        if factor <= 0:
            raise ValueError("its ConversionFactor is not positive")
        # The specification's example of Fahrenheit gives the factor from kelvin; exporters give the one to kelvin.
        if shift and math.isclose(factor, 1.8):
            factor = 1 / factor
        return Scale(kind, name, factor * base.factor, base.offset - shift * factor * base.factor)
    name, prefix = name.upper(), str(unit.get("Prefix") or "").upper()
    if name not in _SI_NAMES or (prefix and prefix not in _PREFIXES):
        raise ValueError(f"{(prefix + name).lower() or 'a unit without a name'} is no SI unit")
    if name not in _SI_UNITS_OF.get(kind, _SI_NAMES):
        raise ValueError(f"{name.lower()} is no {kind.lower()}")
    exponent = _PREFIXES.get(prefix, 0) * _POWERS.get(name, 1) - 3 * (name == "GRAM")
    shape, _, base_name = name.lower().rpartition("_")
    return Scale(kind, f"{shape} {prefix.lower()}{base_name}".strip(), 10.0**exponent, 273.15 * ("CELSIUS" in name))


def _number(value: Any) -> float:
    number = value.value if isinstance(value, Typed) else value
    if not isinstance(number, (int, float, str)):
        raise ValueError("a number is missing")
    return float(number)


class _ElementRecord:
    """Reads a `UnitElement` as if it were an instance."""

    def __init__(self, element: UnitElement, by_id: dict[str, UnitElement]) -> None:
        attributes = dict(element.attributes)
        self._element = by_id.get(attributes.get("ref") or attributes.get("href") or "", element)
        self._by_id = by_id

    def get(self, name: str, /) -> Any:
        child = next((each for each in self._element.children if each.tag == name), None)
        if child is None:
            return dict(self._element.attributes).get(name)
        if name == "Elements":
            return [_ElementRecord(each, self._by_id) for each in child.children]
        if child.children and child.children[0].tag.startswith("Ifc"):
            child = child.children[0]
        return child.text if child.text.strip() else _ElementRecord(child, self._by_id)


class ViewUnits:
    """The units in a view's DefaultSettings, by unit type. Measures of any other type are compared in SI."""

    def __init__(self, elements: Sequence[UnitElement], path: str) -> None:
        everything = list(elements)
        for element in everything:  # grows to hold the descendants
            everything += element.children
        by_id = {name: each for each in everything if (name := dict(each.attributes).get("id"))}
        self.scales: dict[str, Scale] = {}
        for element in elements:
            if element.tag == "IfcMonetaryUnit":
                continue
            try:
                scale = _scale(_ElementRecord(element, by_id))
                if scale.kind not in _unit_types(load_release("IFC4X3")):
                    raise ValueError("it has no valid UnitType")
                if self.scales.setdefault(scale.kind, scale) != scale and scale.kind != "USERDEFINED":
                    raise ValueError(f"there is another {scale.kind.lower()}")
            except (ValueError, ArithmeticError, AttributeError) as error:
                raise ViewError(f"the {element.tag} cannot be used: {error}", path, element.line) from None


def _unit_types(release: Release) -> set[str]:
    enumerations = [release.find("IfcUnitEnum"), release.find("IfcDerivedUnitEnum")]
    return {item for each in enumerations if isinstance(each, Enumeration) for item in each.items}


@cache
def _unit_type(release: Release, measure: str) -> str | None:
    """LENGTHUNIT for IfcPositiveLengthMeasure; None for a type that has no unit."""
    if not measure.endswith("Measure"):
        return None
    name = measure[3:].removesuffix("Measure").removeprefix("Positive").removeprefix("NonNegative").upper() + "UNIT"
    name = _UNIT_TYPES.get(name, name)
    return name if name in _unit_types(release) and name != "COMPOUNDPLANEANGLEUNIT" else None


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
                self._scales[unit] = _scale(unit)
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
