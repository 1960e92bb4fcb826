"""What a WHERE rule wants, as a sentence: its own, or one that is made from the shape of its formula."""

from __future__ import annotations

import re
from functools import cache

from mvd.schema import Release
from mvd.validation.express.where.formula import Formula, formula
from mvd.validation.express.where.rulebook import WhereRule
from mvd.validation.express.where.wording import BY_CODE, BY_FORMULA
from mvd.validation.values import alternatives

_IF_SET = re.compile(r"NOT EXISTS\((\w+)\) OR (?=.*\b\1\b)(?:\((.*)\)|(.*))")
_NAMES = re.compile(r"\[('[^\]]*')\]")
_COMPARISON = re.compile(r"([\w .+*/()-]+?) (<=|>=|<>|<|>|=) ([\w .+*/()-]+|'\w+')")
_COMPARATORS = {
    "<": "must be less than",
    "<=": "must be at most",
    ">": "must be greater than",
    ">=": "must be at least",
    "=": "must be",
    "<>": "must not be",
}
_NOT_ARITHMETIC = re.compile(r"\b(?:OR|XOR|NOT|IN|MOD)\b|\w\(")
_ARITHMETIC = (
    (r"\(([^()]*)\) / 2\.0", r"half of (\1)"),
    (r"(\w+) / 2\.0", r"half of \1"),
    (r"2\.0 \* ", "twice "),
    (r" - ", " minus "),
    (r" \+ ", " plus "),
)


@cache
def formula_of(rule: WhereRule, release: Release) -> Formula:
    """The formula of `rule`, which is written once."""
    return formula(rule.tree, release)


def requirement(rule: WhereRule, release: Release) -> str:
    """What `rule` wants. For the rule of a defined type, it is the rest of a sentence about the value."""
    sentence = plain_sentence(rule, release)
    if sentence is not None:
        return sentence
    subject = "it " if release.entity(rule.owner) else ""
    return f"{subject}must meet the rule {rule.name} of {rule.owner}, which --show-express spells out"


@cache
def plain_sentence(rule: WhereRule, release: Release) -> str | None:
    """What `rule` wants, in plain words; None if there are none for it."""
    if rule.code in BY_CODE:
        return BY_CODE[rule.code]
    text = formula_of(rule, release).text
    sentence = _sentence_for(text)
    # A rule that holds while an attribute is unset can be broken only where it is set.
    while sentence is None and (match := _IF_SET.fullmatch(text)):
        text = match[2] or match[3]
        sentence = _sentence_for(text)
    return sentence


def _sentence_for(text: str) -> str | None:
    """The sentence for a formula of a known shape, or for comparisons joined by AND."""
    for pattern, words in BY_FORMULA:
        if match := re.fullmatch(pattern, text):
            return _NAMES.sub(_names_in_words, match.expand(words))
    clauses = []
    subject = None
    for part in text.split(" AND "):
        match = _COMPARISON.fullmatch(part)
        if match is None or _NOT_ARITHMETIC.search(part):
            return None
        clause = f"{_COMPARATORS[match[2]]} {_term_in_words(match[3])}"
        if match[1] == subject:
            clauses.append(clause.removeprefix("must be "))
        else:
            clauses.append(f"{_term_in_words(match[1])} {clause}")
        subject = match[1]
    return ", and ".join(clauses)


def _names_in_words(match: re.Match[str]) -> str:
    """``IfcLine or IfcConic`` for ``['IfcLine', 'IfcConic']``. Other texts keep their quotes."""
    names = match[1].split(", ")
    return alternatives([name.strip("'") if name.startswith("'Ifc") else name for name in names])


def _term_in_words(term: str) -> str:
    """One side of a comparison: ``half of Width minus WallThickness``. A word in lower case is an enumeration item."""
    if term.islower() or term.startswith("'"):
        return term.strip("'").upper()
    for pattern, words in _ARITHMETIC:
        term = re.sub(pattern, words, term)
    return term
