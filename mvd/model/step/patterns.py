"""Regular expressions, written from a release's tables, for the records that are exactly as their entity wants."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from typing import Any

import re2

from mvd.model.step.strings import PLAIN
from mvd.schema import Attribute, DefinedType, Entity, Enumeration, Release, Select, TypeRef

_GAP = r"[ \t\n]*"
_NAME = "#[0-9]+"
_BINARY = '"(?:0|[0-3][0-9A-F]+)"'
_NUMBER = r"[-+]?[0-9]+(?:\.[0-9]*)?(?:E[-+]?[0-9]+)?"
_SIMPLE = {
    "STRING": PLAIN,
    "REAL": _NUMBER,
    "INTEGER": _NUMBER,
    "NUMBER": _NUMBER,
    "BOOLEAN": r"\.[TFU]\.",
    "LOGICAL": r"\.[TFU]\.",
    "BINARY": _BINARY,
}


def compile_pattern(pattern: str) -> Any:
    """An RE2 expression for bytes, which runs in linear time and at several times the speed of `re`."""
    options = re2.Options()
    options.encoding = re2.Options.Encoding.LATIN1
    options.max_mem = 128 << 20
    options.never_capture = True
    options.log_errors = False
    # Not re2.compile, whose cache would keep each file's automaton for the life of the process.
    return re2._Regexp(pattern.encode(), options)


def _list_of(item: str) -> str:
    return rf"\({_GAP}(?:(?:{item}){_GAP}(?:,{_GAP}(?:{item}){_GAP})*)?\)"


def _any_record() -> str:
    """A record of any entity, with brackets nested more deeply than any attribute of IFC needs."""
    atom = rf"[$*]|{_NAME}|{_BINARY}|{_NUMBER}|\.[A-Z0-9_]+\.|{PLAIN}"
    value = atom
    for _ in range(4):
        value = rf"{atom}|(?:[A-Z][A-Z0-9_]*{_GAP})?{_list_of(value)}"
    return rf"#[0-9]+{_GAP}={_GAP}!?[A-Z][A-Z0-9_]*{_GAP}{_list_of(value)}{_GAP};"


@cache
def well_formed() -> Any:
    """The expression for a record of any entity."""
    return compile_pattern(_any_record())


class Patterns:
    """The regular expressions for the sound records of one STEP file, whose entities and types are in `keywords`."""

    def __init__(self, release: Release, keywords: Iterable[str]) -> None:
        self.release = release
        found = [each for keyword in sorted(keywords) if (each := release.find(keyword)) is not None]
        self.entities = list(dict.fromkeys(each for each in found if isinstance(each, Entity)))
        # Whether a select admits the type is for the schema check to say: the value can be read all the same.
        by_content: dict[str, list[str]] = {}
        self._typed = _NAME
        for each in found:
            if isinstance(each, DefinedType | Enumeration):
                by_content.setdefault(self._value(TypeRef(each.name)), []).append(each.name.upper())
        self._typed += "".join(
            rf"|(?:{'|'.join(names)}){_GAP}\({_GAP}(?:\$|{content}){_GAP}\)" for content, names in by_content.items()
        )
        self._arguments: dict[str, Any] = {}

    def run(self) -> Any:
        """The expression for any number of records that fit their entities."""
        records = "|".join(map(self._record, self.entities)) or r"[^\x00-\xff]"
        return compile_pattern(rf"(?:{_GAP}{_NAME}{_GAP}={_GAP}(?:{records}){_GAP};)*")

    def fits(self, attribute: Attribute, argument: str) -> bool:
        """Whether the canonical `argument` is of the kind that `attribute` takes."""
        pattern = self._argument(attribute)
        if pattern not in self._arguments:
            self._arguments[pattern] = compile_pattern(pattern)
        return self._arguments[pattern].fullmatch(argument.encode()) is not None

    def _record(self, entity: Entity) -> str:
        arguments = f"{_GAP},{_GAP}".join(map(self._argument, entity.attributes.values()))
        return rf"{entity.name.upper()}{_GAP}\({_GAP}{arguments}{_GAP}\)"

    def _argument(self, attribute: Attribute) -> str:
        return "[$*]" if attribute.derived else rf"(?:\$|{self._value(attribute.type)})"

    def _value(self, type: TypeRef) -> str:
        type = self.release.resolve(type)
        found = self.release.find(type.name)
        if isinstance(found, Enumeration):
            pattern = rf"\.(?:{'|'.join(found.items)})\."
        elif isinstance(found, Select) and self._has_values(found):
            pattern = self._typed
        else:
            pattern = _SIMPLE.get(type.name, _NAME)
        for _ in type.aggregates:
            pattern = _list_of(pattern)
        return pattern

    def _has_values(self, select: Select) -> bool:
        members = map(self.release.find, select.members)
        return any(
            self._has_values(each) if isinstance(each, Select) else not isinstance(each, Entity) for each in members
        )
