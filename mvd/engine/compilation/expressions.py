"""Compiles the expression of a TemplateRule or a Constraint (specification, chapter 4) into a condition on one row."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from mvd._base.text import did_you_mean
from mvd.engine.rules.conditions import (
    Condition,
    LogicalCondition,
    RuleIdComparison,
    RuleIdTest,
    UniqueTest,
    combine_tests,
)
from mvd.engine.rules.errors import NotEvaluable
from mvd.engine.rules.metrics import (
    BadComparison,
    ChoiceTest,
    ComparisonContext,
    TwoRuleIdTest,
    compile_term,
    find_mismatch,
    wanted_truth,
)
from mvd.engine.rules.values import WIDEST_MARGIN, Precision
from mvd.schema.subtypes import TypeHierarchy
from mvd.view import Statement
from mvd.view.elements import GeneratedParameters
from mvd.view.parameters.expression import (
    Expression,
    Literal,
    Logical,
    Not,
    Parameter,
    Term,
    is_choice,
    is_equality,
    terms,
    words_are_values,
)

RuleIdsByName = Mapping[str | None, str]
"""The RuleID for each name that an expression may use. None stands for a metric that is written without a name."""


class ExpressionCompiler:
    """Compiles the expressions of one view for one release. Equal terms become one `RuleIdTest`."""

    def __init__(self, types: TypeHierarchy, precision: float | None) -> None:
        self.types = types
        self.precision = Precision() if precision is None else Precision(precision)
        self._tests: dict[tuple[Term, ComparisonContext], RuleIdTest] = {}

    def compile(
        self, statement: Statement, names: RuleIdsByName, *, path: str | None = None, nested: bool = False
    ) -> Condition:
        """Compile a TemplateRule or Constraint that has an expression. Raises `NotEvaluable`.

        `path` is the file that errors name. `nested` says that the rule is in a concept inside another TemplateRule.
        """
        assert statement.expression is not None
        _refuse_unknown_names(statement.expression, names, statement.line, path)
        resolved = _with_rule_ids(statement.expression, names, words_are_values(statement.text))
        amount = self.precision.amount if statement.precision is None else statement.precision
        precision = Precision(amount, relative=statement.relative_precision is not False)
        is_facet = isinstance(statement.text, GeneratedParameters)
        if is_facet:
            precision = replace(precision, widest=WIDEST_MARGIN)
        try:
            return self._condition(resolved, ComparisonContext(self.types, precision, nested, is_facet))
        except BadComparison as error:
            raise NotEvaluable("bad-comparison", str(error), statement.line, path) from None

    def _condition(self, expression: Expression, context: ComparisonContext) -> Condition:
        """Compile an expression in which every name is already a RuleID."""
        if isinstance(expression, Term):
            return self._term(expression, context)
        if isinstance(expression, Not):
            return _join("not", [self._condition(expression.operand, context)], expression)
        if is_choice(expression) and not context.values_name_types:
            return _choice(expression, context)
        operands = [self._condition(operand, context) for operand in expression.operands]
        return _join(expression.connective, operands, expression)

    def _term(self, term: Term, context: ComparisonContext) -> Condition:
        """Compile one comparison of a RuleID with a literal or with another RuleID."""
        rule_id = term.left.rule_id or ""
        metric = term.left.metric
        right = term.right
        if isinstance(right, Parameter):
            right_id = right.rule_id or ""
            comparison = TwoRuleIdTest(rule_id, metric, term.comparator, right_id, right.metric, context)
            return RuleIdComparison(rule_id, right_id, comparison.holds, term)
        if metric == "Unique":
            if mismatch := find_mismatch(metric, term.comparator, right):
                raise BadComparison(mismatch)
            return UniqueTest(rule_id, wanted_truth(term.comparator, right), term)
        if (term, context) not in self._tests:
            is_lookup = is_equality(term) and not context.values_name_types
            compares_value = metric == "Value" and not context.values_name_types
            is_plain = compares_value and right.kind != "regex" and not right.is_strict
            self._tests[term, context] = RuleIdTest(
                rule_id=rule_id,
                holds=compile_term(rule_id, metric, term.comparator, right, context),
                expression=term,
                texts=frozenset({right.text}) if is_lookup else None,
                needs_siblings=metric == "Size",
                by_type=metric in ("Type", "Exists"),
                excluded_text=right.text if is_plain and term.comparator == "!=" else None,
                is_bound=compares_value and term.comparator in ("<", "<=", ">", ">="),
            )
        return self._tests[term, context]


def _join(connective: str, operands: list[Condition], expression: Expression) -> Condition:
    """Put operands under a logical operator. Alternatives that all test one RuleID become one test of it."""
    tests = [operand for operand in operands if isinstance(operand, RuleIdTest)]
    rule_ids = {test.rule_id for test in tests}
    if connective != "and" and len(tests) == len(operands) and len(rule_ids) == 1:
        return combine_tests(connective, tests, expression)
    return LogicalCondition(connective, tuple(operands))


def _choice(expression: Logical, context: ComparisonContext) -> RuleIdTest:
    """Compile ``A='x' OR A='y' OR …`` into one set lookup."""
    alternatives = list(terms(expression))
    rule_id = alternatives[0].left.rule_id or ""
    literals = [term.right for term in alternatives if isinstance(term.right, Literal)]
    test = ChoiceTest(rule_id, literals, context)
    return RuleIdTest(rule_id, test.holds, expression, test.texts)


def _refuse_unknown_names(expression: Expression, names: RuleIdsByName, line: int | None, path: str | None) -> None:
    """Raise `NotEvaluable` for the first RuleID of the expression that is not among `names`."""
    for term in terms(expression):
        for side in (term.right, term.left):
            if isinstance(side, Parameter) and side.rule_id not in names:
                hint = did_you_mean(side.rule_id or "", filter(None, names))
                raise NotEvaluable("unknown-rule-id", f"the template has no RuleID {side.rule_id}{hint}", line, path)


def _with_rule_ids(expression: Expression, names: RuleIdsByName, words_are_values: bool) -> Expression:
    """The expression with every name replaced by its RuleID.

    An unquoted word on the right of a term is a RuleID if there is one of that name, unless `words_are_values`.
    """
    if isinstance(expression, Not):
        return Not(_with_rule_ids(expression.operand, names, words_are_values))
    if isinstance(expression, Logical):
        operands = [_with_rule_ids(operand, names, words_are_values) for operand in expression.operands]
        return Logical(expression.connective, tuple(operands))
    left, right = expression.left, expression.right
    is_value = words_are_values and expression.comparator == "="
    if isinstance(right, Parameter):
        right = replace(right, rule_id=names[right.rule_id])
    elif right.kind == "word" and right.text in names and not is_value:
        right = Parameter(names[right.text])
    elif names[left.rule_id] == left.rule_id:
        return expression
    return Term(Parameter(names[left.rule_id], left.metric), expression.comparator, right)
