"""Describes what an instance has in place of what a TemplateRule asks for."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from mvd._base.text import listing
from mvd.engine.evaluation.members import Member
from mvd.engine.evaluation.verdicts import IsUnique
from mvd.engine.explanation.wording import name_of, value_text
from mvd.engine.rules.conditions import Condition, RuleIdTest, UniqueTest, holds, leaves
from mvd.engine.rules.values import read_number
from mvd.model.protocol import Unreadable
from mvd.view.parameters.expression import Literal, Metric, Parameter, terms

Values = Mapping[str, Member]


@dataclass(frozen=True)
class ValuesFound:
    """An instance's rows, the parts of a rule in order, and the first part that no row gets past."""

    rows: Sequence[Values]
    parts: Sequence[Condition]
    index: int
    is_unique: IsUnique

    def meeting(self, parts: Sequence[Condition]) -> list[Values]:
        return meeting(self.rows, parts, self.is_unique)

    def reached(self) -> list[Values]:
        """The rows that satisfy the parts before the failing one."""
        return self.meeting(self.parts[: self.index])


def meeting(rows: Sequence[Values], parts: Sequence[Condition], is_unique: IsUnique) -> list[Values]:
    """The rows that satisfy all the parts."""
    for part in parts:
        if isinstance(part, RuleIdTest):
            name = part.rule_id
            met = set(filter(part.holds, {row.get(name) for row in rows}))
            rows = [row for row in rows if row.get(name) in met]
        else:
            rows = [row for row in rows if holds(part, row, is_unique)]
    return list(rows)


def describe(found: ValuesFound) -> tuple[str, bool]:
    """What was found, and whether it is a near miss."""
    part, reached = found.parts[found.index], found.reached()
    if not isinstance(part, RuleIdTest):
        values = listing(sorted({values_of([part], row) for row in reached}), 3)
        is_shared = isinstance(part, UniqueTest) and part.wanted and all(_has_value(row, part) for row in reached)
        return values + (", which another instance has too" if is_shared else ""), False
    name, members = name_of(part.rule_id), [row[part.rule_id] for row in reached if part.rule_id in row]
    if near := _misspelt(part, members):
        return f"{name} {near}, which differs only in case or spacing", True
    if elsewhere := _elsewhere(found, part):
        return elsewhere, True
    if not members:
        return f"no {name}", False
    metric = _metrics([part])[part.rule_id]
    texts = sorted({_measured(part.rule_id, metric, member, typed=_is_wrong_kind(part, member)) for member in members})
    is_one_of_many = part.texts and (len(texts) > 1 or found.index + 1 < len(found.parts))
    return f"{'only ' if is_one_of_many else ''}{name} {listing(texts)}", False


def _has_value(row: Values, part: UniqueTest) -> bool:
    return part.rule_id in row and row[part.rule_id].is_comparable()


def absent_owner(part: Condition, members: Sequence[Member]) -> str | None:
    """The entity of which there is none, if the part asks for one's name: plainer than "no PsetName"."""
    if not (isinstance(part, RuleIdTest) and members):
        return None
    attribute_rules = [
        attribute_rule
        for attribute_rule in members[0].entity_rule.descend(part.rule_id)
        if part.rule_id in attribute_rule.rule_ids
    ]
    owners = [
        attribute_rule.owner or ""
        for attribute_rule in attribute_rules
        if attribute_rule.attribute == "Name" and attribute_rule not in members[0].entity_rule.all_attribute_rules
    ]
    if len(owners) < len(attribute_rules) or any(_reaches(member, part.rule_id, set()) for member in members):
        return None
    return " or ".join(dict.fromkeys(filter(None, owners)))


def _reaches(member: Member, rule_id: str, seen: set[object]) -> bool:
    """Whether some instance from here on has the attribute that carries the RuleID."""
    if (member.entity_rule, member.value) in seen:
        return False
    seen.add((member.entity_rule, member.value))
    return any(
        rule_id in attribute_rule.rule_ids
        or any(_reaches(below, rule_id, seen) for below in member.walker.members(attribute_rule, member))
        for attribute_rule in member.attribute_rules()
        if rule_id in attribute_rule.all_rule_ids
    )


