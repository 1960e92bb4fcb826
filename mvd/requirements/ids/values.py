"""Reads the value of a facet's parameter: a simpleValue or an xs:restriction."""

from __future__ import annotations

import re

from mvd._base.patterns import BadPattern, compile_pattern
from mvd._base.text import excerpt
from mvd._base.xsd_patterns import to_re2
from mvd.requirements.facets.ids import IdsValue
from mvd.requirements.ids.markup import IdsElement
from mvd.view.parameters.expression import Comparator

NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,3})?|[+-]?INF")
"""How IDS writes a real."""

_BOUNDS: dict[str, Comparator] = {
    "xs:minInclusive": ">=",
    "xs:minExclusive": ">",
    "xs:maxInclusive": "<=",
    "xs:maxExclusive": "<",
}
_LENGTHS: dict[str, Comparator] = {"xs:length": "=", "xs:minLength": ">=", "xs:maxLength": "<="}
_UNSUPPORTED = ("xs:totalDigits", "xs:fractionDigits", "xs:whiteSpace", "xs:simpleType")
_PARTS = ("xs:enumeration", "xs:pattern", *_BOUNDS, *_LENGTHS, "xs:annotation", *_UNSUPPORTED)


def read_value(parameter: IdsElement) -> IdsValue:
    """What a parameter such as ``baseName`` holds. Raises `ViewError`."""
    parameter.attributes()
    children = parameter.children(("simpleValue", "xs:restriction"))
    if len(children) != 1:
        parameter.fail(f"{parameter.name} takes one simpleValue or one xs:restriction")
    [child] = children
    if child.name == "simpleValue":
        return IdsValue(one_of=(child.text(),), line=child.line)
    return _read_restriction(child)


def _read_restriction(restriction: IdsElement) -> IdsValue:
    base = restriction.attributes(("base", "id")).get("base", "string")
    one_of, patterns, bounds, lengths = [], [], [], []
    for part in restriction.children(_PARTS):
        if part.name == "xs:annotation":
            continue
        if part.name in _UNSUPPORTED:
            part.fail(f"IDS does not support {part.name}")
        part.children(("xs:annotation",))
        text = part.attributes(("id", "fixed"), required=("value",))["value"]
        if part.name == "xs:enumeration":
            one_of.append(text)
        elif part.name == "xs:pattern":
            patterns.append(_pattern(part, text))
        elif part.name in _BOUNDS:
            bounds.append((_BOUNDS[part.name], _number(part, text.strip())))
        else:
            lengths.append((_LENGTHS[part.name], _length(part, text.strip())))
    if len(patterns) > 1:
        _pattern(restriction, "|".join(patterns))
    return IdsValue(
        one_of=tuple(dict.fromkeys(one_of)),
        patterns=tuple(patterns),
        bounds=tuple(bounds),
        lengths=tuple(lengths),
        base=base.rpartition(":")[2],
        line=restriction.line,
    )


def _pattern(part: IdsElement, text: str) -> str:
    try:
        compile_pattern(to_re2(text))
    except BadPattern as error:
        part.fail(f"bad pattern {excerpt(text)}: {excerpt(str(error), 120)}")
    return text


def _number(part: IdsElement, text: str) -> str:
    if not NUMBER.fullmatch(text):
        part.fail(f"{part.name} takes a number such as 1234.5, not {excerpt(text)!r}")
    return text


def _length(part: IdsElement, text: str) -> int:
    if not re.fullmatch(r"\+?[0-9]{1,9}", text):
        part.fail(f"{part.name} takes a whole number, not {excerpt(text)!r}")
    return int(text)
