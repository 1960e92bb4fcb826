"""Turns the TemplateRules of a concept or an Applicability into `rules`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from mvd import view
from mvd._base.text import did_you_mean
from mvd.engine.compilation.tables import Reading, as_table
from mvd.engine.compilation.templates import TemplateCompiler
from mvd.engine.evaluation.members import Member
from mvd.engine.evaluation.verdicts import nested_verdict
from mvd.engine.rules.concept import (
    CompiledTemplateRule,
    ForEvery,
    NestedConcept,
    Rule,
    RuleGroup,
    TemplateMatch,
    template_rules,
)
from mvd.engine.rules.conditions import (
    CONNECTIVES,
    Condition,
    LogicalCondition,
    RuleIdTest,
    UniqueTest,
    is_equality,
    leaves,
)
from mvd.engine.rules.errors import NotEvaluable
from mvd.engine.rules.template import AttributeRuleNode, EntityRuleNode, TemplateTree
from mvd.view.parameters.expression import Expression, Logical, Term


@dataclass(frozen=True)
class _Scope:
    references: tuple[view.Reference, ...]
    reading: Reading
    nested: bool = False


class RuleCompiler:
    """Compiles rules for the instances of one entity."""

    def __init__(self, trees: TemplateCompiler, entity: str, reading: Reading) -> None:
        self._trees = trees
        self._entity = entity
        self._reading = reading
        self.tables: list[view.TemplateRules] = []
        """The groups that were read as a table."""

    def concept(self, concept: view.Concept) -> Rule:
        return self._concept(concept, _Scope(concept.templates, self._reading))

    def applicability(self, applicability: view.Applicability) -> Rule | None:
        """None if it selects every instance."""
        return self._rule(applicability.rules, _Scope(applicability.templates, self._reading))

    def _concept(self, concept: view.Concept, scope: _Scope) -> Rule:
        rule = self._rule(concept.rules, scope)
        if rule is None and not scope.references:
            raise NotEvaluable("unknown-template", "the concept has neither a template nor rules", concept.line)
        return rule or TemplateMatch(self._trees.get(scope.references))

    def _rule(self, source: view.Rule | None, scope: _Scope) -> Rule | None:
        if source is None:
            return None
        if source.applicability is not None:
            return self._for_every(source.applicability, replace(source, applicability=None), scope)
        if isinstance(source, view.TemplateRules):
            return self._group(source, scope)
        rule = self._template_rule(source, scope)
        return RuleGroup("not", (rule,), source) if rule and source.negation else rule

    def _group(self, source: view.TemplateRules, scope: _Scope) -> Rule | None:
        if source.operator not in CONNECTIVES:
            message = f"unknown operator {source.operator!r}{did_you_mean(source.operator, CONNECTIVES)}"
            raise NotEvaluable("syntax", message, source.line)
        members = _gather_choices(source.rules) if source.operator in ("or", "nor", "not") else source.rules
        rules = [rule for member in members if (rule := self._rule(member, scope))]
        if source.operator == "and" and (table := as_table(rules, self._entity, scope.reading, self._trees.conditions)):
            self.tables.append(source)
            rules = table
        return RuleGroup(source.operator, tuple(rules), source) if rules else None

    def _template_rule(self, source: view.TemplateRule, scope: _Scope) -> CompiledTemplateRule | None:
        if source.error:
            raise NotEvaluable("syntax", source.error, source.line)
        if source.expression is None and not source.concepts:
            return None
        tree = self._trees.get(scope.references)
        parts: list[Condition] = []
        if source.expression is not None:
            parts.append(self._trees.conditions.compile(source, tree.names, nested=scope.nested))
            if scope.nested and any(isinstance(leaf, UniqueTest) for leaf in leaves(parts[0])):
                raise NotEvaluable("bad-comparison", "[Unique] has no meaning in a nested concept", source.line)
        nested = tuple((concept.name, self._nested(concept, tree)) for concept in source.concepts)
        parts += [_nested_atom(rule_id, concept) for rule_id, concept in nested]
        return CompiledTemplateRule(
            tree, parts[0] if len(parts) == 1 else LogicalCondition("and", tuple(parts)), source, nested
        )

    def _nested(self, concept: view.Concept, outer: TemplateTree) -> NestedConcept:
        if concept.name not in outer.root.below:
            message = f"the nested concept {concept.name!r} is not named after a RuleID of the template"
            raise NotEvaluable("unknown-rule-id", message + did_you_mean(concept.name, outer.root.below), concept.line)
        tree, types = self._trees.get(concept.templates), self._trees.conditions.types
        entities = [name for inlined in tree.root.inlined for name in inlined.entities]
        accepts = frozenset[str]().union(*map(types.instances_of, entities)) if entities else None
        return NestedConcept(tree, accepts, self._concept(concept, _Scope(concept.templates, "literal", nested=True)))

    def _for_every(self, source: view.Applicability, guarded: view.Rule, scope: _Scope) -> Rule | None:
        scope = replace(scope, reading="literal")
        own = scope if set(source.templates) <= set(scope.references) else replace(scope, references=source.templates)
        condition, rule = self._rule(source.rules, own), self._rule(guarded, scope)
        if rule is None and source.min_occurrence is None and source.max_occurrence is None:
            return None
        tree = self._trees.get(scope.references)
        selecting, demanding = list(template_rules(condition)), list(template_rules(rule))
        selects_by = frozenset[str]().union(*(each.names for each in selecting or demanding))
        demanded = frozenset[str]().union(*(each.names for each in demanding))
        stops: set[AttributeRuleNode] = set()
        route: set[AttributeRuleNode] = set()
        if all(each.tree is tree for each in selecting + demanding):
            names = selects_by | demanded
            for choice in (names, *_shares(tree.root, names, selects_by if selecting else frozenset(), demanded)):
                if choice and self._find_stops(tree.root, choice, bool(selecting), stops, route):
                    break
        return ForEvery(tree, condition, rule, source, frozenset(stops), frozenset(route), selects_by)

    def _find_stops(
        self,
        branch: EntityRuleNode,
        names: frozenset[str],
        has_condition: bool,
        stops: set[AttributeRuleNode],
        route: set[AttributeRuleNode],
    ) -> bool:
        """Collect the deepest many-valued attributes under which all the names lie, and say if there are any."""
        found = False
        for step in branch.all_steps:
            if not names <= step.scope or (names <= step.rule_ids and not has_condition):
                continue
            deeper = [self._find_stops(below, names, has_condition, stops, route) for below in step.branches]
            # A value that may be a complex number is no collection to range over, but a set of property sets is.
            leads_on = any(names & below.below for below in step.branches)
            if any(deeper):
                route.add(step)
            elif self._trees.conditions.types.is_many(step.owner, step.attribute, by_select=leads_on):
                stops.add(step)
            found = found or step in route or step in stops
        return found


def _shares(
    root: EntityRuleNode, names: frozenset[str], selecting: frozenset[str], demanded: frozenset[str]
) -> list[frozenset[str]]:
    """The names under each attribute of the root that has all of the condition and some of the demands.

    An occurrence reads the other names from the instance. Sorting keeps the order of the rules from mattering.
    """
    steps = [step for step in root.all_steps if selecting <= step.scope and demanded & step.scope]
    return [names & step.scope for step in sorted(steps, key=lambda step: step.attribute)]


def _nested_atom(rule_id: str, concept: NestedConcept) -> RuleIdTest:
    def holds(site: Member | None) -> bool:
        return site is not None and nested_verdict(concept, site, rule_id)

    return RuleIdTest(rule_id, holds, needs_fellows=True)


def _gather_choices(rules: Sequence[view.Rule]) -> list[view.Rule]:
    """Merge alternatives that only offer another value for one RuleID, so that they become one set lookup."""
    merged: list[view.Rule] = []
    choices: dict[object, tuple[int, view.TemplateRule, list[Expression]]] = {}
    for rule in rules:
        if isinstance(rule, view.TemplateRule) and isinstance(rule.expression, Term) and _is_plain_choice(rule):
            key = (rule.expression.left, rule.text.rstrip().endswith(";"))
            is_first = key not in choices
            choices.setdefault(key, (len(merged), rule, []))[2].append(rule.expression)
            if not is_first:
                continue
        merged.append(rule)
    for place, first, terms in choices.values():
        if len(terms) > 1:
            merged[place] = replace(first, expression=Logical("or", tuple(terms)), description=None)
    return merged


def _is_plain_choice(rule: view.TemplateRule) -> bool:
    is_special = rule.negation or rule.applicability or rule.concepts or rule.messages or rule.error
    has_precision = rule.precision is not None or rule.relative_precision is not None
    return is_equality(rule.expression) and not (is_special or has_precision)
