"""What `mvd extract` gives: the rows that a concept's template binds, as plain data."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from mvd._base.errors import ModelError, UsageError, ViewError
from mvd._base.text import did_you_mean
from mvd.engine.compilation.plan import ConceptCheck
from mvd.engine.evaluation.instances import ModelEvaluation
from mvd.engine.evaluation.members import Member
from mvd.engine.evaluation.row_tables import Table, as_mapping
from mvd.engine.evaluation.rows import RowBuilder, by_value
from mvd.engine.rules.concept import Rule, TemplateMatch, parts_on_instance, template_rules
from mvd.engine.rules.errors import NotEvaluable
from mvd.engine.rules.template import TemplateTree, joined
from mvd.model.protocol import Instance, Model, Unreadable
from mvd.view.parameters.expression import SELF

Cell = bool | int | float | str | None


@dataclass(frozen=True)
class BoundRow:
    """One distinct row of one instance. Measures are in the view's units, and an instance is named by its entity."""

    root: str
    concept: str
    entity: str
    global_id: str | None
    id: str | None
    values: dict[str, Cell]
    """By RuleID; None where it is unbound."""


def extract_rows(evaluation: ModelEvaluation, rule_ids: Sequence[str] = ()) -> Iterator[BoundRow]:
    """Yield the rows of each concept for its applicable instances.

    The columns are `rule_ids`, else the RuleIDs that the concept's rules name, else all those of its template.
    """
    checks = [check for check in evaluation.plan.checks if isinstance(check, ConceptCheck)]
    named_by_check = {check: _named_rule_ids(evaluation.plan.rule_as_written(check)) for check in checks}
    trees = [tree for named in named_by_check.values() for tree in named]
    _refuse_unknown_rule_ids(rule_ids, trees, evaluation.plan.view.path)
    for check, named in named_by_check.items():
        concept = check.use.concept
        if check.error:
            raise ViewError(f"{concept.name}: {check.error.message}", check.error.path, check.error.line)
        try:
            for tree, columns in _columns(named, rule_ids).items():
                yield from _rows(evaluation, check, tree, columns)
        except NotEvaluable as error:
            cause = f"{concept.name}: {error.diagnostic.message}; name fewer RuleIDs"
            raise ViewError(cause, check.use.document.path, concept.line) from None
    _refuse_damaged(evaluation.model)


def _refuse_unknown_rule_ids(rule_ids: Sequence[str], trees: Sequence[TemplateTree], view_path: str) -> None:
    """Raise a `UsageError` for the first of `rule_ids` that none of the templates has."""
    known = joined(tree.root.rule_ids_below for tree in trees)
    for rule_id in rule_ids:
        if rule_id not in known:
            raise UsageError(f"no template in use has the RuleID {rule_id}{did_you_mean(rule_id, known)}", view_path)


def _refuse_damaged(model: Model) -> None:
    """Raise a `ModelError` if reading the model met an error, since rows may then be missing."""
    for finding in model.findings():
        if finding.severity == "error":
            cause = f"rows may be missing, as the model is damaged: {finding.message}"
            raise ModelError(cause, model.name, finding.line)


def _named_rule_ids(rule: Rule | None) -> dict[TemplateTree, set[str]]:
    """For each template of a concept, the RuleIDs that its rules name, or all of them if it has no rules."""
    named: dict[TemplateTree, set[str]] = {}
    if rule is None:
        return named
    for part in parts_on_instance(rule):
        if isinstance(part, TemplateMatch):
            named[part.tree] = set(part.tree.root.rule_ids_below)
    for template_rule in template_rules(rule):
        named.setdefault(template_rule.tree, set()).update(template_rule.rule_ids - {SELF})
    return named


def _columns(named_by_tree: dict[TemplateTree, set[str]], wanted: Sequence[str]) -> dict[TemplateTree, list[str]]:
    """For each template of a concept, the `wanted` RuleIDs that it has, or else those of its rules from the top."""
    columns = {}
    for tree, named in named_by_tree.items():
        if wanted:
            columns[tree] = [rule_id for rule_id in wanted if rule_id in tree.root.rule_ids_below]
        else:
            columns[tree] = sorted(sorted(named), key=tree.depth)
    return columns


def _rows(
    evaluation: ModelEvaluation, check: ConceptCheck, tree: TemplateTree, columns: Sequence[str]
) -> Iterator[BoundRow]:
    """Yield the rows that one template binds over `columns`, for each instance that the concept applies to."""
    if not columns:
        return
    builder = RowBuilder(frozenset(columns), by_value, evaluation.walker.limits.rows, is_local=tree.is_local)
    for instance in evaluation.applicable(check).instances():
        root = evaluation.walker.root(tree, instance)
        if root is None:
            continue
        for cells in _distinct_cells(builder.at(root), columns):
            yield BoundRow(
                root=check.use.root.label,
                concept=check.use.concept.name,
                entity=instance.entity.name,
                global_id=_global_id(instance),
                id=instance.id,
                values=dict(zip(columns, cells, strict=True)),
            )


def _distinct_cells(table: Table, columns: Sequence[str]) -> list[tuple[Cell, ...]]:
    """The rows of a table as plain values, each once, in sorted order."""
    distinct: dict[tuple[Cell, ...], None] = {}
    for row in map(as_mapping, table):
        distinct[tuple(_cell(row.get(rule_id)) for rule_id in columns)] = None
    return sorted(distinct, key=_sort_key)


def _sort_key(cells: tuple[Cell, ...]) -> list[tuple[str, float]]:
    """Makes texts, numbers and unbound cells comparable: numbers come before texts, and unbound counts as 0."""
    return [(cell, 0) if isinstance(cell, str) else ("", cell or 0) for cell in cells]


def _global_id(instance: Instance) -> str | None:
    """The GlobalId of an instance, if it has a readable one."""
    value = instance.get("GlobalId")
    return value if isinstance(value, str) else None


def _cell(member: Member | None) -> Cell:
    """What a RuleID is bound to, as a value that JSON and CSV can hold."""
    if member is None:
        return None
    if isinstance(member.value, str | bool):
        return member.value
    if isinstance(member.value, Unreadable):
        return member.value.text
    if member.instance is not None:
        identifier = _global_id(member.instance) or member.instance.id or ""
        return f"{member.type} {identifier}".strip()
    number = member.number()
    if isinstance(number, float) and not math.isfinite(number):
        return str(number)
    return number
