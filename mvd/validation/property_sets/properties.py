"""Check the properties or quantities of one standard set: their names, kinds, value types and enumerated values."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

from mvd._base.keys import name_token
from mvd._base.text import did_you_mean, listing
from mvd.model.protocol import Instance, Typed, Unreadable, Value
from mvd.model.values import instances_in, untyped
from mvd.results import Severity
from mvd.schema import Release
from mvd.schema.standard_sets import PropertyTemplate
from mvd.validation.findings import FaultWords
from mvd.validation.values import describe

# For each kind of property, the attributes whose values have the template's value type.
_VALUE_ATTRIBUTES = {
    "IfcPropertySingleValue": ("NominalValue",),
    "IfcPropertyEnumeratedValue": ("EnumerationValues",),
    "IfcPropertyBoundedValue": ("LowerBoundValue", "UpperBoundValue", "SetPointValue"),
    "IfcPropertyListValue": ("ListValues",),
    "IfcPropertyTableValue": ("DefiningValues",),
    "IfcPropertyReferenceValue": ("PropertyReference",),
}
_KINDS = {
    "IfcComplexProperty": "a group of properties",
    "IfcElementQuantity": "a quantity set",
    "IfcPhysicalComplexQuantity": "a group of quantities",
    "IfcPropertyBoundedValue": "a range",
    "IfcPropertyEnumeratedValue": "a choice from a list",
    "IfcPropertyListValue": "a list of values",
    "IfcPropertyReferenceValue": "a reference",
    "IfcPropertySet": "a property set",
    "IfcPropertySingleValue": "a single value",
    "IfcPropertyTableValue": "a table",
    "IfcQuantityArea": "an area",
    "IfcQuantityCount": "a count",
    "IfcQuantityLength": "a length",
    "IfcQuantityTime": "a time",
    "IfcQuantityVolume": "a volume",
    "IfcQuantityWeight": "a weight",
}


class Problem(NamedTuple):
    """What is wrong with a set. It becomes a finding on each object that has the set."""

    code: str
    severity: Severity
    words: FaultWords
    key: str
    """The set or property that it is about, as `name_token` writes it."""

    @property
    def message(self) -> str:
        """What is wrong, as a sentence."""
        return self.words.message


def must_be(subject: str, expected: str, found: str, hint: str = "") -> FaultWords:
    """The words for a set or a property that is something other than its template says. `hint` ends the message."""
    return FaultWords(f"{subject} must be {expected}; found {found}{hint}", f"{subject}: {expected}", found)


def kind_in_words(entity: str) -> str:
    """A kind of set, property or quantity: ``a single value (IfcPropertySingleValue)``."""
    return f"{_KINDS[entity]} ({entity})" if entity in _KINDS else f"an {entity}"


def _not_checked(path: str, cause: str) -> Problem:
    """The warning that the set or property called `path` could not be held to its template."""
    words = FaultWords(f"{path} is not checked in full: {cause}", f"{path} as its template defines it", cause)
    return Problem("not-checked", "warning", words, name_token(path))


def check_members(
    members: Value, templates: Mapping[str, PropertyTemplate], path: str, release: Release
) -> Iterator[Problem]:
    """Yield what is wrong with the properties or quantities of the set or complex property called `path`."""
    for member in instances_in(members):
        name = member.get("Name")
        if not isinstance(name, str):
            yield _not_checked(path, f"{describe(member)} has no Name")
            continue
        template = templates.get(name)
        if template is None:
            hint = _did_you_mean(name, tuple(templates)) or "; move it to a set of your own"
            message = f"{describe(name)} is not defined in the standard set {path}{hint}"
            words = FaultWords(message, f"only what {path} defines", describe(name))
            yield Problem("unknown-property", "warning", words, name_token(path, name))
        elif template.kind not in member.entity.lineage:
            words = must_be(f"{path}.{name}", kind_in_words(template.kind), kind_in_words(member.entity.name))
            yield Problem("wrong-property-kind", "error", words, name_token(path, name))
        elif template.parts:
            part_templates = {part.name: part for part in template.parts}
            parts = member.get("HasProperties") or member.get("HasQuantities")
            yield from check_members(parts, part_templates, f"{path}.{name}", release)
        else:
            yield from _check_values(member, template, f"{path}.{name}", release)


@lru_cache(maxsize=1024)
def _did_you_mean(word: str, candidates: tuple[str, ...]) -> str:
    """A hint at the candidate nearest to `word`. It is cached, as an exporter repeats a misspelling many times."""
    return did_you_mean(word, candidates)


def _check_values(member: Instance, template: PropertyTemplate, path: str, release: Release) -> Iterator[Problem]:
    """Yield what is wrong with the values of the property called `path`: their type, or that they are not listed."""
    values: list[Value] = []
    for attribute in _VALUE_ATTRIBUTES.get(template.kind, ()):
        values += _as_list(member.get(attribute))
    yield from _check_value_type(values, template.value_type, path, release)
    if template.defined_type:
        defined = _as_list(member.get("DefinedValues"))
        yield from _check_value_type(defined, template.defined_type, path, release, "The defined values of ")
    if template.values:
        yield from _check_enumerated(values, template.values, path)


def _check_enumerated(values: list[Value], allowed: tuple[str, ...], path: str) -> Iterator[Problem]:
    """Yield a problem for each text among `values` that is not one of those `allowed`."""
    for value in map(untyped, values):
        if isinstance(value, str) and value not in allowed:
            hint = _did_you_mean(value, allowed)
            words = must_be(path, f"one of {listing(allowed, 7)}", describe(value), hint)
            yield Problem("value-not-in-enumeration", "error", words, name_token(path, value))
        elif isinstance(value, Unreadable):
            yield _not_checked(path, f"its value is {describe(value)}")


def _as_list(value: Value) -> list[Value]:
    """The members of an aggregate, a single value by itself, or nothing for an unset one."""
    if value is None:
        return []
    return value if isinstance(value, list) else [value]


def _check_value_type(
    values: list[Value], wanted: str | None, path: str, release: Release, prefix: str = ""
) -> Iterator[Problem]:
    """Yield a problem for the first of `values` that is not of the type `wanted`, or of one that can stand for it.

    `prefix` stands before `path` in the message.
    """
    if not wanted or not values:
        return
    allowed = release.subtypes(wanted)
    if not allowed:
        yield _not_checked(path, f"its template asks for an {wanted}, which {release.name} does not have")
        return
    for value in values:
        if _type_name(value) not in allowed:
            words = must_be(f"{prefix}{path}", f"of the data type {wanted}", _value_and_type(value))
            yield Problem("wrong-value-type", "error", words, name_token(path))
            return


def _value_and_type(value: Value) -> str:
    """``'120' as IfcLabel``."""
    return f"{describe(value.value)} as {value.type}" if isinstance(value, Typed) else describe(value)


def _type_name(value: Value) -> str | None:
    """The type that the file gives a value in a select, or the entity of an instance; None for anything else."""
    if isinstance(value, Typed):
        return value.type
    if isinstance(value, Instance):
        return value.entity.name
    return None
