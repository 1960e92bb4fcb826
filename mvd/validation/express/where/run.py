"""Apply a release's WHERE rules to every instance of a model."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from mvd._base.errors import MvdError
from mvd.model.protocol import Getter, Instance, Model, finding_on
from mvd.results import NOT_EVALUABLE_KEY, Finding
from mvd.schema import Entity, Release
from mvd.validation.express.where.instances import ExpressModel
from mvd.validation.express.where.messages import entity_message, global_message, requirement
from mvd.validation.express.where.rulebook import RuleBook, WhereRule, rule_book
from mvd.validation.express.where.runtime import UnreadableValue
from mvd.validation.express.where.type_rules import Finder, TypeRules
from mvd.validation.express.where.unique import check_unique
from mvd.validation.values import describe

NOT_EVALUABLE = "not evaluable"
"""How the message starts when a rule raised instead of giving a verdict."""
_IFC4_WITH_RULES = "IFC4_ADD2_TC1"
"""The only build of IFC4 whose WHERE rules IfcOpenShell ships."""


class _EntityRules(NamedTuple):
    """The WHERE rules to run on each instance of one entity."""

    rules: list[WhereRule]
    """Those of the entity and its supertypes."""
    attributes: list[tuple[str, Getter, Finder]]
    """Each attribute whose type has rules: its name, what reads it, and what finds the rules in its value."""


class _RuleFailure(NamedTuple):
    """That a rule does not hold: it is FALSE, or it has no verdict."""

    not_evaluable: str | None = None
    """The message, if it has no verdict."""


def check_where(
    model: Model, tick: Callable[[], None] = lambda: None, *, show_express: bool = False
) -> Iterator[Finding]:
    """Yield an error for each rule that is broken, and a warning for each that cannot be evaluated.

    Both have the code ``Entity.RuleName``. The warning has the key `NOT_EVALUABLE_KEY`, and leaves the verdict open.

    `tick` is called for each instance, and may raise to stop the work.
    """
    book = rule_book(model.release)
    express_model = ExpressModel(model, book.derivation)
    types = TypeRules(book)
    yield from _borrowed_rules(model.release)
    yield from _check_global_rules(book.global_rules(), express_model)
    rules_by_entity: dict[Entity, _EntityRules] = {}
    for instance in model.instances():
        tick()
        entity = instance.entity
        if entity not in rules_by_entity:
            rules_by_entity[entity] = _entity_rules(model, entity, book, types)
        rules, attributes = rules_by_entity[entity]
        if attributes:
            yield from _check_type_rules(instance, attributes, express_model)
        if rules:
            yield from _check_entity_rules(instance, rules, express_model)
    yield from check_unique(model, rules_by_entity)


def _borrowed_rules(release: Release) -> Iterator[Finding]:
    """Yield a warning if the rules are those of a later build of `release`, and so not all of its own."""
    if release.identifier == "IFC4" and release.name != _IFC4_WITH_RULES:
        message = f"its WHERE rules are those of {_IFC4_WITH_RULES}, which lack some of {release.name}"
        yield Finding("where", "not-checked", "warning", message, key=release.name)


def _entity_rules(model: Model, entity: Entity, book: RuleBook, types: TypeRules) -> _EntityRules:
    """Gather the rules of `entity`, and the attributes in which a rule of a defined type can apply."""
    attributes = []
    for attribute in entity.attributes.values():
        finder = None if attribute.derived else types.finder(attribute.type)
        if finder is not None:
            attributes.append((attribute.name, model.getter(entity, attribute.name), finder))
    return _EntityRules(book.entity_rules(entity), attributes)


def _check_global_rules(rules: list[WhereRule], model: ExpressModel) -> Iterator[Finding]:
    """Yield a finding for each rule about the whole model that does not hold."""
    for rule in rules:
        failure = _evaluate(rule, model)
        if failure is None:
            continue
        if failure.not_evaluable:
            yield Finding("where", rule.code, "warning", failure.not_evaluable, key=NOT_EVALUABLE_KEY)
        else:
            yield Finding("where", rule.code, "error", global_message(rule, model.source), key=rule.code)


def _check_entity_rules(instance: Instance, rules: list[WhereRule], model: ExpressModel) -> Iterator[Finding]:
    """Yield a finding for each rule of its entity that does not hold for `instance`."""
    model.trim()
    wrapped = model.wrap(instance)
    for rule in rules:
        failure = _evaluate(rule, wrapped)
        if failure is None:
            continue
        if failure.not_evaluable:
            yield _no_verdict(instance, rule, failure.not_evaluable)
        else:
            yield _broken(instance, rule, rule.code, entity_message(rule, instance, model.source.release))


def _check_type_rules(
    instance: Instance, attributes: list[tuple[str, Getter, Finder]], model: ExpressModel
) -> Iterator[Finding]:
    """Yield a finding for each rule of a defined type that does not hold in one of the `attributes` of `instance`."""
    for name, get, find_rules in attributes:
        value = get(instance)
        if value is None:
            continue
        broken: set[WhereRule] = set()  # A mesh with a million bad indices gets one finding.
        undecided: set[WhereRule] = set()
        for rule, part in find_rules(value):
            if rule in broken:
                continue
            failure = _evaluate(rule, model.convert(part))
            if failure is None:
                continue
            if not failure.not_evaluable:
                broken.add(rule)
                message = f"an {rule.owner} {requirement(rule, model.source.release)}; {name} has {describe(part)}"
                yield _broken(instance, rule, name, message)
            elif rule not in undecided:
                undecided.add(rule)
                yield _no_verdict(instance, rule, f"{failure.not_evaluable}, in {name}")


def _broken(instance: Instance, rule: WhereRule, key: str, message: str) -> Finding:
    return replace(finding_on(instance, "where", rule.code, "error", message), key=key)


def _no_verdict(instance: Instance, rule: WhereRule, message: str) -> Finding:
    return replace(finding_on(instance, "where", rule.code, "warning", message), key=NOT_EVALUABLE_KEY)


def _evaluate(rule: WhereRule, target: Any) -> _RuleFailure | None:
    """Run `rule` on an instance, a value or the whole model. None means that it holds."""
    try:
        return None if rule.holds(target) else _RuleFailure()
    except RecursionError:
        reason = "the instances that it reads refer to each other in a cycle, or nest too deeply"
    except UnreadableValue as error:
        reason = f"the rule depends on {error}"
    except (MvdError, MemoryError):  # A limit or a cancellation ends the whole check.
        raise
    except Exception as error:
        reason = f"the rule stopped with {type(error).__name__}: {error}"
    return _RuleFailure(f"{NOT_EVALUABLE}: {reason}")
