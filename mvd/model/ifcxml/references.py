"""The ids of an ifcXML document: what each reference stands for, and the faults of ids and references."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property, lru_cache, partial

import numpy as np

from mvd._base.faults import ReadFault
from mvd._base.text import excerpt
from mvd.model.columns.column import Rows
from mvd.model.ifcxml.elements import ElementForm, ElementTable
from mvd.model.ifcxml.places import OPAQUE, is_structural
from mvd.model.ifcxml.scan import Scan

_NO_SUCH_ID = -1
_NO_INSTANCE = 0
"""The root, which is never an instance, stands for whatever has an id and is none."""


class References:
    """The references of a scanned document. An id belongs to the first element that has it."""

    def __init__(self, scan: Scan) -> None:
        self._scan = scan
        self._elements = elements = scan.elements
        table = elements.id_table
        is_read = np.array([role.kind not in OPAQUE for role in scan.expected])
        self._is_instance = np.array([role.entity is not None for role in scan.roles])
        self._is_reference = is_read & [role.kind == "reference" for role in scan.roles]

        counts = is_read[elements.contexts[table.holders]]
        self._holders, self._ids = table.holders[counts], table.ids[counts]
        code_count = 1 + max(table.ids.max(initial=0), table.references.max(initial=0))
        self._first_holders = np.full(code_count, _NO_SUCH_ID, np.int32)
        distinct_ids, first_places = np.unique(self._ids, return_index=True)
        self._first_holders[distinct_ids] = self._holders[first_places]

        counts = self._is_reference[elements.contexts[table.referring]]
        self._referring, self._named = table.referring[counts], table.references[counts]
        self._by_id = self._instances_by_id()
        self._targets = self._by_id[self._named]

    def _instances_by_id(self) -> Rows:
        """For each id, its instance. The id of a reference stands for what is at the end of its chain."""
        holders: Rows = self._first_holders.copy()
        contexts = self._elements.contexts
        # Each round doubles the steps that have been taken, so what is left after the last is a cycle.
        for _ in range(len(holders).bit_length() + 1):
            aliases = np.flatnonzero((holders > 0) & self._is_reference[contexts[holders]])
            if not len(aliases):
                break
            onward = self._named[np.searchsorted(self._referring, holders[aliases])]
            holders[aliases] = np.maximum(holders[onward], _NO_INSTANCE)
        holders[(holders > 0) & ~self._is_instance[contexts[holders]]] = _NO_INSTANCE
        return holders

    def targets_of(self, references: Rows) -> Rows:
        """The instance that each reference stands for; a number below 1 if there is none."""
        targets: Rows = self._targets[np.searchsorted(self._referring, references)]
        return targets

    @cached_property
    def target_by_reference(self) -> dict[int, int]:
        """The instance of each reference that has one."""
        has_target = self._targets > 0
        return dict(zip(self._referring[has_target].tolist(), self._targets[has_target].tolist(), strict=True))

    @cached_property
    def instance_by_id(self) -> dict[str, int]:
        """The instance of each id that names one."""
        pairs = zip(self._holders.tolist(), self._by_id[self._ids].tolist(), strict=True)
        return {self._elements.id_of(holder): instance for holder, instance in pairs if instance > 0}

    def faults(self) -> Iterator[ReadFault]:
        """Yield the faults of ids and references, each with its element as its locator."""
        elements = self._elements
        firsts = self._first_holders[self._ids]
        is_repeated = firsts != self._holders
        for holder, first in zip(self._holders[is_repeated].tolist(), firsts[is_repeated].tolist(), strict=True):
            message = f"the id '{excerpt(elements.id_of(holder))}' is already used on line {elements.line(first)}"
            yield ReadFault("duplicate-id", message, locator=holder)
        is_lost = self._targets <= 0
        for reference, target in zip(self._referring[is_lost].tolist(), self._targets[is_lost].tolist(), strict=True):
            cause = "is not in the file" if target == _NO_SUCH_ID else "names no instance that could be read"
            message = f"refers to the id '{excerpt(elements.target_of(reference))}', which {cause}"
            yield ReadFault("dangling-reference", message, locator=reference)
        yield from self._content_faults()

    def _content_faults(self) -> Iterator[ReadFault]:
        """Yield a fault for each reference whose content says something that its target does not."""
        elements = self._elements
        has_content = np.array(list(map(_has_content, elements.forms)))
        is_filled = has_content[elements.contexts[self._referring]] & (self._targets > 0)
        statements_of = lru_cache(1024)(partial(_statements, elements))
        for reference, target in zip(
            self._referring[is_filled].tolist(), self._targets[is_filled].tolist(), strict=True
        ):
            said = _statements(elements, reference, True)
            message = f"the content of the reference to '{excerpt(elements.target_of(reference))}' is not read"
            if lost := sorted(value for key, value in said if key == "GlobalId" and value not in self._global_ids):
                yield ReadFault(
                    "reference-content", f"{message}, and only it has {excerpt(lost[0])}", locator=reference
                )
            elif said and not said <= statements_of(target, elements.form(reference).first_child is not None):
                message += ", and differs from the instance"
                yield ReadFault("reference-content", message, severity="warning", locator=reference)

    @cached_property
    def _global_ids(self) -> set[str | None]:
        """The GlobalIds that instances have as an XML attribute."""
        elements = self._elements
        rooted = elements.of_contexts(self._is_instance & ["GlobalId" in form.keys for form in elements.forms])
        return {elements.get(element, "GlobalId") for element in rooted.tolist()}


def _has_content(form: ElementForm) -> bool:
    """Whether such an element has more than its structure."""
    return bool(form.has_text or form.first_child) or not all(map(is_structural, form.keys))


def _statements(elements: ElementTable, element: int, is_deep: bool) -> set[tuple[str, str]]:
    """Every name and value in an element, and if `is_deep` in its descendants, that is not mere structure."""
    said: set[tuple[str, str]] = set()
    for each in elements.with_descendants(element) if is_deep else (element,):
        form = elements.form(each)
        said.update((key, elements.get(each, key) or "") for key in form.keys if not is_structural(key))
        if form.has_text and (text := elements.own_text(each)).strip():
            said.add((form.name, text))
    return said
