"""Says why a template does not match an instance."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mvd._base.text import listing
from mvd.engine.evaluation.members import Member
from mvd.engine.evaluation.walker import Walker, count_members
from mvd.engine.explanation.wording import condition_text, count_range, value_text
from mvd.engine.rules.template import AttributeRuleNode, EntityRuleNode, TemplateTree
from mvd.model.protocol import Instance
from mvd.model.values import flatten
from mvd.view import RuleMessage


class _TemplateMismatch(NamedTuple):
    depth: int
    needs: str
    found: str
    messages: tuple[RuleMessage, ...] = ()


def template_mismatch(
    tree: TemplateTree, instances: Sequence[Instance], walker: Walker
) -> tuple[str, str, tuple[RuleMessage, ...]]:
    """What the template needs, what was found where a row got furthest, and that Constraint's messages."""
    roots = [walker.member_for(tree.root, instance) for instance in instances]
    mismatches = [mismatch for root in roots for mismatch in _mismatches(walker, root, 0, set())]
    if mismatches:
        deepest = max(mismatches, key=lambda mismatch: mismatch.depth)
        found = listing(sorted({mismatch.found for mismatch in mismatches if mismatch.needs == deepest.needs}))
        return deepest.needs, found, deepest.messages
    attribute_rules = [(attribute_rule, root) for root in roots for attribute_rule in root.attribute_rules()]
    if not attribute_rules:
        return f"a match of the template '{tree.name}'", "that it has no rules" if roots else "nothing to match", ()
    wanted = list(dict.fromkeys(_wanted(attribute_rule) for attribute_rule, _ in attribute_rules))
    others = sorted({name for attribute_rule, root in attribute_rules for name in _types_present(attribute_rule, root)})
    needs = wanted[0] if len(wanted) == 1 else f"one of {listing(wanted)}"
    return needs, f"only {listing(others)}" if others else "none", ()


def _mismatches(
    walker: Walker, member: Member, depth: int, seen: set[tuple[EntityRuleNode, Instance | None]]
) -> Iterator[_TemplateMismatch]:
    if (member.entity_rule, member.instance) in seen:
        return
    seen.add((member.entity_rule, member.instance))
    for attribute_rule in member.attribute_rules():
        members = walker.members(attribute_rule, member) if attribute_rule.is_constrained else []
        if not attribute_rule.is_constrained or (
            walker.keeps_owner(attribute_rule, member) and walker.reaches_constraints(attribute_rule, member)
        ):
            continue
        candidates = walker.candidates(attribute_rule, member)
        for each in attribute_rule.with_entity_rules:
            count = count_members(each, members)
            if each.cardinality and not walker.keeps_owner(attribute_rule, member):
                yield _TemplateMismatch(
                    depth, f"{count_range(*each.cardinality)} of {attribute_rule.attribute}", str(count or "none")
                )
        if not candidates:
            others = _types_present(attribute_rule, member)
            yield _TemplateMismatch(depth, _wanted(attribute_rule), f"only {listing(others)}" if others else "none")
        for candidate in (
            each.under(entity_rule) for each in candidates for entity_rule in each.entity_rule.merged_from
        ):
            if constraint := walker.broken_constraint(candidate):
                needs = condition_text(constraint.condition).replace("a value", attribute_rule.attribute, 1)
                yield _TemplateMismatch(depth + 1, needs, value_text(candidate), constraint.source.messages)
            else:
                yield from _mismatches(walker, candidate, depth + 1, seen)


def _wanted(attribute_rule: AttributeRuleNode) -> str:
    """The attribute and, if they are entities, what its members have to be."""
    entities = [
        entity_rule.entity
        for entity_rule in attribute_rule.entity_rules
        if entity_rule.entity and entity_rule.all_attribute_rules
    ]
    return f"{attribute_rule.attribute} ({listing(entities, 3)})" if entities else attribute_rule.attribute


def _types_present(attribute_rule: AttributeRuleNode, owner: Member) -> list[str]:
    reader = owner.instance and owner.walker.attributes.access(owner.instance.entity, attribute_rule.attribute)
    if not reader or owner.instance is None:
        return []
    return sorted({type_name for _, type_name in flatten(reader[0](owner.instance), reader[1])})
