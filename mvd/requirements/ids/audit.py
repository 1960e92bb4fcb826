"""Checks a specification against the IFC schemas: what ids.xsd cannot see.

What the standard calls invalid is refused. What is valid but can never match, or never fail, gets a warning.
"""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Sequence
from typing import NoReturn

from mvd._base.errors import ViewError
from mvd._base.text import did_you_mean, excerpt, printable
from mvd.requirements.facets import ids as facets
from mvd.requirements.facets import ids_names as names
from mvd.requirements.facets.ids import IdsFacet, IdsValue
from mvd.requirements.facets.ids_names import ReleaseEntity
from mvd.requirements.ids.specifications import Specification
from mvd.requirements.ids.values import NUMBER
from mvd.results import Diagnostic
from mvd.schema import Enumeration, TypeRef
from mvd.schema.relationships import SPATIAL_ELEMENTS
from mvd.schema.subtypes import TypeHierarchy

_KINDS = {"REAL": "double", "NUMBER": "double", "BOOLEAN": "boolean", "LOGICAL": "logical"}
_FORMS = {
    "double": (NUMBER, "a number such as 1234.5"),
    "integer": (re.compile("[+-]?[0-9]+"), "a whole number"),
    "boolean": (re.compile("true|false|1|0"), "true or false"),
}
"""For each kind of value that is not text: how IDS writes one, and that in words."""
_ANY_WHOLE = ("IfcObjectDefinition",)
_WHOLES: dict[str | None, tuple[str, ...]] = {
    "IFCRELASSIGNSTOGROUP": ("IfcGroup",),
    "IFCRELCONTAINEDINSPATIALSTRUCTURE": SPATIAL_ELEMENTS,
    "IFCRELVOIDSELEMENT IFCRELFILLSELEMENT": ("IfcElement",),
}


