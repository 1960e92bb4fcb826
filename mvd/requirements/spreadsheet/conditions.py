"""Reads what a row requires, and the condition under which it does, into conditions of the YAML form."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from mvd._base.errors import LimitError, ViewError
from mvd._base.text import did_you_mean, excerpt
from mvd.requirements.facets.releases import ValueTypes, ViewReleases
from mvd.requirements.spreadsheet.cells import SheetCell
from mvd.requirements.spreadsheet.columns import folded
from mvd.requirements.spreadsheet.numbers import unit_symbol
from mvd.requirements.spreadsheet.values import ValueCells, ValueKind, split_outside_quotes
from mvd.requirements.yaml.document import Item, ItemBudget, parse_document
from mvd.requirements.yaml.values import TEXT_KEYS
from mvd.results import Diagnostic

ANY_SET = "*"
SUBJECT_COLUMNS = ("Property or attribute", "Attribute", "Quantity")
VALUE_COLUMNS = ("Type", "Allowed values", "Min", "Max", "Pattern", "Unit")

_QUANTITY_SET = re.compile(r"(?i)qto_.*|.*quantities")
_STANDARD_SET_FIRST = re.compile(r"(?i)((?:pset|qto)_\w+|\w*quantities) *\.")
_COMPARISON = re.compile(r"(?i)[=<>\u2260\u2264\u2265]|!=|(?<= )(?:matches |is set$|is not set$)")
"""What ends the name in a comparison."""
_NO_NAME = re.compile(r"(?i)^not | or | (?:not|is|!)$")
"""What would be taken for a part of the name in a comparison."""
_NAMED_FACETS = {"predefinedtype": "predefined-type", "material": "material", "classification": "classification"}
_VAGUE_TYPES = {
    **dict.fromkeys(("text", "string"), "IfcLabel, IfcText or IfcIdentifier"),
    **dict.fromkeys(("number", "numeric", "decimal"), "IfcReal, IfcInteger or a measure such as IfcLengthMeasure"),
}


class _RowSubject(NamedTuple):
    """What a condition is about."""

    key: str
    """Its key in the YAML form."""
    cell: SheetCell
    name: str | None = None
    """Of the property or the attribute, or of the classification system."""
    set_name: str | None = None
    dotted: str | None = None
    """``Set.Name``, if the author wrote both as one text."""


class ConditionCells:
    """Reads the cells of the rows that are about `entity`."""

    def __init__(self, entity: str, releases: ViewReleases, budget: ItemBudget, warnings: list[Diagnostic]) -> None:
        self._entity = entity
        self._releases = releases
        self._budget = budget
        self._warnings = warnings

    def where(self, cell: SheetCell) -> Item:
        """The ``Condition`` of a row, or its ``Rule``: comparisons with ``and`` between them, or else YAML."""
        if cell.text.startswith(("{", "[")):
            return self._from_yaml(cell)
        clauses = split_outside_quotes(cell.text, r"(?i:(?<=\s)and(?=\s))|\n")
        return cell.item("the condition", [self._clause(cell, clause) for clause in clauses])

    def require(self, cells: Mapping[str, SheetCell]) -> Item | None:
        """What a row requires of each instance; None if it requires nothing."""
        from_columns = self._from_columns(cells)
        if "Rule" not in cells:
            return from_columns
        rule = self.where(cells["Rule"])
        return cells["Rule"].item("the rule", [from_columns, rule]) if from_columns else rule

    def _from_columns(self, cells: Mapping[str, SheetCell]) -> Item | None:
        """The condition that the columns for a property and its value make."""
        columns = [column for column in SUBJECT_COLUMNS if column in cells]
        if len(columns) > 1:
            cells[columns[1]].fail(f"the row fills both {columns[0]} and {columns[1]}; give each a row of its own")
        set_cell = cells.get("Property set")
        if columns:
            subject = self._subject(cells[columns[0]], cells[columns[0]].text, set_cell, columns[0])
            return self._condition(subject, self._value_keys(subject, cells))
        for column in VALUE_COLUMNS:
            if column in cells:
                cells[column].fail(f"the row has {column}, but no property or attribute")
        if set_cell is None:
            return None
        key = "quantity-set" if _QUANTITY_SET.fullmatch(set_cell.text) else "property-set"
        return set_cell.item("the row", {key: set_cell.item("the set", _one_name(set_cell, set_cell.text))})

    def _clause(self, cell: SheetCell, text: str) -> Item:
        """One comparison, such as ``Pset_WallCommon.IsExternal = true``."""
        comparison = _COMPARISON.search(text)
        name = text[: comparison.start()].strip() if comparison else ""
        if not name or _NO_NAME.search(name):
            example = "Pset_WallCommon.IsExternal = true, or Name is set"
            cell.fail(f"{excerpt(text)!r} is not understood; write a comparison such as {example}")
        subject = self._subject(cell, name, None, SUBJECT_COLUMNS[0])
        values = ValueCells(self._kind(subject), self._warnings)
        values.read(cell, text.removeprefix(name).strip())
        return self._condition(subject, values.fields)

    def _subject(self, cell: SheetCell, text: str, set_cell: SheetCell | None, column: str) -> _RowSubject:
        """What the name `text` in `column` stands for, beside the ``Property set`` of its row."""
        if set_cell and column == "Attribute":
            set_cell.fail("an attribute is in no property set")
        if set_cell:
            return _property_beside_set(cell, text, set_cell, column)
        first, dot, rest = text.partition(".")
        label, _, system = text.partition(":")
        attributes = self._attribute_names()
        if folded(text) != "predefinedtype" and folded(first) in attributes and column != "Quantity":
            return _RowSubject("path", cell, attributes[folded(first)] + dot + rest)
        key = _NAMED_FACETS.get(folded(label))
        if key and (key == "classification" or not system):
            return _RowSubject(key, cell, system.strip() or None)
        if not dot or column == "Attribute":
            name = excerpt(text)
            hint = did_you_mean(first, attributes.values()) or "."
            advice = f"For a property, give its set, or write {ANY_SET}.{name} for any set"
            cell.fail(f"{self._entity} has no attribute {name!r}{hint} {advice}")
        subject = _property(cell, rest.strip(), replace(cell, text=first.strip()), column)
        return subject if subject.set_name == ANY_SET else subject._replace(dotted=f"{subject.set_name}.{subject.name}")

    def _attribute_names(self) -> dict[str, str]:
        """The attributes and inverses that the entity has itself, by their folded names."""
        names: dict[str, str] = {}
        for release in self._releases.releases:
            if entity := release.entity(self._entity):
                names |= {folded(name): name for name in (*entity.attributes, *entity.inverses)}
        return names

    def _value_keys(self, subject: _RowSubject, cells: Mapping[str, SheetCell]) -> dict[str, Item]:
        """The keys for what the value has to be, from all the columns that say so."""
        data_type = self._data_type(cells["Type"]) if "Type" in cells else None
        kind = _kind_of(self._releases.value_types(data_type)) if data_type else self._kind(subject)
        values = ValueCells("number" if "Unit" in cells and not kind else kind, self._warnings)
        if cell := cells.get("Allowed values"):
            values.read(cell, cell.text)
        for column in ("Min", "Max"):
            if column in cells:
                values.read_limit(cells[column], column.lower())
        if cell := cells.get("Pattern"):
            values.add(cell, "pattern", cell.text)
        if cell := cells.get("Unit"):
            if values.fields.keys() - {"pattern", "exists"}:
                values.add(cell, "unit", unit_symbol(cell.text))
            else:
                message = f"the unit {excerpt(cell.text)} is not checked, since the row has no number to compare"
                self._warnings.append(cell.warning("unit-not-checked", message))
        if data_type:
            values.add(cells["Type"], "data-type", data_type)
        return values.fields

    def _data_type(self, cell: SheetCell) -> str:
        """The type that a cell names, in full or as ``Boolean`` or ``Length``. An unknown one stays as it is."""
        word = folded(cell.text)
        if word in _VAGUE_TYPES:
            cell.fail(f"{cell.text} may be {_VAGUE_TYPES[word]}; name one, or leave the cell empty for any type")
        spellings = (self._releases.spelling(name) for name in (word, f"ifc{word}", f"ifc{word}measure"))
        return next(filter(None, spellings), cell.text)

    def _kind(self, subject: _RowSubject) -> ValueKind:
        """What the schema says that the subject's value is."""
        if subject.key == "path":
            return _kind_of(self._releases.attribute_types(self._entity, subject.name or ""))
        if subject.key == "quantity":
            return "number"
        return None if subject.key == "property" else "text"

    def _condition(self, subject: _RowSubject, values: dict[str, Item]) -> Item:
        """The condition that the subject has a value which meets these keys."""
        cell = subject.cell
        if subject.key == "path":
            fields = {"path": cell.item("the attribute", subject.name), **values}
        elif subject.key in ("property", "quantity"):
            names = {"name": cell.item("the name", subject.name)}
            if subject.set_name != ANY_SET:
                names["set"] = cell.item("the set", subject.set_name)
            fields = {subject.key: cell.item("the name", subject.dotted or names), **values}
        else:
            fields = _named_facet(subject, values)
        return cell.item("the condition", fields)

    def _from_yaml(self, cell: SheetCell) -> Item:
        """A condition that is written in the YAML form."""
        warnings: list[Diagnostic] = []
        try:
            document = parse_document(cell.text, cell.path, self._budget.limits, warnings)
        except ViewError as error:
            cell.fail(error.cause)
        except LimitError as error:
            raise LimitError(f"{cell.place}: {error.cause}", cell.path, cell.row) from None
        self._warnings += [cell.warning(each.code, each.message) for each in warnings]
        return self._moved_to(cell, document)

    def _moved_to(self, cell: SheetCell, item: Item) -> Item:
        """`item` and all that is in it, with `cell` as their place."""
        value = item.value
        if isinstance(value, list):
            value = [self._moved_to(cell, each) for each in value]
        elif isinstance(value, dict):
            value = {key: self._moved_to(cell, each) for key, each in value.items()}
        return self._budget.spend(replace(cell.item(item.key, value), unquoted=item.unquoted), 0)


