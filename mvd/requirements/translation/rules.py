"""Writes a formula as TemplateRules, with the templates that they need."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain

from mvd._base.text import shorten
from mvd.requirements.translation.formulas import (
    ForEachMember,
    Formula,
    FormulaGroup,
    Negation,
    SomeRow,
    WrittenRule,
    all_of,
    is_there,
    walk,
)
from mvd.requirements.translation.places import TemplatePlace
from mvd.requirements.translation.templates import RuleIds, TemplateMaker, give_rule_ids
from mvd.schema.computed import is_computed
from mvd.view import Applicability, Reference, Rule, TemplateRule, TemplateRules
from mvd.view.elements import REQUIRED, GeneratedDescription, GeneratedParameters
from mvd.view.parameters.expression import Expression, Literal, Logical, Not, Parameter, Term, terms
from mvd.view.parameters.grammar import format_expression

_LONGEST_DESCRIPTION = 200


def write_rules(
    formulas: Sequence[Formula], offered: frozenset[TemplatePlace], entity: str, templates: TemplateMaker
) -> tuple[tuple[Reference, ...], list[TemplateRules]]:
    """The template references of a Concept or an Applicability on `entity`, and the rules for each formula.

    The template has the places that the formulas test, and the `offered` ones besides.
    """
    tested: set[TemplatePlace] = set()
    written_lines: dict[str, int | None] = {}
    for part in chain.from_iterable(map(walk, formulas)):
        if isinstance(part, SomeRow):
            tested |= part.places
        elif isinstance(part, ForEachMember):
            tested.add(part.place)
        elif isinstance(part, WrittenRule):
            written_lines[part.template.uuid] = part.line
    rule_ids = give_rule_ids(offered | tested)
    references = []
    if tested:
        template = templates.make(entity, rule_ids, formulas[0].line, portable=bool(offered))
        references.append(Reference(ref=template.uuid, line=formulas[0].line))
    # Prefixes keep the RuleIDs of several templates apart.
    needs_prefixes = len(references) + len(written_lines) > 1
    prefixes = {}
    for number, (uuid, line) in enumerate(written_lines.items(), 1):
        prefixes[uuid] = f"T{number}_" if needs_prefixes else ""
        references.append(Reference(ref=uuid, id_prefix=prefixes[uuid], line=line))
    writer = _RuleWriter(rule_ids, prefixes)
    rules = [writer.outermost(writer.rule(formula, formula.line, described=True)) for formula in formulas]
    return tuple(references), rules


class _RuleWriter:
    """Writes formulas with these RuleIDs. `prefixes` has the IdPrefix of each template that a raw rule uses."""

    def __init__(self, rule_ids: RuleIds, prefixes: Mapping[str, str]) -> None:
        self._rule_id_by_key = {place.key: rule_id for place, rule_id in rule_ids.items()}
        self._many_valued = {rule_id for place, rule_id in rule_ids.items() if place.can_be_many()}
        self._prefixes = prefixes

    def outermost(self, rule: Rule) -> TemplateRules:
        """The rule as a group, which mvdXML 1.1 demands of the outermost one."""
        [rule] = self._never_a_table([rule])
        return rule if isinstance(rule, TemplateRules) else TemplateRules(rules=(rule,), line=rule.line)

    def _never_a_table(self, members: list[Rule]) -> list[Rule]:
        """The members of an ``and``. Each that could be read as a row of a table is put in a group of its own."""
        selectors = [self._selectors(member) for member in members]
        uses = Counter(rule_id for rule_ids in selectors for rule_id in rule_ids)
        result: list[Rule] = []
        for rule, rule_ids in zip(members, selectors, strict=True):
            could_be_a_row = any(uses[rule_id] > 1 or rule_id == "PredefinedType" for rule_id in rule_ids)
            result.append(TemplateRules(operator="or", rules=(rule,), line=rule.line) if could_be_a_row else rule)
        return result

    def _selectors(self, rule: Rule) -> set[str | None]:
        """The RuleIDs that may have one value for a whole instance, and that the rule tests for equality."""
        if not isinstance(rule, TemplateRule) or rule.expression is None:
            return set()
        equalities = (term.left for term in terms(rule.expression) if term.comparator == "=")
        return {left.rule_id for left in equalities if left.metric in ("Value", "Type")} - self._many_valued

    def rule(self, formula: Formula, line: int | None, *, described: bool) -> Rule:
        """The rule for a formula, on its own line or else on `line`.

        A failure quotes the innermost Description, so only whole requirements are `described`, and not their parts.
        """
        line = formula.line or line
        is_list = isinstance(formula, FormulaGroup) and formula.operator == "and" and not formula.is_whole
        text = _description(formula.text) if formula.is_authors or (described and not is_list) else None
        if text and not formula.is_authors:
            text = GeneratedDescription(text)
        if isinstance(formula, SomeRow):
            # The test of one of the instance's own attributes reads well as it is.
            if not formula.is_authors and all(map(_is_own_attribute, formula.places)):
                text = None
            rule = _template_rule(_renamed(formula.expression, self._rule_id_by_key), text, line)
            return replace(rule, text=GeneratedParameters(rule.text))
        if isinstance(formula, WrittenRule):
            return self._written_rule(formula, text, line)
        if isinstance(formula, FormulaGroup):
            members = [self.rule(member, line, described=described and is_list) for member in formula.members]
            if formula.operator == "and":
                members = self._never_a_table(members)
            return TemplateRules(operator=formula.operator, rules=tuple(members), description=text, line=line)
        if isinstance(formula, Negation):
            return self._negation(formula, text, line)
        return self._for_each_member(formula, text, line)

    def _negation(self, negation: Negation, text: str | None, line: int | None) -> Rule:
        """``nand`` or ``nor`` in place of a group's operator, or else ``nor`` around the rule."""
        inner = self.rule(negation.member, line, described=False)
        if isinstance(inner, TemplateRules) and inner.operator in ("and", "or") and inner.applicability is None:
            return replace(inner, operator=f"n{inner.operator}", description=text or inner.description, line=line)
        return TemplateRules(operator="nor", rules=(inner,), description=text, line=line)

    def _for_each_member(self, formula: ForEachMember, text: str | None, line: int | None) -> Rule:
        """A rule whose Applicability names the place. That makes its members the occurrences, however deep the rest."""
        selecting: Formula = is_there(formula.place)
        demanded = formula.member
        if formula.one_suffices:
            selecting, demanded = all_of([selecting, formula.member]), selecting
        applicability = Applicability(
            rules=self.outermost(self.rule(selecting, line, described=False)),
            min_occurrence=formula.least if formula.one_suffices else None,
            line=line,
        )
        inner = self.rule(demanded, line, described=False)
        if inner.applicability is not None:
            inner = TemplateRules(rules=(inner,), line=line)
        return replace(inner, applicability=applicability, description=inner.description or text)

    def _written_rule(self, rule: WrittenRule, text: str | None, line: int | None) -> TemplateRule:
        """A raw rule in the author's own spelling, unless its RuleIDs need a prefix."""
        prefix = self._prefixes[rule.template.uuid]
        if not prefix:
            return TemplateRule(text=rule.parameters, expression=rule.expression, description=text, line=line)
        prefixed = {rule_id: prefix + rule_id for rule_id in rule.rule_ids}
        return _template_rule(_renamed(rule.expression, prefixed), text, line)


