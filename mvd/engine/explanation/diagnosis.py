"""Says why a rule failed: what was required, what was found, and the nearest miss."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from mvd._base.text import listing, shorten
from mvd.engine.evaluation.members import Member
from mvd.engine.evaluation.rows import NOTHING_BOUND, Rows, Table, as_mapping, by_value
from mvd.engine.evaluation.verdicts import Evaluator, Target, is_allowed_count, nested_subject
from mvd.engine.evaluation.walker import Walker
from mvd.engine.explanation.template_mismatch import unmatched
from mvd.engine.explanation.values_found import Found, absent_owner, describe, meeting, values_of
from mvd.engine.explanation.wording import condition_text, count_text, message_in, rule_text, scope_text, value_text
from mvd.engine.rules.concept import CompiledTemplateRule, ForEvery, Rule, RuleGroup, TableRow, TemplateMatch
from mvd.engine.rules.conditions import Condition, RuleIdTest, UniqueTest, conjuncts, leaves, names_in
from mvd.engine.rules.errors import NotEvaluable
from mvd.engine.rules.template import TemplateTree
from mvd.view import TemplateRule, TemplateRules
from mvd.view.elements import REQUIRED

_MOST_MISSES = 3


@dataclass(frozen=True)
class Miss:
    """One reason for a verdict."""

    needs: str
    found: str
    progress: float = 0
    """The share of the rule that held, by which the nearest of several alternatives is chosen."""
    note: str = ""
    """The author's RuleMessage or Description."""
    verb: str = "needs"
    subject: str = ""
    has_alternatives: bool = False
    is_stated: bool = False
    """Whether `needs` is in the author's words."""

    def __str__(self) -> str:
        text = f"{self.subject} {self.verb} {self.needs}".strip() + ", or an alternative" * self.has_alternatives
        text += f"; found {self.found}" if self.found else ""
        return f"{self.note.rstrip('.:')}: {text}" if self.note else text


class _Stage(NamedTuple):
    """One part of a rule, with the rows that decide it and those before it."""

    part: Condition
    rows: Rows
    held: dict[Table, bool]
    """Whether a table gets past this part. Rules that start alike share it."""
    misses: dict[Table, Miss]
    """What to say of a table that does not. Equal rules share it."""


