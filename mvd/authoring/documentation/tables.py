"""Rules as the tables of the IFC documentation: a column for each RuleID, a row for each TemplateRule."""

from __future__ import annotations

from typing import NamedTuple

from mvd.authoring.template_facts import precision_text
from mvd.engine.compilation.inheritance import has_content
from mvd.view import Rule, TemplateRule, TemplateRules
from mvd.view.parameters.expression import Expression, Logical, Parameter, Term
from mvd.view.parameters.grammar import format_expression

_MOST_COLUMNS = 7


class RuleTable(NamedTuple):
    """The members of a group: the rules that fit the columns, each with its cells by RuleID, and the others."""

    columns: list[str]
    rows: list[tuple[TemplateRule, dict[str, str]]]
    others: list[Rule]

    @property
    def size(self) -> int:
        """The number of the group's members."""
        return len(self.rows) + len(self.others)

    @property
    def has_notes(self) -> bool:
        """Whether a row has a description, a message or a nested concept, for which the table needs a column."""
        return any(rule.description or rule.messages or rule.concepts for rule, _ in self.rows)


def table(group: TemplateRules) -> RuleTable:
    """Lay the members of a group out as a table, as far as they fit one. Blank rules are left out, as in a check."""
    columns: list[str] = []
    rows: list[tuple[TemplateRule, dict[str, str]]] = []
    others: list[Rule] = []
    for rule in filter(has_content, group.rules):
        if isinstance(rule, TemplateRules):
            others.append(rule)
            continue
        cells = _cells(rule)
        if cells and len({*columns, *cells}) <= _MOST_COLUMNS:
            _add_columns(columns, list(cells))
            rows.append((rule, cells))
        else:
            others.append(rule)
    return RuleTable(columns, rows, others)


def _add_columns(columns: list[str], rule_ids: list[str]) -> None:
    """Add the new ones among a rule's RuleIDs to `columns`, each before the one that follows it in the rule."""
    position = len(columns)
    for rule_id in reversed(rule_ids):
        if rule_id in columns:
            position = columns.index(rule_id)
        else:
            columns.insert(position, rule_id)


def _cells(rule: TemplateRule) -> dict[str, str] | None:
    """What a rule asks of each RuleID. None unless it is just one term, or terms joined by AND."""
    expression = rule.expression
    if expression is None or rule.negation or rule.applicability or precision_text(rule):
        return None
    operands: tuple[Expression, ...] = (expression,)
    if isinstance(expression, Logical) and expression.connective == "and":
        operands = expression.operands
    cells: dict[str, str] = {}
    for term in operands:
        if not isinstance(term, Term):
            return None
        rule_id = term.left.rule_id or ""
        if rule_id in cells:
            cells[rule_id] += f" and {_cell(term)}"
        else:
            cells[rule_id] = _cell(term)
    return cells


def _cell(term: Term) -> str:
    """A term without its RuleID, as short as it can be: ``EI60``, ``size > 2`` or ``(set)``."""
    metric = term.left.metric
    right = term.right
    if isinstance(right, Parameter) or right.kind == "regex" or not right.text.strip():
        nameless = Term(Parameter(None, metric), term.comparator, right)
        return format_expression(nameless).removeprefix("[Value]")
    if metric in ("Exists", "Unique") and term.comparator == "=" and right.text.upper() in ("TRUE", "FALSE"):
        word = "set" if metric == "Exists" else "unique"
        return f"({word})" if right.text.upper() == "TRUE" else f"(not {word})"
    words = []
    if metric != "Value":
        words.append(metric.lower())
    if term.comparator != "=":
        words.append(term.comparator)
    return " ".join([*words, right.text])
