"""An ifcXML document as a `Model`. Values stay in the text until they are asked for."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from functools import partial
from typing import cast

import numpy as np

from mvd._io.xmlfile import Element, XmlDocument
from mvd.model.ifcxml.columns import XmlColumns
from mvd.model.ifcxml.nesting import implied_references, report_conflicts
from mvd.model.ifcxml.references import References
from mvd.model.ifcxml.scan import Scan
from mvd.model.ifcxml.values import WrittenValues
from mvd.model.protocol import Value
from mvd.model.store import FileInstance, Reader, StoredModel, referenced_keys
from mvd.schema import Attribute, Entity


class IfcXmlModel(StoredModel):
    """A model in either layout of ifcXML. An instance's key is the position of its element."""

    columns: XmlColumns

    def __init__(self, scan: Scan, release_source: str, header: Mapping[str, str]) -> None:
        self.elements = scan.elements
        self._grammar = scan.grammar
        self._references = References(scan)
        self._values = WrittenValues(scan, self._references)
        super().__init__(XmlColumns(scan, self._references), self.elements.name, release_source, header)
        self.columns.implied = implied_references(self, scan, self.columns, self._values)
        report_conflicts(self, self.columns)
        for fault in (*scan.faults(), *self._references.faults()):
            position = cast(int, fault.locator)
            self.report(fault._replace(line=self.elements.line(position)), self.instance_around(position))

    @property
    def document(self) -> XmlDocument:
        """The document as lxml's tree. It is parsed when it is first asked for, and takes several times the file."""
        return self.elements.document

    def id_of(self, instance: FileInstance) -> str | None:
        return self.elements.get(instance.key, "id")

    def line_of(self, instance: FileInstance) -> int:
        return self.elements.line(instance.key)

    def has_distinct_ids(self) -> bool:
        """Whether no two elements have the same id."""
        return bool(np.bincount(self.elements.id_table.ids).max(initial=0) < 2)

    def instance_around(self, element: Element | int) -> FileInstance | None:
        """The instance that an element is, or else the nearest one that it lies in.

        :param element: An element of `document`, or its position there.
        """
        position = element if isinstance(element, int) else self.document.position(element)
        while position >= 0 and self.columns.kinds[position] < 0:
            position = self.elements.parents.item(position)
        return None if position < 0 else self.instance_at(position)

    def resolve(self, name: str) -> FileInstance | None:
        """The instance that has an id; None if there is none.

        :param name: The id.
        """
        position = self._references.instance_by_id.get(name)
        return None if position is None else self.instance_at(position)

    def _reader(self, entity: Entity, attribute: Attribute) -> Reader:
        slot = self._grammar.slot(entity, attribute.name)
        written = partial(self._values.read, slot)
        implied = self.columns.implied.get(attribute.name)
        if implied is None or slot.parse is not None:
            return written
        members, owners = implied.targets.data, implied.sources.data

        def read(instance: FileInstance) -> Value:
            value = written(instance)
            start = bisect_left(members, instance.key)
            rows = owners[start : bisect_right(members, instance.key, start)]
            if not rows:
                return value
            instance_at = instance.model.instance_at
            if not slot.type.aggregates:
                return cast(Value, instance_at(rows[0])) if value is None else value
            known = set(referenced_keys(value))
            restored = [instance_at(row) for row in dict.fromkeys(rows) if row not in known]
            return [*(value if type(value) is list else ()), *restored]

        return read
