"""The sentences for what an instance has and must not have."""

from __future__ import annotations

from collections.abc import Sequence

from mvd.engine.explanation.failures import Failure, MetTest
from mvd.engine.messages import phrases
from mvd.engine.messages.phrases import (
    Sentence,
    subject_phrase,
    things_phrase,
    wanted_phrase,
    what_phrase,
    with_article,
)


def forbidden(failure: Failure, element: str) -> Sentence:
    """``Its material is 'Asbestos', which is not allowed``."""
    found = " and ".join(statements(failure.context)) or "it meets the rule"
    what = what_phrase(failure)
    values = tuple(met.value for met in failure.context[-1:] if met.value)
    forbidden_value = wanted_phrase(failure._replace(found=values))
    if failure.expected is None or not forbidden_value:
        expected = "no " + what.removeprefix("its ").removeprefix("the ")
        is_value = bool(values and failure.subject.attribute) and found.startswith(f"{what} is ")
        return Sentence(
            f"{found}; it must have no value" if is_value else f"{found}, which is not allowed", expected, found
        )
    expected = f"{what}: not {forbidden_value}"
    if not failure.expected.choices and failure.expected.metrics != {"Type"}:
        return Sentence(f"{found}; it must not be {forbidden_value}", expected, found)
    is_value = found.startswith(f"{what} is ") and failure.expected.metrics != {"Type"}
    return Sentence(f"{found}, which is {'a forbidden value' if is_value else 'not allowed'}", expected, found)


def statements(facts: Sequence[MetTest]) -> list[str]:
    """What some facts say: ``its material is 'Lead'``. A name that only says which thing is meant is folded in."""
    said = []
    for index, fact in enumerate(facts):
        things = fact.subject.things
        later = [each.subject for each in facts[index + 1 :]]
        if things and any(each.topics[:1] == fact.subject.topics[:1] for each in later):
            continue
        said.append(_statement(fact, facts[:index]))
    return said


def _statement(fact: MetTest, earlier: Sequence[MetTest]) -> str:
    """What one fact says, given those before it."""
    subject, value = fact.subject, fact.value
    named = phrases.named_things(subject.things)
    is_name = phrases.attribute_word(subject) == "Name" and bool(named)
    if value and is_name and named[-1].topic in phrases.MEMBER_TOPICS:
        return f"it has {phrases.property_label(subject, [*earlier, fact], None)}"
    if value and is_name and named[-1].topic in phrases.SET_TOPICS:
        return f"{things_phrase(named[:-1], earlier)} has the {named[-1].noun} {phrases.value_phrase(value)}"
    if named and not subject.attribute:
        owner = things_phrase(named[:-1], earlier)
        if value is None and fact.expectation is not None:
            return f"{owner} has no {named[-1].noun}"
        return f"{owner} has {with_article(named[-1].noun)}" + (f", {phrases.value_phrase(value)}" if value else "")
    what = subject_phrase(subject, earlier)
    if value is None:
        return f"{what} is {'not set' if fact.expectation else 'set'}"
    is_about_type = fact.expectation is not None and fact.expectation.metrics == {"Type"}
    return f"{what} is {'an ' + value.type if is_about_type else phrases.value_phrase(value)}"
