"""Tell whether a finding is a failure that a baseline already has, given that both are about the same instance."""

from __future__ import annotations

import re
from typing import NamedTuple

from mvd.report.older_keys import key_from_message
from mvd.results import Finding, own_global_id
from mvd.schema import Release

_KEYED_CHECKS = ("schema", "where", "psets")
"""The checks whose findings all have a key, unless release 1.0 wrote them."""
_COUNT_TOKEN = re.compile(r"(too-few|too-many):([0-9]{1,18})")
# Instance numbers, ifcXML ids and lines change with every export.
_POSITION = re.compile(r"#\d+|\bi\d+\b|\blines? \d+")
# What a message quotes from a file or a schema: a text, a tag, or a word with a capital letter or a digit.
_QUOTATION = re.compile(r"""'[^']*'|"[^"]*"|<[^<>]*>|\b[a-z_]*[A-Z0-9]\w*""")
_WORD = re.compile(r"\w+")


class FailureKey(NamedTuple):
    """A `Finding.key`, taken apart."""

    conditions: frozenset[str]
    direction: str | None
    """``too-few`` or ``too-many``, if a count is out of bounds."""
    distance: int
    """How far that count is from its bound."""

    def is_within(self, known: FailureKey) -> bool:
        """Whether this fails no condition that `known` does not, and its count is no further from the bound."""
        is_no_further = self.direction == known.direction and self.distance <= known.distance
        return is_no_further and self.conditions <= known.conditions


class FailureTraits(NamedTuple):
    """All that tells one failure of an instance from another with the same code."""

    key: FailureKey | None
    sentence: str | None = None
    """The message without what it quotes. None if the key is all that counts."""
    attributes: frozenset[str] = frozenset()
    """The attributes of the instance that the message names, if there is no key."""
    needs_same_message: bool = False
    """Whether release 1.0 wrote it for a check that has keys now, so that there is only its message to go by."""


def traits_of(finding: Finding, release: Release | None) -> FailureTraits:
    """What there is to know of the failure that `finding` reports in a model of `release`."""
    written_key = finding.key if finding.key is not None else key_from_message(finding)
    key = None if written_key is None else _parse_key(written_key)
    if is_concept_failure(finding):
        return FailureTraits(key)
    if key is not None and (own_global_id(finding) or key.direction):
        return FailureTraits(key)
    # Without a key, or without a GlobalId, the names and values in the message help to tell failures apart.
    sentence = _QUOTATION.sub("_", lasting_message(finding))
    if key is not None:
        return FailureTraits(key, sentence)
    return FailureTraits(None, sentence, _named_attributes(finding, release), finding.check in _KEYED_CHECKS)


def is_known(new: FailureTraits, old: FailureTraits) -> bool:
    """Whether `old` stands for `new`, although their messages differ. A change of wording never makes this false."""
    if new.needs_same_message:
        return False
    if new.sentence is not None and new.sentence == old.sentence:
        return False  # the same words, said of another name or value
    if new.key is not None and old.key is not None:
        return new.key.is_within(old.key)
    both_name_attributes = bool(new.attributes and old.attributes)
    return not (both_name_attributes and new.attributes.isdisjoint(old.attributes))


def is_concept_failure(finding: Finding) -> bool:
    """Whether an instance fails a concept, or a root its count. Either happens once, whatever was found."""
    return finding.check == "concept" and bool(finding.entity)


def lasting_message(finding: Finding) -> str:
    """The message without what changes when the model is exported again, and without a suggested name."""
    statement, _, _ = finding.message.partition("; did you mean")
    return _POSITION.sub("", statement)


def _parse_key(key: str) -> FailureKey:
    """The conditions and the count in a key, whose tokens are separated by spaces."""
    conditions = set()
    direction, distance = None, 0
    for token in key.split():
        count = _COUNT_TOKEN.fullmatch(token)
        if count:
            direction, distance = count[1], int(count[2])
        else:
            conditions.add(token)
    return FailureKey(frozenset(conditions), direction, distance)


def _named_attributes(finding: Finding, release: Release | None) -> frozenset[str]:
    """The attributes of a finding's entity whose names stand in its message."""
    if release is None or not finding.entity:
        return frozenset()
    entity = release.entity(finding.entity)
    if entity is None:
        return frozenset()
    return frozenset(word for word in _WORD.findall(finding.message) if word in entity.attributes)
