"""Whether an expression can be true, and whether it can be false.

The engine's own tests are run on samples: one value from each class that the literals can tell apart. Whatever
cannot be sampled, such as a pattern, is taken to go either way, so a doubt never becomes a defect.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, pairwise, product
from typing import Any, cast

from mvd.authoring.lint.possible_types import (
    LOGICAL_VALUES,
    NUMBER_TYPES,
    PossibleTypes,
    base_of,
    hierarchy_of,
    items_of,
)
from mvd.authoring.lint.scopes import Scope
from mvd.engine.rules.conditions import CONNECTIVES
from mvd.engine.rules.metrics import BadComparison, ComparisonContext, ValueTest, compile_term
from mvd.engine.rules.values import Precision, read_number
from mvd.model.protocol import Instance
from mvd.schema import Release
from mvd.view.parameters.expression import SELF, Expression, Literal, Not, Term, terms

EITHER = frozenset({True, False})
_MOST_TERMS = 24
_MOST_TESTS = 4096
_ANY_INSTANCE = object()
_LAST_TEXT = "\U0010ffff"

_Truths = tuple[bool, ...]
"""Whether each of several terms holds."""


@dataclass(slots=True)
class _Sample:
    """A value that stands in no model. It follows the `mvd.engine.rules.values.BoundValue` protocol."""

    value: Any
    type: str
    count: int
    """What ``[Size]`` gives."""
    instance: Instance | None = None

    def number(self) -> int | float | None:
        if isinstance(self.value, int | float) and not isinstance(self.value, bool):
            return self.value
        return None

    def number_as(self, measure: str) -> int | float | None:
        return self.number()

    def is_stored_in_si(self) -> bool:
        return True

    def size(self, rule_id: str) -> int:
        return self.count

    def is_comparable(self) -> bool:
        return True

    def meets_nested_concept(self, concept: Any, rule_id: str) -> bool:
        raise AssertionError("only terms are tried on samples, and no term asks for a nested concept")


def possible_results(
    expression: Expression, scope: Scope, precision: Precision, *, all_bound: bool = False
) -> frozenset[bool]:
    """The results that an expression can have on one row. With `all_bound`, only rows that bind every RuleID count."""
    all_terms: list[Term] = []
    truths_by_group: list[Collection[_Truths]] = []
    for key, group in _dependent_terms(expression, scope).items():
        if isinstance(key, Term):
            truths: set[_Truths] = {(True,), (False,)}
        else:
            truths = _sampled_truths(group, scope, precision, all_bound=all_bound)
        if not truths:
            return EITHER
        all_terms += group
        truths_by_group.append(truths)

    # The truest and the falsest row settle nearly every real expression.
    truest = tuple(max(truths) for truths in truths_by_group)
    falsest = tuple(min(truths) for truths in truths_by_group)
    results = set()
    for number, row in enumerate(chain([truest, falsest], product(*truths_by_group))):
        truth_of_term = dict(zip(all_terms, chain(*row), strict=True))
        results.add(_holds(expression, truth_of_term))
        if results == EITHER or number * len(all_terms) > _MOST_TESTS:
            return EITHER
    return frozenset(results)


def _dependent_terms(expression: Expression, scope: Scope) -> dict[str | Term, list[Term]]:
    """The distinct terms that can be sampled, by their RuleID, and each of the others alone under itself."""
    groups: defaultdict[str | Term, list[Term]] = defaultdict(list)
    for term in dict.fromkeys(terms(expression)):
        key = scope.names[term.left.rule_id] if _can_be_sampled(term, scope) else term
        groups[key].append(term)
    return groups


def _can_be_sampled(term: Term, scope: Scope) -> bool:
    """Whether a term compares a RuleID of known types with a plain literal, or a never bound one with a pattern."""
    binding = scope.binding_of(term)
    if binding is None:
        return False
    if isinstance(term.right, Literal) and term.right.kind == "regex":
        return not binding.types
    return term.left.metric != "Unique" and scope.literal_of(term) is not None


def _sampled_truths(group: list[Term], scope: Scope, precision: Precision, *, all_bound: bool) -> set[_Truths]:
    """The ways in which terms on one RuleID can hold together; none if they are too many, or if one is invalid."""
    if len(group) > _MOST_TERMS:
        return set()
    binding = scope.binding_of(group[0])
    assert binding is not None
    may_be_unbound = not all_bound and scope.names[group[0].left.rule_id] != SELF
    asks_for_type = scope.is_nested or any(term.left.metric == "Type" for term in group)
    types_by_release = _types_to_sample(binding.types, asks_for_type) or {scope.releases[0]: []}
    truths: set[_Truths] = set()
    for release, type_names in types_by_release.items():
        context = ComparisonContext(hierarchy_of(release), precision, scope.is_nested)
        try:
            tests = [_compile(term, context) for term in group]
        except BadComparison:
            return set()
        if may_be_unbound:
            truths.add(tuple(test(None) for test in tests))
        for sample in _samples(release, type_names, group, precision, binding.is_collection):
            truths.add(tuple(test(sample) for test in tests))
            if len(truths) == 2 ** len(tests):
                return truths
    return truths


def _compile(term: Term, context: ComparisonContext) -> ValueTest:
    """The engine's test for a term whose right side is a literal."""
    return compile_term("", term.left.metric, term.comparator, cast(Literal, term.right), context)