def _one_name(cell: SheetCell, text: str) -> str:
    """`text` as the name of one set or property. Raises `ViewError` if it seems to be a list or a pattern."""
    if re.search(r"[;*\t\n]", text):
        cell.fail(f"{excerpt(text)!r} is not one name; give each a row of its own, or use the column Rule")
    return text


def _property(cell: SheetCell, name: str, set_cell: SheetCell, column: str) -> _RowSubject:
    """A property, or a quantity if its column or the name of its set says so."""
    set_name = ANY_SET if set_cell.text == ANY_SET else _one_name(set_cell, set_cell.text)
    is_quantity = column == "Quantity" or _QUANTITY_SET.fullmatch(set_name)
    return _RowSubject("quantity" if is_quantity else "property", cell, _one_name(cell, name), set_name)


def _property_beside_set(cell: SheetCell, text: str, set_cell: SheetCell, column: str) -> _RowSubject:
    """The property `text` of a row that has a ``Property set``. As ``Set.Property``, it has to repeat that set."""
    if text.startswith(f"{set_cell.text}."):
        subject = _property(cell, text.removeprefix(f"{set_cell.text}.").strip(), set_cell, column)
        return subject if "." in set_cell.text or subject.set_name == ANY_SET else subject._replace(dotted=text)
    if other_set := _STANDARD_SET_FIRST.match(text):
        sets = f"{excerpt(set_cell.text)} and {excerpt(other_set[1])}"
        cell.fail(f"the row names two sets, {sets}; give the set only once")
    return _property(cell, text, set_cell, column)


