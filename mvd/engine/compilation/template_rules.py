"""Compiles the TemplateRules of a concept or an Applicability (specification, 3.3.3 to 3.3.7)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from mvd import view
from mvd._base.text import did_you_mean
from mvd.engine.compilation.caveats import CompiledCaveat
from mvd.engine.compilation.occurrences import for_every
from mvd.engine.compilation.tables import Reading, as_table
from mvd.engine.compilation.templates import TemplateCompiler
from mvd.engine.rules.concept import CompiledTemplateRule, NestedConcept, Rule, RuleGroup, TemplateMatch
from mvd.engine.rules.conditions import CONNECTIVES, Condition, LogicalCondition, RuleIdTest, has_unique_test
from mvd.engine.rules.errors import NotEvaluable
from mvd.engine.rules.template import TemplateTree, joined
from mvd.engine.rules.values import BoundValue
from mvd.view.elements import OPERATORS_ON_ALTERNATIVES
from mvd.view.parameters.expression import Logical, Parameter, Term, is_equality, words_are_values


@dataclass(frozen=True)
class _RuleContext:
    """What a rule takes from the concept or Applicability around it."""

    references: tuple[view.Reference, ...]
    """The templates whose RuleIDs it may use."""
    reading: Reading
    nested: bool = False
    """Whether that concept is itself inside a TemplateRule."""


class RuleCompiler:
    """Compiles rules for the instances of one entity. Each method raises `NotEvaluable` for a rule with an error."""

    def __init__(self, templates: TemplateCompiler, entity: str, reading: Reading) -> None:
        self._templates = templates
        self._expressions = templates.expressions
        self.entity = entity
        self._reading = reading
        self.tables: list[view.TemplateRules] = []
        """The groups that were read as a table."""
        self.described_only: list[view.TemplateRule] = []
        """The TemplateRules that ask for something in words, and were dropped since they have no Parameters."""
        self.caveats: list[CompiledCaveat] = []
        """The caveats of the exact forms that were compiled."""

    def concept(self, concept: view.Concept) -> Rule:
        """The rule that a concept's instances have to meet."""
        return self._exact_rule(concept) or self.concept_as_written(concept)

    def concept_as_written(self, concept: view.Concept) -> Rule:
        """The rule that a concept's mvdXML gives, even if it is only the nearest to a facet."""
        return self._concept(concept, _RuleContext(concept.templates, self._reading))

    def applicability(self, applicability: view.Applicability) -> Rule | None:
        """The rule by which a root selects its instances; None if it selects all."""
        context = _RuleContext(applicability.templates, self._reading)
        return self._exact_rule(applicability) or self._rule(applicability.rules, context)

    def _exact_rule(self, holder: view.Concept | view.Applicability) -> Rule | None:
        """The rule of the exact form, if the rules in `holder` were translated from facets; else None."""
        exact = self._templates.take_exact_form(holder)
        if exact is None:
            return None
        context = _RuleContext(exact.references, "literal")
        for caveat in exact.caveats:
            rule = self._rule(caveat.rules, context)
            assert rule is not None
            self.caveats.append(CompiledCaveat(rule, caveat.reason, caveat.is_negated, caveat.kind == "tolerated"))
        return self._rule(exact.rules, context)

    def _concept(self, concept: view.Concept, context: _RuleContext) -> Rule:
        """A concept's rules or, if it has none, the rule that its template matches."""
        rule = self._rule(concept.rules, context)
        if rule is not None:
            return rule
        if not context.references:
            raise NotEvaluable("unknown-template", "the concept has neither a template nor rules", concept.line)
        tree = self._templates.tree(context.references)
        if not tree.root.all_attribute_rules and not context.nested:
            message = f"the concept has no rules, and its template {tree.name!r} has none either"
            raise NotEvaluable("no-rules", message, concept.line)
        return TemplateMatch(tree)

    def _rule(self, source: view.Rule | None, context: _RuleContext) -> Rule | None:
        """Compile a TemplateRule or a group of them; None if it is empty."""
        if source is None:
            return None
        if source.applicability is not None:
            return self._for_every(source.applicability, replace(source, applicability=None), context)
        if isinstance(source, view.TemplateRules):
            return self._group(source, context)
        rule = self._template_rule(source, context)
        if rule is not None and source.negation:
            return RuleGroup("not", (rule,), source)
        return rule

    def _group(self, source: view.TemplateRules, context: _RuleContext) -> Rule | None:
        """Compile TemplateRules under their operator, leaving out the empty ones; None if none is left."""
        if source.operator not in CONNECTIVES:
            message = f"unknown operator {source.operator!r}{did_you_mean(source.operator, CONNECTIVES)}"
            raise NotEvaluable("syntax", message, source.line)
        members: Sequence[view.Rule] = source.rules
        if source.operator in OPERATORS_ON_ALTERNATIVES:
            members = _merge_choices(members)
        compiled = [self._rule(member, context) for member in members]
        rules = [rule for rule in compiled if rule is not None]
        if source.operator == "and":
            table = as_table(rules, self.entity, context.reading, self._expressions)
            if table:
                self.tables.append(source)
                rules = table
        return RuleGroup(source.operator, tuple(rules), source) if rules else None

    def _template_rule(self, source: view.TemplateRule, context: _RuleContext) -> CompiledTemplateRule | None:
        """Compile the Parameters and nested concepts of a TemplateRule into one condition; None if it has neither."""
        if source.error:
            raise NotEvaluable("syntax", source.error, source.line)
        if source.expression is None and not source.concepts:
            if source.description or source.messages:
                self.described_only.append(source)
            return None
        tree = self._templates.tree(context.references)
        parts: list[Condition] = []
        if source.expression is not None:
            parameters = self._expressions.compile(source, tree.names, nested=context.nested)
            if context.nested and has_unique_test(parameters):
                raise NotEvaluable("bad-comparison", "[Unique] has no meaning in a nested concept", source.line)
            parts.append(parameters)
        nested = tuple((concept.name, self._nested_concept(concept, tree)) for concept in source.concepts)
        for rule_id, concept in nested:
            parts.append(RuleIdTest(rule_id, partial(_meets_nested_concept, concept, rule_id), needs_siblings=True))
        condition = parts[0] if len(parts) == 1 else LogicalCondition("and", tuple(parts))
        return CompiledTemplateRule(tree, condition, source, nested)

    def _nested_concept(self, concept: view.Concept, outer: TemplateTree) -> NestedConcept:
        """Compile a concept inside a TemplateRule. Its name is the RuleID of `outer` whose members it is about."""
        rule_ids = outer.root.rule_ids_below
        if concept.name not in rule_ids:
            message = f"the nested concept {concept.name!r} is not named after a RuleID of the template"
            raise NotEvaluable("unknown-rule-id", message + did_you_mean(concept.name, rule_ids), concept.line)
        tree = self._templates.tree(concept.templates)
        entities: list[str] = []
        for inlined in tree.root.inlined:
            entities += inlined.entities
        accepts = joined(map(self._expressions.types.instances_of, entities)) if entities else None
        rule = self._concept(concept, _RuleContext(concept.templates, "literal", nested=True))
        return NestedConcept(tree, accepts, rule)

    def _for_every(self, source: view.Applicability, demands: view.Rule, context: _RuleContext) -> Rule | None:
        """Compile rules (`demands`) that have an Applicability of their own; None if they demand nothing."""
        context = replace(context, reading="literal")
        condition_context = context
        if not set(source.templates) <= set(context.references):
            condition_context = replace(context, references=source.templates)
        condition = self._rule(source.rules, condition_context)
        rule = self._rule(demands, context)
        if rule is None and source.min_occurrence is None and source.max_occurrence is None:
            return None
        return for_every(self._templates.tree(context.references), condition, rule, source, self._expressions.types)


