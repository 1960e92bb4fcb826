"""What it takes to run a WHERE rule on each member of an aggregate alone, and so to find those that break it."""

from __future__ import annotations

import re
from functools import cache
from typing import Any

from mvd.schema import Release
from mvd.validation.express.where.rulebook import WhereRule
from mvd.validation.express.where.sentences import formula_of
from mvd.validation.express.where.wording import ABOUT_MEMBERS

# That no member meets a condition, or that all do. A condition that names the aggregate again compares its members.
_ABOUT_EACH_MEMBER = re.compile(
    r"(?:NOT EXISTS\(\w+\) OR )?SIZEOF\(QUERY\(\w+ <\* (\w+) \| (?:(?!\1).)*\)\) = (?:0|SIZEOF\(\1\))"
)


@cache
def aggregate_of(rule: WhereRule, release: Release) -> str | None:
    """The attribute of whose members `rule` speaks one by one; None if it is not such a rule."""
    if rule.code in ABOUT_MEMBERS:
        return ABOUT_MEMBERS[rule.code].attribute
    match = _ABOUT_EACH_MEMBER.fullmatch(formula_of(rule, release).text)
    return match[1] if match else None


class WithOneMember:
    """An instance as a rule sees it, but with only one member in one of its aggregates."""

    def __init__(self, wrapped: Any, attribute: str, member: Any) -> None:
        self._wrapped = wrapped
        setattr(self, attribute, [member])

    def __getattr__(self, name: str) -> Any:
        return getattr(self._wrapped, name)
