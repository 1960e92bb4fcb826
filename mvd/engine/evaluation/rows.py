"""The distinct rows of a Tree, cut down to a few RuleIDs.

This is the general evaluator. It serves explanations, extraction, and the rules that `masks` cannot take. Values that
the caller cannot tell apart count as one, so that the rows stay few where a cross product would be vast.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any

from mvd.engine.evaluation.members import Member
from mvd.engine.rules.conditions import Condition, RuleIdComparison, RuleIdTest, leaves, names_in
from mvd.engine.rules.errors import NotEvaluable
from mvd.engine.rules.template import AttributeRuleNode, EntityRuleNode
from mvd.model.protocol import Getter, Instance
from mvd.schema import Entity


class BoundRuleId:
    """A RuleID and one site that stands for all with the same key."""

    __slots__ = ("rule_id", "site")

    def __init__(self, rule_id: str, site: Member) -> None:
        self.rule_id = rule_id
        self.site = site


Row = frozenset[BoundRuleId]
Table = frozenset[Row]
Key = Callable[[str, Member], Hashable]
_Rows = Callable[[Member], Table]
_Part = tuple[frozenset[str], Table]
# For one type on one Branch: its own RuleIDs, the RuleIDs and rows of each attribute, and whether to keep the result.
_Shape = tuple[list[str], list[tuple[frozenset[str], _Rows]], bool]

NOTHING_BOUND: Table = frozenset({frozenset()})
_NO_ROWS: Table = frozenset()


def as_mapping(row: Row) -> dict[str, Member]:
    return {binding.rule_id: binding.site for binding in row}


def by_value(rule_id: str, site: Member) -> Hashable:
    """Tell sites apart by all that a term can see of them."""
    value = site.value
    if isinstance(value, str) and not (site.peers and site.peers.is_collection):
        return site.type, value
    return site.type, value, site.identity(), site.size(rule_id)


def by_outcome(condition: Condition) -> Key:
    """Tell sites apart only as far as `condition` does."""
    atoms: dict[str, list[RuleIdTest]] = {name: [] for name in names_in(condition)}
    compared: set[str] = set()
    for leaf in leaves(condition):
        if isinstance(leaf, RuleIdTest):
            atoms[leaf.rule_id].append(leaf)
        else:
            compared.update((leaf.left, leaf.right) if isinstance(leaf, RuleIdComparison) else (leaf.rule_id,))

    def key(rule_id: str, site: Member) -> Hashable:
        outcomes = tuple([atom.holds(site) for atom in atoms[rule_id]])
        return (outcomes, by_value(rule_id, site)) if rule_id in compared else outcomes

    return key


class _Label:
    """The rows of an attribute that leads no further. Names repeat all over a model, and equal ones give equal rows."""

    def __init__(self, get: Getter, rows: _Rows) -> None:
        self.get = get
        self.known: dict[object, Table] = {}
        self._rows = rows

    def __call__(self, owner: Member) -> Table:
        value = owner.instance and self.get(owner.instance)
        if type(value) is not str:
            return self._rows(owner)
        if value not in self.known:
            self.known[value] = self._rows(owner)
        return self.known[value]


class Rows:
    """Builds rows over `names`. If the Tree `is_local`, what lies below an instance is built once."""

    def __init__(self, names: frozenset[str], key: Key, limit: int, *, is_local: bool) -> None:
        self._names = names
        self._key = key
        self._limit = limit
        self._is_local = is_local
        self._bound: dict[tuple[str, Hashable], Table] = {}
        self._built: dict[tuple[EntityRuleNode, Instance], Table] = {}
        self._distinct: dict[Table, Table] = {}
        """One object for all equal tables, so that looking one up need not compare its rows."""
        self._shapes: dict[tuple[EntityRuleNode, str], _Shape] = {}

    def at(self, site: Member) -> Table:
        """The rows at and below a site."""
        own, steps, is_kept = self._shapes.get((site.branch, site.type)) or self._shape(site)
        parts = [(frozenset({name}), self._bind(name, site)) for name in own] if own else []
        if site.instance is None or not steps:
            return self._join(parts)
        table = self._built.get((site.branch, site.instance)) if is_kept else None
        if table is None:
            if site.branch.deepest and not _has_cycled(site):
                message = f"the model nests {site.type} deeper than the recursive template is followed"
                raise NotEvaluable("too-deep", message)
            table = steps[0][1](site) if len(steps) == 1 else self._join([(ids, rows(site)) for ids, rows in steps])
            if is_kept:
                table = self._built[site.branch, site.instance] = self._distinct.setdefault(table, table)
        if not parts:
            return table
        return self._join([*parts, (frozenset[str]().union(*(ids for ids, _ in steps)), table)])

    def around(self, site: Member) -> Table:
        """The rows of an instance or of one occurrence in it, which also sees the instance's other attributes."""
        if site.parent is None:
            return self.at(site)
        *_, top, root = site, *site.trail()
        assert top.step is not None
        own, steps, _ = self._shapes.get((root.branch, root.type)) or self._shape(root)
        parts = [(frozenset({name}), self._bind(name, root)) for name in own]
        parts += [(ids, rows(root)) for ids, rows in steps if ids.isdisjoint(top.step.scope)]
        return self._product([self.at(site), self._join(parts)])

    def _shape(self, site: Member) -> _Shape:
        names, types = self._names, site.walker.types
        named = [step for step in site.steps() if not names.isdisjoint(step.scope)]
        steps = [(step.scope & names, self._step(step, site)) for step in named]
        is_kept = self._is_local and any(
            step.scope - step.rule_ids or types.is_many(site.type, step.attribute) for step in named
        )
        shape = self._shapes[site.branch, site.type] = (
            [name for name in site.rule_ids() if name in names],
            steps,
            is_kept,
        )
        return shape

    def _bind(self, rule_id: str, site: Member) -> Table:
        key = (rule_id, self._key(rule_id, site))
        if key not in self._bound:
            self._bound[key] = frozenset({frozenset({BoundRuleId(rule_id, site)})})
        return self._bound[key]

    def _step(self, step: AttributeRuleNode, example: Member) -> _Rows:
        """What gives the rows of one attribute, for owners of the example's entity."""
        members, at = example.walker.members, self.at
        labels: dict[Entity, _Label] = {}

        def rows(owner: Member) -> Table:
            sites = members(step, owner)
            tables = list(map(at, sites))
            if len(tables) == 1:
                return tables[0]
            if sites and not step.filters:
                labels.update(self._labels(sites))
            return _NO_ROWS.union(*tables) if tables else NOTHING_BOUND

        reader = example.walker.reader(example.instance.entity, step.attribute) if example.instance else None
        if reader is None or step.filters:
            return rows
        get = reader[0]
        if step.scope == step.rule_ids:
            return _Label(get, rows)

        def rows_of_labelled(owner: Member) -> Table:
            """Members that bind nothing but a name which was met before, as properties do, need no Sites."""
            value: Any = get(owner.instance) if labels and owner.instance else None
            try:
                tables = [(label := labels[each.entity]).known[label.get(each)] for each in value]
            except (AttributeError, KeyError, TypeError):
                return rows(owner)
            return _NO_ROWS.union(*tables) if tables else NOTHING_BOUND

        return rows_of_labelled

    def _labels(self, sites: list[Member]) -> Iterator[tuple[Entity, _Label]]:
        for site in sites:
            own, steps, _ = self._shapes[site.branch, site.type]
            is_plain = not own and len(steps) == 1 and not site.branch.deepest
            if is_plain and site.instance and isinstance(label := steps[0][1], _Label):
                yield site.instance.entity, label

    def _join(self, parts: list[_Part]) -> Table:
        """Combine siblings freely, but read the RuleIDs that several share from one of them at a time."""
        if len(parts) < 2:
            return parts[0][1] if parts else NOTHING_BOUND
        seen: frozenset[str] = frozenset()
        shared: frozenset[str] = frozenset()
        for scope, _ in parts:
            shared |= seen & scope
            seen |= scope
        if not shared:
            return self._product(table for _, table in parts)
        silent = [frozenset(row for row in table if shared.isdisjoint(as_mapping(row))) for _, table in parts]
        rows = self._product(silent)
        for index, (scope, table) in enumerate(parts):
            if leading := table - silent[index]:
                others = [_without(part, scope) for other, part in enumerate(parts) if other != index]
                rows |= self._product([leading, self._join([part for part in others if part[0]])])
        return rows

    def _product(self, tables: Iterable[Table]) -> Table:
        rows = NOTHING_BOUND
        for table in tables:
            if len(rows) * len(table) > self._limit:
                message = f"one instance has more than {self._limit:,} distinct rows (the limit rows)"
                raise NotEvaluable("too-many-rows", message)
            rows = table if rows is NOTHING_BOUND else frozenset([row | other for row in rows for other in table])
        return rows


def _has_cycled(site: Member) -> bool:
    """Whether the way to a site enters a template twice at one instance, so that a shorter way leads there too."""
    entered = [each.instance for each in (site, *site.trail()) if each.branch.inlined]
    return len(set(entered)) < len(entered)


def _without(part: _Part, names: frozenset[str]) -> _Part:
    scope, table = part
    return scope - names, frozenset(frozenset(each for each in row if each.rule_id not in names) for row in table)
