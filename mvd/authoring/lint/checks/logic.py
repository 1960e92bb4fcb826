"""Find the rules, groups and concepts that can never pass, or never fail."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from typing import cast

from mvd.authoring.lint.bindings import PathStep, separating_attribute
from mvd.authoring.lint.codes import Defect
from mvd.authoring.lint.linted_view import LintedView
from mvd.authoring.lint.possible_types import attributes_named, member_types, narrowed, releases_text, types_text
from mvd.authoring.lint.sampling import EITHER, possible_results
from mvd.authoring.lint.scopes import Scope, ScopedPart, conjuncts, equalities
from mvd.engine.compilation.inheritance import has_content
from mvd.engine.compilation.tables import as_table
from mvd.engine.rules.concept import CompiledTemplateRule
from mvd.engine.rules.conditions import CONNECTIVES
from mvd.engine.rules.errors import NotEvaluable
from mvd.engine.rules.values import Precision
from mvd.view import Applicability, Concept, Constraint, Element, Rule, Statement, TemplateRule, TemplateRules
from mvd.view.parameters.expression import Connective, Expression, Literal, Logical, Not, Parameter, Term, terms
from mvd.view.parameters.grammar import format_expression

_MOST_MEMBERS = 64


class FixedResults:
    """Finds the innermost rules and groups whose result is the same for every model."""

    def __init__(self, linted: LintedView) -> None:
        self._linted = linted
        self._tables: set[int] = set()
        """The `id` of each group that is read as a table."""
        self._reported: set[int] = set()
        """The `id` of each rule that has a defect already, which would only be reported again."""
        self._view_precision = Precision()
        settings = linted.view.settings
        if settings is not None and settings.precision is not None:
            self._view_precision = Precision(settings.precision)

    def mark_reported(self, part: Element) -> None:
        """Note that a rule has a defect, so that neither it nor its group is said to have a fixed result for that."""
        self._reported.add(id(part))

    def check_statement(self, scoped: ScopedPart) -> Iterator[Defect]:
        """Report a TemplateRule or a Constraint that can never pass, or never fail."""
        statement = scoped.part
        if not isinstance(statement, Statement) or id(statement) in self._reported:
            return
        fixed = _fixed_result(statement, scoped.scope, self._precision(statement))
        if fixed is None:
            return
        self.mark_reported(statement)
        always_passes, reason = fixed
        noun = "Constraint" if isinstance(statement, Constraint) else "rule"
        if isinstance(statement, TemplateRule) and statement.negation:
            noun = "negated rule"
            always_passes = not always_passes
        if always_passes:
            yield Defect("never-fails", f"the {noun} can never fail: {reason}", statement.line)
        else:
            yield Defect("never-passes", f"the {noun} can never pass: {reason}", statement.line)

    def _precision(self, statement: Statement) -> Precision:
        """The precision that a statement compares reals with: its own, else the view's."""
        amount = self._view_precision.amount if statement.precision is None else statement.precision
        return Precision(amount, relative=statement.relative_precision is not False)

    def check_table(self, scoped: ScopedPart) -> Iterator[Defect]:
        """Report an ``and`` group that the engine reads as a table. Its broken rules are left out, to hide nothing."""
        group, scope = scoped.part, scoped.scope
        if not isinstance(group, TemplateRules) or group.operator != "and" or len(group.rules) < 2:
            return
        if scoped.is_under_applicability or scope.is_nested or scope.tree is None:
            return
        expressions = self._linted.compiler.expressions
        rows = []
        for rule in group.rules:
            if not isinstance(rule, TemplateRule) or not rule.expression or rule.negation or rule.applicability:
                continue
            try:
                condition = expressions.compile(rule, scope.names)
            except NotEvaluable:
                continue
            rows.append(CompiledTemplateRule(scope.tree, condition, rule))
        if any(as_table(rows, entity, "auto", expressions) for entity in scope.root_entities):
            self._tables.add(id(group))
            message = "no instance could meet all the rules of this `and` group, so they are read as rows of a table"
            yield Defect("read-as-table", message, group.line)

    def check_group(self, scoped: ScopedPart) -> Iterator[Defect]:
        """Report a TemplateRules group that can never pass, or never fail. Call it for inner groups first."""
        group, scope = scoped.part, scoped.scope
        if not isinstance(group, TemplateRules) or not 2 <= len(group.rules) <= _MOST_MEMBERS:
            return
        expression = self._as_expression(group, scope)
        results = possible_results(expression, scope, self._view_precision) if expression else EITHER
        if results == {False}:
            self.mark_reported(group)
            yield Defect("never-passes", "the group can never pass: its rules exclude each other", group.line)
        elif results == {True} and not _may_have_no_row(scope):
            self.mark_reported(group)
            yield Defect("never-fails", "the group can never fail: its rules leave no case out", group.line)

    def _as_expression(self, rule: Rule, scope: Scope) -> Expression | None:
        """A rule or a group as one expression, in which whatever may hold on different rows is an unknown of its own.

        None for a table or a rule with an Applicability: it may drop out of its group, which no unknown can stand for.
        """
        if id(rule) in self._tables:
            return None
        if id(rule) in self._reported:
            return _unknown(id(rule))
        if rule.applicability:
            return None
        if isinstance(rule, TemplateRules):
            return self._group_as_expression(rule, scope)
        expression = rule.expression
        if expression is None or rule.concepts or self._precision(rule) != self._view_precision:
            return _unknown(id(rule))
        # Each rule of a nested concept may be met by another member.
        if scope.is_nested or not _is_the_same_on_all_rows(expression, scope):
            expression = _unknown(format_expression(expression))
        return Not(expression) if rule.negation else expression

    def _group_as_expression(self, group: TemplateRules, scope: Scope) -> Expression | None:
        """The expressions of a group's rules under its operator; None if one has none, or if they are too many."""
        if group.operator not in CONNECTIVES or len(group.rules) > _MOST_MEMBERS:
            return None
        operands = []
        for member in filter(has_content, group.rules):
            operand = self._as_expression(member, scope)
            if operand is None:
                return None
            operands.append(operand)
        connective = "nor" if group.operator == "not" else group.operator
        return Logical(cast(Connective, connective), tuple(operands)) if operands else None