def _named_facet(subject: _RowSubject, values: dict[str, Item]) -> dict[str, Item]:
    """The keys of the condition on a predefined type, a material or a classification."""
    cell = subject.cell
    for key, item in values.items():
        if key not in (*TEXT_KEYS, "exists"):
            item.fail(f"a {subject.key.replace('-', ' ')} is compared as text, so it takes no type, unit or range")
    names = {key: item for key, item in values.items() if key != "exists"}
    parts = {"system": cell.item("the system", subject.name)} if subject.name else {}
    if names:
        parts["code" if subject.key == "classification" else "name"] = cell.item("the value", names)
    if not parts:
        wanted = cell.item(subject.key, True)
    elif subject.key == "predefined-type":
        wanted = parts["name"]
    else:
        wanted = cell.item(subject.key, parts)
    if "exists" not in values or values["exists"].value:
        return {subject.key: wanted}
    if parts:
        return {"not": cell.item("not", {subject.key: wanted})}
    return {subject.key: cell.item(subject.key, False)}


def _kind_of(types: ValueTypes) -> ValueKind:
    """The kind of value that all these types are."""
    if not types.bases:
        return None
    if types.bases <= {"STRING", "ENUMERATION"}:
        return "text"
    if types.bases <= {"BOOLEAN", "LOGICAL"}:
        return "boolean"
    return "number" if types.bases <= {"REAL", "INTEGER", "NUMBER"} else None
