"""The sentences for an element's shape and placement, which a modeller changes through the export."""

from __future__ import annotations

from mvd._base.text import listing
from mvd.engine.explanation.failures import Failure
from mvd.engine.messages import phrases
from mvd.engine.messages.phrases import Sentence, things_phrase, values_phrase, wanted_phrase
from mvd.model import nouns

_PLACED_RELATIVE_TO = ("placement", "parent placement", "placed object")


def sentence_if_about_shape(failure: Failure) -> Sentence | None:
    """The sentence for a shape of the wrong kind, or a placement relative to the wrong thing; else None."""
    subject = failure.subject
    if not failure.found or failure.kind not in ("absent", "unset", "wrong-value"):
        return None
    if subject.topics == _PLACED_RELATIVE_TO and not subject.attribute:
        return _placement(failure)
    if subject.topics[-1:] == (nouns.SHAPE,) and subject.attribute == "RepresentationType" and failure.expected:
        return _shape_type(failure)
    if subject.topics[-1:] == (nouns.SHAPE,) and subject.attribute == "Items" and failure.kind != "absent":
        return _geometry(failure)
    return None


def _placement(failure: Failure) -> Sentence:
    """``It is placed relative to an IfcOpeningElement; its placement must be relative to an IfcSpatialElement``."""
    wanted = wanted_phrase(failure) or phrases.entities_phrase(failure.subject.things[-1].entities)
    wanted = _explained(wanted)
    found = f"relative to {values_phrase(failure.found, 1)}"
    return Sentence(f"it is placed {found}; place it relative to {wanted}", f"placed relative to {wanted}", found)


def _shape_type(failure: Failure) -> Sentence:
    """``Its 'Body' shape is exported as 'Brep'; export it as 'SweptSolid' (an extruded or revolved profile)``."""
    wanted, found = _explained(wanted_phrase(failure)), values_phrase(failure.found, 3)
    shape = _named_shape(failure)
    if shape:
        return Sentence(f"{shape} is exported as {found}; export it as {wanted}", f"{shape}: {wanted}", found)
    owner = things_phrase(failure.subject.things[:-1], failure.context)
    text = f"{owner} has no shape of the type {wanted}; export it with one. It has only {found}"
    return Sentence(text, f"a shape of the type {wanted}", found)


def _geometry(failure: Failure) -> Sentence:
    """``It has no shape made of an IfcMappedItem (the shape of its type, reused); export it with one``."""
    wanted = _explained(wanted_phrase(failure) or phrases.entities_phrase(failure.subject.accepted or ("item",)))
    found = listing((value.type for value in failure.found), 3)
    shape = _named_shape(failure)
    if shape:
        return Sentence(f"{shape} is made of {found}; export it as {wanted}", f"{shape}: {wanted}", found)
    owner = things_phrase(failure.subject.things[:-1], failure.context)
    text = f"{owner} has no shape made of {wanted}; export it with such a shape too. It has only {found}"
    return Sentence(text, f"a shape made of {wanted}", found)


def _named_shape(failure: Failure) -> str:
    """``its 'Body' shape``, if the rule has picked one shape by its name or type; else empty."""
    things = failure.subject.things
    named = things_phrase(things, failure.context)
    return named if named != things_phrase(things) else ""


def _explained(wanted: str) -> str:
    """A wanted kind of shape or element, with what it is in plain words if it is one that needs them."""
    explanation = nouns.GLOSSARY.get(wanted.removeprefix("an ").strip("'"))
    return f"{wanted} ({explanation})" if explanation else wanted
