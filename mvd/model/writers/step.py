"""Write STEP (ISO 10303-21): ASCII, one instance a line."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from mvd.model.protocol import Getter, Instance, Model, Typed
from mvd.model.store import HEADER_FIELDS
from mvd.model.writers import base
from mvd.model.writers.base import Speller, Unwritable, Writer
from mvd.schema import Entity, Enumeration, Select, TypeRef, catalogue

_SPECIAL = re.compile("['\\\\]|[^ -~\U00010000-\U0010ffff]+|[\U00010000-\U0010ffff]+")
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")
# A reader joins the entries of FILE_DESCRIPTION, such as "ViewDefinition [...]", because ifcXML has room for one.
_BETWEEN_ENTRIES = re.compile(r"(?<=\]), (?=\w+ ?\[)")

_Slot = tuple[str, Getter, Speller, str]
"""An attribute's name, what reads it, what spells it, and what stands for it if it is unset."""


class StepWriter(Writer):
    """Writes any release."""

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self._slots: dict[Entity, list[_Slot]] = {}
        self._typed: dict[str, Speller] = {}

    def lines(self) -> Iterator[str]:
        yield f"ISO-10303-21;\nHEADER;\n{self._header()}ENDSEC;\nDATA;\n"
        yield from map(self._record, self.model.instances())
        yield "ENDSEC;\nEND-ISO-10303-21;\n"

    def _header(self) -> str:
        fields = []
        for name in HEADER_FIELDS:
            self.attribute = f"the header's {name}"
            text = self.header.get(name, "")
            entries = ",".join(map(self._string, _BETWEEN_ENTRIES.split(text) if name == "documentation" else [text]))
            fields.append(f"({entries})" if name in ("author", "organization", "documentation") else entries)
        *file_name, description = fields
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

    def _record(self, instance: Instance) -> str:
        self.instance, entity = instance, instance.entity
        arguments = []
        for name, get, spell, unset in self._slots.get(entity) or self._plan(entity):
            value = get(instance)
            self.attribute = name
            try:
                arguments.append(unset if value is None else spell(value))
            except Unwritable as cause:
                self.drop(cause)
                arguments.append(unset)
        return f"#{self.number(instance)}={entity.name.upper()}({','.join(arguments)});\n"

    def _plan(self, entity: Entity) -> list[_Slot]:
        self._slots[entity] = [
            (name, _nothing, str, "*")
            if attribute.derived
            else (name, self.model.getter(entity, name), self._speller(attribute.type), "$")
            for name, attribute in entity.attributes.items()
        ]
        return self._slots[entity]

    def _speller(self, type: TypeRef) -> Speller:
        type = self.release.resolve(type)
        found = self.release.find(type.name)
        if isinstance(found, Enumeration):
            spell = base.item_speller(found, ".{}.".format)
        elif isinstance(found, Entity | Select):
            spell = self._choice if isinstance(found, Select) else self._reference
        else:
            spell = self._string if type.name == "STRING" else _SIMPLE[type.name]
        for _ in type.aggregates:
            spell = _aggregate(spell)
        return spell

    def _reference(self, value: Any) -> str:
        return f"#{self.number(value)}"

    def _choice(self, value: Any) -> str:
        if not isinstance(value, Typed):
            return self._reference(value)
        spell = self._typed.get(value.type)
        if spell is None:
            spell = self._typed[value.type] = self._speller(TypeRef(base.type_of(self.release, value)))
        return f"{value.type.upper()}({spell(value.value)})"

    def _string(self, value: Any) -> str:
        text = base.text_of(value)
        if _SPECIAL.search(text):
            text = _SPECIAL.sub(_escape, self.replace_characters(text, _NOT_TEXT, "STEP"))
        return f"'{text}'"


def _nothing(instance: Instance) -> None:
    return None


def _escape(match: re.Match[str]) -> str:
    run = match[0]
    if run in ("'", "\\"):
        return run * 2
    width, codec = (4, "utf-32-be") if run[0] > "\uffff" else (2, "utf-16-be")
    return f"\\X{width}\\{run.encode(codec).hex().upper()}\\X0\\"


def _real(value: Any) -> str:
    """A REAL always has a point, and its exponent an upper-case E."""
    text = base.number_text(value)
    if "e" in text:
        return text.replace("e", "E" if "." in text else ".E")
    return text.removesuffix("0") if "." in text else f"{text}."


def _number(value: Any) -> str:
    return str(value) if type(value) is int else _real(value)


def _truth(value: Any) -> str:
    return f".{base.truth_of(value)[0].upper()}."


def _aggregate(spell: Speller) -> Speller:
    return lambda value: f"({','.join(map(spell, base.members_of(value)))})"


_SIMPLE: dict[str, Speller] = {
    "REAL": _real,
    "INTEGER": _number,
    "NUMBER": _number,
    "BOOLEAN": _truth,
    "LOGICAL": _truth,
    "BINARY": lambda value: f'"{base.binary_of(value)}"',
}
