"""Write the ``ifcXML`` layout. Every instance stands at the top level, so the depth does not grow with the model."""

from __future__ import annotations

import re
from collections.abc import Iterator
from datetime import datetime
from functools import partial
from typing import NamedTuple

from mvd._base.errors import ModelError
from mvd._base.text import excerpt
from mvd._io.xmlfile import XSI
from mvd.model.protocol import Getter, Instance, Model, Value
from mvd.model.store import HEADER_FIELDS
from mvd.model.writers.spelling import Speller, Unwritable
from mvd.model.writers.writer import ModelWriter
from mvd.model.writers.xml_members import NoRoom, XmlSpellers
from mvd.model.writers.xml_nesting import Nesting
from mvd.schema import Aggregate, Entity, TypeRef, catalogue
from mvd.schema.binding import XmlBinding, XmlMember, load_binding

_DATE_TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[-+](?:(?:0\d|1[0-3]):[0-5]\d|14:00))?", re.A)
_MANY = (Aggregate("SET", 0, None),)


class _WrittenAttribute(NamedTuple):
    """How to read and to spell one attribute or inverse of an entity."""

    name: str
    get: Getter
    spell: Speller
    member: XmlMember | None
    """Its form in the XSD; None if the XSD has no place for it."""


class _InstanceText(NamedTuple):
    """The pieces of one instance's element, as they are gathered."""

    attributes: list[str]
    elements: list[str]
    outside_xsd: list[str]
    """Elements that the XSD does not expect. They come last, as a validator checks nothing that follows one."""


