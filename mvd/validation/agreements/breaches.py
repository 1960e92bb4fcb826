"""What a rule yields, what it is given, and how its outcomes become findings."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from mvd.model.protocol import Instance, Model
from mvd.results import NOT_EVALUABLE_KEY, Finding
from mvd.validation.agreements.catalogue import AGREEMENTS
from mvd.validation.express.suspects import Suspicion, suspect_instances
from mvd.validation.findings import FaultWords, make_finding

NOT_CHECKED = "not-checked"
"""The code of the warning that a rule gave no verdict."""


class Breach(NamedTuple):
    """One way in which an instance breaks a rule. The instance is None if the model as a whole does."""

    instance: Instance | None
    key: str
    words: FaultWords


class Undecided(NamedTuple):
    """An instance on which a rule has no verdict, as a value that it needs is missing or unreadable."""

    instance: Instance | None
    cause: str


Outcomes = Iterator[Breach | Undecided]


class UnusableValue(Exception):
    """Raised by a step of a rule that cannot go on. Its text is the cause for `Undecided`."""


class CheckedModel:
    """A model as the rules see it. `tick` is called for each instance, and may raise to stop the work."""

    def __init__(self, model: Model, tick: Callable[[], None]) -> None:
        self.model = model
        self.release = model.release
        self.tick = tick

    def each(self, *entities: str) -> Iterator[Instance]:
        """Yield the instances of each entity and its subtypes. One that the release lacks has none."""
        for entity in entities:
            if self.release.entity(entity) is None:
                continue
            for instance in self.model.instances(entity):
                self.tick()
                yield instance

    def suspects(self, are_suspect: Suspicion, *entities: str) -> Iterator[Instance]:
        """Yield what `each` does, without the instances that a model's columns show to be sound."""
        for entity in filter(self.release.entity, entities):
            for instance in suspect_instances(self.model, are_suspect, self.tick, entity):
                self.tick()
                yield instance

    def judge(self, check: Callable[[Instance], Breach | None], instances: Iterable[Instance]) -> Outcomes:
        """Yield the breach that `check` finds in each of `instances`. It may raise `UnusableValue`."""
        for instance in instances:
            try:
                breach = check(instance)
            except UnusableValue as error:
                yield Undecided(instance, str(error))
                continue
            if breach is not None:
                yield breach


def is_a(instance: Instance, *entities: str) -> bool:
    """Whether `instance` is of one of `entities` or of a subtype."""
    return any(entity in instance.entity.lineage for entity in entities)


def finding_for(code: str, outcome: Breach | Undecided) -> Finding:
    """An outcome of the rule `code` as a finding.

    A rule without a verdict leaves that of the model open, unless it could only have given a warning.
    """
    severity = AGREEMENTS[code].severity
    if isinstance(outcome, Breach):
        return make_finding(outcome.instance, "agreements", code, outcome.key, outcome.words, severity)
    words = FaultWords(f"{code} was not checked: {outcome.cause}", f"a verdict of {code}", outcome.cause)
    key = NOT_EVALUABLE_KEY if severity == "error" else code
    return make_finding(outcome.instance, "agreements", NOT_CHECKED, key, words, "warning")
