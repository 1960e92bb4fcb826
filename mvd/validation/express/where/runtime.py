"""The EXPRESS built-ins that IfcOpenShell's compiled rules call, written for any Model.

The rule files define their own, which work only on IfcOpenShell's instances and depend on its global settings.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from types import FunctionType
from typing import Any, NoReturn

from mvd.model.values import bit_length


class Indeterminate:
    """EXPRESS's ``?``, and the UNKNOWN of a comparison with it: whatever is done with it gives it again."""

    __slots__ = ()

    def _same(self, *_: object) -> Any:
        return self

    __lt__ = __le__ = __eq__ = __ne__ = __gt__ = __ge__ = _same
    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __truediv__ = __rtruediv__ = _same
    __mod__ = __rmod__ = __pow__ = __rpow__ = __xor__ = __rxor__ = __neg__ = __pos__ = __abs__ = _same
    __getitem__ = __getattr__ = __call__ = _same

    def __bool__(self) -> bool:
        return False

    def __iter__(self) -> Iterator[Any]:
        return iter(())

    @property
    def _types(self) -> ExpressSet:
        return NO_TYPES


INDETERMINATE = Indeterminate()


class UnreadableValue(Exception):
    """Raised when a rule computes with a value that could not be read from the file."""


class Opaque:
    """A value that could not be read. It exists, and a rule that does anything else with it is not evaluable."""

    __slots__ = ("_text",)

    def __init__(self, text: str) -> None:
        self._text = text

    def _refuse(self, *_: object) -> NoReturn:
        raise UnreadableValue(self._text)

    __lt__ = __le__ = __eq__ = __ne__ = __gt__ = __ge__ = __hash__ = __bool__ = __len__ = __iter__ = _refuse
    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __truediv__ = __neg__ = __abs__ = _refuse
    __getitem__ = __getattr__ = _refuse


class ExpressSet(frozenset[Any]):
    """An EXPRESS SET: ``+`` is union, ``*`` is intersection, and it can be indexed."""

    __slots__ = ()

    def __add__(self, other: Any) -> Any:
        """The union with an aggregate or with a single value."""
        if other is INDETERMINATE:
            return other
        added = other if isinstance(other, list | frozenset) else (other,)
        return ExpressSet(self.union(added))

    def __mul__(self, other: Iterable[Any]) -> ExpressSet:
        return ExpressSet(self.intersection(other))

    __radd__ = __add__
    __rmul__ = __mul__

    def __getitem__(self, index: int) -> Any:
        return list(self)[index]


NO_TYPES = ExpressSet()


def _exists(value: Any) -> bool:
    """EXISTS. The compiled rules pass some expressions as functions, which are evaluated here."""
    if type(value) is FunctionType:
        value = value()
    return value is not INDETERMINATE


def _nvl(value: Any, default: Any) -> Any:
    """NVL: `value`, or `default` if it is indeterminate."""
    return default if value is INDETERMINATE else value


def _sizeof(value: Any) -> Any:
    """SIZEOF and HIINDEX: the number of members of an aggregate."""
    return value if value is INDETERMINATE else len(value)


def _item(aggregate: Any, index: Any, default: Any) -> Any:
    """``aggregate[index]``, or `default` if the index is indeterminate or out of range."""
    try:
        return default if index is INDETERMINATE else aggregate[index]
    except IndexError:
        return default


def _range(*bounds: Any) -> Iterable[int]:
    """The values of a REPEAT loop's counter; none if a bound is indeterminate."""
    return () if any(bound is INDETERMINATE for bound in bounds) else range(*bounds)


def _typeof(value: Any) -> ExpressSet:
    """TYPEOF. An instance and a value of a select carry the names of their types; any other value has none."""
    return getattr(value, "_types", NO_TYPES)


def _blength(value: Any) -> Any:
    """BLENGTH: the number of bits in a binary."""
    return value if value is INDETERMINATE else bit_length(value)


def _sqrt(value: Any) -> Any:
    return value if value is INDETERMINATE else math.sqrt(value)


def _loindex(aggregate: Any) -> int:
    """LOINDEX. The compiled rules index every aggregate from 1."""
    return 1


def _same_instance(first: Any, second: Any) -> Any:
    """``:=:``: whether two values are one and the same instance, and not merely equal."""
    if first is INDETERMINATE or second is INDETERMINATE:
        return INDETERMINATE
    if first._instance is None:  # a rule constructed it
        return first is second
    return first._instance == second._instance


def _usedin(instance: Any, role: str) -> Any:
    """USEDIN: the instances that refer to `instance` through `role`, which is ``schema.entity.attribute``."""
    return instance._used_in(role)


# The names that the compiled rules use without defining them.
BUILT_INS: dict[str, Any] = {
    "EXPRESS_ONE_BASED_INDEXING": 1,
    "INDETERMINATE": INDETERMINATE,
    "abs": abs,
    "blength": _blength,
    "exists": _exists,
    "express_getitem": _item,
    "express_set": ExpressSet,
    "hiindex": _sizeof,
    "list": list,
    "loindex": _loindex,
    "nvl": _nvl,
    "range": _range,
    "same_instance": _same_instance,
    "sizeof": _sizeof,
    "sqrt": _sqrt,
    "typeof": _typeof,
    "unknown": "UNKNOWN",
    "usedin": _usedin,
}
