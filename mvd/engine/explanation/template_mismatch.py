"""Says why a template gives an instance no row, or why the instance lacks what the template is about."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from mvd.engine.evaluation.members import Member
from mvd.engine.evaluation.template_match import has_subject, onward_rules, subject_rules, topic_of
from mvd.engine.evaluation.walker import count_members, is_allowed_count
from mvd.engine.explanation.failures import Failure, FoundValue, MetTest
from mvd.engine.explanation.observations import Observer
from mvd.engine.explanation.subjects import Way, subject_of
from mvd.engine.explanation.wording import message_in
from mvd.engine.rules.template import AttributeRuleNode, EntityRuleNode, TemplateTree
from mvd.model.protocol import Instance

_Visited = set[tuple[EntityRuleNode, Instance | None]]


class TemplateMismatches:
    """Diagnoses templates on one model. Ways start with `prefix`, for the template of a nested concept."""

    def __init__(self, observer: Observer, lang: str | None, prefix: Way = ()) -> None:
        self._observer = observer
        self._walker = observer.walker
        self._lang = lang
        self._prefix = prefix

    def of_template(self, tree: TemplateTree, instances: Sequence[Instance]) -> Failure:
        """The nearest miss of any of the instances."""
        failures: list[Failure] = []
        for instance in instances:
            root = self._walker.member_for(tree.root, instance)
            about = topic_of(root.attribute_rules(), self._walker.types).own
            failures += self._in_member(root, about, set())
        return _furthest(failures) or self._observer.absent(self._prefix, max(len(self._prefix) - 1, 0))

    def subject(self, tree: TemplateTree, instance: Instance) -> Failure:
        """The failure that an instance has what the template is about, where it must not."""
        about = topic_of(self._walker.member_for(tree.root, instance).attribute_rules(), self._walker.types).own
        way = self._prefix + (self._way_to_subject(about[0]) if about else ())
        return Failure("forbidden", subject_of(way), context=(MetTest(subject_of(way), None),))

    def in_constraints(self, rule: AttributeRuleNode, owner: Member) -> Failure | None:
        """Why Constraints leave an attribute no member, although it has some that its EntityRules accept."""
        if not self._walker.candidates(rule, owner):
            return None
        return _furthest(list(self._in_attribute(rule, owner, set())))

    def _in_member(self, member: Member, about: Sequence[AttributeRuleNode], visited: _Visited) -> Iterator[Failure]:
        """Yield what is wrong in the first attribute of a member that has a Constraint, or that it is `about`."""
        if (member.entity_rule, member.instance) in visited:
            return
        visited.add((member.entity_rule, member.instance))
        walker = self._walker
        context: tuple[MetTest, ...] = ()
        for rule in sorted(member.attribute_rules(), key=lambda rule: not rule.all_constraints):
            is_met = not rule.can_reject_owner or walker.keeps_owner(rule, member)
            is_met = is_met and walker.reaches_constraints(rule, member)
            if not is_met or (rule in about and not has_subject(rule, member, walker)):
                for failure in self._in_attribute(rule, member, visited):
                    progress = failure.progress + len(context) / 10
                    yield failure._replace(context=context + failure.context, progress=progress)
                return
            if rule.all_constraints:
                context += tuple(self._fact(each) for each in walker.members(rule, member)[:1])

    def _fact(self, member: Member) -> MetTest:
        return MetTest(subject_of(self._way_to(member)), self._observer.found(member))

    def _way_to(self, member: Member) -> Way:
        return self._prefix + self._observer.ways.to_member(member)

    def _in_attribute(self, rule: AttributeRuleNode, owner: Member, visited: _Visited) -> Iterator[Failure]:
        """Yield what is wrong with each member of an attribute, or that it has none."""
        observer, walker = self._observer, self._walker
        to_owner = self._way_to(owner)
        candidates = walker.candidates(rule, owner)
        if not candidates:
            absent = observer.absent(
                to_owner + self._way_to_subject(rule), len(to_owner), observer.filtered_out(rule, owner)
            )
            constraints = (each.condition for each in rule.all_constraints if not each.rule_ids_below)
            yield absent._replace(expected=observer.expectation(constraints) if absent.kind == "unset" else None)
            return
        members = walker.members(rule, owner)
        for each in rule.with_entity_rules:
            count = count_members(each, members)
            if each.cardinality and not is_allowed_count(count, *each.cardinality):
                subject = subject_of((*to_owner, observer.ways.step(rule)))
                found = FoundValue("number", str(count), "")
                yield Failure("wrong-count", subject, found=(found,), bounds=each.cardinality, progress=0.5)
        for candidate in candidates:
            for entity_rule in candidate.entity_rule.merged_from:
                yield from self._in_candidate(candidate.under(entity_rule), visited)

    def _in_candidate(self, member: Member, visited: _Visited) -> Iterator[Failure]:
        """Yield the Constraint that a member breaks, or else what is wrong below it."""
        constraint = self._walker.broken_constraint(member)
        way = self._way_to(member)
        if constraint is not None:
            is_own = not (constraint.rule_ids_below or constraint.rule_ids_elsewhere)
            yield Failure(
                "wrong-value",
                subject_of(way),
                expected=self._observer.expectation([constraint.condition]) if is_own else None,
                found=(self._observer.found(member),),
                progress=len(way) / 50,
                selects=True,
                note=message_in(constraint.source.messages, self._lang),
            )
        elif member.instance is None:
            yield Failure("unset", subject_of(way), found=(self._observer.found(member),))
        else:
            about = onward_rules(member.type, member.attribute_rules(), self._walker.types)
            yield from self._in_member(member, about, visited)

    def _way_to_subject(self, rule: AttributeRuleNode) -> Way:
        """The way from an attribute, past any links, to the first thing that it is about."""
        last, _ = next(subject_rules(rule, self._walker.types))
        way = [self._observer.ways.step(rule)]
        while rule is not last:
            entity_rule = rule.entity_rules[0]
            rule = onward_rules(entity_rule.entity or "", entity_rule.all_attribute_rules, self._walker.types)[0]
            way.append(self._observer.ways.step(rule))
        return tuple(way)


def _furthest(failures: Sequence[Failure]) -> Failure | None:
    """The failure that got furthest, with what was found by all that stopped at the same place."""
    if not failures:
        return None
    best = max(failures, key=lambda failure: failure.progress)
    alike = [each for each in failures if each[:3] == best[:3] and each.progress == best.progress]
    return best._replace(found=tuple(sorted({value for each in alike for value in each.found})))
