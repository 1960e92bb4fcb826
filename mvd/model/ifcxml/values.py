"""Decode one attribute of an instance in an ifcXML document."""

from __future__ import annotations

from typing import Any

from mvd._base.faults import ReadFault
from mvd._base.text import excerpt
from mvd._io.xmlfile import Element
from mvd.model.ifcxml import lists
from mvd.model.ifcxml.literals import binary
from mvd.model.ifcxml.places import ElementRole, bookkeeping, target_of
from mvd.model.protocol import Typed, Unreadable, Value
from mvd.model.store import FileInstance, Reader
from mvd.results import Severity
from mvd.schema import Attribute

_new_tuple = tuple.__new__


def attribute_reader(slot: ElementRole) -> Reader:
    """A function that reads what the document writes for the attribute whose element has the place `slot`."""
    name, parse = slot.name, slot.parse
    may_be_unset = bool(slot.type.aggregates) and isinstance(slot.member, Attribute) and slot.member.optional

    def from_elements(owner: FileInstance) -> Value:
        element, places = owner.key, owner.handle
        if len(element) == 1:
            child = element[0]
            return read_member(owner, child, slot) if places[child.tag] is slot else None
        found = [child for child in element[:] if places[child.tag] is slot]
        if len(found) == 1:
            return read_member(owner, found[0], slot)
        return _repeated(owner, slot, found) if found else None

    def string(owner: FileInstance) -> Value:
        text: str | None = owner.key.get(name)
        return from_elements(owner) if text is None else text

    def simple(owner: FileInstance) -> Value:
        text = owner.key.get(name)
        # Xbim writes an unset list as an empty XML attribute.
        if text is None or (not text and may_be_unset):
            return from_elements(owner)
        return _text(owner, name, owner.key, slot, text)

    if parse is None:
        return from_elements
    return string if parse is str and not slot.type.aggregates else simple


def read_member(owner: FileInstance, element: Element, slot: ElementRole) -> Value:
    """The value in one element of an attribute or inverse."""
    keys: Any = element.keys()
    if not keys and len(element) == 1 and not slot.type.aggregates:
        # The usual form of a select's value, such as each property has, is worth a short cut.
        child = element[0]
        place = slot[child.tag]
        if place.typed and place.parse and not len(child) and not child.keys():
            return _new_tuple(Typed, (place.typed, _text(owner, slot.name, child, place, child.text or "")))
    is_plain = not keys and slot.declared is None
    place = slot if is_plain else slot.grammar.identify(element, slot, keys)
    if place is slot:
        return _content(owner, slot.name, element, slot)
    value = _item(owner, slot.name, element, place)
    # IFC4 writes the one member of some sets as the attribute's element itself.
    return [value] if slot.type.aggregates and value is not None else value


def _item(owner: FileInstance, name: str, element: Element, place: ElementRole) -> Value:
    if place.entity is not None:
        return FileInstance(owner.model, place.entity, element, place)
    if place.kind == "holder":
        value = _content(owner, name, element, place)
        return value if place.typed is None or value is None else _new_tuple(Typed, (place.typed, value))
    if place.kind == "reference":
        target: Value = owner.model.resolve(target_of(element))
        return target
    return None


def _content(owner: FileInstance, name: str, element: Element, holder: ElementRole) -> Value:
    """What a holder's text or children say."""
    if not len(element):
        if holder.parse is not None:
            return _text(owner, name, element, holder, element.text or "")
        if element.text and not element.text.isspace():
            return Unreadable(element.text)
        return [] if holder.type.aggregates else None
    items: list[Value] = []
    numbered = False
    model = owner.model
    for child in element[:]:  # type: ignore[index, unused-ignore]  # a slice is quicker than an iterator
        place = holder[child.tag]
        keys: Any = child.keys()
        if place.careful or (keys and not place.settled.issuperset(keys)):
            place = holder.grammar.identify(child, place, keys)
            numbered = numbered or any(key.endswith("pos") for key in keys)
        if place.entity is not None:
            items.append(FileInstance(model, place.entity, child, place))
        else:
            items.append(_item(owner, name, child, place))
    aggregates = holder.type.aggregates
    if not aggregates:
        if len(items) > 1:
            _report(owner, element, "repeated-attribute", f"{name} holds {len(items):,} values, but can have only one")
        return items[0]
    if numbered or len(aggregates) > 1:
        return _arranged(owner, name, element, holder, items)
    return [item for item in items if item is not None]


def _arranged(owner: FileInstance, name: str, element: Element, holder: ElementRole, items: list[Value]) -> Value:
    """The items of a list that has ``pos`` or is nested, in order and in rows."""
    positions = lists.positions(element)
    if positions is None and holder.type.aggregates[0].kind in ("LIST", "ARRAY"):
        message = f"the items of {name} have repeated or unreadable pos; they are read in document order"
        _report(owner, element, "list-position", message, "warning")
    numbered = sorted(zip(positions or [(at,) for at in range(len(items))], items, strict=True), key=lambda x: x[0])
    kept: list[tuple[tuple[int, ...], Value]] = [(position, item) for position, item in numbered if item is not None]
    flat = [item for _, item in kept]
    if len(holder.type.aggregates) == 1 or all(type(item) is list for item in flat):
        return flat
    if all(len(position) > 1 for position, _ in kept):
        return lists.rows_by_position(kept)
    return _rows(owner, name, element, holder, flat)


def _text(owner: FileInstance, name: str, element: Element, holder: ElementRole, text: str) -> Value:
    parse: Any = holder.parse
    aggregates = holder.type.aggregates
    if not aggregates:
        try:
            value: Value = binary(text, bookkeeping(element, "extraBits") or "0") if parse is binary else parse(text)
        except ValueError as wanted:
            return _unreadable(owner, name, element, text, wanted)
        return value
    items: list[Value] = []
    # Only XML's own white space separates items: a no-break space is part of a name.
    for word in text.split() if text.isascii() else lists.WORD.findall(text):
        try:
            items.append(parse(word))
        except ValueError as wanted:
            items.append(_unreadable(owner, name, element, word, wanted))
    return _rows(owner, name, element, holder, items) if len(aggregates) > 1 and items else items


def _rows(owner: FileInstance, name: str, element: Element, holder: ElementRole, items: list[Value]) -> Value:
    width = lists.row_width(owner, name, element, holder.type.aggregates[1], len(items))
    if width is not None and len(items) % width == 0:
        return [items[at : at + width] for at in range(0, len(items), width)]
    cause = "nothing says how long a row is" if width is None else f"they do not make rows of {width:,}"
    _report(owner, element, "unreadable-value", f"{name} has {len(items):,} items, and {cause}")
    return Unreadable(element.get(name) or " ".join(map(str, element.itertext())))


def _repeated(owner: FileInstance, slot: ElementRole, elements: list[Element]) -> Value:
    """The value of an attribute that has several elements, as the members of a set may."""
    values = [read_member(owner, element, slot) for element in elements]
    if slot.type.aggregates:
        return [item for value in values if value is not None for item in (value if type(value) is list else [value])]
    _report(owner, elements[1], "repeated-attribute", f"{slot.name} is given {len(elements):,} times")
    return values[0]


def _unreadable(owner: FileInstance, name: str, element: Element, text: str, wanted: ValueError) -> Unreadable:
    _report(owner, element, "unreadable-value", f"{name} holds '{excerpt(text)}', which is not {wanted}")
    return Unreadable(text)


def _report(owner: FileInstance, element: Element, code: str, message: str, severity: Severity = "error") -> None:
    owner.model.report(ReadFault(code, message, owner.model.document.line(element), severity), owner)
