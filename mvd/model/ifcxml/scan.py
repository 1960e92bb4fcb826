"""Gives each element of a document its role, and finds those that are out of place.

The elements of one context share their role and their faults, so each context is examined once.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mvd._base.faults import ReadFault
from mvd._base.text import did_you_mean, excerpt
from mvd._io.xmlfile import local_name
from mvd.model.ifcxml.elements import XSI_TYPE, ElementForm, ElementTable
from mvd.model.ifcxml.places import OPAQUE, ElementRole, Grammar, is_structural
from mvd.results import Severity
from mvd.schema import Attribute, Entity

_UNJUDGED = frozenset({"header", "reference", "unknown", "unread"})
"""The kinds of role whose text is either free or reported with the element."""


class _Examined(NamedTuple):
    """What an element of some form is, under a parent of some form and role."""

    expected: ElementRole
    role: ElementRole
    faults: list[ReadFault]


class Scan:
    """The roles and the faults of the elements of an ifcXML document, when it is read as one release."""

    def __init__(self, elements: ElementTable, grammar: Grammar) -> None:
        self.elements = elements
        self.grammar = grammar
        self.strangers: dict[tuple[str, str | None], None] = {}
        """The entities, and the attributes of entities, that the release lacks."""
        self._hints: dict[tuple[str, str], str] = {}
        self._new_faults: list[ReadFault] = []
        self._examined = self._examine_contexts()
        self.expected = [each.expected for each in self._examined]
        """For each context, the role that its tag alone gives it, such as that of an attribute's element."""
        self.roles = [each.role for each in self._examined]
        """For each context, the role that it has."""

    def faults(self) -> list[ReadFault]:
        """The faults in document order. Each has its element as its locator, and no line yet."""
        elements = self.elements
        faults = []
        for element in elements.of_contexts([bool(each.faults) for each in self._examined]).tolist():
            faults += [fault._replace(locator=element) for fault in self._examined[elements.contexts[element]].faults]
        has_stray_text = [
            form.has_text and role.kind not in _UNJUDGED and not (role.parse and form.first_child is None)
            for form, role in zip(elements.forms, self.roles, strict=True)
        ]
        stray = [(element, elements.own_text(element)) for element in elements.of_contexts(has_stray_text).tolist()]
        is_judged = np.array([role.kind not in _UNJUDGED for role in self.roles])
        followed = elements.followed_by_text
        followed = followed[is_judged[elements.contexts[elements.parents[followed]]]]
        stray += [(element, elements.tail(element)) for element in followed.tolist()]
        for element, text in stray:
            if text.strip():
                message = f"the text '{excerpt(text.strip())}' belongs to no attribute"
                faults.append(ReadFault("stray-text", message, locator=element))
        return sorted(faults, key=lambda fault: fault.locator or 0)

    def _examine_contexts(self) -> list[_Examined]:
        """What the elements of each context are. A context always comes after its parent's."""
        forms = self.elements.forms
        examined = [_Examined(self.grammar.population, self.grammar.population, [])]
        known: dict[tuple[int, int, int], _Examined] = {}
        for form, parent in zip(forms[1:], self.elements.parent_contexts[1:], strict=True):
            parent_role = examined[parent].role
            key = (id(form), id(forms[parent]), id(parent_role))
            if key not in known:
                self._new_faults = []
                expected = parent_role[form.name]
                role = (
                    expected if expected.kind in OPAQUE else self._examine(form, expected, forms[parent], parent_role)
                )
                known[key] = _Examined(expected, role, self._new_faults)
            examined.append(known[key])
        return examined

    def _examine(
        self, form: ElementForm, expected: ElementRole, parent_form: ElementForm, parent: ElementRole
    ) -> ElementRole:
        """The role of an element. Its faults are noted."""
        role = self.grammar.identify(form, expected)
        if expected.member is not None:
            self._check_member(form, expected, role, parent_form, parent)
        elif expected.kind == "unknown":
            self._unknown(expected.name, parent)
        elif expected.kind == "instance" and expected.entity is None:
            self._fault("entity-case", f"{expected.name} is read as the entity of that name in any case", "warning")
        if role.kind == "unknown":
            if role is not expected and role.name != expected.name:
                self._unknown(role.name, self.grammar.population)
        elif role.kind in ("instance", "holder"):
            for key in form.keys:
                self._check_key(key, role)
        return role

    def _check_member(
        self, form: ElementForm, expected: ElementRole, role: ElementRole, owner_form: ElementForm, owner: ElementRole
    ) -> None:
        """Note what is wrong with the element of an attribute."""
        member, name = expected.member, expected.name
        if isinstance(member, Attribute) and member.derived:
            if role.kind != "nil":
                self._derived(name, owner)
        elif expected.parse is not None and name in owner_form.keys:
            self._fault("repeated-attribute", f"{name} is given both as an XML attribute and as an element")
        if role.entity is not None and role.entity.abstract and XSI_TYPE not in form.keys:
            self._fault("missing-type", f"{name} needs an xsi:type, because {role.name} is abstract")

    def _check_key(self, key: str, role: ElementRole) -> None:
        """Note what is wrong with an XML attribute."""
        member = self.grammar.member(role, key)
        if member is None:
            if not is_structural(key) and not key.startswith("{http://www.w3.org/XML/"):
                self._no_such_attribute(key, role)
        elif isinstance(member.member, Attribute) and member.member.derived:
            self._derived(key, role)
        elif member.parse is None:
            self._fault("unreadable-value", f"{key} must be an element, not an XML attribute")

    def _unknown(self, name: str, parent: ElementRole) -> None:
        release = self.grammar.release
        bare = name.removesuffix("-wrapper")
        if parent.entity is not None:
            self._no_such_attribute(name, parent)
        elif bare[:3].lower() == "ifc" and release.find(bare) is None:
            self.strangers[bare, None] = None
            hint = self._hint(bare, None)
            self._fault("unknown-entity", f"{release.name} has no entity or type {excerpt(bare)}{hint}")
        else:
            where = f"in {parent.name}" if parent.name else "here"
            self._fault("unknown-element", f"the element {excerpt(name)} means nothing {where}")

    def _no_such_attribute(self, name: str, role: ElementRole) -> None:
        hint = ""
        if role.entity is not None:
            self.strangers[role.name, name] = None
            hint = f" in {self.grammar.release.name}{self._hint(name, role.entity)}"
        # An attribute in another namespace is somebody's annotation.
        severity: Severity = "warning" if name.startswith("{") and not hint.endswith("?") else "error"
        self._fault("unknown-attribute", f"{role.name} has no attribute {excerpt(name, 100)}{hint}", severity)

    def _hint(self, name: str, entity: Entity | None) -> str:
        key = (name, entity.name if entity else "")
        if key not in self._hints and len(self._hints) < 100:
            names = [*entity.attributes, *entity.inverses] if entity else self.grammar.release.names()
            self._hints[key] = did_you_mean(local_name(name)[:100], names)
        return self._hints.get(key, "")

    def _derived(self, name: str, owner: ElementRole) -> None:
        self._fault("derived-attribute", f"{owner.name}.{name} is derived, so the value given is not read", "warning")

    def _fault(self, code: str, message: str, severity: Severity = "error") -> None:
        self._new_faults.append(ReadFault(code, message, severity=severity))
