"""The standard property and quantity sets as plain data, read from the templates that IfcOpenShell ships."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from importlib.util import find_spec
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

from mvd._base.errors import SchemaError
from mvd.schema.declarations import Entity, Enumeration
from mvd.schema.release import Release, load_release

# For each family of releases: the release that the nearest templates were published with, and their file.
_SOURCES = {
    "IFC2X3": ("IFC2X3_TC1", "Pset_IFC2X3.ifc"),
    "IFC4": ("IFC4_ADD2_TC1", "Pset_IFC4_ADD2.ifc"),
    "IFC4X1": ("IFC4_ADD2_TC1", "Pset_IFC4_ADD2.ifc"),
    "IFC4X2": ("IFC4_ADD2_TC1", "Pset_IFC4_ADD2.ifc"),
    "IFC4X3": ("IFC4X3_ADD2", "Pset_IFC4X3.ifc"),
}

_TEXT = rb"(?:\$|(?:'[^']*+')++)"
_SET_RECORD = (
    rb"IFCPROPERTYSETTEMPLATE\('[^']*+',[^,]*+,'(?P<name>[^']*+)',%b,(?:\$|\.(?P<type>\w++)\.),'(?P<applicable>[^']*+)'"
    % _TEXT
)
"""An IfcPropertySetTemplate up to its ApplicableEntity."""

_KINDS = {
    "P_SINGLEVALUE": "IfcPropertySingleValue",
    "P_ENUMERATEDVALUE": "IfcPropertyEnumeratedValue",
    "P_BOUNDEDVALUE": "IfcPropertyBoundedValue",
    "P_LISTVALUE": "IfcPropertyListValue",
    "P_TABLEVALUE": "IfcPropertyTableValue",
    "P_REFERENCEVALUE": "IfcPropertyReferenceValue",
    "P_COMPLEX": "IfcComplexProperty",
    "Q_LENGTH": "IfcQuantityLength",
    "Q_AREA": "IfcQuantityArea",
    "Q_VOLUME": "IfcQuantityVolume",
    "Q_COUNT": "IfcQuantityCount",
    "Q_NUMBER": "IfcQuantityNumber",
    "Q_WEIGHT": "IfcQuantityWeight",
    "Q_TIME": "IfcQuantityTime",
    "Q_COMPLEX": "IfcPhysicalComplexQuantity",
}


class Applicable(NamedTuple):
    """An entity that a set may describe, with its subtypes."""

    entity: str
    predefined_type: str | None = None
    """In upper case; None for any. A few sets name a user-defined type here, or a material's category."""

    def __str__(self) -> str:
        return f"{self.entity}/{self.predefined_type}" if self.predefined_type else self.entity


@dataclass(frozen=True, slots=True)
class PropertyTemplate:
    """One property or quantity of a standard set."""

    name: str
    kind: str
    """The entity that holds it, such as ``IfcPropertySingleValue`` or ``IfcQuantityLength``."""
    value_type: str | None = None
    """The type of its values, of a table's defining values, or of what it refers to; None if the template has none."""
    defined_type: str | None = None
    """The type of a table's defined values."""
    values: tuple[str, ...] = ()
    """What an enumerated value may be."""
    parts: tuple[PropertyTemplate, ...] = ()
    """The members of a complex property."""


@dataclass(frozen=True, slots=True)
class SetTemplate:
    """A standard property set or quantity set."""

    name: str
    kind: str
    """``IfcPropertySet`` or ``IfcElementQuantity``."""
    template_type: str
    """An item of IfcPropertySetTemplateTypeEnum, such as ``PSET_OCCURRENCEDRIVEN``."""
    applicable: tuple[Applicable, ...]
    """The entities of this release that may have it, type objects included."""
    properties: Mapping[str, PropertyTemplate]
    """Empty if the standard names the set without defining its members."""

    def applies_to(self, entity: Entity, predefined_type: str | None = None) -> bool:
        """Whether an instance of `entity` with this predefined type may have the set."""
        wanted = (None, predefined_type.upper() if predefined_type else None)
        return any(each.entity in entity.lineage and each.predefined_type in wanted for each in self.applicable)


