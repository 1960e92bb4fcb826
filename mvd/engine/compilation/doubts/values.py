"""The values on which a term gives the result that the rule language defines, but perhaps not what its author meant."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from functools import partial

from mvd._base.patterns import BadPattern, compile_pattern, for_every_script
from mvd._base.text import excerpt
from mvd.engine.compilation.doubts.loose_literals import LoosePattern
from mvd.engine.rules.metrics import COMPARATORS, wanted_truth
from mvd.engine.rules.values import WIDEST_MARGIN, BoundValue, Precision, exists, is_unknown, read_number
from mvd.model.units import MEASURES_GIVEN_AS_REALS, MONEY, PLAIN_REALS, unit_type
from mvd.schema.subtypes import TypeHierarchy
from mvd.view.parameters.expression import Literal, Term

Doubt = Callable[[BoundValue], str | None]
"""Says why the result of a term on a value is in doubt; None if it is not."""

_Match = Callable[[bytes], object]

_EQUALITIES = ("=", "!=")
_DIGITS = re.compile("([0-9]{1,18})")
_UNIT_AT_END = re.compile(r"(?<=[0-9])(?: [^\W\d]{1,7}[23]?|min|mm|cm|kg)$")
_ISO_DATE = re.compile("[0-9]{4}-[0-9]{2}")
_ASCII_CLASS = re.compile(r"\\[wWsS]|\[:(?:alpha|alnum|upper|lower|word|space):\]")
_UNITS_THAT_VARY = ("LENGTHUNIT", "PLANEANGLEUNIT", "THERMODYNAMICTEMPERATUREUNIT")
"""The kinds of measure for which more than one unit is in common use."""
_SHORTEST_MISSPELT_WORD = 5
_MOST_SPELLINGS_COMPARED = 20


class TermDoubts:
    """Finds the doubts for a view whose DefaultSettings have units of these `unit_types`."""

    def __init__(self, types: TypeHierarchy, unit_types: Collection[str]) -> None:
        self._types = types
        self._unit_types = unit_types

    def of_term(self, term: Term, result: bool, *, has_usual_precision: bool, is_facet: bool) -> Iterator[Doubt]:
        """Yield the doubts about one `result` of a term."""
        literal = term.right
        if not isinstance(literal, Literal):
            return
        if term.left.metric == "Exists" and not is_facet and wanted_truth(term.comparator, literal) == result:
            yield self._unknown_as_value
        if term.left.metric != "Value":
            return
        is_match = result == (term.comparator == "=")
        number = read_number(literal.text)
        if literal.kind == "regex":
            yield from (
                _of_xsd_pattern(literal.text, is_match) if literal.is_strict else _of_pattern(literal.text, is_match)
            )
            if not is_match and (loose := LoosePattern(literal.text)).is_possible:
                yield loose
        elif number is not None:
            is_tolerant = term.comparator == "=" if literal.is_strict else has_usual_precision and not is_facet
            if is_tolerant and abs(number) * Precision().amount > WIDEST_MARGIN:
                yield partial(_within_precision, term.comparator, number, result)
            is_equality = term.comparator in _EQUALITIES
            if is_equality and not is_match:
                yield partial(_same_number_in_text, literal.text, number)
            if number and not literal.is_strict and not (is_equality and is_match):
                yield partial(self._in_unnamed_unit, literal.text)
        elif term.comparator not in _EQUALITIES and not literal.is_strict:
            yield partial(_in_order_of_characters, term.comparator, literal.text, result)
        elif term.comparator == "!=" and result and literal.text.upper() in ("TRUE", "FALSE") and not is_facet:
            yield self._unknown_as_value

    def of_plain_real(self, term: Term, result: bool) -> Iterator[Doubt]:
        """Yield the doubt that a plain real which gives a term this `result` is a measure in the model's unit."""
        literal = term.right
        if not isinstance(literal, Literal) or literal.is_strict or term.left.metric != "Value":
            return
        measures = [measure for kind, measure in MEASURES_GIVEN_AS_REALS.items() if kind in self._unit_types]
        is_match = term.comparator in _EQUALITIES and result == (term.comparator == "=")
        if measures and not is_match and (number := read_number(literal.text)):
            yield partial(_as_a_measure, measures, term.comparator, number, result)

    def of_names(self, texts: Sequence[str]) -> Doubt:
        """The doubt that a value is none of these texts, although it looks like one of them."""
        return partial(self._near_name, frozenset(texts), {_plain(text): text for text in texts})

    def _unknown_as_value(self, bound: BoundValue) -> str | None:
        return "the logical UNKNOWN counts as a value" if is_unknown(bound, self._types) else None

    def _in_unnamed_unit(self, literal: str, bound: BoundValue) -> str | None:
        """The doubt that a number of the view is in the unit in which a measure is compared."""
        if bound.type == MONEY:
            return f"currencies are not converted, so {literal} is taken to be in whichever the model has"
        kind = unit_type(self._types.release, bound.type)
        if kind is None or kind in self._unit_types:
            return None
        if kind not in _UNITS_THAT_VARY and bound.is_stored_in_si():
            return None
        unit = "in SI units" if self._unit_types else "in whichever unit the model has"
        return f"the view has no unit for an {bound.type}, so {literal} is taken to be {unit}"

    def _near_name(self, texts: frozenset[str], by_plain: dict[str, str], bound: BoundValue) -> str | None:
        value = bound.value
        if not isinstance(value, str) or value in texts or self._types.ignores_case(bound.type):
            return None
        plain = _plain(value)
        if plain in by_plain:
            difference = "letter case, spacing or the encoding of accents"
            return f"{excerpt(value)!r} is not {excerpt(by_plain[plain])!r}, from which it differs in {difference}"
        for text in texts if len(texts) <= _MOST_SPELLINGS_COMPARED else ():
            if _is_misspelling(value, text):
                return f"{excerpt(value)!r} is not {excerpt(text)!r}, from which it differs in one letter"
        return None