class SpecificationAudit:
    """Examines one specification of the file `path`. Raises `ViewError`, and collects `warnings`."""

    def __init__(self, specification: Specification, path: str) -> None:
        self._path = path
        self.warnings: list[Diagnostic] = []
        first = specification.applicability[0]
        if isinstance(first, facets.IdsEntity):
            self._entity(first)
        self.entities = names.candidates(specification.applicability)
        """All that an instance which the specification applies to can be."""
        if not self.entities and isinstance(first, facets.IdsEntity):
            self._refuse(f"no IFC release has an entity whose name {first.name.text}", first.name.line)
        for facet in (*specification.applicability, *specification.requirements):
            self._facet(facet)
        if specification.cardinality == "optional" and not specification.requirements:
            self._warn("never-fails", "the specification is optional and has no requirements", specification.line)

    def _refuse(self, cause: str, line: int | None) -> NoReturn:
        raise ViewError(printable(cause), self._path, line)

    def _warn(self, code: str, message: str, line: int | None) -> None:
        warning = Diagnostic(code, "warning", printable(message), self._path, line)
        if warning not in self.warnings:
            self.warnings.append(warning)

    def _facet(self, facet: IdsFacet) -> None:
        for value in vars(facet).values():
            if isinstance(value, IdsValue):
                self._any_value(value)
        if isinstance(facet, facets.IdsEntity):
            self._entity(facet)
            self._same_entity(facet)
        elif isinstance(facet, facets.IdsAttribute):
            self._attribute(facet)
        elif not any(names.can_have(each.entity, facet) for each in self.entities):
            self._warn("never-matches", f"no {self._subject()} can meet this: {facet.demand}", facet.line)
        if isinstance(facet, facets.IdsPartOf):
            self._entity(facet.entity)
            self._whole(facet)
        elif isinstance(facet, facets.IdsProperty) and facet.value and facet.data_type:
            self._typed_value(facet.value, [facet.data_type], facet.label)
        elif isinstance(facet, facets.IdsMaterial) and facet.cardinality == "optional" and not facet.value:
            self._warn("never-fails", "an optional material without a value always holds", facet.line)

    def _subject(self) -> str:
        return " or ".join(names.root_entities(self.entities)[:3]) or "entity"

    def _entity(self, facet: facets.IdsEntity) -> None:
        """Its names have to be entities in upper case. It matches no instance of an abstract one."""
        line = facet.name.line
        for name in facet.name.one_of:
            if name not in names.entity_names():
                hint = did_you_mean(name, names.entity_names())
                self._refuse(f"unknown entity {excerpt(name)!r}{hint}", line)
        if not names.names_of_entities(facet.name):
            self._warn("never-matches", f"no IFC release has an entity whose name {facet.name.text}", line)
        for name in facet.name.one_of:
            if all(each.entity.abstract for each in names.entities_named(IdsValue(one_of=(name,)))):
                self._warn("never-matches", f"{name} is abstract, and IDS does not match its subtypes", line)
        if facet.predefined_type:
            self._predefined_type(facet.predefined_type, names.entities_named(facet.name))

    def _predefined_type(self, value: IdsValue, entities: Sequence[ReleaseEntity]) -> None:
        """Any text may be a user-defined type, but one that is an item in another letter case is a slip."""
        items: set[str] = set()
        for release, entity in entities:
            if attribute := entity.attributes.get("PredefinedType"):
                enumeration = release.find(attribute.type.name)
                items.update(enumeration.items if isinstance(enumeration, Enumeration) else ())
        for text in value.one_of:
            if text not in items and text.upper() in items:
                message = f"{text!r} only matches a user-defined type of that name; did you mean {text.upper()}?"
                self._warn("never-matches", message, value.line)

    def _same_entity(self, facet: facets.IdsEntity) -> None:
        """A required entity has to be one that the specification applies to."""
        named = names.entities_named(facet.name)
        if named and set(named).isdisjoint(self.entities):
            self._warn("never-passes", f"an {self._subject()} is never {facet.noun}", facet.line)

    def _whole(self, facet: facets.IdsPartOf) -> None:
        """The entity has to be one that the relation leads to."""
        wholes = _WHOLES.get(facet.relation, _ANY_WHOLE)
        named = names.entities_named(facet.entity.name)
        if named and not any(whole in each.entity.lineage for each in named for whole in wholes):
            self._warn("never-matches", f"nothing {facet.demand}; that takes an {wholes[0]}", facet.line)

    def _attribute(self, facet: facets.IdsAttribute) -> None:
        """Each name has to be that of an explicit attribute, and one with a simple value if a value is given."""
        attributes = names.attributes_named(facet, self.entities)
        lacking = [name for name in facet.name.one_of if name not in {each.name for each in attributes}]
        if not attributes:
            self._refuse(self._why_unfit(facet, lacking), facet.name.line)
        if lacking:
            self._warn("never-matches", self._why_unfit(facet, lacking), facet.name.line)
        if facet.value:
            self._typed_value(facet.value, {name for each in attributes for name in each.types}, facet.label)

    def _why_unfit(self, facet: facets.IdsAttribute, lacking: Sequence[str]) -> str:
        """Why an attribute facet cannot be checked on the first of the `lacking` names, or else on its pattern."""
        name = IdsValue(one_of=(lacking[0],)) if lacking else facet.name
        label = excerpt(name.label)
        if names.attributes_named(facets.IdsAttribute(name=name), self.entities):
            return f"{label} holds a list, a select or a reference, whose value IDS cannot check"
        explicit = names.attributes_named(facets.IdsAttribute(name=IdsValue()), self.entities)
        hint = did_you_mean(label, (each.name for each in explicit)) or "; IDS checks no inverse or derived one"
        return f"{self._subject()} has no attribute {label}{hint}"

    def _typed_value(self, value: IdsValue, types: Collection[str], label: str) -> None:
        """A value has to be written as one of the types takes it. Patterns take text, and bounds numbers."""
        kinds, items = _kinds_and_items(types)
        named_types = [name for name in sorted(types) if not name.isupper()]  # IFC2X3 has plain INTEGER too.
        subject = f"{label} is of the type {' or '.join(named_types or sorted(types))}"
        if (value.patterns or value.lengths) and kinds.isdisjoint({"string", "item"}):
            self._refuse(f"{subject}, and a pattern or a length only applies to text", value.line)
        if value.bounds and kinds.isdisjoint({"double", "integer"}):
            self._refuse(f"{subject}, and bounds only apply to numbers", value.line)
        forms = [_FORMS[kind] for kind in sorted(kinds) if kind in _FORMS]
        for text in value.one_of:
            if "string" in kinds or text in items or any(form.fullmatch(text.strip()) for form, _ in forms):
                continue
            if len(forms) == len(kinds):
                self._refuse(f"{subject}, which takes {forms[0][1]}, not {excerpt(text)!r}", value.line)
            self._warn("never-matches", f"{subject}, which is never {text!r}{did_you_mean(text, items)}", value.line)

    def _any_value(self, value: IdsValue) -> None:
        """Warn of what keeps a value from matching, whatever it meets."""
        for text in value.one_of:
            if not text:
                self._warn("never-matches", "an empty value matches nothing", value.line)
            elif text != text.strip():
                message = f"{excerpt(text)!r} starts or ends with white space, which counts"
                self._warn("never-matches", message, value.line)
        for pattern in value.patterns:
            if pattern.startswith("^") or (pattern.endswith("$") and not pattern.endswith("\\$")):
                message = (
                    f"^ and $ are ordinary characters in {excerpt(pattern)}; a pattern always has to match in full"
                )
                self._warn("never-matches", message, value.line)
        is_textual = bool(value.patterns or value.lengths)
        excludes_its_own = is_textual and value.one_of and not names.texts_allowed(value, value.one_of)
        if _is_empty(value.bounds) or _is_empty(value.lengths) or (value.bounds and is_textual) or excludes_its_own:
            self._warn("never-matches", f"no value {value.text}", value.line)


def _kinds_and_items(types: Collection[str]) -> tuple[set[str], set[str]]:
    """The kinds of value that these types have in any release, and the items of those that are enumerations."""
    kinds: set[str] = set()
    items: set[str] = set()
    for name in types:
        for release in names.ids_releases():
            if not name.isupper() and release.find(name) is None:
                continue
            base = release.resolve(TypeRef(name)).name
            declaration = release.find(base)
            if isinstance(declaration, Enumeration):
                kinds.add("item")
                items.update(declaration.items)
            else:
                kinds.add("integer" if TypeHierarchy(release).is_whole_number(name) else _KINDS.get(base, "string"))
    if "logical" in kinds:
        items.update(("true", "false", "1", "0"))
    return kinds, items


def _is_empty(limits: Sequence[tuple[str, str | int]]) -> bool:
    """Whether no number lies on the right side of all the limits."""
    lower = [(float(number), comparator == ">") for comparator, number in limits if "<" not in comparator]
    upper = [(float(number), comparator != "<") for comparator, number in limits if ">" not in comparator]
    lowest, is_lowest_out = max(lower, default=(-math.inf, False))
    highest, is_highest_in = min(upper, default=(math.inf, True))
    return lowest > highest or (lowest == highest and (is_lowest_out or not is_highest_in))
