"""Matches STEP records against the shapes of `mvd.model.step.shapes`, with regular expressions."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache
from typing import Any

_CHUNK = 1 << 20
_KEYWORD = re.compile(rb"IFC\w++")
_SHAPE = re.compile(r"\(*(?:E[^;]*;|.)")

_HEX = "[0-9A-F]"
PLAIN_STRING = (
    r"'(?:[ !\"$-&(-<>-\[\]-~]|''|\\\\|\\S\\[0-9A-Za-z]"
    rf"|\\X\\(?:0[1-9A-F]|[1-9A-F]{_HEX})"
    rf"|\\X2\\(?:000[1-9A-F]|00[1-9A-F]{_HEX}|0[1-9A-F]{_HEX}{{2}}|[1-9A-CEF]{_HEX}{{3}}|D[0-7]{_HEX}{{2}})+\\X0\\"
    rf"|\\X4\\(?:000[1-9A-F]{_HEX}{{4}}|0010{_HEX}{{4}})+\\X0\\)*'"
)
"""A string that needs no respelling. It has no ``#`` and no ``=``, so that those always belong to an instance name."""

_GAP = r"[ \t\n]*"
_NAME = "#[0-9]+"
_NUMBER = r"[-+]?[0-9]+(?:\.[0-9]*)?(?:E[-+]?[0-9]+)?"
_SIMPLE = {"S": PLAIN_STRING, "N": _NUMBER, "B": '"(?:0|[0-3][0-9A-F]+)"', "#": _NAME, "*": r"\*"}


class RecordMatcher:
    """Tells the records that fit their entity, in one file and in respellings of its records.

    `shape_of` gives the shape of an entity's or a type's keyword, and nothing for any other word.
    """

    def __init__(self, data: bytes, shape_of: Callable[[bytes], bytes]) -> None:
        shapes = {keyword.decode(): shape_of(keyword).decode() for keyword in sorted(_keywords_in(data))}
        self._typed = _NAME
        by_content: dict[str, list[str]] = {}
        for keyword, shape in shapes.items():
            if shape.startswith("V"):
                by_content.setdefault(self._argument(shape[1:]), []).append(keyword)
        for content, keywords in by_content.items():
            self._typed += rf"|(?:{'|'.join(keywords)}){_GAP}\({_GAP}{content}{_GAP}\)"
        records = [self._record(keyword, shape) for keyword, shape in shapes.items() if shape.startswith("R")]
        any_record = "|".join(records) or r"[^\x00-\xff]"
        self._records = _compile(rf"(?:{_GAP}{_NAME}{_GAP}={_GAP}(?:{any_record}){_GAP};)*")
        self._arguments: dict[bytes, Any] = {}

    def fitting_end(self, data: bytes, offset: int) -> int:
        """The end of the last of the fitting records that follow each other from `offset`, which it is if none does."""
        end: int = self._records.match(data, offset).end()
        return end

    def fits(self, shape: bytes, argument: bytes) -> bool:
        """Whether one argument is unset or has the shape."""
        if shape not in self._arguments:
            self._arguments[shape] = _compile(self._argument(shape.decode()))
        return self._arguments[shape].fullmatch(argument) is not None

    def _record(self, keyword: str, shape: str) -> str:
        arguments = f"{_GAP},{_GAP}".join(map(self._argument, _SHAPE.findall(shape, 1)))
        return rf"{keyword}{_GAP}\({_GAP}{arguments}{_GAP}\)"

    def _argument(self, shape: str) -> str:
        return rf"(?:\$|{self._value(shape)})"

    def _value(self, shape: str) -> str:
        if shape[0] == "(":
            return _list_of(self._value(shape[1:]))
        if shape[0] == "E":
            return rf"\.(?:{'|'.join(shape[2:-2].split('.'))})\."
        return self._typed if shape == "T" else _SIMPLE[shape]


@cache
def well_formed() -> Any:
    """The expression for a record of any entity, with brackets nested more deeply than any attribute of IFC needs."""
    atom = "|".join([r"\$", r"\.[A-Z0-9_]+\.", *_SIMPLE.values()])
    value = atom
    for _ in range(4):
        value = rf"{atom}|(?:[A-Z][A-Z0-9_]*{_GAP})?{_list_of(value)}"
    return _compile(rf"#[0-9]+{_GAP}={_GAP}!?[A-Z][A-Z0-9_]*{_GAP}{_list_of(value)}{_GAP};")


def _keywords_in(data: bytes) -> set[bytes]:
    """Every word that may name an entity or a type, even if it is in lower case or broken by a line end."""
    found: set[bytes] = set()
    start = 0
    while start < len(data):
        end = data.find(b";", start + _CHUNK) + 1 or len(data)
        found.update(_KEYWORD.findall(data[start:end].replace(b"\n", b"").upper()))
        start = end
    return found


def _list_of(item: str) -> str:
    return rf"\({_GAP}(?:(?:{item}){_GAP}(?:,{_GAP}(?:{item}){_GAP})*)?\)"


def _compile(pattern: str) -> Any:
    """An RE2 expression for bytes, which runs in linear time and at several times the speed of `re`."""
    import re2

    options = re2.Options()
    options.encoding = re2.Options.Encoding.LATIN1
    options.max_mem = 128 << 20
    options.never_capture = True
    options.log_errors = False
    # Not re2.compile, whose cache would keep each file's automaton for the life of the process.
    return re2._Regexp(pattern.encode(), options)
