"""The sentences for a thing that is not there, or not as often or where it should be."""

from __future__ import annotations

from mvd.engine.explanation.failures import Failure
from mvd.engine.explanation.subjects import Subject, Thing
from mvd.engine.explanation.wording import count_range
from mvd.engine.messages import phrases
from mvd.engine.messages.phrases import (
    Sentence,
    subject_phrase,
    things_phrase,
    values_phrase,
    wanted_phrase,
    with_article,
)
from mvd.model import nouns
from mvd.view.parameters.expression import Literal

_MATERIAL_PARTS = {
    "material layer set": "material layers",
    "material profile set": "material profiles",
    "material constituent set": "material constituents",
}
_NOTHING_THERE = {
    "connected element": "is joined to no other element, as one wall is to the next",
    "bounding element": "has no space boundary that names an element around it, such as a wall",
    "assigned object": "has no object assigned to it",
    "controlled object": "has no object assigned to it that it controls",
    "whole": "is not a part of any whole",
    "part": "has no parts",
    "contained element": "contains no elements",
    "nested object": "has nothing nested in it",
    "host": "is not in any host",
}


def absent(failure: Failure, element: str) -> Sentence:
    """``It has no classification; it needs one whose system is 'Uniclass'``."""
    things = failure.subject.things
    thing = things[failure.absent_at]
    owner = things_phrase(things[: failure.absent_at], failure.context)
    if failure.found and thing.entities and thing.topic not in phrases.SET_TOPICS:
        what = things_phrase(
            [*things[: failure.absent_at], thing._replace(noun=thing.topic or thing.noun)], failure.context
        )
        found, wanted = values_phrase(failure.found, 3), phrases.entities_phrase(thing.entities)
        return Sentence(f"{what} is {found}; it must be {wanted}", f"{what}: {wanted}", found)
    noun = _MATERIAL_PARTS.get(thing.noun.removesuffix(" usage"), thing.noun)
    text = f"{owner} {_NOTHING_THERE.get(noun, f'has no {noun}')}"
    expected = with_article(noun) if noun == thing.noun else noun
    if noun == "whole":
        expected = "a whole that it is a part of"
    needed = _what_it_needs(failure, thing)
    if not needed:
        return Sentence(text, expected, "none")
    one = expected if noun in _NOTHING_THERE else "one"
    expected = needed.replace("{one}", expected, 1) if "{one}" in needed else f"{noun}: {needed}"
    return Sentence(f"{text}; it needs {needed.replace('{one}', one, 1)}", expected, "none")


def _what_it_needs(failure: Failure, thing: Thing) -> str:
    """What a missing thing has to be like, with ``{one}`` for its noun; empty if any would do."""
    subject, wanted = failure.subject, wanted_phrase(failure)
    is_about_it = subject.things[-1] == thing or (
        subject.things[-1].is_part_of_previous and subject.topics[-1] == thing.topic
    )
    attribute = phrases.attribute_word(subject)
    if failure.failed_metric == "Size":
        count = wanted.removeprefix("of size ")
        is_counted = subject.things[-1] == thing and not attribute
        return count if is_counted and count not in ("1", "at least 1", "above 0") else ""
    if thing.noun != thing.topic and thing.topic and wanted == phrases.entities_phrase(thing.entities):
        return ""  # The noun has said it.
    specific = [entity for entity in thing.entities if nouns.says_more_than_noun(entity)]
    if wanted and is_about_it and attribute and specific:
        return f"{{one}}, {phrases.entities_phrase(specific)}, whose {attribute} is {wanted}"
    if wanted and is_about_it:
        return f"{{one}} whose {attribute} is {wanted}" if attribute else f"{{one}} that is {wanted}"
    if is_about_it and attribute == "geometry" and subject.accepted:
        return f"{{one}} whose geometry is {phrases.entities_phrase(subject.accepted)}"
    if is_about_it and attribute and thing.topic == nouns.TYPE:
        return f"{{one}} with {with_article(attribute)}"
    if specific:
        return f"{{one}} that is {phrases.entities_phrase(specific)}"
    onward = Subject(subject.things[failure.absent_at + 1 :], subject.attribute)
    return f"{{one}} where {subject_phrase(onward)} is {wanted}" if wanted and onward.things else ""


def wrong_container(failure: Failure, element: str) -> Sentence:
    """``It is on no storey: its roof is directly in the building``."""
    entities = [each for each in failure.subject.things[0].entities if nouns.says_more_than_noun(each)]
    if failure.expected is not None and not failure.subject.attribute:
        literals = [term.right.text for term in failure.expected.terms if isinstance(term.right, Literal)]
        entities = list(filter(nouns.is_type_name, literals)) or entities
    wanted = " or ".join(dict.fromkeys(map(nouns.entity_in_words, entities))) or "storey, space, building or site"
    expected = f"contained in {with_article(wanted)}"
    text = "it is on no storey" if wanted == "storey" else f"it is in no {wanted}"
    if not failure.found:
        if failure.subject.attribute and wanted_phrase(failure):
            text += f"; it needs one whose {phrases.attribute_word(failure.subject)} is {wanted_phrase(failure)}"
        return Sentence(text, expected, "no container")
    container, *wholes = failure.found
    contained = f"its {nouns.entity_in_words(wholes[0].type)}" if wholes else "it"
    found = f"{contained} is directly in the {nouns.entity_in_words(container.type)}"
    if wholes and (not entities or container.type in entities):
        text = f"it must itself be in {with_article(wanted)}"
        found = f"only {found}"
    return Sentence(f"{text}: {found}", expected, found)


def wrong_count(failure: Failure, nearest: Sentence | None) -> Sentence:
    """``It needs at least 2 material layers as required, and has 1``, with why the `nearest` other does not count."""
    count = failure.found[0].text
    named = phrases.named_things(failure.subject.things)
    attribute = phrases.attribute_word(failure.subject)
    noun = attribute or (named[-1].noun if named else "match")
    owner = things_phrase(named if attribute else named[:-1], failure.context)
    wanted = count_range(*failure.bounds)
    counted = f"{wanted} {noun}" if wanted.endswith(" 1") or noun.endswith("s") else f"{wanted} {noun}s"
    if nearest is None:
        return Sentence(f"{owner} needs {counted}, and has {count}", counted, count)
    if (count, wanted) != ("0", "at least 1"):
        return Sentence(f"{owner} needs {counted} as required, and has {count}: {nearest.text}", counted, count)
    if failure.parts[0].kind == "absent":
        return nearest
    return nearest._replace(text=f"no {noun} is as required: {nearest.text}")
