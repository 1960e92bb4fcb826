"""Says the facets of IDS with those of the YAML form, and lists where they mean something else."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from mvd._base.xsd_patterns import to_re2
from mvd.engine.rules.values import read_number
from mvd.requirements.conversion.draft import CannotSay, Draft, DraftRoot, LossAccount, with_facets
from mvd.requirements.conversion.spelling import BOUND_KEYS, Keys, all_keys, any_keys, is_readable, read_keys
from mvd.requirements.facets import ids
from mvd.requirements.facets.conditions import Facet
from mvd.requirements.facets.ids import IdsFacet, IdsValue
from mvd.requirements.facets.ids_names import names_of_entities, texts_allowed
from mvd.requirements.facets.releases import ViewReleases
from mvd.requirements.yaml.document import Number
from mvd.schema.ifc2x3_occurrences import OCCURRENCE_ENTITIES
from mvd.schema.relationships import WAYS_TO_WHOLES

_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
_LOGICAL = frozenset({"BOOLEAN", "LOGICAL"})
_TEXT = frozenset({"STRING"})


def without_ids_facets(draft: Draft, account: LossAccount) -> Draft:
    """`draft` with the nearest facets of the YAML form in place of those of IDS."""

    def change(facets: tuple[Facet, ...], root: DraftRoot) -> tuple[Facet, ...]:
        changed = []
        for facet in facets:
            if not isinstance(facet, IdsFacet):
                changed.append(facet)
                continue
            speller = _IdsSpeller(root.entity, draft.releases)
            keys = speller.keys(facet)
            if keys != {"is": [root.entity]} or facets is not root.where:
                changed.append(read_keys(keys, root.entity, draft.releases, facet.line))
            for difference in speller.differences:
                account.change(facet.line, difference)
        return tuple(changed)

    return with_facets(draft, change, account)


class _IdsSpeller:
    """Spells one facet of IDS, on the instances of `entity`, as a condition of the YAML form."""

    def __init__(self, entity: str, releases: ViewReleases) -> None:
        self.differences: list[str] = []
        self._entity = entity
        self._releases = releases

    def keys(self, facet: IdsFacet) -> Keys:
        """The facet with its cardinality. Raises `CannotSay`."""
        spellings: dict[type[IdsFacet], Callable[[Any], tuple[Keys, Keys]]] = {
            ids.IdsEntity: lambda entity: (self._entity_keys(entity, self._entity), {}),
            ids.IdsAttribute: self._attribute,
            ids.IdsProperty: self._property,
            ids.IdsClassification: self._classification,
            ids.IdsMaterial: self._material,
            ids.IdsPartOf: self._part_of,
        }
        is_met, is_there = spellings[type(facet)](facet)
        if facet.cardinality == "prohibited":
            return {"not": is_met}
        return {"if": is_there, "then": is_met} if facet.cardinality == "optional" else is_met

    def _entity_keys(self, facet: ids.IdsEntity, within: str) -> Keys:
        """An instance of `within` is of exactly one of the entities, and has the predefined type."""
        releases = self._releases
        named = names_of_entities(facet.name)
        if "IFC2X3" in releases.families and not OCCURRENCE_ENTITIES.keys().isdisjoint(named):
            self.differences.append("in IFC2X3, an occurrence does not count as the entity that its type stands for")
        names = [name for name in named if releases.entity(name) and releases.overlap(name, within)]
        if not names:
            raise CannotSay(f"no {within} of {releases.label} is {facet.noun}")
        alternatives = []
        for name in self._outermost(names):
            alternatives += self._exactly(name, names)
        is_plain = all(each.keys() == {"is"} for each in alternatives)
        is_entity = {"is": [each["is"][0] for each in alternatives]} if is_plain else any_keys(alternatives)
        if facet.predefined_type is None:
            return is_entity
        has_type = self._predefined_type(facet.predefined_type, within)
        return has_type if is_entity == {"is": [within]} else all_keys([is_entity, has_type])

    def _exactly(self, name: str, names: Sequence[str]) -> list[Keys]:
        """The conditions of which one holds for those of `names` that are the entity `name` or its subtypes."""
        subtypes = [entity.name for _, entity in self._releases.entities_under(name) if not entity.abstract]
        unnamed = self._outermost([each for each in subtypes if each not in names])
        if not unnamed:
            return [{"is": [name]}]
        is_none: Keys = {"not": {"is": unnamed}}
        conditions = [is_none if name == self._entity else {"all": [{"is": [name]}, is_none]}]
        below = [each for each in names if any(each in self._releases.subtypes(other) for other in unnamed)]
        for each in self._outermost(below):
            conditions += self._exactly(each, names)
        return conditions

    def _outermost(self, names: Sequence[str]) -> list[str]:
        """Those of the entities that are no subtype of another."""
        below = set[str]().union(*(self._releases.subtypes(name) - {name} for name in names))
        return sorted(set(names) - below)

    def _predefined_type(self, value: IdsValue, entity: str) -> Keys:
        self.differences.append("the occurrence's predefined type comes before its type's")
        items = self._releases.predefined_types(entity) - {"NOTDEFINED"}
        listed = texts_allowed(value, sorted(items))
        alternatives: list[Keys] = [{"predefined-type": listed}] if listed else []
        if not value.one_of or len(listed) < len(value.one_of):
            self.differences.append("a user-defined type is looked for in any ObjectType or ElementType")
            attributes = [each for each in ("ObjectType", "ElementType") if self._releases.has(entity, each)]
            name = self._value(value, _TEXT)
            alternatives += [{"attribute": each, **name} for each in attributes]
            if self._releases.overlap(entity, "IfcObject"):
                alternatives.append({"type": {"attribute": "ElementType", **name}})
        if not alternatives:
            raise CannotSay(f"an {entity} has no such predefined type")
        return any_keys(alternatives)

    def _attribute(self, facet: ids.IdsAttribute) -> tuple[Keys, Keys]:
        known = {name for _, entity in self._releases.entities_under(self._entity) for name in entity.attributes}
        names = texts_allowed(facet.name, sorted(known))
        if not names:
            raise CannotSay(f"an {self._entity} has no attribute {facet.label} in {self._releases.label}")
        if len(names) > 1:
            self.differences.append("one attribute that meets the value is enough, where IDS asks it of all that match")
        meeting, present = [], []
        for name in names:
            bases = self._releases.attribute_types(self._entity, name).bases
            if "LOGICAL" in bases:
                self.differences.append("the logical UNKNOWN can equal a value, and an optional attribute may hold it")
            if "STRING" in bases and (bases != _TEXT or self._allows_empty_text(facet.value)):
                self.differences.append("empty text counts as a value if it meets a pattern, and blank text does not")
            # For IDS, text of nothing but spaces is a value, and an optional attribute is there even if it is empty.
            is_set, is_bound = ({"pattern": ".+"}, {"pattern": ".*"}) if bases == _TEXT else ({}, {})
            meeting.append({"attribute": name, **(self._value(facet.value, bases) or is_set)})
            present.append({"attribute": name, **is_bound})
        return any_keys(meeting), any_keys(present)

    def _allows_empty_text(self, value: IdsValue | None) -> bool:
        return value is not None and bool(texts_allowed(value, [""]))

    def _property(self, facet: ids.IdsProperty) -> tuple[Keys, Keys]:
        self.differences.append(
            "bounded and table values are not compared, blank text is no value, and predefined "
            "property sets are not read"
        )
        if not (facet.property_set.only and facet.base_name.only):
            self.differences.append("one property that meets the facet is enough, where IDS asks it of all that match")
        if facet.cardinality != "required":
            self.differences.append("a property without a value counts as missing")
        bases = self._releases.value_types(facet.data_type).bases if facet.data_type else frozenset()
        value = self._value(facet.value, bases)
        if facet.data_type:
            value["data-type"] = facet.data_type
        names = {"set": self._value(facet.property_set, _TEXT), "name": self._value(facet.base_name, _TEXT)}
        set_name = facet.property_set.only or ""
        kinds = ["quantity"] if set_name.startswith("Qto_") else ["property"]
        if not set_name.startswith(("Pset_", "Qto_")) and self._is_readable({"quantity": names, **value}):
            kinds.append("quantity")
        return any_keys([{kind: names, **value} for kind in kinds]), any_keys([{kind: names} for kind in kinds])

    def _is_readable(self, keys: Keys) -> bool:
        return is_readable(keys, self._entity, self._releases)

    def _classification(self, facet: ids.IdsClassification) -> tuple[Keys, Keys]:
        self.differences.append("a system without a reference, and the codes above a reference, are not found")
        names = {"system": self._value(facet.system, _TEXT), "code": self._value(facet.value, _TEXT)}
        given = {key: name for key, name in names.items() if name}
        return {"classification": given or True}, {"classification": True}

    def _material(self, facet: ids.IdsMaterial) -> tuple[Keys, Keys]:
        self.differences.append("only materials count, and not the sets, layers, profiles and constituents themselves")
        name = self._value(facet.value, _TEXT)
        parts = ["name", "category"] if self._releases.has("IfcMaterial", "Category") else ["name"]
        is_met = any_keys([{"material": {part: name} if name else True} for part in parts])
        return is_met, {"material": True}

    def _part_of(self, facet: ids.IdsPartOf) -> tuple[Keys, Keys]:
        self.differences.append("only one relationship is followed, not any number")
        alternatives = []
        for way in WAYS_TO_WHOLES[facet.relation]:
            path = f"{way.inverse}.{way.entity}.{way.relating}"
            for whole in self._outermost(names_of_entities(facet.entity.name)):
                if self._is_readable({"path": f"{path}.{whole}"}):
                    condition = self._entity_keys(facet.entity, whole)
                    alternatives.append({"path": f"{path}.{whole}", "some": condition})
        if not alternatives:
            raise CannotSay(f"no one relationship leads from an {self._entity} to {facet.entity.noun}")
        return any_keys(alternatives), {}

    def _value(self, value: IdsValue | None, bases: frozenset[str]) -> Keys:
        """The keys of a value whose type comes down to these `bases`, which are none if it is not known."""
        keys: Keys = {}
        if value is None:
            return keys
        if value.one_of:
            keys["one-of"] = [self._literal(text, bases) for text in value.one_of]
        for comparator, number in value.bounds:
            if "INF" in number or BOUND_KEYS[comparator] in keys:
                raise CannotSay("a range has an infinite bound, or one bound twice")
            keys[BOUND_KEYS[comparator]] = Number(number)
        if value.bounds and bases != {"INTEGER"}:
            self.differences.append("a real within a millionth of a bound counts as the bound")
        if value.patterns and value.lengths:
            raise CannotSay("a value has both a pattern and a length")
        if value.patterns:
            keys["pattern"] = to_re2("|".join(value.patterns))
        if value.lengths:
            least = max((length for comparator, length in value.lengths if comparator != "<="), default=0)
            most = min((length for comparator, length in value.lengths if comparator != ">="), default="")
            keys["pattern"] = f".{{{max(least, 1)},{most}}}"
        if "pattern" in keys and bases != _TEXT:
            self.differences.append("a pattern can match a number, and an enumeration item in any letter case")
        return keys

    def _literal(self, text: str, bases: frozenset[str]) -> str | bool:
        """One of the values that a restriction lists."""
        if bases == _TEXT:
            return text
        if text in _BOOLEANS and (bases <= _LOGICAL if bases else not text.isdigit()):
            return _BOOLEANS[text]
        if read_number(text) is None:
            return text
        if bases != {"INTEGER"}:
            self.differences.append("reals are equal within a millionth of their size, and not also within 1e-6")
        return Number(text)
