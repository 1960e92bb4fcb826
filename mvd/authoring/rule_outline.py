"""A concept's rules in one spelling, so that order, dialect and version make no difference to a comparison."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from mvd.authoring.template_facts import precision_text, statement_text
from mvd.engine.compilation.inheritance import has_content
from mvd.engine.explanation.wording import OPERATOR_WORDS, count_range
from mvd.requirements.facets.ids import IdsFacet
from mvd.view import Applicability, Concept, Reference, Rule, TemplateRule, TemplateRules, Unit
from mvd.view.exact import ExactForm
from mvd.view.parameters.expression import Expression, Literal, Logical, Not, Parameter, Term, terms, words_are_values
from mvd.view.parameters.grammar import format_expression

# What an operator comes down to in a group with one member.
_OPERATOR_FOR_ONE = {"xor": "or", "nand": "nor", "nxor": "nor"}

Usage = tuple[tuple[Reference, ...], frozenset[str] | None]
"""Templates, with the RuleIDs that rules read from them; None if the template only has to match."""


@dataclass(frozen=True)
class Line:
    """A rule, or a heading over other lines whose order does not matter."""

    text: str
    members: tuple[Line, ...] = ()
    meaning: str = field(default="", compare=False)
    """What to compare, if not the text."""

    @property
    def heading(self) -> str:
        """What is compared of the line itself, without its members."""
        return self.meaning or self.text

    @cached_property
    def key(self) -> str:
        """A text that is equal for lines which mean the same, whatever the order of their members."""
        return f"{self.heading}({','.join(sorted(each.key for each in self.members))})"

    def __str__(self) -> str:
        return f"{self.text} ({'; '.join(map(str, self.members))})" if self.members else self.text


def outline(rule: Rule | None) -> tuple[Line, ...]:
    """A rule as lines that all have to hold; none if it asks for nothing."""
    if rule is None or not has_content(rule):
        return ()
    if facets := _ids_facets(rule):
        return tuple(Line(facet.text, meaning=facet.meaning) for facet in facets)
    line = _line(rule)
    return line.members if line.text == OPERATOR_WORDS["and"] else (line,)


def _ids_facets(rule: Rule) -> list[IdsFacet]:
    """The facets of IDS that a rule was translated from, which say more than it does in fewer words."""
    exact = rule._exact if isinstance(rule, TemplateRules) else None
    if not isinstance(exact, ExactForm) or rule != exact.nearest_rules:
        return []
    return [facet for facet in exact.facets if isinstance(facet, IdsFacet)]


def applicability_outline(applicability: Applicability | None) -> tuple[Line, ...]:
    """An Applicability as lines: its condition, and how many instances have to meet it."""
    if applicability is None:
        return ()
    least, most = applicability.min_occurrence, applicability.max_occurrence
    lines = outline(applicability.rules)
    if least or most is not None:
        lines += (Line(f"occurrences: {count_range(least, most)}"),)
    return lines


def changed_lines(old: Sequence[Line], new: Sequence[Line]) -> tuple[list[str], list[str]]:
    """The lines that went and those that came. Where one group changed, only its changed members."""
    removed, added = _without(old, new), _without(new, old)
    if len(removed) == len(added) == 1 and removed[0].members and removed[0].heading == added[0].heading:
        went, came = changed_lines(removed[0].members, added[0].members)
        return [f"{added[0].text}: {each}" for each in went], [f"{added[0].text}: {each}" for each in came]
    return list(map(str, removed)), list(map(str, added))


def usages(owner: Concept | Applicability, inherited: tuple[Reference, ...] = ()) -> Iterator[Usage]:
    """Yield the templates that a concept or an applicability depends on, nested ones too."""
    references = owner.templates or inherited
    if not has_content(owner.rules):
        if isinstance(owner, Concept):
            yield references, None
        return
    names = {each.applicable_entity_rule_id or "" for each in references}
    for rule in _walk(owner.rules):
        if rule.applicability is not None:
            yield from usages(rule.applicability, references)
        if isinstance(rule, TemplateRule):
            names.update(_rule_ids_read(rule))
            for concept in rule.concepts:
                yield from usages(concept)
    yield references, frozenset(names)


def unit_text(unit: Unit) -> str:
    """A unit of the DefaultSettings on one line."""
    attributes = [f"{name}={value}" for name, value in unit.attributes]
    children = [f"({unit_text(child)})" for child in unit.children]
    return " ".join(filter(None, [unit.tag, *attributes, *children, unit.text]))


def _walk(rule: Rule | None) -> Iterator[Rule]:
    """Yield a rule and, if it is a group, its members at any depth."""
    if rule is not None:
        yield rule
    if isinstance(rule, TemplateRules):
        for member in rule.rules:
            yield from _walk(member)


def _rule_ids_read(rule: TemplateRule) -> Iterator[str]:
    """Yield the names that a TemplateRule may read as RuleIDs: in its terms, and as names of nested concepts."""
    yield from (concept.name for concept in rule.concepts)
    if rule.expression is None:
        return
    for term in terms(rule.expression):
        for side in (term.left, term.right):
            if isinstance(side, Parameter):
                yield side.rule_id or ""
            elif side.kind == "word":
                yield side.text


def _without(lines: Sequence[Line], others: Sequence[Line]) -> list[Line]:
    """`lines` without one for each of `others` that means the same."""
    left = Counter(line.key for line in others)
    kept = []
    for line in lines:
        left[line.key] -= 1
        if left[line.key] < 0:
            kept.append(line)
    return kept


def _line(rule: Rule) -> Line:
    """A rule or a group as one line, with its Applicability, its negation and its members."""
    if rule.applicability is not None:
        guarded = Line("then", outline(replace(rule, applicability=None)))
        return Line("for each occurrence", (Line("where", applicability_outline(rule.applicability)), guarded))
    if isinstance(rule, TemplateRule):
        line = _template_rule_line(rule)
        return Line(OPERATOR_WORDS["nor"], (line,)) if rule.negation else line
    members = [_line(member) for member in rule.rules if has_content(member)]
    if rule.operator not in ("xor", "nxor"):
        # A repeated member changes nothing, unless the operator counts its members.
        members = list({member.key: member for member in members}.values())
    operator = _OPERATOR_FOR_ONE.get(rule.operator, rule.operator) if len(members) == 1 else rule.operator
    return Line(OPERATOR_WORDS.get(operator, f"the unknown operator {operator!r} of"), tuple(members))


def _template_rule_line(rule: TemplateRule) -> Line:
    """A TemplateRule's expression as a line, with its nested concepts as members."""
    nested = tuple(Line(f"its {concept.name}", outline(concept.rules)) for concept in rule.concepts)
    if rule.expression is None:
        return Line(statement_text(rule) or "any row", nested)
    meaning = _meaning(rule.expression, words_are_values=words_are_values(rule.text))
    return Line(statement_text(rule), nested, meaning + precision_text(rule))


def _meaning(expression: Expression, *, words_are_values: bool) -> str:
    """An expression as a text that depends neither on the order of operands nor on the spelling of literals."""
    if isinstance(expression, Not):
        return f"not({_meaning(expression.operand, words_are_values=words_are_values)})"
    if isinstance(expression, Logical):
        operands = sorted(_meaning(each, words_are_values=words_are_values) for each in expression.operands)
        return f"{expression.connective}({','.join(operands)})"
    right = expression.right
    if isinstance(right, Literal) and expression.left.metric in ("Exists", "Unique"):
        right = Literal(right.text.upper())
    elif isinstance(right, Literal) and right.kind == "word" and words_are_values:
        right = Literal(right.text)
    return format_expression(Term(expression.left, expression.comparator, right))
