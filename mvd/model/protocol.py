"""What the engine and the validators need of a model, whatever its container."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, Protocol, TypeAlias, runtime_checkable

from mvd.results import Check, Finding, Severity
from mvd.schema import Entity, Release


class Typed(NamedTuple):
    """A value of a select, with the defined type or enumeration that the file gives it: ``IFCLABEL('a')``."""

    type: str
    value: Value


class Unreadable(NamedTuple):
    """Text that is not a value of its attribute's type. It satisfies no comparison."""

    text: str


class Instance(ABC):
    """An entity instance. Two objects that stand for the same instance are equal and hash alike."""

    __slots__ = ()

    entity: Entity

    @abstractmethod
    def get(self, name: str) -> Value:
        """The value of an explicit or inverse attribute; None if it is unset, derived, or not the entity's.

        :param name: The attribute's name, as the schema spells it.
        """

    @property
    def id(self) -> str | None:
        """Its name in the file: ``#12`` in STEP, the ``id`` in ifcXML."""
        return None

    @property
    def line(self) -> int | None:
        """The line on which it starts."""
        return None


Value: TypeAlias = "bool | int | float | str | Typed | Unreadable | Instance | list[Value] | None"
"""The value of an attribute.

- An enumeration item is an upper-case `str`, a LOGICAL is True, False or ``"UNKNOWN"``, and a BINARY is upper-case
  hexadecimal in the form of STEP, where the first digit counts the unused bits.
- A value is `Typed` only where the attribute's type is a select; elsewhere the schema gives its type.
- An aggregate is a `list`, which callers do not change. So is every inverse attribute, even one that has at most one
  member; its members are in file order.
"""

Getter: TypeAlias = Callable[[Instance], Value]


@runtime_checkable
class Model(Protocol):
    """A population of instances of one IFC release. Subclass it to inherit the defaults."""

    name: str
    """What reports call it: the path, for a file."""
    release: Release

    @abstractmethod
    def instances(self, entity: str | None = None) -> Iterable[Instance]:
        """The instances of `entity` and its subtypes, in file order.

        :param entity: The name of an entity; None for all instances.
        """

    def getter(self, entity: Entity, name: str) -> Getter:
        """A function that does `Instance.get(name)` for instances of exactly `entity`.

        The engine reads through these, so a model can resolve the attribute once instead of on every call.

        :param entity: The entity of every instance that the function will be given.
        :param name: The name of an explicit or inverse attribute.
        """
        return lambda instance: instance.get(name)

    def findings(self) -> Sequence[Finding]:
        """The faults met while reading. Ask after evaluating: values are decoded on demand."""
        return ()


class InstanceIdentity(NamedTuple):
    """Every way to identify an instance, in the order of the fields of a `Finding`."""

    id: str | None
    global_id: str | None
    entity: str
    name: str | None
    line: int | None


def identity_of(instance: Instance) -> InstanceIdentity:
    """The id, GlobalId, entity, name and line of an instance, as far as it has them."""
    global_id = instance.get("GlobalId")
    name = instance.get("Name")
    return InstanceIdentity(
        id=instance.id,
        global_id=global_id if isinstance(global_id, str) else None,
        entity=instance.entity.name,
        name=name if isinstance(name, str) else None,
        line=instance.line,
    )


def finding_on(
    instance: Instance, check: Check, code: str, severity: Severity, message: str, concept: str | None = None
) -> Finding:
    """A finding that identifies `instance` in every way it can."""
    return Finding(check, code, severity, message, *identity_of(instance), concept)
