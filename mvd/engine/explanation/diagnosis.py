"""Says why an instance's verdict is not the wanted one: which of a concept's rules are to blame, and for what."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace

from mvd.engine.evaluation.verdicts import Evaluator, Target
from mvd.engine.evaluation.walker import Walker, is_allowed_count
from mvd.engine.explanation.failures import Failure, FoundValue, MetTest
from mvd.engine.explanation.narrowing import MOST_ALTERNATIVES
from mvd.engine.explanation.observations import Observer
from mvd.engine.explanation.properties import SoughtProperty
from mvd.engine.explanation.rule_diagnosis import RuleDiagnosis, Surroundings
from mvd.engine.explanation.subjects import subject_of
from mvd.engine.explanation.template_mismatch import TemplateMismatches
from mvd.engine.explanation.wording import message_in
from mvd.engine.rules.concept import CompiledTemplateRule, ForEvery, Rule, RuleGroup, TableRow, TemplateMatch
from mvd.engine.rules.errors import NotEvaluable
from mvd.model import nouns
from mvd.model.columns.instances import InstanceSet
from mvd.view import TemplateRule, TemplateRules
from mvd.view.elements import GeneratedDescription

_MOST_CULPRITS = 12
_NEGATIONS = ("nand", "nor", "not")


class Diagnosis:
    """Diagnoses verdicts on one model."""

    def __init__(self, walker: Walker, lang: str | None) -> None:
        self._observer = Observer(walker)
        self._lang = lang
        self._rules = RuleDiagnosis(self._observer, lang, self._of_nested_concept)
        self._notes: dict[Rule, tuple[str, bool]] = {}

    def expect(self, instances: InstanceSet) -> None:
        """Note the instances that will be diagnosed next, so that what they share is worked out once."""
        self._rules.properties.search.expect(instances)

    def failures(self, rule: Rule, target: Target, evaluator: Evaluator, *, wanted: bool) -> tuple[Failure, ...]:
        """The first few reasons why a rule's verdict for one instance is not the wanted one."""
        instance = target.occurrence.way_from_root()[0].instance if target.occurrence else target.instances[0]
        assert instance is not None
        try:
            return tuple(dict.fromkeys(self._of(rule, target, evaluator, wanted, Surroundings(instance))))
        except NotEvaluable:
            # The verdict stands, even if the values behind it are too many to look at.
            return (Failure("comparison" if wanted else "forbidden"),)

    def _of_nested_concept(self, rule: Rule, target: Target, around: Surroundings) -> list[Failure]:
        return self._of(rule, target, Evaluator(self._observer.walker), True, around)

    def _of(
        self, rule: Rule, target: Target, evaluator: Evaluator, wanted: bool, around: Surroundings
    ) -> list[Failure]:
        """The failures of any rule, all of which have to be mended."""
        if isinstance(rule, CompiledTemplateRule):
            if wanted:
                ways = self._rules.lacking(rule, target, evaluator, around)
                return self._noted(ways if len(ways) == 1 else self._nearest([[each] for each in ways], around), rule)
            return self._noted([self._rules.present(rule, target, evaluator, around)], rule)
        if isinstance(rule, RuleGroup):
            return self._noted(self._of_group(rule, target, evaluator, wanted, around), rule)
        if isinstance(rule, TableRow):
            selecting = self._rules.present(rule.selector, target, evaluator, around).context
            return [each._replace(because=selecting) for each in self._of(rule.rule, target, evaluator, wanted, around)]
        if isinstance(rule, TemplateMatch):
            mismatches = TemplateMismatches(self._observer, self._lang, around.prefix)
            if wanted:
                return [mismatches.of_template(rule.tree, target.instances)]
            return [mismatches.subject(rule.tree, target.instances[0])]
        return self._of_for_every(rule, target, evaluator, wanted, around)

    def _noted(self, failures: list[Failure], rule: CompiledTemplateRule | RuleGroup) -> list[Failure]:
        """Attach the author's words. A RuleMessage further out beats a Description further in."""
        if rule not in self._notes:
            self._notes[rule] = _authors_words(rule.source, self._lang)
        note, is_message = self._notes[rule]
        if not note:
            return failures
        return [each if each.note and not is_message else each._replace(note=note) for each in failures]

    def _of_group(
        self, group: RuleGroup, target: Target, evaluator: Evaluator, wanted: bool, around: Surroundings
    ) -> list[Failure]:
        """The failures of the rules in a group that keep it from having the wanted verdict."""
        if group.connective in ("xor", "nxor"):
            return self._of_exactly_one(group, target, evaluator, wanted, around)
        member_wanted, needs_all = demand_on_members(group, wanted)
        if len(group.rules) == 1:
            return self._of(group.rules[0], target, evaluator, member_wanted, around)
        failures: list[list[Failure]] = []
        most = _MOST_CULPRITS if needs_all else MOST_ALTERNATIVES
        for rule in group.rules:
            if len(failures) == most:
                break
            if evaluator.verdict(rule, target) is (not member_wanted):
                failures.append(self._of(rule, target, evaluator, member_wanted, around))
        if needs_all:
            return [failure for each in failures for failure in each]
        untried = len(group.rules) - most if len(failures) == most else 0
        return self._nearest(failures, around, untried)

    def _of_exactly_one(
        self, group: RuleGroup, target: Target, evaluator: Evaluator, wanted: bool, around: Surroundings
    ) -> list[Failure]:
        """The failures of ``xor`` and ``nxor``: none of the rules holds, several do, or the one must not."""
        rules = group.rules[:MOST_ALTERNATIVES]
        holding = [rule for rule in group.rules if evaluator.verdict(rule, target)]
        if not holding:
            failing = [rule for rule in rules if evaluator.verdict(rule, target) is False]
            return self._nearest([self._of(rule, target, evaluator, True, around) for rule in failing], around)
        parts = [self._of(rule, target, evaluator, False, around)[0] for rule in holding[:3]]
        return parts if len(parts) == 1 else [Failure("together", parts=tuple(parts))]

    def _nearest(self, options: list[list[Failure]], around: Surroundings, untried: int = 0) -> list[Failure]:
        """What to say of alternatives, each with its failures. Those that are about the same thing become one."""
        if len(options) == 1 and not untried:
            return options[0]
        prohibitions = [each for each in options if all(failure.kind == "forbidden" for failure in each)]
        demands = [each for each in options if each not in prohibitions]
        if not demands:
            return [Failure("together", parts=tuple(dict.fromkeys(each[0] for each in options)))] if options else []
        by_matter: dict[Hashable, list[list[Failure]]] = {}
        for option in sorted(demands, key=lambda option: -min(failure.progress for failure in option)):
            by_matter.setdefault(_matter(option[0]), []).append(option)
        best, *others = (self._as_one(alike, around) for alike in by_matter.values())
        first = best[0]
        if others or untried:
            parts = (first, *(each[0] for each in others))
            first = Failure("alternatives", first.subject, parts=parts, progress=first.progress, bounds=(untried, None))
            first = first._replace(note=best[0].note)
        # "If A then B" is written as "B, or not A".
        because = tuple(fact for each in prohibitions for fact in each[0].context if fact.value)
        return [first._replace(because=first.because + because) if because else first, *best[1:]]

    def _as_one(self, alike: Sequence[list[Failure]], around: Surroundings) -> list[Failure]:
        """The first of several alternatives about one thing, widened by what the others would accept."""
        first, *rest = alike[0]
        firsts = [each[0] for each in alike]
        if len(alike) == 1 or first.kind == "comparison":
            return alike[0]
        same = [each for each in firsts if each.kind == first.kind and each.found == first.found]
        expectations = tuple(dict.fromkeys(each.expected for each in same if each.expected))
        if expectations and all(each.expected for each in same):
            first = first._replace(expected=self._observer.either(expectations))
        places = {each.place.sought_on for each in firsts if each.place}
        if first.kind == "missing-property" and first.place and len(places) > 1:
            sought = SoughtProperty(first.subject, first.place._replace(sought_on="both"))
            on_either = self._rules.properties.missing(around.instance, sought, first.expected)
            first = on_either._replace(note=first.note) if on_either else first
        return [first, *rest]

    def _of_for_every(
        self, rule: ForEvery, target: Target, evaluator: Evaluator, wanted: bool, around: Surroundings
    ) -> list[Failure]:
        """The failures of rules with their own Applicability: the number of occurrences, or those that fail."""
        selected = evaluator.selected(rule, target)
        bounds = (rule.source.min_occurrence, rule.source.max_occurrence)
        if rule.rule is not None and selected and (not wanted or is_allowed_count(len(selected), *bounds)):
            failing = [each for each in selected if evaluator.verdict(rule.rule, each) is not wanted][:3]
            failures = []
            for occurrence in failing:
                if evaluator.verdict(rule.rule, occurrence) is not None:
                    inner = self._of(rule.rule, occurrence, evaluator, wanted, around)
                    failures += [
                        each._replace(context=self._which(occurrence, around) + each.context) for each in inner
                    ]
            return failures
        candidates = evaluator.selected(replace(rule, condition=None), target)
        options = []
        if rule.condition is not None and wanted and len(selected) < (bounds[0] or 0):
            unselected = [each for each in candidates if evaluator.verdict(rule.condition, each) is False]
            options = [
                self._of(rule.condition, each, evaluator, True, around)
                for each in (unselected[:6] if candidates else [target])
            ]
        nearest = max(options, key=lambda option: min((each.progress for each in option), default=0), default=[])
        subject = subject_of(around.prefix + self._observer.ways.to_any_of(rule.tree.root, rule.ranges_over))
        found = (FoundValue("number", str(len(selected)), ""),)
        note = message_in(rule.source.messages, self._lang)
        if not wanted:
            return [Failure("forbidden", subject, context=(MetTest(subject, None),))]
        return [Failure("wrong-count", subject, found=found, bounds=bounds, parts=tuple(nearest[:1]), note=note)]

    def _which(self, occurrence: Target, around: Surroundings) -> tuple[MetTest, ...]:
        """The fact that tells one occurrence from the others: its name, or else its position."""
        member = occurrence.occurrence
        if member is None or member.instance is None:
            return ()
        subject = subject_of(around.prefix + self._observer.ways.to_member(member))._replace(attribute="Name")
        name = self._observer.found(member).text
        return (
            MetTest(
                subject,
                FoundValue("text", name, "") if name else FoundValue("number", str(member.position + 1), "position"),
            ),
        )


def demand_on_members(group: RuleGroup, wanted: bool) -> tuple[bool, bool]:
    """The verdict that the rules of a group need, for it to have the wanted one, and whether all of them need it."""
    member_wanted = wanted != (group.connective in _NEGATIONS)
    is_conjunction = group.connective in ("and", "nand")
    return member_wanted, member_wanted == is_conjunction or len(group.rules) == 1


def _matter(failure: Failure) -> Hashable:
    """What a failure is about, the same on the occurrence and on the type."""
    if failure.place is not None:
        return failure.place.set_name, failure.place.names
    subject = failure.subject.without_type()
    topics = tuple(dict.fromkeys(subject.topics))
    if topics and topics[-1] in (nouns.MATERIAL, nouns.CLASSIFICATION, nouns.CONTAINER):
        return topics[-1]
    return subject


def _authors_words(source: TemplateRule | TemplateRules | None, lang: str | None) -> tuple[str, bool]:
    """A rule's RuleMessage or else its Description, and whether it is a RuleMessage."""
    if source is None:
        return "", False
    if message := message_in(source.messages, lang):
        return message, True
    if isinstance(source.description, GeneratedDescription):
        return "", False
    return " ".join((source.description or "").split()), False
