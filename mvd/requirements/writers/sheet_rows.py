"""Arranges a draft as the rows of a spreadsheet.

A condition goes into the plain columns if the reader of spreadsheets makes the same of them, and else into one cell in
the YAML form.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import Any

from mvd._base.errors import ViewError
from mvd._base.limits import DEFAULT_LIMITS
from mvd.requirements.conversion.draft import CannotSay, Draft, DraftRoot, LossAccount, with_facets
from mvd.requirements.conversion.spelling import Keys, read_item, spell, spell_all
from mvd.requirements.facets.conditions import Facet
from mvd.requirements.facets.releases import ViewReleases
from mvd.requirements.spreadsheet.cells import SheetCell, clean_text
from mvd.requirements.spreadsheet.conditions import ANY_SET, ConditionCells
from mvd.requirements.spreadsheet.files.grid import is_error_value
from mvd.requirements.spreadsheet.tables import DASH
from mvd.requirements.writers.workbook import LONGEST_CELL
from mvd.requirements.writers.yaml_file import inline
from mvd.requirements.yaml.document import ItemBudget, Number
from mvd.results import Diagnostic

Cells = dict[str, str]
"""The texts of a row, by column."""

_PROPERTY = "Property or attribute"
_SIGNS = {"min": ">=", "above": ">", "max": "<=", "below": "<"}
_COLUMNS = {"pattern": "Pattern", "unit": "Unit", "data-type": "Type"}


def fitted_to_cells(draft: Draft, account: LossAccount) -> Draft:
    """`draft` without the conditions that are too long for a cell."""

    def check_length(facets: tuple[Facet, ...], root: DraftRoot) -> tuple[Facet, ...]:
        if facets and len(inline(spell_all(facets))) > LONGEST_CELL:
            raise CannotSay(f"a cell holds at most {LONGEST_CELL:,} characters")
        return facets

    return with_facets(draft, check_length, account)


def sheet_settings(draft: Draft) -> Cells:
    """What stands above the header."""
    settings = {"View": draft.name, "Release": "; ".join(draft.releases.families), "Units": "; ".join(draft.units)}
    if list(draft.exchanges) != [draft.name]:
        settings["Exchanges"] = _listed(draft.exchanges)
    settings |= {"Version": draft.identity.get("version", ""), "Author": draft.identity.get("author", "")}
    return {setting: text for setting, text in settings.items() if text}


def sheet_rows(draft: Draft) -> Iterator[Cells]:
    """Yield a row for each level of each concept, and one for a count that has no concept."""
    for root in draft.roots:
        writer = _ConditionWriter(root.entity, draft.releases)
        shared = {"Group": root.name if root.name != root.entity else "", "Entity": root.entity, "Count": _count(root)}
        if root.where:
            shared["Condition"] = writer.one_cell(spell_all(root.where))
        if not root.concepts:
            yield _filled(shared)
        for concept in root.concepts:
            about = {"ID": concept.code, "Name": concept.name, "Description": concept.description}
            cells = {**shared, **about, **writer.cells(spell_all(concept.facets))}
            for level in dict.fromkeys(concept.levels.values()):
                exchanges = [name for name, each in concept.levels.items() if each == level]
                listed = _listed(exchanges) if len(exchanges) < len(draft.exchanges) else None
                yield _filled({**cells, "Level": level, "Exchange": listed})


def _filled(cells: Mapping[str, str | None]) -> Cells:
    return {column: text[:LONGEST_CELL] for column, text in cells.items() if text}


def _listed(names: Any) -> str:
    return "; ".join(f'"{name}"' if re.search("[;,|]", name) else name for name in names)


def _count(root: DraftRoot) -> str:
    if root.most is None:
        return f">= {root.least}" if root.least else ""
    return str(root.most) if root.least == root.most else f"{root.least}..{root.most}"


class _ConditionWriter:
    """Writes conditions on the instances of `entity`."""

    def __init__(self, entity: str, releases: ViewReleases) -> None:
        self._entity = entity
        self._releases = releases

    def cells(self, keys: Keys) -> Cells:
        """The cells of a row that requires `keys`."""
        for quotes in (False, True):
            cells = _plain_cells(keys, quotes=quotes)
            if cells and self._means(cells, keys):
                return cells
        return {"Rule": self.one_cell(keys)}

    def one_cell(self, keys: Keys) -> str:
        """A condition as comparisons with ``and`` between them, or else in the YAML form."""
        members = keys["all"] if keys.keys() == {"all"} else [keys]
        for quotes in (False, True):
            text = " and ".join(_comparison(_plain_cells(member, quotes=quotes)) for member in members)
            if self._means({"Rule": text}, keys):
                return text
        return inline(keys)

    def _means(self, cells: Cells, keys: Keys) -> bool:
        """Whether the reader makes just this condition of the cells, without a warning."""
        if any(text != clean_text(text) or DASH.fullmatch(text) or is_error_value(text) for text in cells.values()):
            return False
        warnings: list[Diagnostic] = []
        reader = ConditionCells(self._entity, self._releases, ItemBudget("", DEFAULT_LIMITS), warnings)
        try:
            item = reader.require({column: SheetCell("", None, 1, 1, text) for column, text in cells.items() if text})
            return item is not None and not warnings and spell(read_item(item, self._entity, self._releases)) == keys
        except ViewError:
            return False


def _plain_cells(keys: Keys, *, quotes: bool) -> Cells:
    """The plain columns that may say what `keys` does; none if there is no such guess. `quotes` go around each text."""
    [(key, subject), *_] = keys.items()
    if key in ("attribute", "path"):
        return {_PROPERTY: subject, **_value_cells(keys, quotes=quotes)}
    if key in ("property", "quantity") and isinstance(subject, str):
        set_name, name = subject.split(".", 1) if "." in subject else (ANY_SET, subject)
        is_told_by_set = key == "property" or set_name.startswith("Qto_")
        column = _PROPERTY if is_told_by_set else "Quantity"
        return {"Property set": set_name, column: name, **_value_cells(keys, quotes=quotes)}
    if key in ("property-set", "quantity-set") and isinstance(subject, str):
        return {"Property set": subject}
    if key == "classification" and isinstance(subject, dict):
        label = f"Classification: {subject['system']}" if "system" in subject else "Classification"
        return {_PROPERTY: label, **_value_cells(_name_keys(subject.get("code", True)), quotes=quotes)}
    if key in ("classification", "material", "predefined-type"):
        return {_PROPERTY: key.title().replace("-", ""), **_value_cells(_name_keys(subject), quotes=quotes)}
    return {}


def _name_keys(name: Any) -> Keys:
    """The restriction of a name, or true or false, with the keys of a value."""
    if isinstance(name, bool):
        return {} if name else {"exists": False}
    return name if isinstance(name, dict) else {"one-of": name if isinstance(name, list) else [name]}


def _value_cells(keys: Keys, *, quotes: bool) -> Cells:
    """The columns for the keys of a value."""
    cells = {column: keys[key] for key, column in _COLUMNS.items() if key in keys}
    bounds = [f"{sign} {_spelt(keys[key])}" for key, sign in _SIGNS.items() if key in keys]
    values = [keys["equals"]] if "equals" in keys else keys.get("one-of") or keys.get("none-of", ())
    listed = "; ".join(_spelt(value, quotes=quotes) for value in values)
    if "exists" in keys:
        cells["Allowed values"] = "is not set"
    elif values:
        cells["Allowed values"] = f"!= {listed}" if "none-of" in keys else listed
    elif "min" in keys and "max" in keys:
        cells["Allowed values"] = f"{_spelt(keys['min'])}..{_spelt(keys['max'])}"
    elif bounds:
        cells["Allowed values"] = " and ".join(bounds)
    return cells


def _spelt(value: str | bool, *, quotes: bool = False) -> str:
    """One value in a cell."""
    if isinstance(value, bool):
        return str(value).lower()
    return f'"{value}"' if quotes and not isinstance(value, Number) else str(value)


def _comparison(cells: Cells) -> str:
    """What some plain columns say, as a comparison in one cell."""
    name = ".".join(cells[column] for column in ("Property set", _PROPERTY, "Quantity") if column in cells)
    value = cells.get("Allowed values", f"matches {cells['Pattern']}" if "Pattern" in cells else "is set")
    sign = "" if value.startswith(("is ", "matches ", "!=", "<", ">")) else "= "
    return f"{name} {sign}{value} {cells.get('Unit', '')}".strip()
