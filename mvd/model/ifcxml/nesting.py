"""The inverse attributes that ifcXML writes as elements. Their members leave out the reference back to the owner."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import cast

import numpy as np

from mvd._base.faults import ReadFault
from mvd.model.columns.column import Column, Rows, combined, flags_at, union
from mvd.model.columns.store import InverseIndex
from mvd.model.ifcxml.columns import XmlColumns
from mvd.model.ifcxml.places import ElementRole
from mvd.model.ifcxml.scan import Scan
from mvd.model.ifcxml.values import WrittenValues
from mvd.model.store import StoredModel, referenced_keys
from mvd.schema import Inverse


def implied_references(
    model: StoredModel, scan: Scan, columns: XmlColumns, values: WrittenValues
) -> dict[str, InverseIndex]:
    """For each attribute, the members of nested inverses, as `targets`, and the owners that they refer to through it.

    A member of the wrong entity is reported to `model`.
    """
    elements = scan.elements
    parts: defaultdict[str, list[tuple[Rows, Rows]]] = defaultdict(list)
    for slot, nested in _elements_of_inverses(scan):
        inverse = cast(Inverse, slot.member)
        column, left_out = columns.read_elements(nested, inverse.entity)
        unusual = []
        for place in left_out.tolist():
            owner = model.instance_at(elements.parents.item(nested[place]))
            members = np.array(referenced_keys(values.read_element(owner, nested.item(place), slot)), np.int32)
            unusual.append(Column(np.full(len(members), place), members))
        column = combined([column, *unusual])
        fits = np.array([inverse.entity in entity.lineage for entity in columns.entities])[
            columns.kinds[column.targets]
        ]
        for element, member in zip(nested[column.owners[~fits]].tolist(), column.targets[~fits].tolist(), strict=True):
            found = model.instance_at(member).entity.name
            message = f"{inverse.name} holds an {found}, but can hold only an {inverse.entity}"
            owner = model.instance_at(elements.parents.item(element))
            model.report(ReadFault("misplaced-inverse", message, elements.line(element)), owner)
        parts[inverse.attribute].append((column.targets[fits], nested[column.owners[fits]]))
    implied = {}
    for attribute, pairs in parts.items():
        members, nested = (np.concatenate(each) for each in zip(*pairs, strict=True))
        order = np.lexsort((nested, members))
        implied[attribute] = InverseIndex(members[order], elements.parents[nested[order]])
    return implied


def _elements_of_inverses(scan: Scan) -> Iterator[tuple[ElementRole, Rows]]:
    """Yield the role of each inverse attribute that the document writes, with its elements."""
    first_contexts: dict[int, int] = {}
    slot_contexts = [
        first_contexts.setdefault(id(slot), context) if type(slot.member) is Inverse else -1
        for context, slot in enumerate(scan.expected)
    ]
    nested = scan.elements.of_contexts([context >= 0 for context in slot_contexts])
    slots = np.array(slot_contexts)[scan.elements.contexts[nested]]
    for context in first_contexts.values():
        yield scan.expected[context], nested[slots == context]


def report_conflicts(model: StoredModel, columns: XmlColumns) -> None:
    """Report each instance that is nested under an owner to which its attribute for one instance does not refer."""
    for name, implied in columns.implied.items():
        kinds = columns.kinds[implied.targets]
        for kind in union(kinds).tolist():
            attribute = columns.entities[kind].attributes.get(name)
            if attribute is None or model.release.resolve(attribute.type).aggregates:
                continue
            members, owners = implied.targets[kinds == kind], implied.sources[kinds == kind]
            column, _ = columns.read(members, attribute)
            agreeing = column.owners[column.targets == owners[column.owners]]
            for place in np.flatnonzero(~flags_at(len(members), agreeing)).tolist():
                member, owner = model.instance_at(members.item(place)), model.instance_at(owners.item(place))
                if owner.key not in referenced_keys(member.get(name)):
                    message = f"it is nested under the instance on line {owner.line}, but its {name} is another"
                    model.report(ReadFault("conflicting-inverse", message, member.line), member)