# The IFC4 page of IfcMechanicalFastener asks for this set, but no template was published for it.
_FASTENER_QUANTITIES = SetTemplate(
    "Qto_MechanicalFastenerBaseQuantities",
    "IfcElementQuantity",
    "QTO_OCCURRENCEDRIVEN",
    (Applicable("IfcMechanicalFastener"),),
    MappingProxyType({}),
)


def template_release(release: Release) -> str:
    """The name of the release whose templates serve for `release`."""
    return _SOURCES[release.family][0]


@cache
def standard_sets(release: Release) -> Mapping[str, SetTemplate]:
    """Every standard set of `release`, by name, in alphabetical order."""
    source, file_name = _SOURCES[release.family]
    templates = list(_read_templates(file_name))
    if source == "IFC4_ADD2_TC1":
        templates.append(_FASTENER_QUANTITIES)
    templates.sort(key=lambda template: template.name)
    return MappingProxyType({template.name: _fit_to_release(template, release) for template in templates})


def sets_for(release: Release, entity: Entity | str, predefined_type: str | None = None) -> tuple[SetTemplate, ...]:
    """The sets that any instance of `entity` may have, and those of `predefined_type`; none for an unknown entity."""
    found = release.entity(entity) if isinstance(entity, str) else entity
    if found is None:
        return ()
    return tuple(each for each in standard_sets(release).values() if each.applies_to(found, predefined_type))


@cache
def predefined_types(entity: Entity, release: Release) -> frozenset[str]:
    """The items that `entity` can have as its PredefinedType, whose type is an enumeration or a select of them."""
    attribute = entity.attributes.get("PredefinedType")
    if attribute is None:
        return frozenset()
    items: set[str] = set()
    for name in release.subtypes(attribute.type.name):
        declaration = release.find(name)
        if isinstance(declaration, Enumeration):
            items.update(declaration.items)
    return frozenset(items)


def _fit_to_release(template: SetTemplate, release: Release) -> SetTemplate:
    """`template`, applicable to the entities that `release` has, and to those that the templates leave implied."""
    applicable = list(template.applicable)
    # A release that predates a supertype, such as IfcTransportationDevice, has the set on the subtypes.
    for each in template.applicable:
        if not release.find(each.entity):
            subtypes = load_release(template_release(release)).subtypes(each.entity)
            applicable += [each._replace(entity=name) for name in sorted(subtypes)]
    if template.template_type == "PSET_PERFORMANCEDRIVEN":
        applicable.append(Applicable("IfcPerformanceHistory"))
    elif _serves_types(template, release):
        for each in template.applicable:
            applicable += [each._replace(entity=name) for name in _type_object_names(each.entity)]
    in_release = [each for each in dict.fromkeys(applicable) if release.find(each.entity)]
    return replace(template, applicable=tuple(in_release))


def _serves_types(template: SetTemplate, release: Release) -> bool:
    """Whether type objects may hold a set that names only their occurrences, as templates before IFC4.3 do."""
    if release.family == "IFC2X3":  # That release does not tell occurrence-driven sets from type-driven ones.
        return True
    return release.family != "IFC4X3" and template.template_type != "PSET_OCCURRENCEDRIVEN"


def _type_object_names(occurrence: str) -> tuple[str, ...]:
    """The names that the type objects of the entity `occurrence` have in one release or another."""
    if occurrence in ("IfcDoor", "IfcWindow"):
        return f"{occurrence}Type", f"{occurrence}Style"
    if occurrence in ("IfcObject", "IfcProduct", "IfcProcess", "IfcResource"):
        return (f"IfcType{occurrence[3:]}",)
    # IFC2X3 derives the door and window styles from IfcTypeProduct, not from IfcElementType.
    styles = ("IfcDoorStyle", "IfcWindowStyle") if occurrence in ("IfcElement", "IfcBuildingElement") else ()
    return f"{occurrence}Type", *styles


