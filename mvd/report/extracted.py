"""Extracted rows as CSV or JSON."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import asdict

from mvd.engine.extract import BoundRow, Cell
from mvd.report.csv import csv_bytes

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


def _cell(value: Cell) -> Cell:
    return str(value).upper() if isinstance(value, bool) else value
