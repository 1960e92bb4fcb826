"""Reads a rule a second time, with every doubt decided against the instance.

The specification fixes some verdicts that an author may not expect, such as that 'REI30' is more than 'REI120'. An
instance that passes the rule and not its second reading keeps its pass, and gets a warning.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from mvd._base.text import excerpt
from mvd.engine.compilation.caveats import CompiledCaveat, results_of_condition
from mvd.engine.compilation.doubts.every_row import DEMANDS, DemandOnEveryRow
from mvd.engine.compilation.doubts.loose_literals import LooseTexts
from mvd.engine.compilation.doubts.usages import through_usages
from mvd.engine.compilation.doubts.values import Doubt, TermDoubts
from mvd.engine.compilation.never_matching import Verdicts, for_operands, terms_with_verdicts
from mvd.engine.rules.concept import CompiledTemplateRule, ForEvery, Rule, RuleGroup, TableRow
from mvd.engine.rules.conditions import Condition, LogicalCondition, RuleIdComparison, RuleIdTest, conjuncts
from mvd.engine.rules.metrics import ValueTest
from mvd.engine.rules.template import TemplateTree
from mvd.engine.rules.values import BoundValue, read_number
from mvd.schema import computed
from mvd.view.elements import GeneratedParameters
from mvd.view.parameters.expression import Literal, Term
from mvd.view.parameters.grammar import format_expression

_WITHOUT_DOUBTS = (computed.ENTITY_NAMES, computed.REPEATED_MEMBERS)
"""The attributes under which a value is the schema's, or is asked for by another rule too."""


class DoubtfulValues(NamedTuple):
    """Where a value may stand that the second reading takes otherwise, and what says why."""

    tree: TemplateTree
    rule_id: str
    doubt: Doubt


class SecondReading(NamedTuple):
    """A rule with its doubts decided against the instances that get `verdict` from the first reading."""

    rule: Rule
    verdict: bool
    values: tuple[DoubtfulValues, ...] = ()
    reason: str = ""
    """Why the readings differ, if no value says so."""


def second_readings(
    rule: Rule, passing: Verdicts, caveats: Sequence[CompiledCaveat], doubts: TermDoubts, *, has_usual_precision: bool
) -> Iterator[SecondReading]:
    """Yield the second readings of a rule, for each of the verdicts that let an instance go unreported.

    Each of its `caveats` that is tolerated gives one too.
    """
    for caveat in caveats:
        if caveat.is_tolerated and caveat.verdict in passing:
            reread = RuleGroup("not", (caveat.rule,)) if caveat.verdict else caveat.rule
            yield SecondReading(reread, caveat.verdict, reason=caveat.reason)
    for verdict in sorted(passing):
        readers = [_DoubtingValues(doubts, has_usual_precision), *map(_InEveryRow, DEMANDS), _ThroughUsages()]
        for reader in readers:
            reread = reader.rule(rule, frozenset({verdict}))
            if reader.values or reader.reasons:
                yield SecondReading(reread, verdict, tuple(reader.values), "; or ".join(dict.fromkeys(reader.reasons)))


class _Rereader:
    """Copies a rule, with each TemplateRule as `template_rule` reads it."""

    def __init__(self) -> None:
        self.values: list[DoubtfulValues] = []
        self.reasons: list[str] = []

    def rule(self, rule: Rule, hiding: Verdicts) -> Rule:
        """The second reading of a rule, of whose results those in `hiding` could hide a failure."""
        if isinstance(rule, CompiledTemplateRule):
            return self.template_rule(rule, hiding)
        if isinstance(rule, RuleGroup):
            of_members = for_operands(rule.connective, hiding)
            return replace(rule, rules=tuple(self.rule(member, of_members) for member in rule.rules))
        if isinstance(rule, TableRow):
            reread = self.rule(rule.rule, hiding)
            return replace(rule, rule=reread) if isinstance(reread, CompiledTemplateRule) else rule
        if isinstance(rule, ForEvery):
            condition = rule.condition and self.rule(rule.condition, results_of_condition(rule, hiding))
            return replace(rule, condition=condition, rule=rule.rule and self.rule(rule.rule, hiding))
        return rule

    def template_rule(self, rule: CompiledTemplateRule, hiding: Verdicts) -> Rule:
        raise NotImplementedError


