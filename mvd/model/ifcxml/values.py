"""Decode one attribute of an instance in an ifcXML document."""

from __future__ import annotations

from typing import Any

from mvd._base.faults import ReadFault
from mvd._base.text import excerpt
from mvd.model.ifcxml import lists
from mvd.model.ifcxml.literals import binary
from mvd.model.ifcxml.places import ElementRole, bookkeeping
from mvd.model.ifcxml.references import References
from mvd.model.ifcxml.scan import Scan
from mvd.model.protocol import Typed, Unreadable, Value
from mvd.model.store import FileInstance
from mvd.results import Severity
from mvd.schema import Attribute

_new_tuple = tuple.__new__


class WrittenValues:
    """Reads the attributes of a document's instances as written. A *slot* is the role of an attribute's element."""

    def __init__(self, scan: Scan, references: References) -> None:
        self._elements = scan.elements
        self._references = references
        self._contexts = scan.elements.contexts.data
        self._expected, self._roles = scan.expected, scan.roles

    def read(self, slot: ElementRole, owner: FileInstance) -> Value:
        """The value of an attribute, from an XML attribute or else from elements."""
        element = owner.key
        if slot.parse is not None and (text := self._elements.get(element, slot.name)) is not None:
            if slot.parse is str and not slot.type.aggregates:
                return text
            # Xbim writes an unset list as an empty XML attribute.
            if text or not (slot.type.aggregates and isinstance(slot.member, Attribute) and slot.member.optional):
                return self._text(owner, slot.name, element, slot, text)
        expected, contexts = self._expected, self._contexts
        found = [child for child in self._elements.children(element) if expected[contexts[child]] is slot]
        if len(found) == 1:
            return self.read_element(owner, found[0], slot)
        return self._repeated(owner, slot, found) if found else None

    def read_element(self, owner: FileInstance, element: int, slot: ElementRole) -> Value:
        """The value in one element of an attribute or inverse."""
        if self._roles[self._contexts[element]] is slot:
            return self._content(owner, slot.name, element, slot)
        value = self._item(owner, slot.name, element)
        # IFC4 writes the one member of some sets as the attribute's element itself.
        return [value] if slot.type.aggregates and value is not None else value

    def _item(self, owner: FileInstance, name: str, element: int) -> Value:
        """The instance, the reference or the wrapped value that an element is."""
        role = self._roles[self._contexts[element]]
        if role.entity is not None:
            return FileInstance(owner.model, role.entity, element, None)
        if role.kind == "holder":
            value = self._content(owner, name, element, role)
            return value if role.typed is None or value is None else _new_tuple(Typed, (role.typed, value))
        target = self._references.target_by_reference.get(element) if role.kind == "reference" else None
        instance: Value = None if target is None else owner.model.instance_at(target)
        return instance

    def _content(self, owner: FileInstance, name: str, element: int, holder: ElementRole) -> Value:
        """What a holder's text or children say."""
        elements, aggregates = self._elements, holder.type.aggregates
        children = elements.children(element)
        if not children:
            text = elements.own_text(element)
            if holder.parse is not None:
                return self._text(owner, name, element, holder, text)
            if text.strip():
                return Unreadable(text)
            return [] if aggregates else None
        items = [self._item(owner, name, child) for child in children]
        if not aggregates:
            if len(items) > 1:
                message = f"{name} holds {len(items):,} values, but can have only one"
                self._report(owner, element, "repeated-attribute", message)
            return items[0]
        is_numbered = any(key.endswith("pos") for child in children for key in elements.form(child).keys)
        if is_numbered or len(aggregates) > 1:
            return self._arranged(owner, name, element, holder, items)
        return [item for item in items if item is not None]

    def _arranged(self, owner: FileInstance, name: str, element: int, holder: ElementRole, items: list[Value]) -> Value:
        """The items of a list that has ``pos`` or is nested, in order and in rows."""
        elements = self._elements
        positions = lists.positions([bookkeeping(elements, child, "pos") for child in elements.children(element)])
        if positions is None and holder.type.aggregates[0].kind in ("LIST", "ARRAY"):
            message = f"the items of {name} have repeated or unreadable pos; they are read in document order"
            self._report(owner, element, "list-position", message, "warning")
        numbered = sorted(zip(positions or [(at,) for at in range(len(items))], items, strict=True), key=lambda x: x[0])
        kept: list[tuple[lists.Position, Value]] = [(position, item) for position, item in numbered if item is not None]
        flat = [item for _, item in kept]
        if len(holder.type.aggregates) == 1 or all(type(item) is list for item in flat):
            return flat
        if all(len(position) > 1 for position, _ in kept):
            return lists.rows_by_position(kept)
        return self._rows(owner, name, element, holder, flat)

    def _text(self, owner: FileInstance, name: str, element: int, holder: ElementRole, text: str) -> Value:
        """The simple value, or the list of them, that a text spells."""
        parse: Any = holder.parse
        aggregates = holder.type.aggregates
        if not aggregates:
            try:
                extra_bits = [bookkeeping(self._elements, element, "extraBits") or "0"] if parse is binary else []
                value: Value = parse(text, *extra_bits)
            except ValueError as wanted:
                return self._unreadable(owner, name, element, text, wanted)
            return value
        items: list[Value] = []
        # Only XML's own white space separates items: a no-break space is part of a name.
        for word in text.split() if text.isascii() else lists.WORD.findall(text):
            try:
                items.append(parse(word))
            except ValueError as wanted:
                items.append(self._unreadable(owner, name, element, word, wanted))
        return self._rows(owner, name, element, holder, items) if len(aggregates) > 1 and items else items

    def _rows(self, owner: FileInstance, name: str, element: int, holder: ElementRole, items: list[Value]) -> Value:
        """The rows of a nested list that is written flat."""
        array_size = bookkeeping(self._elements, element, "arraySize")
        width = lists.row_width(owner, name, array_size, holder.type.aggregates[1], len(items))
        if width is not None and len(items) % width == 0:
            return [items[at : at + width] for at in range(0, len(items), width)]
        cause = "nothing says how long a row is" if width is None else f"they do not make rows of {width:,}"
        self._report(owner, element, "unreadable-value", f"{name} has {len(items):,} items, and {cause}")
        return Unreadable(self._elements.get(element, name) or self._elements.all_text(element))

    def _repeated(self, owner: FileInstance, slot: ElementRole, elements: list[int]) -> Value:
        """The value of an attribute that has several elements, as the members of a set may."""
        values = [self.read_element(owner, element, slot) for element in elements]
        if not slot.type.aggregates:
            self._report(owner, elements[1], "repeated-attribute", f"{slot.name} is given {len(elements):,} times")
            return values[0]
        items: list[Value] = []
        for value in values:
            if value is not None:
                items += value if type(value) is list else [value]
        return items

    def _unreadable(self, owner: FileInstance, name: str, element: int, text: str, wanted: ValueError) -> Unreadable:
        self._report(owner, element, "unreadable-value", f"{name} holds '{excerpt(text)}', which is not {wanted}")
        return Unreadable(text)

    def _report(self, owner: FileInstance, element: int, code: str, message: str, severity: Severity = "error") -> None:
        owner.model.report(ReadFault(code, message, self._elements.line(element), severity), owner)
