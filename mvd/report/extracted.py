"""Extracted rows as CSV or JSON."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import asdict
from types import MappingProxyType

from mvd._base.errors import UsageError
from mvd.engine.explanation.extract import BoundRow, Cell
from mvd.report.csv import csv_bytes
from mvd.report.formats import format_of

_HEAD = ("root", "concept", "entity", "global_id", "id")


def rows_json(rows: Sequence[BoundRow]) -> bytes:
    """A list of objects, one on each line."""
    return ("[" + ",".join(f"\n{json.dumps(asdict(row))}" for row in rows) + "\n]\n").encode()


def rows_csv(rows: Sequence[BoundRow]) -> bytes:
    """One column for each RuleID, after those that name the concept and the instance."""
    names = list(dict.fromkeys(name for row in rows for name in row.values))
    body = (
        (*(getattr(row, field) for field in _HEAD), *(_cell(row.values.get(name)) for name in names)) for row in rows
    )
    return csv_bytes((*_HEAD, *names), body)


WRITERS = MappingProxyType({"csv": rows_csv, "json": rows_json})


def rows_format(path: str | None) -> str:
    """The key of `WRITERS` for a file. CSV under a name such as ``rows.xlsx`` would open in no program."""
    format = format_of(path or "", "csv")
    if format not in (*WRITERS, "text"):
        raise UsageError("extracted rows are written as .csv or .json", path)
    return "json" if format == "json" else "csv"


def _cell(value: Cell) -> Cell:
    return str(value).upper() if isinstance(value, bool) else value
