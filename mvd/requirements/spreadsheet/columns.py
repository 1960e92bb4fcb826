"""The columns of a table of requirements, and the settings that may stand above it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping

COLUMNS: Mapping[str, tuple[str, ...]] = {
    "ID": ("No", "Nr", "Number", "#", "Requirement ID"),
    "Group": (),
    "Name": ("Requirement", "Requirement name", "Concept"),
    "Entity": ("IFC entity", "IFC class", "Class", "Entity type", "Element", "IFC element"),
    "Condition": ("Conditions", "Where", "Filter", "Applicability", "Applies if"),
    "Property set": ("Pset", "Set", "Property set name", "Pset name", "Property or quantity set"),
    "Property or attribute": ("Property", "Property name", "Property/attribute", "Parameter"),
    "Attribute": ("Attribute name",),
    "Quantity": ("Quantity name",),
    "Type": ("Data type", "Value type", "IFC data type"),
    "Allowed values": ("Value", "Values", "Allowed value", "Allowed", "Range", "Allowed values or range"),
    "Min": ("Minimum", "Min value", "Minimum value"),
    "Max": ("Maximum", "Max value", "Maximum value"),
    "Pattern": ("Regex", "Regular expression"),
    "Unit": ("Units",),
    "Rule": (),
    "Count": (),
    "Level": ("Requirement level", "Cardinality", "Obligation"),
    "Exchange": ("Exchanges", "Exchange requirement", "Phase", "Stage", "Milestone"),
    "Description": ("Comment", "Comments", "Remark", "Remarks", "Instructions", "Example", "Responsible", "Source"),
}
"""The heading of each column, and the others that it goes by. Only ``Description`` may be there more than once."""

HEADINGS = tuple(heading for name, others in COLUMNS.items() for heading in (name, *others))

SETTINGS: Mapping[str, tuple[str, ...]] = {
    "View": ("Title",),
    "Release": ("Releases", "IFC release", "IFC version", "Schema", "IFC schema"),
    "Units": (),
    "Exchanges": (),
    "Version": (),
    "Author": (),
}
"""What a row above the header can say of the whole view."""

LISTS_SHEET = "Lists"
"""The sheet that holds the choices of the drop-down lists."""

NOTES = re.compile(r"notes?\b", re.IGNORECASE)
"""Starts the name of a column or a sheet that needs no checking."""

IFC_NAME = re.compile(r"(?i:ifc[a-z]{3,}|pset_\S+|qto_\S+)(?![\w -])")


def folded(heading: str) -> str:
    """A heading without its letter case, spaces and punctuation."""
    return re.sub(r"[\s_.:*/-]", "", heading).casefold()


def _by_folded_name(names: Mapping[str, tuple[str, ...]]) -> dict[str, str]:
    return {folded(each): name for name, others in names.items() for each in (name, *others)}


_COLUMN_BY_HEADING = _by_folded_name(COLUMNS)
_SETTING_BY_LABEL = _by_folded_name(SETTINGS)


def column_of(heading: str) -> str | None:
    """The column that a heading names; None if it is not understood."""
    return "Description" if NOTES.match(heading) else _COLUMN_BY_HEADING.get(folded(heading))


def setting_of(label: str) -> str | None:
    """The setting that a label names; None if it is none."""
    return _SETTING_BY_LABEL.get(folded(label))


def is_header(texts: Iterable[str]) -> bool:
    """Whether the texts of a row name the column ``Entity``, and another that says something of a requirement."""
    columns = set()
    for text in texts:
        column = column_of(text)
        if column is None and IFC_NAME.match(text):
            return False
        if column not in (None, "ID", "Name", "Description"):
            columns.add(column)
    return "Entity" in columns and len(columns) > 1
