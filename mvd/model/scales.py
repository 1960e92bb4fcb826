"""What a unit is in SI, whether a model or a view declares it."""

from __future__ import annotations

import math
from collections import deque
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

UNUSABLE_UNIT = (ValueError, ArithmeticError, AttributeError)
"""What `scale_of` raises for a faulty unit: one with a wrong value, a number too large, or text in place of a part."""


@dataclass(frozen=True)
class Scale:
    """A unit: a value in it is ``value * factor + offset`` in SI."""

    kind: str
    name: str
    factor: float = 1.0
    offset: float = 0.0


class _UnitRecord(Protocol):
    """A unit or a part of one, whose attributes can be read by name: a model's instance, or a view's element."""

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


def scale_of(unit: _UnitRecord | None, depth: int = 0) -> Scale:
    """The scale of an SI, conversion-based or derived unit. Raises one of `UNUSABLE_UNIT` to say why it has none.

    `depth` counts the units that led to this one, so that a cycle ends.
    """
    if unit is None or not hasattr(unit, "get") or depth > _DEEPEST:
        raise ValueError("it is not based on an SI unit")
    kind = str(unit.get("UnitType") or "").upper()
    name = str(unit.get("Name") or "")
    elements = unit.get("Elements")
    if elements:
        return _derived_scale(kind, elements, depth)
    if unit.get("ConversionFactor") is not None:
        return _conversion_based_scale(kind, name, unit, depth)
    prefix = str(unit.get("Prefix") or "")
    return _si_scale(kind, prefix.upper(), name.upper())


def _derived_scale(kind: str, elements: Sequence[_UnitRecord], depth: int) -> Scale:
    """The scale of an IfcDerivedUnit: the product of its elements' units, each to the power of its exponent."""
    parts = []
    for element in elements:
        scale = scale_of(element.get("Unit"), depth + 1)
        parts.append((scale, int(_number(element.get("Exponent")))))
    names = [scale.name if power == 1 else f"{scale.name}^{power}" for scale, power in parts]
    factor = math.prod(scale.factor**power for scale, power in parts)
    return Scale(kind, " ".join(names), factor)


def _conversion_based_scale(kind: str, name: str, unit: _UnitRecord, depth: int) -> Scale:
    """The scale of an IfcConversionBasedUnit, such as a foot: a multiple of another unit, perhaps with an offset."""
    conversion = unit.get("ConversionFactor")
    base = scale_of(conversion.get("UnitComponent"), depth + 1)
    factor = _number(conversion.get("ValueComponent"))
    shift = _number(unit.get("ConversionOffset") or 0)
    if factor <= 0:
        raise ValueError("its ConversionFactor is not positive")
    # The specification's example of Fahrenheit gives the factor from kelvin; exporters give the one to kelvin.
    if shift and math.isclose(factor, 1.8):
        factor = 1 / factor
    return Scale(kind, name, factor * base.factor, base.offset - shift * factor * base.factor)


def _si_scale(kind: str, prefix: str, name: str) -> Scale:
    """The scale of an IfcSIUnit, from its UnitType, Prefix and Name in upper case."""
    if name not in _SI_NAMES or (prefix and prefix not in _PREFIXES):
        raise ValueError(f"{(prefix + name).lower() or 'a unit without a name'} is no SI unit")
    if name not in _SI_UNITS_OF.get(kind, _SI_NAMES):
        raise ValueError(f"{name.lower()} is no {kind.lower()}")
    exponent = _PREFIXES.get(prefix, 0) * _POWERS.get(name, 1)
    if name == "GRAM":  # SI's own unit of mass is the kilogram.
        exponent -= 3
    offset = 273.15 if name == "DEGREE_CELSIUS" else 0.0
    first_word, _, last_word = name.lower().rpartition("_")
    label = f"{first_word} {prefix.lower()}{last_word}".strip()  # square millimetre
    return Scale(kind, label, 10.0**exponent, offset)


def _number(value: Any) -> float:
    """A model's number, or a view's text, as a float. Raises `ValueError` if it is neither."""
    number = value.value if isinstance(value, Typed) else value
    if not isinstance(number, (int, float, str)):
        raise ValueError("a number is missing")
    return float(number)


class _ElementRecord:
    """Reads a unit's XML element in a view as if it were an instance, following a ``ref`` to its target."""

    def __init__(self, element: UnitElement, by_id: dict[str, UnitElement]) -> None:
        attributes = dict(element.attributes)
        target_id = attributes.get("ref") or attributes.get("href") or ""
        self._element = by_id.get(target_id, element)
        self._by_id = by_id

    def get(self, name: str, /) -> Any:
        """The attribute `name`: the text of an XML attribute or a child, a record, or a list of records."""
        child = next((each for each in self._element.children if each.tag == name), None)
        if child is None:
            return dict(self._element.attributes).get(name)
        if name == "Elements":
            return [_ElementRecord(each, self._by_id) for each in child.children]
        if child.children and child.children[0].tag.startswith("Ifc"):  # A select wraps its value in one more element.
            child = child.children[0]
        return child.text if child.text.strip() else _ElementRecord(child, self._by_id)


class ViewUnits:
    """The units in a view's DefaultSettings, by unit type. Measures of any other type are compared in SI."""

    def __init__(self, elements: Sequence[UnitElement], path: str) -> None:
        """Raises `ViewError`, for the view at `path`, if one of the units in `elements` cannot be used."""
        by_id = _elements_by_id(elements)
        self.scales: dict[str, Scale] = {}
        for element in elements:
            if element.tag == "IfcMonetaryUnit":
                continue
            try:
                self._add(scale_of(_ElementRecord(element, by_id)))
            except UNUSABLE_UNIT as error:
                raise ViewError(f"the {element.tag} cannot be used: {error}", path, element.line) from None

    def _add(self, scale: Scale) -> None:
        """Keep `scale` for its unit type. Raises `ValueError` if that type is unknown, or has a different unit."""
        if scale.kind not in unit_types(load_release("IFC4X3")):
            raise ValueError("it has no valid UnitType")
        first = self.scales.setdefault(scale.kind, scale)
        if first != scale and scale.kind != "USERDEFINED":
            raise ValueError(f"there is another {scale.kind.lower()}")


def _elements_by_id(elements: Sequence[UnitElement]) -> dict[str, UnitElement]:
    """Those of `elements` and of their descendants that have an ``id``, by that id."""
    by_id = {}
    pending = deque(elements)
    while pending:
        element = pending.popleft()
        pending += element.children
        element_id = dict(element.attributes).get("id")
        if element_id:
            by_id[element_id] = element
    return by_id


def unit_types(release: Release) -> set[str]:
    """What the UnitType of a named or derived unit can be in `release`, such as LENGTHUNIT."""
    items: set[str] = set()
    for name in ("IfcUnitEnum", "IfcDerivedUnitEnum"):
        enumeration = release.find(name)
        if isinstance(enumeration, Enumeration):
            items.update(enumeration.items)
    return items
