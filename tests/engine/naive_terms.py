"""The naive evaluator's expressions: one reading of one row at a time, with nothing prepared."""

import re
from dataclasses import dataclass, replace

from mvd.model.protocol import Instance, Unreadable
from mvd.schema import Entity, Enumeration, Select, TypeRef
from mvd.view.parameters.expression import Literal, Logical, Not, Parameter

NUMBER = r"[-+]?[0-9.]+(e[-+]?[0-9]+)?"
CONNECTIVES = {
    "and": all,
    "or": any,
    "nand": lambda results: not all(results),
    "nor": lambda results: not any(results),
    "not": lambda results: not any(results),
    "xor": lambda results: sum(results) == 1,
    "nxor": lambda results: sum(results) != 1,
}
# For each way that two things can stand to each other, the comparators that hold.
SAME, EQUAL, DIFFERENT = {"="}, {"=", "<=", ">="}, {"!="}
LESS, GREATER, NOTHING = {"<", "<=", "!="}, {">", ">=", "!="}, set()


@dataclass(frozen=True)
class Cell:
    """A bound value, its type, and how many members its collection has left."""

    value: object
    type: str
    count: int | None = None

    def among(self, count):
        return replace(self, count=count)


def order(left, right):
    return EQUAL if left == right else LESS if left < right else GREATER


class Terms:
    def __init__(self, release):
        self.release = release

    def holds(self, expression, reading, rule, known, is_unique=None):
        if isinstance(expression, Not):
            return not self.holds(expression.operand, reading, rule, known, is_unique)
        if isinstance(expression, Logical):
            results = [self.holds(each, reading, rule, known, is_unique) for each in expression.operands]
            return CONNECTIVES[expression.connective](results)
        right = expression.right
        if isinstance(right, Literal) and right.kind == "word" and right.text in known:
            right = Parameter(right.text)
        cell = reading.get(expression.left.rule_id)
        if expression.left.metric == "Unique":
            left = cell and self._readable(cell) and ("logical", "TRUE" if is_unique(expression, cell) else "FALSE")
        else:
            left = self._measure(cell, expression.left.metric)
        if not left:
            return False
        if isinstance(right, Parameter):
            right = self._measure(reading.get(right.rule_id), right.metric)
            if not right or "instance" in (left[0], right[0]):
                return bool(right) and expression.comparator in (SAME if left == right else DIFFERENT)
            right = Literal(str(right[1]))
        return expression.comparator in self._against(left, right, rule)

    def same(self, first, second):
        first, second = self._measure(first, "Value"), self._measure(second, "Value")
        return first is not None and first == second

    def _readable(self, cell):
        return not isinstance(cell.value, Unreadable) and cell.value == cell.value

    def _measure(self, cell, metric):
        """What the metric gives, with its kind; None if nothing can be compared."""
        if cell and isinstance(cell.value, Unreadable):
            return None
        if metric == "Exists":
            exists = cell is not None and not (isinstance(cell.value, str) and not cell.value.strip())
            return "logical", str(exists).upper()
        if metric == "Size":
            if cell is None or cell.count is not None:
                return "number", cell.count if cell else 0
            return "number", len(cell.value) if self._kind(cell) == "text" else 1
        if cell is None:
            return None
        if metric == "Type":
            return "type", cell.type
        if not self._readable(cell):
            return None
        return (kind := self._kind(cell)), str(cell.value).upper() if kind == "logical" else cell.value

    def _kind(self, cell):
        if isinstance(cell.value, Instance):
            return "instance"
        base = self.release.resolve(TypeRef(cell.type)).name
        if isinstance(self.release.find(base), Enumeration):
            return "item"
        return {"STRING": "text", "BOOLEAN": "logical", "LOGICAL": "logical"}.get(base, "number")

    def _against(self, left, literal, rule):
        kind, value = left
        if kind == "instance":
            kind, value = "type", value.entity.name
        if literal.kind == "regex":
            flags = re.DOTALL if kind in ("text", "number") else re.IGNORECASE
            return SAME if re.fullmatch(literal.text, str(value), flags) else DIFFERENT
        if kind == "type":
            return self._types(value, literal.text)
        if kind == "number":
            if not re.fullmatch(NUMBER, literal.text):
                return DIFFERENT
            return self._numbers(value, float(literal.text), rule)
        if kind == "text":
            return self._texts(value, literal.text, rule)
        return SAME if value == literal.text.upper() else DIFFERENT

    def _texts(self, first, second, rule):
        """Equal only by their characters. Ordered as numbers if both spell one, and not at all if one does."""
        numbers = [float(text) for text in (first, second) if re.fullmatch(NUMBER, text.strip())]
        if not numbers:
            return order(first, second)
        ordered = self._numbers(*numbers, rule) - {"=", "!="} if len(numbers) == 2 else NOTHING
        return ordered | (SAME if first == second else DIFFERENT)

    def _numbers(self, first, second, rule):
        margin = 1e-6 if rule.precision is None else rule.precision
        if rule.relative_precision is not False:
            margin *= max(abs(first), abs(second))
        if not isinstance(first, int) and abs(first - second) <= margin:
            return EQUAL
        return order(first, second)

    def _types(self, actual, name):
        named = self.release.find(name)
        if named is None:
            return DIFFERENT
        if named.name == actual:
            return EQUAL
        if actual in self.release.subtypes(name):
            cannot_be_exact = isinstance(named, Select) or (isinstance(named, Entity) and named.abstract)
            return {"=", ">", ">="} if cannot_be_exact else GREATER
        return LESS if named.name in self.release.subtypes(actual) else DIFFERENT
