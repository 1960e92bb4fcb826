"""The rows that `mvd extract` writes, as CSV or JSON."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from types import MappingProxyType

from mvd._base.errors import UsageError
from mvd.engine.explanation.extract import BoundRow, Cell
from mvd.report.formats.csv import csv_bytes
from mvd.report.rendering import format_of

_FIRST_COLUMNS = ("root", "concept", "entity", "global_id", "id")


def rows_json(rows: Sequence[BoundRow]) -> bytes:
    """A JSON list with an object for each row, one on a line."""
    lines = [f"\n{json.dumps(asdict(row))}" for row in rows]
    return f"[{','.join(lines)}\n]\n".encode()


def rows_csv(rows: Sequence[BoundRow]) -> bytes:
    """A CSV table with one column for each RuleID, after those that name the concept and the instance."""
    rule_ids: dict[str, None] = {}  # a set that keeps its order
    for row in rows:
        rule_ids.update(dict.fromkeys(row.values))
    body = (_csv_row(row, rule_ids) for row in rows)
    return csv_bytes((*_FIRST_COLUMNS, *rule_ids), body)


ROW_WRITERS = MappingProxyType({"csv": rows_csv, "json": rows_json})


def rows_format(path: str | None) -> str:
    """The key of `ROW_WRITERS` that a file's extension chooses: ``json``, or else ``csv``.

    The extension of another report format is refused: CSV under a name such as ``rows.xlsx`` would open in no program.
    """
    format = format_of(path or "", "csv")
    if format not in (*ROW_WRITERS, "text"):
        raise UsageError("extracted rows are written as .csv or .json", path)
    return "json" if format == "json" else "csv"


def _csv_row(row: BoundRow, rule_ids: Iterable[str]) -> list[Cell]:
    """The cells of one row. A boolean is spelt as spreadsheets spell it, ``TRUE`` or ``FALSE``."""
    cells: list[Cell] = [row.root, row.concept, row.entity, row.global_id, row.id]
    for rule_id in rule_ids:
        value = row.values.get(rule_id)
        cells.append(str(value).upper() if isinstance(value, bool) else value)
    return cells
