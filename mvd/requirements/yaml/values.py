"""Reads what a value has to be, and refuses what the schema says can never hold."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace

from mvd._base.patterns import BadPattern, compile_pattern
from mvd.requirements.facets.releases import ValueTypes, ViewReleases
from mvd.requirements.facets.units import UnitSymbol
from mvd.requirements.facets.values import GivenValue, RangeBound, Restriction
from mvd.requirements.yaml.document import Item, Number
from mvd.requirements.yaml.units import UnitReader
from mvd.view.parameters.expression import Comparator, Literal

Fields = Mapping[str, Item]

TEXT_KEYS = ("equals", "one-of", "none-of", "pattern")
_BOUNDS: dict[str, Comparator] = {"min": ">=", "above": ">", "max": "<=", "below": "<"}
VALUE_KEYS = (*TEXT_KEYS, *_BOUNDS, "unit", "data-type", "exists")
_TEXT = ValueTypes(frozenset({"IfcLabel"}), frozenset({"STRING"}), frozenset())

_NUMERIC = frozenset({"REAL", "INTEGER", "NUMBER"})
_LOGICAL = frozenset({"BOOLEAN", "LOGICAL"})
_GRAMMAR_NUMBER = re.compile(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?(e[+-][1-9][0-9]*)?")
_NUMBER_WITH_UNIT = re.compile(r"(-?[0-9][0-9.]*) *([^\d\s.,_]\S*)")
_HOLDS_INSTANCES = "this attribute holds instances, not values; go on to one of their attributes, such as Name"


class ValueReader:
    """Reads the restrictions of one view."""

    def __init__(self, releases: ViewReleases, units: UnitReader) -> None:
        self._releases = releases
        self._units = units

    def name(self, item: Item, types: ValueTypes = _TEXT) -> Restriction:
        """The restriction of a name: a text, a list of them, or a mapping with `TEXT_KEYS`."""
        key = "one-of" if isinstance(item.value, list) else "equals"
        fields = item.fields(TEXT_KEYS) if isinstance(item.value, dict) else {key: item}
        for value in fields.values():
            for each in value.one_or_more():
                each.text()
        return self.restriction(fields, types)

    def restriction(self, fields: Fields, types: ValueTypes | None = None) -> Restriction:
        """The restriction among the keys of a condition. `types` is None where the model chooses the value's type."""
        if "exists" in fields and not fields["exists"].flag():
            given = [key for key in VALUE_KEYS if key in fields]
            if given != ["exists"]:
                fields["exists"].fail(f"'exists: false' leaves no value for {given[0]} to test")
            return Restriction(is_absent=True)
        if "equals" in fields and "one-of" in fields:
            fields["one-of"].at_key().fail("give equals or one-of, not both")
        return _RestrictionReader(fields, types, self._releases, self._units).read()


