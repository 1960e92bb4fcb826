"""Respell rules for mvdXML 1.2, whose groups need two members and have no ``not``. No verdict changes."""

from __future__ import annotations

from dataclasses import replace

from mvd.view.elements import Rule, TemplateRule, TemplateRules

# The operator that says of a member and its repeat what the original said of the member alone.
_DOUBLED = {"and": "and", "or": "or", "xor": "or", "nand": "nor", "nor": "nor", "nxor": "nor"}


def lone_rule(rule: Rule) -> Rule:
    """The TemplateRule of a plain group of one. The reader puts that group back around an outermost rule."""
    if isinstance(rule, TemplateRules) and rule.operator == "and" and len(rule.rules) == 1 and _is_plain(rule):
        return rule.rules[0] if isinstance(rule.rules[0], TemplateRule) else rule
    return rule


def for_1_2(rule: Rule) -> Rule | None:
    """`rule` with two or more members in every group, or None if nothing is in it.

    A group of one repeats its member. Lifting the member into the enclosing ``and`` could make it a row of a table.
    """
    if isinstance(rule, TemplateRule):
        return rule
    members = tuple(each for member in rule.rules if (each := for_1_2(member)) is not None)
    group = replace(rule, operator="nor" if rule.operator == "not" else rule.operator, rules=members)
    if not members and _is_plain(group):
        return None
    if len(members) != 1 or group.operator not in _DOUBLED:
        return group
    operator, only = _DOUBLED[group.operator], members[0]
    if operator == "nor" and _is_plain(group) and isinstance(only, TemplateRule) and _can_negate(only):
        return replace(only, negation=True)
    return replace(group, operator=operator, rules=(only, only))


def _is_plain(group: TemplateRules) -> bool:
    return group.description is None and group.applicability is None and not group.messages


def _can_negate(rule: TemplateRule) -> bool:
    return not (rule.negation or rule.applicability or rule.messages or rule.concepts or rule.requirements)