def _within_precision(comparator: str, literal: float, result: bool, bound: BoundValue) -> str | None:
    """The doubt that a large real equals a literal from which it is visibly apart, as a survey coordinate can be."""
    number = bound.number()
    if not isinstance(number, float) or abs(number - literal) <= WIDEST_MARGIN:
        return None
    if not Precision().close(number, literal) or COMPARATORS[comparator](number, literal) == result:
        return None
    return f"{number:.15g} counts as equal to {literal:.15g}, within the relative precision of 1e-6"


def _as_a_measure(measures: list[str], comparator: str, literal: float, result: bool, bound: BoundValue) -> str | None:
    """The doubt that a plain real is not converted, where it would not give the `result` as one of these measures."""
    for measure in measures if bound.type in PLAIN_REALS else ():
        number = bound.number_as(measure)
        if number is None or number == bound.value:
            continue
        if COMPARATORS[comparator](literal if Precision().close(number, literal) else number, literal) != result:
            return f"{bound.value} is an {bound.type}, and is not converted to the view's unit like an {measure}"
    return None


def _same_number_in_text(literal: str, number: float, bound: BoundValue) -> str | None:
    """The doubt that the text '0.0' is not 0, and that '60 min' is not 60."""
    if not isinstance(bound.value, str) or bound.value == literal:
        return None
    digits = _UNIT_AT_END.sub("", bound.value)
    if number not in (read_number(digits.replace(",", mark)) for mark in _meanings_of_comma(digits)):
        return None
    return f"the text {excerpt(bound.value)!r} is not {literal}, though it spells the same number"


def _meanings_of_comma(digits: str) -> tuple[str, ...]:
    """What a comma in a number may stand for: a decimal point or, before three digits, nothing."""
    return (".", "") if re.search(r",[0-9]{3}\b", digits) else (".",)


