"""The six facets of IDS 1.0. Each means something else than its namesake in `conditions`, as its docstring says."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from mvd._base.text import listing
from mvd.requirements.facets.conditions import Facet
from mvd.requirements.facets.values import BOUND_WORDS
from mvd.view.parameters.expression import Comparator

Cardinality = Literal["required", "optional", "prohibited"]

_MOST_VALUES_LISTED = 20

RELATION_WORDS: dict[str | None, str] = {
    None: "part of",
    "IFCRELAGGREGATES": "aggregated in",
    "IFCRELASSIGNSTOGROUP": "grouped in",
    "IFCRELCONTAINEDINSPATIALSTRUCTURE": "contained in",
    "IFCRELNESTS": "nested in",
    "IFCRELVOIDSELEMENT IFCRELFILLSELEMENT": "hosted by",
}
"""Each ``relation`` that a partOf facet can have, in words. None stands for any of them."""


@dataclass(frozen=True, kw_only=True)
class IdsValue:
    """A simpleValue or an xs:restriction. A value has to meet every part that is given, and must not be empty."""

    one_of: tuple[str, ...] = ()
    """As the author wrote them. Each is read by the type of the value that it meets, and measures are in SI units."""
    patterns: tuple[str, ...] = ()
    """In the syntax of XML Schema. A text has to match one of them."""
    bounds: tuple[tuple[Comparator, str], ...] = ()
    lengths: tuple[tuple[Comparator, int], ...] = ()
    base: str | None = None
    """The restriction's base without its prefix, such as ``double``; None for a simpleValue."""
    line: int | None = field(default=None, compare=False)

    @property
    def only(self) -> str | None:
        """The one value that it allows, if it says no more than that."""
        is_single = len(self.one_of) == 1 and not (self.patterns or self.bounds or self.lengths)
        return self.one_of[0] if is_single else None

    @property
    def text(self) -> str:
        """What it asks for, to follow the name of what it is about: ``is at least 0.1``."""
        phrases = []
        if self.one_of:
            phrases.append(
                f"{'is one of' if len(self.one_of) > 1 else 'is'} {listing(self.one_of, _MOST_VALUES_LISTED)}"
            )
        if self.patterns:
            phrases.append(f"matches {' or '.join(self.patterns)}")
        for comparator, number in self.bounds:
            phrases.append(f"is {BOUND_WORDS[comparator]} {number}")
        for comparator, length in self.lengths:
            phrases.append(f"has {BOUND_WORDS.get(comparator, 'exactly')} {length} characters")
        return " and ".join(phrases) or "is set"

    @property
    def label(self) -> str:
        """What to call the thing whose name it restricts: ``FireRating``, or ``(one of A, B)``."""
        return self.only or f"({self.text.removeprefix('is ')})"


@dataclass(frozen=True, kw_only=True)
class IdsFacet(Facet):
    """What all facets of IDS have. An optional one holds if it is met, or if what it is about is not there."""

    cardinality: Cardinality = "required"
    instructions: str | None = None
    uri: str | None = None

    @property
    def label(self) -> str:
        """What it is about, in a few words."""
        raise NotImplementedError

    @property
    def demand(self) -> str:
        """What it asks for if it is required."""
        raise NotImplementedError

    @property
    def meaning(self) -> str:
        """A text that is equal for facets which ask for the same. Unlike `text`, it leaves out no value."""
        parts = [type(self).__name__]
        for name, part in vars(self).items():
            if isinstance(part, IdsValue):
                lists = (part.one_of, part.patterns, part.bounds, part.lengths)
                parts.append(f"{name}={[sorted(each) for each in lists]}")
            elif name not in ("line", "description", "instructions", "uri"):
                parts.append(f"{name}={part.meaning if isinstance(part, IdsFacet) else part}")
        return " ".join(parts)

    @property
    def text(self) -> str:
        """What it asks for, with its cardinality."""
        if self.cardinality == "prohibited":
            return f"not ({self.demand})"
        return f"{self.demand}, if it has one" if self.cardinality == "optional" else self.demand


@dataclass(frozen=True, kw_only=True)
class IdsEntity(IdsFacet):
    """It is of exactly this entity, not of a subtype. Its type's predefined type comes before its own."""

    name: IdsValue
    predefined_type: IdsValue | None = None

    @property
    def label(self) -> str:
        return "Entity"

    @property
    def demand(self) -> str:
        return f"is {self.noun}"

    @property
    def noun(self) -> str:
        """``an IFCWALL whose predefined type is SHEAR``."""
        noun = f"an {self.name.only}" if self.name.only else f"an entity that {self.name.text}"
        return f"{noun} whose predefined type {self.predefined_type.text}" if self.predefined_type else noun


@dataclass(frozen=True, kw_only=True)
class IdsAttribute(IdsFacet):
    """One of its own explicit attributes of this name is set, and all of those that are set meet the value."""

    name: IdsValue
    value: IdsValue | None = None

    @property
    def label(self) -> str:
        return self.name.label

    @property
    def demand(self) -> str:
        return f"{self.label} {(self.value or IdsValue()).text}"


@dataclass(frozen=True, kw_only=True)
class IdsProperty(IdsFacet):
    """Every set of this name has such a property or quantity, and each of those has a value that meets the facet.

    Bounds, the cells of a table and the attributes of a predefined property set count as values.
    """

    property_set: IdsValue
    base_name: IdsValue
    value: IdsValue | None = None
    data_type: str | None = None
    """In the schema's spelling. A type that is based on it does not count."""

    @property
    def label(self) -> str:
        return f"{self.property_set.label}.{self.base_name.label}"

    @property
    def demand(self) -> str:
        phrases = [self.value.text] if self.value else []
        if self.data_type:
            phrases.append(f"is an {self.data_type}")
        return f"{self.label} {' and '.join(phrases) or 'is set'}"


@dataclass(frozen=True, kw_only=True)
class IdsClassification(IdsFacet):
    """It is classified in the system, by a reference that has this code or lies below one that has it."""

    system: IdsValue
    value: IdsValue | None = None

    @property
    def label(self) -> str:
        return f"Classification {self.system.label}"

    @property
    def demand(self) -> str:
        code = f" and whose code {self.value.text}" if self.value else ""
        return f"has a classification whose system {self.system.text}{code}"


@dataclass(frozen=True, kw_only=True)
class IdsMaterial(IdsFacet):
    """It has a material, a layer, a profile, a constituent or a set of those with this name or category."""

    value: IdsValue | None = None

    @property
    def label(self) -> str:
        return "Material"

    @property
    def demand(self) -> str:
        return f"has a material whose name or category {self.value.text}" if self.value else "has a material"


@dataclass(frozen=True, kw_only=True)
class IdsPartOf(IdsFacet):
    """Relationships of one kind, or of any of the kinds, lead from it to such an entity in any number of steps."""

    entity: IdsEntity
    relation: str | None = None
    """One of `RELATION_WORDS`."""

    @property
    def label(self) -> str:
        return f"{RELATION_WORDS[self.relation].capitalize()} {self.entity.name.label}"

    @property
    def demand(self) -> str:
        return f"is {RELATION_WORDS[self.relation]} {self.entity.noun}"
