"""Finds the names and literals of a rule that can never match, in any IFC release.

The specification allows them. Each gets a warning, and one that could hide a failure makes its concept not evaluable.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from mvd._base.text import did_you_mean
from mvd.engine.compilation.literals import LiteralJudge, ValueHolder
from mvd.engine.rules.concept import CompiledTemplateRule, ForEvery, Rule, RuleGroup, TableRow, TemplateMatch
from mvd.engine.rules.conditions import Condition, LogicalCondition
from mvd.engine.rules.metrics import COMPARATORS, wanted_truth
from mvd.engine.rules.template import AttributeRuleNode, EntityRuleNode, TemplateTree
from mvd.engine.rules.values import read_number
from mvd.results import Diagnostic
from mvd.schema import any_release
from mvd.schema.computed import is_computed
from mvd.schema.renamed import SPLIT_INVERSES, other_attribute_names
from mvd.schema.subtypes import TypeHierarchy, attribute_of
from mvd.schema.tables import every_name
from mvd.view.parameters.expression import SELF, Expression, Literal, Logical, Not, Parameter, Term

Verdicts = frozenset[bool]
"""The results of a part of a rule that could let a failure go unreported."""

EITHER: Verdicts = frozenset({True, False})


class NeverMatching(NamedTuple):
    """A name or a literal that can never match."""

    diagnostic: Diagnostic
    could_hide_failure: bool


class _Ways(NamedTuple):
    """What the schema says of the ways from the root of a template to one RuleID."""

    holders: list[ValueHolder]
    """The attribute at the end of each way that an instance can take."""
    dead_ends: list[Diagnostic]
    """Why each of the other ways can never be taken."""
    unknown_names: list[Diagnostic]
    """Those of the dead ends that are a name which no release has at all, and Constraints that can never match."""
    lacking: list[str | None]
    """For each of the `holders`, the first name on the way to it that only other releases have, if there is one."""


class NeverMatchingNames:
    """Examines the rules of one view, as compiled for one release."""

    def __init__(self, types: TypeHierarchy) -> None:
        self._types = types
        self._literals = LiteralJudge(types)
        self._ways: dict[tuple[TemplateTree, str, str], _Ways] = {}

    def in_rule(self, rule: Rule, entity: str, passing: Verdicts, path: str) -> Iterator[NeverMatching]:
        """Yield what can never match in a rule on `entity`, in the file `path`."""
        if isinstance(rule, CompiledTemplateRule):
            yield from self._in_template_rule(rule, entity, passing, path)
        elif isinstance(rule, RuleGroup):
            for member in rule.rules:
                yield from self.in_rule(member, entity, for_operands(rule.connective, passing), path)
        elif isinstance(rule, TableRow):
            yield from self.in_rule(rule.rule, entity, passing, path)
        elif isinstance(rule, TemplateMatch):
            yield from self._in_template(rule.tree, entity, passing)
        else:
            yield from self._in_for_every(rule, entity, passing, path)

    def _in_for_every(self, rule: ForEvery, entity: str, passing: Verdicts, path: str) -> Iterator[NeverMatching]:
        """The same for rules with their own Applicability."""
        if rule.condition is not None:
            yield from self.in_rule(rule.condition, entity, EITHER, path)
        if rule.rule is not None:
            yield from self.in_rule(rule.rule, entity, passing, path)

    def _in_template(self, tree: TemplateTree, entity: str, passing: Verdicts) -> Iterator[NeverMatching]:
        """The same for a concept without rules, which reads all of its template."""
        ways = _Ways([], [], [], [])
        self._follow(tree.root, entity, None, ways)
        for diagnostic in ways.unknown_names if ways.holders else ways.dead_ends:
            yield NeverMatching(diagnostic, False in passing)

    def _in_template_rule(
        self, rule: CompiledTemplateRule, entity: str, passing: Verdicts, path: str
    ) -> Iterator[NeverMatching]:
        """The same for a TemplateRule: for each of its terms, the way to the RuleID and the literal."""
        for term, term_passing in terms_with_verdicts(rule.condition, passing):
            is_inequality = term.comparator == "!=" and term.left.metric in ("Value", "Type")
            for side in (term.left, term.right):
                if isinstance(side, Parameter) and side.rule_id != SELF:
                    ways = self._ways_to(rule.tree, entity, side.rule_id or "")
                    hides = is_inequality or _verdict_when_unbound(term) in term_passing
                    for diagnostic in ways.unknown_names if ways.holders else ways.dead_ends:
                        yield NeverMatching(diagnostic, hides)
                    if hides and ways.lacking and all(ways.lacking):
                        yield self._not_in_release(ways.lacking[0], path, rule.source.line)
            if isinstance(term.right, Literal):
                holders = self._ways_to(rule.tree, entity, term.left.rule_id or "").holders
                for fault in self._literals.faults(term, term.right, holders):
                    diagnostic = Diagnostic(fault.code, "warning", fault.message, path, rule.source.line)
                    yield NeverMatching(diagnostic, fault.is_certain and (is_inequality or False in term_passing))
                names_a_type = term.left.metric == "Type" and term.right.kind != "regex"
                if names_a_type and (term.comparator == "!=") in term_passing and self._is_lacking(term.right.text):
                    yield self._not_in_release(term.right.text.strip(), path, rule.source.line)
        for _, nested in rule.nested:
            for inlined in nested.tree.root.inlined[:1]:
                for nested_entity in inlined.entities[:1]:
                    yield from self.in_rule(nested.rule, nested_entity, passing, path)

    def _is_lacking(self, name: str) -> bool:
        """Whether only other releases have an entity or a type of this name."""
        return self._types.find(name.strip()) is None and any_release.is_declared(name.strip(), self._types.release)

    def _not_in_release(self, name: str | None, path: str, line: int | None) -> NeverMatching:
        """The warning about a name that only other releases have, where its absence lets an instance go unreported."""
        message = f"{self._types.release.name} has no {name}, so this condition finds nothing in such a model"
        return NeverMatching(Diagnostic("not-in-release", "warning", message, path, line), could_hide_failure=False)

    def _ways_to(self, tree: TemplateTree, entity: str, rule_id: str) -> _Ways:
        """The ways to a RuleID, for an instance of `entity` at the root."""
        key = (tree, entity, rule_id)
        if key not in self._ways:
            self._ways[key] = _Ways([], [], [], [])
            self._follow(tree.root, entity, rule_id, self._ways[key])
        return self._ways[key]

    def _follow(
        self, start: EntityRuleNode, owner: str | None, rule_id: str | None, ways: _Ways, lacking: str | None = None
    ) -> None:
        """Add to `ways` those from an EntityRule, whose members are an `owner`, to a RuleID or, for None, anywhere.

        `lacking` is the first name on the way so far that only other releases have.
        """
        for rule in start.all_attribute_rules:
            if rule_id is not None and rule_id not in rule.all_rule_ids:
                continue
            if not self._can_be_read(rule, owner, ways):
                continue
            ways.unknown_names.extend(self._in_constraints(rule, owner))
            for entity_rule in rule.entity_rules:
                is_end = rule_id is None or rule_id in rule.rule_ids or rule_id in entity_rule.rule_ids
                if not is_end and rule_id not in entity_rule.rule_ids_below:
                    continue
                if self._can_be_member(entity_rule, rule, owner, ways):
                    lacking_here = lacking or self._lacking_name(rule, entity_rule, owner)
                    if is_end:
                        ways.lacking.append(lacking_here)
                        ways.holders.append(ValueHolder(owner, rule.attribute, entity_rule.accepts))
                    self._follow(entity_rule, entity_rule.entity, rule_id, ways, lacking_here)

    def _lacking_name(self, rule: AttributeRuleNode, entity_rule: EntityRuleNode, owner: str | None) -> str | None:
        """The attribute or the entity of one step, if this release lacks it under any name."""
        older = [old for old, new, _ in SPLIT_INVERSES if new == rule.attribute]
        names = (rule.attribute, *older, *other_attribute_names(rule.attribute))
        if (
            owner
            and not is_computed(rule.attribute)
            and not any(self._types.attributes_named(each, owner) for each in names)
        ):
            return f"{owner}.{rule.attribute}"
        return entity_rule.entity if entity_rule.entity and self._is_lacking(entity_rule.entity) else None

    def _can_be_read(self, rule: AttributeRuleNode, owner: str | None, ways: _Ways) -> bool:
        """Whether an `owner` has the attribute in some release. If not, say so in `ways`."""
        if not owner or is_computed(rule.attribute):
            return True
        entity = self._types.entity(owner)
        if entity and attribute_of(entity, rule.attribute):
            return True
        if any_release.has_attribute(owner, rule.attribute, self._types.release):
            return True
        is_unknown = rule.attribute not in every_name()
        lacking = "no IFC release has an attribute" if is_unknown else f"no {owner} has the attribute"
        hint = did_you_mean(rule.attribute, (*entity.attributes, *entity.inverses)) if entity and is_unknown else ""
        message = f"{lacking} {rule.attribute}, so its rule binds nothing{hint}"
        ways.dead_ends.append(Diagnostic("unknown-attribute", "warning", message, rule.path, rule.line))
        if is_unknown:
            ways.unknown_names.append(ways.dead_ends[-1])
        return False

    def _can_be_member(
        self, entity_rule: EntityRuleNode, rule: AttributeRuleNode, owner: str | None, ways: _Ways
    ) -> bool:
        """Whether in some release the attribute can hold what an EntityRule names. If not, say so in `ways`."""
        name, release = entity_rule.entity, self._types.release
        if not name or not owner or is_computed(rule.attribute):
            return True
        if not any_release.is_declared(name, release):
            message = self._literals.unknown_type(name)
            ways.dead_ends.append(Diagnostic("unknown-entity", "warning", message, rule.path, entity_rule.line))
            ways.unknown_names.append(ways.dead_ends[-1])
            return False
        if any_release.can_hold(owner, rule.attribute, name, release):
            return True
        message = f"{owner}.{rule.attribute} never holds an {name}, so its rule binds nothing"
        ways.dead_ends.append(Diagnostic("unknown-entity", "warning", message, rule.path, entity_rule.line))
        return False

    def _in_constraints(self, rule: AttributeRuleNode, owner: str | None) -> Iterator[Diagnostic]:
        """Yield a warning for each literal that a Constraint compares with its own member and that can never match."""
        holders = [ValueHolder(owner, rule.attribute, None)]
        for constraint in rule.all_constraints:
            elsewhere = constraint.rule_ids_below | constraint.rule_ids_elsewhere
            for term, _ in terms_with_verdicts(constraint.condition, EITHER):
                if isinstance(term.right, Literal) and term.left.rule_id not in elsewhere:
                    for fault in self._literals.faults(term, term.right, holders):
                        yield Diagnostic(fault.code, "warning", fault.message, constraint.path, constraint.source.line)


def for_operands(connective: str, passing: Verdicts) -> Verdicts:
    """The results of an operand that could hide a failure, given those of the logical operator above it."""
    if connective in ("and", "or"):
        return passing
    if connective in ("xor", "nxor"):
        return EITHER
    return frozenset(not verdict for verdict in passing)


def terms_with_verdicts(condition: Condition, passing: Verdicts) -> Iterator[tuple[Term, Verdicts]]:
    """Yield each term of a condition, with those of its results that could hide a failure."""
    if isinstance(condition, LogicalCondition):
        for operand in condition.operands:
            yield from terms_with_verdicts(operand, for_operands(condition.connective, passing))
    elif condition.expression is not None:
        yield from _terms_of_expression(condition.expression, passing)


def _terms_of_expression(expression: Expression, passing: Verdicts) -> Iterator[tuple[Term, Verdicts]]:
    """The same for the expression that one test of a condition was compiled from."""
    if isinstance(expression, Not):
        yield from _terms_of_expression(expression.operand, for_operands("not", passing))
    elif isinstance(expression, Logical):
        for operand in expression.operands:
            yield from _terms_of_expression(operand, for_operands(expression.connective, passing))
    else:
        yield expression, passing


def _verdict_when_unbound(term: Term) -> bool:
    """Whether a term holds where its RuleID is unbound, as ``[Exists]=FALSE`` and ``[Size]<3`` do."""
    if not isinstance(term.right, Literal):
        return False
    if term.left.metric == "Exists":
        return not wanted_truth(term.comparator, term.right)
    return term.left.metric == "Size" and COMPARATORS[term.comparator](0, read_number(term.right.text))
