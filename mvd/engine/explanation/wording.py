"""Rules and values in words that keep their RuleIDs, for the authors of views."""

from __future__ import annotations

import re
from collections.abc import Sequence

from mvd._base.text import listing, shorten
from mvd.engine.evaluation.members import Member
from mvd.engine.rules.concept import CompiledTemplateRule, ForEvery, Rule, RuleGroup, TableRow, TemplateMatch
from mvd.engine.rules.conditions import Condition, LogicalCondition, RuleIdTest
from mvd.model.protocol import Instance, Unreadable
from mvd.view import Concept, RuleMessage
from mvd.view.parameters.expression import SELF, Expression, Literal, Not, Parameter, Term, is_choice, terms

COMPARATOR_WORDS = {"=": "", "!=": "other than ", ">": "above ", ">=": "at least ", "<": "below ", "<=": "at most "}
_TYPE_WORDS = {
    "=": "of type {}",
    "!=": "not of type {}",
    ">": "of a subtype of {}",
    ">=": "of type {} or a subtype",
    "<": "of a supertype of {}",
    "<=": "of type {} or a supertype",
}
OPERATOR_WORDS = {
    "and": "all of",
    "or": "any of",
    "nor": "none of",
    "not": "none of",
    "nand": "not all of",
    "xor": "exactly one of",
    "nxor": "not exactly one of",
}
"""Each logical operator of mvdXML, as the words before a list of its operands."""
_LONGEST_VALUE = 80
_LONGEST_SUMMARY = 400


def name_of(rule_id: str | None) -> str:
    return "the instance" if rule_id == SELF else "a value" if not rule_id or rule_id[0] == "[" else rule_id


def _literal(literal: Literal | Parameter) -> str:
    if isinstance(literal, Parameter):
        name = name_of(literal.rule_id)
        return name if literal.metric == "Value" else f"{name}[{literal.metric}]"
    return literal.text if literal.kind in ("number", "logical") else f"'{shorten(literal.text, _LONGEST_VALUE)}'"


def _term(term: Term) -> str:
    name, metric, right = name_of(term.left.rule_id), term.left.metric, term.right
    if isinstance(right, Parameter):
        return f"{_literal(term.left)} {COMPARATOR_WORDS[term.comparator] or 'equal to '}{_literal(right)}"
    is_positive = (right.text.upper() == "TRUE") == (term.comparator == "=")
    if metric == "Exists":
        return f"{name} {'set' if is_positive else 'unset'}"
    if metric == "Unique":
        return f"{name} {'unique' if is_positive else 'shared with another instance'}"
    if metric == "Size":
        size = "a size of" if term.comparator in ("=", "<=", ">=") else "a size"
        return f"{name} with {size} {COMPARATOR_WORDS[term.comparator]}{right.text}"
    if right.kind == "regex":
        subject = f"{name} of a type" if metric == "Type" else name
        return f"{subject} {'' if term.comparator == '=' else 'not '}matching {_literal(right)}"
    if metric == "Type":
        return f"{name} {_TYPE_WORDS[term.comparator].format(right.text)}"
    return f"{name} {COMPARATOR_WORDS[term.comparator]}{_literal(right)}"


def _expression(expression: Expression, *, bracket: bool = False) -> str:
    if isinstance(expression, Term):
        return _term(expression)
    if isinstance(expression, Not):
        return f"not {_expression(expression.operand, bracket=True)}"
    if is_choice(expression):
        first, *_ = choices = list(terms(expression))
        return f"{name_of(first.left.rule_id)} one of {listing(_literal(term.right) for term in choices)}"
    parts = [_expression(operand, bracket=True) for operand in expression.operands]
    return _joined(expression.connective, parts, bracket=bracket)


def _joined(connective: str, parts: Sequence[str], *, bracket: bool = False) -> str:
    shown = [*parts[:5], f"{len(parts) - 5:,} more"] if len(parts) > 6 else parts
    if connective in ("nor", "not") and len(parts) == 1:
        return f"not {parts[0]}"
    if connective not in ("and", "or"):
        return f"{OPERATOR_WORDS[connective]} ({'; '.join(shown)})"
    text = f" {connective} ".join(shown)
    return f"({text})" if bracket and len(parts) > 1 else text


def condition_text(condition: Condition, *, bracket: bool = False) -> str:
    """``PsetName 'Pset_WallCommon' and PropertyName 'FireRating'``."""
    if isinstance(condition, LogicalCondition):
        parts = [condition_text(operand, bracket=True) for operand in condition.operands]
        return _joined(condition.connective, list(dict.fromkeys(parts)), bracket=bracket)
    if condition.expression is None:
        assert isinstance(condition, RuleIdTest)
        return f"the listed {condition.rule_id}"
    return _expression(condition.expression, bracket=bracket)


