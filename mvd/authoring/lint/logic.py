"""Rules that can never pass, or never fail."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations

from mvd.authoring.lint.codes import Defect
from mvd.authoring.lint.domains import releases_text
from mvd.authoring.lint.outcomes import EITHER, Outcomes
from mvd.authoring.lint.scopes import Placed, Scope
from mvd.authoring.lint.slots import Hop, parting
from mvd.authoring.lint.subject import Subject
from mvd.authoring.lint.terms import conjuncts, slot_of
from mvd.engine.compilation.inheritance import has_content
from mvd.engine.compilation.tables import as_table
from mvd.engine.rules.concept import CompiledTemplateRule
from mvd.engine.rules.conditions import CONNECTIVES
from mvd.engine.rules.errors import NotEvaluable
from mvd.engine.rules.values import Precision
from mvd.view import Applicability, Concept, Constraint, Element, Rule, Statement, TemplateRule, TemplateRules
from mvd.view.parameters.expression import Expression, Literal, Logical, Not, Parameter, Term, terms
from mvd.view.parameters.grammar import format_expression

_MOST_MEMBERS = 64
_CODES = {False: "never-passes", True: "never-fails"}


class Logic:
    """Finds the innermost rules with a fixed result."""

    def __init__(self, subject: Subject) -> None:
        self._subject = subject
        self._tables: set[int] = set()
        self._outcomes = Outcomes()
        self._excused: set[int] = set()
        """The rules that already have a defect, which would only be reported again."""
        settings = subject.view.settings
        self._amount = Precision().amount if settings is None or settings.precision is None else settings.precision

    def excuse(self, part: Element) -> None:
        self._excused.add(id(part))

    def statement(self, placed: Placed) -> Iterator[Defect]:
        statement, scope = placed.part, placed.scope
        if not isinstance(statement, Statement) or statement.expression is None or id(statement) in self._excused:
            return
        expression, precision = statement.expression, self._precision(statement)
        results = self._outcomes.of(expression, scope, precision)
        if results == {False}:
            result, reason = False, self._why_false(expression, scope, precision)
        elif results == {True} and not _has_more_to_it(statement, scope):
            result, reason = True, "it holds for every value, and if there is none"
        elif reason := self._parted(expression, scope):
            result = False
        elif self._denies_nothing(expression, scope, precision):
            result, reason = True, "any value differs from one of these, so it only asks for a value; did you mean AND?"
        else:
            return
        self._excused.add(id(statement))
        is_negated = isinstance(statement, TemplateRule) and statement.negation
        noun = "Constraint" if isinstance(statement, Constraint) else "negated rule" if is_negated else "rule"
        verb = "fail" if result != is_negated else "pass"
        yield Defect(_CODES[result != is_negated], f"the {noun} can never {verb}: {reason}", statement.line)

    def _precision(self, statement: Statement) -> Precision:
        amount = self._amount if statement.precision is None else statement.precision
        return Precision(amount, statement.relative_precision is not False)

    def _denies_nothing(self, expression: Expression, scope: Scope, precision: Precision) -> bool:
        """Whether it is like ``A!='x' OR A!='y'``, which only an unbound value fails."""
        if not (isinstance(expression, Logical) and expression.connective == "or"):
            return False
        denies = all(isinstance(each, Term) and each.comparator == "!=" for each in expression.operands)
        return denies and self._outcomes.of(expression, scope, precision, bound=True) == {True}

    def _why_false(self, expression: Expression, scope: Scope, precision: Precision) -> str:
        for part in conjuncts(expression):
            if self._outcomes.of(part, scope, precision) != {False}:
                continue
            term = next(terms(part))
            slot, name = slot_of(scope, term), term.left.rule_id or "the member"
            if slot and not slot.domain:
                return f"{name} is never bound, as {self._dead_end(slot.dead_ends[0], scope)}"
            if slot and part is term:
                types = self._subject.domains.describe(slot.domain)
                return f"{format_expression(term)} is never true, as {name} is {types}"
        wanted = [each.left for each in conjuncts(expression) if isinstance(each, Term) and each.comparator == "="]
        for parameter in wanted:
            slot = scope.slot(scope.names[parameter.rule_id]) if parameter.rule_id in scope.names else None
            if wanted.count(parameter) > 1 and slot and any(hop.is_many for way in slot.ways for hop in way):
                return f"one row has one {parameter.rule_id}; to ask for several, write a TemplateRule for each"
        return "its terms contradict each other"

    def _dead_end(self, hop: Hop, scope: Scope) -> str:
        domains, attribute, where = self._subject.domains, hop.step.attribute, releases_text(scope.releases)
        if domains.attributes(hop.owners, attribute):
            return f"{attribute} holds no {hop.branch.entity} in {where}"
        return f"{domains.describe(hop.owners)} has no attribute {attribute} in {where}"

    def _parted(self, expression: Expression, scope: Scope) -> str:
        """Why no row binds all the RuleIDs that the expression needs; nothing if one may."""
        needed = {
            part.left.rule_id: slot
            for part in conjuncts(expression)
            if isinstance(part, Term) and _needs_a_value(part) and (slot := slot_of(scope, part))
        }
        for (one, first), (other, second) in combinations(list(needed.items())[:_MOST_MEMBERS], 2):
            if attribute := parting(first, second):
                return f"no row binds both {one} and {other}, as they lie under different EntityRules of {attribute}"
        return ""

    def table(self, placed: Placed) -> Iterator[Defect]:
        """Asks the engine about the group's own TemplateRules, so that a broken one hides nothing."""
        group, scope = placed.part, placed.scope
        if not isinstance(group, TemplateRules) or group.operator != "and" or len(group.rules) < 2:
            return
        if placed.is_for_every or scope.is_nested or scope.tree is None:
            return
        conditions, rows = self._subject.plans[0].templates.expressions, []
        for rule in group.rules:
            if isinstance(rule, TemplateRule) and rule.expression and not (rule.negation or rule.applicability):
                with suppress(NotEvaluable):
                    rows.append(CompiledTemplateRule(scope.tree, conditions.compile(rule, scope.names), rule))
        if any(as_table(rows, entity, "auto", conditions) for entity in scope.entities):
            self._tables.add(id(group))
            message = "no instance could meet all the rules of this `and` group, so they are read as rows of a table"
            yield Defect("read-as-table", message, group.line)

    def group(self, placed: Placed) -> Iterator[Defect]:
        """To be called for inner groups first."""
        group = placed.part
        if not isinstance(group, TemplateRules) or not 2 <= len(group.rules) <= _MOST_MEMBERS:
            return
        formula = self._formula(group, placed.scope)
        results = self._outcomes.of(formula, placed.scope, Precision(self._amount)) if formula else EITHER
        if results != EITHER and not (True in results and placed.scope.tree and placed.scope.tree.root.filters_members):
            self._excused.add(id(group))
            [result] = results
            reason = "never fail: its rules leave no case out" if result else "never pass: its rules exclude each other"
            yield Defect(_CODES[result], f"the group can {reason}", group.line)

    def _formula(self, rule: Rule, scope: Scope) -> Expression | None:
        """A rule as one expression, in which whatever may hold on different rows is an unknown of its own."""
        if id(rule) in self._tables:
            return None
        if id(rule) in self._excused:
            return _unknown(id(rule))
        if isinstance(rule, TemplateRules):
            members = [self._formula(each, scope) for each in rule.rules[: _MOST_MEMBERS + 1] if has_content(each)]
            known = tuple(filter(None, members))
            # A table, or a rule with an Applicability, may drop out of its group, which no unknown can stand for.
            if not known or len(known) < len(members) or rule.applicability or rule.operator not in CONNECTIVES:
                return None
            connective = "nor" if rule.operator == "not" else rule.operator
            return Logical(connective, known) if len(rule.rules) <= _MOST_MEMBERS else None  # type: ignore[arg-type]
        if rule.applicability:
            return None
        formula = rule.expression
        if formula is None or rule.concepts or self._precision(rule) != Precision(self._amount):
            return _unknown(id(rule))
        # Each rule of a nested concept may be met by another member.
        if scope.is_nested or not all((slot := slot_of(scope, term)) and slot.is_single for term in terms(formula)):
            formula = _unknown(format_expression(formula))
        return Not(formula) if rule.negation else formula

    def concept(self, placed: Placed) -> Iterator[Defect]:
        """A concept without rules needs a member of one of its template's attributes."""
        concept, tree, roots = placed.part, placed.scope.tree, placed.scope.roots
        if not isinstance(concept, Concept) or has_content(concept.rules) or not (tree and concept.templates and roots):
            return
        domains = self._subject.domains
        ends = [
            (step.attribute, branch.entity) for step in tree.root.all_attribute_rules for branch in step.entity_rules
        ]
        if tree.constraints or any(domains.narrowed(domains.members(roots, name), entity) for name, entity in ends):
            return
        if self._subject.dead_ends.isdisjoint([*ends, *((name, None) for name, _ in ends)]):
            reason = f"no attribute of the template {tree.name!r} fits {domains.describe(roots)}"
            reason = reason if ends else f"neither it nor the template {tree.name!r} has rules"
            yield Defect("never-passes", f"the concept {concept.name!r} can never pass: {reason}", concept.line)


def impossible_counts(subject: Subject) -> Iterator[Defect]:
    for each in subject.all(Applicability):
        least, most = each.min_occurrence, each.max_occurrence
        if least is not None and most is not None and least > most:
            yield Defect("never-passes", f"minOccurrence {least} is above maxOccurrence {most}", each.line)


def _unknown(name: object) -> Term:
    """A term on a RuleID that no template can have."""
    return Term(Parameter(f"[{name}]", "Exists"), "=", Literal("TRUE", "logical"))


def _needs_a_value(term: Term) -> bool:
    if term.left.metric == "Exists" and isinstance(term.right, Literal):
        return (term.right.text.upper() == "TRUE") == (term.comparator == "=")
    return term.left.metric in ("Value", "Type", "Unique")


def _has_more_to_it(statement: Statement, scope: Scope) -> bool:
    """Whether a true expression can still fail: a Constraint may leave no row, or a count may be out of bounds."""
    if not isinstance(statement, TemplateRule):
        return False
    return bool(statement.concepts or statement.applicability or (scope.tree and scope.tree.root.filters_members))
