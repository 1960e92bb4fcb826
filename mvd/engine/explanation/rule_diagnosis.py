"""Says why one TemplateRule fails, or which values make it hold where it must not."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from itertools import islice
from typing import NamedTuple

from mvd.engine.evaluation.members import Member
from mvd.engine.evaluation.row_tables import as_mapping
from mvd.engine.evaluation.rows import RowBuilder
from mvd.engine.evaluation.verdicts import Evaluator, Target, nested_target
from mvd.engine.explanation.failures import Expectation, Failure, FailureKind, FoundValue, MetTest, NearMiss
from mvd.engine.explanation.narrowing import MOST_ALTERNATIVES, Attempt, Miss, Question, conjunctions
from mvd.engine.explanation.near_misses import similar_name
from mvd.engine.explanation.observations import Observer, expression_of
from mvd.engine.explanation.properties import PropertyDiagnosis, SoughtProperty, sought_property
from mvd.engine.explanation.subjects import Way, subject_of
from mvd.engine.explanation.template_mismatch import TemplateMismatches
from mvd.engine.rules.concept import CompiledTemplateRule, Rule
from mvd.engine.rules.conditions import Condition, LogicalCondition, RuleIdTest, UniqueTest, holds, rule_ids_in
from mvd.engine.rules.values import exists
from mvd.model import nouns
from mvd.model.computed.related import containers, related_by
from mvd.model.protocol import Instance
from mvd.schema import relationships


class Surroundings(NamedTuple):
    """What a rule is diagnosed in: an instance and, inside a nested concept, the rule around it."""

    instance: Instance
    prefix: Way = ()
    tests: tuple[tuple[Way, Expectation], ...] = ()
    context: tuple[MetTest, ...] = ()


class _Inquiry(NamedTuple):
    """A question, with all that can be said of it before any instance is looked at."""

    question: Question
    ways: dict[str, Way]
    expectations: dict[str, Expectation | None]
    sought: SoughtProperty | None
    value_expected: Expectation | None
    """What the value of the property that is sought has to be."""


DiagnoseNested = Callable[[Rule, Target, Surroundings], Sequence[Failure]]


class RuleDiagnosis:
    """Diagnoses TemplateRules on one model. `nested` diagnoses the rules of a concept that is inside one."""

    def __init__(self, observer: Observer, lang: str | None, nested: DiagnoseNested) -> None:
        self._observer = observer
        self._walker = observer.walker
        self._lang = lang
        self._nested = nested
        self.properties = PropertyDiagnosis(observer)
        self._inquiries: dict[CompiledTemplateRule, list[_Inquiry]] = {}
        self._row_builders: dict[Hashable, RowBuilder] = {}

    def lacking(
        self, rule: CompiledTemplateRule, target: Target, evaluator: Evaluator, around: Surroundings
    ) -> list[Failure]:
        """For each way to satisfy a rule, the first thing that the target lacks."""
        failures = []
        starts: list[Member] | None = None
        for inquiry in self._inquiries_of(rule, around):
            sought = inquiry.sought if target.occurrence is None else None
            failure = sought and self.properties.missing(around.instance, sought, inquiry.value_expected)
            if not failure:
                starts = evaluator.starts(rule.tree, target) if starts is None else starts
                failure = self._first_lack(inquiry, starts, target, evaluator, around)
            failures.append(failure)
        return failures

    def present(
        self, rule: CompiledTemplateRule, target: Target, evaluator: Evaluator, around: Surroundings
    ) -> Failure:
        """The values by which the target satisfies a rule that it must not."""
        starts = evaluator.starts(rule.tree, target)
        for inquiry in self._inquiries_of(rule, around):
            attempt = inquiry.question.attempt(starts, evaluator.uniqueness(rule))
            if attempt.miss is None:
                row = self._row(inquiry, starts, evaluator, satisfying=True)
                if row is not None:
                    return self._forbidden(inquiry, [*attempt.met, *row.items()], around)
        return Failure("forbidden")

    def _inquiries_of(self, rule: CompiledTemplateRule, around: Surroundings) -> list[_Inquiry]:
        """The first few ways to satisfy a rule."""
        if rule not in self._inquiries:
            choices = islice(conjunctions(rule.condition), MOST_ALTERNATIVES)
            self._inquiries[rule] = [self._inquiry(Question(rule, parts, self._walker), around) for parts in choices]
        return self._inquiries[rule]

    def _inquiry(self, question: Question, around: Surroundings) -> _Inquiry:
        """Work out what each RuleID of a question is about, and what it has to be."""
        finder, root = self._observer.ways, question.rule.tree.root
        ways = {each: around.prefix + finder.to_rule_id(root, each) for each in question.rule.rule_ids}
        expectations = {}
        for rule_id in question.rule_ids:
            declared = ways[rule_id][-1].declared if ways[rule_id] else ""
            expectations[rule_id] = self._observer.expectation(question.tests[rule_id], declared)
        tests = [(ways[each], expected) for each, expected in expectations.items() if expected]
        other_ways = []
        for attribute_rule in () if around.prefix else root.all_attribute_rules:
            if tested := attribute_rule.all_rule_ids.intersection(question.tests):
                other_ways.append(finder.through(attribute_rule, min(tested)))
        sought = sought_property([*around.tests, *tests], other_ways)
        value_expected = None
        for way, expected in tests:
            subject = subject_of(way).without_type()
            if len(subject.things) == 2 and subject.attribute != "Name":
                value_expected = expected
        return _Inquiry(question, ways, expectations, sought, value_expected)

    def _first_lack(
        self, inquiry: _Inquiry, starts: list[Member], target: Target, evaluator: Evaluator, around: Surroundings
    ) -> Failure:
        """Follow a question down the template, and say where it stops."""
        question = inquiry.question
        if not starts:
            mismatches = TemplateMismatches(self._observer, self._lang, around.prefix)
            return mismatches.of_template(question.rule.tree, target.instances)
        attempt = question.attempt(starts, evaluator.uniqueness(question.rule))
        if attempt.miss is None:
            return self._comparison(inquiry, starts, evaluator)
        context = around.context + self._facts(inquiry, attempt.met)
        if attempt.miss.members:
            failure = self._wrong(inquiry, attempt, attempt.miss, evaluator, around._replace(context=context))
        else:
            failure = self._unbound(inquiry, attempt.miss, around)
        progress = failure.progress + 0.5 * len(attempt.met) / len(question.rule_ids)
        failure = failure._replace(context=failure.context or context, progress=progress)
        if inquiry.sought and target.occurrence is None:
            return self.properties.refine(failure, around.instance, inquiry.sought, inquiry.value_expected)
        return self._with_container(failure, around.instance)

    def _facts(self, inquiry: _Inquiry, met: Sequence[tuple[str, Member | None]]) -> tuple[MetTest, ...]:
        """The values that satisfied their tests."""
        facts = []
        for rule_id, member in met:
            value = self._observer.found(member) if member else None
            facts.append(MetTest(subject_of(inquiry.ways[rule_id]), value, inquiry.expectations.get(rule_id)))
        return tuple(facts)

    def _unbound(self, inquiry: _Inquiry, miss: Miss, around: Surroundings) -> Failure:
        """The failure of a question whose way ends before it gets to a RuleID."""
        observer, owner, rule = self._observer, miss.owner, miss.attribute_rule
        if rule is not None:
            mismatches = TemplateMismatches(observer, self._lang, around.prefix)
            if rule.filters_members and (broken := mismatches.in_constraints(rule, owner)):
                return broken
            instead = observer.filtered_out(rule, owner)
        elif owner.attribute_rule and owner.parent:
            instead = [observer.found(owner)._replace(text="")]
            owner, rule = owner.parent, owner.attribute_rule
        else:
            return observer.absent(inquiry.ways[miss.rule_id], 0)._replace(expected=inquiry.expectations[miss.rule_id])
        assert rule is not None
        to_owner = around.prefix + observer.ways.to_member(owner)
        failure = observer.absent(to_owner + observer.ways.through(rule, miss.rule_id), len(to_owner), instead)
        expected = inquiry.expectations[miss.rule_id]
        is_size = expected is not None and expected.metrics == {"Size"}
        return failure._replace(expected=expected, failed_metric="Size" if is_size else "Value")

    def _wrong(
        self, inquiry: _Inquiry, attempt: Attempt, miss: Miss, evaluator: Evaluator, around: Surroundings
    ) -> Failure:
        """The failure of a question whose RuleID has values, none of which meets its tests."""
        question, member = inquiry.question, miss.members[0]
        test = question.failing_test(miss.rule_id, member, evaluator.uniqueness(question.rule))
        way = around.prefix + self._observer.ways.to_member(member) if member.parent else inquiry.ways[miss.rule_id]
        if isinstance(test, RuleIdTest) and test.expression is None:
            return self._in_nested_concept(inquiry, miss, way, around)
        subject, expected = subject_of(way), inquiry.expectations[miss.rule_id]
        found = self._observer.all_found(miss.members)
        if isinstance(test, UniqueTest) and test.wanted:
            others = [
                each for each in evaluator.holders(question.rule, miss.rule_id, member)[:2] if each != around.instance
            ]
            twins = [self._observer.value(each, each.entity.name, None, "")._replace(line=each.line) for each in others]
            return Failure("not-unique", subject, expected, (found[0], *twins[:1]), progress=0.3)
        failing = _metrics_of(test)
        if failing == {"Size"}:
            size = FoundValue("number", str(member.size(miss.rule_id)), found[0].kind)
            return Failure("wrong-size", subject, expected, (size,), progress=0.3)
        if not any(map(exists, miss.members)):
            return Failure("unset", subject, expected, found, progress=0.2)
        similar = expected and similar_name(expected, (each.text for each in found if each.kind == "text"))
        return Failure(
            "wrong-value",
            subject,
            expected,
            found,
            near=NearMiss("spelling", similar) if similar else None,
            progress=0.35 if similar else 0.3,
            failed_metric="Type" if failing == {"Type"} else "Value",
            selects=len(attempt.met) + 1 < len(question.rule_ids),
        )

    def _in_nested_concept(self, inquiry: _Inquiry, miss: Miss, way: Way, around: Surroundings) -> Failure:
        """The first failure of a concept that is nested in the rule, on the members that it is about."""
        tests = [(inquiry.ways[each], expected) for each, expected in inquiry.expectations.items() if expected]
        inside = around._replace(prefix=way, tests=(*around.tests, *tests))
        for rule_id, concept in inquiry.question.rule.nested:
            target = nested_target(concept, miss.members[0], rule_id)
            if rule_id == miss.rule_id and Evaluator(self._walker).verdict(concept.rule, target) is False:
                for failure in self._nested(concept.rule, target, inside):
                    return failure
        return self._observer.absent(way, len(way) - 1)

    def _row(
        self, inquiry: _Inquiry, starts: Sequence[Member], evaluator: Evaluator, *, satisfying: bool
    ) -> dict[str, Member | None] | None:
        """The values that the parts across RuleIDs read, in a row that meets the other tests and these parts or not."""
        question = inquiry.question
        if not question.across_rule_ids:
            return {}
        tests = [test for each in question.tests.values() for test in each]
        across = LogicalCondition("and", tuple(question.across_rule_ids))
        if question not in self._row_builders:
            whole = LogicalCondition("and", (*tests, across))
            limit, is_local = self._walker.limits.rows, question.rule.tree.is_local
            self._row_builders[question] = RowBuilder.for_condition(whole, limit, is_local=is_local)
        is_unique = evaluator.uniqueness(question.rule)
        rows = [as_mapping(row) for start in starts for row in self._row_builders[question].around(start)]
        rows = [row for row in rows if all(holds(test, row, is_unique) for test in tests)]
        rows = [row for row in rows if holds(across, row, is_unique) == satisfying]
        if not rows:
            return None
        row = min(rows, key=lambda row: (-len(row), sorted(map(self._observer.found, row.values()))))
        return {rule_id: row.get(rule_id) for rule_id in sorted(rule_ids_in(across))}

    def _comparison(self, inquiry: _Inquiry, starts: Sequence[Member], evaluator: Evaluator) -> Failure:
        """The failure of a question whose single tests can be met, so that a part across RuleIDs is to blame."""
        question = inquiry.question
        row = self._row(inquiry, starts, evaluator, satisfying=False) or {}
        parts = question.across_rule_ids or [test for each in question.tests.values() for test in each]
        expression = expression_of(parts[0] if len(parts) == 1 else LogicalCondition("and", tuple(parts)))
        operands = []
        for rule_id in sorted(rule_ids_in(*parts)):
            member = row.get(rule_id)
            found = (self._observer.found(member),) if member else ()
            operands.append(Failure("comparison", subject_of(inquiry.ways[rule_id]), found=found, rule_id=rule_id))
        expected = self._observer.expectation_across(expression) if expression else None
        return Failure("comparison", expected=expected, parts=tuple(operands), progress=0.6, selects=not row)

    def _forbidden(self, inquiry: _Inquiry, met: Sequence[tuple[str, Member | None]], around: Surroundings) -> Failure:
        """The failure that some values meet their tests. If the last test is a negation, its opposite is required."""
        facts = around.context + self._facts(inquiry, met)
        last = facts[-1]
        if last.expectation is not None and (opposite := self._observer.opposite(last.expectation)):
            found = (last.value,) if last.value else ()
            is_blank = last.value is None or (last.value.kind == "text" and not last.value.text.strip())
            metric = "Type" if opposite.metrics == {"Type"} else "Value"
            kind: FailureKind = "unset" if is_blank else "wrong-value"
            return Failure(kind, last.subject, opposite, found, context=facts[:-1], failed_metric=metric, progress=0.5)
        member = met[-1][1]
        if member and last.expectation is not None and last.expectation.metrics == {"Size"}:
            size = FoundValue("number", str(member.size(met[-1][0])), last.value.kind if last.value else "")
            return Failure("wrong-size", last.subject, self._observer.negation(last.expectation), (size,), progress=0.5)
        return Failure("forbidden", last.subject, last.expectation, context=facts)

    def _with_container(self, failure: Failure, instance: Instance) -> Failure:
        """A failure about the kind of an instance's container, with where the instance or its whole is instead."""
        is_about_kind = failure.kind == "absent" or (failure.kind == "wrong-value" and not failure.subject.attribute)
        if failure.subject.topics != (nouns.CONTAINER,) or not is_about_kind:
            return failure
        places = [self._observer.value(each, each.entity.name, None, "") for each in containers(instance)[:1]]
        is_direct = related_by(instance, relationships.CONTAINED_IN, *relationships.SPATIAL_ELEMENTS)
        if places and not is_direct:
            wholes = related_by(instance, relationships.PART_OF, relationships.OBJECT_DEFINITION)
            places += [self._observer.value(each, each.entity.name, None, "") for each in wholes[:1]]
        return failure._replace(kind="wrong-container", found=tuple(places))


def _metrics_of(test: Condition | None) -> frozenset[str]:
    """The metrics that a test reads."""
    if test is None or (isinstance(test, RuleIdTest) and test.texts):
        return frozenset({"Value"})
    expression = expression_of(test)
    return Expectation(expression).metrics if expression else frozenset()
