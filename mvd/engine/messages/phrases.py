"""The parts of a message: what it is about, what that has to be, and what it is."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from mvd._base.text import listing, shorten
from mvd.engine.explanation.failures import Expectation, Failure, FoundValue, MetTest, PropertyPlace
from mvd.engine.explanation.near_misses import neighbours
from mvd.engine.explanation.subjects import Subject, Thing
from mvd.engine.explanation.wording import COMPARATOR_WORDS, OPERATOR_WORDS
from mvd.engine.rules.metrics import wanted_truth
from mvd.engine.rules.values import read_number
from mvd.model import nouns
from mvd.view.parameters.expression import Comparator, Expression, Literal, Logical, Not, Term, is_choice

LONGEST_VALUE = 50
_MOST_CHOICES = 6
_ROOM_FOR_NAMES = 125
_OTHERS = " and others, which `mvd explain` lists"
_TYPE_WORDS = {"=": "an {}", "!=": "no {}", ">": "a subtype of {}", ">=": "an {}", "<": "a supertype of {}"}
_OPPOSITES: dict[Comparator, Comparator] = {"=": "!=", "!=": "=", ">": "<=", ">=": "<", "<": ">=", "<=": ">"}
MEMBER_TOPICS = (nouns.PROPERTY, nouns.QUANTITY)
SET_TOPICS = (nouns.PROPERTY_SET, nouns.QUANTITY_SET)


class Sentence(NamedTuple):
    """A failure in words."""

    text: str
    expected: str
    found: str


def what_phrase(failure: Failure) -> str:
    """What a failure is about."""
    return subject_phrase(failure.subject, failure.context, failure.place)


def wanted_phrase(failure: Failure) -> str:
    """What the subject of a failure has to be; empty if any value will do."""
    if failure.expected is None or asks_only_for_a_value(failure.expected):
        return ""
    values = [each for each in failure.found if each.kind != "instance" or each.text]
    return expectation_phrase(failure.expected, values, with_types=failure.failed_metric == "Type")


def entities_phrase(entities: Sequence[str]) -> str:
    """``an IfcWall or IfcSlab``."""
    if len(entities) <= 3:
        return f"an {' or '.join(entities)}"
    return f"an {entities[0]}, {entities[1]} or one of {len(entities) - 2} other kinds"


def with_full_stop(sentence: str) -> str:
    """A sentence that another is going to follow."""
    return sentence if sentence.endswith("?") else f"{sentence}."


def and_more(names: Sequence[str]) -> str:
    """As many of some names as a message has room for, and where to find the others."""
    whole = ", ".join(names)
    if len(names) == 1 or len(whole) <= _ROOM_FOR_NAMES + len(_OTHERS):
        return whole
    count = len(names) - 1
    while count > 1 and len(", ".join(names[:count])) > _ROOM_FOR_NAMES:
        count -= 1
    return ", ".join(names[:count]) + _OTHERS


def quoted(text: str) -> str:
    """Text from a model or a view, in quotes and not too long."""
    return f"'{shorten(text, LONGEST_VALUE)}'"


def with_article(noun: str) -> str:
    """``a type``, ``an opening``."""
    starts_with_vowel = noun.lstrip("'").lower().startswith(("a", "e", "i", "o"))
    return f"an {noun}" if starts_with_vowel else f"a {noun}"


def value_phrase(value: FoundValue) -> str:
    """``'F30'``, ``SOLIDWALL``, ``90 millimetre``, ``an IfcWallType "Basic"``."""
    if value.kind == "instance":
        return f'an {value.type} "{shorten(value.text, 40)}"' if value.text else f"an {value.type}"
    if value.kind == "unreadable":
        return f"{quoted(value.text)}, which cannot be read"
    return quoted(value.text) if value.kind == "text" else value.text


def values_phrase(values: Iterable[FoundValue], most: int = 4) -> str:
    """Several values, cut off after `most`."""
    return listing(map(value_phrase, values), most)


def names_phrase(names: Expectation) -> str:
    """The name of a set or a property, or the few that it may have."""
    shown = [shorten(name, 60) for name in names.choices[:3]]
    if len(names.choices) > 3:
        shown.append(f"{len(names.choices) - 3:,} more")
    return " or ".join(shown)


def asks_only_for_a_value(expected: Expectation | None) -> bool:
    """Whether any value would do."""
    return expected is None or (expected.metrics == {"Exists"} and _complement(expected.expression, "") == "set")


def expectation_phrase(expected: Expectation, found: Sequence[FoundValue] = (), *, with_types: bool = False) -> str:
    """What a value has to be, to follow "it must be". A long list gives its size and its members nearest to `found`."""
    unit = next((value.unit for value in found if value.unit), expected.unit)
    expression = expected.expression
    if len(expected.choices) > _MOST_CHOICES:
        nearest = neighbours(expected.choices, found[0].text) if found else ()
        examples = ", ".join(map(quoted, (nearest or expected.choices)[:3]))
        return f"one of {len(expected.choices):,} values ({'nearest' if nearest else 'such as'}: {examples})"
    parts = expression.operands if isinstance(expression, Logical) and expression.connective == "and" else [expression]
    metrics = [Expectation(part).metrics for part in parts]
    if any(each != {"Exists"} for each in metrics):
        hidden = [{"Exists"}] + (
            [{"Type"}] if "Value" in expected.metrics and (found or unit) and not with_types else []
        )
        parts = [part for part, each in zip(parts, metrics, strict=True) if each not in hidden] or parts
    parts = sorted(parts, key=lambda part: Expectation(part).metrics != {"Type"})
    return " and ".join(dict.fromkeys(_complement(part, unit) for part in parts))


def _complement(expression: Expression, unit: str) -> str:
    """An expression on one value, to follow "it must be"."""
    if isinstance(expression, Term):
        return term_phrase(expression, unit)
    if isinstance(expression, Not):
        if isinstance(expression.operand, Term) and expression.operand.left.metric != "Type":
            comparator = _OPPOSITES[expression.operand.comparator]
            return term_phrase(Term(expression.operand.left, comparator, expression.operand.right), unit)
        return f"other than {_complement(expression.operand, unit)}"
    parts = list(dict.fromkeys(_complement(operand, unit) for operand in expression.operands))
    if is_choice(expression) and len(parts) > 2:
        return f"one of {', '.join(parts)}"
    if expression.connective in ("and", "or"):
        return f" {expression.connective} ".join(parts)
    return f"{OPERATOR_WORDS[expression.connective]} {', '.join(parts)}"


def term_phrase(term: Term, unit: str) -> str:
    """One comparison, to follow "it must be"."""
    metric, comparator, right = term.left.metric, term.comparator, term.right
    if not isinstance(right, Literal):
        return f"{COMPARATOR_WORDS[comparator] or 'equal to '}itself"
    if metric in ("Exists", "Unique"):
        words = ("unset", "set") if metric == "Exists" else ("shared with another instance", "unique")
        return words[wanted_truth(comparator, right)]
    if metric == "Size":
        return f"of size {COMPARATOR_WORDS[comparator]}{right.text}"
    if right.kind == "regex":
        if metric == "Type" and right.text == nouns.NUMBER_TYPES:
            return "a number"
        matching = "matching" if comparator == "=" else "not matching"
        return f"{'of a type' if metric == 'Type' else 'text'} {matching} {quoted(right.text)}"
    if metric == "Type" or (nouns.is_type_name(right.text) and comparator in ("=", "!=")):
        return _TYPE_WORDS.get(comparator, "an {} or a supertype").format(right.text)
    is_number = right.kind == "number" or (read_number(right.text) is not None and comparator not in ("=", "!="))
    if is_number:
        return f"{COMPARATOR_WORDS[comparator]}{right.text} {unit}".strip()
    return COMPARATOR_WORDS[comparator] + (right.text.upper() if right.kind == "logical" else quoted(right.text))


def named_things(things: Sequence[Thing]) -> list[Thing]:
    """The things that a message names. A part, such as a layer, stands for what it is a part of."""
    named: list[Thing] = []
    for thing in things:
        if thing.is_part_of_previous and named:
            named.pop()
        elif not thing.topic and named and not named[-1].topic:
            thing = thing._replace(noun=f"{named.pop().noun}.{thing.noun}")
        named.append(thing)
    return named


def things_phrase(things: Sequence[Thing], context: Sequence[MetTest] = ()) -> str:
    """``its type's material``, ``its 'Body' shape``; ``it`` for the instance itself."""
    named = named_things(things)
    words = [qualified(thing, named[: index + 1], context) for index, thing in enumerate(named)]
    return "its " + "'s ".join(words) if words else "it"


