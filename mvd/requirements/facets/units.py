"""The units that a requirement can name, and how mvdXML declares each."""

from __future__ import annotations

import math
from dataclasses import dataclass

from mvd.view import Unit


@dataclass(frozen=True)
class MeasureKind:
    """What a unit measures."""

    noun: str
    measure: str
    unit_type: str
    si: tuple[tuple[str, int], ...]
    """Its SI unit as the name of an IfcSIUnit, or as symbols with exponents."""


@dataclass(frozen=True)
class UnitSymbol:
    """A unit that a requirement can name by a symbol, such as ``mm``."""

    kind: MeasureKind
    factor: float = 1
    """To the SI unit."""
    prefix: str | None = None
    """Empty for an IfcSIUnit without a prefix; None for a unit that is converted or derived."""
    name: str | None = None
    offset: float = 0


def _named(noun: str, measure: str, name: str) -> MeasureKind:
    """A kind of measure that has an IfcSIUnit of its own."""
    return MeasureKind(noun, f"Ifc{measure}Measure", f"{measure.lower()}unit", ((name, 1),))


def _derived(noun: str, measure: str, unit_type: str = "", **si: int) -> MeasureKind:
    """A kind of measure whose SI unit is a product of others, each with an exponent."""
    return MeasureKind(noun, f"Ifc{measure}Measure", unit_type or f"{measure.lower()}unit", tuple(si.items()))


_LENGTH = _named("length", "Length", "metre")
_AREA = _named("area", "Area", "square_metre")
_VOLUME = _named("volume", "Volume", "cubic_metre")
_MASS = _named("mass", "Mass", "gram")
_TIME = _named("time", "Time", "second")
_ANGLE = _named("angle", "PlaneAngle", "radian")
_TEMPERATURE = _named("temperature", "ThermodynamicTemperature", "kelvin")
_FORCE = _named("force", "Force", "newton")
_PRESSURE = _named("pressure", "Pressure", "pascal")
_POWER = _named("power", "Power", "watt")
_ENERGY = _named("energy", "Energy", "joule")
_CONDUCTIVITY = _derived("thermal conductivity", "ThermalConductivity", "thermalconductanceunit", W=1, m=-1, K=-1)
_FLOW = _derived("flow rate", "VolumetricFlowRate", m=3, s=-1)

