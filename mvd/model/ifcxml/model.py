"""An ifcXML document as a `Model`. Values stay in the tree until they are asked for."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import tee
from typing import cast

from mvd._base.faults import ReadFault
from mvd._base.text import excerpt
from mvd._io.xmlfile import Element, XmlDocument
from mvd.model.ifcxml.places import NO_INSTANCE, ElementRole, is_structural, target_of
from mvd.model.ifcxml.scan import NestedInverse, Scan
from mvd.model.ifcxml.values import attribute_reader, read_member
from mvd.model.protocol import Value
from mvd.model.store import FileInstance, FileModel, InstanceRow, Reader, referenced_keys
from mvd.schema import Attribute, Entity

_ID = re.compile(rb"id\s*=")


class IfcXmlModel(FileModel):
    """A model in either layout of ifcXML."""

    def __init__(self, document: XmlDocument, scan: Scan, release_source: str, header: Mapping[str, str]) -> None:
        super().__init__(document.name, scan.grammar.release, release_source, header)
        self.document = document
        self._grammar = scan.grammar
        self._marks = scan.marks
        self._present = [scan.grammar.by_mark[mark] for mark in sorted(set(scan.marks) - {NO_INSTANCE})]
        self._ids = scan.ids
        self._rooted = scan.rooted
        self._resolved: dict[str, InstanceRow] = {}
        self._owners: dict[str, dict[Element, list[InstanceRow]]] = {}
        """By attribute and instance, those under whose inverse the instance is nested."""
        self._follow_aliases(scan.aliases)
        for nested in scan.nested:
            self._restore(nested)
        self._check_owners()
        for fault in (*scan.faults, *self._id_faults(scan), *self._content_faults(scan.filled)):
            position = cast(int, fault.locator)
            instance = self.instance_around(document.element_at(position))
            self.report(fault._replace(line=document.line_at(position)), instance)

    def instances(self, entity: str | None = None) -> Iterator[FileInstance]:
        wanted = None if entity is None else self.release.subtypes(entity)
        marks = "".join(place.mark for place in self._present if wanted is None or place.name in wanted)
        if not marks:
            return
        positions, again = tee(match.start() for match in re.finditer(f"[{re.escape(marks)}]", self._marks))
        places = self._grammar.by_mark
        is_rooted = all(places[mark].rooted for mark in marks)
        elements = map(self._rooted.__getitem__, again) if is_rooted else self.document.elements_at(again)
        for position, element in zip(positions, elements, strict=True):
            place = places[self._marks[position]]
            yield FileInstance(self, cast(Entity, place.entity), element, place)

    def id_of(self, instance: FileInstance) -> str | None:
        return cast(Element, instance.key).get("id")

    def line_of(self, instance: FileInstance) -> int:
        return self.document.line(instance.key)

    def has_distinct_ids(self) -> bool:
        """True only if no two elements have the same id. Whatever in the text looks like an id counts against it."""
        own = self.document.root.get("id")
        distinct = len(self._ids) + (own is not None and own.strip() not in self._ids)
        return sum(1 for _ in _ID.finditer(self.document.text)) == distinct

    def instance_around(self, element: Element) -> FileInstance | None:
        """The instance that `element` is, or else the nearest one that it lies in."""
        current: Element | None = element
        while current is not None:
            place = self._grammar.by_mark.get(self._marks[self.document.position(current)])
            if place is not None:
                return FileInstance(self, cast(Entity, place.entity), current, place)
            current = current.getparent()
        return None

    def resolve(self, name: str) -> FileInstance | None:
        """The instance whose id is `name`."""
        row = self._resolved.get(name)
        if row is None:
            row = self._row(self._ids.get(name, 0))
            if row is None:
                return None
            self._resolved[name] = row
        return FileInstance(self, *row)

    def _row(self, position: int) -> InstanceRow | None:
        place = self._grammar.by_mark.get(self._marks[position])
        return None if place is None else (cast(Entity, place.entity), self.document.element_at(position), place)

    def _written(self, entity: Entity, name: str) -> tuple[ElementRole, Reader]:
        slot = cast(ElementRole, self._grammar.member(self._grammar.instance(entity), name))
        return slot, attribute_reader(slot)

    def _reader(self, entity: Entity, attribute: Attribute) -> Reader:
        slot, written = self._written(entity, attribute.name)
        owners = self._owners.get(attribute.name)
        if not owners or slot.parse is not None:
            return written
        is_aggregate = bool(slot.type.aggregates)

        def read(instance: FileInstance) -> Value:
            value = written(instance)
            rows = owners.get(instance.key)
            if rows is None:
                return value
            if not is_aggregate:
                return FileInstance(instance.model, *rows[0]) if value is None else value
            if value is None and len(rows) == 1:
                return [FileInstance(instance.model, *rows[0])]
            known = set(referenced_keys(value))
            restored = {row[1]: FileInstance(instance.model, *row) for row in rows if row[1] not in known}
            return [*(value if type(value) is list else ()), *restored.values()]

        return read

    def _follow_aliases(self, aliases: dict[int, str]) -> None:
        """Let the id of a reference stand for the instance at the end of its chain; a cycle ends at the root."""
        ends: dict[int, int] = {}
        for start in aliases:
            chain: dict[int, None] = {}
            position = start
            while position in aliases and position not in ends and position not in chain:
                chain[position] = None
                position = self._ids.get(aliases[position], 0)
            ends.update(dict.fromkeys(chain, 0 if position in chain else ends.get(position, position)))
        if ends:
            self._ids = {name: ends.get(position, position) for name, position in self._ids.items()}

    def _restore(self, nested: NestedInverse) -> None:
        """Note the pointers back to the owner that the members of a nested inverse leave out."""
        inverse = nested.inverse
        owner = FileInstance(self, cast(Entity, nested.owner.entity), nested.element.getparent(), nested.owner)
        members, row = read_member(owner, nested.element, nested.place), owner.row
        for member in members if type(members) is list else ():
            if type(member) is not FileInstance:
                continue
            if inverse.entity in member.entity.lineage:
                self._owners.setdefault(inverse.attribute, {}).setdefault(member.key, []).append(row)
            else:
                message = f"{inverse.name} holds an {member.entity.name}, but can hold only an {inverse.entity}"
                self.report(ReadFault("misplaced-inverse", message, self.document.line(nested.element)), owner)

    def _check_owners(self) -> None:
        """Report an instance that is nested under an owner at which its single-valued attribute does not point."""
        single = {
            attribute
            for place in self._present
            for attribute in self._owners
            if (slot := self._grammar.member(place, attribute)) is not None and not slot.type.aggregates
        }
        for attribute in single:
            for element, rows in self._owners[attribute].items():
                member = cast(FileInstance, self.instance_around(element))
                keys = set(referenced_keys(member.get(attribute)))
                for _, owner, _ in (row for row in rows if row[1] not in keys):
                    line = self.document.line(owner)
                    message = f"it is nested under the instance on line {line}, but its {attribute} is another"
                    self.report(ReadFault("conflicting-inverse", message, member.line), member)

    def _id_faults(self, scan: Scan) -> Iterator[ReadFault]:
        for position, name in scan.duplicates:
            first = self.document.line_at(scan.ids[name])
            message = f"the id '{excerpt(name)}' is already used on line {first}"
            yield ReadFault("duplicate-id", message, locator=position)
        for position, name in scan.forward:
            if self._marks[self._ids.get(name, 0)] == NO_INSTANCE:
                cause = "names no instance that could be read" if name in self._ids else "is not in the file"
                message = f"refers to the id '{excerpt(name)}', which {cause}"
                yield ReadFault("dangling-reference", message, locator=position)

    def _content_faults(self, filled: list[int]) -> Iterator[ReadFault]:
        """Report the references whose content says something that their target does not."""
        global_ids = None
        statements_of = lru_cache(1024)(_statements)
        for position, element in zip(filled, self.document.elements_at(filled), strict=True):
            target = self.resolve(target_of(element))
            if target is None or not (said := _statements(element)):
                continue
            inner = {value for key, value in said if key == "GlobalId"}
            if inner and global_ids is None:
                global_ids = {each.get("GlobalId") for each in self.instances("IfcRoot") if each.key.get("GlobalId")}
            message = f"the content of the reference to '{excerpt(target_of(element))}' is not read"
            if lost := sorted(inner - (global_ids or set())):
                yield ReadFault("reference-content", f"{message}, and only it has {excerpt(lost[0])}", locator=position)
            elif not said <= statements_of(target.key, len(element) > 0):
                message += ", and differs from the instance"
                yield ReadFault("reference-content", message, severity="warning", locator=position)


def _statements(element: Element, deep: bool = True) -> set[tuple[str, str]]:
    """Every name and value in `element` that is not mere structure."""
    said: set[tuple[str, str]] = set()
    for each in element.iter() if deep else (element,):
        said.update((str(key), str(value)) for key, value in each.items() if not is_structural(str(key)))
        if each.text and not each.text.isspace():
            said.add((each.tag.rpartition("}")[2], each.text))
    return said
