"""Apply a release's rules to every instance of a model."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from mvd._base.errors import MvdError
from mvd.model.protocol import Getter, Instance, Model, finding_on
from mvd.results import Finding
from mvd.schema import Entity
from mvd.validation.express.where.messages import entity_message, global_message, requirement
from mvd.validation.express.where.nodes import Population
from mvd.validation.express.where.rulebook import Rule, RuleBook, rule_book
from mvd.validation.express.where.runtime import UnreadableValue
from mvd.validation.express.where.type_rules import Finder, TypeRules
from mvd.validation.express.where.unique import check_unique
from mvd.validation.values import describe

NOT_EVALUABLE = "not evaluable"
"""How the message starts when a rule raised instead of giving a verdict."""


class _Plan(NamedTuple):
    rules: list[Rule]
    attributes: list[tuple[str, Getter, Finder]]


def check_where(model: Model, tick: Callable[[], None] = lambda: None) -> Iterator[Finding]:
    """Yield an error, with the code ``Entity.RuleName``, for each rule that is broken or cannot be evaluated.

    `tick` is called for each instance, and may raise to stop the work.
    """
    book = rule_book(model.release)
    population, types = Population(model, book.derivation), TypeRules(book)
    for rule in book.global_rules():
        if (problem := _evaluate(rule, population)) is not None:
            yield Finding("where", rule.code, "error", problem or global_message(rule, model))
    plans: dict[Entity, _Plan] = {}
    for instance in model.instances():
        tick()
        plan = plans.get(instance.entity)
        if plan is None:
            plan = plans[instance.entity] = _plan(model, instance.entity, book, types)
        if plan.attributes:
            yield from _check_values(instance, plan, population)
        if plan.rules:
            population.trim()
            node = population.node(instance)
            for rule in plan.rules:
                if (problem := _evaluate(rule, node)) is not None:
                    message = problem or entity_message(rule, instance, model.release)
                    yield finding_on(instance, "where", rule.code, "error", message)
    yield from check_unique(model, plans)


def _plan(model: Model, entity: Entity, book: RuleBook, types: TypeRules) -> _Plan:
    attributes = [
        (each.name, model.getter(entity, each.name), finder)
        for each in entity.attributes.values()
        if not each.derived and (finder := types.finder(each.type))
    ]
    return _Plan(book.entity_rules(entity), attributes)


def _check_values(instance: Instance, plan: _Plan, population: Population) -> Iterator[Finding]:
    for name, get, finder in plan.attributes:
        if (value := get(instance)) is None:
            continue
        reported: set[Rule] = set()  # A mesh with a million bad indices gets one finding.
        for rule, part in finder(value):
            if rule not in reported and (problem := _evaluate(rule, population.convert(part))) is not None:
                reported.add(rule)
                wanted = f"an {rule.owner} {requirement(rule, population.model.release)}"
                message = f"{problem}, in {name}" if problem else f"{wanted}; {name} has {describe(part)}"
                yield finding_on(instance, "where", rule.code, "error", message)


def _evaluate(rule: Rule, subject: Any) -> str | None:
    """None if the rule holds, an empty string if it is broken, or else why it has no verdict."""
    try:
        return None if rule.holds(subject) else ""
    except RecursionError:
        return f"{NOT_EVALUABLE}: the instances that it reads refer to each other in a cycle, or nest too deeply"
    except UnreadableValue as error:
        return f"{NOT_EVALUABLE}: the rule depends on {error}"
    except (MvdError, MemoryError):  # A limit or a cancellation ends the whole check.
        raise
    except Exception as error:
        return f"{NOT_EVALUABLE}: the rule stopped with {type(error).__name__}: {error}"