def _meets_nested_concept(concept: NestedConcept, rule_id: str, bound: BoundValue | None) -> bool:
    """The test of a RuleID that a nested concept is named after. It fails where the RuleID is unbound."""
    return bound is not None and bound.meets_nested_concept(concept, rule_id)


def _merge_choices(alternatives: Sequence[view.Rule]) -> list[view.Rule]:
    """Merge alternatives that only offer another value for one RuleID, so that they become one set lookup."""
    groups: list[list[view.Rule]] = []
    choices: dict[tuple[Parameter, bool], list[view.Rule]] = {}
    for rule in alternatives:
        if isinstance(rule, view.TemplateRule) and isinstance(rule.expression, Term) and _is_plain_equality(rule):
            choice = choices.setdefault((rule.expression.left, words_are_values(rule.text)), [])
            if not choice:
                groups.append(choice)
            choice.append(rule)
        else:
            groups.append([rule])
    return [_as_one_rule(group) for group in groups]


def _as_one_rule(alternatives: list[view.Rule]) -> view.Rule:
    """The only rule of the list, or one TemplateRule whose expression joins theirs with ``OR``."""
    first = alternatives[0]
    if len(alternatives) == 1 or not isinstance(first, view.TemplateRule):
        return first
    expressions = [rule.expression for rule in alternatives if isinstance(rule, view.TemplateRule) and rule.expression]
    return replace(first, expression=Logical("or", tuple(expressions)), description=None)


def _is_plain_equality(rule: view.TemplateRule) -> bool:
    """Whether a TemplateRule is ``RuleID = literal``, with nothing that merging it with others would lose."""
    if rule.negation or rule.applicability or rule.concepts or rule.messages or rule.error:
        return False
    if rule.precision is not None or rule.relative_precision is not None:
        return False
    return is_equality(rule.expression)
