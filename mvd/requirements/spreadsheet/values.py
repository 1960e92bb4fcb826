"""Reads what a cell says that a value has to be: some values, none of some, a range or a pattern."""

from __future__ import annotations

import re
from typing import Literal, NoReturn

from mvd._base.text import excerpt
from mvd.requirements.facets.units import SYMBOLS
from mvd.requirements.spreadsheet.cells import SheetCell
from mvd.requirements.spreadsheet.numbers import NUMBER, read_number, unit_symbol
from mvd.requirements.yaml.document import Item, Number
from mvd.results import Diagnostic
from mvd.view.parameters.loose_literals import (
    BETWEEN_SLASHES,
    BULLET,
    NUMBER_COMPARISON,
    TEXT_COMPARISON,
    is_bracketed_list,
)

ValueKind = Literal["text", "number", "boolean"] | None
"""What the row or the schema says that the value is; None if neither does."""

QUOTED = '"[^"]*"|\u201c[^\u201c\u201d]*\u201d|\u201e[^\u201e\u201c]*\u201c'
BOUND_KEYS = {
    **dict.fromkeys((">=", "\u2265", "at least", "min.", "min"), "min"),
    **dict.fromkeys(("<=", "\u2264", "at most", "max.", "max"), "max"),
    **dict.fromkeys((">", "above"), "above"),
    **dict.fromkeys(("<", "below"), "below"),
}
_UNIT = r"(?: *([^\d\s.,;<>=\u2013-][^\s;,]*))?"
_BOUND = re.compile(rf"({'|'.join(map(re.escape, BOUND_KEYS))}) *({NUMBER}){_UNIT}", re.IGNORECASE)
_BETWEEN = re.compile(rf"({NUMBER}){_UNIT}? *(\.\.\.?|\u2026| to |-|\u2013) *({NUMBER}){_UNIT}")
_MEASURE = re.compile(rf"({NUMBER}){_UNIT}")
_BETWEEN_BOUNDS = re.compile(r"(?i) and |[;\n]|, ")
_NONE_OF = re.compile("(?:!=|<>|\u2260)(.*)", re.DOTALL)
_MATCHES = re.compile(r"(?i)matches +(.+)")
_UNCLEAR = re.compile("(?i)[\t<>=\u2264\u2265\u2260*\"\u201c\u201d\u201e]| or |^not |^any$|^'.*'$")
_PLACEHOLDER = re.compile(r"(?i)n/a|tbd|tbc|\?")
"""What says that the values are still open, unless it is forbidden as a value."""
_JOINED = re.compile(
    r"(?i) (?:[/&+]|and|nor|matches|oder|und|bzw\.|ou) "
    r"|&&|[\uff1b\uff0c\u3001]| is (?:not )?set$|^[^\W\d]{3,}/[^\W\d]{3}"
)
"""What joins a second value or a second comparison to a value."""
_OTHER_NOTATION = re.compile(r"\w ?(?:\.\.\.?|\u2026) ?[^\W\d]+ ?[0-9]|^[\u00ab\u00bb\u2018\u201a\u2039].*\W$")
"""A range of codes, such as ``REI30..REI90``, or a text in other quote marks than those of `QUOTED`."""
_COMPARISON_AFTER_PATTERN = re.compile(r"(?i) is (?:not )?set$|(?:;|&| or) +[\w.]{1,200} +(?:[<>=]|!=|matches )")
# A spreadsheet program writes booleans to CSV in its own language.
_BOOLEANS = {
    **dict.fromkeys(("true", ".t.", "wahr", "vrai", "verdadero", "vero", "waar"), True),
    **dict.fromkeys(("false", ".f.", "falsch", "faux", "falso", "onwaar"), False),
}
_ANSWERS = {"yes": True, "no": False}


def split_outside_quotes(text: str, separator: str) -> list[str]:
    """The parts of `text` between the matches of the pattern `separator`. Empty ones are left out."""
    parts = []
    start = 0
    for match in re.finditer(f"{QUOTED}|(?P<separator>{separator})", text):
        if match["separator"]:
            parts.append(text[start : match.start()])
            start = match.end()
    parts.append(text[start:])
    return [part.strip() for part in parts if part.strip()]


