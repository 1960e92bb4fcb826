"""Turns the compiled rules of an mvdXML concept into facets.

It spells them in the YAML form, whose reader then refuses all that the schema rules out.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from mvd._base.errors import LimitError, ViewError
from mvd._base.limits import DEFAULT_LIMITS
from mvd.engine.rules.concept import CompiledTemplateRule, ForEvery, Rule, RuleGroup, TableRow, TemplateMatch
from mvd.engine.rules.conditions import Condition, LogicalCondition, leaves, rule_ids_in
from mvd.engine.rules.values import read_number
from mvd.requirements.conversion.draft import CannotSay
from mvd.requirements.conversion.recognition import recognise, value_keys
from mvd.requirements.conversion.spelling import Keys, all_keys, any_keys, is_readable, read_keys
from mvd.requirements.conversion.template_paths import PathFinder, RulePath, SoughtRuleId, dotted, refuse_merging
from mvd.requirements.facets.conditions import AttributeFacet, Facet
from mvd.requirements.facets.releases import ViewReleases
from mvd.requirements.translation.differences import has_large_number
from mvd.requirements.translation.exact import is_told_by_type
from mvd.view.parameters.expression import (
    SELF,
    Connective,
    Expression,
    Literal,
    Logical,
    Not,
    Parameter,
    Term,
    is_equality,
    terms,
)
from mvd.view.parameters.grammar import format_expression, parse_expression

_CAUSES: dict[type, str] = {
    TemplateMatch: "it has no rules, and asks only that its template matches",
    TableRow: "its rules are read as a table",
    ForEvery: "it has a rule with an Applicability of its own",
}
_CONNECTIVES: dict[str, Connective] = {
    "and": "and",
    "or": "or",
    "xor": "xor",
    "nand": "nand",
    "nor": "nor",
    "nxor": "nxor",
}
_NO_TEXT = frozenset({"REAL", "NUMBER", "INTEGER", "ENTITY"})

PathsByRuleId = Mapping[str, list[RulePath]]


class RuleFacets:
    """Reads rules on the instances of `entity`. With `nearest`, it takes the facet that a rule is about."""

    def __init__(self, entity: str, releases: ViewReleases, finder: PathFinder, *, nearest: bool) -> None:
        self.differences: list[str] = []
        """How the facets differ from the rules. There are none unless they are only the nearest."""
        self._entity = entity
        self._releases = releases
        self._finder = finder
        self._nearest = nearest

    def facet(self, rule: Rule, line: int | None) -> Facet:
        """The facet for a rule on `line`. Raises `CannotSay`."""
        return self._read(self._keys(rule), line)

    def _read(self, keys: Keys, line: int | None = None) -> Facet:
        return read_keys(keys, self._entity, self._releases, line)

    def _keys(self, rule: Rule) -> Keys:
        """A rule as a condition of the YAML form."""
        if isinstance(rule, CompiledTemplateRule):
            return self._template_rule(rule)
        if not isinstance(rule, RuleGroup):
            raise CannotSay(_CAUSES[type(rule)])
        members = [self._keys(member) for member in rule.rules]
        if rule.connective in ("xor", "nxor"):
            others = [members[:number] + members[number + 1 :] for number in range(len(members))]
            alone = [[one, *({"not": each} for each in rest)] for one, rest in zip(members, others, strict=True)]
            keys = any_keys([{"all": each} for each in alone])
        else:
            keys = all_keys(members) if rule.connective in ("and", "nand") else any_keys(members)
        return keys if rule.connective in ("and", "or", "xor") else {"not": keys}

    def _template_rule(self, rule: CompiledTemplateRule) -> Keys:
        """A TemplateRule as the facet that it is about, as a test of one attribute, or else as a raw rule."""
        source = rule.source
        if source.precision is not None or source.relative_precision is False:
            raise CannotSay("it has a rule with a precision of its own")
        expression = _expression(rule.condition)
        self._finder.refuse_skipping(rule.tree.root, self._entity)
        paths = {name: self._paths(rule, expression, name) for name in sorted(rule.rule_ids - {SELF})}
        if self._nearest and (recognised := recognise(expression, paths)) and self._is_readable(recognised.keys):
            self.differences += recognised.differences
            return recognised.keys
        refuse_merging([path for each in paths.values() for path in each])
        return self._one_attribute(expression, paths) or self._own_entity(expression) or _raw_rule(expression, paths)

    def _paths(self, rule: CompiledTemplateRule, expression: Expression, rule_id: str) -> list[RulePath]:
        """The paths of one RuleID, without those whose values never equal the texts that it is compared with."""
        tests = [leaf for leaf in leaves(rule.condition) if rule_id in rule_ids_in(leaf)]
        sought = SoughtRuleId(rule_id, rule.rule_ids - {rule_id}, is_tested_once=len(tests) == 1)
        paths = self._finder.paths(rule.tree.root, self._entity, sought)
        if not paths:
            raise CannotSay(f"its template never binds {rule_id} for an {self._entity}")
        its_terms = [term for term in terms(expression) if rule_id in _rule_ids(term)]
        if not _needs_bound_values(expression) or not all(map(_asks_for_text, its_terms)):
            return paths
        return [path for path in paths if not self._finder.bases_at_end(path, self._entity) <= _NO_TEXT] or paths

    def _is_readable(self, keys: Keys) -> bool:
        return is_readable(keys, self._entity, self._releases)

    def _one_attribute(self, expression: Expression, paths: PathsByRuleId) -> Keys | None:
        """The condition on one path that says just the same as `expression`; None if there is none."""
        if len(paths) != 1 or any(term.left.rule_id == SELF for term in terms(expression)):
            return None
        [[path, *others]] = paths.values()
        is_and = isinstance(expression, Logical) and expression.connective == "and"
        values = value_keys(expression.operands if isinstance(expression, Logical) and is_and else [expression])
        # These also ask that a text is not blank, which no term does.
        if others or values is None or values.keys() & {"none-of", "data-type"}:
            return None
        asks_for_any = any(term.left.metric == "Exists" for term in terms(expression))
        if (asks_for_any and values.keys() - {"exists"}) or ("exists" in values and len(path) > 1):
            return None
        # A boolean does not keep the letter case in which the rule would meet a text.
        has_boolean = any(isinstance(value, bool) for value in values.get("one-of", ()))
        if has_boolean and "STRING" in self._finder.bases_at_end(path, self._entity):
            return None
        keys = {"path": dotted(path), **values}
        if not self._is_readable(keys):
            return None
        facet = self._read(keys)
        assert isinstance(facet, AttributeFacet)
        # A facet takes UNKNOWN for no value, and is more exact with large reals.
        may_be_unknown = asks_for_any and "LOGICAL" in self._finder.bases_at_end(path, self._entity)
        if may_be_unknown or has_large_number(facet.value):
            return None
        is_many = any(step.is_many for step in facet.path.steps)
        return None if facet.value.may_meet_text or (facet.value.is_absent and is_many) else keys

    def _own_entity(self, expression: Expression) -> Keys | None:
        """``is: IfcWall`` for ``SELF[Type] >= 'IfcWall'``; None for any other expression."""
        if not isinstance(expression, Term) or expression.left != Parameter(SELF, "Type"):
            return None
        name = expression.right
        if not isinstance(name, Literal) or name.kind == "regex" or expression.comparator != ">=":
            return None
        return None if is_told_by_type(name.text, self._releases) else {"is": name.text}


def _asks_for_text(term: Term) -> bool:
    """Whether a term asks for a value that is neither a number nor the name of an entity."""
    if not is_equality(term) or not isinstance(term.right, Literal):
        return False
    return read_number(term.right.text) is None and not term.right.text.strip().lower().startswith("ifc")


def _expression(condition: Condition) -> Expression:
    """The expression that a condition was compiled from, with its RuleIDs resolved."""
    if not isinstance(condition, LogicalCondition):
        if condition.expression is None:
            raise CannotSay("it has a concept inside a rule")
        return condition.expression
    operands = tuple(map(_expression, condition.operands))
    if condition.connective == "not":
        return Not(operands[0])
    return operands[0] if len(operands) == 1 else Logical(_CONNECTIVES[condition.connective], operands)


def _raw_rule(expression: Expression, paths: PathsByRuleId) -> Keys:
    """The expression with its RuleIDs bound to paths. One that has several paths gets a name for each."""
    names: dict[str, str] = {}
    for rule_id in dict.fromkeys(_rule_ids(expression)):
        for path in paths.get(rule_id, ()):
            name = plain = rule_id if re.fullmatch("[A-Za-z][A-Za-z0-9_]*", rule_id) else path[-1].rule.attribute
            number = 1
            while name in names.values():
                number += 1
                name = f"{plain}{number}"
            names.setdefault(dotted(path), name)
    if not _needs_bound_values(expression):
        for each in paths.values():
            if len(each) > 1 or not all(step.is_faithful for step in each[0]):
                raise CannotSay("it counts members, or asks for what is missing, among several EntityRules")
    names_by_rule_id = {rule_id: [names[dotted(path)] for path in each] for rule_id, each in paths.items()}
    text = format_expression(_renamed(expression, {**names_by_rule_id, SELF: [SELF]}))
    try:
        parse_expression(text, DEFAULT_LIMITS)
    except (ViewError, LimitError) as error:
        raise CannotSay(error.cause) from None
    # A raw rule has to bind something, even if it reads only SELF.
    return {"rule": text, "bind": {name: path for path, name in names.items()} or {"GlobalId": "GlobalId"}}


def _rule_ids(expression: Expression) -> Iterator[str]:
    """Yield the RuleIDs of an expression from left to right."""
    for term in terms(expression):
        for side in (term.left, term.right):
            if isinstance(side, Parameter):
                yield side.rule_id or SELF


def _needs_bound_values(expression: Expression) -> bool:
    """Whether no row meets the expression by what is unbound in it, so that the rows of other branches are idle."""
    if isinstance(expression, Not):
        return False
    if isinstance(expression, Logical):
        return expression.connective in ("and", "or") and all(map(_needs_bound_values, expression.operands))
    right = expression.right
    if isinstance(right, Parameter):
        return {expression.left.metric, right.metric} <= {"Value", "Type"}
    if expression.left.metric == "Exists":
        return (right.text.upper() == "TRUE") == (expression.comparator == "=")
    return expression.left.metric in ("Value", "Type")


def _renamed(expression: Expression, names: Mapping[str, list[str]]) -> Expression:
    """The expression with other RuleIDs. A term whose RuleID has several names holds if it does for one of them."""
    if isinstance(expression, Not):
        return Not(_renamed(expression.operand, names))
    if isinstance(expression, Logical):
        return Logical(expression.connective, tuple(_renamed(each, names) for each in expression.operands))
    right = expression.right
    rights: list[Literal | Parameter]
    if isinstance(right, Parameter):
        rights = [replace(right, rule_id=name) for name in names[right.rule_id or SELF]]
    else:
        rights = [replace(right, kind="string") if right.kind == "word" else right]
    alternatives = []
    for name in names[expression.left.rule_id or SELF]:
        alternatives += [Term(replace(expression.left, rule_id=name), expression.comparator, each) for each in rights]
    return alternatives[0] if len(alternatives) == 1 else Logical("or", tuple(alternatives))
