"""The one way in which a validation makes a finding: with a key, and with what was expected and found."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from mvd._base.text import shorten
from mvd.model.protocol import Instance, finding_on
from mvd.results import Check, Finding, Severity

LONGEST_MESSAGE = 240
_LONGEST_PART = 160


class FaultWords(NamedTuple):
    """A fault in words."""

    message: str
    expected: str
    found: str


def make_finding(
    instance: Instance | None, check: Check, code: str, key: str, words: FaultWords, severity: Severity = "error"
) -> Finding:
    """A finding on `instance`, or on the whole model if that is None."""
    if instance is None:
        finding = Finding(check, code, severity, "")
    else:
        finding = finding_on(instance, check, code, severity, "")
    return with_words(finding, key, words)


def with_words(finding: Finding, key: str, words: FaultWords) -> Finding:
    """`finding` with its key and its words, which are cut short if a model's long names have made them too long."""
    return replace(
        finding,
        key=key,
        message=shorten(words.message, LONGEST_MESSAGE),
        expected=shorten(words.expected, _LONGEST_PART),
        found=shorten(words.found, _LONGEST_PART),
    )