class XmlWriter(ModelWriter):
    """Writes IFC4 and later as ifcXML. What the XSD cannot hold is written so that nothing is lost, and reported."""

    def __init__(self, model: Model) -> None:
        if not catalogue.exactly(model.release.name).has_binding:
            cause = f"is {model.release.family}, and ifcXML is written only for IFC4 and later; write a .ifc instead"
            raise ModelError(cause, model.name)
        super().__init__(model)
        self._binding: XmlBinding = load_binding(self.release)
        self._spellers = XmlSpellers(self, self._binding)
        self._literals = self._spellers.literals
        self._nesting = Nesting(self, self._binding)
        self._attributes: dict[Entity, list[_WrittenAttribute]] = {}

    def lines(self) -> Iterator[str]:
        """The start of the document, its header, an element for each instance, and its end."""
        namespace = self.release.namespace
        yield '<?xml version="1.0" encoding="UTF-8"?>\n'
        yield f'<ifcXML xmlns="{namespace}" xmlns:ifc="{namespace}" xmlns:xsi="{XSI}">\n'
        yield self._header()
        yield from map(self._instance_element, self.model.instances())
        yield "</ifcXML>\n"

    def _header(self) -> str:
        """The ``header`` element; empty if the model's header has no field."""
        fields = self._header_fields()
        lines = []
        for name in HEADER_FIELDS:
            if fields.get(name):
                self.attribute = f"the header's {name}"
                lines.append(f"    <{name}>{self._literals.escape(fields[name])}</{name}>\n")
        return f"  <header>\n{''.join(lines)}  </header>\n" if lines else ""

    def _header_fields(self) -> dict[str, str]:
        """The model's header, with a time stamp that is no ``xs:dateTime`` moved into the documentation."""
        fields = dict(self.header)
        stamp = fields.pop("time_stamp", None)
        if not stamp:
            return fields
        moment = _date_time(stamp)
        if moment is not None:
            fields["time_stamp"] = moment
            return fields
        note = f"TimeStamp [{stamp}]"
        documentation = fields.get("documentation")
        fields["documentation"] = f"{documentation}, {note}" if documentation else note
        message = f"the header's time_stamp '{excerpt(stamp)}' is no date and time; it is added to its documentation"
        self.report("header-moved", "warning", message)
        return fields

    def _instance_element(self, instance: Instance) -> str:
        """The element for `instance`, with a line for each of its children."""
        self.instance = instance
        entity = instance.entity
        if entity.name not in self._binding.hierarchy or self._binding.is_abstract(entity.name):
            self.report("xsd-type", "warning", f"{entity.name} is abstract in the XSD, or absent from it")
        if entity not in self._attributes:
            self._attributes[entity] = self._attributes_of(entity)
        text = _InstanceText([], [], [])
        for attribute in self._attributes[entity]:
            value = attribute.get(instance)
            is_written = value is not None and self._write_value(instance, attribute, value, text)
            if not is_written and attribute.member is not None and not attribute.member.optional:
                self._write_required(entity, attribute.member, text)
        start = f'  <{entity.name} id="i{self.number(instance)}"{"".join(text.attributes)}'
        children = text.elements + text.outside_xsd
        if not children:
            return f"{start}/>\n"
        return "\n    ".join([f"{start}>", *children]) + f"\n  </{entity.name}>\n"

    def _write_value(self, instance: Instance, attribute: _WrittenAttribute, value: Value, text: _InstanceText) -> bool:
        """Add the value of an attribute to `text`. False means that it is no value of its type, and is left unset."""
        self.attribute = attribute.name
        try:
            if attribute.member is None:
                self._write_without_place(instance, attribute, value, text)
            else:
                spelled = attribute.spell(value)
                is_xml_attribute = spelled[0] == " "
                pieces = text.attributes if is_xml_attribute else text.elements
                pieces.append(spelled)
        except NoRoom as cause:
            self._write_lossless(instance.entity, value, cause, text)
        except Unwritable as cause:
            self.drop(cause)
            return False
        return True

    def _write_without_place(
        self, instance: Instance, attribute: _WrittenAttribute, value: Value, text: _InstanceText
    ) -> None:
        """Add an attribute that the XSD has no place for, unless it follows from where `instance` is listed."""
        if not self._nesting.is_implied(instance, attribute.name):
            text.outside_xsd.append(attribute.spell(value))
            fault = "has no place in the XSD for this value; it is written as an element"
            self._literals.report_invalid("xsd-no-place", fault)

    def _write_lossless(self, entity: Entity, value: Value, cause: NoRoom, text: _InstanceText) -> None:
        """Add the attribute being written as plain elements, because the XSD's form would change its value."""
        spell = self._spellers.lossless_speller(self.attribute, entity.attributes[self.attribute].type)
        try:
            text.outside_xsd.append(spell(value))
        except Unwritable as error:
            self.drop(error)
            return
        fault = f"has {cause}, which the XSD's form cannot hold; it is written as elements"
        self._literals.report_invalid("xsd-form", fault)

    def _write_required(self, entity: Entity, member: XmlMember, text: _InstanceText) -> None:
        """Add a nil element for an unset attribute whose element the XSD requires, or report that it allows none."""
        is_abstract = member.form == "element" and self._binding.is_abstract(member.item)
        if member.nillable and not is_abstract and member.name in entity.attributes:
            text.elements.append(f'<{member.name} xsi:nil="true"/>')
        else:
            self.report("xsd-required", "warning", f"{member.name} is unset, but the XSD requires it")

    def _attributes_of(self, entity: Entity) -> list[_WrittenAttribute]:
        """What to write for an instance of `entity`: the XSD's members in order, then the attributes that it lacks."""
        in_xsd = self._binding.members(entity.name)
        written = [self._for_member(entity, member) for member in in_xsd.values()]
        for name, attribute in entity.attributes.items():
            if name not in in_xsd and not attribute.derived:
                spell = self._spellers.lossless_speller(name, attribute.type)
                written.append(_WrittenAttribute(name, self.model.getter(entity, name), spell, None))
        return written

    def _for_member(self, entity: Entity, member: XmlMember) -> _WrittenAttribute:
        """How to fill one of the XSD's members: from an explicit attribute, from an inverse, or never."""
        name = member.name
        attribute = entity.attributes.get(name)
        if attribute is not None and not attribute.derived:
            spell = self._spellers.speller(member, attribute.type)
            return _WrittenAttribute(name, self.model.getter(entity, name), spell, member)
        if name in entity.inverses:
            spell = self._spellers.speller(member, TypeRef(entity.inverses[name].entity, _MANY))
            return _WrittenAttribute(name, partial(self._nesting.members, name), spell, member)
        return _WrittenAttribute(name, lambda _: None, str, member)


def _date_time(text: str) -> str | None:
    """An ISO 8601 time as ``xs:dateTime``, unchanged if it is one; None if it cannot be written as one."""
    try:
        moment = datetime.fromisoformat(text.strip())
    except ValueError:
        return None
    for spelling in (text, moment.isoformat()):
        if _DATE_TIME.fullmatch(spelling):
            return spelling
    return None
