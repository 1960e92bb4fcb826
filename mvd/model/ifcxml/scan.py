"""One pass over a document: which elements are instances, what their ids are, and what is out of place."""

from __future__ import annotations

from collections import Counter
from itertools import islice
from typing import Any, NamedTuple, cast

from mvd._base.faults import ReadFault
from mvd._base.text import did_you_mean, excerpt
from mvd._io.xmlfile import Element, XmlDocument, local_name
from mvd.model.ifcxml.places import (
    NO_INSTANCE,
    OPAQUE,
    XSI_NIL,
    XSI_TYPE,
    ElementRole,
    Grammar,
    is_bookkeeping,
    is_structural,
    target_of,
)
from mvd.results import Severity
from mvd.schema import Attribute, Entity, Inverse

_UNJUDGED = frozenset({"header", "reference", "unknown", "unread"})
"""The kinds of place whose text is either free or reported with the element."""
_DECISIVE = frozenset({"ref", "href", XSI_TYPE, XSI_NIL})


class NestedInverse(NamedTuple):
    """The element of an inverse attribute, whose members leave out their pointer back to `owner`."""

    element: Element
    place: ElementRole
    owner: ElementRole
    inverse: Inverse


class Scan:
    """The instances, ids and faults that one pass over an ifcXML document finds.

    Elements are known by position, so that nothing is kept for most of them.
    """

    def __init__(self, document: XmlDocument, grammar: Grammar) -> None:
        self.grammar = grammar
        self.ids: dict[str, int] = {}
        self.aliases: dict[int, str] = {}
        """The target of each reference that has an id of its own."""
        self.forward: list[tuple[int, str]] = []
        """The references whose target was not yet known to be an instance."""
        self.duplicates: list[tuple[int, str]] = []
        self.filled: list[int] = []
        """The references that carry content."""
        self.nested: list[NestedInverse] = []
        self.rooted: dict[int, Element] = {}
        """The elements of the instances that have a GlobalId, where nearly every check starts."""
        self.faults: list[ReadFault] = []
        """Each has the position of its element as its locator, and no line yet."""
        self.strangers: Counter[tuple[str, str | None]] = Counter()
        """The entities, and the attributes of entities, that the release lacks."""
        self._hints: dict[tuple[str, str], str] = {}
        self._marks = [NO_INSTANCE]
        self._walk(document)
        self.marks = "".join(self._marks)
        """For each element, the mark of its entity."""
        self._marks.clear()

    def _walk(self, document: XmlDocument) -> None:
        # This loop runs once for every element of the document, so it does the least that it can.
        parents = [self.grammar.population] * len(document.root)
        marks, rooted = self._marks, self.rooted
        self._stray(document.root.text)
        for element in islice(document.elements(), 1, None):
            parent = parents.pop()
            place = parent[element.tag]
            keys: Any = element.keys()
            if place.careful or (keys and not place.plain.issuperset(keys)):
                place = self._attend(element, parent, place, keys)
            if place.rooted:
                rooted[len(marks)] = element
            marks.append(place.mark)
            if element.tail and parent.kind not in _UNJUDGED:
                self._stray(element.tail)
            children = len(element)
            if children == 1:
                parents.append(place)
            elif children:
                parents += [place] * children
            elif place.textual:
                continue
            if element.text and place.kind not in _UNJUDGED:
                self._stray(element.text)

    def _attend(self, element: Element, parent: ElementRole, expected: ElementRole, keys: list[str]) -> ElementRole:
        """Take note of an element that its tag alone does not settle, and return what it is."""
        first = element[0].tag if expected.declared is not None and len(element) else None
        form = (first, element.get(XSI_TYPE), *keys) if keys else (first,)
        place = expected.routine.get(form)
        if place is None:
            if expected.kind in OPAQUE:
                return expected
            faults = len(self.faults)
            place = self._examine(element, parent, expected, keys)
            # What xsi:nil and a repeated simple value mean depends on more than the form.
            depends = place is not self.grammar.reference if XSI_NIL in keys else expected.name in parent.plain
            if faults == len(self.faults) and not depends:
                expected.routine[form] = place
        if "id" in keys:
            self._register(element, place)
        if place.kind == "reference":
            self._refer(element, keys)
        if type(expected.member) is Inverse:
            self.nested.append(NestedInverse(element, expected, parent, expected.member))
        return place

    def _examine(self, element: Element, parent: ElementRole, expected: ElementRole, keys: list[str]) -> ElementRole:
        place = self.grammar.identify(element, expected, keys)
        if expected.member is not None:
            self._check_member(element, parent, expected, place)
        elif expected.kind == "unknown":
            self._unknown(expected.name, parent)
        elif expected.kind == "instance" and expected.entity is None:
            self._fault("entity-case", f"{expected.name} is read as the entity of that name in any case", "warning")
        if place.kind == "unknown":
            if place is not expected and place.name != expected.name:
                self._unknown(place.name, self.grammar.population)
        elif place.kind in ("instance", "holder"):
            for key in keys:
                if key not in place.plain and key != "id" and key not in _DECISIVE:
                    self._check_key(key, place)
        return place

    def _register(self, element: Element, place: ElementRole) -> None:
        name, position = element.get("id", "").strip(), len(self._marks)
        if self.ids.setdefault(name, position) != position:
            self.duplicates.append((position, name))
        elif place.kind == "reference":
            self.aliases[position] = target_of(element)

    def _refer(self, element: Element, keys: list[str]) -> None:
        target, position = target_of(element), len(self._marks)
        known = self.ids.get(target, position)
        if known == position or self._marks[known] == NO_INSTANCE:
            self.forward.append((position, target))
        plain = self.grammar.reference.settled
        if not plain.issuperset(keys):
            plain.update(filter(is_structural, keys))
        if len(element) or element.text or not plain.issuperset(keys):
            self.filled.append(position)

    def _check_member(self, element: Element, owner: ElementRole, expected: ElementRole, place: ElementRole) -> None:
        member, name = expected.member, expected.name
        if isinstance(member, Attribute) and member.derived:
            if place.kind != "nil":
                self._derived(name, owner)
        elif name in owner.plain and cast(Element, element.getparent()).get(name) is not None:
            self._fault("repeated-attribute", f"{name} is given both as an XML attribute and as an element")
        if place.entity is not None and place.entity.abstract and element.get(XSI_TYPE) is None:
            self._fault("missing-type", f"{name} needs an xsi:type, because {place.name} is abstract")

    def _check_key(self, key: str, place: ElementRole) -> None:
        member = self.grammar.member(place, key)
        if member is None and (is_bookkeeping(key) or key.startswith("{http://www.w3.org/XML/")):
            place.plain.add(key)
            if local_name(key) != "pos":
                place.settled.add(key)
        elif member is None:
            self._no_such_attribute(key, place)
        elif isinstance(member.member, Attribute) and member.member.derived:
            self._derived(key, place)
        elif member.parse is None:
            self._fault("unreadable-value", f"{key} must be an element, not an XML attribute")
        else:
            place.plain.add(key)
            place.settled.update((key, "id"))
            member.careful = True  # from now on, an element could repeat it
            member.routine.clear()

    def _unknown(self, name: str, parent: ElementRole) -> None:
        release = self.grammar.release
        bare = name.removesuffix("-wrapper")
        if parent.entity is not None:
            self._no_such_attribute(name, parent)
        elif bare[:3].lower() == "ifc" and release.find(bare) is None:
            self.strangers[bare, None] += 1
            hint = self._hint(bare, None)
            self._fault("unknown-entity", f"{release.name} has no entity or type {excerpt(bare)}{hint}")
        else:
            where = f"in {parent.name}" if parent.name else "here"
            self._fault("unknown-element", f"the element {excerpt(name)} means nothing {where}")

    def _no_such_attribute(self, name: str, place: ElementRole) -> None:
        hint = ""
        if place.entity is not None:
            self.strangers[place.name, name] += 1
            hint = f" in {self.grammar.release.name}{self._hint(name, place.entity)}"
        # An attribute in another namespace is somebody's annotation.
        severity: Severity = "warning" if name.startswith("{") and not hint.endswith("?") else "error"
        self._fault("unknown-attribute", f"{place.name} has no attribute {excerpt(name, 100)}{hint}", severity)

    def _hint(self, name: str, entity: Entity | None) -> str:
        key = (name, entity.name if entity else "")
        if key not in self._hints and len(self._hints) < 100:
            names = [*entity.attributes, *entity.inverses] if entity else self.grammar.release.names()
            self._hints[key] = did_you_mean(local_name(name)[:100], names)
        return self._hints.get(key, "")

    def _derived(self, name: str, owner: ElementRole) -> None:
        self._fault("derived-attribute", f"{owner.name}.{name} is derived, so the value given is not read", "warning")

    def _stray(self, text: str | None) -> None:
        if text and not text.isspace():
            message = f"the text '{excerpt(text.strip())}' belongs to no attribute"
            self.faults.append(ReadFault("stray-text", message, locator=len(self._marks) - 1))

    def _fault(self, code: str, message: str, severity: Severity = "error") -> None:
        self.faults.append(ReadFault(code, message, severity=severity, locator=len(self._marks)))
