"""What a unit is in SI, whether a model or a view declares it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from mvd._base.errors import ViewError
from mvd.model.protocol import Typed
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


def scale_of(unit: _Record | None, depth: int = 0) -> Scale:
    """The scale of an SI, conversion-based or derived unit. A ValueError says why it has none."""
    if unit is None or not hasattr(unit, "get") or depth > _DEEPEST:
        raise ValueError("it is not based on an SI unit")
    kind, name = str(unit.get("UnitType") or "").upper(), str(unit.get("Name") or "")
    if elements := unit.get("Elements"):
        parts = [(scale_of(each.get("Unit"), depth + 1), int(_number(each.get("Exponent")))) for each in elements]
        label = " ".join(part.name + (f"^{power}" if power != 1 else "") for part, power in parts)
        return Scale(kind, label, math.prod(part.factor**power for part, power in parts))
    if (conversion := unit.get("ConversionFactor")) is not None:
        base = scale_of(conversion.get("UnitComponent"), depth + 1)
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
                scale = scale_of(_ElementRecord(element, by_id))
                if scale.kind not in unit_types(load_release("IFC4X3")):
                    raise ValueError("it has no valid UnitType")
                if self.scales.setdefault(scale.kind, scale) != scale and scale.kind != "USERDEFINED":
                    raise ValueError(f"there is another {scale.kind.lower()}")
            except (ValueError, ArithmeticError, AttributeError) as error:
                raise ViewError(f"the {element.tag} cannot be used: {error}", path, element.line) from None


def unit_types(release: Release) -> set[str]:
    enumerations = [release.find("IfcUnitEnum"), release.find("IfcDerivedUnitEnum")]
    return {item for each in enumerations if isinstance(each, Enumeration) for item in each.items}
