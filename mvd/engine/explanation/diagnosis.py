"""Says why a rule failed: what was required, what was found, and the nearest miss."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from mvd._base.text import listing, shorten
from mvd.engine.evaluation.members import Member
from mvd.engine.evaluation.row_tables import NOTHING_BOUND, Table, as_mapping
from mvd.engine.evaluation.rows import RowBuilder, by_value
from mvd.engine.evaluation.verdicts import Evaluator, Target, nested_target
from mvd.engine.evaluation.walker import Walker, is_allowed_count
from mvd.engine.explanation.template_mismatch import template_mismatch
from mvd.engine.explanation.values_found import ValuesFound, absent_owner, describe, meeting, values_of
from mvd.engine.explanation.wording import condition_text, count_text, message_in, rule_text, scope_text, value_text
from mvd.engine.rules.concept import CompiledTemplateRule, ForEvery, Rule, RuleGroup, TableRow, TemplateMatch
from mvd.engine.rules.conditions import Condition, RuleIdTest, UniqueTest, conjuncts, leaves, rule_ids_in
from mvd.engine.rules.errors import NotEvaluable
from mvd.engine.rules.template import TemplateTree
from mvd.view import TemplateRule, TemplateRules
from mvd.view.elements import REQUIRED

_MOST_FAILURES = 3


@dataclass(frozen=True)
class Failure:
    """One reason for a verdict."""

    needs: str
    found: str
    progress: float = 0
    """The share of the rule that held, by which the nearest of several alternatives is chosen."""
    note: str = ""
    """The author's RuleMessage or Description."""
    verb: str = "needs"
    who: str = ""
    has_alternatives: bool = False
    is_stated: bool = False
    """Whether `needs` is in the author's words."""

    def __str__(self) -> str:
        text = f"{self.who} {self.verb} {self.needs}".strip() + ", or an alternative" * self.has_alternatives
        text += f"; found {self.found}" if self.found else ""
        return f"{self.note.rstrip('.:')}: {text}" if self.note else text


class _RuleStage(NamedTuple):
    """One part of a rule, with the rows that decide it and those before it."""

    part: Condition
    rows: RowBuilder
    held: dict[Table, bool]
    """Whether a table gets past this part. Rules that start alike share it."""
    failures: dict[Table, Failure]
    """What to say of a table that does not. Equal rules share it."""


