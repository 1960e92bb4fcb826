"""The benchmark's model and requirements as plain data, made from a seed."""

from __future__ import annotations

import random
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

CLASSES = ("IfcWall", "IfcSlab", "IfcBeam", "IfcColumn")
SHAPES = ("main", "shared-set", "shared-type", "wide-set", "classified")
MISSING = 0.02
FAULTS = ("few", "none", "one", "all")
"""What the elements fail: a few concepts by chance; none; each of them one concept; each of them all its concepts."""
SETS = ("Common", "Fabrication", "Handover")
_KINDS = ("IfcLabel", "IfcLengthMeasure", "IfcIdentifier", "IfcReal")
_GUID = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_$"


class Property(NamedTuple):
    """A single value, with the name of its IFC type."""

    name: str
    type: str
    value: str | float


class PropertySet(NamedTuple):
    """A set, with the GlobalId of the relationship that assigns it."""

    global_id: str
    relationship_id: str
    name: str
    properties: list[Property]


class Element(NamedTuple):
    """A product whose shape is its `outline`, extruded by `depth`."""

    entity: str
    global_id: str
    name: str
    sets: list[PropertySet]
    origin: tuple[float, float, float]
    outline: list[tuple[float, float]]
    depth: float
    code: str | None
    """Its classification."""
    relationship_id: str


class Concept(NamedTuple):
    """A property that every instance of `entity` needs: with this value if it is a label, else of this type."""

    name: str
    entity: str
    set: str
    property: str
    type: str
    value: str | None
    variant: int = 0
    """How many earlier concepts are about the same property. Each adds a test of its own, which every value passes."""


@dataclass(frozen=True)
class Workload:
    """The parameters of one model and its view."""

    elements: int = 10_000
    concepts: int = 40
    shape: str = "main"
    seed: int = 1
    codes: tuple[str, ...] = tuple(f"Pr_20_{number:05}" for number in range(11_714))
    """The valid classification codes of the shape ``classified``."""
    faults: str = "few"
    """One of `FAULTS`."""
    has_storey: bool = False
    """Whether the STEP model has a building with a storey, which contains all the elements."""

    @property
    def share_missing(self) -> float:
        """The probability that a property, or a valid code, is left out by chance."""
        return MISSING if self.faults == "few" else 0.0

    @property
    def set_names(self) -> tuple[str, ...]:
        """The names of the sets that each element has, without their prefix."""
        return {"wide-set": SETS[:1], "classified": ()}.get(self.shape, SETS)

    @property
    def set_size(self) -> int:
        """How many properties a set has when none is missing."""
        return 500 if self.shape == "wide-set" else 8

    @property
    def is_shared(self) -> bool:
        """Whether all elements have the same sets, and none of their own."""
        return self.shape in ("shared-set", "shared-type")

    def guid(self, purpose: str) -> str:
        """The GlobalId of an instance that the model has once."""
        return _guid(random.Random(f"{self.seed} {purpose}"))

    def shared_sets(self) -> list[PropertySet]:
        """The sets that all elements have in common. The first one lacks its first property."""
        rng = random.Random(f"{self.seed} shared")
        sets = [self._set(rng, name, 0.0) for name in self.set_names] if self.is_shared else []
        for each in sets[:1]:
            del each.properties[0]
        return sets

    def iter_elements(self) -> Iterator[Element]:
        """The same elements on every call."""
        rng = random.Random(self.seed)
        for number in range(self.elements):
            entity = CLASSES[number % len(CLASSES)]
            code = None
            if self.shape == "classified":
                code = "Unclassified" if rng.random() < self.share_missing else rng.choice(self.codes)
                if self.faults in ("one", "all"):
                    code = f"Unclassified {number % 1000}"
            yield Element(
                entity,
                _guid(rng),
                f"{entity[3:]} {number + 1}",
                [] if self.is_shared else [self._set(rng, name, self.share_missing) for name in self.set_names],
                (_length(rng), _length(rng), _length(rng)),
                [(_length(rng), _length(rng)) for _ in range(18)],
                _length(rng),
                code,
                _guid(rng),
            )

    def iter_concepts(self) -> Iterator[Concept]:
        """The property concepts, class by class. Past the number of properties, they repeat with a further test."""
        for first, entity in enumerate(CLASSES if self.set_names else ()):
            for turn, number in enumerate(range(first, self.concepts, len(CLASSES))):
                set_name = self.set_names[turn % len(self.set_names)]
                stride = 53 if self.shape == "wide-set" else 1  # spreads the concepts over the whole set
                position = turn // len(self.set_names) * stride % self.set_size
                name, kind = _name_and_type(set_name, position)
                value = _label(position) if kind == "IfcLabel" else None
                variant = turn // (len(self.set_names) * self.set_size)
                yield Concept(
                    f"C{number + 1:04} {entity} {name}", entity, f"Bench_{set_name}", name, kind, value, variant
                )

    def failures(self) -> dict[str, list[str]]:
        """The GlobalIds that fail each concept, by construction."""
        if self.shape == "classified":
            return {"Classified": [each.global_id for each in self.iter_elements() if "Unclassified" in str(each.code)]}
        concepts = list(self.iter_concepts())
        failed: dict[str, list[str]] = {concept.name: [] for concept in concepts}
        shared = self.shared_sets()
        for element in self.iter_elements():
            present: set[tuple[str, str]] = set()
            for property_set in element.sets or shared:
                present.update((property_set.name, each.name) for each in property_set.properties)
            for concept in concepts:
                if concept.entity == element.entity and (concept.set, concept.property) not in present:
                    failed[concept.name].append(element.global_id)
        return failed

    def _set(self, rng: random.Random, name: str, missing: float) -> PropertySet:
        """A set from which each property is left out with the probability `missing`."""
        positions = [position for position in range(self.set_size) if rng.random() >= missing]
        if self.faults == "one" and name == SETS[0]:
            positions[0] += self.set_size  # A property of another name takes its place, so the file is as large.
        elif self.faults == "all":
            positions = [position + self.set_size for position in positions]
        return PropertySet(
            _guid(rng), _guid(rng), f"Bench_{name}", [_property(rng, name, position) for position in positions]
        )


def _name_and_type(set_name: str, position: int) -> tuple[str, str]:
    """The name and the IFC type of the property at a position in a set."""
    return f"{set_name}Property{position + 1}", _KINDS[position % len(_KINDS)]


def _property(rng: random.Random, set_name: str, position: int) -> Property:
    """The property at a position in a set. A label's value is fixed, and any other is random."""
    name, kind = _name_and_type(set_name, position)
    if kind == "IfcLabel":
        return Property(name, kind, _label(position))
    return Property(name, kind, f"ID-{rng.randrange(10**6):06}" if kind == "IfcIdentifier" else _length(rng))


def _label(position: int) -> str:
    """The value of the label at a position in a set."""
    return f"Grade {position + 1}"


def _length(rng: random.Random) -> float:
    """A random length with one decimal."""
    return rng.randrange(1, 10**5) / 10


def _guid(rng: random.Random) -> str:
    """A random GlobalId."""
    return rng.choice("0123") + "".join(rng.choices(_GUID, k=21))