def _in_order_of_characters(comparator: str, literal: str, result: bool, bound: BoundValue) -> str | None:
    """The doubt that texts with numbers in them, such as ratings and dates, are in the order of their characters."""
    text = bound.value
    compare = COMPARATORS[comparator]
    if not isinstance(text, str) or read_number(text) is not None or compare(text, literal) != result:
        return None
    parts, literal_parts = _DIGITS.split(text), _DIGITS.split(literal)
    if len(literal_parts) == 1 or text == literal or (_ISO_DATE.match(text) and _ISO_DATE.match(literal)):
        return None
    has_one_number = len(parts) == len(literal_parts) == 3
    if has_one_number and parts[::2] == literal_parts[::2] and compare(int(parts[1]), int(literal_parts[1])) == result:
        return None
    return f"{excerpt(text)!r} is ordered against {excerpt(literal)!r} by its characters, not by the numbers in it"


def _of_pattern(pattern: str, matches: bool) -> Iterator[Doubt]:
    """Yield the doubts that a value `matches` a pattern, or that it does not."""
    match = compile_pattern(pattern)
    if not matches:
        yield partial(_whole_real, pattern, match)
    elif match(b" ") or match(b""):
        yield partial(_blank_text, pattern)
    if _ASCII_CLASS.search(pattern):
        with suppress(BadPattern):  # It may grow too large for RE2.
            yield partial(_other_script, pattern, match, compile_pattern(for_every_script(pattern)), matches)


def _of_xsd_pattern(pattern: str, matches: bool) -> Iterator[Doubt]:
    """Yield the doubt that a value does not match a pattern of IDS."""
    if not matches:
        from mvd._base.xsd_patterns import to_re2  # only IDS needs it

        yield partial(_number_for_pattern, pattern, compile_pattern(to_re2(pattern)))


def _number_for_pattern(pattern: str, match: _Match, bound: BoundValue) -> str | None:
    number = bound.number()
    if number is None or not (match(f"{number:.15g}".encode()) or match(repr(number).encode())):
        return None
    return f"{excerpt(pattern)} matches only text, and {number:.15g} is a number"


def _whole_real(pattern: str, match: _Match, bound: BoundValue) -> str | None:
    """The doubt that a pattern for 30 does not match the real 30.0."""
    if not isinstance(bound.value, float) or not isinstance(number := bound.number(), float):
        return None
    if not number.is_integer() or not match(f"{number:.0f}".encode()):
        return None
    return f"{excerpt(pattern)} sees the real {number:.0f} as {number!r}"


def _blank_text(pattern: str, bound: BoundValue) -> str | None:
    return None if exists(bound) else f"{excerpt(pattern)} matches blank text"


def _other_script(
    pattern: str, in_ascii: _Match, in_any_script: _Match, matches: bool, bound: BoundValue
) -> str | None:
    r"""The doubt that a text `matches` a pattern, or does not, because classes such as ``\w`` know only ASCII."""
    if not isinstance(bound.value, str) or bound.value.isascii():
        return None
    text = bound.value.encode("utf-8", "replace")
    if (in_ascii(text) is not None) != matches or (in_any_script(text) is not None) == matches:
        return None
    return rf"{excerpt(pattern)} knows only ASCII, which {excerpt(bound.value)!r} is not; \pL is any letter"


def _plain(text: str) -> str:
    """A text without what a reader overlooks: letter case, white space, and how its accents are encoded."""
    return "".join(unicodedata.normalize("NFKC", text).casefold().split())


def _is_misspelling(one: str, other: str) -> bool:
    """Whether two texts differ by one letter, or by two that are swapped, in a word that is too long to be a code."""
    if abs(len(one) - len(other)) > 1:
        return False
    start = _length_of_common_start(one, other)
    end = _length_of_common_start(one[start:][::-1], other[start:][::-1])
    ours, theirs = one[start : len(one) - end], other[start : len(other) - end]
    is_swap = len(ours) == 2 and ours == theirs[::-1]
    if not (is_swap or max(len(ours), len(theirs)) == 1) or not (ours + theirs).islower():
        return False
    words = re.finditer(r"[^\W\d_]+", one)
    return any(word.start() <= start <= word.end() and len(word[0]) >= _SHORTEST_MISSPELT_WORD for word in words)


def _length_of_common_start(one: str, other: str) -> int:
    shorter = min(len(one), len(other))
    return next((position for position in range(shorter) if one[position] != other[position]), shorter)