def _unknown(name: object) -> Term:
    """A term that can be true or false, because it is on a RuleID that no template can have."""
    return Term(Parameter(f"[{name}]", "Exists"), "=", Literal("TRUE", "logical"))


def _is_the_same_on_all_rows(expression: Expression, scope: Scope) -> bool:
    """Whether each RuleID that an expression tests has one value for an instance, however many rows that has."""
    bindings = [scope.binding_of(term) for term in terms(expression)]
    return all(binding and binding.is_single for binding in bindings)


def _may_have_no_row(scope: Scope) -> bool:
    """Whether a Constraint or a Cardinality of the template can leave an instance without a row, which fails it."""
    return scope.tree is not None and scope.tree.root.filters_members


def _fixed_result(statement: Statement, scope: Scope, precision: Precision) -> tuple[bool, str] | None:
    """The result that a statement has for every model, before any negation, and why; None if it can have either."""
    expression = statement.expression
    if expression is None:
        return None
    results = possible_results(expression, scope, precision)
    if results == {False}:
        return False, _why_false(expression, scope, precision)
    if results == {True} and not _can_fail_although_true(statement, scope):
        return True, "it holds for every value, and if there is none"
    if reason := _why_no_row_binds_all(expression, scope):
        return False, reason
    if _excludes_no_value(expression, scope, precision):
        return True, "any value differs from one of these, so it only asks for a value; did you mean AND?"
    return None


def _can_fail_although_true(statement: Statement, scope: Scope) -> bool:
    """Whether a rule with a true expression can fail: by a nested concept, by a count, or for want of a row."""
    if not isinstance(statement, TemplateRule):
        return False
    return bool(statement.concepts or statement.applicability) or _may_have_no_row(scope)


