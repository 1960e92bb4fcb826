"""The message of a finding: the sentences of an instance's failures, after the author's words, in one short line."""

from __future__ import annotations

from collections.abc import Sequence

from mvd._base.text import shorten
from mvd.engine.explanation.failures import Failure
from mvd.engine.messages.phrases import Sentence, with_full_stop
from mvd.engine.messages.sentences import sentence_for
from mvd.model.nouns import entity_in_words
from mvd.view.elements import REQUIRED

LONGEST_MESSAGE = 240
_LONGEST_COLUMN = 160
_LEAST_ROOM_FOR_NOTE = 70
_MORE = " (and more)"
_OWN_WORDS = ("it ", "its ", "the ", "no ", "neither ", "another ", "as ", "geometry ")
"""The words with which a sentence starts unless it starts with a name, whose case has to stay."""


class Messages:
    """Words failures, each distinct set of them once."""

    def __init__(self) -> None:
        self._known: dict[tuple[tuple[Failure, ...], str], Sentence] = {}

    def of(self, failures: tuple[Failure, ...], entity: str) -> Sentence:
        """The message for the failures of an instance of `entity`, with what was expected and what was found."""
        key = (failures, entity)
        sentence = self._known.get(key)
        if sentence is None:
            sentence = self._known[key] = _message(
                _merged(failures) or [Failure("comparison")], entity_in_words(entity)
            )
        return sentence


def _merged(failures: Sequence[Failure]) -> list[Failure]:
    """The failures, with those in one that have one cause: missing sets, or all that lies under one missing thing."""
    merged: dict[object, Failure] = {}
    for failure in failures:
        first = merged.setdefault(_cause(failure), failure)
        if failure.kind == "absent" and _is_narrower(failure, first):
            merged[_cause(failure)] = failure
        if first is failure or first.place is None or failure.place is None or failure.kind != "missing-property":
            continue
        place, further = first.place, failure.place
        if further.names and further.names[0] not in place.names:
            place = place._replace(names=place.names + further.names)
        elif not further.names and further.set_name and further.set_name not in (place.set_name, *place.further_sets):
            place = place._replace(further_sets=(*place.further_sets, further.set_name))
        merged[_cause(failure)] = first._replace(place=place)
    return list(merged.values())


def _is_narrower(failure: Failure, other: Failure) -> bool:
    """Whether a failure names a kind of the missing thing, such as material layers, and the other does not."""
    own, others = failure.subject.things[failure.absent_at], other.subject.things[other.absent_at]
    return own.noun != own.topic and others.noun == others.topic


def _cause(failure: Failure) -> object:
    """What failures share if one sentence says them all."""
    if failure.kind == "absent" and not failure.found:
        return tuple(thing.topic or thing.noun for thing in failure.subject.things[: failure.absent_at + 1])
    if failure.kind != "missing-property" or failure.place is None or failure.near:
        return failure
    set_name = failure.place.set_name if failure.place.names else "any set"
    return set_name, failure.place.sought_on, failure.because


def _message(failures: Sequence[Failure], element: str) -> Sentence:
    """As many of the failures' sentences as fit beside the author's words."""
    by_text = {each.text: each for each in (sentence_for(failure, element) for failure in failures)}
    first, *others = sentences = list(by_text.values())
    note = failures[0].note.rstrip(".,: ")
    room = LONGEST_MESSAGE - (min(len(note), _LEAST_ROOM_FOR_NOTE) + 3 if note else 0) - (len(_MORE) if others else 0)
    text = shorten(_capitalised(first.text), room)
    for sentence in others:
        longer = f"{with_full_stop(text)} Also, {sentence.text}"
        if len(longer) > room:
            text += _MORE
            break
        text = longer
    if note.startswith(REQUIRED):
        text += f" ({shorten(note[0].lower() + note[1:], LONGEST_MESSAGE - len(text) - 3)})"
    elif note:
        text = f"{shorten(note, LONGEST_MESSAGE - len(text) - 2)}: {text}"
    expected = "; ".join(dict.fromkeys(each.expected for each in sentences))
    found = "; ".join(dict.fromkeys(each.found for each in sentences if each.found))
    return Sentence(text, shorten(expected, _LONGEST_COLUMN), shorten(found, _LONGEST_COLUMN))


def _capitalised(text: str) -> str:
    return text[0].upper() + text[1:] if text.startswith(_OWN_WORDS) else text
