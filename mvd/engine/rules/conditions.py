"""An expression as a condition on one row."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from mvd._base.text import did_you_mean
from mvd.engine.evaluation.members import Member
from mvd.engine.rules.errors import NotEvaluable
from mvd.engine.rules.metrics import ComparisonContext, Precision, ValueTest, compile_pair, compile_term, read_logical
from mvd.schema.subtypes import TypeHierarchy
from mvd.view import Statement
from mvd.view.parameters.expression import Expression, Literal, Logical, Not, Parameter, Term, terms

# Each connective, from how many operands are true and how many there are. `not` is `nor`, and `xor` is "exactly one".
CONNECTIVES: dict[str, Callable[[int, int], bool]] = {
    "and": lambda true, count: true == count,
    "or": lambda true, count: true > 0,
    "nand": lambda true, count: true < count,
    "nor": lambda true, count: true == 0,
    "not": lambda true, count: true == 0,
    "xor": lambda true, count: true == 1,
    "nxor": lambda true, count: true != 1,
}


@dataclass(frozen=True, eq=False)
class RuleIdTest:
    """A test of one RuleID."""

    rule_id: str
    holds: ValueTest
    expression: Expression | None = None
    texts: frozenset[str] | None = None
    """If it is nothing but "equal to one of these", the strings that satisfy it."""
    needs_fellows: bool = False
    """Whether it looks at the other members of the attribute."""
    by_type: bool = False
    """Whether all readable values of one type give the same result, blank strings aside."""


@dataclass(frozen=True, eq=False)
class RuleIdComparison:
    """A comparison of two RuleIDs."""

    left: str
    right: str
    holds: Callable[[Member | None, Member | None], bool]
    expression: Expression


@dataclass(frozen=True, eq=False)
class UniqueTest:
    """``RuleID[Unique]``, which depends on the other instances."""

    rule_id: str
    wanted: bool
    expression: Expression


@dataclass(frozen=True, eq=False)
class LogicalCondition:
    """Operands under one of `CONNECTIVES`."""

    connective: str
    operands: tuple[Condition, ...]


Condition = RuleIdTest | RuleIdComparison | UniqueTest | LogicalCondition
IsUnique = Callable[[str, Member], bool]


def leaves(condition: Condition) -> Iterator[RuleIdTest | RuleIdComparison | UniqueTest]:
    if isinstance(condition, LogicalCondition):
        for operand in condition.operands:
            yield from leaves(operand)
    else:
        yield condition


def names_in(condition: Condition) -> frozenset[str]:
    """The RuleIDs that it reads."""
    return frozenset(
        name
        for leaf in leaves(condition)
        for name in ((leaf.left, leaf.right) if isinstance(leaf, RuleIdComparison) else (leaf.rule_id,))
    )


def conjuncts(condition: Condition) -> list[Condition]:
    """The parts that all have to hold."""
    if isinstance(condition, LogicalCondition) and condition.connective == "and":
        return [part for operand in condition.operands for part in conjuncts(operand)]
    return [condition]


def holds(condition: Condition, row: Mapping[str, Member], is_unique: IsUnique) -> bool:
    """Whether one row satisfies the condition."""
    if isinstance(condition, RuleIdTest):
        return condition.holds(row.get(condition.rule_id))
    if isinstance(condition, RuleIdComparison):
        return condition.holds(row.get(condition.left), row.get(condition.right))
    if isinstance(condition, UniqueTest):
        site = row.get(condition.rule_id)
        return site is not None and site.is_comparable() and is_unique(condition.rule_id, site) == condition.wanted
    true = sum(holds(operand, row, is_unique) for operand in condition.operands)
    return CONNECTIVES[condition.connective](true, len(condition.operands))


def fuse(connective: str, atoms: Sequence[RuleIdTest], expression: Expression | None = None) -> RuleIdTest:
    """One Atom for several that test the same RuleID."""
    tests, decide = [atom.holds for atom in atoms], CONNECTIVES[connective]
    return RuleIdTest(
        atoms[0].rule_id,
        lambda site: decide(sum([test(site) for test in tests]), len(tests)),
        expression,
        needs_fellows=any(atom.needs_fellows for atom in atoms),
        by_type=all(atom.by_type for atom in atoms),
    )


def is_equality(expression: Expression | None) -> bool:
    """Whether it is ``RuleID[Value] = literal``."""
    return (
        isinstance(expression, Term)
        and expression.comparator == "="
        and expression.left.metric == "Value"
        and isinstance(expression.right, Literal)
        and expression.right.kind != "regex"
    )


class ConditionCompiler:
    """Compiles the expressions of one view for one release. Equal terms become one Atom."""

    def __init__(self, types: TypeHierarchy, precision: float | None) -> None:
        self.types = types
        self.precision = Precision() if precision is None else Precision(precision)
        self._atoms: dict[tuple[Term, ComparisonContext], RuleIdTest] = {}

    def compile(
        self, statement: Statement, names: Mapping[str | None, str], *, path: str | None = None, nested: bool = False
    ) -> Condition:
        """Compile a statement that has an expression. `names` gives the RuleID for each name that it may use."""
        assert statement.expression is not None
        amount = self.precision.amount if statement.precision is None else statement.precision
        setting = ComparisonContext(self.types, Precision(amount, statement.relative_precision is not False), nested)
        # In the `A=B;` form of mvdXML 1.0 an unquoted word is a value, even if a RuleID has that name.
        words_are_values = statement.text.rstrip().endswith(";")
        try:
            return self._condition(_resolve(statement.expression, names, words_are_values), setting)
        except KeyError as error:
            name, known = error.args[0], (each for each in names if each)
            message = f"the template has no RuleID {name}{did_you_mean(name, known)}"
            raise NotEvaluable("unknown-rule-id", message, statement.line, path) from None
        except ValueError as error:
            raise NotEvaluable("bad-comparison", str(error), statement.line, path) from None

    def _condition(self, expression: Expression, setting: ComparisonContext) -> Condition:
        if isinstance(expression, Term):
            return self._term(expression, setting)
        if isinstance(expression, Not):
            return _join("not", [self._condition(expression.operand, setting)], expression)
        operands = expression.operands
        is_choice = expression.connective == "or" and not setting.values_name_types and all(map(is_equality, operands))
        if is_choice and len({term.left for term in terms(expression)}) == 1:
            return _one_of(expression, setting)
        return _join(expression.connective, [self._condition(part, setting) for part in operands], expression)

    def _term(self, term: Term, setting: ComparisonContext) -> Condition:
        rule_id, metric, right = term.left.rule_id or "", term.left.metric, term.right
        if isinstance(right, Parameter):
            test = compile_pair((rule_id, metric), term.comparator, (right.rule_id or "", right.metric), setting)
            return RuleIdComparison(rule_id, right.rule_id or "", test, term)
        if metric == "Unique":
            return UniqueTest(rule_id, read_logical(right, term.comparator, metric), term)
        key = (term, setting)
        if key not in self._atoms:
            texts = frozenset({right.text}) if is_equality(term) and not setting.values_name_types else None
            holds = compile_term(rule_id, metric, term.comparator, right, setting)
            self._atoms[key] = RuleIdTest(rule_id, holds, term, texts, metric == "Size", metric in ("Type", "Exists"))
        return self._atoms[key]


def _join(connective: str, operands: list[Condition], expression: Expression) -> Condition:
    atoms = [operand for operand in operands if isinstance(operand, RuleIdTest)]
    if connective != "and" and len(atoms) == len(operands) and len({atom.rule_id for atom in atoms}) == 1:
        return fuse(connective, atoms, expression)
    return LogicalCondition(connective, tuple(operands))


def _one_of(expression: Logical, setting: ComparisonContext) -> RuleIdTest:
    """``A='x' OR A='y' OR …`` as one set lookup, for a string. Other values are rare, and try each literal once."""
    literals = [term.right for term in terms(expression) if isinstance(term.right, Literal)]
    texts = frozenset(literal.text for literal in literals)
    rule_id = next(terms(expression)).left.rule_id or ""
    tests: list[ValueTest] = []

    def holds(site: Member | None) -> bool:
        nonlocal tests
        if site is None:
            return False
        if isinstance(site.value, str) and not setting.types.ignores_case(site.type):
            return site.value in texts
        tests = tests or [compile_term(rule_id, "Value", "=", literal, setting) for literal in literals]
        return any(test(site) for test in tests)

    return RuleIdTest(rule_id, holds, expression, texts)


def _resolve(expression: Expression, names: Mapping[str | None, str], words_are_values: bool) -> Expression:
    """The expression with every name replaced by its RuleID. An unknown name is a KeyError."""

    def each(operands: Iterable[Expression]) -> tuple[Expression, ...]:
        return tuple(_resolve(operand, names, words_are_values) for operand in operands)

    if isinstance(expression, Not):
        return Not(*each([expression.operand]))
    if isinstance(expression, Logical):
        return Logical(expression.connective, each(expression.operands))
    left, right = expression.left, expression.right
    is_word = isinstance(right, Literal) and right.kind == "word"
    if isinstance(right, Parameter):
        right = replace(right, rule_id=names[right.rule_id])
    elif is_word and right.text in names and not (words_are_values and expression.comparator == "="):
        right = Parameter(names[right.text])
    elif names[left.rule_id] == left.rule_id:
        return expression
    return Term(Parameter(names[left.rule_id], left.metric), expression.comparator, right)