def rule_text(rule: Rule, *, bracket: bool = False) -> str:
    """What a rule asks for."""
    if isinstance(rule, CompiledTemplateRule):
        return condition_text(rule.condition, bracket=bracket)
    if isinstance(rule, TemplateMatch):
        return f"a match of the template '{rule.tree.name}'"
    if isinstance(rule, TableRow):
        return rule_text(rule.rule, bracket=bracket)
    if isinstance(rule, RuleGroup):
        alone = len(rule.rules) == 1 and rule.connective in ("and", "or")
        shown = [rule_text(each, bracket=bracket or not alone) for each in rule.rules[:6]]
        return _joined(rule.connective, shown + [""] * (len(rule.rules) - 6), bracket=bracket)
    demand = rule_text(rule.rule, bracket=True) if rule.rule else count_text(rule)
    return f"{demand} {scope_text(rule)}".strip() if rule.rule else demand


def scope_text(rule: ForEvery) -> str:
    """``for every member of MaterialLayers with IsVentilated FALSE``."""
    condition = rule_text(rule.condition, bracket=True) if rule.condition else ""
    if not rule.ranges_over:
        return f"if it has {condition}" if condition else ""
    return f"for every member of {_stops(rule)}" + (f" with {condition}" if condition else "")


def count_text(rule: ForEvery) -> str:
    """``at least 2 of MaterialLayers with IsVentilated FALSE``."""
    condition = rule_text(rule.condition, bracket=True) if rule.condition else ""
    count = count_range(rule.source.min_occurrence, rule.source.max_occurrence)
    if not rule.ranges_over:
        return f"{count} match of {condition or 'the template'}"
    return f"{count} of {_stops(rule)}" + (f" with {condition}" if condition else "")


def _stops(rule: ForEvery) -> str:
    return " or ".join(sorted({attribute_rule.attribute for attribute_rule in rule.ranges_over}))


def count_range(least: int | None, most: int | None) -> str:
    if most is None:
        return f"at least {least or 0}"
    if (least or 0) == most:
        return f"exactly {most}" if most else "no"
    return f"{least} to {most}" if least else f"at most {most}"


def value_text(member: Member, *, typed: bool = False) -> str:
    """A value as the model has it, and in the view's units if those differ."""
    value, units = member.value, member.walker.units
    if member.instance is not None:
        name = member.instance.get("Name")
        return f"{member.type} '{shorten(name, _LONGEST_VALUE)}'" if isinstance(name, str) and name else member.type
    if isinstance(value, Unreadable):
        return f"'{shorten(value.text, _LONGEST_VALUE)}' (unreadable)"
    if isinstance(value, str):
        text = value if member.walker.types.ignores_case(member.type) else f"'{shorten(value, _LONGEST_VALUE)}'"
    elif isinstance(value, float) and units and member.owner and member.attribute_rule:
        text = units.describe(value, member.type, member.owner, member.attribute_rule.attribute)
    else:
        text = f"{value:.10g}" if isinstance(value, float) else str(value).upper()
    return f"{text} ({member.type})" if typed else text


def instance_label(instance: Instance) -> str:
    """``IfcWall "North wall" (line 88)``, with as much of that as the instance has."""
    label = instance.entity.name
    name = instance.get("Name")
    if isinstance(name, str) and name.strip():
        label += f' "{shorten(name, 40)}"'
    return f"{label} (line {instance.line})" if instance.line else label


def message_in(messages: Sequence[RuleMessage], lang: str | None) -> str:
    """The RuleMessage for a failure, in `lang` if there is one, else in English, else the first."""
    failures = [each for each in messages if each.state in ("failure", "warning")]
    candidates = failures or [each for each in messages if each.state == "comment"]
    return " ".join(_in_language([(each.lang, each.text) for each in candidates], lang).split())


def _in_language(texts: Sequence[tuple[str | None, str]], lang: str | None) -> str:
    wanted = (lang or "en").lower().replace("_", "-")

    def distance(entry: tuple[str | None, str]) -> tuple[bool, bool, bool]:
        tag = (entry[0] or "en").lower()
        language = tag.partition("-")[0]
        return tag != wanted, language != wanted.partition("-")[0], language != "en"

    return min(texts, key=distance)[1] if texts else ""


def summary(concept: Concept, rule: Rule | None, lang: str | None) -> str:
    """A concept's Definition as a short plain text or, without one, what its rules ask for."""
    bodies = [(each.body.lang, each.body.text) for each in concept.definitions if each.body and each.body.text.strip()]
    markup = _in_language(bodies, lang)[: _LONGEST_SUMMARY * 10]
    return shorten((markup and _plain(markup)) or (rule_text(rule) if rule else ""), _LONGEST_SUMMARY)


def _plain(markup: str) -> str:
    import html

    return " ".join(html.unescape(re.sub(r"</?[A-Za-z][^<>]*>", " ", markup)).split())
