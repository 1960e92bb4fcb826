"""Respell rules for mvdXML 1.2, whose groups need two members and have no ``not``. No verdict changes."""

from __future__ import annotations

from dataclasses import replace

from mvd.view.elements import Rule, TemplateRule, TemplateRules

# The operator that says of a member and its repeat what the original said of the member alone.
_DOUBLED = {"and": "and", "or": "or", "xor": "or", "nand": "nor", "nor": "nor", "nxor": "nor"}


def lone_rule(rule: Rule) -> Rule:
    """The TemplateRule in a plain ``and`` group of one, else `rule`. The reader puts that group back around it."""
    if isinstance(rule, TemplateRule) or rule.operator != "and" or len(rule.rules) != 1 or not _is_plain(rule):
        return rule
    [only] = rule.rules
    return only if isinstance(only, TemplateRule) else rule


def for_1_2(rule: Rule) -> Rule | None:
    """`rule` as mvdXML 1.2 spells it, with two or more members in every group. None if nothing is in it.

    A group of one repeats its member. Lifting the member into the enclosing ``and`` could make it a row of a table.
    """
    if isinstance(rule, TemplateRule):
        return rule
    respelt = [for_1_2(member) for member in rule.rules]
    members = tuple(member for member in respelt if member is not None)
    operator = "nor" if rule.operator == "not" else rule.operator
    group = replace(rule, operator=operator, rules=members)
    if not members and _is_plain(group):
        return None
    if len(members) != 1 or operator not in _DOUBLED:
        return group
    [only] = members
    operator = _DOUBLED[operator]
    if operator == "nor" and _is_plain(group) and isinstance(only, TemplateRule) and _can_negate(only):
        return replace(only, negation=True)
    return replace(group, operator=operator, rules=(only, only))


def _is_plain(group: TemplateRules) -> bool:
    """Whether a group has nothing but its operator and its members."""
    return group.description is None and group.applicability is None and not group.messages


def _can_negate(rule: TemplateRule) -> bool:
    """Whether ``negation="true"`` on the rule would mean the same as a ``nor`` group around it."""
    return not (rule.negation or rule.applicability or rule.messages or rule.concepts or rule.requirements)
