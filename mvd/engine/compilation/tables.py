"""Finds the documentation tables that IfcDoc writes as `and` groups, which no instance could pass if read literally.

Such a group demands ``PredefinedType='BOLT' AND …`` and also ``PredefinedType='NAIL' AND …``. The terms that clash are
its *selectors*: they say which row of the table is meant for an instance.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from mvd.engine.compilation.expressions import ExpressionCompiler
from mvd.engine.rules.concept import CompiledTemplateRule, Rule, RuleGroup, TableRow
from mvd.engine.rules.conditions import LogicalCondition, RuleIdTest, conjuncts
from mvd.engine.rules.template import EntityRuleNode, TemplateTree
from mvd.engine.rules.values import read_number
from mvd.schema.subtypes import TypeHierarchy
from mvd.view.parameters import expression as syntax

Reading = Literal["auto", "literal", "table"]
READINGS: tuple[Reading, ...] = ("auto", "literal", "table")


@dataclass
class _DemandedValue:
    """A literal that a RuleID has to equal, and the rules of an `and` group that say so."""

    text: str
    rules: set[CompiledTemplateRule] = field(default_factory=set)


_DemandedValues = dict[RuleIdTest, _DemandedValue]


def as_table(
    rules: Sequence[Rule], entity: str, reading: Reading, expressions: ExpressionCompiler
) -> list[Rule] | None:
    """The rules of an `and` group on instances of `entity`, read as a table; None if they are to be read literally.

    A row with further terms has to hold where its selector does. If a row is nothing but a selector, the table also
    lists what is allowed, so one of the selectors on those RuleIDs has to match.
    """
    if reading == "literal":
        return None
    selectors = _find_selectors(rules, entity, reading, expressions)
    if not selectors:
        return None
    table: list[Rule] = []
    selectors_by_rule_ids: defaultdict[frozenset[str], list[CompiledTemplateRule]] = defaultdict(list)
    must_match: set[frozenset[str]] = set()
    for rule in rules:
        parts = conjuncts(rule.condition) if isinstance(rule, CompiledTemplateRule) else []
        selecting = [part for part in parts if part in selectors]
        if not selecting or not isinstance(rule, CompiledTemplateRule):
            table.append(rule)
            continue
        selector = CompiledTemplateRule(rule.tree, LogicalCondition("and", tuple(selecting)), rule.source)
        selectors_by_rule_ids[selector.rule_ids].append(selector)
        if len(selecting) == len(parts):
            must_match.add(selector.rule_ids)
        else:
            table.append(TableRow(selector, rule))
    for rule_ids, alternatives in selectors_by_rule_ids.items():
        if rule_ids in must_match:
            table.append(RuleGroup("or", tuple(alternatives)))
    return table


def _find_selectors(
    rules: Sequence[Rule], entity: str, reading: Reading, expressions: ExpressionCompiler
) -> set[RuleIdTest]:
    """The terms by which different rules demand different values from one single-valued RuleID."""
    selectors: set[RuleIdTest] = set()
    for (tree, parameter), demanded in _demanded_values(rules).items():
        rule_id = parameter.rule_id or ""
        if reading == "table" and rule_id == "PredefinedType":
            selectors.update(demanded)
        elif len(demanded) > 1 and _is_single_valued(tree.root, entity, rule_id, expressions.types):
            for test, value in demanded.items():
                if any(_clash(value, other, expressions) for other in demanded.values()):
                    selectors.add(test)
    return selectors


def _demanded_values(rules: Sequence[Rule]) -> dict[tuple[TemplateTree, syntax.Parameter], _DemandedValues]:
    """For the value and the type of each RuleID, the literals that some TemplateRule needs it to equal."""
    demanded: defaultdict[tuple[TemplateTree, syntax.Parameter], _DemandedValues] = defaultdict(dict)
    for rule in rules:
        if not isinstance(rule, CompiledTemplateRule):
            continue
        for part in conjuncts(rule.condition):
            if not isinstance(part, RuleIdTest) or not isinstance(part.expression, syntax.Term):
                continue
            term = part.expression
            if not isinstance(term.right, syntax.Literal) or term.right.kind == "regex":
                continue
            if term.comparator == "=" and term.left.metric in ("Value", "Type"):
                value = demanded[rule.tree, term.left].setdefault(part, _DemandedValue(term.right.text))
                value.rules.add(rule)
    return demanded


def _clash(one: _DemandedValue, other: _DemandedValue, expressions: ExpressionCompiler) -> bool:
    """Whether different rules demand literals that no value could both equal.

    In doubt they do not clash, which is the stricter reading.
    """
    if len(one.rules | other.rules) == 1:
        return False
    if one.text.strip().upper() == other.text.strip().upper():
        return False
    first, second = read_number(one.text), read_number(other.text)
    if first is not None and second is not None:
        return not expressions.precision.close(first, second)
    types = expressions.types
    return types.related(one.text, "=").isdisjoint(types.related(other.text, "="))


def _is_single_valued(start: EntityRuleNode, entity: str | None, rule_id: str, types: TypeHierarchy) -> bool:
    """Whether all the rows of one instance of `entity` agree on the value of a RuleID below `start`."""
    for group in start.groups_sharing_rule_ids:
        binding = [rule for rule in group if rule_id in rule.all_rule_ids]
        if len(binding) > 1:
            return False
    for attribute_rule in start.all_attribute_rules:
        if rule_id not in attribute_rule.all_rule_ids:
            continue
        if types.is_many(entity, attribute_rule.attribute):
            return False
        for entity_rule in attribute_rule.possible_entity_rules:
            if not _is_single_valued(entity_rule, entity_rule.entity, rule_id, types):
                return False
    return True
