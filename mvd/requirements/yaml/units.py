"""The units that the short form knows, and the DefaultSettings that they make."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from mvd.requirements.yaml.document import Item, Number
from mvd.view import DefaultSettings, Unit


@dataclass(frozen=True)
class Kind:
    """What a unit measures."""

    noun: str
    measure: str
    unit_type: str
    si: tuple[tuple[str, int], ...]
    """Its SI unit as the name of an IfcSIUnit, or as symbols with exponents."""


@dataclass(frozen=True)
class Symbol:
    kind: Kind
    factor: float = 1
    """To the SI unit."""
    prefix: str | None = None
    """Empty for an IfcSIUnit without a prefix; None for a unit that is converted or derived."""
    name: str | None = None
    offset: float = 0


def _named(noun: str, measure: str, name: str) -> Kind:
    return Kind(noun, f"Ifc{measure}Measure", f"{measure.lower()}unit", ((name, 1),))


def _derived(noun: str, measure: str, unit_type: str = "", **si: int) -> Kind:
    return Kind(noun, f"Ifc{measure}Measure", unit_type or f"{measure.lower()}unit", tuple(si.items()))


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
_FLOW = _derived("flow rate", "VolumetricFlowRate", m=3, s=-1)

SYMBOLS = {
    "mm": Symbol(_LENGTH, 1e-3, "milli"),
    "cm": Symbol(_LENGTH, 1e-2, "centi"),
    "m": Symbol(_LENGTH, 1, ""),
    "km": Symbol(_LENGTH, 1e3, "kilo"),
    "in": Symbol(_LENGTH, 0.0254, name="inch"),
    "ft": Symbol(_LENGTH, 0.3048, name="foot"),
    "mm2": Symbol(_AREA, 1e-6, "milli"),
    "cm2": Symbol(_AREA, 1e-4, "centi"),
    "m2": Symbol(_AREA, 1, ""),
    "ft2": Symbol(_AREA, 0.3048**2, name="square foot"),
    "l": Symbol(_VOLUME, 1e-3, name="litre"),
    "m3": Symbol(_VOLUME, 1, ""),
    "ft3": Symbol(_VOLUME, 0.3048**3, name="cubic foot"),
    "g": Symbol(_MASS, 1e-3, ""),
    "kg": Symbol(_MASS, 1, "kilo"),
    "t": Symbol(_MASS, 1e3, "mega"),
    "lb": Symbol(_MASS, 0.45359237, name="pound"),
    "s": Symbol(_TIME, 1, ""),
    "min": Symbol(_TIME, 60, name="minute"),
    "h": Symbol(_TIME, 3600, name="hour"),
    "d": Symbol(_TIME, 86400, name="day"),
    "rad": Symbol(_ANGLE, 1, ""),
    "deg": Symbol(_ANGLE, math.pi / 180, name="degree"),
    "K": Symbol(_TEMPERATURE, 1, ""),
    "degC": Symbol(_TEMPERATURE, 1, "", "degree_celsius", 273.15),
    "N": Symbol(_FORCE, 1, ""),
    "kN": Symbol(_FORCE, 1e3, "kilo"),
    "Pa": Symbol(_PRESSURE, 1, ""),
    "kPa": Symbol(_PRESSURE, 1e3, "kilo"),
    "MPa": Symbol(_PRESSURE, 1e6, "mega"),
    "bar": Symbol(_PRESSURE, 1e5, name="bar"),
    "W": Symbol(_POWER, 1, ""),
    "kW": Symbol(_POWER, 1e3, "kilo"),
    "J": Symbol(_ENERGY, 1, ""),
    "kWh": Symbol(_ENERGY, 3.6e6, name="kilowatt hour"),
    "V": Symbol(_named("voltage", "ElectricVoltage", "volt"), 1, ""),
    "A": Symbol(_named("current", "ElectricCurrent", "ampere"), 1, ""),
    "Hz": Symbol(_named("frequency", "Frequency", "hertz"), 1, ""),
    "lx": Symbol(_named("illuminance", "Illuminance", "lux"), 1, ""),
    "m/s": Symbol(_derived("velocity", "LinearVelocity", m=1, s=-1)),
    "m3/s": Symbol(_FLOW),
    "m3/h": Symbol(_FLOW, 1 / 3600),
    "l/s": Symbol(_FLOW, 1e-3),
    "kg/m3": Symbol(_derived("density", "MassDensity", kg=1, m=-3)),
    "W/m2K": Symbol(_derived("thermal transmittance", "ThermalTransmittance", W=1, m=-2, K=-1)),
    "W/mK": Symbol(_derived("thermal conductivity", "ThermalConductivity", "thermalconductanceunit", W=1, m=-1, K=-1)),
}
_PARTS = {"m3/h": (("m", 3), ("h", -1)), "l/s": (("l", 1), ("s", -1))}


class Units:
    """The one unit that a view has for each kind of measure: the one it lists, else the first that it uses."""

    def __init__(self, listed: Item | None) -> None:
        self._chosen: dict[Kind, tuple[str, int | None]] = {}
        self.are_listed = listed is not None
        self.plain: list[Item] = []
        """Numbers without a unit that may meet a measure."""
        for item in listed.items() if listed else ():
            kind = self.symbol(item).kind
            if self._chosen[kind][0] != item.text():
                item.fail(f"a view has one unit of {kind.noun}, and {self._chosen[kind][0]} is already listed")

    def symbol(self, item: Item) -> Symbol:
        found = SYMBOLS.get(item.text())
        if found is None:
            item.unknown("unit", item.text(), SYMBOLS)
        self._chosen.setdefault(found.kind, (item.text(), item.line))
        return found

    def convert(self, number: Number, source: Symbol) -> Number:
        """`number` in the view's unit."""
        target = SYMBOLS[self._chosen[source.kind][0]]
        if target == source:
            return number
        return Number(f"{(float(number) * source.factor + source.offset - target.offset) / target.factor:.12g}")

    def settings(self) -> DefaultSettings | None:
        units = tuple(replace(_element(name), line=line) for name, line in self._chosen.values())
        return DefaultSettings(units=units, line=units[0].line) if units else None


def _unit(tag: str, *children: Unit, **attributes: object) -> Unit:
    pairs = sorted((name, str(value)) for name, value in attributes.items() if value != "")
    return Unit(tag=tag, attributes=tuple(pairs), children=children)


def _element(name: str) -> Unit:
    symbol = SYMBOLS[name]
    kind = symbol.kind
    if symbol.prefix is not None:
        return _unit("IfcSIUnit", UnitType=kind.unit_type, Prefix=symbol.prefix, Name=symbol.name or kind.si[0][0])
    if symbol.name is None:
        parts = [
            _unit("IfcDerivedUnitElement", _part(each), Exponent=power) for each, power in _PARTS.get(name, kind.si)
        ]
        return _unit("IfcDerivedUnit", _unit("Elements", *parts), UnitType=kind.unit_type)
    base = next(each for each, other in SYMBOLS.items() if other.kind == kind and other.factor == 1)
    value = _unit("ValueComponent", Unit(tag=f"{kind.measure}-wrapper", text=f"{symbol.factor:.16g}"))
    factor = _unit("ConversionFactor", value, _unit("UnitComponent", _element(base)))
    return _unit("IfcConversionBasedUnit", factor, UnitType=kind.unit_type, Name=symbol.name)


def _part(name: str) -> Unit:
    element = _element(name)
    return _unit("Unit", *element.children, type=element.tag, **dict(element.attributes))
