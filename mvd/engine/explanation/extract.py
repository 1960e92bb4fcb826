"""The rows that a concept's template binds, as plain data."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from mvd._base.errors import ModelError, UsageError, ViewError
from mvd._base.text import did_you_mean
from mvd.engine.compilation.plan import ConceptCheck, Plan
from mvd.engine.evaluation.members import Member
from mvd.engine.evaluation.rows import Rows, as_mapping, by_value
from mvd.engine.rules.concept import TemplateMatch, outermost, template_rules
from mvd.engine.rules.errors import NotEvaluable
from mvd.engine.rules.template import TemplateTree
from mvd.engine.run import ModelEvaluation
from mvd.model.protocol import Instance, Unreadable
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


def extract_rows(run: ModelEvaluation, rule_ids: Sequence[str] = ()) -> Iterator[BoundRow]:
    """Yield the rows of each concept for its applicable instances.

    The columns are `rule_ids`, else the RuleIDs that the concept's rules name, else all those of its template.
    """
    checks = [check for check in run.plan.checks if isinstance(check, ConceptCheck)]
    _refuse_unknown(run.plan, checks, rule_ids)
    for check in checks:
        try:
            if check.defect:
                raise ViewError(
                    f"{check.use.concept.name}: {check.defect.message}", check.defect.path, check.defect.line
                )
            for tree, names in _columns(check, rule_ids).items():
                yield from _rows(run, check, tree, names)
        except NotEvaluable as error:
            cause = f"{check.use.concept.name}: {error.diagnostic.message}; name fewer RuleIDs"
            raise ViewError(cause, check.use.document.path, check.use.concept.line) from None
    model = run.walker.model
    for finding in model.findings():
        if finding.severity == "error":
            raise ModelError(
                f"rows may be missing, as the model is damaged: {finding.message}", model.name, finding.line
            )


def _refuse_unknown(plan: Plan, checks: Sequence[ConceptCheck], rule_ids: Sequence[str]) -> None:
    known = {name for check in checks for tree in _columns(check, ()) for name in tree.root.below}
    for name in rule_ids:
        if name not in known:
            raise UsageError(f"no template in use has the RuleID {name}{did_you_mean(name, known)}", plan.view.path)


def _columns(check: ConceptCheck, rule_ids: Sequence[str]) -> dict[TemplateTree, list[str]]:
    rule = check.decision.rule
    named: dict[TemplateTree, set[str]] = {}
    for part in outermost(rule) if rule else ():
        if isinstance(part, TemplateMatch):
            named[part.tree] = set(part.tree.root.below)
    for part in template_rules(rule):
        named.setdefault(part.tree, set()).update(part.names - {SELF})
    if rule_ids:
        return {tree: [name for name in rule_ids if name in tree.root.below] for tree in named}
    return {tree: sorted(names, key=lambda name: (tree.depth(name), name)) for tree, names in named.items()}


def _rows(run: ModelEvaluation, check: ConceptCheck, tree: TemplateTree, names: Sequence[str]) -> Iterator[BoundRow]:
    rows = Rows(frozenset(names), by_value, run.walker.limits.rows, is_local=tree.is_local)
    for instance in run.applicable(check).members() if names else ():
        site = run.walker.root(tree, instance)
        bound = [as_mapping(row) for row in rows.at(site)] if site else []
        cells = dict.fromkeys(tuple(_cell(row.get(name)) for name in names) for row in bound)
        for values in sorted(cells, key=lambda values: list(map(_order, values))):
            head = (check.use.root.label, check.use.concept.name, instance.entity.name)
            yield BoundRow(*head, _global_id(instance), instance.id, dict(zip(names, values, strict=True)))


def _order(cell: Cell) -> tuple[str, float]:
    return (cell, 0) if isinstance(cell, str) else ("", cell or 0)


def _global_id(instance: Instance) -> str | None:
    value = instance.get("GlobalId")
    return value if isinstance(value, str) else None


def _cell(site: Member | None) -> Cell:
    if site is None:
        return None
    if isinstance(site.value, (str, bool)):
        return site.value
    if isinstance(site.value, Unreadable):
        return site.value.text
    if site.instance is not None:
        return f"{site.type} {_global_id(site.instance) or site.instance.id or ''}".strip()
    number = site.number()
    return number if not isinstance(number, float) or math.isfinite(number) else str(number)
