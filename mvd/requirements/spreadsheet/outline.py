"""Arranges the rows of a workbook as a document of the YAML form, whose reader then checks and translates them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath

from mvd._base.limits import Limits
from mvd._base.text import excerpt, listing
from mvd.requirements.facets.releases import ViewReleases
from mvd.requirements.spreadsheet.cells import SheetCell
from mvd.requirements.spreadsheet.columns import folded
from mvd.requirements.spreadsheet.conditions import SUBJECT_COLUMNS, VALUE_COLUMNS, ConditionCells
from mvd.requirements.spreadsheet.numbers import unit_symbol
from mvd.requirements.spreadsheet.tables import RequirementRow, Tables
from mvd.requirements.spreadsheet.values import ValueCells, split_outside_quotes, unquoted
from mvd.requirements.yaml.document import FORMAT, Item, ItemBudget, Number
from mvd.requirements.yaml.names import NameReader
from mvd.requirements.yaml.outline import read_release
from mvd.results import Diagnostic
from mvd.view import LEVELS
from mvd.view.releases import USUAL

_LEVELS = {
    **{folded(level): level for level in LEVELS},
    **dict.fromkeys(("required", "must", "shall"), "mandatory"),
    **dict.fromkeys(("optional", "should"), "recommended"),
    **dict.fromkeys(("prohibited", "forbidden", "mustnot"), "excluded"),
    **dict.fromkeys(("notrequired", "notapplicable", "na"), "not-relevant"),
}
_CONCEPT_COLUMNS = ("ID", "Name", "Property set", *SUBJECT_COLUMNS, *VALUE_COLUMNS, "Rule", "Description")
_STARTS_AS_VALUES = re.compile(r"[<>=\u2260\u2264\u2265]|!=|[0-9][0-9.,]*\.\.[0-9]")
_ASKS_FOR_UNIQUE = re.compile(r"(?i)\bunique *[:\]]")
_LIST_SEPARATOR = r"[;,|\n]"

Texts = tuple[str | None, ...]


@dataclass
class _ConceptRows:
    """The rows that make one concept: one, or one for each of its levels."""

    start: SheetCell
    fields: dict[str, Item]
    levels: dict[str, Item] = field(default_factory=dict)


@dataclass
class _RootRows:
    """The rows that have the same entity, condition, group and count."""

    start: SheetCell
    fields: dict[str, Item]
    concepts: dict[Texts, list[_ConceptRows]] = field(default_factory=dict)


class OutlineBuilder:
    """Builds the document for some rows of the `tables` in the file `path`."""

    def __init__(self, tables: Tables, rows: Sequence[RequirementRow], path: str, limits: Limits) -> None:
        self.warnings: list[Diagnostic] = []
        self._tables = tables
        self._rows = rows
        self._start = tables.rows[0].start
        self._budget = ItemBudget(path, limits)
        self._name = self._setting("View", PurePath(path).stem or path)
        self._release = self._listed(self._setting("Release", ";".join(USUAL)), "the release")
        self.releases = ViewReleases([read_release(_without_spaces(each)) for each in self._release.items()])
        self._exchanges = self._read_exchanges()
        self._roots: dict[Texts, _RootRows] = {}
        self._times_named: dict[tuple[str, str], int] = {}

    def document(self) -> Item:
        """The whole view. Raises `ViewError` with the sheet and the cell."""
        for row in self._rows:
            self._add_row(row)
        start = self._start
        fields = {
            "format": start.item("format", Number(FORMAT)),
            "name": self._name.item("the view's name", self._name.text),
            "release": replace(self._release, value=list(map(_without_spaces, self._release.items()))),
            "exchanges": start.item("the exchanges", list(self._exchanges.values())),
            "roots": start.item("the rows", [_root_item(root) for root in self._roots.values()]),
        }
        settings = self._tables.settings
        for setting in settings.keys() & {"Version", "Author"}:
            fields[setting.lower()] = self._text(settings[setting], setting)
        if cell := settings.get("Units"):
            symbols = map(unit_symbol, split_outside_quotes(cell.text, _LIST_SEPARATOR))
            fields["units"] = cell.item("Units", [cell.item("a unit", symbol) for symbol in symbols])
        if titles := self._tables.titles:
            lines = dict.fromkeys(self._text(title, "the title").text() for title in titles)
            fields["description"] = titles[0].item("the title", "\n".join(lines))
        return start.item("the workbook", fields)

    def _setting(self, setting: str, default: str) -> SheetCell:
        """The cell that holds a setting, or a stand-in with the `default`."""
        return self._tables.settings.get(setting) or replace(self._start, text=default)

    def _text(self, cell: SheetCell, key: str) -> Item:
        """The text of a cell, which counts against the limits and may hold no control character."""
        return self._budget.spend(cell.item(key, cell.text), 0)

    def _listed(self, cell: SheetCell, key: str) -> Item:
        """The names that a cell lists."""
        names = split_outside_quotes(self._text(cell, key).text(), _LIST_SEPARATOR)
        return cell.item(key, [cell.item(key, " ".join(unquoted(name).split())) for name in names])

    def _read_exchanges(self) -> dict[str, Item]:
        """The exchanges, by their names in small letters: those above the header, or else those that the rows name."""
        cells = [row.cells["Exchange"] for row in self._tables.rows if "Exchange" in row.cells]
        if "Exchanges" in self._tables.settings:
            cells = [self._tables.settings["Exchanges"]]
        exchanges: dict[str, Item] = {}
        for cell in cells:
            for item in self._listed(cell, "Exchange").items():
                if not any(character.isalnum() for character in item.text()):
                    cell.fail(f"{excerpt(cell.text)!r} is no exchange; leave the cell empty for all exchanges")
                if item.text().casefold() != "all":
                    exchanges.setdefault(item.text().casefold(), item)
        name = " ".join(self._name.text.split())
        return exchanges or {name.casefold(): self._name.item("Exchange", name)}

    def _add_row(self, row: RequirementRow) -> None:
        """Add a row to the root of each entity that it names."""
        for column, cell in row.cells.items():
            self._text(cell, column)
            if cell.fault and column not in ("ID", "Description"):
                cell.fail(cell.fault)
        if "Entity" not in row.cells:
            row.start.fail("the entity is missing; fill it in on every row, or merge the cell with the one above")
        entities = self._listed(row.cells["Entity"], "Entity").items()
        if len(entities) > 1:
            self._check_holds_entity_by_entity(row)
        for item in entities:
            entity = NameReader(self.releases).entity(item)
            conditions = ConditionCells(entity, self.releases, self._budget, self.warnings)
            require = conditions.require(row.cells)
            _check_name(row)
            if require is None:
                self._check_count_alone(row)
            key = (entity, *_texts(row, ("Group", "Condition", "Count")), None if require else "count alone")
            if key not in self._roots:
                self._roots[key] = self._new_root(row, replace(item, value=entity), conditions)
            if require is not None:
                self._add_concept(row, require, self._roots[key])

    def _check_holds_entity_by_entity(self, row: RequirementRow) -> None:
        """Raise `ViewError` if a row of several entities could hold for each of them, and not for all together."""
        advice = "may be about each entity or all together; give each a row, or name their supertype and a Condition"
        if "Rule" in row.cells and _ASKS_FOR_UNIQUE.search(row.cells["Rule"].text):
            row.cells["Rule"].fail(f"unique {advice}")
        if "Count" in row.cells:
            bounds = self._count(row.cells["Count"]).value
            if isinstance(bounds, dict) and "max" in bounds and float(bounds["max"].number()):
                row.cells["Count"].fail(f"the count {advice}")

    def _check_count_alone(self, row: RequirementRow) -> None:
        """Raise `ViewError` unless a row that requires nothing of each instance has a count that is mandatory."""
        if "Count" not in row.cells:
            row.start.fail("the row requires nothing; give it a property or an attribute, or delete it")
        levels = dict(self._levels(row))
        if len(levels) < len(self._exchanges) or any(level.value != "mandatory" for level in levels.values()):
            row.cells["Count"].fail("a count without a property or a rule is mandatory in every exchange")

    def _new_root(self, row: RequirementRow, entity: Item, conditions: ConditionCells) -> _RootRows:
        """The root that `row` is the first of."""
        fields = {"entity": entity, "name": entity}
        if cell := row.cells.get("Group"):
            fields["name"] = cell.item("Group", cell.text)
        if cell := row.cells.get("Condition"):
            fields["where"] = conditions.where(cell)
        if cell := row.cells.get("Count"):
            fields["count"] = self._count(cell)
        return _RootRows(row.start, fields)

    def _count(self, cell: SheetCell) -> Item:
        """How many instances there have to be: ``1``, ``>= 1`` or ``1..5``."""
        values = ValueCells("number", self.warnings)
        values.read(cell, cell.text)
        if values.fields.keys() <= {"min", "max"}:
            return cell.item("Count", values.fields)
        if values.fields.keys() != {"one-of"} or len(values.fields["one-of"].items()) > 1:
            cell.fail(f"Count takes 1, >= 1, <= 5 or 1..5, not {excerpt(cell.text)!r}")
        return replace(values.fields["one-of"].items()[0], key="Count")

    def _add_concept(self, row: RequirementRow, require: Item, root: _RootRows) -> None:
        """Add a row to `root`. One that repeats another for other exchanges only adds its levels to that."""
        levels = dict(self._levels(row))
        alike = root.concepts.setdefault(_texts(row, _CONCEPT_COLUMNS), [])
        if alike and alike[-1].levels.keys().isdisjoint(levels):
            alike[-1].levels |= levels
            return
        fields = {"name": row.start.item("Name", self._concept_name(row, root)), "require": require}
        for column, key in (("ID", "code"), ("Description", "description")):
            if cell := row.cells.get(column):
                fields[key] = cell.item(column, cell.text)
        alike.append(_ConceptRows(row.start, fields, levels))

    def _concept_name(self, row: RequirementRow, root: _RootRows) -> str:
        """The row's ``Name``, or else what it is about. One that is already in use gets a number."""
        cell = row.cells.get("Name")
        about = ".".join(filter(None, _texts(row, ("Property set", *SUBJECT_COLUMNS))))
        name = " ".join((cell.text if cell else about or excerpt(row.cells["Rule"].text)).split())
        root_name = root.fields["name"].name()
        numbered = name
        while (root_name, numbered) in self._times_named:
            self._times_named[root_name, name] += 1
            numbered = f"{name} ({self._times_named[root_name, name]})"
        self._times_named[root_name, numbered] = 1
        return numbered

    def _levels(self, row: RequirementRow) -> Iterator[tuple[str, Item]]:
        """Yield the name of each exchange that the row is for, with its level."""
        cell = row.cells.get("Level") or replace(row.start, text="mandatory")
        level = _LEVELS.get(folded(cell.text))
        if level is None:
            cell.fail(f"unknown level {excerpt(cell.text)!r}; expected one of {listing(LEVELS)}")
        named = self._listed(row.cells["Exchange"], "Exchange").items() if "Exchange" in row.cells else []
        if not named or [item.text().casefold() for item in named] == ["all"]:
            named = list(self._exchanges.values())
        for item in named:
            exchange = self._exchanges.get(item.text().casefold(), item)
            yield exchange.text(), cell.item("Level", level)