def unquoted(text: str) -> str:
    """`text` without the double quotes around it, if it has any."""
    return text[1:-1] if re.fullmatch(QUOTED, text) else text


class ValueCells:
    """Gathers the keys of one value in the YAML form, such as ``one-of`` and ``min``, from one cell or several."""

    def __init__(self, kind: ValueKind, warnings: list[Diagnostic]) -> None:
        self.fields: dict[str, Item] = {}
        self._kind = kind
        self._warnings = warnings

    def add(self, cell: SheetCell, key: str, value: str | bool | list[Item]) -> None:
        """Give a key its value. Only a unit may be given again, and then it has to be the same."""
        if key not in self.fields:
            self.fields[key] = cell.item(key, value)
        elif key != "unit":
            cell.fail(f"{key} is given twice")
        elif self.fields[key].value != value:
            cell.fail(f"the row has two units, {self.fields[key].value} and {value}; give its numbers in one")

    def read_limit(self, cell: SheetCell, key: str) -> None:
        """Read a cell of the column ``Min`` or ``Max``, whose `key` is ``min`` or ``max``."""
        measure = _MEASURE.fullmatch(cell.text)
        if measure is None:
            cell.fail(f"{key} takes a number, not {excerpt(cell.text)!r}")
        self.add(cell, key, self._measure(cell, measure[1], measure[2]))

    def read(self, cell: SheetCell, text: str) -> None:
        """Read `text`, which is all of `cell` or the part of it that follows a name."""
        words = " ".join(text.lower().split())
        if words in ("is set", "is not set"):
            self.add(cell, "exists", words == "is set")
        elif pattern := _MATCHES.fullmatch(text):
            if unquoted(pattern[1]) == pattern[1] and _COMPARISON_AFTER_PATTERN.search(pattern[1]):
                _refuse_unclear(cell, pattern[1])
            if BETWEEN_SLASHES.fullmatch(pattern[1]):
                cell.fail("write the pattern without slashes around it, or in double quotes if they are a part of it")
            self.add(cell, "pattern", unquoted(pattern[1]))
        elif none_of := _NONE_OF.fullmatch(text):
            self.add(cell, "none-of", self._values(cell, none_of[1]))
        elif not self._read_bounds(cell, text) and not self._read_between(cell, text):
            values = re.sub("^==?", "", text)
            for placeholder in filter(_PLACEHOLDER.fullmatch, split_outside_quotes(values, r"[;,|\n]")):
                _refuse_unclear(cell, placeholder)
            self.add(cell, "one-of", self._values(cell, values))

    def _read_bounds(self, cell: SheetCell, text: str) -> bool:
        """Read ``>= 100``, or ``> 0 and < 5 m``. Returns whether `text` is of that form."""
        bounds = [_BOUND.fullmatch(part.strip()) for part in _BETWEEN_BOUNDS.split(text)]
        if not all(bounds):
            return False
        for bound in filter(None, bounds):
            self.add(cell, BOUND_KEYS[bound[1].lower()], self._measure(cell, bound[2], bound[3]))
        return True

    def _read_between(self, cell: SheetCell, text: str) -> bool:
        """Read ``100..200`` or ``100 to 200 mm``. Returns whether `text` is such a range."""
        between = _BETWEEN.fullmatch(text)
        if between is None or self._kind == "text":
            return False
        low, low_unit, mark, high, high_unit = between.groups()
        if any(unit and unit_symbol(unit) not in SYMBOLS for unit in (low_unit, high_unit)):
            return False
        if mark in ("-", "\u2013") and self._kind != "number" and not high_unit:
            cell.fail(f'{text} may be a range or a text; write {low}..{high}, or "{text}" in double quotes')
        self.add(cell, "min", self._measure(cell, low, low_unit))
        self.add(cell, "max", self._measure(cell, high, high_unit))
        return True

    def _measure(self, cell: SheetCell, text: str, unit: str | None) -> Number:
        """The number `text`. The `unit` that follows it becomes that of the value."""
        number = read_number(text, cell)
        if number is None:
            cell.fail(f"{excerpt(text)!r} is no number")
        if unit:
            self.add(cell, "unit", unit_symbol(unit))
        return number

    def _values(self, cell: SheetCell, text: str) -> list[Item]:
        """The values of a list."""
        if is_bracketed_list(text):
            _refuse_unclear(cell, text.strip())
        parts = split_outside_quotes(text, r"[;|\n]")
        if not parts:
            cell.fail("a value is missing")
        has_separator = parts != [text.strip()]
        if not has_separator:
            parts = self._split_at_commas(cell, parts[0])
        return [cell.item("a value", self._value(cell, part)) for part in parts]

    def _split_at_commas(self, cell: SheetCell, text: str) -> list[str]:
        """The values in text without semicolons. A comma divides only codes, numbers and quoted texts."""
        parts = split_outside_quotes(text, ",")
        if len(parts) < 2:
            return [text]
        measure = _MEASURE.fullmatch(text)
        if measure and not (self._kind == "text" and measure[2]):
            if self._kind is None and not measure[2] and not text.startswith("0,") and read_number(text, cell):
                message = f"{text} is read as one number; put ; between several values, or give the row a Type"
                self._warnings.append(cell.warning("decimal-comma", message))
            return [text]
        are_codes = all(re.fullmatch(f"{QUOTED}|\\S+", part) and _is_code(part) for part in parts)
        if not are_codes or re.search("[0-9],[0-9]", text):
            cell.fail(f"{excerpt(text)!r} may be one value or several; put ; between values, or one in double quotes")
        return parts

    def _value(self, cell: SheetCell, text: str) -> str | bool:
        """One value. In double quotes it is always text."""
        if re.fullmatch(QUOTED, text):
            return unquoted(text)
        if (
            _UNCLEAR.search(text)
            or _JOINED.search(text)
            or _OTHER_NOTATION.search(text)
            or _reads_as_more_than_text(text)
        ):
            _refuse_unclear(cell, text)
        if self._kind == "text":
            return text
        word = text.lower()
        if word in _BOOLEANS:
            return _BOOLEANS[word]
        if word in _ANSWERS and self._kind != "boolean":
            cell.fail(f'{text} may be a boolean or a text; write {str(_ANSWERS[word]).lower()}, or "{text}" in quotes')
        if self._kind == "boolean" and word in (*_ANSWERS, "1", "0"):
            return word in ("yes", "1")
        if self._kind == "boolean" and word != "unknown":
            cell.fail(f"{excerpt(text)!r} is no boolean; write true or false")
        measure = _MEASURE.fullmatch(text)
        if measure and measure[2] and unit_symbol(measure[2]) in SYMBOLS:
            if self._kind == "number":
                return self._measure(cell, measure[1], measure[2])
            if " " in text or not measure[2].isupper():
                cell.fail(f'{text} may be a measure or a text; put the unit in the column Unit, or "{text}" in quotes')
        if _BOUND.fullmatch(text) or (".." in text and _BETWEEN.fullmatch(text)):
            _refuse_unclear(cell, text)
        return read_number(text, cell) or text


def _reads_as_more_than_text(text: str) -> bool:
    """Whether `text` has a bullet, or is a comparison in words."""
    return bool(BULLET.match(text) or NUMBER_COMPARISON.fullmatch(text) or TEXT_COMPARISON.fullmatch(text))


def _is_code(text: str) -> bool:
    """Whether `text` is quoted, a boolean, or without small letters, as ``REI60`` and ``30`` are."""
    return text != unquoted(text) or text.lower() in _BOOLEANS or text == text.upper()


def _refuse_unclear(cell: SheetCell, text: str) -> NoReturn:
    """Refuse words that would be compared letter for letter, although they seem to say something else."""
    forms = "A; B, != A, >= 10, 10..20 or matches W-.*"
    cell.fail(f"{excerpt(text)!r} is not understood; write {forms}, or put it in double quotes if it is the very text")
