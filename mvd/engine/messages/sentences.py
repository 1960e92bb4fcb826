"""Chooses the sentence for a failure, and words the failures that are made of others."""

from __future__ import annotations

from collections.abc import Callable

from mvd.engine.explanation.failures import Failure, FailureKind
from mvd.engine.messages import about_properties, about_shapes, about_things, about_values, phrases, prohibitions
from mvd.engine.messages.phrases import (
    Sentence,
)


def sentence_for(failure: Failure, element: str) -> Sentence:
    """The sentence for a failure of an element, which is called `element`: ``door``."""
    sentence = about_shapes.sentence_if_about_shape(failure) or _SENTENCES[failure.kind](failure, element)
    reasons = " and ".join(prohibitions.statements(failure.because))
    return sentence._replace(text=f"as {reasons}: {sentence.text}") if reasons else sentence


def _alternatives(failure: Failure, element: str) -> Sentence:
    """The sentence of the nearest alternative, and what else would do."""
    nearest, *others = (sentence_for(part, element) for part in failure.parts)
    instead = list(
        dict.fromkeys(each.expected.removesuffix(": a value") for each in others if each.expected != nearest.expected)
    )
    more = max(len(instead) - 2, 0) + (failure.bounds[0] or 0)
    instead = instead[:2] + ([f"one of {more:,} other alternatives"] if more else [])
    if not instead:
        return nearest
    text = f"{phrases.with_full_stop(nearest.text)} Alternatively it needs {', or '.join(instead)}"
    return Sentence(text, "; or ".join([nearest.expected, *instead]), nearest.found)


def _together(failure: Failure, element: str) -> Sentence:
    """``Tag is 'T' and Name is 'W', which together is not allowed``."""
    sentences = [sentence_for(part, element) for part in failure.parts]
    if len(sentences) == 1:
        return sentences[0]
    kinds = [part.kind for part in failure.parts]
    found = " and ".join(
        each.found if kind == "forbidden" else each.text for each, kind in zip(sentences, kinds, strict=True)
    )
    return Sentence(f"{found}, which is not allowed together", " or ".join(each.expected for each in sentences), found)


def _wrong_count(failure: Failure, element: str) -> Sentence:
    """The sentence for a count, with that of the nearest member which does not count."""
    return about_things.wrong_count(failure, sentence_for(failure.parts[0], element) if failure.parts else None)


_SENTENCES: dict[FailureKind, Callable[[Failure, str], Sentence]] = {
    "absent": about_things.absent,
    "unset": about_values.unset,
    "wrong-value": about_values.wrong_value,
    "wrong-size": about_values.wrong_size,
    "not-unique": about_values.not_unique,
    "forbidden": prohibitions.forbidden,
    "missing-property": about_properties.missing_property,
    "wrong-property-kind": about_properties.wrong_property_kind,
    "wrong-container": about_things.wrong_container,
    "comparison": about_values.comparison,
    "alternatives": _alternatives,
    "together": _together,
    "wrong-count": _wrong_count,
}
