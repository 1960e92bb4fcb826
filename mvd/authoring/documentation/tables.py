"""Rules as the tables of the IFC documentation: a column for each RuleID, a row for each TemplateRule."""

from __future__ import annotations

from typing import NamedTuple

from mvd.authoring.template_facts import precision_text
from mvd.engine.compilation.inheritance import has_content
from mvd.view import Rule, TemplateRule, TemplateRules
from mvd.view.parameters.expression import Literal, Logical, Parameter, Term
from mvd.view.parameters.grammar import format_expression

_MOST_COLUMNS = 7


class Table(NamedTuple):
    """The members of a group: those that fit the columns, and the others."""

    columns: list[str]
    rows: list[tuple[TemplateRule, dict[str, str]]]
    others: list[Rule]

    @property
    def size(self) -> int:
        return len(self.rows) + len(self.others)

    @property
    def has_notes(self) -> bool:
        return any(rule.description or rule.messages or rule.concepts for rule, _ in self.rows)


def table(group: TemplateRules) -> Table:
    """Sort the members of a group. Blank rules are left out, as in a check."""
    columns: dict[str, None] = {}
    rows: list[tuple[TemplateRule, dict[str, str]]] = []
    others: list[Rule] = []
    for rule in filter(has_content, group.rules):
        cells = _cells(rule) if isinstance(rule, TemplateRule) else None
        if isinstance(rule, TemplateRule) and cells and len(columns.keys() | cells.keys()) <= _MOST_COLUMNS:
            columns = _merged(list(columns), list(cells))
            rows.append((rule, cells))
        else:
            others.append(rule)
    return Table(list(columns), rows, others)


def _merged(columns: list[str], wanted: list[str]) -> dict[str, None]:
    """Each new column goes before the one that follows it in its rule."""
    place = len(columns)
    for name in reversed(wanted):
        if name in columns:
            place = columns.index(name)
        else:
            columns.insert(place, name)
    return dict.fromkeys(columns)


def _cells(rule: TemplateRule) -> dict[str, str] | None:
    expression = rule.expression
    if expression is None or rule.negation or rule.applicability or precision_text(rule):
        return None
    is_list = isinstance(expression, Logical) and expression.connective == "and"
    cells: dict[str, str] = {}
    for term in expression.operands if isinstance(expression, Logical) and is_list else (expression,):
        if not isinstance(term, Term):
            return None
        name, cell = term.left.rule_id or "", _cell(term)
        cells[name] = f"{cells[name]} and {cell}" if name in cells else cell
    return cells


def _cell(term: Term) -> str:
    metric, right = term.left.metric, term.right
    if isinstance(right, Literal) and right.kind != "regex" and right.text.strip():
        if metric in ("Exists", "Unique") and term.comparator == "=" and right.text.upper() in ("TRUE", "FALSE"):
            word = "set" if metric == "Exists" else "unique"
            return f"({word})" if right.text.upper() == "TRUE" else f"(not {word})"
        parts = ("" if metric == "Value" else metric.lower(), term.comparator.removeprefix("="), right.text)
        return " ".join(filter(None, parts))
    return format_expression(Term(Parameter(None, metric), term.comparator, right)).removeprefix("[Value]")
