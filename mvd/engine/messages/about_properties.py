"""The sentences for a set, a property or a quantity that is missing, or is of the wrong kind."""

from __future__ import annotations

from mvd.engine.explanation.failures import Failure, NearMiss, PropertyPlace
from mvd.engine.explanation.subjects import Subject
from mvd.engine.messages import phrases
from mvd.engine.messages.phrases import (
    Sentence,
    values_phrase,
    wanted_phrase,
    with_article,
)
from mvd.model import nouns


def missing_property(failure: Failure, element: str) -> Sentence:
    """``CCICode is missing from CZ_ClassificationSystemCCI``, with the nearest miss."""
    place = failure.place
    assert place is not None
    set_name = phrases.names_phrase(place.set_name) if place.set_name else ""
    if not place.names:
        sets = phrases.and_more([set_name, *(phrases.names_phrase(each) for each in place.further_sets)])
        sentence = Sentence(_lacks_set(place, sets, element), sets, "missing")
        return _with_near_miss(failure.near, sentence, sets, set_name, element) if failure.near else sentence
    names = phrases.and_more([phrases.names_phrase(each) for each in place.names])
    missing = f"{names} {'are' if len(place.names) > 1 else 'is'} missing"
    sought = f"{names} in {set_name}" if set_name else names
    wanted = wanted_phrase(failure) if len(place.names) == 1 else ""
    text = f"{missing} from {set_name}" if set_name else missing
    sentence = Sentence(text, f"{sought}: {wanted}" if wanted else sought, "missing")
    if failure.near:
        return _with_near_miss(failure.near, sentence, sought, set_name, element)
    if set_name and not place.has_set:
        sentence = sentence._replace(text=f"{missing}: {_lacks_set(place, set_name, element)}", found=f"no {set_name}")
    elif place.sought_on == "type":
        sentence = sentence._replace(text=f"{text} on its type")
    return sentence._replace(text=f"{sentence.text}; it must be {wanted}") if wanted else sentence


def _with_near_miss(near: NearMiss, missing: Sentence, sought: str, set_name: str, element: str) -> Sentence:
    """The sentence for what is `sought` in the set `set_name`, given what the instance has instead."""
    if near.kind == "set-spelling":
        found = f"the set {phrases.quoted(near.set_name)}"
        return Sentence(f"{missing.text}; it has a set of a similar name, {near.set_name}", missing.expected, found)
    if near.kind == "spelling":
        found = phrases.quoted(near.name) + (f" in {near.set_name}" if near.set_name != set_name else "")
    elif near.kind == "other-set":
        return Sentence(f"{missing.text}; it is in {near.set_name} instead", missing.expected, f"in {near.set_name}")
    else:
        holders = ["its type", f"the {element} itself"]
        has, lacks = holders if near.kind == "type-only" else reversed(holders)
        return Sentence(f"{sought} is only on {has}, and must be on {lacks}", missing.expected, f"only on {has}")
    return Sentence(f"{missing.text}; did you mean {found}?", missing.expected, found)


def _lacks_set(place: PropertyPlace, set_name: str, element: str) -> str:
    """``neither the door nor its type has Pset_DoorCommon``."""
    if place.sought_on == "type":
        return f"its type has no {set_name}" if place.has_type else f"the {element} has no type with {set_name}"
    if place.sought_on == "both" and place.has_type:
        return f"neither the {element} nor its type has {set_name}"
    return f"the {element} has no {set_name}"


def wrong_property_kind(failure: Failure, element: str) -> Sentence:
    """``Range in Pset_X is a bounded value (50 to 150); it must be a single value``."""
    kind, *values = failure.found
    what = phrases.property_label(Subject(), (), failure.place)
    shown = values_phrase(values)
    noun = nouns.PROPERTY_KINDS.get(kind.type, kind.type)
    if noun == "bounded value" and len(values) > 1:
        shown = f"{phrases.value_phrase(values[0])} to {phrases.value_phrase(values[1])}"
    accepted = [nouns.PROPERTY_KINDS.get(each) for thing in failure.subject.things[-1:] for each in thing.entities]
    others = [with_article(each) for each in accepted if each and each != noun]
    if not others and failure.subject.attribute.removesuffix("Value") in nouns.QUANTITY_WORDS:
        others = [with_article(failure.subject.attribute.removesuffix("Value").lower())]
    wanted = " or ".join(others[:3]) or ("another kind of value" if noun == "single value" else "a single value")
    if value_wanted := wanted_phrase(failure._replace(found=tuple(values))):
        wanted += f", {value_wanted}"
    found = f"{with_article(noun)} ({shown})"
    return Sentence(f"{what} is {found}; it must be {wanted}", f"{what}: {wanted}", found)
