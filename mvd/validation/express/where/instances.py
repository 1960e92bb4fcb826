"""A model's instances and values in the form that IfcOpenShell's compiled WHERE rules expect."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from mvd.model.inverses import referrers
from mvd.model.protocol import Instance, Model, Typed, Unreadable, Value
from mvd.schema import Entity, Release, Select
from mvd.validation.express.where.runtime import INDETERMINATE, ExpressSet, Opaque
from mvd.validation.values import describe

Reader = Callable[["ExpressInstance"], Any]
"""A function that gives one attribute of an instance, as the rules see it."""
Derivations = Callable[[Entity, str], Reader | None]
"""Finds the function that computes a derived attribute, from the entity and the attribute's name."""

_PLAIN = frozenset({bool, int, float, str})
_MOST_KEPT = 20_000


@cache
def type_names(release: Release, name: str) -> ExpressSet:
    """TYPEOF for a value of `name`: it, its supertypes or underlying types, and the selects that hold any of them."""
    entity = release.entity(name)
    candidates = (*entity.lineage, *_select_names(release)) if entity else _non_entity_names(release)
    names = [each for each in candidates if name in release.subtypes(each)]
    return ExpressSet(f"{release.identifier}.{each}".lower() for each in names)


@cache
def _non_entity_names(release: Release) -> tuple[str, ...]:
    return tuple(each.name for each in release.declarations() if not isinstance(each, Entity))


@cache
def _select_names(release: Release) -> tuple[str, ...]:
    return tuple(name for name in _non_entity_names(release) if isinstance(release.find(name), Select))


@cache
def _class_for_type(release: Release, name: str, base: type) -> type:
    """A subclass of `base`, such as `float`, whose values tell TYPEOF that they are of the defined type `name`."""
    return type(name, (base,), {"__slots__": (), "_types": type_names(release, name)})


class EntityReaders(dict[str, Reader]):
    """The function that reads each attribute of one entity, by the attribute's name, made on first use.

    Without a model, it serves the instances that a rule constructs, and can compute only derived attributes.
    """

    def __init__(self, release: Release, entity: Entity, derive: Derivations, model: ExpressModel | None) -> None:
        self.entity = entity
        self.types = type_names(release, entity.name)
        self.model = model
        self._derive = derive

    def __missing__(self, name: str) -> Reader:
        self[name] = self._make_reader(_schema_spelling(self.entity, name))
        return self[name]

    def _make_reader(self, name: str) -> Reader:
        """A function that reads the explicit, inverse or derived attribute `name`; one that gives ``?`` if none."""
        attribute = self.entity.attributes.get(name)
        inverse = self.entity.inverses.get(name)
        is_explicit = attribute is not None and not attribute.derived
        if inverse is None and not is_explicit:
            return self._derive(self.entity, name) or _read_nothing
        if self.model is None:
            return _read_nothing
        get = self.model.source.getter(self.entity, name)
        convert = self.model.convert

        def read_explicit(instance: ExpressInstance) -> Any:
            return convert(get(instance._instance))

        def read_single_inverse(instance: ExpressInstance) -> Any:
            members = convert(get(instance._instance))
            return next(iter(members), INDETERMINATE)

        def read_inverse(instance: ExpressInstance) -> Any:
            return convert(get(instance._instance) or [])

        if inverse is None:
            return read_explicit
        return read_single_inverse if inverse.aggregate is None else read_inverse


def _schema_spelling(entity: Entity, name: str) -> str:
    """An attribute's name as `entity` declares it. EXPRESS ignores case, and IFC2X3 writes ``SELF.contents``."""
    for declared in (*entity.attributes, *entity.inverses):
        if declared.lower() == name.lower():
            return declared
    return name


def _read_nothing(instance: ExpressInstance) -> Any:
    return INDETERMINATE


class ExpressInstance:
    """An instance whose explicit, inverse and derived attributes are Python attributes, each read once.

    Its own members start with an underscore, as no EXPRESS name does.
    """

    def __init__(self, readers: EntityReaders, instance: Any = None) -> None:
        self._readers = readers
        self._types = readers.types
        self._instance = instance
        """The model's `Instance`; None if a rule constructed this one."""

    def __getattr__(self, name: str) -> Any:
        """Read an attribute, and keep it so that Python finds it the next time without coming here."""
        value = self._readers[name](self)
        self.__dict__[name] = value
        return value

    def __eq__(self, other: object) -> Any:
        """Value equality: the compiled rules write both ``=`` and ``:=:`` as ``==``."""
        return _equal_by_value(self, other) if isinstance(other, ExpressInstance) else NotImplemented

    def __hash__(self) -> int:
        """By instance, not by value: an EXPRESS set may hold distinct instances of equal value."""
        return id(self) if self._instance is None else hash(self._instance)

    def _used_in(self, role: str) -> Any:
        """USEDIN for this instance. Nothing refers to one that a rule constructed."""
        model = self._readers.model
        return model.used_in(self._instance, role) if model else []