def _is_own_attribute(place: TemplatePlace) -> bool:
    return len(place.way_from()) == 1 and not place.is_filtered and not is_computed(place.attribute)


def _template_rule(expression: Expression, text: str | None, line: int | None) -> TemplateRule:
    return TemplateRule(text=format_expression(expression), expression=expression, description=text, line=line)


def _description(text: str) -> str | None:
    """The Description of a rule that asks for `text`; None if that is blank."""
    text = " ".join(text.split())
    return REQUIRED + shorten(text, _LONGEST_DESCRIPTION) if text else None


def _renamed(expression: Expression, new_names: Mapping[str, str]) -> Expression:
    """`expression` with other RuleIDs."""
    if isinstance(expression, Logical):
        return Logical(expression.connective, tuple(_renamed(each, new_names) for each in expression.operands))
    if isinstance(expression, Not):
        return Not(_renamed(expression.operand, new_names))
    left, right = expression.left, expression.right
    if isinstance(right, Literal) and right.kind == "word" and right.text in new_names:
        right = Parameter(right.text)
    if isinstance(right, Parameter):
        right = Parameter(new_names.get(right.rule_id or "", right.rule_id), right.metric)
    left = Parameter(new_names.get(left.rule_id or "", left.rule_id), left.metric)
    return Term(left, expression.comparator, right)
