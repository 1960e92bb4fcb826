"""The sentences for a value that is missing or wrong."""

from __future__ import annotations

from mvd.engine.explanation.failures import Failure, FoundValue
from mvd.engine.explanation.wording import COMPARATOR_WORDS, OPERATOR_WORDS
from mvd.engine.messages import phrases
from mvd.engine.messages.phrases import (
    Sentence,
    subject_phrase,
    things_phrase,
    values_phrase,
    wanted_phrase,
    what_phrase,
    with_article,
)
from mvd.engine.rules.values import read_number
from mvd.model import nouns
from mvd.view.parameters.expression import Expression, Literal, Not, Parameter, Term


def unset(failure: Failure, element: str) -> Sentence:
    """``Tag is missing``; ``FireRating in Pset_WallCommon has no value``."""
    what, wanted = what_phrase(failure), wanted_phrase(failure._replace(found=()))
    if not failure.found:
        is_property = not set(phrases.MEMBER_TOPICS).isdisjoint(failure.subject.topics[-1:])
        state, found = "has no value" if is_property else "is missing", "no value"
    elif failure.found[0].kind == "text":
        state, found = "is empty", "empty text"
    else:
        found = values_phrase(failure.found, 3)
        state = f"is {found}"
        wanted = wanted or (phrases.entities_phrase(failure.subject.accepted) if failure.subject.accepted else "")
    demand = f"; it must be {wanted}" if wanted else ""
    return Sentence(f"{what} {state}{demand}", f"{what}: {wanted or 'a value'}", found)


def wrong_value(failure: Failure, element: str) -> Sentence:
    """``FireRating in Pset_WallCommon is 'F30'; it must be 'REI60'``."""
    what, wanted = what_phrase(failure), wanted_phrase(failure)
    first, found = failure.found[0], values_phrase(failure.found)
    if first.kind == "unreadable":
        wanted = f"a valid {first.type}" + (f", {wanted}" if wanted else "")
    wanted = wanted or "a value that the view allows"
    if _picks_one_of_many(failure):
        return _none_picked(failure, wanted)
    expected = f"{what}: {wanted}"
    if len(failure.found) > 1:
        return Sentence(f"{what} is {found}; at least one must be {wanted}", expected, found)
    if _is_of_another_kind(failure, first):
        found = f"the text {found}" if first.kind == "text" else f"{found} (an {first.type})"
        if first.kind == "text" and failure.failed_metric != "Type" and not wanted.startswith("an "):
            wanted += ", and not text"
    elif failure.near:
        wanted += ", spelt exactly so"
    return Sentence(f"{what} is {found}; it must be {wanted}", expected, found)


def _picks_one_of_many(failure: Failure) -> bool:
    """Whether the value is a name by which the rule picks one of several things, such as one shape."""
    subject = failure.subject
    if not subject.things or not subject.things[-1].topic or not subject.attribute:
        return False
    if phrases.property_label(subject, failure.context, failure.place) or subject.attribute == "Items":
        return False
    return failure.selects or len(failure.found) > 1 or subject.attribute == "RepresentationIdentifier"


def _none_picked(failure: Failure, wanted: str) -> Sentence:
    """``It has no 'Axis' shape, only 'Body'``."""
    named = phrases.named_things(failure.subject.things)
    attribute = phrases.attribute_word(failure.subject)
    thing = named[-1]._replace(noun=nouns.CLASSIFICATION) if attribute == "system" else named[-1]
    is_member = thing.topic in phrases.MEMBER_TOPICS
    owner = things_phrase(failure.subject.things[:-1] if is_member else named[:-1], failure.context)
    noun = phrases.qualified(thing, named, failure.context)
    sought = f"{noun} whose {attribute} is {wanted}"
    if (
        attribute in ("Name", "RepresentationIdentifier")
        and noun == thing.noun
        and wanted.count("'") == 2
        and wanted[0] == "'"
    ):
        sought = f"{wanted} {noun}"
    found = values_phrase(failure.found)
    ending = f"; did you mean {phrases.quoted(failure.near.name)}?" if failure.near else f", only {found}"
    return Sentence(f"{owner} has no {sought}{ending}", with_article(sought), found)


