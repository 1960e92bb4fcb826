"""The UNIQUE rules of the release tables, which IfcOpenShell's compiled rules leave out."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator

from mvd.model.protocol import Instance, Model
from mvd.results import Finding
from mvd.schema import Entity, UniqueRule
from mvd.validation.findings import FaultWords, make_finding
from mvd.validation.values import describe, describe_with_place, hashable


def check_unique(model: Model, entities: Iterable[Entity]) -> Iterator[Finding]:
    """Yield a finding on each instance that repeats an earlier one's values, by the UNIQUE rules of `entities`."""
    rules: list[UniqueRule] = []
    for entity in entities:
        rules += entity.unique
    for rule in dict.fromkeys(rules):
        if rule.attributes != ("GlobalId",):  # `duplicate_global_ids` reports that one.
            yield from _check_rule(model, rule)


def _check_rule(model: Model, rule: UniqueRule) -> Iterator[Finding]:
    """Yield a finding on each instance whose values for a UNIQUE rule are all set, and are an earlier instance's."""
    owners: dict[Hashable, Instance] = {}
    for instance in model.instances(rule.owner):
        values = [instance.get(name) for name in rule.attributes]
        if None in values:
            continue
        first = owners.setdefault(hashable(values), instance)
        if first is not instance:
            names = " and ".join(rule.attributes)
            shared = " and ".join(map(describe, values))
            other = describe_with_place(first)
            message = f"{other} has the same {names}, {shared}; each {rule.owner} needs its own"
            words = FaultWords(message, f"its own {names}", f"{shared}, like {other}")
            code = f"{rule.owner}.{rule.name}"
            yield make_finding(instance, "where", code, code, words)