SYMBOLS = {
    "mm": UnitSymbol(_LENGTH, 1e-3, "milli"),
    "cm": UnitSymbol(_LENGTH, 1e-2, "centi"),
    "m": UnitSymbol(_LENGTH, 1, ""),
    "km": UnitSymbol(_LENGTH, 1e3, "kilo"),
    "in": UnitSymbol(_LENGTH, 0.0254, name="inch"),
    "ft": UnitSymbol(_LENGTH, 0.3048, name="foot"),
    "mm2": UnitSymbol(_AREA, 1e-6, "milli"),
    "cm2": UnitSymbol(_AREA, 1e-4, "centi"),
    "m2": UnitSymbol(_AREA, 1, ""),
    "ft2": UnitSymbol(_AREA, 0.3048**2, name="square foot"),
    "l": UnitSymbol(_VOLUME, 1e-3, name="litre"),
    "m3": UnitSymbol(_VOLUME, 1, ""),
    "ft3": UnitSymbol(_VOLUME, 0.3048**3, name="cubic foot"),
    "g": UnitSymbol(_MASS, 1e-3, ""),
    "kg": UnitSymbol(_MASS, 1, "kilo"),
    "t": UnitSymbol(_MASS, 1e3, "mega"),
    "lb": UnitSymbol(_MASS, 0.45359237, name="pound"),
    "s": UnitSymbol(_TIME, 1, ""),
    "min": UnitSymbol(_TIME, 60, name="minute"),
    "h": UnitSymbol(_TIME, 3600, name="hour"),
    "d": UnitSymbol(_TIME, 86400, name="day"),
    "rad": UnitSymbol(_ANGLE, 1, ""),
    "deg": UnitSymbol(_ANGLE, math.pi / 180, name="degree"),
    "K": UnitSymbol(_TEMPERATURE, 1, ""),
    "degC": UnitSymbol(_TEMPERATURE, 1, "", "degree_celsius", 273.15),
    "N": UnitSymbol(_FORCE, 1, ""),
    "kN": UnitSymbol(_FORCE, 1e3, "kilo"),
    "Pa": UnitSymbol(_PRESSURE, 1, ""),
    "kPa": UnitSymbol(_PRESSURE, 1e3, "kilo"),
    "MPa": UnitSymbol(_PRESSURE, 1e6, "mega"),
    "bar": UnitSymbol(_PRESSURE, 1e5, name="bar"),
    "W": UnitSymbol(_POWER, 1, ""),
    "kW": UnitSymbol(_POWER, 1e3, "kilo"),
    "J": UnitSymbol(_ENERGY, 1, ""),
    "kWh": UnitSymbol(_ENERGY, 3.6e6, name="kilowatt hour"),
    "V": UnitSymbol(_named("voltage", "ElectricVoltage", "volt"), 1, ""),
    "A": UnitSymbol(_named("current", "ElectricCurrent", "ampere"), 1, ""),
    "Hz": UnitSymbol(_named("frequency", "Frequency", "hertz"), 1, ""),
    "lx": UnitSymbol(_named("illuminance", "Illuminance", "lux"), 1, ""),
    "m/s": UnitSymbol(_derived("velocity", "LinearVelocity", m=1, s=-1)),
    "m3/s": UnitSymbol(_FLOW),
    "m3/h": UnitSymbol(_FLOW, 1 / 3600),
    "l/s": UnitSymbol(_FLOW, 1e-3),
    "kg/m3": UnitSymbol(_derived("density", "MassDensity", kg=1, m=-3)),
    "W/m2K": UnitSymbol(_derived("thermal transmittance", "ThermalTransmittance", W=1, m=-2, K=-1)),
    "W/mK": UnitSymbol(_CONDUCTIVITY),
}
_PARTS = {"m3/h": (("m", 3), ("h", -1)), "l/s": (("l", 1), ("s", -1))}
"""The derived units that are not made of the SI units of their kind."""


def unit_element(name: str) -> Unit:
    """The element with which DefaultSettings declares the unit that has the symbol `name`."""
    symbol = SYMBOLS[name]
    if symbol.prefix is not None:
        si_name = symbol.name or symbol.kind.si[0][0]
        return _element("IfcSIUnit", UnitType=symbol.kind.unit_type, Prefix=symbol.prefix, Name=si_name)
    if symbol.name is None:
        return _derived_unit(name, symbol.kind)
    return _conversion_based_unit(symbol)


def _derived_unit(name: str, kind: MeasureKind) -> Unit:
    """An IfcDerivedUnit: a product of other units, each with an exponent."""
    parts = []
    for part_name, exponent in _PARTS.get(name, kind.si):
        part = unit_element(part_name)
        as_attribute = _element("Unit", *part.children, type=part.tag, **dict(part.attributes))
        parts.append(_element("IfcDerivedUnitElement", as_attribute, Exponent=exponent))
    return _element("IfcDerivedUnit", _element("Elements", *parts), UnitType=kind.unit_type)


def _conversion_based_unit(symbol: UnitSymbol) -> Unit:
    """An IfcConversionBasedUnit: a multiple of the SI unit of its kind."""
    kind = symbol.kind
    si_name = next(name for name, other in SYMBOLS.items() if other.kind == kind and other.factor == 1)
    value = _element("ValueComponent", Unit(tag=f"{kind.measure}-wrapper", text=f"{symbol.factor:.16g}"))
    factor = _element("ConversionFactor", value, _element("UnitComponent", unit_element(si_name)))
    return _element("IfcConversionBasedUnit", factor, UnitType=kind.unit_type, Name=symbol.name)


def _element(tag: str, *children: Unit, **attributes: object) -> Unit:
    """An XML element of a unit. Attributes that are empty are left out."""
    pairs = sorted((name, str(value)) for name, value in attributes.items() if value != "")
    return Unit(tag=tag, attributes=tuple(pairs), children=children)