def _holds(expression: Expression, truth_of_term: Mapping[Term, bool]) -> bool:
    """The result of an expression, given that of each of its terms."""
    if isinstance(expression, Term):
        return truth_of_term[expression]
    if isinstance(expression, Not):
        return not _holds(expression.operand, truth_of_term)
    true_operands = sum(_holds(operand, truth_of_term) for operand in expression.operands)
    return CONNECTIVES[expression.connective](true_operands, len(expression.operands))


@lru_cache(maxsize=1024)
def _types_to_sample(types: PossibleTypes, asks_for_type: bool) -> dict[Release, list[str]]:
    """The types to make samples of, text first. Unless a term asks for the type, one serves for all with its base."""
    chosen = {}
    for release, name in types:
        kind = name if asks_for_type else base_of(release, name)
        chosen[release, kind] = name
    by_release: dict[Release, list[str]] = {}
    for (release, _), name in chosen.items():
        names = by_release.setdefault(release, [])
        if base_of(release, name) == "STRING":
            names.insert(0, name)
        else:
            names.append(name)
    return by_release


def _samples(
    release: Release, type_names: Iterable[str], group: list[Term], precision: Precision, is_collection: bool
) -> Iterator[_Sample]:
    """Yield a sample for each type, value and size that the terms of `group` can tell apart."""
    literals_by_metric = defaultdict(list)
    for term in group:
        literals_by_metric[term.left.metric].append(cast(Literal, term.right).text)
    size_literals = literals_by_metric["Size"]
    sizes = [each for each in _sample_numbers(size_literals, precision) if isinstance(each, int) and each >= 0]
    for type_name in type_names:
        for value in _sample_values(release, type_name, literals_by_metric["Value"], precision):
            if size_literals and (is_collection or isinstance(value, str)):
                yield from (_Sample(value, type_name, size) for size in sizes)
            else:
                yield _Sample(value, type_name, 1)


def _sample_values(release: Release, type_name: str, literals: list[str], precision: Precision) -> Sequence[object]:
    """Values of a type that, between them, give every result that comparisons with `literals` can have."""
    base = base_of(release, type_name)
    if base == "BOOLEAN":
        return (True, False)
    if base in LOGICAL_VALUES:
        return (True, False, "UNKNOWN")
    if base in NUMBER_TYPES:
        return _sample_numbers(literals, precision)
    if base == "STRING":
        return _sample_texts(literals)
    if base == "BINARY":
        return _sample_texts([text.strip().upper().removeprefix("%") for text in literals])
    return items_of(release, type_name) or (_ANY_INSTANCE,)


def _sample_texts(literals: list[str]) -> list[str]:
    """Each literal, texts that sort just after each, blank texts, and one that sorts last."""
    texts = [*literals, "", " ", _LAST_TEXT]
    for literal in literals:
        texts += [literal + "\0", literal + " "]
    return texts


def _sample_numbers(literals: list[str], precision: Precision) -> list[int | float]:
    """A number at each point where a comparison with a literal can change its result, and one in each gap."""
    points = {0.0}
    for text in literals:
        number = read_number(text)
        if number is not None:
            margin = precision.amount * abs(number) if precision.relative else precision.amount
            points |= {float(number), number - margin, number + margin}
    ordered = sorted(filter(math.isfinite, points))
    between = [low / 2 + high / 2 for low, high in pairwise(ordered)]
    whole_numbers: set[int] = set()
    for point in ordered:
        below = math.floor(point)
        whole_numbers |= {below - 1, below, below + 1}
    return [*ordered, *between, -1e308, 1e308, *whole_numbers]
