"""What a value has to be: equal, one of, in a range, or matching a pattern."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from mvd._base.text import listing
from mvd.requirements.yaml.document import Item, Number
from mvd.requirements.yaml.logic import TRUE, Node, joined
from mvd.requirements.yaml.names import Holds, Names
from mvd.requirements.yaml.units import Kind, Symbol, Units
from mvd.view.parameters.expression import Comparator, Expression, Literal, Metric

TEXT_KEYS = ("equals", "one-of", "none-of", "pattern")
_BOUNDS: dict[str, tuple[Comparator, str]] = {
    "min": (">=", "at least"),
    "above": (">", "above"),
    "max": ("<=", "at most"),
    "below": ("<", "below"),
}
VALUE_KEYS = (*TEXT_KEYS, *_BOUNDS, "unit", "data-type", "exists")
TEXT = Holds(frozenset({"IfcLabel"}), frozenset({"STRING"}), frozenset())

_NUMERIC = frozenset({"REAL", "INTEGER", "NUMBER"})
_LOGICAL = frozenset({"BOOLEAN", "LOGICAL"})
_GRAMMAR_NUMBER = re.compile(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?(e[+-][1-9][0-9]*)?")
_WITH_UNIT = re.compile(r"(-?[0-9][0-9.]*) *([^\d\s.,_]\S*)")
# mvdXML orders text alphabetically, so 'n/a' would count as at least 8. [^v] leaves out IfcDescriptiveMeasure, a text.
_NUMBER_TYPES = ".*([^v].Measure|Real|Integer)"
_INSTANCES = "this attribute holds instances, not values; go on to one of their attributes, such as Name"

Comparison = tuple[Metric, Comparator, Literal]


@dataclass
class Test:
    """Comparisons that one value has to meet. Each inner list holds alternatives; none at all asks for any value."""

    parts: list[list[Comparison]] = field(default_factory=list)
    phrases: list[str] = field(default_factory=list)
    kind: Kind | None = None
    """What its unit measures."""
    is_negative: bool = False
    """Whether the author asked for there to be no value."""

    def add(self, metric: Metric, comparator: Comparator, literals: Sequence[Literal], phrase: str = "") -> None:
        self.parts.append([(metric, comparator, each) for each in literals])
        self.phrases += [phrase] if phrase else []

    def on(self, node: Node) -> Expression:
        parts = [joined("or", (node.term(sign, each, metric) for metric, sign, each in part)) for part in self.parts]
        return joined("and", parts) if parts else node.exists()

    @property
    def text(self) -> str:
        return " and ".join(self.phrases) or ("is not set" if self.is_negative else "is set")

    @property
    def name(self) -> str:
        """How to call the thing whose name it tests."""
        text = self.text.removeprefix("is ")
        return text if len(self.parts) == len(self.parts[0]) == 1 and " " not in text else f"({text})"


class Values:
    """Reads tests, and refuses those that the schema says can never hold."""

    def __init__(self, names: Names, units: Units) -> None:
        self._names = names
        self._units = units

    def short(self, item: Item, holds: Holds = TEXT) -> Test:
        """The test of a name: a text, a list of them, or a mapping with `TEXT_KEYS`."""
        key = "one-of" if isinstance(item.value, list) else "equals"
        fields = item.fields(TEXT_KEYS) if isinstance(item.value, dict) else {key: item}
        for each in (one for value in fields.values() for one in value.one_or_more()):
            each.text()
        return self.read(fields, holds)

    def read(self, fields: Mapping[str, Item], holds: Holds | None = None) -> Test:
        """The test among the keys of a condition. `holds` is None where the model chooses the type."""
        given, test = [key for key in VALUE_KEYS if key in fields], Test()
        if "exists" in fields and not fields["exists"].flag():
            if given != ["exists"]:
                fields["exists"].fail(f"'exists: false' leaves no value for {given[0]} to test")
            return Test(is_negative=True)
        if "equals" in fields and "one-of" in fields:
            fields["one-of"].at_key().fail("give equals or one-of, not both")
        symbol = self._symbol(fields, holds)
        unit = f" {fields['unit'].text()}" if symbol else ""
        for key in ("equals", "one-of", "none-of"):
            if key in fields:
                self._choices(test, key, fields, holds, symbol, unit)
        if "pattern" in fields:
            if holds and holds.bases == {"ENTITY"}:
                fields["pattern"].fail(_INSTANCES)
            pattern = _pattern(fields["pattern"])
            test.add("Value", "=", [Literal(pattern, "regex")], f"matches {pattern}")
        self._range(test, fields, holds, symbol, unit)
        self._types(test, fields, holds, symbol)
        if test.parts and {"none-of", "data-type", "exists"}.issuperset(given):
            test.add("Exists", "=", [TRUE])
        return test

    def _choices(
        self, test: Test, key: str, fields: Mapping[str, Item], holds: Holds | None, symbol: Symbol | None, unit: str
    ) -> None:
        items = [fields[key]] if key == "equals" else fields[key].items()
        literals = [self._literal(item, fields, holds, symbol) for item in items]
        shown = listing(str(each.value).lower() if isinstance(each.value, bool) else str(each.value) for each in items)
        if key != "none-of":
            test.add("Value", "=", literals, f"is {'one of ' if items[1:] else ''}{shown}{unit}")
            return
        for literal in literals:
            test.add("Value", "!=", [literal])
        test.phrases.append(f"is {'none of' if items[1:] else 'other than'} {shown}{unit}")

    def _range(
        self, test: Test, fields: Mapping[str, Item], holds: Holds | None, symbol: Symbol | None, unit: str
    ) -> None:
        numbers: dict[str, float] = {}
        for key, (comparator, words) in _BOUNDS.items():
            if (item := fields.get(key)) is None:
                continue
            if type(item.value) is str and (parts := _WITH_UNIT.fullmatch(item.value)):
                item.fail(f"give the unit its own key: '{key}: {parts[1]}' and 'unit: {parts[2]}'")
            numbers[key] = float(item.number())
            if holds and not holds.bases & _NUMERIC:
                item.fail(f"{key} compares numbers, and this attribute holds none")
            literal = self._literal(item, fields, holds, symbol)
            test.add("Value", comparator, [literal], f"is {words} {item.value}{unit}")
        for low in numbers.keys() & {"min", "above"}:
            for high in sorted(numbers.keys() & {"max", "below"}):
                if numbers[low] > numbers[high] or (numbers[low] == numbers[high] and (low, high) != ("min", "max")):
                    fields[high].fail("the range is empty")

    def _symbol(self, fields: Mapping[str, Item], holds: Holds | None) -> Symbol | None:
        if (item := fields.get("unit")) is None:
            return None
        symbol = self._units.symbol(item)
        if fields.keys().isdisjoint({*_BOUNDS, "equals", "one-of", "none-of"}):
            item.fail("a unit needs a number to go with it, such as min or max")
        if holds and holds.types.isdisjoint(self._names.subtypes(symbol.kind.measure)):
            item.fail(f"{item.text()} is a unit of {symbol.kind.noun}, and this attribute holds no {symbol.kind.noun}")
        return symbol

    def _types(self, test: Test, fields: Mapping[str, Item], holds: Holds | None, symbol: Symbol | None) -> None:
        """Keep numbers from being compared with text, or with a measure of something else."""
        wanted = symbol.kind.measure if symbol else None
        test.kind = symbol.kind if symbol else None
        if item := fields.get("data-type"):
            known = holds.types if holds else self._names.subtypes("IfcValue")
            name = self._names.spelling(item.text())
            if name is None or name not in known:
                item.unknown("data type", item.text(), sorted(known))
            if wanted and name not in self._names.subtypes(wanted):
                item.fail(f"an {name} is not measured in {fields['unit'].text()}")
            wanted = name
            test.phrases.append(f"is an {name}")
        if wanted and not (holds and holds.types <= self._names.subtypes(wanted) and not item):
            test.add("Type", ">=", [Literal(wanted)])
        is_ordered = not fields.keys().isdisjoint(_BOUNDS)
        if is_ordered and item and wanted and not self._names.holds_at(Node.root(wanted)).bases <= _NUMERIC:
            item.fail(f"a range compares numbers, and an {wanted} is none")
        if is_ordered and not wanted and (holds is None or "STRING" in holds.bases):
            test.add("Type", "=", [Literal(_NUMBER_TYPES, "regex")])

    def _literal(self, item: Item, fields: Mapping[str, Item], holds: Holds | None, symbol: Symbol | None) -> Literal:
        value = self._units.convert(item.number(), symbol) if symbol else item.scalar()
        if holds is not None:
            value = _fitted(item, value, holds)
        if isinstance(value, bool):
            return Literal(str(value).upper(), "logical")
        if not isinstance(value, Number):
            return Literal(value)
        may_be_measure = "data-type" not in fields and (holds is None or "REAL" in holds.bases)
        if not symbol and may_be_measure and float(value):
            self._units.plain.append(item)
        # A literal is read by the type of the value that it meets, so a quoted number is still a number.
        return Literal(str(value), "number" if _GRAMMAR_NUMBER.fullmatch(value) else "string")


def _fitted(item: Item, value: str | bool, holds: Holds) -> str | bool:
    """`value`, if an attribute that holds this could equal it."""
    if isinstance(value, bool):
        if not holds.bases & _LOGICAL:
            item.fail(f"this is never {str(value).lower()}, since it holds no booleans; put text in quotes")
        return value
    if holds.bases & {"STRING", "BINARY"} or (isinstance(value, Number) and holds.bases & _NUMERIC):
        return value
    if value.upper() in holds.items or (value.upper() == "UNKNOWN" and "LOGICAL" in holds.bases):
        return value.upper()
    if holds.items:
        item.unknown("enumeration item", value, sorted(holds.items))
    if holds.bases == {"ENTITY"}:
        item.fail(_INSTANCES)
    return item.flag() if holds.bases & _LOGICAL else item.number()


def _pattern(item: Item) -> str:
    import re2

    options = re2.Options()
    options.log_errors = False
    try:
        re2.compile(item.text().encode(), options)
    except re2.error as error:
        cause = error.args[0]
        item.fail(f"bad pattern: {cause.decode(errors='replace') if isinstance(cause, bytes) else cause}")
    # An XML attribute is no safe place for a line break.
    return item.text().replace("\n", r"\n").replace("\r", r"\r").replace("\t", r"\t")
