"""Whether an expression can be true, and whether it can be false.

The engine's own tests are run on samples: one value from each class that the literals can tell apart. Whatever
cannot be sampled, such as a pattern, is taken to go either way, so a doubt never becomes a defect.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import chain, pairwise, product
from typing import Any, NamedTuple, cast

from mvd.authoring.lint.domains import LOGICALS, NUMBERS, Domain, base_of, items_of, types_of
from mvd.authoring.lint.scopes import Scope
from mvd.authoring.lint.terms import literal_of, slot_of
from mvd.engine.evaluation.members import Member
from mvd.engine.rules.conditions import CONNECTIVES
from mvd.engine.rules.metrics import ComparisonContext, ValueTest, compile_term
from mvd.engine.rules.template import EntityRuleNode
from mvd.engine.rules.values import Precision, read_number
from mvd.schema import Release
from mvd.view.parameters.expression import SELF, Expression, Literal, Not, Term, terms

EITHER = frozenset({True, False})
_MOST_TERMS = 24
_MOST_TESTS = 4096
_FREE = ((True,), (False,))
_NOWHERE = EntityRuleNode()
_INSTANCE = object()


class _Sample(Member):
    """A value that stands in no model."""

    __slots__ = ("_size",)

    def __init__(self, value: Any, type_name: str, size: int) -> None:
        super().__init__(cast(Any, None), value, type_name, _NOWHERE)
        self._size = size

    def size(self, rule_id: str) -> int:
        return self._size

    def number(self, *, compared: bool = True) -> int | float | None:
        return self.value if isinstance(self.value, int | float) and not isinstance(self.value, bool) else None


class _Choice(NamedTuple):
    """Terms that depend on each other, and the results that they can have together."""

    terms: Sequence[Term]
    results: Collection[tuple[bool, ...]]


class Outcomes:
    """Decides expressions without a model."""

    def __init__(self) -> None:
        self._representatives = cache(_representatives)

    def of(self, expression: Expression, scope: Scope, precision: Precision, *, bound: bool = False) -> frozenset[bool]:
        """The results that one row can give. With `bound`, only rows that bind every RuleID count."""
        choices = [
            _Choice(group, _FREE if isinstance(key, Term) else self._tried(group, scope, precision, bound))
            for key, group in _by_rule_id(expression, scope).items()
        ]
        if not all(each.results for each in choices):
            return EITHER
        order, results = [term for each in choices for term in each.terms], [each.results for each in choices]
        # The truest and the falsest row settle nearly every real expression.
        rows = chain([tuple(max(each) for each in results), tuple(min(each) for each in results)], product(*results))
        found = set()
        for number, row in enumerate(rows):
            found.add(_holds(expression, dict(zip(order, chain(*row), strict=True))))
            if len(found) == 2 or number * len(order) > _MOST_TESTS:
                return EITHER
        return frozenset(found)

    def _tried(self, group: list[Term], scope: Scope, precision: Precision, bound: bool) -> set[tuple[bool, ...]]:
        """The results of the terms on one RuleID; none if they are too many, or if one cannot be evaluated."""
        slot = slot_of(scope, group[0])
        assert slot is not None
        results: set[tuple[bool, ...]] = set()
        if len(group) > _MOST_TERMS:
            return results
        by_type = scope.is_nested or any(term.left.metric == "Type" for term in group)
        kinds = self._representatives(slot.domain, by_type)
        for release in kinds or scope.releases[:1]:
            try:
                tests = [
                    _test(term, ComparisonContext(types_of(release), precision, scope.is_nested)) for term in group
                ]
            except ValueError:
                return set()
            if not bound and scope.names[group[0].left.rule_id] != SELF:
                results.add(tuple(test(None) for test in tests))
            for sample in _samples(release, kinds.get(release, ()), group, precision, slot.is_collection):
                results.add(tuple(test(sample) for test in tests))
                if len(results) == 2 ** len(tests):
                    return results
        return results


def _by_rule_id(expression: Expression, scope: Scope) -> dict[Hashable, list[Term]]:
    """The terms that can be sampled, by RuleID, and each of the others under itself."""
    groups: defaultdict[Hashable, list[Term]] = defaultdict(list)
    for term in dict.fromkeys(terms(expression)):
        slot, right = slot_of(scope, term), term.right
        is_plain = term.left.metric != "Unique" and literal_of(scope, term) is not None
        is_idle_pattern = slot and not slot.domain and isinstance(right, Literal) and right.kind == "regex"
        groups[scope.names[term.left.rule_id] if slot and (is_plain or is_idle_pattern) else term].append(term)
    return groups


def _test(term: Term, setting: ComparisonContext) -> ValueTest:
    return compile_term("", term.left.metric, term.comparator, cast(Literal, term.right), setting)


def _holds(expression: Expression, row: Mapping[Term, bool]) -> bool:
    if isinstance(expression, Term):
        return row[expression]
    if isinstance(expression, Not):
        return not _holds(expression.operand, row)
    true = sum(_holds(operand, row) for operand in expression.operands)
    return CONNECTIVES[expression.connective](true, len(expression.operands))


def _representatives(domain: Domain, by_type: bool) -> dict[Release, list[str]]:
    """The types to sample, text first. Unless a term asks for the type, one serves for all with the same base."""
    chosen = {(release, name if by_type else base_of(release, name)): name for release, name in domain}
    kinds = defaultdict(list)
    for (release, _), name in chosen.items():
        kinds[release].append(name)
    return {
        release: sorted(names, key=lambda name: base_of(release, name) != "STRING") for release, names in kinds.items()
    }


def _samples(
    release: Release, names: Iterable[str], group: list[Term], precision: Precision, is_collection: bool
) -> Iterator[_Sample]:
    literals = defaultdict(list)
    for term in group:
        literals[term.left.metric].append(cast(Literal, term.right).text)
    counts = [each for each in _numbers(literals["Size"], precision) if isinstance(each, int) and each >= 0]
    for name in names:
        for value in _values(release, name, literals["Value"], precision):
            for size in counts if literals["Size"] and (is_collection or isinstance(value, str)) else (1,):
                yield _Sample(value, name, size)


def _values(release: Release, name: str, literals: list[str], precision: Precision) -> Sequence[object]:
    base = base_of(release, name)
    if base in LOGICALS:
        return (True, False, *LOGICALS[base][2:])
    if base in NUMBERS:
        return _numbers(literals, precision)
    if base in ("STRING", "BINARY"):
        texts = literals if base == "STRING" else [text.strip().upper().removeprefix("%") for text in literals]
        return [*texts, "", " ", "\U0010ffff", *(text + end for text in texts for end in ("\0", " "))]
    return items_of(release, name) or (_INSTANCE,)


def _numbers(literals: list[str], precision: Precision) -> list[int | float]:
    """A number at each point where a comparison can change its result, and one in each gap."""
    read = [float(number) for text in literals if (number := read_number(text)) is not None]
    points = {0.0}
    for number in filter(math.isfinite, read):
        margin = precision.amount * (abs(number) if precision.relative else 1)
        points |= {number, number - margin, number + margin}
    ordered = sorted(each for each in points if math.isfinite(each))
    whole = {math.floor(each) + step for each in ordered for step in (-1, 0, 1)}
    return [*ordered, *(low / 2 + high / 2 for low, high in pairwise(ordered)), -1e308, 1e308, *whole]
