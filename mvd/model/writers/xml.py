"""Write the ``ifcXML`` layout. Every instance stands at the top level, so the depth does not grow with the model."""

from __future__ import annotations

import re
from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from mvd._base.errors import ModelError
from mvd._base.text import excerpt
from mvd._io.xmlfile import XSI
from mvd.model.protocol import Getter, Instance, Model, Value
from mvd.model.store import HEADER_FIELDS
from mvd.model.writers.base import Speller, Unwritable, Writer, key_of
from mvd.model.writers.xml_members import Members, NoRoom
from mvd.model.writers.xml_nesting import Nesting
from mvd.schema import Aggregate, Entity, TypeRef, catalogue
from mvd.schema.binding import Member, load_binding

_DATE_TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[-+](?:(?:0\d|1[0-3]):[0-5]\d|14:00))?", re.A)
_MANY = (Aggregate("SET", 0, None),)


class _Slot(NamedTuple):
    """An attribute or inverse of one entity."""

    name: str
    get: Getter
    spell: Speller
    member: Member | None
    """None if the XSD has no place for it."""


class XmlWriter(Writer):
    """Writes IFC4 and later. What the XSD cannot hold is written so that nothing is lost, and reported."""

    def __init__(self, model: Model) -> None:
        if not catalogue.exactly(model.release.name).has_binding:
            cause = f"is {model.release.family}, and ifcXML is written only for IFC4 and later; write a .ifc instead"
            raise ModelError(cause, model.name)
        super().__init__(model)
        self._binding = load_binding(self.release)
        self._members = Members(self, self._binding)
        self._beyond = self._members.literals.beyond
        self._nesting = Nesting(self, self._binding)
        self._slots: dict[Entity, list[_Slot]] = {}

    def lines(self) -> Iterator[str]:
        namespace = self.release.namespace
        yield '<?xml version="1.0" encoding="UTF-8"?>\n'
        yield f'<ifcXML xmlns="{namespace}" xmlns:ifc="{namespace}" xmlns:xsi="{XSI}">\n'
        yield self._header()
        yield from map(self._instance, self.model.instances())
        yield "</ifcXML>\n"

    def _header(self) -> str:
        fields = dict(self.header)
        if (stamp := fields.pop("time_stamp", None)) and (moment := _date_time(stamp)):
            fields["time_stamp"] = moment
        elif stamp:
            fields["documentation"] = ", ".join(filter(None, (fields.get("documentation"), f"TimeStamp [{stamp}]")))
            message = (
                f"the header's time_stamp '{excerpt(stamp)}' is no date and time; it is added to its documentation"
            )
            self.report("header-moved", "warning", message)
        lines = []
        for name in filter(fields.get, HEADER_FIELDS):
            self.attribute = f"the header's {name}"
            lines.append(f"    <{name}>{self._members.literals.escape(fields[name])}</{name}>\n")
        return f"  <header>\n{''.join(lines)}  </header>\n" if lines else ""

    def _instance(self, instance: Instance) -> str:
        self.instance, entity = instance, instance.entity
        if self._binding.hierarchy.get(entity.name, (None, True))[1]:
            self.report("xsd-type", "warning", f"{entity.name} is abstract in the XSD, or absent from it")
        attributes: list[str] = []
        elements: list[str] = []
        # These come last, because a validator checks nothing that follows an element it does not expect.
        beyond: list[str] = []
        for name, get, spell, member in self._slots.get(entity) or self._plan(entity):
            value = get(instance)
            if value is not None:
                self.attribute = name
                try:
                    if member is None:
                        beyond += self._placeless(instance, spell, value)
                    else:
                        text = spell(value)
                        (attributes if text[0] == " " else elements).append(text)
                    continue
                except NoRoom as cause:
                    beyond += self._in_full(entity, value, cause)
                    continue
                except Unwritable as cause:
                    self.drop(cause)
            if member is not None and not member.optional:
                elements += self._required(entity, member)
        start = f'  <{entity.name} id="i{self.number(instance)}"{"".join(attributes)}'
        if not elements and not beyond:
            return f"{start}/>\n"
        return "\n    ".join((f"{start}>", *elements, *beyond)) + f"\n  </{entity.name}>\n"

    def _placeless(self, instance: Instance, spell: Speller, value: Value) -> list[str]:
        if (key_of(instance), self.attribute) in self._nesting.implied:
            return []
        text = spell(value)
        self._beyond("xsd-no-place", "has no place in the XSD for this value; it is written as an element")
        return [text]

    def _in_full(self, entity: Entity, value: Value, cause: NoRoom) -> list[str]:
        try:
            text = self._members.in_full(self.attribute, entity.attributes[self.attribute].type)(value)
        except Unwritable as later:
            self.drop(later)
            return []
        self._beyond("xsd-form", f"has {cause}, which the XSD's form cannot hold; it is written as elements")
        return [text]

    def _required(self, entity: Entity, member: Member) -> list[str]:
        """What stands for an unset attribute whose element the XSD requires."""
        is_abstract = member.form == "element" and self._binding.hierarchy.get(member.item, (None, False))[1]
        if member.nillable and not is_abstract and member.name in entity.attributes:
            return [f'<{member.name} xsi:nil="true"/>']
        self.report("xsd-required", "warning", f"{member.name} is unset, but the XSD requires it")
        return []

    def _plan(self, entity: Entity) -> list[_Slot]:
        bound = self._binding.members(entity.name)
        slots = [self._bound(entity, member) for member in bound.values()]
        for name, attribute in entity.attributes.items():
            if name not in bound and not attribute.derived:
                spell = self._members.in_full(name, attribute.type)
                slots.append(_Slot(name, self.model.getter(entity, name), spell, None))
        return self._slots.setdefault(entity, slots)

    def _bound(self, entity: Entity, member: Member) -> _Slot:
        name, nested = member.name, self._nesting.members
        attribute = entity.attributes.get(name)
        if attribute is not None and not attribute.derived:
            return _Slot(name, self.model.getter(entity, name), self._members.speller(member, attribute.type), member)
        if name not in entity.inverses:
            return _Slot(name, lambda _: None, str, member)
        spell = self._members.speller(member, TypeRef(entity.inverses[name].entity, _MANY))
        return _Slot(name, lambda owner: nested.get((key_of(owner), name)), spell, member)


def _date_time(text: str) -> str | None:
    """An ISO 8601 time as ``xs:dateTime``, unchanged if it is one."""
    try:
        moment = datetime.fromisoformat(text.strip())
    except ValueError:
        return None
    return next(filter(_DATE_TIME.fullmatch, (text, moment.isoformat())), None)
