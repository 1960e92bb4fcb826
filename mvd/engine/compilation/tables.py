"""Finds the documentation tables that IfcDoc writes as `and` groups, which no instance could pass if read literally."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Literal

from mvd.engine.rules.concept import CompiledTemplateRule, Rule, RuleGroup, TableRow
from mvd.engine.rules.conditions import ConditionCompiler, LogicalCondition, RuleIdTest, conjuncts
from mvd.engine.rules.metrics import read_number
from mvd.engine.rules.template import EntityRuleNode, TemplateTree
from mvd.schema.subtypes import TypeHierarchy
from mvd.view.parameters import expression as syntax

Reading = Literal["auto", "literal", "table"]
READINGS: tuple[Reading, ...] = ("auto", "literal", "table")


def as_table(rules: Sequence[Rule], entity: str, reading: Reading, conditions: ConditionCompiler) -> list[Rule] | None:
    """The rules of an `and` group, read as a table; None if they are to be read literally."""
    if reading == "literal":
        return None
    selectors = _selectors(
        [rule for rule in rules if isinstance(rule, CompiledTemplateRule)], entity, reading, conditions
    )
    if not selectors:
        return None
    result: list[Rule] = []
    choices: defaultdict[frozenset[str], list[CompiledTemplateRule]] = defaultdict(list)
    closed: set[frozenset[str]] = set()
    for rule in rules:
        parts = conjuncts(rule.condition) if isinstance(rule, CompiledTemplateRule) else []
        selecting = [part for part in parts if part in selectors]
        if not (isinstance(rule, CompiledTemplateRule) and selecting):
            result.append(rule)
            continue
        selector = CompiledTemplateRule(rule.tree, LogicalCondition("and", tuple(selecting)), rule.source)
        choices[selector.names].append(selector)
        if len(selecting) == len(parts):
            closed.add(selector.names)
        else:
            result.append(TableRow(selector, rule))
    return result + [RuleGroup("or", tuple(rows)) for names, rows in choices.items() if names in closed]


def _selectors(
    rules: list[CompiledTemplateRule], entity: str, reading: Reading, conditions: ConditionCompiler
) -> set[RuleIdTest]:
    demands: defaultdict[
        tuple[TemplateTree, syntax.Parameter], dict[RuleIdTest, tuple[str, set[CompiledTemplateRule]]]
    ] = defaultdict(dict)
    for rule in rules:
        for part in conjuncts(rule.condition):
            if not isinstance(part, RuleIdTest) or not isinstance(term := part.expression, syntax.Term):
                continue
            is_plain = isinstance(term.right, syntax.Literal) and term.right.kind != "regex"
            if is_plain and term.comparator == "=" and term.left.metric in ("Value", "Type"):
                assert isinstance(term.right, syntax.Literal)
                demands[rule.tree, term.left].setdefault(part, (term.right.text, set()))[1].add(rule)

    selectors: set[RuleIdTest] = set()
    for (tree, parameter), atoms in demands.items():
        name = parameter.rule_id or ""
        if reading == "table" and name == "PredefinedType":
            selectors.update(atoms)
        elif len(atoms) > 1 and _is_single(tree.root, entity, name, conditions.types):
            selectors.update(
                atom
                for atom, (text, owners) in atoms.items()
                if any(
                    len(owners | other_owners) > 1 and _clash(text, other, conditions)
                    for other, other_owners in atoms.values()
                )
            )
    return selectors


def _clash(one: str, other: str, conditions: ConditionCompiler) -> bool:
    """Whether no value could meet both literals. In doubt they do not clash, which is the stricter reading."""
    if one.strip().upper() == other.strip().upper():
        return False
    first, second = read_number(one), read_number(other)
    if first is not None and second is not None:
        return not conditions.precision.close(first, second)
    return conditions.types.related(one, "=").isdisjoint(conditions.types.related(other, "="))


def _is_single(branch: EntityRuleNode, entity: str | None, name: str, types: TypeHierarchy) -> bool:
    """Whether all the rows of an instance agree on one value for this RuleID."""
    if any(sum(name in step.scope for step in group) > 1 for group in branch.rivals):
        return False
    return all(
        not types.is_many(entity, step.attribute)
        and all(_is_single(below, below.entity, name, types) for below in step.followed)
        for step in branch.all_steps
        if name in step.scope
    )
