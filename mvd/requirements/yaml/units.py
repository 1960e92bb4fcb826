"""Reads the units of a YAML view, and gives the DefaultSettings that they make."""

from __future__ import annotations

from dataclasses import replace

from mvd.requirements.facets.units import SYMBOLS, MeasureKind, UnitSymbol, unit_element
from mvd.requirements.yaml.document import Item, Number
from mvd.view import DefaultSettings


class UnitReader:
    """Keeps the one unit that a view has for each kind of measure: the one it lists, else the first that it uses."""

    def __init__(self, listed: Item | None) -> None:
        self._chosen: dict[MeasureKind, Item] = {}
        self.are_listed = listed is not None
        self.plain_numbers: list[Item] = []
        """The numbers without a unit that may meet a measure."""
        for item in listed.items() if listed else ():
            kind = self.symbol(item).kind
            chosen = self._chosen[kind].text()
            if chosen != item.text():
                item.fail(f"a view has one unit of {kind.noun}, and {chosen} is already listed")

    def symbol(self, item: Item) -> UnitSymbol:
        """The unit that `item` names. It becomes the view's unit of its kind, unless there is one."""
        symbol = SYMBOLS.get(item.text())
        if symbol is None:
            item.unknown("unit", item.text(), SYMBOLS)
        self._chosen.setdefault(symbol.kind, item)
        return symbol

    def convert(self, number: Number, source: UnitSymbol) -> Number:
        """A number that is given in the unit `source`, in the view's unit of that kind."""
        target = SYMBOLS[self._chosen[source.kind].text()]
        if target == source:
            return number
        in_si = float(number) * source.factor + source.offset
        return Number(f"{(in_si - target.offset) / target.factor:.12g}")

    def settings(self) -> DefaultSettings | None:
        """The DefaultSettings that declare the view's units; None if it has none."""
        units = tuple(replace(unit_element(item.text()), line=item.line) for item in self._chosen.values())
        return DefaultSettings(units=units, line=units[0].line) if units else None
