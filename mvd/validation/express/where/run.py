"""Apply a release's WHERE rules to every instance of a model."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from mvd._base.errors import MvdError
from mvd._base.keys import name_token
from mvd.model.columns.column import Flags, Rows
from mvd.model.protocol import Getter, Instance, Model, Value
from mvd.model.store import StoredModel
from mvd.model.values import instances_in
from mvd.results import NOT_EVALUABLE_KEY, Finding
from mvd.schema import Entity, Release
from mvd.validation.express.suspects import entities_in, suspect_instances
from mvd.validation.express.where.distinct_inputs import INPUTS, may_break_rules, may_break_type_rules
from mvd.validation.express.where.instances import ExpressModel
from mvd.validation.express.where.members import WithOneMember, aggregate_of
from mvd.validation.express.where.messages import entity_words, express_note, global_words, type_words
from mvd.validation.express.where.rulebook import RuleBook, WhereRule, rule_book
from mvd.validation.express.where.runtime import UnreadableValue
from mvd.validation.express.where.type_rules import Finder, TypeRules
from mvd.validation.express.where.unique import check_unique
from mvd.validation.findings import FaultWords, make_finding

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
    """The reason, if it has no verdict."""


def check_where(
    model: Model, tick: Callable[[], None] = lambda: None, *, show_express: bool = False
) -> Iterator[Finding]:
    """Yield an error for each rule that is broken, and a warning for each that cannot be evaluated.

    Both have the code ``Entity.RuleName``. The warning has the key `NOT_EVALUABLE_KEY`, and leaves the verdict open.

    `tick` is called now and then, and may raise to stop the work. With `show_express`, the message of a broken
    rule ends with its formula.
    """
    book = rule_book(model.release)
    runner = _RuleRunner(ExpressModel(model, book.derivation), show_express)
    types = TypeRules(book)
    yield from _borrowed_rules(model.release)
    yield from runner.check_model(book.global_rules())
    rules_by_entity: dict[Entity, _EntityRules] = {}
    for instance in suspect_instances(model, partial(runner.are_suspect, book, types), tick):
        tick()
        entity = instance.entity
        if entity not in rules_by_entity:
            rules_by_entity[entity] = _entity_rules(model, entity, book, types)
        rules, attributes = rules_by_entity[entity]
        if attributes:
            yield from runner.check_values(instance, attributes)
        if rules:
            yield from runner.check_instance(instance, rules)
    yield from check_unique(model, entities_in(model))


def _borrowed_rules(release: Release) -> Iterator[Finding]:
    """Yield a warning if the rules are those of a later build of `release`, and so not all of its own."""
    if release.identifier == "IFC4" and release.name != _IFC4_WITH_RULES:
        message = f"Some WHERE rules of {release.name} are not checked: it gets those of {_IFC4_WITH_RULES}"
        words = FaultWords(message, f"the rules of {release.name}", f"those of {_IFC4_WITH_RULES}")
        yield make_finding(None, "where", "not-checked", release.name, words, "warning")


def _entity_rules(model: Model, entity: Entity, book: RuleBook, types: TypeRules) -> _EntityRules:
    """Gather the rules of `entity`, and the attributes in which a rule of a defined type can apply."""
    attributes = []
    for attribute in entity.attributes.values():
        finder = None if attribute.derived else types.finder(attribute.type)
        if finder is not None:
            attributes.append((attribute.name, model.getter(entity, attribute.name), finder))
    return _EntityRules(book.entity_rules(entity), attributes)


class _RuleRunner:
    """Runs rules on one model, and makes a finding of each that does not hold."""

    def __init__(self, model: ExpressModel, show_express: bool) -> None:
        self._model = model
        self._release = model.source.release
        self._show_express = show_express

    def are_suspect(self, book: RuleBook, types: TypeRules, model: StoredModel, entity: Entity, rows: Rows) -> Flags:
        """Which of some instances of an entity may break a rule, of the entity or of the type of one of its values."""
        by_owner = {owner: list(rules) for owner, rules in groupby(book.entity_rules(entity), attrgetter("owner"))}
        if not by_owner.keys() <= INPUTS.keys():
            return np.ones(len(rows), bool)
        suspect = np.zeros(len(rows), bool)
        for owner, rules in by_owner.items():
            suspect |= may_break_rules(model, rows, INPUTS[owner], partial(self._all_hold, rules))
        for attribute in entity.attributes.values():
            if not attribute.derived and types.finder(attribute.type):
                suspect |= may_break_type_rules(model, rows, attribute, types, self._holds_for_value)
        return suspect

    def _all_hold(self, rules: list[WhereRule], instance: Instance) -> bool:
        self._model.trim()
        wrapped = self._model.wrap(instance)
        return all(_evaluate(rule, wrapped) is None for rule in rules)

    def _holds_for_value(self, rule: WhereRule, value: Value) -> bool:
        return _evaluate(rule, self._model.convert(value)) is None

    def check_model(self, rules: list[WhereRule]) -> Iterator[Finding]:
        """Yield a finding for each rule about the whole model that does not hold."""
        for rule in rules:
            failure = _evaluate(rule, self._model)
            if failure is None:
                continue
            if failure.not_evaluable:
                yield _no_verdict(None, rule, failure.not_evaluable)
            else:
                yield self._broken(None, rule, rule.code, global_words(rule, self._model.source))

    def check_instance(self, instance: Instance, rules: list[WhereRule]) -> Iterator[Finding]:
        """Yield a finding for each rule of its entity that does not hold for `instance`."""
        self._model.trim()
        wrapped = self._model.wrap(instance)
        for rule in rules:
            failure = _evaluate(rule, wrapped)
            if failure is None:
                continue
            if failure.not_evaluable:
                yield _no_verdict(instance, rule, failure.not_evaluable)
            else:
                at_fault = self._members_at_fault(instance, rule)
                words = entity_words(rule, instance, self._release, at_fault)
                yield self._broken(instance, rule, _key(rule, at_fault), words)

    def check_values(self, instance: Instance, attributes: list[tuple[str, Getter, Finder]]) -> Iterator[Finding]:
        """Yield a finding for each rule of a defined type that does not hold in one of `attributes` of `instance`."""
        for name, get, find_rules in attributes:
            value = get(instance)
            if value is None:
                continue
            broken: set[WhereRule] = set()  # A mesh with a million bad indices gets one finding.
            undecided: set[WhereRule] = set()
            for rule, part in find_rules(value):
                if rule in broken:
                    continue
                failure = _evaluate(rule, self._model.convert(part))
                if failure is None:
                    continue
                if not failure.not_evaluable:
                    broken.add(rule)
                    yield self._broken(instance, rule, name, type_words(rule, name, part, self._release))
                elif rule not in undecided:
                    undecided.add(rule)
                    yield _no_verdict(instance, rule, f"{failure.not_evaluable}, in {name}")

    def _members_at_fault(self, instance: Instance, rule: WhereRule) -> list[Value]:
        """The members of an aggregate for which `instance` breaks `rule`, if it speaks of each member by itself."""
        attribute = aggregate_of(rule, self._release)
        members = instance.get(attribute) if attribute else None
        if attribute is None or not isinstance(members, list):
            return []
        wrapped = self._model.wrap(instance)
        at_fault = []
        for member in members:
            failure = _evaluate(rule, WithOneMember(wrapped, attribute, self._model.convert(member)))
            if failure is not None and not failure.not_evaluable:
                at_fault.append(member)
        return at_fault

    def _broken(self, instance: Instance | None, rule: WhereRule, key: str, words: FaultWords) -> Finding:
        """The error for a broken rule, with its formula if that was asked for."""
        finding = make_finding(instance, "where", rule.code, key, words)
        if self._show_express:
            return replace(finding, message=finding.message + express_note(rule, self._release))
        return finding


def _key(rule: WhereRule, at_fault: list[Value]) -> str:
    """The rule's code, and the GlobalId of each member that breaks it, so that a further one is a new failure."""
    global_ids = [member.get("GlobalId") for member in instances_in(at_fault)]
    tokens = {name_token(global_id) for global_id in global_ids if isinstance(global_id, str)}
    return " ".join([rule.code, *sorted(tokens)])


def _no_verdict(instance: Instance | None, rule: WhereRule, reason: str) -> Finding:
    """The warning that `rule` could not be evaluated."""
    words = FaultWords(f"{NOT_EVALUABLE}: {reason}", "values that the rule can judge", reason)
    return make_finding(instance, "where", rule.code, NOT_EVALUABLE_KEY, words, "warning")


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
    return _RuleFailure(reason)