def _excludes_no_value(expression: Expression, scope: Scope, precision: Precision) -> bool:
    """Whether an expression is like ``A!='x' OR A!='y'``, which only an unbound RuleID fails."""
    if not (isinstance(expression, Logical) and expression.connective == "or"):
        return False
    if not all(isinstance(each, Term) and each.comparator == "!=" for each in expression.operands):
        return False
    return possible_results(expression, scope, precision, all_bound=True) == {True}


def _why_false(expression: Expression, scope: Scope, precision: Precision) -> str:
    """In words, why an expression is false on every row."""
    parts = conjuncts(expression)
    for part in parts:
        if possible_results(part, scope, precision) != {False}:
            continue
        term = next(terms(part))
        binding = scope.binding_of(term)
        name = term.left.rule_id or "the member"
        if binding and not binding.types:
            return f"{name} is never bound, as {_dead_end_text(binding.dead_ends[0], scope)}"
        if binding and part is term:
            return f"{format_expression(term)} is never true, as {name} is {types_text(binding.types)}"
    compared = [term.left for term in equalities(parts)]
    for parameter in compared:
        binding = scope.binding(parameter.rule_id)
        if compared.count(parameter) > 1 and binding and any(step.is_many for step in binding.steps()):
            return f"one row has one {parameter.rule_id}; to ask for several, write a TemplateRule for each"
    return "its terms contradict each other"


def _dead_end_text(step: PathStep, scope: Scope) -> str:
    """In words, why the schema allows no member at a step on the path to a RuleID."""
    releases = releases_text(scope.releases)
    if attributes_named(step.owners, step.attribute):
        return f"{step.attribute} holds no {step.entity_rule.entity} in {releases}"
    return f"{types_text(step.owners)} has no attribute {step.attribute} in {releases}"


def _why_no_row_binds_all(expression: Expression, scope: Scope) -> str | None:
    """In words, why no row binds all the RuleIDs that an expression needs; None if a row may."""
    needed = {}
    for part in conjuncts(expression):
        if isinstance(part, Term) and _needs_a_value(part) and (binding := scope.binding_of(part)):
            needed[part.left.rule_id] = binding
    for one, other in combinations(list(needed)[:_MOST_MEMBERS], 2):
        if attribute := separating_attribute(needed[one], needed[other]):
            return f"no row binds both {one} and {other}, as they lie under different EntityRules of {attribute}"
    return None


def _needs_a_value(term: Term) -> bool:
    """Whether a term is false when its RuleID is unbound."""
    if term.left.metric == "Exists" and isinstance(term.right, Literal):
        says_true = term.right.text.upper() == "TRUE"
        return says_true if term.comparator == "=" else not says_true
    return term.left.metric in ("Value", "Type", "Unique")


def unmatchable_concept(scoped: ScopedPart) -> Iterator[Defect]:
    """Report a concept without rules whose root entity can have no member in any attribute of its template."""
    concept, tree, roots = scoped.part, scoped.scope.tree, scoped.scope.roots
    if not isinstance(concept, Concept) or has_content(concept.rules) or not concept.templates:
        return
    if tree is None or tree.constraints or not roots:
        return
    reported = scoped.scope.linted.reported_dead_ends
    attribute_rules = tree.root.all_attribute_rules
    for attribute_rule in attribute_rules:
        name = attribute_rule.attribute
        for entity_rule in attribute_rule.entity_rules:
            is_reported = (name, None) in reported or (name, entity_rule.entity) in reported
            if is_reported or narrowed(member_types(roots, name), entity_rule.entity):
                return
    if attribute_rules:
        reason = f"no attribute of the template {tree.name!r} fits {types_text(roots)}"
    else:
        reason = f"neither it nor the template {tree.name!r} has rules"
    yield Defect("never-passes", f"the concept {concept.name!r} can never pass: {reason}", concept.line)


def impossible_counts(linted: LintedView) -> Iterator[Defect]:
    """Yield each Applicability whose minOccurrence is above its maxOccurrence."""
    for applicability in linted.all(Applicability):
        least, most = applicability.min_occurrence, applicability.max_occurrence
        if least is not None and most is not None and least > most:
            yield Defect("never-passes", f"minOccurrence {least} is above maxOccurrence {most}", applicability.line)
