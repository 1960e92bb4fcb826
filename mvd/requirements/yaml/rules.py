"""Writes a formula as TemplateRules, with the templates that they need."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from mvd._base.text import shorten
from mvd.requirements.yaml.logic import Each, Formula, Group, Node, Not, Raw, Row, all_of, bound, renamed, walk
from mvd.requirements.yaml.templates import Templates, give_rule_ids
from mvd.view import Applicability, Reference, Rule, TemplateRule, TemplateRules
from mvd.view.elements import REQUIRED
from mvd.view.parameters.expression import Expression, terms
from mvd.view.parameters.grammar import format_expression

_LONGEST_DESCRIPTION = 200


def write_rules(
    formula: Formula, shape: frozenset[Node], entity: str, templates: Templates
) -> tuple[tuple[Reference, ...], TemplateRules]:
    """The template references and the rules of a Concept or an Applicability."""
    parts = list(walk(formula))
    used = [node for each in parts if isinstance(each, Row) for node in each.nodes]
    used += [each.node for each in parts if isinstance(each, Each)]
    rule_ids, references = give_rule_ids(shape.union(used)), []
    if used:
        template = templates.make(entity, rule_ids, formula.line, portable=bool(shape))
        references.append(Reference(ref=template.uuid, line=formula.line))
    raw = {each.template.uuid: each.line for each in parts if isinstance(each, Raw)}
    # Prefixes keep the RuleIDs of several templates apart.
    prefixes = {ref: f"T{number}_" if used or len(raw) > 1 else "" for number, ref in enumerate(raw, 1)}
    references += [Reference(ref=ref, id_prefix=prefixes[ref], line=line) for ref, line in raw.items()]
    writer = _Writer(rule_ids, prefixes)
    return tuple(references), writer.grouped(writer.rule(formula, formula.line, described=True))


class _Writer:
    def __init__(self, rule_ids: dict[Node, str], prefixes: dict[str, str]) -> None:
        self._rule_ids = {node.key: name for node, name in rule_ids.items()}
        self._many = {name for node, name in rule_ids.items() if any(each.many for each in node.below())}
        self._prefixes = prefixes

    def grouped(self, rule: Rule) -> TemplateRules:
        """The outermost group, which mvdXML 1.1 demands."""
        [rule] = self._literal([rule])
        return rule if isinstance(rule, TemplateRules) else TemplateRules(rules=(rule,), line=rule.line)

    def _literal(self, members: list[Rule]) -> list[Rule]:
        """The members of an ``and``. Those that could be read as rows of a table are each put out of reach."""
        selectors = [self._selectors(each) for each in members]
        uses = Counter(name for names in selectors for name in names)
        return [
            TemplateRules(operator="or", rules=(rule,), line=rule.line)
            if any(uses[name] > 1 or name == "PredefinedType" for name in names)
            else rule
            for rule, names in zip(members, selectors, strict=True)
        ]

    def _selectors(self, rule: Rule) -> set[str | None]:
        """The RuleIDs that may have one value for a whole instance, and that the rule tests for equality."""
        if not isinstance(rule, TemplateRule) or rule.expression is None:
            return set()
        equalities = (each.left for each in terms(rule.expression) if each.comparator == "=")
        return {each.rule_id for each in equalities if each.metric in ("Value", "Type")} - self._many

    def rule(self, formula: Formula, line: int | None, *, described: bool) -> Rule:
        """A failure quotes the innermost Description, so only whole requirements are `described`."""
        line = formula.line or line
        is_list = isinstance(formula, Group) and formula.operator == "and" and not formula.is_whole
        text = _shortened(formula.text) if formula.is_authors or (described and not is_list) else None
        if isinstance(formula, Row):
            # The test of one of the instance's own attributes reads well as it is.
            if not formula.is_authors and all(len(node.below()) == 1 and not node.filtered for node in formula.nodes):
                text = None
            return self._leaf(renamed(formula.expression, self._rule_ids), text, line)
        if isinstance(formula, Raw):
            return self._raw(formula, text, line)
        if isinstance(formula, Group):
            members = [self.rule(each, line, described=described and is_list) for each in formula.members]
            if formula.operator == "and":
                members = self._literal(members)
            return TemplateRules(operator=formula.operator, rules=tuple(members), description=text, line=line)
        if isinstance(formula, Not):
            inner = self.rule(formula.member, line, described=False)
            if isinstance(inner, TemplateRules) and inner.operator in ("and", "or") and inner.applicability is None:
                return replace(inner, operator=f"n{inner.operator}", description=text or inner.description, line=line)
            return TemplateRules(operator="nor", rules=(inner,), description=text, line=line)
        return self._each(formula, text, line)

    def _each(self, each: Each, text: str | None, line: int | None) -> Rule:
        """Naming the node in the Applicability makes its members the occurrences, however deep the rest lies."""
        present = bound(each.node)
        selecting, demanded = (all_of([present, each.member]), present) if each.one_suffices else (present, each.member)
        condition = self.grouped(self.rule(selecting, line, described=False))
        guard = Applicability(rules=condition, min_occurrence=1 if each.one_suffices else None, line=line)
        inner = self.rule(demanded, line, described=False)
        if inner.applicability is not None:
            inner = TemplateRules(rules=(inner,), line=line)
        return replace(inner, applicability=guard, description=inner.description or text)

    def _leaf(self, expression: Expression, text: str | None, line: int | None) -> TemplateRule:
        return TemplateRule(text=format_expression(expression), expression=expression, description=text, line=line)

    def _raw(self, raw: Raw, text: str | None, line: int | None) -> TemplateRule:
        if prefix := self._prefixes[raw.template.uuid]:
            return self._leaf(renamed(raw.expression, {name: prefix + name for name in raw.rule_ids}), text, line)
        return TemplateRule(text=raw.parameters, expression=raw.expression, description=text, line=line)


def _shortened(text: str) -> str | None:
    text = " ".join(text.split())
    return REQUIRED + shorten(text, _LONGEST_DESCRIPTION) if text else None
