"""Tables of rows, and the ways to combine them. A row binds RuleIDs to members of attributes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from mvd.engine.evaluation.members import Member
from mvd.engine.rules.errors import NotEvaluable


class BoundRuleId:
    """A RuleID, and one member that stands for all those which the reader of the table cannot tell apart."""

    __slots__ = ("member", "rule_id")

    def __init__(self, rule_id: str, member: Member) -> None:
        self.rule_id = rule_id
        self.member = member


Row = frozenset[BoundRuleId]
Table = frozenset[Row]

NOTHING_BOUND: Table = frozenset({frozenset()})
"""One row, in which every RuleID is unbound."""


class SiblingTable(NamedTuple):
    """The rows that one of several sibling AttributeRules gives, and the RuleIDs that it can bind."""

    rule_ids: frozenset[str]
    table: Table


def as_mapping(row: Row) -> dict[str, Member]:
    """The member that each RuleID of a row is bound to."""
    return {bound.rule_id: bound.member for bound in row}


def any_member_rows(tables: list[Table]) -> Table:
    """The rows of an attribute, from those of each member. Without members, one row stays, with nothing bound."""
    if not tables:
        return NOTHING_BOUND
    return tables[0] if len(tables) == 1 else frozenset[Row]().union(*tables)


def cross_product(tables: Iterable[Table], most_rows: int) -> Table:
    """Every combination of one row from each table. Raises `NotEvaluable` if there are more than `most_rows`."""
    rows = NOTHING_BOUND
    for table in tables:
        if len(rows) * len(table) > most_rows:
            message = f"one instance has more than {most_rows:,} distinct rows (the limit rows)"
            raise NotEvaluable("too-many-rows", message)
        rows = table if rows is NOTHING_BOUND else frozenset([row | other for row in rows for other in table])
    return rows


def join_siblings(siblings: list[SiblingTable], most_rows: int) -> Table:
    """Combine the rows of sibling rules freely, but read a RuleID that several can bind from one of them at a time."""
    if len(siblings) < 2:
        return siblings[0].table if siblings else NOTHING_BOUND
    shared = _shared_rule_ids(siblings)
    if not shared:
        return cross_product((sibling.table for sibling in siblings), most_rows)
    without_shared = [_rows_binding_none_of(shared, sibling.table) for sibling in siblings]
    rows = cross_product(without_shared, most_rows)
    for index, leader in enumerate(siblings):
        leading_rows = leader.table - without_shared[index]
        if leading_rows:
            others = [_unbind(leader.rule_ids, other) for other in siblings[:index] + siblings[index + 1 :]]
            other_rows = join_siblings([other for other in others if other.rule_ids], most_rows)
            rows |= cross_product([leading_rows, other_rows], most_rows)
    return rows


def _shared_rule_ids(siblings: list[SiblingTable]) -> frozenset[str]:
    """The RuleIDs that more than one of the sibling rules can bind."""
    seen: frozenset[str] = frozenset()
    shared: frozenset[str] = frozenset()
    for sibling in siblings:
        shared |= seen & sibling.rule_ids
        seen |= sibling.rule_ids
    return shared


def _rows_binding_none_of(rule_ids: frozenset[str], table: Table) -> Table:
    """The rows of a table in which all these RuleIDs are unbound."""
    return frozenset(row for row in table if rule_ids.isdisjoint(as_mapping(row)))


def _unbind(rule_ids: frozenset[str], sibling: SiblingTable) -> SiblingTable:
    """The same rows, with these RuleIDs taken out."""
    rows = set()
    for row in sibling.table:
        rows.add(frozenset(bound for bound in row if bound.rule_id not in rule_ids))
    return SiblingTable(sibling.rule_ids - rule_ids, frozenset(rows))