class _RestrictionReader:
    """Reads the value keys of one condition, on an attribute that holds `types`."""

    def __init__(self, fields: Fields, types: ValueTypes | None, releases: ViewReleases, units: UnitReader) -> None:
        self._fields = fields
        self._types = types
        self._releases = releases
        self._units = units
        self._symbol = self._read_unit()

    def read(self) -> Restriction:
        """The restriction that all the keys make together."""
        restriction = Restriction(
            one_of=self._read_list("equals") + self._read_list("one-of"),
            none_of=self._read_list("none-of"),
            pattern=self._read_pattern(),
            bounds=self._read_range(),
            unit=self._fields["unit"].text() if self._symbol else None,
            measure=self._symbol.kind.measure if self._symbol else None,
        )
        return self._with_types(restriction)

    def _read_unit(self) -> UnitSymbol | None:
        """The unit of the condition's numbers, which has to measure what the attribute holds."""
        item = self._fields.get("unit")
        if item is None:
            return None
        symbol = self._units.symbol(item)
        kind = symbol.kind
        if self._fields.keys().isdisjoint({*_BOUNDS, "equals", "one-of", "none-of"}):
            item.fail("a unit needs a number to go with it, such as min or max")
        if self._types and self._types.types.isdisjoint(self._releases.subtypes(kind.measure)):
            item.fail(f"{item.text()} is a unit of {kind.noun}, and this attribute holds no {kind.noun}")
        return symbol

    def _read_list(self, key: str) -> tuple[GivenValue, ...]:
        """The one value of ``equals``, or the values of ``one-of`` or ``none-of``."""
        if key not in self._fields:
            return ()
        items = [self._fields[key]] if key == "equals" else self._fields[key].items()
        return tuple(map(self._read_value, items))

    def _read_pattern(self) -> str | None:
        """The regular expression, on one line: an XML attribute is no safe place for a line break.

        The line end that YAML leaves after a block of text is no part of it.
        """
        item = self._fields.get("pattern")
        if item is None:
            return None
        if self._types and self._types.bases == {"ENTITY"}:
            item.fail(_HOLDS_INSTANCES)
        pattern = item.text().rstrip("\n") or item.text()
        try:
            compile_pattern(pattern)
        except BadPattern as error:
            item.fail(f"bad pattern: {error}")
        return pattern.replace("\n", r"\n").replace("\r", r"\r").replace("\t", r"\t")

    def _read_range(self) -> tuple[RangeBound, ...]:
        """The bounds that ``min``, ``above``, ``max`` and ``below`` give."""
        bounds = []
        numbers: dict[str, float] = {}
        for key, comparator in _BOUNDS.items():
            item = self._fields.get(key)
            if item is None:
                continue
            item = item.as_number()
            if type(item.value) is str and (parts := _NUMBER_WITH_UNIT.fullmatch(item.value)):
                item.fail(f"give the unit its own key: '{key}: {parts[1]}' and 'unit: {parts[2]}'")
            numbers[key] = float(item.number())
            if self._types and not self._types.bases & _NUMERIC:
                item.fail(f"{key} compares numbers, and this attribute holds none")
            bounds.append(RangeBound(comparator, self._read_value(item)))
        self._refuse_empty_range(numbers)
        return tuple(bounds)

    def _refuse_empty_range(self, numbers: Mapping[str, float]) -> None:
        """Raise a `ViewError` if no number meets all the bounds, which `numbers` gives by their keys."""
        for low in sorted(numbers.keys() & {"min", "above"}):
            for high in sorted(numbers.keys() & {"max", "below"}):
                includes_both_ends = (low, high) == ("min", "max")
                if numbers[low] > numbers[high] or (numbers[low] == numbers[high] and not includes_both_ends):
                    self._fields[high].fail("the range is empty")

    def _with_types(self, restriction: Restriction) -> Restriction:
        """Add the type that the value has to have, so that a number meets no text and no other kind of measure."""
        if "data-type" in self._fields:
            data_type = self._read_data_type(restriction)
            return replace(restriction, data_type=data_type, tested_type=data_type)
        if restriction.measure:
            is_certain = self._types and self._types.types <= self._releases.subtypes(restriction.measure)
            return replace(restriction, tested_type=None if is_certain else restriction.measure)
        may_be_text = self._types is None or "STRING" in self._types.bases
        return replace(restriction, may_meet_text=bool(restriction.bounds) and may_be_text)

    def _read_data_type(self, restriction: Restriction) -> str:
        """The ``data-type``, which has to go with the attribute, the unit and the range."""
        item = self._fields["data-type"]
        known = self._types.types if self._types else self._releases.subtypes("IfcValue")
        name = self._releases.spelling(item.text())
        if name is None or name not in known:
            item.unknown("data type", item.text(), sorted(known))
        if restriction.measure and name not in self._releases.subtypes(restriction.measure):
            item.fail(f"an {name} is not measured in {restriction.unit}")
        if restriction.bounds and not self._releases.value_types(name).bases <= _NUMERIC:
            item.fail(f"a range compares numbers, and an {name} is none")
        return name

    def _read_value(self, item: Item) -> GivenValue:
        """One value to compare with."""
        value = self._units.convert(item.number(), self._symbol) if self._symbol else item.scalar()
        if self._types is not None:
            value = _fitted(item, value, self._types)
        if isinstance(value, bool):
            return GivenValue(Literal(str(value).upper(), "logical"), str(value).lower())
        if not isinstance(value, Number):
            return GivenValue(Literal(value), str(item.value))
        may_be_measure = "data-type" not in self._fields and (self._types is None or "REAL" in self._types.bases)
        if not self._symbol and may_be_measure and float(value):
            self._units.plain_numbers.append(item)
        # A literal is read by the type of the value that it meets, so a quoted number is still a number.
        literal = Literal(str(value), "number" if _GRAMMAR_NUMBER.fullmatch(value) else "string")
        return GivenValue(literal, str(item.value))


def _fitted(item: Item, value: str | bool, types: ValueTypes) -> str | bool:
    """`value`, as an attribute that holds `types` would have it. Raises `ViewError` if it could never equal it."""
    if isinstance(value, bool):
        if not types.bases & _LOGICAL:
            item.fail(f"this is never {str(value).lower()}, since it holds no booleans; put text in quotes")
        return value
    if types.bases & {"STRING", "BINARY"} or (isinstance(value, Number) and types.bases & _NUMERIC):
        return value
    if value.upper() in types.items or (value.upper() == "UNKNOWN" and "LOGICAL" in types.bases):
        return value.upper()
    if types.items:
        item.unknown("enumeration item", value, sorted(types.items))
    if types.bases == {"ENTITY"}:
        item.fail(_HOLDS_INSTANCES)
    return item.flag() if types.bases & _LOGICAL else item.number()
