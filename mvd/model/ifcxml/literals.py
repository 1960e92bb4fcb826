"""Simple values as ifcXML spells them."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import TypeAlias

from mvd.schema import Enumeration, Release

Parser: TypeAlias = Callable[[str], bool | int | float | str]
"""Raises `ValueError` with what the text should have been."""

_TRUTH: dict[str, bool | str] = {"true": True, "1": True, "false": False, "0": False, "unknown": "UNKNOWN"}
_HEX = re.compile("[0-9A-Fa-f]*")
_DECIMAL_COMMA = re.compile(r"\s*[-+]?\d+,\d+(?:[eE][-+]?\d+)?\s*")


def parser_for(release: Release, name: str) -> Parser | None:
    """What reads a value of a simple type or an enumeration; None for an entity or a select."""
    found = release.find(name)
    return _enumeration(found) if isinstance(found, Enumeration) else _SIMPLE.get(name)


def binary(text: str, extra_bits: str = "0") -> str:
    """``hexBinary``, whose last `extra_bits` are padding, in the form of STEP, which pads at the front."""
    digits, extra = text.strip(), extra_bits.strip()
    if not _HEX.fullmatch(digits) or not re.fullmatch("[0-7]", extra) or int(extra) > 4 * len(digits):
        raise ValueError("hexadecimal")
    bits = 4 * len(digits) - int(extra)
    return f"{-bits % 4}{int(digits, 16) >> int(extra):0{(bits + 3) // 4}X}" if bits else "0"


def _real(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        raise ValueError(
            "a number (it has a decimal comma)" if _DECIMAL_COMMA.fullmatch(text) else "a number"
        ) from None
    # float() also takes NaN, infinity, 1_000 and the digits of other scripts.
    if value - value != 0 or "_" in text or not text.isascii():
        raise ValueError("a number")
    return value


def _number(text: str) -> int | float:
    """A fraction is kept even for an INTEGER: it can be read, and the schema check reports it."""
    value = _real(text)
    return int(text) if len(text) < 400 and text.strip().lstrip("+-").isdigit() else value


def _truth(text: str) -> bool | str:
    value = _TRUTH.get(text.strip().lower())
    if value is None:
        raise ValueError("true or false")
    return value


def _enumeration(enumeration: Enumeration) -> Parser:
    items = frozenset(enumeration.items)

    def parse(text: str) -> str:
        item = text.strip().upper()
        if item not in items:
            raise ValueError(f"an item of {enumeration.name}")
        return item

    return parse


_SIMPLE: dict[str, Parser] = {
    "STRING": str,
    "REAL": _real,
    "INTEGER": _number,
    "NUMBER": _number,
    "BOOLEAN": _truth,
    "LOGICAL": _truth,
    "BINARY": binary,
}
NUMBER_PARSERS = (_real, _number)
