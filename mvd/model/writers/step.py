"""Write STEP (ISO 10303-21): ASCII, one instance a line."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial
from typing import Any

from mvd.model.protocol import Getter, Instance, Model, Typed
from mvd.model.store import HEADER_FIELDS
from mvd.model.writers.spelling import (
    Speller,
    Unwritable,
    binary_of,
    item_text,
    members_of,
    number_text,
    text_of,
    truth_of,
    type_of,
)
from mvd.model.writers.writer import ModelWriter
from mvd.schema import Entity, Enumeration, Select, TypeRef, catalogue

_NEEDS_ESCAPE = re.compile("['\\\\]|[^ -~\U00010000-\U0010ffff]+|[\U00010000-\U0010ffff]+")
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")
# A reader joins the entries of FILE_DESCRIPTION, such as "ViewDefinition [...]", because ifcXML has room for one.
_BETWEEN_ENTRIES = re.compile(r"(?<=\]), (?=\w+ ?\[)")

_Argument = tuple[str, Getter, Speller, str]
"""One argument of a record: the attribute's name, what reads it, what spells it, and its text if it is unset."""


class StepWriter(ModelWriter):
    """Writes a model of any release as STEP."""

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self._arguments: dict[Entity, list[_Argument]] = {}
        self._spellers_by_type: dict[str, Speller] = {}

    def lines(self) -> Iterator[str]:
        """The header, a record for each instance, and the end of the file."""
        yield f"ISO-10303-21;\nHEADER;\n{self._header()}ENDSEC;\nDATA;\n"
        yield from map(self._record, self.model.instances())
        yield "ENDSEC;\nEND-ISO-10303-21;\n"

    def _header(self) -> str:
        """The three records of the header. It is reported if FILE_SCHEMA would be read as another release."""
        *file_name, description = [self._header_field(name) for name in HEADER_FIELDS]
        identifier, name = self.release.identifier, self.release.name
        usual = catalogue.by_identifier(identifier)[0].name
        if usual != name:
            message = f"STEP calls {name} {identifier}, which is usually read as {usual}; read it with --release {name}"
            self.report("release-ambiguous", "warning", message)
        return (
            f"FILE_DESCRIPTION({description},'2;1');\n"
            f"FILE_NAME({','.join(file_name)});\n"
            f"FILE_SCHEMA(('{identifier}'));\n"
        )

    def _header_field(self, name: str) -> str:
        """One field of the model's header as a STEP string, or as a list of strings where STEP wants one."""
        self.attribute = f"the header's {name}"
        text = self.header.get(name, "")
        if name == "documentation":
            return _aggregate(self._string, _BETWEEN_ENTRIES.split(text))
        if name in ("author", "organization"):
            return _aggregate(self._string, [text])
        return self._string(text)

    def _record(self, instance: Instance) -> str:
        """The line for `instance`. A value that cannot be spelled is left unset, and reported."""
        self.instance = instance
        entity = instance.entity
        if entity not in self._arguments:
            self._arguments[entity] = self._arguments_of(entity)
        texts = []
        for name, get, spell, unset in self._arguments[entity]:
            value = get(instance)
            self.attribute = name
            try:
                texts.append(unset if value is None else spell(value))
            except Unwritable as cause:
                self.drop(cause)
                texts.append(unset)
        return f"#{self.number(instance)}={entity.name.upper()}({','.join(texts)});\n"

    def _arguments_of(self, entity: Entity) -> list[_Argument]:
        """How to read and to spell each argument in the records of `entity`. A derived one is always ``*``."""
        arguments: list[_Argument] = []
        for name, attribute in entity.attributes.items():
            if attribute.derived:
                arguments.append((name, _read_nothing, str, "*"))
            else:
                arguments.append((name, self.model.getter(entity, name), self._speller(attribute.type), "$"))
        return arguments

    def _speller(self, declared: TypeRef) -> Speller:
        """The function that spells values of the type `declared`."""
        type = self.release.resolve(declared)
        spell = self._innermost_speller(type.name)
        for _ in type.aggregates:
            spell = partial(_aggregate, spell)
        return spell

    def _innermost_speller(self, type_name: str) -> Speller:
        """The function that spells one value of an enumeration, a select, an entity or a simple type."""
        declaration = self.release.find(type_name)
        if isinstance(declaration, Enumeration):
            return partial(item_text, {item: f".{item}." for item in declaration.items})
        if isinstance(declaration, Select):
            return self._select_value
        if isinstance(declaration, Entity):
            return self._reference
        return self._string if type_name == "STRING" else _SIMPLE[type_name]

    def _reference(self, value: Any) -> str:
        return f"#{self.number(value)}"

    def _select_value(self, value: Any) -> str:
        """A select's value: a reference, or a value inside the name of its type, such as ``IFCLABEL('a')``."""
        if not isinstance(value, Typed):
            return self._reference(value)
        if value.type not in self._spellers_by_type:
            self._spellers_by_type[value.type] = self._speller(TypeRef(type_of(self.release, value)))
        spell = self._spellers_by_type[value.type]
        return f"{value.type.upper()}({spell(value.value)})"

    def _string(self, value: Any) -> str:
        """A STRING in quotes, with all that is not printable ASCII escaped."""
        text = text_of(value)
        if _NEEDS_ESCAPE.search(text):
            text = self.replace_characters(text, _NOT_TEXT, "STEP")
            text = _NEEDS_ESCAPE.sub(_escape, text)
        return f"'{text}'"


def _read_nothing(instance: Instance) -> None:
    return None


def _escape(match: re.Match[str]) -> str:
    """A quote or a backslash doubled, or a run of other characters in STEP's hexadecimal of two or four bytes each."""
    run = match[0]
    if run in ("'", "\\"):
        return run * 2
    width, codec = (4, "utf-32-be") if run[0] > "\uffff" else (2, "utf-16-be")
    return f"\\X{width}\\{run.encode(codec).hex().upper()}\\X0\\"


def _real(value: Any) -> str:
    """A REAL as STEP spells it: always with a point, and with an upper-case E before an exponent."""
    text = number_text(value)
    if "e" in text:
        return text.replace("e", "E" if "." in text else ".E")
    return text.removesuffix("0") if "." in text else f"{text}."


def _number(value: Any) -> str:
    return str(value) if type(value) is int else _real(value)


def _truth(value: Any) -> str:
    """``.T.``, ``.F.`` or ``.U.``."""
    initial = truth_of(value)[0]
    return f".{initial.upper()}."


def _binary(value: Any) -> str:
    return f'"{binary_of(value)}"'


def _aggregate(spell_member: Speller, value: Any) -> str:
    """The members of an aggregate in brackets, with commas between."""
    return f"({','.join(map(spell_member, members_of(value)))})"


_SIMPLE: dict[str, Speller] = {
    "REAL": _real,
    "INTEGER": _number,
    "NUMBER": _number,
    "BOOLEAN": _truth,
    "LOGICAL": _truth,
    "BINARY": _binary,
}