class Explainer:
    """Explains verdicts on one model. Instances whose rows are equal share the work."""

    def __init__(self, walker: Walker, lang: str | None) -> None:
        self._walker = walker
        self._lang = lang
        self._rows: dict[Hashable, Rows] = {}
        self._stages: dict[CompiledTemplateRule, list[_Stage]] = {}
        self._values = lru_cache(256)(_as_mappings)
        self._held: defaultdict[Hashable, dict[Table, bool]] = defaultdict(dict)
        self._misses: defaultdict[Hashable, dict[Table, Miss]] = defaultdict(dict)
        self._witnesses: dict[tuple[CompiledTemplateRule, Table], str] = {}

    def message(self, rule: Rule, subject: Target, judge: Evaluator, *, wanted: bool) -> str:
        """Why the rule's verdict is not the wanted one."""
        try:
            misses = self.misses(rule, subject, judge, wanted)
        except NotEvaluable:
            # The verdict stands, even if the values behind it are too many to list.
            misses = [Miss(rule_text(rule), "", verb="needs" if wanted else "must not have")]
        texts = list(dict.fromkeys(map(str, misses)))
        more = f" (and {len(texts) - _MOST_MISSES} more)" if len(texts) > _MOST_MISSES else ""
        return ". Also: ".join(texts[:_MOST_MISSES]) + more

    def misses(self, rule: Rule, subject: Target, judge: Evaluator, wanted: bool) -> list[Miss]:
        if isinstance(rule, CompiledTemplateRule):
            miss = self._lacking(rule, subject, judge) if wanted else self._present(rule, subject, judge)
            return self._noted([miss], rule.source, wanted)
        if isinstance(rule, RuleGroup):
            return self._noted(self._group(rule, subject, judge, wanted), rule.source, wanted)
        if isinstance(rule, TableRow):
            return self._table_row(rule, subject, judge, wanted)
        if isinstance(rule, TemplateMatch):
            if not wanted:
                return [Miss(rule_text(rule), "", verb="must not have")]
            needs, found, messages = unmatched(rule.tree, subject.instances, self._walker)
            return [Miss(needs, found, note=message_in(messages, self._lang))]
        return self._for_every(rule, subject, judge, wanted)

    def _noted(self, misses: list[Miss], source: TemplateRule | TemplateRules | None, wanted: bool) -> list[Miss]:
        """Attach the author's words. A RuleMessage further out beats a Description further in."""
        if source is None:
            return misses
        message = message_in(source.messages, self._lang)
        note = shorten(" ".join((source.description or "").split()), 250)
        if note.startswith(REQUIRED):
            if not any(miss.is_stated for miss in misses):
                nearest, verb = max(misses, key=lambda miss: miss.progress), "required:" if wanted else "not allowed:"
                found = "" if nearest.found == "it" else nearest.found
                misses = [
                    Miss(note.removeprefix(REQUIRED), found, nearest.progress, nearest.note, verb, is_stated=True)
                ]
            note = ""
        note = message or note
        return [miss if miss.note and not message else replace(miss, note=note) for miss in misses] if note else misses

    def _group(self, group: RuleGroup, subject: Target, judge: Evaluator, wanted: bool) -> list[Miss]:
        verdicts = [(rule, judge.verdict(rule, subject)) for rule in group.rules]
        true = [rule for rule, verdict in verdicts if verdict]
        false = [rule for rule, verdict in verdicts if verdict is False]
        if group.connective in ("xor", "nxor") and (true or not wanted or group.connective == "nxor"):
            found = f"{len(true)} of them" + (f": {listing(rule_text(rule) for rule in true)}" if true else "")
            return [Miss(rule_text(group), found, verb="needs" if wanted else "must not have")]
        # What is left comes down to "all" or "any" of the rules having one truth.
        truth = wanted != (group.connective in ("nand", "nor", "not"))
        needs_all = truth == (group.connective in ("and", "nand"))
        culprits = false if truth else true
        explained = [self.misses(rule, subject, judge, truth) for rule in culprits[:20]]
        if needs_all or len(explained) == 1:
            return [miss for misses in explained for miss in misses]
        if not truth:
            found = listing((miss.found for misses in explained for miss in misses if miss.found), 3)
            return [
                Miss(" and ".join(rule_text(rule, bracket=True) for rule in culprits[:3]), found, verb="must not have")
            ]
        nearest = max(explained, key=lambda misses: min(miss.progress for miss in misses))
        is_flat = not nearest[0].is_stated and all(isinstance(rule, CompiledTemplateRule) for rule in culprits)
        if is_flat and len(text := rule_text(group)) <= 200:
            return [replace(nearest[0], needs=text)]
        return [replace(nearest[0], has_alternatives=True), *nearest[1:]]

    def _table_row(self, row: TableRow, subject: Target, judge: Evaluator, wanted: bool) -> list[Miss]:
        misses = self.misses(row.rule, subject, judge, wanted)
        selecting = conjuncts(row.selector.condition)
        others = [part for part in conjuncts(row.rule.condition) if part not in selecting]
        needs = " and ".join(dict.fromkeys(condition_text(part, bracket=len(others) > 1) for part in others))
        who = f"with {rule_text(row.selector)}, it"
        return [
            miss if miss.is_stated else replace(miss, subject=who, needs=miss.needs if row.rule.nested else needs)
            for miss in misses
        ]

    def _for_every(self, rule: ForEvery, subject: Target, judge: Evaluator, wanted: bool) -> list[Miss]:
        if not wanted:
            return [Miss(rule_text(rule), "", verb="must not have")]
        selected, bounds = judge.selected(rule, subject), rule.source
        if rule.rule is None or not is_allowed_count(len(selected), bounds.min_occurrence, bounds.max_occurrence):
            return [Miss(count_text(rule), str(len(selected) or "none"), note=message_in(bounds.messages, self._lang))]
        misses = []
        for each in [each for each in selected if judge.verdict(rule.rule, each) is False][:20]:
            site, scope = each.occurrence, scope_text(rule)
            place = f" in member {site.position + 1}, {value_text(site)}" if site and rule.stops else ""
            misses += [
                replace(
                    miss,
                    needs=f"{miss.needs} {'' if miss.is_stated else scope}".strip(),
                    found=miss.found and miss.found + place,
                )
                for miss in self.misses(rule.rule, each, judge, True)
            ]
        return misses

    def _rows_for(self, tree: TemplateTree, parts: Sequence[Condition]) -> Rows:
        """Rows over the RuleIDs of these parts, shared by all rules that name the same ones."""
        names = frozenset[str]().union(*map(names_in, parts))
        nested = frozenset(part.rule_id for part in parts if isinstance(part, RuleIdTest) and part.expression is None)

        def key(rule_id: str, site: Member) -> Hashable:
            return (site.owner, site.step, site.branch) if rule_id in nested else by_value(rule_id, site)

        if (tree, names, nested) not in self._rows:
            self._rows[tree, names, nested] = Rows(names, key, self._walker.limits.rows, is_local=tree.is_local)
        return self._rows[tree, names, nested]

    def _stages_of(self, rule: CompiledTemplateRule) -> list[_Stage]:
        """The rule's parts from the root downwards."""
        if rule not in self._stages:

            def depth(part: Condition) -> tuple[bool, int, bool]:
                is_nested = isinstance(part, RuleIdTest) and part.expression is None
                return (
                    is_nested,
                    max(map(rule.tree.depth, names_in(part))),
                    not (isinstance(part, RuleIdTest) and part.texts),
                )

            parts = tuple(sorted(conjuncts(rule.condition), key=depth))
            # A name below shows whether what is missing is present elsewhere, so a stage's rows include the next one.
            ends = [n + 1 + _is_name_below(rule.tree, parts[n : n + 2]) for n in range(len(parts))]
            is_own = rule.nested or any(isinstance(leaf, UniqueTest) for leaf in leaves(rule.condition))
            scope = rule if is_own else rule.tree
            self._stages[rule] = [
                _Stage(
                    parts[n],
                    self._rows_for(rule.tree, parts[:end]),
                    self._held[scope, parts[: n + 1]],
                    self._misses[scope, parts, rule_text(rule), n],
                )
                for n, end in enumerate(ends)
            ]
        return self._stages[rule]

    def _lacking(self, rule: CompiledTemplateRule, subject: Target, judge: Evaluator) -> Miss:
        sites, stages, is_unique = judge.sites(rule.tree, subject), self._stages_of(rule), judge.uniqueness(rule)
        if not sites and subject.instances and not subject.occurrence:
            needs, found, messages = unmatched(rule.tree, subject.instances, self._walker)
            return Miss(needs, found, note=message_in(messages, self._lang))
        parts, rows = [stage.part for stage in stages], None
        for index, stage in enumerate(stages):
            if stage.rows is not rows:
                rows, table = stage.rows, _table(stage.rows, sites)
            if table not in stage.held:
                stage.held[table] = bool(meeting(self._values(table), parts[: index + 1], is_unique))
            if not stage.held[table]:
                break
        if index == 0 and table == NOTHING_BOUND and (owner := absent_owner(parts[0], sites)):
            return Miss(rule_text(rule), f"no {owner}", progress=-1)
        if table not in stage.misses:
            stage.misses[table] = self._miss(rule, Found(self._values(table), parts, index, is_unique))
        return stage.misses[table]

    def _miss(self, rule: CompiledTemplateRule, found: Found) -> Miss:
        part, progress = found.parts[found.index], found.index / len(found.parts)
        if isinstance(part, RuleIdTest) and part.expression is None:
            return self._nested(rule, found, part) or Miss(rule_text(rule), f"no {part.rule_id}", progress)
        text, is_near = describe(found)
        return Miss(rule_text(rule), text, progress + is_near / (2 * len(found.parts)))

    def _nested(self, rule: CompiledTemplateRule, found: Found, part: RuleIdTest) -> Miss | None:
        sites = sorted((row[part.rule_id] for row in found.reached() if part.rule_id in row), key=value_text)
        judge = Evaluator(self._walker)
        for site in sites[:1]:
            for rule_id, concept in rule.nested:
                subject = nested_subject(concept, site, rule_id)
                if rule_id == part.rule_id and judge.verdict(concept.rule, subject) is False:
                    first, *others = self.misses(concept.rule, subject, judge, True)
                    outer = [each for each in found.parts if not isinstance(each, RuleIdTest) or each.expression]
                    needs = " and ".join([*map(condition_text, outer), f"{rule_id} with {first.needs}"])
                    more = f" (and {len(others)} more)" if others else ""
                    return replace(first, needs=needs + more, progress=found.index / len(found.parts))
        return None

    def _present(self, rule: CompiledTemplateRule, subject: Target, judge: Evaluator) -> Miss:
        needs, found = rule_text(rule), self.witness(rule, subject, judge)
        return Miss(needs, "it" if found == needs else found, verb="must not have")

    def witness(self, rule: CompiledTemplateRule, subject: Target, judge: Evaluator) -> str:
        """The values in a row that satisfies the rule."""
        stages = self._stages_of(rule)
        table = _table(stages[-1].rows, judge.sites(rule.tree, subject))
        if (rule, table) not in self._witnesses:
            rows = meeting(self._values(table), [rule.condition], judge.uniqueness(rule))
            parts = [stage.part for stage in stages]
            self._witnesses[rule, table] = min((values_of(parts, row) for row in rows), default="")
        return self._witnesses[rule, table]


def _is_name_below(tree: TemplateTree, pair: Sequence[Condition]) -> bool:
    first, last = pair[0], pair[-1]
    is_name = isinstance(last, RuleIdTest) and bool(last.texts)
    return is_name and max(map(tree.depth, names_in(last))) > max(map(tree.depth, names_in(first)))


def _as_mappings(table: Table) -> list[dict[str, Member]]:
    return list(map(as_mapping, table))


def _table(rows: Rows, sites: Sequence[Member]) -> Table:
    return rows.around(sites[0]) if len(sites) == 1 else frozenset().union(*map(rows.around, sites))
