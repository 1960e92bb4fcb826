"""Reads numbers and units as people type them."""

from __future__ import annotations

import re
import unicodedata

from mvd.requirements.spreadsheet.cells import SheetCell
from mvd.requirements.yaml.document import Number

NUMBER = r"[+\u2212-]?(?:[0-9]{1,3}(?:[ '\u2019.,][0-9]{3})+(?![0-9])|[0-9]+)(?:[.,][0-9]+)?(?:[eE][+-]?[0-9]{1,3})?"
"""A pattern for what may be a number, with a decimal point or comma and with marks between its thousands."""

_PLAIN = re.compile(r"[+-]?(?:[0-9]+(?:[.,][0-9]+)?|[.,][0-9]+)(?:[eE][+-]?[0-9]{1,3})?")
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_GROUPED = re.compile(r"([+-]?[1-9][0-9]{0,2}([ '\u2019.,])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)[.,]([0-9]+))?")
_UNIT_SPELLINGS = {"\xb0C": "degC", "\xb0": "deg", "L": "l", "L/s": "l/s", "sqm": "m2", "inch": "in"}


def read_number(text: str, cell: SheetCell) -> Number | None:
    """The number that `text` in `cell` spells; None if it is none. Raises `ViewError` if it may be either of two."""
    text = text.replace("\u2212", "-")
    either_way = _EITHER_WAY.fullmatch(text)
    if either_way and not (either_way[1] == "." and cell.has_decimal_point):
        whole, decimal = text.replace(either_way[1], ""), text.replace(",", ".")
        cell.fail(f"{text} may have a decimal mark or one for thousands; write {whole} or {decimal}0")
    if _PLAIN.fullmatch(text):
        return Number(text.replace(",", "."))
    if grouped := _GROUPED.fullmatch(text):
        whole = grouped[1].replace(grouped[2], "")
        return Number(f"{whole}.{grouped[3]}" if grouped[3] else whole)
    return None


def unit_symbol(text: str) -> str:
    """The symbol that views have for a unit such as ``m²``, ``°C`` or ``W/(m²·K)``."""
    plain = re.sub(r"[\s()\[\]^*\xb7\u22c5]", "", unicodedata.normalize("NFKC", text))
    return _UNIT_SPELLINGS.get(plain, plain)
