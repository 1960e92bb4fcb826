"""The UNIQUE rules of the release tables, which IfcOpenShell's compiled rules leave out."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator

from mvd.model.protocol import Instance, Model, finding_on
from mvd.results import Finding
from mvd.schema import Entity
from mvd.validation.values import describe, hashable


def check_unique(model: Model, entities: Iterable[Entity]) -> Iterator[Finding]:
    """Yield a finding on each instance that repeats an earlier one's values, by the UNIQUE rules of `entities`."""
    for rule in dict.fromkeys(each for entity in entities for each in entity.unique):
        if rule.attributes == ("GlobalId",):  # The schema check reports it.
            continue
        owners: dict[Hashable, Instance] = {}
        for instance in model.instances(rule.owner):
            values = [instance.get(name) for name in rule.attributes]
            if None not in values and (first := owners.setdefault(hashable(values), instance)) is not instance:
                message = (
                    f"no two instances of {rule.owner} may have the same {' and '.join(rule.attributes)}; "
                    f"{describe(first)} also has {' and '.join(map(describe, values))}"
                )
                yield finding_on(instance, "where", f"{rule.owner}.{rule.name}", "error", message)