def _is_of_another_kind(failure: Failure, value: FoundValue) -> bool:
    """Whether the value is text where a number or a logical is wanted, or the other way round, or of a wrong type."""
    if value.kind in ("instance", "unreadable") or failure.expected is None:
        return False
    literal = next((term.right for term in failure.expected.terms[:3] if term.left.metric == "Value"), None)
    if failure.failed_metric == "Type" or not isinstance(literal, Literal):
        return failure.failed_metric == "Type"
    if nouns.is_type_name(literal.text):
        return True
    if value.kind == "text":
        return literal.kind == "logical" or (literal.kind == "number" and read_number(value.text) is None)
    return value.kind == "number" and literal.kind != "regex" and read_number(literal.text) is None


def wrong_size(failure: Failure, element: str) -> Sentence:
    """``Name has 2 characters; it must have at least 3``."""
    size = failure.found[0]
    wanted = wanted_phrase(failure._replace(found=())).replace("of size ", "")
    counted = "characters" if size.type == "text" else "members"
    found = f"{size.text} {counted.removesuffix('s') if size.text == '1' else counted}"
    what = what_phrase(failure)
    if failure.subject.things and not failure.subject.attribute:
        named = phrases.named_things(failure.subject.things)
        what, counted = things_phrase(named[:-1], failure.context), f"of {named[-1].noun}"
        found = f"{size.text} {named[-1].noun}{'s' if named[-1].topic and size.text != '1' else ''}"
    return Sentence(f"{what} has {found}; it must have {wanted}", f"{wanted} {counted}", found)


def not_unique(failure: Failure, element: str) -> Sentence:
    """``IfcWall "North wall" (line 88) has the same GlobalId``."""
    value, *twins = failure.found
    what = what_phrase(failure)
    other = "another instance"
    if twins:
        other = phrases.value_phrase(twins[0]).removeprefix("an ") + (
            f" (line {twins[0].line})" if twins[0].line else ""
        )
    shown = "" if what == "GlobalId" else f", {phrases.value_phrase(value)}"
    text = f"{other} has the same {what.removeprefix('the ').removeprefix('its ')}{shown}"
    return Sentence(text, f"{what}: unique", phrases.value_phrase(value))


def comparison(failure: Failure, element: str) -> Sentence:
    """``OverallHeight must be above OverallWidth, but OverallHeight is 2 and OverallWidth is 3``."""
    if failure.expected is None:
        return Sentence("it does not meet the rule; `mvd explain` shows why", "what the rule asks", "")
    names = {part.rule_id: subject_phrase(part.subject, failure.context) for part in failure.parts}
    wanted = _across(failure.expected.expression, names)
    values = [f"{names[part.rule_id]} is {values_phrase(part.found) or 'not set'}" for part in failure.parts]
    found = "" if failure.selects else " and ".join(values)
    text = f"it is required that {wanted}"
    return Sentence(f"{text}, but {found}" if found else text, wanted, found)


def _across(expression: Expression, names: dict[str, str]) -> str:
    """An expression on several values, which are called by `names`."""
    if isinstance(expression, Not):
        return f"not ({_across(expression.operand, names)})"
    if not isinstance(expression, Term):
        parts = [_across(operand, names) for operand in expression.operands]
        if expression.connective in ("and", "or"):
            return f" {expression.connective} ".join(parts)
        return f"{OPERATOR_WORDS[expression.connective]} these holds: {', '.join(parts)}"
    left = names[expression.left.rule_id or ""]
    if isinstance(expression.right, Parameter):
        comparator = COMPARATOR_WORDS[expression.comparator] or "equal to "
        return f"{left} is {comparator}{names[expression.right.rule_id or '']}"
    return f"{left} is {phrases.term_phrase(expression, '')}"
