"""Says the facets of the YAML form with those of IDS, and lists where they mean something else."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from typing import Any

from mvd._base.patterns import compile_pattern
from mvd.engine.rules.values import read_number
from mvd.requirements.conversion.draft import CannotSay, LossAccount
from mvd.requirements.conversion.ids_values import BLANK, NOT_BLANK, in_si, to_xsd
from mvd.requirements.facets import conditions as facets
from mvd.requirements.facets import ids
from mvd.requirements.facets.conditions import Facet
from mvd.requirements.facets.ids import IdsFacet, IdsValue
from mvd.requirements.facets.releases import ValueTypes, ViewReleases
from mvd.requirements.facets.units import SYMBOLS
from mvd.requirements.facets.values import Restriction
from mvd.schema import Attribute
from mvd.schema.ifc2x3_occurrences import OCCURRENCE_ENTITIES

_CAUSES: dict[type[Facet], str] = {
    facets.AnyOf: "IDS cannot ask for one of several conditions",
    facets.IfThen: "IDS cannot ask for one condition under another here",
    facets.NotFacet: "IDS cannot negate a condition here",
    facets.CountFacet: "IDS cannot count the members of an attribute",
    facets.MembersFacet: "IDS cannot follow a path",
    facets.RawRule: "IDS has no facet for this rule",
    facets.SetFacet: "IDS cannot ask for a set without naming a property",
}
_TEXT = ValueTypes(frozenset({"IfcLabel"}), frozenset({"STRING"}), frozenset())
_NUMERIC = frozenset({"REAL", "NUMBER", "INTEGER"})
_WITHOUT_UNIT = ("IfcReal", "IfcInteger", "IfcPositiveInteger", "IfcCountMeasure", "IfcNumericMeasure")
_ANY_NAME = IdsValue(patterns=(".*",), base="string")


class IdsFacetMaker:
    """Makes facets of IDS for the instances of `entity`, in a view whose numbers are in these `units`."""

    def __init__(self, entity: str, releases: ViewReleases, units: Collection[str], account: LossAccount) -> None:
        self._entity = entity
        self._releases = releases
        self._units = units
        self._account = account
        self._line: int | None = None

    def make(self, facet: Facet) -> list[IdsFacet]:
        """The facets that all have to hold for `facet` to. Some may be prohibited. Raises `CannotSay`."""
        makers: dict[type[Facet], Callable[[Any], list[IdsFacet]]] = {
            facets.AllOf: lambda all_of: [each for member in all_of.members for each in self.make(member)],
            facets.EntityFacet: lambda facet: [self.entity_facet(self.entities(facet.entities))],
            facets.PredefinedTypeFacet: self._predefined_type,
            facets.AttributeFacet: self._attribute,
            facets.PropertyFacet: self._property,
            facets.ClassificationFacet: self._classification,
            facets.MaterialFacet: self._material,
            facets.RelatedFacet: self._related,
        }
        if type(facet) not in makers:
            raise CannotSay(_CAUSES[type(facet)])
        self._line = facet.line or self._line
        return makers[type(facet)](facet)

    def entities(self, names: Iterable[str]) -> set[str]:
        """The entities that an instance of one of `names` can be of. IDS takes no subtype for granted."""
        found = (entity for name in names for _, entity in self._releases.entities_under(name))
        return {entity.name for entity in found if not entity.abstract}

    def entity_facet(self, names: Collection[str]) -> ids.IdsEntity:
        """The facet that lists these entities."""
        if not names:
            raise CannotSay("no entity meets it")
        mapped = {OCCURRENCE_ENTITIES[name] for name in names if name in OCCURRENCE_ENTITIES}
        if "IFC2X3" in self._releases.families and not self.entities(mapped) <= set(names):
            self._change("in IFC2X3, an occurrence also counts as the entity that its type stands for")
        return ids.IdsEntity(name=_listing(sorted(name.upper() for name in names)))

    def _change(self, difference: str) -> None:
        self._account.change(self._line, difference)

    def _note(self, text: str) -> None:
        self._account.note(self._line, text)

    def _predefined_type(self, facet: facets.PredefinedTypeFacet) -> list[IdsFacet]:
        self._note("where an occurrence and its type both have a predefined type, IDS takes the type's")
        if facet.value == Restriction():
            self._note("for IDS, USERDEFINED without a name is a predefined type")
        items = _items_allowed(facet.value, self._releases.predefined_types(self._entity) - {"NOTDEFINED"})
        if "USERDEFINED" in items.one_of and not items.only:
            self._note("ifctester 0.9 takes a requirement that lists USERDEFINED among others for that one alone")
        return [replace(self.entity_facet(self.entities([self._entity])), predefined_type=items)]

    def _attribute(self, facet: facets.AttributeFacet) -> list[IdsFacet]:
        [step, *further] = facet.path.steps
        found = [each.attribute for each in self._releases.attributes(self._entity, step.attribute)]
        if further or step.is_filtered or not all(isinstance(each, Attribute) and not each.derived for each in found):
            raise CannotSay("IDS reads only an instance's own attributes, and no path, inverse or derived one")
        if facet.value.is_unique or facet.value.data_type:
            raise CannotSay("IDS cannot ask for an attribute to be unique, or of some type")
        types = self._releases.attribute_types(self._entity, step.attribute)
        is_simple = len(types.bases) == 1 and "ENTITY" not in types.bases and not step.is_many
        if facet.value != Restriction() and not is_simple:
            raise CannotSay("IDS compares no list, select or instance")
        if "LOGICAL" in types.bases or ("STRING" in types.bases and not is_simple):
            self._change("the logical UNKNOWN equals no value, and blank text in a list or a select is one")
        name = _listing([step.attribute])
        if types.items and facet.value != Restriction():
            return [ids.IdsAttribute(name=name, value=_items_allowed(facet.value, types.items))]
        value, forbidden = self._values(facet.value, types if is_simple else None)
        required = ids.IdsAttribute(name=name, value=value)
        return [required, replace(required, value=forbidden, cardinality="prohibited")] if forbidden else [required]

    def _property(self, facet: facets.PropertyFacet) -> list[IdsFacet]:
        set_name, name = self._name(facet.set_name), self._name(facet.name)
        if not (set_name and set_name.only and name and name.only):
            raise CannotSay("IDS asks every set and property that matches, not one of them, so it needs their names")
        self._note("IDS also compares bounded and table values, and fails a property whose namesake differs")
        data_type = self._data_type(facet)
        types = self._releases.value_types(data_type) if data_type else None
        value, forbidden = self._values(facet.value, types)
        required = ids.IdsProperty(property_set=set_name, base_name=name, value=value, data_type=data_type)
        made: list[IdsFacet] = [required]
        prohibited = replace(required, cardinality="prohibited")
        if forbidden:
            made.append(replace(prohibited, value=forbidden))
        if value is None and types is None and facet.set_entity == "IfcPropertySet":
            made.append(replace(prohibited, value=IdsValue(patterns=(BLANK,), base="string")))
        return made

    def _data_type(self, facet: facets.PropertyFacet) -> str | None:
        """The dataType of a property, which IDS takes without the types that are based on it."""
        name = facet.value.data_type or facet.value.measure
        if name is None or facet.set_entity == "IfcElementQuantity":
            return name
        if self._releases.subtypes(name) <= {name, "IfcBoxAlignment"}:
            return name
        if facet.value.data_type:
            self._change(f"a type that is based on {name} does not count as one")
            return name
        self._change(f"any number is compared, not only an {name}; to keep that, give the condition a data type")
        return None

    def _classification(self, facet: facets.ClassificationFacet) -> list[IdsFacet]:
        if facet.name:
            raise CannotSay("IDS cannot ask for the name of a classification reference")
        self._change("a system without a reference counts too, and so do the codes above a reference")
        if facet.system is None:
            self._change("a classification needs a system with a name")
        return [ids.IdsClassification(system=self._name(facet.system) or _ANY_NAME, value=self._name(facet.code))]

    def _material(self, facet: facets.MaterialFacet) -> list[IdsFacet]:
        names = [self._name(each) for each in (facet.name, facet.category) if each]
        if names:
            self._change("the name or the category of a material, or of a set, layer, profile or constituent, counts")
        else:
            self._note("for IDS, a blank material, or a set or a layer that holds no material, is a material")
        return [ids.IdsMaterial(value=value) for value in names] or [ids.IdsMaterial()]

    def _related(self, facet: facets.RelatedFacet) -> list[IdsFacet]:
        condition = facet.condition
        if facet.relation == "type" or not isinstance(condition, facets.EntityFacet | None):
            raise CannotSay("IDS cannot ask for a type object, nor for more than the entity of a container or a whole")
        if facet.relation == "container":
            self._change("the container of its whole does not count")
        elif condition:
            self._change("a whole counts at any depth, not only the direct one")
        relation = "IFCRELAGGREGATES" if facet.relation == "whole" else "IFCRELCONTAINEDINSPATIALSTRUCTURE"
        whole = self.entity_facet(self.entities(condition.entities)) if condition else ids.IdsEntity(name=_ANY_NAME)
        return [ids.IdsPartOf(entity=whole, relation=relation)]

    def _name(self, restriction: Restriction | None) -> IdsValue | None:
        """The restriction of a name."""
        if restriction is None:
            return None
        if restriction.none_of:
            raise CannotSay("IDS cannot ask for a name to be none of some")
        return self._values(restriction, _TEXT)[0]

    def _values(self, restriction: Restriction, types: ValueTypes | None) -> tuple[IdsValue | None, IdsValue | None]:
        """What a value of these types has to be, and what it must not be. `types` is None if they are not known."""
        bases = types.bases if types else frozenset()
        unit = SYMBOLS[restriction.unit] if restriction.unit else None
        if restriction.pattern is not None:
            self._check_pattern(restriction.pattern, bases)
        if bases != _TEXT.bases:
            self._check_numbers(restriction, types)
        base = _base(bases, is_number=bool(restriction.bounds or unit))
        value = IdsValue(
            one_of=tuple(in_si(each, unit) for each in restriction.one_of),
            patterns=() if restriction.pattern is None else (to_xsd(restriction.pattern),),
            bounds=tuple((bound.comparator, in_si(bound.value, unit)) for bound in restriction.bounds),
            base=base,
        )
        forbidden = IdsValue(one_of=tuple(in_si(each, unit) for each in restriction.none_of), base=base)
        if value == IdsValue(base=base) and bases == _TEXT.bases:
            value = replace(value, patterns=(NOT_BLANK,))
        return value if value != IdsValue(base=base) else None, forbidden if forbidden.one_of else None

    def _check_pattern(self, pattern: str, bases: frozenset[str]) -> None:
        """Account for what a pattern matches only in the YAML form."""
        match = compile_pattern(pattern, case_sensitive=False)
        if match(b""):
            self._change("empty text does not meet a pattern")
        if bases != _TEXT.bases and any(map(match, (b"true", b"false", b"1", b"1.5", b"60", b"60.0"))):
            self._change("a pattern matches only text, and no number or boolean")
        self._note("in IDS, a pattern meets only text, and its . is no line break")

    def _check_numbers(self, restriction: Restriction, types: ValueTypes | None) -> None:
        """Account for the numbers and booleans of a restriction, which IDS compares in SI units and by their type."""
        given = [*restriction.one_of, *restriction.none_of, *(bound.value for bound in restriction.bounds)]
        if any(each.literal.kind != "logical" and each.literal.text.lower() in ("true", "false") for each in given):
            self._change("text that spells a boolean meets one only in small letters")
        numbers = [number for each in given if (number := read_number(each.literal.text)) is not None]
        if numbers and not (types and types.bases == {"INTEGER"}):
            self._note("in IDS, a bound has no tolerance, and reals that differ by less than 1e-6 are equal")
        has_no_unit = types is not None and all(name in _WITHOUT_UNIT or "Ratio" in name for name in types.types)
        is_si = self._units and all(SYMBOLS[each].factor == 1 and not SYMBOLS[each].offset for each in self._units)
        if any(numbers) and not (restriction.unit or has_no_unit or is_si):
            self._change("a number without a unit is taken to be in SI units if it meets a measure")


def _listing(texts: Iterable[str]) -> IdsValue:
    return IdsValue(one_of=tuple(texts), base="string")


def _base(bases: frozenset[str], *, is_number: bool) -> str:
    """The type of XML Schema for a value whose type comes down to `bases`."""
    if bases == {"INTEGER"}:
        return "integer"
    if bases == {"BOOLEAN"}:
        return "boolean"
    return "double" if is_number or (bases and bases <= _NUMERIC) else "string"


def _items_allowed(restriction: Restriction, items: Collection[str]) -> IdsValue:
    """Those of the items of an enumeration that meet a restriction, in which letter case does not matter."""
    allowed = {each.literal.text for each in restriction.one_of} or set(items)
    allowed -= {each.literal.text for each in restriction.none_of}
    if restriction.pattern is not None:
        match = compile_pattern(restriction.pattern, case_sensitive=False)
        allowed = {item for item in allowed if match(item.encode())}
    if not allowed:
        raise CannotSay("no enumeration item meets it")
    return _listing(sorted(allowed))