class _DoubtingValues(_Rereader):
    """Turns the result of each test that could hide a failure, on the values for which it is in doubt."""

    def __init__(self, doubts: TermDoubts, has_usual_precision: bool) -> None:
        super().__init__()
        self._doubts = doubts
        self._has_usual_precision = has_usual_precision

    def template_rule(self, rule: CompiledTemplateRule, hiding: Verdicts) -> Rule:
        known = len(self.values)
        condition = self._condition(rule.condition, hiding, rule)
        if len(self.values) == known:
            return rule
        return CompiledTemplateRule(rule.tree, condition, rule.source, rule.nested)

    def _condition(self, condition: Condition, hiding: Verdicts, rule: CompiledTemplateRule) -> Condition:
        if isinstance(condition, LogicalCondition):
            of_operands = for_operands(condition.connective, hiding)
            operands = tuple(self._condition(operand, of_operands, rule) for operand in condition.operands)
            return LogicalCondition(condition.connective, operands)
        if isinstance(condition, RuleIdComparison):
            return self._comparison(condition, hiding, rule)
        if not isinstance(condition, RuleIdTest):
            return condition
        doubts = list(self._doubts_about(condition, hiding, rule))
        if not doubts:
            return condition
        self.values += [DoubtfulValues(rule.tree, condition.rule_id, doubt) for doubt in doubts]
        doubting = partial(_holds_despite_doubts, condition.holds, hiding, doubts)
        return condition.deciding_by(doubting)

    def _comparison(self, comparison: RuleIdComparison, hiding: Verdicts, rule: CompiledTemplateRule) -> Condition:
        """A comparison of two RuleIDs, in which a value that spells the right one counts as equal to it."""
        term = comparison.expression
        if not isinstance(term, Term) or term.comparator not in ("=", "!=") or (term.comparator == "!=") not in hiding:
            return comparison
        doubt = partial(_spells_rule_id, comparison.right)
        self.values.append(DoubtfulValues(rule.tree, comparison.left, doubt))
        return replace(comparison, holds=partial(_compares_despite_doubt, comparison, term.comparator == "=", doubt))

    def _doubts_about(self, test: RuleIdTest, hiding: Verdicts, rule: CompiledTemplateRule) -> Iterator[Doubt]:
        """Yield the doubts about those results of a test's terms that could hide a failure."""
        if _reads_one_of(rule, _WITHOUT_DOUBTS, test.rule_id):
            return
        is_facet = isinstance(rule.source.text, GeneratedParameters)
        is_usual = self._has_usual_precision and rule.source.precision is None
        names = []
        for term, results in terms_with_verdicts(test, hiding):
            for result in results:
                yield from self._doubts.of_term(term, result, has_usual_precision=is_usual, is_facet=is_facet)
                if not _names_type(rule, test.rule_id):
                    yield from self._doubts.of_plain_real(term, result)
            names += _name_that_may_be_missed(term, results)
        if names:
            yield self._doubts.of_names(names)
            yield LooseTexts(names)


def _names_type(rule: CompiledTemplateRule, rule_id: str) -> bool:
    """Whether a rule says of which type the value of a RuleID is."""
    for test in conjuncts(rule.condition):
        term = test.expression if isinstance(test, RuleIdTest) and test.rule_id == rule_id else None
        if not isinstance(term, Term) or not isinstance(term.right, Literal):
            continue
        if term.left.metric == "Type" and term.right.kind != "regex":
            return True
    return False


def _spells_rule_id(rule_id: str, bound: BoundValue) -> str | None:
    """The doubt that an unquoted word is a RuleID, where a value is that very word."""
    return f"{rule_id} without quotes is a RuleID, and not the text {rule_id!r}" if bound.value == rule_id else None


def _compares_despite_doubt(
    comparison: RuleIdComparison, if_in_doubt: bool, doubt: Doubt, left: BoundValue | None, right: BoundValue | None
) -> bool:
    """The result of a comparison, or `if_in_doubt` where its left value is in doubt."""
    return if_in_doubt if left is not None and doubt(left) else comparison.holds(left, right)


def _name_that_may_be_missed(term: Term, hiding: Verdicts) -> list[str]:
    """The text that a term compares with, if a failure could hide behind a value that is not this text."""
    literal = term.right
    if not isinstance(literal, Literal) or literal.kind not in ("string", "word") or term.left.metric != "Value":
        return []
    is_missed = term.comparator in ("=", "!=") and (term.comparator == "!=") in hiding
    return [literal.text] if is_missed and read_number(literal.text) is None else []


def _reads_one_of(rule: CompiledTemplateRule, attributes: tuple[str, ...], rule_id: str) -> bool:
    """Whether one of these attributes lies on the way to a RuleID, or to another that the rule reads with it."""
    with_it = {each for each in rule.rule_ids if each != rule_id and rule.tree.depth(each) > rule.tree.depth(rule_id)}
    return any(step.attribute in attributes for each in (rule_id, *with_it) for step in rule.tree.root.descend(each))


def _holds_despite_doubts(test: ValueTest, hiding: Verdicts, doubts: list[Doubt], bound: BoundValue | None) -> bool:
    """The result of a test, or its opposite if it could hide a failure and is in doubt."""
    result = test(bound)
    if bound is not None and result in hiding and any(doubt(bound) for doubt in doubts):
        return not result
    return result


class _InEveryRow(_Rereader):
    """Reads some parts of a TemplateRule as asked of every row that the other parts select."""

    def __init__(self, demand: DemandOnEveryRow) -> None:
        super().__init__()
        self._demand = demand

    def template_rule(self, rule: CompiledTemplateRule, hiding: Verdicts) -> Rule:
        if True not in hiding or rule.nested or rule.source.expression is None:
            return rule
        selecting, breaches = [], []
        for part in conjuncts(rule.condition):
            breach = self._demand.breach_of(part, rule)
            if breach is None:
                selecting.append(part)
            else:
                breaches.append(breach)
        if not breaches:
            return rule
        self.reasons.append(self._demand.reason.format(excerpt(format_expression(rule.source.expression), 100)))
        breaching_row = LogicalCondition("and", (*selecting, LogicalCondition("or", tuple(breaches))))
        return RuleGroup(
            "and", (rule, RuleGroup("not", (CompiledTemplateRule(rule.tree, breaching_row, rule.source),)))
        )


class _ThroughUsages(_Rereader):
    """Lets a template that leads to a layer set or a profile set get there through a usage too."""

    def rule(self, rule: Rule, hiding: Verdicts) -> Rule:
        # The occurrences of a ForEvery belong to the template as it is.
        return rule if isinstance(rule, ForEvery) else super().rule(rule, hiding)

    def template_rule(self, rule: CompiledTemplateRule, hiding: Verdicts) -> Rule:
        if False not in hiding or rule.nested or isinstance(rule.source.text, GeneratedParameters):
            return rule
        tree = through_usages(rule.tree, rule.rule_ids)
        if tree is rule.tree:
            return rule
        self.reasons.append("the template leads to a set of layers or profiles, and not through a usage of one")
        return CompiledTemplateRule(tree, rule.condition, rule.source)
