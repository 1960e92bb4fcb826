"""A model's instances and values in the form that the compiled rules expect."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

from mvd.model.inverses import referrers
from mvd.model.protocol import Instance, Model, Typed, Unreadable, Value
from mvd.schema import Entity, Release, Select
from mvd.validation.express.where.runtime import INDETERMINATE, Members, Opaque
from mvd.validation.values import describe

Reader = Callable[["Node"], Any]
Derivations = Callable[[Entity, str], Reader | None]
"""Finds the function that computes a derived attribute."""

_PLAIN = frozenset({bool, int, float, str})
_KEPT_NODES = 20_000


@cache
def type_names(release: Release, name: str) -> Members:
    """TYPEOF for a value of `name`: it, its supertypes or underlying types, and the selects that hold any of them."""
    entity = release.entity(name)
    candidates = (*entity.lineage, *_selects(release)) if entity else _types(release)
    prefix = release.identifier
    return Members(f"{prefix}.{each}".lower() for each in candidates if name in release.subtypes(each))


@cache
def _types(release: Release) -> tuple[str, ...]:
    return tuple(each.name for each in release.declarations() if not isinstance(each, Entity))


@cache
def _selects(release: Release) -> tuple[str, ...]:
    return tuple(name for name in _types(release) if isinstance(release.find(name), Select))


@cache
def _tagged(release: Release, name: str, base: type) -> type:
    """A subclass of `base` whose values know their defined type."""
    return type(name, (base,), {"__slots__": (), "_types": type_names(release, name)})


class Shape(dict[str, Reader]):
    """How to read each attribute of one entity. Without a population, it serves instances that a rule constructs."""

    def __init__(self, release: Release, entity: Entity, derive: Derivations, population: Population | None) -> None:
        self.entity = entity
        self.types = type_names(release, entity.name)
        self.population = population
        self._derive = derive

    def __missing__(self, name: str) -> Reader:
        self[name] = self._reader(name)
        return self[name]

    def _reader(self, name: str) -> Reader:
        entity, population = self.entity, self.population
        # EXPRESS ignores case, and IFC2X3 writes SELF.contents.
        name = next((each for each in (*entity.attributes, *entity.inverses) if each.lower() == name.lower()), name)
        attribute, inverse = entity.attributes.get(name), entity.inverses.get(name)
        if inverse is None and (attribute is None or attribute.derived):
            return self._derive(entity, name) or _absent
        if population is None:
            return _absent
        get, convert = population.model.getter(entity, name), population.convert
        if inverse is None:
            return lambda node: convert(get(node._instance))
        if inverse.aggregate is None:
            return lambda node: next(iter(convert(get(node._instance))), INDETERMINATE)
        return lambda node: convert(get(node._instance) or [])


def _absent(node: Node) -> Any:
    return INDETERMINATE


class Node:
    """An instance whose explicit, inverse and derived attributes are Python attributes, each read once.

    Its own members start with an underscore, as no EXPRESS name does.
    """

    def __init__(self, shape: Shape, instance: Any = None) -> None:
        self._shape = shape
        self._types = shape.types
        self._instance = instance

    def __getattr__(self, name: str) -> Any:
        value = self.__dict__[name] = self._shape[name](self)
        return value

    def __eq__(self, other: object) -> Any:
        """Value equality: the compiled rules write both ``=`` and ``:=:`` as ``==``."""
        return _equal(self, other) if isinstance(other, Node) else NotImplemented

    def __hash__(self) -> int:
        """By instance, not by value: an EXPRESS set may hold distinct instances of equal value."""
        return id(self) if self._instance is None else hash(self._instance)

    def _used_in(self, role: str) -> Any:
        population = self._shape.population
        return population.used_in(self._instance, role) if population else []


def _equal(first: Node, second: Node) -> bool:
    pending: list[tuple[Any, Any]] = [(first, second)]
    seen: set[tuple[int, int]] = set()
    while pending:
        left, right = pending.pop()
        if left is right or (id(left), id(right)) in seen:
            continue
        if isinstance(left, Node) and isinstance(right, Node):
            if left._instance is not None and left._instance == right._instance:
                continue
            entity = left._shape.entity
            if entity is not right._shape.entity:
                return False
            seen.add((id(left), id(right)))
            names = [each.name for each in entity.attributes.values() if not each.derived]
            pending += [(getattr(left, name), getattr(right, name)) for name in reversed(names)]
        elif isinstance(left, list) and isinstance(right, list) and len(left) == len(right):
            pending += zip(left, right, strict=True)
        elif (left == right) is not True:
            return False
    return True


def constructor(shape: Shape) -> Callable[..., Node]:
    """The function with which rules make an instance of their own, such as ``IfcDirection([0.0, 1.0])``."""
    names = [each.name for each in shape.entity.attributes.values() if not each.derived]

    def construct(*values: Any, **named: Any) -> Node:
        node = Node(shape)
        node.__dict__.update(zip(names, values, strict=False) if values else named)
        return node

    return construct


class Population:
    """One run's view of a model."""

    def __init__(self, model: Model, derive: Derivations) -> None:
        self.model = model
        self._derive = derive
        self._shapes: dict[Entity, Shape] = {}
        self._nodes: dict[Instance, Node] = {}
        self._roles: dict[str, dict[Instance, list[Instance]]] = {}

    def node(self, instance: Instance) -> Node:
        """`instance` for the rules. Recent ones are kept, with what was read of them."""
        node = self._nodes.get(instance)
        if node is None:
            entity = instance.entity
            shape = self._shapes.get(entity)
            if shape is None:
                shape = self._shapes[entity] = Shape(self.model.release, entity, self._derive, self)
            node = self._nodes[instance] = Node(shape, instance)
        return node

    def trim(self) -> None:
        """Forget the nodes if there are many, so that memory does not grow with the model. Call it between rules."""
        if len(self._nodes) > _KEPT_NODES:
            self._nodes.clear()

    def convert(self, value: Value) -> Any:
        """`value` for the rules."""
        if type(value) in _PLAIN:
            return value
        if value is None:
            return INDETERMINATE
        if isinstance(value, list):
            return [member if type(member) in _PLAIN else self.convert(member) for member in value]
        if isinstance(value, Typed):
            inner = self.convert(value.value)
            base: type = int if isinstance(inner, bool) else type(inner)
            return _tagged(self.model.release, value.type, base)(inner) if base in (*_PLAIN, list) else inner
        if isinstance(value, Unreadable):
            return Opaque(describe(value))
        return self.node(value) if isinstance(value, Instance) else value

    def by_type(self, entity: str) -> list[Node]:
        """The instances of `entity` and its subtypes, as global rules ask for them."""
        return list(map(self.node, self.model.instances(entity)))

    def used_in(self, instance: Instance, role: str) -> list[Node]:
        """USEDIN: the instances that refer to `instance` through `role`, ``schema.entity.attribute`` in any case."""
        if role not in self._roles:
            _, entity_name, attribute = role.split(".")
            entity = self.model.release.entity(entity_name)
            if entity is None:
                raise LookupError(f"{self.model.release.name} has no {entity_name}")
            name = {each.lower(): each for each in entity.attributes}[attribute.lower()]
            self._roles[role] = referrers(self.model, entity.name, name)
        return list(map(self.node, self._roles[role].get(instance, ())))