class Diagnosis:
    """Explains verdicts on one model. Instances whose rows are equal share the work."""

    def __init__(self, walker: Walker, lang: str | None) -> None:
        self._walker = walker
        self._lang = lang
        self._rows: dict[Hashable, RowBuilder] = {}
        self._stages: dict[CompiledTemplateRule, list[_RuleStage]] = {}
        self._values = lru_cache(256)(_as_mappings)
        self._held: defaultdict[Hashable, dict[Table, bool]] = defaultdict(dict)
        self._misses: defaultdict[Hashable, dict[Table, Failure]] = defaultdict(dict)
        self._witnesses: dict[tuple[CompiledTemplateRule, Table], str] = {}

    def message(self, rule: Rule, target: Target, evaluator: Evaluator, *, wanted: bool) -> str:
        """Why the rule's verdict is not the wanted one."""
        try:
            failures = self.failures(rule, target, evaluator, wanted)
        except NotEvaluable:
            # The verdict stands, even if the values behind it are too many to list.
            failures = [Failure(rule_text(rule), "", verb="needs" if wanted else "must not have")]
        texts = list(dict.fromkeys(map(str, failures)))
        more = f" (and {len(texts) - _MOST_FAILURES} more)" if len(texts) > _MOST_FAILURES else ""
        return ". Also: ".join(texts[:_MOST_FAILURES]) + more

    def failures(self, rule: Rule, target: Target, evaluator: Evaluator, wanted: bool) -> list[Failure]:
        if isinstance(rule, CompiledTemplateRule):
            failure = self._lacking(rule, target, evaluator) if wanted else self._present(rule, target, evaluator)
            return self._noted([failure], rule.source, wanted)
        if isinstance(rule, RuleGroup):
            return self._noted(self._group(rule, target, evaluator, wanted), rule.source, wanted)
        if isinstance(rule, TableRow):
            return self._table_row(rule, target, evaluator, wanted)
        if isinstance(rule, TemplateMatch):
            if not wanted:
                return [Failure(rule_text(rule), "", verb="must not have")]
            needs, found, messages = template_mismatch(rule.tree, target.instances, self._walker)
            return [Failure(needs, found, note=message_in(messages, self._lang))]
        return self._for_every(rule, target, evaluator, wanted)

    def _noted(
        self, failures: list[Failure], source: TemplateRule | TemplateRules | None, wanted: bool
    ) -> list[Failure]:
        """Attach the author's words. A RuleMessage further out beats a Description further in."""
        if source is None:
            return failures
        message = message_in(source.messages, self._lang)
        note = shorten(" ".join((source.description or "").split()), 250)
        if note.startswith(REQUIRED):
            if not any(failure.is_stated for failure in failures):
                nearest, verb = (
                    max(failures, key=lambda failure: failure.progress),
                    "required:" if wanted else "not allowed:",
                )
                found = "" if nearest.found == "it" else nearest.found
                failures = [
                    Failure(note.removeprefix(REQUIRED), found, nearest.progress, nearest.note, verb, is_stated=True)
                ]
            note = ""
        note = message or note
        return (
            [failure if failure.note and not message else replace(failure, note=note) for failure in failures]
            if note
            else failures
        )

    def _group(self, group: RuleGroup, target: Target, evaluator: Evaluator, wanted: bool) -> list[Failure]:
        verdicts = [(rule, evaluator.verdict(rule, target)) for rule in group.rules]
        true = [rule for rule, verdict in verdicts if verdict]
        false = [rule for rule, verdict in verdicts if verdict is False]
        if group.connective in ("xor", "nxor") and (true or not wanted or group.connective == "nxor"):
            found = f"{len(true)} of them" + (f": {listing(rule_text(rule) for rule in true)}" if true else "")
            return [Failure(rule_text(group), found, verb="needs" if wanted else "must not have")]
        # What is left comes down to "all" or "any" of the rules having one truth.
        is_negated = group.connective in ("nand", "nor", "not")
        truth = not wanted if is_negated else wanted
        needs_all = truth == (group.connective in ("and", "nand"))
        culprits = false if truth else true
        explained = [self.failures(rule, target, evaluator, truth) for rule in culprits[:20]]
        if needs_all or len(explained) == 1:
            return [failure for failures in explained for failure in failures]
        if not truth:
            found = listing((failure.found for failures in explained for failure in failures if failure.found), 3)
            return [
                Failure(
                    " and ".join(rule_text(rule, bracket=True) for rule in culprits[:3]), found, verb="must not have"
                )
            ]
        nearest = max(explained, key=lambda failures: min(failure.progress for failure in failures))
        is_flat = not nearest[0].is_stated and all(isinstance(rule, CompiledTemplateRule) for rule in culprits)
        if is_flat and len(text := rule_text(group)) <= 200:
            return [replace(nearest[0], needs=text)]
        return [replace(nearest[0], has_alternatives=True), *nearest[1:]]

    def _table_row(self, row: TableRow, target: Target, evaluator: Evaluator, wanted: bool) -> list[Failure]:
        failures = self.failures(row.rule, target, evaluator, wanted)
        selecting = conjuncts(row.selector.condition)
        others = [part for part in conjuncts(row.rule.condition) if part not in selecting]
        needs = " and ".join(dict.fromkeys(condition_text(part, bracket=len(others) > 1) for part in others))
        who = f"with {rule_text(row.selector)}, it"
        return [
            failure
            if failure.is_stated
            else replace(failure, who=who, needs=failure.needs if row.rule.nested else needs)
            for failure in failures
        ]

    def _for_every(self, rule: ForEvery, target: Target, evaluator: Evaluator, wanted: bool) -> list[Failure]:
        if not wanted:
            return [Failure(rule_text(rule), "", verb="must not have")]
        selected, bounds = evaluator.selected(rule, target), rule.source
        if rule.rule is None or not is_allowed_count(len(selected), bounds.min_occurrence, bounds.max_occurrence):
            return [
                Failure(count_text(rule), str(len(selected) or "none"), note=message_in(bounds.messages, self._lang))
            ]
        failures = []
        for each in [each for each in selected if evaluator.verdict(rule.rule, each) is False][:20]:
            member, scope = each.occurrence, scope_text(rule)
            place = f" in member {member.position + 1}, {value_text(member)}" if member and rule.ranges_over else ""
            failures += [
                replace(
                    failure,
                    needs=f"{failure.needs} {'' if failure.is_stated else scope}".strip(),
                    found=failure.found and failure.found + place,
                )
                for failure in self.failures(rule.rule, each, evaluator, True)
            ]
        return failures

    def _rows_for(self, tree: TemplateTree, parts: Sequence[Condition]) -> RowBuilder:
        """Rows over the RuleIDs of these parts, shared by all rules that name the same ones."""
        names = frozenset[str]().union(*map(rule_ids_in, parts))
        nested = frozenset(part.rule_id for part in parts if isinstance(part, RuleIdTest) and part.expression is None)

        def key(rule_id: str, member: Member) -> Hashable:
            return (
                (member.owner, member.attribute_rule, member.entity_rule)
                if rule_id in nested
                else by_value(rule_id, member)
            )

        if (tree, names, nested) not in self._rows:
            self._rows[tree, names, nested] = RowBuilder(names, key, self._walker.limits.rows, is_local=tree.is_local)
        return self._rows[tree, names, nested]

    def _stages_of(self, rule: CompiledTemplateRule) -> list[_RuleStage]:
        """The rule's parts from the root downwards."""
        if rule not in self._stages:

            def depth(part: Condition) -> tuple[bool, int, bool]:
                is_nested = isinstance(part, RuleIdTest) and part.expression is None
                return (
                    is_nested,
                    max(map(rule.tree.depth, rule_ids_in(part))),
                    not (isinstance(part, RuleIdTest) and part.texts),
                )

            parts = tuple(sorted(conjuncts(rule.condition), key=depth))
            # A name below shows whether what is missing is present elsewhere, so a stage's rows include the next one.
            ends = [n + 1 + _is_name_below(rule.tree, parts[n : n + 2]) for n in range(len(parts))]
            is_own = rule.nested or any(isinstance(leaf, UniqueTest) for leaf in leaves(rule.condition))
            scope = rule if is_own else rule.tree
            self._stages[rule] = [
                _RuleStage(
                    parts[n],
                    self._rows_for(rule.tree, parts[:end]),
                    self._held[scope, parts[: n + 1]],
                    self._misses[scope, parts, rule_text(rule), n],
                )
                for n, end in enumerate(ends)
            ]
        return self._stages[rule]

    def _lacking(self, rule: CompiledTemplateRule, target: Target, evaluator: Evaluator) -> Failure:
        members, stages, is_unique = (
            evaluator.starts(rule.tree, target),
            self._stages_of(rule),
            evaluator.uniqueness(rule),
        )
        if not members and target.instances and not target.occurrence:
            needs, found, messages = template_mismatch(rule.tree, target.instances, self._walker)
            return Failure(needs, found, note=message_in(messages, self._lang))
        parts, rows = [stage.part for stage in stages], None
        for index, stage in enumerate(stages):
            if stage.rows is not rows:
                rows, table = stage.rows, _table(stage.rows, members)
            if table not in stage.held:
                stage.held[table] = bool(meeting(self._values(table), parts[: index + 1], is_unique))
            if not stage.held[table]:
                break
        if index == 0 and table == NOTHING_BOUND and (owner := absent_owner(parts[0], members)):
            return Failure(rule_text(rule), f"no {owner}", progress=-1)
        if table not in stage.failures:
            stage.failures[table] = self._miss(rule, ValuesFound(self._values(table), parts, index, is_unique))
        return stage.failures[table]

    def _miss(self, rule: CompiledTemplateRule, found: ValuesFound) -> Failure:
        part, progress = found.parts[found.index], found.index / len(found.parts)
        if isinstance(part, RuleIdTest) and part.expression is None:
            return self._nested(rule, found, part) or Failure(rule_text(rule), f"no {part.rule_id}", progress)
        text, is_near = describe(found)
        return Failure(rule_text(rule), text, progress + is_near / (2 * len(found.parts)))

    def _nested(self, rule: CompiledTemplateRule, found: ValuesFound, part: RuleIdTest) -> Failure | None:
        members = sorted((row[part.rule_id] for row in found.reached() if part.rule_id in row), key=value_text)
        evaluator = Evaluator(self._walker)
        for member in members[:1]:
            for rule_id, concept in rule.nested:
                target = nested_target(concept, member, rule_id)
                if rule_id == part.rule_id and evaluator.verdict(concept.rule, target) is False:
                    first, *others = self.failures(concept.rule, target, evaluator, True)
                    outer = [each for each in found.parts if not isinstance(each, RuleIdTest) or each.expression]
                    needs = " and ".join([*map(condition_text, outer), f"{rule_id} with {first.needs}"])
                    more = f" (and {len(others)} more)" if others else ""
                    return replace(first, needs=needs + more, progress=found.index / len(found.parts))
        return None

    def _present(self, rule: CompiledTemplateRule, target: Target, evaluator: Evaluator) -> Failure:
        needs, found = rule_text(rule), self.satisfying_values(rule, target, evaluator)
        return Failure(needs, "it" if found == needs else found, verb="must not have")

    def satisfying_values(self, rule: CompiledTemplateRule, target: Target, evaluator: Evaluator) -> str:
        """The values in a row that satisfies the rule."""
        stages = self._stages_of(rule)
        table = _table(stages[-1].rows, evaluator.starts(rule.tree, target))
        if (rule, table) not in self._witnesses:
            rows = meeting(self._values(table), [rule.condition], evaluator.uniqueness(rule))
            parts = [stage.part for stage in stages]
            self._witnesses[rule, table] = min((values_of(parts, row) for row in rows), default="")
        return self._witnesses[rule, table]


def _is_name_below(tree: TemplateTree, pair: Sequence[Condition]) -> bool:
    first, last = pair[0], pair[-1]
    is_name = isinstance(last, RuleIdTest) and bool(last.texts)
    return is_name and max(map(tree.depth, rule_ids_in(last))) > max(map(tree.depth, rule_ids_in(first)))


def _as_mappings(table: Table) -> list[dict[str, Member]]:
    return list(map(as_mapping, table))


def _table(rows: RowBuilder, members: Sequence[Member]) -> Table:
    return rows.around(members[0]) if len(members) == 1 else frozenset().union(*map(rows.around, members))