def values_of(parts: Sequence[Condition], row: Values) -> str:
    """What one row holds for the RuleIDs of these parts."""
    return " and ".join(
        f"{name_of(name)} {_measured(name, metric, row[name])}" if name in row else f"no {name_of(name)}"
        for name, metric in _metrics(parts).items()
    )


def _metrics(parts: Sequence[Condition]) -> dict[str, Metric]:
    metrics: dict[str, Metric] = {}
    for leaf in (leaf for part in parts for leaf in leaves(part)):
        for term in terms(leaf.expression) if leaf.expression else ():
            for side in (term.left, term.right):
                if isinstance(side, Parameter):
                    metrics.setdefault(side.rule_id or "", side.metric)
            if isinstance(leaf, RuleIdTest) and leaf.texts:
                break
    return metrics


def _measured(rule_id: str, metric: Metric, member: Member, *, typed: bool = False) -> str:
    if isinstance(member.value, Unreadable):
        return value_text(member)
    if metric == "Size":
        return f"with a size of {member.size(rule_id)}"
    if metric == "Type":
        return f"of type {member.type}"
    return value_text(member, typed=typed)


@lru_cache(maxsize=4096)
def _squeezed(text: str) -> str:
    return re.sub(r"[\s_\-]+", "", text).casefold()


@lru_cache(maxsize=64)
def _spellings(texts: frozenset[str]) -> frozenset[str]:
    return frozenset(map(_squeezed, texts))


def _misspelt(part: RuleIdTest, members: Sequence[Member]) -> str:
    strings = [member for member in members if isinstance(member.value, str)]
    if not (part.texts and strings):
        return ""
    wanted = _spellings(part.texts)
    return listing(sorted({value_text(member) for member in strings if _squeezed(str(member.value)) in wanted}))


def _elsewhere(found: ValuesFound, part: RuleIdTest) -> str:
    """Look for a name under another parent than the rule's, such as a property in another set."""
    parts, index = found.parts, found.index
    for parent in (index - 1, index):
        if parent < 0 or parent + 1 == len(parts):
            continue
        outer, inner = parts[parent], parts[parent + 1]
        if not (isinstance(outer, RuleIdTest) and outer.texts and isinstance(inner, RuleIdTest) and inner.texts):
            continue
        rows = [row for row in found.meeting([*parts[:parent], inner]) if outer.rule_id in row]
        rows = [row for row in rows if _is_inside(row[inner.rule_id], row[outer.rule_id])]
        if rows and part in (outer, inner):
            places = listing(sorted({value_text(row[outer.rule_id]) for row in rows}))
            what = min(value_text(row[inner.rule_id]) for row in rows)
            return f"{name_of(inner.rule_id)} {what} only under {name_of(outer.rule_id)} {places}"
    return ""


def _is_inside(inner: Member, outer: Member) -> bool:
    """Whether `inner` lies in a part of the template that `outer` names, as a property lies in a set."""
    if outer.parent is None or outer.parent.attribute_rule is None:
        return False
    return any(above.attribute_rule is outer.parent.attribute_rule for above in list(inner.ancestors())[1:])


def _is_wrong_kind(part: RuleIdTest, member: Member) -> bool:
    """Whether the literal is a number or a logical and the value is not, or the other way round."""
    term = next(terms(part.expression)) if part.expression else None
    if (
        term is None
        or term.left.metric != "Value"
        or not isinstance(term.right, Literal)
        or member.instance is not None
    ):
        return False
    if member.walker.types.release.find(term.right.text):
        return True
    if isinstance(member.value, bool):
        return term.right.text.upper() not in ("TRUE", "FALSE", "UNKNOWN")
    if isinstance(member.value, str):
        return term.right.kind in ("number", "logical")
    return read_number(term.right.text) is None
