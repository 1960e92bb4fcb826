"""The key of a concept's finding: a token for each condition that an instance fails, for baselines to compare.

A token is made from the rule as the view writes it, so it stays when messages are reworded or lines move. Stored
baselines hold these tokens, so their form never changes.
"""

from __future__ import annotations

import hashlib
from collections import Counter
from collections.abc import Iterator, Sequence

from mvd.engine.evaluation.row_tables import as_mapping
from mvd.engine.evaluation.rows import RowBuilder, by_value
from mvd.engine.evaluation.verdicts import Evaluator, Target
from mvd.engine.explanation.diagnosis import demand_on_members
from mvd.engine.explanation.failures import Failure
from mvd.engine.explanation.observations import expression_of
from mvd.engine.rules.concept import CompiledTemplateRule, ForEvery, Rule, RuleGroup, TableRow, TemplateMatch, children
from mvd.engine.rules.conditions import Condition, LogicalCondition, RuleIdTest, conjuncts, holds, leaves, rule_ids_in
from mvd.engine.rules.errors import NotEvaluable
from mvd.view.parameters.expression import Literal
from mvd.view.parameters.grammar import format_expression

_MOST_COUNTED = 200


class FailureKeys:
    """Makes the keys of findings on one model."""

    def __init__(self) -> None:
        self._tokens: dict[Rule, str] = {}
        self._independent: dict[CompiledTemplateRule, list[CompiledTemplateRule]] = {}
        self._listed: dict[CompiledTemplateRule, tuple[RowBuilder, list[str]] | None] = {}

    def key(
        self, rule: Rule, target: Target, evaluator: Evaluator, failures: Sequence[Failure], *, wanted: bool
    ) -> str:
        """The sorted tokens of all that the target fails. One that it fails n times is there n times, numbered."""
        try:
            tokens = list(self._failed(rule, target, evaluator, wanted))
        except NotEvaluable:
            tokens = [self._token(rule)]
        for failure in failures:
            if failure.kind in ("wrong-size", "wrong-count"):
                tokens += ["count"] * min(_distance_from_bound(failure), _MOST_COUNTED)
        if len(tokens) == 1:
            return tokens[0]
        numbered = []
        for token, count in Counter(tokens).items():
            numbered += [token, *(f"{token}.{number}" for number in range(2, min(count, _MOST_COUNTED) + 1))]
        return " ".join(sorted(numbered))

    def _failed(self, rule: Rule, target: Target, evaluator: Evaluator, wanted: bool) -> Iterator[str]:
        """Yield the token of each part of a rule that has to have the wanted verdict and does not."""
        if isinstance(rule, RuleGroup) and rule.connective not in ("xor", "nxor"):
            member_wanted, needs_all = demand_on_members(rule, wanted)
            if needs_all or len(rule.rules) <= 2:
                for member in rule.rules:
                    if len(rule.rules) == 1 or evaluator.verdict(member, target) is (not member_wanted):
                        yield from self._failed(member, target, evaluator, member_wanted)
                return
        if isinstance(rule, TableRow):
            yield from self._failed(rule.rule, target, evaluator, wanted)
            return
        yield self._token(rule)
        if isinstance(rule, CompiledTemplateRule) and wanted:
            parts = self._independent_parts(rule)
            yield from (self._token(part) for part in parts if not evaluator.verdict(part, target))
        elif isinstance(rule, CompiledTemplateRule):
            yield from self._listed_values(rule, target, evaluator)
        elif isinstance(rule, ForEvery) and rule.rule is not None and wanted:
            for occurrence in evaluator.selected(rule, target):
                if evaluator.verdict(rule.rule, occurrence) is False:
                    yield from self._failed(rule.rule, occurrence, evaluator, True)

    def _token(self, rule: Rule) -> str:
        """The token that stands for a rule."""
        if rule not in self._tokens:
            if isinstance(rule, CompiledTemplateRule):
                expression = expression_of(rule.condition)
                parts = [format_expression(expression) if expression else ""]
                parts += [self._token(concept.rule) for _, concept in rule.nested]
            elif isinstance(rule, TemplateMatch):
                parts = ["template"]
            else:
                parts = [rule.connective if isinstance(rule, RuleGroup) else "each", *map(self._token, children(rule))]
            self._tokens[rule] = _digest(*parts)
        return self._tokens[rule]

    def _independent_parts(self, rule: CompiledTemplateRule) -> list[CompiledTemplateRule]:
        """A rule for each group of a TemplateRule's conditions that read other attributes of the root than the rest.

        There are none if the conditions all belong together.
        """
        if rule not in self._independent:
            groups: dict[frozenset[str], list[Condition]] = {}
            for part in conjuncts(rule.condition):
                rule_ids = rule_ids_in(part)
                under = [each.attribute for each in rule.tree.root.all_attribute_rules if each.all_rule_ids & rule_ids]
                groups.setdefault(frozenset(under), []).append(part)
            conditions = [LogicalCondition("and", tuple(parts)) for parts in groups.values() if len(groups) > 1]
            self._independent[rule] = [CompiledTemplateRule(rule.tree, each, rule.source) for each in conditions]
        return self._independent[rule]

    def _listed_values(self, rule: CompiledTemplateRule, target: Target, evaluator: Evaluator) -> Iterator[str]:
        """Yield a token for each value from a forbidden list that the target has."""
        if rule not in self._listed:
            tests = [leaf for leaf in leaves(rule.condition) if isinstance(leaf, RuleIdTest)]
            listed = [test.rule_id for test in tests if test.texts and len(test.texts) > 1]
            rows = RowBuilder(rule.rule_ids, by_value, evaluator.walker.limits.rows, is_local=rule.tree.is_local)
            self._listed[rule] = (rows, listed) if listed else None
        if (known := self._listed[rule]) is None:
            return
        rows, listed = known
        values = set()
        for start in evaluator.starts(rule.tree, target):
            for row in map(as_mapping, rows.around(start)):
                if holds(rule.condition, row, evaluator.uniqueness(rule)):
                    values.add(tuple(str(row[rule_id].value) for rule_id in listed if rule_id in row))
        yield from (_digest(self._token(rule), *each) for each in values)


def _distance_from_bound(failure: Failure) -> int:
    """How far the count of a failure is from the nearest number that its rule names."""
    count = int(failure.found[0].text)
    bounds: list[float] = [bound for bound in failure.bounds if bound is not None]
    for term in failure.expected.terms if failure.expected else ():
        if term.left.metric == "Size" and isinstance(term.right, Literal):
            bounds.append(float(term.right.text))
    return int(min((abs(count - bound) for bound in bounds), default=0))


def _digest(*parts: str) -> str:
    return hashlib.sha256("\0".join(parts).encode("utf-8", "replace")).hexdigest()[:10]
