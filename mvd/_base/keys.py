"""The tokens of `Finding.key`. Stored baselines hold them, so their form never changes."""

from __future__ import annotations

from urllib.parse import quote


def count_token(count: int, lower: int, upper: int | None) -> str:
    """For a count that is out of bounds, the direction and the distance from the bound: ``too-few:2``."""
    if upper is not None and count > upper:
        return f"too-many:{count - upper}"
    return f"too-few:{lower - count}"


def name_token(*names: str) -> str:
    """Names from a model as one word: ``Pset_WallCommon.Fire%20Rating``."""
    return quote(".".join(names), safe="", errors="backslashreplace")