def _equal_by_value(first: ExpressInstance, second: ExpressInstance) -> bool:
    """Whether two instances have the same entity and equal explicit attributes, at any depth. Cycles count as equal."""
    pending: list[tuple[Any, Any]] = [(first, second)]
    compared: set[tuple[int, int]] = set()
    while pending:
        left, right = pending.pop()
        if left is right or (id(left), id(right)) in compared:
            continue
        if isinstance(left, ExpressInstance) and isinstance(right, ExpressInstance):
            if left._instance is not None and left._instance == right._instance:
                continue
            entity = left._readers.entity
            if entity is not right._readers.entity:
                return False
            compared.add((id(left), id(right)))
            for name in reversed(_explicit_names(entity)):
                pending.append((getattr(left, name), getattr(right, name)))
        elif isinstance(left, list) and isinstance(right, list) and len(left) == len(right):
            pending += zip(left, right, strict=True)
        elif (left == right) is not True:  # A comparison with ? gives ?, not False.
            return False
    return True


def _explicit_names(entity: Entity) -> list[str]:
    return [attribute.name for attribute in entity.attributes.values() if not attribute.derived]


def constructor(readers: EntityReaders) -> Callable[..., ExpressInstance]:
    """The function with which rules make an instance of their own, such as ``IfcDirection([0.0, 1.0])``."""
    names = _explicit_names(readers.entity)

    def construct(*values: Any, **named: Any) -> ExpressInstance:
        instance = ExpressInstance(readers)
        instance.__dict__.update(zip(names, values, strict=False) if values else named)
        return instance

    return construct


class ExpressModel:
    """A model as the compiled rules see it, during one run of the check."""

    def __init__(self, source: Model, derive: Derivations) -> None:
        self.source = source
        self._derive = derive
        self._readers: dict[Entity, EntityReaders] = {}
        self._wrapped: dict[Instance, ExpressInstance] = {}
        self._users_by_role: dict[str, Mapping[Instance, list[Instance]]] = {}

    def wrap(self, instance: Instance) -> ExpressInstance:
        """`instance` as the rules see it. Recent ones are kept, with what was read of them."""
        wrapped = self._wrapped.get(instance)
        if wrapped is None:
            entity = instance.entity
            if entity not in self._readers:
                self._readers[entity] = EntityReaders(self.source.release, entity, self._derive, self)
            wrapped = ExpressInstance(self._readers[entity], instance)
            self._wrapped[instance] = wrapped
        return wrapped

    def trim(self) -> None:
        """Forget the kept instances if there are many, so that memory stays bounded. Call it between rules."""
        if len(self._wrapped) > _MOST_KEPT:
            self._wrapped.clear()

    def convert(self, value: Value) -> Any:
        """An attribute's value as the rules see it: ``?`` if it is unset, and with its instances wrapped."""
        if type(value) in _PLAIN:
            return value
        if value is None:
            return INDETERMINATE
        if isinstance(value, list):
            return [member if type(member) in _PLAIN else self.convert(member) for member in value]
        if isinstance(value, Typed):
            return self._convert_typed(value)
        if isinstance(value, Unreadable):
            return Opaque(describe(value))
        return self.wrap(value) if isinstance(value, Instance) else value

    def _convert_typed(self, value: Typed) -> Any:
        """A select's value as a number, string or list that also knows its defined type, for TYPEOF."""
        content = self.convert(value.value)
        base: type = int if isinstance(content, bool) else type(content)  # Python allows no subclass of bool.
        if base not in _PLAIN and base is not list:
            return content
        return _class_for_type(self.source.release, value.type, base)(content)

    def by_type(self, entity: str) -> list[ExpressInstance]:
        """The instances of `entity` and its subtypes, as global rules ask for them."""
        return list(map(self.wrap, self.source.instances(entity)))

    def used_in(self, instance: Instance, role: str) -> list[ExpressInstance]:
        """USEDIN: the instances that refer to `instance` through `role`, ``schema.entity.attribute`` in any case."""
        if role not in self._users_by_role:
            _, entity_name, attribute = role.split(".")
            entity = self.source.release.entity(entity_name)
            if entity is None:
                raise LookupError(f"{self.source.release.name} has no {entity_name}")
            spellings = {name.lower(): name for name in entity.attributes}
            self._users_by_role[role] = referrers(self.source, entity.name, spellings[attribute.lower()])
        users = self._users_by_role[role].get(instance, ())
        return list(map(self.wrap, users))
