"""The EXPRESS built-ins that IfcOpenShell's compiled rules call, written for any Model.

The rule files define their own, which work only on IfcOpenShell's instances and depend on its global settings.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from types import FunctionType
from typing import Any, NoReturn

from mvd.validation.express.type_checks import bit_length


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
    def _types(self) -> Members:
        return NO_TYPES


INDETERMINATE = Indeterminate()


class UnreadableValue(Exception):
    """A rule used an `Opaque`."""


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


class Members(frozenset[Any]):
    """An EXPRESS SET: ``+`` is union, ``*`` is intersection, and it can be indexed."""

    __slots__ = ()

    def __add__(self, other: Any) -> Any:
        if other is INDETERMINATE:
            return other
        return Members(self.union(other if isinstance(other, list | frozenset) else (other,)))

    def __mul__(self, other: Iterable[Any]) -> Members:
        return Members(self.intersection(other))

    __radd__ = __add__
    __rmul__ = __mul__

    def __getitem__(self, index: int) -> Any:
        return list(self)[index]


NO_TYPES = Members()


def _exists(value: Any) -> bool:
    return (value() if type(value) is FunctionType else value) is not INDETERMINATE


def _nvl(value: Any, default: Any) -> Any:
    return default if value is INDETERMINATE else value


def _sizeof(value: Any) -> Any:
    return value if value is INDETERMINATE else len(value)


def _item(aggregate: Any, index: Any, default: Any) -> Any:
    try:
        return default if index is INDETERMINATE else aggregate[index]
    except IndexError:
        return default


def _range(*bounds: Any) -> Iterable[int]:
    return () if any(bound is INDETERMINATE for bound in bounds) else range(*bounds)


def _typeof(value: Any) -> Members:
    return getattr(value, "_types", NO_TYPES)


def _determinate(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda value: value if value is INDETERMINATE else function(value)


BUILT_INS: dict[str, Any] = {
    "EXPRESS_ONE_BASED_INDEXING": 1,
    "INDETERMINATE": INDETERMINATE,
    "abs": abs,
    "blength": _determinate(bit_length),
    "exists": _exists,
    "express_getitem": _item,
    "express_set": Members,
    "hiindex": _sizeof,
    "list": list,
    "loindex": lambda aggregate: 1,
    "nvl": _nvl,
    "range": _range,
    "sizeof": _sizeof,
    "sqrt": _determinate(math.sqrt),
    "typeof": _typeof,
    "unknown": "UNKNOWN",
    "usedin": lambda node, role: node._used_in(role),
}