def qualified(thing: Thing, chain: Sequence[Thing], context: Sequence[MetTest]) -> str:
    """The noun of a thing, with the name by which the rule picked it."""
    topics = [each.topic for each in chain]
    for fact in context:
        if fact.value and [each.topic for each in named_things(fact.subject.things)] == topics:
            if fact.value.type == "position":
                return f"{thing.noun} no. {fact.value.text}"
            if fact.value.kind == "text" and fact.subject.attribute:
                return f"{quoted(fact.value.text)} {thing.noun}"
    return thing.noun


def attribute_word(subject: Subject) -> str:
    """What to call the attribute of a subject."""
    is_system = subject.attribute == "Name" and subject.things[-1:] and subject.things[-1].noun.endswith(" system")
    return "system" if is_system else nouns.ATTRIBUTE_WORDS.get(subject.attribute, subject.attribute)


def subject_phrase(subject: Subject, context: Sequence[MetTest] = (), place: PropertyPlace | None = None) -> str:
    """``Tag``, ``FireRating in Pset_WallCommon``, ``the Name of its type``, ``its material``."""
    things, attribute = subject.things, attribute_word(subject)
    if things and things[-1].topic in MEMBER_TOPICS and (label := property_label(subject, context, place)):
        is_value = attribute in ("value", "Name", "") or attribute.removesuffix("Value") in nouns.QUANTITY_WORDS
        return label if is_value else f"the {attribute} of {label}"
    if not things:
        return attribute or "it"
    if attribute == "system":
        return f"{things_phrase(things[:-1] if things[-1].is_part_of_previous else things)} system"
    if not attribute or (attribute == "Name" and things[-1].noun == nouns.MATERIAL):
        return things_phrase(
            things, context if not attribute else [each for each in context if each.subject != subject]
        )
    if not things[-1].topic:
        return f"{things_phrase(things, context)}.{attribute}"
    return f"the {attribute} of {things_phrase(things, [each for each in context if each.subject != subject])}"


def property_label(subject: Subject, context: Sequence[MetTest], place: PropertyPlace | None) -> str:
    """``FireRating in Pset_WallCommon``, from the names that the rule found or asked for; empty without a name."""
    name = names_phrase(place.names[0]) if place and place.names else ""
    set_name = names_phrase(place.set_name) if place and place.set_name else ""
    for fact in context:
        if fact.value and fact.subject.things and attribute_word(fact.subject) == "Name":
            if fact.subject.things[-1].topic in MEMBER_TOPICS:
                name = shorten(fact.value.text, 60)
            elif fact.subject.things[-1].topic in SET_TOPICS:
                set_name = shorten(fact.value.text, 60)
    if not name:
        return ""
    owners = [thing for thing in subject.things if thing.topic not in (*MEMBER_TOPICS, *SET_TOPICS)]
    return name + (f" in {set_name}" if set_name else "") + (f" of {things_phrase(owners, context)}" if owners else "")