def _check_name(row: RequirementRow) -> None:
    """Raise `ViewError` if what stands in the column ``Name``, where it is only a label, may be meant to be checked."""
    cell = row.cells.get("Name")
    if cell is None:
        return
    if folded(cell.text) in _LEVELS and "Level" not in row.cells:
        cell.fail(f"{cell.text} is a level, and this column holds names; head it Level")
    advice = f"{excerpt(cell.text)!r} would be the requirement's name, and not be checked; head the column"
    may_be_values = "Allowed values" not in row.headings or _STARTS_AS_VALUES.match(cell.text)
    is_about_a_value = not row.cells.keys().isdisjoint(SUBJECT_COLUMNS)
    if folded(row.headings["Name"]) == "requirement" and may_be_values and is_about_a_value:
        cell.fail(f"{advice} Allowed values, or Requirement name")
    is_plain_heading = folded(row.headings["Name"]) in ("name", "requirement")
    if is_plain_heading and row.headings.keys().isdisjoint((*SUBJECT_COLUMNS, "Rule")):
        cell.fail(f"{advice} Property, or Requirement name; to select by name, write a Condition")


def _texts(row: RequirementRow, columns: Sequence[str]) -> Texts:
    """What a row has in these columns."""
    return tuple(row.cells[column].text if column in row.cells else None for column in columns)


def _without_spaces(release: Item) -> Item:
    """The name of a release, which people write as ``IFC 4``."""
    return replace(release, value=re.sub(r"\s", "", release.text()))


def _root_item(root: _RootRows) -> Item:
    """A root with its concepts, in the order of their rows."""
    concepts = []
    for alike in root.concepts.values():
        for concept in alike:
            level = concept.start.item("Level", concept.levels)
            concepts.append(concept.start.item("the row", {**concept.fields, "level": level}))
    listed = {"concepts": root.start.item("the rows", concepts)} if concepts else {}
    return root.start.item("the row", {**root.fields, **listed})
