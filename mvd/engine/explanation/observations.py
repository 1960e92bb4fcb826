"""Turns the members of a model and the tests of a rule into the data that failures are made of."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from mvd.engine.evaluation.members import Member
from mvd.engine.evaluation.walker import Walker
from mvd.engine.explanation.failures import Expectation, Failure, FoundValue
from mvd.engine.explanation.subjects import Way, WayFinder, subject_of
from mvd.engine.rules.conditions import Condition, LogicalCondition
from mvd.engine.rules.metrics import wanted_truth
from mvd.engine.rules.template import AttributeRuleNode
from mvd.model.nouns import is_relationship
from mvd.model.protocol import Instance, Unreadable
from mvd.model.scales import ViewUnits
from mvd.model.units import Converter
from mvd.model.values import MemberValue, flatten
from mvd.view.parameters.expression import Connective, Expression, Literal, Logical, Not, Parameter, Term, terms

_MOST_VALUES = 12


class Observer:
    """Observes one model."""

    def __init__(self, walker: Walker) -> None:
        self.walker = walker
        self.ways = WayFinder(walker.types)
        self._units = walker.units or Converter(ViewUnits((), ""), walker.model)
        self._expectations: dict[tuple[Expression, str], Expectation] = {}
        self._negations: dict[Expectation, Expectation] = {}
        self._opposites: dict[Expectation, Expectation | None] = {}
        self._either: dict[tuple[Expectation, ...], Expectation] = {}

    def expectation(self, tests: Iterable[Condition], declared: str = "") -> Expectation | None:
        """What some tests ask together of a value of the type `declared`. Equal tests give the same object."""
        expressions = [_anonymous(each) for each in map(expression_of, tests) if each is not None]
        if not expressions:
            return None
        expression = _joined("and", expressions)
        types = [
            term.right.text
            for term in terms(expression)
            if term.left.metric == "Type" and isinstance(term.right, Literal)
        ]
        unit = self._units.unit_of_measure((*types, declared)[0])
        return self._expectations.setdefault((expression, unit), Expectation(expression, unit))

    def expectation_across(self, expression: Expression) -> Expectation:
        """What an expression asks of several RuleIDs, which it keeps."""
        return self._expectations.setdefault((expression, ""), Expectation(expression))

    def negation(self, expected: Expectation) -> Expectation:
        """The expectation that a value does not meet another."""
        if expected not in self._negations:
            self._negations[expected] = Expectation(Not(expected.expression))
        return self._negations[expected]

    def opposite(self, expected: Expectation) -> Expectation | None:
        """What a value has to be so as not to meet an expectation that is itself a negation; None for any other."""
        if expected not in self._opposites:
            expression = expected.expression
            parts = (
                expression.operands
                if isinstance(expression, Logical) and expression.connective == "and"
                else [expression]
            )
            opposites = list(filter(None, map(_without_negation, parts)))
            others = [part for part in parts if not _without_negation(part) and Expectation(part).metrics != {"Exists"}]
            self._opposites[expected] = Expectation(_joined("or", opposites)) if opposites and not others else None
        return self._opposites[expected]

    def either(self, expectations: tuple[Expectation, ...]) -> Expectation:
        """The expectation that a value meets at least one of several."""
        if expectations not in self._either:
            self._either[expectations] = Expectation(
                _joined("or", [each.expression for each in expectations]), expectations[0].unit
            )
        return expectations[0] if len(expectations) == 1 else self._either[expectations]

    def found(self, member: Member) -> FoundValue:
        """The value of a member."""
        attribute = member.attribute_rule.attribute if member.attribute_rule else ""
        return self.value(member.value, member.type, member.owner, attribute)

    def all_found(self, members: Sequence[Member]) -> tuple[FoundValue, ...]:
        """The distinct values of some members, in a fixed order."""
        if len(members) == 1:
            return (self.found(members[0]),)
        return tuple(sorted(set(map(self.found, members)))[:_MOST_VALUES])

    def value(self, value: MemberValue, type_name: str, owner: Instance | None, attribute: str) -> FoundValue:
        """A value from an attribute of `owner`. A measure comes with its unit."""
        if isinstance(value, Unreadable):
            return FoundValue("unreadable", value.text, type_name)
        if isinstance(value, str):
            return FoundValue("item" if self.walker.types.ignores_case(type_name) else "text", value, type_name)
        if isinstance(value, bool):
            return FoundValue("item", str(value).upper(), type_name)
        if not isinstance(value, (int, float)):
            name = value.get("Name")
            return FoundValue("instance", name if isinstance(name, str) else "", type_name)
        if owner is None:
            return FoundValue("number", f"{value:.10g}", type_name)
        if self.walker.units:
            text = self._units.describe(value, type_name, owner, attribute)
            return FoundValue("number", text, type_name, self._units.unit_in_view(value, type_name, owner, attribute))
        unit = self._units.unit_in_model(value, type_name, owner, attribute)
        return FoundValue("number", f"{value:.10g} {unit}".strip(), type_name, unit)

    def absent(self, way: Way, reached: int, instead: Sequence[FoundValue] = ()) -> Failure:
        """The failure that only the first `reached` steps of a way lead to anything."""
        subject = subject_of(way)
        for index, thing in enumerate(subject.things):
            if thing.steps > reached:
                is_other_kind = thing.steps == reached + 1
                found = tuple(instead) if is_other_kind else ()
                return Failure("absent", subject, found=found, absent_at=index, progress=index / 100)
        return Failure("unset", subject, found=tuple(instead), progress=len(subject.things) / 100)

    def filtered_out(self, rule: AttributeRuleNode, owner: Member) -> list[FoundValue]:
        """The kinds of thing in an attribute of which no EntityRule accepts any."""
        instance = owner.instance
        access = instance and self.walker.attributes.access(instance.entity, rule.attribute)
        if instance is None or not access:
            return []
        type_names = {type_name for _, type_name in flatten(access.get(instance), access.declared)}
        return [
            FoundValue("instance", "", type_name) for type_name in sorted(type_names) if not is_relationship(type_name)
        ]


def expression_of(condition: Condition) -> Expression | None:
    """The expression that a condition was compiled from; None for the test of a nested concept."""
    if not isinstance(condition, LogicalCondition):
        return condition.expression
    operands = [each for each in map(expression_of, condition.operands) if each is not None]
    if not operands:
        return None
    if condition.connective == "not":
        return Not(_joined("or", operands))
    connective: Connective = condition.connective  # type: ignore[assignment]
    return Logical(connective, tuple(operands))


def _joined(connective: Connective, operands: Sequence[Expression]) -> Expression:
    """One or more expressions under ``and`` or ``or``, with those that have the same connective opened up."""
    parts: list[Expression] = []
    for operand in operands:
        is_same = isinstance(operand, Logical) and operand.connective == connective
        parts += operand.operands if is_same and isinstance(operand, Logical) else [operand]
    return parts[0] if len(parts) == 1 else Logical(connective, tuple(dict.fromkeys(parts)))


def _without_negation(expression: Expression) -> Expression | None:
    """The opposite of ``NOT``, ``!=`` or ``[Exists]=FALSE``; None for any other expression."""
    if isinstance(expression, Not):
        return expression.operand
    if not isinstance(expression, Term) or not isinstance(expression.right, Literal):
        return None
    if expression.left.metric == "Exists":
        is_negative = not wanted_truth(expression.comparator, expression.right)
        return Term(expression.left, "=", Literal("TRUE", "logical")) if is_negative else None
    return Term(expression.left, "=", expression.right) if expression.comparator == "!=" else None


def _anonymous(expression: Expression) -> Expression:
    """The expression without the RuleID on the left of its terms."""
    if isinstance(expression, Term):
        return Term(Parameter(None, expression.left.metric), expression.comparator, expression.right)
    if isinstance(expression, Not):
        return Not(_anonymous(expression.operand))
    return Logical(expression.connective, tuple(map(_anonymous, expression.operands)))
