"""Spells facets as conditions of the YAML form, in plain dicts and lists, and reads such conditions into facets."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from mvd._base.errors import LimitError, ViewError
from mvd._base.limits import DEFAULT_LIMITS
from mvd.requirements.conversion.draft import CannotSay
from mvd.requirements.facets import conditions as facets
from mvd.requirements.facets.conditions import AttributePath, Facet
from mvd.requirements.facets.releases import ViewReleases
from mvd.requirements.facets.values import GivenValue, Restriction
from mvd.requirements.yaml.conditions import ConditionReader
from mvd.requirements.yaml.document import Item, Number, from_data
from mvd.requirements.yaml.names import Place
from mvd.requirements.yaml.units import UnitReader
from mvd.requirements.yaml.values import ValueReader

Keys = dict[str, Any]
"""A mapping of the YAML form. Its numbers are instances of `Number`."""

BOUND_KEYS = {">=": "min", ">": "above", "<=": "max", "<": "below"}
_RELATION_KEYS = {"type": "type", "container": "container", "whole": "part-of"}


def read_keys(keys: Keys, entity: str, releases: ViewReleases, line: int | None) -> Facet:
    """The facet of a condition on `line`. Raises `CannotSay` if the YAML form refuses it."""
    try:
        return read_item(_on_line(from_data(keys, "", DEFAULT_LIMITS), line or 1), entity, releases)
    except (ViewError, LimitError) as error:
        raise CannotSay(error.cause) from None


def is_readable(keys: Keys, entity: str, releases: ViewReleases) -> bool:
    """Whether the YAML form takes a condition on the instances of `entity`."""
    try:
        read_keys(keys, entity, releases, None)
    except CannotSay:
        return False
    return True


def read_item(item: Item, entity: str, releases: ViewReleases) -> Facet:
    """The facet of one condition, outside any view. Raises `ViewError`."""
    reader = ConditionReader(releases, ValueReader(releases, UnitReader(None)), DEFAULT_LIMITS)
    return reader.read(item, Place(entity))


def _on_line(item: Item, line: int) -> Item:
    """`item` and all that is in it, on one line."""
    value = item.value
    if isinstance(value, list):
        value = [_on_line(each, line) for each in value]
    elif isinstance(value, dict):
        value = {key: _on_line(each, line) for key, each in value.items()}
    return replace(item, value=value, line=line, key=item.key.rpartition(".")[2])


def all_keys(members: Sequence[Keys]) -> Keys:
    """The condition that all of `members` hold, with none of them twice."""
    distinct = _flattened("all", members)
    return distinct[0] if len(distinct) == 1 else {"all": distinct}


def any_keys(members: Sequence[Keys]) -> Keys:
    """The condition that one of `members` holds. One that only adds demands to another is left out."""
    distinct = _flattened("any", members)
    kept = [member for member in distinct if not any(part in distinct for part in member.get("all", ()))]
    return kept[0] if len(kept) == 1 else {"any": kept}


def _flattened(key: str, members: Sequence[Keys]) -> list[Keys]:
    """The distinct members, with those of a group under the same `key` in its place."""
    distinct: dict[str, Keys] = {}
    for member in members:
        for each in member[key] if member.keys() == {key} else [member]:
            distinct.setdefault(repr(each), each)
    return list(distinct.values())


def spell_all(conditions: Sequence[Facet]) -> Keys:
    """The condition that all the facets hold."""
    return all_keys([spell(facet) for facet in conditions])


def spell(facet: Facet) -> Keys:
    """One facet as the YAML form has it."""
    keys = _SPELLINGS[type(facet)](facet)
    return {**keys, "description": facet.description} if facet.description else keys


def spell_count(least: int, most: int | None) -> Number | Keys:
    """A ``count``."""
    if least == most:
        return Number(least)
    bounds = {"min": Number(least)} if least else {}
    return bounds if most is None else {**bounds, "max": Number(most)}


def _value(value: GivenValue, restriction: Restriction) -> str | bool:
    """One value, in the unit that its author wrote it in."""
    if value.literal.kind == "logical":
        return value.literal.text == "TRUE"
    if restriction.unit:
        return Number(value.written.strip())
    return Number(value.literal.text) if value.literal.kind == "number" else value.literal.text


def _restriction(restriction: Restriction) -> Keys:
    """The keys of a value."""
    keys: Keys = {}
    values = [_value(value, restriction) for value in restriction.one_of]
    if values:
        keys |= {"one-of": values} if len(values) > 1 else {"equals": values[0]}
    if restriction.none_of:
        keys["none-of"] = [_value(value, restriction) for value in restriction.none_of]
    if restriction.pattern is not None:
        keys["pattern"] = restriction.pattern
    for bound in restriction.bounds:
        keys[BOUND_KEYS[bound.comparator]] = Number(bound.value.written.strip())
    if restriction.unit:
        keys["unit"] = restriction.unit
    if restriction.data_type:
        keys["data-type"] = restriction.data_type
    if restriction.is_unique:
        keys["unique"] = True
    return {"exists": False} if restriction.is_absent else keys


def _name(restriction: Restriction) -> Any:
    """The restriction of a name: a text or a list of them, where that says it all."""
    keys = _restriction(restriction)
    return next(iter(keys.values())) if keys.keys() in ({"equals"}, {"one-of"}) else keys


def _names(**restrictions: Restriction | None) -> Keys:
    """The restrictions of those names that have one."""
    return {key: _name(restriction) for key, restriction in restrictions.items() if restriction}


def _path(path: AttributePath) -> Keys:
    return {"path" if "." in path.text else "attribute": path.text}


def _property(facet: facets.PropertyFacet) -> Keys:
    """A property or a quantity, as ``Set.Name`` where that cannot be misread."""
    names = _names(set=facet.set_name, name=facet.name)
    texts = list(names.values())
    is_plain = all(isinstance(text, str) and text == text.strip() for text in texts) and "." not in texts[0]
    key = "quantity" if facet.set_entity == "IfcElementQuantity" else "property"
    return {key: ".".join(texts) if is_plain else names, **_restriction(facet.value)}


def _set(facet: facets.SetFacet) -> Keys:
    return {"quantity-set" if facet.set_entity == "IfcElementQuantity" else "property-set": _name(facet.name)}


def _predefined_type(facet: facets.PredefinedTypeFacet) -> Keys:
    return {"predefined-type": False if facet.value.is_absent else _name(facet.value) or True}


def _classification(facet: facets.ClassificationFacet) -> Keys:
    return {"classification": _names(system=facet.system, code=facet.code, name=facet.name) or not facet.is_absent}


def _material(facet: facets.MaterialFacet) -> Keys:
    names = _names(name=facet.name, category=facet.category)
    return {"material": names["name"] if names.keys() == {"name"} else names or not facet.is_absent}


def _entities(facet: facets.EntityFacet) -> Keys:
    return {"is": list(facet.entities) if len(facet.entities) > 1 else facet.entities[0]}


def _related(facet: facets.RelatedFacet) -> Keys:
    key = _RELATION_KEYS[facet.relation]
    if facet.condition is None:
        return {key: not facet.is_absent}
    condition = spell(facet.condition)
    return {key: condition["is"] if facet.names_entities else condition}


def _raw_rule(facet: facets.RawRule) -> Keys:
    if facet.templates:
        return {"rule": facet.parameters, "template": facet.templates[0].uuid}
    return {"rule": facet.parameters, "bind": {rule_id: path.text for rule_id, path in facet.bindings}}


_SPELLINGS: dict[type[Facet], Callable[[Any], Keys]] = {
    facets.AllOf: lambda facet: spell_all(facet.members),
    facets.AnyOf: lambda facet: any_keys([spell(member) for member in facet.members]),
    facets.NotFacet: lambda facet: {"not": spell(facet.member)},
    facets.IfThen: lambda facet: {"if": spell(facet.condition), "then": spell(facet.consequence)},
    facets.RawRule: _raw_rule,
    facets.EntityFacet: _entities,
    facets.PredefinedTypeFacet: _predefined_type,
    facets.AttributeFacet: lambda facet: {**_path(facet.path), **_restriction(facet.value)},
    facets.CountFacet: lambda facet: {**_path(facet.path), "count": spell_count(facet.least, facet.most)},
    facets.MembersFacet: lambda facet: {"path": facet.path.text, facet.quantifier: spell(facet.condition)},
    facets.PropertyFacet: _property,
    facets.SetFacet: _set,
    facets.ClassificationFacet: _classification,
    facets.MaterialFacet: _material,
    facets.RelatedFacet: _related,
}
