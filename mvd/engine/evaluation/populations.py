"""The instances of a root's entity, with the verdicts of the TemplateRules that have been decided for all of them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from mvd.engine.compilation.clauses import Clauses
from mvd.engine.evaluation.columns import ColumnEvaluator
from mvd.engine.evaluation.verdicts import Target
from mvd.engine.rules.concept import CompiledTemplateRule
from mvd.model.columns.column import Flags, Positions
from mvd.model.columns.instances import InstanceSet
from mvd.model.protocol import Instance


class Population:
    """Instances for which each TemplateRule is decided at once, the first time that any of them needs it."""

    def __init__(self, instances: InstanceSet, clauses: Clauses, columns: ColumnEvaluator) -> None:
        self.instances = instances
        self._clauses = clauses
        self._columns = columns
        self._satisfying: dict[CompiledTemplateRule, Flags | None] = {}

    def satisfying(self, rule: CompiledTemplateRule) -> Flags | None:
        """Which instances satisfy a TemplateRule; None if it has to be decided row by row."""
        if rule not in self._satisfying:
            clauses = self._clauses.of(rule)
            flags = None if clauses is None else self._columns.satisfying(rule.tree, clauses, self.instances)
            self._satisfying[rule] = flags
        return self._satisfying[rule]

    def target(self, position: int) -> Target:
        """The instance at a position, as what a rule is decided for."""
        return Target((self.instances[position],), by_column=partial(self._satisfies, position))

    def _satisfies(self, position: int, rule: CompiledTemplateRule) -> bool | None:
        flags = self.satisfying(rule)
        return None if flags is None else flags.item(position)

    def whole(self) -> InstanceGroup:
        """The group of all the instances."""
        return InstanceGroup(self, np.arange(len(self.instances)))


@dataclass(frozen=True)
class InstanceGroup:
    """Some instances of a population, by their rising positions in it."""

    population: Population
    positions: Positions

    def __len__(self) -> int:
        return len(self.positions)

    def instances(self) -> list[Instance]:
        """The group's instances, in file order."""
        return list(map(self.population.instances.__getitem__, self.positions.tolist()))

    def first(self) -> Instance:
        """The first of the group's instances."""
        return self.population.instances[self.positions.item(0)]

    def instance_set(self) -> InstanceSet:
        """The group's instances, to be read by column."""
        instances = self.population.instances
        return InstanceSet(instances.reader, instances.rows[self.positions])

    def targets(self) -> map[Target]:
        """The group's instances, as what a rule is decided for."""
        return map(self.population.target, self.positions.tolist())

    def where(self, flags: Flags) -> InstanceGroup:
        """Those of the group's instances whose flag is set."""
        return InstanceGroup(self.population, self.positions[flags])

    def without(self, unwanted: set[Instance]) -> InstanceGroup:
        """The group, less these instances."""
        instances = self.population.instances
        return self.where(~np.isin(instances.rows[self.positions], instances.reader.rows_of(unwanted)))
