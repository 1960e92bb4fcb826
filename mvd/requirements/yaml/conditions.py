"""Reads the conditions under `where` and `require` into facets."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Literal, NamedTuple

from mvd._base.limits import Limits
from mvd.requirements.facets import conditions as facets
from mvd.requirements.facets.conditions import RELATED_ENTITIES, Facet, Relation, SetEntity
from mvd.requirements.facets.releases import ValueTypes, ViewReleases
from mvd.requirements.facets.values import Restriction
from mvd.requirements.yaml.document import Item
from mvd.requirements.yaml.names import LONGEST_PATH, NameReader, Place
from mvd.requirements.yaml.raw import read_raw_rule
from mvd.requirements.yaml.values import TEXT_KEYS, VALUE_KEYS, Fields, ValueReader
from mvd.schema.relationships import CLASSIFIED_BY, QUANTITY_VALUES

_ATTRIBUTE_KEYS = (*VALUE_KEYS, "unique", "count")
_MEASURES = ValueTypes(frozenset(QUANTITY_VALUES), frozenset({"REAL"}), frozenset())
_SET_CONTENTS: dict[SetEntity, str] = {"IfcPropertySet": "properties", "IfcElementQuantity": "quantities"}
_RELATION_OWNERS: dict[Relation, str] = {"type": "IfcObject", "container": "IfcProduct", "whole": "IfcObjectDefinition"}
_RELATION_STEPS: dict[Relation, int] = {"type": 2, "container": 6, "whole": 2}
"""The most attributes that mvdXML needs to reach each kind of related instance."""


class ConditionReader:
    """Reads the conditions of one view."""

    def __init__(self, releases: ViewReleases, values: ValueReader, limits: Limits) -> None:
        self.releases = releases
        self.names = NameReader(releases)
        self.values = values
        self.limits = limits

    def read(self, item: Item, place: Place) -> Facet:
        """One condition, or a list of them, on the instances at `place`."""
        if place.depth > LONGEST_PATH:
            item.fail(f"a condition can lie at most {LONGEST_PATH} steps from the root's instances")
        if isinstance(item.value, list):
            return facets.AllOf(self.read_each(item, place), is_list=True, line=item.line)
        if not isinstance(item.value, dict):
            item.expected("a condition, such as {attribute: Name}, or a list of them")
        subject, fields = _find_subject(item)
        facet = _SUBJECTS[subject].read(self, fields[subject], fields, place)
        description = fields["description"].name() if "description" in fields else None
        return replace(facet, description=description, line=facet.line or item.line)

    def read_each(self, item: Item, place: Place) -> tuple[Facet, ...]:
        """Each condition of a list."""
        return tuple(self.read(each, place) for each in item.items())

    def optional_name(self, fields: Fields, key: str) -> Restriction | None:
        """The restriction of a name under `key`; None if there is no such key."""
        return self.values.name(fields[key]) if key in fields else None

    def require_owner(self, item: Item, place: Place, owner: str, noun: str) -> None:
        """Raise a `ViewError` unless the instances at `place` can be an `owner`, which is what has a `noun`."""
        if noun == "properties" and self.releases.can_hold_own_sets(place.entity):
            return
        if not self.releases.overlap(place.entity, owner):
            item.fail(f"an {place.entity} cannot have {noun}")


def read_count(item: Item) -> tuple[int, int | None]:
    """The least and the most of ``count: 2`` or ``count: {min: 1, max: 3}``."""
    fields = item.fields(("min", "max")) if isinstance(item.value, dict) else {"min": item, "max": item}
    least = fields["min"].whole() if "min" in fields else 0
    most = fields["max"].whole() if "max" in fields else None
    if most is None and not least:
        item.fail("this count allows any number")
    if most is not None and least > most:
        item.fail("the range is empty")
    return least, most


def _find_subject(item: Item) -> tuple[str, Fields]:
    """The one key that says what a condition is about, and all its keys, which have to go with that one."""
    fields = item.fields(_ALL_KEYS)
    subjects = [key for key in fields if key in SUBJECTS]
    if not subjects:
        item.fail(f"a condition needs one of {', '.join(SUBJECTS)}")
    subject = subjects[0]
    if len(subjects) > 1:
        _refuse_together(fields, subject, subjects[1])
    for key, value in fields.items():
        if key not in (subject, *SUBJECTS[subject], "description"):
            owners = " or ".join(other for other, keys in SUBJECTS.items() if key in keys)
            value.at_key().fail(f"{key} goes with {owners}, not with {subject}")
    return subject, fields


def _refuse_together(fields: Fields, key: str, other: str) -> None:
    """Raise a `ViewError` at the key `other`, which cannot stand beside `key`."""
    fields[other].at_key().fail(f"{key} and {other} cannot share a condition; put two conditions in a list")


def _read_all(reader: ConditionReader, item: Item, fields: Fields, place: Place) -> Facet:
    """``all: [...]``."""
    return facets.AllOf(reader.read_each(item, place))


def _read_any(reader: ConditionReader, item: Item, fields: Fields, place: Place) -> Facet:
    """``any: [...]``."""
    return facets.AnyOf(reader.read_each(item, place))


def _read_not(reader: ConditionReader, item: Item, fields: Fields, place: Place) -> Facet:
    """``not: {...}``."""
    if isinstance(item.value, list):
        item.fail("not takes one condition; put a list under any or all")
    return facets.NotFacet(reader.read(item, place))


def _read_if(reader: ConditionReader, item: Item, fields: Fields, place: Place) -> Facet:
    """``if: ...`` with ``then: ...``."""
    if "then" not in fields:
        item.at_key().fail("the key 'then' is missing")
    return facets.IfThen(reader.read(item, place), reader.read(fields["then"], place))


def _read_rule(reader: ConditionReader, item: Item, fields: Fields, place: Place) -> Facet:
    """``rule: ...`` with ``template`` or ``bind``."""
    if place.depth:
        item.fail("a raw rule starts at the root's instances, so it cannot stand under another condition's path")
    return read_raw_rule(fields, place.entity, reader.releases, reader.limits)


def _read_attribute(reader: ConditionReader, item: Item, fields: Fields, place: Place) -> Facet:
    """``attribute: Name``, which is a path of one step."""
    if "." in item.text():
        item.fail("attribute takes one name; use path for a dotted path")
    return _read_path(reader, item, fields, place)


def _read_path(reader: ConditionReader, item: Item, fields: Fields, place: Place) -> Facet:
    """``path: A.B.C``, with the keys of a value, or with one of ``some``, ``every`` and ``count``."""
    exclusive = next((key for key in ("some", "every", "count") if key in fields), None)
    others = [key for key in SUBJECTS["path"] if key in fields and key != exclusive]
    if exclusive and others:
        _refuse_together(fields, exclusive, others[0])
    path = reader.names.path(item, place, to_instances=exclusive in ("some", "every"))
    last = path.steps[-1]
    if exclusive == "count":
        if not last.is_many:
            fields["count"].at_key().fail(f"{last.attribute} has at most one member; use exists")
        return facets.CountFacet(path, *read_count(fields["count"]))
    if exclusive:
        quantifier: Literal["some", "every"] = "some" if exclusive == "some" else "every"
        end = Place(last.entity, place.depth + len(path.steps))
        return facets.MembersFacet(path, quantifier, reader.read(fields[quantifier], end))
    value = reader.values.restriction(fields, reader.names.types_at_end(path, place))
    if "unique" in fields:
        if not fields["unique"].flag() or value.is_absent:
            fields["unique"].fail("unique can only be true, and needs a value")
        value = replace(value, is_unique=True)
    return facets.AttributeFacet(path, value)


def _read_property(set_entity: SetEntity, reader: ConditionReader, item: Item, fields: Fields, place: Place) -> Facet:
    """``property: Set.Name`` or ``quantity: Set.Name``, with the keys of a value."""
    reader.require_owner(item, place, "IfcObjectDefinition", _SET_CONTENTS[set_entity])
    value = reader.values.restriction(fields, _MEASURES if set_entity == "IfcElementQuantity" else None)
    names = item.fields(("set", "name"), ("name",)) if isinstance(item.value, dict) else _split_name(item)
    set_name = reader.optional_name(names, "set")
    name = reader.values.name(names["name"])
    return facets.PropertyFacet(set_entity, set_name, name, value, is_dotted=not isinstance(item.value, dict))


def _split_name(item: Item) -> Fields:
    """``Set.Name`` or ``Name``, as if it had been written with the keys ``set`` and ``name``."""
    words = item.text().split(".", 1)
    if not all(word and word == word.strip() for word in words):
        item.expected("Set.Name, with no spaces around either")
    keys = ("set", "name") if len(words) == 2 else ("name",)
    return {key: replace(item, value=word, unquoted=False) for key, word in zip(keys, words, strict=True)}


def _read_set(set_entity: SetEntity, reader: ConditionReader, item: Item, fields: Fields, place: Place) -> Facet:
    """``property-set: NAME`` or ``quantity-set: NAME``."""
    reader.require_owner(item, place, "IfcObjectDefinition", _SET_CONTENTS[set_entity])
    return facets.SetFacet(set_entity, reader.values.name(item))


def _read_predefined_type(reader: ConditionReader, item: Item, fields: Fields, place: Place) -> Facet:
    """``predefined-type: NAME``, or true or false."""
    releases = reader.releases
    items = releases.predefined_types(place.entity)
    if not items:
        item.fail(f"{place.entity} has no PredefinedType in {releases.label}")
    if isinstance(item.value, bool):
        return facets.PredefinedTypeFacet(Restriction(is_absent=not item.value))
    value = reader.values.name(item, ValueTypes(frozenset(), frozenset({"ENUMERATION"}), items))
    if value.pattern == "NOTDEFINED" or any(each.literal.text == "NOTDEFINED" for each in value.one_of):
        item.fail("NOTDEFINED counts as no predefined type; write 'predefined-type: false'")
    return facets.PredefinedTypeFacet(value)


def _read_is(reader: ConditionReader, item: Item, fields: Fields, place: Place) -> Facet:
    """``is: IfcWall``, or a list of entities."""
    entities = [reader.names.subtype(each, each.text(), place.entity) for each in item.one_or_more()]
    return facets.EntityFacet(tuple(entities))


def _read_related(relation: Relation, reader: ConditionReader, item: Item, fields: Fields, place: Place) -> Facet:
    """``type``, ``container`` or ``part-of``: true or false, one or more entities, or a condition."""
    reader.require_owner(item, place, _RELATION_OWNERS[relation], f"a {relation}")
    if relation == "container" and not reader.releases.has(place.entity, "ContainedInStructure"):
        item.fail(f"an {place.entity} cannot have a container; use part-of")
    if isinstance(item.value, bool):
        return facets.RelatedFacet(relation, is_absent=not item.value)
    related = Place(RELATED_ENTITIES[relation], place.depth + _RELATION_STEPS[relation])
    if all(isinstance(each.value, str) for each in item.one_or_more()):
        return facets.RelatedFacet(relation, _read_is(reader, item, {}, related), names_entities=True)
    return facets.RelatedFacet(relation, reader.read(item, related))


def _read_classification(reader: ConditionReader, item: Item, fields: Fields, place: Place) -> Facet:
    """``classification: {system: NAME, code: NAME, name: NAME}``, or true or false."""
    if not any(reader.releases.has(place.entity, way.inverse) for way in CLASSIFIED_BY[1:]):
        reader.require_owner(item, place, "IfcObjectDefinition", "a classification")
    if isinstance(item.value, bool):
        return facets.ClassificationFacet(is_absent=not item.value)
    if not isinstance(item.value, dict):
        item.expected("true, false, or a mapping with system, code or name")
    given = item.fields(("system", "code", "name"))
    return facets.ClassificationFacet(
        system=reader.optional_name(given, "system"),
        code=reader.optional_name(given, "code"),
        name=reader.optional_name(given, "name"),
    )


def _read_material(reader: ConditionReader, item: Item, fields: Fields, place: Place) -> Facet:
    """``material: NAME``, ``material: {name: NAME, category: NAME}``, or true or false."""
    reader.require_owner(item, place, "IfcObjectDefinition", "a material")
    if isinstance(item.value, bool):
        return facets.MaterialFacet(is_absent=not item.value)
    given: Fields = {"name": item}
    if isinstance(item.value, dict) and item.fields(("name", "category", *TEXT_KEYS)).keys() - set(TEXT_KEYS):
        given = item.fields(("name", "category"))
    if "category" in given and not reader.releases.has("IfcMaterial", "Category"):
        given["category"].fail(f"a material has no category in {reader.releases.label}")
    return facets.MaterialFacet(reader.optional_name(given, "name"), reader.optional_name(given, "category"))


class _ConditionKind(NamedTuple):
    """How to read one kind of condition."""

    read: Callable[[ConditionReader, Item, Fields, Place], Facet]
    """Takes the value of the key that names the kind, all the keys of the condition, and what it is about."""
    keys: tuple[str, ...] = ()


_SUBJECTS = {
    "attribute": _ConditionKind(_read_attribute, _ATTRIBUTE_KEYS),
    "path": _ConditionKind(_read_path, (*_ATTRIBUTE_KEYS, "some", "every")),
    "property": _ConditionKind(partial(_read_property, "IfcPropertySet"), VALUE_KEYS),
    "quantity": _ConditionKind(partial(_read_property, "IfcElementQuantity"), VALUE_KEYS),
    "property-set": _ConditionKind(partial(_read_set, "IfcPropertySet")),
    "quantity-set": _ConditionKind(partial(_read_set, "IfcElementQuantity")),
    "predefined-type": _ConditionKind(_read_predefined_type),
    "is": _ConditionKind(_read_is),
    "type": _ConditionKind(partial(_read_related, "type")),
    "classification": _ConditionKind(_read_classification),
    "material": _ConditionKind(_read_material),
    "container": _ConditionKind(partial(_read_related, "container")),
    "part-of": _ConditionKind(partial(_read_related, "whole")),
    "all": _ConditionKind(_read_all),
    "any": _ConditionKind(_read_any),
    "not": _ConditionKind(_read_not),
    "if": _ConditionKind(_read_if, ("then",)),
    "rule": _ConditionKind(_read_rule, ("template", "bind")),
}
SUBJECTS = {subject: kind.keys for subject, kind in _SUBJECTS.items()}
"""The key that says what a condition is about, and those that may stand beside it, besides ``description``."""

_ALL_KEYS = dict.fromkeys((*SUBJECTS, *(key for keys in SUBJECTS.values() for key in keys), "description"))
