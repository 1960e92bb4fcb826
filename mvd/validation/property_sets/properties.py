"""The members of one standard set against their templates: names, kinds, value types and enumerated values."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

from mvd._base.text import did_you_mean, listing
from mvd.model.protocol import Instance, Typed, Value
from mvd.model.values import instances_in, untyped
from mvd.results import Severity
from mvd.schema import Release
from mvd.schema.standard_sets import PropertyTemplate
from mvd.validation.values import describe

# For each kind of property, the attributes whose values have the template's value type.
_VALUES = {
    "IfcPropertySingleValue": ("NominalValue",),
    "IfcPropertyEnumeratedValue": ("EnumerationValues",),
    "IfcPropertyBoundedValue": ("LowerBoundValue", "UpperBoundValue", "SetPointValue"),
    "IfcPropertyListValue": ("ListValues",),
    "IfcPropertyTableValue": ("DefiningValues",),
    "IfcPropertyReferenceValue": ("PropertyReference",),
}


class Problem(NamedTuple):
    """A finding that is not yet tied to an instance."""

    code: str
    severity: Severity
    message: str


def check_members(
    members: Value, templates: Mapping[str, PropertyTemplate], path: str, release: Release
) -> Iterator[Problem]:
    """Yield what is wrong with the properties or quantities of the set or complex property called `path`."""
    for member in instances_in(members):
        name = member.get("Name")
        if not isinstance(name, str):  # The schema check reports it.
            continue
        template = templates.get(name)
        if template is None:
            hint = _hint(name, tuple(templates))
            yield Problem("unknown-property", "warning", f"{path} defines no {describe(name)}{hint}")
        elif template.kind not in member.entity.lineage:
            message = f"{path}.{name} must be an {template.kind}; found {describe(member)}"
            yield Problem("wrong-property-kind", "error", message)
        elif template.parts:
            parts = {each.name: each for each in template.parts}
            inner = member.get("HasProperties") or member.get("HasQuantities")
            yield from check_members(inner, parts, f"{path}.{name}", release)
        else:
            yield from _values(member, template, f"{path}.{name}", release)


@lru_cache(maxsize=1024)
def _hint(word: str, candidates: tuple[str, ...]) -> str:
    """An exporter repeats its misspelling on every element, and the search for a near name is slow."""
    return did_you_mean(word, candidates)


def _values(member: Instance, template: PropertyTemplate, path: str, release: Release) -> Iterator[Problem]:
    values = [each for attribute in _VALUES.get(template.kind, ()) for each in _listed(member.get(attribute))]
    yield from _value_type(values, template.value_type, path, release)
    if template.defined_type:
        defined = _listed(member.get("DefinedValues"))
        yield from _value_type(defined, template.defined_type, f"the defined values of {path}", release)
    for value in map(untyped, values if template.values else ()):
        if isinstance(value, str) and value not in template.values:
            hint = _hint(value, template.values)
            message = f"{path} must be one of {listing(template.values, 10)}; found {describe(value)}{hint}"
            yield Problem("value-not-in-enumeration", "error", message)


def _listed(value: Value) -> list[Value]:
    if value is None:
        return []
    return value if isinstance(value, list) else [value]


def _value_type(values: list[Value], wanted: str | None, path: str, release: Release) -> Iterator[Problem]:
    allowed = release.subtypes(wanted) if wanted else None
    if not allowed:  # The template gives no type, or one that this release lacks.
        return
    for value in values:
        name = value.type if isinstance(value, Typed) else value.entity.name if isinstance(value, Instance) else None
        if name not in allowed:
            yield Problem("wrong-value-type", "error", f"{path} must be an {wanted}; found {describe(value)}")
            return