@cache
def _read_templates(file_name: str) -> tuple[SetTemplate, ...]:
    """The sets in one of the template files that IfcOpenShell ships. Raises `SchemaError` if it is missing.

    Importing IfcOpenShell takes longer than a small check, so that waits until the members of a set are asked for.
    """
    package = find_spec("ifcopenshell")
    path = Path(package.origin if package and package.origin else "").parent / "util" / "schema" / file_name
    if package is None or not path.is_file():
        raise SchemaError("IfcOpenShell's property set templates are missing; reinstall ifcopenshell", str(path))
    templates = []
    for record in re.finditer(_SET_RECORD, path.read_bytes()):
        name = record["name"].decode()
        template = SetTemplate(
            name=name,
            kind="IfcElementQuantity" if name.startswith("Qto_") else "IfcPropertySet",
            template_type=(record["type"] or b"NOTDEFINED").decode(),
            applicable=tuple(_parse_applicable(record["applicable"].decode())),
            properties=_MemberTemplates(path, name),
        )
        templates.append(template)
    return tuple(templates)


class _MemberTemplates(Mapping[str, PropertyTemplate]):
    """The properties or quantities of one standard set by name, which are read when they are first needed."""

    def __init__(self, path: Path, set_name: str) -> None:
        self._path = path
        self._set_name = set_name

    @cached_property
    def _by_name(self) -> dict[str, PropertyTemplate]:
        _, sets = _open_templates(self._path)
        members = map(_property_template, sets[self._set_name].get_argument(6))
        return {each.name: each for each in members}

    def __getitem__(self, name: str) -> PropertyTemplate:
        return self._by_name[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._by_name)

    def __len__(self) -> int:
        return len(self._by_name)


@cache
def _open_templates(path: Path) -> tuple[Any, dict[str, Any]]:
    """A template file as IfcOpenShell reads it, which has to outlive its records, and its sets by name."""
    import ifcopenshell

    file = ifcopenshell.open(str(path))
    return file, {record.get_argument(2): record for record in file.by_type("IfcPropertySetTemplate")}


def _parse_applicable(text: str) -> Iterator[Applicable]:
    """Yield the entities in a template's ApplicableEntity, such as ``IfcWall, IfcSlab/ROOF``."""
    for item in map(str.strip, text.split(",")):
        if not item:
            continue
        first, _, second = item.partition("/")
        if first.isupper():  # Some IFC2X3 templates put the entity's part of the schema first: IFCKERNEL/IfcProduct.
            yield Applicable(second)
        else:
            yield Applicable(first, second.upper() or None)


def _property_template(record: Any) -> PropertyTemplate:
    """A simple or complex property template, which IfcOpenShell has read, as plain data."""
    if record.is_a() == "IfcComplexPropertyTemplate":
        parts = tuple(map(_property_template, record.HasPropertyTemplates or ()))
        return PropertyTemplate(record.Name, _KINDS[record.TemplateType], parts=parts)
    name, _, kind, primary, secondary, enumeration = map(record.get_argument, range(2, 8))
    if kind not in _KINDS:
        # Three single values of the IFC4 file lack their OwnerHistory, so every later argument is one place early.
        return PropertyTemplate(record.get_argument(1), _KINDS["P_SINGLEVALUE"], _type_name(kind))
    return PropertyTemplate(
        name.strip(),
        _KINDS[kind],
        _type_name(primary),
        _type_name(secondary) if kind == "P_TABLEVALUE" else None,
        _enumeration_items(enumeration.get_argument(1)) if enumeration is not None else (),
    )


def _type_name(text: str | None) -> str | None:
    """A template's measure type, or None if the text names no IFC type."""
    name = (text or "").strip()
    return name if name.startswith("Ifc") else None


def _enumeration_items(values: Iterable[Any]) -> tuple[str, ...]:
    """The texts of the values of an IfcPropertyEnumeration."""
    # The IFC4 file has stray line breaks, and 'UNSET.' with the full stop of the sentence it was taken from.
    return tuple(str(value.get_argument(0)).strip().removesuffix(".") for value in values)
